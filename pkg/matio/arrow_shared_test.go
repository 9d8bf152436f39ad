package matio

import (
	"bytes"
	"compress/gzip"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"math/big"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/tylerkit/tylerkit/internal/testkit"
)

// arrowGolden is the JSON that comes with each of Arrow's integration files.
type arrowGolden struct {
	Schema       struct{ Fields []arrowGoldenField }
	Batches      []struct{ Columns []arrowGoldenColumn }
	Dictionaries []struct {
		ID   int
		Data struct{ Columns []arrowGoldenColumn }
	}
}

type arrowGoldenField struct {
	Name string
	Type struct {
		Name            string
		Precision       any
		Scale, ListSize int
	}
	Dictionary *struct{ ID int }
	Children   []arrowGoldenField
}

type arrowGoldenColumn struct {
	Count    int
	Validity []int
	Data     []any
	Children []arrowGoldenColumn
	Buffers  []string `json:"VARIADIC_DATA_BUFFERS"`
	Views    []struct {
		Size, Offset int
		Buffer       int `json:"BUFFER_INDEX"`
		Inlined      string
	}
}

// text returns cell i as the reader should show it; a time is its count of ticks.
func (g *arrowGolden) text(f arrowGoldenField, c arrowGoldenColumn, i int) string {
	if f.Type.Name == "null" || c.Validity[i] == 0 {
		return ""
	}
	var text string
	if c.Views == nil {
		text = fmt.Sprint(c.Data[i])
	} else if view := c.Views[i]; view.Size <= 12 {
		text = view.Inlined
	} else if text = c.Buffers[view.Buffer][2*view.Offset:][:2*view.Size]; f.Type.Name == "utf8view" {
		decoded, _ := hex.DecodeString(text)
		text = string(decoded)
	}
	for _, dictionary := range g.Dictionaries {
		if f.Dictionary != nil && f.Dictionary.ID == dictionary.ID {
			code, _ := strconv.Atoi(text)
			f.Dictionary = nil
			return g.text(f, dictionary.Data.Columns[0], code)
		}
	}
	switch {
	case strings.Contains(f.Type.Name, "binary"):
		return "0x" + strings.ToLower(text)
	case f.Type.Name == "bool":
		return strconv.FormatBool(text == "true" || text == "1")
	case f.Type.Name == "decimal":
		x, _ := new(big.Rat).SetString(fmt.Sprint(text, "e", -f.Type.Scale))
		return x.FloatString(f.Type.Scale)
	case f.Type.Name == "floatingpoint":
		x, _ := strconv.ParseFloat(text, 64)
		return Floats([]float64{x}).Text(0)
	}
	return text
}

// An arrowExpected is a column as the reader should deliver it.
type arrowExpected struct {
	arrowGoldenField
	texts []string
}

// columns returns those that can be read, and the name of the first that cannot.
func (g *arrowGolden) columns() (columns []arrowExpected, refused string) {
	for j, f := range g.Schema.Fields {
		switch {
		case f.Type.Name == "fixedsizelist":
			for k := range f.Type.ListSize {
				element := arrowExpected{arrowGoldenField: f.Children[0]}
				for _, batch := range g.Batches {
					for i, valid := range batch.Columns[j].Validity {
						element.texts = append(element.texts, strings.Repeat(g.text(f.Children[0], batch.Columns[j].Children[0], i*f.Type.ListSize+k), valid))
					}
				}
				columns = append(columns, element)
			}
		case len(f.Children) == 0:
			column := arrowExpected{arrowGoldenField: f}
			for _, batch := range g.Batches {
				for i := range batch.Columns[j].Count {
					column.texts = append(column.texts, g.text(f, batch.Columns[j], i))
				}
			}
			columns = append(columns, column)
		case refused == "":
			refused = f.Name
		}
	}
	return columns, refused
}

// arrowEveryField reads all readable fields as carried, and the numeric ones as
// features too. It goes below the Reader, which would not let gaps through.
func arrowEveryField(t *testing.T, in io.Reader) (carried []Vector, features [][]float64) {
	s, err := openArrow(in, Options{})
	arrowMust(t, err)
	fields, _ := s.fields()
	p := &plan{names: make([]string, len(fields))}
	for i, f := range fields {
		if f.unreadable == nil {
			p.carried = append(p.carried, i)
		}
		if f.numeric {
			p.features = append(p.features, i)
		}
	}
	all := gathering{p: len(p.features)}
	for batch, _, err := s.next(p); err != io.EOF; batch, _, err = s.next(p) { //nolint:errorlint // only a bare EOF is the end
		arrowMust(t, err)
		all.add(batch)
	}
	if all.rows == 0 {
		return make([]Vector, len(p.carried)), nil
	}
	batch := all.batch()
	features = make([][]float64, len(p.carried))
	for j, field := range p.features {
		k := slices.Index(p.carried, field)
		for i := range batch.Len() {
			features[k] = append(features[k], batch.Features.At(i, j))
		}
	}
	return batch.Carried, features
}

