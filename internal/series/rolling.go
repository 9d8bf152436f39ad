package series

import (
	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/pkg/matio"
)

// Rolling cuts each group's rows into overlapping windows, as they arrive. It holds
// no more than a window and a batch.
type Rolling struct {
	// Size is the rows in a window. One ends at row Size of a group, and one every Every rows after.
	Size, Every int
	// Carry gives each window its carried columns too.
	Carry bool

	recent     []*matio.Batch
	held, seen int // rows in recent, and in the group so far
}

// A Window is a copy of the last rows.
type Window struct {
	*matio.Batch
	// Last is its last row, with all carried columns, and Number counts that row from 1 in its group.
	Last   *matio.Batch
	Number int
}

// Seen returns the number of rows that the current group has had.
func (r *Rolling) Seen() int { return r.seen }

// Add takes the next rows, which it keeps, and calls do with each window that they complete.
func (r *Rolling) Add(batch *matio.Batch, do func(Window) error) error {
	if batch.StartsGroup {
		r.recent, r.held, r.seen = nil, 0, 0
	}
	for lo := 0; lo < batch.Len(); {
		missing := r.Size - r.seen
		if missing <= 0 {
			missing = r.Every - (r.seen-r.Size)%r.Every
		}
		count := min(missing, batch.Len()-lo)
		r.keep(batch.Slice(lo, lo+count))
		if lo += count; count == missing {
			if err := do(Window{r.join(), batch.Slice(lo-1, lo), r.seen}); err != nil {
				return err
			}
		}
	}
	return nil
}

// keep adds rows, and forgets those that no later window has.
func (r *Rolling) keep(rows *matio.Batch) {
	r.recent, r.held, r.seen = append(r.recent, rows), r.held+rows.Len(), r.seen+rows.Len()
	for r.held > r.Size {
		oldest := r.recent[0]
		if excess := r.held - r.Size; excess < oldest.Len() {
			r.recent[0], r.held = oldest.Slice(excess, oldest.Len()), r.Size
		} else {
			r.recent[0], r.recent, r.held = nil, r.recent[1:], r.held-oldest.Len()
		}
	}
}

func (r *Rolling) join() *matio.Batch {
	window, row := &matio.Batch{Features: mat.NewDense(r.Size, r.recent[0].Features.RawMatrix().Cols, nil)}, 0
	for _, rows := range r.recent {
		for i := range rows.Len() {
			window.Features.SetRow(row, rows.Features.RawRowView(i))
			row++
		}
	}
	for k := 0; r.Carry && k < len(r.recent[0].Carried); k++ {
		var pieces []matio.Vector
		for _, rows := range r.recent {
			pieces = append(pieces, rows.Carried[k])
		}
		window.Carried = append(window.Carried, matio.Concat(pieces...))
	}
	return window
}
