// Roc judges scores against labels.
package main

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/cli"
	"github.com/tylerkit/tylerkit/internal/dataset"
	"github.com/tylerkit/tylerkit/internal/tabular"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

type roc struct {
	auc, pr, alarms bool
	score           string
	level           float64
	labels          dataset.Labels
}

func main() { cli.Main(command()) }

func command() cli.Command {
	r := &roc{level: 0.9}
	return cli.Command{
		Name:    "roc",
		Without: []string{"complex"},
		Summary: "judge scores against labels",
		Description: `Prints the ROC curve, threshold,fpr,tpr: a row is flagged when its score is at least the threshold,
			so a higher score always means an anomaly. Over trials it prints the mean curve and its envelope,
			fpr,tpr,tpr_lo,tpr_hi. Labels are 0/1, true/false or yes/no; any other coding needs --positive.`,
		Examples: []cli.Example{
			{Purpose: "the area under the curve, with DeLong's 95% interval", Line: "detrend sensors.csv | score | roc --auc"},
			{Purpose: "compare estimators on small training sets", Line: "score --train 200 --trials 50 --estimator tyler,lw log.csv | roc | chart"},
		},
		Flags: []cli.Flag{
			cli.Switch(&r.auc, "auc", "print the area under the curve instead, with its interval"),
			cli.Switch(&r.pr, "pr", "print threshold,recall,precision; with --auc, average_precision"),
			cli.Switch(&r.alarms, "alarms", "judge the alarm column: rates, events found and their delay"),
			cli.String(&r.score, "score COL", "the column of scores").WithDefault("score"),
			cli.String(&r.labels.Column, "label COL", "the column of labels").
				WithDefault("label, anomaly, is_anomaly or outlier"),
			cli.String(&r.labels.File, "labels FILE", "take the labels from FILE, row by row"),
			cli.PositiveFlag(&r.labels.Positive),
			cli.Fraction(&r.level, "level SHARE", "the share of trials in the envelope; if given, the level of DeLong's interval too"),
		},
		Run: r.run,
	}
}

func (r *roc) run(c *cli.Context) error {
	newReport := newCurveReport
	if r.alarms {
		if err := c.Exclusive("alarms", "auc", "pr", "score", "level"); err != nil {
			return err
		}
		newReport = newAlarmReport
		c.Files.Options.Interleave = r.labels.File == "" // A file's labels are matched to whole groups.
	}
	if r.labels.File == "" {
		c.Files.Options.Label = r.labels.Column
	}
	if _, err := strconv.Atoi(r.score); err == nil {
		c.Files.Options.Fields, r.score = []string{r.score}, ""
	}
	in, err := c.Files.Open()
	if errors.Is(err, diag.LabelColumn) {
		return fmt.Errorf("%w; if an earlier step took it for a feature, give --label to the first step", err)
	} else if err != nil {
		return err
	}
	defer in.Close()
	out, err := newReport(c, in, r)
	if err != nil {
		return err
	}
	if err := r.labels.Open(in); err != nil {
		return err
	}

	if c.Files.Options.Interleave {
		err = in.EachBatch(out.add)
	} else {
		// Labels from a file are taken in the order of the groups, so all the work is in the ordered step.
		err = in.EachGroup(func(group *matio.Batch) (func() error, error) {
			return func() error { return out.add(group) }, nil
		})
	}
	if err == nil {
		err = r.labels.Finish()
	}
	if err != nil {
		return err
	}
	return out.finish()
}

// selectScore makes the scores the only feature, so that nothing else is parsed.
func (r *roc) selectScore(in *dataset.Input) error {
	if r.score != "" {
		return in.Select([]string{r.score})
	}
	if in.Select([]string{"score"}) != nil && len(tabular.FeatureNames(in.Schema())) != 1 {
		return errors.New("the input has no column named score; pipe it through score first, or name the column with --score")
	}
	return nil
}
