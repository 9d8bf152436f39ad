package matio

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
)

func arrowTypeNames(t *testing.T, data []byte) string {
	var names []string
	for _, f := range arrowRecords(t, data)[0].Schema().Fields() {
		names = append(names, f.Type.Name())
	}
	return strings.Join(names, " ")
}

func TestArrowTypesOfText(t *testing.T) {
	long := "id,_rho,_n,x\n" + strings.Repeat("1,0.5,3,2\n", 70000)
	for _, c := range []struct{ csv, types string }{
		{"time,label,_rho,_nu,_trial,_n,x\n0.5,0,1,3,1,5,1\n1,,1,2.5,1,5,2\n", "float64 int64 float64 float64 int64 int64 float64"},
		{"id,label,time,_trial,x\n007,0.0,2024-02-29,a,1\n8,1.0,2024-03-01,a,2\n", "utf8 utf8 utf8 utf8 float64"},
		{"id,index,x\n9007199254740993,12345678901234567890123,1\n", "int64 utf8 float64"},
		{long + "A7,0.25,3,2\n", "utf8 float64 int64 float64"},
		{"1,2\n3,4\n", "float64 float64"},
		{"2024-02-29,1,2\n2024-03-01,3,4\n", "utf8 float64 float64"},
	} {
		for _, format := range []Format{ArrowStream, ArrowFile} {
			data := arrowConvert(t, []byte(c.csv), Options{}, format)
			if got := arrowTypeNames(t, data); got != c.types {
				t.Errorf("%.60q has types %s, want %s", c.csv, got, c.types)
			}
			arrowWantCSV(t, data, Options{}, c.csv)
		}
	}
	_, err := arrowCopy(strings.NewReader(long+"1,0.5,last,2\n"), Options{}, ArrowStream)
	arrowWantError(t, err, "column _n", `"last"`, "--to csv")
	arrowWantCSV(t, arrowConvert(t, []byte(long+"1,0.50,3,2\n"), Options{}, ArrowStream), Options{}, long+"1,0.5,3,2\n")
}

// The next stage must see the same table through either format.
func TestArrowRolesMatchCSV(t *testing.T) {
	for _, c := range []struct {
		csv  string
		opts Options
	}{
		{"site,x\n01,1\n02,2\n", Options{By: []string{"site"}}},
		{"1,2,3\n4,5,6\n", Options{Keep: []string{"1"}}},
		{"a,2,3\nb,5,6\n", Options{Header: HeaderAbsent}},
		{",x\n0,1.5\n1,2.5\n", Options{}},
	} {
		var schemas []string
		for _, format := range []Format{CSV, ArrowStream} {
			schema, _, err := arrowReadAll(arrowPipe(arrowConvert(t, []byte(c.csv), c.opts, format)), Options{})
			arrowMust(t, err)
			schemas = append(schemas, fmt.Sprint(schema))
		}
		if schemas[0] != schemas[1] {
			t.Errorf("%q: CSV gives %s, Arrow %s", c.csv, schemas[0], schemas[1])
		}
	}
}

func TestArrowRenamingEndsNoHeader(t *testing.T) {
	record := arrowRecords(t, arrowConvert(t, []byte("1,2\n3,4\n"), Options{}, ArrowStream))[0]
	fields, metadata := record.Schema().Fields(), record.Schema().Metadata()
	fields[1].Name = "speed"
	arrowWantCSV(t, arrowForeign(t, nil, array.NewRecord(arrow.NewSchema(fields, &metadata), record.Columns(), 2)), Options{}, "x1,speed\n1,2\n3,4\n")
}

func TestArrowWritesNaNAsNull(t *testing.T) {
	schema := Schema{Columns: []Column{{"a", Feature}, {"_c", Carried}, {"b", Feature}}}
	features := mat.NewDense(2, 3, []float64{1, 2, -1, math.NaN(), 4, -1}).Slice(0, 2, 0, 2).(*mat.Dense)
	record := arrowRecords(t, arrowWrite(t, ArrowFile, schema, &Batch{Features: features, Carried: []Vector{Floats([]float64{math.NaN(), 5})}}))[0]
	if got := fmt.Sprint(record.Columns()); got != "[[1 (null)] [(null) 5] [2 4]]" {
		t.Errorf("got %s", got)
	}
}

