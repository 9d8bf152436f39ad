package xlsx

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/celltext"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/text"
)

const (
	maxHeadRows, maxHeadSize = 1000, 4 << 20 // of the rows from which the region is found
	maxFooterRows            = 20
	separator                = text.SheetSeparator
)

// A lineReader spells a sheet's table as delimited text, in which line n is row n.
type lineReader struct {
	*region
	rows  *rowReader
	sheet sheet
	opts  table.Options

	head     []*row // read, and not yet spelled
	remarks  []*row // held back, since they may be a footer
	released int    // Rows up to this one are not held back.
	spare    *row
	last     *row // the last row that was spelled
	merges   []area
	// mergesRead is set at the first gap in a row, since a sheet without gaps has no merged cells.
	mergesRead bool

	text  []byte
	taken int   // of text
	line  int   // the number of lines so far
	size  int64 // of all text so far
	notes []diag.Note
	noted map[string]bool // by topic
	err   error
}

func newLineReader(w *workbook, s sheet, opts table.Options) (*lineReader, error) {
	l := &lineReader{region: &region{missing: opts.Missing}, rows: w.rows(s), sheet: s, opts: opts, last: &row{}}
	l.noted = map[string]bool{}
	for withNumbers, size := 0, 0; withNumbers < table.SampleLines && len(l.head) < maxHeadRows &&
		(size < maxHeadSize || len(l.head) < 2); {
		r := &row{}
		if err := l.rows.read(r); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		if r.number > opts.Skip {
			l.head, size = append(l.head, r), size+len(r.store)+len(r.cells)
			if slices.ContainsFunc(r.cells, l.isNumber) {
				withNumbers++
			}
		}
	}
	if len(l.head) == 0 && opts.Skip > 0 {
		return nil, fmt.Errorf("--skip %d leaves nothing of the sheet %q; skip fewer rows", opts.Skip, s.name)
	} else if len(l.head) == 0 {
		return nil, fmt.Errorf("the sheet %q is empty; name another with --table", s.name)
	}
	if l.region = findRegion(l.head, opts.Missing); l.spacers != nil {
		l.note("column %s is empty and is skipped, and the columns on both sides are read as one table; "+
			"if they are two, choose with --fields", columnName(l.spacers[0]))
	}
	if opts.Header == table.HeaderAuto && !opts.Transpose && l.nameByYears(l.head) {
		l.note("row %d counts years and is read as names; if it is data, use --no-header", l.firstData)
	}
	if slices.ContainsFunc(l.head, func(r *row) bool { return r.number < l.firstData && len(l.inside(r)) < l.width() }) {
		l.readMerges()
	}
	if l.err == nil && len(l.merges) > 0 && opts.Header != table.HeaderAbsent {
		l.head, l.err = l.spreadNames(l.head, l.merges)
	}
	return l, l.err
}

func (l *lineReader) readMerges() {
	if !l.mergesRead && l.err == nil {
		l.merges, l.err = l.rows.book.readMerges(l.sheet)
		l.mergesRead = true
	}
}

// note keeps the first note of each format.
func (l *lineReader) note(format string, args ...any) {
	if !l.noted[format] {
		l.notes, l.noted[format] = append(l.notes, diag.Notef(format, args...)), true
	}
}

func (l *lineReader) Read(p []byte) (int, error) {
	if l.taken == len(l.text) {
		if l.size += int64(len(l.text)); l.size > l.rows.book.maxUnpacked() {
			return 0, errExpansion
		}
		for l.text, l.taken = l.text[:0], 0; l.err == nil && len(l.text) < len(p); {
			l.step()
		}
		if len(l.text) == 0 {
			return 0, l.err
		}
	}
	n := copy(p, l.text[l.taken:])
	l.taken += n
	return n, nil
}

// step spells one line, or else reads one row.
func (l *lineReader) step() {
	if len(l.head) == 0 {
		r := l.spare
		if l.spare = nil; r == nil {
			r = &row{}
		}
		if err := l.rows.read(r); errors.Is(err, io.EOF) {
			l.finish()
			return
		} else if l.err = err; err != nil {
			return
		}
		l.head = append(l.head, r)
	}
	r := l.head[0]
	switch {
	case len(l.inside(r)) == 0:
		l.noteBeside(r)
	case !l.releasing(r) && l.isRemark(r) && len(l.remarks) < maxFooterRows:
		l.remarks = append(l.remarks, r)
	case len(l.remarks) > 0:
		l.release(r.number)
		return
	case l.line+1 < r.number:
		l.spellBlank()
		return
	case l.isTotal(r):
		l.note("row %d is skipped, as are any like it, since its formulas add up the rows above", r.number)
		l.endLine()
	default:
		l.noteBeside(r)
		l.spell(r)
		l.spare, l.last = l.last, r
	}
	l.head = slices.Delete(l.head, 0, 1)
}

