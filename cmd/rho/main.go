// Rho finds the shrinkage coefficient.
package main

import (
	"slices"

	"github.com/tylerkit/tylerkit/internal/cli"
	"github.com/tylerkit/tylerkit/internal/cli/fitting"
	"github.com/tylerkit/tylerkit/internal/dataset"
	"github.com/tylerkit/tylerkit/internal/fit"
	"github.com/tylerkit/tylerkit/internal/tabular"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

type rho struct {
	flags *fitting.Flags
	print bool
}

func main() { cli.Main(command()) }

func command() cli.Command {
	r := &rho{flags: fitting.NewFlags("tyler")}
	return cli.Command{
		Name:    "rho",
		Summary: "find how far to shrink toward the identity",
		Description: `Passes the table on with a _rho column, which tyler and score then use. paper is the
			closed form of Chen, Wiesel and Hero; calibrated is more accurate with fewer rows than features;
			lw starts from the Ledoit-Wolf estimate, and oracle from the true covariance.`,
		Examples: []cli.Example{
			{Purpose: "the paper's estimate, step by step", Line: "simulate | normalize | rho | tyler"},
			{Purpose: "just the number, for a small sample", Line: "simulate -n 10 | rho --method calibrated --print"},
		},
		InPlace: true,
		Flags: slices.Concat([]cli.Flag{
			r.flags.RuleFlag(),
			r.flags.TruthFlag(),
			cli.Switch(&r.print, "print", "print the bare number; with groups, a row for each"),
		}, r.flags.Standardization(), []cli.Flag{r.flags.MemoryFlag()}),
		Run: r.run,
	}
}

func (r *rho) run(c *cli.Context) error {
	c.Files.InPlace = !r.print
	job, err := r.flags.Open(c)
	if err != nil {
		return err
	}
	defer job.In.Close()
	newWriter := passOn
	if r.print {
		newWriter = printAlone
	}
	write := newWriter(c, job.In)
	return job.EachGroup(func(rows *fit.Rows) (func() error, error) {
		value, err := job.FindRho(rows)
		return func() error {
			c.Resultf("%s", fitting.Summary(rows.N, job.Spec.Features(rows.P), value))
			return write(rows, value)
		}, err
	})
}

// passOn writes the rows with _rho, in the place of any that they had.
func passOn(c *cli.Context, in *dataset.Input) func(*fit.Rows, float64) error {
	schema := in.Schema()
	place := fit.RhoColumn(schema)
	if place < 0 {
		place = len(schema.Carried())
		schema.Columns = slices.Concat(schema.Columns, tabular.Columns(matio.Carried, "_rho"))
	}
	table := c.Files.NewTable(schema)
	return func(rows *fit.Rows, value float64) error {
		return rows.Each(func(_ int, batch *matio.Batch) error {
			column := matio.Floats(slices.Repeat([]float64{value}, batch.Len()))
			carried := slices.Replace(slices.Clone(batch.Carried), place, min(place+1, len(batch.Carried)), column)
			return table.Write(&matio.Batch{Features: batch.Features, Carried: carried})
		})
	}
}

// printAlone writes a row for each group, with its ρ but none of its rows.
func printAlone(c *cli.Context, in *dataset.Input) func(*fit.Rows, float64) error {
	groups := in.GroupColumns()
	c.Files.PreferText()
	columns := append(groups, tabular.Columns(matio.Carried, "rho")...)
	table := c.Files.NewTable(matio.Schema{Columns: columns, NoHeader: len(groups) == 0})
	return func(rows *fit.Rows, value float64) error {
		return table.Write(&matio.Batch{Carried: append(in.GroupKey(rows.Batch), matio.Floats([]float64{value}))})
	}
}
