// Package fit joins the command frame to the estimators, for the commands that
// fit: their common flags, fits in memory or in passes, and notes and remedies.
package fit

import (
	"errors"
	"math"
	"strconv"

	"github.com/tylerkit/tylerkit/internal/command"
	"github.com/tylerkit/tylerkit/internal/detect"
	"github.com/tylerkit/tylerkit/pkg/shrink"
)

// Flags hold the values of the flags that shape a fit. A command lists the
// groups of them that it takes.
type Flags struct {
	detect.Recipe
	// Rule is a name from RuleNames or a number; empty leaves ρ to _rho or the paper.
	Rule string

	standardize bool
	truthFile   string
	memory      command.Size
}

// RuleNames are the rules for ρ.
var RuleNames = []string{"paper", "calibrated", "lw", "oracle"}

// Frame returns the flags for the centre and the scale.
func (f *Flags) Frame() []command.Flag {
	return []command.Flag{
		command.Choice(&f.Centering, "center KIND", "subtract a centre: none, median, mean, spatial or joint", "none", "median", "mean", "spatial", "joint"),
		command.Choice(&f.Scaling, "scale KIND", "divide each feature by its spread: none or mad", "none", "mad"),
		command.Switch(&f.standardize, "standardize", "short for --center median --scale mad"),
	}
}

// Solver returns the flags for ρ and the iteration.
func (f *Flags) Solver() []command.Flag {
	return []command.Flag{
		command.Func("rho RHO", "0 to 1, or paper, calibrated, lw or oracle", f.setRule).WithChoices(RuleNames...).WithDefault("_rho, else paper"),
		f.TruthFlag(),
		command.Share(&f.Tol, "tol TOL", "stop this near the fixed point").WithDefault("1e-8"),
		command.Int(&f.MaxIter, "max-iter N", "give up after N iterations", 1).WithDefault("1000"),
	}
}

// TruthFlag returns the flag for the oracles' covariance.
func (f *Flags) TruthFlag() command.Flag {
	return command.String(&f.truthFile, "truth FILE", "the true covariance, for an oracle")
}

// MemoryFlag returns the flag past which rows are read in passes.
func (f *Flags) MemoryFlag() command.Flag {
	return command.Func("memory SIZE", "past SIZE, such as 2GB, read the rows in passes", f.memory.Set).WithDefault("80% of what is free")
}

func (f *Flags) setRule(text string) error {
	f.Rule = text
	if _, ok := f.rule(); !ok && text != "oracle" || text == "" {
		return errors.New("give a number from 0 to 1, or paper, calibrated, lw or oracle")
	}
	return nil
}

// rule returns the rule that Rule names, if it can be had.
func (f *Flags) rule() (shrink.Rule, bool) {
	switch f.Rule {
	case "", "paper":
		return shrink.Rule{}, true
	case "calibrated":
		return shrink.CalibratedRho(), true
	case "lw":
		return shrink.LedoitWolfRho(), true
	case "oracle":
		if f.Truth == nil {
			return shrink.Rule{}, false
		}
		return shrink.OracleRho(f.Truth), true
	}
	rho, err := strconv.ParseFloat(f.Rule, 64)
	return shrink.FixedRho(math.Abs(rho)), err == nil && 0 <= rho && rho <= 1 // -0 is 0
}

// settle checks the flags against each other.
func (f *Flags) settle(c *command.Context) error {
	if f.standardize && !c.Given("center") {
		f.Centering = shrink.CenterMedian
	}
	if f.standardize && !c.Given("scale") {
		f.Scaling = shrink.ScaleMAD
	}
	oracle := f.Rule == "oracle" || f.Estimator == detect.Oracle || f.Estimator == detect.GaussianOracle
	switch {
	case oracle && f.truthFile == "":
		return command.Usagef("an oracle needs the true covariance; give --truth FILE, such as simulate --truth writes")
	case oracle && f.Scales():
		return command.Usagef("an oracle's true covariance is in the data's own units; drop --scale or --standardize")
	case !oracle && f.truthFile != "":
		return command.Usagef("only an oracle uses --truth; choose one, or drop the flag")
	}
	return nil
}

// budget returns the bytes that a fit may use.
func (f *Flags) budget() int64 {
	if f.memory > 0 {
		return int64(f.memory)
	}
	return command.AvailableMemory() / 10 * 8
}

// rowLimit is the share of the budget that rows may take; reading them takes more.
func (f *Flags) rowLimit() int64 { return f.budget() / 10 * 6 }
