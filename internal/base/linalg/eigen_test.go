package linalg

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// symmetric returns the matrix with the given lower triangle.
func symmetric(n int, element func(i, j int) float64) Matrix {
	a := NewMatrix(n, n)
	for i := range n {
		for j := range i + 1 {
			*a.At(i, j) = element(i, j)
		}
	}
	a.Mirror()
	return a
}

func fromRandom(element func(x Matrix, i, j int) float64) func(int) Matrix {
	return func(n int) Matrix {
		x := random(n, n)
		return symmetric(n, func(i, j int) float64 { return element(x, i, j) })
	}
}

func banded(diagonal, subdiagonal func(i, n int) float64) func(int) Matrix {
	return func(n int) Matrix {
		a := NewMatrix(n, n)
		for i := range n {
			if *a.At(i, i) = diagonal(i, n); i > 0 {
				*a.At(i, i-1) = subdiagonal(i, n)
			}
		}
		a.Mirror()
		return a
	}
}

func constant(x float64) func(i, n int) float64 { return func(int, int) float64 { return x } }

// withSpectrum hides the given eigenvalues behind three dense reflections.
func withSpectrum(value func(i, n int) float64) func(int) Matrix {
	return func(n int) Matrix {
		a, directions := dense(banded(value, constant(0))(n)), random(3, n)
		for r := range directions.Rows {
			v, w := mat.NewVecDense(n, directions.Row(r)), mat.NewVecDense(n, nil)
			for range 2 {
				w.MulVec(a, v)
				a.RankOne(a, -2/mat.Dot(v, v), w, v)
				a = mat.DenseCopyOf(a.T())
			}
		}
		return symmetric(n, a.At)
	}
}

func glued(glue float64) func(int) Matrix {
	return banded(func(i, _ int) float64 { return math.Abs(float64(i%21 - 10)) }, func(i, _ int) float64 {
		if i%21 == 0 {
			return glue
		}
		return 1
	})
}

func graded(ratio float64) func(int) Matrix {
	return fromRandom(func(x Matrix, i, j int) float64 {
		return *x.At(i, j) * math.Pow(ratio, float64(i+j)/float64(x.Rows)-1)
	})
}

var randomSymmetric = fromRandom(func(x Matrix, i, j int) float64 { return *x.At(i, j) })

var eigenCases = map[string]func(n int) Matrix{
	"random":         randomSymmetric,
	"zero":           banded(constant(0), constant(0)),
	"diagonal":       banded(func(i, _ int) float64 { return float64(i*7%11 - 5) }, constant(0)),
	"almost I":       banded(constant(1), constant(1e-15)),
	"Toeplitz":       banded(constant(2), constant(-1)),
	"zero diagonal":  banded(constant(0), func(i, n int) float64 { return math.Sqrt(float64(i * (n - i))) }),
	"Wilkinson":      banded(func(i, n int) float64 { return math.Abs(float64(i - n/2)) }, constant(1)),
	"glued":          glued(1e-8),
	"barely glued":   glued(1e-14),
	"graded up":      graded(1e10),
	"graded down":    graded(1e-10),
	"steeply graded": graded(1e140),
	"repeated":       withSpectrum(func(i, _ int) float64 { return float64(i%3 - 1) }),
	"clustered":      withSpectrum(func(i, _ int) float64 { return float64(i%2) + 1e-14*float64(i) }),
	"geometric":      withSpectrum(func(i, n int) float64 { return math.Pow(1e-18, float64(i)/float64(n)) }),
	"ones":           fromRandom(func(Matrix, int, int) float64 { return 1 }),
	"low rank":       fromRandom(func(x Matrix, i, j int) float64 { return dot(x.Row(i), x.Row(j)[:x.Rows/3]) }),
	"Hermitian": fromRandom(func(x Matrix, i, j int) float64 {
		half := (x.Rows + 1) / 2
		isReal := i/half == j/half
		if i, j = i%half, j%half; isReal {
			return *x.At(i, j) + *x.At(j, i)
		}
		return *x.At(i, j) - *x.At(j, i)
	}),
}

