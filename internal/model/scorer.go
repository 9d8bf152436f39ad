package model

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/ecdf"
	"github.com/tylerkit/tylerkit/internal/tabular"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// A Scorer turns rows and a model into the columns that the user asks for.
type Scorer struct {
	// Alpha, if above 0, adds p_value and an alarm with this false-alarm rate.
	Alpha float64
	// Explain, if above 0, adds the names of this many features that drove the score.
	Explain int
	// Append keeps the features.
	Append bool
	// Steering, if not nil, makes the score that of the matched filter for its rows.
	Steering *mat.Dense
}

// namesSteering reports whether there are several steering vectors, so that a column says which one matched.
func (s Scorer) namesSteering() bool { return s.Steering != nil && s.Steering.RawMatrix().Rows > 1 }

// Scored is a batch of results that is ready to write.
type Scored struct {
	*matio.Batch
	Alarms int
	Notes  []diag.Note
}

// Schema returns the columns of the results: those of the input that are kept,
// new group columns with these names, and the scores.
func (s Scorer) Schema(input matio.Schema, groups []string) (matio.Schema, error) {
	columns, form := input.Carried(), matio.NotComplex
	if s.Append {
		columns, form = input.Columns, input.Complex
	}
	results := []string{"score"}
	if s.Alpha > 0 {
		results = append(results, "p_value", "alarm")
	}
	if s.Explain > 0 {
		results = append(results, "top")
	}
	if s.namesSteering() {
		results = append(results, "steering")
	}
	columns = slices.Concat(columns,
		tabular.Columns(matio.Group, groups...), tabular.Columns(matio.Carried, results...))
	return matio.Schema{Columns: columns, Complex: form}, tabular.CheckNames(columns)
}

// results builds the output for a batch. groups is one row of the new group columns,
// and reference gives the distribution that a row's score is compared with.
func (s Scorer) results(
	batch *matio.Batch, v verdict, groups []matio.Vector, reference func(row int) *ecdf.Distribution,
) Scored {
	scores := v.scores
	carried := slices.Concat(batch.Carried, tabular.Repeat(groups, len(scores)), []matio.Vector{matio.Floats(scores)})
	result := Scored{Batch: &matio.Batch{Carried: carried}, Notes: v.notes}
	if s.Append {
		result.Features = batch.Features
	}
	if s.Alpha > 0 {
		pValues, alarms := make([]float64, len(scores)), make([]int64, len(scores))
		for i, score := range scores {
			if pValues[i] = reference(i).PValue(score); pValues[i] <= s.Alpha {
				alarms[i] = 1
				result.Alarms++
			}
		}
		result.Carried = append(result.Carried, matio.Floats(pValues), matio.Ints(alarms))
	}
	if s.Explain > 0 {
		result.Carried = append(result.Carried, matio.Strings(v.top))
	}
	if s.namesSteering() {
		result.Carried = append(result.Carried, matio.Ints(v.steering))
	}
	return result
}
