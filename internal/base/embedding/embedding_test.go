package embedding

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestTheEmbeddingActsAsTheMatrixDoes(t *testing.T) {
	rows := mat.NewDense(2, 4, []float64{2, 0, 1, 3, 1, -3, 5, 0})
	var product mat.VecDense
	product.MulVec(Square(rows), mat.NewVecDense(4, []float64{1, 2, -1, 1}))
	first, second := 2*(1+2i)+(1+3i)*(-1+1i), (1-3i)*(1+2i)+5*(-1+1i)
	if want := []float64{real(first), imag(first), real(second), imag(second)}; !slices.Equal(product.RawVector().Data, want) {
		t.Errorf("got %v, want %v", product.RawVector().Data, want)
	}
	if square := Square(rows); !mat.Equal(square, square.T()) || !mat.Equal(Rows(square), rows) {
		t.Errorf("the embedding is %v", mat.Formatted(square))
	}
}

func TestOnlyWholePairsHaveFeatureNames(t *testing.T) {
	if names := []string{"a", "b_re"}; !slices.Equal(FeatureNames(PairNames(names)), names) {
		t.Error("the names do not come back")
	}
	for _, parts := range [][]string{{"a_re"}, {"a_im", "a_re"}, {"a_re", "b_im"}, {"a_re", "a_im", "c", "d"}} {
		if names := FeatureNames(parts); names != nil {
			t.Errorf("%v gave %v", parts, names)
		}
	}
}
