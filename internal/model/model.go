// Package model turns a fit into a detector: it scores rows, sets thresholds,
// saves and loads models, and runs trials of training sets.
package model

import (
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/ecdf"
	"github.com/tylerkit/tylerkit/internal/base/embedding"
	"github.com/tylerkit/tylerkit/internal/base/order"
	"github.com/tylerkit/tylerkit/internal/fit"
	"github.com/tylerkit/tylerkit/internal/series"
	"github.com/tylerkit/tylerkit/pkg/shrink"
)

// A Model scores rows.
type Model struct {
	*shrink.Covariance
	Features  []string
	Estimator string
	Rho       float64
	// Complex says that Features are the parts of complex features, and Covariance an embedding.
	Complex bool
	// Series, if not nil, turns rows into the residuals that Covariance describes.
	Series *series.Filter
	// Reference is the distribution of scores of normal rows, against which new rows
	// are judged. It is nil where there are no thresholds, as for a plain matrix.
	Reference *ecdf.Distribution
	// GroupColumns and GroupValues name the group that the model was fitted to, if any.
	GroupColumns, GroupValues []string

	filter    *matchedFilter // if not nil, it gives the scores
	unsteered *Model         // the model that a steered one was made from, which is the one to save
}

// New returns the model of a fit. Thresholds cost a pass over the training rows,
// so it has them only if they are asked for.
func New(result *fit.Fit, features []string, thresholds bool) (*Model, error) {
	m, _, err := newModel(result, features, thresholds, false)
	return m, err
}

// newModel also returns the left-out scores, if thresholds or leaveOut is set.
func newModel(result *fit.Fit, features []string, thresholds, leaveOut bool) (m *Model, leftOut leftOutScores, err error) {
	m = &Model{
		Covariance: result.Covariance, Features: features, Estimator: result.Spec.Estimator.Name, Rho: result.Rho,
		Complex: result.Spec.Complex,
	}
	if thresholds || leaveOut {
		leftOut, err = newLeftOutScores(result)
	}
	if thresholds && err == nil {
		m.Reference, err = leftOut.distribution()
	}
	return m, leftOut, err
}

// CheckAlpha refuses a false-alarm rate that is below every possible p-value. A
// rate of 0 stands for no alarms.
func (m *Model) CheckAlpha(alpha float64) error {
	if alpha == 0 {
		return nil
	}
	rows := m.Reference.Rows()
	if alpha >= 1/(rows+1) {
		return nil
	}
	needed := math.Ceil(1/alpha) - 1
	if 1/needed <= alpha { // The division above rounded up.
		needed--
	}
	return fmt.Errorf("--alpha %g needs at least %.0f training rows, and there are %.0f; train on more, or give --alpha %g or more",
		alpha, needed, rows, leastAlpha(rows))
}

// leastAlpha is 1/(rows+1) rounded up to three digits, so that it is accepted when typed as printed.
func leastAlpha(rows float64) float64 {
	scale := math.Pow10(2 + int(math.Ceil(math.Log10(rows+1))))
	return math.Ceil(scale/(rows+1)) / scale
}

// A verdict is what a model makes of some rows.
type verdict struct {
	scores   []float64
	top      []string // nil unless explanations were asked for
	steering []int64  // nil unless a matched filter gave the scores
	notes    []diag.Note
}

// judge scores the next rows of a series, whose state only a series model uses. If
// explain is above 0, it names that many features for each row.
func (m *Model) judge(state *series.State, x *mat.Dense, explain int) (v verdict, err error) {
	if m.Series != nil {
		return m.judgeSeries(state, x, explain)
	}
	if m.filter != nil {
		return m.filter.judge(x)
	}
	scored, err := fit.Score(m.Covariance, x)
	if v.scores = scored.Scores(); err == nil && explain > 0 {
		v.top, err = m.explain(scored.Filled, x, explain)
	}
	for i, score := range v.scores {
		if score == math.MaxFloat64 || score == 0 && underflows(x.RawRowView(i)) {
			v.notes = append(v.notes, diag.Notef("some scores are beyond the range of a float64, and are written as its largest value or as 0; rescale the features, as with --scale mad"))
			break
		}
	}
	return v, fit.Explain(err)
}

// underflows reports whether a row is not zero, but its squares are.
func underflows(row []float64) bool { return floats.Norm(row, 1) > 0 && floats.Dot(row, row) == 0 }

// explain names, for each row of x, the k features with the largest terms in its score,
// largest first and separated by semicolons. It names none that is missing in original.
func (m *Model) explain(x, original *mat.Dense, k int) ([]string, error) {
	n, p := x.Dims()
	explanations, features := make([]string, 0, n), m.Features
	if m.Complex {
		features = embedding.FeatureNames(features)
	}
	step := 1 + 1<<18/p // The terms take as much memory as the rows.
	for lo := 0; lo < n; lo += step {
		terms, err := m.Terms(x.Slice(lo, min(n, lo+step), 0, p))
		if err != nil {
			return nil, err
		}
		for i := range min(step, n-lo) {
			var names []string
			row, present := terms.RawRowView(i)[:len(features)], len(features)
			for j := range row {
				if m.Complex {
					row[j] = terms.At(i, 2*j) + terms.At(i, 2*j+1)
				}
				if math.IsNaN(original.At(lo+i, j*(p/len(features)))) {
					row[j], present = math.Inf(-1), present-1
				}
			}
			for _, j := range order.Largest(row, k)[:min(k, present)] {
				names = append(names, features[j])
			}
			explanations = append(explanations, strings.Join(names, ";"))
		}
	}
	return explanations, nil
}
