package fit

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/command"
	"github.com/tylerkit/tylerkit/internal/detect"
	"github.com/tylerkit/tylerkit/internal/words"
	"github.com/tylerkit/tylerkit/pkg/shrink"
)

func noteZeroRows(c *command.Context, zeroRows, rows int) {
	if zeroRows > 0 {
		c.Notef("left %s of %d out of the fit: a row of zeros has no direction", words.Count(zeroRows, "zero row"), rows)
	}
}

// countZeroRows counts the rows that equal center, or zero if that is nil.
func countZeroRows(x *mat.Dense, center []float64) (count int) {
	n, p := x.Dims()
	if center == nil {
		center = make([]float64, p)
	}
	for i := range n {
		if floats.Equal(x.RawRowView(i), center) {
			count++
		}
	}
	return count
}

// The assumptions are judged on a few rows, spread over the table.
const fewestJudged, mostJudged = 8, 64

// noteAssumptions warns of data that plainly break the paper's assumptions,
// unless an earlier stage, which added _rho, has had its say.
func (f *Fitter) noteAssumptions(recipe detect.Recipe, rows *command.Rows, rhoGiven bool) {
	if rhoGiven {
		return
	}
	if !f.NoteUnits(rows.Batch.Features) && recipe.Estimator == detect.Tyler && f.Rule == "" && 2*rows.N < rows.P {
		flag := "--rho"
		if f.context.HasFlag("method") {
			flag = "--method"
		}
		f.context.Notef("with %s for %d features the paper's rho shrinks too little; %s calibrated is more accurate", words.Count(rows.N, "row"), rows.P, flag)
	}
}

// NoteUnits warns, and reports that it did, if the rows of x are far from zero
// mean or its columns are in very different units, and no flag mends that.
func (f *Fitter) NoteUnits(x *mat.Dense) bool {
	n, p := x.Dims()
	if n < fewestJudged || p < 2 || f.Centers() && f.Scales() {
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
	if !f.Scales() {
		small, large, ratio = scaleSpread(sample)
	}
	offCenter := !f.Centers() && !f.context.Given("center") && isOffCenter(sample)
	names := f.In.Schema().Features()
	switch apart := ratio > 100 && !f.context.Given("scale"); {
	case offCenter && apart:
		f.context.Notef("the rows are far from zero mean, and %s varies over 100 times as much as %s; use --standardize", names[large], names[small])
	case offCenter:
		f.context.Notef("the rows are far from zero mean, which the method assumes; use --center median, or detrend first")
	case apart:
		f.context.Notef("%s varies over 100 times as much as %s, and shrinkage treats all features alike; use --scale mad", names[large], names[small])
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
