package shrink

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tylerkit/tylerkit/internal/base/order"
)

// iterateWeights finds the fixed point with u = log w as the state, where wᵢ
// stands for 1/qᵢ.
//
// The paper's step adds f = −log q − u. It is slow when rows have a large
// leverage hᵢ = βwᵢqᵢ, since raising a weight lowers the row's own qᵢ in turn.
// The fast step corrects for that feedback. All hᵢ are equal at the fixed point,
// so with zᵢ = log((1−hᵢ)/hᵢ) it adds mean(f) + z − mean(z).
func iterateWeights(rows *unitRows, opts Options) (*Estimate, error) {
	n := rows.count()
	scatter := newScatter(rows, rows.wide())
	solver := newSolver(make([]float64, n), opts)
	rough := &roughness{solver: solver}
	if dense, ok := scatter.(*denseScatter); ok {
		dense.rough = rough
	}
	rule := opts.Rho
	w, h, complement := make([]float64, n), make([]float64, n), make([]float64, n)
	s := newStep(n)
	for {
		u := solver.point
		for i := range w {
			w[i] = math.Exp(u[i])
		}
		shrunk := rule.shrinkage(scatter.weigh(w))
		rule = shrunk.rule
		if solver.converged {
			return shrunk.estimate(scatter.covariance(shrunk.alpha), rows.Rows, solver.iterations), nil
		}

		alpha, beta, f, z := shrunk.alpha, shrunk.beta, s.plain, s.residual
		sensitivity := 1.0
		switch {
		case alpha > 1-1e-10: // Σ is I, so every qᵢ is 1, and the leverages are lost in rounding
			floats.ScaleTo(f, -1, u)
			copy(z, f)
		case scatter.leverages(alpha, h, complement):
			for i := range f {
				f[i] = math.Log(beta / h[i])
				z[i] = math.Log(max(complement[i], 0x1p-53) / h[i])
			}
			floats.AddConst(order.Mean(f)-order.Mean(z), z)
			// The weights move Σ by no more than Σhᵢ, which is nβ at the fixed point.
			sensitivity = min(1, max(order.Sum(h), beta*float64(n)))
		default:
			if err := solver.backtrack(); err != nil {
				return nil, err
			}
			continue
		}
		floats.Add(s.plain, u)
		floats.AddTo(s.fast, u, z)
		s.norm = func(change []float64) float64 { return sensitivity * math.Sqrt(squaredLength(change)/float64(n)) }
		s.size, s.shown, s.rough = s.norm(z), shrunk.shownError(), rough.used
		if err := solver.advance(s); err != nil {
			return nil, err
		}
	}
}
