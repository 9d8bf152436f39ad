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
	// norm measures a change of the point on the scale of size.
	norm func(change []float64) float64
}

func newStep(n int) *step {
	return &step{plain: make([]float64, n), fast: make([]float64, n), residual: make([]float64, n)}
}

// A solver drives every iteration of this package. It takes fast steps, with
// Anderson mixing. Nothing guarantees those, and their residual need not fall at
// every step; so only when they break down, or stall for a while, it goes back
// to the best point and takes a run of plain steps, each run twice as long as
// the last.
//
// The usual cause of a stall is a long, even slope, as when many rows are equal.
// So the first few runs gather momentum; later ones, without it, must converge.
type solver struct {
	point      []float64 // where to evaluate next, or the result
	converged  bool
	iterations int

	opts      Options
	mixer     mixer
	guessed   bool       // point is not a plain step from the one before
	fallback  []float64  // the plain step from the best point, or from the last of a run
	best      float64    // that point's size
	sinceBest int        // iterations since
	recent    [2]float64 // the sizes of the last two fast steps, latest first
	retreats  int
	runLeft   int
	heading   []float64 // the sum of the residuals since the momentum was zero
}

const (
	patience     = 12
	rounding     = 1e-14 // a residual that cannot be told from zero
	momentumRuns = 7     // at ρ = 0, needing more shows that Σ is on its way to a singular matrix
)

func newSolver(start []float64, opts Options) *solver {
	return &solver{point: start, opts: opts, best: math.Inf(1)}
}

// advance moves to the next point.
func (s *solver) advance(at *step) error {
	if math.IsNaN(at.size) || math.IsInf(at.size, 0) {
		return s.retreat()
	}
	running := s.runLeft > 0
	if running && at.size > s.opts.Tol {
		s.takePlainStep(at)
	}
	s.sinceBest++
	if at.size < 0.9*s.best || running {
		s.best, s.sinceBest = at.size, 0
		s.fallback = append(s.fallback[:0], at.plain...)
	}
	switch {
	case running && at.size > s.opts.Tol:
	case s.sinceBest <= patience:
		s.takeFastStep(at)
	case s.best <= max(10*s.opts.Tol, 100*rounding) && !s.opts.Rho.unshrunk():
		copy(s.point, s.fallback) // rounding allows no better
		s.converged = true
	default:
		return s.retreat()
	}
	return s.count()
}

func (s *solver) takePlainStep(at *step) {
	s.runLeft--
	copy(s.point, at.plain)
	s.guessed = s.retreats <= momentumRuns && s.heading != nil && floats.Dot(s.heading, at.residual) > 0
	if !s.guessed {
		s.heading = append(s.heading[:0], at.residual...)
		return
	}
	floats.Add(s.heading, at.residual)
	floats.Scale(2, s.point)
	floats.Sub(s.point, s.fallback)
}

func (s *solver) takeFastStep(at *step) {
	s.guessed, s.runLeft = true, 0
	next := s.mixer.mix(at.fast, at.residual)

	// The new point is nearer than the old by about the recent rate. The mixed
	// move counts too: a small residual alone can hide a long way to go, and it
	// takes a few steps to tell.
	rate := min(1, max(0.02, 2*at.size/s.recent[0], 2*s.recent[0]/s.recent[1]))
	s.recent = [2]float64{at.size, s.recent[0]}
	if s.converged = at.size <= rounding; !s.converged && s.mixer.depth() >= 2 && at.size*rate <= s.opts.Tol {
		floats.Sub(s.point, next)
		s.converged = at.norm(s.point)*rate <= s.opts.Tol
	}
	if at.size <= rounding {
		next = at.plain
	}
	copy(s.point, next)
}

// retreat leaves a point at which Σ is singular, or from which fast steps lead nowhere.
func (s *solver) retreat() error {
	s.retreats++
	switch unshrunk := s.opts.Rho.unshrunk(); {
	case unshrunk && (!s.guessed || s.retreats > momentumRuns):
		return errSubspace
	case !s.guessed:
		return fmt.Errorf("%w to working precision: rho is too small for these rows", ErrSingular)
	}
	s.mixer, s.heading = mixer{}, nil
	s.guessed, s.runLeft = false, 2<<min(s.retreats, 28)
	copy(s.point, s.fallback)
	return s.count()
}

func (s *solver) count() error {
	s.iterations++
	if s.opts.Progress != nil {
		s.opts.Progress(s.iterations)
	}
	if !s.converged && s.iterations >= s.opts.MaxIter {
		return fmt.Errorf("%w by iteration %d: the residual is %.2g, against a tolerance of %.2g", ErrNoConvergence, s.iterations, s.best, s.opts.Tol)
	}
	return nil
}
