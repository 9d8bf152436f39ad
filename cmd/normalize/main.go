// Normalize scales each row to unit length.
package main

import (
	"slices"

	"github.com/tylerkit/tylerkit/internal/base/doubt"
	"github.com/tylerkit/tylerkit/internal/base/words"
	"github.com/tylerkit/tylerkit/internal/cli"
	"github.com/tylerkit/tylerkit/internal/cli/fitting"
	"github.com/tylerkit/tylerkit/internal/fit"
	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/shrink"
)

func main() { cli.Main(command()) }

func command() cli.Command {
	flags := fitting.NewFlags("tyler")
	return cli.Command{
		Name:    "normalize",
		Summary: "scale each row to unit length",
		Description: `Divides each row by its Euclidean length, which removes heavy tails and keeps the shape
			of the covariance. Rows of zeros have no direction, and are dropped. It streams, unless a centre or a
			scale must be found first.`,
		Examples: []cli.Example{
			{Purpose: "the paper's estimate, step by step", Line: "simulate | normalize | rho | tyler"},
			{Purpose: "put features with different units on one footing first", Line: "normalize --standardize sensors.csv"},
		},
		InPlace: true,
		Flags:   append(flags.Standardization(), flags.MemoryFlag()),
		Run:     func(c *cli.Context) error { return run(c, flags) },
	}
}

func run(c *cli.Context, flags *fitting.Flags) error {
	job, err := flags.Open(c)
	if err != nil {
		return err
	}
	in := job.In
	defer in.Close()
	if job.Spec.Scales() {
		in.Check(doubt.NewStaleReturns(in.Columns()))
	}
	table, kept := c.Files.NewLiveTable(in.Schema()), 0
	write := func(batch *matio.Batch, opts shrink.Options) error {
		if kept == 0 {
			c.Notes(job.Spec.UnitsCheck().Notes(in.Schema().Features(), batch.Features))
		}
		opts.Partial = job.Spec.Partial
		nonzero, err := shrink.Normalize(batch.Features, opts)
		if opts.Partial { // A row with no cell is a gap like any other, and stays.
			nonzero = append(nonzero, fit.EmptyRows(batch.Features)...)
			slices.Sort(nonzero)
		}
		if err != nil || len(nonzero) == 0 {
			return fit.Explain(err)
		}
		if kept += len(nonzero); len(nonzero) < batch.Len() {
			batch = batch.Take(nonzero)
		}
		return table.Write(batch)
	}

	if job.Spec.Centers() || job.Spec.Scales() {
		err = job.EachGroup(func(rows *fit.Rows) (func() error, error) {
			opts, err := job.Fitter.Standardize(job.Spec, rows)
			return func() error {
				return rows.Each(func(_ int, batch *matio.Batch) error { return write(batch, opts) })
			}, err
		})
	} else {
		err = in.EachBatch(func(batch *matio.Batch) error { return write(batch, shrink.Options{}) })
	}
	switch {
	case err != nil:
		return err
	case kept == 0:
		return fit.Explain(shrink.ErrNoRows)
	case kept < in.Rows:
		c.Notef("dropped %s of %d: a row of zeros has no direction", words.Count(in.Rows-kept, "zero row"), in.Rows)
	}
	c.Summaryf("%s", words.Count(kept, "row"))
	return nil
}
