package shrink

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/linalg"
	"github.com/tylerkit/tylerkit/internal/base/parallel"
)

// This file fills missing cells. With P = Σ⁻¹, a row with observed cells o and
// missing cells m is completed by its conditional mean zₘ = −V·Pₘₒxₒ, where
// V = (Pₘₘ)⁻¹ is the conditional covariance. Then zᵀPz = xₒᵀ(Σₒₒ)⁻¹xₒ.

// Impute replaces each NaN in x by the cell's expected value given the rest of
// its row, and returns the fraction k/p of each row that was observed.
//
// A filled row's score is that of its observed cells alone, and the terms of its
// other cells are 0. Dividing the score by the fraction puts it on the scale of a
// full row. Impute fails with [ErrSingular], or if x does not have p columns.
func (c *Covariance) Impute(x *mat.Dense) (observed []float64, err error) {
	data, err := c.table(x)
	if err != nil {
		return nil, err
	}
	for lo, size := 0, chunkRows(c.p); lo < data.Rows; lo += size {
		part := table{Matrix: data.Slice(lo, min(data.Rows, lo+size)), standardizer: c.standardizer}
		filled, err := c.fill(part, nil, linalg.Matrix{})
		if err != nil {
			return nil, err
		}
		observed = append(observed, filled.observed...)
		for _, gap := range filled.patterns {
			for _, i := range gap.rows {
				for _, j := range gap.missing {
					*part.At(i, j) = c.restore(*filled.At(i, j), j)
				}
			}
		}
	}
	return observed, nil
}

// chunkRows is how many rows to fill at a time. It bounds the copy that filling needs.
func chunkRows(p int) int { return linalg.BlockRows * (1 + 1<<20/linalg.BlockRows/p) }

// hasGaps reports whether a cell is missing.
func (t table) hasGaps() bool {
	for i := 0; t.partial && i < t.Rows; i++ {
		if floats.HasNaN(t.Row(i)) {
			return true
		}
	}
	return false
}

// withoutEmptyRows returns the table with zeros for its rows that have no direction, if no other row
// lacks a cell. Such a row is only left out, so it must not change how the others are fitted.
// observed is nil if nothing was changed.
func (t table) withoutEmptyRows() (full table, observed []float64) {
	y := make([]float64, t.Cols)
	for i := range t.Rows {
		if t.load(y, i); floats.HasNaN(y) && slices.ContainsFunc(y, func(v float64) bool { return math.Abs(v) > 0 }) {
			return t, nil
		}
	}
	z := t.zeroFilled()
	full.Matrix, full.field = z.Matrix, t.field
	return full, z.observed
}

// filledRows are centred and scaled rows whose missing cells have been filled.
type filledRows struct {
	linalg.Matrix
	observed []float64 // the fraction of each row
	patterns []*pattern
}

// A pattern is the rows that lack the same cells, and so share one factorisation.
type pattern struct {
	missing, rows []int
}

// zeroFilled returns the rows with 0, the centre, in each missing cell.
func (t table) zeroFilled() filledRows {
	z := filledRows{Matrix: linalg.NewMatrix(t.Rows, t.Cols), observed: ones(t.Rows)}
	patterns := map[string]*pattern{}
	var missing []int
	var key []byte
	for i := range t.Rows {
		row := z.Row(i)
		t.load(row, i)
		missing, key = missing[:0], key[:0]
		for j, y := range row {
			if math.IsNaN(y) {
				row[j], missing, key = 0, append(missing, j), binary.AppendUvarint(key, uint64(j))
			}
		}
		if len(missing) == 0 {
			continue
		}
		gap := patterns[string(key)]
		if gap == nil {
			gap = &pattern{missing: append([]int(nil), missing...)}
			patterns[string(key)], z.patterns = gap, append(z.patterns, gap)
		}
		gap.rows, z.observed[i] = append(gap.rows, i), float64(t.Cols-len(missing))/float64(t.Cols)
	}
	return z
}

// fill completes the rows of t. Unless conditional is empty, it also adds each row's
// V, times the row's prior weight, to the lower triangle of that. Nil priors are all 1.
// Rows whose observed cells are all zero have no direction, and add nothing.
func (c *Covariance) fill(t table, priors []float64, conditional linalg.Matrix) (filledRows, error) {
	z := t.zeroFilled()
	if _, err := c.factorization(); err != nil {
		return z, err
	}
	// The V of a wave of patterns are found on all threads, and then added in order.
	const waveCells = 1 << 20
	var buffer []float64
	for rest := z.patterns; len(rest) > 0; {
		starts := []int{0}
		for k := 0; k < len(rest) && starts[k] < waveCells; k++ {
			m := len(rest[k].missing)
			if c.lowRank() {
				m = 0
			}
			starts = append(starts, starts[k]+m*m)
		}
		wave := rest[:len(starts)-1]
		rest = rest[len(wave):]
		if size := starts[len(wave)]; size > len(buffer) {
			buffer = make([]float64, size)
		}
		var singular atomic.Bool
		parallel.Ranges(len(wave), 1+len(wave)/64, func(_, lo, hi int) {
			for k := lo; k < hi; k++ {
				if !c.fillPattern(z.Matrix, wave[k], buffer[starts[k]:starts[k+1]]) {
					singular.Store(true)
				}
			}
		})
		if singular.Load() {
			return z, fmt.Errorf("%w to working precision, where cells are missing", ErrSingular)
		}
		for k := 0; conditional.Data != nil && k < len(wave); k++ {
			wave[k].addConditional(conditional, buffer[starts[k]:], z.Matrix, priors)
		}
	}
	return z, nil
}

