package model

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/fit"
	"github.com/tylerkit/tylerkit/internal/series"
	"github.com/tylerkit/tylerkit/internal/testkit"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

func seriesModel(t testing.TB, x *mat.Dense) (*Model, verdict) {
	t.Helper()
	var schema matio.Schema
	for j := range x.RawMatrix().Cols {
		schema.Columns = append(schema.Columns, matio.Column{Name: fmt.Sprint("x", j+1)})
	}
	trainer := Trainer{
		Span: series.DefaultSpan, Fitter: &fit.Fitter{Schema: schema},
		Report: func(*fit.Fit) {}, Progress: func(int, int, string) {},
	}
	training, err := series.NewTraining(x, nil, trainer.Span)
	if err != nil {
		t.Fatal(err)
	}
	m, heldOut, err := trainer.crossValidate(fit.Spec{Estimator: tyler}, x, training)
	if err != nil {
		t.Fatal(err)
	}
	return m, heldOut
}

// threeSensors has a noisy feature, one that follows it a row later, and a random walk.
func threeSensors() *mat.Dense {
	u := func(i, j float64) float64 { return math.Sin(i*i*j+j*j) + math.Cos(i) }
	x := mat.NewDense(120, 3, nil)
	before, sum := 0.0, 0.0
	for row := range 120 {
		i := float64(row + 1)
		sum += u(i, 3)
		x.SetRow(row, []float64{u(i, 1), u(i, 2) + 0.8*before, sum})
		before = u(i, 1)
	}
	return x
}

// The values are those of an independent NumPy implementation.
func TestSeriesScores(t *testing.T) {
	x := threeSensors()
	fitted, heldOut := seriesModel(t, x)
	loaded, err := Load(bytes.NewReader(saved(t, fitted, fitted.OldestFormat())))
	if err != nil {
		t.Fatal(err)
	}
	v, _ := loaded[0].judge(new(series.State), x, 0)
	got := []float64{heldOut.scores[0], heldOut.scores[1], heldOut.scores[50], heldOut.scores[119], v.scores[1], v.scores[119]}
	if want := []float64{3, 3.20551272, 1.91129115, 3.07943329, 3.14278702, 2.04069561}; !floats.EqualApprox(got, want, 1e-7) {
		t.Errorf("the scores are %v, want %v", got, want)
	}
	if own, _ := fitted.judge(new(series.State), x, 0); !slices.Equal(own.scores, v.scores) {
		t.Error("saving changes the scores")
	}
}

func TestFalseAlarmsOfASeries(t *testing.T) {
	const fits, n, p, alpha = 16, 2000, 20, 0.05
	for _, phi := range []float64{0, 0.9, 0.99, 1} {
		for _, df := range []float64{0, 3} {
			random, alarms := rand.New(rand.NewPCG(1, 2)), 0
			for range fits {
				x := testkit.HeavyTailed(random, 2*n, p, df)
				for i := 1; i < 2*n; i++ {
					floats.AddScaled(x.RawRowView(i), phi, x.RawRowView(i-1))
				}
				m, _ := seriesModel(t, x.Slice(0, n, 0, p).(*mat.Dense))
				v, _ := m.judge(new(series.State), x.Slice(n, 2*n, 0, p).(*mat.Dense), 0)
				alarms += floats.Count(func(score float64) bool { return m.Reference.PValue(score) <= alpha }, v.scores)
			}
			rate := float64(alarms) / (fits * n)
			if t.Logf("series, phi %g, df %g: %.1f%%", phi, df, 100*rate); rate < 0.03 || rate > 0.07 {
				t.Errorf("phi %g, df %g: the rate is %.3f", phi, df, rate)
			}
		}
	}
}
