package fit

import (
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/tylerkit/tylerkit/internal/command"
	"github.com/tylerkit/tylerkit/internal/detect"
	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/shrink"
)

// stateSquares is about how many p×p matrices a fit in passes holds.
const stateSquares = 16

func (f *Fitter) needsAllRows(option string) error {
	return fmt.Errorf("%s needs all rows in memory, and they do not fit in %s; raise --memory, or use fewer rows", option, command.Size(f.budget()))
}

func (f *Fitter) startRounds(recipe detect.Recipe, rows *command.Rows) (*shrink.Rounds, shrink.Options, error) {
	var err error
	switch state := stateSquares * 8 * float64(rows.P) * float64(rows.P); {
	case recipe.Estimator != detect.Tyler && recipe.Estimator != detect.ML:
		err = f.needsAllRows("the estimator " + string(recipe.Estimator))
	case recipe.Trim > 0:
		err = f.needsAllRows("--trim")
	case f.Rule == "lw" && recipe.Estimator == detect.Tyler:
		err = f.needsAllRows("the lw rule for rho")
	case state > max(float64(f.budget()), 16<<20):
		err = fmt.Errorf("%d features are too many for passes within %s; raise --memory to %s", rows.P, command.Size(f.budget()),
			command.Size(1.01*min(state, 8*float64(rows.N)*float64(rows.P)/0.6)))
	}
	if err != nil {
		return nil, shrink.Options{}, err
	}
	opts, err := f.frameInPasses(recipe, rows)
	if err != nil {
		return nil, opts, err
	}
	opts.Progress = nil
	rounds, err := shrink.NewRounds(rows.P, opts)
	return rounds, opts, err
}

// frameInPasses finds the centre and the scale of as many columns at a time as
// memory holds, so they are exactly those of a fit in memory.
func (f *Fitter) frameInPasses(recipe detect.Recipe, rows *command.Rows) (shrink.Options, error) {
	opts := recipe.FitOptions()
	if !recipe.Centers() && !recipe.Scales() {
		return opts, nil
	}
	if recipe.Centering == shrink.CenterSpatial || recipe.Centering == shrink.CenterJoint {
		return opts, f.needsAllRows("--center " + string(recipe.Centering))
	}
	columns := int(f.rowLimit() / 8 / int64(rows.N))
	if columns < 2 {
		return opts, fmt.Errorf("--center and --scale hold a column at a time, and one of %d rows does not fit; raise --memory to %s", rows.N, command.Size(28*rows.N))
	}
	step := max(columns-runtime.GOMAXPROCS(0), columns/2) // each thread sorts a copy
	for lo := 0; lo < rows.P; lo += step {
		f.context.Progress(lo, rows.P, "features measured")
		x, err := rows.Columns(lo, min(rows.P, lo+step))
		if err != nil {
			return opts, err
		}
		part, err := shrink.Standardize(x, recipe.Centering, recipe.Scaling, shrink.Options{})
		if err != nil {
			return opts, err
		}
		opts.Center, opts.Scale = append(opts.Center, part.Center...), append(opts.Scale, part.Scale...)
		debug.FreeOSMemory()
	}
	return opts, nil
}

func (f *Fitter) pass(rounds *shrink.Rounds, rows *command.Rows) (*detect.Pass, error) {
	pass := &detect.Pass{Sum: rounds.NewSum()}
	if f.Thresholds || f.KeepScores {
		pass.Scores = new(detect.Histogram)
	}
	unit := fmt.Sprint("rows, pass ", rounds.Round()+1)
	return pass, rows.Each(func(first int, batch *matio.Batch) error {
		f.context.Progress(first, rows.N, unit)
		return pass.Add(batch.Features)
	})
}

func (f *Fitter) fitInPasses(recipe detect.Recipe, rows *command.Rows) (fit *detect.Fit, err error) {
	rounds, opts, err := f.startRounds(recipe, rows)
	for err == nil && fit == nil {
		var pass *detect.Pass
		if pass, err = f.pass(rounds, rows); err == nil {
			fit, err = pass.End(rounds, recipe.Estimator, opts)
		}
	}
	return fit, err
}

func (f *Fitter) rhoInPasses(recipe detect.Recipe, rows *command.Rows) (rho float64, zeroRows int, err error) {
	if f.Rule == "calibrated" {
		fit, err := f.fitInPasses(recipe, rows)
		if err != nil {
			return 0, 0, err
		}
		return fit.Rho, fit.ZeroRows, nil
	}
	rounds, opts, err := f.startRounds(recipe, rows)
	if err != nil {
		return 0, 0, err
	}
	sum := rounds.NewSum()
	if err := rows.Each(func(first int, batch *matio.Batch) error {
		f.context.Progress(first, rows.N, "rows")
		zeroRows += countZeroRows(batch.Features, opts.Center)
		return sum.Add(batch.Features, nil)
	}); err != nil {
		return 0, 0, err
	}
	rho, _, err = rounds.Rho(sum)
	return rho, zeroRows, err
}
