// Rho finds the shrinkage coefficient.
package main

import (
	"slices"

	"github.com/tylerkit/tylerkit/internal/command"
	"github.com/tylerkit/tylerkit/internal/detect"
	"github.com/tylerkit/tylerkit/internal/fit"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

type rho struct {
	flags fit.Flags
	print bool
}

func main() {
	r := &rho{}
	r.flags.Estimator = detect.Tyler
	command.Main(command.Command{
		Name:    "rho",
		Summary: "find how far to shrink toward the identity",
		Description: `Passes the table on with a _rho column, which tyler and score then use. paper is the
			closed form of Chen, Wiesel and Hero; calibrated is more accurate with fewer rows than features;
			lw starts from the Ledoit-Wolf estimate, and oracle from the true covariance.`,
		Examples: []command.Example{
			{Purpose: "the paper's estimate, step by step", Line: "simulate | normalize | rho | tyler"},
			{Purpose: "just the number, for a small sample", Line: "simulate -n 10 | rho --method calibrated --print"},
		},
		InPlace: true,
		Flags: slices.Concat([]command.Flag{
			command.Choice(&r.flags.Rule, "method RULE", "paper, calibrated, lw or oracle", fit.RuleNames...).WithDefault("paper"),
			r.flags.TruthFlag(),
			command.Switch(&r.print, "print", "print the bare number; with groups, a row for each"),
		}, r.flags.Frame(), []command.Flag{r.flags.MemoryFlag()}),
		Run: r.run,
	})
}

func (r *rho) run(c *command.Context) error {
	fitter, err := r.flags.Open(c)
	if err != nil {
		return err
	}
	defer fitter.In.Close()
	newWriter := passOn
	if r.print {
		newWriter = printAlone
	}
	write := newWriter(c, fitter.In)
	return fitter.EachGroup(func(rows *command.Rows) (func() error, error) {
		value, err := fitter.FindRho(rows)
		return func() error {
			c.Resultf("%s", fit.Summary(rows.N, rows.P, value))
			return write(rows, value)
		}, err
	})
}

// passOn writes the rows with _rho, in the place of any that they had.
func passOn(c *command.Context, in *command.Input) func(*command.Rows, float64) error {
	schema := in.Schema()
	place := fit.RhoColumn(schema)
	if place < 0 {
		place = len(schema.Carried())
		schema.Columns = slices.Concat(schema.Columns, command.Columns(matio.Carried, "_rho"))
	}
	table := c.NewTable(schema)
	return func(rows *command.Rows, value float64) error {
		return rows.Each(func(_ int, batch *matio.Batch) error {
			column := matio.Floats(slices.Repeat([]float64{value}, batch.Len()))
			carried := slices.Replace(slices.Clone(batch.Carried), place, min(place+1, len(batch.Carried)), column)
			return table.Write(&matio.Batch{Features: batch.Features, Carried: carried})
		})
	}
}

func printAlone(c *command.Context, in *command.Input) func(*command.Rows, float64) error {
	groups := in.GroupColumns()
	c.PreferText()
	table := c.NewTable(matio.Schema{Columns: append(groups, command.Columns(matio.Carried, "rho")...), NoHeader: len(groups) == 0})
	return func(rows *command.Rows, value float64) error {
		return table.Write(&matio.Batch{Carried: append(in.GroupKey(rows.Batch, 1), matio.Floats([]float64{value}))})
	}
}
