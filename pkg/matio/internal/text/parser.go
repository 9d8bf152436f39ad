package text

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tylerkit/tylerkit/internal/base/words"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/celltext"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

// errNoMark stops at the first number that needs the decimal mark to be known.
var errNoMark = errors.New("the decimal mark is not settled")

// A parser turns rows of text into cells. It does not change while it parses.
type parser struct {
	*layout
	missing   celltext.MissingValues
	mark      byte // the decimal mark, or 0 while no number has had one
	names     []string
	features  int  // values in a row
	complex   bool // see table.Plan
	keepsGaps bool // see table.Options
	// readsTitles is set once a row that looked like a title has turned out to be none.
	readsTitles bool
	// slots says where each field goes: k for value k of a row, firstCarried-k for
	// carried column k, and notRead for a field that is dropped.
	slots []int32
	// runs counts, from each field on, the fields that go to consecutive values. The last field is in none.
	runs []int32
}

const notRead, firstCarried = -1, -2

func (p *parser) setPlan(plan *table.Plan) {
	p.names, p.features, p.complex = plan.Names, plan.Values(), plan.Complex
	p.slots = slices.Repeat([]int32{notRead}, len(p.fields))
	for k, j := range plan.Features {
		p.slots[j] = int32(k * p.features / len(plan.Features))
	}
	for k, j := range plan.Carried {
		p.slots[j] = firstCarried - int32(k)
	}
	p.runs = make([]int32, len(p.slots))
	for j := len(p.slots) - 2; j >= 0 && !p.complex; j-- {
		if p.slots[j] >= 0 {
			if p.runs[j] = 1; p.slots[j+1] == p.slots[j]+1 {
				p.runs[j] += p.runs[j+1]
			}
		}
	}
}

// A notice is something unusual about a line. The first line of each kind gets a note.
type notice int

const (
	noNotice notice = iota
	blankLine
	onlySeparators
	commentedRow
	skippedTotal
	keptTotal
	nonUTF8
	noticeKinds
)

var noticeTexts = [noticeKinds]string{
	blankLine:      `is blank and is skipped, as are any like it; write a missing cell as NA or ""`,
	onlySeparators: "has only separators and is skipped, as are any like it; write a row of missing cells with NA",
	commentedRow:   "holds numbers but is skipped as a comment, as are any like it",
	skippedTotal:   "is skipped as a row of totals, as are any like it",
	keptTotal:      "looks like a row of totals, but is read as data; if it is not data, delete it",
	nonUTF8: "is not UTF-8, and such text is read as Windows-1252; " +
		"if that garbles it, name the encoding with --encoding",
}

// A piece is a run of lines that one worker parses. Its lines count from 1.
type piece struct {
	text         []byte
	isFirst      bool // no row comes before it
	lacksLineEnd bool // the input ends with this piece, and its last line end was added
	maxRows      int
	values       []float64 // room for the features of maxRows rows
	carried      []table.TextCells

	rows, size, lines int // parsed so far
	lineMap           table.LineMap
	gaps              bool
	noticeLines       [noticeKinds]int // the first line of each kind, or 0
	err               error            // in the row after those parsed
	column            string
	scratch           []cell
}

func (w *piece) record(r notice) {
	if w.noticeLines[r] == 0 {
		w.noticeLines[r] = w.lines + 1
	}
}

func (p *parser) parse(w *piece) {
	for w.size < len(w.text) {
		if first := w.text[w.size]; !celltext.IsDigit(first) && first != '-' {
			if p.skipsLine(w) {
				w.size, w.lines = skipLineEnd(w.text, lineEnd(w.text, w.size)), w.lines+1
				continue
			}
			if p.isPaddedTitle(w) {
				w.err = errTitle
				break
			}
		}
		row := w.values[w.rows*p.features:][:p.features]
		next, multiline, err := p.parseRow(w, row)
		if err != nil || next-w.size > maxRowSize {
			p.fail(w, err)
			break
		}
		for _, x := range p.missing.Numbers {
			for j := range row {
				if row[j] == x {
					row[j], w.gaps = math.NaN(), true
				}
			}
		}
		w.lineMap.Mark(w.rows, w.lines+1)
		if w.lines++; multiline {
			w.lines += countLines(w.text[w.size:next]) - 1
		}
		w.rows, w.size = w.rows+1, next
	}
}

