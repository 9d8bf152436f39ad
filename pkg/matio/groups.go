package matio

import (
	"errors"
	"fmt"
	"io"
	"math"
	"runtime/debug"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"
)

// A groupSplitter cuts batches where the group changes.
type groupSplitter struct {
	columns []int // in Batch.Carried
	names   []string
	current string
	seen    map[string]bool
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
	end, parts := b.Len(), make([]string, len(g.columns))
	for k, i := range g.columns {
		for row := 1; row < end; row++ {
			if !b.Carried[i].cells.same(0, row) {
				end = row
			}
		}
		parts[k] = g.names[k] + "=" + strconv.Quote(b.Carried[i].Text(0))
	}
	if first = b; end < b.Len() {
		first, rest = b.Slice(0, end), b.Slice(end, b.Len())
	}
	key := strings.Join(parts, ", ")
	first.StartsGroup = key != g.current || len(g.seen) == 0
	if first.StartsGroup && g.seen[key] {
		return nil, nil, b.ErrorAt(0, "", fmt.Errorf("the group %s starts again; sort the rows by %s first, keeping their order within each (sort -s)", key, strings.Join(g.names, ", ")))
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
	first, err := r.Read()
	if err != nil {
		return nil, err
	}
	all := gathering{p: len(r.plan.features)}
	if all.p > 0 && len(r.groups.columns) == 0 {
		// One batch may overshoot the limit.
		all.expected = first.Len() + int(min(int64(r.source.rowsLeft()), limit/8/int64(all.p)+int64(2*first.Len())))
	}
	for batch := first; ; {
		if all.add(batch); 8*int64(all.rows)*int64(all.p) > limit {
			break
		}
		if batch, err = r.Read(); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		if batch.StartsGroup {
			r.unread = batch
			break
		}
	}
	return all.batch(first.StartsGroup), nil
}

// A gathering joins batches without holding their features twice.
type gathering struct {
	p, rows  int
	expected int // rows; with a good guess each is copied once
	chunks   [][]float64
	carried  [][]Vector
	origin   origin
}

func (g *gathering) add(b *Batch) {
	if g.rows == 0 {
		g.carried = make([][]Vector, len(b.Carried))
		if g.expected > b.Len() {
			g.chunks = [][]float64{make([]float64, 0, g.expected*g.p)}
		}
	}
	for i, v := range b.Carried {
		g.carried[i] = append(g.carried[i], v)
	}
	g.origin.extend(g.rows, b)
	g.rows += b.Len()
	if b.Features == nil {
		return
	}
	size := b.Len() * g.p
	values := b.Features.RawMatrix().Data[:size:size]
	if last := len(g.chunks) - 1; last >= 0 && cap(g.chunks[last])-len(g.chunks[last]) >= size {
		g.chunks[last] = append(g.chunks[last], values...)
	} else {
		g.chunks = append(g.chunks, values)
	}
}

func (g *gathering) batch(startsGroup bool) *Batch {
	b := &Batch{StartsGroup: startsGroup, origin: g.origin}
	for _, parts := range g.carried {
		b.Carried = append(b.Carried, Concat(parts...))
	}
	if g.p > 0 {
		b.Features = mat.NewDense(g.rows, g.p, g.values())
	}
	return b
}

func (g *gathering) values() []float64 {
	if len(g.chunks) == 1 {
		return g.chunks[0]
	}
	// New memory is not resident until written, so giving back each stretch that
	// has been copied keeps the peak near the size of the result.
	all := make([]float64, 0, g.rows*g.p)
	stretch, freedAt := max(2<<20, cap(all)/8), 0
	for i := range g.chunks {
		all, g.chunks[i] = append(all, g.chunks[i]...), nil
		if len(all)-freedAt > stretch {
			debug.FreeOSMemory()
			freedAt = len(all)
		}
	}
	return all
}
