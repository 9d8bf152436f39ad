package shrink

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/testkit"
)

// Options.Scale must act as if the rows and their true covariance had been rescaled by hand.
func TestOraclesRescaleTheTruth(t *testing.T) {
	scale, unitTruth := []float64{10, 1}, mat.NewSymDense(2, []float64{1, 0.7, 0.7, 1})
	truth := mat.NewSymDense(2, []float64{100, 7, 7, 1})
	for name, estimate := range map[string]func(mat.Matrix, mat.Symmetric, Options) (*Estimate, error){
		"Oracle": Oracle, "GaussianOracle": GaussianOracle,
		"Tyler": func(x mat.Matrix, truth mat.Symmetric, opts Options) (*Estimate, error) {
			opts.Rho = OracleRho(truth)
			return Tyler(x, opts)
		},
	} {
		for _, n := range []int{10, 2000} {
			unit, x := testkit.HeavyTailed(rand.New(rand.NewPCG(1, 2)), n, 2, 0), new(mat.Dense)
			x.Mul(unit, mat.NewDiagDense(2, scale))
			got, want := must(estimate(x, truth, Options{Scale: scale})), must(estimate(unit, unitTruth, Options{}))
			a, b := got.Matrix(), want.Matrix()
			if math.Abs(got.Rho-want.Rho) > 1e-12 || math.Abs(a.At(0, 0)/b.At(0, 0)-100) > 1e-5 {
				t.Errorf("%s of %d rows: rho %g and variance %g, want %g and %g",
					name, n, got.Rho, a.At(0, 0), want.Rho, 100*b.At(0, 0))
			}
		}
	}
}
