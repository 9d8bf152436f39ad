package text

import (
	"bytes"
	"errors"
	"slices"

	"github.com/tylerkit/tylerkit/pkg/matio/internal/celltext"
)

// A sampleRow is a row near the start of the text.
type sampleRow struct {
	cells      []cell
	start, end int    // in the sample
	line       int    // counted from 0
	comment    []byte // if it is one, its text after the mark, with the line end
	numbers    int
	short      bool  // it ended early, and empty cells were added
	err        error // why it could not be cut into cells
}

// filled returns the number of cells without the empty ones at the end.
func (r *sampleRow) filled() int {
	n := len(r.cells)
	for n > 0 && r.cells[n-1].kind == celltext.Empty && !r.cells[n-1].quoted {
		n--
	}
	return n
}

func (r *sampleRow) count(kind celltext.Kind) (n int) {
	for _, c := range r.cells {
		if c.kind == kind {
			n++
		}
	}
	return n
}

// A sample is the first rows as one separator cuts them, without the blank ones.
type sample struct {
	separator separator
	missing   celltext.MissingValues
	rows      []sampleRow
	// width is the commonest number of cells among rows with a number, or else among all rows.
	width      int
	numberRows int // rows of that width with a number
	fitting    int // rows of that width
}

func newSample(text []byte, s separator, missing celltext.MissingValues) *sample {
	t := &sample{separator: s, missing: missing}
	if t.split(text, false); t.numberRows == 0 && bytes.IndexByte(text, '#') >= 0 {
		// The first column may hold names such as #12.
		other := &sample{separator: s, missing: missing}
		if other.split(text, true); other.numberRows > 0 && other.width > 1 && other.fitting > other.numberRows {
			return other
		}
	}
	return t
}

func (t *sample) split(text []byte, hashIsText bool) {
	t.rows = make([]sampleRow, 0, min(firstSample.lines, countLines(text)))
	for i, line, width := 0, 0, 1; i < len(text); {
		row := sampleRow{start: i, line: line, end: skipLineEnd(text, lineEnd(text, i))}
		body := text[t.separator.skipPadding(text, i):row.end]
		mark := t.separator.commentMark(body)
		switch {
		case t.separator.isEmptyRow(text, i):
		case mark > 0 && (!hashIsText || celltext.IsBlank(body[1])):
			row.comment = body[mark:]
			t.rows = append(t.rows, row)
		default:
			t.cutRow(&row, text, width)
			t.rows, width = append(t.rows, row), len(row.cells)
		}
		i, line = row.end, line+countLines(text[i:row.end])
	}
	t.markComplex()
	t.padShortRows()
	t.findWidth()
}

// cutRow leaves a row that cannot be cut as one line, with an error and no cells.
func (t *sample) cutRow(row *sampleRow, text []byte, likelyWidth int) {
	cells, end, err := t.separator.split(make([]cell, 0, min(likelyWidth, len(text)-row.start)), text, row.start)
	if row.err = err; err != nil {
		if errors.Is(err, errOpenQuote) {
			row.end = len(text)
		}
		return
	}
	row.cells, row.end = cells, end
	for j := range cells {
		cells[j].kind = t.missing.KindOf(cells[j].text)
	}
	row.numbers = row.count(celltext.Number)
}

// cutComment returns a comment as a row.
func (t *sample) cutComment(comment sampleRow, s separator) sampleRow {
	row := sampleRow{}
	(&sample{separator: s, missing: t.missing}).cutRow(&row, comment.comment, t.width)
	comment.cells, comment.numbers = row.cells, row.numbers
	return comment
}

