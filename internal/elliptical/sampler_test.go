package elliptical

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

func must(shape Shape, err error) Shape {
	if err != nil {
		panic(err)
	}
	return shape
}

func drawAll(model Model, sample Sample) Block {
	s := NewSampler(model)
	series := s.NewSeries()
	var all Block
	var data []float64
	for first := 0; first < sample.Rows; first += s.BlockRows() {
		block := s.Draw(sample, first)
		series.Extend(block.X, first)
		data = append(data, block.X.RawMatrix().Data...)
		all.Nu, all.Anomalous = append(all.Nu, block.Nu...), append(all.Anomalous, block.Anomalous...)
	}
	all.X = mat.NewDense(sample.Rows, model.Shape.Dim(), data)
	return all
}

func matrixOf(shape Shape) *mat.SymDense {
	sigma := mat.NewSymDense(shape.Dim(), nil)
	for i := range shape.Dim() {
		for j := range shape.Dim() {
			sigma.RawSymmetric().Data[i*shape.Dim()+j] = shape.At(i, j)
		}
	}
	return sigma
}

// checkLaw is the Kolmogorov-Smirnov test at a level of 1e-4.
func checkLaw(t *testing.T, what string, values []float64, cdf func(float64) float64) {
	t.Helper()
	values = slices.Sorted(slices.Values(values))
	n, distance := float64(len(values)), 0.0
	for i, v := range values {
		distance = max(distance, cdf(v)-float64(i)/n, float64(i+1)/n-cdf(v))
	}
	if x := distance * math.Sqrt(n); !(x < 2.23) {
		t.Errorf("%s: √n·D = %.2f", what, x)
	}
}

func TestRadialLaws(t *testing.T) {
	const n, p = 40000, 4
	student := func(df float64) func(float64) float64 {
		return func(nu float64) float64 { return distuv.ChiSquared{K: df}.Survival(df / (nu * nu)) }
	}
	texture := func(df float64) func(float64) float64 {
		return func(nu float64) float64 { return distuv.ChiSquared{K: 2 * df}.CDF(2 * df * nu * nu) }
	}
	for _, c := range []struct {
		family       Family
		df           float64
		nu, marginal func(float64) float64
	}{
		{StudentT, 3, student(3), distuv.StudentsT{Sigma: 1, Nu: 3}.CDF},
		{StudentT, MinDF, student(MinDF), nil},
		{StudentT, 30.5, student(30.5), distuv.StudentsT{Sigma: 1, Nu: 30.5}.CDF},
		{Cauchy, 0, student(1), func(x float64) float64 { return 0.5 + math.Atan(x)/math.Pi }},
		{Gaussian, 0, nil, distuv.UnitNormal.CDF},
		{Laplace, 0, func(nu float64) float64 { return 1 - math.Exp(-nu*nu) },
			distuv.Laplace{Scale: 1 / math.Sqrt2}.CDF},
		{K, 3, texture(3), nil},
		{K, MinDF, texture(MinDF), nil},
		{Weibull, 1, func(nu float64) float64 { return 1 - math.Exp(-math.Sqrt2*nu) }, nil},
		{Weibull, 0.5, func(nu float64) float64 { return 1 - math.Exp(-math.Sqrt(math.Sqrt(24)*nu)) }, nil},
	} {
		t.Run(fmt.Sprint(c.family, c.df), func(t *testing.T) {
			shape := must(AR1(p, 0.7))
			rows := drawAll(Model{Shape: shape, Family: c.family, DF: c.df, Seed: 1}, Sample{Rows: n})
			if c.nu != nil {
				checkLaw(t, "ν", rows.Nu, c.nu)
			}
			if c.marginal != nil {
				checkLaw(t, "the last feature", mat.Col(nil, p-1, rows.X), c.marginal)
			}
			var inverse mat.Dense
			if err := inverse.Inverse(matrixOf(shape)); err != nil {
				t.Fatal(err)
			}
			radii := make([]float64, n)
			for i, nu := range rows.Nu {
				radii[i] = mat.Inner(rows.X.RowView(i), &inverse, rows.X.RowView(i)) / (nu * nu)
			}
			checkLaw(t, "xᵀΣ⁻¹x/ν²", radii, distuv.ChiSquared{K: p}.CDF)
		})
	}
}

