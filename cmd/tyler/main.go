// Tyler prints the regularised Tyler estimate of a covariance.
package main

import (
	"slices"

	"github.com/tylerkit/tylerkit/internal/command"
	"github.com/tylerkit/tylerkit/internal/detect"
	"github.com/tylerkit/tylerkit/internal/fit"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

type tyler struct {
	flags    fit.Flags
	printer  fit.Printer
	save     string
	noMatrix bool
	shards   shardFlags

	models   *fit.ModelFile
	features []string
}

func main() {
	t := &tyler{}
	t.flags.Estimator = detect.Tyler
	command.Main(command.Command{
		Name:    "tyler",
		Summary: "estimate a covariance from few, heavy-tailed rows",
		Description: `Prints Tyler's estimator, shrunk toward the identity by rho, as p rows under the features' names.
			Rows are taken to have zero mean and one unit; --standardize sees to that, and the matrix stays in the data's units.`,
		Examples: []command.Example{
			{Purpose: "the covariance of asset returns", Line: "detrend --method logdiff prices.csv | tyler --rho calibrated --norm cov"},
			{Purpose: "learn what is normal, for score --model", Line: "tyler --standardize --save plant.model --no-matrix history.csv"},
		},
		Flags: slices.Concat(t.flags.Solver(), t.printer.Flags(), t.flags.Frame(), []command.Flag{
			fit.SaveFlag(&t.save),
			command.Switch(&t.noMatrix, "no-matrix", "only save: wide data then need no p x p matrix"),
			t.flags.MemoryFlag(),
		}, t.shards.flags()),
		Run: t.run,
	})
}

func (t *tyler) run(c *command.Context) error {
	if err := t.checkShardFlags(c); err != nil {
		return err
	}
	switch {
	case t.noMatrix && t.save == "":
		return command.Usagef("--no-matrix leaves no result; add --save FILE")
	case c.Given("shard"):
		return t.sumShard(c)
	case t.noMatrix && (c.Given("output") || c.Given("norm") || c.Given("inverse")):
		return command.Usagef("--no-matrix prints nothing, so -o, --norm and --inverse have no use; drop them, or it")
	case c.Given("merge"):
		return t.merge(c)
	}
	fitter, err := t.flags.Open(c)
	if err != nil {
		return err
	}
	in := fitter.In
	defer in.Close()
	fitter.Thresholds, fitter.KeepScores = t.save != "", t.printer.Norm == detect.NormCov
	if err := t.start(c, in.Schema(), in.GroupColumns()); err != nil {
		return err
	}
	if err := fitter.EachGroup(func(rows *command.Rows) (func() error, error) {
		recipe, err := fitter.RecipeFor(rows)
		if err != nil {
			return nil, err
		}
		result, err := fitter.Fit(recipe, rows)
		if err != nil {
			return nil, err
		}
		return t.prepare(result, in.GroupKey(rows.Batch, 1))
	}); err != nil {
		return err
	}
	return t.models.Commit()
}

// start opens the outputs, so that one that cannot be had costs no fit.
func (t *tyler) start(c *command.Context, schema matio.Schema, groups []matio.Column) (err error) {
	t.features = schema.Features()
	if t.models, err = fit.CreateModelFile(c, t.save, groups); err != nil || t.noMatrix {
		return err
	}
	return t.printer.Start(c, schema, "use --save FILE --no-matrix, which needs no such matrix, and then score --model FILE")
}

// prepare computes a group's model and matrix, and returns the function that writes them.
func (t *tyler) prepare(result *detect.Fit, key []matio.Vector) (write func() error, err error) {
	model, err := result.Model(t.features, t.models != nil)
	writeMatrix := func() error { return nil }
	if err = fit.Explain(err); err == nil && !t.noMatrix {
		writeMatrix, err = t.printer.Prepare(result, key)
	}
	return func() error {
		if err := t.models.Add(model, key); err != nil {
			return err
		}
		return writeMatrix()
	}, err
}
