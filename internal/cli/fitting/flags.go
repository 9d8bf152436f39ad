// Package fitting is the command line of the commands that fit. It resolves their
// shared flags into a fit.Spec, and reports what the fits find.
package fitting

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tylerkit/tylerkit/internal/base/defaults"
	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/ram"
	"github.com/tylerkit/tylerkit/internal/base/words"
	"github.com/tylerkit/tylerkit/internal/cli"
	"github.com/tylerkit/tylerkit/internal/fit"
	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/shrink"
)

// Flags hold the values of the flags that shape a fit. A command lists the groups
// of them that it takes.
type Flags struct {
	// Estimators are those to fit with; most commands have one.
	Estimators []fit.Estimator
	// FullRows says that the command fills missing cells before any estimator sees them.
	FullRows bool

	spec        fit.Spec
	standardize bool
	returns     bool
	truthFile   string
	memory      ram.Size
}

// NewFlags returns the flags of a command with this default estimator.
func NewFlags(estimator string) *Flags {
	return &Flags{Estimators: []fit.Estimator{fit.EstimatorNamed(estimator)}}
}

// Standardization returns the flags for the centre and the scale.
func (f *Flags) Standardization() []cli.Flag {
	return []cli.Flag{
		cli.Choice(&f.spec.Centering, "center KIND", "subtract a centre: none, median, mean, spatial or joint",
			"none", "median", "mean", "spatial", "joint"),
		cli.Choice(&f.spec.Scaling, "scale KIND", "divide each feature by its spread: none, mad or rms", "none", "mad", "rms"),
		cli.Switch(&f.standardize, "standardize", "short for --center median --scale mad"),
	}
}

// Solver returns the flags for ρ and the iteration.
func (f *Flags) Solver() []cli.Flag {
	rules := fit.RhoRuleNames()
	return []cli.Flag{
		cli.Func("rho RHO", "0 to 1, or "+words.Or(rules), f.setRho).WithChoices(rules...).
			WithDefault("_rho, else paper"),
		f.TruthFlag().Rarely(),
		cli.Fraction(&f.spec.Tol, "tol TOL", "stop this near the fixed point").
			WithDefault(strings.Replace(fmt.Sprint(defaults.Tol), "e-0", "e-", 1)),
		cli.Int(&f.spec.MaxIter, "max-iter N", "give up after N iterations", 1).
			WithDefault(fmt.Sprint(defaults.MaxIter)),
	}
}

func (f *Flags) setRho(text string) (err error) {
	f.spec.Rho, err = fit.ParseRho(text)
	return err
}

// RuleFlag returns the flag of the command rho, which takes a rule but no number.
func (f *Flags) RuleFlag() cli.Flag {
	return cli.OneOf("method RULE", words.Or(fit.RhoRuleNames()), fit.RhoRuleNames(), f.setRho).WithDefault(fit.PaperRho().Name)
}

// MethodFlag returns the flag that chooses one of covar's estimators.
func (f *Flags) MethodFlag() cli.Flag {
	names := fit.EstimatorNames(func(e fit.Estimator) bool { return e.InCovar })
	return cli.OneOf("method NAME", words.Or(names), names, f.setEstimators).WithDefault(f.Estimators[0].Name)
}

// EstimatorsFlag returns the flag that lists some of score's estimators.
func (f *Flags) EstimatorsFlag() cli.Flag {
	names := fit.EstimatorNames(func(e fit.Estimator) bool { return e.InScore })
	list := strings.Join(names, ", ")
	return cli.Func("estimator LIST", "of "+list+"; several add _estimator", func(text string) error {
		chosen := strings.Split(text, ",")
		for i, name := range chosen {
			if !slices.Contains(names, name) || slices.Contains(chosen[:i], name) {
				return fmt.Errorf("list each once, of %s", list)
			}
		}
		return f.setEstimators(text)
	}).WithChoices(names...).WithDefault(f.Estimators[0].Name)
}

func (f *Flags) setEstimators(list string) error {
	f.Estimators = nil
	for name := range strings.SplitSeq(list, ",") {
		f.Estimators = append(f.Estimators, fit.EstimatorNamed(name))
	}
	return nil
}

// returnsHalfLife is a quarter of a year of trading days.
const returnsHalfLife = 63

