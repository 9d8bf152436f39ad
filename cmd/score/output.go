package main

import (
	"github.com/tylerkit/tylerkit/internal/base/words"
	"github.com/tylerkit/tylerkit/internal/cli"
	"github.com/tylerkit/tylerkit/internal/dataset"
	"github.com/tylerkit/tylerkit/internal/model"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// output writes scores, and counts them for the summary.
type output struct {
	context      *cli.Context
	table        *dataset.Table
	hasAlarms    bool
	rows, alarms int
}

func newOutput(c *cli.Context, scorer model.Scorer, input matio.Schema, groups []string) (*output, error) {
	schema, err := scorer.Schema(input, groups)
	return &output{context: c, table: c.Files.NewLiveTable(schema), hasAlarms: scorer.Alpha > 0}, err
}

func (o *output) write(result model.Scored) error {
	o.context.Notes(result.Notes)
	o.rows, o.alarms = o.rows+result.Len(), o.alarms+result.Alarms
	return o.table.Write(result.Batch)
}

func (o *output) summarize() {
	summary := words.Count(o.rows, "score")
	if o.hasAlarms {
		summary += ", " + words.Count(o.alarms, "alarm")
	}
	o.context.Summaryf("%s", summary)
}
