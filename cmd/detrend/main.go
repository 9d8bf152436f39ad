// Detrend subtracts a moving level from each feature.
package main

import (
	"errors"
	"strings"

	"github.com/tylerkit/tylerkit/internal/base/words"
	"github.com/tylerkit/tylerkit/internal/command"
	"github.com/tylerkit/tylerkit/internal/detect"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

type settings struct {
	trend      detect.Trend
	halfWindow int
	causal     bool
}

func main() {
	s := &settings{trend: detect.MovingMean, halfWindow: 50}
	command.Main(command.Command{
		Name:    "detrend",
		Summary: "subtract a moving level from each feature",
		Description: `Subtracts from each row the mean of the m rows before it, itself and the m rows after;
			windows are cut short at the ends. median resists spikes. diff subtracts the row before, and logdiff
			turns prices into log returns; like --causal, they drop the first row. Rows must be in time order.`,
		Examples: []command.Example{
			{Purpose: "detect anomalies in a labelled log, and judge the detector", Line: "detrend sensors.csv | score | roc --auc"},
			{Purpose: "follow a growing log", Line: "tail -n +1 -f live.csv | detrend --causal | score --model plant.model"},
		},
		InPlace: true,
		Flags: []command.Flag{
			command.Int(&s.halfWindow, "m,half-window M", "rows on each side", 1),
			command.Choice(&s.trend, "method KIND", "mean, median, diff or logdiff", "mean", "median", "diff", "logdiff"),
			command.Switch(&s.causal, "causal", "use the 2m rows before, so that each row is answered at once"),
		},
		Run: s.run,
	})
}

func (s *settings) run(c *command.Context) error {
	if c.Given("half-window") && (s.trend == detect.Difference || s.trend == detect.LogRatio) {
		return command.Usagef("--method %s has no window; drop -m, or choose mean or median", s.trend)
	}
	in, err := c.OpenFeatures()
	if err != nil {
		return err
	}
	defer in.Close()
	series := &series{names: in.Schema().Features(), table: c.NewLiveTable(in.Schema())}
	err = in.EachBatch(func(batch *matio.Batch) error {
		if batch.StartsGroup {
			if err := series.finish(); err != nil {
				return err
			}
			series.detrender, series.passed = detect.NewDetrender(s.trend, len(series.names), s.halfWindow, s.causal), 0
			if name := fallingTime(in.Schema(), batch); name != "" && series.detrender.DropsFirst() {
				c.Notef("%s runs backward, so each row is compared with later ones; sort the rows oldest first", name)
			}
		}
		return series.add(batch)
	})
	if err == nil {
		err = series.finish()
	}
	if err == nil && series.written == 0 {
		return errors.New("a first row has none before it, and there is no other; give two rows or more")
	}
	c.Summaryf("%s, %s", words.Count(series.written, "row"), words.Count(len(series.names), "feature"))
	return err
}

// fallingTime returns the name of a column of ISO dates, or of numbered times,
// that falls through the batch.
func fallingTime(schema matio.Schema, batch *matio.Batch) string {
	isISO := func(text string) bool {
		return len(text) >= 10 && text[4] == text[7] && strings.ContainsAny(text[4:5], "-/")
	}
	for k, column := range schema.Carried() {
		cells, isTime := batch.Carried[k], strings.Contains(strings.ToLower(column.Name), "time") || strings.EqualFold(column.Name, "date")
		falls := func(i, j int) bool {
			a, isNumber := cells.Float(i)
			b, _ := cells.Float(j)
			return isTime && isNumber && a > b || isISO(cells.Text(i)) && cells.Text(i) > cells.Text(j)
		}
		if last := batch.Len() - 1; falls(0, last/2) && falls(last/2, last) {
			return column.Name
		}
	}
	return ""
}
