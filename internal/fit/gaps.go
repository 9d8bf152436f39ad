package fit

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/words"
	"github.com/tylerkit/tylerkit/internal/tabular"
	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/shrink"
)

// Scored are rows that may have had missing cells, and their scores.
type Scored struct {
	// Filled is the rows, with each missing cell replaced by its conditional mean.
	Filled *mat.Dense
	// Lengths are the scores of the filled rows, which are those of the observed cells.
	Lengths  []float64
	observed []float64 // nil if no cell is missing
}

// Score scores rows, in which a NaN is a missing cell.
func Score(c *shrink.Covariance, x *mat.Dense) (s Scored, err error) {
	s.Filled = x
	if s.Lengths, err = c.Scores(x); !errors.Is(err, shrink.ErrNotFinite) {
		return s, err
	}
	s.Filled = mat.DenseCopyOf(x)
	if s.observed, err = c.Impute(s.Filled); err == nil {
		s.Lengths, err = c.Scores(s.Filled)
	}
	return s, err
}

// Observed returns the fraction of a row's cells that were there.
func (s Scored) Observed(row int) float64 {
	if s.observed == nil {
		return 1
	}
	return s.observed[row]
}

// Scores returns the scores on the scale of a full row, and NaN for a row with no cell.
func (s Scored) Scores() []float64 {
	if s.observed == nil {
		return s.Lengths
	}
	scores := make([]float64, len(s.Lengths))
	for i, length := range s.Lengths {
		if scores[i] = math.NaN(); s.observed[i] > 0 {
			scores[i] = min(length/s.observed[i], math.MaxFloat64)
		}
	}
	return scores
}

// CountValues adds the number of cells that are there in each column of x to counts.
func CountValues(counts []int, x *mat.Dense) {
	for i := range x.RawMatrix().Rows {
		for j, v := range x.RawRowView(i) {
			if !math.IsNaN(v) {
				counts[j]++
			}
		}
	}
}

// FewestValues returns how many values a feature needs among n rows, for its part of a fit to mean much.
func FewestValues(n int) int { return min(20, (n+1)/2) }

// gaps describe the missing cells of a fit's rows.
type gaps struct {
	found     bool // in rows that have other cells
	emptyRows int
	notes     []diag.Note
}

// findGaps looks at the missing cells, and refuses features that have no value.
func (f *Fitter) findGaps(spec Spec, rows *Rows) (g gaps, err error) {
	if !spec.Partial {
		return g, nil
	}
	counts := make([]int, rows.P)
	if err := rows.Each(func(_ int, batch *matio.Batch) error {
		CountValues(counts, batch.Features)
		g.emptyRows += len(EmptyRows(batch.Features))
		return nil
	}); err != nil {
		return g, err
	}
	var empty, sparse []string
	for j, name := range tabular.NamesByPart(f.Schema) {
		if counts[j] == 0 {
			empty = append(empty, name)
		} else if counts[j] < FewestValues(rows.N-g.emptyRows) {
			sparse = append(sparse, name)
		}
	}
	if sparse != nil {
		g.notes = note("there are so few values of %s that its variance and correlations are little more than guesses; "+
			"leave such columns out with --fields", words.List(slices.Compact(sparse)))
	}
	if g.found = slices.Min(counts) < rows.N-g.emptyRows; empty != nil {
		err = NoValuesError(slices.Compact(empty))
	}
	return g, err
}

// NoValuesError refuses to fit these features, whose cells are all missing.
func NoValuesError(features []string) error {
	return fmt.Errorf("there is no value of %s in the rows to be fitted; leave such columns out with --fields, "+
		"or carry them with --keep", words.List(features))
}

// repeatObserved fills the missing cells of each column with its other values in
// turn, or with 0 if it has none. That keeps its level and its spread.
func repeatObserved(x *mat.Dense) {
	n, p := x.Dims()
	column := make([]float64, n)
	for j := range p {
		observed := slices.DeleteFunc(mat.Col(column, j, x), math.IsNaN)
		if len(observed) == n {
			continue
		}
		if len(observed) == 0 {
			observed = []float64{0}
		}
		for i := range n {
			if math.IsNaN(x.At(i, j)) {
				x.Set(i, j, observed[i%len(observed)])
			}
		}
	}
}

// observedSquares returns the sum of the squares of a row's observed cells, and their number.
func observedSquares(row []float64) (squares float64, count int) {
	for _, v := range row {
		if !math.IsNaN(v) {
			squares, count = squares+v*v, count+1
		}
	}
	return squares, count
}

// EmptyRows lists the rows of x in which every cell is missing.
func EmptyRows(x *mat.Dense) (rows []int) {
	for i := range x.RawMatrix().Rows {
		if !slices.ContainsFunc(x.RawRowView(i), func(v float64) bool { return !math.IsNaN(v) }) {
			rows = append(rows, i)
		}
	}
	return rows
}
