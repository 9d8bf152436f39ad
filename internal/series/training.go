package series

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/hugepage"
	"github.com/tylerkit/tylerkit/internal/base/ram"
	"github.com/tylerkit/tylerkit/internal/base/roundoff"
)

const (
	// MinRows is the fewest usable rows that a filter can be fitted on.
	MinRows = 100
	// Blocks is the number of consecutive stretches that are held out in turn.
	Blocks = 5
	// marginSpans says how many smoothing spans of rows on each side of an anomaly are
	// not used. Labels are often late or early, and the plant takes time to recover.
	marginSpans = 4
	// smallestScale keeps rounding noise from being blown up in a feature that is predicted exactly.
	smallestScale = 1e-6
)

// A Training is a series that filters are fitted on.
type Training struct {
	// Usable lists the rows that take part: all but the anomalies, their margins and rows with no cell.
	Usable []int

	x         *mat.Dense
	withGaps  *mat.Dense // the rows as they came, if x has had missing cells filled
	anomalous []bool
	span      int
	ridge     float64
	residuals *mat.Dense // scratch, the size of x
}

// NewTraining prepares the rows of x. anomalous marks the rows to leave out, and may be nil.
// A NaN is a missing cell.
func NewTraining(x *mat.Dense, anomalous []bool, span int) (*Training, error) {
	n, p := x.Dims()
	t := &Training{Usable: usableRows(n, anomalous, marginSpans*min(span, n)), x: x, anomalous: anomalous, span: span}
	normal, copies := len(t.Usable), 1.0
	if hasGaps(x) {
		t.withGaps, copies = x, 2
		t.Usable = slices.DeleteFunc(t.Usable, func(i int) bool { return isEmpty(x.RawRowView(i)) })
	}
	ends := pairEnds(t.Usable)
	switch enough := len(t.Usable) >= MinRows && 2*len(ends) >= len(t.Usable); {
	case !enough && len(t.Usable) < normal:
		return nil, fmt.Errorf("--series needs %d usable rows, in stretches, and only %d of the %d have a value; "+
			"train on more rows, or leave the empty ones out first", MinRows, len(t.Usable), normal)
	case !enough && len(t.Usable) < n:
		return nil, fmt.Errorf("--series needs %d usable rows, in stretches, and %d of the %d are left "+
			"without the anomalies and the %d rows on each side; train on more rows, or give a smaller --smooth",
			MinRows, len(t.Usable), n, marginSpans*span)
	case !enough && p >= MinRows:
		return nil, fmt.Errorf("--series needs %d rows to train on, and got %d rows of %d features; "+
			"give more rows, or add --transpose if each sensor is a row", MinRows, n, p)
	case !enough:
		return nil, fmt.Errorf("--series needs %d rows to train on, and got %d; give more rows, or drop --series",
			MinRows, n)
	}
	regressed := float64(min(p, mostRegressed))
	if err := ram.Need(8*(copies*float64(n)*float64(p)+32*regressed*regressed),
		fmt.Sprintf("a series of %d rows by %d features", n, p),
		"train on fewer rows with --train-rows, or on fewer features with --fields"); err != nil {
		return nil, err
	}
	if t.withGaps != nil {
		t.x = t.holdLastValues()
	}
	f, _ := t.standardized(t.Usable)
	t.ridge, t.residuals = f.bestRidge(t.x, ends), mat.NewDense(n, p, hugepage.Floats(n*p))
	return t, nil
}

// usableRows lists the rows that are more than margin rows from any anomaly.
func usableRows(n int, anomalous []bool, margin int) []int {
	usable, from := make([]int, 0, n), 0
	for i := range n {
		if anomalous != nil && anomalous[i] {
			kept, _ := slices.BinarySearch(usable, i-margin)
			usable, from = usable[:kept], i+margin+1
		} else if i >= from {
			usable = append(usable, i)
		}
	}
	return usable
}

