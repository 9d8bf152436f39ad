package shrink

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/tylerkit/tylerkit/internal/base/linalg"
)

// This file holds the checks of a fit at ρ = 0, in memory and in rounds. With no
// shrinkage a solution may not exist, and an iteration that is heading for a
// singular matrix slows down so much that it can seem to have converged.

const (
	// maxCondition is the largest condition number at which XᵀX can be formed
	// without losing the promised accuracy.
	maxCondition = 1e6
	// roundingCondition is the condition number beyond which an estimate may
	// describe only the rounding errors of rows that lie in a subspace.
	roundingCondition = 1e24
)

var errSubspace = fmt.Errorf(
	"%w: too many rows lie in, or very near, one subspace (a share d/p or more, in d dimensions)", ErrNoSolution)

// mayHaveNoSolution reports whether a fit of p features needs these checks.
// With one feature the estimate is always [1].
func (r Rule) mayHaveNoSolution(p int) bool { return r.unshrunk() && p > 1 }

// A root is a lower-triangular L with LLᵀ = Σ wᵢsᵢsᵢᵀ.
type root struct {
	linalg.Matrix
	condition float64 // of LLᵀ, scaled to a unit diagonal
}

// wellConditioned reports whether LLᵀ can be trusted without whitening the rows.
func (r root) wellConditioned() bool { return r.condition <= maxCondition }

// weightedRoot returns the root of the scatter plus ridge·I, and overwrites the
// scatter. It uses a Cholesky factorisation if the scatter is well conditioned,
// and otherwise a QR factorisation of the rows, which loses half as many digits.
// It fails if a column depends on those before it.
func weightedRoot(s *denseScatter, ridge float64) (root, error) {
	s.matrix.ScaleAndShift(1, ridge)
	if new(linalg.Factor).Factorize(s.matrix) {
		if r := newRoot(s.matrix); r.wellConditioned() {
			return r, nil
		}
	}
	// QR of the rows is LQ of their transpose, which suits gonum's row-major kernels.
	n, p := s.rows.count()+s.rows.Cols, s.rows.Cols // the ridge is p more rows
	columns := blas64.General{Rows: p, Cols: n, Stride: n, Data: make([]float64, p*n)}
	row := make([]float64, p)
	for j := range p {
		columns.Data[j*n+n-p+j] = math.Sqrt(ridge)
	}
	for i, w := range s.w {
		s.rows.load(row, i)
		for j, y := range row {
			columns.Data[j*n+i] = math.Sqrt(w) * y
		}
	}
	reflectors, work := make([]float64, p), []float64{0}
	lapack64.Gelqf(columns, reflectors, work, -1)
	work = make([]float64, int(work[0]))
	lapack64.Gelqf(columns, reflectors, work, len(work))

	l := linalg.NewMatrix(p, p)
	for j := range p {
		column := columns.Data[j*n:][:j+1]
		if !(math.Abs(column[j]) > 1e-12*floats.Norm(column, 2)) {
			return root{}, fmt.Errorf("feature %d is zero, or a linear combination of those before it", j/s.rows.field.rowsEach()+1)
		}
		for k, x := range column {
			*l.At(j, k) = x * math.Copysign(1, columns.Data[k*n+k])
		}
	}
	return newRoot(l), nil
}

func newRoot(l linalg.Matrix) root {
	p := l.Rows
	scaled := blas64.Triangular{Uplo: blas.Lower, Diag: blas.NonUnit, N: p, Stride: p, Data: make([]float64, p*p)}
	for i := range p {
		clear(l.Row(i)[i+1:])
		floats.ScaleTo(scaled.Data[i*p:][:p], 1/floats.Norm(l.Row(i), 2), l.Row(i))
	}
	// ‖M‖₂² ≤ ‖M‖₁‖M‖∞.
	work, indices := make([]float64, 3*p), make([]int, p)
	reciprocal := lapack64.Trcon(lapack.MaxColumnSum, scaled, work, indices) *
		lapack64.Trcon(lapack.MaxRowSum, scaled, work, indices)
	return root{l, 1 / reciprocal}
}

// fromRoot returns LLᵀ, scaled to trace p. It keeps l.
func fromRoot(l linalg.Matrix, f standardizer) *Covariance {
	floats.Scale(math.Sqrt(float64(l.Rows))/floats.Norm(l.Data, 2), l.Data)
	return &Covariance{p: l.Rows, standardizer: f.clone(), root: l}
}

func needMoreRowsThanFeatures(n, p int, f field) error {
	if n, p = n/f.rowsEach(), p/f.rowsEach(); n <= p && p > 1 {
		return fmt.Errorf("%w: it needs more rows than features, and there are %d and %d", ErrNoSolution, n, p)
	}
	return nil
}

