// Detrend subtracts a moving level from each feature.
package main

import (
	"errors"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/doubt"
	"github.com/tylerkit/tylerkit/internal/base/words"
	"github.com/tylerkit/tylerkit/internal/cli"
	"github.com/tylerkit/tylerkit/internal/series"
	"github.com/tylerkit/tylerkit/internal/tabular"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

func main() { cli.Main(command()) }

func command() cli.Command {
	s := &series.Stream{Trend: series.MovingMean, HalfWindow: 50}
	return cli.Command{
		Name:    "detrend",
		Summary: "subtract a moving level from each feature",
		Description: `Subtracts from each row the mean of the m rows before it, itself and the m rows after;
			windows are cut short at the ends. median resists spikes. diff subtracts the row before, and logdiff
			turns prices into log returns; like --causal, they drop the first row. Rows must be in time order.`,
		Examples: []cli.Example{
			{Purpose: "detect anomalies in a labelled log, and judge the detector", Line: "detrend sensors.csv | score | roc --auc"},
			{Purpose: "follow a growing log", Line: "tail -n +1 -f live.csv | detrend --causal | score --model plant.model"},
		},
		InPlace: true,
		Flags: []cli.Flag{
			cli.Int(&s.HalfWindow, "m,half-window M", "rows on each side", 1),
			cli.Choice(&s.Trend, "method KIND", "mean, median, diff or logdiff", "mean", "median", "diff", "logdiff"),
			cli.Switch(&s.Causal, "causal", "use the 2m rows before, so that each row is answered at once"),
		},
		Instead: map[string]string{
			"returns": "--method logdiff turns prices into returns",
		},
		Run: func(c *cli.Context) error { return run(c, s) },
	}
}

func run(c *cli.Context, s *series.Stream) error {
	if c.Given("half-window") && (s.Trend == series.Difference || s.Trend == series.LogRatio) {
		return diag.Usagef("--method %s has no window; drop -m, or choose mean or median", s.Trend)
	}
	in, err := c.Files.OpenFeatures()
	if err != nil {
		return err
	}
	defer in.Close()
	if in.Schema().Complex != matio.NotComplex && (s.Trend == series.MovingMedian || s.Trend == series.LogRatio) {
		return diag.Usagef("--method %s has no meaning for complex numbers; choose mean or diff", s.Trend)
	}
	s.Schema, s.Write = in.Schema(), c.Files.NewLiveTable(in.Schema()).Write
	order := doubt.NewTimeOrder(in.Columns())
	order.EitherWay = !s.Causal && (s.Trend == series.MovingMean || s.Trend == series.MovingMedian)
	in.Check(order)
	if s.Trend == series.LogRatio {
		in.Check(doubt.NewStalePrices(in.Columns()))
	}
	err = in.EachBatch(s.Add)
	if err == nil {
		err = s.Finish()
	}
	if err == nil && s.Written == 0 {
		return errors.New("a first row has none before it, and there is no other; give two rows or more")
	}
	c.Summaryf("%s, %s", words.Count(s.Written, "row"), words.Count(len(tabular.FeatureNames(s.Schema)), "feature"))
	return err
}
