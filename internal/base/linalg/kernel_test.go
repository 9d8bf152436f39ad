package linalg

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// surround returns m in the type T amid NaNs, so that reading or writing beside it shows.
func surround[T float](m Matrix) Dense[T] {
	stride := m.Cols + 5
	inner := Dense[T]{m.Rows, m.Cols, slices.Repeat([]T{T(math.NaN())}, (m.Rows+2)*stride)[stride:], stride}
	for i := range m.Rows {
		for j, x := range m.Row(i) {
			*inner.At(i, j) = T(x)
		}
	}
	return inner
}

func widen[T float](m Dense[T]) *mat.Dense {
	wide := mat.NewDense(m.Rows, m.Cols, nil)
	wide.Apply(func(i, j int, _ float64) float64 { return float64(*m.At(i, j)) }, wide)
	return wide
}

func countWritten[T float](m Dense[T]) int {
	return len(slices.DeleteFunc(slices.Clone(m.Data), func(x T) bool { return math.IsNaN(float64(x)) }))
}

func TestKernelsKeepWithinTheirBounds(t *testing.T) {
	eachTier(t, func(t *testing.T) {
		checkTiles(t, active.double, 1e-15)
		checkRows(t, active.double, 0)
		if active.single != nil {
			checkTiles(t, active.single, 3e-7)
			checkRows(t, active.single, 1e-7)
		}
	})
}

func checkTiles[T float](t *testing.T, kernel *kernel[T], tolerance float64) {
	const k = 5
	for vectors, tile := range kernel.tiles {
		for _, add := range []bool{false, true} {
			height, width := kernel.height, (vectors+1)*kernel.lanes
			a, b, c := surround[T](random(height, k)), surround[T](random(k, width)), surround[T](random(height, width))
			var want mat.Dense
			want.Mul(widen(a), widen(b))
			if add {
				want.Add(&want, widen(c))
			}
			tile(k, a.At(0, 0), a.Stride, 1, b.At(0, 0), b.Stride, c.At(0, 0), c.Stride, add)
			checkClose(t, fmt.Sprint("width ", width), widen(c), &want, tolerance)
			if written := countWritten(c); written != height*width {
				t.Errorf("width %d: %d elements written", width, written)
			}
		}
	}
}

func checkRows[T float](t *testing.T, kernel *kernel[T], tolerance float64) {
	scales := []float64{2, -0.3, 7}
	for cols := 1; cols < 40; cols++ {
		src, dst := surround[float64](random(3, cols)), surround[T](NewMatrix(3, cols))
		kernel.scale(3, cols, dst.At(0, 0), dst.Stride, src.At(0, 0), src.Stride, &scales[0], 1)
		var want mat.Dense
		want.Mul(mat.NewDiagDense(3, scales), widen(src))
		checkClose(t, fmt.Sprint("scaled ", cols), widen(dst), &want, tolerance)
		if written := countWritten(dst); written > 3*roundUp(cols, 4) {
			t.Errorf("%d columns: %d elements written", cols, written)
		}

		rows, sums := surround[T](random(3, cols)), []float64{0, 0, 0, -1}
		rows.SquaredLengths(sums)
		for i := range 3 {
			row := widen(rows).RawRowView(i)
			if want := floats.Dot(row, row); !(math.Abs(sums[i]/want-1) < 1e-14) || sums[3] != -1 {
				t.Errorf("%d columns: sums %v, want %g at %d", cols, sums, want, i)
			}
		}
	}
}

func TestRootRatios(t *testing.T) {
	eachTier(t, func(t *testing.T) {
		a, b := []float64{1, 8, 27, 64, 125, 216, 1, 0}, []float64{1, 2, 3, 4, 5, 6, 0, 1}
		want := []float64{1, 2, 3, 4, 5, 6, math.Inf(1), 0}
		for n := range len(a) + 1 {
			got := slices.Repeat([]float64{-1}, n+1)
			if RootRatios(got[:n], a, b); !slices.Equal(got[:n], want[:n]) || got[n] != -1 {
				t.Errorf("%d values: got %v", n, got)
			}
		}
	})
}
