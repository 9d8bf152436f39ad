package main

import (
	"math"
	"slices"

	"github.com/tylerkit/tylerkit/internal/base/words"
	"github.com/tylerkit/tylerkit/internal/cli"
	"github.com/tylerkit/tylerkit/internal/dataset"
	"github.com/tylerkit/tylerkit/internal/tabular"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// A report writes each group's result at once, or at the end the summaries over trials.
type report interface {
	add(group *matio.Batch) error
	finish() error
}

// An output is a report's table, and the results that it keeps of each trial.
type output[T any] struct {
	context *cli.Context
	in      *dataset.Input
	table   *dataset.Table
	trials  *dataset.Trials[T]
}

func newOutput[T any](c *cli.Context, in *dataset.Input) output[T] {
	return output[T]{context: c, in: in, trials: dataset.NewTrials[T](in)}
}

// start names the columns that follow those of the groups.
func (o *output[T]) start(names ...string) {
	columns := slices.Concat(o.trials.Columns, tabular.Columns(matio.Carried, names...))
	o.table = o.context.Files.NewTable(matio.Schema{Columns: columns})
}

func (o *output[T]) write(key []matio.Vector, columns ...matio.Vector) error {
	return o.table.Write(&matio.Batch{Carried: append(tabular.Repeat(key, columns[0].Len()), columns...)})
}

func (o *output[T]) summarize(noun string, set *dataset.TrialSet[T]) {
	o.context.Summaryf("%s of %s", words.Count(len(o.trials.Sets), noun), words.Count(len(set.Results), "trial"))
}

func number(x float64) matio.Vector { return matio.Floats([]float64{x}) }

func count(mean float64) matio.Vector { return matio.Ints([]int64{int64(math.Round(mean))}) }
