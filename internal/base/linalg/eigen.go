package linalg

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tylerkit/tylerkit/internal/base/parallel"
)

const (
	unitRoundoff = 0x1p-53
	// negligible counts as zero in a matrix scaled to about one. It is far below
	// the rounding errors, yet its low powers do not underflow.
	negligible = 1e-50
	// eigenBand is how many eigenvectors a thread works on at a time.
	eigenBand = BlockRows / 2
)

// Eigen returns the eigenvalues, ascending, of the symmetric matrix whose lower triangle the padded a holds,
// and a padded matrix whose row j is the unit eigenvector of value j. It overwrites a.
//
// The error of a value is a small multiple of the rounding error of the largest in magnitude. If an element is
// not finite, all values and vectors are NaN. Eigen is safe for concurrent use.
func Eigen(a Matrix) (values []float64, vectors Matrix) {
	if a.Rows != a.Cols {
		panic("linalg: shapes differ")
	}
	a.mustBePadded()
	n := a.Rows
	values, vectors = make([]float64, n), NewMatrix(n, n)
	if n == 0 {
		return values, vectors
	}
	scale, finite := scaleToOne(a)
	if !finite {
		floats.AddConst(math.NaN(), values)
		for i := range n {
			copy(vectors.Row(i), values)
		}
		return values, vectors
	}
	work := borrow(2, n)
	defer work.release()
	subdiagonal, taus := work.Row(0), work.Row(1)
	tridiagonalize(a, values, subdiagonal, taus)
	divideAndConquer(values, subdiagonal, vectors)
	sortEigenpairs(values, vectors)
	applyReflectors(vectors, a, taus)
	floats.Scale(1/scale, values)
	return values, vectors
}

// scaleToOne multiplies the lower triangle by a power of two that brings its
// largest element near one, so that squares neither overflow nor underflow.
func scaleToOne(a Matrix) (scale float64, finite bool) {
	var largest uint64 // Magnitudes are ordered as their bits are, with NaN last.
	for i := range a.Rows {
		for _, x := range a.Row(i)[:i+1] {
			largest = max(largest, math.Float64bits(x)&^(1<<63))
		}
	}
	_, exponent := math.Frexp(math.Float64frombits(largest))
	scale = math.Ldexp(1, -min(max(exponent, -1000), 1000))
	a.ScaleAndShift(scale, 0)
	return scale, largest < math.Float64bits(math.Inf(1))
}

// ascending sets order to the indices of values, from the least value up.
func ascending(order []int, values []float64) {
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Compare(values[i], values[j]) })
}

// sortEigenpairs sorts in place, by following each cycle of the permutation.
func sortEigenpairs(values []float64, vectors Matrix) {
	order, spare := make([]int, len(values)), borrow(1, len(values))
	defer spare.release()
	ascending(order, values)
	for first := range order {
		if order[first] == first {
			continue
		}
		i, value := first, values[first]
		copy(spare.Row(0), vectors.Row(first))
		for from := order[i]; from != first; i, from = from, order[from] {
			values[i], order[i] = values[from], i
			copy(vectors.Row(i), vectors.Row(from))
		}
		values[i], order[i] = value, i
		copy(vectors.Row(i), spare.Row(0))
	}
}

// eachRange is parallel.Ranges for a step whose work grows as the cube of order.
// It stays on the calling goroutine if that is small.
func eachRange(order, n, size int, do func(lo, hi int)) {
	if order > BlockRows {
		parallel.Ranges(n, size, func(_, lo, hi int) { do(lo, hi) })
		return
	}
	for lo := 0; lo < n; lo += size {
		do(lo, min(lo+size, n))
	}
}

// evenBand returns the rows in a band, if n rows make an even number of bands of
// about equal size.
func evenBand(n int) int {
	if n <= eigenBand {
		return eigenBand
	}
	bands := roundUp(n, 2*eigenBand) / eigenBand
	return roundUp((n+bands-1)/bands, padding)
}
