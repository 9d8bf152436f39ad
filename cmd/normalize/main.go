// Normalize scales each row to unit length.
package main

import (
	"github.com/tylerkit/tylerkit/internal/base/words"
	"github.com/tylerkit/tylerkit/internal/command"
	"github.com/tylerkit/tylerkit/internal/fit"
	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/shrink"
)

func main() {
	var flags fit.Flags
	command.Main(command.Command{
		Name:    "normalize",
		Summary: "scale each row to unit length",
		Description: `Divides each row by its Euclidean length, which removes heavy tails and keeps the shape
			of the covariance. Rows of zeros have no direction, and are dropped. It streams, unless a centre or a
			scale must be found first.`,
		Examples: []command.Example{
			{Purpose: "the paper's estimate, step by step", Line: "simulate | normalize | rho | tyler"},
			{Purpose: "put features with different units on one footing first", Line: "normalize --standardize sensors.csv"},
		},
		InPlace: true,
		Flags:   append(flags.Frame(), flags.MemoryFlag()),
		Run:     func(c *command.Context) error { return run(c, &flags) },
	})
}

func run(c *command.Context, flags *fit.Flags) error {
	fitter, err := flags.Open(c)
	if err != nil {
		return err
	}
	in := fitter.In
	defer in.Close()
	table, kept := c.NewLiveTable(in.Schema()), 0
	write := func(batch *matio.Batch, opts shrink.Options) error {
		if kept == 0 {
			fitter.NoteUnits(batch.Features)
		}
		nonzero, err := shrink.Normalize(batch.Features, opts)
		if err != nil || len(nonzero) == 0 {
			return fit.Explain(err)
		}
		if kept += len(nonzero); len(nonzero) < batch.Len() {
			batch = batch.Take(nonzero)
		}
		return table.Write(batch)
	}

	if flags.Centers() || flags.Scales() {
		err = fitter.EachGroup(func(rows *command.Rows) (func() error, error) {
			opts, err := fitter.FindFrame(rows)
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
