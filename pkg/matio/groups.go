package matio

import (
	"errors"
	"fmt"
	"io"
	"math"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/hugepage"
	"github.com/tylerkit/tylerkit/internal/base/parallel"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

// A groupSplitter cuts batches where the group changes.
type groupSplitter struct {
	columns []int // in Batch.Carried
	names   []string
	current string
	seen    map[string]bool
	// interleave lets a group start again, and whole leaves batches uncut.
	interleave, whole bool
}

func (g *groupSplitter) start(schema Schema) {
	g.seen = map[string]bool{}
	for i, column := range schema.Carried() {
		if column.Role == Group {
			g.columns, g.names = append(g.columns, i), append(g.names, column.Name)
		}
	}
}

// cut returns the rows of b's first group, and the rest or nil.
func (g *groupSplitter) cut(b *Batch) (first, rest *Batch, err error) {
	if g.whole {
		b.StartsGroup, g.seen[""] = len(g.seen) == 0, true
		return b, nil, nil
	}
	end, parts := b.Len(), make([]string, len(g.columns))
	for row := 1; row < end && len(g.columns) > 0; row++ {
		if slices.ContainsFunc(g.columns, func(i int) bool { return !b.Carried[i].cells.Equal(0, row) }) {
			end = row
		}
	}
	for k, i := range g.columns {
		parts[k] = g.names[k] + "=" + strconv.Quote(b.Carried[i].Text(0))
	}
	if first = b; end < b.Len() {
		first, rest = b.Slice(0, end), b.Slice(end, b.Len())
	}
	key := strings.Join(parts, ", ")
	first.StartsGroup = key != g.current && !g.interleave || len(g.seen) == 0
	if first.StartsGroup && g.seen[key] {
		columns := strings.Join(g.names, ", ")
		remedy := "sort the rows by " + columns + " first, keeping their order within each (sort -s)"
		if slices.ContainsFunc(g.names, func(name string) bool { return slices.Contains(groupNames, name) }) {
			remedy = "give this step the same --by as the step before, or " + remedy
		}
		return nil, nil, b.ErrorAt(0, "", fmt.Errorf("the group %s starts again; %s", key, remedy))
	}
	g.current, g.seen[key] = key, true
	return first, rest, nil
}

// ReadGroup returns what is left of the current group, or else the next group,
// as one batch; at the end it returns io.EOF. A table without groups is one group.
//
// If limit is above 0, it stops once the features take more bytes than that, so a
// batch of such a size may be only the first part of its group.
func (r *Reader) ReadGroup(limit int64) (*Batch, error) {
	if limit <= 0 {
		limit = math.MaxInt64
	}
	return r.ReadGroupWithin(func() int64 { return limit })
}

// ReadGroupWithin is [Reader.ReadGroup] for a limit that can change, such as a share of the free
// memory. It calls limit, whose result must be above 0, before each batch.
func (r *Reader) ReadGroupWithin(limit func() int64) (*Batch, error) {
	all := batchJoiner{p: r.plan.Values()}
	if all.p > 0 && !slices.ContainsFunc(r.schema.Columns, func(c Column) bool { return c.Role == Group }) {
		all.rowsLeft = r.source.RowsLeft
		if source, ok := r.source.(table.Preallocator); ok {
			source.SetAllocator(all.allocate)
			defer source.SetAllocator(nil)
		}
	}
	for all.limit = limit(); 8*int64(all.rows)*int64(all.p) <= all.limit; all.limit = limit() {
		batch, err := r.Read()
		if all.rows > 0 && errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		if all.rows > 0 && batch.StartsGroup {
			r.unread = batch
			break
		}
		all.add(batch)
	}
	return all.batch(), nil
}

// A batchJoiner joins batches without holding their features twice.
type batchJoiner struct {
	p, rows     int
	limit       int64
	rowsLeft    func() int // nil if the rows to come may be of other groups
	chunks      [][]float64
	carried     [][]Vector
	origin      origin
	startsGroup bool
}

// spare returns the unused end of the last chunk.
func (g *batchJoiner) spare() []float64 {
	if len(g.chunks) == 0 {
		return nil
	}
	last := g.chunks[len(g.chunks)-1]
	return last[len(last):cap(last)]
}

// reserve starts a chunk for a batch and the rows that are expected after it.
// With a good guess there is no other chunk, and nothing is copied again.
func (g *batchJoiner) reserve(rows, later int) {
	allowed := g.limit/8/int64(g.p) - int64(g.rows) + 2*int64(rows) // one batch may overshoot
	rows += int(max(0, min(int64(later), allowed)))
	g.chunks = append(g.chunks, hugepage.Part(rows*g.p, g.rows*g.p)[:0])
}

// allocate returns the memory for the features of the next batch, in their final place.
func (g *batchJoiner) allocate(rows int) []float64 {
	if len(g.spare()) < rows*g.p {
		const maxPipeValues = 32 << 20 / 8 // the most that is reserved when the size is unknown
		g.reserve(rows, max(g.rowsLeft()-rows, min(g.rows, maxPipeValues/g.p)/rows*rows))
	}
	room := g.spare()[:rows*g.p]
	hugepage.Touch(room)
	return room
}

func (g *batchJoiner) add(b *Batch) {
	if g.rows == 0 {
		g.carried, g.startsGroup = make([][]Vector, len(b.Carried)), b.StartsGroup
	}
	for i, v := range b.Carried {
		g.carried[i] = append(g.carried[i], v)
	}
	if b.Features != nil {
		size := b.Len() * g.p
		g.addValues(b.Features.RawMatrix().Data[:size:size])
	}
	g.origin.name, g.origin.binary = b.origin.name, b.origin.binary
	g.origin.lines.Append(g.rows, &b.origin.lines, b.Len(), 0)
	g.rows += b.Len()
}

func (g *batchJoiner) addValues(values []float64) {
	if len(g.chunks) == 0 && g.rowsLeft != nil {
		if later := g.rowsLeft(); later > 0 {
			g.reserve(len(values)/g.p, later)
		}
	}
	spare := g.spare()
	if len(spare) < len(values) {
		g.chunks = append(g.chunks, values)
		return
	}
	if &spare[0] != &values[0] {
		copy(spare, values)
	}
	last := &g.chunks[len(g.chunks)-1]
	*last = (*last)[:len(*last)+len(values)]
}

func (g *batchJoiner) batch() *Batch {
	b := &Batch{StartsGroup: g.startsGroup, origin: g.origin}
	for _, parts := range g.carried {
		b.Carried = append(b.Carried, Concat(parts...))
	}
	g.carried = nil
	if g.p > 0 {
		b.Features = mat.NewDense(g.rows, g.p, g.values())
	}
	return b
}

// values joins the chunks. New memory is not resident until it is written, so releasing
// each stretch once it is copied keeps the peak near the size of the result.
func (g *batchJoiner) values() []float64 {
	if len(g.chunks) == 1 {
		return g.chunks[0]
	}
	const stretchValues, taskValues = 8 << 20 / 8, 2 << 20 / 8
	if g.rows*g.p > 4*stretchValues {
		debug.FreeOSMemory() // otherwise Go may reuse freed memory, and must then clear the whole slice
	}
	all := hugepage.Floats(g.rows * g.p)
	rest, held := all, 0
	for i, chunk := range g.chunks {
		if g.chunks[i] = nil; hugepage.Move(rest, chunk) {
			rest = rest[len(chunk):]
			continue
		}
		for stretch := range slices.Chunk(chunk, stretchValues) {
			parallel.Ranges(len(stretch), taskValues, func(_, lo, hi int) { copy(rest[lo:hi], stretch[lo:hi]) })
			rest = rest[len(stretch):]
			if len(all) > stretchValues && (len(stretch) < taskValues/2 || !hugepage.Release(stretch)) {
				held += len(stretch)
			}
		}
		if held > max(2*stretchValues, len(all)/8) {
			debug.FreeOSMemory()
			held = 0
		}
	}
	return all
}
