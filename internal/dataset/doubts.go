package dataset

import (
	"errors"
	"io"

	"github.com/tylerkit/tylerkit/internal/base/doubt"
	"github.com/tylerkit/tylerkit/internal/base/formats"
	"github.com/tylerkit/tylerkit/internal/tabular"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// Columns describes the input to the checks of package doubt.
func (in *Input) Columns() doubt.Table {
	table := tabular.DoubtTable(in.Schema())
	table.Binary = formats.IsBinary(in.Format())
	return table
}

// Check has these checks watch all rows that are read from now on, and shows their notes.
func (in *Input) Check(checks ...doubt.Check) { in.checks = append(in.checks, checks...) }

// runChecks hands the outcome of a read to the checks.
func (in *Input) runChecks(batch *matio.Batch, err error) {
	ended := errors.Is(err, io.EOF)
	if in.checks == nil || err != nil && !ended {
		return
	}
	var rows doubt.Batch
	if !ended {
		rows = tabular.DoubtBatch(batch)
	}
	for _, check := range in.checks {
		if !ended {
			check.Watch(rows)
		}
		for _, note := range check.Notes(ended) {
			in.files.Console.Note(note)
		}
	}
}
