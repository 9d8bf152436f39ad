package test

import (
	"slices"
	"strings"
	"testing"
)

// Each site's rows must score as they do alone, however they are mixed and batched.
func TestInterleavedSitesKeepTheirOwnState(t *testing.T) {
	s := newShell(t)
	s.run(`site() { simulate -n 300 -p 4 --ar 0.9 --seed $2 | sed "1s/^/site,/; 1!s/^/$1,/"; }
		site a 1 > a.csv; site b 2 > b.csv
		paste -d '\n' a.csv b.csv | sed 1d > mixed.csv
		(cat a.csv; sed 1d b.csv) | score --series --by site --save sites.model > /dev/null
		score --series --save one.model a.csv > /dev/null`)
	for _, flags := range []string{"--model sites.model", "--model sites.model --by site", "--model one.model --by site", "--model sites.model --na ffill"} {
		for _, site := range []string{"a", "b"} {
			want := s.run(`score $1 --alpha 0.05 --explain 2 $2.csv | sed 1d`, flags, site)
			if got := s.run(`score $1 --alpha 0.05 --explain 2 mixed.csv | grep ^$2,`, flags, site); got != want {
				t.Errorf("%s: site %s scores otherwise among the others", flags, site)
			}
		}
	}
}

func TestSeriesWorksWithEveryTrainingFlag(t *testing.T) {
	s := newShell(t)
	s.run(`simulate -n 3000 -p 6 --ar 0.9 --dist gaussian --anomalies 0.02 -o log.csv`)
	flags := []string{"--normal-only", "--train-rows 101:900", "--estimator lw", "--trim 0.05", "--smooth 2"}
	seen := map[string]string{}
	for i, first := range flags {
		for _, second := range append([]string{""}, flags[:i]...) {
			pair := first + " " + second
			scores := s.run(`score --series $1 --save m.model --alpha 0.01 --explain 2 log.csv | tee scores.csv`, pair)
			if other, same := seen[scores]; same {
				t.Errorf("%s changes nothing from %s", pair, other)
			}
			seen[scores] = pair
			if auc := s.table(`score --model m.model log.csv | roc --auc`).column("auc")[0]; auc < 0.85 {
				t.Errorf("%s: the AUC is %g", pair, auc)
			}
		}
	}
	// Outside the training rows, a fit scores as its saved model does, also from a file read in passes.
	fitted := s.run(`score --series --train-rows 101:400 --save m.model --explain 1 log.csv`)
	if inPasses := s.run(`score --series --train-rows 101:400 --memory 30kB --explain 1 log.csv`); inPasses != fitted {
		t.Error("--memory changes the scores")
	}
	got, want := strings.Split(fitted, "\n"), strings.Split(s.run(`score --model m.model --explain 1 log.csv`), "\n")
	if !slices.Equal(got[:101], want[:101]) || !slices.Equal(got[401:], want[401:]) || got[101] == want[101] || got[400] == want[400] {
		t.Error("the held-out scores are not those of just the training rows")
	}
	s.fails(1, `score --series --memory 30kB log.csv`, "--series", "--train-rows")
}

func TestNormalOnlyIsAFitOfTheNormalRows(t *testing.T) {
	s := newShell(t)
	s.run(`simulate -n 3000 -p 6 --anomalies 0.2 -o log.csv
		awk -F, '$2 != 1' log.csv > normal.csv`)
	for _, flags := range []string{"", "--standardize", "--train 50", "--memory 60kB", "--trim 0.1 --estimator oas"} {
		want := s.table(`score $1 --save m.model normal.csv > /dev/null; score --model m.model --alpha 0.1 log.csv`, flags)
		got := s.table(`score $1 --normal-only --alpha 0.1 log.csv`, flags)
		wantAgreement(t, flags, got, want, 1e-9)
		wantNear(t, flags+": p-values", got.column("p_value"), 1e-3, want.column("p_value")...)
	}
}
