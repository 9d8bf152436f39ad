package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/doubt"
	"github.com/tylerkit/tylerkit/internal/cli"
	"github.com/tylerkit/tylerkit/internal/cli/fitting"
	"github.com/tylerkit/tylerkit/internal/fit"
	"github.com/tylerkit/tylerkit/internal/model"
	"github.com/tylerkit/tylerkit/internal/series"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// training fits on the input, and scores it.
type training struct {
	flags          *fitting.Flags
	trainer        model.Trainer
	save, steering string

	series, normalOnly bool
	span               int
	positive           string
}

func (t *training) allFlags() []cli.Flag {
	selection := &t.trainer.Selection
	t.span = series.DefaultSpan
	return slices.Concat([]cli.Flag{
		cli.Switch(&t.series, "series", "rows are in time order: predict each from the last"),
		cli.Int(&t.span, "smooth N", "with --series, average over about N rows", 1),
		cli.Switch(&t.normalOnly, "normal-only", "do not train on rows labelled as anomalies"),
		cli.PositiveFlag(&t.positive).Rarely(),
		cli.Int(&selection.Size, "train N", "fit on N rows drawn at random, not on all", 1),
		cli.Func("train-rows A:B", "fit on rows A to B, counted from 1", t.setRange),
		cli.Int(&t.trainer.Trials, "trials K", "repeat --train K times, and add _trial", 1).Rarely(),
		cli.Int(&selection.Seed, "seed N", "another seed draws other rows", 0),
		t.flags.EstimatorsFlag(),
		cli.Switch(&t.trainer.LeaveOut, "loo", "score training rows as if left out of the fit"),
		t.flags.TrimFlag().Rarely(),
		t.flags.HalfLifeFlag().Rarely(),
		fitting.SaveFlag(&t.save),
	}, t.flags.Standardization(), t.flags.Solver(), []cli.Flag{t.flags.MemoryFlag()})
}

func (t *training) setRange(text string) (err error) {
	selection := &t.trainer.Selection
	from, to, found := strings.Cut(text, ":")
	if selection.From = 1; from != "" {
		selection.From, err = cli.ParseInt(from, 1)
	}
	if err == nil && to != "" {
		selection.To, err = cli.ParseInt(to, selection.From)
	}
	if err != nil || !found {
		return errors.New("give the first and the last row, counted from 1, as in 1:400")
	}
	return nil
}

func (t *training) check(c *cli.Context) error {
	if err := c.Exclusive("series", "train", "trials", "seed", "standardize", "center", "scale"); err != nil {
		return fmt.Errorf("%w, since --series trains on consecutive rows and standardises them itself", err)
	}
	switch {
	case t.series && t.flags.Rho().NeedsTruth:
		return diag.Usagef("--rho oracle does not go with --series, whose residuals have no true covariance; choose another")
	case c.Given("smooth") && !t.series:
		return diag.Usagef("--smooth averages over the rows of a series; add --series, or drop it")
	case t.span > series.LargestSpan:
		return diag.Usagef("--smooth %d is longer than any log can train; give at most %d", t.span, series.LargestSpan)
	case c.Given("positive") && !t.normalOnly:
		return diag.Usagef("--positive says which rows --normal-only leaves out; add that, or drop it")
	case !c.Given("train") && (c.Given("trials") || c.Given("seed")):
		return diag.Usagef("--trials and --seed draw training rows at random; add --train N")
	case t.save != "" && t.trainer.Fits() > 1:
		return diag.Usagef("--save keeps one fit; drop --trials, and give one --estimator")
	}
	return c.Exclusive("train", "train-rows")
}

func (t *training) run(c *cli.Context) error {
	trainer := &t.trainer
	trainer.Estimators, t.flags.FullRows = t.flags.Estimators, t.series
	if err := t.check(c); err != nil {
		return err
	}
	job, err := t.flags.Open(c)
	if err != nil {
		return err
	}
	in, alarms := job.In, trainer.Scorer.Alpha > 0
	defer in.Close()
	if t.steering != "" {
		if trainer.Scorer.Steering, err = c.Files.ReadRowsFor(t.steering, in.Schema()); err != nil {
			return err
		}
	}
	if t.series && job.Spec.Complex {
		return diag.Usagef("--series predicts real features only; drop it for complex rows")
	}
	if t.series {
		trainer.Span = t.span
		in.Check(doubt.NewTimeOrder(in.Columns()))
	}
	if t.normalOnly {
		labeler := c.Files.NewLabeler(t.positive)
		defer labeler.Finish()
		if trainer.Anomalous, err = in.Anomalies(labeler); err != nil {
			return err
		}
	}
	out, err := newOutput(c, trainer.Scorer, in.Schema(), trainer.GroupNames())
	if err != nil {
		return err
	}
	models, err := c.Files.CreateModelFile(t.save, in.GroupColumns())
	if err != nil {
		return err
	}
	job.Many = job.Many || trainer.Fits() > 1
	job.Fitter.Thresholds = alarms || t.save != ""
	trainer.Fitter, trainer.Report, trainer.Progress, trainer.Write = &job.Fitter, job.Report, c.Progress, out.write
	trainer.Save = func(m *model.Model, group *matio.Batch) error { return models.Add(m, in.GroupKey(group)) }

	spec := job.Spec
	fitsOtherRows := trainer.Selection.Partial() || t.series || t.normalOnly
	if fit.RhoColumn(in.Schema()) >= 0 && !spec.Rho.Given() && fitsOtherRows {
		spec.Rho = fit.PaperRho()
		c.Notef("_rho was found for all rows, so the training rows get the paper's rho of their own; " +
			"choose another with --rho")
	}
	if alarms && !trainer.LeaveOut && !t.series {
		c.Notef("training rows pull the fit toward themselves, so they alarm less often than --alpha, or never; " +
			"add --loo to judge them like new rows")
	}
	if err := job.EachGroup(func(rows *fit.Rows) (func() error, error) {
		spec, err := spec.WithRhoColumn(in.Schema(), rows)
		if err != nil {
			return nil, err
		}
		return trainer.Group(spec, rows)
	}); err != nil {
		return err
	}
	if job.Many || alarms {
		out.summarize()
	}
	return models.Commit()
}
