package main

import (
	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/cli"
	"github.com/tylerkit/tylerkit/internal/dataset"
	"github.com/tylerkit/tylerkit/internal/eval"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// A curveReport writes ROC or precision-recall curves, or their areas.
type curveReport struct {
	output[eval.Trial]
	labels  *dataset.Labels
	auc, pr bool
	level   float64
}

func newCurveReport(c *cli.Context, in *dataset.Input, r *roc) (report, error) {
	if err := r.selectScore(in); err != nil {
		return nil, err
	}
	if in.Schema().Complex != matio.NotComplex {
		return nil, diag.Usagef("the scores are complex numbers, which have no order; pipe the rows through score first")
	}
	out := &curveReport{output: newOutput[eval.Trial](c, in), labels: &r.labels, auc: r.auc, pr: r.pr, level: r.level}
	switch {
	case out.trials.Repeated:
	case !c.Given("level"):
		out.level = 0.95
	case r.pr:
		return nil, diag.Usagef("--level with --pr is a share of trials, and the input has no _trial column; " +
			"drop --level, or use score --trials")
	}
	out.start(out.names()...)
	return out, nil
}

func (r *curveReport) names() []string {
	switch repeated := r.trials.Repeated; {
	case r.pr && r.auc && repeated:
		return []string{"average_precision", "average_precision_lo", "average_precision_hi"}
	case r.pr && r.auc:
		return []string{"average_precision"}
	case r.pr && repeated:
		return []string{"recall", "precision", "precision_lo", "precision_hi"}
	case r.pr:
		return []string{"threshold", "recall", "precision"}
	case r.auc && repeated:
		return []string{"auc", "auc_lo", "auc_hi", "positives", "negatives", "width"}
	case r.auc:
		return []string{"auc", "auc_lo", "auc_hi", "positives", "negatives"}
	case repeated:
		return []string{"fpr", "tpr", "tpr_lo", "tpr_hi"}
	}
	return []string{"threshold", "fpr", "tpr"}
}

func (r *curveReport) add(group *matio.Batch) error {
	positives, negatives, err := r.labels.Split(group)
	if err != nil {
		return err
	}
	curve, err := eval.NewCurve(positives, negatives)
	switch {
	case err != nil:
		return err
	case r.trials.Repeated && r.pr:
		r.trials.Add(group, curve.PR().Trial())
	case r.trials.Repeated:
		r.trials.Add(group, curve.Trial())
	case r.pr:
		return r.writePR(r.in.GroupKey(group), curve)
	default:
		return r.writeROC(r.in.GroupKey(group), curve)
	}
	return nil
}

func (r *curveReport) writeROC(key []matio.Vector, curve *eval.Curve) error {
	area := curve.AUC()
	r.context.Resultf("AUC %.4f, from %d positive and %d negative rows", area, curve.Positives, curve.Negatives)
	if !r.auc {
		return r.write(key, matio.Floats(curve.Thresholds), matio.Floats(curve.FPR), matio.Floats(curve.TPR))
	}
	lo, hi := curve.DeLong(r.level)
	return r.write(key, number(area), number(lo), number(hi),
		count(float64(curve.Positives)), count(float64(curve.Negatives)))
}

func (r *curveReport) writePR(key []matio.Vector, curve *eval.Curve) error {
	pr := curve.PR()
	area := pr.AveragePrecision()
	r.context.Resultf("average precision %.4f, from %d positive and %d negative rows",
		area, curve.Positives, curve.Negatives)
	if r.auc {
		return r.write(key, number(area))
	}
	return r.write(key, matio.Floats(pr.Thresholds), matio.Floats(pr.Recall), matio.Floats(pr.Precision))
}

func (r *curveReport) finish() error {
	for _, set := range r.trials.Sets {
		if err := r.write(set.Key, r.envelopeColumns(eval.NewEnvelope(set.Results, r.level))...); err != nil {
			return err
		}
		r.summarize("envelope", set)
	}
	return nil
}

func (r *curveReport) envelopeColumns(e eval.Envelope) []matio.Vector {
	if !r.auc {
		var mean, lo, hi []float64
		for _, band := range e.Heights {
			mean, lo, hi = append(mean, band.Mean), append(lo, band.Lo), append(hi, band.Hi)
		}
		return []matio.Vector{matio.Floats(e.Grid), matio.Floats(mean), matio.Floats(lo), matio.Floats(hi)}
	}
	columns := []matio.Vector{number(e.Area.Mean), number(e.Area.Lo), number(e.Area.Hi)}
	if r.pr {
		return columns
	}
	return append(columns, count(e.Positives), count(e.Negatives), number(e.Width))
}
