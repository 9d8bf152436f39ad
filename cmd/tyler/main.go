// Tyler prints the regularised Tyler estimate of a covariance.
package main

import (
	"cmp"
	"slices"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/cli"
	"github.com/tylerkit/tylerkit/internal/cli/fitting"
)

type tyler struct {
	flags   *fitting.Flags
	results fitting.Results
	shards  fitting.Shards
}

func main() { cli.Main(command()) }

func command() cli.Command {
	t := &tyler{flags: fitting.NewFlags("tyler")}
	t.results.TooWide = "use --save FILE --no-matrix, which needs no such matrix, and then score --model FILE"
	return cli.Command{
		Name:    "tyler",
		Summary: "estimate a covariance from few, heavy-tailed rows",
		Description: `Prints Tyler's estimator, shrunk toward the identity by rho, as p rows under the features' names.
			Rows are taken to have zero mean and one unit; --standardize sees to that, and the matrix stays in the data's units.`,
		Examples: []cli.Example{
			{Purpose: "the covariance of asset returns", Line: "detrend --method logdiff prices.csv | tyler --returns"},
			{Purpose: "learn what is normal, for score --model", Line: "tyler --standardize --save plant.model --no-matrix history.csv"},
		},
		Flags: slices.Concat(t.flags.NonlinearFlags(), t.flags.Solver(), t.results.Flags(), t.flags.Standardization(), []cli.Flag{
			fitting.SaveFlag(&t.results.Save),
			cli.Switch(&t.results.NoMatrix, "no-matrix", "only save: wide data then need no p x p matrix"),
			t.flags.MemoryFlag(),
		}, t.shards.Flags()),
		Instead: map[string]string{
			"series": "for a log in time order, use score --series",
		},
		Run: t.run,
	}
}

func (t *tyler) run(c *cli.Context) error {
	if err := cmp.Or(t.results.Check(c), t.shards.Check(c, t.flags, &t.results)); err != nil {
		return err
	}
	switch {
	case t.results.NoMatrix && t.results.Save == "":
		return diag.Usagef("--no-matrix leaves no result; add --save FILE")
	case c.Given("shard"):
		return t.shards.Sum(c)
	case t.results.NoMatrix && (c.Given("output") || c.Given("norm") || c.Given("inverse")):
		return diag.Usagef("--no-matrix prints nothing, so -o, --norm and --inverse have no use; drop them, or it")
	case t.results.NoMatrix:
		c.Files.DiscardOutput() // Standard output is then free for --save.
	}
	if c.Given("merge") {
		return t.shards.Merge(c, t.flags, &t.results)
	}
	return t.results.FitGroups(c, t.flags)
}