func TestRowsHaveTheirShape(t *testing.T) {
	const n, p = 50000, 7
	unequal := matrixOf(must(Factor(p, 2)))
	unequal.SetSym(2, 2, 9)
	for name, shape := range map[string]Shape{
		"ar1": must(AR1(p, 0.7)), "negative ar1": must(AR1(p, -0.9)), "identity": must(AR1(p, 0)),
		"equi": must(Equicorrelated(p, 0.5)), "negative equi": must(Equicorrelated(p, -0.16)),
		"factor": must(Factor(p, 3)), "dense": must(Dense(unequal)),
	} {
		x := drawAll(Model{Shape: shape, Family: Gaussian, Seed: 2}, Sample{Rows: n}).X
		var scatter mat.Dense
		scatter.Mul(x.T(), x)
		for i := range p {
			for j := range p {
				want := shape.At(i, j)
				standardError := math.Sqrt((want*want + shape.At(i, i)*shape.At(j, j)) / n)
				if got := scatter.At(i, j) / n; math.Abs(got-want) > 4.5*standardError || want != shape.At(j, i) {
					t.Errorf("%s: element %d,%d is %g, want %g", name, i, j, got, want)
				}
			}
		}
	}
}

func TestBadShapesAreRefused(t *testing.T) {
	refused := func(_ Shape, err error) bool { return err != nil }
	for name, ok := range map[string]bool{
		"ar1:1": refused(AR1(3, 1)), "ar1:NaN": refused(AR1(3, math.NaN())),
		"equi:-0.5": refused(Equicorrelated(3, -0.5)), "equi:1": refused(Equicorrelated(3, 1)),
		"factor:0": refused(Factor(3, 0)), "factor:4": refused(Factor(3, 4)),
		"indefinite": refused(Dense(mat.NewSymDense(2, []float64{1, 2, 2, 1}))),
	} {
		if !ok {
			t.Errorf("%s was accepted", name)
		}
	}
}

func TestStreamsAreIndependent(t *testing.T) {
	model := Model{Shape: must(AR1(1, 0)), Family: K, DF: 3, Seed: 1}
	s := NewSampler(model)
	n := s.BlockRows()
	base := s.Draw(Sample{Rows: 2 * n}, 0)
	model.Seed++
	for name, other := range map[string]Block{
		"block": s.Draw(Sample{Rows: 2 * n}, n),
		"trial": s.Draw(Sample{Rows: 2 * n, Trial: 1}, 0),
		"size":  s.Draw(Sample{Rows: 2*n + 1}, 0),
		"seed":  NewSampler(model).Draw(Sample{Rows: 2 * n}, 0),
	} {
		ofX := stat.Correlation(base.X.RawMatrix().Data, other.X.RawMatrix().Data, nil)
		ofNu := stat.Correlation(base.Nu, other.Nu, nil)
		if max(math.Abs(ofX), math.Abs(ofNu)) > 4/math.Sqrt(float64(n)) {
			t.Errorf("another %s: correlation %g in x, %g in ν", name, ofX, ofNu)
		}
	}
}

func TestBurstsHaveTheExactShareAndBothClasses(t *testing.T) {
	for _, c := range []struct {
		n    int
		rate float64
		want int
	}{{2, 0.5, 1}, {50, 0.001, 1}, {50, 0.999, 49}, {50, 0.1, 5}, {2000, 0.05, 100}, {40001, 0.9, 36001}} {
		model := Model{Shape: must(AR1(30, 0.7)), Family: Gaussian, Seed: 3}
		clean := drawAll(model, Sample{Rows: c.n})
		model.Anomalies = c.rate
		log := drawAll(model, Sample{Rows: c.n})
		count := 0
		for i, anomalous := range log.Anomalous {
			if anomalous {
				count++
			}
			if floats.Equal(clean.X.RawRowView(i), log.X.RawRowView(i)) == anomalous {
				t.Fatalf("%+v: row %d is labelled %t, but the disturbance says otherwise", c, i, anomalous)
			}
		}
		if count != c.want {
			t.Errorf("%+v: %d anomalous rows", c, count)
		}
	}
}

func TestDriftIsLargeAndSlow(t *testing.T) {
	model := Model{Shape: must(AR1(50, 0.7)), Family: Gaussian}
	sample := Sample{Rows: 6000} // several blocks
	var drift mat.Dense
	clean := drawAll(model, sample).X
	model.Drift = true
	drift.Sub(drawAll(model, sample).X, clean)
	for i := 1; i < sample.Rows; i++ {
		if step := floats.Distance(drift.RawRowView(i), drift.RawRowView(i-1), math.Inf(1)); step > 0.03 {
			t.Fatalf("the drift jumps by %g at row %d", step, i)
		}
	}
	if moved := floats.Distance(drift.RawRowView(0), drift.RawRowView(1500), 2) / math.Sqrt(50); moved < 2 {
		t.Errorf("features drift by only %g in 1500 rows", moved)
	}
}

func BenchmarkDraw(b *testing.B) {
	s := NewSampler(Model{Shape: must(AR1(100, 0.7)), Family: StudentT, DF: 3})
	b.SetBytes(int64(8 * 100 * s.BlockRows()))
	for b.Loop() {
		s.Draw(Sample{Rows: 1e6}, 0)
	}
}
