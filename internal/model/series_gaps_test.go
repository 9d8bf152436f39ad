package model

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/series"
	"github.com/tylerkit/tylerkit/internal/testkit"
)

// correlatedSeries returns rows of x_t = φx_{t−1} + u_t, where neighbouring features of u have correlation 0.9.
func correlatedSeries(random *rand.Rand, n, p int, phi float64) *mat.Dense {
	x := mat.NewDense(n, p, nil)
	for i := range n {
		row := x.RawRowView(i)
		row[0] = random.NormFloat64()
		for j := 1; j < p; j++ {
			row[j] = 0.9*row[j-1] + math.Sqrt(1-0.81)*random.NormFloat64()
		}
		if i > 0 {
			floats.AddScaled(row, phi, x.RawRowView(i-1))
		}
	}
	x.Scale(1000, x)
	return x
}

func withGaps(x *mat.Dense, missing func(i, j int) bool) *mat.Dense {
	var y mat.Dense
	y.Apply(func(i, j int, v float64) float64 {
		if missing(i, j) {
			return math.NaN()
		}
		return v
	}, x)
	return &y
}

func TestFalseAlarmsOfASeriesWithGaps(t *testing.T) {
	const fits, n, p, alpha = 8, 2000, 10, 0.05
	random := rand.New(rand.NewPCG(1, 2))
	// Rows before n are for training.
	for _, c := range []struct {
		name        string
		missing     func(i, j int) bool
		least, most float64
	}{
		{"none", func(int, int) bool { return false }, 0.03, 0.08},
		{"scattered", func(int, int) bool { return random.Float64() < 0.05 }, 0.03, 0.08},
		{"scattered in training", func(i, _ int) bool { return i < n && random.Float64() < 0.05 }, 0.01, 0.08},
		{"late", func(i, j int) bool { return j == 2 && i < n/2 }, 0.01, 0.08},
		{"very late", func(i, j int) bool { return j == 2 && i < n*9/10 }, 0.01, 0.08},
		{"slow in training", func(i, j int) bool { return j == 2 && i < n && i%10 > 0 }, 0.01, 0.08},
		{"drops out", func(i, j int) bool { return j == 6 && i > n+n/10 }, 0.03, 0.08},
		{"late and dropout", func(i, j int) bool { return j == 2 && i < n/2 || j == 6 && i > n+n/10 }, 0.01, 0.08},
		// The thresholds know nothing of frequent gaps that training did not have. The manual states this limit.
		{"scattered live", func(i, _ int) bool { return i >= n && random.Float64() < 0.05 }, 0.03, 0.2},
		{"comes and goes", func(i, j int) bool { return j == 6 && i >= n && i/100%2 == 0 }, 0.03, 0.2},
	} {
		for _, phi := range []float64{0, 0.9, 1} {
			alarms := 0
			for range fits {
				x := withGaps(correlatedSeries(random, 2*n, p, phi), c.missing)
				m, _ := seriesModel(t, x.Slice(0, n, 0, p).(*mat.Dense))
				v, _ := m.judge(new(series.State), x.Slice(n, 2*n, 0, p).(*mat.Dense), 0)
				alarms += floats.Count(func(score float64) bool { return m.Reference.PValue(score) <= alpha }, v.scores)
			}
			rate := float64(alarms) / (fits * n)
			if t.Logf("%s, phi %g: %.1f%%", c.name, phi, 100*rate); rate < c.least || rate > c.most {
				t.Errorf("%s, phi %g: the rate is %.3f", c.name, phi, rate)
			}
		}
	}
}

func TestScoresWithGapsDoNotDependOnBatches(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	full := testkit.HeavyTailed(random, 400, 12, 0)
	for i := 1; i < 400; i++ {
		floats.AddScaled(full.RawRowView(i)[1:], 0.7, full.RawRowView(i - 1)[:11])
	}
	m, _ := seriesModel(t, full)
	x := withGaps(full, func(i, j int) bool { return i < 2 || i == 50 || j == 1 && i < 9 || random.Float64() < 0.03 })
	whole, err := m.judge(new(series.State), x, 3)
	if err != nil || m.Series.Regression.Rows == 0 {
		t.Fatalf("the regression has %d rows: %v", m.Series.Regression.Rows, err)
	}
	if s := whole.scores; isScore(s[0]) || isScore(s[50]) || s[2] != 12 || whole.top[2]+whole.top[50] != "" {
		t.Errorf("the scores start with %v, and row 50 has %v", s[:3], s[50])
	}
	for _, size := range []int{1, 2, 7} {
		var got verdict
		var state series.State
		for lo := 0; lo < 400; lo += size {
			v, _ := m.judge(&state, x.Slice(lo, min(400, lo+size), 0, 12).(*mat.Dense), 3)
			got.scores, got.top = append(got.scores, v.scores...), append(got.top, v.top...)
		}
		if !floats.Same(got.scores, whole.scores) || !slices.Equal(got.top, whole.top) {
			t.Errorf("batches of %d rows change the result", size)
		}
	}
}
