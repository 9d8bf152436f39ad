package shrink

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Sample returns S = XᵀX/n, scaled to trace p. With fewer rows than features, or
// dependent columns, it is singular: Matrix works, and what needs its inverse
// returns [ErrSingular].
func Sample(x mat.Matrix, opts Options) (*Estimate, error) {
	return shrunkSample(x, opts, func(moments, Options) float64 { return 0 })
}

// LedoitWolf returns (1−r)S + r(tr S/p)I, scaled to trace p, at the r of Ledoit
// and Wolf (2004).
func LedoitWolf(x mat.Matrix, opts Options) (*Estimate, error) {
	return shrunkSample(x, opts, func(m moments, _ Options) float64 { return ledoitWolfWeight(m) })
}

// ledoitWolfWeight is the variance of S over its squared distance from the target.
func ledoitWolfWeight(m moments) float64 {
	t := m.traceSquare()
	return clampedRatio(m.p*m.p*m.concentration()-t/m.n, t-m.p)
}

// OAS returns the estimate of [LedoitWolf] at the oracle-approximating r for Gaussian rows,
//
//	r = min(1, [(1−2/p)tr S² + tr²S] / [(n+1−2/p)(tr S² − tr²S/p)]).
//
// scikit-learn leaves out the terms in 2/p. For complex rows, −1/p takes the place of
// 1−2/p, here and in [GaussianOracle].
func OAS(x mat.Matrix, opts Options) (*Estimate, error) {
	return shrunkSample(x, opts, func(m moments, _ Options) float64 {
		n, p, t := m.n, m.p, m.traceSquare()
		return clampedRatio(m.kappa()*t+p*p, (n+m.kappa())*(t-p))
	})
}

// GaussianOracle returns the estimate of [LedoitWolf] at the best r for Gaussian
// rows of the true covariance Σ,
//
//	r = [(1−2/p)tr Σ² + tr²Σ] / [(n+1−2/p)tr Σ² + (1−n/p)tr²Σ].
func GaussianOracle(x mat.Matrix, truth mat.Symmetric, opts Options) (*Estimate, error) {
	opts.Rho = OracleRho(truth)
	return shrunkSample(x, opts, func(m moments, checked Options) float64 {
		n, p, t := m.n, m.p, m.traceSquareOf(checked.Rho.value)
		return clampedRatio(m.kappa()*t+p*p, (n+m.kappa())*t+(1-n/p)*p*p)
	})
}

// clampedRatio returns part/whole, kept within [0, 1].
func clampedRatio(part, whole float64) float64 {
	if whole <= 0 {
		return 1
	}
	return min(1, max(0, part/whole))
}

// A sampleScatter is S, as the unit rows weighted by their squared lengths.
type sampleScatter struct {
	scatter
	rows    *unitRows
	moments moments // zero rows count in its n
	longest float64 // the log of the longest row's length; that row has the weight 1
}

func newSampleScatter(data table) (*sampleScatter, error) {
	rows, err := data.unitRows()
	if err != nil {
		return nil, err
	}
	w := make([]float64, rows.count())
	for i, scale := range rows.scales {
		w[i] = scale.logLength()
	}
	longest := rows.scales[floats.MaxIdx(w)]
	for i, scale := range rows.scales {
		ratio := longest.factor / scale.factor * (longest.power / scale.power)
		w[i] = ratio * ratio
	}
	scatter := newScatter(rows, rows.count() < rows.Cols)
	s := &sampleScatter{scatter: scatter, rows: rows, longest: longest.logLength()}
	s.moments = s.weigh(w)
	s.moments.n = float64(data.Rows)
	return s, nil
}

func shrunkSample(x mat.Matrix, opts Options, identityWeight func(moments, Options) float64) (*Estimate, error) {
	data, opts, err := prepare(x, opts)
	if err != nil {
		return nil, err
	}
	return fitEmbedded(data, opts, func(data table, opts Options) (*Estimate, error) {
		return shrinkSample(data, func(m moments) float64 { return identityWeight(m.native(), opts) })
	})
}

func shrinkSample(data table, identityWeight func(moments) float64) (*Estimate, error) {
	s, err := newSampleScatter(data)
	if err != nil {
		return nil, err
	}
	m, n := s.moments, s.rows.count()
	r, variance := identityWeight(m), math.Exp(2*s.longest)*m.sum/(m.n*m.p)
	e := &Estimate{Rho: r, Rows: data.Rows, ZeroRows: data.Rows - n, variance: variance}
	if variance > 0 {
		e.leveragePerScore = (1 - r) / (m.n * variance)
	}

	dense, hasFullRank := s.scatter.(*denseScatter)
	switch {
	case r > 1e-12:
		e.Covariance = s.covariance(r)
	case !hasFullRank:
		e.Covariance = s.covariance(0)
		e.singular = fmt.Errorf("%w: there are fewer rows (%d) than features (%d)",
			ErrSingular, n/data.field.rowsEach(), data.Cols/data.field.rowsEach())
	default:
		basis, err := weightedRoot(dense, r/m.scatterScale(r))
		if err == nil {
			e.Covariance, e.Condition = fromRoot(basis.Matrix, data.standardizer), basis.condition
			break
		}
		dense.weigh(dense.w)
		e.Covariance = dense.covariance(0)
		e.singular = fmt.Errorf("%w: %w", ErrSingular, err)
	}
	return e, nil
}
