package detect

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/pkg/shrink"
)

// LeftOutScore returns what training row i, which has this score, would score
// had it not pulled the estimate toward itself.
func (f *Fit) LeftOutScore(i int, score float64) float64 {
	switch {
	case f.trimmed != nil && f.trimmed[i]:
		return score
	case f.recentered != nil:
		return min(score*f.recentered()[i], math.MaxFloat64)
	}
	return f.LeftOut(score)
}

// centerWeight returns the function that gives a row's weight in a centre that is
// a weighted mean of the rows, from its offset y and its score; or nil.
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
func (f *Fit) recenteredRatios(weight func(y []float64, score float64) float64) []float64 {
	n, p := f.training.Dims()
	scores, _ := f.Scores(f.training) // the caller has scored a row, so this works
	b, weights, y, u := make([]float64, n), make([]float64, n), make([]float64, p), make([]float64, p)
	var allB, allWeights float64
	for i, s := range scores {
		if s == 0 || f.trimmed != nil && f.trimmed[i] {
			continue
		}
		floats.SubTo(y, f.training.RawRowView(i), f.Options.Center)
		b[i] = (1 - s/f.LeftOut(s)) / s
		floats.AddScaled(u, b[i], y)
		if f.Options.Scale != nil {
			floats.Div(y, f.Options.Scale)
		}
		weights[i] = weight(y, s)
		allB, allWeights = allB+b[i], allWeights+weights[i]
	}

	products, r := f.productsWith(u, scores)
	ratios := make([]float64, n)
	for i, s := range scores {
		gamma, t := weights[i]/(allWeights-weights[i]), products[i]
		rest := (1+gamma*t)*(1+gamma*t) - (b[i]*(1+2*gamma)-gamma*gamma*(allB-b[i]))*s - gamma*gamma*s*r
		if ratios[i] = (1 + gamma) * (1 + gamma) / rest; !(ratios[i] > 0 && ratios[i] < 0x1p52) {
			ratios[i] = 0x1p52 // nothing else in the fit has the row's direction
		}
	}
	return ratios
}

// productsWith returns yᵀΣ⁻¹u for each training row, and uᵀΣ⁻¹u, from the scores
// of y + λu. u is an offset in the data's units.
func (f *Fit) productsWith(u, scores []float64) (products []float64, r float64) {
	n, p := f.training.Dims()
	products = make([]float64, n)
	// At the length of a row, u loses no more digits beside the centre than a row does.
	stretch := floats.Distance(f.training.RawRowView(floats.MaxIdx(scores)), f.Options.Center, 2) / floats.Norm(u, 2)
	own, err := f.Scores(mat.NewDense(1, p, floats.AddScaledTo(make([]float64, p), f.Options.Center, stretch, u)))
	if err != nil || own[0] == 0 { // u is zero
		return products, 0
	}
	r = own[0] / stretch / stretch
	block := mat.NewDense(min(n, 1+1<<19/p), p, nil)
	for lo, size := 0, block.RawMatrix().Rows; lo < n; lo += size {
		rows := min(size, n-lo)
		for i := range rows {
			floats.AddScaledTo(block.RawRowView(i), f.training.RawRowView(lo+i), math.Sqrt(scores[lo+i]/r), u)
		}
		sums, _ := f.Scores(block.Slice(0, rows, 0, p)) // only overflow fails, and leaves them 0
		for i, sum := range sums {
			if s := scores[lo+i]; s > 0 {
				products[lo+i] = (sum - 2*s) / (2 * math.Sqrt(s/r))
			}
		}
	}
	return products, r
}
