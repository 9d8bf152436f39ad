package detect

import (
	"cmp"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/pkg/shrink"
)

// An Estimator names a way to estimate the covariance.
type Estimator string

// The estimators. The oracles need Recipe.Truth.
const (
	Tyler          Estimator = "tyler"
	ML             Estimator = "ml" // Tyler's, without shrinkage
	LedoitWolf     Estimator = "lw"
	OAS            Estimator = "oas"
	Sample         Estimator = "sample"
	Oracle         Estimator = "oracle"
	GaussianOracle Estimator = "gaussian-oracle"
)

// A Recipe says how to fit.
type Recipe struct {
	Estimator Estimator
	Centering shrink.Centering
	Scaling   shrink.Scaling
	Trim      float64 // the share of rows that a first fit picks out and a second leaves out
	Truth     mat.Symmetric
	shrink.Options
}

// Standardize returns the recipe's options, with the centre and scale of x.
func (r Recipe) Standardize(x mat.Matrix) (shrink.Options, error) {
	return shrink.Standardize(x, r.Centering, r.Scaling, r.FitOptions())
}

// FitOptions returns the options with the ρ that the estimator implies.
func (r Recipe) FitOptions() shrink.Options {
	if r.Estimator == ML {
		r.Rho = shrink.FixedRho(0)
	}
	return r.Options
}

// Centers reports whether the recipe finds a centre.
func (r Recipe) Centers() bool { return r.Centering != "" && r.Centering != shrink.CenterNone }

// Scales reports whether the recipe finds a scale.
func (r Recipe) Scales() bool { return r.Scaling != "" && r.Scaling != shrink.ScaleNone }

func (r Recipe) estimate(x mat.Matrix) (*Fit, error) {
	opts, err := r.Standardize(x)
	if err != nil {
		return nil, err
	}
	fit := &Fit{Estimator: r.Estimator, Options: opts}
	switch r.Estimator {
	case LedoitWolf:
		fit.Estimate, err = shrink.LedoitWolf(x, opts)
	case OAS:
		fit.Estimate, err = shrink.OAS(x, opts)
	case Sample:
		fit.Estimate, err = shrink.Sample(x, opts)
	case Oracle:
		fit.Estimate, err = shrink.Oracle(x, r.Truth, opts)
	case GaussianOracle:
		fit.Estimate, err = shrink.GaussianOracle(x, r.Truth, opts)
	default:
		fit.Estimate, err = shrink.Tyler(x, opts)
	}
	return fit, err
}

// A Fit is an estimate with what is known of its training rows.
type Fit struct {
	*shrink.Estimate
	Estimator Estimator
	Options   shrink.Options

	training *mat.Dense // nil after a fit in passes,
	seen     *Histogram // which leaves the scores of its last pass instead
	trimmed  []bool     // by training row; nil if none was
	// recentered is set where leaving a row out moves the centre along it.
	recentered func() []float64
}

// Fit fits the rows of x, and keeps them.
func (r Recipe) Fit(x *mat.Dense) (*Fit, error) {
	fit, err := r.estimate(x)
	if err != nil {
		return nil, err
	}
	n, p := x.Dims()
	if drop := min(n-1, int(math.Round(r.Trim*float64(n)))); drop > 0 {
		scores, err := fit.Scores(x)
		if err != nil {
			return nil, err
		}
		trimmed, kept := make([]bool, n), make([]float64, 0, (n-drop)*p)
		for _, i := range largest(scores, drop) {
			trimmed[i] = true
		}
		for i := range n {
			if !trimmed[i] {
				kept = append(kept, x.RawRowView(i)...)
			}
		}
		if fit, err = r.estimate(mat.NewDense(n-drop, p, kept)); err != nil {
			return nil, err
		}
		fit.trimmed = trimmed
	}
	fit.training = x
	if weight := centerWeight(r.Centering); weight != nil {
		fit.recentered = sync.OnceValue(func() []float64 { return fit.recenteredRatios(weight) })
	}
	return fit, nil
}

// largest returns the places of the k largest values, largest first; of equal
// ones the earlier comes first.
func largest(values []float64, k int) []int {
	k = min(k, len(values))
	descending := func(a, b int) int { return cmp.Or(cmp.Compare(values[b], values[a]), a-b) }
	// Cutting back to k whenever there are 2k costs O(log k) a value.
	best, cut := make([]int, 0, 2*k), false
	for i := range values {
		if !cut || values[i] > values[best[k-1]] {
			best = append(best, i)
		}
		if len(best) == 2*k {
			slices.SortFunc(best, descending)
			best, cut = best[:k], true
		}
	}
	slices.SortFunc(best, descending)
	return best[:k]
}

// trainingScores returns the distribution of adjust over the training rows.
func (f *Fit) trainingScores(adjust func(i int, score float64) float64) (*Reference, error) {
	if f.training == nil {
		reference := f.seen.reference()
		for i, score := range reference.Scores {
			reference.Scores[i] = adjust(i, score)
		}
		return reference, nil
	}
	scores, err := f.Scores(f.training)
	for i, score := range scores {
		scores[i] = adjust(i, score)
	}
	slices.Sort(scores)
	return &Reference{Scores: scores}, err
}

// Model returns the fit as a detector. Thresholds cost a pass over the
// training rows, so they are there only if asked for.
func (f *Fit) Model(features []string, thresholds bool) (model *Model, err error) {
	model = &Model{Covariance: f.Covariance, Features: features, Estimator: f.Estimator, Rho: f.Rho}
	if thresholds {
		model.Reference, err = f.trainingScores(f.LeftOutScore)
	}
	return model, err
}

// DrawRows returns k of the numbers below n, in ascending order, by Floyd's
// method. The same seed and trial give the same ones in every release.
func DrawRows(n, k int, seed, trial uint64) []int {
	random, drawn := rand.New(rand.NewPCG(seed, trial)), make(map[int]bool, k)
	for top := n - k; top < n; top++ {
		row := random.IntN(top + 1)
		if drawn[row] {
			row = top
		}
		drawn[row] = true
	}
	return slices.Sorted(maps.Keys(drawn))
}