// skipsLine reports whether the next line is not a row of data.
func (p *parser) skipsLine(w *piece) bool {
	start := p.separator.skipPadding(w.text, w.size)
	if p.separator.isEmptyRow(w.text, start) {
		if p.isRowOfGaps(w) {
			return false
		}
		if len(p.slots) == 1 {
			w.record(blankLine)
		} else if w.text[start] == byte(p.separator) {
			w.record(onlySeparators)
		}
		return true
	}
	if mark := p.separator.commentMark(w.text[start:]); mark > 0 {
		line := w.text[start+mark : lineEnd(w.text, start)+1]
		w.scratch, _, _ = p.separator.split(w.scratch[:0], line, 0)
		isNumber := func(c cell) bool { return p.missing.KindOf(c.text) == celltext.Number }
		hasNumber := slices.ContainsFunc(w.scratch, isNumber)
		startsWithText := !p.startsWithKey && !p.fields[0].Numeric
		fillsRow := len(w.scratch) >= len(p.slots) && (hasNumber || len(p.slots) > 1)
		if startsWithText && fillsRow && !celltext.IsBlank(line[0]) {
			return false // a name such as #12
		}
		if hasNumber && (len(w.scratch) >= len(p.slots) || !celltext.IsBlank(line[0])) {
			w.record(commentedRow)
		}
		return true
	}
	initial := w.text[start]
	if initial == '"' {
		initial = w.text[start+1]
	}
	if !strings.ContainsRune("tsgam", rune(initial|0x20)) { // the initials of the words in isTotal
		return false
	}
	c, _, err := p.separator.cut(w.text, start)
	switch {
	case err != nil || !isTotal(c.text) || c.quoted && !p.startsWithKey:
		return false
	case p.startsWithKey && !c.quoted && len(p.slots) > 1:
		w.record(skippedTotal)
		return true
	}
	w.record(keptTotal)
	return false
}

// isRowOfGaps reports whether the next line, which has only separators, is a row of missing
// cells, as pandas writes one. A real row would have a time or a name, if others have.
func (p *parser) isRowOfGaps(w *piece) bool {
	line := w.text[w.size:lineEnd(w.text, w.size)]
	return p.keepsGaps && len(p.slots) > 1 && len(w.carried) == 0 && p.separator != blanks &&
		bytes.Count(line, []byte{byte(p.separator)}) == len(p.slots)-1
}

// errRagged marks a row with the wrong number of fields; fail replaces it with a full message.
var errRagged = errors.New("ragged")

// parseRow reads the next row, and returns where the one after it starts.
func (p *parser) parseRow(w *piece, row []float64) (next int, multiline bool, err error) {
	text, i, sep, mark, slots := w.text, w.size, p.separator, p.mark, p.slots
	if mark == byte(sep) {
		mark = 0 // it is the mark only inside quotes
	}
	// Cells of another form, as with exponents, tend to come together, so few runs are tried after they are met.
	for j, emptyRuns := 0, 0; ; j++ {
		if j < len(p.runs) && p.runs[j] > 1 && emptyRuns < 2 {
			var count int
			if count, i = celltext.ScanRun(row[slots[j]:][:p.runs[j]], text, i, mark, byte(sep)); count == 0 {
				emptyRuns++
			}
			j += count
		}
		slot, end := int32(notRead), i
		if j < len(slots) {
			slot = slots[j]
		}
		if slot >= 0 && !p.complex {
			row[slot], end = celltext.ScanNumber(text, i, mark)
			if end > i && text[end] == byte(sep) && text[end+1] > ' ' {
				i = end + 1
				continue
			}
		}
		if end == i || !sep.ends(text[end]) {
			var c cell
			if c, end, err = sep.cut(text, i); err != nil {
				return 0, false, err
			}
			multiline = multiline || c.quoted
			if j >= len(slots) && len(celltext.TrimBlanks(c.text)) > 0 {
				return 0, false, errRagged
			}
			if err = p.store(w, c, slot, row); err == nil && j >= p.short.required && j < len(slots) {
				err = p.checkOptional(c)
			}
			if err != nil {
				w.column = p.names[j]
				return 0, false, err
			}
		}
		var last bool
		if i, last = sep.step(text, end); last && j+1 < len(slots) {
			return i, multiline, p.endShortRow(w, row, j+1, i)
		} else if last {
			return i, multiline, nil
		}
	}
}

