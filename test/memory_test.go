package test

import (
	"os/exec"
	"runtime"
	"strings"
	"testing"

	"github.com/tylerkit/tylerkit/internal/testkit"
)

func TestPassesAgreeWithMemory(t *testing.T) {
	s := newShell(t)
	s.run(`simulate -n 20000 -p 9 --anomalies 0.05 --seed 3 | tee rows.csv | normalize -o unit.arrow; detrend rows.csv -o rows.arrow; mkdir spool`)
	for _, line := range []string{
		`tyler rows.csv`, `tyler rows.arrow`, `tyler --rho calibrated < rows.arrow`, `cat rows.arrow | tyler --rho 0 --inverse`,
		`tyler --standardize rows.csv`, `tyler --center mean --norm corr rows.arrow`, `rho unit.arrow | tyler`,
		`rho --method calibrated rows.csv`, `normalize --standardize rows.csv`, `score --loo rows.csv`,
		`score --train 300 --trials 2 rows.arrow`, `score --loo --train-rows 1001:19000 rows.arrow`, `score --train-rows 5000:5100 --estimator lw rows.csv`,
	} {
		passes := s.table(`export TMPDIR=spool; ` + line + ` --to csv --memory 800kB -v 2> said`)
		wantAgreement(t, line, passes, s.table(line+` --to csv`), 2e-7)
		if !strings.Contains(s.run(`cat said; ls -A spool | grep . && exit 1; true`), "in passes") {
			t.Errorf("%s made no passes", line)
		}
	}

	// In passes the training scores are kept in bins, which never make a p-value smaller.
	exact := s.table(`tyler rows.csv --save exact --no-matrix; score rows.csv --model exact --alpha 0.1`).column("p_value")
	binned := s.table(`tyler rows.csv --save binned --no-matrix --memory 800kB; score rows.csv --model binned --alpha 0.1`).column("p_value")
	for i := range exact {
		if binned[i] < exact[i] || binned[i] > exact[i]+0.001 {
			t.Fatalf("row %d has the p-value %g, and %g after passes", i+1, exact[i], binned[i])
		}
	}
	wantAgreement(t, "--norm cov", s.table(`tyler rows.csv --norm cov --memory 800kB`), s.table(`tyler rows.csv --norm cov`), 3e-4)
}

func TestWhatPassesCannotDoIsSaid(t *testing.T) {
	s := newShell(t)
	s.run(`simulate -n 20000 -p 9 -o rows.arrow`)
	for line, cause := range map[string]string{
		`score --trim 0.1`: "--trim", `score --estimator oas`: "oas", `tyler --rho lw`: "lw", `covar`: "sample",
		`tyler --center spatial`: "--center spatial", `score --train 19000`: "19000 rows",
	} {
		s.fails(1, line+` --memory 800kB rows.arrow`, cause, "--memory")
	}
	// Half of the rows lie on one axis, so there is no solution at rho = 0.
	s.fails(1, `simulate -n 1000 -p 2 | awk -F, -v OFS=, 'NR % 2 == 0 { $2 = 0 } 1' > half.csv; tyler --rho 0 --memory 5kB half.csv`, "no solution")
	s.fails(1, `simulate -n 20000 -p 9 --trials 2 -o trials.arrow; tyler --memory 800kB trials.arrow`, "_trial=1", "--memory")
	s.fails(1, `simulate -n 100 -p 5000 -o wide.arrow; tyler --memory 800kB --no-matrix --save m wide.arrow`, "5000 features", "--memory")
}

func TestWorkThatCannotFitIsRefusedAtOnce(t *testing.T) {
	if runtime.GOOS != "linux" {
		testkit.Missing(t, "Linux, to cap memory")
	}
	s := newShell(t)
	s.run(`simulate -n 3 -p 200000 -o wide.csv`)
	s.fails(1, `ulimit -v 4000000 -t 30; tyler wide.csv`, "200000×200000", "320 GB", "--no-matrix")
	s.fails(1, `ulimit -v 4000000 -t 30; covar wide.csv`, "320 GB")
	s.run(`ulimit -v 4000000 -t 30; tyler wide.csv --no-matrix --save m; score --model m wide.csv`)
}

// wantPeak checks the peak memory of the stage that script marks with $MEASURE.
func (s shell) wantPeak(megabytes float64, script string) {
	s.Helper()
	peak := s.number(`MEASURE="env time -f %M -o peak"; `+script+`; cat peak`) * 1024 / 1e6
	if s.Logf("%.0f MB: %s", peak, script); peak > megabytes {
		s.Errorf("%s: the peak is %.0f MB, want %g at most", script, peak, megabytes)
	}
}

func TestPeakMemory(t *testing.T) {
	if version, _ := exec.Command(testkit.Program(t, "time"), "--version").CombinedOutput(); !strings.Contains(string(version), "GNU") {
		testkit.Missing(t, "GNU time")
	}
	if testing.Short() {
		t.Skip("skipped: it moves gigabytes, and -short was given")
	}
	s := newShell(t)
	s.run(`echo 'simulate -n 2000000 -p 50 --to arrow' > tall`)
	s.wantPeak(300, `bash tall | $MEASURE tyler -j2 --memory 200MB -o passes.csv`)
	s.wantPeak(1.5*800+50, `bash tall | $MEASURE tyler -j2 --memory 4GB -o whole.csv`)
	wantAgreement(t, "2,000,000 rows", s.table(`cat passes.csv`), s.table(`cat whole.csv`), 2e-7)

	s.run(`simulate -n 200 -p 50000 -o wide.arrow`)
	s.wantPeak(300, `$MEASURE tyler -j2 wide.arrow --save m --no-matrix`)
	s.wantPeak(300, `$MEASURE score -j2 wide.arrow --model m -o scores.csv`)

	for _, rows := range []string{"300000", "3000000"} {
		s.wantPeak(100, `simulate -n `+rows+` -p 20 --to arrow | $MEASURE tyler --returns --window 252 --every 2000 -j2 > /dev/null`)
	}

	s.run(`simulate -p 50 | tyler --no-matrix --save narrow`)
	for _, stage := range []string{"normalize", "detrend", "detrend --method median --causal", "score --model narrow"} {
		s.wantPeak(100, `simulate -n 500000 -p 50 --to arrow | $MEASURE `+stage+` -j2 > /dev/null`)
	}
}
