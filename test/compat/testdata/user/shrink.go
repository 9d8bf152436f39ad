package main

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/pkg/shrink"
)

func heavyRows(n, p int) *mat.Dense {
	random, x := rand.New(rand.NewPCG(1, 2)), mat.NewDense(n, p, nil)
	for i := range n {
		size, previous := math.Exp(random.NormFloat64()), 0.0
		for j := range p {
			previous = 0.6*previous + random.NormFloat64()
			x.Set(i, j, size*previous)
		}
	}
	return x
}

func recordEstimate(name string, e *shrink.Estimate, x mat.Matrix) {
	record(name+".fields", e.Rho, e.Rows, e.ZeroRows, e.Iterations > 0, e.LeftOut(1), e.Variance(3), must(e.LogDet()))
	recordMatrix(name+".matrix", e.Matrix())
	recordMatrix(name+".inverse", must(e.Inverse()))
	recordMatrix(name+".terms", must(e.Terms(x)))
	recordColumn(name+".scores", must(e.Scores(x)))
	recordColumn(name+".rebuilt", must(must(shrink.FromParts(must(e.Parts()))).Scores(x)))
}

func useShrink() {
	const p = 6
	truth := mat.NewSymDense(p, nil)
	for i := range p {
		for j := range i + 1 {
			truth.SetSym(i, j, math.Pow(0.6, float64(i-j)))
		}
	}
	rules := map[string]shrink.Rule{
		"paper": {}, "fixed": shrink.FixedRho(0.6), "calibrated": shrink.CalibratedRho(),
		"lw": shrink.LedoitWolfRho(), "oracle": shrink.OracleRho(truth),
	}
	tall, wide, defaults := heavyRows(40, p), heavyRows(4, p), shrink.Options{}
	for shape, x := range map[string]*mat.Dense{"tall": tall, "wide": wide} {
		for name, rule := range rules {
			record(shape+"_"+name+".rho", must(shrink.Rho(x, shrink.Options{Rho: rule})))
			recordEstimate(shape+"_"+name, must(shrink.Tyler(x, shrink.Options{Rho: rule})), x)
		}
		recordEstimate(shape+"_ledoit_wolf", must(shrink.LedoitWolf(x, defaults)), x)
		recordEstimate(shape+"_oas", must(shrink.OAS(x, defaults)), x)
		recordEstimate(shape+"_true_oracle", must(shrink.Oracle(x, truth, defaults)), x)
		recordEstimate(shape+"_gaussian_oracle", must(shrink.GaussianOracle(x, truth, defaults)), x)
	}
	recordEstimate("sample", must(shrink.Sample(tall, defaults)), tall)
	recordColumn("given", must(shrink.NewCovariance(truth).Scores(tall)))

	progressed := false
	unshrunk := shrink.Options{Rho: shrink.FixedRho(0), Tol: 1e-11, MaxIter: 500, Progress: func(int) { progressed = true }}
	recordEstimate("unshrunk", must(shrink.Tyler(tall, unshrunk)), tall)
	record("progress", progressed)

	for _, centering := range []shrink.Centering{
		shrink.CenterNone, shrink.CenterMedian, shrink.CenterMean, shrink.CenterSpatial, shrink.CenterJoint,
	} {
		for _, scaling := range []shrink.Scaling{shrink.ScaleNone, shrink.ScaleMAD} {
			name, opts := fmt.Sprint(centering, "_", scaling), must(shrink.Standardize(tall, centering, scaling, defaults))
			recordColumn(name+".center", opts.Center)
			recordColumn(name+".scale", opts.Scale)
			recordEstimate(name, must(shrink.Tyler(tall, opts)), tall)
			unit := mat.DenseCopyOf(tall)
			record(name+".nonzero", must(shrink.Normalize(unit, opts)))
			recordMatrix(name+".unit", unit)
		}
	}
	for _, name := range []string{"paper", "fixed", "calibrated", "oracle"} {
		fitInRounds("rounds_"+name, tall, shrink.Options{Rho: rules[name]})
	}
	recordFailures(tall, wide)
}

// fitInRounds sends every state and sum through its binary form, as a cluster would.
func fitInRounds(name string, x *mat.Dense, opts shrink.Options) {
	n, p := x.Dims()
	rounds, scores := must(shrink.NewRounds(p, opts)), make([]float64, n/2)
	record(name+".start", rounds.Round())
	var estimate *shrink.Estimate
	for first := true; estimate == nil; first = false {
		sum, other, received := rounds.NewSum(), rounds.NewSum(), rounds.NewSum()
		check(sum.Add(x.Slice(0, n/2, 0, p), scores))
		check(other.Add(x.Slice(n/2, n, 0, p), nil))
		check(received.UnmarshalBinary(must(other.MarshalBinary())))
		check(sum.Merge(received))
		if first {
			rho, known, err := rounds.Rho(sum)
			record(name+".rho", rho, known, err)
		}
		if estimate = must(rounds.Advance(sum)); estimate == nil {
			check(rounds.UnmarshalBinary(must(rounds.MarshalBinary())))
		}
	}
	recordEstimate(name, estimate, x)
	recordColumn(name+".last_scores", scores)
}

func recordFailures(tall, wide *mat.Dense) {
	failure := func(_ any, err error) {
		record("failures", err != nil, errors.Is(err, shrink.ErrNoRows), errors.Is(err, shrink.ErrNotFinite),
			errors.Is(err, shrink.ErrNoSolution), errors.Is(err, shrink.ErrNoConvergence), errors.Is(err, shrink.ErrSingular))
	}
	failure(shrink.Tyler(mat.NewDense(3, 2, nil), shrink.Options{}))
	failure(shrink.Tyler(mat.NewDense(2, 2, []float64{1, 2, math.NaN(), 1}), shrink.Options{}))
	failure(shrink.Tyler(wide, shrink.Options{Rho: shrink.FixedRho(0)}))
	failure(shrink.Tyler(tall, shrink.Options{MaxIter: 1}))
	failure(shrink.Tyler(tall, shrink.Options{Rho: shrink.FixedRho(2)}))
	failure(shrink.NewCovariance(mat.NewSymDense(2, []float64{1, 1, 1, 1})).Inverse())
	failure(shrink.NewRounds(2, shrink.Options{Rho: shrink.LedoitWolfRho()}))
}
