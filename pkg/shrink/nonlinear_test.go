package shrink

import (
	"errors"
	"math"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// checkRows returns xᵢⱼ = sin(i²j + j²) + cos i, counting from 1.
func checkRows(n, p int) *mat.Dense {
	x := mat.NewDense(n, p, nil)
	x.Apply(func(row, column int, _ float64) float64 {
		i, j := float64(row+1), float64(column+1)
		return math.Sin(i*i*j+j*j) + math.Cos(i)
	}, x)
	return x
}

// The values come from an independent implementation in NumPy.
func TestCheckValuesOfNonlinearShrinkageAndGaps(t *testing.T) {
	full, gaps := checkRows(12, 6), checkRows(12, 6)
	gaps.Set(0, 0, math.NaN())
	gaps.Set(4, 1, math.NaN())
	for want, estimate := range map[float64]*Estimate{
		0.6998325: must(Nonlinear(full, Options{})),
		0.5055641: must(Nonlinear(checkRows(6, 12), Options{})),
		0.6608722: must(Nonlinear(full, must(Standardize(full, CenterMean, ScaleNone, Options{})))),
		0.614747:  must(Tyler(gaps, Options{Rho: CalibratedRho(), Partial: true})),
		0.7990969: must(Nonlinear(gaps, Options{Partial: true})),
	} {
		if got := estimate.Matrix().At(0, 1); math.Abs(got-want) > 1e-7 {
			t.Errorf("got %.8f, want %g", got, want)
		}
	}
}

func TestNonlinearHasTheSymmetriesOfAShape(t *testing.T) {
	for _, size := range [][2]int{{3, 4}, {9, 20}, {20, 20}, {24, 20}, {400, 20}} {
		n, p := size[0], size[1]
		x := studentRows(uint64(n), n, p, equicorrelated(0.5))
		estimate := must(Nonlinear(x, Options{HalfLife: 30}))
		sigma := estimate.Matrix()
		checkValues(t, "trace", []float64{mat.Trace(sigma)}, []float64{float64(p)}, 1e-10)
		if estimate.lowRank() != (n < p) {
			t.Errorf("%d×%d: a p×p matrix must be formed just if n ≥ p", n, p)
		}

		var qr mat.QR
		var rotation, rotated, want mat.Dense
		qr.Factorize(studentRows(1, p, p, offset(0)))
		qr.QTo(&rotation)
		rotated.Mul(x, &rotation)
		for i := range n {
			floats.Scale(math.Pow(10, float64(i%5*60-120)), rotated.RawRowView(i))
		}
		want.Product(rotation.T(), sigma, &rotation)
		checkMatrix(t, "rotated and rescaled rows", must(Nonlinear(&rotated, Options{HalfLife: 30})).Matrix(), &want, 1e-7)

		stored := must(FromParts(must(estimate.Parts())))
		checkValues(t, "stored", must(stored.Scores(x)), must(estimate.Scores(x)), 1e-9)
	}
}

func TestAHalfLifeForgetsOldRows(t *testing.T) {
	var x mat.Dense
	x.Stack(studentRows(1, 300, 4, offset(0)), studentRows(2, 300, 4, equicorrelated(0.9)))
	even, recent := must(Nonlinear(&x, Options{})).Matrix(), must(Nonlinear(&x, Options{HalfLife: 40})).Matrix()
	if even.At(0, 1) > 0.7 || recent.At(0, 1) < 0.8 {
		t.Errorf("the correlation is %g, and %g with a half-life", even.At(0, 1), recent.At(0, 1))
	}
	checkMatrix(t, "a tiny half-life", must(Nonlinear(&x, Options{HalfLife: 1e-9})).Matrix(), identity(4), 1e-9)
}

func TestNonlinearCopesWithDegenerateRows(t *testing.T) {
	if _, err := Nonlinear(rowsOf(2, 1, 2, 0, 0, 2, 1), Options{}); !errors.Is(err, ErrTooFewRows) {
		t.Errorf("two rows gave %v", err)
	}
	for _, x := range []*mat.Dense{
		repeated(rowsOf(8, 1, 2, 3, 4, 5, 6, 7, 8), 4), repeated(rowsOf(2, 1, 0), 40), repeated(rowsOf(2, 1, 0, 0, 1), 3),
		repeated(studentRows(1, 3, 30, offset(0)), 5), rowsOf(1, 1, -2, 3),
	} {
		for _, center := range [][]float64{nil, make([]float64, x.RawMatrix().Cols)} {
			estimate := must(Nonlinear(x, Options{Center: center}))
			if scores := must(estimate.Scores(x)); floats.HasNaN(scores) || floats.HasNaN(estimate.HeldOut()) {
				t.Errorf("scores %v, and held out %v", scores, estimate.HeldOut())
			}
		}
	}
}

func TestNonlinearDoesNotDependOnThreads(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, x := range []*mat.Dense{studentRows(1, 150, 250, offset(0)), withGaps(studentRows(1, 1200, 40, offset(0)), 0.1)} {
		runtime.GOMAXPROCS(1)
		one := must(Nonlinear(x, Options{Partial: true}))
		runtime.GOMAXPROCS(5)
		if five := must(Nonlinear(x, Options{Partial: true})); !mat.Equal(one.Matrix(), five.Matrix()) || !slices.Equal(one.HeldOut(), five.HeldOut()) {
			t.Error("the results differ")
		}
	}
}

func TestSolveUndoesTheMatrix(t *testing.T) {
	for _, n := range []int{5, 40} {
		x := studentRows(3, n, 12, graded(100))
		estimate := must(Nonlinear(x, must(Standardize(x, CenterMean, ScaleRMS, Options{}))))
		var b mat.VecDense
		b.MulVec(estimate.Matrix(), mat.NewVecDense(12, must(estimate.Solve(ones(12)))))
		checkValues(t, "Σ·Σ⁻¹b", b.RawVector().Data, ones(12), 1e-9)
	}
}

func BenchmarkNonlinear(b *testing.B) {
	x := studentRows(1, 504, 471, equicorrelated(0.3))
	for b.Loop() {
		must(Nonlinear(x, Options{HalfLife: 63}))
	}
}
