package eval

import (
	"math"
	"slices"

	"github.com/tylerkit/tylerkit/internal/base/order"
)

// gridSteps is the number of steps between the fixed false-positive rates or recalls.
const gridSteps = 200

// A Trial is what an Envelope keeps of an ROC or a precision-recall curve.
type Trial struct {
	area                 float64
	heights              []float64
	positives, negatives int
}

// A Band is a mean over trials, and the quantiles that hold a given share of them.
type Band struct{ Mean, Lo, Hi float64 }

func newBand(values []float64, level float64) Band {
	slices.Sort(values)
	return Band{order.Mean(values), quantile(values, (1-level)/2), quantile(values, (1+level)/2)}
}

// quantile is R's type 7, and NumPy's default.
func quantile(sorted []float64, share float64) float64 {
	at, fraction := math.Modf(share * float64(len(sorted)-1))
	lo, hi := sorted[int(at)], sorted[min(int(at)+1, len(sorted)-1)]
	return lo + fraction*(hi-lo)
}

// An Envelope summarises the curves of several trials.
type Envelope struct {
	Grid                 []float64 // false-positive rates, or recalls
	Heights              []Band    // true-positive rates, or precisions
	Area                 Band
	Width                float64 // the mean distance between the bounds of Heights
	Positives, Negatives float64 // in a trial of an ROC curve, on average
}

// NewEnvelope returns the envelope that holds the share level of the trials.
func NewEnvelope(trials []Trial, level float64) Envelope {
	over := func(value func(Trial) float64) Band {
		values := make([]float64, len(trials))
		for i, trial := range trials {
			values[i] = value(trial)
		}
		return newBand(values, level)
	}
	e := Envelope{
		Area:      over(func(t Trial) float64 { return t.area }),
		Positives: over(func(t Trial) float64 { return float64(t.positives) }).Mean,
		Negatives: over(func(t Trial) float64 { return float64(t.negatives) }).Mean,
	}
	for step := range gridSteps + 1 {
		band := over(func(t Trial) float64 { return t.heights[step] })
		e.Grid, e.Heights = append(e.Grid, float64(step)/gridSteps), append(e.Heights, band)
		e.Width += (band.Hi - band.Lo) / (gridSteps + 1)
	}
	return e
}
