package text

import (
	"bytes"
	"slices"
	"strconv"
	"strings"

	"github.com/tylerkit/tylerkit/pkg/matio/internal/celltext"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

// hasNumbersAsNames reports whether the first row with a number is the header, when
// none stands above it. docs/formats.md has a table of the cases.
func (h *heading) hasNumbersAsNames(first int) (bool, error) {
	row, below := &h.rows[first], h.rows[first+1:]
	if len(below) == 0 || !h.fits(&below[0]) {
		return slices.ContainsFunc(row.cells, isIndexName), nil
	}
	wordsOverNumbers := map[string]bool{}
	for j, c := range row.cells[:h.width] {
		under := below[0].cells[j]
		switch {
		case c.kind != celltext.Word:
		case isIndexName(c), h.numeric[j] && table.CarriedByName(c.name()):
			return true, nil
		case isDate(under) && !bytes.ContainsAny(c.text, "0123456789"):
			return true, nil
		case h.numeric[j]:
			wordsOverNumbers[string(c.text)] = true
		}
	}
	compared := 0
	if h.medium == sheet { // A sheet's cells have types, so the first numbers decide, however many gaps precede them.
		compared = max(0, slices.IndexFunc(below, func(r sampleRow) bool { return r.numbers > 0 }))
	}
	if h.isQuotedOverPlain(row, &below[compared]) {
		return true, nil
	}
	lead := slices.IndexFunc(row.cells, func(c cell) bool { return c.kind == celltext.Number })
	counts := countsFromZero(row.cells[lead:row.filled()])
	emptyCorner := lead == 1 && row.cells[0].kind == celltext.Empty
	switch {
	case emptyCorner && (counts || !h.numeric[0] || below[0].cells[0].name() == "0" && isAscending(row)):
		return true, nil // an index, as pandas writes it
	case counts && row.numbers > 1 && !slices.ContainsFunc(row.cells[:lead], isDate):
		if !slices.ContainsFunc(below, func(r sampleRow) bool { return countFractions(&r) > 0 }) {
			return false, h.errorAt(row, "the row 0, 1, … may be data, or the names that pandas gives; "+
				"say which with --header or --no-header")
		}
		h.note(row, "is 0, 1, … and is read as names; if it is data, use --no-header")
		return true, nil
	case len(wordsOverNumbers) > row.numbers:
		h.note(row, "has both words and numbers, and is read as names; if it is data, use --no-header")
		return true, nil
	case countQuotedNumbers(row) == row.numbers &&
		!slices.ContainsFunc(below, func(r sampleRow) bool { return countQuotedNumbers(&r) > 0 }):
		h.note(row, "is read as data, though only it has quotes; if it holds names, use --header")
	case len(wordsOverNumbers) == 0 && (row.numbers+lead > 2 || counts) && isAscending(row) && len(below) > 1 &&
		!slices.ContainsFunc(below, func(r sampleRow) bool { return countFractions(&r) < row.numbers }):
		h.note(row, "is read as data, though only it has whole numbers; if they are names, use --header")
	}
	return false, nil
}

// isQuotedOverPlain reports whether a row's numbers are quoted and those under it are
// not, unless the quotes are only there to protect a separator in a number.
func (h *heading) isQuotedOverPlain(row, under *sampleRow) bool {
	plain, point := false, false
	for _, c := range under.cells {
		if c.kind == celltext.Number && !c.quoted {
			plain, point = true, point || bytes.Contains(c.text, []byte("."))
		}
	}
	needless := false
	for _, c := range row.cells {
		if c.kind == celltext.Number && !c.quoted {
			return false
		}
		if c.kind == celltext.Number {
			_, withPoint := celltext.ReadNumber(c.text, '.')
			needless = needless || !bytes.Contains(c.text, []byte{byte(h.separator)}) || point && !withPoint
		}
	}
	return plain && needless
}

// isSettingName recognises the start of a comment such as "rows: 5".
func isSettingName(c cell) bool { return strings.HasSuffix(c.name(), ":") }

// isIndexName recognises the names of carried columns that are unlikely to occur as data.
func isIndexName(c cell) bool {
	return strings.HasPrefix(c.name(), "_") || slices.Contains(table.IndexNames, strings.ToLower(c.name()))
}

// isDate goes by shape alone: a word that starts with a digit, as dates and times do.
func isDate(c cell) bool {
	return c.kind == celltext.Word && startsWithDigit(c.text) && bytes.ContainsAny(c.text, "-/:. ")
}

// countsFromZero reports whether the cells are 0, 1, 2 and so on, spelled just so.
func countsFromZero(cells []cell) bool {
	for j, c := range cells {
		if string(celltext.TrimBlanks(c.text)) != strconv.Itoa(j) {
			return false
		}
	}
	return true
}

// isAscending reports whether a row's numbers are whole, and rise.
func isAscending(row *sampleRow) bool {
	last := -1
	for _, c := range row.cells {
		if c.kind == celltext.Number {
			n, err := strconv.Atoi(c.name())
			if err != nil || n <= last {
				return false
			}
			last = n
		}
	}
	return true
}

func countFractions(row *sampleRow) (n int) {
	for _, c := range row.cells {
		if c.kind == celltext.Number && bytes.ContainsAny(c.text, ".,eE") {
			n++
		}
	}
	return n
}

func countQuotedNumbers(row *sampleRow) (n int) {
	for _, c := range row.cells {
		if c.kind == celltext.Number && c.quoted {
			n++
		}
	}
	return n
}
