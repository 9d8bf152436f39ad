package series

import (
	"errors"

	"github.com/tylerkit/tylerkit/pkg/matio"
)

// A Stream detrends the batches of a table, each group on its own. It holds a
// batch until the windows of its rows are complete.
type Stream struct {
	Trend      Trend
	HalfWindow int
	Causal     bool
	Schema     matio.Schema
	// Write receives the finished rows, and Written counts them.
	Write   func(*matio.Batch) error
	Written int

	strips strips
	held   []*matio.Batch
	passed int // rows of this group that are no longer held
}

// Add takes the next batch, whose features it overwrites.
func (s *Stream) Add(batch *matio.Batch) error {
	if batch.StartsGroup {
		if err := s.Finish(); err != nil {
			return err
		}
		s.strips, s.passed = newStrips(s.Trend, batch.Features.RawMatrix().Cols, s.HalfWindow, s.Causal), 0
	}
	s.held = append(s.held, batch)
	return s.release(s.strips.add(batch.Features))
}

// Finish writes the last rows of the current group.
func (s *Stream) Finish() error {
	if s.strips == nil {
		return nil
	}
	return s.release(s.strips.finish())
}

// release writes the finished rows, or returns a CellError with its line and column.
func (s *Stream) release(done int, err error) error {
	ready := done - s.passed
	if cell := new(CellError); errors.As(err, &cell) {
		for ; ready >= s.held[0].Len(); s.held = s.held[1:] {
			ready -= s.held[0].Len()
		}
		return s.held[0].ErrorAt(ready, s.Schema.Features()[cell.Feature], cell.Err)
	}
	for ready > 0 {
		batch := s.held[0]
		lo, hi := 0, min(ready, batch.Len())
		if s.passed == 0 && s.strips[0].DropsFirst() {
			lo = 1
		}
		if lo < hi {
			if err := s.Write(batch.Slice(lo, hi)); err != nil {
				return err
			}
		}
		if hi < batch.Len() {
			s.held[0] = batch.Slice(hi, batch.Len())
		} else {
			s.held[0], s.held = nil, s.held[1:]
		}
		ready, s.passed, s.Written = ready-hi, s.passed+hi, s.Written+hi-lo
	}
	return nil
}
