package fit

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/ecdf"
	"github.com/tylerkit/tylerkit/internal/base/ram"
	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/shrink"
)

// A Pass is one iteration's sum over some rows, with the histogram of their scores.
// In the last iteration Σ is within about the tolerance of the result, which is far
// less than a bin's width, so thresholds need no pass of their own.
type Pass struct {
	Sum    *shrink.Sum
	Scores *ecdf.Histogram // nil to keep none
	buffer []float64
}

// Add adds rows.
func (p *Pass) Add(x *mat.Dense) error {
	if p.Scores == nil {
		return p.Sum.Add(x, nil)
	}
	n, _ := x.Dims()
	p.buffer = slices.Grow(p.buffer[:0], n)[:n]
	if err := p.Sum.Add(x, p.buffer); err != nil {
		return err
	}
	for _, score := range p.buffer {
		p.Scores.Add(score, 1)
	}
	return nil
}

// end ends the iteration, once the pass covers all rows. It sets fit.Estimate if
// that has converged.
func (p *Pass) end(rounds *shrink.Rounds, fit *Fit) (err error) {
	fit.binned = p.Scores
	fit.Estimate, err = rounds.Advance(p.Sum)
	return err
}

// EndShardPass ends an iteration whose pass was merged from shards. It returns the
// fit if that has converged, and otherwise nil.
func EndShardPass(pass *Pass, rounds *shrink.Rounds, spec Spec, opts shrink.Options) (*Fit, error) {
	fit := &Fit{Spec: spec, Options: opts}
	err := pass.end(rounds, fit)
	if err == nil && fit.Estimate == nil {
		return nil, nil
	}
	return new(Fitter).finish(fit, err)
}

func (f *Fitter) fitInPasses(fit *Fit) error {
	rounds, opts, err := f.startRounds(fit.Spec, fit.Training)
	fit.Options = opts
	for err == nil && fit.Estimate == nil {
		pass := &Pass{Sum: rounds.NewSum()}
		if f.Thresholds || f.KeepScores {
			pass.Scores = new(ecdf.Histogram)
		}
		if err = f.scan(fit.Training, fmt.Sprint("rows, pass ", rounds.Round()+1), pass.Add); err == nil {
			err = pass.end(rounds, fit)
		}
	}
	return err
}

// scan makes one pass over the rows, and shows its progress.
func (f *Fitter) scan(rows *Rows, unit string, do func(*mat.Dense) error) error {
	return rows.Each(func(first int, batch *matio.Batch) error {
		f.progress(first, rows.N, unit)
		return do(batch.Features)
	})
}

func (f *Fitter) rhoInPasses(spec Spec, rows *Rows) (found Shrinkage, err error) {
	if spec.Rho.NeedsFit {
		fit := &Fit{Spec: spec, Training: rows}
		if err := f.fitInPasses(fit); err != nil {
			return found, err
		}
		return Shrinkage{Rho: fit.Rho, ZeroRows: fit.ZeroRows}, nil
	}
	rounds, opts, err := f.startRounds(spec, rows)
	if err != nil {
		return found, err
	}
	sum := rounds.NewSum()
	if err := f.scan(rows, "rows", func(x *mat.Dense) error {
		found.ZeroRows += countZeroRows(x, opts.Center)
		return sum.Add(x, nil)
	}); err != nil {
		return found, err
	}
	found.Rho, _, err = rounds.Rho(sum)
	return found, err
}

// stateMatrices is about how many p×p matrices a fit in passes holds.
const stateMatrices = 16

func (f *Fitter) startRounds(spec Spec, rows *Rows) (*shrink.Rounds, shrink.Options, error) {
	n, p := float64(rows.N), float64(rows.P)
	if state := stateMatrices * 8 * p * p; state > float64(max(f.budget(), ram.Small)) && spec.NeedsAllRows() == "" {
		return nil, shrink.Options{}, fmt.Errorf("%d features are too many for passes within %s; raise --memory to %s",
			rows.P, ram.Size(f.budget()), ram.Size(1.01*min(state, 8*n*p/rowsFraction)))
	}
	opts, err := f.standardizeInPasses(spec, rows)
	if err != nil {
		return nil, opts, err
	}
	rounds, err := shrink.NewRounds(rows.P, opts)
	return rounds, opts, err
}

// standardizeInPasses finds the centre and the scale of as many columns at a time
// as memory holds, so they are exactly those of a fit in memory.
func (f *Fitter) standardizeInPasses(spec Spec, rows *Rows) (shrink.Options, error) {
	opts := spec.Options()
	if choice := spec.NeedsAllRows(); choice != "" {
		return opts, fmt.Errorf("%s needs all rows in memory, and they do not fit in %s; raise --memory, or use fewer rows", choice, ram.Size(f.budget()))
	}
	if !spec.Centers() && !spec.Scales() {
		return opts, nil
	}
	columns := int(f.RowLimit() / 8 / int64(rows.N))
	if columns < 2 {
		return opts, fmt.Errorf("--center and --scale hold a column at a time, and one of %d rows does not fit; raise --memory to %s", rows.N, ram.Size(28*rows.N))
	}
	step := max(columns-runtime.GOMAXPROCS(0), columns/2) // Each thread sorts a copy of a column.
	if spec.Complex {                                     // The parts of a feature share their scale.
		step = max(2, step&^1)
	}
	for lo := 0; lo < rows.P; lo += step {
		f.progress(lo, rows.P, "features measured")
		x, err := rows.Columns(lo, min(rows.P, lo+step))
		if err != nil {
			return opts, err
		}
		part, err := shrink.Standardize(x, spec.Centering, spec.Scaling, shrink.Options{Partial: spec.Partial, Complex: spec.Complex})
		if err != nil {
			return opts, err
		}
		opts.Center, opts.Scale = append(opts.Center, part.Center...), append(opts.Scale, part.Scale...)
		debug.FreeOSMemory()
	}
	return opts, nil
}
