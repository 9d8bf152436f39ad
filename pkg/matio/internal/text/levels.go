package text

import (
	"slices"
	"strings"

	"github.com/tylerkit/tylerkit/pkg/matio/internal/celltext"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

// maxLevels is how many rows of names are joined at most.
const maxLevels = 4

// joinLevels reads the header that pandas writes for columns with several levels of names, and
// reports whether there is one. It has a row for each level, which starts with the level's own name
// if it has one, and then a row with only the name of the index if that has one:
//
//	Price,Close,Close
//	Ticker,AAPL,MSFT
//	Date,,
func (h *heading) joinLevels() bool {
	top := slices.IndexFunc(h.rows, func(r sampleRow) bool { return r.filled() > 1 })
	if top < 0 || h.separator == blanks || startsWithKey(&h.rows[top]) {
		return false
	}
	rows, width := h.rows[top:], h.rows[top].filled()
	count := 1
	for ; count < min(len(rows), maxLevels) && rows[count].start == rows[count-1].end; count++ {
		row := &rows[count]
		if len(row.cells) < width || row.filled() > width || startsWithKey(row) || isIndexRow(row, &rows[0]) {
			break
		}
	}
	levels, data := rows[:count], rows[count:]
	var index []cell
	if len(data) > 0 && isIndexRow(&data[0], &rows[0]) {
		index, data = data[0].cells[:data[0].filled()], data[1:]
	}
	if count < 2 || len(data) > 0 && (len(data[0].cells) < width || data[0].filled() > width) {
		return false
	}
	names := joinNames(levels, index, width)
	hasNumbers := slices.ContainsFunc(levels[1:], func(r sampleRow) bool { return r.numbers > 0 })
	// Where rows start with words, the levels could as well be rows of data.
	lacksKey := func(r sampleRow) bool { return r.numbers > 0 && !startsWithKey(&r) }
	keyed := len(data) > 0 && startsWithKey(&data[0]) && !slices.ContainsFunc(data, lacksKey)
	switch {
	case hasQuoteLevels(levels):
	case index != nil && !hasNumbers && len(data) > 0 && (keyed || data[0].numbers > 0):
	case !keyed, index != nil && hasDataUnderNames(levels):
		return false
	case index == nil && (hasRepeats(names[1:]) || !mayBeUnnamedLevels(levels, width)):
		return false
	case hasNumbers && (index == nil || rows[0].cells[0].kind != celltext.Empty):
		h.note(&levels[1], "is read as a further row of names; if it is data, give it a first cell like those below it")
	}
	joined := rows[0]
	joined.cells, joined.numbers = names, 0
	h.names, h.data = &joined, len(h.rows)-len(data)
	return true
}

// startsWithKey reports whether a row starts with a number or a date.
func startsWithKey(row *sampleRow) bool {
	return len(row.cells) > 0 && (row.cells[0].kind == celltext.Number || startsWithDigit(row.cells[0].text))
}

// isIndexRow reports whether a row only names the index. The top level is empty above all its names but the first.
func isIndexRow(row, top *sampleRow) bool {
	count := row.filled()
	return count > 0 && count < top.filled() && row.count(celltext.Word) == count && !startsWithKey(row) &&
		!slices.ContainsFunc(top.cells[1:count], func(c cell) bool { return c.kind != celltext.Empty })
}

// hasQuoteLevels recognises the two levels of yfinance and of pandas-datareader, in either order.
func hasQuoteLevels(levels []sampleRow) bool {
	if len(levels) != 2 {
		return false
	}
	pair := []string{levels[0].cells[0].name(), levels[1].cells[0].name()}
	slices.Sort(pair)
	return slices.Equal(pair, []string{"Price", "Ticker"}) || slices.Equal(pair, []string{"Attributes", "Symbols"})
}

// mayBeUnnamedLevels tells levels over an index with no name from names over units or data.
func mayBeUnnamedLevels(levels []sampleRow, width int) bool {
	emptyCorner := levels[0].cells[0].kind == celltext.Empty
	repeats := hasRepeats(levels[0].cells[1:width])
	for _, row := range levels[1:] {
		// Units would not be all that tells columns apart, but tickers such as F and C are.
		mayBeTickers := emptyCorner && repeats
		if looksLikeUnits(&row) && !mayBeTickers || countFractions(&row) > 0 || row.filled() < 2 ||
			row.numbers == 0 && row.count(celltext.Word) == 0 {
			return false
		}
		emptyCorner = emptyCorner && row.cells[0].kind == celltext.Empty
	}
	return emptyCorner || repeats
}

// hasDataUnderNames reports whether the top row may be a whole header, over rows that have lost their dates.
func hasDataUnderNames(levels []sampleRow) bool {
	top := &levels[0]
	return top.cells[0].kind != celltext.Empty && table.CarriedByName(top.cells[0].name())
}

func hasRepeats(cells []cell) bool {
	seen := map[string]bool{}
	for _, c := range cells {
		if c.kind != celltext.Empty {
			if seen[c.name()] {
				return true
			}
			seen[c.name()] = true
		}
	}
	return false
}

// joinNames joins each column's names with _. The first columns are named after the index.
func joinNames(levels []sampleRow, index []cell, width int) []cell {
	names := make([]cell, width)
	start := copy(names, index)
	if index == nil && levels[1].cells[0].kind != celltext.Empty {
		start = 1 // The first cells name the levels, not the column.
	}
	for j := start; j < width; j++ {
		var parts []string
		for _, level := range levels {
			// pandas gives an empty level such a name when it reads its own file.
			if name := level.cells[j].name(); name != "" && !strings.HasPrefix(name, "Unnamed: ") {
				parts = append(parts, name)
			}
		}
		if parts != nil {
			names[j] = cell{text: []byte(strings.Join(parts, "_")), quoted: true, kind: celltext.Word}
		}
	}
	return names
}
