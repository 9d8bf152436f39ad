package shrink

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/linalg"
	"github.com/tylerkit/tylerkit/internal/base/order"
	"github.com/tylerkit/tylerkit/internal/base/parallel"
)

const (
	mostFolds = 5
	// roundsWithGaps is how often missing cells are filled again. More rounds overfit.
	roundsWithGaps = 5
	// smallestEigenvalue keeps the estimate invertible.
	smallestEigenvalue = 1e-10
)

// ErrTooFewRows means that [Nonlinear] has too few rows to hold some out.
var ErrTooFewRows = errors.New("nonlinear shrinkage needs at least 3 rows that are not zero")

// Nonlinear returns an estimate that shrinks each eigenvalue by its own amount. It
// is more accurate than [Tyler] when a few factors drive the features.
//
// The rows are weighted as by Tyler's estimator under [CalibratedRho], and by
// Options.HalfLife. Their scatter is U·diag(λ)·Uᵀ. Five-fold cross-validation
// finds vⱼ, the variance that held-out rows show along the j-th eigenvector, made
// non-decreasing in j. With that rule's α, the estimate is U·diag(d)·Uᵀ, where
//
//	dⱼ = α²((1−α)λⱼ + α) + (1−α²)vⱼ,   scaled to trace p.
//
// Row i is in fold i mod 5, so the order of the rows matters slightly. Options.Center
// is taken to have been fitted to these rows, and is found again for each fold.
// Options.Rho is not used. For n < p without missing cells, no p×p matrix is formed
// until [Covariance.Matrix] asks for one.
func Nonlinear(x mat.Matrix, opts Options) (*Estimate, error) {
	opts.Rho = CalibratedRho()
	data, opts, err := prepare(x, opts)
	if err != nil {
		return nil, err
	}
	centered := data.center != nil
	return fitEmbedded(data, opts, func(rows table, opts Options) (*Estimate, error) {
		if !rows.hasGaps() {
			return nonlinear(rows, opts, centered)
		}
		full, observed := rows.withoutEmptyRows()
		if observed == nil {
			return nonlinearWithGaps(rows, opts, centered)
		}
		opts.Center, opts.Scale = nil, nil
		estimate, err := nonlinear(full, opts, centered)
		if err != nil {
			return nil, err
		}
		estimate.standardizer = rows.clone()
		heldOut := estimate.HeldOut()
		for i, fraction := range observed {
			heldOut[i] = scaleToFullRow(heldOut[i], fraction)
		}
		return estimate, nil
	})
}

func nonlinear(data table, opts Options, centered bool) (*Estimate, error) {
	rows, err := data.unitRows()
	if err != nil {
		return nil, err
	}
	priors, err := priorWeights(rows, opts.HalfLife)
	if err != nil {
		return nil, err
	}
	linear, err := iterate(data, opts)
	if err != nil {
		return nil, err
	}
	s := &weightedRows{unitRows: rows, centered: centered}
	if err := s.weigh(linear.Covariance, priors); err != nil {
		return nil, err
	}
	return s.shrinkEigenvalues(data.standardizer, linear.Iterations), nil
}

func nonlinearWithGaps(data table, opts Options, centered bool) (*Estimate, error) {
	estimate, counts := &Estimate{Covariance: identityCovariance(data.Cols)}, linalg.NewMatrix(data.Cols, data.Cols)
	z, err := estimate.fill(data, nil, counts)
	if err != nil {
		return nil, err
	}
	rows, err := table{Matrix: z.Matrix, field: data.field}.unitRows()
	if err != nil {
		return nil, err
	}
	priors, err := priorWeights(rows, opts.HalfLife)
	if err == nil {
		err = checkObserved(counts, rows.count())
	}
	for round := 1; err == nil && round <= roundsWithGaps; round++ {
		s := &weightedRows{centered: centered, conditional: linalg.NewMatrix(data.Cols, data.Cols)}
		if z, err = estimate.fill(data, priors, s.conditional); err != nil {
			return nil, err
		}
		if s.unitRows, err = (table{Matrix: z.Matrix, field: data.field}).unitRows(); err != nil {
			return nil, err
		}
		s.observed = z.observed
		s.conditional.Mirror()
		if err = s.weigh(estimate.Covariance, priors); err == nil {
			estimate = s.shrinkEigenvalues(data.standardizer, round)
		}
		if opts.Progress != nil {
			opts.Progress(round)
		}
	}
	if err != nil {
		return nil, err
	}
	return estimate, nil
}

