package xlsx

import (
	"bytes"
	"strconv"

	"github.com/tylerkit/tylerkit/pkg/matio/internal/celltext"
)

// wholeNumber returns -1 for what is not a number of up to nine digits.
func wholeNumber(text []byte) (n int) {
	if len(text) == 0 || len(text) > 9 || celltext.CountDigits(text) < len(text) {
		return -1
	}
	for _, digit := range text {
		n = 10*n + int(digit-'0')
	}
	return n
}

// parseReference splits a reference such as B7. The column counts from 0, and is -1 if there is none.
func parseReference(text []byte) (column int, rowDigits []byte) {
	for ; len(text) > 0 && text[0]|0x20-'a' < 26 && column <= maxColumns; text = text[1:] {
		column = 26*column + int(text[0]|0x20-'a') + 1
	}
	return column - 1, text
}

func columnName(column int) string {
	if column < 0 {
		return ""
	}
	return columnName(column/26-1) + string(rune('A'+column%26))
}

func cellName(column, row int) string { return columnName(column) + strconv.Itoa(row) }

// An area is a rectangle of cells. Its rows count from 1, and its columns from 0.
type area struct{ top, bottom, left, right int }

// parseArea reads a range such as B2:$C$7. Each part that is malformed is -1.
func parseArea(text []byte) area {
	first, last, _ := bytes.Cut(bytes.ReplaceAll(text, []byte("$"), nil), []byte(":"))
	left, top := parseReference(first)
	right, bottom := parseReference(last)
	return area{wholeNumber(top), wholeNumber(bottom), left, right}
}

// addsUpColumn reports whether a formula is the total of cells above its own, as AutoSum and a table's total row write.
func addsUpColumn(formula []byte, column, row int) bool {
	function, arguments, _ := bytes.Cut(formula, []byte("("))
	arguments, closed := bytes.CutSuffix(arguments, []byte(")"))
	if closed && string(function) == "SUBTOTAL" {
		// An argument such as Table1[flow] is a whole column.
		if _, arguments, _ = bytes.Cut(arguments, []byte(",")); bytes.HasSuffix(arguments, []byte("]")) {
			return !bytes.Contains(arguments, []byte("#This Row"))
		}
	} else if !closed || string(function) != "SUM" {
		return false
	}
	a := parseArea(arguments)
	return a.left == column && a.right == column && 0 < a.top && a.top <= a.bottom && a.bottom < row
}
