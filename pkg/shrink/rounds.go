package shrink

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/tylerkit/tylerkit/internal/base/linalg"
)

// Rounds computes the [Tyler] estimate of rows that are never all in memory. Each
// iteration, or round, is a sum over the rows: the caller adds every row to a
// [Sum] from NewSum, in any pieces and on any machines, and gives the total to
// Advance. The state is about ten p×p matrices, whatever the number of rows.
//
// It takes few rounds when n is many times p. It cannot use [LedoitWolfRho], and
// at ρ = 0 it needs columns that are neither nearly dependent nor 1e5 apart in
// scale; where the solution is not unique, it returns one.
type Rounds struct {
	p      int
	field  field   // of the rows that are added
	rule   Rule    // resolved after the first round
	solver *solver // its point is the lower triangle of Σ
	rows   int     // the number summed in the first round

	sigma   linalg.Matrix // holds the Cholesky factor of the solver's point
	factor  linalg.Factor
	step    *step
	squares [2]linalg.Matrix // scratch
	// Only a fit in memory has rough rounds, so they are no part of the stored state.
	rough   roughness
	current func() *Covariance // the solver's point, for filling missing cells
}

// NewRounds starts a fit of p features from Σ = I. It fails if p is less than 1,
// if the options are not valid, or if the rule is [LedoitWolfRho].
func NewRounds(p int, opts Options) (*Rounds, error) {
	if p < 1 {
		return nil, errors.New("a fit needs at least one feature")
	}
	opts, err := opts.withDefaults(p)
	if err != nil {
		return nil, err
	}
	if opts.Rho.kind == ledoitWolfRule {
		return nil, errors.New("the Ledoit-Wolf rule for rho needs all rows at once")
	}
	return newRounds(p, opts), nil
}

func newRounds(p int, opts Options) *Rounds {
	opts.Center, opts.Scale = slices.Clone(opts.Center), slices.Clone(opts.Scale)
	r := &Rounds{p: p, field: opts.field(), rule: opts.Rho, sigma: linalg.NewMatrix(p, p)}
	r.solver = newSolver(make([]float64, p*(p+1)/2), opts)
	r.sigma.ScaleAndShift(1, 1)
	r.sigma.Pack(r.solver.point)
	r.current = sync.OnceValue(func() *Covariance { return identityCovariance(p) })
	return r
}

// Round returns the number of rounds that are finished. Sums belong to one round.
func (r *Rounds) Round() int { return r.solver.iterations }

// atIdentity reports whether Σ is still I, so that rows need no solve with it.
func (r *Rounds) atIdentity() bool { return r.Round() == 0 }

// tryRough makes the coming round a rough one, if the solver and Σ allow it.
func (r *Rounds) tryRough() {
	r.rough.solver, r.rough.used = r.solver, false
	if r.rough.allowed(r.p) {
		r.squares[0].Unpack(r.solver.point)
		r.rough.factorize(r.squares[0])
	}
}

// lengths sets q to yᵀΣ⁻¹y for the rows of y.
func (r *Rounds) lengths(q []float64, y linalg.Matrix) {
	if r.atIdentity() {
		y.SquaredLengths(q)
		return
	}
	fill := func(block linalg.Block) { block.SetRows(nil, y) }
	if r.rough.used {
		r.rough.factor.Lengths(q, fill)
	}
	if !r.rough.used || slices.ContainsFunc(q, linalg.OutsideRoughRange) {
		r.factor.Lengths(q, fill)
	}
}

// Rho returns the ρ that the rule gives, from the sum of the first round. It
// reports false for the calibrated rule, whose ρ comes with the estimate.
func (r *Rounds) Rho(first *Sum) (rho float64, known bool, err error) {
	m, err := first.unweightedMoments()
	if err != nil || r.rule.kind == calibratedRule {
		return 0, false, err
	}
	return r.rule.resolve(m).value, true, nil
}

// Advance ends a round, given the sum over all rows, which it overwrites. It
// returns the estimate once the fit has converged, and nil before that. It fails
// as [Tyler] does, and also if the sum belongs to another fit or round, or has
// another number of rows than the first round's.
func (r *Rounds) Advance(sum *Sum) (*Estimate, error) {
	estimate, err := r.advance(sum)
	if estimate != nil && r.rule.mayHaveNoSolution(r.p) {
		if err := checkWithoutRows(estimate.matrix, r.sigma); err != nil {
			return nil, err
		}
	}
	return estimate, err
}

