package text

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/tylerkit/tylerkit/internal/base/words"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/celltext"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

// A heading is what stands above the data. docs/formats.md states its rules.
type heading struct {
	*sample
	medium    medium
	firstLine int         // the line number at which the sample starts
	rows      []sampleRow // of the sample, without comments
	numeric   []bool      // by column, as far as can be told before the header is known

	names    *sampleRow // or nil
	rowNames bool       // the first column has no cell in names
	data     int        // the index of the first row of data
	notes    []string
}

func findHeading(t *sample, firstLine int, header table.Header, from medium) (*heading, error) {
	h := &heading{sample: t, medium: from, firstLine: firstLine}
	h.rows = slices.DeleteFunc(slices.Clone(t.rows), func(r sampleRow) bool { return r.comment != nil })
	first := h.firstWithNumbers()
	for _, tally := range tallyColumns(h.rows[max(0, first):], h.width) {
		h.numeric = append(h.numeric, tally.IsNumeric())
	}
	var err error
	switch {
	case len(h.rows) == 0 || header == table.HeaderAbsent:
	case h.joinLevels():
	case first < 0:
		h.names, h.data = &h.rows[0], 1
	default:
		err = h.findNames(first, header)
	}
	if err == nil {
		err = h.checkSkipped()
	}
	return h, err
}

func (h *heading) lineOf(row *sampleRow) int { return h.firstLine + row.line }

func (h *heading) note(row *sampleRow, text string) {
	h.notes = append(h.notes, h.medium.line(h.lineOf(row))+" "+text)
}

func (h *heading) errorAt(row *sampleRow, format string, args ...any) error {
	return &table.Error{Line: h.lineOf(row), Err: fmt.Errorf(format, args...)}
}

// fits reports whether a row has the table's width, give or take a trailing separator.
func (h *heading) fits(row *sampleRow) bool {
	return len(row.cells) >= h.width && row.filled() <= h.width
}

// firstWithNumbers returns the first row of the table that has a number, or -1.
// It skips settings such as "Rate,100" if a row of names follows them.
func (h *heading) firstWithNumbers() int {
	first, afterNames := -1, false
	for i := range h.rows {
		row := &h.rows[i]
		likeSetting := len(row.cells) > 0 && row.cells[0].kind == celltext.Word && !isDate(row.cells[0])
		switch {
		case row.numbers == 0 && len(row.cells) >= h.width-1:
			afterNames = afterNames || first >= 0 && row.count(celltext.Word) > max(1, h.width/2)
		case row.numbers == 0 || !h.fits(row):
		case afterNames && (!likeSetting || row.filled() > h.rows[first].filled()):
			return i
		case afterNames:
			return first
		case first < 0:
			first = i
			fallthrough
		default:
			if !likeSetting || row.numbers > max(1, h.width/2-1) {
				return first
			}
		}
	}
	return first
}

// findNames looks for the header above the first row with a number, then in that row, and then in the comments.
func (h *heading) findNames(first int, header table.Header) error {
	best, bestScore := -1, 0.0
	for i := range first {
		if score := h.headerScore(i, first); score > bestScore {
			best, bestScore = i, score
		}
	}
	if best >= 0 && !h.isTitleOver(best, first) {
		h.names, h.data = &h.rows[best], best+1
		h.skipUnits(first)
		return h.alignNames(first)
	}
	if header == table.HeaderAuto || first > 0 {
		isNames, err := h.hasNumbersAsNames(first)
		if isNames || err != nil && header == table.HeaderPresent {
			h.names, h.data = &h.rows[first], first+1
			return nil
		} else if err != nil {
			return err
		}
	}
	// Rows above that may be data are left to the parser, which names their faults.
	for h.data = first; h.data > 0; h.data-- {
		row := &h.rows[h.data-1]
		if row.err == nil && row.count(celltext.Word) > row.numbers && (!h.fits(row) || row.filled() < 2) {
			break
		}
	}
	if h.data > 0 {
		if above := &h.rows[h.data-1]; above.end == h.rows[h.data].start && (above.filled() > 1 || h.width == 2) {
			return h.mismatch(above, &h.rows[h.data])
		}
	}
	if h.names = h.namesInComment(); h.names == nil && header == table.HeaderPresent {
		h.names, h.data = &h.rows[h.data], h.data+1
	} else if h.names == nil && h.data > 0 {
		remedy := "check the separator (-d)"
		if h.medium == sheet {
			remedy = "give each column one"
		}
		h.note(&h.rows[h.data-1], "is skipped as a title, and the table has no header; if it holds the names, "+remedy)
	}
	return nil
}

