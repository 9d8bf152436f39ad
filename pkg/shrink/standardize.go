package shrink

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/order"
	"github.com/tylerkit/tylerkit/internal/base/parallel"
	"github.com/tylerkit/tylerkit/internal/base/roundoff"
)

// A Centering is a way to find the centre of the rows.
type Centering string

// These are the centerings. The empty string means CenterNone.
const (
	// CenterNone takes the centre to be zero, as the paper does.
	CenterNone Centering = "none"
	// CenterMedian takes each column's median.
	CenterMedian Centering = "median"
	// CenterMean takes each column's mean.
	CenterMean Centering = "mean"
	// CenterSpatial takes the point with the least sum of distances to the rows.
	CenterSpatial Centering = "spatial"
	// CenterJoint takes the spatial median in the metric of the Tyler estimate
	// about that same centre (Hettmansperger and Randles). It costs tens of fits.
	CenterJoint Centering = "joint"
)

// A Scaling is a way to find the units of the columns.
type Scaling string

// These are the scalings. The empty string means ScaleNone.
const (
	// ScaleNone leaves the columns in their own units, as the paper does.
	ScaleNone Scaling = "none"
	// ScaleMAD takes 1.4826 times the median absolute deviation from the centre.
	// Where that is 0 it takes 1.2533 times the mean absolute deviation, and where
	// that is 0 too, it takes 1. Deviations that are rounding errors count as 0.
	ScaleMAD Scaling = "mad"
	// ScaleRMS takes the root mean square about the centre, or 1 where that is 0.
	ScaleRMS Scaling = "rms"
)

// Standardize returns opts with Center and Scale set from the rows of x. The
// other options govern the fits of CenterJoint.
//
// With a scaling, the spatial median is found after scaling each column by its
// deviations from its median. The scale returned is then measured about the
// spatial median, for CenterJoint too. Complex rows cannot have CenterMedian or ScaleMAD.
func Standardize(x mat.Matrix, centering Centering, scaling Scaling, opts Options) (Options, error) {
	opts.Center, opts.Scale = nil, nil
	data, checked, err := prepare(x, opts)
	if err != nil {
		return opts, err
	}
	if !slices.Contains([]Scaling{"", ScaleNone, ScaleMAD, ScaleRMS}, scaling) {
		return opts, fmt.Errorf("unknown scaling %q", scaling)
	}
	if opts.Complex && (centering == CenterMedian || scaling == ScaleMAD) {
		return opts, errors.New("complex numbers have no order, and so no median")
	}
	if j := data.emptyColumn(); j >= 0 {
		return opts, noValue(j)
	}
	switch centering {
	case "", CenterNone:
	case CenterMean:
		data.center = data.eachColumn(func(column []float64, _ int) float64 {
			first := column[0] // so that a constant column centres to exactly 0
			floats.AddConst(-first, column)
			return first + order.Mean(column)
		})
	case CenterMedian, CenterSpatial, CenterJoint:
		data.center = data.eachColumn(func(column []float64, _ int) float64 { return order.Median(column) })
	default:
		return opts, fmt.Errorf("unknown centering %q", centering)
	}
	data.scale = data.deviations(scaling)
	if centering == CenterSpatial || centering == CenterJoint {
		precise := Options{Tol: checked.Tol / 100, MaxIter: 10000}
		if data.center, err = geometricMedian(data, precise, nil); err != nil {
			return opts, err
		}
		data.scale = data.deviations(scaling)
	}
	if centering == CenterJoint {
		inner := checked
		inner.Tol, inner.Progress, inner.Rho = checked.Tol/100, nil, checked.Rho.inUnits(data.scale)
		outer := Options{Tol: checked.Tol, MaxIter: checked.MaxIter, Progress: checked.Progress}
		data.center, err = geometricMedian(data, outer, func(about table) (*Estimate, error) {
			inner.Center, inner.Scale = about.center, about.scale
			return tyler(about, inner)
		})
	}
	if err == nil && data.check(data.Cols) != nil {
		err = ErrNotFinite
	}
	opts.Center, opts.Scale = data.center, data.scale
	return opts, err
}

// emptyColumn returns the first column in which every cell is missing, or -1.
func (t table) emptyColumn() int {
	for j := 0; t.partial && j < t.Cols; j++ {
		i := 0
		for i < t.Rows && math.IsNaN(*t.At(i, j)) {
			i++
		}
		if i == t.Rows {
			return j
		}
	}
	return -1
}

// eachColumn summarises a copy of each column, as it is in the caller's matrix but
// without its missing cells.
func (t table) eachColumn(summarize func(column []float64, j int) float64) []float64 {
	summaries := make([]float64, t.Cols)
	var columns parallel.Local[[]float64]
	parallel.Ranges(t.Cols, 1+1<<14/t.Rows, func(worker, lo, hi int) {
		column := *columns.Get(worker)
		if column == nil {
			column = make([]float64, t.Rows)
			*columns.Get(worker) = column
		}
		for j := lo; j < hi; j++ {
			for i := range column {
				column[i] = *t.At(i, j)
			}
			observed := column
			if t.partial {
				observed = slices.DeleteFunc(column, math.IsNaN)
			}
			summaries[j] = summarize(observed, j)
		}
	})
	return summaries
}

func (t table) deviations(scaling Scaling) []float64 {
	if scaling != ScaleMAD && scaling != ScaleRMS {
		return nil
	}
	scale := t.eachColumn(func(column []float64, j int) float64 {
		center, atCenter, sum := 0.0, 0, 0.0
		if t.center != nil {
			center = t.center[j]
		}
		for i, x := range column {
			if column[i] = math.Abs(x - center); roundoff.Same(x, center) {
				atCenter++
			} else {
				sum += column[i]
			}
		}
		if sum == 0 {
			return 0
		}
		if scaling == ScaleRMS {
			return floats.Norm(column, 2) / math.Sqrt(float64(len(column)))
		}
		median, average := order.Median(column), sum/float64(len(column))
		if 2*atCenter > len(column) || median == 0 || roundoff.IsResidue(median, average) {
			return 1.2533 * average
		}
		return 1.4826 * median
	})
	for j := range scale {
		if t.field == complexRows && j%2 == 0 {
			scale[j] = math.Hypot(scale[j], scale[j+1])
			scale[j+1] = scale[j]
		}
		scale[j] = cmp.Or(scale[j], 1)
	}
	return scale
}
