package matio

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A heading is what stands above the data. docs/formats.md states its rules.
type heading struct {
	*sample
	firstLine int         // the number of the sample's
	rows      []sampleRow // of the sample, without comments
	numeric   []bool      // by column, as far as can be told before the header is known

	names    *sampleRow // or nil
	rowNames bool       // the first column has no cell in names
	data     int        // the index of the first row of data
	notes    []string
}

func findHeading(t *sample, firstLine int, header Header) (*heading, error) {
	h := &heading{sample: t, firstLine: firstLine}
	h.rows = slices.DeleteFunc(slices.Clone(t.rows), func(r sampleRow) bool { return r.comment != nil })
	first := slices.IndexFunc(h.rows, func(r sampleRow) bool { return h.fits(&r) && r.numbers > 0 && !isSetting(&r) })
	if first < 0 {
		first = slices.IndexFunc(h.rows, func(r sampleRow) bool { return h.fits(&r) && r.numbers > 0 })
	}
	h.numeric = h.numberColumns(first)
	var err error
	switch {
	case len(h.rows) == 0 || header == HeaderAbsent:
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
	h.notes = append(h.notes, fmt.Sprint("line ", h.lineOf(row), " ", text))
}

func (h *heading) errorAt(row *sampleRow, format string, args ...any) error {
	return &Error{Line: h.lineOf(row), Err: fmt.Errorf(format, args...)}
}

// fits reports whether a row has the table's width, give or take a trailing separator.
func (h *heading) fits(row *sampleRow) bool {
	return len(row.cells) >= h.width && row.filled() <= h.width
}

// isSetting recognises a line such as "Rate,100,,," in a spreadsheet's preamble.
func isSetting(row *sampleRow) bool {
	return row.cells[0].kind == wordCell && row.filled() < len(row.cells) && row.filled() <= max(2, len(row.cells)/2)
}

// numberColumns judges by the rows after the first, which may be the header.
func (h *heading) numberColumns(first int) []bool {
	numeric := make([]bool, h.width)
	if first < 0 {
		return numeric
	}
	for j, tally := range tallyColumns(h.rows[min(first+1, len(h.rows)-1):], h.width) {
		numeric[j] = tally.isNumeric()
	}
	if first == len(h.rows)-1 {
		for j := range numeric {
			numeric[j] = h.rows[first].cells[j].kind != wordCell
		}
	}
	return numeric
}

// findNames looks at and above the first row with a number.
func (h *heading) findNames(first int, header Header) error {
	best, bestMerit := -1, 0.0
	for i := range first {
		if merit := h.meritAsNames(i, first); merit > bestMerit {
			best, bestMerit = i, merit
		}
	}
	if best >= 0 && !h.isTitleOver(best, first) {
		h.names, h.data = &h.rows[best], best+1
		h.skipUnits(first)
		return h.alignNames(first)
	}
	if header == HeaderAuto || first > 0 {
		isNames, err := h.hasNumbersAsNames(first)
		if isNames || err != nil && header == HeaderPresent {
			h.names, h.data = &h.rows[first], first+1
			return nil
		} else if err != nil {
			return err
		}
	}
	// Rows above that may be data are left to the parser, which names their faults.
	for h.data = first; h.data > 0; h.data-- {
		if row := &h.rows[h.data-1]; row.err == nil && row.count(wordCell) > row.numbers && (!h.fits(row) || row.filled() < 2) {
			break
		}
	}
	if h.data > 0 {
		if above := &h.rows[h.data-1]; above.end == h.rows[h.data].start && (above.filled() > 1 || h.width == 2) {
			return h.errorAt(above, "%s stand above rows of %d, cut at %v; name the separator with -d or the decimal mark with --decimal, or pass over a title with --skip %d",
				count(len(above.cells), "name"), h.width, h.separator, h.lineOf(above))
		}
	}
	if h.names = h.namesInComment(); h.names == nil && header == HeaderPresent {
		h.names, h.data = &h.rows[h.data], h.data+1
	} else if h.names == nil && h.data > 0 {
		h.note(&h.rows[h.data-1], "is skipped as a title, and the table has no header; if it holds the names, check the separator (-d)")
	}
	return nil
}

// meritAsNames is above 0 for a row that may be the header, and larger for
// one that is full, of distinct cells, and not of units.
func (h *heading) meritAsNames(i, first int) float64 {
	row, data := &h.rows[i], &h.rows[first]
	short := len(row.cells) == h.width-1 && (h.width > 2 || data.cells[0].quoted || data.filled() < h.width)
	if !h.fits(row) && !short && (len(row.cells) != data.filled() || len(row.cells) >= h.width) {
		return 0
	}
	distinct, overNumbers, known, quoted := map[string]bool{}, false, false, true
	for j, c := range row.cells[:row.filled()] {
		if c.kind != emptyCell {
			distinct[string(c.text)] = true
		}
		overNumbers = overNumbers || c.kind == wordCell && (h.numeric[j] || short && h.numeric[j+1])
		known, quoted = known || c.kind == wordCell && carriedByName(c.name()), quoted && (c.quoted || c.kind == emptyCell)
	}
	if !overNumbers && (i > 0 || !known && (!quoted || len(distinct) == 0)) || row.numbers > row.count(wordCell) && !short || row.numbers > 0 && h.fits(row) ||
		h.width > 2 && row.filled() == 1 && row.cells[0].kind == wordCell && data.filled() > 1 && !known {
		return 0
	}
	merit := 1 + float64(len(distinct))/float64(h.width)
	if known {
		merit += 0.5
	}
	if i > 0 && looksLikeUnits(row) {
		merit -= 0.9
	}
	return merit
}

// isTitleOver reports whether a blank line or a rule parts row i from a header
// that holds numbers, or whether it is only a title that has the right number of words.
func (h *heading) isTitleOver(i, first int) bool {
	if h.fits(&h.rows[i]) && h.rows[i].filled() == h.width {
		return false
	}
	trial := *h
	isNames, _ := trial.hasNumbersAsNames(first)
	return isNames && h.rows[first].cells[0].kind != numberCell
}

// skipUnits passes over the rows of words between the names and the data.
func (h *heading) skipUnits(first int) {
	for ; h.data <= first && h.data < len(h.rows)-1 || h.data < first; h.data++ {
		row := &h.rows[h.data]
		if len(bytes.Trim(joinCells(row), "-=+:| ")) == 0 && len(joinCells(row)) > 2*len(row.cells) {
			continue // a rule
		}
		if !h.isUnits(row) {
			return
		}
		h.note(row, "is skipped, as it holds units or more names; if it is data, mend its cells")
	}
}

func joinCells(row *sampleRow) (text []byte) {
	for _, c := range row.cells {
		text = append(text, c.text...)
	}
	return text
}

// isUnits is strict, since the row may also be data with bad cells.
func (h *heading) isUnits(row *sampleRow) bool {
	if row.numbers > 0 || row.err != nil || row.filled() > h.width {
		return false
	}
	distinct := map[string]bool{}
	for j, c := range row.cells[:row.filled()] {
		if c.kind == wordCell && h.numeric[j] {
			distinct[string(c.text)] = true
		} else if c.kind == wordCell && startsWithDigit(c.text) && !isUnit(c.text) {
			return false // a date
		}
	}
	return len(distinct) > 0 && looksLikeUnits(row) && (h.width > 1 || row.cells[0].name() != "-") || len(distinct) > 1
}

func startsWithDigit(text []byte) bool { return countDigits(trimBlanks(text)) > 0 }

func looksLikeUnits(row *sampleRow) bool {
	units := 0
	for _, c := range row.cells {
		if c.kind == wordCell && isUnit(c.text) {
			units++
		}
	}
	return units > 0 && 2*units >= row.count(wordCell)
}

const commonUnits = " - s ms us ns sec min h hr d m mm cm km um nm in ft g kg mg t lb N kN Nm Pa hPa kPa MPa bar mbar psi K C F degC degF deg rad " +
	"V mV kV A mA W kW MW Wh kWh J kJ Hz kHz MHz rpm l L ml mL m2 m3 ppm ppb dB dBm lx lux Ohm mol pct count counts USD EUR GBP unit units "

func isUnit(text []byte) bool {
	if text = trimBlanks(text); len(text) == 0 {
		return false
	}
	if text[0] == '[' || text[0] == '(' || strings.Contains(commonUnits, " "+string(text)+" ") {
		return true
	}
	decoded, _ := appendUTF8(nil, text)
	return utf8.RuneCount(decoded) <= 8 && (!isDigit(text[0]) || bytes.HasPrefix(text, []byte("1/")) && !startsWithDigit(text[2:])) &&
		bytes.ContainsFunc(decoded, func(char rune) bool {
			return strings.ContainsRune("°%/^µμ²³Ω℃", char) || unicode.Is(unicode.Sc, char)
		})
}

// alignNames settles a header that is one field short: either the rows end with
// a separator or, as R writes them, they start with a name.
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
	isName := start.quoted || start.kind == wordCell || countDigits(trimBlanks(start.text)) == len(trimBlanks(start.text))
	if repeated || !isName {
		return h.errorAt(h.names, "the header has %s, but the rows have %d fields; add the missing name, or read without names: --skip %d --no-header",
			count(len(h.names.cells), "name"), h.width, h.lineOf(h.names))
	}
	if h.rowNames = true; !start.quoted {
		h.note(h.names, "is one name short, so the first column is carried as row names, as in R; if it is not, add the missing name")
	}
	return nil
}

