package series

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/hugepage"
	"github.com/tylerkit/tylerkit/internal/base/words"
)

// fewestValues is how many values of a feature it takes to tell its spread.
const fewestValues = 20

// isEmpty reports whether every cell of a row is missing.
func isEmpty(row []float64) bool {
	return !slices.ContainsFunc(row, func(v float64) bool { return !math.IsNaN(v) })
}

// observed returns those of the rows in which feature j has a value.
func (t *Training) observed(rows []int, j int) []int {
	return slices.DeleteFunc(slices.Clone(rows), func(i int) bool { return math.IsNaN(t.withGaps.At(i, j)) })
}

// countGaps returns each feature's number of missing cells in these rows, or nil for a series with none.
func (t *Training) countGaps(rows []int) []int {
	if t.withGaps == nil {
		return nil
	}
	counts := make([]int, t.withGaps.RawMatrix().Cols)
	for _, i := range rows {
		for j, v := range t.withGaps.RawRowView(i) {
			if math.IsNaN(v) {
				counts[j]++
			}
		}
	}
	return counts
}

// holdLastValues returns the rows with each missing cell replaced by its feature's last
// usable value, or by the first if there is none yet. An anomaly thus never lasts into a gap.
func (t *Training) holdLastValues() *mat.Dense {
	n, p := t.withGaps.Dims()
	last, filled := make([]float64, p), mat.NewDense(n, p, hugepage.Floats(n*p))
	for j := range last {
		if k := slices.IndexFunc(t.Usable, func(i int) bool { return !math.IsNaN(t.withGaps.At(i, j)) }); k >= 0 {
			last[j] = t.withGaps.At(t.Usable[k], j)
		}
	}
	for i := range n {
		_, usable := slices.BinarySearch(t.Usable, i)
		row := filled.RawRowView(i)
		for j, v := range t.withGaps.RawRowView(i) {
			if row[j] = v; math.IsNaN(v) {
				row[j] = last[j]
			} else if usable {
				last[j] = v
			}
		}
	}
	return filled
}

// borrowErrors gives each missing cell an error of the same feature, from the rows in ends
// that have a value, in turn. A value that is held seems easy to predict, so its own error
// would make the feature's spread too small, and its normal readings alarming.
func (t *Training) borrowErrors(e *mat.Dense, ends []int) {
	n, p := e.Dims()
	for j := range p {
		lenders, next := t.observed(ends, j), 0
		for i := 0; i < n && len(lenders) > 0; i++ {
			if math.IsNaN(t.withGaps.At(i, j)) {
				e.Set(i, j, e.At(lenders[next%len(lenders)], j))
				next++
			}
		}
	}
}

// Scarce lists the features that have fewer than limit values in the usable rows outside lo to hi.
func (t *Training) Scarce(lo, hi, limit int) (features []int) {
	if t.withGaps == nil {
		return nil
	}
	rows := t.usableWithout(lo, hi)
	for j, gaps := range t.countGaps(rows) {
		if len(rows)-gaps < limit {
			features = append(features, j)
		}
	}
	return features
}

// HeldOut returns rows from to hi, to be scored by the filter that is fitted without rows lo
// to hi. Features of which that filter has seen too little are missing in them.
func (t *Training) HeldOut(from, lo, hi int) *mat.Dense {
	p := t.x.RawMatrix().Cols
	if t.withGaps == nil {
		return t.x.Slice(from, hi, 0, p).(*mat.Dense)
	}
	rows := mat.DenseCopyOf(t.withGaps.Slice(from, hi, 0, p))
	for _, j := range t.Scarce(lo, hi, fewestValues) {
		rows.SetCol(j, slices.Repeat([]float64{math.NaN()}, hi-from))
	}
	return rows
}

// scarceNotes names the features whose spread is a guess.
func (t *Training) scarceNotes(names []string) []diag.Note {
	var scarce []string
	for _, j := range t.Scarce(0, 0, fewestValues) {
		scarce = append(scarce, names[j])
	}
	if scarce == nil {
		return nil
	}
	return []diag.Note{diag.Notef("there are fewer than %d training values of %s, so normal readings may raise alarms; "+
		"train on more rows, or leave such columns out with --fields", fewestValues, words.List(scarce))}
}
