package series

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/pkg/matio"
)

func TestBatchesDoNotChangeTheResult(t *testing.T) {
	for size := 1; size <= 5; size++ {
		var got []float64
		s := Stream{Trend: MovingMean, HalfWindow: 1, Write: func(b *matio.Batch) error {
			got = append(got, mat.Col(nil, 0, b.Features)...)
			return nil
		}}
		for _, group := range [][]float64{{0, 6, 0, 12, 6}, {100, 102}} {
			for i, piece := range slices.Collect(slices.Chunk(group, size)) {
				if err := s.Add(&matio.Batch{Features: mat.NewDense(len(piece), 1, piece), StartsGroup: i == 0}); err != nil {
					t.Fatal(err)
				}
			}
		}
		if err := s.Finish(); err != nil || !slices.Equal(got, []float64{-3, 4, -6, 6, -3, -1, 1}) {
			t.Errorf("batches of %d give %v, %v", size, got, err)
		}
	}
}
