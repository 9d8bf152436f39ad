package eval

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/order"
)

// SquaredError returns ‖A − B‖² in the Frobenius norm, with both scaled to trace p.
func SquaredError(a, b *mat.SymDense) (sum float64) {
	p := a.SymmetricDim()
	scaleA, scaleB := float64(p)/mat.Trace(a), float64(p)/mat.Trace(b)
	rawA, rawB := a.RawSymmetric(), b.RawSymmetric()
	for i := range p {
		rowB := rawB.Data[i*rawB.Stride:][i:p]
		for j, x := range rawA.Data[i*rawA.Stride:][i:p] {
			difference := scaleA*x - scaleB*rowB[j]
			sum += float64(min(j+1, 2)) * difference * difference // twice off the diagonal
		}
	}
	return sum
}

// MeanAndError returns the mean of values, and its standard error: NaN for one value.
func MeanAndError(values []float64) (mean, standardError float64) {
	n, squares := float64(len(values)), 0.0
	mean = order.Mean(values)
	for _, v := range values {
		squares += (v - mean) * (v - mean)
	}
	return mean, math.Sqrt(squares / (n - 1) / n)
}
