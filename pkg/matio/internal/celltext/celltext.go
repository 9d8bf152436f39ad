package celltext

import (
	"bytes"
	"fmt"
	"strconv"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

func NotANumber(text []byte) error {
	return fmt.Errorf("%s is not a number; mend the cell, count it as missing with --na-values and --na, or carry the column with --keep", Quote(text))
}

func IsBlank(char byte) bool { return char == ' ' || char == '\t' }
func IsDigit(char byte) bool { return char-'0' < 10 }

func TrimBlanks(text []byte) []byte {
	for len(text) > 0 && IsBlank(text[0]) {
		text = text[1:]
	}
	for len(text) > 0 && IsBlank(text[len(text)-1]) {
		text = text[:len(text)-1]
	}
	return text
}

// IsOneOf compares in any letter case.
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

// AppendUTF8 appends text, and reports whether some of it was Windows-1252.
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

// Quote returns the start of text, fit for a message of one line.
func Quote(text []byte) string {
	const shown = 40
	decoded, _ := AppendUTF8(nil, text[:min(len(text), 4*shown+4)])
	if chars := []rune(string(decoded)); len(chars) > shown {
		return strconv.Quote(string(chars[:shown]) + "…")
	}
	return strconv.Quote(string(decoded))
}
