package linalg

import "math"

// HasRough reports whether the active tier has float32 kernels, and whether they
// save more at p columns than it costs to convert the rows.
func HasRough(p int) bool { return active.single != nil && p >= 32 }

// A RoughFactor is a Cholesky factor in float32. It needs [HasRough]. The zero value is ready for Factorize.
type RoughFactor struct{ triangle Triangle[float32] }

// Factorize leaves the lower triangle of a as it is. It returns an estimate of the relative
// error of Lengths, which is infinite if float32 cannot hold A or tell it from a singular matrix.
func (f *RoughFactor) Factorize(a Matrix) (noise float64) {
	const epsilon, widestRange = 0x1p-23, 1e12
	l := f.triangle.L
	if l.Rows != a.Rows {
		l = newDense[float32](a.Rows, a.Rows)
	}
	if convertLower(l, a); !f.triangle.Factorize(l) {
		return math.Inf(1)
	}
	for i := range a.Rows {
		root, variance := float64(*l.At(i, i)), *a.At(i, i)
		if variance < 1/widestRange || variance > widestRange {
			return math.Inf(1)
		}
		// The pivot is what remains of the variance after cancellation.
		noise += epsilon * variance / (root * root)
	}
	return noise / float64(a.Rows)
}

// Lengths is [Triangle.Lengths]. A result that is [OutsideRoughRange] means nothing.
func (f *RoughFactor) Lengths(q []float64, fill func(Block)) { f.triangle.Lengths(q, fill) }

// OutsideRoughRange reports whether a row with this squared length may overflow or underflow in float32.
func OutsideRoughRange(length float64) bool { return !(1e-36 < length && length < 1e36) }
