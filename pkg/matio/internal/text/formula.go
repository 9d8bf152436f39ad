package text

import (
	"bytes"
	"fmt"
	"unicode"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/celltext"
)

// startsFormula holds the first characters that make a spreadsheet evaluate a cell.
var startsFormula = [256]bool{'=': true, '+': true, '-': true, '@': true, '\t': true, '\r': true}

// isFormula reports whether a spreadsheet would run a cell that starts with one of those characters.
// Signed numbers and placeholders such as "-" and "--" are harmless.
func isFormula(cell []byte) bool {
	if (cell[0] == '+' || cell[0] == '-') && (celltext.MissingValues{}).KindOf(cell) != celltext.Word {
		return false
	}
	return bytes.ContainsFunc(cell, func(char rune) bool { return unicode.IsLetter(char) || unicode.IsDigit(char) })
}

// formulaNote returns the note for a formula in the place that where names.
func formulaNote(cell []byte, where string) *diag.Note {
	return &diag.Note{Kind: diag.Formula, Text: fmt.Sprintf(
		"%s %s is written unchanged, and a spreadsheet would run it as a formula; "+
			"to open the file in one, import such columns as text", where, celltext.Quote(cell))}
}

// Notes returns a note on the first formula that was written, if there was one.
func (e *encoder) Notes() []diag.Note {
	if e.formula == nil {
		return nil
	}
	return []diag.Note{*e.formula}
}
