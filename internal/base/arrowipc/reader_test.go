package arrowipc

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/tylerkit/tylerkit/internal/base/seekable"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/ipc"
)

func samples(t *testing.T) (records []arrow.Record) {
	for _, c := range []struct {
		dataType arrow.DataType
		format   string
	}{
		{arrow.PrimitiveTypes.Float64, "%d.5"},
		{arrow.BinaryTypes.String, `"s%d"`},
		{arrow.BinaryTypes.LargeString, `"s%d"`},
		{arrow.BinaryTypes.StringView, `"more than twelve bytes, %d"`},
		{arrow.ListOf(arrow.BinaryTypes.String), `["a", null, "%d"]`},
		{arrow.FixedSizeListOf(3, arrow.PrimitiveTypes.Int16), "[1, %d, null]"},
		{arrow.StructOf(arrow.Field{Name: "m", Type: arrow.PrimitiveTypes.Int8}), `{"m": %d}`},
		{&arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int8, ValueType: arrow.BinaryTypes.String}, `"d%d"`},
	} {
		var values []string
		for i := range 30 {
			if values = append(values, fmt.Sprintf(c.format, i)); i%7 == 3 {
				values[i] = "null"
			}
		}
		records = append(records, recordOf(t, c.dataType, "["+strings.Join(values, ",")+"]"))
	}
	return records
}

func TestRangesOfRows(t *testing.T) {
	var scratch Scratch
	for _, record := range samples(t) {
		for _, options := range [][]ipc.Option{nil, {ipc.WithLZ4()}, {ipc.WithZstd()}} {
			data := byLibrary(t, record, options...)
			for _, in := range []io.Reader{bytes.NewReader(data), iotest.OneByteReader(pipe(data))} {
				r, err := NewReader(in)
				must(t, err)
				batch, err := r.Next()
				must(t, err)
				for _, rows := range [][2]int{{0, 30}, {8, 21}, {24, 30}, {16, 16}} {
					scratch.Reset()
					got, err := batch.Column(0, rows[0], rows[1], &scratch)
					must(t, err)
					if want := array.NewSlice(record.Column(0), int64(rows[0]), int64(rows[1])); got.String() != want.String() {
						t.Errorf("%s, rows %v: got %v, want %v", want.DataType(), rows, got, want)
					}
				}
			}
		}
	}
}

func TestLibraryReadsWhatIsWritten(t *testing.T) {
	for _, record := range samples(t) {
		if id := record.Column(0).DataType().ID(); id == arrow.DICTIONARY || id == arrow.STRING_VIEW {
			w, err := NewWriter(io.Discard, record.Schema(), false)
			if must(t, err); w.Write(record) == nil {
				t.Errorf("Write takes a %s, which it cannot write", id)
			}
			continue
		}
		twice := func(w *Writer) error { return errors.Join(w.Write(record), w.Write(record)) }
		stream, err := ipc.NewReader(pipe(written(t, record.Schema(), false, twice)))
		must(t, err)
		file, err := ipc.NewFileReader(bytes.NewReader(written(t, record.Schema(), true, twice)))
		must(t, err)
		for _, read := range []func() (arrow.Record, error){stream.Read, stream.Read, file.Read, file.Read} {
			got, err := read()
			if must(t, err); !array.RecordEqual(got, record) {
				t.Errorf("got %v, want %v", got, record)
			}
		}
	}
}

func TestNarrowDecimals(t *testing.T) {
	for bits, values := range map[int32][]byte{32: int32s(115, -5), 64: int32s(115, 0, -5, -1)} {
		// The width of a decimal256 is stored, so it can be overwritten.
		data := written(t, schemaOf(&arrow.Decimal256Type{Precision: 9, Scale: 2}), false, func(w *Writer) error { return w.WriteBatch(2, bodyOf(2, 0, nil, values)) })
		message, _ := firstMetadata(data)
		message.mustTable(2).each(1, func(field table) {
			decimal := field.mustTable(3)
			decimal.MutateInt32Slot(slot(2), bits)
		})
		records, err := readAll(pipe(data))
		must(t, err)
		if got := records[0].Column(0).(*array.Decimal128); got.Value(0).ToString(2)+" "+got.Value(1).ToString(2) != "1.15 -0.05" {
			t.Errorf("decimal%d: got %v", bits, got)
		}
	}
}

func TestLargeBodiesAreSpooled(t *testing.T) {
	values := make([]float64, seekable.MaxInMemory/8+1)
	for i := range values {
		values[i] = float64(i)
	}
	for _, file := range []bool{false, true} {
		data := written(t, schemaOf(arrow.PrimitiveTypes.Float64), file, func(w *Writer) error {
			return w.WriteBatch(len(values), bodyOf(len(values), 0, nil, arrow.GetBytes(values)))
		})
		folder := t.TempDir()
		t.Setenv("TMPDIR", folder)
		records, err := readAll(pipe(data))
		if must(t, err); !slices.Equal(records[0].Column(0).(*array.Float64).Float64Values(), values) {
			t.Error("other values came back")
		}
		wantRefused(t, data[:len(data)-1000], "cut short")
		if left, _ := os.ReadDir(folder); len(left) > 0 {
			t.Errorf("%v was left behind", left)
		}
		t.Setenv("TMPDIR", filepath.Join(folder, "absent"))
		if _, err := readAll(pipe(data)); os.TempDir() == os.Getenv("TMPDIR") && (err == nil || !strings.Contains(err.Error(), "set TMPDIR")) {
			t.Errorf("without a folder: %v", err)
		}
	}
}

func TestRemaining(t *testing.T) {
	record := recordOf(t, arrow.PrimitiveTypes.Float64, "[1, 2, 3]")
	for _, file := range []bool{false, true} {
		data := written(t, record.Schema(), file, func(w *Writer) error { return errors.Join(w.Write(record), w.Write(record)) })
		r, err := NewReader(bytes.NewReader(data))
		must(t, err)
		for _, want := range []int64{6, 3} {
			if rows, size := r.Remaining(); rows != want || size != int64(len(data)) {
				t.Errorf("got %d rows in %d bytes, want %d in %d", rows, size, want, len(data))
			}
			_, err = r.Next()
			must(t, err)
		}
	}
}
