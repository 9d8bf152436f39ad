package celltext

import (
	"bytes"
	"math"
	"slices"
)

// A Tally counts the numbers and the words in a column.
type Tally struct{ Numbers, Words int }

// Add counts a cell.
func (t *Tally) Add(kind Kind) {
	switch kind {
	case Number:
		t.Numbers++
	case Word:
		t.Words++
	}
}

// IsNumeric reports whether the column has at least as many numbers as words.
func (t Tally) IsNumeric() bool { return t.Numbers >= t.Words }

// IsUsualMissing reports whether text is how common programs write a missing value.
func IsUsualMissing(text []byte) bool {
	return IsOneOf(text, "", "na", "nan", "n/a", "null", "none", "missing", "<na>", "#n/a", "#na", `\n`,
		"-nan", "+nan", "nan(ind)", "-nan(ind)", "1.#qnan", "-1.#qnan", "1.#ind", "-1.#ind")
}

// IsInfinity reports whether text spells an infinity of either sign.
func IsInfinity(text []byte) bool {
	return IsOneOf(bytes.TrimLeft(text, "+-"), "inf", "infinity", "∞", "1.#inf")
}

// IsSpreadsheetError reports whether text is the result of a failed formula.
func IsSpreadsheetError(text []byte) bool {
	return IsOneOf(text, "#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!",
		"#spill!", "#calc!", "#error!", "#wert!", "#nv", Uncomputed)
}

// Uncomputed stands for a sheet's formula that has no stored value. No text from a sheet is spelled so.
const Uncomputed = "#␛!"

// MissingValues are the user's spellings of a missing cell. The usual ones always count too.
type MissingValues struct {
	Words   []string
	Numbers []float64 // the values of those Words that are numbers
}

// NewMissingValues parses the values of --na-values.
func NewMissingValues(values []string) (m MissingValues) {
	for _, value := range values {
		m.Words = append(m.Words, string(TrimBlanks([]byte(value))))
		if x, ok := ParseFloat([]byte(value), false); ok {
			m.Numbers = append(m.Numbers, x)
		}
	}
	return m
}

// StoredNumbers returns the values that are missing where a cell is stored as a number: Numbers, and any infinities.
func (m MissingValues) StoredNumbers() []float64 {
	numbers := slices.Clone(m.Numbers)
	for _, word := range m.Words {
		if IsInfinity([]byte(word)) && word[0] == '-' {
			numbers = append(numbers, math.Inf(-1))
		} else if IsInfinity([]byte(word)) {
			numbers = append(numbers, math.Inf(1))
		}
	}
	return numbers
}

// Has reports whether text, which has no blanks around it, spells a missing cell.
func (m MissingValues) Has(text []byte) bool {
	return IsUsualMissing(text) || slices.ContainsFunc(m.Words, func(word string) bool { return word == string(text) })
}

// A Kind is what a cell looks like.
type Kind uint8

// The kinds of cell.
const (
	Empty Kind = iota
	Missing
	Number // also an infinity or a spreadsheet error, which stand in for numbers
	Word
)

// KindOf classifies a cell, with either decimal mark.
func (m MissingValues) KindOf(text []byte) Kind {
	if text = TrimBlanks(text); len(text) == 0 {
		return Empty
	}
	if _, ok := ReadNumber(text, '.'); ok {
		return Number
	}
	if m.Has(text) {
		return Missing
	}
	if _, ok := ReadNumber(text, ','); ok || IsInfinity(text) || IsSpreadsheetError(text) {
		return Number
	}
	return Word
}
