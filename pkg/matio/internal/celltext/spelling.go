package celltext

import (
	"math"
	"strconv"
	"unicode"
	"unicode/utf8"
)

// ParseFloat reads a finite number in any spelling that a feature may have. It tries
// both decimal marks, since carried cells keep their original mark through a pipeline.
func ParseFloat(text []byte, decimalComma bool) (float64, bool) {
	first, second := byte('.'), byte(',')
	if decimalComma {
		first, second = second, first
	}
	x, ok := ReadNumber(text, first)
	if !ok {
		x, ok = ReadNumber(text, second)
	}
	if !ok || math.IsInf(x, 0) {
		return 0, false
	}
	return x, true
}

// ReadNumber reads all of text as a number with this decimal mark. A mark of 0
// allows no fraction. A number that is too large for a float64 is infinite.
func ReadNumber(text []byte, mark byte) (float64, bool) {
	text = TrimBlanks(text)
	if x, end := ScanNumber(text, 0, mark); end == len(text) {
		return x, end > 0
	}
	text, ok := foldToASCII(make([]byte, 0, 64), text)
	if !ok {
		return 0, false
	}
	text, sign, power := stripAffixes(TrimBlanks(text))
	plain, rest := removeGrouping(make([]byte, 0, 64), text, mark)
	hasMark := mark != 0 && len(rest) > 0 && rest[0] == mark && (mark == '.' || CountDigits(rest[1:]) > 0)
	if hasMark {
		digits := CountDigits(rest[1:])
		plain, rest = append(plain, rest[1:1+digits]...), rest[1+digits:]
		power -= digits
	}
	if len(rest) > 0 {
		exponent, end := 0, 0
		if letter := rest[0] | 0x20; letter == 'e' || letter == 'd' {
			exponent, end = scanExponent(rest, 0)
		} else if hasMark && len(rest) == 4 && (rest[0] == '-' || rest[0] == '+') {
			exponent, end = scanExponent(rest, -1) // Fortran drops the letter before three digits
		}
		if power += exponent; end != len(rest) {
			return 0, false
		}
	}
	if len(plain) == 0 {
		return 0, false
	}
	plain = strconv.AppendInt(append(plain, 'e'), int64(power), 10)
	x, end := ScanNumber(plain, 0, 0)
	if end == 0 {
		x = math.Inf(1)
	}
	return sign * x, true
}

// foldToASCII replaces typographic signs, spaces and digits, and makes every
// currency sign a $. It fails early on most words.
func foldToASCII(dst, text []byte) ([]byte, bool) {
	for len(text) > 0 {
		char, size := rune(text[0]), 1
		if char >= utf8.RuneSelf {
			char, size = nextRune(text)
		}
		switch text = text[size:]; {
		case char < 'A':
		case char|0x20 == 'e' || char|0x20 == 'd':
		case char == '−' || char == '–' || char == '‒':
			char = '-'
		case char == '’':
			char = '\''
		case char >= '！' && char <= '～':
			char += '!' - '！'
		case unicode.IsSpace(char):
			char = ' '
		case unicode.Is(unicode.Sc, char):
			char = '$'
		case unicode.Is(unicode.Cf, char): // invisible formatting characters
			continue
		default:
			return nil, false
		}
		dst = append(dst, byte(char))
	}
	return dst, true
}

// stripAffixes removes one sign, whether leading, trailing or a pair of parentheses,
// and a currency or percent sign. A percent sign gives the power of ten -2.
func stripAffixes(text []byte) (_ []byte, sign float64, power int) {
	strip := func(before, after string) bool {
		if len(text) <= len(before)+len(after) ||
			string(text[:len(before)]) != before || string(text[len(text)-len(after):]) != after {
			return false
		}
		text = TrimBlanks(text[len(before) : len(text)-len(after)])
		return true
	}
	strip(`="`, `"`) // a formula that keeps Excel from reformatting
	currency := strip("$", "") || strip("", "$")
	if sign = 1; strip("-", "") || strip("(", ")") || !strip("+", "") && strip("", "-") {
		sign = -1
	}
	if !currency && !strip("$", "") && !strip("", "$") && strip("", "%") {
		power = -2
	}
	return text, sign, power
}

// removeGrouping appends the digits of the whole part of text, which may be grouped in
// thousands or in the Indian way, and returns what follows them.
func removeGrouping(dst, text []byte, mark byte) (whole, rest []byte) {
	lead := CountDigits(text)
	whole, rest = append(dst, text[:lead]...), text[lead:]
	if lead == 0 || lead > 3 || text[0] == '0' || len(rest) == 0 {
		return whole, rest
	}
	spacer := rest[0]
	if spacer != ' ' && spacer != '\'' && (mark == 0 || spacer == mark || spacer != '.' && spacer != ',') {
		return whole, rest
	}
	size, threes := 0, 0
	for len(rest) > 0 && rest[0] == spacer {
		if size = CountDigits(rest[1:]); size == 3 {
			threes++
		} else if size != 2 || spacer != ',' || lead == 3 || threes > 0 {
			return nil, text
		}
		whole, rest = append(whole, rest[1:1+size]...), rest[1+size:]
	}
	if size != 3 {
		return nil, text
	}
	return whole, rest
}

func CountDigits(text []byte) (count int) {
	for count < len(text) && IsDigit(text[count]) {
		count++
	}
	return count
}
