package parquet

import (
	"bufio"
	"encoding/base64"
	"encoding/binary"
	"io"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/tylerkit/tylerkit/internal/base/arrowipc"
	"github.com/tylerkit/tylerkit/internal/base/formats"
	"github.com/tylerkit/tylerkit/internal/base/parallel"
	arrowtable "github.com/tylerkit/tylerkit/pkg/matio/internal/arrow"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

const (
	// A row group has about rowGroupValues values, and at most rowGroupRows rows.
	rowGroupValues = 32 << 20 / 8
	rowGroupRows   = 1 << 17
	// chunksAtOnce are encoded side by side before they are written.
	chunksAtOnce = 32
)

// A writer writes row groups of plain values under Snappy, which every reader knows.
type writer struct {
	out      *bufio.Writer // keeps its first error, which Flush reports
	written  int64
	fields   []arrow.Field // as readers get them
	metadata arrow.Metadata
	storages []storage
	paths    [][]string
	footer   footer

	chunkWriters parallel.Local[chunkWriter]
	encoded      [chunksAtOnce]struct {
		data []byte
		err  error
	}
}

// NewEncoder returns an encoder of a Parquet file.
func NewEncoder(w io.Writer, _ formats.Format, schema table.Schema) table.Encoder {
	rows := max(min(rowGroupValues/max(1, len(schema.Columns)), rowGroupRows), 8)
	return arrowtable.NewColumnEncoder(&writer{out: bufio.NewWriterSize(w, 256<<10)}, schema, rows)
}

func (w *writer) Holds(dataType arrow.DataType) bool {
	_, ok := storageOf(dataType)
	return ok
}

func (w *writer) Start(schema *arrow.Schema) {
	w.fields, w.metadata = schema.Fields(), schema.Metadata()
	root := format.SchemaElement{Name: "schema", NumChildren: thrift.New(int32(len(w.fields)))}
	w.footer = footer{Version: 2, Schema: []format.SchemaElement{root}, RowGroups: []rowGroup{}, CreatedBy: "tylerkit"}
	for i, field := range w.fields {
		s, _ := storageOf(field.Type)
		w.fields[i].Type = s.readAs
		w.storages, w.paths = append(w.storages, s), append(w.paths, []string{field.Name})
		w.footer.Schema = append(w.footer.Schema, s.element(field))
	}
	w.put([]byte(magic))
}

func (w *writer) put(data []byte) {
	_, _ = w.out.Write(data)
	w.written += int64(len(data))
}

func (w *writer) Write(rows int, columns []*values) error {
	group := rowGroup{Chunks: make([]chunk, len(columns)), Rows: int64(rows)}
	for first := 0; first < len(columns); first += chunksAtOnce {
		encoded := w.encoded[:min(chunksAtOnce, len(columns)-first)]
		parallel.For(len(encoded), func(worker, k int) {
			c, i := w.chunkWriters.Get(worker), first+k
			encoded[k].err = attempt(func() { c.write(w.storages[i], rows, columns[i], encoded[k].data) })
			encoded[k].data, group.Chunks[i].Pages = c.out, c.metadata
			if t, ok := w.fields[i].Type.(*arrow.DictionaryType); ok {
				w.fields[i].Type = arrowtable.WithRoomFor(t, c.categories)
			}
		})
		for k, chunk := range encoded {
			if chunk.err != nil {
				return &table.Error{Column: w.fields[first+k].Name, Err: chunk.err}
			}
			m := &group.Chunks[first+k].Pages
			if m.DataOffset > 0 {
				m.DictionaryOffset = w.written
			}
			m.Path, m.DataOffset = w.paths[first+k], w.written+m.DataOffset
			group.UnpackedSize += m.UnpackedSize
			w.put(chunk.data)
		}
	}
	w.footer.RowGroups, w.footer.Rows = append(w.footer.RowGroups, group), w.footer.Rows+group.Rows
	return w.out.Flush()
}

func (w *writer) Close() error {
	schema, err := arrowipc.EncodeSchema(arrow.NewSchema(w.fields, &w.metadata))
	if err != nil {
		return err
	}
	for i, key := range w.metadata.Keys() {
		w.footer.Metadata = append(w.footer.Metadata, keyValue{key, w.metadata.Values()[i]})
	}
	w.footer.Metadata = append(w.footer.Metadata, keyValue{arrowSchemaKey, base64.StdEncoding.EncodeToString(schema)})
	var encoded []byte
	if err := attempt(func() { encoded = encodeThrift(&w.footer) }); err != nil {
		return err
	}
	w.put(append(binary.LittleEndian.AppendUint32(encoded, uint32(len(encoded))), magic...))
	return w.out.Flush()
}
