package shrink

import "github.com/tylerkit/tylerkit/internal/base/linalg"

// A roughness decides which steps of an iteration are taken in float32, and holds
// their factor of Σ. With no solver, every step is exact.
type roughness struct {
	solver *solver
	factor linalg.RoughFactor
	noise  float64 // the relative error of a solve with the latest factor
	used   bool    // the current step is rough
}

// startStep chooses the precision of the next sum. The first sum gives ρ, so it is exact.
func (r *roughness) startStep(p int) {
	r.used = r.allowed(p) && r.solver.iterations > 0
}

func (r *roughness) allowed(p int) bool {
	return r.solver != nil && linalg.HasRough(p) && r.solver.allowsRough(r.noise)
}

// factorize leaves sigma as it is, and reports whether the rough factor is good enough for this step.
func (r *roughness) factorize(sigma linalg.Matrix) bool {
	if !r.allowed(sigma.Cols) {
		return false
	}
	r.noise = r.factor.Factorize(sigma)
	good := r.allowed(sigma.Cols)
	r.used = r.used || good
	return good
}

// spoiled reports whether a rough step has made a Σ whose smallest eigenvalues are lost in
// its rounding, so that it may not even be positive definite. That ends the rough steps.
func (r *roughness) spoiled(sigma linalg.Matrix) bool {
	if !r.used || r.factor.Factorize(sigma) < 1/float64(sigma.Cols) {
		return false
	}
	r.solver.expected = 0
	return true
}

// sum is syrk.Sum, in the precision of the current step.
func (r *roughness) sum(syrk *linalg.Syrk, c linalg.Matrix, n int, fill linalg.Fill) {
	if r.used {
		syrk.RoughSum(c, n, fill)
	} else {
		syrk.Sum(c, n, fill)
	}
}
