// Package eval judges results: scores against labels, and estimates against the
// true covariance.
package eval

import (
	"fmt"
	"math"
	"slices"
)

// A Curve is an ROC curve. Point i is the detector that flags scores of
// Thresholds[i] or more; the first flags nothing, and tied scores are one point.
type Curve struct {
	Thresholds, FPR, TPR []float64
	Positives, Negatives int
}

// NewCurve returns the curve of the scores of anomalies and of normal rows,
// which it sorts. A higher score always stands for an anomaly.
func NewCurve(positives, negatives []float64) (*Curve, error) {
	c := &Curve{Positives: len(positives), Negatives: len(negatives)}
	if c.Positives == 0 || c.Negatives == 0 {
		return nil, fmt.Errorf("the labels are of one class, %d positive and %d negative; a curve needs both, so check --label and --positive", c.Positives, c.Negatives)
	}
	slices.Sort(positives)
	slices.Sort(negatives)
	highest := func() float64 {
		top := math.Inf(-1)
		for _, scores := range [][]float64{positives, negatives} {
			if len(scores) > 0 {
				top = max(top, scores[len(scores)-1])
			}
		}
		return top
	}
	below := func(scores []float64, threshold float64) []float64 {
		for len(scores) > 0 && scores[len(scores)-1] >= threshold {
			scores = scores[:len(scores)-1]
		}
		return scores
	}
	// The first threshold is finite, so that any tool can read the curve.
	for threshold := math.Nextafter(highest(), math.MaxFloat64); !math.IsInf(threshold, -1); threshold = highest() {
		if len(c.Thresholds) > 0 {
			positives, negatives = below(positives, threshold), below(negatives, threshold)
		}
		c.Thresholds = append(c.Thresholds, threshold)
		c.TPR = append(c.TPR, float64(c.Positives-len(positives))/float64(c.Positives))
		c.FPR = append(c.FPR, float64(c.Negatives-len(negatives))/float64(c.Negatives))
	}
	return c, nil
}

// AUC returns the area under the curve.
func (c *Curve) AUC() float64 {
	// Counting pairs keeps the sum exact.
	positives, negatives, pairs := float64(c.Positives), float64(c.Negatives), 0.0
	for i := 1; i < len(c.FPR); i++ {
		pairs += math.Round((c.FPR[i]-c.FPR[i-1])*negatives) * math.Round((c.TPR[i]+c.TPR[i-1])*positives) / 2
	}
	return pairs / (positives * negatives)
}

// DeLong returns DeLong's confidence interval for the area. With a single row
// in a class its variance is unknown, and the interval is [0, 1].
func (c *Curve) DeLong(level float64) (lo, hi float64) {
	if c.Positives == 1 || c.Negatives == 1 {
		return 0, 1
	}
	// DeLong's placement value of a row is the fraction of the other class that is
	// ranked on the correct side of it. The variance comes from those values.
	auc, variance := c.AUC(), 0.0
	for i := 1; i < len(c.FPR); i++ {
		ofPositives, ofNegatives := 1-(c.FPR[i]+c.FPR[i-1])/2-auc, (c.TPR[i]+c.TPR[i-1])/2-auc
		variance += (c.TPR[i] - c.TPR[i-1]) * ofPositives * ofPositives / float64(c.Positives-1)
		variance += (c.FPR[i] - c.FPR[i-1]) * ofNegatives * ofNegatives / float64(c.Negatives-1)
	}
	halfWidth := math.Sqrt(2*variance) * math.Erfinv(level)
	return max(0, auc-halfWidth), min(1, auc+halfWidth)
}

// Trial reads the curve at the fixed false-positive rates: at the top of a
// vertical stretch, and along the line where scores are tied.
func (c *Curve) Trial() Trial {
	t := Trial{c.AUC(), make([]float64, gridSteps+1), c.Positives, c.Negatives}
	i := 0
	for step := range t.heights {
		fpr := float64(step) / gridSteps
		for i+1 < len(c.FPR) && c.FPR[i+1] <= fpr {
			i++
		}
		t.heights[step] = c.TPR[i]
		if i+1 < len(c.FPR) {
			t.heights[step] += (c.TPR[i+1] - c.TPR[i]) * (fpr - c.FPR[i]) / (c.FPR[i+1] - c.FPR[i])
		}
	}
	return t
}
