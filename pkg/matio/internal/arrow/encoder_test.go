package arrow_test

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/pkg/matio"
)

func typeNames(t *testing.T, data []byte) string {
	var names []string
	for _, f := range libraryRecords(t, data)[0].Schema().Fields() {
		names = append(names, f.Type.Name())
	}
	return strings.Join(names, " ")
}

func TestTypesOfText(t *testing.T) {
	long := "id,_rho,_n,x\n" + strings.Repeat("1,0.5,3,2\n", 70000)
	for _, c := range []struct{ csv, types string }{
		{"time,label,_rho,_nu,_trial,_n,x\n0.5,0,1,3,1,5,1\n1,,1,2.5,1,5,2\n", "float64 int64 float64 float64 int64 int64 float64"},
		{"id,label,time,_trial,x\n007,0.0,2024-02-29,a,1\n8,1.0,2024-03-01,a,2\n", "utf8 utf8 utf8 utf8 float64"},
		{"id,index,x\n9007199254740993,12345678901234567890123,1\n", "int64 utf8 float64"},
		{long + "A7,0.25,3,2\n", "utf8 float64 int64 float64"},
		{"1,2\n3,4\n", "float64 float64"},
		{"2024-02-29,1,2\n2024-03-01,3,4\n", "utf8 float64 float64"},
	} {
		for _, format := range []matio.Format{matio.ArrowStream, matio.ArrowFile} {
			data := convert(t, []byte(c.csv), matio.Options{}, format)
			if got := typeNames(t, data); got != c.types {
				t.Errorf("%.60q has types %s, want %s", c.csv, got, c.types)
			}
			wantCSV(t, data, matio.Options{}, c.csv)
		}
	}
	_, err := copyTable(strings.NewReader(long+"1,0.5,last,2\n"), matio.Options{}, matio.ArrowStream)
	wantError(t, err, "column _n", `"last"`, "--to csv")
	wantCSV(t, convert(t, []byte(long+"1,0.50,3,2\n"), matio.Options{}, matio.ArrowStream), matio.Options{}, long+"1,0.5,3,2\n")
}

// The next stage must see the same table through either format.
func TestRolesMatchCSV(t *testing.T) {
	for _, c := range []struct {
		csv  string
		opts matio.Options
	}{
		{"site,x\n01,1\n02,2\n", matio.Options{By: []string{"site"}}},
		{"1,2,3\n4,5,6\n", matio.Options{Keep: []string{"1"}}},
		{"a,2,3\nb,5,6\n", matio.Options{Header: matio.HeaderAbsent}},
		{",x\n0,1.5\n1,2.5\n", matio.Options{}},
	} {
		var schemas []string
		for _, format := range []matio.Format{matio.CSV, matio.ArrowStream} {
			schema, _, err := readAll(pipe(convert(t, []byte(c.csv), c.opts, format)), matio.Options{})
			must(t, err)
			schemas = append(schemas, fmt.Sprint(schema))
		}
		if schemas[0] != schemas[1] {
			t.Errorf("%q: CSV gives %s, Arrow %s", c.csv, schemas[0], schemas[1])
		}
	}
}

func TestRenamingEndsNoHeader(t *testing.T) {
	record := libraryRecords(t, convert(t, []byte("1,2\n3,4\n"), matio.Options{}, matio.ArrowStream))[0]
	fields, metadata := record.Schema().Fields(), record.Schema().Metadata()
	fields[1].Name = "speed"
	wantCSV(t, libraryStream(t, nil, array.NewRecord(arrow.NewSchema(fields, &metadata), record.Columns(), 2)), matio.Options{}, "x1,speed\n1,2\n3,4\n")
}

func TestWritesNaNAsNull(t *testing.T) {
	schema := matio.Schema{Columns: []matio.Column{{Name: "a", Role: matio.Feature}, {Name: "_c", Role: matio.Carried}, {Name: "b", Role: matio.Feature}}}
	features := mat.NewDense(2, 3, []float64{1, 2, -1, math.NaN(), 4, -1}).Slice(0, 2, 0, 2).(*mat.Dense)
	record := libraryRecords(t, writeTable(t, matio.ArrowFile, schema, &matio.Batch{Features: features, Carried: []matio.Vector{matio.Floats([]float64{math.NaN(), 5})}}))[0]
	if got := fmt.Sprint(record.Columns()); got != "[[1 (null)] [(null) 5] [2 4]]" {
		t.Errorf("got %s", got)
	}
}