// lowerOnly copies the lower triangle of scale·a, skip elements into a slice that is otherwise NaN.
func lowerOnly(a Matrix, scale float64, skip int) Matrix {
	b := a
	b.Data = slices.Repeat([]float64{math.NaN()}, len(a.Data)+skip)[skip:]
	for i := range a.Rows {
		floats.ScaleTo(b.Row(i)[:i+1], scale, a.Row(i)[:i+1])
	}
	return b
}

// checkEigen decomposes scale·a on every tier.
func checkEigen(t *testing.T, a Matrix, scale float64) {
	n := a.Rows
	var oracle mat.EigenSym
	if !oracle.Factorize(mat.NewSymDense(n, mat.DenseCopyOf(dense(a)).RawMatrix().Data), false) {
		t.Fatal("gonum did not converge")
	}
	want := oracle.Values(nil)
	norm, tolerance := floats.Norm(want, math.Inf(1)), 16*math.Sqrt(float64(n))*unitRoundoff
	eachTier(t, func(t *testing.T) {
		values, vectors := Eigen(lowerOnly(a, scale, 0))
		floats.Scale(1/scale, values)
		off := floats.Distance(values, want, math.Inf(1))
		if !(off <= 2*tolerance*norm) || floats.HasNaN(values) || !slices.IsSorted(values) {
			t.Errorf("values are out of order, or off by %g of %g", off, norm)
		}
		images, gram := NewMatrix(n, n), NewMatrix(n, n)
		Mul(images, vectors, a)
		Gram(gram, vectors)
		for j, value := range values {
			floats.AddScaled(images.Row(j), -value, vectors.Row(j))
			if residual := floats.Norm(images.Row(j), 2); !(residual <= tolerance*norm) {
				t.Fatalf("vector %d has a residual of %g of %g", j, residual, norm)
			}
			*gram.At(j, j)--
			if off := floats.Norm(gram.Row(j)[:j+1], 2); !(off <= tolerance) {
				t.Fatalf("vector %d is %g from orthonormal", j, off)
			}
		}
	})
}

func TestEigenOfHardMatrices(t *testing.T) {
	for name, matrix := range eigenCases {
		for _, n := range []int{1, 2, 3, 6, 16, 17, 42, 105, 210} {
			t.Run(fmt.Sprint(name, " ", n), func(t *testing.T) { checkEigen(t, matrix(n), 1) })
		}
	}
}

func TestEigenAtEachSize(t *testing.T) {
	for n := 1; n <= 401; n++ {
		if n <= 66 || slices.Contains(sizes, n) {
			t.Run(fmt.Sprint(n), func(t *testing.T) { checkEigen(t, randomSymmetric(n), 1) })
		}
	}
}

func TestEigenAtExtremeScales(t *testing.T) {
	for _, scale := range []float64{1e-300, 1e300} {
		for _, n := range []int{1, 5, 70} {
			t.Run(fmt.Sprint(scale, " ", n), func(t *testing.T) { checkEigen(t, randomSymmetric(n), scale) })
		}
	}
}

func TestEigenOfNonFiniteIsNaN(t *testing.T) {
	for _, bad := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
		a := randomSymmetric(40)
		*a.At(30, 7) = bad
		values, vectors := Eigen(a)
		if floats.Count(math.IsNaN, values) != 40 || floats.Count(math.IsNaN, vectors.Data) != 40*40 {
			t.Errorf("%g gave %v", bad, values)
		}
	}
}

func TestEigenIgnoresThreadsAlignmentAndOtherCalls(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, n := range []int{5, 45, 403} {
		runtime.GOMAXPROCS(1)
		a := eigenCases["low rank"](n)
		wantValues, wantVectors := Eigen(a.Clone())
		if !slices.Equal(wantVectors.Data, wantVectors.Clone().Data) {
			t.Errorf("size %d: the padding is not zero", n)
		}
		runtime.GOMAXPROCS(5)
		var calls sync.WaitGroup
		for skip := range 4 {
			calls.Go(func() {
				values, vectors := Eigen(lowerOnly(a, 1, skip))
				if !slices.Equal(values, wantValues) || !slices.Equal(vectors.Data, wantVectors.Data) {
					t.Errorf("size %d, %d elements on: the bits differ", n, skip)
				}
			})
		}
		calls.Wait()
	}
}
