package shrink

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tylerkit/tylerkit/internal/base/defaults"
	"github.com/tylerkit/tylerkit/internal/base/roundoff"
)

// Options control a fit. The zero value computes what the paper defines.
type Options struct {
	// Rho chooses ρ, for Tyler, Rho and Rounds. The other estimators do not use it.
	Rho Rule
	// Center and Scale, each nil or of length p, make the fit see the rows
	// (xᵢ − Center)/Scale. The estimate is still in the data's own units.
	// [Standardize] finds both.
	Center, Scale []float64
	// Tol bounds the estimated relative distance from the fixed point. The
	// default, 1e-8, gives a result within 1e-7 in relative Frobenius norm.
	Tol float64
	// MaxIter bounds the iterations; the default is 1000.
	MaxIter int
	// Progress, if not nil, is called after each iteration.
	Progress func(iteration int)
	// Partial makes a NaN a missing cell, for Tyler, Rho, Rounds, Nonlinear, Normalize
	// and Standardize, which then use the cells that are there. The other estimators,
	// [LedoitWolfRho], and the spatial and joint centres still need full rows. A fit with
	// missing cells works on p×p matrices, however few the rows.
	Partial bool
	// Complex says that each two columns are the real and imaginary parts of one feature.
	// Center and Scale, and the true covariance of an oracle, have that layout too. So has
	// the estimate: it is the symmetric matrix with the block [a −b; b a] for each entry
	// a + ib of the Hermitian one, and its scores are xᴴΣ⁻¹x.
	Complex bool
	// HalfLife, if above 0, makes Nonlinear count a row half as much as the one that
	// many rows after it. The other estimators do not use it.
	HalfLife float64
}

// withDefaults checks the options for p features, and fills in the defaults.
func (o Options) withDefaults(p int) (Options, error) {
	o.Tol, o.MaxIter = cmp.Or(o.Tol, defaults.Tol), cmp.Or(o.MaxIter, defaults.MaxIter)
	if !(o.Tol > 0) || o.MaxIter < 0 {
		return o, fmt.Errorf("the tolerance (%g) and the iteration limit (%d) must be positive", o.Tol, o.MaxIter)
	}
	if !(o.HalfLife >= 0) {
		return o, fmt.Errorf("the half-life (%g) must not be negative", o.HalfLife)
	}
	if err := o.Rho.check(p); err != nil {
		return o, err
	}
	if err := o.standardizer().check(p); err != nil {
		return o, err
	}
	o.Rho = o.Rho.inUnits(o.Scale)
	return o, o.checkComplex(p)
}

func (o Options) standardizer() standardizer { return standardizer{o.Center, o.Scale} }

// A standardizer maps a row x to y = (x − center)/scale. Either may be nil.
type standardizer struct {
	center, scale []float64
}

func (f standardizer) check(p int) error {
	if f.center != nil && len(f.center) != p || f.scale != nil && len(f.scale) != p {
		return fmt.Errorf("the centre or the scale does not have %d features", p)
	}
	for _, c := range f.center {
		if math.IsNaN(c) || math.IsInf(c, 0) {
			return fmt.Errorf("the centre must be finite, not %g", c)
		}
	}
	for _, s := range f.scale {
		if !(s > 0) || math.IsInf(s, 0) {
			return fmt.Errorf("the scale must be positive and finite, not %g", s)
		}
	}
	return nil
}

func (f standardizer) isIdentity() bool { return f.center == nil && f.scale == nil }

// apply sets y to x after centring and scaling. x holds the part of a row that
// starts at column first. A row that is the centre but for rounding becomes zero,
// since its direction means nothing.
func (f standardizer) apply(y, x []float64, first int) {
	y = y[:copy(y, x)]
	if f.center != nil {
		center := f.center[first : first+len(y)]
		if len(y) == len(f.center) && roundoff.SameRow(y, center) {
			copy(y, center)
		}
		floats.Sub(y, center)
	}
	if f.scale != nil {
		floats.Div(y, f.scale[first:first+len(y)])
	}
}

// restore undoes apply for one cell, of feature j.
func (f standardizer) restore(y float64, j int) float64 {
	if f.scale != nil {
		y *= f.scale[j]
	}
	if f.center != nil {
		y += f.center[j]
	}
	return y
}

func (f standardizer) clone() standardizer {
	return standardizer{slices.Clone(f.center), slices.Clone(f.scale)}
}
