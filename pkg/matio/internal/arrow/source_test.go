package arrow_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	ours "github.com/tylerkit/tylerkit/pkg/matio/internal/arrow"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/pkg/matio"
)

func TestFiveRows(t *testing.T) {
	want := mat.NewDense(5, 2, []float64{1, 2, 2, 1, -1, 1, 3, 2, -2, -3})
	paths, _ := filepath.Glob("../../testdata/five/*")
	if len(paths) != 6 {
		t.Fatalf("found %q", paths)
	}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		must(t, err)
		ours := convert(t, data, matio.Options{}, matio.ArrowFile)
		for _, in := range []io.Reader{bytes.NewReader(data), pipe(data), pipe(ours)} {
			_, batch, err := readAll(in, matio.Options{})
			must(t, err)
			if !mat.Equal(batch.Features, want) {
				t.Errorf("%s: got %v", path, mat.Formatted(batch.Features))
			}
		}
	}
}

// The shapes straddle the edges of kernels, tiles, batches and the pipe's spool.
func TestShapes(t *testing.T) {
	for _, shape := range [][2]int{{1, 1}, {7, 3}, {9, 13}, {70001, 1}, {33003, 21}, {2503, 49}, {651, 1003}, {131, 20001}} {
		schema, want := numberedTable(shape[0], shape[1])
		inputs := map[string][]byte{
			"stream":     writeTable(t, matio.ArrowStream, schema, &matio.Batch{Features: want}),
			"file":       writeTable(t, matio.ArrowFile, schema, &matio.Batch{Features: want}),
			"one record": oneRecord(t, schema, want),
		}
		if shape[1] < 100 {
			inputs["lz4"] = oneRecord(t, schema, want, ipc.WithLZ4())
			inputs["zstd"] = oneRecord(t, schema, want, ipc.WithZstd())
		}
		for name, data := range inputs {
			t.Run(fmt.Sprint(shape, name), func(t *testing.T) {
				for _, in := range []io.Reader{bytes.NewReader(data), pipe(data)} {
					_, batch, err := readAll(in, matio.Options{})
					must(t, err)
					if !mat.Equal(batch.Features, want) {
						t.Error("ReadGroup gives other values")
					}
				}
				if !bytes.Equal(convert(t, data, matio.Options{}, matio.ArrowStream), inputs["stream"]) {
					t.Error("Read and Write give other bytes")
				}
			})
		}
	}
}

var (
	arrowF64 = arrow.PrimitiveTypes.Float64
	arrowI64 = arrow.PrimitiveTypes.Int64
	arrowStr = arrow.BinaryTypes.String
)

// rawArray returns an array of any fixed-width type from the bits of its values.
func rawArray[T uint16 | int32 | int64](dataType arrow.DataType, n int, values ...T) arrow.Array {
	return array.MakeFromData(array.NewData(dataType, n, []*memory.Buffer{nil, memory.NewBufferBytes(arrow.GetBytes(values))}, nil, 0, 0))
}

func TestNumbers(t *testing.T) {
	for _, c := range []struct {
		column arrow.Array
		want   []float64
	}{
		{arrayOf(t, arrow.PrimitiveTypes.Int8, "[-128, 127]"), []float64{-128, 127}},
		{arrayOf(t, arrow.PrimitiveTypes.Uint32, "[0, 4294967295]"), []float64{0, 4294967295}},
		{rawArray[int64](arrow.PrimitiveTypes.Uint64, 1, -1), []float64{1 << 64}},
		{arrayOf(t, arrow.PrimitiveTypes.Float32, "[0.1]"), []float64{float64(float32(0.1))}},
		// From IEEE 754: one, minus two, the largest, the least normal and the least subnormal.
		{rawArray[uint16](arrow.FixedWidthTypes.Float16, 5, 0x3c00, 0xc000, 0x7bff, 0x0400, 0x0001), []float64{1, -2, 65504, 0x1p-14, 0x1p-24}},
		{rawArray[int64](&arrow.Decimal128Type{Precision: 38, Scale: 2}, 3, 115, 0, -5, -1, 0, 1), []float64{1.15, -0.05, 184467440737095516.16}},
		{rawArray[int64](&arrow.Decimal128Type{Precision: 5, Scale: -3}, 2, -12, -1, 0, 0), []float64{-12000, 0}},
		{rawArray[int64](&arrow.Decimal256Type{Precision: 70, Scale: 40}, 1, -3, -1, -1, -1), []float64{-3e-40}},
		{arrayOf(t, &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Uint8, ValueType: arrowF64}, "[2.5, 7, 2.5]"), []float64{2.5, 7, 2.5}},
	} {
		_, batch, err := readAll(pipe(libraryStream(t, nil, recordOf("x", c.column))), matio.Options{})
		must(t, err)
		if got := mat.Col(nil, 0, batch.Features); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", c.column.DataType(), got, c.want)
		}
	}
}

