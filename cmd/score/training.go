package main

import (
	"errors"
	"slices"
	"strings"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/cli"
	"github.com/tylerkit/tylerkit/internal/cli/fitting"
	"github.com/tylerkit/tylerkit/internal/fit"
	"github.com/tylerkit/tylerkit/internal/model"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// training fits on the input, and scores it.
type training struct {
	flags   *fitting.Flags
	trainer model.Trainer
	save    string
}

func (t *training) allFlags() []cli.Flag {
	selection := &t.trainer.Selection
	return slices.Concat([]cli.Flag{
		cli.Int(&selection.Size, "train N", "fit on N rows drawn at random, not on all", 1),
		cli.Func("train-rows A:B", "fit on rows A to B, counted from 1", t.setRange),
		cli.Int(&t.trainer.Trials, "trials K", "repeat --train K times, and add _trial", 1),
		cli.Int(&selection.Seed, "seed N", "another seed draws other rows", 0),
		t.flags.EstimatorsFlag(),
		cli.Switch(&t.trainer.LeaveOut, "loo", "score training rows as if left out of the fit"),
		t.flags.TrimFlag(),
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
	switch {
	case !c.Given("train") && (c.Given("trials") || c.Given("seed")):
		return diag.Usagef("--trials and --seed draw training rows at random; add --train N")
	case t.save != "" && t.trainer.Fits() > 1:
		return diag.Usagef("--save keeps one fit; drop --trials, and give one --estimator")
	}
	return c.Exclusive("train", "train-rows")
}

func (t *training) run(c *cli.Context) error {
	trainer := &t.trainer
	trainer.Estimators = t.flags.Estimators
	if err := t.check(c); err != nil {
		return err
	}
	job, err := t.flags.Open(c)
	if err != nil {
		return err
	}
	in, alarms := job.In, trainer.Scorer.Alpha > 0
	defer in.Close()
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
	trainer.Features, trainer.Thresholds = in.Schema().Features(), job.Fitter.Thresholds
	trainer.Fit, trainer.Progress, trainer.Write = job.Fit, c.Progress, out.write
	trainer.Save = func(m *model.Model, group *matio.Batch) error { return models.Add(m, in.GroupKey(group)) }

	spec := job.Spec
	if fit.RhoColumn(in.Schema()) >= 0 && !spec.Rho.Given() && trainer.Selection.Partial() {
		spec.Rho = fit.PaperRho()
		c.Notef("_rho was found for all rows, so the training rows get the paper's rho of their own; choose another with --rho")
	}
	if alarms && !trainer.LeaveOut {
		c.Notef("training rows pull the fit toward themselves, so they alarm less often than --alpha, or never; add --loo to judge them like new rows")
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
