package model

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/ecdf"
	"github.com/tylerkit/tylerkit/internal/base/embedding"
	"github.com/tylerkit/tylerkit/internal/fit"
	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/shrink"
)

// leftOutScores say what each training row of a fit would score had it not pulled
// the estimate toward itself.
type leftOutScores struct {
	fit *fit.Fit
	// ratios has each row's left-out score over its score, unless the leverage alone gives that.
	ratios []float64
}

// newLeftOutScores may make passes over the training rows.
func newLeftOutScores(f *fit.Fit) (l leftOutScores, err error) {
	l.fit = f
	switch weight := centerWeight(f.Spec.Centering); {
	case f.HeldOut != nil || f.Training == nil:
	case weight != nil:
		l.ratios, err = recenteredRatios(f, weight)
	case f.Spec.Partial:
		l.ratios = make([]float64, f.Training.N)
		err = eachScored(f, func(first int, rows fit.Scored) {
			for i, s := range rows.Lengths {
				l.ratios[first+i] = min(1/(1-leverage(f, s, rows.Observed(i))), 0x1p52)
			}
		})
	}
	return l, fit.Explain(err)
}

// leverage returns that of a training row with this score, which counts in the fit by
// the fraction of it that was observed.
func leverage(f *fit.Fit, score, observed float64) float64 {
	if score == 0 {
		return 0
	}
	return observed * (1 - score/f.LeftOut(score))
}

// of returns the left-out score of the training row with this number and score.
func (l leftOutScores) of(row int, score float64) float64 {
	switch {
	case l.fit.Trimmed != nil && l.fit.Trimmed[row]:
		return score
	case l.fit.HeldOut != nil:
		return l.fit.HeldOut[row]
	case l.ratios != nil:
		return min(score*l.ratios[row], math.MaxFloat64)
	}
	return l.fit.LeftOut(score)
}

// distribution returns that of all the training rows' left-out scores.
func (l leftOutScores) distribution() (*ecdf.Distribution, error) {
	if l.ratios == nil || l.fit.InMemory() {
		return l.fit.TrainingScores(l.of)
	}
	var binned ecdf.Histogram
	err := eachScored(l.fit, func(first int, rows fit.Scored) {
		for i, score := range rows.Scores() {
			binned.Add(l.of(first+i, score), 1)
		}
	})
	return binned.Distribution(), fit.Explain(err)
}

// eachScored calls do with the training rows in batches, and with their scores.
func eachScored(f *fit.Fit, do func(first int, rows fit.Scored)) error {
	return f.Training.Each(func(first int, batch *matio.Batch) error {
		rows, err := fit.Score(f.Covariance, batch.Features)
		if err == nil {
			do(first, rows)
		}
		return err
	})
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
func recenteredRatios(f *fit.Fit, weight func(y []float64, score float64) float64) ([]float64, error) {
	share := func(row int, s, observed float64) (b float64, inFit bool) {
		if s == 0 || f.Trimmed != nil && f.Trimmed[row] {
			return 0, false
		}
		return leverage(f, s, observed) / s, true
	}
	weights, y, u := make([]float64, f.Training.N), make([]float64, f.Training.P), make([]float64, f.Training.P)
	var allB, allWeights, longest float64
	err := eachScored(f, func(first int, rows fit.Scored) {
		for i, s := range rows.Lengths {
			b, inFit := share(first+i, s, rows.Observed(i))
			if !inFit {
				continue
			}
			floats.SubTo(y, rows.Filled.RawRowView(i), f.Options.Center)
			floats.AddScaled(u, b, y)
			longest = max(longest, floats.Norm(y, math.Inf(1)))
			if f.Options.Scale != nil {
				floats.Div(y, f.Options.Scale)
			}
			weights[first+i] = weight(y, s)
			allB, allWeights = allB+b, allWeights+weights[first+i]
		}
	})
	if err != nil {
		return nil, err
	}

	r, ratios := offsetScore(f, u, longest), weights // Each ratio takes the place of its weight.
	return ratios, eachScored(f, func(first int, rows fit.Scored) {
		imaginary := make([]float64, len(rows.Lengths)) // For complex rows t is complex, and 1+γt counts by its modulus.
		if f.Spec.Complex {
			imaginary = productsWith(f, rows.Filled, rows.Lengths, embedding.TimesI(y, u), r)
		}
		for i, t := range productsWith(f, rows.Filled, rows.Lengths, u, r) {
			row, s := first+i, rows.Lengths[i]
			b, _ := share(row, s, rows.Observed(i))
			gamma := weights[row] / (allWeights - weights[row])
			rest := (1+gamma*t)*(1+gamma*t) - (b*(1+2*gamma)-gamma*gamma*(allB-b))*s + gamma*gamma*(imaginary[i]*imaginary[i]-s*r)
			if ratios[row] = (1 + gamma) * (1 + gamma) / rest; !(ratios[row] > 0 && ratios[row] < 0x1p52) {
				ratios[row] = 0x1p52 // No other row in the fit has this direction.
			}
		}
	})
}

// offsetScore returns uᵀΣ⁻¹u for an offset u in the data's units. Adding the centre
// to a tiny u would lose its digits, so it is first stretched to this length.
func offsetScore(f *fit.Fit, u []float64, length float64) float64 {
	stretch := length / floats.Norm(u, math.Inf(1))
	own, err := f.Scores(mat.NewDense(1, len(u), floats.AddScaledTo(make([]float64, len(u)), f.Options.Center, stretch, u)))
	if err != nil { // u is zero
		return 0
	}
	return own[0] / stretch / stretch
}

// productsWith returns yᵀΣ⁻¹u for each row of x, from the scores of y + λu. r is uᵀΣ⁻¹u.
func productsWith(f *fit.Fit, x *mat.Dense, scores, u []float64, r float64) []float64 {
	n, p := x.Dims()
	products, block := make([]float64, n), mat.NewDense(min(n, 1+1<<19/p), p, nil)
	for lo, size := 0, block.RawMatrix().Rows; lo < n && r > 0; lo += size {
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
	return products
}
