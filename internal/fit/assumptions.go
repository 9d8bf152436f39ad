package fit

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/command"
	"github.com/tylerkit/tylerkit/internal/detect"
	"github.com/tylerkit/tylerkit/pkg/shrink"
)

// The assumptions are judged on a few rows, spread over the table.
const fewestJudged, mostJudged = 8, 64

// Units says which of the paper's assumptions on the rows are already seen to.
type Units struct {
	Centered, Scaled bool
	// Remedy, if set, is advised instead of the fit flags.
	Remedy string
}

// Note warns, and reports that it did, if the rows of x are far from zero mean
// or its columns are in very different units.
func (u Units) Note(c *command.Context, names []string, x *mat.Dense) bool {
	n, p := x.Dims()
	if n < fewestJudged || p < 2 || u.Centered && u.Scaled {
		return false
	}
	sample := mat.NewDense(min(n, mostJudged, max(fewestJudged, 1<<17/p)), p, nil)
	judged, alreadyUnit := sample.RawMatrix().Rows, true
	for i := range judged {
		row := x.RawRowView(i * n / judged)
		sample.SetRow(i, row)
		alreadyUnit = alreadyUnit && math.Abs(floats.Dot(row, row)-1) < 1e-9
	}
	if alreadyUnit { // normalize has seen the rows as they were
		return false
	}
	small, large, ratio := 0, 0, 1.0
	if !u.Scaled {
		small, large, ratio = scaleSpread(sample)
	}
	switch offCenter := !u.Centered && isOffCenter(sample); {
	case offCenter && ratio > 100:
		c.Notef("the rows are far from zero mean, and %s varies over 100 times as much as %s; %s", names[large], names[small], cmp.Or(u.Remedy, "use --standardize"))
	case offCenter:
		c.Notef("the rows are far from zero mean, which the method assumes; %s", cmp.Or(u.Remedy, "use --center median, or detrend first"))
	case ratio > 100:
		c.Notef("%s varies over 100 times as much as %s, and shrinkage treats all features alike; %s", names[large], names[small], cmp.Or(u.Remedy, "use --scale mad"))
	default:
		return false
	}
	return true
}

// isOffCenter reports whether the rows of x, which it overwrites, mostly point
// one way. For centred rows the mean direction has a squared length near 1/n.
func isOffCenter(x *mat.Dense) bool {
	nonzero, err := shrink.Normalize(x, shrink.Options{})
	if err != nil || len(nonzero) < fewestJudged {
		return false
	}
	n, sum := float64(len(nonzero)), make([]float64, x.RawMatrix().Cols)
	for _, i := range nonzero {
		floats.Add(sum, x.RawRowView(i))
	}
	return floats.Dot(sum, sum)/(n*n) > min(0.95, max(0.5, 16/n))
}

// alikeInTurn reports whether rows point much more like their neighbours than
// like rows that are far off. The cosine of independent rows is 0 on average.
func alikeInTurn(x *mat.Dense, opts shrink.Options) bool {
	n, p := x.Dims()
	pairs := min(n/2, mostJudged, max(fewestJudged, 1<<17/p))
	if pairs < fewestJudged {
		return false
	}
	sample := mat.NewDense(2*pairs, p, nil)
	for k := range pairs {
		sample.SetRow(2*k, x.RawRowView(k*(n/pairs)))
		sample.SetRow(2*k+1, x.RawRowView(k*(n/pairs)+1))
	}
	if _, err := shrink.Normalize(sample, shrink.Options{Center: opts.Center, Scale: opts.Scale}); err != nil {
		return false
	}
	excess := make([]float64, pairs)
	for k := range pairs {
		row := sample.RawRowView(2 * k)
		excess[k] = floats.Dot(row, sample.RawRowView(2*k+1)) - floats.Dot(row, sample.RawRowView((2*k+pairs|1)%(2*pairs)))
	}
	mean, standardError := detect.MeanAndError(excess)
	return mean > max(0.5, 5*standardError)
}

// scaleSpread returns the columns that vary least and most, constant ones aside.
// It measures them on centred unit rows, where no outlier counts for much.
func scaleSpread(rows *mat.Dense) (small, large int, ratio float64) {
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
	return n == p && p > 2 && x.At(0, 1) != 0 && floats.Equal(x.RawRowView(0), mat.Col(nil, 0, x)) && floats.Equal(x.RawRowView(1), mat.Col(nil, 1, x))
}
