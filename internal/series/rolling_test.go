package series

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/tylerkit/tylerkit/internal/testkit"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

func TestWindowsDoNotDependOnBatches(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		r := Rolling{Size: rapid.IntRange(1, 9).Draw(t, "size"), Every: rapid.IntRange(1, 12).Draw(t, "every"), Carry: true}
		for range 2 {
			values := rapid.SliceOfN(rapid.Float64Range(0, 1), 1, 40).Draw(t, "values")
			all := &matio.Batch{Features: mat.NewDense(len(values), 1, values), Carried: []matio.Vector{matio.Floats(values)}, StartsGroup: true}
			next := r.Size
			for lo := 0; lo < len(values); {
				hi := rapid.IntRange(lo+1, len(values)).Draw(t, "end")
				_ = r.Add(all.Slice(lo, hi), func(w Window) error {
					oldest, _ := w.Carried[0].Float(0)
					if w.Number != next || !slices.Equal(w.Features.RawMatrix().Data, values[next-r.Size:next]) ||
						oldest != values[next-r.Size] || w.Last.Features.At(0, 0) != values[next-1] {
						t.Fatalf("the window that should end at row %d is wrong", next)
					}
					next += r.Every
					return nil
				})
				lo = hi
			}
			if next <= len(values) || r.held > r.Size {
				t.Fatalf("no window ends at row %d, or %d rows are held", next, r.held)
			}
		}
	})
}
