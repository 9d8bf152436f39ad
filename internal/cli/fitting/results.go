package fitting

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/doubt"
	"github.com/tylerkit/tylerkit/internal/base/ram"
	"github.com/tylerkit/tylerkit/internal/cli"
	"github.com/tylerkit/tylerkit/internal/dataset"
	"github.com/tylerkit/tylerkit/internal/fit"
	"github.com/tylerkit/tylerkit/internal/model"
	"github.com/tylerkit/tylerkit/internal/tabular"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// Results write fits as matrices, as saved models, or as both.
type Results struct {
	// Save names the file for the models, if any, and NoMatrix prints nothing.
	Save     string
	NoMatrix bool
	// TooWide is the remedy for a matrix that memory cannot hold.
	TooWide string

	norm     fit.Norm
	inverse  bool
	features []string
	table    *dataset.Table
	models   *dataset.ModelFile
}

// Flags returns the flags that choose the matrix.
func (r *Results) Flags() []cli.Flag {
	r.norm = fit.NormTrace
	return []cli.Flag{
		cli.Choice(&r.norm, "norm KIND", "trace (= p), det (= 1), cov (the data's units) or corr",
			"trace", "det", "cov", "corr"),
		cli.Switch(&r.inverse, "inverse", "print the inverse: the precision matrix"),
	}
}

// FitGroups fits each group of the command's input, and writes the results.
func (r *Results) FitGroups(c *cli.Context, flags *Flags) error {
	job, err := flags.Open(c)
	if err != nil {
		return err
	}
	in := job.In
	defer in.Close()
	if in.Check(doubt.NewLongFormat(in.Columns())); !r.NoMatrix {
		in.Check(doubt.NewStaleReturns(in.Columns()))
	}
	job.Fitter.Thresholds, job.Fitter.KeepScores = r.Save != "", r.norm == fit.NormCov
	if err := r.start(c, in.Schema()); err != nil {
		return err
	}
	if err := job.EachGroup(func(rows *fit.Rows) (write func() error, err error) {
		spec := job.Spec
		if spec.Estimator.TakesRho {
			if spec, err = spec.WithRhoColumn(in.Schema(), rows); err != nil {
				return nil, err
			}
		}
		result, err := job.Fitter.Fit(spec, rows)
		if err != nil {
			return nil, err
		}
		job.Report(result)
		return r.prepare(result, in.GroupKey(rows.Batch))
	}); err != nil {
		return err
	}
	return r.models.Commit()
}

// start opens the outputs before the fit, so that a mistake in one costs no waiting.
func (r *Results) start(c *cli.Context, schema matio.Schema) (err error) {
	r.features = schema.Features()
	if r.models, err = c.Files.CreateModelFile(r.Save, tabular.GroupColumns(schema)); err != nil || r.NoMatrix {
		return err
	}
	p, copies := float64(len(r.features)), 1.0
	if r.inverse {
		copies = 4
	}
	r.table = c.Files.MatrixTable(schema)
	return ram.Need(copies*8*p*p, fmt.Sprintf("printing the %.0f×%.0[1]f matrix", p), r.TooWide)
}

// prepare computes a fit's model and matrix, and returns the function that writes
// them. key is one row of the group columns.
func (r *Results) prepare(result *fit.Fit, key []matio.Vector) (write func() error, err error) {
	fitted, err := model.New(result, r.features, r.models != nil)
	var matrix *mat.SymDense
	if err == nil && !r.NoMatrix {
		matrix, err = result.Normalized(r.norm, r.inverse)
	}
	return func() error {
		if err := r.models.Add(fitted, key); err != nil || r.NoMatrix {
			return err
		}
		return r.table.WriteMatrix(key, matrix)
	}, err
}
