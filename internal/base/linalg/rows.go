package linalg

import "unsafe"

// rowKernels work on many rows in one call, since a call for each short row would cost more than its arithmetic.
type rowKernels[T float] struct {
	// scale sets row i of dst to scales[i*scaleStep] times row i of src. It may
	// write zeros after a row, up to a multiple of four columns. rows ≥ 1.
	scale func(rows, cols int, dst *T, dstStride int, src *float64, srcStride int, scales *float64, scaleStep int)
	// squares sets sums[i] to the squared length of row i, summed in float64. rows ≥ 1.
	squares func(rows, cols int, src *T, stride int, sums *float64)
}

func plainRows[T float]() rowKernels[T] { return rowKernels[T]{plainScale[T], plainSquares[T]} }

func plainScale[T float](rows, cols int, pd *T, dstStride int, ps *float64, srcStride int, pf *float64, scaleStep int) {
	dst, src := unsafe.Slice(pd, (rows-1)*dstStride+cols), unsafe.Slice(ps, (rows-1)*srcStride+cols)
	scales := unsafe.Slice(pf, (rows-1)*scaleStep+1)
	for i := range rows {
		to, scale := dst[i*dstStride:][:cols], scales[i*scaleStep]
		for j, x := range src[i*srcStride:][:cols] {
			to[j] = T(scale * x)
		}
	}
}

func plainSquares[T float](rows, cols int, ps *T, stride int, pSums *float64) {
	src, sums := unsafe.Slice(ps, (rows-1)*stride+cols), unsafe.Slice(pSums, rows)
	for i := range sums {
		var even, odd float64 // Two sums keep two multipliers busy.
		row := src[i*stride:][:cols]
		for ; len(row) >= 2; row = row[2:] {
			even, odd = even+float64(row[0])*float64(row[0]), odd+float64(row[1])*float64(row[1])
		}
		if len(row) > 0 {
			even += float64(row[0]) * float64(row[0])
		}
		sums[i] = even + odd
	}
}

// SquaredLengths sets sums to the squared lengths of the rows of m, which needs no padding.
func (m Dense[T]) SquaredLengths(sums []float64) {
	if m.Rows > 0 {
		_, _ = m.Row(m.Rows-1), sums[m.Rows-1] // The kernel checks no bounds.
		activeKernel[T]().squares(m.Rows, m.Cols, &m.Data[0], m.Stride, &sums[0])
	}
}
