package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tylerkit/tylerkit/internal/base/parallel"
	"github.com/tylerkit/tylerkit/internal/base/words"
	"github.com/tylerkit/tylerkit/internal/command"
	"github.com/tylerkit/tylerkit/internal/detect"
	"github.com/tylerkit/tylerkit/internal/fit"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

var estimatorNames = []string{"tyler", "ml", "lw", "oas", "sample"}

// training fits on the input, and scores it.
type training struct {
	flags              fit.Flags
	estimators         []detect.Estimator
	size, trials, seed int
	from, to           int // of --train-rows, from 1; 0 stands for the end
	leaveOut           bool
	save               string

	context *command.Context
	fitter  *fit.Fitter
	out     *output
	models  *fit.ModelFile
}

func (t *training) setRange(text string) (err error) {
	from, to, found := strings.Cut(text, ":")
	if t.from = 1; from != "" {
		t.from, err = command.ParseInt(from, 1)
	}
	if err == nil && to != "" {
		t.to, err = command.ParseInt(to, t.from)
	}
	if err != nil || !found {
		return errors.New("give the first and the last row, counted from 1, as in 1:400")
	}
	return nil
}

func (t *training) setEstimators(text string) error {
	t.estimators = nil
	for name := range strings.SplitSeq(text, ",") {
		if !slices.Contains(estimatorNames, name) || slices.Contains(t.estimators, detect.Estimator(name)) {
			return fmt.Errorf("list each once, of %s", strings.Join(estimatorNames, ", "))
		}
		t.estimators = append(t.estimators, detect.Estimator(name))
	}
	return nil
}

func (t *training) check(c *command.Context) error {
	switch {
	case t.size == 0 && (c.Given("trials") || c.Given("seed")):
		return command.Usagef("--trials and --seed draw training rows at random; add --train N")
	case t.save != "" && (t.trials > 1 || len(t.estimators) > 1):
		return command.Usagef("--save keeps one fit; drop --trials, and give one --estimator")
	case c.Given("rho") && !slices.Contains(t.estimators, detect.Tyler):
		return command.Usagef("--rho belongs to the estimator tyler; add that to --estimator, or drop --rho")
	}
	return c.Exclusive("train", "train-rows")
}

func (t *training) run(c *command.Context, out *output) (err error) {
	if err := t.check(c); err != nil {
		return err
	}
	if t.fitter, err = t.flags.Open(c); err != nil {
		return err
	}
	in := t.fitter.In
	defer in.Close()
	t.context, t.out = c, out
	t.fitter.Thresholds = out.alpha > 0 || t.save != ""
	t.fitter.Many = t.fitter.Many || t.fits() > 1
	var groups []string
	if len(t.estimators) > 1 {
		groups = append(groups, "_estimator")
	}
	if t.trials > 0 {
		groups = append(groups, "_trial")
	}
	if err := out.start(c, in.Schema(), groups); err != nil {
		return err
	}
	if t.models, err = fit.CreateModelFile(c, t.save, in.GroupColumns()); err != nil {
		return err
	}
	if fit.RhoColumn(in.Schema()) >= 0 && t.flags.Rule == "" && (t.size > 0 || t.from > 0) {
		t.flags.Rule = "paper"
		c.Notef("_rho was found for all rows, so the training rows get the paper's rho of their own; choose another with --rho")
	}
	if out.alpha > 0 && !t.leaveOut {
		c.Notef("training rows pull the fit toward themselves, so they alarm less often than --alpha, or never; add --loo to judge them like new rows")
	}
	if err := t.fitter.EachGroup(t.group); err != nil {
		return err
	}
	if t.fitter.Many || out.alpha > 0 {
		out.summarize()
	}
	return t.models.Commit()
}

func (t *training) fits() int { return len(t.estimators) * max(1, t.trials) }

