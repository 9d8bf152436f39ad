package shrink

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// These tables have enough features for steps in float32, on the tiers that have them.
var roughSizes = [][2]int{{42, 40}, {130, 37}, {700, 35}}

// chained makes a matrix whose condition number is large, although none of its Cholesky pivots is small.
func chained(row []float64, _ *rand.Rand) {
	for j := len(row) - 1; j > 0; j-- {
		row[j] -= 1.25 * row[j-1]
	}
}

func TestRoughStepsKeepThePromise(t *testing.T) {
	shapes := map[string]shape{
		"ar 0.7": autoregressive(0.7), "ar 0.999": autoregressive(0.999), "equi 0.99999": equicorrelated(0.99999),
		"graded": graded(1e4), "offset": offset(30), "chained": chained,
	}
	for name, shape := range shapes {
		for _, size := range roughSizes {
			x := studentRows(1, size[0], size[1], shape)
			for _, rule := range []Rule{{}, CalibratedRho(), FixedRho(1e-3), FixedRho(1e-7)} {
				what := fmt.Sprint(name, size, rule)
				e, err := Tyler(x, Options{Rho: rule})
				if err != nil {
					t.Fatalf("%s: %v", what, err)
				}
				limit := paperLimit(t, x, e.Matrix(), e.Rho)
				checkMatrix(t, what, e.Matrix(), limit, 1e-7)
				if mat.Cond(limit, 2) < 1e9 { // beyond that the reference's own scores are rounding
					checkValues(t, what+" scores", must(e.Scores(x)), must(NewCovariance(limit).Scores(x)), 1e-6)
				}
			}
		}
	}
}

func TestRoughStepsLeaveRhoAndTightFitsExact(t *testing.T) {
	for _, size := range roughSizes {
		x := studentRows(2, size[0], size[1], autoregressive(0.7))
		e := must(Tyler(x, Options{Tol: 1e-13}))
		checkValues(t, "rho", []float64{e.Rho}, []float64{must(Rho(x, Options{}))}, 0)
		checkMatrix(t, fmt.Sprint(size), e.Matrix(), paperLimit(t, x, e.Matrix(), e.Rho), 1e-11)
	}
}

func TestRowsBeyondFloat32(t *testing.T) {
	for _, size := range roughSizes {
		x := studentRows(3, size[0], size[1], autoregressive(0.7))
		want := must(Tyler(x, Options{}))
		for _, exponents := range [][]int{{-42}, {-22}, {40}, {0, 0, 0, -250, -44, 0, 19, 39, 250}} {
			scaled := mat.DenseCopyOf(x)
			for i := range size[0] {
				floats.Scale(math.Pow10(exponents[i%len(exponents)]), scaled.RawRowView(i))
			}
			got := must(Tyler(scaled, Options{}))
			checkMatrix(t, fmt.Sprint(size, exponents), got.Matrix(), want.Matrix(), 1e-8)
			if got.Iterations != want.Iterations {
				t.Errorf("%v at 10^%v: %d iterations, against %d", size, exponents, got.Iterations, want.Iterations)
			}
		}
	}
}

// Each iteration on tall data is a pass over all of it.
func TestTallDataTakeFewPasses(t *testing.T) {
	if e := must(Tyler(studentRows(4, 100000, 40, autoregressive(0.7)), Options{})); e.Iterations > 4 {
		t.Errorf("%d passes", e.Iterations)
	}
}

// One step takes Σ from a matrix that float32 can hold to one that it cannot tell from a singular one.
func TestRoughStepThatSpoilsSigmaIsRepeated(t *testing.T) {
	for seed := range uint64(3) {
		x := studentRows(seed, 700, 40, offset(1e4))
		e, err := Tyler(x, Options{Rho: FixedRho(1e-5)})
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		checkMatrix(t, fmt.Sprint("seed ", seed), e.Matrix(), paperLimit(t, x, e.Matrix(), e.Rho), 1e-7)
	}
}
