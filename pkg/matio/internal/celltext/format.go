package celltext

import (
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"
)

// AppendFloat appends x in its shortest exact form, and nothing for NaN. Like
// Python, it uses an exponent below 1e-4 and from 1e16.
func AppendFloat(dst []byte, x float64) []byte {
	size := math.Abs(x)
	switch {
	case math.IsNaN(x):
		return dst
	case size < 1e-4 || size >= 1e16:
		return strconv.AppendFloat(dst, x, 'g', -1, 64)
	case size < 1e15 && size == float64(int64(size)):
		return strconv.AppendInt(dst, int64(x), 10)
	case size >= 1e15 || math.Float64bits(x)<<12 == 0: // a power of two has a nearer neighbour below
		return strconv.AppendFloat(dst, x, 'f', -1, 64)
	}
	digits, decimals := shortestDecimal(size)
	var text [24]byte
	binary.LittleEndian.PutUint64(text[0:], 0x3030303030303030+digits/1e16<<56)
	binary.LittleEndian.PutUint64(text[8:], eightDigits(digits/1e8%1e8))
	binary.LittleEndian.PutUint64(text[16:], eightDigits(digits%1e8))
	point, end := len(text)-decimals, len(text)
	for text[end-1] == '0' {
		end--
	}
	start := len(text) - 17 // there are 16 or 17 digits
	if text[start] == '0' {
		start++
	}
	start = min(start, point-1) - 1
	copy(text[start:], text[start+1:point])
	text[point-1], text[start-1] = '.', '-'
	return append(dst, text[start-int(math.Float64bits(x)>>63):end]...)
}

var powersOfFive = func() (powers [21]uint64) {
	powers[0] = 1
	for n := 1; n < len(powers); n++ {
		powers[n] = 5 * powers[n-1]
	}
	return powers
}()

// shortestDecimal returns the digits·10^-decimals that rounds to x and ends in
// the most zeros, as in Giulietti's Schubfach. For a fraction between 1e-4 and
// 1e15 the power of five fits a word, so one exact product does it.
func shortestDecimal(x float64) (digits uint64, decimals int) {
	mantissa, halvings := math.Float64bits(x)&(1<<52-1)|1<<52, 1075-int(math.Float64bits(x)>>52)
	decimals = decimalsFor(halvings)
	// All that lies within reach of x rounds to it. The unit is 2^-shift digits.
	reach, shift := powersOfFive[decimals], uint(halvings-decimals+1)
	hi, lo := bits.Mul64(2*mantissa, reach)
	digits, rest := hi<<(64-shift)|lo>>shift, lo&(1<<shift-1)
	last := digits % 10
	nearest := digits + (rest+1<<(shift-1)-1+digits&1)>>shift // a tie goes to the even one
	aboveTen := last<<shift + rest
	if aboveTen < reach {
		nearest = digits - last
	}
	if 10<<shift-aboveTen < reach {
		nearest = digits - last + 10
	}
	return nearest, decimals
}

// decimalsFor returns the number of decimals at which floats that are 2^-halvings apart differ by 1 to 10 last digits.
func decimalsFor(halvings int) int { return halvings*78913>>18 + 1 }

// eightDigits spells n, with its first digit in the lowest byte.
func eightDigits(n uint64) uint64 {
	fours := n/1e4 | n%1e4<<32
	high := fours * 10486 >> 20 & 0x0000007f0000007f // divides both by 100
	twos := high | (fours-100*high)<<16
	high = twos * 103 >> 10 & 0x000f000f000f000f // divides all four by 10
	return high | (twos-10*high)<<8 | 0x3030303030303030
}
