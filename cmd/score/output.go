package main

import (
	"math"
	"slices"

	"github.com/tylerkit/tylerkit/internal/command"
	"github.com/tylerkit/tylerkit/internal/detect"
	"github.com/tylerkit/tylerkit/internal/fit"
	"github.com/tylerkit/tylerkit/internal/words"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// output turns rows and a model into the columns that the flags ask for.
type output struct {
	alpha    float64
	explain  int
	features bool

	context      *command.Context
	table        *command.Table
	rows, alarms int
}

// scored is a batch that is ready to write.
type scored struct {
	*matio.Batch
	alarms int
}

// start begins the table: the input's columns, the new groups, and the results.
func (o *output) start(c *command.Context, input matio.Schema, groups []string) error {
	columns := input.Carried()
	if o.features {
		columns = input.Columns
	}
	results := []string{"score"}
	if o.alpha > 0 {
		results = append(results, "p_value", "alarm")
	}
	if o.explain > 0 {
		results = append(results, "top")
	}
	columns = slices.Concat(columns, command.Columns(matio.Group, groups...), command.Columns(matio.Carried, results...))
	o.context, o.table = c, c.NewLiveTable(matio.Schema{Columns: columns})
	return command.CheckNames(columns)
}

// score judges a batch. groups has one row of the new group columns, and
// adjust, if not nil, sees the scores first and may change them.
func (o *output) score(model *detect.Model, batch *matio.Batch, groups []matio.Vector, adjust func(scores []float64)) (scored, error) {
	scores, err := model.Scores(batch.Features)
	if err != nil {
		return scored{}, fit.Explain(err)
	}
	if adjust != nil {
		adjust(scores)
	}
	if slices.Contains(scores, math.MaxFloat64) {
		o.context.Notef("some scores are too large for a float64, and are written as the largest one")
	}
	result := scored{Batch: &matio.Batch{Carried: slices.Concat(batch.Carried, command.Repeat(groups, len(scores)), []matio.Vector{matio.Floats(scores)})}}
	if o.features {
		result.Features = batch.Features
	}
	if o.alpha > 0 {
		pValues, alarms := make([]float64, len(scores)), make([]int64, len(scores))
		for i, score := range scores {
			if pValues[i] = model.Reference.PValue(score); pValues[i] <= o.alpha {
				alarms[i] = 1
				result.alarms++
			}
		}
		result.Carried = append(result.Carried, matio.Floats(pValues), matio.Ints(alarms))
	}
	if o.explain > 0 {
		top, err := model.Explain(batch.Features, o.explain)
		if err != nil {
			return scored{}, fit.Explain(err)
		}
		result.Carried = append(result.Carried, matio.Strings(top))
	}
	return result, nil
}

func (o *output) checkAlpha(model *detect.Model) error {
	if o.alpha == 0 {
		return nil
	}
	return model.Reference.CheckAlpha(o.alpha)
}

func (o *output) write(result scored) error {
	o.rows, o.alarms = o.rows+result.Len(), o.alarms+result.alarms
	return o.table.Write(result.Batch)
}

func (o *output) summarize() {
	if o.alpha > 0 {
		o.context.Summaryf("%s, %s", words.Count(o.rows, "score"), words.Count(o.alarms, "alarm"))
	} else {
		o.context.Summaryf("%s", words.Count(o.rows, "score"))
	}
}
