package model

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/ecdf"
	"github.com/tylerkit/tylerkit/internal/fit"
	"github.com/tylerkit/tylerkit/internal/series"
	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/shrink"
)

// judgeSeries scores residuals a few rows at a time, so that they stay in the cache.
func (m *Model) judgeSeries(state *series.State, x *mat.Dense, explain int) (v verdict, err error) {
	n, p := x.Dims()
	step, starts := min(n, max(16, 1<<17/p)), !state.Scored()
	scratch := mat.NewDense(step, p, nil)
	v.scores = make([]float64, 0, n)
	for lo := 0; lo < n; lo += step {
		hi := min(n, lo+step)
		y := scratch.Slice(0, hi-lo, 0, p).(*mat.Dense)
		m.Series.Residuals(state, y, x.Slice(lo, hi, 0, p).(*mat.Dense))
		// A residual of 0 would be at odds with those of correlated features, so a missing cell is left out.
		scored, err := fit.Score(m.Covariance, y)
		var top []string
		if err == nil && explain > 0 {
			top, err = m.explain(scored.Filled, x.Slice(lo, hi, 0, p).(*mat.Dense), explain)
		}
		if err != nil {
			return v, fit.Explain(err)
		}
		scores := scored.Scores()
		m.Series.SmoothScores(state, scores)
		v.scores, v.top = append(v.scores, scores...), append(v.top, top...)
	}
	if first := slices.IndexFunc(v.scores, isScore); starts && explain > 0 && first >= 0 {
		v.top[first] = "" // The first row has no residual to explain.
	}
	return v, nil
}

func isScore(score float64) bool { return !math.IsNaN(score) }

// trainSeries fits a series model to the selected rows of a group. anomalous marks
// the group's rows that must take no part, and may be nil.
func (t *Trainer) trainSeries(spec fit.Spec, rows *fit.Rows, anomalous []bool) (*Model, judgeFunc, error) {
	lo, hi, err := t.Selection.bounds(rows.N)
	if err != nil {
		return nil, nil, err
	}
	selected, err := rows.Range(lo, hi)
	if err != nil {
		return nil, nil, err
	}
	if selected.Stored() {
		return nil, nil, fmt.Errorf("--series needs its training rows in memory, and %d do not fit; "+
			"raise --memory, or choose fewer with --train-rows", selected.N)
	}
	if anomalous != nil {
		anomalous = anomalous[lo:hi]
	}
	training, err := series.NewTraining(selected.Batch.Features, anomalous, t.Span)
	if err != nil {
		return nil, nil, err
	}
	var empty []string
	for _, j := range training.Scarce(0, 0, 1) {
		empty = append(empty, t.Fitter.Schema.Features()[j])
	}
	if empty != nil {
		return nil, nil, fit.NoValuesError(empty)
	}
	m, heldOut, err := t.crossValidate(spec, selected.Batch.Features, training)
	if err != nil {
		return nil, nil, err
	}
	notes := training.SpreadNotes(t.Fitter.Schema.Features(), selected.Batch)
	var state series.State
	return m, func(first int, x *mat.Dense) (v verdict, err error) {
		n, _ := x.Dims()
		if n == selected.N && n == rows.N {
			v = heldOut
		} else if v, err = m.judge(&state, x, t.Scorer.Explain); err != nil {
			return v, err
		}
		if from, to := max(first, lo), min(first+n, hi); from < to {
			copy(v.scores[from-first:], heldOut.scores[from-lo:to-lo])
			if v.top != nil {
				copy(v.top[from-first:], heldOut.top[from-lo:to-lo])
			}
		}
		v.notes = notes
		return v, nil
	}, nil
}

// warmUpSpans is how many smoothing spans it takes a series to forget where it
// started, to the precision of a float64.
const warmUpSpans = 50

// crossValidate returns the model of all rows, and the verdict on each block of
// rows under a model fitted without it. Those scores set the thresholds: leaving
// out single rows would not do, since their neighbours are so like them.
func (t *Trainer) crossValidate(spec fit.Spec, x *mat.Dense, training *series.Training,
) (m *Model, heldOut verdict, err error) {
	// Residuals are standardised already, and their own scores set no thresholds.
	spec.Centering, spec.Scaling = shrink.CenterNone, shrink.ScaleNone
	fitter := fit.Fitter{Schema: t.Fitter.Schema}
	fitWithout := func(lo, hi int) (*Model, error) {
		filter, residuals, err := training.Fit(lo, hi)
		if err != nil {
			return nil, err
		}
		result, err := fitter.Fit(spec, fit.InMemory(&matio.Batch{Features: residuals}))
		if err != nil {
			return nil, err
		}
		if lo == hi {
			t.Report(result)
		}
		m, err := New(result, t.Fitter.Schema.Features(), false)
		m.Series = filter
		return m, err
	}
	if m, err = fitWithout(0, 0); err != nil {
		return nil, heldOut, err
	}
	n, _ := x.Dims()
	for k := range series.Blocks {
		t.Progress(k, series.Blocks, "stretches held out")
		lo, hi := training.Block(k)
		start := max(0, lo-warmUpSpans*min(t.Span, n))
		without, err := fitWithout(lo, hi)
		var v verdict
		if err == nil {
			v, err = without.judge(new(series.State), training.HeldOut(start, lo, hi), t.Scorer.Explain)
		}
		if err != nil {
			return nil, heldOut, fmt.Errorf("without training rows %d to %d, which are held out to set thresholds: %w",
				lo+1, hi, err)
		}
		if heldOut.scores = append(heldOut.scores, v.scores[lo-start:]...); v.top != nil {
			heldOut.top = append(heldOut.top, v.top[lo-start:]...)
		}
	}
	m.Reference = &ecdf.Distribution{Scores: make([]float64, 0, len(training.Usable))}
	for _, row := range training.Usable {
		if isScore(heldOut.scores[row]) {
			m.Reference.Scores = append(m.Reference.Scores, heldOut.scores[row])
		}
	}
	slices.Sort(m.Reference.Scores)
	return m, heldOut, nil
}
