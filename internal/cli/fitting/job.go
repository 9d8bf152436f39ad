package fitting

import (
	"cmp"
	"fmt"
	"strings"
	"sync/atomic"

	"github.com/tylerkit/tylerkit/internal/base/doubt"
	"github.com/tylerkit/tylerkit/internal/base/words"
	"github.com/tylerkit/tylerkit/internal/cli"
	"github.com/tylerkit/tylerkit/internal/dataset"
	"github.com/tylerkit/tylerkit/internal/fit"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// A Job fits the groups of a command's input, and tells the user what it finds.
// Its methods may run at the same time.
type Job struct {
	In     *dataset.Input
	Spec   fit.Spec
	Fitter fit.Fitter
	// Many says that there are many fits, so that none shows its own progress.
	Many bool

	context        *cli.Context
	zeroRows, rows atomic.Int64 // over all fits, so that one note covers them
}

// Open checks the flags, and opens the command's input, which the caller closes.
func (f *Flags) Open(c *cli.Context) (*Job, error) {
	spec, err := f.resolve(c)
	if err != nil {
		return nil, err
	}
	in, err := c.Files.OpenFeatures()
	if err != nil {
		return nil, err
	}
	spec.Complex = in.Schema().Complex != matio.NotComplex // Only the input can say.
	for _, estimator := range f.Estimators {
		if err := cmp.Or(spec.Check(), estimator.CheckColumns(in.Schema())); err != nil {
			in.Close()
			return nil, err
		}
	}
	if spec.Estimator.CrossValidates && len(f.Estimators) == 1 && fit.RhoColumn(in.Schema()) >= 0 {
		c.Notef("nonlinear shrinkage does not use _rho; leave the step rho out")
	}
	if spec.HalfLife > 0 {
		in.Check(doubt.NewTimeOrder(in.Columns()))
	}
	j := &Job{In: in, Many: len(in.GroupColumns()) > 0, context: c}
	j.Fitter = fit.Fitter{Schema: in.Schema(), Memory: f.memory, Progress: func(done, total int, unit string) {
		if !j.Many || total > 0 {
			c.Progress(done, total, unit)
		}
	}}
	j.Spec, err = f.withTruth(c, spec, in.Schema())
	return j, err
}

// EachGroup calls work with the rows of each group. Rows that exceed --memory are
// kept in a file; see dataset.Input.EachRows.
func (j *Job) EachGroup(work dataset.GroupWork[*fit.Rows]) error {
	err := j.In.EachRows(j.Fitter.RowLimit, work)
	j.noteAllZeroRows()
	return err
}

func (j *Job) noteAllZeroRows() { noteZeroRows(j.context, int(j.zeroRows.Load()), int(j.rows.Load())) }

// Report gives the notes and the summary of a fit.
func (j *Job) Report(result *fit.Fit) {
	report(j.context, result, result.Spec.Features(result.Training.P))
	if result.Spec.Estimator.Directional { // The other estimators do not leave zero rows out.
		j.countZeroRows(result.ZeroRows-result.EmptyRows, result.Rows)
	}
	if !j.Many {
		j.context.Busy("computing")
	}
}

// FindRho returns the ρ that the flags' rule gives for rows.
func (j *Job) FindRho(rows *fit.Rows) (float64, error) {
	found, err := j.Fitter.FindRho(j.Spec, rows)
	if err == nil {
		j.context.Notes(found.Notes)
		j.countZeroRows(found.ZeroRows, rows.N)
	}
	return found.Rho, err
}

func (j *Job) countZeroRows(zeroRows, rows int) {
	if !j.Many {
		noteZeroRows(j.context, zeroRows, rows)
		return
	}
	j.zeroRows.Add(int64(zeroRows))
	j.rows.Add(int64(rows))
}

func noteZeroRows(c *cli.Context, zeroRows, rows int) {
	if zeroRows > 0 {
		c.Notef("left out %s of the %d to be fitted: a row of zeros has no direction", words.Count(zeroRows, "zero row"), rows)
	}
}

// report gives the notes and the summary of a fit of p features.
func report(c *cli.Context, result *fit.Fit, p int) {
	c.Notes(result.Notes)
	summary := Summary(result.Rows, p, result.Rho)
	if result.Spec.Estimator.CrossValidates {
		summary = strings.Replace(summary, "rho", "linear alpha", 1)
	}
	if result.Iterations > 0 {
		summary += ", " + words.Count(result.Iterations, "iteration")
	}
	c.Resultf("%s", summary)
}

// Summary describes the ρ of n rows of p features.
func Summary(n, p int, rho float64) string {
	return fmt.Sprintf("%s, %s, rho %.6g", words.Count(n, "row"), words.Count(p, "feature"), rho)
}
