package arrow_test

import (
	"bytes"
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/words"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// pipe hides that data could be read at any position.
func pipe(data []byte) io.Reader { return struct{ io.Reader }{bytes.NewReader(data)} }

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t testing.TB, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) || strings.Contains(err.Error(), "\n") {
			t.Fatalf("got error %v, want one line with %q", err, part)
		}
	}
}

// copyTable passes a table through a Reader and a Writer, a batch at a time.
func copyTable(in io.Reader, opts matio.Options, format matio.Format) ([]byte, error) {
	r, err := matio.NewReader(in, opts)
	if err != nil {
		return nil, err
	}
	defer func() { _ = r.Close() }()
	var out bytes.Buffer
	w := matio.NewWriter(&out, format, r.Schema())
	for {
		batch, err := r.Read()
		if errors.Is(err, io.EOF) {
			err = w.Close()
			return out.Bytes(), err
		}
		if err == nil {
			err = w.Write(batch)
		}
		if err != nil {
			return nil, err
		}
	}
}

func convert(t testing.TB, data []byte, opts matio.Options, format matio.Format) []byte {
	t.Helper()
	out, err := copyTable(bytes.NewReader(data), opts, format)
	must(t, err)
	return out
}

func wantCSV(t testing.TB, data []byte, opts matio.Options, want string) {
	t.Helper()
	if got := string(convert(t, data, opts, matio.CSV)); got != want {
		t.Fatalf("got\n%.2000s\nwant\n%.2000s", got, want)
	}
}

// readAll reads a table without groups.
func readAll(in io.Reader, opts matio.Options) (matio.Schema, *matio.Batch, error) {
	r, err := matio.NewReader(in, opts)
	if err != nil {
		return matio.Schema{}, nil, err
	}
	defer func() { _ = r.Close() }()
	batch, err := r.ReadGroup(0)
	return r.Schema(), batch, err
}

func writeTable(t testing.TB, format matio.Format, schema matio.Schema, batches ...*matio.Batch) []byte {
	t.Helper()
	var out bytes.Buffer
	w := matio.NewWriter(&out, format, schema)
	for _, batch := range batches {
		must(t, w.Write(batch))
	}
	must(t, w.Close())
	return out.Bytes()
}

func arrayOf(t testing.TB, dataType arrow.DataType, json string) arrow.Array {
	t.Helper()
	values, _, err := array.FromJSON(memory.DefaultAllocator, dataType, strings.NewReader(json), array.WithUseNumber())
	must(t, err)
	return values
}

// recordOf takes the names with spaces between.
func recordOf(names string, columns ...arrow.Array) arrow.Record {
	var fields []arrow.Field
	for i, name := range strings.Fields(names) {
		fields = append(fields, arrow.Field{Name: name, Type: columns[i].DataType(), Nullable: true})
	}
	return array.NewRecord(arrow.NewSchema(fields, nil), columns, int64(columns[0].Len()))
}

// libraryStream returns a stream by the library's writer, which shares no code with ours.
func libraryStream(t testing.TB, options []ipc.Option, records ...arrow.Record) []byte {
	t.Helper()
	var out bytes.Buffer
	w := ipc.NewWriter(&out, append([]ipc.Option{ipc.WithSchema(records[0].Schema())}, options...)...)
	for _, record := range records {
		must(t, w.Write(record))
	}
	must(t, w.Close())
	return out.Bytes()
}

// libraryRecords reads a stream or a file with the library's readers.
func libraryRecords(t testing.TB, data []byte) (records []arrow.Record) {
	t.Helper()
	var r interface{ Read() (arrow.Record, error) }
	var err error
	if bytes.HasPrefix(data, []byte("ARROW1")) {
		r, err = ipc.NewFileReader(bytes.NewReader(data))
	} else {
		r, err = ipc.NewReader(bytes.NewReader(data))
	}
	must(t, err)
	for {
		record, err := r.Read()
		if errors.Is(err, io.EOF) {
			return records
		}
		must(t, err)
		record.Retain()
		records = append(records, record)
	}
}

// numberedTable returns a table of features that are all different.
func numberedTable(n, p int) (matio.Schema, *mat.Dense) {
	var schema matio.Schema
	for j := range p {
		schema.Columns = append(schema.Columns, matio.Column{Name: words.Count(j, "f")})
	}
	values := make([]float64, n*p)
	for i := range values {
		values[i] = float64(i) + 0.25
	}
	return schema, mat.NewDense(n, p, values)
}

// oneRecord returns a table as a single record batch, as pyarrow writes it.
func oneRecord(t testing.TB, schema matio.Schema, m *mat.Dense, options ...ipc.Option) []byte {
	t.Helper()
	n, p := m.Dims()
	fields, columns := make([]arrow.Field, p), make([]arrow.Array, p)
	for j := range p {
		fields[j] = arrow.Field{Name: schema.Columns[j].Name, Type: arrow.PrimitiveTypes.Float64}
		buffers := []*memory.Buffer{nil, memory.NewBufferBytes(arrow.GetBytes(mat.Col(nil, j, m)))}
		columns[j] = array.MakeFromData(array.NewData(fields[j].Type, n, buffers, nil, 0, 0))
	}
	return libraryStream(t, options, array.NewRecord(arrow.NewSchema(fields, nil), columns, int64(n)))
}
