package fit

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/shrink"
)

// A Norm fixes the scale of a matrix, which the estimators leave open.
type Norm string

// The norms.
const (
	NormTrace    Norm = "trace"    // trace p
	NormDet      Norm = "det"      // determinant 1
	NormCov      Norm = "cov"      // a covariance, in the data's units
	NormVariance Norm = "variance" // the same, at the scale of the rows' mean square
	NormCorr     Norm = "corr"     // a unit diagonal
)

// Normalized returns the fit's matrix under a norm, or the inverse of that.
func (f *Fit) Normalized(norm Norm, inverse bool) (*mat.SymDense, error) {
	shape, err := f.shapeFor(norm)
	if err != nil {
		return nil, Explain(err)
	}
	matrix := shape.Matrix()
	p := matrix.SymmetricDim()
	divisor, deviations := 1.0, []float64(nil)
	switch norm {
	case NormDet:
		logDet, err := shape.LogDet()
		if err != nil {
			return nil, Explain(err)
		}
		divisor = math.Exp(logDet / float64(p))
	case NormCov:
		median := 0.0
		if f.Spec.Estimator.Directional {
			scores, err := f.TrainingScores(nil)
			if err != nil {
				return nil, err
			}
			median = scores.NonzeroMedian()
		}
		divisor = 1 / f.Variance(median)
	case NormVariance:
		variance, err := f.meanSquare()
		if err != nil {
			return nil, err
		}
		divisor = 1 / variance
	case NormCorr:
		for j := range p {
			if deviations = append(deviations, math.Sqrt(matrix.At(j, j))); deviations[j] == 0 {
				return nil, fmt.Errorf("feature %d has no variance, so it has no correlations; leave it out with --fields", f.Spec.Features(j)+1)
			}
		}
	default:
		if f.Options.Scale != nil { // Without a scale the trace is p already.
			divisor = mat.Trace(matrix) / float64(p)
		}
	}

	scaleBy, factor := floats.Div, 1/divisor
	if inverse {
		if matrix, err = shape.Inverse(); err != nil {
			return nil, Explain(err)
		}
		scaleBy, factor = floats.Mul, divisor
	}
	raw, products := matrix.RawSymmetric(), make([]float64, len(deviations))
	for i := range p {
		row := raw.Data[i*raw.Stride:][:p]
		if deviations != nil {
			scaleBy(row, floats.ScaleTo(products, deviations[i], deviations))
			if !inverse {
				row[i] = 1
			}
		} else if factor != 1 {
			floats.Scale(factor, row)
		}
		if !(row[i] <= math.MaxFloat64 && factor > 0) || row[i] == 0 && f.Options.Scale != nil && f.Rho > 0 {
			return nil, errors.New("the matrix is beyond the range of a float64 in the data's units; rescale the columns first")
		}
	}
	return matrix, nil
}

// meanSquare returns the mean, over the centred and scaled training rows, of a row's
// mean squared cell. The largest row counts as the second largest, so that one wild
// row cannot set the scale.
func (f *Fit) meanSquare() (float64, error) {
	var rest, largest, second, rows float64
	y := make([]float64, f.Training.P)
	err := f.Training.Each(func(_ int, batch *matio.Batch) error {
		for i := range batch.Len() {
			if copy(y, batch.Features.RawRowView(i)); f.Options.Center != nil {
				floats.Sub(y, f.Options.Center)
			}
			if f.Options.Scale != nil {
				floats.Div(y, f.Options.Scale)
			}
			if squares, count := observedSquares(y); count > 0 {
				mean := squares / float64(f.Spec.Features(count))
				lesser := min(largest, mean)
				rest, largest, second, rows = rest+lesser, max(largest, mean), max(second, lesser), rows+1
			}
		}
		return nil
	})
	if err == nil && second == 0 && largest > 0 {
		err = errors.New("--norm variance needs two rows that are not zero; give more rows, or use --norm trace")
	}
	return (rest + second) / rows, err
}

// Weights returns w = Σ⁻¹b/(bᵀΣ⁻¹b): of all weights with wᵀb = 1, those under which
// the sum of the features varies least.
func (f *Fit) Weights(b []float64) ([]float64, error) {
	shape, err := f.shapeFor(NormTrace)
	if err != nil {
		return nil, Explain(err)
	}
	size := floats.Norm(b, math.Inf(1)) // Dividing by it first keeps the products in range.
	if size == 0 {                      // No weights meet the constraint.
		return slices.Repeat([]float64{math.NaN()}, len(b)), nil
	}
	b = floats.ScaleTo(make([]float64, len(b)), 1/size, b)
	w, err := shape.Solve(b)
	if err == nil {
		floats.Scale(1/floats.Dot(w, b)/size, w)
	}
	return w, Explain(err)
}

// shapeFor returns the fit's covariance. If its scale is so extreme that squares
// would overflow, and the norm does not depend on its size, the scale is brought near 1.
func (f *Fit) shapeFor(norm Norm) (*shrink.Covariance, error) {
	scale := f.Options.Scale
	if scale == nil || norm == NormCov || norm == NormVariance || 1e-100 < floats.Min(scale) && floats.Max(scale) < 1e100 {
		return f.Covariance, nil
	}
	parts, err := f.Parts()
	if err != nil {
		return nil, err
	}
	if parts.Scale = nil; norm != NormCorr {
		factor := 1 / math.Sqrt(floats.Min(scale)) / math.Sqrt(floats.Max(scale))
		parts.Scale = floats.ScaleTo(make([]float64, len(scale)), factor, scale)
	}
	return shrink.FromParts(parts)
}