func TestCarriedKeepTypeAndText(t *testing.T) {
	types := arrow.FixedWidthTypes
	for _, c := range []struct {
		column arrow.Array
		want   string
	}{
		{arrayOf(t, types.Boolean, "[true, null, false]"), "true||false"},
		{arrayOf(t, arrow.Null, "[null, null]"), "|"},
		{arrayOf(t, arrow.PrimitiveTypes.Float32, "[0.1, null]"), "0.1|"},
		{rawArray[int64](arrowI64, 1, 1<<53+1), "9007199254740993"},
		{rawArray[int64](&arrow.Decimal128Type{Precision: 9, Scale: 3}, 2, 1500, 0, -7, -1), "1.500|-0.007"},
		{rawArray[int32](types.Date32, 2, 19782, -1), "2024-02-29|1969-12-31"},
		{rawArray[int64](types.Date64, 1, 86400000), "1970-01-02"},
		{rawArray[int32](types.Time32ms, 1, 3723500), "01:02:03.5"},
		{rawArray[int64](types.Time64ns, 1, 1), "00:00:00.000000001"},
		{rawArray[int64](&arrow.TimestampType{Unit: arrow.Microsecond}, 2, 1709164800e6, -1), "2024-02-29T00:00:00|1969-12-31T23:59:59.999999"},
		{rawArray[int64](&arrow.TimestampType{Unit: arrow.Second, TimeZone: "Asia/Tokyo"}, 1, 60), "1970-01-01T00:01:00Z"},
		{rawArray[int64](types.Duration_ms, 3, 1500, -10000, 0), "PT1.5S|PT-10S|PT0S"},
		{rawArray[int64](types.Duration_s, 1, 100), "PT100S"},
		{rawArray[int32](types.MonthInterval, 1, 14), "P14M"},
		{rawArray[int32](types.DayTimeInterval, 1, 2, 250), "P2DT0.25S"},
		{rawArray[int32](types.MonthDayNanoInterval, 1, 1, 2, 3e8, 0), "P1M2DT0.3S"},
		{arrayOf(t, arrow.BinaryTypes.LargeString, `["é", null, "a,b"]`), "é||a,b"},
		{arrayOf(t, arrow.BinaryTypes.StringView, `["short", null, "longer than twelve bytes"]`), "short||longer than twelve bytes"},
		{arrayOf(t, arrow.BinaryTypes.Binary, `["AP8="]`), "0x00ff"},
		{arrayOf(t, &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int8, ValueType: arrowStr, Ordered: true}, `["z", null, "a", "z"]`), "z||a|z"},
	} {
		data := libraryStream(t, nil, recordOf("_c", c.column))
		_, batch, err := readAll(pipe(data), matio.Options{})
		must(t, err)
		if got := strings.Join(cellTexts(batch.Carried[0]), "|"); got != c.want {
			t.Errorf("%s: got %s, want %s", c.column.DataType(), got, c.want)
		}
		for _, format := range []matio.Format{matio.ArrowStream, matio.ArrowFile} {
			if got := libraryRecords(t, convert(t, data, matio.Options{}, format))[0].Column(0); !array.Equal(got, c.column) {
				t.Errorf("%s %v came back as %s %v", c.column.DataType(), c.column, got.DataType(), got)
			}
		}
	}
}

func cellTexts(v matio.Vector) (texts []string) {
	for i := range v.Len() {
		texts = append(texts, v.Text(i))
	}
	return texts
}

