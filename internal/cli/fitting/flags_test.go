package fitting

import (
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/tylerkit/tylerkit/internal/cli"
	"github.com/tylerkit/tylerkit/internal/fit"
	"github.com/tylerkit/tylerkit/internal/testkit"
)

// resolved returns the spec that a command line gives, and what the command says.
func resolved(t *testing.T, line string) (spec fit.Spec, status int, stderr string) {
	flags, results := NewFlags("tyler"), new(Results)
	var errs strings.Builder
	status = cli.Run(cli.Command{
		Name:  "probe",
		Flags: slices.Concat(flags.Solver(), flags.Standardization(), results.Flags(), []cli.Flag{flags.EstimatorsFlag()}),
		Run: func(c *cli.Context) error {
			spec, _ = flags.resolve(c)
			return results.FitGroups(c, flags)
		},
	}, append(strings.Fields("probe "+line), testkit.File(t, "a,b\n1,2\n2,1\n0,0\n-1,1\n3,2\n")), nil, io.Discard, &errs)
	return spec, status, errs.String()
}

func TestAFlagThatIsGivenWinsOverStandardize(t *testing.T) {
	spec, status, _ := resolved(t, "--center none --standardize --rho 0.30")
	if status != 0 || spec.Centers() || !spec.Scales() || spec.Rho.Name != "0.30" {
		t.Errorf("status %d, and the spec is %+v", status, spec)
	}
}

func TestRefusalsComeFromTheTables(t *testing.T) {
	for line, want := range map[string]string{
		"--estimator lw,oas --rho 0.5":           "--rho belongs to the estimator tyler",
		"--estimator oracle":                     "list each once, of tyler, nonlinear, ml",
		"--rho oracle":                           "give --truth FILE",
		"--truth t.csv":                          "only an oracle uses --truth",
		"--rho oracle --truth t.csv --scale mad": "drop --scale",
	} {
		if _, status, got := resolved(t, line); status != 2 || !strings.Contains(got, want) {
			t.Errorf("%s gives %d, %q; want %q", line, status, got, want)
		}
	}
}

func TestZeroRowsAreReported(t *testing.T) {
	if _, _, got := resolved(t, ""); !strings.Contains(got, "left out 1 zero row of the 5") {
		t.Errorf("got %q", got)
	}
}

func TestAMissingColumnIsRefusedBeforeAnyGroupIsRead(t *testing.T) {
	flags := NewFlags("clairvoyant-lw")
	var errs strings.Builder
	status := cli.Run(cli.Command{
		Name: "probe",
		Run:  func(c *cli.Context) error { return new(Results).FitGroups(c, flags) },
	}, []string{"probe", testkit.File(t, "_trial,a,b\n1,1,2\n1,2,1\n")}, nil, io.Discard, &errs)
	if status != 1 || !strings.HasPrefix(errs.String(), "probe: clairvoyant-lw needs the column _nu") {
		t.Errorf("status %d, and it says %q", status, errs.String())
	}
}
