package celltext

import (
	"bytes"
	"slices"
)

// A Tally counts the cells of a column.
type Tally struct{ Numbers, Words int }

func (t *Tally) Add(kind Kind) {
	switch kind {
	case Number:
		t.Numbers++
	case Word:
		t.Words++
	}
}

func (t Tally) IsNumeric() bool { return t.Numbers >= t.Words }

func IsUsualMissing(text []byte) bool {
	return IsOneOf(text, "", "na", "nan", "n/a", "null", "none", "missing", "<na>", "#n/a", "#na", `\n`,
		"-nan", "+nan", "nan(ind)", "-nan(ind)", "1.#qnan", "-1.#qnan", "1.#ind", "-1.#ind")
}

func IsInfinity(text []byte) bool {
	return IsOneOf(bytes.TrimLeft(text, "+-"), "inf", "infinity", "∞", "1.#inf")
}

func IsSpreadsheetError(text []byte) bool {
	return IsOneOf(text, "#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!", "#spill!", "#calc!", "#error!", "#wert!", "#nv")
}

// MissingValues are those of Options.NAValues, and the usual ones.
type MissingValues struct {
	Words   []string
	Numbers []float64
}

func NewMissingValues(values []string) (m MissingValues) {
	for _, value := range values {
		m.Words = append(m.Words, string(TrimBlanks([]byte(value))))
		if x, ok := ParseFloat([]byte(value), false); ok {
			m.Numbers = append(m.Numbers, x)
		}
	}
	return m
}

// Has takes text without blanks around it.
func (m MissingValues) Has(text []byte) bool {
	return IsUsualMissing(text) || slices.ContainsFunc(m.Words, func(word string) bool { return word == string(text) })
}

// A Kind is what a cell looks like.
type Kind uint8

const (
	Empty Kind = iota
	Missing
	Number // or what stands where a computation failed
	Word
)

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
