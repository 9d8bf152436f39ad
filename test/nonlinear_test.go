package test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tylerkit/tylerkit/internal/testkit"
)

// punchGaps empties about one cell in seven of a table of features.
const punchGaps = `awk -F, -v OFS=, 'NR > 1 { for (j = 1; j <= NF; j++) if (int(1e4 * sin(NR * j + j)) % 7 == 0) $j = "" } 1'`

func TestFitsAgreeWithTheReferenceInNumPy(t *testing.T) {
	s := newShell(t)
	reference := filepath.Dir(testkit.Shared(t, "reference/estimators.py"))
	python := testkit.Python(t, "pandas")
	const script = `PYTHONPATH=$1 "$3" -B -c "import sys, numpy as np, pandas as pd; from estimators import *
x = pd.read_csv('x.csv').to_numpy(); mean = np.nanmean(x, 0)
for i, result in enumerate([$2]): pd.DataFrame(result).add_prefix('x').to_csv(f'{i}.csv', index=False)"`
	lines := []string{
		"tyler --nonlinear", "tyler --returns", "tyler --nonlinear --center mean --half-life 9", "tyler --rho calibrated",
		"tyler --rho 0.3", "score --estimator nonlinear --loo", "score --rho 0.3",
	}
	const formulas = "nonlinear(x)[0], returns_covariance(x), nonlinear(x - mean, 9, True)[0], tyler(x), " +
		"tyler(x, 0.3), nonlinear(x)[1], [score(y, c) for c in [tyler(x, 0.3)] for y in x]"
	for _, n := range []string{"12", "30", "35", "90"} {
		for _, filter := range []string{"cat", punchGaps} {
			s.run(`simulate -n $1 -p 30 --shape factor:2 | `+filter+` > x.csv`, n)
			s.run(script, reference, formulas, python)
			for i, line := range lines {
				wantAgreement(t, fmt.Sprint(line, ", ", n, " rows"), s.table(line+` --na partial x.csv`), s.table(fmt.Sprintf("cat %d.csv", i)), 1e-6)
			}
		}
	}
}

func TestReturnsGivesItsCheckValue(t *testing.T) {
	s := newShell(t)
	s.run(`awk 'BEGIN { print "a,b,c,d,e,f"; for (i = 1; i <= 12; i++) for (j = 1; j <= 6; j++)
		printf "%.17g%s", sin(i * i * j + j * j) + cos(i), j < 6 ? "," : "\n" }' > x.csv`)
	wantNear(t, "entry (1, 2)", s.table(`tyler --returns x.csv`).column("b")[:1], 1e-7, 0.5511573)
	for short, long := range map[string]string{
		"--returns":                   "--nonlinear --scale rms --half-life 63 --norm variance",
		"--half-life 5 --returns":     "--nonlinear --scale rms --half-life 5 --norm variance",
		"--returns --norm corr":       "--nonlinear --scale rms --half-life 63 --norm corr",
		"--returns --standardize":     "--nonlinear --standardize --half-life 63 --norm variance",
		"--scale none --returns -j 1": "--nonlinear --half-life 63 --norm variance",
	} {
		if s.run(`tyler x.csv `+short) != s.run(`tyler x.csv `+long) {
			t.Errorf("%s is not %s", short, long)
		}
	}
}

