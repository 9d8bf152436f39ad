package command

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/atomicfile"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// Rows are the rows of a group, in memory or in a file that is read in passes.
type Rows struct {
	// Batch is all the rows or, if they are Stored, the first few.
	Batch *matio.Batch
	N, P  int

	stored *storedTable
	first  int // the row of stored at which these start
}

// A storedTable is an Arrow table that can be read again.
type storedTable struct {
	file    *os.File
	options matio.Options
	limit   int64 // bytes of features that memory may hold
}

func inMemory(batch *matio.Batch) *Rows {
	rows := &Rows{Batch: batch}
	if batch != nil && batch.Features != nil {
		rows.N, rows.P = batch.Features.Dims()
	}
	return rows
}

// Stored reports whether the rows are in a file.
func (r *Rows) Stored() bool { return r.stored != nil }

// Small reports whether several such groups may be worked on at once.
func (r *Rows) Small() bool { return !r.Stored() && featureBytes(r.Batch) <= smallWork }

// readRows reads the next group. Past limit it is read again from its own file,
// if that is Arrow, or else from a spool.
func (in *Input) readRows(limit int64) (*Rows, error) {
	isFirst := in.Rows == 0
	head, err := in.ReadGroup(limit)
	if err != nil || featureBytes(head) <= limit {
		return inMemory(head), err
	}
	tooLarge := in.InGroup(head, errors.New("the group does not fit in memory, and only a table of one group is fitted in passes; raise --memory, or give each group a file of its own"))
	if !isFirst {
		return nil, tooLarge
	}
	rows := inMemory(head)
	rows.Batch = head.Take(firstRows(min(rows.N, sampleRows, 1+1<<20/rows.P)))
	rows.stored = &storedTable{file: in.file, options: in.options, limit: limit}

	keep, finish := func(*matio.Batch) error { return nil }, func() error { return nil }
	if in.name == "-" || in.size == 0 || !in.isArrow() {
		if keep, finish, err = rows.stored.spool(rows.P, len(head.Carried)); err != nil {
			return nil, err
		}
	}
	if err := keep(head); err != nil {
		return nil, err
	}
	debug.FreeOSMemory() // head
	if err := in.EachBatch(func(batch *matio.Batch) error {
		if rows.N += batch.Len(); batch.StartsGroup {
			return tooLarge
		}
		return keep(batch)
	}); err != nil {
		return nil, err
	}
	in.context.Verbosef("%d rows do not fit in memory, and are read in passes", rows.N)
	return rows, finish()
}

// sampleRows is how many stored rows stay in memory, to be looked at.
const sampleRows = 64

func firstRows(n int) []int {
	rows := make([]int, n)
	for i := range rows {
		rows[i] = i
	}
	return rows
}

// spool makes s a new temporary file, under names that keep each column's role.
func (s *storedTable) spool(features, carried int) (write func(*matio.Batch) error, finish func() error, err error) {
	explain := func(err error) error {
		if err == nil {
			return nil
		}
		return fmt.Errorf("cannot keep the rows that do not fit in memory in %s: %w; set TMPDIR to a folder with room, or raise --memory", os.TempDir(), cmp.Or(errors.Unwrap(err), err))
	}
	var schema matio.Schema
	for j := range features {
		schema.Columns = append(schema.Columns, matio.Column{Name: "x" + strconv.Itoa(j)})
	}
	for j := range carried {
		schema.Columns = append(schema.Columns, matio.Column{Name: "_" + strconv.Itoa(j), Role: matio.Carried})
	}
	s.options = matio.Options{}
	if s.file, err = atomicfile.Temporary(); err != nil {
		return nil, nil, explain(err)
	}
	writer := matio.NewWriter(s.file, matio.ArrowStream, schema)
	return func(batch *matio.Batch) error { return explain(writer.Write(batch)) },
		func() error { return explain(writer.Close()) }, nil
}

var errEnough = errors.New("the rows that are wanted have been read")

// Each calls do with the rows in pieces, and the number of each piece's first
// row. Calls for stored rows must not overlap.
func (r *Rows) Each(do func(first int, batch *matio.Batch) error) error {
	if !r.Stored() {
		return do(0, r.Batch)
	}
	if _, err := r.stored.file.Seek(0, io.SeekStart); err != nil {
		return err
	}
	reader, err := matio.NewReader(r.stored.file, r.stored.options)
	if err != nil {
		return err
	}
	defer func() { _ = reader.Close() }()
	at := -r.first
	err = eachBatch(reader.Read, func(batch *matio.Batch) error {
		if lo, hi := max(0, -at), min(batch.Len(), r.N-at); lo < hi {
			if err := do(at+lo, batch.Slice(lo, hi)); err != nil {
				return err
			}
		}
		if at += batch.Len(); at >= r.N {
			return errEnough
		}
		return nil
	})
	if errors.Is(err, errEnough) {
		return nil
	}
	return cmp.Or(err, errors.New("the file lost rows during the fit; run again when it is no longer being written"))
}

// Range returns the features of rows lo to hi, in memory if they fit.
func (r *Rows) Range(lo, hi int) (*Rows, error) {
	switch {
	case !r.Stored():
		return inMemory(r.Batch.Slice(lo, hi)), nil
	case 8*int64(hi-lo)*int64(r.P) > r.stored.limit:
		return &Rows{Batch: r.Batch, N: hi - lo, P: r.P, stored: r.stored, first: r.first + lo}, nil
	}
	x, err := (&Rows{N: hi - lo, P: r.P, stored: r.stored, first: r.first + lo}).Columns(0, r.P)
	return inMemory(&matio.Batch{Features: x}), err
}

// Take returns the features of the rows with these numbers, which ascend.
func (r *Rows) Take(numbers []int) (*Rows, error) {
	if r.Stored() && 8*int64(len(numbers))*int64(r.P) > r.stored.limit {
		return nil, fmt.Errorf("a sample of %d rows does not fit in memory; draw fewer, or raise --memory", len(numbers))
	}
	x := mat.NewDense(len(numbers), r.P, nil)
	err := r.Each(func(first int, batch *matio.Batch) error {
		i, _ := slices.BinarySearch(numbers, first)
		for ; i < len(numbers) && numbers[i] < first+batch.Len(); i++ {
			x.SetRow(i, batch.Features.RawRowView(numbers[i]-first))
		}
		return nil
	})
	return inMemory(&matio.Batch{Features: x}), err
}

// Columns returns a copy of features lo to hi, of all the rows.
func (r *Rows) Columns(lo, hi int) (*mat.Dense, error) {
	x := mat.NewDense(r.N, hi-lo, nil)
	return x, r.Each(func(first int, batch *matio.Batch) error {
		for i := range batch.Len() {
			x.SetRow(first+i, batch.Features.RawRowView(i)[lo:hi])
		}
		return nil
	})
}
