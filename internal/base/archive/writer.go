package archive

import (
	"io"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/tylerkit/tylerkit/internal/base/arrowipc"
)

// A Writer writes parts in sections. After an error it does nothing; Err and
// Close report it.
type Writer struct {
	ipc      *arrowipc.Writer
	rows     *array.RecordBuilder
	gathered int // values in rows
	section  int32
	sum      checksum
	err      error
}

// batchValues is how many values are buffered, which keeps the buffer to a few megabytes.
const batchValues = 1 << 18

// NewWriter starts a file. Call NextSection before the first part.
func NewWriter(w io.Writer, format Format) *Writer {
	schema := format.schema()
	ipc, err := arrowipc.NewWriter(w, schema, true)
	return &Writer{ipc: ipc, rows: array.NewRecordBuilder(memory.DefaultAllocator, schema), err: err}
}

// NextSection starts a section; they are numbered from 1.
func (w *Writer) NextSection() { w.section++ }

// Text adds a part of strings, unless there are none.
func (w *Writer) Text(name string, text ...string) { w.add(name, Part{Text: text}) }

// Values adds a part of numbers, unless there are none.
func (w *Writer) Values(name string, values ...float64) { w.add(name, Part{Values: values}) }

// Bytes adds data, whose length is a multiple of eight, as parts of numbers.
func (w *Writer) Bytes(name string, data []byte) {
	for chunk := range slices.Chunk(arrow.Float64Traits.CastFromBytes(data), batchValues) {
		w.Values(name, chunk...)
	}
}

func (w *Writer) add(name string, part Part) {
	if w.err != nil || len(part.Text)+len(part.Values) == 0 {
		return
	}
	w.sum.add(w.section, name, part)
	w.rows.Field(0).(*array.Int32Builder).Append(w.section)
	w.rows.Field(1).(*array.StringBuilder).Append(name)
	text, values := w.rows.Field(2).(*array.ListBuilder), w.rows.Field(3).(*array.ListBuilder)
	text.Append(true)
	text.ValueBuilder().(*array.StringBuilder).AppendValues(part.Text, nil)
	values.Append(true)
	values.ValueBuilder().(*array.Float64Builder).AppendValues(part.Values, nil)
	if w.gathered += len(part.Text) + len(part.Values); w.gathered >= batchValues {
		w.flush()
	}
}

func (w *Writer) flush() {
	if w.err == nil && w.gathered > 0 {
		record := w.rows.NewRecord()
		defer record.Release()
		w.gathered, w.err = 0, w.ipc.Write(record)
	}
}

// Err returns the first error so far.
func (w *Writer) Err() error { return w.err }

// Close adds the checksum and ends the file.
func (w *Writer) Close() error {
	w.section = 0
	w.Values(checksumPart, float64(w.sum))
	if w.flush(); w.err != nil {
		return w.err
	}
	return w.ipc.Close()
}
