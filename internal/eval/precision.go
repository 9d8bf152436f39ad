package eval

import "math"

// A PRCurve is a precision-recall curve. Point i is the detector that flags scores
// of Thresholds[i] or more. No point flags nothing, as that has no precision.
type PRCurve struct{ Thresholds, Recall, Precision []float64 }

// PR returns the precision-recall curve of the same detectors.
func (c *Curve) PR() PRCurve {
	pr := PRCurve{Thresholds: c.Thresholds[1:], Recall: c.TPR[1:], Precision: make([]float64, len(c.TPR)-1)}
	for i, recall := range pr.Recall {
		hits, falseAlarms := math.Round(recall*float64(c.Positives)), math.Round(c.FPR[i+1]*float64(c.Negatives))
		pr.Precision[i] = hits / (hits + falseAlarms)
	}
	return pr
}

// AveragePrecision weights each point's precision by the recall that it adds. Like
// scikit-learn it does not interpolate, since a line between two points overstates precision.
func (c PRCurve) AveragePrecision() float64 {
	sum, reached := 0.0, 0.0
	for i, recall := range c.Recall {
		sum += (recall - reached) * c.Precision[i]
		reached = recall
	}
	return min(sum, 1)
}

// Trial reads the curve at fixed recalls, each at the first point that reaches it.
// Those are the steps whose area is the average precision, and a recall of 0 gets the first step.
func (c PRCurve) Trial() Trial {
	t := Trial{area: c.AveragePrecision(), heights: make([]float64, gridSteps+1)}
	i := 0
	for step := range t.heights {
		for c.Recall[i] == 0 || c.Recall[i] < float64(step)/gridSteps {
			i++
		}
		t.heights[step] = c.Precision[i]
	}
	return t
}
