// Covar prints the estimators that the paper compares its own with.
package main

import (
	"slices"

	"github.com/tylerkit/tylerkit/internal/cli"
	"github.com/tylerkit/tylerkit/internal/cli/fitting"
)

func main() { cli.Main(command()) }

func command() cli.Command {
	flags, results := fitting.NewFlags("sample"), &fitting.Results{TooWide: "choose fewer features with --fields"}
	return cli.Command{
		Name:    "covar",
		Summary: "print a classical covariance estimate, to compare with tyler",
		Description: `sample is X'X/n, not centred unless --center says so. lw (Ledoit-Wolf) and oas shrink it toward
			the identity. The others know what real data never tell: oracle and gaussian-oracle the true
			covariance, and clairvoyant-lw each row's _nu. The matrix has trace p unless --norm says otherwise.`,
		Examples: []cli.Example{
			{Purpose: "the Ledoit-Wolf covariance of daily returns", Line: "covar --method lw --center mean --norm cov returns.csv"},
			{Purpose: "its error on heavy tails", Line: "simulate --trials 20 | covar --method lw | mse --truth sigma.csv"},
		},
		Flags: slices.Concat([]cli.Flag{flags.MethodFlag(), flags.TruthFlag()},
			results.Flags(), flags.Standardization(), []cli.Flag{flags.MemoryFlag()}),
		Instead: map[string]string{
			"returns": "use tyler --returns or, for a classical estimate in the returns' units, --norm cov",
		},
		Run: func(c *cli.Context) error {
			if err := results.Check(c); err != nil {
				return err
			}
			return results.FitGroups(c, flags)
		},
	}
}
