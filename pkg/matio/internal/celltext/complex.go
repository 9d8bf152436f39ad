package celltext

import (
	"bytes"
	"math"
)

// A ComplexKind says how far a cell looks like a complex number.
type ComplexKind uint8

// The kinds, from the least complex to the most.
const (
	NotComplex ComplexKind = iota
	// Imaginary is a cell such as 2j, which Python writes if the real part is 0. It could also be a name.
	Imaginary
	BothParts
)

// ReadComplex reads all of text as NumPy, MATLAB, R or Julia write a complex number:
// 1+2j, (1+2j), 1 - 2i or 1 + 2im. Either decimal mark will do, since thousands
// are never grouped here. A part may be NaN or infinite.
func ReadComplex(text []byte) (re, im float64, kind ComplexKind) {
	if text = TrimBlanks(text); len(text) > 2 && text[0] == '(' && text[len(text)-1] == ')' {
		text = TrimBlanks(text[1 : len(text)-1])
	}
	switch last := len(text) - 1; {
	case last > 0 && (text[last] == 'j' || text[last] == 'i'):
		text = text[:last]
	case bytes.HasSuffix(text, []byte("im")):
		text = text[:last-1]
	default:
		return 0, 0, NotComplex
	}
	first, end := scanPart(text)
	if end == 0 {
		return 0, 0, NotComplex
	} else if end == len(text) {
		return 0, first, Imaginary
	}
	rest := TrimBlanks(text[end:])
	if len(rest) < 2 || rest[0] != '+' && rest[0] != '-' {
		return 0, 0, NotComplex
	}
	// The part may have a sign of its own, as in the 1+-2j of a format string.
	second := TrimBlanks(rest[1:])
	if im, end = scanPart(second); end == 0 || end < len(second) {
		return 0, 0, NotComplex
	}
	if rest[0] == '-' {
		im = -im
	}
	return first, im, BothParts
}

// scanPart reads the number that starts text, and returns where it ends, or 0.
func scanPart(text []byte) (x float64, end int) {
	start, mark := 0, byte('.')
	if len(text) > 0 && text[0] == '+' {
		start = 1
	}
	if bytes.IndexByte(text, ',') >= 0 {
		mark = ','
	}
	if x, end = ScanNumber(text, start, mark); end > start {
		return x, end
	}
	if len(text) > 0 && text[0] == '-' {
		start = 1
	}
	switch word := text[start:min(len(text), start+3)]; {
	case IsOneOf(word, "nan"):
		return math.NaN(), start + 3
	case IsOneOf(word, "inf"):
		return math.Inf(1), start + 3
	}
	return 0, 0
}

// AppendComplex appends a number as 1+2j, and nothing if a part is NaN.
func AppendComplex(dst []byte, re, im float64) []byte {
	if math.IsNaN(re) || math.IsNaN(im) {
		return dst
	}
	if dst = AppendFloat(dst, re); !math.Signbit(im) {
		dst = append(dst, '+')
	}
	return append(AppendFloat(dst, im), 'j')
}
