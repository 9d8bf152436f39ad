package shrink

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func TestMedianAndMAD(t *testing.T) {
	x := rowsOf(3, 1, 0, 0.1, 2, 0, 0.1, 4, 0, 0.1, 9, 8, 0.1)
	opts := must(Standardize(x, CenterMedian, ScaleMAD, Options{}))
	checkValues(t, "centre", opts.Center, []float64{3, 0, 0.1}, 0)
	checkValues(t, "scale", opts.Scale, []float64{1.4826 * 1.5, 1.2533 * 2, 1}, 1e-15)
	checkValues(t, "scale about zero", must(Standardize(x, CenterNone, ScaleMAD, Options{})).Scale, []float64{1.4826 * 3, 1.2533 * 2, 0.14826}, 1e-15)
	for _, centering := range []Centering{CenterMean, CenterSpatial, CenterJoint} {
		opts = must(Standardize(x, centering, ScaleMAD, Options{}))
		checkValues(t, "constant column", []float64{opts.Center[2], opts.Scale[2]}, []float64{0.1, 1}, 0)
	}
}

// At the centre, the directions of the rows add up to no more than the number of rows that lie there.
func TestDirectionsBalanceAtTheCentre(t *testing.T) {
	for seed := range uint64(12) {
		for _, size := range [][2]int{{3, 2}, {6, 1}, {7, 2}, {8, 3}, {10, 25}, {40, 12}, {300, 4}} {
			x := studentRows(seed, size[0], size[1], autoregressive(0.9))
			x.Apply(func(_, j int, v float64) float64 { return v + 1000*float64(j) }, x)
			for _, centering := range []Centering{CenterSpatial, CenterJoint} {
				what := fmt.Sprint(centering, size, seed)
				opts, err := Standardize(x, centering, ScaleNone, Options{})
				if err != nil {
					t.Errorf("%s: %v", what, err)
					continue
				}
				metric := identity(size[1])
				if centering == CenterJoint {
					metric = must(Tyler(x, opts)).Matrix()
				}
				length := func(y []float64) float64 {
					return math.Sqrt(must(NewCovariance(metric).Scores(mat.NewDense(1, len(y), y)))[0])
				}
				sum, atCenter := make([]float64, size[1]), 0.0
				for i := range size[0] {
					y := floats.SubTo(make([]float64, size[1]), x.RawRowView(i), opts.Center)
					if d := length(y); d > 0 {
						floats.AddScaled(sum, 1/d, y)
					} else {
						atCenter++
					}
				}
				if centering == CenterJoint && atCenter > 0 {
					continue // the metric jumps there, as that row leaves the fit
				}
				if !(length(sum) <= atCenter+1e-6*float64(size[0])) {
					t.Errorf("%s: the directions add up to %g, with %g rows at the centre", what, length(sum), atCenter)
				}
			}
		}
	}
}

func TestSpatialMedianAtARow(t *testing.T) {
	x := rowsOf(2, 0.3, 0.1, 5, 0.5, -4, 0.7) // an angle of more than 120° at the first
	checkValues(t, "centre", must(Standardize(x, CenterSpatial, ScaleNone, Options{})).Center, []float64{0.3, 0.1}, 0)
}
