package linalg

// HasRough reports whether the active tier has float32 kernels, and whether they
// save more at p columns than it costs to convert the rows.
func HasRough(p int) bool { return active.single != nil && p >= 32 }

// A RoughFactor is a Cholesky factor in float32. It needs [HasRough]. The zero value is ready for Factorize.
type RoughFactor struct{ triangle Triangle[float32] }

// Factorize leaves the lower triangle of a as it is. It reports whether A is so
// well conditioned, and so near 1 in scale, that Lengths keeps a few digits.
func (f *RoughFactor) Factorize(a Matrix) bool {
	const (
		// A pivot over its diagonal element is the part of a column's variance that the earlier columns leave unexplained.
		leastUnexplained = 1e-3
		widestRange      = 1e12
	)
	l := f.triangle.L
	if l.Rows != a.Rows {
		l = newDense[float32](a.Rows, a.Rows)
	}
	if convertLower(l, a); !f.triangle.Factorize(l) {
		return false
	}
	for i := range a.Rows {
		root, variance := float64(*l.At(i, i)), *a.At(i, i)
		if root*root < leastUnexplained*variance || variance < 1/widestRange || variance > widestRange {
			return false
		}
	}
	return true
}

// Lengths is [Triangle.Lengths]. A result that is [OutsideRoughRange] means nothing.
func (f *RoughFactor) Lengths(q []float64, fill func(Block)) { f.triangle.Lengths(q, fill) }

// OutsideRoughRange reports whether a row with this squared length may overflow or underflow in float32.
func OutsideRoughRange(length float64) bool { return !(1e-36 < length && length < 1e36) }
