package linalg

// applyReflectors multiplies z on the right by H₀···Hₙ₋₁, as tridiagonalize left
// them in a and taus. That turns eigenvectors of T into those of A.
//
// A block of reflectors with the rows V multiplies out to I + Y·V, the WY form.
func applyReflectors(z, a Matrix, taus []float64) {
	n, size := a.Rows, BlockRows/4
	if n <= 2*BlockRows {
		size /= 2 // Making Y costs size/n of the whole.
	}
	blocks := (n + size - 1) / size
	ys := borrow(size*blocks*(blocks+1)/2, size)
	defer ys.release()
	// The first block is the short one, so that the long reflectors fill theirs.
	short := blocks*size - roundUp(n, padding)
	block := func(b int) (y, v Matrix, lo int) {
		lo, hi := max(0, b*size-short), min(n, (b+1)*size-short)
		return ys.view(size*b*(b+1)/2, 0, hi, hi-lo), a.view(lo, 0, hi-lo, hi), lo
	}
	eachRange(n, blocks, 1, func(b, _ int) {
		y, v, lo := block(b)
		formWY(y, v, taus[lo:])
	})
	eachRange(n, n, evenBand(n), func(lo, hi int) {
		products := borrow(hi-lo, size)
		defer products.release()
		for b := range blocks {
			y, v, _ := block(b)
			band, zy := z.view(lo, 0, hi-lo, v.Cols), products.view(0, 0, hi-lo, v.Rows)
			multiply(zy, band, y, false)
			multiply(band, zy, v, true)
		}
	})
}

// formWY clears what follows each reflector in v, and sets y to VᵀS, where the
// upper-triangular S makes I + VᵀSV the product of the reflectors.
func formWY(y, v Matrix, taus []float64) {
	size := v.Rows
	for i := range size {
		clear(v.Data[i*v.Stride:][v.Cols-size+i : roundUp(v.Cols, padding)])
	}
	transposed, gram, s := borrow(v.Cols, size), borrow(size, size), borrow(size, size)
	defer transposed.release()
	defer gram.release()
	defer s.release()
	Transpose(transposed.Matrix, v)
	multiply(gram.Matrix, v, transposed.Matrix, false)
	for j := range size {
		clear(s.Row(j)[:j])
		*s.At(j, j) = -taus[j]
		for i := range j {
			*s.At(i, j) = -taus[j] * dot(s.Row(i)[i:], gram.Row(j)[i:j])
		}
	}
	multiply(y, transposed.Matrix, s.Matrix, false)
}
