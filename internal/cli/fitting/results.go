package fitting

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/doubt"
	"github.com/tylerkit/tylerkit/internal/base/embedding"
	"github.com/tylerkit/tylerkit/internal/base/ram"
	"github.com/tylerkit/tylerkit/internal/cli"
	"github.com/tylerkit/tylerkit/internal/dataset"
	"github.com/tylerkit/tylerkit/internal/fit"
	"github.com/tylerkit/tylerkit/internal/model"
	"github.com/tylerkit/tylerkit/internal/series"
	"github.com/tylerkit/tylerkit/internal/tabular"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// Results write fits as matrices or weights, as saved models, or as both.
type Results struct {
	// Save names the file for the models, if any, and NoMatrix prints nothing.
	Save     string
	NoMatrix bool
	// TooWide is the remedy for a matrix that memory cannot hold.
	TooWide string

	norm     fit.Norm
	inverse  bool
	weights  string // "ones" or a file
	rolling  series.Rolling
	target   []float64 // the b of --weights
	features []string
	labels   []string // of the features, for notes
	complex  bool
	table    *dataset.Table
	models   *dataset.ModelFile
}

// Flags returns the flags that choose the matrix.
func (r *Results) Flags() []cli.Flag {
	r.norm, r.rolling.Every = fit.NormTrace, 1
	return []cli.Flag{
		cli.Choice(&r.norm, "norm KIND", "trace (= p), det (= 1), corr, or in the data's units cov or variance",
			"trace", "det", "cov", "variance", "corr"),
		cli.Switch(&r.inverse, "inverse", "print the inverse: the precision matrix"),
		cli.String(&r.weights, "weights FILE", "print w = inv(S)b/(b'inv(S)b), where b is FILE's row; give ones for the portfolio of least variance"),
		cli.Int(&r.rolling.Size, "window N", "fit the last N rows, again and again, and add _window", 1),
		cli.Int(&r.rolling.Every, "every K", "with --window, fit every K rows", 1),
	}
}

// Check refuses the flags that do not go together.
func (r *Results) Check(c *cli.Context) error {
	if c.Given("returns") && !c.Given("norm") {
		r.norm = fit.NormVariance
	}
	switch {
	case c.Given("every") && !c.Given("window"):
		return diag.Usagef("--every is the step of a rolling fit; add --window N, or drop it")
	case r.weights != "" && r.norm == fit.NormCorr:
		return diag.Usagef("--weights are for the features in their own units, so --norm corr does not go with them; drop it")
	}
	return cmp.Or(c.Exclusive("weights", "inverse", "no-matrix"), c.Exclusive("window", "save", "no-matrix", "memory"))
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
		stale := doubt.NewStaleReturns(in.Columns())
		stale.Span, stale.Rolling = r.span(job.Spec), r.rolling.Size > 0
		in.Check(stale)
	}
	if r.rolling.Size > 0 && job.Spec.HalfLife == 0 { // Open checks the order for a half-life.
		in.Check(doubt.NewTimeOrder(in.Columns()))
	}
	job.Fitter.Thresholds, job.Fitter.KeepScores = r.Save != "", r.norm == fit.NormCov
	if err := r.start(c, in.Schema()); err != nil {
		return err
	}
	if r.rolling.Size > 0 {
		return r.fitWindows(job)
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

// span returns about how many of the latest rows a fit rests on, or 0 if it rests on all.
func (r *Results) span(spec fit.Spec) int {
	recent := int(math.Ceil(min(2*spec.HalfLife, math.MaxInt32)))
	if recent == 0 || r.rolling.Size == 0 {
		return max(recent, r.rolling.Size)
	}
	return min(recent, r.rolling.Size)
}

// start opens the outputs before the fit, so that a mistake in one costs no waiting.
func (r *Results) start(c *cli.Context, schema matio.Schema) (err error) {
	r.features, r.complex = schema.Features(), schema.Complex != matio.NotComplex
	r.labels = tabular.NamesByPart(schema)
	if r.models, err = c.Files.CreateModelFile(r.Save, tabular.GroupColumns(schema)); err != nil || r.NoMatrix {
		return err
	}
	p, copies := float64(len(r.features)), 1.0
	if r.inverse {
		copies = 4
	}
	keys := tabular.GroupColumns(schema)
	if r.rolling.Size > 0 {
		keys = slices.Concat(tabular.Columns(matio.Carried, "_window"), keys)
	}
	if r.table, err = c.Files.NewKeyedTable(keys, schema); err != nil {
		return err
	}
	if r.weights != "" {
		return r.readTarget(c, schema)
	}
	return ram.Need(copies*8*p*p, fmt.Sprintf("printing the %.0f×%.0[1]f matrix", p), r.TooWide)
}

func (r *Results) readTarget(c *cli.Context, schema matio.Schema) error {
	if r.weights == "ones" {
		if r.target = slices.Repeat([]float64{1}, len(r.features)); r.complex {
			r.target = slices.Repeat([]float64{1, 0}, len(r.features)/2)
		}
		return nil
	}
	rows, err := c.Files.ReadRowsFor(r.weights, schema)
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%w, or give --weights ones for the portfolio of least variance", err)
	} else if err != nil {
		return err
	}
	if n, _ := rows.Dims(); n != 1 {
		return fmt.Errorf("%s has %d rows, and --weights takes one; leave the others out", r.weights, n)
	}
	if mat.Norm(rows, 1) == 0 {
		return fmt.Errorf("in %s, --weights is 0 for every feature; give at least one other value", r.weights)
	}
	r.target = rows.RawRowView(0)
	return nil
}

// values returns what is printed of a fit: its matrix, or one row of weights for a target.
func (r *Results) values(result *fit.Fit, target []float64) (*mat.Dense, error) {
	if target != nil {
		w, err := result.Weights(target)
		return mat.NewDense(1, len(target), w), err
	}
	matrix, err := result.Normalized(r.norm, r.inverse)
	if err != nil {
		return nil, err
	}
	return dataset.Square(matrix), nil
}

// prepare computes a fit's model and matrix, and returns the function that writes
// them. key is one row of the group columns.
func (r *Results) prepare(result *fit.Fit, key []matio.Vector) (write func() error, err error) {
	fitted, err := model.New(result, r.features, r.models != nil)
	var values *mat.Dense
	if err == nil && !r.NoMatrix {
		values, err = r.values(result, r.target)
	}
	return func() error {
		if err := r.models.Add(fitted, key); err != nil || r.NoMatrix {
			return err
		}
		return r.write(key, values)
	}, err
}

func (r *Results) write(key []matio.Vector, values *mat.Dense) error {
	if r.complex && r.target == nil {
		values = embedding.Rows(values)
	}
	return r.table.WriteRows(key, values)
}
