// Tails measures how far each feature is from Gaussian.
package main

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/parallel"
	"github.com/tylerkit/tylerkit/internal/base/words"
	"github.com/tylerkit/tylerkit/internal/cli"
	"github.com/tylerkit/tylerkit/internal/eval/tails"
	"github.com/tylerkit/tylerkit/internal/tabular"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

func main() { cli.Main(command()) }

func command() cli.Command {
	return cli.Command{
		Name:    "tails",
		Without: []string{"complex"},
		Summary: "measure how heavy each feature's tails are",
		Description: `Prints a row for each feature: the Lilliefors distance from a Gaussian, and its p_value;
			the degrees of freedom df of a Student-t fit, with their 95% interval; and the excess kurtosis, which is 0
			for a Gaussian. A df below about 10 means heavy tails; df stops at 1000, which stands for Gaussian or
			lighter. Rows are taken to be independent, so detrend a log first. What cannot be measured, as in a constant
			feature, is left empty, with a note.`,
		Examples: []cli.Example{
			{Purpose: "recover the 3 degrees of freedom of a simulation", Line: "simulate -n 5000 -p 3 | tails"},
			{Purpose: "test the sensors of each site", Line: "detrend --by site sensors.csv | tails --by site"},
		},
		Run: run,
	}
}

var measures = []string{"lilliefors", "p_value", "df", "df_lo", "df_hi", "kurtosis"}

func run(c *cli.Context) error {
	in, err := c.Files.OpenFeatures()
	if err != nil {
		return err
	}
	defer in.Close()
	if in.Schema().Complex != matio.NotComplex {
		return diag.Usagef("tails compares real numbers with a Gaussian, and these are complex; " +
			"give it their real and imaginary parts as columns of their own")
	}
	names := in.Schema().Features()
	table := c.Files.NewTable(matio.Schema{Columns: slices.Concat(
		in.GroupColumns(), tabular.Columns(matio.Carried, "column"), tabular.Columns(matio.Feature, measures...))})

	tested, rejected := 0, 0
	return in.EachGroup(func(group *matio.Batch) (func() error, error) {
		if group.Len() < tails.MinRows && len(in.GroupColumns()) == 0 {
			return nil, fmt.Errorf("the input has only %s; give %d or more",
				words.Count(group.Len(), "row"), tails.MinRows)
		}
		results, faults := mat.NewDense(len(names), len(measures), nil), make([]error, len(names))
		scratch := make([][]float64, parallel.Workers(len(names)))
		parallel.For(len(names), func(worker, j int) {
			c.Progress(j, len(names), "features")
			scratch[worker] = mat.Col(scratch[worker], j, group.Features)
			var t tails.Result
			t, faults[j] = tails.Measure(slices.DeleteFunc(scratch[worker], math.IsNaN))
			results.SetRow(j, []float64{t.Lilliefors, t.PValue, t.DF, t.DFLow, t.DFHigh, t.Kurtosis})
		})
		return func() error {
			noteGaps(c, in.GroupName(group), names, faults)
			for j := range names {
				if tested++; results.At(j, 1) <= 0.01 {
					rejected++
				}
			}
			c.Summaryf("%d of %d tests reject a Gaussian at the 1%% level", rejected, tested)
			carried := append(tabular.Repeat(in.GroupKey(group), len(names)), matio.Strings(names))
			return table.Write(&matio.Batch{Features: results, Carried: carried})
		}, nil
	})
}

// noteGaps says, once for each reason, why cells are empty.
func noteGaps(c *cli.Context, group string, names []string, faults []error) {
	for _, reason := range []error{tails.ErrTooFew, tails.ErrConstant, tails.ErrNoFit} {
		var affected []string
		for j, fault := range faults {
			if errors.Is(fault, reason) {
				affected = append(affected, names[j])
			}
		}
		if affected == nil {
			continue
		}
		list := words.List(affected)
		if group != "" {
			list += " (" + group + ")"
		}
		c.Notef("cells are left empty for %s: "+reason.Error()+"; a later stage skips such rows with --na drop", list)
	}
}
