package shrink

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tylerkit/tylerkit/internal/base/order"
)

// A metricFit returns the estimate whose inverse measures distances about a centre.
type metricFit func(about table) (*Estimate, error)

// geometricMedian returns the centre from which the directions of the rows add
// up to zero, starting at data.center. With a nil fit distances are Euclidean.
func geometricMedian(data table, opts Options, fit metricFit) ([]float64, error) {
	// The state is the move from the start, so that a large offset costs no digits.
	start := data.center
	solver, s := newSolver(make([]float64, data.Cols), opts), newStep(data.Cols)
	s.fast = s.plain
	for !solver.converged {
		data.center = floats.AddTo(make([]float64, data.Cols), start, solver.point)
		next, err := weiszfeld(data, fit)
		if err != nil {
			return nil, err
		}
		// The iteration converges slowly to a centre that is itself a row, so test the nearest row directly.
		if next.nearestFraction > 0.5 {
			atRow := data
			atRow.center = slices.Clone(data.Row(next.nearest))
			if there, err := weiszfeld(atRow, fit); err == nil && there.size == 0 {
				return atRow.center, nil
			}
			// A row at the centre has no direction, and drops out of the fit. That
			// changes the metric, which can push the centre away again without end.
			if fit != nil && next.nearestFraction > 1-1e-6 && solver.iterations > 0 {
				return atRow.center, nil
			}
		}
		floats.AddTo(s.plain, solver.point, next.move)
		copy(s.residual, next.relativeMove)
		s.size, s.norm = next.size, next.norm
		if floats.Equal(data.center, floats.AddTo(next.move, data.center, next.move)) {
			return data.center, nil // the move is below the centre's last digit
		}
		if err := solver.advance(s); err != nil {
			return nil, fmt.Errorf("finding the centre: %w", err)
		}
	}
	return floats.AddTo(make([]float64, data.Cols), start, solver.point), nil
}

// A weiszfeldStep is one step of Weiszfeld's iteration, with Vardi and Zhang's
// correction for rows that lie at the centre.
type weiszfeldStep struct {
	move            []float64 // in the data's units
	relativeMove    []float64 // divided by the scale, and by the median distance of the rows
	size            float64
	norm            func(move []float64) float64
	nearest         int     // the nearest row that is not at the centre
	nearestFraction float64 // the fraction of the weight on it and its duplicates
}

func weiszfeld(data table, fit metricFit) (weiszfeldStep, error) {
	p := data.Cols
	rows, err := data.findUnitScales(false)
	if err != nil || rows.count() == 0 {
		return weiszfeldStep{move: make([]float64, p), relativeMove: make([]float64, p)}, err
	}
	q := ones(rows.count())
	length := func(y []float64) float64 { return floats.Norm(y, 2) }
	if fit != nil {
		estimate, err := fit(data)
		if err == nil {
			err = estimate.quadratic(q, rows.load)
		}
		if err != nil {
			return weiszfeldStep{}, err
		}
		length = func(y []float64) float64 {
			squared := []float64{0}
			_ = estimate.quadratic(squared, func(to []float64, _ int) { copy(to, y) }) // the same call succeeded above
			return math.Sqrt(max(0, squared[0]))
		}
	}

	resultant, s, weights := make([]float64, p), make([]float64, p), make([]float64, len(q))
	for i, scale := range rows.scales {
		rows.load(s, i)
		floats.AddScaled(resultant, 1/math.Sqrt(q[i]), s)
		weights[i] = min(scale.power*scale.factor/math.Sqrt(q[i]), 1e290) // 1/distance
	}
	nearest, weight := floats.MaxIdx(weights), order.Sum(weights)
	duplicates := floats.Count(func(w float64) bool { return w == weights[nearest] }, weights)
	result := weiszfeldStep{nearest: rows.index[nearest]}
	result.nearestFraction = float64(duplicates) * weights[nearest] / weight

	damping := 1.0
	if atCenter := float64(data.Rows - rows.count()); atCenter > 0 {
		damping = max(0, 1-atCenter/length(resultant))
	}
	typicalWeight := order.Median(weights)
	result.relativeMove = floats.ScaleTo(s, damping*typicalWeight/weight, resultant)
	result.size = length(result.relativeMove)
	result.move = floats.ScaleTo(resultant, damping/weight, resultant)
	if data.scale != nil {
		floats.Mul(result.move, data.scale)
	}
	result.norm = func(move []float64) float64 {
		standardizer{scale: data.scale}.apply(move, move, 0)
		floats.Scale(typicalWeight, move)
		return length(move)
	}
	return result, nil
}
