package jsonl

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"runtime"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/formats"
	"github.com/tylerkit/tylerkit/internal/base/parallel"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/celltext"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

const (
	cellsPerPiece   = 8 << 10 // formatted by one worker at a time
	piecesPerWorker = 6       // held in memory at a time
)

// An encoder writes JSON Lines, and holds no row back. It builds the objects itself, since encoding/json
// sorts a map's keys and writes the float 1 as an integer.
type encoder struct {
	w       io.Writer
	columns []table.Column
	keys    [][]byte     // by column, with the brace or comma before and the colon after
	types   []columnType // by carried column
	pieces  []output
	misfits
	err error
}

// misfits are notes on the first cells that could not be written like the others.
type misfits struct{ infinity, otherType *diag.Note }

// An output is the rows that one worker has formatted.
type output struct {
	text, cell []byte
	misfits
}

// NewEncoder returns an encoder of JSON Lines.
func NewEncoder(w io.Writer, _ formats.Format, schema table.Schema) table.Encoder {
	e := &encoder{w: w, columns: schema.Columns, pieces: make([]output, piecesPerWorker*runtime.GOMAXPROCS(0))}
	before, used := byte('{'), map[string]bool{}
	for _, c := range schema.Columns {
		e.keys = append(e.keys, append(appendString([]byte{before}, []byte(c.Name)), ':'))
		if used[c.Name] {
			e.err = &table.Error{Column: c.Name, Err: errors.New("JSON cannot hold two columns of one name; " +
				"rename one, or write CSV (--to csv)")}
		}
		if before, used[c.Name] = ',', true; !c.IsFeature {
			e.types = append(e.types, untyped)
		}
	}
	return e
}

func (e *encoder) Write(b *table.Batch) error {
	k := 0
	for _, c := range e.columns {
		if !c.IsFeature {
			if e.types[k] == untyped {
				e.types[k] = chooseType(c.Name, b.Carried[k])
			}
			k++
		}
	}
	rows := max(1, cellsPerPiece/len(e.columns))
	for start := 0; start < b.Len() && e.err == nil; start += rows * len(e.pieces) {
		pieces := e.pieces[:min(len(e.pieces), (b.Len()-start+rows-1)/rows)]
		parallel.For(len(pieces), func(_, k int) {
			out := pieces[k] // A copy keeps the workers off each other's cache lines.
			out.text = out.text[:0]
			for i := start + k*rows; i < min(b.Len(), start+(k+1)*rows); i++ {
				e.appendRow(&out, b, i)
			}
			pieces[k] = out
		})
		for _, out := range pieces {
			e.infinity, e.otherType = cmp.Or(e.infinity, out.infinity), cmp.Or(e.otherType, out.otherType)
			if _, err := e.w.Write(out.text); err != nil {
				return err
			}
		}
	}
	return e.err
}

func (e *encoder) appendRow(out *output, b *table.Batch, i int) {
	var features []float64
	if b.Features != nil {
		features = b.Features.RawRowView(i)
	}
	k := 0
	for j, c := range e.columns {
		if out.text = append(out.text, e.keys[j]...); c.IsFeature {
			out.appendNumber(features[0], c.Name)
			features = features[1:]
			continue
		}
		if numbers, ok := b.Carried[k].(table.NumberCells[float64]); ok && e.types[k] == floats {
			out.appendNumber(numbers[i], c.Name)
		} else {
			out.cell = b.Carried[k].AppendText(out.cell[:0], i)
			out.appendCell(e.types[k], c.Name)
		}
		k++
	}
	out.text = append(out.text, '}', '\n')
}

func (out *output) appendNumber(x float64, column string) {
	if math.IsInf(x, 0) && out.infinity == nil {
		out.infinity = &diag.Note{Text: fmt.Sprintf("column %s has an infinity, which JSON cannot hold, "+
			"so it is written as null; to keep it, write CSV (--to csv)", column)}
	}
	if math.IsNaN(x) || math.IsInf(x, 0) {
		out.text = append(out.text, "null"...)
	} else {
		out.text = appendFloat(out.text, x)
	}
}

// appendCell appends out.cell. One that does not fit the column's type keeps its own, so that nothing is lost.
func (out *output) appendCell(wanted columnType, column string) {
	own := texts
	if wanted != texts || len(out.cell) == 0 {
		own = typeOf(out.cell)
	}
	switch {
	case own == untyped || wanted != texts && own == texts && celltext.IsUsualMissing(out.cell):
		out.text = append(out.text, "null"...)
		return
	case wanted != texts && own == texts && celltext.IsInfinity(out.cell):
		out.appendNumber(math.Inf(1), column)
		return
	case wanted == floats && own == integers:
		out.text = append(append(out.text, out.cell...), ".0"...)
		return
	case own == texts:
		out.text = appendString(out.text, out.cell)
	default:
		out.text = append(out.text, out.cell...)
	}
	if own != wanted && out.otherType == nil {
		out.otherType = &diag.Note{Text: fmt.Sprintf("column %s changes its JSON type at %s; "+
			"in polars, read it with infer_schema_length=None", column, celltext.Quote(out.cell))}
	}
}

// Notes returns the warnings on the rows written so far.
func (e *encoder) Notes() (notes []diag.Note) {
	for _, note := range []*diag.Note{e.infinity, e.otherType} {
		if note != nil {
			notes = append(notes, *note)
		}
	}
	return notes
}

func (e *encoder) Flush() error { return e.err }
func (e *encoder) Close() error { return e.err }
