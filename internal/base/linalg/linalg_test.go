package linalg

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"
)

// Expected values come from gonum. Sizes lie around the edges of tiles, panels and chunks.
var sizes = []int{1, 2, 3, 7, 8, 9, 13, 23, 24, 25, 49, 97, 191, 192, 193, 217, 401}

func eachTier(t *testing.T, test func(t *testing.T)) {
	defer func(saved tier) { active = saved }(active)
	// The last tier has the tile shapes of AVX-512, so that they are tested on any CPU.
	wide := tier{"wide", plainKernel[float64](8, 8), plainKernel[float32](8, 16), plainVectors}
	for _, active = range append(tiers(), wide) {
		t.Run(active.name, test)
	}
}

func random(rows, cols int) Matrix {
	rng := rand.New(rand.NewPCG(uint64(rows), uint64(cols)))
	m := NewMatrix(rows, cols)
	for i := range rows {
		for j := range cols {
			*m.At(i, j) = rng.NormFloat64()
		}
	}
	return m
}

func dense(m Matrix) *mat.Dense {
	var d mat.Dense
	d.SetRawMatrix(blas64.General(m))
	return &d
}

func positiveDefinite(p int) Matrix {
	a, x := NewMatrix(p, p), dense(random(2*p, p))
	dense(a).Mul(x.T(), x)
	return a
}

func lower(m Matrix) *mat.TriDense {
	l := mat.NewTriDense(m.Rows, mat.Lower, nil)
	l.Copy(dense(m))
	return l
}

func checkClose(t *testing.T, what string, got, want mat.Matrix, tolerance float64) {
	t.Helper()
	var difference mat.Dense
	difference.Sub(got, want)
	if relative := mat.Norm(&difference, 2) / mat.Norm(want, 2); !(relative <= tolerance) {
		t.Errorf("%s: off by %g", what, relative)
	}
}

func TestProducts(t *testing.T) {
	eachTier(t, func(t *testing.T) {
		shapes := [][2]int{{50000, 5}, {7000, 260}}
		for i, p := range sizes {
			shapes = append(shapes, [2]int{sizes[(i*5+3)%len(sizes)], p}, [2]int{900, p})
		}
		for _, shape := range shapes {
			n, p := shape[0], shape[1]
			x, transposed, want := random(n, p), NewMatrix(p, n), NewMatrix(p, p)
			dense(want).Mul(dense(x).T(), dense(x))
			Transpose(transposed, x)
			if active.single != nil {
				c := random(p, p)
				new(Syrk).RoughSum(c, n, func(_, lo, hi int, block Block) { block.SetRows(nil, x.Slice(lo, hi)) })
				c.Mirror()
				checkClose(t, fmt.Sprint("RoughSum", shape), dense(c), dense(want), 1e-6)
			}
			for name, compute := range map[string]func(Matrix){
				"Scatter": func(c Matrix) { Scatter(c, x); c.Mirror() },
				"Gram":    func(c Matrix) { Gram(c, transposed); c.Mirror() },
				"Mul":     func(c Matrix) { Mul(c, transposed, x) },
			} {
				c := random(p, p)
				compute(c)
				checkClose(t, fmt.Sprint(name, shape), dense(c), dense(want), 1e-13)
			}
		}
	})
}

func TestFactor(t *testing.T) {
	eachTier(t, func(t *testing.T) {
		for _, p := range sizes {
			a := positiveDefinite(p)
			var reference mat.Cholesky
			var wantL mat.TriDense
			var wantInverse mat.SymDense
			reference.Factorize(mat.NewSymDense(p, mat.DenseCopyOf(dense(a)).RawMatrix().Data))
			reference.LTo(&wantL)
			if err := reference.InverseTo(&wantInverse); err != nil {
				t.Fatal(err)
			}

			var f Factor
			if !f.Factorize(positiveDefinite(p+1)) || !f.Factorize(a.Clone()) || !f.Factorize(a) {
				t.Fatalf("size %d: not factorised", p)
			}
			checkClose(t, fmt.Sprint("L ", p), lower(f.L), &wantL, 1e-13)
			checkClose(t, fmt.Sprint("inverse ", p), dense(Inverse(&f)), &wantInverse, 1e-12)

			y, again, want := random(13, p), random(13, p), random(13, p)
			blas64.Trsm(blas.Right, blas.Trans, 1, wantL.RawTriangular(), blas64.General(want))
			f.Solve(y)
			checkClose(t, fmt.Sprint("solve ", p), dense(y), dense(want), 1e-13)
			NewFactor(f.L).Solve(again)
			checkClose(t, fmt.Sprint("solve from a stored L ", p), dense(again), dense(y), 0)
		}
	})
}

