package arrowipc

import (
	"bufio"
	"cmp"
	"errors"
	"io"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/ipc"
)

// A Writer writes an IPC stream or file. After a failure, drop it without Close:
// what it wrote is then refused as cut short.
type Writer struct {
	out     *output
	buffer  *bufio.Writer
	schema  *arrow.Schema
	encoder interface {
		Write(arrow.Record) error
		Close() error
	}
}

// NewWriter returns a Writer of the file form or the stream form. It needs no
// seeking, and writes nothing yet.
func NewWriter(w io.Writer, schema *arrow.Schema, file bool) (*Writer, error) {
	writer := &Writer{out: &output{Writer: w}, schema: schema}
	// The library writes each column's buffers with calls of their own.
	writer.buffer = bufio.NewWriterSize(writer.out, 256<<10)
	if file {
		encoder, err := ipc.NewFileWriter(positioned{writer.buffer, writer.out}, ipc.WithSchema(schema))
		writer.encoder = encoder
		return writer, err
	}
	if metadata := schema.Metadata(); metadata.FindKey(endKey) < 0 {
		metadata = arrow.NewMetadata(append(slices.Clone(metadata.Keys()), endKey), append(slices.Clone(metadata.Values()), "required"))
		writer.schema = arrow.NewSchema(schema.Fields(), &metadata)
	}
	writer.encoder = ipc.NewWriter(writer.buffer, ipc.WithSchema(writer.schema))
	return writer, nil
}

// Write hands one record batch on to the destination.
func (w *Writer) Write(record arrow.Record) error {
	if record.Schema() != w.schema {
		if !record.Schema().Equal(w.schema) {
			return errors.New("a record batch does not have the schema of its Arrow output")
		}
		record = array.NewRecord(w.schema, record.Columns(), record.NumRows())
		defer record.Release()
	}
	return w.finish(w.encoder.Write(record))
}

// Close writes the end marker or the footer.
func (w *Writer) Close() error { return w.finish(w.encoder.Close()) }

// finish prefers the destination's own error to the library's account of it.
func (w *Writer) finish(err error) error {
	if err == nil {
		err = w.buffer.Flush()
	}
	return cmp.Or(w.out.err, err)
}

type output struct {
	io.Writer
	written int64
	err     error
}

func (o *output) Write(p []byte) (n int, err error) {
	n, o.err = o.Writer.Write(p)
	o.written += int64(n)
	return n, o.err
}

// positioned answers the only Seek that the file writer makes: where am I?
type positioned struct {
	*bufio.Writer
	out *output
}

func (p positioned) Seek(int64, int) (int64, error) {
	return p.out.written + int64(p.Buffered()), nil
}