// pairEnds returns those of the rows whose previous row is among them too.
func pairEnds(rows []int) []int {
	ends := make([]int, 0, len(rows))
	for k := 1; k < len(rows); k++ {
		if rows[k] == rows[k-1]+1 {
			ends = append(ends, rows[k])
		}
	}
	return ends
}

// standardized starts a filter with the mean and the standard deviation of these
// rows, and lists the features that are constant in them.
func (t *Training) standardized(rows []int) (f *Filter, constant []int) {
	mean, sd, largest := moments(t.x, rows)
	for j := range sd {
		varies := func(i int) bool { return !roundoff.Same(t.x.At(i, j), t.x.At(rows[0], j)) }
		if isConstant(sd[j], largest[j]) || !slices.ContainsFunc(rows, varies) {
			mean[j], sd[j], constant = t.x.At(rows[0], j), 1, append(constant, j)
		}
	}
	return &Filter{Span: t.span, Mean: mean, SD: sd}, constant
}

// isConstant reports whether a standard deviation is only the rounding of values of this size.
func isConstant(sd, largest float64) bool { return sd <= 1e-12*largest }

// Block returns the rows of the k-th stretch to hold out. The stretches cover all
// rows, and each has an equal number of the usable ones.
func (t *Training) Block(k int) (lo, hi int) {
	hi, _ = t.x.Dims()
	if k > 0 {
		lo = t.Usable[k*len(t.Usable)/Blocks]
	}
	if k+1 < Blocks {
		hi = t.Usable[(k+1)*len(t.Usable)/Blocks]
	}
	return lo, hi
}

func (t *Training) usableWithout(lo, hi int) []int {
	return slices.DeleteFunc(slices.Clone(t.Usable), func(i int) bool { return lo <= i && i < hi })
}

// Fit fits a filter without rows lo to hi, which may be none. It also returns the
// residuals of the rows that it used, which are valid until the next call.
func (t *Training) Fit(lo, hi int) (*Filter, *mat.Dense, error) {
	rows := t.usableWithout(lo, hi)
	ends := pairEnds(rows)
	f, constant := t.standardized(rows)
	if len(constant) == len(f.Mean) {
		return nil, nil, errors.New("every feature is constant in the training rows, so --series has nothing to learn; " +
			"train on rows in which the sensors move")
	}
	sums := f.sumPairs(t.x, ends, t.ridge != noRegression)
	sums.held = t.countGaps(ends)
	f.Phi, f.Regression = sums.predictor(t.ridge)

	e, p := t.residuals, len(f.Mean)
	f.predictionErrors(e, t.x, t.x.RawRowView(0))
	if t.withGaps != nil {
		t.borrowErrors(e, ends)
	}
	smoothed, gain := make([]float64, p), 1/float64(t.span)
	for i := 1; i <= ends[len(ends)-1]; i++ {
		floats.Scale(1-gain, smoothed)
		// A huge anomaly would otherwise outlast its margin in the smoothed errors.
		if t.anomalous == nil || !t.anomalous[i] && !t.anomalous[i-1] {
			floats.AddScaled(smoothed, gain, e.RawRowView(i))
		}
		e.SetRow(i, smoothed)
	}
	f.Center, f.Scale, _ = moments(e, ends)
	for j := range f.Scale {
		f.Scale[j] = max(f.Scale[j], smallestScale)
	}
	for _, j := range constant {
		f.Scale[j] = 1
	}
	if !f.Valid(p) {
		return nil, nil, errors.New("the values overflow when they are standardised; " +
			"rescale them, or mark the extreme ones missing with --na-values")
	}
	for k, end := range ends { // Row k is before row end, so nothing that is still needed is overwritten.
		floats.Div(floats.SubTo(e.RawRowView(k), e.RawRowView(end), f.Center), f.Scale)
	}
	return f, e.Slice(0, len(ends), 0, p).(*mat.Dense), nil
}
