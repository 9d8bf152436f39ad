package fit

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/shrink"
)

// An Estimator is a way to estimate the covariance, and what it can do. The
// commands' choices, help and refusals all come from these fields.
type Estimator struct {
	Name string
	// InScore and InCovar say which commands offer it.
	InScore, InCovar bool
	// TakesRho means that --rho chooses its shrinkage. Unshrunk means that ρ is 0.
	TakesRho, Unshrunk bool
	// NeedsTruth means that it is an oracle, which knows the true covariance.
	NeedsTruth bool
	// NeedsNu means that it fits the rows divided by their column _nu, the random
	// factor by which simulate gave each row its heavy tail.
	NeedsNu bool
	// Directional means that it sees only the direction of each row. The scale of
	// its covariance then comes from the median score.
	Directional bool
	// InPasses means that it can fit shards, and rows that are not all in memory. Such
	// fits run Tyler's iteration (shrink.Rounds) instead of estimate, so set it only
	// for a form of Tyler's estimator.
	InPasses bool
	// TakesGaps means that it can use rows with missing cells, and TakesHalfLife that
	// it can count old rows less.
	TakesGaps, TakesHalfLife bool
	// CrossValidates means that it makes a fit for each of several folds.
	CrossValidates bool

	estimate estimateFunc
}

// CheckColumns returns an error if a table lacks a column that the estimator needs.
func (e Estimator) CheckColumns(schema matio.Schema) error {
	if e.NeedsNu && schema.FindCarried("_nu") < 0 {
		return fmt.Errorf("%s needs the column _nu; draw the rows with simulate --nu", e.Name)
	}
	return nil
}

type estimateFunc func(x mat.Matrix, spec Spec, opts shrink.Options) (*shrink.Estimate, error)

var estimators = []Estimator{
	{
		Name: "tyler", InScore: true, TakesRho: true, Directional: true, InPasses: true, TakesGaps: true,
		estimate: fromRows(shrink.Tyler),
	},
	{
		Name: "nonlinear", InScore: true, Directional: true, TakesGaps: true, TakesHalfLife: true, CrossValidates: true,
		estimate: fromRows(shrink.Nonlinear),
	},
	{
		Name: "ml", InScore: true, Unshrunk: true, Directional: true, InPasses: true, TakesGaps: true,
		estimate: fromRows(shrink.Tyler),
	},
	{Name: "lw", InScore: true, InCovar: true, estimate: fromRows(shrink.LedoitWolf)},
	{Name: "oas", InScore: true, InCovar: true, estimate: fromRows(shrink.OAS)},
	{Name: "sample", InScore: true, InCovar: true, estimate: fromRows(shrink.Sample)},
	{Name: "oracle", InCovar: true, NeedsTruth: true, Directional: true, estimate: fromTruth(shrink.Oracle)},
	{Name: "gaussian-oracle", InCovar: true, NeedsTruth: true, estimate: fromTruth(shrink.GaussianOracle)},
	{Name: "clairvoyant-lw", InCovar: true, NeedsNu: true, estimate: fromRows(shrink.LedoitWolf)},
}

func fromRows(estimate func(mat.Matrix, shrink.Options) (*shrink.Estimate, error)) estimateFunc {
	return func(x mat.Matrix, _ Spec, opts shrink.Options) (*shrink.Estimate, error) { return estimate(x, opts) }
}

func fromTruth(estimate func(mat.Matrix, mat.Symmetric, shrink.Options) (*shrink.Estimate, error)) estimateFunc {
	return func(x mat.Matrix, spec Spec, opts shrink.Options) (*shrink.Estimate, error) {
		return estimate(x, spec.Truth, opts)
	}
}

// EstimatorNames lists the estimators for which wanted holds.
func EstimatorNames(wanted func(Estimator) bool) (names []string) {
	for _, e := range estimators {
		if wanted(e) {
			names = append(names, e.Name)
		}
	}
	return names
}

// EstimatorNamed returns the estimator with one of the EstimatorNames.
func EstimatorNamed(name string) Estimator {
	return estimators[slices.IndexFunc(estimators, func(e Estimator) bool { return e.Name == name })]
}