func (t *sample) findWidth() {
	anyNumber := slices.ContainsFunc(t.rows, func(r sampleRow) bool { return r.numbers > 0 })
	votes := map[int]int{}
	for _, row := range t.rows {
		if width := len(row.cells); width > 0 && (row.numbers > 0 || !anyNumber) {
			if votes[width]++; 2*row.numbers >= width {
				votes[width]++ // more like data than like a title
			}
			if votes[width] > votes[t.width] {
				t.width = width
			}
		}
	}
	for _, row := range t.rows {
		if len(row.cells) == t.width {
			t.fitting, t.numberRows = t.fitting+1, t.numberRows+min(1, row.numbers)
		}
	}
}

// rowsWithWords counts the rows of data in which an unquoted word holds one of
// chars, or with no chars, in which there is any word.
func (t *sample) rowsWithWords(chars string) (rows int) {
	for _, row := range t.rows {
		if len(row.cells) == t.width && row.numbers > 0 && slices.ContainsFunc(row.cells, func(c cell) bool {
			return c.kind == celltext.Word && (chars == "" || !c.quoted && bytes.ContainsAny(c.text, chars))
		}) {
			rows++
		}
	}
	return rows
}

// score is lexicographically larger for the likelier of two separators.
func (t *sample) score() []int {
	return []int{min(t.width, 2), min(t.numberRows, 1), 2*t.fitting - t.rowsWithWords("\t;|")}
}

// chooseSeparator returns the sample as split by the separator that gives the most
// rows of equal width, and with numbers in them.
func chooseSeparator(text []byte, decimal byte, missing celltext.MissingValues) *sample {
	var best, ofOneColumn *sample
	for _, s := range []separator{'\t', ';', ',', '|'} {
		if bytes.IndexByte(text, byte(s)) < 0 {
			continue
		}
		t := newSample(text, s, missing)
		switch {
		case s == ',' && decimal == ',' && !t.hasQuotedNumber():
		case t.width < 2 && s == ',':
			ofOneColumn = t
		case t.width >= 2 && (best == nil || slices.Compare(t.score(), best.score()) > 0):
			best = t
		}
	}
	if bytes.ContainsAny(text, " \t") && (best == nil || best.mayBeBlanks()) {
		if t := newSample(text, blanks, missing); t.beatsAsBlanks(best) {
			return t
		}
	}
	switch {
	case best != nil:
		return best
	case ofOneColumn != nil:
		return ofOneColumn
	case decimal == ',':
		return newSample(text, ';', missing)
	}
	return newSample(text, ',', missing)
}

// hasQuotedNumber reports whether quotes protect some number, as they must where the comma is both
// separator and decimal mark. Plain digits in the first column do not count: R quotes its row names.
func (t *sample) hasQuotedNumber() bool {
	for _, row := range t.rows {
		for j, c := range row.cells {
			isRowName := j == 0 && len(bytes.Trim(c.text, "0123456789")) == 0
			if len(row.cells) > 1 && c.quoted && c.kind == celltext.Number && !isRowName {
				return true
			}
		}
	}
	return false
}

// mayBeBlanks reports whether the separator may really be a decimal mark, or
// part of a run of blanks.
func (t *sample) mayBeBlanks() bool {
	return t.numberRows == 0 || t.separator == '\t' && t.fitting < len(t.rows) || t.rowsWithWords(" ") > 0
}

// beatsAsBlanks reports whether t, which is split at blanks, is likelier than other, which
// may be nil. Blanks need stronger evidence than other separators, since text is full of them.
func (t *sample) beatsAsBlanks(other *sample) bool {
	switch {
	case t.width < 2 || t.numberRows == 0:
		return false
	case other == nil:
		return true
	case t.rowsWithWords(",;|") > 0:
		return false
	case other.numberRows == 0:
		return t.fitting >= other.fitting || t.rowsWithWords("") == 0
	case other.separator == '\t' && t.width > other.width:
		return t.fitting >= other.fitting && t.rowsWithWords("") == 0
	}
	return t.fitting > other.fitting ||
		t.fitting == other.fitting && t.rowsWithWords("") == 0 && other.rowsWithWords(" ") > 0
}