func TestBytesDependOnRowsAlone(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	schema, m := numberedTable(2500, 601)
	m.Set(1500, 7, math.NaN())
	schema.Columns = append(schema.Columns, matio.Column{Name: "id", Role: matio.Carried})
	whole := &matio.Batch{Features: m, Carried: []matio.Vector{matio.Strings(slices.Repeat([]string{"1", "22"}, 1250))}}
	want := writeTable(t, matio.ArrowFile, schema, whole)
	for threads, size := range []int{1, 13, 864, 1000} {
		runtime.GOMAXPROCS(threads + 1)
		var parts []*matio.Batch
		for lo := 0; lo < whole.Len(); lo += size {
			parts = append(parts, whole.Slice(lo, min(whole.Len(), lo+size)))
		}
		if !bytes.Equal(writeTable(t, matio.ArrowFile, schema, parts...), want) {
			t.Errorf("batches of %d rows give other bytes", size)
		}
	}
	row := 0
	for _, record := range libraryRecords(t, want) {
		for j := range 601 {
			for i, x := range record.Column(j).(*array.Float64).Float64Values() {
				if x != m.At(row+i, j) && !record.Column(j).IsNull(i) {
					t.Fatalf("row %d, column %d is %v", row+i, j, x)
				}
			}
		}
		row += int(record.NumRows())
	}
	if row != 2500 {
		t.Errorf("the library reads %d rows", row)
	}
}

func TestDictionariesThatChange(t *testing.T) {
	dataType := &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int8, ValueType: arrowStr}
	records := []arrow.Record{recordOf("s", arrayOf(t, dataType, `["a", "b"]`)), recordOf("s", arrayOf(t, dataType, `["a", "b", "c"]`)), recordOf("s", arrayOf(t, dataType, `["d", "a"]`))}
	for _, deltas := range []bool{false, true} {
		for _, format := range []matio.Format{matio.ArrowStream, matio.ArrowFile} {
			r, err := matio.NewReader(pipe(libraryStream(t, []ipc.Option{ipc.WithDictionaryDeltas(deltas)}, records...)), matio.Options{})
			must(t, err)
			var out bytes.Buffer
			w := matio.NewWriter(&out, format, r.Schema())
			for range records {
				batch, err := r.Read()
				must(t, err)
				must(t, errors.Join(w.Write(batch), w.Flush()))
			}
			must(t, w.Close())
			wantCSV(t, out.Bytes(), matio.Options{}, "s\na\nb\na\nb\nc\nd\na\n")
			if last := libraryRecords(t, out.Bytes())[2].Column(0); last.ValueStr(0)+last.ValueStr(1) != "da" {
				t.Errorf("the library reads %v", last)
			}
		}
	}
}

func TestEveryPrefixIsRefused(t *testing.T) {
	schema := matio.Schema{Columns: []matio.Column{{Name: "site", Role: matio.Carried}, {Name: "a", Role: matio.Feature}}}
	batch := &matio.Batch{Features: mat.NewDense(2, 1, []float64{1, 2}), Carried: []matio.Vector{matio.Strings([]string{"n", "s"})}}
	for _, format := range []matio.Format{matio.ArrowStream, matio.ArrowFile} {
		var out bytes.Buffer
		w := matio.NewWriter(&out, format, schema)
		must(t, errors.Join(w.Write(batch), w.Flush(), w.Write(batch), w.Close()))
		wantCSV(t, out.Bytes(), matio.Options{}, "site,a\nn,1\ns,2\nn,1\ns,2\n")
		for size := range out.Len() {
			prefix := out.Bytes()[:size]
			_, _, fromFile := readAll(bytes.NewReader(prefix), matio.Options{})
			_, _, fromPipe := readAll(pipe(prefix), matio.Options{})
			if fromFile == nil || fromPipe == nil {
				t.Fatalf("the first %d of %d bytes were accepted", size, out.Len())
			}
			if size >= 8 {
				wantError(t, fromFile, "cut short")
				wantError(t, fromPipe, "cut short")
			}
		}
	}
}

func TestWithoutRows(t *testing.T) {
	schema := matio.Schema{Columns: []matio.Column{{Name: "id", Role: matio.Carried}, {Name: "_rho", Role: matio.Carried}, {Name: "a", Role: matio.Feature}}}
	for _, format := range []matio.Format{matio.ArrowStream, matio.ArrowFile} {
		data := writeTable(t, format, schema)
		if records := libraryRecords(t, data); records != nil {
			t.Errorf("got %v", records)
		}
		_, _, err := readAll(pipe(data), matio.Options{})
		wantError(t, err, "no rows")
	}
}

type fullDisk struct{ room int }

func (d *fullDisk) Write(p []byte) (int, error) {
	if d.room -= len(p); d.room < 0 {
		return 0, syscall.ENOSPC
	}
	return len(p), nil
}

func TestFullDisk(t *testing.T) {
	schema, m := numberedTable(70000, 2)
	size := len(writeTable(t, matio.ArrowFile, schema, &matio.Batch{Features: m}))
	for _, room := range []int{0, size / 2, size - 1} {
		w := matio.NewWriter(&fullDisk{room}, matio.ArrowFile, schema)
		if err := errors.Join(w.Write(&matio.Batch{Features: m}), w.Close()); !errors.Is(err, syscall.ENOSPC) {
			t.Errorf("with room for %d bytes: %v", room, err)
		}
	}
}
