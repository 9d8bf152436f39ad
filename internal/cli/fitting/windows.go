package fitting

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/parallel"
	"github.com/tylerkit/tylerkit/internal/base/words"
	"github.com/tylerkit/tylerkit/internal/fit"
	"github.com/tylerkit/tylerkit/internal/series"
	"github.com/tylerkit/tylerkit/internal/tabular"
	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/shrink"
)

// fitWindows fits each window as its rows arrive, several at a time, and writes the results in order.
func (r *Results) fitWindows(job *Job) error {
	in, rolling := job.In, &r.rolling
	job.Many, rolling.Carry = true, job.Spec.Estimator.NeedsNu
	if fit.RhoColumn(in.Schema()) >= 0 && job.Spec.Estimator.TakesRho && !job.Spec.Rho.Given() {
		job.context.Notef("_rho was found for all rows, so each window gets the paper's rho of its own; " +
			"choose another with --rho")
	}
	var queue parallel.Queue
	timeColumn, windows, longest := -1, 0, 0
	var group *matio.Batch
	endGroup := func() {
		longest = max(longest, rolling.Seen())
		if group != nil && rolling.Seen() < rolling.Size && len(in.GroupColumns()) > 0 {
			job.context.Notef("%s has fewer rows than --window, and so no result", in.GroupName(group))
		}
	}
	err := in.EachBatch(func(batch *matio.Batch) error {
		if group == nil {
			timeColumn = tabular.TimeColumn(in.Schema(), batch)
			if missing := job.context.Files.Options.Missing; timeColumn < 0 && missing == matio.MissingDrop {
				job.context.Notef("with no time column, _window counts only the rows that --na drop keeps; " +
					"add such a column, or use --na partial")
			}
		}
		if batch.StartsGroup {
			endGroup()
			group = batch.Slice(0, 1)
		}
		if err := rolling.Add(batch, func(window series.Window) error {
			name := matio.Ints([]int64{int64(window.Number)})
			if timeColumn >= 0 {
				name = window.Last.Carried[timeColumn]
			}
			windows++
			job.context.Progress(windows, 0, "windows")
			return queue.Go(func() (func() error, error) {
				write, err := r.fitWindow(job, window, slices.Insert(in.GroupKey(window.Last), 0, name))
				if err != nil {
					err = in.InGroup(window.Last, fmt.Errorf("the window that ends at %s: %w", name.Text(0), err))
				}
				return write, err
			})
		}); err != nil {
			return err
		}
		return queue.Wait() // The next rows may be long in coming.
	})
	if err != nil {
		return err
	}
	if endGroup(); windows == 0 {
		return fmt.Errorf("--window %d is longer than the %s that there are; give a smaller window, or more rows",
			rolling.Size, words.Count(longest, "row"))
	}
	if job.zeroRows.Load() > 0 { // Windows overlap, so a count would mislead.
		job.context.Notef("left the rows of zeros out of the windows: such a row has no direction")
	}
	job.context.Summaryf("%s", words.Count(windows, "window"))
	return nil
}

// fitWindow fits the features that have enough values, and returns the function that writes the result.
func (r *Results) fitWindow(job *Job, window series.Window, key []matio.Vector) (write func() error, err error) {
	p := len(r.features)
	fitter, spec, target := job.Fitter, job.Spec, r.target
	present, absent := splitByValues(window.Features, r.labels, spec.Partial)
	if absent != nil && present != nil {
		window.Features = tabular.SelectColumns(window.Features, present)
		fitter.Schema = matio.Schema{Columns: tabular.Columns(matio.Feature, pick(r.features, present)...), Complex: fitter.Schema.Complex}
		if target != nil {
			target = pick(target, present)
		}
		if spec.Truth != nil {
			var part mat.SymDense
			part.SubsetSym(spec.Truth, present)
			spec.Truth = &part
		}
	}
	var result *fit.Fit
	var values *mat.Dense
	if present != nil {
		if result, err = fitter.Fit(spec, fit.InMemory(window.Batch)); err == nil {
			values, err = r.values(result, target)
		}
	}
	// A quiet stretch, such as a long halt, must not end the run.
	quiet := errors.Is(err, shrink.ErrNoRows) || errors.Is(err, shrink.ErrTooFewRows) && r.rolling.Size >= 3
	if quiet {
		present, err = nil, nil
	}
	if len(present) < p && err == nil {
		values = spread(values, present, p, r.target == nil)
	}
	return func() error {
		if quiet {
			job.context.Notef("the window that ends at %s has too few rows that are not zero, so its entries are empty", key[0].Text(0))
		}
		if absent != nil {
			job.context.Notef("a feature with fewer than %d values in a window sits that fit out, and its entries are empty, "+
				"as for %s at %s", fit.FewestValues(r.rolling.Size), words.List(absent), key[0].Text(0))
		}
		if result != nil {
			job.Report(result)
		}
		return r.write(key, values)
	}, err
}

// splitByValues returns the places of the features that have enough values, and the names of the others.
func splitByValues(x *mat.Dense, names []string, partial bool) (present []int, absent []string) {
	counts := make([]int, len(names))
	if partial {
		fit.CountValues(counts, x)
	}
	for j, count := range counts {
		if partial && count < fit.FewestValues(x.RawMatrix().Rows) {
			absent = append(absent, names[j])
		} else {
			present = append(present, j)
		}
	}
	return present, slices.Compact(absent)
}

func pick[T any](values []T, places []int) (picked []T) {
	for _, place := range places {
		picked = append(picked, values[place])
	}
	return picked
}

// spread puts a row, or a square matrix, at these places among p features. The other cells are empty.
func spread(values *mat.Dense, places []int, p int, square bool) *mat.Dense {
	rows, height := []int{0}, 1
	if square {
		rows, height = places, p
	}
	whole := mat.NewDense(height, p, slices.Repeat([]float64{math.NaN()}, height*p))
	for i, row := range rows {
		for j, column := range places {
			whole.Set(row, column, values.At(i, j))
		}
	}
	return whole
}