// group scores a group under each estimator and trial, several at a time.
func (t *training) group(rows *command.Rows) (deliver func() error, err error) {
	recipe, err := t.fitter.RecipeFor(rows)
	if err != nil {
		return nil, err
	}
	if t.fits() == 1 {
		return t.trial(rows, recipe, 0)
	}
	return func() error {
		var queue parallel.Queue
		for i := range t.fits() {
			t.context.Progress(i, t.fits(), "fits")
			err := queue.Go(func() (func() error, error) { return t.trial(rows, recipe, i) })
			if err == nil && rows.Stored() {
				err = queue.Wait()
			}
			if err != nil {
				return err
			}
		}
		return queue.Wait()
	}, nil
}

// trial makes the i-th fit of a group, and returns the function that writes its scores.
func (t *training) trial(rows *command.Rows, recipe detect.Recipe, i int) (deliver func() error, err error) {
	trial := 1 + i%max(1, t.trials)
	recipe.Estimator = t.estimators[i/max(1, t.trials)]
	var groups []matio.Vector
	if len(t.estimators) > 1 {
		groups = append(groups, matio.Strings([]string{string(recipe.Estimator)}))
		defer func() {
			if err != nil {
				err = fmt.Errorf("estimator %s: %w", recipe.Estimator, err)
			}
		}()
	}
	if t.trials > 0 {
		groups = append(groups, matio.Ints([]int64{int64(trial)}))
	}

	set, err := t.choose(rows, trial)
	if err != nil {
		return nil, err
	}
	result, err := t.fitter.Fit(recipe, set.rows)
	if err != nil {
		return nil, err
	}
	if ratio := result.LeftOut(1); ratio > 1.5 && set.rows.N < rows.N && !t.leaveOut && t.fits() == 1 && t.out.alpha == 0 {
		t.context.Notef("with so few training rows, they score about %.1f times lower than other normal rows; add --loo to put all on one scale", ratio)
	}
	model, err := result.Model(t.fitter.Features, t.fitter.Thresholds)
	if err != nil {
		return nil, fit.Explain(err)
	}
	if err := t.out.checkAlpha(model); err != nil {
		return nil, err
	}
	score := func(first int, batch *matio.Batch) (scored, error) {
		return t.out.score(model, batch, groups, func(scores []float64) {
			for i := 0; t.leaveOut && i < len(scores); i++ {
				if place, trained := set.place(first + i); trained {
					scores[i] = result.LeftOutScore(place, scores[i])
				}
			}
		})
	}
	var ready scored
	if !rows.Stored() { // so that this too runs beside the other trials
		if ready, err = score(0, rows.Batch); err != nil {
			return nil, err
		}
	}
	return func() error {
		if err := t.models.Add(model, t.fitter.In.GroupKey(rows.Batch, 1)); err != nil {
			return err
		}
		return rows.Each(func(first int, batch *matio.Batch) (err error) {
			if rows.Stored() {
				t.context.Progress(first, rows.N, "rows scored")
				if ready, err = score(first, batch); err != nil {
					return err
				}
			}
			return t.out.write(ready)
		})
	}, nil
}

// A trainingSet is some rows of a group.
type trainingSet struct {
	rows *command.Rows
	// place returns where a row of the group stands in the set, if it does.
	place func(row int) (int, bool)
}

func (t *training) choose(rows *command.Rows, trial int) (set trainingSet, err error) {
	lo, hi := max(0, t.from-1), rows.N
	if t.to > 0 {
		hi = t.to
	}
	switch {
	case t.size > rows.N:
		return set, fmt.Errorf("--train %d asks for more than the %s that there are; give a smaller number", t.size, words.Count(rows.N, "row"))
	case t.size > 0:
		numbers := detect.DrawRows(rows.N, t.size, uint64(t.seed), uint64(trial))
		set.place = func(row int) (int, bool) { return slices.BinarySearch(numbers, row) }
		set.rows, err = rows.Take(numbers)
	case hi > rows.N || lo >= hi:
		return set, fmt.Errorf("--train-rows goes past the last row, %d; give a range within 1:%[1]d", rows.N)
	default:
		set.place = func(row int) (int, bool) { return row - lo, lo <= row && row < hi }
		set.rows, err = rows.Range(lo, hi)
	}
	return set, err
}
