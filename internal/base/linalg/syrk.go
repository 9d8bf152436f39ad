package linalg

import (
	"runtime"

	"github.com/tylerkit/tylerkit/internal/base/parallel"
)

// addTo adds BᵀB to rows lo to hi of the lower triangle of c, or sets them to it.
func (b *block[T]) addTo(c Dense[T], lo, hi int, add bool) {
	step, height := b.width, b.kernel.height
	for j := 0; j < hi; j += step {
		panel, first := &b.data[j*b.rows], max(lo, j)
		for left := first - first%step; left < hi; left += step {
			for i := max(first, left); i < min(hi, left+step); i += height {
				_, tile := b.kernel.panelAt(j, min(c.Cols, i+height))
				tile(b.rows, &b.data[left*b.rows+i-left], 1, step, panel, step, c.At(i, j), c.Stride, add)
			}
		}
	}
}

// A Fill puts rows lo to hi of X, which are at most BlockRows, in block. lo is
// a multiple of BlockRows, and worker is as in parallel.For.
type Fill func(worker, lo, hi int, block Block)

// A Syrk computes XᵀX from rows that the caller makes as they are needed, so
// that they are still in the cache. It keeps its buffers between calls; the
// zero value is ready to use.
type Syrk struct {
	double syrk[float64]
	single syrk[float32]
}

type syrk[T float] struct {
	blocks   parallel.Local[block[T]]
	partials []Dense[T]
}

// serialFlops is the work below which waking a thread costs more than it saves.
const serialFlops = 1 << 24

// Sum sets the lower triangle of c to XᵀX, where X has n ≥ 1 rows. The upper
// triangle is scratch.
func (s *Syrk) Sum(c Matrix, n int, fill Fill) { s.double.sum(c, n, fill) }

// RoughSum is Sum with the products in float32, which the rows must fit. It needs [HasRough].
func (s *Syrk) RoughSum(c Matrix, n int, fill Fill) { s.single.sum(c, n, fill) }

func (s *syrk[T]) sum(c Matrix, n int, fill Fill) {
	c.mustBePadded()
	p := c.Cols
	// A narrow c has too few tiles to share out, so threads take runs of rows.
	// Each run has a p×p sum that must be added to c, so it must be long enough to be
	// worth that. When n is small, runs are no longer than that requires.
	runRows := BlockRows * min(max(8, 1<<19/(p*p)), 64, max(4, p/12, n/(16*BlockRows)))
	if p <= 2*BlockRows && n >= 4*runRows {
		s.sumByRows(c, n, runRows, fill)
	} else if inPlace, ok := any(c).(Dense[T]); ok {
		s.sumByTiles(inPlace, n, fill)
	} else {
		whole := s.partialSums(1, p)[0]
		s.sumByTiles(whole, n, fill)
		convertLower(c, whole)
	}
}

// block returns the buffer with the given number, sized for rows rows.
func (s *syrk[T]) block(number, rows, p int) *block[T] {
	b := s.blocks.Get(number)
	b.reset(rows, p, activeKernel[T]().panelWidth())
	return b
}

// partialSums returns so many p×p matrices, with arbitrary contents.
func (s *syrk[T]) partialSums(count, p int) []Dense[T] {
	if len(s.partials) > 0 && s.partials[0].Cols != p {
		s.partials = nil
	}
	for len(s.partials) < count {
		s.partials = append(s.partials, newDense[T](p, p))
	}
	return s.partials[:count]
}

func (s *syrk[T]) sumByTiles(c Dense[T], n int, fill Fill) {
	p := c.Cols
	wave, each := 2*runtime.GOMAXPROCS(0), parallel.For
	if n*p*p < serialFlops {
		wave, each = 1, serially
	}
	wave = min(wave, max(4, p/BlockRows)) // no more memory than c itself
	const bandRows = BlockRows / 2
	bands := (p + bandRows - 1) / bandRows
	for first := 0; first < n; first += wave * BlockRows {
		blocks := make([]*block[T], min(wave, (n-first+BlockRows-1)/BlockRows))
		each(len(blocks), func(worker, b int) {
			lo := first + b*BlockRows
			blocks[b] = s.block(b, min(BlockRows, n-lo), p)
			fill(worker, lo, lo+blocks[b].rows, blocks[b])
		})
		each(bands, func(_, task int) {
			lo := (bands - 1 - task) * bandRows // the longest first
			for b := range blocks {
				blocks[b].addTo(c, lo, min(lo+bandRows, p), first+b > 0)
			}
		})
	}
}

func serially(n int, do func(worker, task int)) {
	for task := range n {
		do(0, task)
	}
}

// sumByRows sums each run of rows separately, and adds the runs up in order.
func (s *syrk[T]) sumByRows(c Matrix, n, runRows int, fill Fill) {
	p := c.Cols
	runs := (n + runRows - 1) / runRows
	wave := min(runs, 8*runtime.GOMAXPROCS(0))
	clear(c.Data)
	for first := 0; first < runs; first += wave {
		partials := s.partialSums(min(wave, runs-first), p)
		parallel.For(len(partials), func(worker, task int) {
			start := (first + task) * runRows
			for lo := start; lo < min(n, start+runRows); lo += BlockRows {
				block := s.block(worker, min(BlockRows, n-lo), p)
				fill(worker, lo, lo+block.rows, block)
				block.addTo(partials[task], 0, p, lo > start)
			}
		})
		for _, partial := range partials {
			for i := range p {
				sums := c.Row(i)[:i+1]
				for j, x := range partial.Row(i)[:i+1] {
					sums[j] += float64(x)
				}
			}
		}
	}
}

// Scatter sets the lower triangle of c to XᵀX. x needs no padding.
func Scatter(c, x Matrix) {
	new(Syrk).Sum(c, x.Rows, func(_, lo, hi int, block Block) { block.SetRows(nil, x.Slice(lo, hi)) })
}

// Gram sets the lower triangle of c to XXᵀ. x needs no padding.
func Gram(c, x Matrix) {
	new(Syrk).Sum(c, x.Cols, func(_, lo, hi int, block Block) {
		block.SetColumns(0, Matrix{x.Rows, hi - lo, x.Data[lo:], x.Stride})
	})
}
