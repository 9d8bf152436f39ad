package text

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/tylerkit/tylerkit/pkg/matio/internal/celltext"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

// endingSample bounds the titles of a second table, and the lines of a footer.
var endingSample = sampleSize{lines: 20, bytes: largestSample, minLines: 3}

// secondTableRemedy says how to take one of two tables, of which the first ends and the second starts at these lines.
func (m medium) secondTableRemedy(end, start int) string {
	if m == sheet {
		return fmt.Sprintf("give each a sheet of its own, or start at the second with --skip %d", start-1)
	}
	return fmt.Sprintf("take the first with head -n %d, or start at the second with --skip %d", end, start-1)
}

// errTitle stops at a row that could be read, but may be a title that a spreadsheet has filled up with separators.
var errTitle = errors.New("the row may be a title")

// isPaddedTitle reports whether the next line has words in its first cell and no other cell,
// in a table whose rows start otherwise, or whether it starts a segment of a LabVIEW file.
func (p *parser) isPaddedTitle(w *piece) bool {
	line := w.text[w.size:]
	if p.readsTitles || line[0] == byte(p.separator) || len(p.slots) < 2 {
		return false
	}
	if p.fields[0].Name == labviewAxis && bytes.HasPrefix(line, []byte(labviewSegment)) {
		return true
	}
	if !p.startsWithKey || line[0] == '"' || startsWithDigit(line) {
		return false
	}
	c, end, err := p.separator.cut(line, 0)
	return err == nil && p.separator.isEmptyRow(line, end) && p.missing.KindOf(c.text) == celltext.Word
}

// explainEnding looks at the row that gave fault, which is the next to be read. It returns io.EOF
// if that starts a footer, a better error if it starts a second table, and otherwise fault.
func (s *source) explainEnding(fault error) error {
	if s.rows == 0 || s.in.complete == 0 {
		return fault
	}
	line, sep, width := s.in.line, s.parser.separator, len(s.parser.fields)
	afterGap := line > s.lastLine+1
	text := s.in.lines()
	rows := newSample(text[:skipLineEnd(text, lineEnd(text, 0))], sep, s.parser.missing).rows
	if len(rows) == 0 || !isProse(&rows[0], sep) || !afterGap && rows[0].filled() > 1 {
		return fault
	}
	text, full := s.in.sample(endingSample)
	for timeout := s.in.timeout(longWait); !full && s.in.await(timeout); {
		text, full = s.in.sample(endingSample)
	}
	if !full {
		text, full = s.in.sample(endingSample) // A wait may move the text.
	}
	rows = slices.DeleteFunc(newSample(text, sep, s.parser.missing).rows,
		func(r sampleRow) bool { return r.comment != nil })
	data := slices.IndexFunc(rows, func(r sampleRow) bool { return !isProse(&r, sep) })
	isNames := func(r sampleRow) bool { return r.filled() >= min(2, rows[data].filled()) }
	fillsRow := func(r sampleRow) bool { return r.filled() >= width }
	isCopyright := bytes.HasPrefix(bytes.ToLower(celltext.TrimBlanks(text)), []byte("copyright")) ||
		bytes.HasPrefix(celltext.TrimBlanks(text), []byte("©"))
	switch {
	case data > 0 && rows[data].numbers > 0 && (afterGap || data > 1) && slices.ContainsFunc(rows[:data], isNames),
		afterGap && bytes.HasPrefix(text, []byte(labviewSegment)): // a further segment of a LabVIEW file
		return &table.Error{Line: line, Err: fmt.Errorf(
			"a second table starts at %s, but only one can be read; %s",
			s.parser.medium.line(line), s.parser.medium.secondTableRemedy(s.lastLine, line))}
	case data < 0 && !full && errors.Is(s.in.err, io.EOF) &&
		(isCopyright || afterGap && !slices.ContainsFunc(rows, fillsRow)):
		if !isCopyright || len(rows) > 1 {
			s.pending = append(s.pending, s.parser.medium.line(line)+" and any after it are skipped as a footer")
		}
		return io.EOF
	}
	return fault
}

// isProse reports whether a row may be a title, names or a footer, rather than data.
func isProse(row *sampleRow, sep separator) bool {
	words := row.count(celltext.Word)
	if row.err != nil || words == 0 || startsWithKey(row) && row.filled() > 1 {
		return false
	}
	isBareDate := isDate(row.cells[0]) && !bytes.Contains(row.cells[0].text, []byte(" "))
	// Blanks cut a year out of a sentence, and LabVIEW's segments start with the number of channels.
	return row.numbers == 0 && !isBareDate ||
		sep == blanks && words > 2*row.numbers || row.cells[0].name() == labviewSegment
}
