package fit

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/pkg/matio"
)

// Rows are the rows of a group, either in memory or stored in a file that is read
// in passes.
type Rows struct {
	// Batch is all the rows or, if they are stored, the first few.
	Batch *matio.Batch
	N, P  int
	// Scan reads the stored table from its start, until do returns an error or the
	// table ends. It is nil for rows in memory.
	Scan func(do func(*matio.Batch) error) error
	// Limit is how many bytes of the stored features memory may hold.
	Limit int64

	first int // the row of the stored table at which these rows start
}

// InMemory returns the rows of a batch.
func InMemory(batch *matio.Batch) *Rows {
	rows := &Rows{Batch: batch}
	if batch != nil && batch.Features != nil {
		rows.N, rows.P = batch.Features.Dims()
	}
	return rows
}

// Stored reports whether the rows are in a file.
func (r *Rows) Stored() bool { return r.Scan != nil }

func (r *Rows) exceedLimit(n int) bool { return r.Stored() && 8*int64(n)*int64(r.P) > r.Limit }

var errEnough = errors.New("the rows that are wanted have been read")

// Each calls do with the rows in batches, and the number of each batch's first
// row. Two calls for stored rows must not run at the same time.
func (r *Rows) Each(do func(first int, batch *matio.Batch) error) error {
	if !r.Stored() {
		return do(0, r.Batch)
	}
	at := -r.first
	err := r.Scan(func(batch *matio.Batch) error {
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
	if !r.Stored() {
		return InMemory(r.Batch.Slice(lo, hi)), nil
	}
	part := *r
	part.N, part.first = hi-lo, r.first+lo
	if r.exceedLimit(part.N) {
		return &part, nil
	}
	x, err := part.Columns(0, r.P)
	return InMemory(&matio.Batch{Features: x}), err
}

// Take returns the features of the rows with these numbers, which ascend.
func (r *Rows) Take(numbers []int) (*Rows, error) {
	if r.exceedLimit(len(numbers)) {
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
	return InMemory(&matio.Batch{Features: x}), err
}

// Subset is Take for any number of rows: too many for memory are read in passes.
func (r *Rows) Subset(numbers []int) (*Rows, error) {
	if !r.exceedLimit(len(numbers)) {
		return r.Take(numbers)
	}
	return &Rows{Batch: r.Batch, N: len(numbers), P: r.P, Limit: r.Limit, Scan: func(do func(*matio.Batch) error) error {
		var stopped error
		err := r.Each(func(first int, batch *matio.Batch) error {
			lo, _ := slices.BinarySearch(numbers, first)
			var wanted []int
			for i := lo; i < len(numbers) && numbers[i] < first+batch.Len(); i++ {
				wanted = append(wanted, numbers[i]-first)
			}
			if wanted != nil {
				stopped = do(batch.Take(wanted))
			}
			return stopped
		})
		return cmp.Or(stopped, err)
	}}, nil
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
