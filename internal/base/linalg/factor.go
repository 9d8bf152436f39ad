package linalg

import (
	"math"
	"sync"

	"github.com/tylerkit/tylerkit/internal/base/parallel"
)

// A Triangle is a lower-triangular L, laid out so that solving with it is a
// sequence of micro-kernel calls. The zero value is ready for Factorize.
//
// With U = Lᵀ, the columns J of Z = Y·U⁻¹ are (Y[J] − Z[<J]·U[<J,J])·U[J,J]⁻¹.
// The panel for J holds −U[<J,J] above U[J,J]⁻¹. Within J's own chunk of
// BlockRows columns the two are multiplied out beforehand, so that one call
// does both steps; earlier chunks are subtracted as each is finished.
type Triangle[T float] struct {
	L      Dense[T] // only its lower triangle is used
	panels []T
	kernel *kernel[T]
	blocks *sync.Pool // for Lengths
}

// A Factor is the Cholesky factor of a Matrix.
type Factor = Triangle[float64]

// NewFactor lays out the lower triangle of l, which it keeps. The diagonal must
// not hold a zero.
func NewFactor(l Matrix) *Factor {
	f := &Factor{}
	f.reset(l)
	parallel.Ranges(l.Rows, BlockRows, func(_, chunk, end int) {
		for j := chunk; j < end; j += f.kernel.panelWidth() {
			f.pack(j, 0, j)
			f.finishPanel(chunk, j)
		}
	})
	return f
}

func (f *Triangle[T]) reset(l Dense[T]) {
	f.kernel = activeKernel[T]()
	if f.L.Rows != l.Rows {
		end := roundUp(l.Rows, f.kernel.panelWidth())
		f.panels = aligned[T](end * (end + f.kernel.panelWidth()) / 2)
		f.blocks = new(sync.Pool)
	}
	f.L = l
}

// panel returns the panel for the columns from j, from its row k on.
func (f *Triangle[T]) panel(j, k int) []T {
	return f.panels[j*(j+f.kernel.panelWidth())/2+k*f.kernel.panelWidth():]
}

// pack fills rows lo to hi of the panel for the columns from j with −U.
func (f *Triangle[T]) pack(j, lo, hi int) {
	transpose(f.panel(j, lo), f.kernel.panelWidth(), f.L.Data[j*f.L.Stride+lo:], f.L.Stride,
		min(f.kernel.panelWidth(), f.L.Rows-j), hi-lo, -1)
}

// finishPanel inverts the diagonal block at j, and multiplies that into the
// panel's rows from chunk on.
func (f *Triangle[T]) finishPanel(chunk, j int) {
	step, size := f.kernel.panelWidth(), min(f.kernel.panelWidth(), f.L.Rows-j)
	inverse := f.panel(j, j)
	for c := range size {
		row := f.L.Row(j + c)[j : j+c+1]
		reciprocal := 1 / row[c]
		for r := range c {
			inverse[r*step+c] = -reciprocal * dot(inverse[r*step+r:], row[r:c])
		}
		inverse[c*step+c] = reciprocal
	}
	_, tile := f.kernel.panelAt(j, f.L.Cols)
	for k := chunk; k < j; k += f.kernel.height {
		strip := &f.panel(j, k)[0]
		tile(size, strip, step, 1, &inverse[0], step, strip, step, false)
	}
}

// dot returns xᵀy, for vectors so short that a call to assembly would be slower.
func dot[T float](x, y []T) (sum T) {
	x = x[:len(y)]
	for i, v := range y {
		sum += x[i] * v
	}
	return sum
}

// solvePanel finishes the columns from j in rows lo to hi of y, whose columns
// from first to j are finished and lie in j's chunk.
func (f *Triangle[T]) solvePanel(y Dense[T], lo, hi, first, j int) {
	width, tile := f.kernel.panelAt(j, y.Cols)
	depth, panel := min(j+width, y.Cols)-first, &f.panel(j, first)[0]
	for i := lo; i < hi; i += f.kernel.height {
		tile(depth, y.At(i, first), y.Stride, 1, panel, f.kernel.panelWidth(), y.At(i, j), y.Stride, false)
	}
}

// subtract takes the finished columns first to end out of the columns from j,
// in rows lo to hi of y.
func (f *Triangle[T]) subtract(y Dense[T], lo, hi, first, end, j int) {
	_, tile := f.kernel.panelAt(j, y.Cols)
	panel := &f.panel(j, first)[0]
	for i := lo; i < hi; i += f.kernel.height {
		tile(end-first, y.At(i, first), y.Stride, 1, panel, f.kernel.panelWidth(), y.At(i, j), y.Stride, true)
	}
}

// Solve replaces each row y of the padded matrix by L⁻¹y, on the calling
// goroutine. It is fastest on about BlockRows rows. A row's result does not
// depend on the others.
func (f *Triangle[T]) Solve(y Dense[T]) { f.solve(y, 0) }

// SolveAll is Solve on all threads.
func (f *Triangle[T]) SolveAll(y Dense[T]) {
	parallel.Ranges(y.Rows, ShareRows(y.Rows, y.Cols), func(_, lo, hi int) { f.Solve(y.Slice(lo, hi)) })
}