func (l *lineReader) releasing(r *row) bool { return r.number <= l.released }

// release puts back the remarks, which have turned out to be no footer, like all rows up to this one.
func (l *lineReader) release(through int) {
	l.head, l.remarks, l.released = append(l.remarks, l.head...), nil, through
}

func (l *lineReader) finish() {
	if len(l.remarks) > 0 && !l.isFooter(l.remarks, l.line) {
		l.release(l.rows.number)
		return
	}
	if len(l.remarks) > 0 {
		l.note("row %d and any after it are skipped as a footer", l.remarks[0].number)
	}
	if l.rows.zeroFormula != "" {
		l.note("the formula in cell %s has the value 0, which may be a placeholder, as XlsxWriter writes; "+
			"to compute it, recalculate and save the workbook in a spreadsheet program", l.rows.zeroFormula)
	}
	l.err = io.EOF
}

// noteBeside reports the cells outside the table's columns, apart from the words of titles and footers.
func (l *lineReader) noteBeside(r *row) {
	inside := len(l.inside(r))
	if inside == len(r.cells) && l.spacers == nil {
		return
	}
	for _, c := range r.cells {
		if _, inTable := l.place(c.column); inTable {
			continue
		}
		if name := cellName(c.column, r.number); l.isNumber(c) {
			l.note("cell %s holds a number, but is skipped as it stands beside the table, as are any like it; "+
				"if its column is data, give it a name next to the others", name)
		} else if inside > 0 && r.number >= l.firstData && len(c.text) > 0 {
			l.note("cell %s (%s) is skipped as a note beside the table, as are any like it", name, celltext.Quote(c.text))
		}
	}
}

// spellBlank spells an empty row as a spreadsheet would export it, if it may be a row of missing cells.
func (l *lineReader) spellBlank() {
	if l.line >= l.firstData || l.opts.KeepsGaps && len(l.merges) == 0 && l.last.number > 0 {
		for range l.width() - 1 {
			l.text = append(l.text, separator)
		}
	}
	l.endLine()
}

func (l *lineReader) endLine() { l.text, l.line = append(l.text, '\n'), l.line+1 }

func (l *lineReader) spell(r *row) {
	if len(l.inside(r)) < l.width() && r.number > l.firstData {
		if l.fillMerged(r); l.err != nil {
			return
		}
	}
	column := 0
	for _, c := range l.inside(r) {
		place, inTable := l.place(c.column)
		if !inTable {
			continue
		}
		for ; column < place; column++ {
			l.text = append(l.text, separator)
		}
		switch c.kind {
		case uncomputedCell:
			l.text = append(l.text, celltext.Uncomputed...) // It is an error only if its column is read.
		case numberCell:
			l.text = append(l.text, c.text...)
			if point := bytes.IndexByte(c.text, '.'); l.opts.Decimal == ',' && point >= 0 {
				l.text[len(l.text)-len(c.text)+point] = ','
			}
		default:
			l.noteAmbiguous(c, r.number)
			l.text = text.AppendSheetCell(l.text, c.text)
		}
	}
	for ; column < l.width()-1; column++ {
		l.text = append(l.text, separator)
	}
	l.endLine()
}

// fillMerged repeats the values that are merged down into r, as the outer levels of a pandas index are.
func (l *lineReader) fillMerged(r *row) {
	if l.readMerges(); len(l.merges) == 0 || l.last.number != r.number-1 {
		return
	}
	for _, c := range l.inside(l.last) {
		if i, filled := r.search(c.column); !filled {
			if m, ok := mergeAt(l.merges, c.column, r.number); ok && l.firstData <= m.top && m.top < r.number {
				if c.kind == numberCell {
					l.note("the number in the merged cell %s is repeated in each of its rows, as are any like it",
						cellName(c.column, m.top))
				}
				c.text = bytes.Clone(c.text)
				r.cells = slices.Insert(r.cells, i, c)
			}
		}
	}
	if textSize(r.cells) > maxRowSize {
		l.err = rowTooLong(r.number)
	}
}

// noteAmbiguous reports text such as 1,234. The stored numbers say nothing about its decimal mark.
func (l *lineReader) noteAmbiguous(c cell, row int) {
	if l.opts.Decimal != 0 || bytes.IndexByte(c.text, ',') < 0 {
		return
	}
	x, withPoint := celltext.ReadNumber(c.text, '.')
	if y, withComma := celltext.ReadNumber(c.text, ','); withPoint && withComma && x != y {
		l.note("cell %s is the text %s, whose comma is taken to mark thousands; if it marks decimals, use --decimal ,",
			cellName(c.column, row), celltext.Quote(c.text))
	}
}
