package shrink

import (
	"flag"
	"math"
	"math/rand/v2"
	"os"
	"runtime"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/tylerkit/tylerkit/internal/testkit"

	"github.com/tylerkit/tylerkit/internal/base/order"
)

// The properties are seeded; -rapid.seed=0 -rapid.checks=N explores further.
func TestMain(m *testing.M) {
	if flag.Set("rapid.seed", "1") != nil || flag.Set("rapid.checks", "60") != nil || flag.Set("rapid.nofailfile", "true") != nil {
		os.Exit(2)
	}
	m.Run()
}

func drawProblem(t *rapid.T) (*mat.Dense, Options) {
	p := rapid.IntRange(2, 14).Draw(t, "p")
	n := rapid.OneOf(rapid.IntRange(1, 2*p), rapid.IntRange(p, 30*p)).Draw(t, "n")
	shapes := []shape{autoregressive(0.7), autoregressive(-0.99), equicorrelated(0.9), graded(1e3), offset(5)}
	x := studentRows(rapid.Uint64().Draw(t, "seed"), n, p, shapes[rapid.IntRange(0, len(shapes)-1).Draw(t, "shape")])
	for i := range n * rapid.IntRange(0, 3).Draw(t, "quarters duplicated") / 4 {
		x.SetRow(i, x.RawRowView(n-1-i%2))
	}
	rules := []Rule{{}, CalibratedRho(), FixedRho(0.002), FixedRho(0.3)}
	return x, Options{Rho: rules[rapid.IntRange(0, len(rules)-1).Draw(t, "rule")]}
}

func TestEstimateIsThePapersFixedPoint(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		x, opts := drawProblem(t)
		e := must(Tyler(x, opts))
		sigma := e.Matrix()
		checkValues(t, "trace", []float64{mat.Trace(sigma)}, []float64{float64(sigma.SymmetricDim())}, 1e-12)
		checkMatrix(t, "limit", sigma, paperLimit(t, x, sigma, e.Rho), 1e-7) // which needs it positive definite
	})
}

func TestRowScaleOrderAndRotation(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		x, opts := drawProblem(t)
		n, p := x.Dims()
		rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "order"), 0))
		var qr mat.QR
		var rotation, changed, want mat.Dense
		qr.Factorize(studentRows(rng.Uint64(), p, p, autoregressive(0)))
		qr.QTo(&rotation)
		changed.Mul(x, &rotation)
		changed.PermuteRows(rng.Perm(n), false)
		for i := range n {
			floats.Scale(-math.Pow(10, 250*(2*rng.Float64()-1)), changed.RawRowView(i))
		}
		want.Product(rotation.T(), must(Tyler(x, opts)).Matrix(), &rotation)
		checkMatrix(t, "estimate", must(Tyler(&changed, opts)).Matrix(), &want, 2e-7)
	})
}

func TestCovarianceAgreesWithItsMatrix(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		x, opts := drawProblem(t)
		n, p := x.Dims()
		opts.Center, opts.Scale = floats.Span(make([]float64, p), -1, 1), floats.Span(make([]float64, p), 0.5, 4)
		e := must(Tyler(x, opts))
		var inverse, terms mat.Dense
		if err := inverse.Inverse(e.Matrix()); err != nil {
			t.Fatal(err)
		}
		checkMatrix(t, "inverse", must(e.Inverse()), &inverse, 1e-9)
		logDet, _ := mat.LogDet(e.Matrix())
		checkValues(t, "log det", []float64{must(e.LogDet())}, []float64{logDet}, 1e-9)

		y := mat.NewDense(n, p, nil)
		y.Apply(func(_, j int, v float64) float64 { return v - opts.Center[j] }, x)
		terms.Mul(y, &inverse)
		terms.MulElem(&terms, y)
		checkMatrix(t, "terms", must(e.Terms(x)), &terms, 1e-8)
		scores := must(e.Scores(x))
		for i, score := range scores {
			checkValues(t, "score", []float64{score}, []float64{order.Sum(terms.RawRowView(i))}, 1e-8)
			checkValues(t, "score alone", must(e.Scores(x.Slice(i, i+1, 0, p))), []float64{score}, 0)
		}
		checkValues(t, "scores from the parts", must(must(FromParts(must(e.Parts()))).Scores(x)), scores, 0)
	})
}

func TestBitsDoNotDependOnThreads(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, size := range [][2]int{{210, 700}, {900, 210}, {60000, 7}} {
		x := studentRows(1, size[0], size[1], autoregressive(0.7))
		runtime.GOMAXPROCS(1)
		want := must(Tyler(x, Options{Rho: CalibratedRho()})).Matrix()
		runtime.GOMAXPROCS(5)
		checkMatrix(t, "five threads", must(Tyler(x, Options{Rho: CalibratedRho()})).Matrix(), want, 0)
	}
}
