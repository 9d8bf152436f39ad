package series

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/testkit"
)

// walk returns rows of x_t = φx_{t−1} + u_t.
func walk(n, p int, phi float64) *mat.Dense {
	x := testkit.HeavyTailed(rand.New(rand.NewPCG(1, 2)), n, p, 0)
	for i := 1; i < n; i++ {
		floats.AddScaled(x.RawRowView(i), phi, x.RawRowView(i-1))
	}
	return x
}

func fitAll(t *testing.T, x *mat.Dense, anomalous []bool) *Filter {
	t.Helper()
	training, err := NewTraining(x, anomalous, DefaultSpan)
	if err != nil {
		t.Fatal(err)
	}
	f, _, err := training.Fit(0, 0)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func residuals(f *Filter, x *mat.Dense, batch int) *mat.Dense {
	n, p := x.Dims()
	y, state := mat.NewDense(n, p, nil), new(State)
	for lo := 0; lo < n; lo += batch {
		hi := min(n, lo+batch)
		f.Residuals(state, y.Slice(lo, hi, 0, p).(*mat.Dense), x.Slice(lo, hi, 0, p).(*mat.Dense))
	}
	return y
}

func TestPersistenceIsRecovered(t *testing.T) {
	for _, p := range []int{3, mostRegressed + 1} {
		for phi, tolerance := range map[float64]float64{0: 0.1, 0.7: 0.1, 1: 0} {
			if got := fitAll(t, walk(400, p, phi), nil).Phi[1]; math.Abs(got-phi) > tolerance {
				t.Errorf("%d features: phi is %g, want %g", p, got, phi)
			}
		}
	}
}

func TestResidualsDoNotDependOnBatchesOrUnits(t *testing.T) {
	x := walk(500, 9, 0.5)
	for i := 1; i < 500; i++ { // One feature follows another, so that there is a regression.
		x.Set(i, 0, x.At(i, 0)+2*x.At(i-1, 5))
	}
	f := fitAll(t, x, nil)
	want := residuals(f, x, 500)
	for _, batch := range []int{1, 7, 193} {
		if f.Regression.Rows == 0 || !mat.Equal(residuals(f, x, batch), want) {
			t.Errorf("batches of %d give other residuals, or there is no regression", batch)
		}
	}
	x.Apply(func(_, j int, v float64) float64 { return (v + 1000) * math.Pow(1e60, float64(j-4)) }, x)
	if !mat.EqualApprox(residuals(fitAll(t, x, nil), x, 500), want, 1e-9) {
		t.Error("other units give other residuals")
	}
}

func TestAWildCellIsSoonForgotten(t *testing.T) {
	x := walk(400, 3, 0.9)
	f := fitAll(t, x, nil)
	clean := residuals(f, x, 400)
	x.Set(200, 1, math.MaxFloat64)
	wild := residuals(f, x, 400)
	if after := math.Abs(wild.At(220, 1) - clean.At(220, 1)); !(wild.At(200, 1) > 1e50 && after < 0.5) {
		t.Errorf("the residual is %g at the cell, and is off by %g twenty rows later", wild.At(200, 1), after)
	}
}

func TestLabelledAnomaliesLeaveNoTrace(t *testing.T) {
	x, anomalous := walk(400, 3, 0.9), make([]bool, 400)
	anomalous[100], anomalous[399] = true, true
	want := fitAll(t, x, anomalous)
	x.Set(100, 1, 1e12)
	if got := fitAll(t, x, anomalous); !reflect.DeepEqual(got, want) {
		t.Errorf("the filter is %v, want %v", got, want)
	}
	usable := usableRows(400, anomalous, 20)
	if len(usable) != 400-41-21 || !slices.Equal(usable[79:81], []int{79, 121}) {
		t.Errorf("the usable rows are %v", usable)
	}
}

func TestAConstantFeatureKeepsItsUnits(t *testing.T) {
	x := walk(200, 2, 0.5)
	x.SetCol(0, slices.Repeat([]float64{0.1}, 200))
	f := fitAll(t, x, nil)
	x.Set(50, 0, 10.1)
	if y := residuals(f, x, 200); y.At(49, 0) != 0 || math.Abs(y.At(50, 0)-10.0/DefaultSpan) > 1e-12 {
		t.Errorf("the residuals are %g and %g", y.At(49, 0), y.At(50, 0))
	}
}

func TestASteadyRiseIsQuietFromTheFirstRow(t *testing.T) {
	x := walk(2000, 2, 0.5)
	for i := range 2000 {
		x.Set(i, 0, 0.1*float64(i)) // An hour meter.
	}
	y := residuals(fitAll(t, x, nil), x, 2000)
	if largest := floats.Norm(mat.Col(nil, 0, y), math.Inf(1)); largest > 1 {
		t.Errorf("the meter has a residual of %g", largest)
	}
}
