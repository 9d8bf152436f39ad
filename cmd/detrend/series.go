package main

import (
	"errors"

	"github.com/tylerkit/tylerkit/internal/command"
	"github.com/tylerkit/tylerkit/internal/detect"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// A series holds a group's batches until the detrender has finished their rows.
type series struct {
	names     []string
	table     *command.Table
	detrender *detect.Detrender
	held      []*matio.Batch
	passed    int // rows of this group that are no longer held
	written   int
}

func (s *series) add(batch *matio.Batch) (err error) {
	s.held = append(s.held, batch)
	for i := 0; err == nil && i < batch.Len(); i++ {
		err = s.detrender.Add(batch.Features.RawRowView(i))
	}
	return s.release(err)
}

func (s *series) finish() error {
	if s.detrender == nil {
		return nil
	}
	return s.release(s.detrender.Finish())
}

// release writes the finished rows, or gives a fault its place.
func (s *series) release(fault error) error {
	ready := s.detrender.Done() - s.passed
	if cell := new(detect.CellError); errors.As(fault, &cell) {
		for ; ready >= s.held[0].Len(); s.held = s.held[1:] {
			ready -= s.held[0].Len()
		}
		return s.held[0].ErrorAt(ready, s.names[cell.Feature], cell.Err)
	}
	for ready > 0 {
		batch := s.held[0]
		lo, hi := 0, min(ready, batch.Len())
		if s.passed == 0 && s.detrender.DropsFirst() {
			lo = 1
		}
		if lo < hi {
			if err := s.table.Write(batch.Slice(lo, hi)); err != nil {
				return err
			}
		}
		if hi < batch.Len() {
			s.held[0] = batch.Slice(hi, batch.Len())
		} else {
			s.held[0], s.held = nil, s.held[1:]
		}
		ready, s.passed, s.written = ready-hi, s.passed+hi, s.written+hi-lo
	}
	return nil
}