// Lengths sets q[i] to yᵢᵀ(LLᵀ)⁻¹yᵢ for the rows that fill puts in a block, on the calling goroutine.
func (f *Triangle[T]) Lengths(q []float64, fill func(Block)) {
	b, _ := f.blocks.Get().(*block[T])
	if b == nil {
		b = new(block[T])
	}
	defer f.blocks.Put(b)
	b.reset(len(q), f.L.Cols, paddedStride[T](f.L.Cols)) // One panel is a padded matrix.
	fill(b)
	y := Dense[T]{b.rows, b.cols, b.data, b.width}
	f.Solve(y)
	y.SquaredLengths(q)
}

// solve is Solve for rows that are zero before column first, which must
// be the start of a panel.
func (f *Triangle[T]) solve(y Dense[T], first int) {
	if y.Cols != f.L.Cols {
		panic("linalg: shapes differ")
	}
	y.mustBePadded()
	for first < y.Cols {
		end := min(first-first%BlockRows+BlockRows, y.Cols)
		for j := first; j < end; j += f.kernel.panelWidth() {
			f.solvePanel(y, 0, y.Rows, first, j)
		}
		for j := end; j < y.Cols; j += f.kernel.panelWidth() {
			f.subtract(y, 0, y.Rows, first, end, j)
		}
		first = end
	}
}

// InverseRows is the number of rows that InverseTransposed makes at a time.
const InverseRows = BlockRows / 4

// InverseTransposed sets the padded y to rows of L⁻ᵀ, from lo on, a multiple of
// InverseRows. The squared length of row i is element (i,i) of (LLᵀ)⁻¹.
func (f *Triangle[T]) InverseTransposed(y Dense[T], lo int) {
	for i := range y.Rows {
		clear(y.Row(i))
		*y.At(i, lo+i) = 1
	}
	f.solve(y, lo)
}

// Inverse returns (LLᵀ)⁻¹, both triangles.
func Inverse(f *Factor) Matrix {
	p := f.L.Rows
	root, inverse := NewMatrix(p, p), NewMatrix(p, p)
	parallel.Ranges(p, InverseRows, func(_, lo, hi int) {
		f.InverseTransposed(root.Slice(lo, hi), lo)
	})
	Gram(inverse, root)
	inverse.Mirror()
	return inverse
}

// Factorize replaces the lower triangle of the padded a by L, where LLᵀ = A, and
// keeps it. The upper triangle is scratch. It reports whether A is positive
// definite; if not, f must be factorised again before use.
func (f *Triangle[T]) Factorize(a Dense[T]) bool {
	a.mustBePadded()
	f.reset(a)
	p, step := a.Rows, f.kernel.panelWidth()
	for chunk := 0; chunk < p; chunk += BlockRows {
		end := min(chunk+BlockRows, p)
		for j := chunk; j < end; j += step {
			next := min(j+step, end)
			if j > chunk {
				f.pack(j, chunk, j)
				f.subtract(a, j, next, chunk, j, j)
			}
			if !factorizeDiagonal(a, j, next) {
				return false
			}
			f.finishPanel(chunk, j)
			f.solvePanel(a, next, end, chunk, j)
		}

		const bandRows = BlockRows / 2
		bands := (p - end + bandRows - 1) / bandRows
		eachBand := func(do func(lo, hi int)) {
			parallel.For(bands, func(_, task int) {
				lo := end + (bands-1-task)*bandRows // the longest first
				do(lo, min(lo+bandRows, p))
			})
		}
		eachBand(func(lo, hi int) {
			for j := chunk; j < end; j += step {
				f.solvePanel(a, lo, hi, chunk, j)
			}
			for j := lo; j < hi; j += step {
				f.pack(j, chunk, end)
			}
		})
		eachBand(func(lo, hi int) {
			for j := end; j < hi; j += step {
				f.subtract(a, max(lo, j), hi, chunk, end, j)
			}
		})
	}
	return true
}

// factorizeDiagonal is the unblocked Cholesky factorisation of rows and columns
// lo to hi.
func factorizeDiagonal[T float](a Dense[T], lo, hi int) bool {
	for j := lo; j < hi; j++ {
		done := a.Row(j)[lo:j]
		pivot := *a.At(j, j) - dot(done, done)
		if !(pivot > 0 && float64(pivot) <= math.MaxFloat64) {
			return false
		}
		pivot = T(math.Sqrt(float64(pivot)))
		*a.At(j, j) = pivot
		for i := j + 1; i < hi; i++ {
			row := a.Data[i*a.Stride+lo:]
			row[j-lo] = (row[j-lo] - dot(row, done)) / pivot
		}
	}
	return true
}

// ShareRows returns how many of n rows of p columns to give Solve at a time, so
// that a small job is divided evenly among threads, and a tiny one is not divided.
func ShareRows(n, p int) int {
	if n*p*p < serialFlops {
		return min(n, BlockRows)
	}
	return min(BlockRows, roundUp((n+3)/4, padding))
}
