package shrink

import (
	"errors"
	"fmt"
	"math"
	"sync"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/linalg"
)

// A Covariance is a centre and a matrix DΣD, held in a form that suits scoring.
// Σ describes the centred and scaled rows, and D is the diagonal matrix of
// Options.Scale. It is safe for concurrent use.
type Covariance struct {
	p int
	standardizer

	// Σ is one of three: matrix, root·rootᵀ, or loadingsᵀ·loadings + ridge·I.
	matrix, root, loadings linalg.Matrix
	ridge                  float64

	// factor is that of Σ or, with loadings B, of K = BBᵀ + ridge·I.
	factorOnce, inverseOnce, gramOnce sync.Once
	factor                            *linalg.Factor
	inverse                           linalg.Matrix // of what factor factorises
	gram                              linalg.Matrix // K itself, for rows with missing cells
	singular                          error
}

// NewCovariance returns a copy of sigma, at the scale it has, with no centre.
func NewCovariance(sigma mat.Symmetric) *Covariance {
	p := sigma.SymmetricDim()
	c := &Covariance{p: p, matrix: linalg.NewMatrix(p, p)}
	for i := range p {
		for j := range i + 1 {
			*c.matrix.At(i, j) = sigma.At(j, i)
		}
	}
	return c
}

// Parts are the numbers that make up a [Covariance], for storing it.
type Parts struct {
	// Center and Scale are nil or of length p, as in Options.
	Center, Scale []float64
	// Factor holds Σ, by rows. If Ridge is 0 it is the lower-triangular L with
	// Σ = LLᵀ, and its row i has i+1 elements. Otherwise it is the k×p matrix B
	// with Σ = BᵀB + Ridge·I.
	Factor [][]float64
	// Ridge is the multiple of I that is added to BᵀB, or 0 for a triangular Factor.
	Ridge float64
}

// Parts returns the numbers from which [FromParts] rebuilds c, or [ErrSingular].
// They share c's memory, so the caller must not change them.
func (c *Covariance) Parts() (Parts, error) {
	parts := Parts{Center: c.center, Scale: c.scale, Ridge: c.ridge}
	if c.lowRank() && c.ridge > 0 {
		for i := range c.loadings.Rows {
			parts.Factor = append(parts.Factor, c.loadings.Row(i))
		}
		return parts, nil
	}
	factor, err := c.factorization()
	for i := 0; err == nil && i < c.p; i++ {
		parts.Factor = append(parts.Factor, factor.L.Row(i)[:i+1])
	}
	return parts, err
}

// FromParts copies parts into a Covariance that gives the same scores, to the
// bit on the same kind of CPU, as the one they came from. It fails if the parts
// have the wrong shape, or hold numbers that are not valid.
func FromParts(parts Parts) (*Covariance, error) {
	k := len(parts.Factor)
	if k == 0 || len(parts.Factor[0]) == 0 || !(parts.Ridge >= 0) || math.IsInf(parts.Ridge, 0) {
		return nil, errors.New("the factor is empty, or its ridge is not valid")
	}
	c := &Covariance{p: len(parts.Factor[k-1]), ridge: parts.Ridge}
	c.standardizer = standardizer{parts.Center, parts.Scale}.clone()
	for i, row := range parts.Factor {
		fits := len(row) == c.p && k <= c.p
		if c.ridge == 0 {
			fits = len(row) == i+1 && row[i] > 0
		}
		if squares := squaredLength(row); !fits || math.IsNaN(squares) || math.IsInf(squares, 0) {
			return nil, fmt.Errorf("row %d of the factor is not valid", i+1)
		}
	}
	factor := linalg.NewMatrix(k, c.p)
	for i, row := range parts.Factor {
		copy(factor.Row(i), row)
	}
	if c.ridge == 0 {
		c.root = factor
	} else {
		c.loadings = factor
	}
	if err := c.check(c.p); err != nil {
		return nil, err
	}
	return c, nil
}

