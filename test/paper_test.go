package test

import (
	"encoding/xml"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tylerkit/tylerkit/internal/testkit"
)

// errorCurve runs the paper's simulation through one estimator.
func errorCurve(sh shell, dist, estimator, sizes, trials string) table {
	sh.Helper()
	stage := map[string]string{
		"tyler":      "normalize | rho | tyler",
		"calibrated": "tyler --rho calibrated",
		"ml":         "tyler --rho 0",
	}[estimator]
	if stage == "" {
		stage = "covar --method " + strings.ReplaceAll(estimator, "_", "-")
	}
	if strings.HasSuffix(estimator, "oracle") {
		stage += " --truth sigma.csv"
	}
	return sh.table(`simulate --truth -o sigma.csv
		simulate --dist "$1" -n "$2" --trials "$3" --nu --to arrow | `+stage+` | mse --truth sigma.csv --to csv`, dist, sizes, trials)
}

// testdata/mse_*.csv come from an independent NumPy implementation, on rows of its own.
func TestPaperErrorCurves(t *testing.T) {
	for file, experiment := range map[string]struct {
		dist       string
		estimators []string
	}{
		"mse_student.csv":  {"t", []string{"tyler", "calibrated", "lw", "clairvoyant_lw", "ml", "oracle"}},
		"mse_gaussian.csv": {"gaussian", []string{"tyler", "calibrated", "lw", "oas", "gaussian_oracle"}},
	} {
		for _, estimator := range experiment.estimators {
			t.Run(experiment.dist+"/"+estimator, func(t *testing.T) {
				t.Parallel()
				sh, sizes := newShell(t), "5:225:10"
				if estimator == "ml" {
					sizes = "105:225:10"
				}
				want := sh.table(`grep -e ^n, -e ",$2," "$1"`, filepath.Join(testkit.Root(), "test", "testdata", file), estimator)
				got := errorCurve(sh, experiment.dist, estimator, sizes, "20")
				wantNear(t, "sizes", got.column("_n"), 0, want.column("n")...)

				// Each gap is in standard errors. Their sum finds a small bias that no one of them shows.
				sum := 0.0
				for i, n := range want.column("n") {
					ours, theirs := got.column("mse")[i], want.column("mse")[i]
					gap := (ours - theirs) / math.Hypot(got.column("se")[i], want.column("se")[i])
					if sum += gap; !(math.Abs(gap) < 4.5) {
						t.Errorf("n = %g: the error is %g, %.1f standard errors from %g", n, ours, gap, theirs)
					}
				}
				if bias := sum / math.Sqrt(float64(len(want.rows))); !(math.Abs(bias) < 3.5) {
					t.Errorf("the whole curve is off by %.1f standard errors", bias)
				}
			})
		}
	}
}

func TestPaperCalibratedRuleIsNearTheOracle(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	// Both see the same rows, so the ratio is steady; only the least sizes need many trials.
	for sizes, trials := range map[string]string{"5:15:10": "500", "25:225:10": "20"} {
		calibrated, oracle := errorCurve(sh, "t", "calibrated", sizes, trials), errorCurve(sh, "t", "oracle", sizes, trials)
		for i, n := range oracle.column("_n") {
			if ratio := calibrated.column("mse")[i] / oracle.column("mse")[i]; !(1 < ratio && ratio <= 1.05) {
				t.Errorf("n = %g: the error is %.4f times the oracle's, want 1 to 1.05", n, ratio)
			}
		}
	}
}

func TestNonlinearGainsOnAFactorAndLosesLittleWithout(t *testing.T) {
	for _, experiment := range []struct {
		shape, sizes, trials string
		most                 float64
	}{
		{"equi:0.5", "25:100:75", "60", 0.78},
		{"ar1:0.7", "5:25:20", "60", 1.02},
		{"ar1:0.7", "100:225:125", "10", 1.02},
	} {
		t.Run(experiment.shape+"/"+experiment.sizes, func(t *testing.T) {
			t.Parallel()
			sh := newShell(t)
			sh.run(`simulate --shape $1 --truth -o sigma.csv; simulate --shape $1 -n $2 --trials $3 -o rows.arrow`,
				experiment.shape, experiment.sizes, experiment.trials)
			const errorsOf = `tyler $1 rows.arrow --to arrow | mse --truth sigma.csv --to csv`
			nonlinear, calibrated := sh.table(errorsOf, "--nonlinear"), sh.table(errorsOf, "--rho calibrated")
			for i, n := range calibrated.column("_n") {
				if ratio := nonlinear.column("mse")[i] / calibrated.column("mse")[i]; !(ratio <= experiment.most) {
					t.Errorf("n = %g: the error is %.4f times calibrated's, want at most %g", n, ratio, experiment.most)
				}
			}
		})
	}
}

