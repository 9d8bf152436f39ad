package matio

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tylerkit/tylerkit/internal/base/words"
)

// errNoMark stops at the first number that needs the decimal mark to be known.
var errNoMark = errors.New("the decimal mark is not settled")

// A textParser turns rows of text into cells. It does not change while it parses.
type textParser struct {
	*textTable
	missing  missingSpellings
	mark     byte // the decimal mark, or 0 while no number has had one
	names    []string
	features int
	// slots holds for each field its place among the features, or else notRead,
	// or else firstCarried less its place among the carried columns.
	slots []int32
}

const notRead, firstCarried = -1, -2

func (p *textParser) follow(plan *plan) {
	p.names, p.features = plan.names, len(plan.features)
	p.slots = slices.Repeat([]int32{notRead}, len(p.fields))
	for k, j := range plan.features {
		p.slots[j] = int32(k)
	}
	for k, j := range plan.carried {
		p.slots[j] = firstCarried - int32(k)
	}
}

// A remark is something about a line that is worth a note, the first time.
type remark int

const (
	noRemark remark = iota
	blankLine
	bareSeparators
	commentedRow
	skippedTotal
	keptTotal
	legacyText
	remarkKinds
)

var remarkNotes = [remarkKinds]string{
	blankLine:      `is blank and is skipped, as are any like it; write a missing cell as NA or ""`,
	bareSeparators: "has only separators and is skipped, as are any like it; write a row of missing cells with NA",
	commentedRow:   "holds numbers but is skipped as a comment, as are any like it",
	skippedTotal:   "is skipped as a row of totals, as are any like it",
	keptTotal:      "looks like a row of totals, but is read as data; if it is none, delete it",
	legacyText:     "is not UTF-8, and such text is read as Windows-1252; if that garbles it, name the encoding with --encoding",
}

// A piece is a run of lines that one worker parses. Its lines count from 1.
type piece struct {
	text     []byte
	isFirst  bool // no row comes before it
	mostRows int
	values   []float64 // room for the features of that many
	carried  []textCells

	rows, size, lines int // as far as it came
	origin            origin
	gaps              bool
	remarks           [remarkKinds]int // the first line of each kind, or 0
	err               error            // at the row after those
	column            string
	scratch           []cell
}

func (w *piece) remark(r remark) {
	if w.remarks[r] == 0 {
		w.remarks[r] = w.lines + 1
	}
}

func (p *textParser) parse(w *piece) {
	for w.size < len(w.text) {
		if first := w.text[w.size]; !isDigit(first) && first != '-' && p.skipsLine(w) {
			w.size, w.lines = skipLineEnd(w.text, lineEnd(w.text, w.size)), w.lines+1
			continue
		}
		row := w.values[w.rows*p.features:][:p.features]
		next, multiline, err := p.parseRow(w, row)
		if err != nil || next-w.size > maxRowSize {
			p.fail(w, err)
			break
		}
		for _, x := range p.missing.numbers {
			for j := range row {
				if row[j] == x {
					row[j], w.gaps = math.NaN(), true
				}
			}
		}
		w.origin.mark(w.rows, w.lines+1)
		if w.lines++; multiline {
			w.lines += countLines(w.text[w.size:next]) - 1
		}
		w.rows, w.size = w.rows+1, next
	}
}

// skipsLine reports whether the next line is no row of data.
func (p *textParser) skipsLine(w *piece) bool {
	start := p.separator.skipPadding(w.text, w.size)
	if p.separator.isBare(w.text, start) {
		if len(p.slots) == 1 {
			w.remark(blankLine)
		} else if w.text[start] == byte(p.separator) {
			w.remark(bareSeparators)
		}
		return true
	}
	if mark := p.separator.commentMark(w.text[start:]); mark > 0 {
		line := w.text[start+mark : lineEnd(w.text, start)+1]
		w.scratch, _, _ = p.separator.split(w.scratch[:0], line, 0)
		hasNumber := slices.ContainsFunc(w.scratch, func(c cell) bool { return p.missing.kindOf(c.text) == numberCell })
		if !p.keyed && !p.fields[0].numeric && !isBlank(line[0]) && len(w.scratch) >= len(p.slots) && (hasNumber || len(p.slots) > 1) {
			return false // a name such as #12
		}
		if hasNumber && (len(w.scratch) >= len(p.slots) || !isBlank(line[0])) {
			w.remark(commentedRow)
		}
		return true
	}
	initial := w.text[start]
	if initial == '"' {
		initial = w.text[start+1]
	}
	if !strings.ContainsRune("tsgam", rune(initial|0x20)) { // of the words of isTotal
		return false
	}
	c, _, err := p.separator.cut(w.text, start)
	switch {
	case err != nil || !isTotal(c.text) || c.quoted && !p.keyed:
		return false
	case p.keyed && !c.quoted && len(p.slots) > 1:
		w.remark(skippedTotal)
		return true
	}
	w.remark(keptTotal)
	return false
}

