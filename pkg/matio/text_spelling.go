package matio

import (
	"bytes"
	"math"
	"slices"
	"strconv"
	"unicode"
	"unicode/utf8"
)

// parseFloat reads a finite number in any spelling that a feature may have. It
// tries the other decimal mark too, as carried cells keep theirs from stage to stage.
func parseFloat(text []byte, decimalComma bool) (float64, bool) {
	first, second := byte('.'), byte(',')
	if decimalComma {
		first, second = second, first
	}
	x, ok := readNumber(text, first)
	if !ok {
		x, ok = readNumber(text, second)
	}
	if !ok || math.IsInf(x, 0) {
		return 0, false
	}
	return x, true
}

// readNumber reads all of text as a number with this decimal mark, or with none
// for 0. One that is too large is infinite.
func readNumber(text []byte, mark byte) (float64, bool) {
	text = trimBlanks(text)
	if x, end := scanNumber(text, 0, mark); end == len(text) {
		return x, end > 0
	}
	text, ok := foldToASCII(make([]byte, 0, 64), text)
	if !ok {
		return 0, false
	}
	text, sign, power := stripAffixes(trimBlanks(text))
	plain, rest := ungroup(make([]byte, 0, 64), text, mark)
	hasMark := mark != 0 && len(rest) > 0 && rest[0] == mark && (mark == '.' || countDigits(rest[1:]) > 0)
	if hasMark {
		digits := countDigits(rest[1:])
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
	x, end := scanNumber(plain, 0, 0)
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
		case unicode.Is(unicode.Cf, char): // marks of no width
			continue
		default:
			return nil, false
		}
		dst = append(dst, byte(char))
	}
	return dst, true
}

// stripAffixes takes off one sign, in any of its places, and a currency or
// percent sign. The latter gives a power of ten.
func stripAffixes(text []byte) (_ []byte, sign float64, power int) {
	strip := func(before, after string) bool {
		if len(text) <= len(before)+len(after) || string(text[:len(before)]) != before || string(text[len(text)-len(after):]) != after {
			return false
		}
		text = trimBlanks(text[len(before) : len(text)-len(after)])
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

// ungroup appends the digits of the whole part of text, which may be grouped in
// thousands or in the Indian way, and returns what follows them.
func ungroup(dst, text []byte, mark byte) (whole, rest []byte) {
	lead := countDigits(text)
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
		if size = countDigits(rest[1:]); size == 3 {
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

func countDigits(text []byte) (count int) {
	for count < len(text) && isDigit(text[count]) {
		count++
	}
	return count
}

func isUsualMissing(text []byte) bool {
	return isOneOf(text, "", "na", "nan", "n/a", "null", "none", "missing", "<na>", "#n/a", "#na", `\n`,
		"-nan", "+nan", "nan(ind)", "-nan(ind)", "1.#qnan", "-1.#qnan", "1.#ind", "-1.#ind")
}

func isInfinity(text []byte) bool {
	return isOneOf(bytes.TrimLeft(text, "+-"), "inf", "infinity", "∞", "1.#inf")
}

func isSpreadsheetError(text []byte) bool {
	return isOneOf(text, "#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!", "#spill!", "#calc!", "#error!", "#wert!", "#nv")
}

// missingSpellings are those of Options.NAValues, and the usual ones.
type missingSpellings struct {
	words   []string
	numbers []float64
}

func newMissingSpellings(values []string) (m missingSpellings) {
	for _, value := range values {
		m.words = append(m.words, string(trimBlanks([]byte(value))))
		if x, ok := parseFloat([]byte(value), false); ok {
			m.numbers = append(m.numbers, x)
		}
	}
	return m
}

// has takes text without blanks around it.
func (m missingSpellings) has(text []byte) bool {
	return isUsualMissing(text) || slices.ContainsFunc(m.words, func(word string) bool { return word == string(text) })
}

// A cellKind is what a cell looks like.
type cellKind uint8

const (
	emptyCell cellKind = iota
	missingCell
	numberCell // or what stands where a computation failed
	wordCell
)

func (m missingSpellings) kindOf(text []byte) cellKind {
	if text = trimBlanks(text); len(text) == 0 {
		return emptyCell
	}
	if _, ok := readNumber(text, '.'); ok {
		return numberCell
	}
	if m.has(text) {
		return missingCell
	}
	if _, ok := readNumber(text, ','); ok || isInfinity(text) || isSpreadsheetError(text) {
		return numberCell
	}
	return wordCell
}
