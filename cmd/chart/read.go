package main

import (
	"fmt"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/ram"
	"github.com/tylerkit/tylerkit/internal/chart"
	"github.com/tylerkit/tylerkit/internal/cli"
	"github.com/tylerkit/tylerkit/internal/tabular"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// read returns a table for each file.
func (d *drawing) read(c *cli.Context) ([]*chart.Table, error) {
	names := d.names
	if names == nil {
		names = chart.LegendNames(c.Files.Inputs)
	}
	room := ram.Available() / 5 // A figure holds several copies of what it draws.
	tables := make([]*chart.Table, len(c.Files.Inputs))
	for i, file := range c.Files.Inputs {
		in, err := c.Files.OpenKeeping(file, d.options.Kind.MayBeEmpty)
		if err != nil {
			return nil, err
		}
		in.Ignore = diag.ColumnRole
		schema, isComplex := in.Schema(), in.Schema().Complex != matio.NotComplex
		if isComplex {
			schema = tabular.MagnitudeSchema(schema)
			c.Notef("complex features are drawn as their magnitudes")
		}
		tables[i] = chart.NewTable(names[i], schema)
		err = in.EachBatch(func(batch *matio.Batch) error {
			if room -= 8 * int64(batch.Len()) * int64(len(in.Schema().Columns)); room < 0 {
				return fmt.Errorf("a chart needs all rows in memory, and only about %d fit; choose columns with --fields, or draw fewer rows", in.Rows-batch.Len())
			}
			if isComplex {
				tabular.Magnitudes(batch)
			}
			tables[i].Append(batch)
			return nil
		})
		if in.Close(); err != nil {
			return nil, err
		}
	}
	return tables, nil
}

// labels says which rows are anomalous. A missing label is not shaded.
func (d *drawing) labels(c *cli.Context, cells matio.Vector) (anomalous []bool, err error) {
	anomalous = make([]bool, cells.Len())
	labeler := c.Files.NewLabeler(d.positive)
	defer labeler.Finish()
	for i := range anomalous {
		if anomalous[i], _, err = labeler.Label(cells, i); err != nil {
			return nil, err
		}
	}
	return anomalous, nil
}
