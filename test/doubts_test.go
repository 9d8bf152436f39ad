package test

import (
	"regexp"
	"testing"
)

func TestSimulatedDataRaiseNoDoubts(t *testing.T) {
	s := newShell(t)
	doubts := regexp.MustCompile(`.*(--na-values|stale|oldest first|long format|--keep).*`)
	for _, flags := range []string{
		"-n 2 -p 3", "-n 6 -p 2 --ar 1 --trials 40", "-n 7 -p 300 --ar 1 --drift", "-n 5:45:10 -p 4 --dist cauchy --nu",
		"-n 2000 -p 5 --df 0.2", "-n 300 -p 3 --dist k --df 0.1", "-n 400 -p 6 --drift --anomalies 0.1 --trials 3",
		"-n 9000 -p 2 --ar 1 --anomalies 0.05 --dist gaussian", "-n 12 -p 500 --drift --dist laplace",
	} {
		// A step may refuse so few rows; only its notes matter here.
		got := s.try(`simulate ` + flags + ` -o x.csv
			set +e
			tyler x.csv >/dev/null; normalize --standardize x.csv | tyler >/dev/null
			detrend --method diff x.csv | score >/dev/null; score --series x.csv >/dev/null; true`)
		if note := doubts.FindString(got.stderr); got.code != 0 || note != "" {
			t.Errorf("simulate %s: exit status %d, %s", flags, got.code, note)
		}
	}
}