func TestRoles(t *testing.T) {
	record := recordOf("ok x when note __index_level_0__",
		arrayOf(t, arrow.FixedWidthTypes.Boolean, "[true, false]"), arrayOf(t, arrowF64, "[1, 2]"), rawArray[int32](arrow.FixedWidthTypes.Date32, 2, 0, 1),
		arrayOf(t, arrowStr, `["1.5", "n/a"]`), arrayOf(t, arrowI64, "[7, 9]"))
	data := libraryStream(t, nil, record)
	schema, _, err := readAll(pipe(data), matio.Options{})
	if must(t, err); !slices.Equal(schema.Features(), []string{"x"}) {
		t.Errorf("features %q", schema.Features())
	}
	wantCSV(t, data, matio.Options{Fields: []string{"ok,note"}, Missing: matio.MissingFill}, "ok,when,note,__index_level_0__\n1,1970-01-01,1.5,7\n0,1970-01-02,1.5,9\n")
	_, _, err = readAll(pipe(data), matio.Options{Fields: []string{"when"}})
	wantError(t, err, "column when", "date32")
	_, _, err = readAll(pipe(libraryStream(t, nil, recordOf("s", arrayOf(t, arrowStr, `["1", "oops"]`)))), matio.Options{Fields: []string{"s"}, NAValues: []string{"inf"}})
	wantError(t, err, "row 2, column s", "oops")
}

func TestMissingAndInfinite(t *testing.T) {
	table := func(dataType arrow.DataType, second string) []byte {
		return libraryStream(t, nil,
			recordOf("a b", arrayOf(t, arrowF64, "[1, 2]"), arrayOf(t, dataType, "[3, 4]")),
			recordOf("a b", arrayOf(t, arrowF64, "[5, 6]"), arrayOf(t, dataType, "["+second+", 8]")))
	}
	for _, c := range []struct {
		dataType       arrow.DataType
		cell, na, says string
	}{
		{arrowF64, "null", "", "--na drop"},
		{arrowI64, "null", "", "--na drop"},
		{arrowF64, `"NaN"`, "", "--na drop"},
		{arrowF64, "-999", "-9.99e2", "--na drop"},
		{arrowI64, "127", "127", "--na drop"},
		{arrow.PrimitiveTypes.Float32, "-999.9", "-999.9", "--na drop"},
		{arrow.FixedWidthTypes.Float16, "0.0999755859375", "0.1", "--na drop"},
		{arrowF64, `"-Inf"`, "-Inf", "--na drop"},
		{arrowF64, `"-Inf"`, "inf", "not finite"},
		{arrow.PrimitiveTypes.Float32, `"Inf"`, "1e300", "not finite"},
	} {
		data, opts := table(c.dataType, c.cell), matio.Options{Name: "t.arrow", NAValues: strings.Fields(c.na)}
		_, _, err := readAll(pipe(data), opts)
		wantError(t, err, "t.arrow, row 3, column b", c.says)
		if opts.Missing = matio.MissingDrop; c.says == "not finite" {
			_, _, err = readAll(pipe(data), opts)
			wantError(t, err, c.says)
			continue
		}
		_, batch, err := readAll(bytes.NewReader(data), opts)
		if must(t, err); !mat.Equal(batch.Features, mat.NewDense(3, 2, []float64{1, 3, 2, 4, 6, 8})) {
			t.Errorf("%v: got %v", c, mat.Formatted(batch.Features))
		}
	}
	huge := arrayOf(t, arrowF64, "[1e308, 1e308]") // their sum is not finite
	_, _, err := readAll(pipe(libraryStream(t, nil, recordOf("a", huge))), matio.Options{})
	must(t, err)
}

func TestInfinityIsFoundInEveryColumn(t *testing.T) {
	for j := range 13 { // a kernel of eight, one of four, and one left over
		schema, m := numberedTable(50000, 13)
		m.Set(45001, j, math.Inf(1))
		_, _, err := readAll(bytes.NewReader(writeTable(t, matio.ArrowFile, schema, &matio.Batch{Features: m})), matio.Options{})
		wantError(t, err, "row 45002, column "+schema.Columns[j].Name+":")
	}
}

