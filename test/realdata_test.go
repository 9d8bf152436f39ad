package test

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/tylerkit/tylerkit/internal/testkit"
)

// Unless they say otherwise, the values here are those of an independent NumPy
// implementation.

func TestThePapersData(t *testing.T) {
	s := newShell(t)
	s.run(`detrend "$1" -o rss.arrow`, testkit.Shared(t, "data/rss/interpolated.csv"))
	wantNear(t, "AUC", s.table(`score rss.arrow | roc --auc --to csv`).column("auc"), 5e-7, 0.990689)

	got, want := s.table(`score rss.arrow --to csv`).column("score"), s.table(`cat "$1"`, testkit.Shared(t, "expected/rss_scores.csv")).column("score")
	for i := range min(len(got), len(want)) {
		got[i], want[i] = got[i]/want[i], 1
	}
	wantNear(t, "ratio of the scores", got, 1e-6, want...)

	trimmed := s.table(`score rss.arrow --train 200 --trials 40 --scale mad --loo --trim 0.2 | roc --auc --to csv`)
	wantNear(t, "AUC with --trim", trimmed.column("auc"), 0.003, 0.980)
}

func TestValuesFromR(t *testing.T) {
	s := newShell(t)
	shape := s.table(`tyler --rho 0 --norm det "$1"`, testkit.Shared(t, "data/r/hbk_centered.csv"))
	wantNear(t, "ICSNP's tyler.shape", shape.values()[:4], 1e-7, 1.2778566433, 0.2983748483, 0.7324913116, 0.2320450933)

	area := s.table(`roc --auc --score s100b --label outcome --positive Poor "$1"`, testkit.Shared(t, "data/r/asah.csv"))
	wantNear(t, "pROC's ci.auc", area.values(), 1e-10, 0.7313685637, 0.6301182118, 0.8326189156, 41, 72)
}

func TestPumpAndBenchmarkSets(t *testing.T) {
	s := newShell(t)
	for n, want := range []float64{0.845955, 0.828365, 0.818287, 0.874165} {
		file := testkit.Shared(t, fmt.Sprintf("data/skab/%d.csv", n))
		wantNear(t, file, s.table(`score --keep changepoint --standardize --train-rows 1:400 "$1" | roc --auc`, file).column("auc"), 5e-7, want)
	}
	for name, want := range map[string]float64{"ionosphere": 0.952663, "arrhythmia": 0.777516} {
		file := testkit.Shared(t, "data/odds/"+name+".csv")
		wantNear(t, file, s.table(`score --center median "$1" | roc --auc`, file).column("auc"), 5e-7, want)
	}
}

func TestStockReturns(t *testing.T) {
	s := newShell(t)
	rho := s.number(`detrend --method logdiff "$1" | rho --print`, testkit.Shared(t, "data/stocks/sp500_471_prices.csv"))
	wantNear(t, "S&P 500", []float64{rho}, 1e-12, 0.014917684991)

	rho = s.number(`detrend --method logdiff --na ffill "$1" | rho --print 2> notes`, testkit.Shared(t, "data/stocks/ftse100_dataset.csv.gz"))
	wantNear(t, "FTSE 100", []float64{rho}, 1e-12, 0.003521045156)
	if notes := s.run(`cat notes`); !strings.Contains(notes, "11 zero rows") {
		t.Errorf("the notes are %q; want one on 11 zero rows", notes)
	}
}

// The method is that of scripts/bench/portfolios.py, with which Ledoit-Wolf's volatility is 13.06%.
func TestPortfolioOfLeastVarianceOnFTSE(t *testing.T) {
	t.Parallel()
	const firstFit, hold, assets = 504, 21, 64
	s := newShell(t)
	// One price is frozen before April 2002, and on some days none moves.
	returns := s.table(`detrend -q --method logdiff --na ffill "$1" | awk -F, '$1 > "2002-04-01"' |
		cut -d, -f2- | grep '[^0,]' | tee returns.csv`, testkit.Shared(t, "data/stocks/ftse100_dataset.csv.gz")).values()
	for i, logReturn := range returns {
		returns[i] = math.Expm1(logReturn)
	}
	fits := (len(returns)/assets - firstFit) / hold

	var volatilities []float64
	for _, window := range []int{60, 126, 252, 504} {
		weights := s.table(fmt.Sprintf(`sed -n '1p;%d,$p' returns.csv |
			tyler --returns --window %d --every %d --weights ones | cut -d, -f2-`, firstFit-window+2, window, hold)).values()
		held := make([]float64, fits*hold)
		for day := range held {
			held[day] = floats.Dot(weights[day/hold*assets:][:assets], returns[(firstFit+day)*assets:][:assets])
		}
		volatilities = append(volatilities, 100*math.Sqrt(252)*stat.StdDev(held, nil))
	}
	wantNear(t, "annual volatility in %", []float64{stat.GeometricMean(volatilities, nil)}, 0.01, 12.51)
}

func TestSyntheticFixtures(t *testing.T) {
	s := newShell(t)
	for name, rhos := range map[string][]float64{"wide": {0.399109586456, 0.726544236276, 0.909954052608}, "tall": {0.132954845156, 0.094388215400, 0.143806409072}} {
		stem := filepath.Join(testkit.Root(), "pkg", "shrink", "testdata", name)
		for i, method := range []string{"paper", "calibrated", "lw"} {
			wantNear(t, name+" "+method, []float64{s.number(`rho --print --method $2 "$1.csv"`, stem, method)}, 1e-8, rhos[i])
		}
		for script, expected := range map[string]string{
			`normalize "$1.csv" | rho | tyler`: "tyler", `tyler --rho calibrated "$1.csv"`: "calibrated",
			`rho --method calibrated "$1.csv" | tyler`: "calibrated", `covar --method lw "$1.csv"`: "lw",
		} {
			wantAgreement(t, name+": "+script, s.table(script, stem), s.table(`cat "$1_$2.csv"`, stem, expected), 1e-7)
		}
	}
}

func TestTableBFromOtherWriters(t *testing.T) {
	s := newShell(t)
	files, _ := filepath.Glob(filepath.Join(testkit.Root(), "pkg", "matio", "testdata", "five", "*.arrow*"))
	if len(files) == 0 {
		t.Fatal("no fixtures")
	}
	for _, script := range []string{`tyler --to csv "$1"`, `cat "$1" | tyler --to csv`} {
		for _, file := range files {
			wantNear(t, file, s.table(script, file).values(), 1e-8, 1, 0.38277485, 0.38277485, 1)
		}
	}
	s.write("marked.csv", "\uFEFF1,2\r\n2,1\r\n-1,1\r\n3,2\r\n-2,-3\r\n")
	wantNear(t, "no header", s.table(`echo a,b; tyler marked.csv`).values(), 1e-8, 1, 0.38277485, 0.38277485, 1)
}
