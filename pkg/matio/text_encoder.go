package matio

import (
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tylerkit/tylerkit/internal/parallel"
)

const (
	cellsPerPiece  = 8 << 10 // formatted by one worker at a time
	piecesPerRound = 32      // held in memory at a time
)

// A textEncoder writes CSV or TSV.
type textEncoder struct {
	w         io.Writer
	separator byte
	columns   []Column
	header    []byte // until it is written
	quoted    [256]bool
	pieces    [piecesPerRound][]byte
}

func newTextEncoder(w io.Writer, separator byte, schema Schema) encoder {
	e := &textEncoder{w: w, separator: separator, columns: schema.Columns}
	// Other separators are quoted too, so that the real one is recognised.
	for _, char := range []byte("\"\r\n\t,;|") {
		e.quoted[char] = true
	}
	if !schema.writesHeader() {
		return e
	}
	for i, column := range schema.Columns {
		if i > 0 {
			e.header = append(e.header, separator)
		}
		start := len(e.header)
		e.header = append(e.header, column.Name...)
		_, isNumber := parseFloat(e.header[start:], true)
		if isNumber || e.needsQuotes(e.header[start:], i) || strings.TrimSpace(column.Name) != column.Name {
			e.header = quoteFrom(e.header, start)
		}
	}
	e.header = append(e.header, '\n')
	return e
}

func (e *textEncoder) needsQuotes(cell []byte, column int) bool {
	if len(e.columns) == 1 && (len(cell) == 0 || slices.Contains(cell, ' ')) {
		return true // else a blank line, or two columns
	}
	if column == 0 && len(cell) > 0 && cell[0] == '#' {
		return true
	}
	for _, char := range cell {
		if e.quoted[char] {
			return true
		}
	}
	return false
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

func (e *textEncoder) write(b *Batch) error {
	rows := max(1, cellsPerPiece/len(e.columns))
	for start := 0; start < b.Len(); start += rows * piecesPerRound {
		count := min(piecesPerRound, (b.Len()-start+rows-1)/rows)
		parallel.For(count, func(_, k int) {
			text := e.pieces[k][:0]
			if k == 0 {
				text, e.header = append(text, e.header...), nil
			}
			e.pieces[k] = e.appendRows(text, b, start+k*rows, min(b.Len(), start+(k+1)*rows))
		})
		for _, piece := range e.pieces[:count] {
			if _, err := e.w.Write(piece); err != nil {
				return err
			}
		}
	}
	return nil
}

func (e *textEncoder) appendRows(text []byte, b *Batch, lo, hi int) []byte {
	for i := lo; i < hi; i++ {
		var features []float64
		if b.Features != nil {
			features = b.Features.RawRowView(i)
		}
		carried := b.Carried
		for j, column := range e.columns {
			start := len(text)
			if column.Role == Feature {
				text, features = appendFloat(text, features[0]), features[1:]
			} else {
				text, carried = carried[0].cells.appendText(text, i), carried[1:]
			}
			if (column.Role != Feature || len(text) == start) && e.needsQuotes(text[start:], j) {
				text = quoteFrom(text, start)
			}
			text = append(text, e.separator)
		}
		text[len(text)-1] = '\n'
	}
	return text
}

func (e *textEncoder) flush() error { return nil }

func (e *textEncoder) close() error {
	if e.header == nil {
		return nil
	}
	_, err := e.w.Write(e.header)
	return err
}

// appendFloat appends x in its shortest exact form, and nothing for NaN.
func appendFloat(dst []byte, x float64) []byte {
	switch size := math.Abs(x); {
	case math.IsNaN(x):
		return dst
	case size >= 1e-4 && size < 1e16:
		return strconv.AppendFloat(dst, x, 'f', -1, 64)
	}
	return strconv.AppendFloat(dst, x, 'g', -1, 64)
}
