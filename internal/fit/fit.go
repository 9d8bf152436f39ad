package fit

import (
	"errors"
	"fmt"

	"github.com/tylerkit/tylerkit/internal/base/words"
	"github.com/tylerkit/tylerkit/internal/command"
	"github.com/tylerkit/tylerkit/internal/detect"
	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/shrink"
)

// A Fitter fits the groups of a command's input. Its methods may run at once.
type Fitter struct {
	*Flags
	In *command.Input
	// Features are the names of In's.
	Features []string
	// Thresholds says that the training rows' scores will set alarms, and
	// KeepScores that they are needed for another reason.
	Thresholds, KeepScores bool
	// Many says that there are many fits, so that none shows its own progress.
	Many bool

	context   *command.Context
	rhoColumn int // in Batch.Carried, or -1
	tally     zeroRowTally
}

// Open checks the flags, and opens the command's input, which the caller closes.
func (f *Flags) Open(c *command.Context) (*Fitter, error) {
	if err := f.settle(c); err != nil {
		return nil, err
	}
	in, err := c.OpenFeatures()
	if err == nil {
		err = f.prepareRule(c, in.Schema())
	}
	if err != nil {
		return nil, err
	}
	return &Fitter{Flags: f, In: in, Many: len(in.GroupColumns()) > 0, Features: in.Schema().Features(), context: c, rhoColumn: RhoColumn(in.Schema())}, nil
}

// Options checks the flags, and returns the options of a fit of these features.
func (f *Flags) Options(c *command.Context, schema matio.Schema) (shrink.Options, error) {
	err := f.settle(c)
	if err == nil {
		err = f.prepareRule(c, schema)
	}
	return f.FitOptions(), err
}

func (f *Flags) prepareRule(c *command.Context, schema matio.Schema) error {
	if f.truthFile != "" {
		truth, err := c.ReadMatrixFor(f.truthFile, schema)
		if err != nil {
			return err
		}
		f.Truth = truth
	}
	f.Rho, _ = f.rule()
	return nil
}

// RhoColumn returns the place of _rho among the carried columns, or -1.
func RhoColumn(schema matio.Schema) int {
	if i := schema.FindCarried("_rho"); i >= 0 && schema.Carried()[i].Name == "_rho" {
		return i
	}
	return -1
}

// EachGroup is the input's EachRows, within the memory that the flags allow.
func (f *Fitter) EachGroup(work command.GroupWork[*command.Rows]) error {
	err := f.In.EachRows(f.rowLimit(), work)
	noteZeroRows(f.context, int(f.tally.zeroRows.Load()), int(f.tally.rows.Load()))
	return err
}

// RecipeFor returns the recipe for a group, whose _rho gives ρ unless a flag does.
func (f *Fitter) RecipeFor(group *command.Rows) (detect.Recipe, error) {
	recipe := f.Recipe
	if f.rhoColumn < 0 || f.Rule != "" {
		return recipe, nil
	}
	rho, _ := group.Batch.Carried[f.rhoColumn].Float(0)
	recipe.Rho = shrink.FixedRho(rho)
	return recipe, group.Each(func(_ int, batch *matio.Batch) error {
		for i := range batch.Len() {
			switch own, ok := batch.Carried[f.rhoColumn].Float(i); {
			case !ok || own < 0 || own > 1:
				return batch.ErrorAt(i, "_rho", fmt.Errorf("%q is not a number from 0 to 1; mend it, or give --rho", batch.Carried[f.rhoColumn].Text(i)))
			case own != rho:
				return batch.ErrorAt(i, "_rho", fmt.Errorf("rho changes from %g to %g within one fit; give the same --by as rho had, or give --rho", rho, own))
			}
		}
		return nil
	})
}

