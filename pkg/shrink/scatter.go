package shrink

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tylerkit/tylerkit/internal/base/linalg"
	"github.com/tylerkit/tylerkit/internal/base/order"
	"github.com/tylerkit/tylerkit/internal/base/parallel"
)

// A scatter is Σ wᵢsᵢsᵢᵀ, held as a p×p matrix or through the n×n Gram matrix.
// The methods other than weigh form Σ = (1−α)W + αI in place, so only one of them
// may be called after each call of weigh.
type scatter interface {
	// weigh sets the weights, and keeps w.
	weigh(w []float64) moments
	// leverages sets hᵢ = βwᵢ·sᵢᵀΣ⁻¹sᵢ and complement = 1 − h, and reports
	// whether Σ is positive definite.
	leverages(alpha float64, h, complement []float64) bool
	// covariance returns Σ, after which the scatter must not be used.
	covariance(alpha float64) *Covariance
}

func (r *unitRows) wide() bool { return r.count() <= r.Cols }

func newScatter(rows *unitRows, gram bool) scatter {
	if gram {
		return newGramScatter(rows)
	}
	return newDenseScatter(rows)
}

// weighted holds the fields that both forms of scatter share.
type weighted struct {
	rows    *unitRows
	w       []float64
	moments moments
	factor  linalg.Factor
}

func (s *weighted) setWeights(w []float64, squaredNorm float64) moments {
	s.w = w
	s.moments = moments{float64(len(w)), float64(s.rows.Cols), order.Sum(w), squaredLength(w), squaredNorm, s.rows.field}
	return s.moments
}

// denseScatter is the p×p matrix itself. A step costs 2np² + p³/3.
type denseScatter struct {
	weighted
	matrix linalg.Matrix
	syrk   linalg.Syrk
	rough  *roughness
}

func newDenseScatter(rows *unitRows) *denseScatter {
	return &denseScatter{weighted: weighted{rows: rows}, matrix: linalg.NewMatrix(rows.Cols, rows.Cols), rough: &roughness{}}
}

func (s *denseScatter) weigh(w []float64) moments {
	s.rough.startStep(s.rows.Cols)
	s.rough.sum(&s.syrk, s.matrix, len(w), func(_, lo, hi int, block linalg.Block) { s.rows.fill(block, lo, hi, w) })
	return s.setWeights(w, s.matrix.SquaredNorm())
}

func (s *denseScatter) leverages(alpha float64, h, complement []float64) bool {
	beta := s.moments.scatterScale(alpha)
	s.matrix.ScaleAndShift(beta, alpha)
	lengths := s.factor.Lengths
	if s.rough.factorize(s.matrix) {
		lengths = s.rough.factor.Lengths
	} else if !factorize(&s.factor, s.matrix, alpha == 0) {
		return false
	}
	parallel.Ranges(len(h), linalg.ShareRows(len(h), s.rows.Cols), func(_, lo, hi int) {
		lengths(h[lo:hi], func(block linalg.Block) { s.rows.fill(block, lo, hi, nil) })
	})
	for i, q := range h {
		h[i] = beta * s.w[i] * q
		complement[i] = 1 - h[i]
	}
	return true
}

func (s *denseScatter) covariance(alpha float64) *Covariance {
	s.matrix.ScaleAndShift(s.moments.scatterScale(alpha), alpha)
	return &Covariance{p: s.matrix.Cols, standardizer: s.rows.clone(), matrix: s.matrix}
}

// factorize is Factor.Factorize, but without shrinkage it also refuses a matrix
// that is positive definite by rounding alone.
func factorize(factor *linalg.Factor, matrix linalg.Matrix, unshrunk bool) bool {
	if !factor.Factorize(matrix) {
		return false
	}
	for i := 0; unshrunk && i < matrix.Rows; i++ {
		row := matrix.Row(i)[:i+1]
		if row[i]*row[i] < max(1e-14*squaredLength(row), 1e-250) {
			return false
		}
	}
	return true
}

// gramScatter works on the n×n matrix G of the products sᵢᵀsⱼ. With B the rows
// √(βwᵢ)·sᵢ, Σ = BᵀB + αI, and Woodbury's identity gives 1 − hᵢ = α(K⁻¹)ᵢᵢ for
// K = BBᵀ + αI. A step costs 2n³/3.
type gramScatter struct {
	weighted
	gram, k linalg.Matrix
	scratch *scratch
}

func newGramScatter(rows *unitRows) *gramScatter {
	n := rows.count()
	s := &gramScatter{
		weighted: weighted{rows: rows},
		gram:     linalg.NewMatrix(n, n),
		scratch:  newScratch(linalg.InverseRows, n),
	}
	const strip = 24
	pieces := newScratch(strip, linalg.BlockRows)
	new(linalg.Syrk).Sum(s.gram, rows.Cols, func(worker, lo, hi int, block linalg.Block) {
		for first := 0; first < n; first += strip {
			piece := pieces.get(worker, min(strip, n-first))
			piece.Cols = hi - lo
			for i := range piece.Rows {
				rows.loadFrom(piece.Row(i), first+i, lo)
			}
			block.SetColumns(first, piece)
		}
	})
	return s
}

func (s *gramScatter) weigh(w []float64) moments {
	squaredNorm, products := 0.0, make([]float64, len(w))
	for i := range w {
		row := s.gram.Row(i)[:i+1]
		floats.MulTo(products[:i+1], row, w[:i+1])
		squaredNorm += w[i] * (2*floats.Dot(products[:i], row[:i]) + products[i]*row[i])
	}
	return s.setWeights(w, squaredNorm)
}

func (s *gramScatter) leverages(alpha float64, h, complement []float64) bool {
	if s.k.Data == nil {
		s.k = linalg.NewMatrix(len(h), len(h))
	}
	beta, roots := s.moments.scatterScale(alpha), h
	for i, w := range s.w {
		roots[i] = math.Sqrt(beta * w)
		row := s.k.Row(i)[:i+1]
		floats.MulTo(row, s.gram.Row(i)[:i+1], roots[:i+1])
		floats.Scale(roots[i], row)
		row[i] += alpha
	}
	if !s.factor.Factorize(s.k) {
		return false
	}
	parallel.Ranges(len(h), linalg.InverseRows, func(worker, lo, hi int) {
		block := s.scratch.get(worker, hi-lo)
		s.factor.InverseTransposed(block, lo)
		for i := lo; i < hi; i++ {
			complement[i] = alpha * squaredLength(block.Row(i - lo)[i:])
			h[i] = 1 - complement[i]
		}
	})
	return true
}

func (s *gramScatter) covariance(alpha float64) *Covariance {
	loadings, beta := linalg.NewMatrix(len(s.w), s.rows.Cols), s.moments.scatterScale(alpha)
	parallel.Ranges(loadings.Rows, 1+1<<17/loadings.Cols, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			s.rows.load(loadings.Row(i), i)
			floats.Scale(math.Sqrt(beta*s.w[i]), loadings.Row(i))
		}
	})
	return &Covariance{p: loadings.Cols, standardizer: s.rows.clone(), loadings: loadings, ridge: alpha}
}
