package fit

import (
	"fmt"
	"math"
	"slices"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/ecdf"
	"github.com/tylerkit/tylerkit/internal/base/ram"
	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/shrink"
)

// A Fitter fits rows of one table. Its methods may run at the same time.
type Fitter struct {
	Schema matio.Schema
	// Memory is the most that a fit may use; 0 stands for 80% of what is available.
	Memory ram.Size
	// Thresholds says that the training rows' scores will set alarms, and
	// KeepScores that they are needed for another reason.
	Thresholds, KeepScores bool
	// Progress, if not nil, is told how far a fit is. A total of 0 is unknown.
	Progress func(done, total int, unit string)
}

// A Fit is an estimate, with what is known of its training rows.
type Fit struct {
	*shrink.Estimate
	Spec Spec
	// Options have the centre and the scale that were found.
	Options shrink.Options
	// Training is nil after a fit over shards.
	Training *Rows
	// Trimmed marks the training rows that Spec.Trim left out. It is nil if none was.
	Trimmed []bool
	// HeldOut is that of the estimate, with a place for every training row, trimmed or not.
	HeldOut []float64
	// EmptyRows counts the training rows with no cell, which are among ZeroRows.
	EmptyRows int
	Notes     []diag.Note

	binned *ecdf.Histogram // the training rows' scores, unless the rows are in memory
}

func (f *Fitter) budget() int64 {
	if f.Memory > 0 {
		return int64(f.Memory)
	}
	return ram.Available() / 10 * 8
}

// rowsFraction is the part of the budget that rows may take; reading them takes more.
const rowsFraction = 0.6

// RowLimit returns the bytes of features past which rows must be read in passes.
func (f *Fitter) RowLimit() int64 { return int64(rowsFraction * float64(f.budget())) }

func (f *Fitter) progress(done, total int, unit string) {
	if f.Progress != nil {
		f.Progress(done, total, unit)
	}
}

// Fit fits the rows. The result refers to them, so they must not change afterward.
// An estimator that needs _nu divides them in place.
func (f *Fitter) Fit(spec Spec, rows *Rows) (*Fit, error) {
	gaps, err := f.check(spec, rows)
	if err != nil {
		return nil, err
	}
	fit := &Fit{Spec: spec, Training: rows, EmptyRows: gaps.emptyRows, Notes: gaps.notes}
	if rows.Stored() {
		return f.finish(fit, f.fitInPasses(fit))
	}
	return f.finish(fit, f.fitInMemory(fit))
}

// finish is the last step of every fit: in memory, in passes or over shards.
func (f *Fitter) finish(fit *Fit, err error) (*Fit, error) {
	if err != nil {
		return nil, Explain(err)
	}
	if fit.Training != nil {
		fit.Notes = append(fit.Notes, f.assumptionNotes(fit.Spec, fit.Training, "--rho")...)
		if f.Thresholds {
			fit.Notes = append(fit.Notes, thresholdNotes(fit)...)
		}
	}
	if fit.Condition > 1e12 {
		fit.Notes = append(fit.Notes, diag.Notef("the features are nearly dependent (condition about %.0e), so the unshrunk estimate is fragile; shrinkage, as in the default, avoids that", fit.Condition))
	}
	return fit, nil
}

// check refuses features with no value, and a fit whose matrices would not fit in memory.
func (f *Fitter) check(spec Spec, rows *Rows) (gaps, error) {
	gaps, err := f.findGaps(spec, rows)
	if err != nil {
		return gaps, err
	}
	side, matrices := float64(min(rows.N, rows.P)), 3.0
	if spec.Complex {
		side = float64(min(2*rows.N, rows.P))
	}
	what, remedy := fmt.Sprintf("a fit of %d rows by %d features", rows.N, spec.Features(rows.P)), "use fewer features (--fields) or rows"
	if gaps.found {
		side, matrices, remedy = float64(rows.P), stateMatrices, "use fewer features (--fields), or --na drop or ffill"
	} else if spec.Estimator.CrossValidates {
		matrices = stateMatrices
	}
	return gaps, ram.Need(matrices*8*side*side, what, remedy)
}

// A Shrinkage is the ρ that a rule gives for some rows.
type Shrinkage struct {
	Rho      float64
	ZeroRows int
	Notes    []diag.Note
}

// FindRho returns the ρ that the spec's rule gives, and iterates only if the rule needs it.
func (f *Fitter) FindRho(spec Spec, rows *Rows) (found Shrinkage, err error) {
	gaps, err := f.check(spec, rows)
	if err != nil {
		return found, err
	}
	if rows.Stored() {
		found, err = f.rhoInPasses(spec, rows)
	} else {
		found, err = f.rhoInMemory(spec, rows.Batch.Features)
	}
	if err == nil {
		found.ZeroRows -= gaps.emptyRows
		found.Notes = append(gaps.notes, f.assumptionNotes(spec, rows, "--method")...)
	}
	return found, Explain(err)
}

// Standardize returns the spec's options, with the centre and the scale of the rows.
func (f *Fitter) Standardize(spec Spec, rows *Rows) (opts shrink.Options, err error) {
	if _, err := f.findGaps(spec, rows); err != nil {
		return opts, err
	}
	if rows.Stored() {
		opts, err = f.standardizeInPasses(spec, rows)
	} else {
		opts, err = f.standardize(spec, rows.Batch.Features)
	}
	return opts, Explain(err)
}

// TrainingScores returns the distribution of the training rows' scores, each
// replaced by what adjust makes of it, unless that is nil. After a fit in passes
// or over shards the scores are binned, and adjust's row means nothing. Rows with no
// cell have no score.
func (f *Fit) TrainingScores(adjust func(row int, score float64) float64) (*ecdf.Distribution, error) {
	d := new(ecdf.Distribution)
	if f.InMemory() {
		scored, err := Score(f.Covariance, f.Training.Batch.Features)
		if err != nil {
			return nil, Explain(err)
		}
		d.Scores = scored.Scores()
	} else {
		d = f.binned.Distribution()
	}
	for i := 0; adjust != nil && i < len(d.Scores); i++ {
		d.Scores[i] = adjust(i, d.Scores[i])
	}
	d.Scores = slices.DeleteFunc(d.Scores, math.IsNaN)
	slices.Sort(d.Scores)
	return d, nil
}

// InMemory reports whether all the training rows are in Training.Batch.
func (f *Fit) InMemory() bool { return f.Training != nil && !f.Training.Stored() }
