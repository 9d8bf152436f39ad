package main

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/words"
	"github.com/tylerkit/tylerkit/internal/command"
	"github.com/tylerkit/tylerkit/internal/detect"
	"github.com/tylerkit/tylerkit/internal/fit"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// output turns rows and a model into the columns that the flags ask for.
type output struct {
	alpha    float64
	explain  int
	features bool
	columns  []int // of the model's features, if the input has others or another order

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
	x := o.modelled(batch)
	scores, err := model.Scores(x)
	if err != nil {
		return scored{}, fit.Explain(err)
	}
	if adjust != nil {
		adjust(scores)
	}
	for i, score := range scores {
		if score == math.MaxFloat64 || score == 0 && underflows(x.RawRowView(i)) {
			o.context.Notef("some scores are beyond the range of a float64, and are written as its largest value or as 0; rescale the features, as with --scale mad")
			break
		}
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
		top, err := model.Explain(x, o.explain)
		if err != nil {
			return scored{}, fit.Explain(err)
		}
		result.Carried = append(result.Carried, matio.Strings(top))
	}
	return result, nil
}

// modelled returns the model's features of a batch.
func (o *output) modelled(batch *matio.Batch) *mat.Dense {
	if o.columns == nil {
		return batch.Features
	}
	x := mat.NewDense(batch.Len(), len(o.columns), nil)
	for i := range batch.Len() {
		from, to := batch.Features.RawRowView(i), x.RawRowView(i)
		for j, place := range o.columns {
			to[j] = from[place]
		}
	}
	return x
}

// underflows reports whether a row is not zero, but its squares are.
func underflows(row []float64) bool { return floats.Norm(row, 1) > 0 && floats.Dot(row, row) == 0 }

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
