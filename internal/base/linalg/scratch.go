package linalg

import (
	"math/bits"
	"sync"
)

// A scratch is a padded matrix on loan. It starts with arbitrary contents.
type scratch struct {
	Matrix
	pool *sync.Pool
}

// scratchPools has a pool for each power of two, so that a small loan does not
// take a large buffer.
var scratchPools [bits.UintSize]sync.Pool

// borrow spares repeated calls the cost of fresh pages.
func borrow(rows, cols int) *scratch {
	stride := paddedStride[float64](cols)
	size := roundUp(rows, padding) * stride
	pool := &scratchPools[bits.Len(uint(size))]
	s, _ := pool.Get().(*scratch)
	if s == nil || len(s.Data) < size {
		s = &scratch{Matrix{Data: aligned[float64](size)}, pool}
	}
	s.Rows, s.Cols, s.Stride = rows, cols, stride
	return s
}

func (s *scratch) release() { s.pool.Put(s) }
