// Package celltext reads and writes the text of a single cell: numbers in their
// many spellings, and missing values. It serves every format whose cells may be text.
package celltext

import (
	"bytes"
	"fmt"
	"strconv"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// NotANumber returns the error for a word in a feature.
func NotANumber(text []byte) error {
	return fmt.Errorf("%s is not a number; "+
		"correct the cell, count it as missing with --na-values and --na, or carry the column with --keep", Quote(text))
}

// NotFinite returns the error for an infinity in a feature that is stored as numbers.
func NotFinite(x float64) error {
	return fmt.Errorf("the value is %v, which is not finite; "+
		"correct it, or make it a missing cell with --na-values=%[1]v", x)
}

// IsBlank reports whether char is a space or a tab.
func IsBlank(char byte) bool { return char == ' ' || char == '\t' }

// IsDigit reports whether char is an ASCII digit.
func IsDigit(char byte) bool { return char-'0' < 10 }

// TrimBlanks removes the spaces and tabs around text.
func TrimBlanks(text []byte) []byte {
	for len(text) > 0 && IsBlank(text[0]) {
		text = text[1:]
	}
	for len(text) > 0 && IsBlank(text[len(text)-1]) {
		text = text[:len(text)-1]
	}
	return text
}

// IsOneOf reports whether text is one of the words, in any letter case.
func IsOneOf(text []byte, words ...string) bool {
	for _, word := range words {
		if len(text) == len(word) && bytes.EqualFold(text, []byte(word)) {
			return true
		}
	}
	return false
}

// nextRune decodes UTF-8, or else one byte of Windows-1252.
func nextRune(text []byte) (char rune, size int) {
	if char, size = utf8.DecodeRune(text); char == utf8.RuneError && size == 1 {
		char = charmap.Windows1252.DecodeByte(text[0])
	}
	return char, size
}

// AppendUTF8 appends text as UTF-8. Invalid bytes are read as Windows-1252, and it reports whether there were any.
func AppendUTF8(dst, text []byte) (_ []byte, legacy bool) {
	if utf8.Valid(text) {
		return append(dst, text...), false
	}
	for len(text) > 0 {
		char, size := nextRune(text)
		dst, text = utf8.AppendRune(dst, char), text[size:]
	}
	return dst, true
}

// Quote returns the start of text in quotes, for a message of one line.
func Quote(text []byte) string {
	const shown = 40
	decoded, _ := AppendUTF8(nil, text[:min(len(text), 4*shown+4)])
	if chars := []rune(string(decoded)); len(chars) > shown {
		return strconv.Quote(string(chars[:shown]) + "…")
	}
	return strconv.Quote(string(decoded))
}
