package matio

import (
	"errors"
	"fmt"
	"io"
)

// A Writer writes a table. Floats are written in text in their shortest exact
// form, and NaN as a missing cell. Its bytes do not depend on the number of
// threads. After a failure, drop it without Close: Arrow readers then refuse
// what it wrote as cut short.
type Writer struct {
	encoder           encoder
	features, carried int
	err               error
}

// An encoder writes one format. Its batches fit the schema, and have rows.
type encoder interface {
	write(*Batch) error
	flush() error
	close() error
}

// NewWriter returns a Writer, which writes nothing before the first batch.
func NewWriter(w io.Writer, format Format, schema Schema) *Writer {
	writer := &Writer{features: len(schema.Features()), carried: len(schema.Carried())}
	switch format {
	case CSV:
		writer.encoder = newTextEncoder(w, ',', schema)
	case TSV:
		writer.encoder = newTextEncoder(w, '\t', schema)
	case ArrowStream, ArrowFile:
		writer.encoder = newArrowEncoder(w, format == ArrowFile, schema)
	default:
		writer.err = fmt.Errorf("matio: unknown format %d", format)
	}
	return writer
}

// Write appends a batch, and keeps none of its features. Text is handed on at
// once. Arrow rows are gathered into record batches of a good size.
func (w *Writer) Write(b *Batch) error {
	return w.do(func() error {
		fits := len(b.Carried) == w.carried && (b.Features == nil && w.features == 0 || b.Features != nil && b.Features.RawMatrix().Cols == w.features)
		for _, v := range b.Carried {
			fits = fits && v.Len() == b.Len()
		}
		if !fits {
			return errors.New("matio: the batch does not fit the schema")
		}
		if b.Len() == 0 {
			return nil
		}
		return w.encoder.write(b)
	})
}

// Flush hands on the rows that have been gathered.
func (w *Writer) Flush() error { return w.do(func() error { return w.encoder.flush() }) }

// Close ends the table. It does not close the io.Writer.
func (w *Writer) Close() error {
	if err := w.do(func() error { return w.encoder.close() }); err != nil {
		return err
	}
	w.err = errors.New("matio: the writer is closed")
	return nil
}

func (w *Writer) do(step func() error) error {
	if w.err == nil {
		w.err = step()
	}
	return w.err
}