// headerScore rates row i as the header of the data that start at row first. It is 0 for a row that
// cannot be the header, and higher for one with many distinct cells that are not units.
func (h *heading) headerScore(i, first int) float64 {
	row, data := &h.rows[i], &h.rows[first]
	// R writes no name above its row names, and rows of data may end with a separator.
	oneShort := len(row.cells) == h.width-1 && (h.width > 2 || data.cells[0].quoted || data.filled() < h.width)
	coversFilledCells := len(row.cells) == data.filled() && len(row.cells) < h.width
	if !h.fits(row) && !oneShort && !coversFilledCells {
		return 0
	}
	distinct := map[string]bool{}
	wordOverNumbers, hasKnownName, allQuoted := false, false, true
	for j, c := range row.cells[:row.filled()] {
		if c.kind != celltext.Empty {
			distinct[string(c.text)], allQuoted = true, allQuoted && c.quoted
		}
		if c.kind == celltext.Word {
			overNumbers := h.numeric[j] || data.cells[j].kind == celltext.Number || oneShort && h.numeric[j+1]
			wordOverNumbers = wordOverNumbers || overNumbers
			hasKnownName = hasKnownName || table.CarriedByName(c.name())
		}
	}
	// Words above a column of words may be data. Only in the very first row
	// is a name such as "time", or quotes around every cell, evidence enough.
	looksLikeNames := wordOverNumbers || i == 0 && (hasKnownName || allQuoted && len(distinct) > 0)
	// Numbers are allowed only in a row whose width shows that it is not data.
	looksLikeData := row.numbers > 0 && h.fits(row) || row.numbers > row.count(celltext.Word) && !oneShort
	// A title is one word at the start of an otherwise empty row.
	looksLikeTitle := h.width > 2 && row.filled() == 1 && row.cells[0].kind == celltext.Word &&
		data.filled() > 1 && !hasKnownName
	if !looksLikeNames || looksLikeData || looksLikeTitle {
		return 0
	}
	score := 1 + float64(len(distinct))/float64(h.width)
	if hasKnownName {
		score += 0.5
	}
	if row.end < h.rows[i+1].start { // a blank line or a comment follows, as after a title
		score -= 0.3
		if slices.ContainsFunc(row.cells, isSentence) && !hasKnownName {
			score *= 0.3
		}
	}
	if i > 0 && looksLikeUnits(row) {
		score -= 0.9
	}
	return score
}

func isSentence(c cell) bool { return !c.quoted && len(bytes.Fields(c.text)) > 6 }

// isTitleOver reports whether row i, which is not full, is only a title over
// names that hold numbers.
func (h *heading) isTitleOver(i, first int) bool {
	if h.fits(&h.rows[i]) && h.rows[i].filled() == h.width {
		return false
	}
	trial := *h
	isNames, _ := trial.hasNumbersAsNames(first)
	return isNames && h.rows[first].cells[0].kind != celltext.Number
}

// alignNames handles a header that is one field short: either the rows end with
// a separator or, as R writes them, they start with a row name.
func (h *heading) alignNames(first int) error {
	if len(h.names.cells) != h.width-1 {
		return nil
	}
	seen, trailing, repeated := map[string]bool{}, true, false
	for _, row := range h.rows[first:] {
		if len(row.cells) == h.width {
			name := string(row.cells[0].text)
			trailing, repeated, seen[name] = trailing && row.filled() < h.width, repeated || seen[name], true
		}
	}
	if trailing {
		return nil
	}
	start := h.rows[first].cells[0]
	if repeated || !start.quoted && start.kind != celltext.Word && !countsRows(h.rows[first:]) {
		return h.mismatch(h.names, &h.rows[first])
	}
	if h.rowNames = true; !start.quoted {
		h.note(h.names, "is one name short, so the first column is carried as row names, as in R; "+
			"if it is not, add the missing name")
	}
	return nil
}

