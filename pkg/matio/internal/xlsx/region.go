package xlsx

import (
	"bytes"
	"slices"

	"github.com/tylerkit/tylerkit/pkg/matio/internal/celltext"
)

// maxHeadingRows is how many rows above the first number may hold names or units.
const maxHeadingRows = 5

// A region is the columns that the table takes up in its sheet.
type region struct {
	missing     celltext.MissingValues
	left, right int
	firstData   int          // the first row with numbers in most columns, or 0
	holdsValues map[int]bool // the columns that have numbers, dates and the like, and no prose
	spacers     []int        // the columns inside that have neither a name nor a cell, in order
}

func (g *region) width() int           { return g.right - g.left + 1 - len(g.spacers) }
func (g *region) inside(r *row) []cell { return r.between(g.left, g.right) }

// place returns the index in the table of a column of the sheet, and whether it is in the table.
func (g *region) place(column int) (int, bool) {
	before, isSpacer := slices.BinarySearch(g.spacers, column)
	return column - g.left - before, g.left <= column && column <= g.right && !isSpacer
}

func (g *region) isNumber(c cell) bool {
	return c.kind == numberCell || c.kind == uncomputedCell ||
		c.kind != literalCell && g.missing.KindOf(c.text) == celltext.Number
}

// isProse reports whether a cell is words, and not a value, a missing one or a date that is stored as text.
func (g *region) isProse(c cell) bool {
	return c.kind == stringCell && g.missing.KindOf(c.text) == celltext.Word &&
		(!celltext.IsDigit(c.text[0]) || bytes.Count(c.text, []byte(" ")) > 2)
}

// findRegion takes the columns that most of the first rows with numbers fill, and then their
// neighbours that have a name or a cell in those rows. Titles and notes elsewhere do not count.
func findRegion(head []*row, missing celltext.MissingValues) *region {
	g := &region{missing: missing, left: maxColumns, holdsValues: map[int]bool{}}
	body := slices.DeleteFunc(slices.Clone(head), func(r *row) bool { return !slices.ContainsFunc(r.cells, g.isNumber) })
	hasNumbers := len(body) > 0
	if !hasNumbers {
		body = head
	}
	filled, prose, most := map[int]int{}, map[int]bool{}, 0
	for _, r := range body {
		for _, c := range r.cells {
			filled[c.column]++
			if most = max(most, filled[c.column]); g.isProse(c) {
				prose[c.column] = true
			}
		}
	}
	dense := 0
	for column, count := range filled {
		if g.holdsValues[column] = !prose[column]; 2*count > most {
			g.left, g.right, dense = min(g.left, column), max(g.right, column), dense+1
		}
	}
	isFull := func(r *row) bool { return 2*len(g.inside(r)) >= dense }
	first := max(0, slices.IndexFunc(head, func(r *row) bool {
		return isFull(r) && (!hasNumbers || slices.ContainsFunc(g.inside(r), g.isNumber))
	}))
	if hasNumbers {
		g.firstData = head[first].number
	}
	g.widen(head, first, isFull)
	return g
}

// widen adds the neighbouring columns that have a cell in the names or the data, which start at head[first].
func (g *region) widen(head []*row, first int, isFull func(*row) bool) {
	used, hasNames := map[int]bool{}, false
	for i, r := range head {
		isData := i >= first && len(g.inside(r)) > 0 && slices.ContainsFunc(r.cells, g.isNumber)
		// Any number of rows with only missing cells may follow the names.
		isNear := i >= first-maxHeadingRows || r.number+first-i == head[first].number
		if isData || isNear && isFull(r) {
			hasNames = hasNames || i < first
			for _, c := range r.cells {
				used[c.column] = true
				if i < first && bytes.HasPrefix(c.text, []byte("_")) { // Such a name carries any kind of cell.
					g.holdsValues[c.column] = false
				}
			}
		}
	}
	for used[g.left-1] {
		g.left--
	}
	for used[g.right+1] {
		g.right++
	}
	// Without names, an empty column may be a feature that starts late.
	for column := g.left; column < g.right && hasNames; column++ {
		if !used[column] {
			g.spacers = append(g.spacers, column)
		}
	}
}

// nameByYears makes text of the first row with numbers if those are consecutive years with no names
// above them, and reports whether it did. In a sheet, such names are typed as numbers.
func (g *region) nameByYears(head []*row) bool {
	first := slices.IndexFunc(head, func(r *row) bool { return r.number == g.firstData })
	if first < 0 || first == len(head)-1 || !g.countsYears(head[first]) || g.countsYears(head[first+1]) ||
		slices.ContainsFunc(head[:first], func(r *row) bool { return len(g.inside(r)) > max(1, g.width()/2) }) {
		return false
	}
	for i, cells := 0, g.inside(head[first]); i < len(cells); i++ {
		cells[i].kind = stringCell
	}
	return true
}

func (g *region) countsYears(r *row) bool {
	count, last := 0, 0
	for _, c := range g.inside(r) {
		if c.kind != numberCell {
			continue
		}
		year := wholeNumber(c.text)
		if year < 1900 || year > 2100 || count > 0 && year != last+1 {
			return false
		}
		count, last = count+1, year
	}
	return count > 1
}

// isTotal reports whether a row adds up a column, and has no number that was typed in.
func (g *region) isTotal(r *row) bool {
	cells := g.inside(r)
	return r.number > g.firstData && slices.ContainsFunc(cells, func(c cell) bool { return c.isTotal }) &&
		!slices.ContainsFunc(cells, func(c cell) bool { return c.kind == numberCell && !c.hasFormula })
}

// isRemark reports whether a row under the data has only prose in the table's columns, and does not fill several.
func (g *region) isRemark(r *row) bool {
	cells := g.inside(r)
	return g.firstData > 0 && r.number > g.firstData && len(cells) < max(2, g.width()) &&
		!slices.ContainsFunc(cells, func(c cell) bool { return !g.isProse(c) })
}

// isFooter reports whether the remarks that end a sheet cannot be rows that lack their numbers: they
// follow a blank row, or else they are sparse and have prose where the table has values.
func (g *region) isFooter(remarks []*row, lastData int) bool {
	misplaced := func(r *row) bool {
		return slices.ContainsFunc(g.inside(r), func(c cell) bool { return g.holdsValues[c.column] })
	}
	crowded := func(r *row) bool { return 2*len(g.inside(r)) > g.width() }
	return remarks[0].number > lastData+1 ||
		slices.ContainsFunc(remarks, misplaced) && !slices.ContainsFunc(remarks, crowded)
}