// priorWeights returns a weight for each row of the table. They sum to 1, and zero
// rows have none, though they count toward the age of the others.
func priorWeights(rows *unitRows, halfLife float64) ([]float64, error) {
	each := rows.field.rowsEach()
	if rows.count() < 3*each {
		return nil, ErrTooFewRows
	}
	priors, newest := make([]float64, rows.Rows), rows.index[rows.count()-1]
	for _, i := range rows.index {
		if priors[i] = 1; halfLife > 0 {
			priors[i] = math.Exp2(float64(i/each-newest/each) / halfLife)
		}
	}
	floats.Scale(1/order.Sum(priors), priors)
	return priors, nil
}

// weightedRows describe M = Σ wᵢsᵢsᵢᵀ + C, which has trace p. The sᵢ are the filled rows at unit length.
type weightedRows struct {
	*unitRows
	w        []float64
	centered bool
	// conditional is C, and observed has the fraction of each row of the table that was
	// there. Both are empty if no cell is missing.
	conditional linalg.Matrix
	observed    []float64

	alpha float64
	gram  linalg.Matrix // the products sᵢᵀsⱼ, if some decomposition has fewer rows than features
}

func (s *weightedRows) observedOf(row int) float64 {
	if s.observed == nil {
		return 1
	}
	return s.observed[row]
}

// weigh sets Tyler's weights under sigma, and the calibrated rule's α.
func (s *weightedRows) weigh(sigma *Covariance, priors []float64) error {
	n := s.count()
	s.w = make([]float64, n)
	if err := sigma.quadratic(s.w, s.load); err != nil {
		return err
	}
	for i, row := range s.index {
		s.w[i] = priors[row] * s.observedOf(row) / s.w[i]
	}
	floats.Scale((float64(s.Cols)-s.conditional.Trace())/order.Sum(s.w), s.w)

	each := s.field.rowsEach()
	largestFold := (n/each + s.folds() - 1) / s.folds() * each
	scatter := newScatter(s.unitRows, s.usesGram(n-largestFold))
	m := scatter.weigh(s.w)
	m.n = 1 / squaredLength(priors)
	s.alpha = CalibratedRho().identityWeight(m)
	if form, ok := scatter.(*gramScatter); ok {
		s.gram = form.gram
		s.gram.Mirror()
	}
	return nil
}

func (s *weightedRows) folds() int { return min(mostFolds, s.count()/s.field.rowsEach()) }

// usesGram reports whether the scatter of this many rows is decomposed through their Gram matrix.
func (s *weightedRows) usesGram(rows int) bool { return rows < s.Cols && s.conditional.Data == nil }

// shrinkEigenvalues returns the estimate, for rows that were mapped by units.
func (s *weightedRows) shrinkEigenvalues(units standardizer, iterations int) *Estimate {
	folds := make([]*fold, 1+s.folds())
	parallel.For(len(folds), func(_, k int) { folds[k] = newFold(s, noFold+k, len(folds)-1) })
	all, folds := folds[0], folds[1:]

	d := make([]float64, s.Cols)
	for _, f := range folds {
		floats.Add(d, f.variances)
	}
	makeNonDecreasing(d)
	all.pool(d, 0)
	for j, v := range d {
		a := s.alpha
		d[j] = max(smallestEigenvalue, a*a*((1-a)*all.values[j]+a)+(1-a*a)*v)
	}
	floats.Scale(float64(s.Cols)/order.Sum(d), d)

	heldOut := make([]float64, s.Rows)
	e := &Estimate{
		Covariance: all.covariance(d), Rho: s.alpha, Rows: s.Rows, ZeroRows: s.Rows - s.count(),
		Iterations: iterations, heldOut: &heldOut,
	}
	e.standardizer = units.clone()
	for _, f := range folds {
		f.score(heldOut, d)
	}
	for row, length := range heldOut {
		heldOut[row] = scaleToFullRow(length, s.observedOf(row))
	}
	if scores := slices.DeleteFunc(slices.Clone(heldOut), func(q float64) bool { return !(q > 0) }); len(scores) > 0 {
		e.variance = order.Median(scores) / chiSquareMedian(s.Cols)
	}
	return e
}

// makeNonDecreasing replaces v by the nearest non-decreasing sequence, in least
// squares, by pooling adjacent violators.
func makeNonDecreasing(v []float64) {
	type block struct {
		sum   float64
		count int
	}
	var blocks []block
	for _, value := range v {
		next := block{value, 1}
		for len(blocks) > 0 {
			last := blocks[len(blocks)-1]
			if last.sum/float64(last.count) <= next.sum/float64(next.count) {
				break
			}
			next, blocks = block{last.sum + next.sum, last.count + next.count}, blocks[:len(blocks)-1]
		}
		blocks = append(blocks, next)
	}
	for _, b := range blocks {
		for range b.count {
			v[0], v = b.sum/float64(b.count), v[1:]
		}
	}
}
