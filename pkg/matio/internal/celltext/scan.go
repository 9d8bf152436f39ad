package celltext

import (
	"encoding/binary"
	"math"
	"math/big"
	"math/bits"
	"strconv"
	"sync"
)

const (
	maxDigits = 19 // this many decimal digits always fit a uint64
	maxPower  = 80 // the largest power of ten in binaryPowers
)

var (
	wholePowers = [...]uint64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7}
	exactPowers = [...]float64{
		1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
		1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
	}
)

// ScanNumber reads a plain finite number at text[start], such as -1.5e3, and
// rounds it correctly. It returns where the number ends, which is start if there
// is none. With a mark of 0 it reads no fraction.
func ScanNumber(text []byte, start int, mark byte) (x float64, end int) {
	if start >= len(text) {
		return 0, start
	}
	var negative uint64
	if text[start] == '-' {
		negative = 1
	}
	first := start + int(negative)
	var mantissa uint64
	for end = first; end < len(text) && IsDigit(text[end]); end++ {
		mantissa = 10*mantissa + uint64(text[end]-'0')
	}
	digits, power := end-first, 0
	if end < len(text) && text[end] == mark && mark != 0 {
		end++
		fraction := end
		for {
			if end+8 > len(text) {
				for ; end < len(text) && IsDigit(text[end]); end++ {
					mantissa = 10*mantissa + uint64(text[end]-'0')
				}
				break
			}
			word := binary.LittleEndian.Uint64(text[end:]) ^ 0x3030303030303030
			others := (word + 0x7676767676767676 | word) & 0x8080808080808080
			if others == 0 { // a fixed step of eight lets the processor read ahead
				mantissa, end = 1e8*mantissa+joinDigits(word), end+8
				continue
			}
			count := bits.TrailingZeros64(others) >> 3 & 7
			mantissa, end = mantissa*wholePowers[count]+joinDigits(word<<8<<((56-8*count)&63)), end+count
			break
		}
		digits, power = digits+end-fraction, fraction-end
		if power == 0 && mark == ',' { // 5. is a number, but 5, is part of a list
			end--
		}
	}
	if digits == 0 {
		return 0, start
	}
	if digits > maxDigits {
		digits -= leadingZeros(text[first:end])
	}
	if end < len(text) && text[end]|0x20 == 'e' {
		var exponent int
		exponent, end = scanExponent(text, end)
		power += exponent
	}
	ok := digits <= maxDigits
	if digits <= 15 && uint(-power) < uint(len(exactPowers)) {
		x = float64(int64(mantissa)) / exactPowers[-power] // both are exact, so it rounds once
	} else if ok {
		x, ok = scale(mantissa, power)
	}
	if !ok {
		if x, ok = parseSlowly(text[first:end], mark); !ok {
			return 0, start
		}
	}
	return math.Float64frombits(math.Float64bits(x) | negative<<63), end
}

// joinDigits returns the number whose eight digits are word's bytes, lowest first.
func joinDigits(word uint64) uint64 {
	word = word * (10<<8 + 1) >> 8 & 0x00ff00ff00ff00ff
	word = word * (100<<16 + 1) >> 16 & 0x0000ffff0000ffff
	return word * (10000<<32 + 1) >> 32
}

func leadingZeros(digits []byte) (count int) {
	for _, char := range digits {
		if char == '0' {
			count++
		} else if IsDigit(char) {
			break
		}
	}
	return count
}

// scanExponent reads what follows the letter at text[start]. Without digits
// there, it ends at start.
func scanExponent(text []byte, start int) (exponent, end int) {
	first, sign := start+1, 1
	if first < len(text) && (text[first] == '-' || text[first] == '+') {
		first, sign = first+1, ','-int(text[first]) // in ASCII, ',' lies between '+' and '-'
	}
	for end = first; end < len(text) && IsDigit(text[end]); end++ {
		exponent = min(10*exponent+int(text[end]-'0'), 1e8)
	}
	if end == first {
		return 0, start
	}
	return sign * exponent, end
}

// A binaryPower is a power of ten, rounded down to bits·2^exponent with the top bit set.
type binaryPower struct {
	bits     uint64
	exponent int
}

// The table is filled on first use, to keep it out of every command's start.
var (
	binaryPowers     [2*maxPower + 1]binaryPower
	binaryPowersOnce sync.Once
)

func fillBinaryPowers() {
	const shift = 4*maxPower + 64
	power, ten, one := big.NewInt(1), big.NewInt(10), new(big.Int).Lsh(big.NewInt(1), shift)
	var wide big.Int
	top := func(n *big.Int) binaryPower {
		spare := n.BitLen() - 64
		return binaryPower{n.Rsh(n, uint(spare)).Uint64(), spare - shift}
	}
	for k := range maxPower + 1 {
		binaryPowers[maxPower+k] = top(wide.Lsh(power, shift))
		binaryPowers[maxPower-k] = top(wide.Quo(one, power))
		power.Mul(power, ten)
	}
}

// scale returns mantissa·10^power by the first step of the Eisel-Lemire method.
// It gives up where the product is too near the midpoint of two floats to round safely.
func scale(mantissa uint64, power int) (float64, bool) {
	if mantissa == 0 || power < -maxPower || power > maxPower {
		return 0, mantissa == 0
	}
	binaryPowersOnce.Do(fillBinaryPowers)
	ten, zeros := binaryPowers[maxPower+power], bits.LeadingZeros64(mantissa)
	product, _ := bits.Mul64(mantissa<<zeros, ten.bits) // less than 2 below the true one
	spare := 10 + product>>63
	half := uint64(1) << (spare - 1)
	if product&(2*half-1)-(half-1) <= 1 {
		return 0, false
	}
	rounded := (product>>(spare-1) + 1) >> 1
	// The top bit of rounded adds 1 to the exponent, and a carry adds another.
	exponent := ten.exponent - zeros + 64 + int(spare) + 52 + 1022
	return math.Float64frombits(uint64(exponent)<<52 + rounded), true
}

func parseSlowly(number []byte, mark byte) (float64, bool) {
	plain := append(make([]byte, 0, 32), number...)
	for i, char := range plain {
		if char == mark {
			plain[i] = '.'
		}
	}
	x, err := strconv.ParseFloat(string(plain), 64)
	return x, err == nil
}
