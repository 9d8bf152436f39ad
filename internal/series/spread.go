package series

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/order"
	"github.com/tylerkit/tylerkit/internal/base/words"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

const (
	// extremeShare is the part of a feature's variance that one value must make up to count as extreme.
	extremeShare = 1.0 / 16
	// wildInflation is how many times the extreme values must raise a standard deviation to get
	// a note. Heavy tails alone, such as Student's t with 3 degrees of freedom, almost never do.
	wildInflation = 5
)

// SpreadNotes names the features whose faults would go unseen, because their standard deviation
// in training is zero or comes from a wild value. source is the batch of the training rows.
func (t *Training) SpreadNotes(names []string, source *matio.Batch) (notes []diag.Note) {
	notes = t.scarceNotes(names)
	f, constant := t.standardized(t.Usable)
	if constant != nil {
		var still []string
		for _, j := range constant {
			still = append(still, names[j])
		}
		notes = append(notes, diag.Notef("%s never moved in training, so a change far below 1 will go unseen there; "+
			"train on rows with movement, or use units in which a change that matters is above 1", words.List(still)))
	}
	var wild []string
	var first error
	for j, extreme := range t.extremeRows(f) {
		row, inflation := t.wildRow(j, extreme, f)
		if inflation < wildInflation {
			continue
		}
		if wild = append(wild, names[j]); first == nil {
			first = source.ErrorAt(row, names[j],
				fmt.Errorf("%v is far outside the other training values", t.x.At(row, j)))
		}
	}
	if first != nil {
		notes = append(notes, diag.Notef("%v, and faults of %s will go unseen; "+
			"correct such values, or name them with --na-values and add --na ffill", first, words.List(wild)))
	}
	return notes
}

// extremeRows lists, for each feature, the rows of its extreme values.
func (t *Training) extremeRows(f *Filter) [][]int {
	rows, limit := make([][]int, len(f.SD)), math.Sqrt(extremeShare*float64(len(t.Usable)))
	for _, i := range t.Usable {
		for j, v := range t.x.RawRowView(i) {
			if math.Abs(v-f.Mean[j]) > limit*f.SD[j] {
				rows[j] = append(rows[j], i)
			}
		}
	}
	return rows
}

// wildRow returns the row of feature j's most extreme value, and how many times its extreme values
// raise its standard deviation. That is 0 if they look like states, and not like slips: if the
// value repeats, if the feature is otherwise constant, as a switch is, or if its tails are that heavy.
func (t *Training) wildRow(j int, extreme []int, f *Filter) (row int, inflation float64) {
	if extreme == nil {
		return 0, 0
	}
	row = extreme[0]
	for _, i := range extreme {
		if math.Abs(t.x.At(i, j)-f.Mean[j]) > math.Abs(t.x.At(row, j)-f.Mean[j]) {
			row = i
		}
	}
	if slices.ContainsFunc(extreme, func(i int) bool { return i != row && t.x.At(i, j) == t.x.At(row, j) }) {
		return row, 0
	}
	others := slices.DeleteFunc(slices.Clone(t.Usable), func(i int) bool { return slices.Contains(extreme, i) })
	_, sd, largest := moments(t.x.Slice(0, t.x.RawMatrix().Rows, j, j+1).(*mat.Dense), others)
	if isConstant(sd[0], largest[0]) || t.hasHeavyTails(j) {
		return row, 0
	}
	return row, f.SD[j] / sd[0]
}

// hasHeavyTails reports whether far-out values are common in feature j, as in Cauchy rows.
func (t *Training) hasHeavyTails(j int) bool {
	deviations := make([]float64, len(t.Usable))
	for k, i := range t.Usable {
		deviations[k] = t.x.At(i, j)
	}
	median := order.Median(deviations)
	for k, v := range deviations {
		deviations[k] = math.Abs(v - median)
	}
	mad := order.Median(deviations)
	return mad > 0 && 20*floats.Count(func(d float64) bool { return d > 8*mad }, deviations) >= len(deviations)
}
