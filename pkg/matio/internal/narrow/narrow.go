// Package narrow handles floats of 2 and 4 bytes, for the formats that store them.
package narrow

import (
	"math"
	"strconv"
)

// Float16 returns the value of an IEEE 754 half-precision number.
func Float16(bits uint16) float64 {
	sign, exponent, fraction := 1-2*float64(bits>>15), int(bits>>10&31), float64(bits&1023)
	switch {
	case exponent == 0:
		return sign * fraction / (1 << 24)
	case exponent < 31:
		return sign * (1024 + fraction) * float64(uint32(1)<<exponent) / (1 << 25)
	case fraction == 0:
		return sign * math.Inf(1)
	}
	return math.NaN()
}

// Round returns x as a float of size bytes would hold it.
func Round(x float64, size int) float64 {
	switch size {
	case 4:
		return float64(float32(x))
	case 2:
		_, exponent := math.Frexp(x)
		step := math.Ldexp(1, max(exponent-11, -24))
		return math.RoundToEven(x/step) * step
	}
	return x
}

// Shortest returns the number with the fewest digits that is the same float32 as x: 0.1, not 0.10000000149.
func Shortest(x float64) float64 {
	short, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', -1, 32), 64)
	return short
}
