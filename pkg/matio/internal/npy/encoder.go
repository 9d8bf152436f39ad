package npy

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/tylerkit/tylerkit/internal/base/atomicfile"
	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/embedding"
	"github.com/tylerkit/tylerkit/internal/base/formats"
	"github.com/tylerkit/tylerkit/internal/base/words"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

// maxHeld is about how many bytes of rows an encoder keeps in memory.
const maxHeld = 4 << 20

// An encoder writes a matrix of float64 or complex128, row by row. The header needs the number of rows, so they
// wait in a temporary file. That also means that a failed command leaves no valid start behind.
type encoder struct {
	out    io.Writer
	schema table.Schema

	carried          []int // the places in Batch.Carried that are written
	written, leftOut []string
	isComplex        bool
	rows             int
	held             []byte
	spool            *os.File
}

// NewEncoder returns an encoder of NPY.
func NewEncoder(w io.Writer, _ formats.Format, schema table.Schema) table.Encoder {
	return &encoder{out: w, schema: schema}
}

// chooseColumns picks the features. Without names, anything beside them would be a feature of the next step.
// A table without features is a command's results, such as scores. Then it picks the numbers, less the times,
// labels and groups. first is nil if the table has no rows.
func (e *encoder) chooseColumns(first *table.Batch) error {
	hasFeatures := slices.ContainsFunc(e.schema.Columns, func(c table.Column) bool { return c.IsFeature })
	place := 0
	for _, column := range e.schema.Columns {
		switch {
		case column.IsFeature:
			e.written = append(e.written, column.Name)
			continue
		case !hasFeatures && !table.CarriedByName(column.Name) && (first == nil || isNumbers(first.Carried[place])):
			e.written, e.carried = append(e.written, column.Name), append(e.carried, place)
		default:
			e.leftOut = append(e.leftOut, cmp.Or(column.Name, "the row names"))
		}
		place++
	}
	if e.isComplex = hasFeatures && e.schema.Complex != table.NotComplex; e.isComplex {
		e.written = embedding.FeatureNames(e.written)
	}
	if e.written == nil {
		return fmt.Errorf("NPY holds numbers only, and the table has only text, times or labels (%s); "+
			"write CSV instead", words.List(e.leftOut))
	}
	return nil
}

func isNumbers(cells table.Cells) bool {
	switch cells.(type) {
	case table.NumberCells[float64], table.NumberCells[int64]:
		return true
	}
	return false
}

func (e *encoder) Write(b *table.Batch) error {
	if e.written == nil {
		if err := e.chooseColumns(b); err != nil {
			return err
		}
	}
	results := make([]float64, len(e.carried))
	for i := range b.Len() {
		row := results
		if b.Features != nil {
			row = b.Features.RawRowView(i)
		}
		for j, place := range e.carried {
			var ok bool
			if row[j], ok = b.Carried[place].Float(i); ok {
				continue
			}
			if row[j] = math.NaN(); len(b.Carried[place].AppendText(nil, i)) > 0 {
				return &table.Error{Column: e.written[j], Err: errors.New("NPY cannot hold text; write CSV instead")}
			}
		}
		if err := e.add(row); err != nil {
			return err
		}
	}
	return nil
}

func (e *encoder) add(row []float64) (err error) {
	held := e.held
	for _, x := range row {
		held = binary.LittleEndian.AppendUint64(held, math.Float64bits(x))
	}
	if e.held, e.rows = held, e.rows+1; len(held) < maxHeld {
		return nil
	}
	if e.spool == nil {
		e.spool, err = atomicfile.Temporary()
	}
	if err == nil {
		_, err = e.spool.Write(held)
	}
	if e.held = held[:0]; err != nil {
		return fmt.Errorf("cannot keep the rows of the NPY output in %s: %w; set TMPDIR to a folder with room",
			os.TempDir(), cmp.Or(errors.Unwrap(err), err))
	}
	return nil
}

// Flush does nothing, since no row can go out before the header.
func (e *encoder) Flush() error { return nil }

func (e *encoder) Close() (err error) {
	if e.written == nil {
		if err := e.chooseColumns(nil); err != nil {
			return err
		}
	}
	_, err = e.out.Write(header(e.rows, len(e.written), e.isComplex))
	if e.spool != nil {
		defer func() { _ = e.spool.Close() }() // It has been read, so nothing can be lost.
		if err == nil {
			_, err = io.CopyBuffer(e.out, io.NewSectionReader(e.spool, 0, math.MaxInt64), make([]byte, 1<<20))
		}
	}
	if err == nil {
		_, err = e.out.Write(e.held)
	}
	return err
}

// header returns a header of version 1, padded as NumPy pads it.
func header(rows, columns int, isComplex bool) []byte {
	const prefixSize, alignment = len(Signature) + 4, 64
	dtype := "<f8"
	if isComplex {
		dtype = "<c16"
	}
	text := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%d, %d), }", dtype, rows, columns)
	text += strings.Repeat(" ", alignment-1-(prefixSize+len(text))%alignment) + "\n"
	return append(binary.LittleEndian.AppendUint16([]byte(Signature+"\x01\x00"), uint16(len(text))), text...)
}

// Notes names the columns that were left out.
func (e *encoder) Notes() []diag.Note {
	if e.leftOut == nil {
		return nil
	}
	return []diag.Note{diag.Notef("NPY has no names or text, so it holds %s, without %s; CSV and Arrow keep all columns",
		words.List(e.written), strings.Join(e.leftOut, ", "))}
}