// hasNumbersAsNames judges the first row with a number, if no header is above it.
func (h *heading) hasNumbersAsNames(first int) (bool, error) {
	row, below := &h.rows[first], h.rows[first+1:]
	if len(below) == 0 || !h.fits(&below[0]) {
		return row.cells[0].kind == wordCell && isPlaceName(row.cells[0]) || len(below) == 0 && row.count(wordCell) > row.numbers && h.separator != blanks && !slices.ContainsFunc(row.cells, isDate), nil
	}
	wordsOverNumbers := map[string]bool{}
	for j, c := range row.cells[:h.width] {
		under := below[0].cells[j]
		switch {
		case c.kind != wordCell:
		case isPlaceName(c), h.numeric[j] && carriedByName(c.name()), isDate(under) && !bytes.ContainsAny(c.text, "0123456789"):
			return true, nil
		case h.numeric[j]:
			wordsOverNumbers[string(c.text)] = true
		}
	}
	if h.isQuotedOverPlain(row, &below[0]) {
		return true, nil
	}
	lead := slices.IndexFunc(row.cells, func(c cell) bool { return c.kind == numberCell })
	counts := countsFromZero(row.cells[lead:row.filled()])
	switch {
	case lead == 1 && row.cells[0].kind == emptyCell && (counts || !h.numeric[0] || below[0].cells[0].name() == "0" && h.isAscending(row)):
		return true, nil // an index, as pandas writes it
	case counts && row.numbers > 1 && !slices.ContainsFunc(row.cells[:lead], isDate):
		if !slices.ContainsFunc(below, func(r sampleRow) bool { return countFractions(&r) > 0 }) {
			return false, h.errorAt(row, "the row 0, 1, … may be data, or the names that pandas gives; say which with --header or --no-header")
		}
		h.note(row, "is 0, 1, … and is read as names; if it is data, use --no-header")
		return true, nil
	case len(wordsOverNumbers) > row.numbers:
		h.note(row, "has both words and numbers, and is read as names; if it is data, use --no-header")
		return true, nil
	case len(wordsOverNumbers) == 0 && (row.numbers > 2 || counts) && h.isAscending(row) && len(below) > 1 &&
		!slices.ContainsFunc(below, func(r sampleRow) bool { return countFractions(&r) < row.numbers }):
		h.note(row, "is read as data, though only it has whole numbers; if they are names, use --header")
	}
	return false, nil
}