// fromFactor returns LLᵀ for solving with, for as long as factor does not change.
func fromFactor(factor *linalg.Factor) *Covariance {
	c := &Covariance{p: factor.L.Rows}
	c.factorOnce.Do(func() { c.factor = factor })
	return c
}

func (c *Covariance) lowRank() bool { return c.loadings.Data != nil }

// lower returns a new lower triangle of Σ.
func (c *Covariance) lower() linalg.Matrix {
	if c.matrix.Data != nil {
		return c.matrix.Clone()
	}
	sigma := linalg.NewMatrix(c.p, c.p)
	if c.lowRank() {
		linalg.Scatter(sigma, c.loadings)
		sigma.ScaleAndShift(1, c.ridge)
	} else {
		linalg.Gram(sigma, c.root)
	}
	return sigma
}

// factorization computes c.factor on first use. Its upper triangle is zero.
func (c *Covariance) factorization() (*linalg.Factor, error) {
	c.factorOnce.Do(func() {
		switch {
		case c.singular != nil:
		case c.root.Data != nil:
			c.factor = linalg.NewFactor(c.root)
		case c.lowRank():
			c.factor, c.singular = cholesky(c.newLoadingsGram())
		default:
			c.factor, c.singular = cholesky(c.lower())
		}
	})
	return c.factor, c.singular
}

// newLoadingsGram returns the lower triangle of K = BBᵀ + ridge·I.
func (c *Covariance) newLoadingsGram() linalg.Matrix {
	k := linalg.NewMatrix(c.loadings.Rows, c.loadings.Rows)
	linalg.Gram(k, c.loadings)
	k.ScaleAndShift(1, c.ridge)
	return k
}

func (c *Covariance) loadingsGram() linalg.Matrix {
	c.gramOnce.Do(func() { c.gram = c.newLoadingsGram() })
	return c.gram
}

func cholesky(a linalg.Matrix) (*linalg.Factor, error) {
	factor := new(linalg.Factor)
	if !factor.Factorize(a) {
		return nil, fmt.Errorf("%w, or not positive definite", ErrSingular)
	}
	for i := range a.Rows {
		clear(a.Row(i)[i+1:])
	}
	return factor, nil
}

// Matrix returns DΣD as a new matrix, with both triangles stored. The matrix of
// an estimate that was fitted without a scale has trace p.
func (c *Covariance) Matrix() *mat.SymDense {
	return symmetric(c.lower(), c.scale)
}

// Inverse returns the inverse of Matrix, or [ErrSingular].
func (c *Covariance) Inverse() (*mat.SymDense, error) {
	factor, err := c.factorization()
	if err == nil && c.lowRank() {
		factor, err = cholesky(c.lower())
	}
	if err != nil {
		return nil, err
	}
	var reciprocals []float64
	for _, s := range c.scale {
		reciprocals = append(reciprocals, 1/s)
	}
	return symmetric(linalg.Inverse(factor), reciprocals), nil
}

// LogDet returns the logarithm of the determinant of Matrix, or [ErrSingular].
func (c *Covariance) LogDet() (logDet float64, err error) {
	factor, err := c.factorization()
	if err != nil {
		return 0, err
	}
	for i := range factor.L.Rows {
		logDet += 2 * math.Log(*factor.L.At(i, i))
	}
	if c.lowRank() {
		logDet += float64(c.p-c.loadings.Rows) * math.Log(c.ridge)
	}
	for _, s := range c.scale {
		logDet += 2 * math.Log(s)
	}
	return logDet, nil
}

// symmetric scales the rows and columns of a lower triangle, and mirrors it.
func symmetric(m linalg.Matrix, scale []float64) *mat.SymDense {
	for i, s := range scale {
		floats.Mul(m.Row(i)[:i+1], scale[:i+1])
		floats.Scale(s, m.Row(i)[:i+1])
	}
	m.Mirror()
	var sym mat.SymDense
	sym.SetRawSymmetric(blas64.Symmetric{N: m.Rows, Stride: m.Stride, Data: m.Data, Uplo: blas.Upper})
	return &sym
}
