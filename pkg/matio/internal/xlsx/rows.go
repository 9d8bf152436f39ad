package xlsx

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/tylerkit/tylerkit/pkg/matio/internal/celltext"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

// Excel's limits on a sheet, and ours on the text of a row.
const (
	maxRows, maxColumns = 1 << 20, 1 << 14
	maxRowSize          = 8 << 20
)

// rowTooLong returns the error for a row whose text passes maxRowSize.
func rowTooLong(number int) error {
	return &table.Error{Line: number, Err: fmt.Errorf("the row has more than %d MiB of text, which is the limit; "+
		"shorten its cells", maxRowSize>>20)}
}

type cellType uint8

const (
	stringCell  cellType = iota
	numberCell           // in its shortest exact form
	literalCell          // a date, a time or a boolean
	errorCell
	uncomputedCell // a formula with no cached value
)

// A cell has a value. Only an inline string may be empty, which keeps a row of missing cells from being blank.
type cell struct {
	column int // from 0
	text   []byte
	kind   cellType

	hasFormula, isTotal bool
}

// A row has at least one cell, and they are in order.
type row struct {
	number int // from 1
	cells  []cell
	store  []byte // the text of the cells, but for shared strings
}

// search returns the index of the first cell at or after a column, and whether it is at it.
func (r *row) search(column int) (int, bool) {
	return slices.BinarySearchFunc(r.cells, column, func(c cell, column int) int { return c.column - column })
}

// between returns the cells from column left to column right.
func (r *row) between(left, right int) []cell {
	lo, _ := r.search(left)
	hi, _ := r.search(right + 1)
	return r.cells[lo:hi]
}

func textSize(cells []cell) (size int) {
	for _, c := range cells {
		size += len(c.text)
	}
	return size
}

// A rowReader streams the rows of a sheet.
type rowReader struct {
	*scanner
	book    *workbook
	number  int // of the last row
	value   []byte
	formula []byte
	isSheet bool // the list of cells has started
	// zeroFormula is the first cell whose cached value may be a placeholder.
	zeroFormula string
}

func (w *workbook) rows(s sheet) *rowReader { return &rowReader{scanner: w.scan(s.part), book: w} }

// read overwrites r with the next row that has a cell, or returns io.EOF.
func (s *rowReader) read(r *row) error {
	for s.next() {
		if s.isSheet = s.isSheet || s.at("sheetData"); !s.at("row") || s.depth != 3 {
			continue
		}
		number := s.number + 1
		if stated := s.attribute("r"); stated != "" {
			number = wholeNumber([]byte(stated))
		}
		if number <= s.number || number > maxRows {
			return damaged("the row after row %d has a wrong number", s.number)
		}
		s.number = number
		if err := s.readCells(r); err != nil || len(r.cells) > 0 {
			return err
		}
	}
	if s.err == nil && !s.isSheet {
		return damaged("a sheet has no list of cells")
	}
	return cmp.Or(s.err, io.EOF)
}

func (s *rowReader) readCells(r *row) error {
	r.number, r.cells, r.store = s.number, r.cells[:0], r.store[:0]
	for depth, last, size := s.depth, -1, 0; s.within(depth); {
		if !s.at("c") {
			continue
		}
		column, style, kind := last+1, 0, byte('n')
		for name, value, ok := s.nextAttribute(); ok; name, value, ok = s.nextAttribute() {
			switch string(name) {
			case "r":
				column, _ = parseReference(value)
			case "s":
				style = wholeNumber(value)
			case "t":
				if string(value) == "str" {
					kind = formulaString
				} else if len(value) > 0 {
					kind = value[0]
				}
			}
		}
		if column <= last || column >= maxColumns {
			return damaged("a cell of row %d is out of order", s.number)
		}
		last = column
		c, filled, err := s.readCell(r, column, kind, style)
		if err = cmp.Or(s.err, err); err != nil {
			return err
		}
		if size += len(c.text); size > maxRowSize {
			return rowTooLong(s.number)
		}
		if filled {
			r.cells = append(r.cells, c)
		}
	}
	return s.err
}

// formulaString stands for the type "str". The other types go by their initials.
const formulaString = 'f'

// readCell reads the cell that has just started.
func (s *rowReader) readCell(r *row, column int, kind byte, style int) (c cell, filled bool, err error) {
	hasValue := false
	s.value = s.value[:0]
	for depth := s.depth; s.within(depth); {
		switch {
		case s.at("v") && !hasValue:
			s.value, hasValue = s.appendText(s.value), true
		case s.at("is"):
			s.value, hasValue, kind = s.appendString(s.value[:0]), true, 'i'
		case s.at("f"):
			s.formula = s.appendText(s.formula[:0])
			c.hasFormula, c.isTotal = true, addsUpColumn(s.formula, column, s.number)
		}
	}
	value, isString := s.value, kind == 'i' || kind == formulaString
	if !isString {
		value = bytes.TrimSpace(value)
	}
	c.column = column
	start := len(r.store)
	switch {
	case c.hasFormula && (!hasValue || len(value) == 0 && !isString):
		c.kind = uncomputedCell
	case len(value) == 0:
		return c, kind == 'i' && hasValue && len(r.cells) == 0, nil
	case kind == 's':
		i, all := wholeNumber(value), &s.book.strings
		if i < 0 || i >= all.Len() {
			return c, false, damaged("cell %s refers to text that is not there", cellName(column, s.number))
		}
		c.text = all.Data[all.Bounds[i]:all.Bounds[i+1]]
		return c, len(c.text) > 0, nil
	case kind == 'n':
		if c.hasFormula && s.book.recalculates && s.zeroFormula == "" && string(value) == "0" {
			s.zeroFormula = cellName(column, s.number)
		}
		r.store, c.kind = s.book.appendNumber(r.store, value, style)
	case kind == 'b':
		r.store, c.kind = strconv.AppendBool(r.store, isTrue(string(value))), literalCell
	case kind == 'd':
		r.store, c.kind = append(r.store, value...), literalCell
	case kind == 'e':
		r.store, c.kind = append(r.store, value...), errorCell
	case kind == formulaString:
		r.store = decodeUnits(append(r.store, value...), start)
	default:
		r.store = append(r.store, value...)
	}
	c.text = r.store[start:]
	return c, true, nil
}

// appendNumber appends a stored number, or the date that its style makes of it.
func (w *workbook) appendNumber(dst, value []byte, style int) ([]byte, cellType) {
	x, end := celltext.ScanNumber(value, 0, '.')
	if end < len(value) {
		return append(dst, value...), stringCell // such as NaN
	}
	if style >= 0 && style < len(w.styles) && w.styles[style] != asNumber {
		if date, ok := appendDate(dst, x, w.styles[style], w.is1904); ok {
			return date, literalCell
		}
	}
	if digits := bytes.TrimPrefix(value, []byte("-")); celltext.CountDigits(digits) == len(digits) { // A long id keeps its digits.
		return append(dst, value...), numberCell
	}
	return celltext.AppendFloat(dst, x), numberCell // Excel stores 5.1 as 5.0999999999999996.
}
