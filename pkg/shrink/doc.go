// Package shrink estimates a covariance matrix from few, heavy-tailed rows, by
// the method of Chen, Wiesel and Hero ("Robust shrinkage estimation of
// high-dimensional covariance matrices", 2011): Tyler's estimator, shrunk toward
// the identity by a closed-form coefficient ρ.
//
// Data are n rows xᵢ of p features. They are taken to have zero mean unless
// [Options] gives a centre, and sᵢ = xᵢ/‖xᵢ‖. Every linear estimate has the form
//
//	Σ = (1−α)W + αI,   W = p Σ wᵢsᵢsᵢᵀ / Σ wᵢ,
//
// so its trace is p; the estimators differ in the weights w and in α. [Tyler] is
// the paper's, [Rho] its coefficient, and [Rounds] the same fit over rows that
// are never in memory at once. [Sample], [LedoitWolf], [OAS], [GaussianOracle]
// and [Oracle] are the estimators that the paper compares it with. [Nonlinear]
// shrinks each eigenvalue by its own amount.
//
// Functions neither change nor keep the matrices that they are given, unless
// they say so. They use all of runtime.GOMAXPROCS(0), and their results do not
// depend on it.
package shrink

import "errors"

// These are the ways in which a fit fails. The errors returned wrap them with
// details, so test for them with [errors.Is].
var (
	// ErrNoRows means that every row is zero, after centring.
	ErrNoRows = errors.New("every row is zero, so there is no direction to estimate")
	// ErrNotFinite means that the data hold a NaN or an infinity, or overflow
	// when centred and scaled.
	ErrNotFinite = errors.New("a row is not finite")
	// ErrNoSolution means that Tyler's estimator does not exist at ρ = 0.
	ErrNoSolution = errors.New("no solution exists at rho = 0")
	// ErrNoConvergence means that Options.MaxIter was reached.
	ErrNoConvergence = errors.New("no convergence")
	// ErrSingular means that a matrix has no inverse.
	ErrSingular = errors.New("the covariance is singular")
)
