package linalg

// A Block takes up to BlockRows rows on their way into a kernel, and stores them
// in the layout and the precision that the kernel reads.
type Block interface {
	// SetRow sets row l to scale·row.
	SetRow(l int, scale float64, row []float64)
	// SetRows sets every row to that of x times its scale. If scales is nil, they are all 1.
	SetRows(scales []float64, x Matrix)
	// SetColumns sets the columns from j on to the rows of src.
	SetColumns(j int, src Matrix)
}

// A block is cut into panels of width columns, each of which is stored row by row.
type block[T float] struct {
	rows, cols, width int
	data              []T
	kernel            *kernel[T]
	scale             float64 // The kernel needs its address, and a local variable would be allocated at every call.
}

// reset sizes the block, and leaves its contents arbitrary.
func (b *block[T]) reset(rows, cols, width int) {
	if size := roundUp(rows, padding) * roundUp(cols, width); b.cols != cols || len(b.data) < size {
		b.data = aligned[T](size)
	}
	b.rows, b.cols, b.width, b.kernel = rows, cols, width, activeKernel[T]()
}

// at returns the block from row l and column j on.
func (b *block[T]) at(l, j int) []T {
	return b.data[(j-j%b.width)*b.rows+l*b.width+j%b.width:]
}

func (b *block[T]) SetRow(l int, scale float64, row []float64) {
	if l >= b.rows || len(row) != b.cols {
		panic("linalg: shapes differ")
	}
	b.scale = scale
	whole := b.cols / b.width
	if whole > 0 {
		b.kernel.scale(whole, b.width, &b.data[l*b.width], b.rows*b.width, &row[0], b.width, &b.scale, 0)
	}
	if rest := row[whole*b.width:]; len(rest) > 0 {
		b.kernel.scale(1, len(rest), &b.data[(whole*b.rows+l)*b.width], 0, &rest[0], 0, &b.scale, 0)
	}
}

func (b *block[T]) SetRows(scales []float64, x Matrix) {
	if x.Rows != b.rows || len(x.Row(x.Rows-1)) != b.cols || scales != nil && len(scales) != b.rows {
		panic("linalg: shapes differ")
	}
	b.scale = 1
	first, step := &b.scale, 0
	if scales != nil {
		first, step = &scales[0], 1
	}
	for j := 0; j < b.cols; j += b.width {
		b.kernel.scale(b.rows, min(b.width, b.cols-j), &b.data[j*b.rows], b.width, x.At(0, j), x.Stride, first, step)
	}
}

func (b *block[T]) SetColumns(j int, src Matrix) {
	for i := 0; i < src.Rows; {
		count := min(b.width-(j+i)%b.width, src.Rows-i)
		transpose(b.at(0, j+i), b.width, src.Data[i*src.Stride:], src.Stride, count, b.rows, 1)
		i += count
	}
}
