package shrink

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/mathext"
)

// Tyler returns the regularised Tyler estimate of the rows of x: with
// qᵢ = sᵢᵀΣ⁻¹sᵢ, the fixed point of
//
//	A = (1−ρ)(p/n) Σ sᵢsᵢᵀ/qᵢ + ρI,   Σ = A / (tr A/p).
//
// It exists and is unique for 0 < ρ ≤ 1 at any n and p. At ρ = 0 it needs n > p,
// and no subspace of dimension d that holds a fraction d/p or more of the rows;
// otherwise the error is [ErrNoSolution]. Zero rows are left out.
//
// For n ≤ p no p×p matrix is formed until [Covariance.Matrix] asks for one.
//
// With Options.Partial, each step first fills the missing cells with their conditional
// means. A row of k observed cells then has the weight k/p, and the rows' mean
// conditional covariance is added to the sum, as in the EM algorithm.
func Tyler(x mat.Matrix, opts Options) (*Estimate, error) {
	data, opts, err := prepare(x, opts)
	if err != nil {
		return nil, err
	}
	return tyler(data, opts)
}

func tyler(data table, opts Options) (estimate *Estimate, err error) {
	if opts.Rho, err = resolveLedoitWolf(data, opts.Rho); err != nil {
		return nil, err
	}
	if data.hasGaps() {
		return iterateMatrix(data, opts, (*Rounds).Advance)
	}
	if opts.Rho.mayHaveNoSolution(data.Cols) {
		return fitEmbedded(data, opts, maximumLikelihood)
	}
	return iterate(data, opts)
}

// tall reports whether there are so many rows that it is better to iterate on the
// p×p matrix than on the n weights. A row's leverage, about p/n, is then too
// small to slow the iteration down.
func (t table) tall() bool { return t.Rows >= 16*t.Cols }

// iterate finds the fixed point, in the form that suits the shape of the data.
func iterate(data table, opts Options) (*Estimate, error) {
	if !data.tall() {
		return fitEmbedded(data, opts, func(data table, opts Options) (*Estimate, error) {
			rows, err := data.unitRows()
			if err != nil {
				return nil, err
			}
			return iterateWeights(rows, opts)
		})
	}
	return iterateMatrix(data, opts, (*Rounds).advance)
}

// iterateMatrix finds the fixed point with Σ as the state.
func iterateMatrix(data table, opts Options, advance func(*Rounds, *Sum) (*Estimate, error)) (*Estimate, error) {
	rounds := newRounds(data.Cols, opts)
	rounds.field = data.field
	sum := rounds.NewSum()
	for {
		if err := sum.add(data.Matrix, nil); err != nil {
			return nil, err
		}
		if estimate, err := advance(rounds, sum); estimate != nil || err != nil {
			return estimate, err
		}
		sum.restart()
		rounds.tryRough()
	}
}

// unweightedMoments returns the moments of R = (p/n) Σ sᵢsᵢᵀ, as the first iteration finds them.
func (t table) unweightedMoments() (moments, error) {
	if t.tall() || t.hasGaps() {
		opts := Options{Center: t.center, Scale: t.scale, Partial: t.partial, Complex: t.field == complexRows}
		sum := newRounds(t.Cols, opts).NewSum()
		if err := sum.add(t.Matrix, nil); err != nil {
			return moments{}, err
		}
		return sum.unweightedMoments()
	}
	rows, err := t.embed().unitRows()
	if err != nil {
		return moments{}, err
	}
	return newScatter(rows, rows.wide()).weigh(ones(rows.count())), nil
}

// An Estimate is a fitted [Covariance], with the statistics of its fit.
type Estimate struct {
	*Covariance
	// Rho is the shrinkage: ρ for Tyler and Oracle, the α of the linear part for
	// Nonlinear, and else the weight of the identity.
	Rho float64
	// Rows counts the rows given, and ZeroRows those of them that were zero.
	Rows, ZeroRows int
	// Iterations counts the steps taken. It is 0 for the estimators that do not iterate.
	Iterations int
	// Condition estimates the condition number of XᵀX, after scaling the columns
	// of X to equal length. It is set only by fits in memory without shrinkage,
	// and is 0 otherwise.
	Condition float64

	heldOut *[]float64 // It is a pointer so that estimates can be compared with ==.

	// A training row with score t has the leverage h = leverage + leveragePerScore·t.
	leverage, leveragePerScore float64
	meanWeight                 float64 // of Tyler's weights 1/qᵢ
	complex                    bool
	variance                   float64 // what Variance returns, for the estimators that have no such weights
}

// HeldOut returns each row's score under the eigenvectors that were found without it, or NaN for a
// row with no observed cell. It is nil but for [Nonlinear], where it takes the place of LeftOut.
func (e *Estimate) HeldOut() []float64 {
	if e.heldOut == nil {
		return nil
	}
	return *e.heldOut
}

// LeftOut returns what a training row with this score would score with its own
// term left out of Σ: score/(1−h), where h is the row's leverage. For Tyler's
// estimator h = (1−ρ)p/(nc) with c = tr A/p, the same for every row.
func (e *Estimate) LeftOut(score float64) float64 {
	const epsilon = 0x1p-52
	return saturate(score / max(epsilon, 1-e.leverage-e.leveragePerScore*score))
}

// Variance returns the factor that takes Matrix from a shape to a covariance in
// the data's units. For the estimators built on the sample covariance S it is
// tr S/p. For the others it is robust, and consistent for Gaussian rows: the
// median score of the training rows, over the median of χ² on p degrees of
// freedom, times the mean of 1/qᵢ. That last factor is 1 at ρ = 0, and otherwise
// undoes the effect of shrinkage and leverage on the scores. [Nonlinear] uses the
// median of HeldOut instead, and no such factor.
func (e *Estimate) Variance(medianScore float64) float64 {
	variance := e.variance
	if e.meanWeight != 0 {
		variance = medianScore / chiSquareMedian(e.p) * e.meanWeight
	}
	if e.complex { // The variance of a complex feature is the sum of those of its parts.
		return 2 * variance
	}
	return variance
}

func chiSquareMedian(p int) float64 { return 2 * mathext.GammaIncRegInv(float64(p)/2, 0.5) }

// Oracle returns the paper's clairvoyant estimate: one step of [Tyler]'s map
// from the true covariance, at the ρ of [OracleRho]. It fails unless truth is
// p×p and positive definite.
func Oracle(x mat.Matrix, truth mat.Symmetric, opts Options) (*Estimate, error) {
	opts.Rho = OracleRho(truth)
	data, opts, err := prepare(x, opts)
	if err != nil {
		return nil, err
	}
	known := NewCovariance(inUnits(truth, opts.Scale))
	return fitEmbedded(data, opts, func(data table, opts Options) (*Estimate, error) { return oracle(data, known, opts) })
}

func oracle(data table, known *Covariance, opts Options) (*Estimate, error) {
	rows, err := data.unitRows()
	if err != nil {
		return nil, err
	}
	w := make([]float64, rows.count())
	if err := known.quadratic(w, rows.load); err != nil {
		return nil, fmt.Errorf("the true covariance: %w", err)
	}
	for i, q := range w {
		w[i] = float64(data.Cols) / (q * known.matrix.Trace())
	}
	scatter := newScatter(rows, rows.wide())
	shrunk := opts.Rho.shrinkage(scatter.weigh(w))
	return shrunk.estimate(scatter.covariance(shrunk.alpha), data.Rows, 0), nil
}

func ones(n int) []float64 { return slices.Repeat([]float64{1}, n) }