// NonlinearFlags returns tyler's flags for nonlinear shrinkage.
func (f *Flags) NonlinearFlags() []cli.Flag {
	nonlinear := func(string) error { return f.setEstimators("nonlinear") }
	return []cli.Flag{
		cli.Func("nonlinear", "shrink each eigenvalue by its own amount: best with factors", nonlinear),
		cli.Func("returns", fmt.Sprintf("short for --nonlinear --scale rms --half-life %d --norm variance", returnsHalfLife),
			func(text string) error {
				f.returns = true
				return nonlinear(text)
			}),
		f.HalfLifeFlag(),
	}
}

// HalfLifeFlag returns the flag that makes old rows count less.
func (f *Flags) HalfLifeFlag() cli.Flag {
	return cli.Float(&f.spec.HalfLife, "half-life H", "in nonlinear shrinkage, a row H rows older counts half",
		"above 0", func(x float64) bool { return x > 0 })
}

// TrimFlag returns the flag for a second fit without the outliers of the first.
func (f *Flags) TrimFlag() cli.Flag {
	return cli.Float(&f.spec.Trim, "trim SHARE", "fit again without this share of the highest scorers",
		"from 0 to below 1", func(x float64) bool { return 0 <= x && x < 1 })
}

// TruthFlag returns the flag for the oracles' covariance.
func (f *Flags) TruthFlag() cli.Flag {
	return cli.String(&f.truthFile, "truth FILE", "the true covariance, for an oracle")
}

// MemoryFlag returns the flag past which rows are read in passes.
func (f *Flags) MemoryFlag() cli.Flag {
	return cli.Func("memory SIZE", "past SIZE, such as 2GB, read the rows in passes", f.memory.Set).
		WithDefault("80% of what is free").Rarely()
}

// Rho returns the value of --rho.
func (f *Flags) Rho() fit.Rho { return f.spec.Rho }

// SaveFlag returns the flag that names the file for a model.
func SaveFlag(name *string) cli.Flag {
	return cli.String(name, "save FILE", "save the fit as a model, for score --model").AsOutput()
}

// resolve checks the flags against each other, and returns the spec of the first
// estimator. The true covariance is still to be read.
func (f *Flags) resolve(c *cli.Context) (fit.Spec, error) {
	spec := f.spec
	spec.Partial = c.Files.Options.Missing == matio.MissingKeep && !f.FullRows
	if f.standardize {
		spec.Centering = cmp.Or(spec.Centering, shrink.CenterMedian)
		spec.Scaling = cmp.Or(spec.Scaling, shrink.ScaleMAD)
	}
	if f.returns {
		spec.Scaling, spec.HalfLife = cmp.Or(spec.Scaling, shrink.ScaleRMS), cmp.Or(spec.HalfLife, returnsHalfLife)
	}
	if err := cmp.Or(c.Exclusive("rho", "nonlinear"), c.Exclusive("rho", "returns")); err != nil {
		return spec, fmt.Errorf("%w, since nonlinear shrinkage has no single rho", err)
	}
	if spec.HalfLife > 0 && !slices.ContainsFunc(f.Estimators, func(e fit.Estimator) bool { return e.TakesHalfLife }) {
		return spec, diag.Usagef("--half-life belongs to nonlinear shrinkage; " +
			"add --nonlinear (in score, --estimator nonlinear), or drop it")
	}
	takesRho := func(e fit.Estimator) bool { return e.TakesRho }
	if spec.Rho.Given() && !slices.ContainsFunc(f.Estimators, takesRho) {
		return spec, diag.Usagef("--rho belongs to the estimator %s; add that to --estimator, or drop --rho", words.Or(fit.EstimatorNames(takesRho)))
	}
	oracle := false
	for _, estimator := range slices.Backward(f.Estimators) { // Going backward leaves the first one in spec.
		spec.Estimator = estimator
		if err := spec.Check(); err != nil {
			return spec, err
		}
		oracle = oracle || spec.NeedsTruth()
	}
	switch {
	case oracle && f.truthFile == "":
		return spec, diag.Usagef("an oracle needs the true covariance; give --truth FILE, such as simulate --truth writes")
	case !oracle && f.truthFile != "":
		return spec, diag.Usagef("only an oracle uses --truth; choose one, or drop the flag")
	}
	return spec, nil
}

// withTruth returns the spec with the matrix of --truth, for the features of schema.
func (f *Flags) withTruth(c *cli.Context, spec fit.Spec, schema matio.Schema) (fit.Spec, error) {
	if f.truthFile == "" {
		return spec, nil
	}
	truth, err := c.Files.ReadMatrixFor(f.truthFile, schema)
	spec.Truth = truth
	return spec, err
}
