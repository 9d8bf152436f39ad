package ecdf

import "testing"

func TestPValuesCountTies(t *testing.T) {
	each, binned := &Distribution{Scores: []float64{1, 2, 2, 4}}, new(Histogram)
	for _, score := range each.Scores {
		binned.Add(score, 1)
	}
	for score, want := range map[float64]float64{0: 1, 1: 1, 2: 0.8, 3: 0.4, 4: 0.4, 5: 0.2} {
		if a, b := each.PValue(score), binned.Distribution().PValue(score); a != want || b != want {
			t.Errorf("the p-value of %g is %g, and %g from bins; want %g", score, a, b, want)
		}
	}
}

func TestBinsRoundUpSlightly(t *testing.T) {
	var h Histogram
	for _, score := range []float64{0, 0, 0.1, 3.3, 1e200} {
		h.Add(score, 1)
	}
	d := h.Distribution()
	if median := d.NonzeroMedian(); !d.Valid() || d.Rows() != 5 || median < 3.3 || median > 3.3*(1+1.0/4096) {
		t.Errorf("%g rows have the median %g", d.Rows(), median)
	}
}
