package arrowipc

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// pipe hides that data could be read at any position.
func pipe(data []byte) io.Reader { return struct{ io.Reader }{bytes.NewReader(data)} }

func schemaOf(types ...arrow.DataType) *arrow.Schema {
	var fields []arrow.Field
	for _, dataType := range types {
		fields = append(fields, arrow.Field{Name: "c", Type: dataType, Nullable: true})
	}
	return arrow.NewSchema(fields, nil)
}

func recordOf(t *testing.T, dataType arrow.DataType, json string) arrow.Record {
	t.Helper()
	column, _, err := array.FromJSON(memory.DefaultAllocator, dataType, strings.NewReader(json))
	must(t, err)
	return array.NewRecord(schemaOf(dataType), []arrow.Array{column}, int64(column.Len()))
}

// byLibrary returns a stream from the library's writer.
func byLibrary(t *testing.T, record arrow.Record, options ...ipc.Option) []byte {
	t.Helper()
	var out bytes.Buffer
	w := ipc.NewWriter(&out, append(options, ipc.WithSchema(record.Schema()))...)
	must(t, errors.Join(w.Write(record), w.Close()))
	return out.Bytes()
}

// written returns what a Writer makes of the calls of fill, right or wrong.
func written(t *testing.T, schema *arrow.Schema, file bool, fill func(*Writer) error) []byte {
	t.Helper()
	var out bytes.Buffer
	w, err := NewWriter(&out, schema, file)
	must(t, err)
	must(t, errors.Join(fill(w), w.Close()))
	return out.Bytes()
}

func bodyOf(length, nulls int, buffers ...[]byte) *Body {
	body := &Body{}
	body.Add(length, nulls, buffers...)
	return body
}

func int32s(values ...int32) []byte { return arrow.GetBytes(values) }

// firstMetadata returns the metadata of the message at the start of stream, in
// the same memory, and what follows it.
func firstMetadata(stream []byte) (table, []byte) {
	size := binary.LittleEndian.Uint32(stream[4:])
	return rootTable(stream[8 : 8+size]), stream[8+size:]
}

func readAll(in io.Reader) (records []arrow.Record, err error) {
	r, err := NewReader(in)
	if err != nil {
		return nil, err
	}
	defer func() { _ = r.Close() }()
	for {
		record, err := r.Read()
		if errors.Is(err, io.EOF) {
			return records, nil
		} else if err != nil {
			return nil, err
		}
		records = append(records, record)
	}
}

func wantRefused(t *testing.T, data []byte, cause string) {
	t.Helper()
	for _, in := range []io.Reader{bytes.NewReader(data), pipe(data)} {
		if _, err := readAll(in); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got error %v, want %q", err, cause)
		}
	}
}
