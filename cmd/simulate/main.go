// Simulate draws elliptical rows with a known covariance.
package main

import (
	"errors"
	"strconv"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/cli"
	"github.com/tylerkit/tylerkit/internal/elliptical"
)

type simulation struct {
	model              elliptical.Model
	sizes              sizes
	p, trials          int
	shape              string
	nu, truth, complex bool
}

func main() { cli.Main(command()) }

func command() cli.Command {
	s := &simulation{
		model: elliptical.Model{Family: elliptical.StudentT, DF: 3, Seed: 1},
		sizes: sizes{from: 50, to: 50, step: 1}, p: 100, shape: "ar1:0.7",
	}
	return cli.Command{
		Name:    "simulate",
		Summary: "draw heavy-tailed rows with a known covariance",
		Description: `Each row is x = nu u, where u is Gaussian with the covariance of --shape, and nu is
			drawn for each row: nu^2 is df/chi^2 for t, exponential for laplace and gamma for k; nu is Weibull
			for weibull. The defaults are the paper's experiment. The same flags always give the same rows.`,
		Examples: []cli.Example{
			{Purpose: "estimate a 100 x 100 covariance from 50 rows", Line: "simulate | normalize | rho | tyler"},
			{Purpose: "try the detector on a labelled sensor log", Line: "simulate -n 2000 -p 20 --anomalies 0.05 --drift | detrend | score | roc --auc"},
		},
		Inputs: cli.NoInput,
		Flags: []cli.Flag{
			cli.Func("n ROWS", "rows in a sample; FROM:TO:STEP draws each size, and adds _n", s.sizes.set).WithDefault("50"),
			cli.Int(&s.p, "p FEATURES", "features in a row", 1),
			cli.Choice(&s.model.Family, "dist NAME", "t, gaussian, cauchy, laplace, k or weibull",
				"t", "gaussian", "cauchy", "laplace", "k", "weibull"),
			cli.Float(&s.model.DF, "df NUMBER", "degrees of freedom of t, or shape of k and weibull; smaller is heavier",
				"from 0.1 to 1e9", func(df float64) bool { return elliptical.MinDF <= df && df <= 1e9 }),
			cli.String(&s.shape, "shape SHAPE", "ar1:R, identity, equi:R, factor:K, or the FILE of a matrix").WithChoices("ar1:0.7", "identity", "equi:0.5", "factor:3"),
			cli.Func("seed N", "another seed gives other rows of the same shape", s.setSeed).WithDefault("1"),
			cli.Int(&s.trials, "trials K", "draw K independent samples, and add _trial", 1),
			cli.Switch(&s.nu, "nu", "add each row's nu, as _nu"),
			cli.Switch(&s.complex, "complex", "draw circular complex rows"),
			cli.Switch(&s.truth, "truth", "print the shape's matrix instead of rows"),
			cli.Fraction(&s.model.Anomalies, "anomalies RATE", "add time and label, and put this share of the rows in bursts of uncorrelated noise"),
			cli.Switch(&s.model.Drift, "drift", "add time, and a level and slow waves to each feature"),
			cli.Float(&s.model.AR, "ar PHI", "add PHI times the row before to each row; 1 gives a random walk",
				"from -1 to 1", func(phi float64) bool { return -1 <= phi && phi <= 1 }),
		},
		Run: s.run,
	}
}

func (s *simulation) setSeed(text string) (err error) {
	if s.model.Seed, err = strconv.ParseUint(text, 10, 64); err != nil {
		return errors.New("give a whole number, 0 or more")
	}
	return nil
}

func (s *simulation) run(c *cli.Context) error {
	if c.Given("df") && !s.model.Family.HasDF() {
		return diag.Usagef("--dist %s has no --df; drop it, or choose t, k or weibull", s.model.Family)
	}
	if s.model.Anomalies > 0 && s.sizes.from < 2 {
		return diag.Usagef("--anomalies needs a normal row and an anomalous one; give -n 2 or more")
	}
	names, err := s.setShape(c)
	if err != nil {
		return err
	}
	if s.truth {
		return s.writeTruth(c, names)
	}
	return s.writeRows(c, names)
}
