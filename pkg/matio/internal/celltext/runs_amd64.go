//go:build !noasm

package celltext

import (
	"sync"

	"golang.org/x/sys/cpu"
)

// Every CPU that has these has LZCNT too.
var hasVectors = cpu.X86.HasAVX2 && cpu.X86.HasBMI1 && cpu.X86.HasBMI2

// scanVectors is ScanRun, for a start of at least scanMargin.
//
//go:noescape
func scanVectors(values []float64, text []byte, start int, mark, separator byte) (count, next int)

// spellVectors is spellRun, once the tables are filled.
//
//go:noescape
func spellVectors(room []byte, values []float64, separator byte) (count, size int)

// spellRun writes values at the start of room, up to the first whose size is not
// from 1e-4 to below 1e15. It returns how many it wrote, and their length.
func spellRun(room []byte, values []float64, separator byte) (count, size int) {
	spellingTablesOnce.Do(fillSpellingTables)
	return spellVectors(room, values, separator)
}

// A layout turns 17 digits into the text of a number. The last digit is stored apart, since a vector holds 16.
type layout struct {
	pick   [floatRoom]byte     // the digit for each place, or noDigit
	add    [floatRoom - 2]byte // the character that is added to it
	length uint8               // with all trailing zeros
	point  uint8
}

const noDigit = 0x80

// The tables are filled on first use, to keep them out of every command's start.
var (
	// These two are indexed by the low 6 bits of a float's exponent. One has the number of decimals to print. The
	// other has the factor that scales the mantissa: their 128-bit product is the first 16 digits, and a fraction.
	decimalCounts [64]uint8
	spacings      [64]uint64
	// The layouts are indexed by the number of decimals, whether the first digit is 0, and the sign bit.
	layouts            [len(powersOfFive)][2][2]layout
	spellingTablesOnce sync.Once
)

func fillSpellingTables() {
	for halvings := 3; halvings <= 66; halvings++ { // from 1e15 down to 1e-4
		decimals, index := decimalsFor(halvings), (1075-halvings)%len(spacings)
		decimalCounts[index], spacings[index] = uint8(decimals), powersOfFive[decimals-1]<<(63-halvings+decimals)
	}
	for decimals := 1; decimals < len(layouts); decimals++ {
		for leadingZeros := range 2 {
			layouts[decimals][leadingZeros] = [2]layout{
				newLayout(decimals, leadingZeros, false), newLayout(decimals, leadingZeros, true),
			}
		}
	}
}

func newLayout(decimals, leadingZeros int, negative bool) (l layout) {
	put := func(pick, add byte) {
		l.pick[l.length], l.add[l.length] = pick, add
		l.length++
	}
	if negative {
		put(noDigit, '-')
	}
	whole := 17 - decimals
	for digit := min(leadingZeros, whole-1); digit < 17; digit++ {
		if digit == whole {
			l.point = l.length
			put(noDigit, '.')
		}
		if digit < 0 {
			put(noDigit, '0')
		} else {
			put(byte(digit), '0')
		}
	}
	return l
}