// countsRows reports whether two or more rows start with consecutive numbers.
func countsRows(rows []sampleRow) bool {
	if len(rows) < 2 || rows[1].err != nil {
		return false
	}
	first, err := strconv.Atoi(rows[0].cells[0].name())
	return err == nil && rows[1].cells[0].name() == strconv.Itoa(first+1)
}

func (h *heading) mismatch(names, row *sampleRow) error {
	if h.medium == sheet {
		return h.errorAt(names, "the row is neither a title nor a name for each column; "+
			"correct it, or skip it with --skip %d", h.lineOf(names))
	}
	return h.errorAt(row, "the row has %s, split at %v, but the header has %d; "+
		"correct one of them, name the separator with -d or the decimal mark with --decimal, "+
		"or skip a title with --skip %d",
		words.Count(len(row.cells), "field"), h.separator, len(names.cells), h.lineOf(names))
}

// namesInComment finds NumPy's "# a,b" in the comments above the data. Its
// separator is the user's choice, and need not be the data's.
func (h *heading) namesInComment() (names *sampleRow) {
	for _, comment := range h.sample.rows {
		if comment.start >= h.rows[h.data].start {
			break
		}
		if comment.comment == nil {
			continue
		}
		for _, s := range []separator{h.separator, ',', blanks} {
			row := h.cutComment(comment, s)
			if !h.mayBeNames(&row, s) {
				continue
			}
			if names == nil || !looksLikeUnits(&row) {
				names = &row
			}
			break
		}
	}
	return names
}

// mayBeNames reports whether a comment that was split at s may hold the names of the columns.
func (h *heading) mayBeNames(row *sampleRow, s separator) bool {
	onePerColumn := row.filled() == h.rows[h.data].filled() || row.filled() == h.width
	if !onePerColumn || row.numbers >= row.count(celltext.Word) || isSettingName(row.cells[0]) {
		return false
	}
	if h.width == 1 && bytes.ContainsAny(celltext.TrimBlanks(row.cells[0].text), " `") {
		return false // a sentence or a code fence
	}
	// Any sentence can be split at some other separator, so that needs a name such as "time" as evidence.
	return s == h.separator || h.separator == blanks ||
		slices.ContainsFunc(row.cells, func(c cell) bool { return table.CarriedByName(c.name()) })
}

// checkSkipped looks for data among the lines above the table.
func (h *heading) checkSkipped() error {
	if h.data >= len(h.rows) {
		return nil
	}
	noted := false
	for i, row := range h.sample.rows {
		if row.start >= h.rows[h.data].start || h.names != nil && row.start >= h.names.start {
			break
		}
		if row.comment != nil {
			row = h.cutComment(row, h.separator)
			if h.names != nil && h.names.comment == nil || !h.fits(&row) || isSettingName(row.cells[0]) {
				continue
			}
		} else if rest := h.sample.rows[i:]; row.numbers > 1 && row.count(celltext.Word) == 0 ||
			isDatedNumbers(&row) && isDatedNumbers(&rest[1]) && rest[1].start < h.rows[h.data].start {
			next := max(1, slices.IndexFunc(rest, func(r sampleRow) bool { return r.numbers == 0 }))
			return h.errorAt(&row, "a row of numbers stands above the header, so a second table starts at %s; %s",
				h.medium.line(h.lineOf(&rest[next])),
				h.medium.secondTableRemedy(h.lineOf(&rest[next-1]), h.lineOf(&rest[next])))
		} else if row.err != nil && !errors.Is(row.err, errBadQuote) {
			return &table.Error{Line: h.lineOf(&row), Err: row.err}
		}
		if row.numbers > 0 && !noted {
			h.note(&row, "holds a number, but is skipped as it stands above the table")
			noted = true
		}
	}
	return nil
}

// isDatedNumbers reports whether a row is a date and nothing but numbers.
func isDatedNumbers(row *sampleRow) bool {
	return row.numbers > 0 && isDate(row.cells[0]) && row.count(celltext.Word) == 1
}

// name returns the cell as the name of a column.
func (c cell) name() string {
	text, _ := c.appendTo(nil)
	if !c.quoted {
		text = bytes.TrimSpace(text)
	}
	return string(text)
}
