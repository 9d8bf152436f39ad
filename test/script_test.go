package test

import (
	"math"
	"regexp"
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
	same := numberPattern.ReplaceAllString(got, "#") == numberPattern.ReplaceAllString(want, "#")
	wanted := numberPattern.FindAllString(want, -1)
	for i, text := range numberPattern.FindAllString(got, -1) {
		if !same {
			break
		}
		a, _ := strconv.ParseFloat(text, 64)
		b, _ := strconv.ParseFloat(wanted[i], 64)
		same = math.Abs(a-b) <= tolerance
	}
	if !same {
		ts.Fatalf("got\n%s\nwant, within %g,\n%s", got, tolerance, want)
	}
}