func TestLists(t *testing.T) {
	block := arrayOf(t, arrow.FixedSizeListOf(3, arrow.PrimitiveTypes.Float32), "[[1,2,3], null, [4,null,6], [7,8,9]]")
	data := libraryStream(t, nil, recordOf("v x _w", block, arrayOf(t, arrowF64, "[10,20,30,40]"), block))
	wantCSV(t, data, matio.Options{Missing: matio.MissingDrop}, "v_1,v_2,v_3,x,_w_1,_w_2,_w_3\n1,2,3,10,1,2,3\n7,8,9,40,7,8,9\n")
	wantCSV(t, data, matio.Options{Missing: matio.MissingDrop, Fields: []string{"v_3,x,v_1"}}, "v_3,x,v_1,_w_1,_w_2,_w_3\n3,10,1,1,2,3\n6,30,4,4,,6\n9,40,7,7,8,9\n")

	_, want := numberedTable(9001, 77)
	values := array.NewData(arrowF64, 9001*77, []*memory.Buffer{nil, memory.NewBufferBytes(arrow.GetBytes(want.RawMatrix().Data))}, nil, 0, 0)
	large := array.MakeFromData(array.NewData(arrow.FixedSizeListOf(77, arrowF64), 9001, []*memory.Buffer{nil}, []arrow.ArrayData{values}, 0, 0))
	for _, options := range [][]ipc.Option{nil, {ipc.WithLZ4()}} {
		_, batch, err := readAll(bytes.NewReader(libraryStream(t, options, recordOf("v", large))), matio.Options{})
		if must(t, err); !mat.Equal(batch.Features, want) {
			t.Error("a large block has other values")
		}
	}
}

func TestNestedIsRefusedUnlessLeftOut(t *testing.T) {
	member := []arrow.Field{{Name: "m", Type: arrowI64, Nullable: true}}
	lists := arrayOf(t, arrow.ListOf(arrowF64), "[[1], [2, 3]]")
	for _, nested := range []arrow.Array{
		lists,
		arrayOf(t, arrow.FixedSizeListOf(1, arrowStr), `[["a"], ["b"]]`),
		arrayOf(t, arrow.StructOf(member...), `[{"m": 1}, {"m": 2}]`),
		arrayOf(t, arrow.MapOf(arrowStr, arrowI64), `[[{"key": "a", "value": 1}], []]`),
		arrayOf(t, arrow.SparseUnionOf(member, []arrow.UnionTypeCode{0}), "[[0, 1], [0, 2]]"),
		arrayOf(t, arrow.DenseUnionOf(member, []arrow.UnionTypeCode{0}), "[[0, 1], [0, 2]]"),
		arrayOf(t, arrow.RunEndEncodedOf(arrow.PrimitiveTypes.Int32, arrowStr), `["a", "a"]`),
		arrayOf(t, arrow.ListViewOf(arrowF64), "[[1], [2, 3]]"),
		array.NewDictionaryArray(&arrow.DictionaryType{IndexType: arrowI64, ValueType: lists.DataType()}, arrayOf(t, arrowI64, "[1, 0]"), lists),
	} {
		for _, name := range []string{"tags", "_tags"} {
			data := libraryStream(t, nil, recordOf(name+" x", nested, arrayOf(t, arrowF64, "[5, 6]")))
			_, _, err := readAll(pipe(data), matio.Options{})
			wantError(t, err, "column "+name, ours.ValueType(nested.DataType()).Name(), "--fields")
			wantCSV(t, data, matio.Options{Fields: []string{"x"}}, "x\n5\n6\n")
		}
	}
}

// Text is loaded a range of rows at a time.
func TestLongTextColumns(t *testing.T) {
	want := make([]string, 150_000)
	for i := range want {
		want[i] = strings.Repeat("r", i%3*7) + strconv.Itoa(i)
	}
	for _, dataType := range []arrow.DataType{arrowStr, arrow.BinaryTypes.StringView} {
		builder := array.NewBuilder(memory.DefaultAllocator, dataType).(array.StringLikeBuilder)
		for _, text := range want {
			builder.Append(text)
		}
		record := recordOf("s", builder.NewArray())
		for _, options := range [][]ipc.Option{nil, {ipc.WithZstd()}} {
			data := libraryStream(t, options, record)
			for _, data := range [][]byte{data, convert(t, data, matio.Options{}, matio.ArrowFile)} {
				_, batch, err := readAll(bytes.NewReader(data), matio.Options{})
				if must(t, err); !slices.Equal(cellTexts(batch.Carried[0]), want) {
					t.Errorf("%s has other values", dataType)
				}
			}
		}
	}
}

