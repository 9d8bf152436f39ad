package main

import (
	"math"
	"slices"

	"github.com/tylerkit/tylerkit/internal/base/words"
	"github.com/tylerkit/tylerkit/internal/cli"
	"github.com/tylerkit/tylerkit/internal/dataset"
	"github.com/tylerkit/tylerkit/internal/eval"
	"github.com/tylerkit/tylerkit/internal/tabular"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// A report writes curves or their areas: each group's at once, or at the end
// their summaries over trials.
type report struct {
	context *cli.Context
	in      *dataset.Input
	table   *dataset.Table
	trials  *dataset.Trials[eval.Trial]
	auc     bool
	level   float64
}

func newReport(c *cli.Context, in *dataset.Input, r *roc) *report {
	out := &report{context: c, in: in, trials: dataset.NewTrials[eval.Trial](in), auc: r.auc, level: r.level}
	names := []string{"threshold", "fpr", "tpr"}
	switch repeated := out.trials.Repeated; {
	case r.auc && repeated:
		names = []string{"auc", "auc_lo", "auc_hi", "positives", "negatives", "width"}
	case r.auc:
		names = []string{"auc", "auc_lo", "auc_hi", "positives", "negatives"}
	case repeated:
		names = []string{"fpr", "tpr", "tpr_lo", "tpr_hi"}
	}
	if !out.trials.Repeated && !c.Given("level") {
		out.level = 0.95
	}
	columns := slices.Concat(out.trials.Columns, tabular.Columns(matio.Carried, names...))
	out.table = c.Files.NewTable(matio.Schema{Columns: columns})
	return out
}

func (r *report) add(group *matio.Batch, curve *eval.Curve) error {
	if r.trials.Repeated {
		r.trials.Add(group, curve.Trial())
		return nil
	}
	key, area := r.in.GroupKey(group), curve.AUC()
	r.context.Resultf("AUC %.4f, from %d positive and %d negative rows", area, curve.Positives, curve.Negatives)
	if !r.auc {
		return r.write(key, matio.Floats(curve.Thresholds), matio.Floats(curve.FPR), matio.Floats(curve.TPR))
	}
	lo, hi := curve.DeLong(r.level)
	return r.write(key, number(area), number(lo), number(hi),
		count(float64(curve.Positives)), count(float64(curve.Negatives)))
}

func (r *report) finish() error {
	for _, set := range r.trials.Sets {
		e := eval.NewEnvelope(set.Results, r.level)
		columns := []matio.Vector{
			number(e.AUC.Mean), number(e.AUC.Lo), number(e.AUC.Hi),
			count(e.Positives), count(e.Negatives), number(e.Width),
		}
		if !r.auc {
			var mean, lo, hi []float64
			for _, band := range e.TPR {
				mean, lo, hi = append(mean, band.Mean), append(lo, band.Lo), append(hi, band.Hi)
			}
			columns = []matio.Vector{matio.Floats(e.FPR), matio.Floats(mean), matio.Floats(lo), matio.Floats(hi)}
		}
		if err := r.write(set.Key, columns...); err != nil {
			return err
		}
		r.context.Summaryf("%s of %s",
			words.Count(len(r.trials.Sets), "envelope"), words.Count(len(set.Results), "trial"))
	}
	return nil
}

func (r *report) write(key []matio.Vector, columns ...matio.Vector) error {
	return r.table.Write(&matio.Batch{Carried: append(tabular.Repeat(key, columns[0].Len()), columns...)})
}

func number(x float64) matio.Vector { return matio.Floats([]float64{x}) }

func count(mean float64) matio.Vector { return matio.Ints([]int64{int64(math.Round(mean))}) }
