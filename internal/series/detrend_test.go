package series

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/tylerkit/tylerkit/internal/base/order"
	"github.com/tylerkit/tylerkit/internal/testkit"
)

func detrended(t rapid.TB, d *Detrender, series []float64) []float64 {
	result := slices.Clone(series)
	for i := range result {
		if err := d.Add(result[i : i+1]); err != nil {
			t.Fatal(err)
		}
	}
	if err := d.Finish(); err != nil || d.Done() != len(series) {
		t.Fatalf("%d of %d rows are done: %v", d.Done(), len(series), err)
	}
	return result
}

func TestWindowsAgreeWithTheirDefinition(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		value := rapid.OneOf(rapid.Float64Range(-9, 9), rapid.SampledFrom([]float64{0, 0.1, 1, -9e33}))
		series := rapid.SliceOfN(value, 1, 90).Draw(t, "series")
		m, causal := rapid.IntRange(1, 12).Draw(t, "m"), rapid.Bool().Draw(t, "causal")
		for trend, level := range map[Trend]func([]float64) float64{MovingMean: order.Mean, MovingMedian: order.Median} {
			for k, got := range detrended(t, NewDetrender(trend, 1, m, causal), series) {
				window := series[max(0, k-m):min(len(series), k+m+1)]
				if causal {
					window = series[max(0, k-2*m):k]
				}
				if len(window) == 0 {
					continue
				}
				// Only what is in the window may cost digits.
				size := max(slices.Max(window), -slices.Min(window), math.Abs(series[k]), 1e-300)
				if want := series[k] - level(slices.Clone(window)); !(math.Abs(got-want) <= 1e-13*size) {
					t.Fatalf("%s, row %d: %g, want %g", trend, k, got, want)
				}
			}
		}
	})
}

func TestWindowsUseTheCellsThatAreThere(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		const p = 3
		value := rapid.OneOf(rapid.Float64Range(-9, 9), rapid.SampledFrom([]float64{0.1, -9e33, math.NaN()}))
		full := rapid.IntRange(0, 30).Draw(t, "full rows")
		cells := append(rapid.SliceOfN(rapid.Float64Range(-9, 9), p*full, p*full).Draw(t, "start"),
			rapid.SliceOfN(value, 40*p, 40*p).Draw(t, "rest")...)
		m, causal, n := rapid.IntRange(1, 6).Draw(t, "m"), rapid.Bool().Draw(t, "causal"), len(cells)/p
		for trend, level := range map[Trend]func([]float64) float64{MovingMean: order.Mean, MovingMedian: order.Median} {
			d, result := NewDetrender(trend, p, m, causal), slices.Clone(cells)
			for row := range slices.Chunk(result, p) {
				if err := d.Add(row); err != nil {
					t.Fatal(err)
				}
			}
			if err := d.Finish(); err != nil {
				t.Fatal(err)
			}
			for at, got := range result {
				k := at / p
				lo, hi := max(0, k-m), min(n, k+m+1)
				if causal {
					lo, hi = max(0, k-2*m), k
				}
				var window []float64
				want, size := math.NaN(), max(math.Abs(cells[at]), 1e-300)
				for i := lo; i < hi; i++ {
					if x := cells[i*p+at%p]; !math.IsNaN(x) {
						window, size = append(window, x), max(size, math.Abs(x))
					}
				}
				if window != nil {
					want = cells[at] - level(window)
				}
				if lo < hi && (math.IsNaN(got) != math.IsNaN(want) || math.Abs(got-want) > 1e-13*size) {
					t.Fatalf("%s, cell %d: %g, want %g", trend, at, got, want)
				}
			}
		}
	})
}

func TestAConstantStretchGivesExactlyZero(t *testing.T) {
	series := append([]float64{7, -3e9, 0.3}, slices.Repeat([]float64{0.1}, 5000)...)
	for _, trend := range []Trend{MovingMean, MovingMedian, Difference} {
		for _, causal := range []bool{false, true} {
			result := detrended(t, NewDetrender(trend, 1, 50, causal), series)[103:]
			if i := slices.IndexFunc(result, func(y float64) bool { return y != 0 }); i >= 0 {
				t.Errorf("%s, causal %t: row %d is %g", trend, causal, 103+i, result[i])
			}
		}
	}
}

// The time of a row should hardly grow with the window.
func BenchmarkDetrend(b *testing.B) {
	for _, trend := range []Trend{MovingMean, MovingMedian} {
		for name, m := range map[string]int{"50": 50, "5000": 5000} {
			b.Run(string(trend)+"/"+name, func(b *testing.B) {
				d, x := NewDetrender(trend, 10, m, true), make([]float64, 10)
				for i := 0; b.Loop(); i++ {
					for j := range x {
						x[j] = float64((i*7919 + j) % 1009)
					}
					if err := d.Add(x); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