func TestArrowBytesDependOnRowsAlone(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	schema, m := arrowNumbered(2500, 601)
	m.Set(1500, 7, math.NaN())
	schema.Columns = append(schema.Columns, Column{"id", Carried})
	whole := &Batch{Features: m, Carried: []Vector{Strings(slices.Repeat([]string{"1", "22"}, 1250))}}
	want := arrowWrite(t, ArrowFile, schema, whole)
	for threads, size := range []int{1, 13, 864, 1000} {
		runtime.GOMAXPROCS(threads + 1)
		var parts []*Batch
		for lo := 0; lo < whole.Len(); lo += size {
			parts = append(parts, whole.Slice(lo, min(whole.Len(), lo+size)))
		}
		if !bytes.Equal(arrowWrite(t, ArrowFile, schema, parts...), want) {
			t.Errorf("batches of %d rows give other bytes", size)
		}
	}
	row := 0
	for _, record := range arrowRecords(t, want) {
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

func TestArrowDictionariesThatChange(t *testing.T) {
	dataType := &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int8, ValueType: arrowStr}
	records := []arrow.Record{arrowRecord("s", arrowArray(t, dataType, `["a", "b"]`)), arrowRecord("s", arrowArray(t, dataType, `["a", "b", "c"]`)), arrowRecord("s", arrowArray(t, dataType, `["d", "a"]`))}
	for _, deltas := range []bool{false, true} {
		for _, format := range []Format{ArrowStream, ArrowFile} {
			r, err := NewReader(arrowPipe(arrowForeign(t, []ipc.Option{ipc.WithDictionaryDeltas(deltas)}, records...)), Options{})
			arrowMust(t, err)
			var out bytes.Buffer
			w := NewWriter(&out, format, r.Schema())
			for range records {
				batch, err := r.Read()
				arrowMust(t, err)
				arrowMust(t, errors.Join(w.Write(batch), w.Flush()))
			}
			arrowMust(t, w.Close())
			arrowWantCSV(t, out.Bytes(), Options{}, "s\na\nb\na\nb\nc\nd\na\n")
			if last := arrowRecords(t, out.Bytes())[2].Column(0); last.ValueStr(0)+last.ValueStr(1) != "da" {
				t.Errorf("the library reads %v", last)
			}
		}
	}
	records = nil
	for i := range 129 {
		records = append(records, arrowRecord("s", arrowArray(t, dataType, fmt.Sprintf(`["v%d"]`, i))))
	}
	_, err := arrowCopy(arrowPipe(arrowForeign(t, nil, records...)), Options{}, ArrowFile)
	arrowWantError(t, err, "column s", "int8")
}

func TestArrowEveryPrefixIsRefused(t *testing.T) {
	schema := Schema{Columns: []Column{{"site", Carried}, {"a", Feature}}}
	batch := &Batch{Features: mat.NewDense(2, 1, []float64{1, 2}), Carried: []Vector{Strings([]string{"n", "s"})}}
	for _, format := range []Format{ArrowStream, ArrowFile} {
		var out bytes.Buffer
		w := NewWriter(&out, format, schema)
		arrowMust(t, errors.Join(w.Write(batch), w.Flush(), w.Write(batch), w.Close()))
		arrowWantCSV(t, out.Bytes(), Options{}, "site,a\nn,1\ns,2\nn,1\ns,2\n")
		for size := range out.Len() {
			prefix := out.Bytes()[:size]
			_, _, fromFile := arrowReadAll(bytes.NewReader(prefix), Options{})
			_, _, fromPipe := arrowReadAll(arrowPipe(prefix), Options{})
			if fromFile == nil || fromPipe == nil {
				t.Fatalf("the first %d of %d bytes were accepted", size, out.Len())
			}
			if size >= 8 {
				arrowWantError(t, fromFile, "cut short")
				arrowWantError(t, fromPipe, "cut short")
			}
		}
	}
}

func TestArrowWithoutRows(t *testing.T) {
	schema := Schema{Columns: []Column{{"id", Carried}, {"_rho", Carried}, {"a", Feature}}}
	for _, format := range []Format{ArrowStream, ArrowFile} {
		data := arrowWrite(t, format, schema)
		if records := arrowRecords(t, data); records != nil {
			t.Errorf("got %v", records)
		}
		_, _, err := arrowReadAll(arrowPipe(data), Options{})
		arrowWantError(t, err, "no rows")
	}
}

type arrowFullDisk struct{ room int }

func (d *arrowFullDisk) Write(p []byte) (int, error) {
	if d.room -= len(p); d.room < 0 {
		return 0, syscall.ENOSPC
	}
	return len(p), nil
}

func TestArrowFullDisk(t *testing.T) {
	schema, m := arrowNumbered(70000, 2)
	size := len(arrowWrite(t, ArrowFile, schema, &Batch{Features: m}))
	for _, room := range []int{0, size / 2, size - 1} {
		w := NewWriter(&arrowFullDisk{room}, ArrowFile, schema)
		if err := errors.Join(w.Write(&Batch{Features: m}), w.Close()); !errors.Is(err, syscall.ENOSPC) {
			t.Errorf("with room for %d bytes: %v", room, err)
		}
	}
}
