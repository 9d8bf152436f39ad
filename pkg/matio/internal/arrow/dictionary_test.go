package arrow_test

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"

	"github.com/tylerkit/tylerkit/pkg/matio"
)

func TestDictionariesThatOutgrowTheirIndices(t *testing.T) {
	types := arrow.PrimitiveTypes
	for _, c := range []struct {
		narrow, wide arrow.DataType
		values       int // in each of three record batches
	}{
		{types.Int8, types.Int32, 100}, {types.Int8, types.Int32, 127}, {types.Uint8, types.Uint32, 200},
		{types.Int16, types.Int32, 23000}, {types.Uint64, types.Uint64, 100},
	} {
		dataType := &arrow.DictionaryType{IndexType: c.narrow, ValueType: arrowStr}
		var records []arrow.Record
		var want strings.Builder
		want.WriteString("s,x\n")
		for batch := range 3 {
			var names, numbers []string
			for i := batch * c.values; i < (batch+1)*c.values; i++ {
				names, numbers = append(names, fmt.Sprintf(`"v%d"`, i)), append(numbers, strconv.Itoa(i))
				fmt.Fprintf(&want, "v%d,%[1]d\n", i)
			}
			want.WriteString(",-1\n")
			records = append(records, recordOf("s x", arrayOf(t, dataType, "["+strings.Join(names, ",")+", null]"),
				arrayOf(t, arrowF64, "["+strings.Join(numbers, ",")+", -1]")))
		}
		data := libraryStream(t, nil, records...)
		schema, group, err := readAll(pipe(data), matio.Options{})
		must(t, err)
		indices := map[matio.Format]arrow.DataType{matio.ArrowStream: c.narrow, matio.ArrowFile: c.wide}
		for format, index := range indices {
			var live bytes.Buffer
			w := matio.NewWriter(&live, format, schema)
			must(t, errors.Join(w.Write(group.Slice(0, 2)), w.Flush(), w.Write(group.Slice(2, group.Len())), w.Close()))
			streamed, whole := convert(t, data, matio.Options{}, format), writeTable(t, format, schema, group)
			for _, out := range [][]byte{streamed, whole, live.Bytes()} {
				wantCSV(t, out, matio.Options{}, want.String())
				written := libraryRecords(t, out)
				last := written[len(written)-1].Column(0).(*array.Dictionary)
				if !arrow.TypeEqual(last.Indices().DataType(), index) {
					t.Errorf("%s is written as %s, want indices of %s", dataType, last.DataType(), index)
				}
			}
		}
	}
}

func TestDictionaryOfAFileKeepsItsIndices(t *testing.T) {
	dataType := &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int8, ValueType: arrowStr}
	short := libraryStream(t, nil, recordOf("s", arrayOf(t, dataType, `["a", "b"]`)))
	schema, rows, err := readAll(pipe(convert(t, short, matio.Options{}, matio.ArrowFile)), matio.Options{})
	must(t, err)
	var out bytes.Buffer
	w := matio.NewWriter(&out, matio.ArrowFile, schema)
	must(t, errors.Join(w.Write(rows), w.Flush(), w.Write(rows), w.Close()))
	if got := libraryRecords(t, out.Bytes())[1].Column(0).DataType(); !arrow.TypeEqual(got, dataType) {
		t.Errorf("got %s", got)
	}
}

func TestOrderedDictionariesMergeInOrder(t *testing.T) {
	dataType := &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int8, ValueType: arrowStr, Ordered: true}
	data := libraryStream(t, nil, recordOf("s", arrayOf(t, dataType, `["low", "high"]`)),
		recordOf("s", arrayOf(t, dataType, `["off", "low", "mid", "high", "top"]`)))
	for _, format := range []matio.Format{matio.ArrowStream, matio.ArrowFile} {
		out := convert(t, data, matio.Options{}, format)
		wantCSV(t, out, matio.Options{}, "s\nlow\nhigh\noff\nlow\nmid\nhigh\ntop\n")
		got := libraryRecords(t, out)[0].Column(0).(*array.Dictionary).Dictionary().String()
		if got != `["off" "low" "mid" "high" "top"]` {
			t.Errorf("the order is %s", got)
		}
	}
}
