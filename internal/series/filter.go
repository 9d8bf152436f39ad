package series

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/linalg"
	"github.com/tylerkit/tylerkit/internal/base/parallel"
)

// The default and the largest number of rows that errors and scores are averaged over.
const (
	DefaultSpan = 5
	LargestSpan = 1_000_000
)

// A Filter turns the rows of a series into residuals: the errors of predicting each
// row from the one before, smoothed over time and standardised. Residuals are far
// closer to independent rows of zero mean than the series is.
type Filter struct {
	// Span is the N of the smoothing s ← s + (v − s)/N.
	Span int
	// Mean and SD standardise a row x to z.
	Mean, SD []float64
	// The next z is predicted as z·(diag(Phi) + Regression). Regression has no rows
	// if each feature is predicted from its own past alone.
	Phi        []float64
	Regression linalg.Matrix
	// Center and Scale standardise the smoothed errors.
	Center, Scale []float64
}

const (
	// largestZ keeps a wild cell from overflowing, which would spoil the state for ever.
	largestZ = 1e100
	// largestMemory bounds the residual that is carried over to the next row. The error
	// of the current row always counts in full, so this leaves the onset of an alarm
	// alone, but the alarm ends soon after its cause however large that was.
	largestMemory = 20
)

// A State is what a Filter remembers of one series. The zero value starts a series.
type State struct {
	previous []float64 // the last row, with predictions for its missing cells
	absences []absence // by feature; nil if the last row was full
	residual []float64
	logScore float64
	scored   bool
}

// Scored reports whether the series has had a score.
func (s *State) Scored() bool { return s.scored }

// clamp keeps v within ±limit. It is several times faster than min and max, which must order zeros and NaN.
func clamp(v, limit float64) float64 {
	if v > limit {
		return limit
	} else if v < -limit {
		return -limit
	}
	return v
}

// standardizer returns the function that sets z to the standardised row x.
func (f *Filter) standardizer() func(z, x []float64) {
	inverses := make([]float64, len(f.SD))
	for j, sd := range f.SD {
		inverses[j] = min(1/sd, math.MaxFloat64)
	}
	return func(z, x []float64) {
		z, mean, inverses := z[:len(x)], f.Mean[:len(x)], inverses[:len(x)]
		for j, v := range x {
			z[j] = clamp((v-mean[j])*inverses[j], largestZ)
		}
	}
}

// predictionErrors sets each row of e to the error of predicting that row of x.
// previous is the row before the first. No result depends on how rows are batched.
func (f *Filter) predictionErrors(e, x *mat.Dense, previous []float64) {
	n, p := x.Dims()
	size := min(n, linalg.BlockRows, max(8, 1<<18/p))
	standardize := f.standardizer()
	var scratch parallel.Local[[2]linalg.Matrix]
	parallel.Ranges(n, size, func(worker, lo, hi int) {
		matrices := scratch.Get(worker)
		if matrices[0].Data == nil {
			*matrices = [2]linalg.Matrix{linalg.NewMatrix(size+1, p), linalg.NewMatrix(size, p)}
		}
		z, regressed := matrices[0], matrices[1].Top(hi-lo)
		if lo == 0 {
			standardize(z.Row(0), previous)
		}
		for i := max(0, lo-1); i < hi; i++ {
			standardize(z.Row(i-lo+1), x.RawRowView(i))
		}
		if f.Regression.Rows > 0 {
			linalg.Mul(regressed, z.Top(hi-lo), f.Regression)
		}
		for i := range hi - lo {
			row := e.RawRowView(lo + i)
			before, now, others := z.Row(i)[:len(row)], z.Row(i + 1)[:len(row)], regressed.Row(i)[:len(row)]
			for j, phi := range f.Phi[:len(row)] {
				row[j] = now[j] - phi*before[j] - others[j]
			}
		}
	})
}

// Residuals sets y to the residuals of the next rows of a series, x. The first row
// of a series has none before it, and gets zeros. The smoothed errors thus start from
// their mean: from 0, a sensor that rises steadily would raise an alarm at every start.
// A cell that is missing in x takes its prediction, and is missing in y too.
func (f *Filter) Residuals(s *State, y, x *mat.Dense) {
	n, p := x.Dims()
	first := 0
	if s.previous == nil {
		first = 1
		f.start(s, x.RawRowView(0))
	}
	gaps := s.absences != nil || hasGaps(x)
	if !gaps {
		f.predictionErrors(y, x, s.previous)
		copy(s.previous, x.RawRowView(n-1))
	} else if first < n {
		f.errorsWithGaps(s, y.Slice(first, n, 0, p).(*mat.Dense), x.Slice(first, n, 0, p).(*mat.Dense))
	}
	if first == 1 {
		clear(y.RawRowView(0))
	}
	keep, gains := 1-1/float64(f.Span), make([]float64, p)
	for j, scale := range f.Scale {
		gains[j] = 1 / (float64(f.Span) * scale)
	}
	center, residual := f.Center[:p], s.residual[:p]
	for i := first; i < n; i++ {
		row := y.RawRowView(i)[:p]
		for j, memory := range residual {
			residual[j] = keep*clamp(memory, largestMemory) + (row[j]-center[j])*gains[j]
			row[j] = residual[j]
		}
	}
	if gaps {
		copyGaps(y, x)
	}
}

// SmoothScores replaces the scores of the next residuals by their moving geometric
// mean. The first row of a series scores p, the number of features. A NaN, which
// is the score of a row with no cell, is passed over.
func (f *Filter) SmoothScores(s *State, scores []float64) {
	p := float64(len(f.Mean))
	for i, score := range scores {
		switch {
		case math.IsNaN(score):
		case !s.scored:
			s.scored, s.logScore, scores[i] = true, math.Log(p), p
		default:
			s.logScore += (math.Log(max(score, 1e-6*p)) - s.logScore) / float64(f.Span)
			scores[i] = min(math.Exp(s.logScore), math.MaxFloat64)
		}
	}
}

// Valid reports whether a filter that was read from a file can be used on p features.
func (f *Filter) Valid(p int) bool {
	within := func(values []float64, least, most float64) bool {
		return len(values) == p && !slices.ContainsFunc(values, func(v float64) bool { return !(least <= v && v <= most) })
	}
	valid := f.Span >= 1 && (f.Regression.Rows == 0 || f.Regression.Rows == p) &&
		within(f.Mean, -math.MaxFloat64, math.MaxFloat64) && within(f.SD, math.SmallestNonzeroFloat64, math.MaxFloat64) &&
		within(f.Phi, 0, 1) && within(f.Center, -largestZ, largestZ) && within(f.Scale, smallestScale, largestZ)
	for i := range f.Regression.Rows {
		valid = valid && within(f.Regression.Row(i), -largestZ, largestZ)
	}
	return valid
}