// isQuotedOverPlain reports whether quotes set a row's numbers apart from those
// under it, and are not just there to protect a comma.
func (h *heading) isQuotedOverPlain(row, under *sampleRow) bool {
	plain, point := false, false
	for _, c := range under.cells {
		if c.kind == numberCell && !c.quoted {
			plain, point = true, point || bytes.Contains(c.text, []byte("."))
		}
	}
	needless := false
	for _, c := range row.cells {
		if c.kind == numberCell && !c.quoted {
			return false
		}
		if c.kind == numberCell {
			_, withPoint := readNumber(c.text, '.')
			needless = needless || !bytes.Contains(c.text, []byte{byte(h.separator)}) || point && !withPoint
		}
	}
	return plain && needless
}

// isKey recognises the start of a comment such as "rows: 5".
func isKey(c cell) bool { return strings.HasSuffix(c.name(), ":") }

func isPlaceName(c cell) bool { return slices.Contains(placeNames, strings.ToLower(c.name())) }

// isDate goes by shape alone: a word that starts with a digit, as dates and times do.
func isDate(c cell) bool {
	return c.kind == wordCell && startsWithDigit(c.text) && bytes.ContainsAny(c.text, "-/:. ")
}

// countsFromZero reports whether the cells are 0, 1, 2 and so on, spelled just so.
func countsFromZero(cells []cell) bool {
	for j, c := range cells {
		if string(trimBlanks(c.text)) != strconv.Itoa(j) {
			return false
		}
	}
	return true
}

