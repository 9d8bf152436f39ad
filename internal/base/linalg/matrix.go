package linalg

import (
	"unsafe"

	"gonum.org/v1/gonum/floats"

	"github.com/tylerkit/tylerkit/internal/base/hugepage"
	"github.com/tylerkit/tylerkit/internal/base/parallel"
)

// A Matrix is row-major, with the fields of blas64.General. The kernels work
// on whole tiles, so they need the padding that NewMatrix adds.
type Matrix struct {
	Rows, Cols int
	Data       []float64
	Stride     int
}

// NewMatrix returns a padded matrix of zeros.
func NewMatrix(rows, cols int) Matrix {
	stride := paddedStride(cols)
	return Matrix{rows, cols, aligned(roundUp(rows, padding) * stride), stride}
}

// paddedStride is an odd number of cache lines, which spreads a column over all cache sets.
func paddedStride(cols int) int { return roundUp(cols, padding) | padding }

// aligned returns n zeros that start on a cache line.
func aligned(n int) []float64 {
	data := hugepage.Recycled(n + padding)
	skip := int(-uintptr(unsafe.Pointer(&data[0])) % 64 / 8)
	return data[skip : skip+n : skip+n]
}

// Row returns row i, in place.
func (m Matrix) Row(i int) []float64 { return m.Data[i*m.Stride:][:m.Cols] }

// At returns the address of an element.
func (m Matrix) At(i, j int) *float64 { return &m.Data[i*m.Stride+j] }

// Top returns the first rows of m, in place.
func (m Matrix) Top(rows int) Matrix {
	m.Rows = rows
	return m
}

// Slice returns rows lo to hi of m, in place. It keeps m's padding if lo is a
// multiple of eight.
func (m Matrix) Slice(lo, hi int) Matrix {
	return Matrix{hi - lo, m.Cols, m.Data[lo*m.Stride:], m.Stride}
}

// view returns the rows×cols part of m that starts at (i,j), in place.
func (m Matrix) view(i, j, rows, cols int) Matrix {
	return Matrix{rows, cols, m.Data[i*m.Stride+j:], m.Stride}
}

// Clone returns a padded copy.
func (m Matrix) Clone() Matrix {
	clone := NewMatrix(m.Rows, m.Cols)
	for i := range m.Rows {
		copy(clone.Row(i), m.Row(i))
	}
	return clone
}

// Trace returns the sum of the diagonal.
func (m Matrix) Trace() (sum float64) {
	for i := range m.Rows {
		sum += *m.At(i, i)
	}
	return sum
}

// SquaredNorm returns tr M² of the symmetric M whose lower triangle m holds.
func (m Matrix) SquaredNorm() (sum float64) {
	for i := range m.Rows {
		row := m.Row(i)
		sum += 2*floats.Dot(row[:i], row[:i]) + row[i]*row[i]
	}
	return sum
}

// ScaleAndShift makes the lower triangle that of scale·M + shift·I.
func (m Matrix) ScaleAndShift(scale, shift float64) {
	for i := range m.Rows {
		floats.Scale(scale, m.Row(i)[:i+1])
		*m.At(i, i) += shift
	}
}

// Mirror copies the lower triangle to the upper.
func (m Matrix) Mirror() {
	parallel.Ranges(m.Rows, BlockRows, func(_, top, bottom int) {
		for left := 0; left < bottom; left += BlockRows { // a square at a time stays in the cache
			for lo := top; lo < bottom; lo += padding {
				transpose(m.Data[left*m.Stride+lo:], m.Stride, m.Data[lo*m.Stride+left:], m.Stride,
					min(padding, bottom-lo), min(BlockRows, lo-left), 1)
			}
		}
		for i := top; i < bottom; i++ {
			for j := i &^ (padding - 1); j < i; j++ {
				*m.At(j, i) = *m.At(i, j)
			}
		}
	})
}

// Pack copies the lower triangle, row by row, to p(p+1)/2 elements of dst.
func (m Matrix) Pack(dst []float64) {
	for i := range m.Rows {
		dst = dst[copy(dst, m.Row(i)[:i+1]):]
	}
}

// Unpack undoes Pack.
func (m Matrix) Unpack(src []float64) {
	for i := range m.Rows {
		src = src[copy(m.Row(i)[:i+1], src):]
	}
}

// Transpose sets dst to the transpose of src.
func Transpose(dst, src Matrix) {
	transpose(dst.Data, dst.Stride, src.Data, src.Stride, src.Rows, src.Cols, 1)
}

// transpose sets dst to scale times the transpose of the rows×cols src.
func transpose(dst []float64, dstStride int, src []float64, srcStride, rows, cols int, scale float64) {
	i := 0
	for ; i+4 <= rows; i += 4 {
		r0, r1 := src[i*srcStride:][:cols], src[(i+1)*srcStride:][:cols]
		r2, r3 := src[(i+2)*srcStride:][:cols], src[(i+3)*srcStride:][:cols]
		for j := range r0 {
			to := (*[4]float64)(dst[j*dstStride+i:])
			to[0], to[1], to[2], to[3] = scale*r0[j], scale*r1[j], scale*r2[j], scale*r3[j]
		}
	}
	for ; i < rows; i++ {
		for j, x := range src[i*srcStride:][:cols] {
			dst[j*dstStride+i] = scale * x
		}
	}
}

// mustBePadded guards the micro-kernel, which checks no bounds.
func (m Matrix) mustBePadded() {
	if m.Stride < roundUp(m.Cols, padding) || len(m.Data) < roundUp(m.Rows, padding)*m.Stride {
		panic("linalg: matrix lacks its padding")
	}
}

// Mul sets c to a·b, on the calling goroutine. Each element of c is summed in
// the same order wherever it lies.
func Mul(c, a, b Matrix) {
	if a.Cols != b.Rows || c.Rows != a.Rows || c.Cols != b.Cols {
		panic("linalg: shapes differ")
	}
	a.mustBePadded()
	b.mustBePadded()
	c.mustBePadded()
	multiply(c, a, b, false)
}

// multiply sets c to a·b, or adds that to it. It writes whole tiles, and checks nothing.
func multiply(c, a, b Matrix, add bool) {
	for k := 0; k < a.Cols; k += BlockRows {
		for j := 0; j < c.Cols; j += panelWidth() {
			_, tile := panelAt(j, c.Cols)
			for i := 0; i < c.Rows; i += active.unit {
				tile(min(BlockRows, a.Cols-k), a.At(i, k), a.Stride, 1,
					b.At(k, j), b.Stride, c.At(i, j), c.Stride, add || k > 0)
			}
		}
	}
}

// MulAll is Mul on all threads.
func MulAll(c, a, b Matrix) {
	parallel.Ranges(c.Rows, ShareRows(c.Rows, max(a.Cols, b.Cols)), func(_, lo, hi int) { Mul(c.Slice(lo, hi), a.Slice(lo, hi), b) })
}
