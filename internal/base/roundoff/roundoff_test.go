package roundoff

import (
	"math"
	"testing"
)

func TestStepsOfACounterAreTheSame(t *testing.T) {
	for _, start := range []float64{0, 1000, 86400, 1.7e9} {
		for _, step := range []float64{0.1, 0.3, 0.05, 2.4} {
			first := (start + step) - start
			for k := 1.0; k < 5000; k++ {
				x := (start + step*(k+1)) - (start + step*k)
				if !Same(x, first) || !Same(x, step) {
					t.Fatalf("from %g: the step %v is not %v", start, x, first)
				}
			}
		}
	}
	for k := 0.0; k < 100; k++ {
		if x := math.Log(math.Pow(1.0001, k+1) / math.Pow(1.0001, k)); !Same(x, math.Log(1.0001)) {
			t.Fatalf("the return %v is not the fixed rate", x)
		}
	}
}

func TestSmallRealDifferencesAreKept(t *testing.T) {
	for _, pair := range [][2]float64{
		{10_000_000.001, 10_000_000}, {1_000_003, 1_000_004}, {1.0000001, 1}, {5, 5.0000001}, {45.12345678, 45.12345679},
		{float64(float32(45.123456)), float64(float32(45.12346))}, {1e-30, 0}, {1.0000001e-20, 1e-20}, {math.NaN(), 1},
	} {
		if Same(pair[0], pair[1]) {
			t.Errorf("%v is taken for %v", pair[0], pair[1])
		}
	}
}

func TestAResidueHasFewBits(t *testing.T) {
	a, b := 0.1, 0.2
	if residue := a + b - 0.3; !IsResidue(residue, 1) || IsResidue(residue, 1e-16) || Flush(residue, 0.3) != 0 {
		t.Errorf("%g is misjudged", residue)
	}
	if IsResidue(1.3e-10, 1e30) || IsResidue(3, 1e30) || Flush(1e-14, 1) == 0 {
		t.Error("a real value is taken for a residue")
	}
}