// isAscending reports whether a row's numbers are whole, and rise.
func (h *heading) isAscending(row *sampleRow) bool {
	last := -1
	for _, c := range row.cells {
		if c.kind == numberCell {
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
		if c.kind == numberCell && bytes.ContainsAny(c.text, ".,eE") {
			n++
		}
	}
	return n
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
			if row.filled() != h.rows[h.data].filled() && row.filled() != h.width || row.numbers >= row.count(wordCell) ||
				isKey(row.cells[0]) || h.width == 1 && bytes.ContainsAny(trimBlanks(row.cells[0].text), " `") ||
				s != h.separator && h.separator != blanks && !slices.ContainsFunc(row.cells, func(c cell) bool { return carriedByName(c.name()) }) {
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

// checkSkipped looks for data among the lines above the table.
func (h *heading) checkSkipped() error {
	if h.data >= len(h.rows) {
		return nil
	}
	noted := false
	for _, row := range h.sample.rows {
		if row.start >= h.rows[h.data].start || h.names != nil && row.start >= h.names.start {
			break
		}
		if row.comment != nil {
			if row = h.cutComment(row, h.separator); h.names != nil && h.names.comment == nil || !h.fits(&row) || isKey(row.cells[0]) {
				continue
			}
		} else if row.numbers > 1 && row.count(wordCell) == 0 {
			return h.errorAt(&row, "a row of numbers stands above the header; put each table in a file of its own, or pass over the start with --skip %d", h.lineOf(&h.rows[h.data-1])-1)
		} else if row.err != nil && !errors.Is(row.err, errBadQuote) {
			return &Error{Line: h.lineOf(&row), Err: row.err}
		}
		if row.numbers > 0 && !noted {
			h.note(&row, "holds a number, but is skipped as it stands above the table")
			noted = true
		}
	}
	return nil
}

// name returns the cell as the name of a column.
func (c cell) name() string {
	text, _ := c.appendTo(nil)
	if !c.quoted {
		text = bytes.TrimSpace(text)
	}
	return string(text)
}
