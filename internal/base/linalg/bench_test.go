package linalg

import (
	"fmt"
	"testing"

	"github.com/tylerkit/tylerkit/internal/base/parallel"
)

// scripts/bench sets these beside OpenBLAS at the same size.
const benchSize = 2000

func reportRate(b *testing.B, flops float64) {
	b.ReportMetric(flops*float64(b.N)/b.Elapsed().Seconds()/1e9, "GFLOP/s")
}

func BenchmarkSyrk(b *testing.B) {
	x, c := random(benchSize, benchSize), NewMatrix(benchSize, benchSize)
	for b.Loop() {
		Scatter(c, x)
	}
	reportRate(b, benchSize*benchSize*benchSize)
}

func benchMatrix() Matrix {
	a := NewMatrix(benchSize, benchSize)
	Scatter(a, random(2*benchSize, benchSize))
	return a
}

// BenchmarkSolve includes laying out the factor and copying the rows, as BLAS would.
func BenchmarkSolve(b *testing.B) {
	l, y, z := benchMatrix(), random(benchSize, benchSize), NewMatrix(benchSize, benchSize)
	new(Factor).Factorize(l)
	for b.Loop() {
		f := NewFactor(l)
		parallel.Ranges(benchSize, BlockRows, func(_, lo, hi int) {
			copy(z.Data[lo*z.Stride:hi*z.Stride], y.Data[lo*y.Stride:])
			f.Solve(z.Slice(lo, hi))
		})
	}
	reportRate(b, benchSize*benchSize*benchSize)
}

func BenchmarkCholesky(b *testing.B) {
	a, work := benchMatrix(), NewMatrix(benchSize, benchSize)
	var f Factor
	for b.Loop() {
		copy(work.Data, a.Data)
		f.Factorize(work)
	}
	reportRate(b, benchSize*benchSize*benchSize/3.0)
}

func BenchmarkEigen(b *testing.B) {
	for _, n := range []int{3, 10, 30, 100, 500, 1000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			a, work := NewMatrix(n, n), NewMatrix(n, n)
			Scatter(a, random(2*n, n))
			for b.Loop() {
				copy(work.Data, a.Data)
				Eigen(work)
			}
		})
	}
}