func TestLengths(t *testing.T) {
	eachTier(t, func(t *testing.T) {
		for _, p := range sizes {
			a, y := positiveDefinite(p), random(13, p)
			var solved mat.Dense
			if err := solved.Solve(dense(a), dense(y).T()); err != nil {
				t.Fatal(err)
			}
			want, got := mat.NewVecDense(y.Rows, nil), make([]float64, y.Rows)
			for i := range y.Rows {
				want.SetVec(i, 9*mat.Dot(dense(y).RowView(i), solved.ColView(i)))
			}
			fill := func(block Block) {
				for i := range y.Rows {
					block.SetRow(i, 3, y.Row(i))
				}
			}
			if rough := new(RoughFactor); active.single != nil {
				if noise := rough.Factorize(a); noise > 1e-6 {
					t.Fatalf("size %d: noise %g", p, noise)
				}
				rough.Lengths(got, fill)
				checkClose(t, fmt.Sprint("rough ", p), mat.NewVecDense(len(got), got), want, 2e-6)
			}
			var f Factor
			f.Factorize(a)
			f.Lengths(got, fill)
			checkClose(t, fmt.Sprint("exact ", p), mat.NewVecDense(len(got), got), want, 1e-13)
		}
	})
}

func TestRoughFactorDoubtsWhatFloat32CannotHold(t *testing.T) {
	eachTier(t, func(t *testing.T) {
		for _, elements := range [][]float64{{1, 0.9999, 1}, {1, 2, 1}, {1, 0, 1e-30}, {1e50, 0, 1}} {
			a := NewMatrix(2, 2)
			if a.Unpack(elements); active.single != nil && new(RoughFactor).Factorize(a) < 1e-4 {
				t.Errorf("trusted %v", elements)
			}
		}
	})
}

func TestFactorizeIsStable(t *testing.T) {
	eachTier(t, func(t *testing.T) {
		for _, rank := range []int{1, 10, 30, 200} {
			const p = 250
			a, x := NewMatrix(p, p), dense(random(rank, p))
			dense(a).Mul(x.T(), x)
			a.ScaleAndShift(1, 1e-10*float64(rank))
			var f Factor
			if !f.Factorize(a.Clone()) {
				t.Fatalf("rank %d: not factorised", rank)
			}
			var product mat.Dense
			product.Mul(lower(f.L), lower(f.L).T())
			checkClose(t, fmt.Sprint("rank ", rank), &product, dense(a), 1e-13)
		}
	})
}

func TestFactorizeRefuses(t *testing.T) {
	for _, bad := range []float64{0, -1, math.NaN(), math.Inf(1)} {
		a := positiveDefinite(200)
		*a.At(199, 199) = bad
		if new(Factor).Factorize(a) {
			t.Errorf("factorised with %g on the diagonal", bad)
		}
	}
}

func TestBitsDoNotDependOnThreads(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, x := range []Matrix{random(120000, 9), random(1700, 450)} {
		var want mat.Matrix
		for _, threads := range []int{1, 2, 7} {
			runtime.GOMAXPROCS(threads)
			c := NewMatrix(x.Cols, x.Cols)
			Scatter(c, x)
			new(Factor).Factorize(c)
			if want == nil {
				want = lower(c)
			}
			checkClose(t, fmt.Sprint(threads, " threads"), lower(c), want, 0)
		}
	}
}
