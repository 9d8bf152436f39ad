package arrowipc

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	flatbuffers "github.com/google/flatbuffers/go"
)

// A Writer writes an IPC stream or file. After a failure, drop it without Close:
// what it wrote is then refused as cut short.
//
// The library encodes only the schema: its batches cost a dozen allocations a column.
type Writer struct {
	out     *bufio.Writer // keeps its first error, which Flush reports
	written int64
	builder *flatbuffers.Builder

	schema        *arrow.Schema
	schemaMessage []byte
	file          bool
	blocks        [recordMessage + 1][]int64 // by kind of message: position, metadata size, body size
}

// NewWriter returns a Writer of the file form or the stream form. It needs no
// seeking, and writes nothing yet. Dictionaries are numbered from 0 in the order
// of their columns.
func NewWriter(w io.Writer, schema *arrow.Schema, file bool) (*Writer, error) {
	out := bufio.NewWriterSize(w, 256<<10)
	writer := &Writer{out: out, builder: flatbuffers.NewBuilder(0), schema: schema, file: file}
	if metadata := schema.Metadata(); !file && metadata.FindKey(endKey) < 0 {
		keys := append(slices.Clone(metadata.Keys()), endKey)
		metadata = arrow.NewMetadata(keys, append(slices.Clone(metadata.Values()), "required"))
		schema = arrow.NewSchema(schema.Fields(), &metadata)
	}
	err := ipc.NewWriterWithPayloadWriter(metadataCatcher{&writer.schemaMessage}, ipc.WithSchema(schema)).Close()
	return writer, err
}

// EncodeSchema returns a schema as the first message of a stream, which is how Parquet files keep it.
func EncodeSchema(schema *arrow.Schema) ([]byte, error) {
	var message bytes.Buffer
	w, err := NewWriter(&message, schema, true) // the file form adds nothing to the metadata
	w.frame(w.schemaMessage)
	err = errors.Join(err, w.out.Flush())
	return message.Bytes(), err
}

type metadataCatcher struct{ metadata *[]byte }

func (metadataCatcher) Start() error { return nil }
func (metadataCatcher) Close() error { return nil }

func (c metadataCatcher) WritePayload(payload ipc.Payload) error {
	*c.metadata = payload.Meta().Bytes()
	return nil
}

// Write writes a record, which must not be a slice of another or have dictionaries.
func (w *Writer) Write(record arrow.Record) error {
	if !record.Schema().Equal(w.schema) {
		return errors.New("a record batch does not have the schema of its Arrow output")
	}
	var body Body
	for _, column := range record.Columns() {
		if err := body.addData(column.Data()); err != nil {
			return err
		}
	}
	return w.WriteBatch(int(record.NumRows()), &body)
}

// WriteBatch writes a record batch.
func (w *Writer) WriteBatch(rows int, body *Body) error {
	w.builder.Reset()
	return w.message(recordMessage, body.describe(w.builder, rows), body)
}

// WriteDictionary writes a dictionary. In a stream it serves the batches that
// follow; a file has one for each id, anywhere.
func (w *Writer) WriteDictionary(id, values int, body *Body) error {
	b := w.builder
	b.Reset()
	data := body.describe(b, values)
	b.StartObject(2)
	b.PrependInt64Slot(0, int64(id), 0)
	b.PrependUOffsetTSlot(1, data, 0)
	return w.message(dictionaryMessage, b.EndObject(), body)
}

func (w *Writer) message(kind byte, header flatbuffers.UOffsetT, body *Body) error {
	b := w.builder
	b.StartObject(4)
	b.PrependInt64Slot(3, body.size, 0)
	b.PrependUOffsetTSlot(2, header, 0)
	b.PrependInt16Slot(0, int16(ipc.MetadataV5), 0)
	b.PrependByteSlot(1, kind, 0)
	b.Finish(b.EndObject())

	w.start()
	position := w.written
	w.frame(b.FinishedBytes())
	if w.file {
		w.blocks[kind] = append(w.blocks[kind], position, w.written-position, body.size)
	}
	for _, run := range body.runs {
		w.putPadded(run)
	}
	return w.out.Flush()
}

func (w *Writer) start() {
	if w.written > 0 {
		return
	}
	if w.file {
		w.putPadded([]byte(fileMagic))
	}
	w.frame(w.schemaMessage)
}

// frame writes a message's metadata; without any, that is the end marker.
func (w *Writer) frame(metadata []byte) {
	w.put(binary.LittleEndian.AppendUint64(nil, continuation|uint64(padded(len(metadata)))<<32))
	w.putPadded(metadata)
}

var padding [8]byte

func (w *Writer) putPadded(data []byte) {
	w.put(data)
	w.put(padding[:padded(len(data))-len(data)])
}

func (w *Writer) put(data []byte) {
	_, _ = w.out.Write(data)
	w.written += int64(len(data))
}

// Close writes the end marker, and a file's footer.
func (w *Writer) Close() error {
	w.start()
	w.frame(nil)
	if w.file {
		footer := w.footer()
		w.put(footer)
		w.put(append(binary.LittleEndian.AppendUint32(nil, uint32(len(footer))), fileMagic...))
	}
	return w.out.Flush()
}

func (w *Writer) footer() []byte {
	b := w.builder
	b.Reset()
	// The schema's message is embedded whole, and the footer points into it.
	b.Prep(8, len(w.schemaMessage))
	schema := b.CreateByteVector(w.schemaMessage) - 4 - rootTable(w.schemaMessage).mustTable(2).Pos
	dictionaries := structVector(b, w.blocks[dictionaryMessage], 3)
	records := structVector(b, w.blocks[recordMessage], 3)
	b.StartObject(4)
	b.PrependUOffsetTSlot(3, records, 0)
	b.PrependUOffsetTSlot(2, dictionaries, 0)
	b.PrependUOffsetTSlot(1, schema, 0)
	b.PrependInt16Slot(0, int16(ipc.MetadataV5), 0)
	b.Finish(b.EndObject())
	return b.FinishedBytes()
}
