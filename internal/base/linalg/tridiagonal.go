package linalg

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// reducedRows is how many rows are reduced between updates of the rest. It is a
// multiple of padding.
const reducedRows = 16

// tridiagonalize reduces the lower triangle of a to T = H₀···Hₙ₋₁·A·Hₙ₋₁···H₀,
// from the last row up. subdiagonal[i] is T(i,i−1). The Householder reflector
// Hᵢ is I − taus[i]·vvᵀ, and its v replaces the first i elements of row i.
func tridiagonalize(a Matrix, diagonal, subdiagonal, taus []float64) {
	n := a.Rows
	squareDiagonalBlocks(a)
	left, right, spare := borrow(2*reducedRows, n), borrow(2*reducedRows, n), borrow(4, n)
	defer left.release()
	defer right.release()
	defer spare.release()
	clear(spare.Data[:4*spare.Stride])
	spareRow := func(i int) []float64 { return spare.Data[i*spare.Stride:][:spare.Stride] }
	u := delayedUpdate{left.Matrix, right.Matrix, 0, spareRow(0), spareRow(1), spareRow(2)[:4], spareRow(3)}
	for i := n - 1; i >= 0; i-- {
		row := a.Row(i)
		u.addToRow(row, i)
		diagonal[i] = row[i]
		subdiagonal[i], taus[i] = householder(row[:i])
		if taus[i] != 0 {
			u.reflect(a, row[:i], taus[i])
		}
		if i%reducedRows == 0 {
			u.flush(a, i)
		}
	}
}

// squareDiagonalBlocks fills in the 4×4 blocks on the diagonal and clears the
// padding of the last rows, because a sweep reads them whole.
func squareDiagonalBlocks(a Matrix) {
	end := roundUp(a.Rows, 4)
	clear(a.Data[a.Rows*a.Stride : end*a.Stride])
	for i := range end {
		for j := i &^ 3; j < i; j++ {
			*a.At(j, i) = *a.At(i, j)
		}
	}
}

// householder replaces x by the v for which (I − tau·vvᵀ)x is zero but for its
// last element, which it returns. If x is so already, tau is zero.
func householder(x []float64) (last, tau float64) {
	if len(x) == 0 {
		return 0, 0
	}
	rest, pivot := x[:len(x)-1], x[len(x)-1]
	squares := floats.Dot(rest, rest)
	if squares < negligible*negligible {
		return pivot, 0
	}
	last = -math.Copysign(math.Sqrt(pivot*pivot+squares), pivot)
	floats.Scale(1/(pivot-last), rest)
	x[len(rest)] = 1
	return last, (last - pivot) / last
}

// A delayedUpdate is leftᵀ·right, which is still to be added to the matrix. A
// reflection adds vwᵀ + wvᵀ: the rows v and w of left, and w and v of right.
type delayedUpdate struct {
	left, right Matrix
	rank        int // Rows from here up to a multiple of four are zero.
	v, w        []float64
	four        []float64 // the scales or dots of a sweep
	zeros       []float64 // for the half of a sweep that is not wanted
}

// addToRow brings row i up to date, as far as the diagonal.
func (u *delayedUpdate) addToRow(row []float64, i int) {
	for r := 0; r < u.rank; r += 4 {
		for l := range u.four {
			u.four[l] = *u.right.At(r+l, i)
		}
		active.sweep(roundUp(i+1, 4), u.left.At(r, 0), u.left.Stride, &u.zeros[0], &row[0], &u.four[0], &u.four[0])
	}
}

// reflect records the update that applies I − tau·vvᵀ to both sides of the
// first len(reflector) rows and columns of a.
func (u *delayedUpdate) reflect(a Matrix, reflector []float64, tau float64) {
	m, left, right, sweep := len(reflector), u.left, u.right, active.sweep
	width := roundUp(m, padding)
	if u.rank%4 == 0 {
		for r := u.rank + 2; r < u.rank+4; r++ {
			clear(left.Data[r*left.Stride:][:width])
			clear(right.Data[r*right.Stride:][:width])
		}
	}
	v, w := u.v[:width], u.w[:width]
	clear(v[copy(v, reflector):])

	// w = Av. Each sweep ends on a diagonal block, where its dots are the first terms of w.
	for i := 0; i < m; i += 4 {
		sweep(i+4, a.At(i, 0), a.Stride, &v[0], &w[0], &v[i], &w[i])
	}
	four, zeros := &u.four[0], &u.zeros[0]
	for r := 0; r < u.rank; r += 4 {
		sweep(roundUp(m, 4), left.At(r, 0), left.Stride, &v[0], zeros, zeros, four)
		u.four[0], u.four[1], u.four[2], u.four[3] = u.four[1], u.four[0], u.four[3], u.four[2]
		sweep(roundUp(m, 4), left.At(r, 0), left.Stride, zeros, &w[0], four, four)
	}
	clear(w[m:])
	floats.Scale(-tau, w)
	floats.AddScaled(w, -tau/2*floats.Dot(w, v), v)

	copy(left.Data[u.rank*left.Stride:], v)
	copy(left.Data[(u.rank+1)*left.Stride:], w)
	copy(right.Data[u.rank*right.Stride:], w)
	copy(right.Data[(u.rank+1)*right.Stride:], v)
	u.rank += 2
}

// flush adds the update to the lower triangle of the first m rows of a.
func (u *delayedUpdate) flush(a Matrix, m int) {
	const bandRows = BlockRows / 4
	kernel := active.double
	for lo := 0; lo < m && u.rank > 0; lo += bandRows {
		hi := min(lo+bandRows, m)
		for j := 0; j < hi; j += kernel.panelWidth() {
			for i := max(lo, j); i < hi; i += kernel.height {
				_, tile := kernel.panelAt(j, i+kernel.height)
				tile(u.rank, u.left.At(0, i), 1, u.left.Stride,
					u.right.At(0, j), u.right.Stride, a.At(i, j), a.Stride, true)
			}
		}
	}
	u.rank = 0
}