// errRagged is put into words by fail.
var errRagged = errors.New("ragged")

// parseRow reads the next row, and returns where the one after it starts.
func (p *textParser) parseRow(w *piece, row []float64) (next int, multiline bool, err error) {
	text, i, sep, mark, slots := w.text, w.size, p.separator, p.mark, p.slots
	if mark == byte(sep) {
		mark = 0 // it is the mark only inside quotes
	}
	for j := 0; ; j++ {
		slot, end := int32(notRead), i
		if j < len(slots) {
			slot = slots[j]
		}
		if slot >= 0 {
			row[slot], end = scanNumber(text, i, mark)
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
			if j >= len(slots) && len(trimBlanks(c.text)) > 0 {
				return 0, false, errRagged
			}
			if err = p.store(w, c, slot, row); err != nil {
				w.column = p.names[j]
				return 0, false, err
			}
		}
		var last bool
		if i, last = sep.step(text, end); last && j+1 < len(slots) {
			return 0, false, errRagged
		} else if last {
			return i, multiline, nil
		}
	}
}

func (p *textParser) store(w *piece, c cell, slot int32, row []float64) error {
	if slot <= firstCarried {
		if p.padded && !c.quoted {
			c.text = trimBlanks(c.text)
		}
		var legacy bool
		cells := &w.carried[firstCarried-slot]
		if cells.data, legacy = c.appendTo(cells.data); legacy {
			w.remark(legacyText)
		}
		cells.endCell()
	}
	if slot < 0 {
		return nil
	}
	x, ok := readNumber(c.text, p.mark)
	if !ok || math.IsInf(x, 0) {
		if !p.missing.has(trimBlanks(c.text)) {
			return p.badCell(w, trimBlanks(c.text), ok)
		}
		x, w.gaps = math.NaN(), true
	}
	row[slot] = x
	return nil
}

func (p *textParser) badCell(w *piece, text []byte, overflows bool) error {
	_, withPoint := readNumber(text, '.')
	_, withComma := readNumber(text, ',')
	switch {
	case overflows || isInfinity(text):
		return fmt.Errorf("%s is not a finite number; mend the cell, or count it as missing with --na-values and --na", quoteCell(text))
	case (withPoint || withComma) && p.mark == 0:
		return errNoMark
	case withPoint || withComma:
		return fmt.Errorf("%s is not a number with the decimal mark %q; spell all numbers alike, or use --decimal %c", quoteCell(text), string(rune(p.mark)), otherMark(p.mark))
	case !p.noHeader && slices.Contains(p.names, string(text)):
		return fmt.Errorf("%s repeats the header; join files without their later headers (tail -n +2)", quoteCell(text))
	case p.noHeader && w.rows == 0 && w.isFirst:
		return fmt.Errorf("%s is not a number; mend the cell, or if this row holds names, use --header", quoteCell(text))
	}
	return notANumber(text)
}

// fail ends a piece at a row. A fault of the row's shape comes before one of a cell.
func (p *textParser) fail(w *piece, cellErr error) {
	for k := range w.carried {
		w.carried[k].bounds = w.carried[k].bounds[:w.rows+1]
	}
	cells, next, err := p.separator.split(w.scratch[:0], w.text, w.size)
	switch extra := cells[min(len(cells), len(p.slots)):]; {
	case err != nil:
	case next-w.size > maxRowSize:
		err = errLongRow
	case len(cells) < len(p.slots):
		err = fmt.Errorf("the row has %s, but the table has %d; mend or delete the row, or name the separator with -d", words.Count(len(cells), "field"), len(p.slots))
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

// quoteCell returns the start of text, fit for a message of one line.
func quoteCell(text []byte) string {
	const shown = 40
	decoded, _ := appendUTF8(nil, text[:min(len(text), 4*shown+4)])
	if chars := []rune(string(decoded)); len(chars) > shown {
		return strconv.Quote(string(chars[:shown]) + "…")
	}
	return strconv.Quote(string(decoded))
}
