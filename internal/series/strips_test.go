package series

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestStripsGiveTheResultOfOneDetrender(t *testing.T) {
	const n, p = 200, 70
	rng := rand.New(rand.NewPCG(1, 2))
	for _, trend := range []Trend{MovingMean, MovingMedian, Difference} {
		for _, causal := range []bool{false, true} {
			got := mat.NewDense(n, p, nil)
			got.Apply(func(int, int, float64) float64 { return math.Round(20*rng.NormFloat64()) / 10 }, got)
			got.Set(40, 3, math.NaN()) // Only two strips learn of gaps, and at different times.
			got.Set(90, 68, math.NaN())
			want, whole := mat.DenseCopyOf(got), NewDetrender(trend, p, 7, causal)
			var err error
			for i := range n {
				err = errors.Join(err, whole.Add(want.RawRowView(i)))
			}
			all := newStrips(trend, p, 7, causal)
			_, addErr := all.add(got)
			done, finishErr := all.finish()
			if err := errors.Join(err, whole.Finish(), addErr, finishErr); err != nil || done != n {
				t.Fatalf("%d rows are done: %v", done, err)
			}
			sameBits := func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }
			if !slices.EqualFunc(got.RawMatrix().Data, want.RawMatrix().Data, sameBits) {
				t.Errorf("%s, causal %t: the results differ", trend, causal)
			}
		}
	}
}

func TestStripsReportTheFirstOverflow(t *testing.T) {
	rows := mat.NewDense(30, 40, nil)
	for column, row := range map[int]int{2: 20, 25: 10, 38: 10} {
		for i := range 30 {
			rows.Set(i, column, -math.MaxFloat64)
		}
		rows.Set(row, column, math.MaxFloat64)
	}
	done, err := newStrips(MovingMedian, 40, 2, false).add(rows)
	if cell := (*CellError)(nil); !errors.As(err, &cell) || cell.Feature != 25 || done != 10 {
		t.Errorf("got %#v after %d rows, want feature 25 after 10", err, done)
	}
}
