package model

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/ecdf"
	"github.com/tylerkit/tylerkit/internal/fit"
	"github.com/tylerkit/tylerkit/internal/testkit"
	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/shrink"
)

func fitRows(t testing.TB, spec fit.Spec, x *mat.Dense) *fit.Fit {
	t.Helper()
	fitter := fit.Fitter{Schema: matio.Schema{Columns: make([]matio.Column, x.RawMatrix().Cols)}}
	result, err := fitter.Fit(spec, fit.InMemory(&matio.Batch{Features: x}))
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func mustFit(t testing.TB, spec fit.Spec, x *mat.Dense, names ...string) *Model {
	t.Helper()
	model, err := New(fitRows(t, spec, x), names, true)
	if err != nil {
		t.Fatal(err)
	}
	return model
}

var tyler, ledoitWolf, sample = fit.EstimatorNamed("tyler"), fit.EstimatorNamed("lw"), fit.EstimatorNamed("sample")

func checkFalseAlarms(t *testing.T, name string, spec fit.Spec, n, p int, df float64) {
	t.Helper()
	if rate := falseAlarms(t, 80, name, spec, n, p, df); rate < 0.035 || rate > 0.065 {
		t.Errorf("%s, %d×%d, df %g: the rate is %.3f", name, n, p, df, rate)
	}
}

// falseAlarms measures the mean rate at alpha 0.05 over many fits.
func falseAlarms(t *testing.T, fits int, name string, spec fit.Spec, n, p int, df float64) float64 {
	const fresh, alpha = 400, 0.05
	random, alarms := rand.New(rand.NewPCG(1, 2)), 0
	for range fits {
		model := mustFit(t, spec, testkit.HeavyTailed(random, n, p, df))
		scores, _ := model.Scores(testkit.HeavyTailed(random, fresh, p, df))
		for _, score := range scores {
			if model.Reference.PValue(score) <= alpha {
				alarms++
			}
		}
	}
	rate := float64(alarms) / float64(fits*fresh)
	t.Logf("%s, %d×%d, df %g: %.1f%%", name, n, p, df, 100*rate)
	return rate
}

func TestFalseAlarmsComeAtTheRateAskedFor(t *testing.T) {
	calibrated, _ := fit.ParseRho("calibrated")
	for name, spec := range map[string]fit.Spec{
		"default":      {Estimator: tyler},
		"calibrated":   {Estimator: tyler, Rho: calibrated},
		"standardized": {Estimator: tyler, Centering: shrink.CenterMedian, Scaling: shrink.ScaleMAD},
		"trimmed":      {Estimator: tyler, Trim: 0.1},
		"lw":           {Estimator: ledoitWolf},
	} {
		for _, size := range [][2]int{{59, 100}, {199, 182}, {199, 50}} {
			checkFalseAlarms(t, name, spec, size[0], size[1], 0)
			checkFalseAlarms(t, name, spec, size[0], size[1], 3)
		}
	}
}

func TestFalseAlarmsAboutAFittedCentre(t *testing.T) {
	for _, centering := range []shrink.Centering{shrink.CenterMean, shrink.CenterSpatial, shrink.CenterJoint} {
		for _, size := range [][2]int{{59, 100}, {39, 400}} {
			checkFalseAlarms(t, string(centering), fit.Spec{Estimator: tyler, Centering: centering}, size[0], size[1], 0)
			checkFalseAlarms(t, string(centering), fit.Spec{Estimator: tyler, Centering: centering}, size[0], size[1], 3)
		}
	}
	checkFalseAlarms(t, "lw, mean", fit.Spec{Estimator: ledoitWolf, Centering: shrink.CenterMean}, 39, 400, 0)
}

// The sample covariance has no weights to refit, so here the formula is exact.
func TestLeavingARowOutOfTheMean(t *testing.T) {
	const n, p = 12, 5
	x, spec := testkit.HeavyTailed(rand.New(rand.NewPCG(3, 4)), n, p, 3), fit.Spec{Estimator: sample, Centering: shrink.CenterMean}
	all := fitRows(t, spec, x)
	rest := fitRows(t, spec, x.Slice(1, n, 0, p).(*mat.Dense))
	own, _ := all.Scores(x)
	fresh, _ := rest.Scores(x)
	// Scores are under a matrix of trace p, and so in units of the mean variance.
	leftOut, err := newLeftOutScores(all)
	if err != nil {
		t.Fatal(err)
	}
	got, want := leftOut.of(0, own[0])/all.Variance(0)/n, fresh[0]/rest.Variance(0)/(n-1)
	if math.Abs(got/want-1) > 1e-10 {
		t.Errorf("the left-out score is %g, and that of a fit without the row %g", got, want)
	}
}

func TestTheLeastAlpha(t *testing.T) {
	m := &Model{Reference: &ecdf.Distribution{Scores: []float64{1, 2, 2, 4}}}
	if m.CheckAlpha(0.2) != nil || m.CheckAlpha(0.19) == nil {
		t.Error("the least alpha for 4 rows is not 1/5")
	}
}

func TestFalseAlarmsUnderNonlinearShrinkage(t *testing.T) {
	nonlinear := fit.EstimatorNamed("nonlinear")
	// With 59 rows the rate of one fit varies by 3 points, so the mean needs many.
	for _, size := range []struct{ n, p, fits int }{{59, 100, 300}, {199, 50, 80}} {
		n, p, plain := size.n, size.p, fit.Spec{Estimator: nonlinear}
		checkFalseAlarms(t, "nonlinear", plain, n, p, 3)
		rate := falseAlarms(t, size.fits, "nonlinear", plain, n, p, 0)
		centred := falseAlarms(t, size.fits, "centred", fit.Spec{Estimator: nonlinear, Centering: shrink.CenterMean}, n, p, 0)
		if rate < 0.035 || rate > 0.065 || math.Abs(centred-rate) > 0.005 {
			t.Errorf("%d×%d: the rate is %.3f, and %.3f about a fitted centre", n, p, rate, centred)
		}
	}
}

func TestGapsRaiseFalseAlarmsLessThanTwofold(t *testing.T) {
	const fits, fresh, alpha = 20, 400, 0.05
	for _, name := range []string{"tyler", "nonlinear"} {
		for _, missing := range []float64{0.05, 0.2} {
			random, alarms := rand.New(rand.NewPCG(1, 2)), 0
			draw := func(n int) *mat.Dense {
				x := testkit.HeavyTailed(random, n, 50, 0)
				x.Apply(func(_, _ int, v float64) float64 {
					if random.Float64() < missing {
						return math.NaN()
					}
					return v
				}, x)
				return x
			}
			for range fits {
				model := mustFit(t, fit.Spec{Estimator: fit.EstimatorNamed(name), Partial: true}, draw(150))
				v, _ := model.judge(nil, draw(fresh), 0)
				for _, score := range v.scores {
					if model.Reference.PValue(score) <= alpha {
						alarms++
					}
				}
			}
			rate := float64(alarms) / (fits * fresh)
			if t.Logf("%s, %g missing: %.1f%%", name, missing, 100*rate); rate < 0.035 || rate > 2*alpha {
				t.Errorf("%s, %g missing: the rate is %.3f", name, missing, rate)
			}
		}
	}
}
