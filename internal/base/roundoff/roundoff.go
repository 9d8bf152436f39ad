// Package roundoff tells rounding errors from real differences. A fit that took one
// for a spread, or for a direction, would blow it up to the size of the data.
package roundoff

import (
	"math"
	"math/bits"
)

// largest bounds the error of a difference of two measurements. It covers Unix
// times with fractions of a second, and no quantity that is counted in whole units.
const largest = 0x1p-20

// Same reports whether x is center but for rounding.
//
// A difference of two large numbers, such as a step of elapsed time, has their error,
// which can be far above its own precision. It can still be recognised: it ends in
// many zero bits, and its error is about its last bit that is set.
func Same(x, center float64) bool {
	distance, size := math.Abs(x-center), math.Abs(center)
	switch {
	case !(distance <= 1e-5*size):
		return false
	case distance <= 1e-13*size:
		return true
	case distance <= 1e-15: // The logarithm of a ratio near 1 is no more precise.
		return distance <= 1e-9*size && size > 1e-6
	}
	return distance < largest && distance <= 8*max(fineLastBit(x), fineLastBit(center))
}

// SameRow reports whether each cell of x is that of center, but for rounding.
func SameRow(x, center []float64) bool {
	for j, v := range x {
		if !Same(v, center[j]) {
			return false
		}
	}
	return true
}

// IsResidue reports whether x, from a column whose values are about size, is what is
// left of subtracting two numbers that should have been equal: tiny, with few bits.
func IsResidue(x, size float64) bool {
	x = math.Abs(x)
	return x <= 1e-9*size && x < largest && x <= 4096*fineLastBit(x)
}

// Flush returns a difference, or 0 if it is within the error of operands of this size.
func Flush(difference, size float64) float64 {
	if math.Abs(difference) < 0x1p-51*size && size <= math.MaxFloat64 {
		return 0
	}
	return difference
}

// fineLastBit returns the value of the last bit that is set in x, or 0 if that is so
// large that x is a round number.
func fineLastBit(x float64) float64 {
	fraction, exponent := math.Frexp(math.Abs(x))
	bit := math.Ldexp(1, exponent-53+bits.TrailingZeros64(uint64(fraction*0x1p53)))
	if x == 0 || bit > 64*largest {
		return 0
	}
	return bit
}
