// Covar prints the estimators that the paper compares its own with.
package main

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tylerkit/tylerkit/internal/command"
	"github.com/tylerkit/tylerkit/internal/detect"
	"github.com/tylerkit/tylerkit/internal/fit"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

const clairvoyant detect.Estimator = "clairvoyant-lw"

type covar struct {
	flags   fit.Flags
	printer fit.Printer
}

func main() {
	v := &covar{}
	v.flags.Estimator = detect.Sample
	command.Main(command.Command{
		Name:    "covar",
		Summary: "print a classical covariance estimate, to compare with tyler",
		Description: `sample is X'X/n, not centred unless --center says so. lw (Ledoit-Wolf) and oas shrink it toward
			the identity. The others know what real data never tell: oracle and gaussian-oracle the true
			covariance, and clairvoyant-lw each row's _nu. The matrix has trace p unless --norm says otherwise.`,
		Examples: []command.Example{
			{Purpose: "the Ledoit-Wolf covariance of daily returns", Line: "covar --method lw --center mean --norm cov returns.csv"},
			{Purpose: "its error on heavy tails", Line: "simulate --trials 20 | covar --method lw | mse --truth sigma.csv"},
		},
		Flags: slices.Concat([]command.Flag{
			command.Choice(&v.flags.Estimator, "method NAME", "sample, lw, oas, oracle, gaussian-oracle or clairvoyant-lw",
				"sample", "lw", "oas", "oracle", "gaussian-oracle", string(clairvoyant)),
			v.flags.TruthFlag(),
		}, v.printer.Flags(), v.flags.Frame(), []command.Flag{v.flags.MemoryFlag()}),
		Run: v.run,
	})
}

func (v *covar) run(c *command.Context) error {
	fitter, err := v.flags.Open(c)
	if err != nil {
		return err
	}
	in := fitter.In
	defer in.Close()
	recipe, nuColumn := v.flags.Recipe, -1
	if recipe.Estimator == clairvoyant {
		if recipe.Centers() {
			return command.Usagef("clairvoyant-lw divides rows of zero mean by their _nu; drop --center or --standardize")
		}
		if recipe.Estimator, nuColumn = detect.LedoitWolf, in.Schema().FindCarried("_nu"); nuColumn < 0 {
			return errors.New("clairvoyant-lw needs the column _nu; draw the rows with simulate --nu")
		}
	}
	if err := v.printer.Start(c, in.Schema(), "choose fewer features with --fields"); err != nil {
		return err
	}
	return fitter.EachGroup(func(rows *command.Rows) (func() error, error) {
		if nuColumn >= 0 {
			if err := divideByNu(rows.Batch, nuColumn); err != nil {
				return nil, err
			}
		}
		result, err := fitter.Fit(recipe, rows)
		if err != nil {
			return nil, err
		}
		return v.printer.Prepare(result, in.GroupKey(rows.Batch, 1))
	})
}

func divideByNu(batch *matio.Batch, column int) error {
	for i := range batch.Len() {
		nu, ok := batch.Carried[column].Float(i)
		if !ok || nu <= 0 {
			return batch.ErrorAt(i, "_nu", fmt.Errorf("%q is not a number above 0; draw the rows with simulate --nu", batch.Carried[column].Text(i)))
		}
		floats.Scale(1/nu, batch.Features.RawRowView(i))
	}
	return nil
}
