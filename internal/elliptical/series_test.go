package elliptical

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestSeriesFollowsItsRecursionAcrossBlocks(t *testing.T) {
	plain := Model{Shape: must(AR1(40, 0.7)), Family: StudentT, DF: 3, Seed: 5, Anomalies: 0.05}
	sample := Sample{Rows: 2*NewSampler(plain).BlockRows() + 7, Trial: 1}
	u := drawAll(plain, sample)
	for _, phi := range []float64{-1, -0.5, 0, 0.9, 1} {
		want := mat.DenseCopyOf(u.X)
		for i := 1; i < sample.Rows; i++ {
			for j := range plain.Shape.Dim() {
				want.Set(i, j, float64(phi*want.At(i-1, j))+u.X.At(i, j))
			}
		}
		model := plain
		model.AR = phi
		got := drawAll(model, sample)
		if !mat.Equal(got.X, want) || !slices.Equal(got.Nu, u.Nu) || !slices.Equal(got.Anomalous, u.Anomalous) {
			t.Errorf("φ = %g: the rows, ν or labels are not those of the recursion", phi)
		}
		model.Drift = true
		NewSampler(model).addDrift(want, 0)
		if !mat.Equal(drawAll(model, sample).X, want) {
			t.Errorf("φ = %g: the drift is not added to the finished series", phi)
		}
	}
}

func TestEachSampleStartsItsOwnSeries(t *testing.T) {
	sampler := NewSampler(Model{Shape: must(AR1(3, 0)), Family: Gaussian, Seed: 1, AR: 1})
	series := sampler.NewSeries()
	for _, sample := range []Sample{{Rows: 5, Trial: 1}, {Rows: 5, Trial: 2}, {Rows: 9, Trial: 1}} {
		rows := sampler.Draw(sample, 0).X
		want := slices.Clone(rows.RawRowView(0))
		if series.Extend(rows, 0); !slices.Equal(rows.RawRowView(0), want) {
			t.Errorf("%+v starts at %v, want %v", sample, rows.RawRowView(0), want)
		}
	}
}
