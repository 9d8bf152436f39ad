package series

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/linalg"
)

const (
	// A feature with m(1 − φ) below wanderLimit cannot be told from a random walk in
	// m pairs of rows. Its level is then no guide to the future.
	wanderLimit = 30
	// mostRegressed is the most features that predict each other, which takes p×p matrices.
	mostRegressed = 2000
)

// noRegression is the ridge at which each feature is predicted from its own past alone.
var noRegression = math.Inf(1)

// ridges are the candidates, for each pair of rows, for the penalty of the regression.
var ridges = []float64{noRegression, 1, 0.1, 0.01}

// pairSums are sums over pairs of neighbouring rows, of products of the earlier
// row z and the step d to the later one. Steps, unlike the later rows themselves,
// lose no digits for a feature that changes slowly.
type pairSums struct {
	pairs      int
	held       []int         // by feature, if any: pairs that end in a value that is only held
	zz, zd, dd []float64     // for each feature with itself
	cross      linalg.Matrix // the scatter of the rows [z, d], if a regression needs it
}

// sumPairs sums the pairs that end at these rows of x.
func (f *Filter) sumPairs(x *mat.Dense, ends []int, cross bool) pairSums {
	p, standardize := len(f.Mean), f.standardizer()
	load := func(row []float64, end int) {
		standardize(row[:p], x.RawRowView(end-1))
		standardize(row[p:], x.RawRowView(end))
		floats.Sub(row[p:], row[:p])
	}
	own := make([]float64, 3*p)
	s := pairSums{pairs: len(ends)}
	if cross {
		s.cross = linalg.NewMatrix(2*p, 2*p)
		new(linalg.Syrk).Sum(s.cross, len(ends), func(_, lo, hi int, block linalg.Block) {
			row := make([]float64, 2*p)
			for i, end := range ends[lo:hi] {
				load(row, end)
				block.SetRow(i, 1, row)
			}
		})
		s.cross.Mirror()
		for j := range p {
			own[j], own[p+j], own[2*p+j] = *s.cross.At(j, j), *s.cross.At(j, p+j), *s.cross.At(p+j, p+j)
		}
	} else {
		own = reduceRows(ends, 3*p, floats.Add, func(sums []float64, ends []int) {
			row := make([]float64, 2*p)
			for _, end := range ends {
				load(row, end)
				for j, z := range row[:p] {
					d := row[p+j]
					sums[j], sums[p+j], sums[2*p+j] = sums[j]+z*z, sums[p+j]+z*d, sums[2*p+j]+d*d
				}
			}
		})
	}
	s.zz, s.zd, s.dd = own[:p], own[p:2*p], own[2*p:]
	return s
}

// addSums adds up sums that have their cross products.
func addSums(parts []pairSums) pairSums {
	p := len(parts[0].zz)
	total := pairSums{zz: make([]float64, p), zd: make([]float64, p), cross: linalg.NewMatrix(2*p, 2*p)}
	for _, part := range parts {
		total.pairs += part.pairs
		floats.Add(total.zz, part.zz)
		floats.Add(total.zd, part.zd)
		floats.Add(total.cross.Data, part.cross.Data)
	}
	return total
}

// predictor returns each feature's own least-squares coefficient φ, and the ridge
// regression of what that leaves on the features that do not wander.
func (s pairSums) predictor(ridge float64) (phi []float64, regression linalg.Matrix) {
	p, m := len(s.zz), float64(s.pairs)
	phi = make([]float64, p)
	var steady []int
	for j, zz := range s.zz {
		if zz > 0 {
			phi[j] = min(1, max(0, 1+s.zd[j]/zz))
		}
		pairs := m
		if s.held != nil {
			pairs -= float64(s.held[j])
		}
		if pairs*(1-phi[j]) < wanderLimit {
			phi[j] = 1
		} else {
			steady = append(steady, j)
		}
	}
	if ridge == noRegression || steady == nil {
		return phi, regression
	}
	normal, right := linalg.NewMatrix(len(steady), len(steady)), linalg.NewMatrix(len(steady), p)
	for i, k := range steady {
		sums := s.cross.Row(k)
		for l, j := range steady {
			*normal.At(i, l) = sums[j]
		}
		for j := range p {
			*right.At(i, j) = sums[p+j] + (1-phi[j])*sums[j]
		}
	}
	normal.ScaleAndShift(1, ridge*m)
	var factor linalg.Factor
	if !factor.Factorize(normal) { // The ridge rules this out for standardised rows.
		return phi, regression
	}
	solved := linalg.NewMatrix(len(steady), p)
	linalg.MulAll(solved, linalg.Inverse(&factor), right)
	regression = linalg.NewMatrix(p, p)
	for i, k := range steady {
		copy(regression.Row(k), solved.Row(i))
	}
	return phi, regression
}

// squaredErrors returns each feature's sum of squared errors under a predictor. The
// error is d − zC, where C = diag(φ − 1) + regression.
func (s pairSums) squaredErrors(phi []float64, regression linalg.Matrix) []float64 {
	p, squares := len(phi), slices.Clone(s.dd)
	if regression.Rows == 0 {
		for j := range squares {
			c := phi[j] - 1
			squares[j] += c * (c*s.zz[j] - 2*s.zd[j])
		}
		return squares
	}
	c, product := regression.Clone(), linalg.NewMatrix(p, p)
	for j := range phi {
		*c.At(j, j) += phi[j] - 1
	}
	zz := s.cross.Top(p)
	zz.Cols = p
	linalg.MulAll(product, zz, c)
	for k := range p {
		for j, zd := range s.cross.Row(k)[p:] {
			squares[j] += *c.At(k, j) * (*product.At(k, j) - 2*zd)
		}
	}
	return squares
}

// bestRidge chooses the ridge by cross-validation on consecutive blocks of pairs.
// Summing logarithms lets every feature count alike, however well it is predicted.
func (f *Filter) bestRidge(x *mat.Dense, ends []int) float64 {
	p, m := len(f.Mean), len(ends)
	if p > mostRegressed {
		return noRegression
	}
	parts := make([]pairSums, Blocks)
	for k := range parts {
		parts[k] = f.sumPairs(x, ends[k*m/Blocks:(k+1)*m/Blocks], true)
	}
	squares := mat.NewDense(len(ridges), p, nil)
	for k, heldOut := range parts {
		rest := addSums(slices.Concat(parts[:k], parts[k+1:]))
		for r, ridge := range ridges {
			floats.Add(squares.RawRowView(r), heldOut.squaredErrors(rest.predictor(ridge)))
		}
	}
	losses := make([]float64, len(ridges))
	for r := range losses {
		for _, sum := range squares.RawRowView(r) {
			losses[r] += math.Log(max(sum, 1e-12*float64(m)))
		}
	}
	return ridges[floats.MinIdx(losses)]
}
