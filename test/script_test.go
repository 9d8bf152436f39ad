package test

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestScripts(t *testing.T) {
	dependOnSources(t)
	testscript.Run(t, testscript.Params{
		Dir:                 "testdata/script",
		RequireExplicitExec: true,
		Cmds:                map[string]func(*testscript.TestScript, bool, []string){"near": near},
	})
}

var numberPattern = regexp.MustCompile(`-?\d+(\.\d+)?(e[-+]?\d+)?`)

// near FILE WANT TOLERANCE is cmp, but lets numbers differ by the tolerance.
func near(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) != 3 {
		ts.Fatalf("usage: near FILE WANT TOLERANCE")
	}
	got, want := ts.ReadFile(args[0]), ts.ReadFile(args[1])
	tolerance, err := strconv.ParseFloat(args[2], 64)
	ts.Check(err)
	if !nearText(got, want, tolerance) {
		ts.Fatalf("got\n%s\nwant, within %g,\n%s", got, tolerance, want)
	}
}

func nearText(got, want string, tolerance float64) bool {
	return sameText(got, want, func(a, b float64) bool { return math.Abs(a-b) <= tolerance })
}

// sameText compares two texts exactly, apart from their numbers.
func sameText(got, want string, sameNumber func(got, want float64) bool) bool {
	return numberPattern.ReplaceAllString(got, "#") == numberPattern.ReplaceAllString(want, "#") &&
		slices.EqualFunc(numberPattern.FindAllString(got, -1), numberPattern.FindAllString(want, -1), func(x, y string) bool {
			a, _ := strconv.ParseFloat(x, 64)
			b, _ := strconv.ParseFloat(y, 64)
			return sameNumber(a, b)
		})
}
