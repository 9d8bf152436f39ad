package detect

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tylerkit/tylerkit/pkg/shrink"
)

// drawAR1 returns rows with correlation 0.7 between neighbours: Gaussian, or
// Student-t if df is above 0.
func drawAR1(random *rand.Rand, n, p int, df float64) *mat.Dense {
	x := mat.NewDense(n, p, nil)
	for i := range n {
		nu, u := 1.0, random.NormFloat64()
		if df > 0 {
			nu = math.Sqrt(df / distuv.ChiSquared{K: df, Src: random}.Rand())
		}
		for j := range p {
			x.Set(i, j, nu*u)
			u = 0.7*u + math.Sqrt(1-0.7*0.7)*random.NormFloat64()
		}
	}
	return x
}

func mustFit(t testing.TB, recipe Recipe, x *mat.Dense, names ...string) *Model {
	t.Helper()
	fit, err := recipe.Fit(x)
	if err != nil {
		t.Fatal(err)
	}
	model, err := fit.Model(names, true)
	if err != nil {
		t.Fatal(err)
	}
	return model
}

// checkFalseAlarms measures the mean rate at alpha 0.05 over many fits.
func checkFalseAlarms(t *testing.T, name string, recipe Recipe, n, p int, df float64) {
	const fits, fresh, alpha = 80, 400, 0.05
	random, alarms := rand.New(rand.NewPCG(1, 2)), 0
	for range fits {
		model := mustFit(t, recipe, drawAR1(random, n, p, df))
		scores, _ := model.Scores(drawAR1(random, fresh, p, df))
		for _, score := range scores {
			if model.Reference.PValue(score) <= alpha {
				alarms++
			}
		}
	}
	rate := float64(alarms) / (fits * fresh)
	if t.Logf("%s, %d×%d, df %g: %.1f%%", name, n, p, df, 100*rate); rate < 0.035 || rate > 0.065 {
		t.Errorf("%s, %d×%d, df %g: the rate is %.3f", name, n, p, df, rate)
	}
}

func TestFalseAlarmsComeAtTheRateAskedFor(t *testing.T) {
	for name, recipe := range map[string]Recipe{
		"default":      {Estimator: Tyler},
		"calibrated":   {Estimator: Tyler, Options: shrink.Options{Rho: shrink.CalibratedRho()}},
		"standardized": {Estimator: Tyler, Centering: shrink.CenterMedian, Scaling: shrink.ScaleMAD},
		"trimmed":      {Estimator: Tyler, Trim: 0.1},
		"lw":           {Estimator: LedoitWolf},
	} {
		for _, size := range [][2]int{{59, 100}, {199, 182}, {199, 50}} {
			checkFalseAlarms(t, name, recipe, size[0], size[1], 0)
			checkFalseAlarms(t, name, recipe, size[0], size[1], 3)
		}
	}
}

func TestFalseAlarmsAboutAFittedCentre(t *testing.T) {
	for _, centering := range []shrink.Centering{shrink.CenterMean, shrink.CenterSpatial, shrink.CenterJoint} {
		for _, size := range [][2]int{{59, 100}, {39, 400}} {
			checkFalseAlarms(t, string(centering), Recipe{Estimator: Tyler, Centering: centering}, size[0], size[1], 0)
			checkFalseAlarms(t, string(centering), Recipe{Estimator: Tyler, Centering: centering}, size[0], size[1], 3)
		}
	}
	checkFalseAlarms(t, "lw, mean", Recipe{Estimator: LedoitWolf, Centering: shrink.CenterMean}, 39, 400, 0)
}

// The sample covariance has no weights to refit, so here the formula is exact.
func TestLeavingARowOutOfTheMean(t *testing.T) {
	const n, p = 12, 5
	x, recipe := drawAR1(rand.New(rand.NewPCG(3, 4)), n, p, 3), Recipe{Estimator: Sample, Centering: shrink.CenterMean}
	all, _ := recipe.Fit(x)
	rest, _ := recipe.Fit(x.Slice(1, n, 0, p).(*mat.Dense))
	own, _ := all.Scores(x)
	fresh, _ := rest.Scores(x)
	// Scores are under a matrix of trace p, and so in units of the mean variance.
	got, want := all.LeftOutScore(0, own[0])/all.Variance(0)/n, fresh[0]/rest.Variance(0)/(n-1)
	if math.Abs(got/want-1) > 1e-10 {
		t.Errorf("the left-out score is %g, and that of a fit without the row %g", got, want)
	}
}

func TestPValuesCountTies(t *testing.T) {
	each, binned := &Reference{Scores: []float64{1, 2, 2, 4}}, new(Histogram)
	for _, score := range each.Scores {
		binned.Add(score, 1)
	}
	for score, want := range map[float64]float64{0: 1, 1: 1, 2: 0.8, 3: 0.4, 4: 0.4, 5: 0.2} {
		if a, b := each.PValue(score), binned.reference().PValue(score); a != want || b != want {
			t.Errorf("the p-value of %g is %g, and %g from bins; want %g", score, a, b, want)
		}
	}
	if each.CheckAlpha(0.2) != nil || each.CheckAlpha(0.19) == nil {
		t.Error("the least alpha for 4 rows is not 1/5")
	}
}
