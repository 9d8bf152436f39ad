package shrink

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/linalg"
	"github.com/tylerkit/tylerkit/internal/base/parallel"
)

// Scores returns yᵀΣ⁻¹y for each row x, where y = (x − Center)/Scale: the paper's
// test statistic. A score too large for a float64 is math.MaxFloat64. A row's
// score does not depend on the rows beside it. It fails with [ErrSingular] or
// [ErrNotFinite], or if x does not have p columns.
func (c *Covariance) Scores(x mat.Matrix) ([]float64, error) {
	data, err := c.table(x)
	if err != nil {
		return nil, err
	}
	scores := make([]float64, data.Rows)
	if err := c.quadratic(scores, data.load); err != nil {
		return nil, err
	}
	for i, score := range scores {
		if !(score <= math.MaxFloat64) {
			if row := data.Row(i); floats.HasNaN(row) || math.IsInf(floats.Norm(row, math.Inf(1)), 0) {
				return nil, fmt.Errorf("%w: row %d", ErrNotFinite, i+1)
			}
		}
		scores[i] = saturate(score)
	}
	return scores, nil
}

// saturate keeps a score within [0, math.MaxFloat64]. Overflow gives an infinity
// or a NaN, and both become the largest number.
func saturate(score float64) float64 {
	if score <= math.MaxFloat64 {
		return max(0, score)
	}
	return math.MaxFloat64
}

// Terms returns the terms yⱼ(Σ⁻¹y)ⱼ of each row's score, one for each feature.
// They add up to the score, and may be negative. It fails with [ErrSingular], or
// if x does not have p columns.
func (c *Covariance) Terms(x mat.Matrix) (*mat.Dense, error) {
	data, err := c.table(x)
	if err != nil {
		return nil, err
	}
	if _, err := c.factorization(); err != nil {
		return nil, err
	}
	terms := mat.NewDense(data.Rows, c.p, nil)
	size := c.blockRows(data.Rows)
	blocks, solved := newScratch(size, c.p), newScratch(size, c.p)
	parallel.Ranges(data.Rows, size, func(worker, lo, hi int) {
		y, solution := blocks.get(worker, hi-lo), solved.get(worker, hi-lo)
		for i := range y.Rows {
			data.load(y.Row(i), lo+i)
		}
		divisor := c.solve(solution, y)
		for i := range y.Rows {
			floats.Scale(1/divisor, floats.MulTo(terms.RawRowView(lo+i), y.Row(i), solution.Row(i)))
		}
	})
	return terms, nil
}

// Solve returns the inverse of Matrix times b, which must have p elements. It forms
// no p×p matrix that c does not already hold. It fails with [ErrSingular].
func (c *Covariance) Solve(b []float64) ([]float64, error) {
	if len(b) != c.p {
		return nil, sizeMismatch(c.p, len(b))
	}
	if _, err := c.factorization(); err != nil {
		return nil, err
	}
	y, solution, units := linalg.NewMatrix(1, c.p), linalg.NewMatrix(1, c.p), standardizer{scale: c.scale}
	units.apply(y.Row(0), b, 0)
	divisor, w := c.solve(solution, y), make([]float64, c.p)
	units.apply(w, solution.Row(0), 0)
	floats.Scale(1/divisor, w)
	return w, nil
}

// solve sets each row of solution to divisor·Σ⁻¹y. c must be factorised.
func (c *Covariance) solve(solution, y linalg.Matrix) (divisor float64) {
	if c.lowRank() {
		c.regress(solution, y)
		return c.ridge
	}
	linalg.Mul(solution, y, c.factorInverse())
	return 1
}

func (c *Covariance) table(x mat.Matrix) (table, error) {
	data, _, err := prepare(x, Options{})
	if err == nil && data.Cols != c.p {
		err = sizeMismatch(c.p, data.Cols)
	}
	data.standardizer = c.standardizer
	return data, err
}

func (c *Covariance) factorInverse() linalg.Matrix {
	c.inverseOnce.Do(func() { c.inverse = linalg.Inverse(c.factor) })
	return c.inverse
}

// blockRows keeps a block of very wide rows to a few megabytes.
func (c *Covariance) blockRows(n int) int {
	return min(linalg.ShareRows(n, c.p), max(8, 1<<19/c.p&^7))
}

// quadratic sets q[i] to yᵀΣ⁻¹y for the rows y that load gives.
func (c *Covariance) quadratic(q []float64, load func(y []float64, i int)) error {
	factor, err := c.factorization()
	if err != nil {
		return err
	}
	size := c.blockRows(len(q))
	blocks := newScratch(size, c.p)
	parallel.Ranges(len(q), size, func(worker, lo, hi int) {
		y := blocks.get(worker, hi-lo)
		for i := range y.Rows {
			load(y.Row(i), lo+i)
		}
		if c.lowRank() {
			c.lowRankQuadratic(q[lo:hi], y)
			return
		}
		factor.Solve(y)
		y.SquaredLengths(q[lo:hi])
	})
	return nil
}

// lowRankQuadratic uses Woodbury's identity: Σ⁻¹ = (I − BᵀK⁻¹B)/ridge.
func (c *Covariance) lowRankQuadratic(q []float64, y linalg.Matrix) {
	if c.ridge < 1e-7*float64(c.p) {
		// The difference below would cancel. This sum of squares does not, at twice the cost.
		residuals := linalg.NewMatrix(y.Rows, c.p)
		coefficients := c.regress(residuals, y)
		for i := range q {
			q[i] = squaredLength(residuals.Row(i))/c.ridge + squaredLength(coefficients.Row(i))
		}
		return
	}
	projections := c.project(y)
	c.factor.Solve(projections)
	for i := range q {
		q[i] = (squaredLength(y.Row(i)) - squaredLength(projections.Row(i))) / c.ridge
	}
}

// project returns By for each row y.
func (c *Covariance) project(y linalg.Matrix) linalg.Matrix {
	k := c.loadings.Rows
	columns, product := linalg.NewMatrix(c.p, y.Rows), linalg.NewMatrix(k, y.Rows)
	projections := linalg.NewMatrix(y.Rows, k)
	linalg.Transpose(columns, y)
	linalg.Mul(product, c.loadings, columns)
	linalg.Transpose(projections, product)
	return projections
}

// regress returns γ = K⁻¹By for each row y, and sets residuals to y − Bᵀγ,
// which is ridge·Σ⁻¹y.
func (c *Covariance) regress(residuals, y linalg.Matrix) (coefficients linalg.Matrix) {
	coefficients = linalg.NewMatrix(y.Rows, c.loadings.Rows)
	linalg.Mul(coefficients, c.project(y), c.factorInverse())
	linalg.Mul(residuals, coefficients, c.loadings)
	for i := range y.Rows {
		floats.SubTo(residuals.Row(i), y.Row(i), residuals.Row(i))
	}
	return coefficients
}