// checkWithoutRows refuses a doubtful result Σ = LLᵀ of [Rounds]. Unlike
// maximumLikelihood, it has no rows with which to confirm one by a second fit.
func checkWithoutRows(sigma, l linalg.Matrix) error {
	variances := make([]float64, sigma.Rows)
	for j := range variances {
		variances[j] = *sigma.At(j, j)
	}
	if !newRoot(l).wellConditioned() || floats.Max(variances) > 1e10*floats.Min(variances) {
		return fmt.Errorf("%w, or the features are so nearly dependent, or so far apart in scale, "+
			"that the fit needs all rows at once", ErrNoSolution)
	}
	return nil
}

// maximumLikelihood is Tyler's estimator at ρ = 0. That is affine equivariant, so
// ill-conditioned rows, on which the iteration would stall on rounding, are
// whitened first and the result is mapped back.
func maximumLikelihood(data table, opts Options) (*Estimate, error) {
	rows, err := data.unitRows()
	if err != nil {
		return nil, err
	}
	n, p := rows.count(), rows.Cols
	if err := needMoreRowsThanFeatures(n, p, data.field); err != nil {
		return nil, err
	}
	scatter := newDenseScatter(rows)
	scatter.weigh(ones(n))
	basis, err := weightedRoot(scatter, 0)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrNoSolution, err)
	}

	// A result that is itself ill conditioned may rest on rounding, so it is
	// confirmed by a second fit in its own coordinates.
	var whitening linalg.Matrix
	if !basis.wellConditioned() {
		whitening = basis.Matrix
	}
	iterations := 0
	for range 2 {
		fitted, err := whitened(rows, whitening)
		if err != nil {
			return nil, err
		}
		opts.Center, opts.Scale = fitted.center, fitted.scale
		estimate, err := iterate(fitted.table, opts)
		if err != nil {
			return nil, err
		}
		iterations += estimate.Iterations
		inner, err := estimate.factorization()
		if err != nil || splitsOrthogonally(fitted, inner) && p > data.field.rowsEach() {
			break
		}
		l := inner.L
		if whitening.Data != nil {
			l = linalg.NewMatrix(p, p)
			linalg.Mul(l, whitening, inner.L)
			estimate.Covariance = fromRoot(l, data.standardizer)
		}
		if whitening.Data != nil && !(newRoot(l).condition <= roundingCondition) {
			break
		}
		if newRoot(inner.L).wellConditioned() {
			estimate.Rows, estimate.ZeroRows, estimate.Condition = data.Rows, data.Rows-n, basis.condition
			estimate.Iterations = iterations
			return estimate, nil
		}
		whitening = l
	}
	return nil, errSubspace
}

// whitened returns the rows L⁻¹sᵢ, or the rows themselves if l is empty.
func whitened(rows *unitRows, l linalg.Matrix) (*unitRows, error) {
	if l.Data == nil {
		return rows, nil
	}
	white := linalg.NewMatrix(rows.count(), rows.Cols)
	for i := range white.Rows {
		rows.load(white.Row(i), i)
	}
	linalg.NewFactor(l).SolveAll(white)
	return table{Matrix: white}.unitRows()
}

// splitsOrthogonally reports whether the rows fall into two sets that are
// orthogonal under Σ⁻¹, or nearly so. A subspace of dimension d then holds exactly
// the fraction d/p of the rows. Either there are many solutions, or there is none
// and the iteration has only slowed down.
func splitsOrthogonally(rows *unitRows, factor *linalg.Factor) bool {
	n, p := rows.count(), rows.Cols
	block := linalg.NewMatrix(min(n, linalg.BlockRows), p)
	eachWhitened := func(visit func(i int, z []float64)) {
		for lo := 0; lo < n; lo += block.Rows {
			z := block.Top(min(block.Rows, n-lo))
			for i := range z.Rows {
				rows.load(z.Row(i), lo+i)
			}
			factor.Solve(z)
			for i := range z.Rows {
				toUnit(z.Row(i))
				visit(lo+i, z.Row(i))
			}
		}
	}
	// At a solution, a row's cosines with the others have a root mean square of 1/p or more.
	oblique := func(z, other []float64) bool {
		return math.Abs(floats.Dot(z, other)) >= min(1e-3, 0.1/float64(p))*math.Sqrt(squaredLength(other))
	}

	// Grow the set of rows that are linked to the first by a chain of oblique
	// pairs. probe is a combination of them with irregular coefficients, so one
	// product with it tests a row against them all. Either set of a split holds
	// at least n/p rows.
	probe, unlinked := make([]float64, p), make([]float64, p)
	linked, left := make([]bool, n), n
	for before := n + 1; left < before; {
		before = left
		eachWhitened(func(i int, z []float64) {
			if !linked[i] && oblique(z, probe) {
				linked[i] = true
				left--
				floats.AddScaled(probe, 2+math.Sin(float64(left)), z)
			} else if !linked[i] {
				copy(unlinked, z)
			}
		})
		if left*p < n {
			return false
		}
	}
	apart := true // unless the unlinked row was orthogonal to the probe only by chance
	eachWhitened(func(i int, z []float64) { apart = apart && (!linked[i] || !oblique(z, unlinked)) })
	return apart
}
