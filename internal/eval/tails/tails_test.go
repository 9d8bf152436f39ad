package tails

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tylerkit/tylerkit/internal/elliptical"
)

// column draws n values of one feature.
func column(family elliptical.Family, df float64, n, trial int) (x []float64) {
	identity, _ := elliptical.AR1(1, 0) // a correlation of 0 is always valid
	sampler := elliptical.NewSampler(elliptical.Model{Shape: identity, Family: family, DF: df})
	for len(x) < n {
		x = append(x, sampler.Draw(elliptical.Sample{Rows: n, Trial: trial}, len(x)).X.RawMatrix().Data...)
	}
	return x
}

func (t Result) values() []float64 {
	return []float64{t.Lilliefors, t.PValue, t.DF, t.DFLow, t.DFHigh, t.Kurtosis}
}

func measure(t *testing.T, x []float64) Result {
	t.Helper()
	tails, err := Measure(slices.Clone(x))
	if err != nil {
		t.Fatal(err)
	}
	return tails
}

// The values are SciPy's: kstest, kurtosis, and t.logpdf maximised by
// Nelder-Mead, with a Hessian by finite differences.
func TestTailsMatchSciPy(t *testing.T) {
	x := make([]float64, 200)
	for i := range x {
		x[i] = math.Tan(1.45*math.Sin(float64(i*i))) * math.Cos(float64(i))
	}
	got := measure(t, x)
	want := Result{Lilliefors: 0.13225646, DF: 1.4612324, DFLow: 0.926673, DFHigh: 1.995792, Kurtosis: 2.51320439}
	want.PValue = got.PValue
	if !floats.EqualApprox(got.values(), want.values(), 1e-5) || got.PValue > 1e-6 {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestLillieforsEqualsItsDefinition(t *testing.T) {
	for n := MinRows; n < 200; n += 7 {
		x := column(elliptical.Cauchy, 0, n, 0)
		x[1] = x[0]
		mean, deviation, _ := moments(x)
		want := 0.0
		for i, v := range slices.Sorted(slices.Values(x)) {
			u := distuv.Normal{Mu: mean, Sigma: deviation}.CDF(v)
			want = max(want, u-float64(i)/float64(n), float64(i+1)/float64(n)-u)
		}
		if got := lilliefors(x, mean, deviation, make([]bin, n)); math.Abs(got-want) > 1e-14 {
			t.Errorf("n = %d: got %g, want %g", n, got, want)
		}
	}
}

func TestPValueFallsWithDistance(t *testing.T) {
	for _, n := range []int{4, 5, 13, 100, 101, 1e9} {
		last := 1.0
		for x := 0.0; x < 4; x += 0.001 {
			p := lillieforsP(x/math.Sqrt(float64(n)), n)
			if !(p > 0 && p <= last) {
				t.Fatalf("n = %d: p goes from %g to %g at %g", n, last, p, x)
			}
			last = p
		}
	}
}

func TestIntervalCoversTheTrueDF(t *testing.T) {
	const trials = 400
	for _, df := range []float64{0.5, 3} {
		covered := 0.0
		for trial := range trials {
			if got := measure(t, column(elliptical.StudentT, df, 600, trial)); got.DFLow < df && df < got.DFHigh {
				covered++
			}
		}
		if share := covered / trials; math.Abs(share-0.95) > 3.5*math.Sqrt(0.95*0.05/trials) {
			t.Errorf("df = %g: covered in %g of the trials", df, share)
		}
	}
}

func TestLightTailsGetFiniteAnswers(t *testing.T) {
	for _, n := range []int{30, 300, 30000} {
		for trial := range 3000 / int(math.Sqrt(float64(30*n))) {
			got := measure(t, column(elliptical.Gaussian, 0, n, trial))
			if !(0 < got.DFLow && got.DFLow < got.DF && got.DF <= got.DFHigh && got.DFHigh <= MaxDF) || n == 30000 && got.DFLow < 30 {
				t.Errorf("n = %d, trial %d: %+v", n, trial, got)
			}
		}
	}
	if got := measure(t, floats.Span(make([]float64, 100), 0, 1)); got.DF != MaxDF || got.DFHigh != MaxDF {
		t.Errorf("uniform: %+v", got)
	}
}

func TestTailsIgnoreLocationAndScale(t *testing.T) {
	x := column(elliptical.StudentT, 3, 500, 0)
	want := measure(t, x)
	for _, c := range [][2]float64{{0, 1e300}, {0, -1e-300}, {1e7, 1}} {
		moved := slices.Clone(x)
		floats.Scale(c[1], moved)
		floats.AddConst(c[0], moved)
		if got := measure(t, moved); !floats.EqualApprox(got.values(), want.values(), 1e-7) {
			t.Errorf("%g + %g·x: got %+v, want %+v", c[0], c[1], got, want)
		}
	}
	x[7] = 1e200
	if got := measure(t, x); !(got.DF < want.DF && got.Kurtosis > 490) {
		t.Errorf("with a spike: %+v", got)
	}
}

func TestDegenerateColumns(t *testing.T) {
	mostlyZero := append(make([]float64, 80), column(elliptical.Gaussian, 0, 20, 0)...)
	for _, c := range []struct {
		x        []float64
		want     error
		measured int
	}{{[]float64{1, 2, 4}, ErrTooFew, 0}, {[]float64{0.1, 0.1, 0.1, 0.1, 0.1}, ErrConstant, 0}, {mostlyZero, ErrNoFit, 3}} {
		got, err := Measure(c.x)
		if measured := len(slices.DeleteFunc(got.values(), math.IsNaN)); !errors.Is(err, c.want) || measured != c.measured {
			t.Errorf("got %+v and %v, want %d measures and %v", got, err, c.measured, c.want)
		}
	}
}
