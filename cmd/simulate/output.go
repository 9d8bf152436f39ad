package main

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/parallel"
	"github.com/tylerkit/tylerkit/internal/base/words"
	"github.com/tylerkit/tylerkit/internal/cli"
	"github.com/tylerkit/tylerkit/internal/elliptical"
	"github.com/tylerkit/tylerkit/internal/tabular"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// A draw is a block of rows and where it belongs.
type draw struct {
	elliptical.Block
	sample elliptical.Sample
	first  int
}

// An extra is a column beside the features.
type extra struct {
	name   string
	role   matio.Role
	wanted bool
	values func(draw) matio.Vector
}

func (s *simulation) extras() []extra {
	ints := func(value func(d draw, i int) int) func(draw) matio.Vector {
		return func(d draw) matio.Vector {
			values := make([]int64, len(d.Nu))
			for i := range values {
				values[i] = int64(value(d, i))
			}
			return matio.Ints(values)
		}
	}
	label := func(d draw, i int) int {
		if d.Anomalous[i] {
			return 1
		}
		return 0
	}
	labelled := s.model.Anomalies > 0
	return slices.DeleteFunc([]extra{
		{"_n", matio.Group, s.sizes.ranged, ints(func(d draw, _ int) int { return d.sample.Rows })},
		{"_trial", matio.Group, s.trials > 0, ints(func(d draw, _ int) int { return d.sample.Trial })},
		{"time", matio.Carried, labelled || s.model.Drift, ints(func(d draw, i int) int { return d.first + i + 1 })},
		{"label", matio.Carried, labelled, ints(label)},
		{"_nu", matio.Carried, s.nu, func(d draw) matio.Vector { return matio.Floats(d.Nu) }},
	}, func(e extra) bool { return !e.wanted })
}

func (s *simulation) schema(extras []matio.Column, names []string) matio.Schema {
	schema := matio.Schema{Columns: append(extras, tabular.Columns(matio.Feature, names...)...)}
	if s.complex {
		schema.Complex = matio.ComplexCells
	}
	return schema
}

func (s *simulation) writeRows(c *cli.Context, names []string) error {
	extras := s.extras()
	var columns []matio.Column
	for _, e := range extras {
		columns = append(columns, tabular.Columns(e.role, e.name)...)
	}
	schema := s.schema(columns, names)
	table := c.Files.NewTable(schema)

	sampler := elliptical.NewSampler(s.model)
	series := sampler.NewSeries()
	count := s.sizes.count()
	written, total := 0, max(s.trials, 1)*count*(2*s.sizes.from+(count-1)*s.sizes.step)/2
	var queue parallel.Queue
	for sample := range s.samples() {
		for first := 0; first < sample.Rows; first += sampler.BlockRows() {
			err := queue.Go(func() (func() error, error) {
				d := draw{sampler.Draw(sample, first), sample, first}
				batch := &matio.Batch{Features: d.X}
				for _, e := range extras {
					batch.Carried = append(batch.Carried, e.values(d))
				}
				return func() error {
					series.Extend(d.X, first)
					written += batch.Len()
					c.Progress(written, total, "rows")
					return table.Write(batch)
				}, nil
			})
			if err != nil {
				return err
			}
		}
	}
	c.Summaryf("%s of %s, %s, seed %d",
		words.Count(total, "row"), words.Count(len(tabular.FeatureNames(schema)), "feature"), s.model.Family, s.model.Seed)
	return queue.Wait()
}

// writeTruth prints Σ a few rows at a time, so that it need not fit in memory.
func (s *simulation) writeTruth(c *cli.Context, names []string) error {
	schema := s.schema(nil, names)
	table, entry := c.Files.NewTable(schema), s.model.Shape.At
	if s.complex { // Column 2j of the parts' covariance holds half of column j of Σ.
		entry = func(i, j int) float64 { return 2 * s.model.Shape.At(2*i+j%2, j-j%2) }
	}
	p, step := len(tabular.FeatureNames(schema)), elliptical.NewSampler(s.model).BlockRows()
	for first := 0; first < p; first += step {
		rows := mat.NewDense(min(step, p-first), len(names), nil)
		rows.Apply(func(i, j int, _ float64) float64 { return entry(first+i, j) }, rows)
		if err := table.Write(&matio.Batch{Features: rows}); err != nil {
			return err
		}
		c.Progress(first, p, "rows")
	}
	c.Summaryf("the %d x %[1]d matrix of %s", p, s.shape)
	return nil
}
