package eval

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/tylerkit/tylerkit/internal/testkit"
)

func TestAUCIsTheShareOfRightlyRankedPairs(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		scores := rapid.SliceOfN(rapid.Map(rapid.IntRange(-6, 6), func(i int) float64 { return float64(i) / 4 }), 1, 40)
		positives, negatives := scores.Draw(t, "positives"), scores.Draw(t, "negatives")
		pairs := 0.0
		for _, a := range positives {
			for _, b := range negatives {
				if a > b {
					pairs++
				} else if a == b {
					pairs += 0.5
				}
			}
		}
		curve, err := NewCurve(positives, negatives)
		if err != nil {
			t.Fatal(err)
		}
		if want := pairs / float64(len(positives)*len(negatives)); math.Abs(curve.AUC()-want) > 1e-15 {
			t.Fatalf("AUC %g, want %g", curve.AUC(), want)
		}
		for i, threshold := range curve.Thresholds {
			below, _ := slices.BinarySearch(negatives, threshold)
			if want := float64(len(negatives)-below) / float64(len(negatives)); curve.FPR[i] != want {
				t.Fatalf("at %g the false-positive rate is %g, want %g", threshold, curve.FPR[i], want)
			}
		}
	})
}