func (r *Rounds) advance(sum *Sum) (*Estimate, error) {
	m, err := r.accept(sum)
	if err != nil {
		return nil, err
	}
	if r.atIdentity() {
		equal, err := sum.unweightedMoments()
		if err != nil {
			return nil, err
		}
		r.rule = r.rule.resolve(equal)
	}
	shrunk := sum.shrinkage(r.rule, m)
	sum.matrix.ScaleAndShift(shrunk.beta, shrunk.alpha)
	if r.rough.spoiled(sum.matrix) {
		return nil, nil // The round is repeated in float64.
	}

	if r.step == nil {
		r.step = newStep(len(r.solver.point))
		r.step.norm = r.whiten
	}
	sum.matrix.Pack(r.step.plain)
	floats.SubTo(r.step.residual, r.step.plain, r.solver.point)
	r.step.size = r.whiten(r.step.residual)
	r.step.shown, r.step.rough = shrunk.shownError(), r.rough.used
	r.findFastStep(sum.matrix, shrunk.alpha)
	if err := r.solver.advance(r.step); err != nil {
		return nil, err
	}

	if err := r.keepPositiveDefinite(); err != nil {
		return nil, err
	}
	if !r.solver.converged {
		return nil, nil
	}
	matrix := linalg.NewMatrix(r.p, r.p)
	matrix.Unpack(r.solver.point)
	covariance := &Covariance{p: r.p, standardizer: r.solver.opts.standardizer(), matrix: matrix}
	estimate := shrunk.estimate(covariance, sum.rows, r.Round())
	if r.field == complexRows {
		estimate.countComplexRows()
	}
	return estimate, nil
}

// findFastStep goes past the plain step P, which it overwrites. For elliptical rows, P keeps
// the fraction 2(1−α)/(p+2) of the error of Σ, and going on by about c = 2(1−α)/p of the
// step removes that. (1−c)P + cPΣ⁻¹P does so, and stays positive definite. After three
// rounds the mixer has seen how these rows behave, which is better than a model of them.
func (r *Rounds) findFastStep(plain linalg.Matrix, alpha float64) {
	p, fast := float64(r.p), r.step.fast
	c := min(1, 2*(1-alpha)/p)
	if r.Round() >= 3 {
		copy(fast, r.step.plain)
		// A plain step keeps about c of the error. The stopping rule has room for a factor of three.
		r.step.leastRate = c / 3
		return
	}
	if plain.Mirror(); !r.atIdentity() {
		r.factor.SolveAll(plain)
	}
	square := r.squares[0]
	linalg.Gram(square, plain)
	square.Pack(fast)
	// P may differ from Σ in scale, which is no part of the error: m is tr Σ⁻¹P/p.
	m := 1.0
	for i := range r.p {
		m += r.step.residual[i*(i+3)/2] / p
	}
	floats.Scale(c/m, fast)
	floats.AddScaled(fast, 1-c, r.step.plain)
	floats.Scale(p/(c/m*square.Trace()+(1-c)*p), fast)
}

// accept checks that a sum can end this round.
func (r *Rounds) accept(sum *Sum) (moments, error) {
	if r.atIdentity() {
		r.rows = sum.rows
	}
	switch {
	case r.solver.converged:
		return moments{}, errors.New("the fit has already converged")
	case sum.rounds != r || sum.round != r.Round():
		return moments{}, errors.New("the sum belongs to another fit or round")
	case sum.rows != r.rows:
		return moments{}, fmt.Errorf("round %d summed %d rows, and the first %d: the data changed during the fit",
			r.Round()+1, sum.rows, r.rows)
	}
	m, err := sum.moments()
	if err == nil && r.rule.mayHaveNoSolution(r.p) {
		err = needMoreRowsThanFeatures(int(m.n), r.p, m.field)
	}
	return m, err
}

// keepPositiveDefinite factorises the new point. Anderson mixing can overshoot to
// a matrix that is not positive definite. The point is then moved back toward
// the plain step, which needs no further pass over the rows.
func (r *Rounds) keepPositiveDefinite() error {
	if r.factorizePoint() {
		return nil
	}
	s := r.solver
	s.converged = false
	halve := func() bool {
		floats.Add(s.point, r.step.plain)
		floats.Scale(0.5, s.point)
		return r.factorizePoint()
	}
	for tries := 0; s.extrapolated && tries < 8; tries++ {
		if halve() {
			if halve() { // once more, so that Σ is not nearly singular
				return nil
			}
			break
		}
	}
	for {
		s.iterations-- // backtrack counts an iteration, but no round has passed
		if err := s.backtrack(); err != nil || r.factorizePoint() {
			return err
		}
	}
}

func (r *Rounds) factorizePoint() bool {
	r.sigma.Unpack(r.solver.point)
	r.current = sync.OnceValue(func() *Covariance { return fromFactor(&r.factor) })
	return factorize(&r.factor, r.sigma, r.rule.unshrunk())
}

// whiten replaces the packed change D of Σ = LLᵀ by L⁻¹DL⁻ᵀ, and returns its norm
// relative to I. Small variances count as much as large ones in that measure,
// as they do in a score.
func (r *Rounds) whiten(change []float64) float64 {
	if r.squares[0].Data == nil {
		r.squares = [2]linalg.Matrix{linalg.NewMatrix(r.p, r.p), linalg.NewMatrix(r.p, r.p)}
	}
	half, whole := r.squares[0], r.squares[1]
	if r.atIdentity() {
		whole.Unpack(change)
		return math.Sqrt(whole.SquaredNorm() / float64(r.p))
	}
	half.Unpack(change)
	half.Mirror()
	r.factor.SolveAll(half)
	linalg.Transpose(whole, half)
	r.factor.SolveAll(whole)
	whole.Pack(change)
	return math.Sqrt(whole.SquaredNorm() / float64(r.p))
}
