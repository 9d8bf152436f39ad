// Detrend subtracts a moving level from each feature.
package main

import (
	"errors"

	"github.com/tylerkit/tylerkit/internal/command"
	"github.com/tylerkit/tylerkit/internal/detect"
	"github.com/tylerkit/tylerkit/internal/words"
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

// A series holds a group's batches until the detrender has finished their rows.
type series struct {
	names     []string
	table     *command.Table
	detrender *detect.Detrender
	held      []*matio.Batch
	passed    int // rows of this group that are no longer held
	written   int
}

func (s *series) add(batch *matio.Batch) (err error) {
	s.held = append(s.held, batch)
	for i := 0; err == nil && i < batch.Len(); i++ {
		err = s.detrender.Add(batch.Features.RawRowView(i))
	}
	return s.release(err)
}

func (s *series) finish() error {
	if s.detrender == nil {
		return nil
	}
	return s.release(s.detrender.Finish())
}

// release writes the finished rows, or gives a fault its place.
func (s *series) release(fault error) error {
	ready := s.detrender.Done() - s.passed
	if cell := new(detect.CellError); errors.As(fault, &cell) {
		for ; ready >= s.held[0].Len(); s.held = s.held[1:] {
			ready -= s.held[0].Len()
		}
		return s.held[0].ErrorAt(ready, s.names[cell.Feature], cell.Err)
	}
	for ready > 0 {
		batch := s.held[0]
		lo, hi := 0, min(ready, batch.Len())
		if s.passed == 0 && s.detrender.DropsFirst() {
			lo = 1
		}
		if lo < hi {
			if err := s.table.Write(batch.Slice(lo, hi)); err != nil {
				return err
			}
		}
		if hi < batch.Len() {
			s.held[0] = batch.Slice(hi, batch.Len())
		} else {
			s.held[0], s.held = nil, s.held[1:]
		}
		ready, s.passed, s.written = ready-hi, s.passed+hi, s.written+hi-lo
	}
	return nil
}
