// Package fit estimates a covariance from rows, as a Spec says. The rows may be in
// memory, read in passes, or spread over shards. It prints nothing: its notes and
// errors are values.
package fit

import (
	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/pkg/shrink"
)

// A Spec says how to fit. It is passed by value, so no fit can change another's.
type Spec struct {
	Estimator Estimator
	Rho       Rho
	// Centering and Scaling are empty if the user has not chosen them.
	Centering shrink.Centering
	Scaling   shrink.Scaling
	// Trim is the fraction of the rows, those that score highest under a first
	// fit, that a second fit leaves out.
	Trim float64
	// Partial says that a NaN is a missing cell, and HalfLife is that of shrink.Options.
	Partial  bool
	HalfLife float64
	// Complex says that each two features are the parts of a complex one.
	Complex bool
	// Truth is the true covariance, for the oracles.
	Truth mat.Symmetric
	// Tol and MaxIter are those of shrink.Options.
	Tol     float64
	MaxIter int
}

// Centers reports whether the fit finds a centre.
func (s Spec) Centers() bool { return s.Centering != "" && s.Centering != shrink.CenterNone }

// Scales reports whether the fit finds a scale.
func (s Spec) Scales() bool { return s.Scaling != "" && s.Scaling != shrink.ScaleNone }

// Features returns the number of features that so many real columns hold.
func (s Spec) Features(columns int) int {
	if s.Complex {
		return columns / 2
	}
	return columns
}

// NeedsTruth reports whether the estimator or the rule for ρ is an oracle.
func (s Spec) NeedsTruth() bool { return s.Estimator.NeedsTruth || s.Rho.NeedsTruth }

// Check returns a usage error for choices that cannot work together.
func (s Spec) Check() error {
	switch {
	case s.NeedsTruth() && s.Scales():
		return diag.Usagef("an oracle's true covariance is in the data's own units; drop --scale or --standardize")
	case s.Estimator.NeedsNu && s.Centers():
		return diag.Usagef("%s divides rows of zero mean by their _nu; drop --center or --standardize", s.Estimator.Name)
	case s.Complex && (s.Centering == shrink.CenterMedian || s.Scaling == shrink.ScaleMAD):
		return diag.Usagef("complex numbers have no order, so --center median, --scale mad and --standardize have no " +
			"meaning for them; use --center mean or spatial, and --scale rms")
	case s.Partial && !s.Estimator.TakesGaps:
		return needsFullRows("the estimator " + s.Estimator.Name)
	case s.Partial && s.Estimator.TakesRho && s.Rho.NeedsAllRows:
		return needsFullRows("the " + s.Rho.Name + " rule for rho")
	case s.Partial && s.centerNeedsRows():
		return needsFullRows("--center " + string(s.Centering))
	}
	return nil
}

func needsFullRows(choice string) error {
	return diag.Usagef("%s needs full rows, so it does not go with --na partial; choose another, or use --na drop or ffill", choice)
}

// centerNeedsRows reports whether the centre cannot be found one column at a time.
func (s Spec) centerNeedsRows() bool {
	return s.Centering == shrink.CenterSpatial || s.Centering == shrink.CenterJoint
}

// NeedsAllRows names the choice, if there is one, that rules out a fit in passes
// or over shards.
func (s Spec) NeedsAllRows() string {
	switch {
	case !s.Estimator.InPasses:
		return "the estimator " + s.Estimator.Name
	case s.Trim > 0:
		return "--trim"
	case s.Estimator.TakesRho && s.Rho.NeedsAllRows:
		return "the " + s.Rho.Name + " rule for rho"
	case s.centerNeedsRows():
		return "--center " + string(s.Centering)
	}
	return ""
}

// Options returns the solver's options, before a centre and a scale are found.
func (s Spec) Options() shrink.Options {
	opts := shrink.Options{Rho: s.Rho.rule, Tol: s.Tol, MaxIter: s.MaxIter, Partial: s.Partial, HalfLife: s.HalfLife, Complex: s.Complex}
	if s.Estimator.Unshrunk {
		opts.Rho = shrink.FixedRho(0)
	} else if s.Rho.NeedsTruth {
		opts.Rho = shrink.OracleRho(s.Truth)
	}
	return opts
}
