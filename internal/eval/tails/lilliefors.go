package tails

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/stat/distuv"
)

//go:generate go test -run TestWriteLillieforsTable -timeout 1h -write-table

// A bin holds the values of Φ(z) that fall in one n-th of (0, 1).
type bin struct {
	least, most float64
	count       int
}

// lilliefors returns the greatest distance between the empirical distribution of
// x and the normal one with its mean and standard deviation. It does not sort:
// within a bin of width 1/n only the two extreme values can be the farthest.
// bins is scratch, as long as x.
func lilliefors(x []float64, mean, deviation float64, bins []bin) float64 {
	n := float64(len(x))
	for i := range bins {
		bins[i] = bin{least: 1}
	}
	scale := -1 / (deviation * math.Sqrt2)
	for _, value := range x {
		u := math.Erfc((value-mean)*scale) / 2
		b := &bins[min(int(u*n), len(x)-1)]
		b.least, b.most, b.count = min(b.least, u), max(b.most, u), b.count+1
	}
	distance, below := 0.0, 0
	for _, b := range bins {
		if b.count > 0 {
			distance = max(distance, b.least*n-float64(below), float64(below+b.count)-b.most*n)
			below += b.count
		}
	}
	return distance / n
}

// lillieforsDecay is c in the limiting tail P(√n·D > x) ≈ 2√c·exp(−cx²): the
// empirical process has its greatest variance, 1/(2c), at the mean.
const lillieforsDecay = 2 * math.Pi / (math.Pi - 2)

// lillieforsLevels are the p-values of the columns of lillieforsTable.
var lillieforsLevels = [...]float64{
	0.999, 0.99, 0.95, 0.9, 0.8, 0.65, 0.5, 0.35, 0.2, 0.1, 0.05, 0.025, 0.01, 3e-3, 1e-3, 1e-4, 1e-5, 1e-6,
}

// A lillieforsRow holds the critical values of √n·D for one n.
type lillieforsRow struct {
	n        float64
	critical [len(lillieforsLevels)]float64
}

// lillieforsP returns the p-value of a distance for n ≥ MinRows values.
// The usual formula, Dallal and Wilkinson's, holds only below 0.1
// and drifts as n grows, so this interpolates a simulated table: in 1/√n between
// rows, and in the p-value's normal quantile between columns.
func lillieforsP(distance float64, n int) float64 {
	size := float64(n)
	next := sort.Search(len(lillieforsTable), func(i int) bool { return lillieforsTable[i].n > size })
	small, large := &lillieforsTable[next-1], &lillieforsTable[next]
	weight := (1 - math.Sqrt(small.n/size)) / (1 - math.Sqrt(small.n/large.n))
	critical := func(k int) float64 { return small.critical[k] + weight*(large.critical[k]-small.critical[k]) }

	x := distance * math.Sqrt(size)
	last := len(lillieforsLevels) - 1
	if edge := critical(last); x >= edge {
		return lillieforsLevels[last] * math.Exp(-lillieforsDecay*(x*x-edge*edge))
	}
	k := sort.Search(last-1, func(k int) bool { return critical(k+1) > x })
	from, to := distuv.UnitNormal.Quantile(lillieforsLevels[k]), distuv.UnitNormal.Quantile(lillieforsLevels[k+1])
	return distuv.UnitNormal.CDF(from + (to-from)*(x-critical(k))/(critical(k+1)-critical(k)))
}
