package shrink

import (
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// withGaps returns a copy of x without this fraction of its cells, at random.
func withGaps(x *mat.Dense, fraction float64) *mat.Dense {
	rng, gaps := rand.New(rand.NewPCG(7, 7)), new(mat.Dense)
	gaps.Apply(func(_, _ int, v float64) float64 {
		if rng.Float64() < fraction {
			return math.NaN()
		}
		return v
	}, x)
	return gaps
}

func TestAFilledRowScoresAsItsObservedCells(t *testing.T) {
	const p = 60
	for _, n := range []int{20, 200} { // The first has low rank.
		x := studentRows(1, n, p, graded(30))
		opts := must(Standardize(x, CenterMedian, ScaleMAD, Options{}))
		estimate := must(Tyler(x, opts))
		for _, fraction := range []float64{0.05, 0.7} {
			gaps := withGaps(studentRows(2, 20, p, graded(30)), fraction)
			filled := mat.DenseCopyOf(gaps)
			observed := must(estimate.Impute(filled))
			for i, got := range must(estimate.Scores(filled)) {
				var present []int
				var offsets []float64
				for j, v := range gaps.RawRowView(i) {
					if !math.IsNaN(v) {
						present, offsets = append(present, j), append(offsets, v-opts.Center[j])
					}
				}
				var part mat.SymDense
				part.SubsetSym(estimate.Matrix(), present)
				want := must(NewCovariance(&part).Scores(rowsOf(len(present), offsets...)))[0]
				checkValues(t, "score and fraction", []float64{got, observed[i]}, []float64{want, float64(len(present)) / p}, 1e-9)
			}
		}
	}
}

func TestGapsCostLittleAccuracyOrShrinkage(t *testing.T) {
	x := studentRows(1, 600, 30, autoregressive(0.7))
	for _, rule := range []Rule{{}, CalibratedRho(), FixedRho(0)} {
		full, partial := must(Tyler(x, Options{Rho: rule})), must(Tyler(withGaps(x, 0.2), Options{Rho: rule, Partial: true}))
		checkMatrix(t, "with gaps", partial.Matrix(), full.Matrix(), 0.12)
		if math.Abs(partial.Rho-full.Rho) > 0.6*full.Rho {
			t.Errorf("rho is %g with gaps, and %g without", partial.Rho, full.Rho)
		}
		if rho := must(Rho(withGaps(x, 0.2), Options{Rho: rule, Partial: true})); rho != partial.Rho {
			t.Errorf("Rho gives %g, and the fit uses %g", rho, partial.Rho)
		}
	}
}

func TestSumsWithGapsMayComeInPieces(t *testing.T) {
	x := withGaps(studentRows(1, 90, 6, autoregressive(0.7)), 0.2)
	x.SetRow(3, floats.ScaleTo(make([]float64, 6), math.NaN(), ones(6)))
	opts := Options{Rho: CalibratedRho(), Partial: true}
	rounds, scores := must(NewRounds(6, opts)), make([]float64, 50)
	var estimate *Estimate
	for estimate == nil {
		first, second := rounds.NewSum(), rounds.NewSum()
		if err := errors.Join(first.Add(x.Slice(0, 50, 0, 6), scores), second.Add(x.Slice(50, 90, 0, 6), nil), first.Merge(second)); err != nil {
			t.Fatal(err)
		}
		estimate = must(rounds.Advance(first))
	}
	checkMatrix(t, "in pieces", estimate.Matrix(), must(Tyler(x, opts)).Matrix(), 1e-7)
	if _, err := rounds.MarshalBinary(); err == nil || estimate.ZeroRows != 1 || !math.IsNaN(scores[3]) {
		t.Errorf("stored: %v; %d zero rows; the empty row scores %g", err, estimate.ZeroRows, scores[3])
	}
}

func TestGapsAreRefusedUnlessTheyCanBeFilled(t *testing.T) {
	nan := math.NaN()
	empty, gaps := rowsOf(2, 1, nan, 2, nan, 3, nan, 0, 0), tableB(1, nan)
	for _, estimate := range []func(mat.Matrix, Options) (*Estimate, error){Tyler, Nonlinear} {
		if _, err := estimate(empty, Options{Partial: true}); err == nil || !strings.Contains(err.Error(), "feature 2") {
			t.Errorf("an empty column gave %v", err)
		}
		if _, err := estimate(gaps, Options{}); !errors.Is(err, ErrNotFinite) {
			t.Errorf("without Partial: %v", err)
		}
	}
	if _, err := LedoitWolf(gaps, Options{Partial: true}); !errors.Is(err, ErrNotFinite) {
		t.Errorf("LedoitWolf: %v", err)
	}
}

func TestCentresScalesAndLengthsSkipGaps(t *testing.T) {
	nan := math.NaN()
	x := rowsOf(2, 1, nan, 3, 10, nan, 30, 8, nan)
	opts := must(Standardize(x, CenterMean, ScaleRMS, Options{Partial: true}))
	checkValues(t, "centre and scale", append(opts.Center, opts.Scale...), []float64{4, 20, math.Sqrt(26.0 / 3), 10}, 1e-12)
	must(Normalize(x, opts))
	if x.At(0, 0) != -1 || !math.IsNaN(x.At(0, 1)) || x.At(2, 1) != 1 {
		t.Errorf("normalised: %v", mat.Formatted(x))
	}
}

func TestAnEmptyRowIsOnlyLeftOut(t *testing.T) {
	x, nan := studentRows(1, 12, 30, equicorrelated(0.5)), math.NaN()
	var holiday mat.Dense
	holiday.Stack(rowsOf(30, floats.ScaleTo(make([]float64, 30), nan, ones(30))...), x)
	opts := must(Standardize(x, CenterMean, ScaleRMS, Options{Partial: true}))
	got, want := must(Nonlinear(&holiday, opts)), must(Nonlinear(x, opts))
	checkMatrix(t, "with an empty row", got.Matrix(), want.Matrix(), 1e-12)
	if checkValues(t, "held out", got.HeldOut()[1:], want.HeldOut(), 1e-10); !math.IsNaN(got.HeldOut()[0]) || !got.lowRank() {
		t.Errorf("the empty row scores %g, or a p×p matrix was formed", got.HeldOut()[0])
	}
}
