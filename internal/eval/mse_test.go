package eval

import (
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestSquaredErrorIgnoresScale(t *testing.T) {
	// At trace 2 the matrices differ by 0.5 in both places off the diagonal.
	if got := SquaredError(mat.NewSymDense(2, []float64{4, 2, 2, 4}), mat.NewSymDense(2, []float64{3, 0, 0, 3})); got != 0.5 {
		t.Errorf("the error is %g", got)
	}
}

func TestStandardError(t *testing.T) {
	if mean, standardError := MeanAndError([]float64{1, 3}); mean != 2 || standardError != 1 {
		t.Errorf("%g ± %g", mean, standardError)
	}
}
