package arrow_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/tylerkit/tylerkit/internal/testkit"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

type jsColumn struct {
	Name, Type string
	Values     []string
}

func readInJS(t *testing.T, data []byte) (columns []jsColumn) {
	t.Helper()
	node := testkit.Program(t, "node")
	if _, err := os.Stat("../../testdata/interop/node_modules/apache-arrow"); err != nil {
		testkit.Missing(t, "apache-arrow (npm install --no-package-lock in pkg/matio/testdata/interop)")
	}
	command := exec.Command(node, "../../testdata/interop/read.mjs")
	command.Stdin, command.Stderr = bytes.NewReader(data), os.Stderr
	out, err := command.Output()
	must(t, err)
	must(t, json.Unmarshal(out, &columns))
	return columns
}

func TestJSReadsFeatures(t *testing.T) {
	schema, m := numberedTable(70001, 3) // two record batches
	m.Apply(func(_, _ int, x float64) float64 { return math.Tan(x) }, m)
	m.Set(69000, 1, math.NaN())
	for _, format := range []matio.Format{matio.ArrowStream, matio.ArrowFile} {
		columns := readInJS(t, writeTable(t, format, schema, &matio.Batch{Features: m}))
		for j, name := range schema.Features() {
			if c := columns[j]; c.Name != name || c.Type != "Float64" || len(c.Values) != 70001 {
				t.Fatalf("column %d is %s, %s, with %d rows", j, c.Name, c.Type, len(c.Values))
			}
			for i, text := range columns[j].Values {
				if x, _ := strconv.ParseFloat(text, 64); x != m.At(i, j) && (text != "null" || !math.IsNaN(m.At(i, j))) {
					t.Fatalf("row %d, column %d: got %s, want %v", i, j, text, m.At(i, j))
				}
			}
		}
	}
}

func TestJSReadsCarried(t *testing.T) {
	record := func(site string) arrow.Record {
		return recordOf("site note view ok time id",
			arrayOf(t, &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int16, ValueType: arrowStr}, `["n", "`+site+`"]`),
			arrayOf(t, arrowStr, `["é,\"", null]`), arrayOf(t, arrow.BinaryTypes.StringView, `["v", "more than twelve bytes"]`),
			arrayOf(t, arrow.FixedWidthTypes.Boolean, "[true, null]"),
			rawArray[int64](arrow.FixedWidthTypes.Timestamp_ms, 2, 0, 1709164800001), rawArray[int64](arrowI64, 2, -1, 1<<53+1))
	}
	twice := func(values ...string) []string { return slices.Repeat(values, 2) }
	columns := []jsColumn{
		{"site", "", []string{"n", "s", "n", "w"}},
		{"note", "Utf8", twice(`é,"`, "null")},
		{"view", "Utf8View", twice("v", "more than twelve bytes")},
		{"ok", "Bool", twice("true", "null")},
		{"time", "Timestamp<MILLISECOND, UTC>", twice("0", "1709164800001")},
		{"id", "Int64", twice("-1", "9007199254740993")},
	}
	// A file has one dictionary for all its batches, so its indices leave room for the values still to come.
	for format, index := range map[matio.Format]string{matio.ArrowStream: "Int16", matio.ArrowFile: "Int32"} {
		columns[0].Type = "Dictionary<" + index + ", Utf8>"
		want := fmt.Sprint(columns)
		r, err := matio.NewReader(pipe(libraryStream(t, nil, record("s"), record("w"))), matio.Options{})
		must(t, err)
		var out bytes.Buffer
		w := matio.NewWriter(&out, format, r.Schema())
		for range 2 {
			batch, err := r.Read()
			must(t, err)
			must(t, errors.Join(w.Write(batch), w.Flush()))
		}
		must(t, w.Close())
		if got := fmt.Sprint(readInJS(t, out.Bytes())); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}