// Fit fits rows, and says what the user should know of it.
func (f *Fitter) Fit(recipe detect.Recipe, rows *command.Rows) (fit *detect.Fit, err error) {
	if recipe, err = f.begin(recipe, rows); err != nil {
		return nil, err
	}
	if rows.Stored() {
		fit, err = f.fitInPasses(recipe, rows)
	} else {
		fit, err = recipe.Fit(rows.Batch.Features)
	}
	if err != nil {
		return nil, Explain(err)
	}
	f.noteAssumptions(recipe, rows, f.rhoColumn >= 0)
	if f.Thresholds {
		f.noteThresholds(recipe, rows, fit)
	}
	if fit.Iterations > 0 { // the other estimators count zero rows in
		f.tallyZeroRows(fit.ZeroRows, fit.Rows)
	}
	describe(f.context, fit, rows.P)
	if !f.Many {
		f.context.Busy("computing")
	}
	return fit, nil
}

// FindRho returns the ρ that the flags' rule gives for rows.
func (f *Fitter) FindRho(rows *command.Rows) (rho float64, err error) {
	recipe, err := f.begin(f.Recipe, rows)
	if err != nil {
		return 0, err
	}
	zeroRows := 0
	if rows.Stored() {
		rho, zeroRows, err = f.rhoInPasses(recipe, rows)
	} else if recipe.Options, err = recipe.Standardize(rows.Batch.Features); err == nil {
		rho, err = shrink.Rho(rows.Batch.Features, recipe.Options)
		zeroRows = countZeroRows(rows.Batch.Features, recipe.Center)
	}
	if err != nil {
		return 0, Explain(err)
	}
	f.noteAssumptions(recipe, rows, false)
	f.tallyZeroRows(zeroRows, rows.N)
	return rho, nil
}

// FindFrame returns options with the centre and the scale of rows.
func (f *Fitter) FindFrame(rows *command.Rows) (opts shrink.Options, err error) {
	if rows.Stored() {
		opts, err = f.frameInPasses(f.Recipe, rows)
	} else {
		opts, err = f.Standardize(rows.Batch.Features)
	}
	return opts, Explain(err)
}

// begin refuses a fit whose square matrices cannot be had.
func (f *Fitter) begin(recipe detect.Recipe, rows *command.Rows) (detect.Recipe, error) {
	if !f.Many {
		recipe.Progress = func(iteration int) { f.context.Progress(iteration, 0, "iterations") }
	}
	side := float64(min(rows.N, rows.P))
	return recipe, command.NeedMemory(3*8*side*side, fmt.Sprintf("a fit of %d rows by %d features", rows.N, rows.P), "use fewer features (--fields) or rows")
}

// Report gives the notes and the summary of a fit of p features that no Fitter made.
func Report(c *command.Context, fit *detect.Fit, p int) {
	noteZeroRows(c, fit.ZeroRows, fit.Rows)
	describe(c, fit, p)
}

func describe(c *command.Context, fit *detect.Fit, p int) {
	if fit.Condition > 1e12 {
		c.Notef("the features are nearly dependent (condition about %.0e), so the unshrunk estimate is fragile; shrinkage, as in the default, avoids that", fit.Condition)
	}
	summary := Summary(fit.Rows, p, fit.Rho)
	if fit.Iterations > 0 {
		summary += ", " + words.Count(fit.Iterations, "iteration")
	}
	c.Resultf("%s", summary)
}

// Summary describes the ρ of n rows of p features.
func Summary(n, p int, rho float64) string {
	return fmt.Sprintf("%s, %s, rho %.6g", words.Count(n, "row"), words.Count(p, "feature"), rho)
}

// Explain adds the way out to an estimator's error.
func Explain(err error) error {
	for _, known := range []struct {
		cause  error
		remedy string
	}{
		{shrink.ErrNoRows, "check the input, and the step before this one"},
		{shrink.ErrNotFinite, "the values overflow, so rescale them, or mark the extreme ones missing with --na-values"},
		{shrink.ErrNoSolution, "use shrinkage, as Tyler's estimator does by default, or give more rows and drop dependent features"},
		{shrink.ErrNoConvergence, "raise --max-iter, loosen --tol, or give a larger --rho"},
		{shrink.ErrSingular, "use a shrunk estimate, such as Tyler's at the default rho, or give more rows and drop dependent features"},
	} {
		if errors.Is(err, known.cause) {
			return fmt.Errorf("%w; %s", err, known.remedy)
		}
	}
	return err
}
