package shrink

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
)

// A step is what one iteration found at the solver's point.
type step struct {
	plain    []float64 // the next point by a map that always converges
	fast     []float64 // the next point by one that usually does so sooner
	residual []float64 // zero at the fixed point; mixing makes it small
	size     float64   // of the residual, relative to the point
	rough    bool      // it was found in float32, so it cannot end the iteration
	// shown is the least fraction of the error that size may show, or 1 if the rate of convergence can be trusted.
	shown float64
	// leastRate is a floor for the rate of convergence, for a step that may gain less than those before it.
	leastRate float64
	// norm measures a change of the point on the scale of size.
	norm func(change []float64) float64
}

func newStep(n int) *step {
	return &step{shown: 1, plain: make([]float64, n), fast: make([]float64, n), residual: make([]float64, n)}
}

// A solver drives every fixed-point iteration of this package. It normally takes
// fast steps, with Anderson mixing. Those are not certain to converge, and their
// residual need not fall at every step. So when they break down, or stall for a
// while, it backtracks to the best point so far and takes a run of plain steps.
// Each such run is twice as long as the last.
//
// The usual cause of a stall is a long, even slope, as when many rows are equal.
// The first few runs therefore use momentum. Later runs do not, so they are
// certain to converge.
//
// While the point is far from the result, a step may be rough: found in float32,
// at twice the speed. Its error is that of a worse start, which the exact steps remove.
type solver struct {
	point      []float64 // where to evaluate next, or the result
	converged  bool
	iterations int

	opts           Options
	mixer          mixer
	extrapolated   bool       // point came from a fast step or momentum, not from a plain step
	fallback       []float64  // the plain step from the best point, or from the last of a run
	best           float64    // the size of the residual at that point
	sinceBest      int        // the iterations since that point
	recent         [2]float64 // the sizes of the last two fast steps, latest first
	backtracks     int
	plainStepsLeft int       // in the current run
	expected       float64   // the likely size of the next residual, or 0 once rough steps are over
	direction      []float64 // the sum of the residuals since the momentum was zero
}

const (
	// maxStalledSteps is how many fast steps may pass without a new best point.
	maxStalledSteps = 12
	// noiseFloor is the size of a residual that cannot be told from zero.
	noiseFloor = 1e-14
	// momentumRuns is how many runs of plain steps use momentum. At ρ = 0, a fit
	// that needs more is on its way to a singular matrix.
	momentumRuns = 7
)

func newSolver(start []float64, opts Options) *solver {
	return &solver{point: start, opts: opts, best: math.Inf(1), expected: 1}
}

// allowsRough reports whether the next step may be a rough one, given its relative error from rounding.
// Once it has said no, it always does. Without shrinkage no step is rough, since rounding must
// not decide whether there is a solution.
func (s *solver) allowsRough(noise float64) bool {
	mayBeLast := s.converged || s.expected <= 100*s.opts.Tol || s.iterations+2 >= s.opts.MaxIter
	if mayBeLast || s.expected <= 10*noise || s.opts.Rho.unshrunk() {
		s.expected = 0
	}
	return s.expected > 0
}

// expect predicts the size of the next residual. Slow progress may be due to noise, so it ends the rough steps.
func (s *solver) expect(at *step) {
	if s.expected == 0 || s.iterations >= 2 && at.size > s.recent[0]/2 {
		s.expected = 0
	} else {
		s.expected = at.size * s.rate(at) / 2
	}
}

// advance moves to the next point.
func (s *solver) advance(at *step) error {
	if math.IsNaN(at.size) || math.IsInf(at.size, 0) {
		return s.backtrack()
	}
	s.expect(at)
	inPlainRun := s.plainStepsLeft > 0
	if inPlainRun && at.size > s.opts.Tol {
		s.takePlainStep(at)
	}
	s.sinceBest++
	if at.size < 0.9*s.best || inPlainRun {
		if s.best, s.sinceBest = at.size, 0; at.rough {
			s.best = max(s.best, 100*s.opts.Tol) // In float32, a smaller residual may be an accident of rounding.
		}
		s.fallback = append(s.fallback[:0], at.plain...)
	}
	switch {
	case inPlainRun && at.size > s.opts.Tol:
	case s.sinceBest <= maxStalledSteps:
		s.takeFastStep(at)
	case s.best <= max(10*s.opts.Tol, 100*noiseFloor) && !s.opts.Rho.unshrunk():
		copy(s.point, s.fallback) // rounding allows no better
		s.converged = true
	default:
		return s.backtrack()
	}
	return s.endIteration()
}

