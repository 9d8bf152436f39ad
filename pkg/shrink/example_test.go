package shrink_test

import (
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/pkg/shrink"
)

func fiveRows() *mat.Dense {
	return mat.NewDense(5, 2, []float64{1, 2, 2, 1, -1, 1, 3, 2, -2, -3})
}

func ExampleTyler() {
	estimate, err := shrink.Tyler(fiveRows(), shrink.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("rho %.4f\n%.4f\n", estimate.Rho, mat.Formatted(estimate.Matrix()))
	// Output:
	// rho 0.4552
	// ⎡1.0000  0.3828⎤
	// ⎣0.3828  1.0000⎦
}

func ExampleRho() {
	rho, err := shrink.Rho(fiveRows(), shrink.Options{})
	fmt.Printf("%.6f %v\n", rho, err)
	// Output: 0.455221 <nil>
}

func ExampleCovariance_Scores() {
	estimate, err := shrink.Tyler(fiveRows(), shrink.Options{})
	if err != nil {
		log.Fatal(err)
	}
	// The second row is no longer than the first, but goes against the correlation.
	scores, err := estimate.Scores(mat.NewDense(2, 2, []float64{2, 2, 2, -2}))
	fmt.Printf("%.2f %v\n", scores, err)
	// Output: [5.79 12.96] <nil>
}

func ExampleStandardize() {
	readings := mat.NewDense(5, 2, []float64{21, 1002, 22, 1001, 19, 1001, 23, 1005, 18, 997})
	opts, err := shrink.Standardize(readings, shrink.CenterMedian, shrink.ScaleMAD, shrink.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(opts.Center, opts.Scale) // give opts to Tyler
	// Output: [21 1001] [2.9652 1.4826]
}

func ExampleLedoitWolf() {
	estimate, err := shrink.LedoitWolf(fiveRows(), shrink.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f\n", mat.Trace(estimate.Matrix()))
	// Output: 2.0000
}

func ExampleFromParts() {
	// Σ = LLᵀ = diag(4, 1), about the centre (10, 0).
	covariance, err := shrink.FromParts(shrink.Parts{Center: []float64{10, 0}, Factor: [][]float64{{2}, {0, 1}}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(covariance.Scores(mat.NewDense(1, 2, []float64{14, 3})))
	// Output: [13] <nil>
}

func ExampleRounds() {
	shards := []mat.Matrix{fiveRows().Slice(0, 2, 0, 2), fiveRows().Slice(2, 5, 0, 2)}
	rounds, err := shrink.NewRounds(2, shrink.Options{})
	var estimate *shrink.Estimate
	for estimate == nil && err == nil {
		sum := rounds.NewSum()
		for _, shard := range shards {
			if err := sum.Add(shard, nil); err != nil {
				log.Fatal(err)
			}
		}
		estimate, err = rounds.Advance(sum)
	}
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f\n", estimate.Matrix().At(0, 1))
	// Output: 0.3828
}

func ExampleNonlinear() {
	estimate, err := shrink.Nonlinear(fiveRows(), shrink.Options{HalfLife: 20})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f\n", mat.Formatted(estimate.Matrix()))
	// Output:
	// ⎡1.0008  0.5344⎤
	// ⎣0.5344  0.9992⎦
}

func ExampleCovariance_Impute() {
	row := mat.NewDense(1, 2, []float64{2, math.NaN()})
	observed, err := shrink.NewCovariance(mat.NewSymDense(2, []float64{1, 0.8, 0.8, 1})).Impute(row)
	fmt.Printf("%.2f %v %v\n", row.RawRowView(0), observed, err)
	// Output: [2.00 1.60] [0.5] <nil>
}

func ExampleCovariance_Solve() {
	w, err := shrink.NewCovariance(mat.NewSymDense(2, []float64{4, 0, 0, 1})).Solve([]float64{1, 1})
	fmt.Println(w, err)
	// Output: [0.25 1] <nil>
}
