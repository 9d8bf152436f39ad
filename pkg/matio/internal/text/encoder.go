package text

import (
	"bytes"
	"cmp"
	"io"
	"runtime"
	"slices"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/formats"
	"github.com/tylerkit/tylerkit/internal/base/parallel"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/celltext"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

const (
	cellsPerPiece   = 8 << 10 // formatted by one worker at a time
	piecesPerWorker = 6       // held in memory at a time
	bytesPerCell    = 21      // as much as most floats take
)

const otherSeparators = ",;|"

// An encoder writes CSV or TSV.
type encoder struct {
	w                 io.Writer
	separator         byte
	columns           []table.Column
	runs              []int  // by column: how many features stand together from it on
	header            []byte // until it is written
	atHeaderlessStart bool   // there is no header, and no row yet
	hasRows           bool
	complex           bool // each feature takes two values
	forcesQuotes      [256]bool
	pieces            [][]byte
	formula           *diag.Note // on the first one written
}

// NewEncoder returns an encoder of CSV or TSV.
func NewEncoder(w io.Writer, format formats.Format, schema table.Schema) table.Encoder {
	separator := byte(',')
	if format == formats.TSV {
		separator = '\t'
	}
	e := &encoder{w: w, separator: separator, columns: schema.Columns}
	if e.complex = schema.Complex == table.ComplexCells; e.complex {
		e.columns = joinParts(e.columns)
	}
	e.runs = make([]int, len(e.columns)+1)
	for j, column := range slices.Backward(e.columns) {
		if column.IsFeature {
			e.runs[j] = e.runs[j+1] + 1
		}
	}
	e.pieces = make([][]byte, piecesPerWorker*runtime.GOMAXPROCS(0))
	// Other separators are quoted too, so that the real one is recognised.
	for _, char := range []byte("\"\r\n\t" + otherSeparators) {
		e.forcesQuotes[char] = true
	}
	if slices.ContainsFunc(e.columns, func(c table.Column) bool { return c.IsFeature }) {
		e.relyOnNumbers()
	}
	if e.atHeaderlessStart = schema.NoHeader; e.atHeaderlessStart {
		return e
	}
	for i, column := range e.columns {
		if i > 0 {
			e.header = append(e.header, separator)
		}
		start := len(e.header)
		e.header = append(e.header, column.Name...)
		name := e.header[start:]
		if e.formula == nil && len(name) > 0 && startsFormula[name[0]] && isFormula(name) {
			e.formula = formulaNote(name, "the name")
		}
		if e.needsQuotes(name, i) || isAmbiguousName(name, i) || i == 0 && schema.StartsLikeSignature {
			e.header = quoteFrom(e.header, start)
		}
	}
	e.header = e.protectEmptyRow(append(e.header, '\n'), 0)
	return e
}

// relyOnNumbers stops quoting other separators in TSV that is known to hold a number. Many readers
// of TSV know no quotes, and a tab beside a number is evidence enough of the real separator.
func (e *encoder) relyOnNumbers() {
	if e.separator == '\t' && len(e.columns) > 1 {
		for _, char := range []byte(otherSeparators) {
			e.forcesQuotes[char] = false
		}
	}
}

func startsWithNumber(cells table.Cells) bool {
	return celltext.MissingValues{}.KindOf(cells.AppendText(nil, 0)) == celltext.Number
}

// isAmbiguousName reports whether a bare name would be trimmed, or be taken for data
// or for the start of another format.
func isAmbiguousName(name []byte, column int) bool {
	if len(name) == 0 {
		return false
	}
	return celltext.MissingValues{}.KindOf(name) != celltext.Word || len(bytes.TrimSpace(name)) < len(name) ||
		column == 0 && (bytes.HasPrefix(name, []byte(byteOrderMark)) || bytes.ContainsAny(name, "={[<"))
}

func (e *encoder) needsQuotes(cell []byte, column int) bool {
	if len(cell) == 0 {
		return false
	}
	if celltext.IsBlank(cell[0]) || celltext.IsBlank(cell[len(cell)-1]) {
		return true // it would be taken for padding
	}
	if e.separator == '\t' && len(bytes.Trim(cell, otherSeparators)) < len(cell) {
		return true // the tab beside it would be taken for padding
	}
	if len(e.columns) == 1 && slices.Contains(cell, ' ') {
		return true // it would be taken for several columns
	}
	// A line that starts with the end-of-file mark of DOS, a comment mark or "Total" might be skipped.
	if column == 0 && !celltext.IsDigit(cell[0]) &&
		(cell[0] == '\x1a' || separator(e.separator).commentMark(cell) > 0 || isTotal(cell)) {
		return true
	}
	for _, char := range cell {
		if e.forcesQuotes[char] {
			return true
		}
	}
	return false
}

// protectEmptyRow puts "" at the start of the row at text[start:] if all its cells are
// empty, since readers skip such lines.
func (e *encoder) protectEmptyRow(text []byte, start int) []byte {
	if len(text)-start == len(e.columns) {
		return slices.Insert(text, start, '"', '"')
	}
	return text
}

// protectFirstRow writes the 0 of a first row 0,1,2 as 0.0, so that the row is not taken
// for the names that pandas gives.
func (e *encoder) protectFirstRow(text []byte) []byte {
	cells, _, _ := separator(e.separator).split(nil, text, 0)
	for j := range cells {
		cells[j].kind = celltext.MissingValues{}.KindOf(cells[j].text)
	}
	zero := slices.IndexFunc(cells, func(c cell) bool { return c.kind == celltext.Number || isDate(c) })
	if zero < 0 || zero == len(cells)-1 && (zero != 1 || len(cells[0].text) > 0) || !countsFromZero(cells[zero:]) {
		return text
	}
	for j := zero; j < len(cells); j++ {
		if e.columns[j].IsFeature {
			end := cap(text) - cap(cells[j].text) + len(cells[j].text)
			return slices.Insert(text, end, '.', '0')
		}
	}
	return text
}

// quoteFrom puts text[start:] in quotes.
func quoteFrom(text []byte, start int) []byte {
	end := len(text)
	text = append(text, '"')
	for _, char := range text[start:end] {
		if text = append(text, char); char == '"' {
			text = append(text, '"')
		}
	}
	text = append(text, '"')
	return append(text[:start], text[end:]...)
}

func (e *encoder) Write(b *table.Batch) error {
	if !e.hasRows && b.Len() > 0 {
		// Results such as scores are numbers, though they are carried.
		if e.hasRows = true; slices.ContainsFunc(b.Carried, startsWithNumber) {
			e.relyOnNumbers()
		}
	}
	rows := max(1, cellsPerPiece/len(e.columns))
	for start := 0; start < b.Len(); start += rows * len(e.pieces) {
		count := min(len(e.pieces), (b.Len()-start+rows-1)/rows)
		formulas := make([]*diag.Note, count)
		parallel.For(count, func(_, k int) {
			text := slices.Grow(e.pieces[k][:0], bytesPerCell*min(rows, b.Len())*len(e.columns))
			if k == 0 {
				text, e.header = append(text, e.header...), nil
			}
			e.pieces[k], formulas[k] = e.appendRows(text, b, start+k*rows, min(b.Len(), start+(k+1)*rows))
		})
		e.formula = cmp.Or(e.formula, cmp.Or(formulas...))
		if e.atHeaderlessStart {
			e.pieces[0], e.atHeaderlessStart = e.protectFirstRow(e.pieces[0]), false
		}
		for _, piece := range e.pieces[:count] {
			if _, err := e.w.Write(piece); err != nil {
				return err
			}
		}
	}
	return nil
}

// appendRows also returns a note on the first formula in the rows, unless there was one before.
func (e *encoder) appendRows(text []byte, b *table.Batch, lo, hi int) (_ []byte, formula *diag.Note) {
	for i := lo; i < hi; i++ {
		var features []float64
		if b.Features != nil {
			features = b.Features.RawRowView(i)
		}
		carried, rowStart := b.Carried, len(text)
		for j := 0; j < len(e.columns); j++ {
			switch column, run := e.columns[j], e.runs[j]; {
			case column.IsFeature && e.complex:
				text, features = celltext.AppendComplex(text, features[0], features[1]), features[2:]
			case column.IsFeature:
				text, features = celltext.AppendFloats(text, features[:run], e.separator), features[run:]
				j += run - 1
				continue
			default:
				start := len(text)
				text, carried = carried[0].AppendText(text, i), carried[1:]
				if start < len(text) && startsFormula[text[start]] && e.formula == nil && formula == nil &&
					isFormula(text[start:]) {
					formula = formulaNote(text[start:], "in column "+column.Name+", the cell")
				}
				if e.needsQuotes(text[start:], j) {
					text = quoteFrom(text, start)
				}
			}
			text = append(text, e.separator)
		}
		text[len(text)-1] = '\n'
		text = e.protectEmptyRow(text, rowStart)
	}
	return text, formula
}

func (e *encoder) Flush() error { return nil }

func (e *encoder) Close() error {
	if e.header == nil {
		return nil
	}
	_, err := e.w.Write(e.header)
	return err
}