func TestGapsWorkWithEveryFitFlag(t *testing.T) {
	s := newShell(t)
	s.run(`simulate -n 2000 -p 6 | tee full.csv | ` + punchGaps + ` > gaps.csv; echo ,,,,, >> gaps.csv; test "$(grep -c ,, gaps.csv)" -gt 500`)
	for _, flags := range []string{
		"", "--standardize", "--center mean --scale rms --norm variance", "--rho calibrated --inverse", "--rho 0 --norm det",
		"--norm corr", "--weights ones", "--nonlinear", "--returns", "--nonlinear --norm cov", "--norm cov",
	} {
		got := s.table(`tyler --na partial gaps.csv ` + flags)
		wantAgreement(t, flags, got, s.table(`tyler full.csv `+flags), 0.15)
		if s.run(`tyler --na partial full.csv `+flags) != s.run(`tyler full.csv `+flags) {
			t.Errorf("%s: --na partial changes a fit without gaps", flags)
		}
		if !strings.Contains(flags, "--nonlinear") && flags != "--returns" {
			wantAgreement(t, flags+" in passes", s.table(`tyler --na partial --memory 70kB gaps.csv `+flags), got, 3e-4)
		}
	}
	wantAgreement(t, "the paper's pipeline", s.table(`normalize --na partial gaps.csv | rho --na partial | tyler --na partial`),
		s.table(`tyler --na partial gaps.csv`), 1e-7)
	for _, flags := range []string{"", "--center mean", "--trim 0.1", "--estimator nonlinear --trim 0.1 --half-life 500", "--memory 70kB", "--train 400"} {
		scores := s.run(`score --na partial --alpha 0.05 --explain 6 --save m gaps.csv ` + flags)
		if s.run(`score --na partial --alpha 0.05 --explain 6 --model m gaps.csv`) != scores || !strings.HasSuffix(scores, "\n,,0,\n") {
			t.Errorf("%s: the saved model scores otherwise, or the empty row has a score", flags)
		}
		alarms := strings.Count(s.run(`score --na partial --alpha 0.05 --loo gaps.csv `+flags), ",1\n")
		if alarms < 70 || alarms > 130 {
			t.Errorf("%s: %d alarms in 2000 rows", flags, alarms)
		}
	}
}

func TestAWindowIsAFitOfItsRows(t *testing.T) {
	s := newShell(t)
	s.run(`simulate -n 130 -p 5 --nu > x.csv; simulate -p 5 --truth > truth.csv`)
	for _, line := range []string{
		"tyler", "tyler --returns --weights ones", "tyler --standardize --rho calibrated --inverse --norm cov",
		"covar --method lw --center mean --weights ones", "covar --method clairvoyant-lw", "covar --method oracle --truth truth.csv",
	} {
		want := s.run(`for end in 50 87 124; do
			sed -n "1p; $((end - 48)),$((end + 1))p" x.csv | ` + line + ` | sed "1d; s/^/$end,/"; done`)
		for _, threads := range []string{"1", "4"} {
			if got := s.run(line+` --window 50 --every 37 -j $1 x.csv | sed 1d`, threads); got != want {
				t.Errorf("%s gave\n%s\nwant\n%s", line, got, want)
			}
		}
	}
}

func TestAWindowIsAnsweredBeforeTheInputEnds(t *testing.T) {
	s := newShell(t)
	_, stdin, answers := s.start(`covar --window 2 --norm cov`)
	if _, err := fmt.Fprint(stdin, "date,a\n2024-01-02,1\n2024-01-03,3\n"); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"_window,a\n", "2024-01-03,"} {
		if got, err := answers.ReadString('\n'); !strings.HasPrefix(got, want) {
			t.Fatalf("got %q, %v; want %q", got, err, want)
		}
	}
}

func TestWhatARecentFitRestsOnIsChecked(t *testing.T) {
	s := newShell(t)
	s.run(`simulate -n 1400 -p 3 > x.csv
		change() { awk -F, -v OFS=, "NR > 1 && $1 1" x.csv; }
		change 'NR > 1300 { $2 = 0 }' > frozen.csv; change 'NR > 300 && NR < 400 { $2 = 0 }' > thawed.csv
		change 'NR > 300 && NR < 400 { $1 = $2 = $3 = 0 }' > halted.csv; change 'NR > 5 { $2 = "" }' > sparse.csv
		change 'NR == 9 { $1 = $2 = $3 = "" }' > holiday.csv`)
	for line, want := range map[string]string{
		"--returns frozen.csv": "in x2, the value is 0 for at least 101 rows", "--returns thawed.csv": "", "--nonlinear frozen.csv": "",
		"--window 126 --every 63 thawed.csv": "in x2, the value is 0", "--returns --window 50 --every 25 halted.csv": "ends at 350 has too few rows",
		"--na partial sparse.csv": "so few values of x2", "--na partial holiday.csv": "", "--returns --half-life 0.5 x.csv": "--half-life counts rows",
		"--na drop --window 500 --every 500 holiday.csv": "_window counts only",
	} {
		if said := s.run(`tyler --weights ones ` + line + ` 2>&1 > /dev/null`); !strings.Contains(said, want) || want == "" && said != "" {
			t.Errorf("%s said %q, want %q", line, said, want)
		}
	}
}
