package series

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/parallel"
)

// reduceRows gives parts of the list of rows to summarize, on all threads, and
// combines their summaries in order. A summary is size numbers, which start at 0.
func reduceRows(rows []int, size int, combine func(total, part []float64),
	summarize func(summary []float64, rows []int),
) []float64 {
	const most = 32
	parts := make([][]float64, min(most, 1+len(rows)/256))
	parallel.For(len(parts), func(_, k int) {
		parts[k] = make([]float64, size)
		summarize(parts[k], rows[k*len(rows)/len(parts):(k+1)*len(rows)/len(parts)])
	})
	for _, part := range parts[1:] {
		combine(parts[0], part)
	}
	return parts[0]
}

// moments returns the mean and the standard deviation of each column, over these
// rows of x, and the largest magnitude in it.
func moments(x *mat.Dense, rows []int) (mean, sd, largest []float64) {
	p, n := x.RawMatrix().Cols, float64(len(rows))
	raise := func(largest, values []float64) {
		for j, v := range values[:len(largest)] {
			if v = math.Abs(v); v > largest[j] {
				largest[j] = v
			}
		}
	}
	first := reduceRows(rows, 2*p, func(total, part []float64) {
		floats.Add(total[:p], part[:p])
		raise(total[p:], part[p:])
	}, func(summary []float64, rows []int) {
		for _, i := range rows {
			floats.AddScaled(summary[:p], 1/n, x.RawRowView(i))
			raise(summary[p:], x.RawRowView(i))
		}
	})
	mean, largest = first[:p], first[p:]

	// In units of the largest magnitude, squares neither overflow nor underflow.
	inverses := make([]float64, p)
	for j := range inverses {
		inverses[j] = 1 / max(largest[j], 1e-300)
	}
	second := reduceRows(rows, 2*p, floats.Add, func(summary []float64, rows []int) {
		sums, squares, mean, inverses := summary[:p], summary[p:][:p], mean[:p], inverses[:p]
		for _, i := range rows {
			for j, v := range x.RawRowView(i)[:p] {
				v = (v - mean[j]) * inverses[j]
				sums[j], squares[j] = sums[j]+v, squares[j]+v*v
			}
		}
	})
	sd = second[p:]
	for j, sum := range second[:p] {
		drift := sum / n // This is the rounding error of the first mean.
		mean[j] += drift / inverses[j]
		sd[j] = math.Sqrt(max(0, sd[j]/n-drift*drift)) / inverses[j]
	}
	return mean, sd, largest
}
