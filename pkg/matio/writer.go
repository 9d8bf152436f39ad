package matio

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

// A Writer writes a table. Floats are written in text in their shortest exact
// form, and NaN as a missing cell. Its bytes do not depend on the number of
// threads. After a failure, drop it without Close: Arrow readers then refuse
// what it wrote as cut short.
type Writer struct {
	encoder           table.Encoder
	features, carried int
	err               error
}

// NewWriter returns a Writer, which writes nothing before the first batch.
func NewWriter(w io.Writer, format Format, schema Schema) *Writer {
	writer := &Writer{features: len(schema.Features()), carried: len(schema.Carried())}
	if writer.err = schema.checkPairs(); writer.err != nil {
		return writer
	}
	if i := slices.IndexFunc(codecs, func(c codec) bool { return slices.Contains(c.writes, format) }); i >= 0 {
		writer.encoder = codecs[i].newEncoder(w, format, schema.forEncoder())
	} else {
		writer.err = fmt.Errorf("matio: unknown format %d", format)
	}
	return writer
}

// Write appends a batch, whose features the caller may then reuse. Text is written
// at once. Arrow rows are buffered into record batches of an efficient size.
func (w *Writer) Write(b *Batch) error {
	return w.do(func() error {
		features := 0
		if b.Features != nil {
			features = b.Features.RawMatrix().Cols
		}
		ragged := slices.ContainsFunc(b.Carried, func(v Vector) bool { return v.Len() != b.Len() })
		if ragged || features != w.features || len(b.Carried) != w.carried {
			return errors.New("matio: the batch does not fit the schema")
		}
		if b.Len() == 0 {
			return nil
		}
		return w.encoder.Write(&table.Batch{Features: b.Features, Carried: cellsOf(b.Carried)})
	})
}

// Flush writes out any rows that are buffered.
func (w *Writer) Flush() error { return w.do(func() error { return w.encoder.Flush() }) }

// Close ends the table. It does not close the io.Writer.
func (w *Writer) Close() error {
	if err := w.do(func() error { return w.encoder.Close() }); err != nil {
		return err
	}
	w.err = errors.New("matio: the writer is closed")
	return nil
}

// Warnings returns what may surprise those who open the table written so far: that CSV or TSV
// holds text that a spreadsheet would run as a formula, or that NPY leaves out columns.
func (w *Writer) Warnings() (warnings []error) {
	if encoder, ok := w.encoder.(interface{ Notes() []diag.Note }); ok {
		for _, note := range encoder.Notes() {
			note.Text = oneLine(note.Text)
			warnings = append(warnings, note)
		}
	}
	return warnings
}

func (w *Writer) do(step func() error) error {
	if w.err == nil {
		w.err = step()
		if placed := (*table.Error)(nil); errors.As(w.err, &placed) {
			w.err = &Error{Column: placed.Column, Err: placed.Err}
		}
	}
	return w.err
}