// The expected areas and widths come from an independent NumPy implementation.
func TestPaperRanking(t *testing.T) {
	t.Parallel()
	got := newShell(t).table(`detrend "$1" --to arrow | score --train 200 --trials 200 --estimator tyler,lw,ml,sample | roc --auc --to csv`,
		testkit.Shared(t, "data/rss/interpolated.csv"))
	if names := got.text("_estimator"); !slices.Equal(names, []string{"tyler", "lw", "ml", "sample"}) {
		t.Fatalf("estimators %q", names)
	}
	areas, widths := got.column("auc"), got.column("width")
	// Errors are the standard deviations of a result of 200 trials, and both sides have one.
	for i, want := range []struct{ area, areaError, width, widthError float64 }{
		{0.973, 0.001, 0.043, 0.002}, {0.942, 0.001, 0.056, 0.002}, {0.872, 0.003, 0.136, 0.004}, {0.801, 0.003, 0.145, 0.007},
	} {
		name := got.text("_estimator")[i]
		wantNear(t, "the area of "+name, areas[i:i+1], 3*math.Sqrt2*want.areaError, want.area)
		wantNear(t, "the width of "+name, widths[i:i+1], 3*math.Sqrt2*want.widthError, want.width)
		if i > 0 && !(areas[i] < areas[i-1] && widths[0] < widths[i]) {
			t.Errorf("%s is out of the paper's order: areas %v, widths %v", name, areas, widths)
		}
	}
}

func TestPaperSupervisedTraining(t *testing.T) {
	t.Parallel()
	got := newShell(t).table(`detrend "$1" | score --train-rows 207:406 --estimator tyler,lw,ml,sample | roc --auc`,
		testkit.Shared(t, "data/rss/interpolated.csv"))
	wantNear(t, "areas", got.column("auc"), 5e-5, 0.9810, 0.9805, 0.7909, 0.7739) // NumPy
}

func TestPaperTails(t *testing.T) {
	t.Parallel()
	got := newShell(t).table(`tails -f link001 "$1"`, testkit.Shared(t, "data/rss/detrended.csv"))
	wantNear(t, "df", got.column("df"), 5e-5, 2.0669)
	wantNear(t, "the paper's interval", slices.Concat(got.column("df_lo"), got.column("df_hi")), 5e-5, 1.8460, 2.2879)
	wantNear(t, "Lilliefors' distance", got.column("lilliefors"), 1e-10, 0.1222434093) // R nortest
	wantNear(t, "its p-value", got.column("p_value"), 1e-6, 0)
}

// figureTexts returns the words of each SVG figure in a folder.
func figureTexts(t *testing.T, folder string) map[string]string {
	t.Helper()
	files, _ := filepath.Glob(filepath.Join(folder, "*.svg"))
	texts := map[string]string{}
	for _, file := range files {
		var figure struct {
			Texts []string `xml:"g>text"`
		}
		content, err := os.ReadFile(file)
		if err == nil {
			err = xml.Unmarshal(content, &figure)
		}
		if err != nil {
			t.Fatalf("%s: %v", file, err)
		}
		texts[strings.TrimSuffix(filepath.Base(file), ".svg")] = strings.Join(figure.Texts, "|")
	}
	return texts
}

func TestPaperMakefile(t *testing.T) {
	t.Parallel()
	testkit.Program(t, "make")
	sh := newShell(t)
	makePaper := func(settings ...string) outcome {
		return sh.try(`unset MAKEFLAGS MAKELEVEL; make -j8 -f "$1" OUT=out FORMAT=svg P=8 SIZES=5:25:10 ML_SIZES=15:25:10 TRIALS=2 ROC_TRIALS=2 "${@:2}"`,
			append([]string{filepath.Join(testkit.Root(), "scripts", "paper", "Makefile"), "BIN=" + binDir}, settings...)...)
	}
	wantFigures := func(result outcome, source string) {
		t.Helper()
		if result.code != 0 {
			t.Fatalf("make failed: %s", result.stderr)
		}
		want := map[string]string{
			"mse-student": "calibrated", "mse-gaussian": "calibrated", "mse-factors": "nonlinear", "matrices": "truth",
		}
		for _, name := range strings.Fields("signals qq histograms scatter tails scores roc roc-envelopes roc-supervised") {
			want[name] = "(" + source + ")"
		}
		texts := figureTexts(t, filepath.Join(sh.dir, "out"))
		for name, words := range want {
			if !strings.Contains(texts[name], words) {
				t.Errorf("the figure %s lacks %q: %.200q", name, words, texts[name])
			}
		}
	}

	wantFigures(makePaper("DATA="), "simulated log")
	if clean := sh.table(`rows=$(grep -o 'rows [0-9]* to [0-9]*' out/roc-supervised.svg); read -r _ from _ to <<<"$rows"
		detrend out/simulated.arrow -f x1 --to csv | sed -n "1p;$((from + 1)),$((to + 1))p"`).column("label"); len(clean) != 200 || slices.Max(clean) != 0 {
		t.Errorf("the supervised training rows are not 200 normal ones: %v", clean)
	}
	if again := makePaper("DATA="); again.code != 0 || strings.Contains(again.stdout, " -o ") {
		t.Errorf("a second run should do nothing: %+v", again)
	}

	// Other data redraw the sensor figures alone, whatever the file's name and age.
	const odd = `it's a "log" $HOME #1.csv`
	sh.run(`simulate -n 500 -p 3 --anomalies 0.1 -o "$1"; touch -t 200001010000 "$1"`, odd)
	result := makePaper("DATA=" + odd)
	if wantFigures(result, odd); strings.Contains(result.stdout, "mse --truth") {
		t.Error("new data reran the simulations")
	}

	sh.write("bad.csv", "label,a,b\n0,1,2\n1,x,3\n")
	if failed := makePaper("DATA=bad.csv", "OUT=failed", "sensors"); failed.code == 0 || !strings.Contains(failed.stderr, "line 3") {
		t.Errorf("bad data should fail at their line: %+v", failed)
	}
	if left := sh.run(`ls -A failed`); left != "commands.stamp\nsensors.stamp\n" {
		t.Errorf("a failed run left %q", left)
	}
}
