package linalg

import (
	"runtime"

	"gonum.org/v1/gonum/floats"

	"github.com/tylerkit/tylerkit/internal/base/parallel"
)

// A Block holds up to BlockRows rows on their way into a Syrk, cut into panels
// of columns as the micro-kernel reads them.
type Block struct {
	rows, cols int
	data       []float64
}

// at returns the block from row l and column j on. Rows of a panel are
// panelWidth apart.
func (b *Block) at(l, j int) []float64 {
	width := panelWidth()
	return b.data[(j-j%width)*b.rows+l*width+j%width:]
}

// SetRow sets row l of the block to scale·row.
func (b *Block) SetRow(l int, scale float64, row []float64) {
	width := panelWidth()
	for at := l * width; len(row) > 0; at += b.rows * width {
		piece := row[:min(width, len(row))]
		floats.ScaleTo(b.data[at:at+len(piece)], scale, piece)
		row = row[len(piece):]
	}
}

// SetColumns sets the block's columns from j on to the rows of src.
func (b *Block) SetColumns(j int, src Matrix) {
	width := panelWidth()
	for i := 0; i < src.Rows; {
		count := min(width-(j+i)%width, src.Rows-i)
		transpose(b.at(0, j+i), width, src.Data[i*src.Stride:], src.Stride, count, b.rows, 1)
		i += count
	}
}

// addTo adds BᵀB to rows lo to hi of the lower triangle of c, or sets them to it.
func (b *Block) addTo(c Matrix, lo, hi int, add bool) {
	step := panelWidth()
	for j := 0; j < hi; j += step {
		panel := &b.at(0, j)[0]
		for i := max(lo, j); i < hi; i += active.unit {
			_, tile := panelAt(j, min(c.Cols, i+active.unit))
			tile(b.rows, &b.at(0, i)[0], 1, step, panel, step, c.At(i, j), c.Stride, add)
		}
	}
}

// A Fill puts rows lo to hi of X, which are at most BlockRows, in block. lo is
// a multiple of BlockRows, and worker is as in parallel.For.
type Fill func(worker, lo, hi int, block *Block)

// A Syrk computes XᵀX from rows that the caller makes as they are needed, so
// that they are still in the cache. It keeps its buffers between calls; the
// zero value is ready to use.
type Syrk struct {
	blocks   parallel.Local[Block]
	partials []Matrix
}

// serialFlops is the work below which waking a thread costs more than it saves.
const serialFlops = 1 << 24

// Sum sets the lower triangle of c to XᵀX, where X has n ≥ 1 rows. The upper
// triangle is scratch.
func (s *Syrk) Sum(c Matrix, n int, fill Fill) {
	c.mustBePadded()
	p := c.Cols
	// A narrow c has too few tiles to share out, so threads take runs of rows.
	// Each run has a p×p sum that must be added to c, so it must be long enough to be
	// worth that. When n is small, runs are no longer than that requires.
	runRows := BlockRows * min(max(8, 1<<19/(p*p)), 64, max(4, p/12, n/(16*BlockRows)))
	if p <= 2*BlockRows && n >= 4*runRows {
		s.sumByRows(c, n, runRows, fill)
	} else {
		s.sumByTiles(c, n, fill)
	}
}

// block returns the buffer with the given number, sized for rows rows.
func (s *Syrk) block(number, rows, p int) *Block {
	b := s.blocks.Get(number)
	if size := rows * roundUp(p, panelWidth()); b.cols != p || len(b.data) < size {
		b.cols, b.data = p, aligned(size)
	}
	b.rows = rows
	return b
}

func (s *Syrk) sumByTiles(c Matrix, n int, fill Fill) {
	p := c.Cols
	wave, each := 2*runtime.GOMAXPROCS(0), parallel.For
	if n*p*p < serialFlops {
		wave, each = 1, serially
	}
	wave = min(wave, max(4, p/BlockRows)) // no more memory than c itself
	const bandRows = BlockRows / 2
	bands := (p + bandRows - 1) / bandRows
	for first := 0; first < n; first += wave * BlockRows {
		blocks := make([]*Block, min(wave, (n-first+BlockRows-1)/BlockRows))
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
func (s *Syrk) sumByRows(c Matrix, n, runRows int, fill Fill) {
	p := c.Cols
	runs := (n + runRows - 1) / runRows
	wave := min(runs, 8*runtime.GOMAXPROCS(0))
	if len(s.partials) > 0 && s.partials[0].Cols != p {
		s.partials = nil
	}
	for len(s.partials) < wave {
		s.partials = append(s.partials, NewMatrix(p, p))
	}
	clear(c.Data)
	for first := 0; first < runs; first += wave {
		partials := s.partials[:min(wave, runs-first)]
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
				floats.Add(c.Row(i)[:i+1], partial.Row(i)[:i+1])
			}
		}
	}
}

// Scatter sets the lower triangle of c to XᵀX. x needs no padding.
func Scatter(c, x Matrix) {
	new(Syrk).Sum(c, x.Rows, func(_, lo, hi int, block *Block) {
		for i := lo; i < hi; i++ {
			block.SetRow(i-lo, 1, x.Row(i))
		}
	})
}

// Gram sets the lower triangle of c to XXᵀ. x needs no padding.
func Gram(c, x Matrix) {
	new(Syrk).Sum(c, x.Cols, func(_, lo, hi int, block *Block) {
		block.SetColumns(0, Matrix{x.Rows, hi - lo, x.Data[lo:], x.Stride})
	})
}
