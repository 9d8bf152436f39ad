package linalg

import (
	"math"
	"unsafe"
)

// vectorKernels are the inner loops that are not products of
// matrices. A tier without assembly for them takes plainVectors.
type vectorKernels struct {
	// sweep reads four rows A of n elements once, to add Aᵀ·scales to y and then
	// set the four dots to A·x. n is a positive multiple of four.
	sweep func(n int, a *float64, stride int, x, y, scales, dots *float64)
	// poleSums returns Σ w/δ and Σ w/δ², where δ = (pole − origin) − offset.
	poleSums func(poles, weights []float64, origin, offset float64) (sum, slope float64)
	// rootRatios sets dst to √(a/b).
	rootRatios func(dst, a, b []float64)
}

var plainVectors = vectorKernels{plainSweep, plainPoleSums, plainRootRatios}

// RootRatios sets each dst[i] to √(a[i]/b[i]).
func RootRatios(dst, a, b []float64) { active.rootRatios(dst, a[:len(dst)], b[:len(dst)]) }

func plainRootRatios(dst, a, b []float64) {
	for i := range dst {
		dst[i] = math.Sqrt(a[i] / b[i])
	}
}

func plainSweep(n int, pa *float64, stride int, px, py, scales, dots *float64) {
	a, x, y, s := unsafe.Slice(pa, 3*stride+n), unsafe.Slice(px, n), unsafe.Slice(py, n), unsafe.Slice(scales, 4)
	a0, a1, a2, a3 := a[:n], a[stride:][:n], a[2*stride:][:n], a[3*stride:][:n]
	s0, s1, s2, s3 := s[0], s[1], s[2], s[3]
	var d0, d1, d2, d3 float64
	for j, v := range x {
		d0, d1, d2, d3 = d0+a0[j]*v, d1+a1[j]*v, d2+a2[j]*v, d3+a3[j]*v
		y[j] += a0[j]*s0 + a1[j]*s1 + a2[j]*s2 + a3[j]*s3
	}
	*(*[4]float64)(unsafe.Slice(dots, 4)) = [4]float64{d0, d1, d2, d3}
}

func plainPoleSums(poles, weights []float64, origin, offset float64) (sum, slope float64) {
	weights = weights[:len(poles)]
	for j, pole := range poles {
		inverse := 1 / (pole - origin - offset)
		term := weights[j] * inverse
		sum, slope = sum+term, slope+term*inverse
	}
	return sum, slope
}

// rotate replaces x and y by cx + sy and cy − sx.
func rotate(x, y []float64, c, s float64) {
	y = y[:len(x)]
	for j, v := range x {
		x[j], y[j] = c*v+s*y[j], c*y[j]-s*v
	}
}
