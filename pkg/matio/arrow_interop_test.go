package matio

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
)

type arrowJSColumn struct {
	Name, Type string
	Values     []string
}

func arrowReadInJS(t *testing.T, data []byte) (columns []arrowJSColumn) {
	t.Helper()
	node := testkit.Program(t, "node")
	if _, err := os.Stat("testdata/interop/node_modules/apache-arrow"); err != nil {
		testkit.Missing(t, "apache-arrow (npm install --no-package-lock in pkg/matio/testdata/interop)")
	}
	command := exec.Command(node, "testdata/interop/read.mjs")
	command.Stdin, command.Stderr = bytes.NewReader(data), os.Stderr
	out, err := command.Output()
	arrowMust(t, err)
	arrowMust(t, json.Unmarshal(out, &columns))
	return columns
}

func TestArrowJSReadsFeatures(t *testing.T) {
	schema, m := arrowNumbered(70001, 3) // two record batches
	m.Apply(func(_, _ int, x float64) float64 { return math.Tan(x) }, m)
	m.Set(69000, 1, math.NaN())
	for _, format := range []Format{ArrowStream, ArrowFile} {
		columns := arrowReadInJS(t, arrowWrite(t, format, schema, &Batch{Features: m}))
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

func TestArrowJSReadsCarried(t *testing.T) {
	record := func(site string) arrow.Record {
		return arrowRecord("site note view ok time id",
			arrowArray(t, &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int16, ValueType: arrowStr}, `["n", "`+site+`"]`),
			arrowArray(t, arrowStr, `["é,\"", null]`), arrowArray(t, arrow.BinaryTypes.StringView, `["v", "more than twelve bytes"]`),
			arrowArray(t, arrow.FixedWidthTypes.Boolean, "[true, null]"),
			arrowRaw[int64](arrow.FixedWidthTypes.Timestamp_ms, 2, 0, 1709164800001), arrowRaw[int64](arrowI64, 2, -1, 1<<53+1))
	}
	twice := func(values ...string) []string { return slices.Repeat(values, 2) }
	want := fmt.Sprint([]arrowJSColumn{
		{"site", "Dictionary<Int16, Utf8>", []string{"n", "s", "n", "w"}},
		{"note", "Utf8", twice(`é,"`, "null")},
		{"view", "Utf8View", twice("v", "more than twelve bytes")},
		{"ok", "Bool", twice("true", "null")},
		{"time", "Timestamp<MILLISECOND, UTC>", twice("0", "1709164800001")},
		{"id", "Int64", twice("-1", "9007199254740993")},
	})
	for _, format := range []Format{ArrowStream, ArrowFile} {
		r, err := NewReader(arrowPipe(arrowForeign(t, nil, record("s"), record("w"))), Options{})
		arrowMust(t, err)
		var out bytes.Buffer
		w := NewWriter(&out, format, r.Schema())
		for range 2 {
			batch, err := r.Read()
			arrowMust(t, err)
			arrowMust(t, errors.Join(w.Write(batch), w.Flush()))
		}
		arrowMust(t, w.Close())
		if got := fmt.Sprint(arrowReadInJS(t, out.Bytes())); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}