// takePlainStep adds momentum for as long as the residuals keep their direction.
func (s *solver) takePlainStep(at *step) {
	s.plainStepsLeft--
	copy(s.point, at.plain)
	s.extrapolated = s.backtracks <= momentumRuns && s.direction != nil && floats.Dot(s.direction, at.residual) > 0
	if !s.extrapolated {
		s.direction = append(s.direction[:0], at.residual...)
		return
	}
	floats.Add(s.direction, at.residual)
	floats.Scale(2, s.point)
	floats.Sub(s.point, s.fallback)
}

// rate is twice the recent rate of convergence, for safety, and 1 until that is known. It is also 1
// in a long iteration, where a few good steps say little about the slowest part of the error.
func (s *solver) rate(at *step) float64 {
	if s.recent[1] == 0 || s.iterations >= 9 {
		return 1
	}
	return min(1, max(0.02, at.leastRate, 2*at.size/s.recent[0], 2*s.recent[0]/s.recent[1]))
}

func (s *solver) takeFastStep(at *step) {
	s.extrapolated, s.plainStepsLeft = true, 0
	next := s.mixer.mix(at.fast, at.residual)

	// The error of the new point is about that of the old one times the recent
	// rate of convergence. A small residual can hide a large error, so the mixed
	// step must be small too, and the mixer needs a few steps to judge that.
	rate := s.rate(at)
	s.recent = [2]float64{at.size, s.recent[0]}
	if s.converged = at.size <= noiseFloor; !s.converged && s.mixer.depth() >= 2 && at.size*rate <= s.opts.Tol {
		floats.Sub(s.point, next)
		s.converged = at.norm(s.point)*rate <= s.opts.Tol && !s.mayHideError(at)
	}
	s.converged = s.converged && !at.rough
	if at.size <= noiseFloor {
		next = at.plain
	}
	copy(s.point, next)
}

// mayHideError reports whether a part of the error that shrinks slowly, and so adds little to the
// residual, could still be large. If a recent step moved the point far and changed the residual
// little, there is such a part. It overwrites the point.
func (s *solver) mayHideError(at *step) bool {
	if at.shown < 1 && at.size > 10*s.opts.Tol*at.shown {
		return true
	}
	if s.opts.Rho.unshrunk() { // The solution need not be unique, so a long move shows no error.
		return false
	}
	residual := floats.Norm(at.residual, 2)
	for i, move := range s.mixer.points {
		copy(s.point, move)
		if at.norm(s.point)*residual > 2*s.opts.Tol*floats.Norm(s.mixer.residuals[i], 2) {
			return true
		}
	}
	return false
}

// backtrack leaves a point at which Σ is singular, or from which fast steps lead nowhere.
func (s *solver) backtrack() error {
	s.backtracks++
	s.expected = 0
	switch unshrunk := s.opts.Rho.unshrunk(); {
	case unshrunk && (!s.extrapolated || s.backtracks > momentumRuns):
		return errSubspace
	case !s.extrapolated:
		return fmt.Errorf("%w to working precision: rho is too small for these rows", ErrSingular)
	}
	s.mixer, s.direction = mixer{}, nil
	s.extrapolated, s.plainStepsLeft = false, 2<<min(s.backtracks, 28)
	copy(s.point, s.fallback)
	return s.endIteration()
}

// endIteration reports progress, and fails once the iteration limit is reached.
func (s *solver) endIteration() error {
	s.iterations++
	if s.opts.Progress != nil {
		s.opts.Progress(s.iterations)
	}
	if !s.converged && s.iterations >= s.opts.MaxIter {
		return fmt.Errorf("%w by iteration %d: the residual is %.2g, against a tolerance of %.2g",
			ErrNoConvergence, s.iterations, s.best, s.opts.Tol)
	}
	return nil
}
