package shrink

import (
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func ar1Matrix(p int, scale float64) *mat.SymDense {
	sigma := mat.NewSymDense(p, nil)
	for i := range p {
		for j := range i + 1 {
			sigma.SetSym(i, j, scale*math.Pow(0.7, float64(i-j)))
		}
	}
	return sigma
}

// Expected values are the formulas, written on gonum.
func TestComparedEstimators(t *testing.T) {
	for _, size := range [][2]int{{9, 20}, {20, 20}, {70, 6}} {
		x := studentRows(1, size[0], size[1], autoregressive(0.7))
		n, p, truth := float64(size[0]), float64(size[1]), ar1Matrix(size[1], 3)
		var s mat.SymDense
		s.SymOuterK(1/n, x.T())
		trace, square := mat.Trace(&s), math.Pow(mat.Norm(&s, 2), 2)
		trueTrace, trueSquare := mat.Trace(truth), math.Pow(mat.Norm(truth, 2), 2)
		for name, c := range map[string]struct {
			e *Estimate
			r float64
		}{
			"sample": {must(Sample(x, Options{})), 0},
			"oas":    {must(OAS(x, Options{})), min(1, ((1-2/p)*square+trace*trace)/((n+1-2/p)*(square-trace*trace/p)))},
			"gaussian oracle": {must(GaussianOracle(x, truth, Options{})),
				((1-2/p)*trueSquare + trueTrace*trueTrace) / ((n+1-2/p)*trueSquare + (1-n/p)*trueTrace*trueTrace)},
		} {
			var want, got mat.Dense
			want.Apply(func(i, j int, v float64) float64 { return (1-c.r)*v + c.r*trace/p*identity(size[1]).At(i, j) }, &s)
			got.Scale(c.e.Variance(0), c.e.Matrix())
			checkMatrix(t, name, &got, &want, 1e-12)
		}

		unit := ar1Matrix(size[1], 1)
		rho := coefficient(n, p, math.Pow(mat.Norm(unit, 2), 2))
		checkMatrix(t, "oracle", must(Oracle(x, truth, Options{})).Matrix(), paperStep(x, unit, rho), 1e-12)

		var huge mat.Dense
		huge.Scale(1e200, x)
		checkMatrix(t, "huge rows", must(LedoitWolf(&huge, Options{})).Matrix(), must(LedoitWolf(x, Options{})).Matrix(), 1e-12)
	}
}

func TestSingularSample(t *testing.T) {
	for _, x := range []*mat.Dense{studentRows(1, 3, 5, autoregressive(0)), rowsOf(2, 1, 2, 2, 4, 0.1, 0.2)} {
		if _, err := must(Sample(x, Options{})).Scores(x); !errors.Is(err, ErrSingular) {
			t.Errorf("got %v", err)
		}
	}
}

func TestLeftOutRemovesTheRowsOwnTerm(t *testing.T) {
	for _, size := range [][2]int{{9, 20}, {30, 20}, {200, 6}} {
		x := studentRows(1, size[0], size[1], autoregressive(0.7))
		n, p, row := float64(size[0]), float64(size[1]), x.RowView(2)
		tyler, lw := must(Tyler(x, Options{Tol: 1e-12})), must(LedoitWolf(x, Options{}))
		scores, c := must(tyler.Scores(x)), tyler.Rho
		for i, score := range scores {
			c += (1 - tyler.Rho) / n * squaredLength(x.RawRowView(i)) / score
		}
		for e, weight := range map[*Estimate]float64{
			tyler: (1 - tyler.Rho) * p / (n * c) / scores[2],
			lw:    (1 - lw.Rho) * p / math.Pow(mat.Norm(x, 2), 2),
		} {
			var without mat.SymDense
			without.SymRankOne(e.Matrix(), -weight, row)
			checkValues(t, "left out", []float64{e.LeftOut(must(e.Scores(x))[2])}, must(NewCovariance(&without).Scores(row.T())), 1e-8)
		}
	}
}

func TestScoresWithATinyRidge(t *testing.T) {
	x := studentRows(1, 5, 12, autoregressive(0.7))
	e := must(Tyler(x, Options{Rho: FixedRho(1e-13)}))
	// As ρ → 0, each of n independent rows has the leverage 1.
	want := make([]float64, 5)
	for i := range want {
		want[i] = squaredLength(x.RawRowView(i))
	}
	got := must(e.Scores(x))
	floats.Div(got, want)
	for i, loading := range must(e.Parts()).Factor {
		checkValues(t, "leverage", []float64{got[i] * squaredLength(loading)}, []float64{1}, 1e-9)
	}
}

// Far from zero mean, a ridge that is tiny beside the trace is not so beside the
// small eigenvalues.
func TestATinyRidgeIsKept(t *testing.T) {
	const n, p = 40, 6
	x := mat.NewDense(n, p, nil)
	x.Apply(func(i, j int, _ float64) float64 { return 1e6 + math.Sin(float64(i*i+7*i*j*j+j)) }, x)
	estimate := must(LedoitWolf(x, Options{}))
	var svd mat.SVD
	svd.Factorize(x, mat.SVDNone)
	want, trace, r := 0.0, math.Pow(mat.Norm(x, 2), 2), estimate.Rho
	for _, singular := range svd.Values(nil) {
		want += math.Log((1-r)*p*singular*singular/trace + r)
	}
	if got := must(estimate.LogDet()); r == 0 || r > 1e-12 || math.Abs(got-want) > 1e-6 {
		t.Errorf("at r = %g the log determinant is %.9g, want %.9g", r, got, want)
	}
}
