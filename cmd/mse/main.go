// Mse measures the error of estimates against the true covariance.
package main

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/words"
	"github.com/tylerkit/tylerkit/internal/cli"
	"github.com/tylerkit/tylerkit/internal/dataset"
	"github.com/tylerkit/tylerkit/internal/eval"
	"github.com/tylerkit/tylerkit/internal/tabular"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

type mse struct{ truthFile, name string }

func main() { cli.Main(command()) }

func command() cli.Command {
	m := &mse{}
	return cli.Command{
		Name:    "mse",
		Summary: "measure the error of estimates against the true covariance",
		Description: `Reads matrices from tyler or covar. The error of one is its squared Frobenius distance from the
			truth, with both scaled to trace p. Prints the group columns, the mean error over _trial, its standard
			error (empty for one trial) and the number of trials.`,
		Examples: []cli.Example{
			{Purpose: "keep the covariance that simulate draws from", Line: "simulate --truth -o sigma.csv"},
			{Purpose: "draw the error against the number of rows", Line: "simulate -n 5:225:20 --trials 20 | tyler | mse --truth sigma.csv | chart"},
		},
		Flags: []cli.Flag{
			cli.String(&m.truthFile, "truth FILE", "the true covariance (required)"),
			cli.String(&m.name, "name NAME", "add _estimator, which names the curve in chart"),
		},
		Run: m.run,
	}
}

func (m *mse) run(c *cli.Context) error {
	if m.truthFile == "" {
		return diag.Usagef("--truth FILE is required; simulate --truth writes one")
	}
	in, err := c.Files.OpenFeatures()
	if err != nil {
		return err
	}
	defer in.Close()
	truth, err := c.Files.ReadMatrixFor(m.truthFile, in.Schema())
	if err != nil {
		return err
	}
	trials, names := dataset.NewTrials[float64](in), in.Schema().Features()
	columns, named := trials.Columns, []matio.Vector(nil)
	if m.name != "" {
		columns = append(columns, tabular.Columns(matio.Group, "_estimator")...)
		named = []matio.Vector{matio.Strings([]string{m.name})}
	}
	columns = append(columns, tabular.Columns(matio.Carried, "mse", "se", "trials")...)
	if err := tabular.CheckNames(columns); err != nil {
		return err
	}

	matrices, isComplex := 0, in.Schema().Complex != matio.NotComplex
	if err := in.EachGroup(func(group *matio.Batch) (func() error, error) {
		estimate, err := dataset.Symmetric(group, names, isComplex)
		if err != nil {
			return nil, err
		}
		if mat.Trace(estimate) <= 0 {
			return nil, errors.New("the matrix is not a covariance: its trace is not positive; pipe in the output of tyler or covar")
		}
		squaredError := eval.SquaredError(estimate, truth)
		if isComplex { // An embedding holds each entry twice.
			squaredError /= 2
		}
		return func() error { trials.Add(group, squaredError); matrices++; return nil }, nil
	}); err != nil {
		return err
	}

	table := c.Files.NewTable(matio.Schema{Columns: columns})
	for _, set := range trials.Sets {
		mean, standardError := eval.MeanAndError(set.Results)
		if err := table.Write(&matio.Batch{Carried: slices.Concat(set.Key, named, []matio.Vector{
			matio.Floats([]float64{mean}), matio.Floats([]float64{standardError}),
			matio.Ints([]int64{int64(len(set.Results))}),
		})}); err != nil {
			return err
		}
	}
	c.Summaryf("%s of %s", words.Count(len(trials.Sets), "mean"), words.Count(matrices, "estimate"))
	return nil
}
