package model

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/fit"
	"github.com/tylerkit/tylerkit/pkg/shrink"
)

// A scoreAdjuster replaces the score of the row with this number.
type scoreAdjuster func(row int, score float64) float64

// leftOutScorer returns the function that gives what a training row would score
// had it not pulled the estimate toward itself.
func leftOutScorer(f *fit.Fit) scoreAdjuster {
	weight := centerWeight(f.Spec.Centering)
	ratios := sync.OnceValue(func() []float64 { return recenteredRatios(f, weight) })
	return func(row int, score float64) float64 {
		switch {
		case f.Trimmed != nil && f.Trimmed[row]:
			return score
		case weight != nil && f.InMemory():
			return min(score*ratios()[row], math.MaxFloat64)
		}
		return f.LeftOut(score)
	}
}

// centerWeight returns the function that gives a row's weight in the centre, from
// its offset y and its score. It returns nil unless the centre is a weighted mean.
func centerWeight(centering shrink.Centering) func(y []float64, score float64) float64 {
	switch centering {
	case shrink.CenterMean:
		return func([]float64, float64) float64 { return 1 }
	case shrink.CenterSpatial:
		return func(y []float64, _ float64) float64 { return 1 / floats.Norm(y, 2) }
	case shrink.CenterJoint:
		return func(_ []float64, score float64) float64 { return 1 / math.Sqrt(score) }
	}
	return nil
}

// recenteredRatios returns each training row's left-out score over its score,
// for a centre that is a weighted mean. The offsets from such a centre add up to
// zero, so the other rows still hold a row's direction when its own term is gone;
// it must be taken out of the centre too.
//
// With Σ = Σⱼ bⱼyⱼyⱼᵀ + αI, leaving out y adds γy to every offset, where γ is its
// weight in the centre over that of the others. That changes Σ in the plane of y
// and U = Σⱼ bⱼyⱼ, and with products s = y·y, t = y·U and r = U·U under Σ⁻¹,
// Woodbury's identity gives the ratio
//
//	(1+γ)² / [(1+γt)² − (b + 2γb − γ²(Σbⱼ − b))s − γ²sr].
func recenteredRatios(f *fit.Fit, weight func(y []float64, score float64) float64) []float64 {
	x := f.Training.Batch.Features
	n, p := x.Dims()
	scores, _ := f.Scores(x) // The caller has scored a row, so this cannot fail.
	b, weights, y, u := make([]float64, n), make([]float64, n), make([]float64, p), make([]float64, p)
	var allB, allWeights float64
	for i, s := range scores {
		if s == 0 || f.Trimmed != nil && f.Trimmed[i] {
			continue
		}
		floats.SubTo(y, x.RawRowView(i), f.Options.Center)
		b[i] = (1 - s/f.LeftOut(s)) / s
		floats.AddScaled(u, b[i], y)
		if f.Options.Scale != nil {
			floats.Div(y, f.Options.Scale)
		}
		weights[i] = weight(y, s)
		allB, allWeights = allB+b[i], allWeights+weights[i]
	}

	products, r := productsWith(f, u, scores)
	ratios := make([]float64, n)
	for i, s := range scores {
		gamma, t := weights[i]/(allWeights-weights[i]), products[i]
		rest := (1+gamma*t)*(1+gamma*t) - (b[i]*(1+2*gamma)-gamma*gamma*(allB-b[i]))*s - gamma*gamma*s*r
		if ratios[i] = (1 + gamma) * (1 + gamma) / rest; !(ratios[i] > 0 && ratios[i] < 0x1p52) {
			ratios[i] = 0x1p52 // No other row in the fit has this direction.
		}
	}
	return ratios
}

// productsWith returns yᵀΣ⁻¹u for each training row, and uᵀΣ⁻¹u, from the scores
// of y + λu. u is an offset in the data's units.
func productsWith(f *fit.Fit, u, scores []float64) (products []float64, r float64) {
	x := f.Training.Batch.Features
	n, p := x.Dims()
	products = make([]float64, n)
	// Adding the centre to a tiny u would lose its digits, so it is stretched to the length of a row.
	stretch := floats.Distance(x.RawRowView(floats.MaxIdx(scores)), f.Options.Center, 2) / floats.Norm(u, 2)
	own, err := f.Scores(mat.NewDense(1, p, floats.AddScaledTo(make([]float64, p), f.Options.Center, stretch, u)))
	if err != nil || own[0] == 0 { // u is zero
		return products, 0
	}
	r = own[0] / stretch / stretch
	block := mat.NewDense(min(n, 1+1<<19/p), p, nil)
	for lo, size := 0, block.RawMatrix().Rows; lo < n; lo += size {
		rows := min(size, n-lo)
		for i := range rows {
			floats.AddScaledTo(block.RawRowView(i), x.RawRowView(lo+i), math.Sqrt(scores[lo+i]/r), u)
		}
		sums, _ := f.Scores(block.Slice(0, rows, 0, p)) // Only overflow fails, and leaves the products 0.
		for i, sum := range sums {
			if s := scores[lo+i]; s > 0 {
				products[lo+i] = (sum - 2*s) / (2 * math.Sqrt(s/r))
			}
		}
	}
	return products, r
}
