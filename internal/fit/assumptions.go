package fit

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/embedding"
	"github.com/tylerkit/tylerkit/internal/eval"
	"github.com/tylerkit/tylerkit/pkg/shrink"
)

// The assumptions are tested on a sample of this many rows, spread over the table.
const fewestSampled, mostSampled = 8, 64

// A UnitsCheck tests the paper's assumptions that rows have zero mean and that
// all features are in one unit.
type UnitsCheck struct {
	// Centered and Scaled each switch one of the two tests off.
	Centered, Scaled bool
	// Complex says that each two columns are the parts of one feature.
	Complex bool
	// Remedy, if set, is advised instead of the fit flags.
	Remedy string
}

// UnitsCheck returns the check of what the user has made no choice about, so
// "--center none" silences it too.
func (s Spec) UnitsCheck() UnitsCheck {
	check := UnitsCheck{Centered: s.Centering != "", Scaled: s.Scaling != "", Complex: s.Complex}
	if s.Complex {
		check.Remedy = "complex rows take --center mean and --scale rms"
	} else if s.HalfLife > 0 && s.Scales() {
		check.Remedy = "turn prices into returns with detrend --method logdiff, or use --center mean"
	}
	return check
}

// Notes returns a note if the rows of x are far from zero mean, or if its columns
// are in very different units.
func (u UnitsCheck) Notes(names []string, x *mat.Dense) []diag.Note {
	n, p := x.Dims()
	if n < fewestSampled || p < 2 || u.Centered && u.Scaled {
		return nil
	}
	sample := mat.NewDense(min(n, mostSampled, max(fewestSampled, 1<<17/p)), p, nil)
	sampled, alreadyUnit := sample.RawMatrix().Rows, true
	for i := range sampled {
		row := x.RawRowView(i * n / sampled)
		sample.SetRow(i, row)
		squares, _ := observedSquares(row)
		alreadyUnit = alreadyUnit && (math.Abs(squares-1) < 1e-9 || math.IsNaN(row[0]) && squares == 0)
	}
	if alreadyUnit { // They come from normalize, which has checked the original rows.
		return nil
	}
	repeatObserved(sample)
	small, large, ratio := 0, 0, 1.0
	if !u.Scaled {
		small, large, ratio = scaleSpread(sample, u.Complex)
	}
	if u.Complex {
		names = embedding.FeatureNames(names)
	}
	switch offCenter := !u.Centered && isOffCenter(sample); {
	case offCenter && ratio > 100:
		return note("the rows are far from zero mean, and %s varies over 100 times as much as %s; %s", names[large], names[small], cmp.Or(u.Remedy, "use --standardize"))
	case offCenter:
		return note("the rows are far from zero mean, which the method assumes; %s", cmp.Or(u.Remedy, "use --center median, or detrend first"))
	case ratio > 100:
		return note("%s varies over 100 times as much as %s, and shrinkage treats all features alike; %s", names[large], names[small], cmp.Or(u.Remedy, "use --scale mad"))
	}
	return nil
}

// isOffCenter reports whether the rows of x, which it overwrites, mostly point
// one way. For centred rows the mean direction has a squared length near 1/n.
func isOffCenter(x *mat.Dense) bool {
	nonzero, err := shrink.Normalize(x, shrink.Options{})
	if err != nil || len(nonzero) < fewestSampled {
		return false
	}
	n, sum := float64(len(nonzero)), make([]float64, x.RawMatrix().Cols)
	for _, i := range nonzero {
		floats.Add(sum, x.RawRowView(i))
	}
	return floats.Dot(sum, sum)/(n*n) > min(0.95, max(0.5, 16/n))
}

// seriallyCorrelated reports whether the cosine between neighbouring rows is much
// larger than that between distant ones. For independent rows they are equal.
func seriallyCorrelated(x *mat.Dense, opts shrink.Options) bool {
	n, p := x.Dims()
	pairs := min(n/2, mostSampled, max(fewestSampled, 1<<17/p))
	if pairs < fewestSampled {
		return false
	}
	sample := mat.NewDense(2*pairs, p, nil)
	for k := range pairs {
		sample.SetRow(2*k, x.RawRowView(k*(n/pairs)))
		sample.SetRow(2*k+1, x.RawRowView(k*(n/pairs)+1))
	}
	repeatObserved(sample)
	if _, err := shrink.Normalize(sample, shrink.Options{Center: opts.Center, Scale: opts.Scale}); err != nil {
		return false
	}
	excess := make([]float64, pairs)
	for k := range pairs {
		row := sample.RawRowView(2 * k)
		neighbour, distant := sample.RawRowView(2*k+1), sample.RawRowView((2*k+pairs|1)%(2*pairs))
		excess[k] = floats.Dot(row, neighbour) - floats.Dot(row, distant)
	}
	mean, standardError := eval.MeanAndError(excess)
	return mean > max(0.5, 5*standardError)
}

// scaleSpread returns the features that vary least and most, constant ones aside.
// It measures them on centred unit rows, where no outlier counts for much.
func scaleSpread(rows *mat.Dense, isComplex bool) (small, large int, ratio float64) {
	x := mat.DenseCopyOf(rows)
	opts, err := shrink.Standardize(x, shrink.CenterMedian, shrink.ScaleNone, shrink.Options{})
	if err != nil {
		return 0, 0, 1
	}
	nonzero, err := shrink.Normalize(x, opts)
	if err != nil || len(nonzero) == 0 {
		return 0, 0, 1
	}
	spread := make([]float64, len(opts.Center))
	for _, i := range nonzero {
		for j, s := range x.RawRowView(i) {
			spread[j] += math.Abs(s)
		}
	}
	if isComplex {
		for j := range len(spread) / 2 {
			spread[j] = math.Hypot(spread[2*j], spread[2*j+1])
		}
		spread = spread[:len(spread)/2]
	}
	large = floats.MaxIdx(spread)
	small = large
	for j, s := range spread {
		if s > 0 && s < spread[small] {
			small = j
		}
	}
	return small, large, spread[large] / spread[small]
}

// isSymmetric reports whether x looks like the output of tyler, not like its input.
func isSymmetric(x *mat.Dense) bool {
	n, p := x.Dims()
	return n == p && p > 2 && x.At(0, 1) != 0 &&
		floats.Equal(x.RawRowView(0), mat.Col(nil, 0, x)) && floats.Equal(x.RawRowView(1), mat.Col(nil, 1, x))
}