func TestGroups(t *testing.T) {
	sites := &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int8, ValueType: arrowStr}
	data := libraryStream(t, nil,
		recordOf("site x", arrayOf(t, sites, `["n", "s"]`), arrayOf(t, arrowF64, "[1, 2]")),
		recordOf("site x", arrayOf(t, sites, `["s", null, null]`), arrayOf(t, arrowF64, "[3, 4, 5]")))
	r, err := matio.NewReader(pipe(data), matio.Options{By: []string{"site"}})
	must(t, err)
	for _, want := range []string{"[n] [1]", "[s s] [2 3]", "[ ] [4 5]"} {
		group, err := r.ReadGroup(0)
		must(t, err)
		if got := fmt.Sprint(cellTexts(group.Carried[0]), mat.Col(nil, 0, group.Features)); got != want || !group.StartsGroup {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	if _, err := r.ReadGroup(0); !errors.Is(err, io.EOF) {
		t.Errorf("got %v at the end", err)
	}
}

// A limit cuts the table into parts that are whole, also where rows are dropped.
func TestReadGroupInParts(t *testing.T) {
	schema, m := numberedTable(150_000, 20)
	m.Set(100_000, 3, math.NaN())
	want := slices.Delete(slices.Clone(m.RawMatrix().Data), 100_000*20, 100_001*20)
	data := writeTable(t, matio.ArrowStream, schema, &matio.Batch{Features: m})
	for _, in := range []io.Reader{bytes.NewReader(data), pipe(data)} {
		r, err := matio.NewReader(in, matio.Options{Missing: matio.MissingDrop})
		must(t, err)
		var parts [][]float64
		const limit = 10e6
		for part, err := r.ReadGroup(limit); !errors.Is(err, io.EOF); part, err = r.ReadGroup(limit) {
			if must(t, err); part.StartsGroup != (parts == nil) || part.Len()*20 > limit/8+ours.BatchValues {
				t.Errorf("part %d has %d rows, and StartsGroup %v", len(parts), part.Len(), part.StartsGroup)
			}
			parts = append(parts, part.Features.RawMatrix().Data)
		}
		if !slices.Equal(slices.Concat(parts...), want) {
			t.Error("the parts have other values")
		}
	}
}

func TestReadGroupHoldsFeaturesOnce(t *testing.T) {
	schema, m := numberedTable(100_000, 40)
	for _, data := range [][]byte{writeTable(t, matio.ArrowFile, schema, &matio.Batch{Features: m}), oneRecord(t, schema, m)} {
		before := allocatedBytes()
		_, _, err := readAll(bytes.NewReader(data), matio.Options{})
		must(t, err)
		if size := allocatedBytes() - before; size > 48e6+uint64(runtime.GOMAXPROCS(0))*1e6 {
			t.Errorf("32 MB of features took %d MB", size/1e6)
		}
	}
}

// A pipe's size is unknown, so its rows are gathered in chunks, whose pages are then moved together.
func TestReadGroupOfALongPipe(t *testing.T) {
	schema, m := numberedTable(150_001, 37)
	data := writeTable(t, matio.ArrowStream, schema, &matio.Batch{Features: m})
	_, got, err := readAll(bytes.NewBuffer(data), matio.Options{})
	if must(t, err); !slices.Equal(got.Features.RawMatrix().Data, m.RawMatrix().Data) {
		t.Error("the group has other values")
	}
}

func TestDoesNotWaitForMore(t *testing.T) {
	schema, m := numberedTable(3, 2)
	var arrived bytes.Buffer // reading past its end would be taken for a cut
	w := matio.NewWriter(&arrived, matio.ArrowStream, schema)
	var r *matio.Reader
	for i := range 3 {
		must(t, errors.Join(w.Write((&matio.Batch{Features: m}).Slice(i, i+1)), w.Flush()))
		var err error
		if r == nil {
			r, err = matio.NewReader(&arrived, matio.Options{})
			must(t, err)
		}
		batch, err := r.Read()
		if must(t, err); !slices.Equal(batch.Features.RawRowView(0), m.RawRowView(i)) {
			t.Errorf("row %d is %v", i, batch.Features.RawRowView(0))
		}
	}
}
