// Score measures how unusual each row is.
package main

import (
	"errors"
	"fmt"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/doubt"
	"github.com/tylerkit/tylerkit/internal/cli"
	"github.com/tylerkit/tylerkit/internal/cli/fitting"
	"github.com/tylerkit/tylerkit/internal/model"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

func main() { cli.Main(command()) }

func command() cli.Command {
	t := &training{flags: fitting.NewFlags("tyler"), trainer: model.Trainer{Selection: model.Selection{Seed: 1}}}
	scorer := &t.trainer.Scorer
	var modelFile string
	trainingFlags := t.allFlags()
	return cli.Command{
		Name:    "score",
		Summary: "measure how unusual each row is",
		Description: `Prints the carried columns and score: each row's squared Mahalanobis length under a
			covariance that is fitted on the input, or given by --model.`,
		Examples: []cli.Example{
			{
				Purpose: "detect anomalies in a labelled log, and judge the detector",
				Line:    "detrend sensors.csv | score | roc --auc",
			},
			{
				Purpose: "learn from a log in time order, for live alarms with --model",
				Line:    "score --series --normal-only --save plant.model history.csv",
			},
		},
		Flags: append([]cli.Flag{
			cli.String(&modelFile, "model FILE", "use a saved model or a plain matrix, and fit nothing"),
			cli.Fraction(&scorer.Alpha, "alpha RATE", "add p_value, and an alarm with this false-alarm rate"),
			cli.Int(&scorer.Explain, "explain K", "add top: the K features that drove the score", 1),
			cli.String(&t.steering, "steering FILE", "score by the normalised matched filter for its rows"),
			cli.Switch(&scorer.Append, "append", "keep the features"),
		}, trainingFlags...),
		Instead: map[string]string{
			"returns":   "for asset returns, give --estimator nonlinear --scale rms",
			"threshold": "--alpha RATE sets the threshold, from the share of normal rows that may raise an alarm",
		},
		Run: func(c *cli.Context) error {
			for _, flag := range trainingFlags {
				if c.Given("model") && c.Given(flag.Name) {
					return diag.Usagef("--model does not go with --%s, which is for training; "+
						"a model remembers how it was trained, so drop --%[1]s", flag.Name)
				}
			}
			if err := checkSteering(c); err != nil {
				return err
			}
			if modelFile != "" {
				return scoreWithModel(c, modelFile, t.steering, *scorer)
			}
			return t.run(c)
		},
	}
}

// scoreWithModel scores each batch as it arrives.
func scoreWithModel(c *cli.Context, name, steering string, scorer model.Scorer) error {
	models, plain, err := c.Files.LoadModels(name)
	if err != nil {
		return err
	}
	if plain != nil && scorer.Alpha > 0 {
		return fmt.Errorf("%s is a plain matrix, and --alpha needs the training scores of a saved model; "+
			"make one with tyler --save", name)
	}
	for _, m := range models {
		if err := m.CheckAlpha(scorer.Alpha); err != nil {
			return err
		}
	}
	options := &c.Files.Options
	// The model's groups are the input's too, so a site's number is no feature, and --na ffill keeps to a site.
	options.Interleave, options.By = true, append(options.By, models[0].GroupColumns...)
	in, err := c.Files.Open()
	if errors.Is(err, diag.GroupColumn) && !c.Given("by") {
		return model.MissingGroupError(models[0].GroupColumns)
	} else if err != nil {
		return err
	}
	defer in.Close()
	if plain != nil && in.Schema().Complex != matio.NotComplex {
		plain, _ = plain.For(in.Schema()) // A real matrix suits complex rows too.
		models = plain.Models()
	}
	byPosition := in.Schema().NoHeader || plain != nil && plain.ByPosition(in.Schema())
	detector, err := model.NewDetector(models, scorer, in.Reader, byPosition)
	if err != nil {
		return err
	}
	if steering != "" {
		if scorer.Steering, err = readSteering(c, steering, models[0], in.Schema()); err == nil {
			err = detector.Steer(scorer.Steering)
		}
		if err != nil {
			return err
		}
	}
	columns := in.Columns()
	for _, name := range models[0].GroupColumns {
		columns.Carried[in.Schema().FindCarried(name)].Group = true
	}
	if in.Check(doubt.NewCodes(columns)); models[0].Series != nil {
		in.Check(doubt.NewTimeOrder(columns))
	}
	out, err := newOutput(c, scorer, in.Schema(), nil)
	if err != nil {
		return err
	}
	err = in.EachBatch(func(batch *matio.Batch) error { return detector.Score(batch, out.write) })
	c.Notes(detector.FinalNotes())
	out.summarize()
	return err
}
