package model

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/ecdf"
	"github.com/tylerkit/tylerkit/internal/base/embedding"
	"github.com/tylerkit/tylerkit/internal/base/parallel"
	"github.com/tylerkit/tylerkit/internal/fit"
	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/shrink"
)

// A matchedFilter is the adaptive normalised matched filter (ANMF). For a steering
// vector t and P = Σ⁻¹, a row x scores |tᴴPx|²/((tᴴPt)(xᴴPx)): the squared cosine
// between the two after whitening, from 0 to 1.
type matchedFilter struct {
	covariance *shrink.Covariance
	center     []float64
	// filters has Pt/√(tᴴPt) for each steering vector. For complex rows each is followed
	// by i times itself, which gives the imaginary part of the product.
	filters [][]float64
	parts   int
}

// Steered returns a copy of the model that scores with the matched filter for each
// row of steering, and takes the largest. It has no thresholds.
func (m *Model) Steered(steering *mat.Dense) (*Model, error) {
	stored, err := m.Parts()
	if err != nil {
		return nil, fit.Explain(err)
	}
	f := &matchedFilter{covariance: m.Covariance, center: stored.Center, parts: 1}
	for k := range steering.RawMatrix().Rows {
		t := slices.Clone(steering.RawRowView(k))
		length := floats.Norm(t, 2)
		if length == 0 {
			return nil, fmt.Errorf("row %d of --steering is zero, and so has no direction; remove it", k+1)
		}
		floats.Scale(1/length, t)
		filter, err := m.Solve(t)
		if err != nil {
			return nil, fit.Explain(err)
		}
		floats.Scale(1/math.Sqrt(floats.Dot(t, filter)), filter)
		if f.filters = append(f.filters, filter); m.Complex {
			f.filters, f.parts = append(f.filters, embedding.TimesI(t, filter)), 2
		}
	}
	steered := *m
	steered.filter, steered.Reference, steered.unsteered = f, nil, m
	return &steered, nil
}

func (f *matchedFilter) judge(x *mat.Dense) (v verdict, err error) {
	if v.scores, err = f.covariance.Scores(x); err != nil {
		return v, fit.Explain(err)
	}
	n, p := x.Dims()
	v.steering = make([]int64, n)
	var outOfRange atomic.Bool
	parallel.Ranges(n, 1+1<<16/(p*len(f.filters)), func(_, lo, hi int) {
		y := make([]float64, p)
		for i := lo; i < hi; i++ {
			if copy(y, x.RawRowView(i)); f.center != nil {
				floats.Sub(y, f.center)
			}
			power, best := f.strongest(y)
			if v.steering[i] = int64(best + 1); v.scores[i] == math.MaxFloat64 || v.scores[i] < 1e-300 && underflows(y) {
				outOfRange.Store(true)
			} else if v.scores[i] > 0 {
				v.scores[i] = min(1, power/v.scores[i])
			}
		}
	})
	if outOfRange.Load() {
		return v, errors.New("the squares of the rows are beyond the range of a float64; rescale them, as with --scale rms")
	}
	return v, nil
}

// strongest returns the largest |tᴴPy|²/(tᴴPt), and the number of its steering vector.
func (f *matchedFilter) strongest(y []float64) (largest float64, best int) {
	for k := 0; k < len(f.filters); k += f.parts {
		power := 0.0
		for _, filter := range f.filters[k : k+f.parts] {
			product := floats.Dot(filter, y)
			power += product * product
		}
		if power > largest {
			largest, best = power, k/f.parts
		}
	}
	return largest, best
}

// steeringFolds is the most fits that are made to give each training row a held-out score.
const steeringFolds = 32

// steer returns the matched filter of a fit. If alarms or left-out scores are wanted, it also
// judges each training row under a fit without it, and takes its thresholds from that.
// The textbook threshold assumes the true Σ, and gives many times too many false alarms.
func (t *Trainer) steer(m *Model, result *fit.Fit) (steered *Model, heldOut verdict, err error) {
	if steered, err = m.Steered(t.Scorer.Steering); err != nil || t.Scorer.Alpha == 0 && !t.LeaveOut {
		return steered, heldOut, err
	}
	rows := result.Training
	if rows.Stored() || rows.N < 2 {
		return nil, heldOut, errors.New("--steering with --alpha or --loo holds training rows out, and needs at least two, " +
			"in memory; change --train or --train-rows, or raise --memory")
	}
	heldOut = verdict{scores: make([]float64, rows.N), steering: make([]int64, rows.N)}
	folds, fitter := min(rows.N, steeringFolds), fit.Fitter{Schema: t.Fitter.Schema}
	for k := range folds {
		t.Progress(k, folds, "folds held out")
		var inside, outside []int
		for i := range rows.N {
			if i%folds == k {
				inside = append(inside, i)
			} else {
				outside = append(outside, i)
			}
		}
		v, err := judgeWithout(&fitter, result.Spec, &matio.Batch{Features: rows.Batch.Features}, inside, outside, t.Scorer.Steering)
		if err != nil {
			return nil, heldOut, fmt.Errorf("with some training rows held out to set thresholds: %w", err)
		}
		for j, i := range inside {
			heldOut.scores[i], heldOut.steering[i] = v.scores[j], v.steering[j]
		}
	}
	steered.Reference = &ecdf.Distribution{Scores: slices.Sorted(slices.Values(heldOut.scores))}
	return steered, heldOut, nil
}

func judgeWithout(fitter *fit.Fitter, spec fit.Spec, rows *matio.Batch, judged, fitted []int, steering *mat.Dense) (verdict, error) {
	result, err := fitter.Fit(spec, fit.InMemory(rows.Take(fitted)))
	if err != nil {
		return verdict{}, err
	}
	m, err := (&Model{Covariance: result.Covariance, Complex: spec.Complex}).Steered(steering)
	if err != nil {
		return verdict{}, err
	}
	return m.filter.judge(rows.Take(judged).Features)
}
