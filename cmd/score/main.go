// Score measures how unusual each row is.
package main

import (
	"slices"

	"github.com/tylerkit/tylerkit/internal/command"
	"github.com/tylerkit/tylerkit/internal/detect"
	"github.com/tylerkit/tylerkit/internal/fit"
)

func main() {
	t := &training{estimators: []detect.Estimator{detect.Tyler}, seed: 1}
	var out output
	var model string
	fitFlags := slices.Concat([]command.Flag{
		command.Int(&t.size, "train N", "fit on N rows drawn at random, not on all", 1),
		command.Func("train-rows A:B", "fit on rows A to B, counted from 1", t.setRange),
		command.Int(&t.trials, "trials K", "repeat --train K times, and add _trial", 1),
		command.Int(&t.seed, "seed N", "another seed draws other rows", 0),
		command.Func("estimator LIST", "of tyler, ml, lw, oas, sample; several add _estimator", t.setEstimators).WithChoices(estimatorNames...).WithDefault("tyler"),
		command.Switch(&t.leaveOut, "loo", "score training rows as if left out of the fit"),
		command.Float(&t.flags.Trim, "trim SHARE", "fit again without this share of the highest scorers", "from 0 to below 1", func(x float64) bool { return 0 <= x && x < 1 }),
		fit.SaveFlag(&t.save),
	}, t.flags.Frame(), t.flags.Solver(), []command.Flag{t.flags.MemoryFlag()})

	command.Main(command.Command{
		Name:    "score",
		Summary: "measure how unusual each row is",
		Description: `Prints the carried columns and score, the squared Mahalanobis length of the row under a
			covariance that is fitted on the input, or given by --model.`,
		Examples: []command.Example{
			{Purpose: "detect anomalies in a labelled log, and judge the detector", Line: "detrend sensors.csv | score | roc --auc"},
			{Purpose: "alarm on 1% of normal rows, and say which features did it", Line: "score --model plant.model --alpha 0.01 --explain 3 today.csv"},
		},
		Flags: append([]command.Flag{
			command.String(&model, "model FILE", "use a saved model or a plain matrix, and fit nothing"),
			command.Share(&out.alpha, "alpha RATE", "add p_value, and an alarm with this false-alarm rate"),
			command.Int(&out.explain, "explain K", "add top: the K features that drove the score", 1),
			command.Switch(&out.features, "append", "keep the features"),
		}, fitFlags...),
		Run: func(c *command.Context) error {
			for _, flag := range fitFlags {
				if err := c.Exclusive("model", flag.Name); err != nil {
					return err
				}
			}
			if model != "" {
				return scoreWithModel(c, model, &out)
			}
			return t.run(c, &out)
		},
	})
}