func arrowCheckColumns(t *testing.T, in io.Reader, want []arrowExpected) []Vector {
	carried, features := arrowEveryField(t, in)
	if len(carried) != len(want) {
		t.Fatalf("got %d columns, want %d", len(carried), len(want))
	}
	for j, column := range want {
		if carried[j].Len() != len(column.texts) {
			t.Fatalf("%s has %d rows, want %d", column.Name, carried[j].Len(), len(column.texts))
		}
		for i, text := range column.texts {
			got := carried[j].Text(i)
			if value, _ := carried[j].cells.(*arrowCells).value(i); value != nil && slices.Contains([]string{"date", "time", "timestamp", "duration"}, column.Type.Name) {
				got = strconv.FormatInt(arrowSigned(value), 10)
			}
			if got != text {
				t.Fatalf("%s, row %d: got %q, want %q", column.Name, i, got, text)
			}
			if !slices.Contains([]string{"int", "floatingpoint", "decimal"}, column.Type.Name) {
				continue
			}
			x, err := strconv.ParseFloat(text, map[bool]int{true: 32, false: 64}[column.Type.Precision == "SINGLE"])
			if got := features[j][i]; err == nil && got != x || err != nil && got == got {
				t.Fatalf("%s, row %d: the feature is %v, want %q", column.Name, i, got, text)
			}
		}
	}
	return carried
}

func TestArrowIntegrationFiles(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(testkit.Shared(t, "data/formats/arrow-testing"), "*", "*.json.gz"))
	if len(paths) == 0 {
		t.Fatal("no files")
	}
	for _, path := range paths {
		unzipped, err := gzip.NewReader(bytes.NewReader(arrowLoad(t, path)))
		arrowMust(t, err)
		var golden arrowGolden
		decoder := json.NewDecoder(unzipped)
		decoder.UseNumber()
		arrowMust(t, decoder.Decode(&golden))
		want, refused := golden.columns()
		for _, extension := range []string{".stream", ".arrow_file"} {
			path := strings.TrimSuffix(path, ".json.gz") + extension
			t.Run(filepath.Base(filepath.Dir(path))+"/"+filepath.Base(path), func(t *testing.T) {
				data := arrowLoad(t, path)
				if _, err := NewReader(arrowPipe(data), Options{}); refused == "" {
					arrowMust(t, err)
				} else {
					arrowWantError(t, err, "column "+refused, "nested")
				}
				arrowCheckColumns(t, arrowPipe(data), want)
				arrowCheckRewriting(t, arrowCheckColumns(t, bytes.NewReader(data), want), want)
			})
		}
	}
}

func arrowCheckRewriting(t *testing.T, carried []Vector, want []arrowExpected) {
	if carried[0].Len() == 0 {
		return
	}
	schema := Schema{Columns: slices.Repeat([]Column{{"c", Carried}}, len(carried))}
	for _, format := range []Format{ArrowStream, ArrowFile} {
		ours := arrowWrite(t, format, schema, &Batch{Carried: carried})
		arrowCheckColumns(t, arrowPipe(ours), want)
		for j, f := range arrowRecords(t, ours)[0].Schema().Fields() {
			if before := carried[j].cells.(*arrowCells); !arrow.TypeEqual(f.Type, before.dataType) || !f.Metadata.Equal(before.metadata) {
				t.Errorf("%s %v came back as %v", before.dataType, before.metadata, f)
			}
		}
	}
}

func arrowLoad(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	arrowMust(t, err)
	return data
}

func TestArrowOtherWriters(t *testing.T) {
	load := func(name string) []byte { return arrowLoad(t, testkit.Shared(t, "data/formats/"+name)) }
	arrowWantCSV(t, load("pyarrow/v0.17.0.version.2-compression.lz4.feather"), Options{}, "a\n0\n1\n2\n3\n4\n")
	arrowWantCSV(t, load("polars/foods1.ipc"), Options{}, string(arrowConvert(t, load("polars/foods1.csv"), Options{}, CSV)))

	// The library is the reference here.
	lineitem := load("polars/lineitem.feather")
	ours := arrowRecords(t, arrowConvert(t, lineitem, Options{}, ArrowFile))[0]
	for j, want := range arrowRecords(t, lineitem)[0].Columns() {
		for i := range want.Len() {
			if got := ours.Column(j).ValueStr(i); got != want.ValueStr(i) {
				t.Errorf("%s, row %d: got %s, want %s", ours.ColumnName(j), i, got, want.ValueStr(i))
			}
		}
	}

	for _, version := range []string{"0.17.0", "1.0.1", "2.0.0"} {
		for _, codec := range []string{"lz4", "zstd", "uncompressed"} {
			data := load("r-arrow/data-arrow_" + version + "_" + codec + ".feather")
			_, err := NewReader(arrowPipe(data), Options{})
			arrowWantError(t, err, "column c", "struct", "--fields")
			arrowWantCSV(t, data, Options{Fields: []string{"b"}}, "a,b,d\none,2,four\n")
		}
	}
}
