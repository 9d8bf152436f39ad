package fit

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/order"
	"github.com/tylerkit/tylerkit/internal/base/roundoff"
	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/shrink"
)

func (f *Fitter) standardize(spec Spec, x *mat.Dense) (shrink.Options, error) {
	opts := spec.Options()
	opts.Progress = func(iteration int) { f.progress(iteration, 0, "iterations") }
	return shrink.Standardize(x, spec.Centering, spec.Scaling, opts)
}

func (f *Fitter) estimate(fit *Fit, x *mat.Dense) (err error) {
	if fit.Options, err = f.standardize(fit.Spec, x); err == nil {
		fit.Estimate, err = fit.Spec.Estimator.estimate(x, fit.Spec, fit.Options)
	}
	if err == nil {
		fit.HeldOut = fit.Estimate.HeldOut()
	}
	return err
}

func (f *Fitter) fitInMemory(fit *Fit) error {
	x := fit.Training.Batch.Features
	if fit.Spec.Estimator.NeedsNu {
		if err := f.divideByNu(fit.Spec, fit.Training.Batch); err != nil {
			return err
		}
	}
	n, p := x.Dims()
	drop := min(n-1, int(math.Round(fit.Spec.Trim*float64(n))))
	if err := f.estimate(fit, x); err != nil || drop == 0 {
		return err
	}
	scored, err := Score(fit.Covariance, x)
	if err != nil {
		return err
	}
	scores := scored.Scores()
	for i, score := range scores {
		if math.IsNaN(score) {
			scores[i] = 0
		}
	}
	fit.Trimmed = make([]bool, n)
	for _, i := range order.Largest(scores, drop) {
		fit.Trimmed[i] = true
	}
	kept := make([]float64, 0, (n-drop)*p)
	for i, trimmed := range fit.Trimmed {
		if !trimmed {
			kept = append(kept, x.RawRowView(i)...)
		}
	}
	if err := f.estimate(fit, mat.NewDense(n-drop, p, kept)); err != nil || fit.HeldOut == nil {
		return err
	}
	heldOut := fit.HeldOut
	fit.HeldOut = make([]float64, n)
	for i, trimmed := range fit.Trimmed {
		if !trimmed {
			fit.HeldOut[i], heldOut = heldOut[0], heldOut[1:]
		}
	}
	return nil
}

func (f *Fitter) divideByNu(spec Spec, batch *matio.Batch) error {
	if err := spec.Estimator.CheckColumns(f.Schema); err != nil {
		return err
	}
	cells := batch.Carried[f.Schema.FindCarried("_nu")]
	for i := range batch.Len() {
		nu, ok := cells.Float(i)
		if !ok || nu <= 0 {
			return batch.ErrorAt(i, "_nu", fmt.Errorf("%q is not a number above 0; draw the rows with simulate --nu", cells.Text(i)))
		}
		floats.Scale(1/nu, batch.Features.RawRowView(i))
	}
	return nil
}

func (f *Fitter) rhoInMemory(spec Spec, x *mat.Dense) (Shrinkage, error) {
	opts, err := f.standardize(spec, x)
	if err != nil {
		return Shrinkage{}, err
	}
	rho, err := shrink.Rho(x, opts)
	return Shrinkage{Rho: rho, ZeroRows: countZeroRows(x, opts.Center)}, err
}

// countZeroRows counts the rows whose observed cells equal center, or zero if that is nil.
func countZeroRows(x *mat.Dense, center []float64) (count int) {
	n, p := x.Dims()
	if center == nil {
		center = make([]float64, p)
	}
	for i := range n {
		j, row := 0, x.RawRowView(i)
		for j < p && (math.IsNaN(row[j]) || roundoff.Same(row[j], center[j])) {
			j++
		}
		if j == p {
			count++
		}
	}
	return count
}
