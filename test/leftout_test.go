package test

import (
	"strings"
	"testing"
)

func TestPassesLeaveRowsOutOfTheCentreToo(t *testing.T) {
	s := newShell(t)
	s.run(`simulate -n 59 -p 100 --dist gaussian -o train.csv; simulate -n 500 -p 100 --dist gaussian --seed 2 -o new.csv`)
	for _, flags := range []string{"--center mean", "--center mean --scale mad"} {
		const loo, fresh = `score $1 $2 --loo train.csv`, `tyler $1 $2 --save m --no-matrix train.csv; score --model m --alpha 0.05 new.csv`
		wantAgreement(t, flags, s.table(loo, flags, "--memory 50kB"), s.table(loo, flags, ""), 1e-6)
		// Scores from passes are binned, which can move a p-value by a rank or two.
		got, want := s.table(fresh, flags, "--memory 50kB"), s.table(fresh, flags, "")
		wantNear(t, flags, got.column("p_value"), 2.1/60, want.column("p_value")...)
	}
}

func TestTheNoteOnTrainingRowsDoesNotDependOnUnits(t *testing.T) {
	s := newShell(t)
	const line = `simulate -n 400 -p $1 --dist gaussian |
		awk -F, -v OFS=, -v unit=$2 'NR > 1 { for (j = 1; j <= NF; j++) $j *= unit } 1' |
		score --estimator $3 --train 200 2>&1 > /dev/null`
	for _, estimator := range []string{"lw", "oas", "sample", "tyler"} {
		for _, unit := range []string{"0.01", "1", "100"} {
			if said := s.run(line, "10", unit, estimator); said != "" {
				t.Errorf("%s at %s: %s", estimator, unit, said)
			}
			if said := s.run(line, "150", unit, estimator); !strings.Contains(said, "add --loo") || said != s.run(line, "150", "1", estimator) {
				t.Errorf("%s at %s, with many features: %q", estimator, unit, said)
			}
		}
	}
}
