package order

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestMedianAgreesWithSorting(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for n := 1; n < 300; n++ {
		values := make([]float64, n)
		for i := range values {
			values[i] = float64(rng.IntN(1 + n*(n%3)))
		}
		sorted := slices.Sorted(slices.Values(values))
		if got, want := Median(values), (sorted[(n-1)/2]+sorted[n/2])/2; got != want {
			t.Fatalf("%d values: got %g, want %g", n, got, want)
		}
	}
}
