package jsonl

import (
	"bytes"
	"encoding/json"
	"math"
	"slices"
	"strconv"

	"github.com/tylerkit/tylerkit/pkg/matio/internal/celltext"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

// A columnType is how a column is written. It is kept from row to row, since polars goes by the first rows.
type columnType uint8

const (
	untyped columnType = iota // it has had only missing cells
	integers
	floats
	booleans
	texts
)

// chooseType returns the narrowest type that holds all the cells.
func chooseType(name string, cells table.Cells) (chosen columnType) {
	declared := table.DeclarationOf(cells)
	if declared == table.DeclaredStrings {
		return texts
	}
	if declared == table.DeclaredFloats || name == "_rho" || name == "_nu" {
		chosen = floats
	}
	var text []byte
	hasPlaceholder, hasLongInteger := false, false
	for i := range cells.Len() {
		text = cells.AppendText(text[:0], i)
		own := typeOf(text)
		hasLongInteger = hasLongInteger || own == integers && !fitsFloat(text)
		switch {
		case own == untyped || own == chosen:
		case own == texts && isPlaceholder(text):
			hasPlaceholder = true
		case chosen == untyped && own != texts:
			chosen = own
		case max(own, chosen) == floats: // One is floats, and the other integers.
			chosen = floats
		default:
			return texts
		}
	}
	if chosen == untyped && hasPlaceholder || chosen == floats && hasLongInteger && declared != table.DeclaredFloats {
		return texts
	}
	return chosen
}

// isPlaceholder reports whether a word may stand in a column of numbers.
func isPlaceholder(text []byte) bool {
	return celltext.IsUsualMissing(text) || celltext.IsInfinity(text)
}

// fitsFloat reports whether an integer has few enough digits to be exact as a float.
func fitsFloat(integer []byte) bool { return len(bytes.TrimPrefix(integer, []byte("-"))) <= 15 }

// typeOf returns the type in which a cell can be written as it is spelled.
// So 007, +1 and an integer beyond 64 bits are text.
func typeOf(text []byte) columnType {
	switch string(text) {
	case "":
		return untyped
	case "true", "false":
		return booleans
	}
	digits := bytes.TrimPrefix(text, []byte("-"))
	whole := celltext.CountDigits(digits)
	switch {
	case whole == 0 || whole > 1 && digits[0] == '0':
		return texts
	case whole == len(digits):
		if _, err := strconv.ParseInt(string(text), 10, 64); err != nil {
			return texts
		}
		return integers
	case digits[whole] == '.' && celltext.CountDigits(digits[whole+1:]) == 0:
		return texts
	}
	if _, end := celltext.ScanNumber(text, 0, '.'); end < len(text) {
		return texts
	}
	return floats
}

// appendFloat appends a finite number with a point or an exponent, so that no reader takes its column for integers.
func appendFloat(dst []byte, x float64) []byte {
	if dst = celltext.AppendFloat(dst, x); x == math.Trunc(x) && math.Abs(x) < 1e16 {
		return append(dst, ".0"...)
	}
	return dst
}

// appendString appends text as a JSON string. Bytes that are not UTF-8 are read as Windows-1252, as in all input.
func appendString(dst, text []byte) []byte {
	if !slices.ContainsFunc(text, needsEscape) {
		dst, _ = celltext.AppendUTF8(append(dst, '"'), text)
		return append(dst, '"')
	}
	text, _ = celltext.AppendUTF8(nil, text)
	literal, _ := json.Marshal(string(text)) // A string always has an encoding.
	return append(dst, literal...)
}

func needsEscape(char byte) bool { return char < ' ' || char == '"' || char == '\\' }
