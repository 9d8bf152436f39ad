package series

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// hasGaps reports whether a cell of x is missing.
func hasGaps(x *mat.Dense) bool {
	for i := range x.RawMatrix().Rows {
		if hasGap(x.RawRowView(i)) {
			return true
		}
	}
	return false
}

// hasGap reports whether a cell of a row is missing. The vectorised sum clears a full row quickly.
func hasGap(row []float64) bool { return math.IsNaN(floats.Sum(row)) && floats.HasNaN(row) }

// An absence is what a series remembers of a feature's latest run of missing cells.
//
// The error of the value that ends the run has built up over all of it. Taken as one
// row's error, it would raise an alarm whenever a drifting sensor came back. So it is
// shared out over the run as least squares would, and each share is smoothed from its row on.
type absence struct {
	// After k missing cells these are the sums, for i from 1 to k, of φ^2i and of
	// (φ·keep)^i, where keep is what smoothing keeps of a row.
	variance, smoothed float64
	// unseen says that the feature has had no value yet, so nothing predicts its first.
	unseen bool
}

func (a *absence) extend(phi, keep float64) {
	a.variance, a.smoothed = phi*phi*(1+a.variance), phi*keep*(1+a.smoothed)
}

// end returns the weight of the error that ends the run.
func (a *absence) end() (weight float64) {
	if !a.unseen {
		weight = (1 + a.smoothed) / (1 + a.variance)
	}
	*a = absence{}
	return weight
}

// predictGaps returns x with each missing cell replaced by its prediction, which includes
// the mean error. previous is the full row before the first.
func (f *Filter) predictGaps(x *mat.Dense, previous []float64) *mat.Dense {
	filled, z, standardize := mat.DenseCopyOf(x), make([]float64, len(previous)), f.standardizer()
	for i := range x.RawMatrix().Rows {
		row := filled.RawRowView(i)
		if hasGap(row) {
			standardize(z, previous)
		}
		for j, v := range row {
			if !math.IsNaN(v) {
				continue
			}
			predicted := f.Center[j] + f.Phi[j]*z[j]
			for k := range f.Regression.Rows {
				predicted += z[k] * *f.Regression.At(k, j)
			}
			row[j] = f.Mean[j] + f.SD[j]*predicted
		}
		previous = row
	}
	return filled
}

// errorsWithGaps is predictionErrors for rows with missing cells, or that follow some.
// A missing cell gets the mean error, which adds nothing to its residual.
func (f *Filter) errorsWithGaps(s *State, e, x *mat.Dense) {
	n, p := x.Dims()
	filled, keep := f.predictGaps(x, s.previous), 1-1/float64(f.Span)
	f.predictionErrors(e, filled, s.previous)
	copy(s.previous, filled.RawRowView(n-1))
	if s.absences == nil {
		s.absences = make([]absence, p)
	}
	for i := range n {
		row := e.RawRowView(i)
		for j, v := range x.RawRowView(i) {
			if a := &s.absences[j]; math.IsNaN(v) {
				row[j] = f.Center[j]
				a.extend(f.Phi[j], keep)
			} else if *a != (absence{}) {
				row[j] = f.Center[j] + a.end()*(row[j]-f.Center[j])
			}
		}
	}
	if !hasGap(x.RawRowView(n - 1)) {
		s.absences = nil
	}
}

// start begins a series at its first row. A missing cell there takes the feature's mean.
func (f *Filter) start(s *State, row []float64) {
	s.previous, s.residual = slices.Clone(row), make([]float64, len(row))
	if !hasGap(row) {
		return
	}
	s.absences = make([]absence, len(row))
	for j, v := range row {
		if math.IsNaN(v) {
			s.previous[j], s.absences[j].unseen = f.Mean[j], true
		}
	}
}

// copyGaps makes the cells of y missing that are missing in x.
func copyGaps(y, x *mat.Dense) {
	for i := range x.RawMatrix().Rows {
		for j, v := range x.RawRowView(i) {
			if math.IsNaN(v) {
				y.Set(i, j, v)
			}
		}
	}
}