// fillPattern fills the rows of a pattern, and sets v to their V unless c has low rank.
func (c *Covariance) fillPattern(z linalg.Matrix, gap *pattern, v []float64) (ok bool) {
	if len(gap.missing) == c.p {
		return true
	}
	if c.lowRank() {
		return c.fillFromLoadings(z, gap)
	}
	precision, m := c.factorInverse(), len(gap.missing)
	for a, j := range gap.missing {
		for b, l := range gap.missing[:a+1] {
			v[a*m+b] = *precision.At(j, l)
		}
	}
	if !invert(linalg.Matrix{Rows: m, Cols: m, Stride: m, Data: v}) {
		return false
	}
	gradient := make([]float64, m)
	for _, i := range gap.rows {
		row := z.Row(i)
		for a, j := range gap.missing {
			gradient[a] = floats.Dot(precision.Row(j), row)
		}
		for a, j := range gap.missing {
			row[j] = -floats.Dot(v[a*m:][:m], gradient)
		}
	}
	return true
}

// fillFromLoadings needs no p×p matrix: for Σ = BᵀB + ridge·I the conditional mean
// is Bₘᵀ(BₒBₒᵀ + ridge·I)⁻¹Bₒxₒ.
func (c *Covariance) fillFromLoadings(z linalg.Matrix, gap *pattern) (ok bool) {
	k := c.loadings.Rows
	missing, inner := linalg.NewMatrix(len(gap.missing), k), linalg.NewMatrix(k, k)
	for a, j := range gap.missing {
		for l := range k {
			*missing.At(a, l) = *c.loadings.At(l, j)
		}
	}
	linalg.Scatter(inner, missing)
	for l := range k {
		floats.SubTo(inner.Row(l), c.loadingsGram().Row(l), inner.Row(l))
	}
	if !invert(inner) {
		return false
	}
	projection, coefficients := make([]float64, k), make([]float64, k)
	for _, i := range gap.rows {
		for l := range k {
			projection[l] = floats.Dot(c.loadings.Row(l), z.Row(i))
		}
		for l := range k {
			coefficients[l] = floats.Dot(inner.Row(l), projection)
		}
		for a, j := range gap.missing {
			*z.At(i, j) = floats.Dot(missing.Row(a), coefficients)
		}
	}
	return true
}

// invert replaces the positive definite matrix whose lower triangle a holds by its
// inverse, both triangles. It reports false if a is not positive definite.
func invert(a linalg.Matrix) bool {
	const small = 16 // Below this size, laying a matrix out for the kernels costs more than they save.
	if a.Rows > small {
		factor := new(linalg.Factor)
		if !factor.Factorize(a.Clone()) {
			return false
		}
		inverse := linalg.Inverse(factor)
		for i := range a.Rows {
			copy(a.Row(i), inverse.Row(i))
		}
		return true
	}
	triangle, ok := lapack64.Potrf(blas64.Symmetric{N: a.Rows, Stride: a.Stride, Data: a.Data, Uplo: blas.Lower})
	if ok {
		_, ok = lapack64.Potri(triangle)
	}
	for i := range a.Rows {
		for j, x := range a.Row(i)[:i] {
			*a.At(j, i) = x
		}
	}
	return ok
}

func (gap *pattern) addConditional(sum linalg.Matrix, v []float64, z linalg.Matrix, priors []float64) {
	weight := 0.0
	for _, i := range gap.rows {
		switch {
		case isZero(z.Row(i)):
		case priors == nil:
			weight++
		default:
			weight += priors[i]
		}
	}
	for a := 0; weight > 0 && a < len(gap.missing); a++ {
		row := sum.Row(gap.missing[a])
		for b, j := range gap.missing[:a+1] {
			row[j] += weight * v[a*len(gap.missing)+b]
		}
	}
}

func isZero(y []float64) bool {
	for _, v := range y {
		if v != 0 {
			return false
		}
	}
	return true
}

func noValue(feature int) error {
	return fmt.Errorf("feature %d has no value, rows of zeros aside", feature+1)
}

// checkObserved refuses a feature of which n rows say nothing. conditional is the sum of
// their V at Σ = I, whose diagonal counts the missing cells of each feature.
func checkObserved(conditional linalg.Matrix, n int) error {
	for j := range conditional.Rows {
		if n > 0 && *conditional.At(j, j) >= float64(n) {
			return noValue(j)
		}
	}
	return nil
}

// identityCovariance returns the covariance I.
func identityCovariance(p int) *Covariance {
	matrix := linalg.NewMatrix(p, p)
	matrix.ScaleAndShift(1, 1)
	return &Covariance{p: p, matrix: matrix}
}