func (p *parser) store(w *piece, c cell, slot int32, row []float64) error {
	if slot <= firstCarried {
		if p.padded && !c.quoted {
			c.text = celltext.TrimBlanks(c.text)
		}
		var legacy bool
		cells := &w.carried[firstCarried-slot]
		if cells.Data, legacy = c.appendTo(cells.Data); legacy {
			w.record(nonUTF8)
		}
		cells.EndCell()
	}
	if slot < 0 || p.complex && storeComplex(w, c, row[slot:]) {
		return nil
	}
	x, ok := celltext.ReadNumber(c.text, p.mark)
	if !ok || math.IsInf(x, 0) {
		if !p.missing.Has(celltext.TrimBlanks(c.text)) {
			return p.badCell(w, celltext.TrimBlanks(c.text), ok)
		}
		x, w.gaps = math.NaN(), true
	}
	row[slot] = x
	return nil
}

func (p *parser) badCell(w *piece, text []byte, overflows bool) error {
	_, withPoint := celltext.ReadNumber(text, '.')
	_, withComma := celltext.ReadNumber(text, ',')
	_, _, complexKind := celltext.ReadComplex(text)
	switch {
	case p.medium == sheet && string(text) == celltext.Uncomputed:
		return errUncomputed
	case complexKind == celltext.BothParts && !p.complex:
		return fmt.Errorf("%s is complex, but the first rows are all real; write those as complex too, such as 1+0j",
			celltext.Quote(text))
	case complexKind == celltext.Imaginary && !p.complex:
		return fmt.Errorf("%w; if it is imaginary, write both parts, as in 0+1j", celltext.NotANumber(text))
	case overflows || celltext.IsInfinity(text) || complexKind != celltext.NotComplex && p.complex:
		return fmt.Errorf("%s is not a finite number; "+
			"correct the cell, or count it as missing with --na-values and --na", celltext.Quote(text))
	case (withPoint || withComma) && p.mark == 0:
		return errNoMark
	case withPoint || withComma:
		return fmt.Errorf("%s is not a number with the decimal mark %q; spell all numbers alike, or use --decimal %c",
			celltext.Quote(text), string(rune(p.mark)), otherMark(p.mark))
	case !p.noHeader && slices.Contains(p.names, string(text)) && p.medium == sheet:
		return fmt.Errorf("%s repeats the header; delete the row", celltext.Quote(text))
	case !p.noHeader && slices.Contains(p.names, string(text)):
		return fmt.Errorf("%s repeats the header; join files without their later headers (tail -n +2)",
			celltext.Quote(text))
	case p.noHeader && w.rows == 0 && w.isFirst:
		return fmt.Errorf("%s is not a number; correct the cell, or if this row holds names, use --header",
			celltext.Quote(text))
	}
	return celltext.NotANumber(text)
}

// fail ends a piece at a bad row. A wrong number of fields is reported in preference to a bad cell.
func (p *parser) fail(w *piece, cellErr error) {
	for k := range w.carried {
		w.carried[k].Bounds = w.carried[k].Bounds[:w.rows+1]
	}
	cells, next, err := p.separator.split(w.scratch[:0], w.text, w.size)
	switch extra := cells[min(len(cells), len(p.slots)):]; {
	case err != nil:
	case next-w.size > maxRowSize:
		err = errLongRow
	case len(cells) < p.short.required || len(cells) < len(p.slots) && errors.Is(cellErr, errRagged):
		err = fmt.Errorf("the row has %s, but the table has %d; "+
			"correct or delete the row, or name the separator with -d", words.Count(len(cells), "field"), len(p.slots))
	case slices.ContainsFunc(extra, func(c cell) bool { return len(bytes.Trim(c.text, " \t")) > 0 }):
		remedy := "put quotes around text that holds the separator, or name the separator with -d"
		if p.separator == ',' && len(p.slots) == 1 {
			remedy = "if the comma marks decimals, use --decimal ,"
		}
		err = fmt.Errorf("the row has %d fields, but the table has %d; %s", len(cells), len(p.slots), remedy)
	default:
		w.err = cellErr
		return
	}
	w.err, w.column = err, ""
}
