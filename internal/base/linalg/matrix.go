package linalg

import (
	"unsafe"

	"github.com/tylerkit/tylerkit/internal/base/hugepage"
	"github.com/tylerkit/tylerkit/internal/base/parallel"
)

// A Dense is a row-major matrix. The kernels work on whole tiles, so they need
// the padding that NewMatrix adds.
type Dense[T float] struct {
	Rows, Cols int
	Data       []T
	Stride     int
}

// A Matrix has the fields of blas64.General.
type Matrix = Dense[float64]

// NewMatrix returns a padded matrix of zeros.
func NewMatrix(rows, cols int) Matrix { return newDense[float64](rows, cols) }

func newDense[T float](rows, cols int) Dense[T] {
	stride := paddedStride[T](cols)
	return Dense[T]{rows, cols, aligned[T](roundUp(rows, padding) * stride), stride}
}

// cacheLine returns how many elements a cache line holds, which is a multiple of every kernel's lanes.
func cacheLine[T float]() int { return 64 / int(unsafe.Sizeof(T(0))) }

// paddedStride is an odd number of cache lines, which spreads a column over all cache sets.
func paddedStride[T float](cols int) int { return roundUp(cols, cacheLine[T]()) | cacheLine[T]() }

// aligned returns n zeros that start on a cache line.
func aligned[T float](n int) []T {
	lines := n/cacheLine[T]() + 2
	data := hugepage.Recycled(lines * padding)
	skip := int(-uintptr(unsafe.Pointer(&data[0])) % 64 / 8)
	return unsafe.Slice((*T)(unsafe.Pointer(&data[skip])), n)
}

// Row returns row i, in place.
func (m Dense[T]) Row(i int) []T { return m.Data[i*m.Stride:][:m.Cols] }

// At returns the address of an element.
func (m Dense[T]) At(i, j int) *T { return &m.Data[i*m.Stride+j] }

// Top returns the first rows of m, in place.
func (m Dense[T]) Top(rows int) Dense[T] {
	m.Rows = rows
	return m
}

// Slice returns rows lo to hi of m, in place. It keeps m's padding if lo is a
// multiple of eight.
func (m Dense[T]) Slice(lo, hi int) Dense[T] {
	return Dense[T]{hi - lo, m.Cols, m.Data[lo*m.Stride:], m.Stride}
}

// view returns the rows×cols part of m that starts at (i,j), in place.
func (m Dense[T]) view(i, j, rows, cols int) Dense[T] {
	return Dense[T]{rows, cols, m.Data[i*m.Stride+j:], m.Stride}
}

// Clone returns a padded copy.
func (m Dense[T]) Clone() Dense[T] {
	clone := newDense[T](m.Rows, m.Cols)
	for i := range m.Rows {
		copy(clone.Row(i), m.Row(i))
	}
	return clone
}

// Trace returns the sum of the diagonal.
func (m Dense[T]) Trace() (sum float64) {
	for i := range m.Rows {
		sum += float64(*m.At(i, i))
	}
	return sum
}

// SquaredNorm returns tr M² of the symmetric M whose lower triangle m holds.
func (m Dense[T]) SquaredNorm() (sum float64) {
	squares, offDiagonal := activeKernel[T]().squares, new(float64)
	for i := range m.Rows {
		row := m.Row(i)
		squares(1, i, &row[0], 0, offDiagonal)
		sum += 2**offDiagonal + float64(row[i])*float64(row[i])
	}
	return sum
}

// ScaleAndShift makes the lower triangle that of scale·M + shift·I.
func (m Dense[T]) ScaleAndShift(scale, shift T) {
	parallel.Ranges(m.Rows, triangleRows, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			row := m.Row(i)[:i+1]
			for j := range row {
				row[j] *= scale
			}
			row[i] += shift
		}
	})
}

// triangleRows is how many rows of a triangle are worth a task, when each element takes one operation.
const triangleRows = 2 * BlockRows

// convertLower copies the lower triangle of src to dst.
func convertLower[To, From float](dst Dense[To], src Dense[From]) {
	parallel.Ranges(src.Rows, triangleRows, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			to := dst.Row(i)[:i+1]
			for j, x := range src.Row(i)[:i+1] {
				to[j] = To(x)
			}
		}
	})
}

// Mirror copies the lower triangle to the upper.
func (m Dense[T]) Mirror() {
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
func (m Dense[T]) Pack(dst []T) {
	for i := range m.Rows {
		dst = dst[copy(dst, m.Row(i)[:i+1]):]
	}
}

// Unpack undoes Pack.
func (m Dense[T]) Unpack(src []T) {
	for i := range m.Rows {
		src = src[copy(m.Row(i)[:i+1], src):]
	}
}

// Transpose sets dst to the transpose of src.
func Transpose(dst, src Matrix) {
	transpose(dst.Data, dst.Stride, src.Data, src.Stride, src.Rows, src.Cols, 1)
}

// transpose sets dst to scale times the transpose of the rows×cols src.
func transpose[To, From float](dst []To, dstStride int, src []From, srcStride, rows, cols int, scale From) {
	i := 0
	for ; i+4 <= rows; i += 4 {
		r0, r1 := src[i*srcStride:][:cols], src[(i+1)*srcStride:][:cols]
		r2, r3 := src[(i+2)*srcStride:][:cols], src[(i+3)*srcStride:][:cols]
		for j := range r0 {
			to := (*[4]To)(dst[j*dstStride+i:])
			to[0], to[1], to[2], to[3] = To(scale*r0[j]), To(scale*r1[j]), To(scale*r2[j]), To(scale*r3[j])
		}
	}
	for ; i < rows; i++ {
		for j, x := range src[i*srcStride:][:cols] {
			dst[j*dstStride+i] = To(scale * x)
		}
	}
}

// mustBePadded guards the micro-kernel, which checks no bounds.
func (m Dense[T]) mustBePadded() {
	if m.Stride < roundUp(m.Cols, cacheLine[T]()) || len(m.Data) < roundUp(m.Rows, padding)*m.Stride {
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
	kernel := active.double
	for k := 0; k < a.Cols; k += BlockRows {
		for j := 0; j < c.Cols; j += kernel.panelWidth() {
			_, tile := kernel.panelAt(j, c.Cols)
			for i := 0; i < c.Rows; i += kernel.height {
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
