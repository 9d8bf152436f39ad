package arrow_test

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

	"gonum.org/v1/gonum/mat"

	ours "github.com/tylerkit/tylerkit/pkg/matio/internal/arrow"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/input"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/tylerkit/tylerkit/internal/testkit"
	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

// goldenFile is the JSON that comes with each of Arrow's integration files.
type goldenFile struct {
	Schema       struct{ Fields []goldenField }
	Batches      []struct{ Columns []goldenColumn }
	Dictionaries []struct {
		ID   int
		Data struct{ Columns []goldenColumn }
	}
}

type goldenField struct {
	Name string
	Type struct {
		Name            string
		Precision       any
		Scale, ListSize int
	}
	Dictionary *struct{ ID int }
	Children   []goldenField
}

type goldenColumn struct {
	Count    int
	Validity []int
	Data     []any
	Children []goldenColumn
	Buffers  []string `json:"VARIADIC_DATA_BUFFERS"`
	Views    []struct {
		Size, Offset int
		Buffer       int `json:"BUFFER_INDEX"`
		Inlined      string
	}
}

// text returns cell i as the reader should show it; a time is its count of ticks.
func (g *goldenFile) text(f goldenField, c goldenColumn, i int) string {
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
		return matio.Floats([]float64{x}).Text(0)
	}
	return text
}

// An expectedColumn is a column as the reader should deliver it.
type expectedColumn struct {
	goldenField
	texts []string
}

// columns returns those that can be read, and the name of the first that cannot.
func (g *goldenFile) columns() (columns []expectedColumn, refused string) {
	for j, f := range g.Schema.Fields {
		switch {
		case f.Type.Name == "fixedsizelist":
			for k := range f.Type.ListSize {
				element := expectedColumn{goldenField: f.Children[0]}
				for _, batch := range g.Batches {
					for i, valid := range batch.Columns[j].Validity {
						element.texts = append(element.texts, strings.Repeat(g.text(f.Children[0], batch.Columns[j].Children[0], i*f.Type.ListSize+k), valid))
					}
				}
				columns = append(columns, element)
			}
		case len(f.Children) == 0:
			column := expectedColumn{goldenField: f}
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

// readEveryField reads all readable fields as carried, and the numeric ones as
// features too. It goes below the Reader, which would not let gaps through.
func readEveryField(t *testing.T, in io.Reader) (carried []table.Cells, features [][]float64) {
	data, err := input.Open(in, func([]byte) bool { return false })
	must(t, err)
	defer func() { must(t, data.Close()) }()
	s, err := ours.Open(data, table.Options{})
	must(t, err)
	fields, _ := s.Fields()
	p := &table.Plan{Names: make([]string, len(fields))}
	for i, f := range fields {
		if f.Unreadable == nil {
			p.Carried = append(p.Carried, i)
		}
		if f.Numeric || f.Codes {
			p.Features = append(p.Features, i)
		}
	}
	parts := make([][]table.Cells, len(p.Carried))
	features = make([][]float64, len(p.Carried))
	for batch, _, err := s.Next(p); err != io.EOF; batch, _, err = s.Next(p) { //nolint:errorlint // only a bare EOF is the end
		must(t, err)
		for k, field := range p.Carried {
			parts[k] = append(parts[k], batch.Carried[k])
			if j := slices.Index(p.Features, field); j >= 0 {
				features[k] = append(features[k], mat.Col(nil, j, batch.Features)...)
			}
		}
	}
	for _, column := range parts {
		if column == nil {
			column = append(column, table.NewTextCells(0))
		}
		carried = append(carried, table.Concat(column...))
	}
	return carried, features
}

func checkColumns(t *testing.T, in io.Reader, want []expectedColumn) []table.Cells {
	carried, features := readEveryField(t, in)
	if len(carried) != len(want) {
		t.Fatalf("got %d columns, want %d", len(carried), len(want))
	}
	for j, column := range want {
		if carried[j].Len() != len(column.texts) {
			t.Fatalf("%s has %d rows, want %d", column.Name, carried[j].Len(), len(column.texts))
		}
		for i, text := range column.texts {
			got := string(carried[j].AppendText(nil, i))
			isTime := slices.Contains([]string{"date", "time", "timestamp", "duration"}, column.Type.Name)
			if ticks, ok := ours.Integer(carried[j], i); ok && isTime {
				got = strconv.FormatInt(ticks, 10)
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

func TestIntegrationFiles(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(testkit.Shared(t, "data/formats/arrow-testing"), "*", "*.json.gz"))
	if len(paths) == 0 {
		t.Fatal("no files")
	}
	for _, path := range paths {
		unzipped, err := gzip.NewReader(bytes.NewReader(readFile(t, path)))
		must(t, err)
		var golden goldenFile
		decoder := json.NewDecoder(unzipped)
		decoder.UseNumber()
		must(t, decoder.Decode(&golden))
		want, refused := golden.columns()
		for _, extension := range []string{".stream", ".arrow_file"} {
			path := strings.TrimSuffix(path, ".json.gz") + extension
			t.Run(filepath.Base(filepath.Dir(path))+"/"+filepath.Base(path), func(t *testing.T) {
				data := readFile(t, path)
				if _, err := matio.NewReader(pipe(data), matio.Options{}); refused == "" {
					must(t, err)
				} else {
					wantError(t, err, "column "+refused, "nested")
				}
				checkColumns(t, pipe(data), want)
				checkRewriting(t, checkColumns(t, bytes.NewReader(data), want), want)
			})
		}
	}
}

func checkRewriting(t *testing.T, carried []table.Cells, want []expectedColumn) {
	if carried[0].Len() == 0 {
		return
	}
	schema := table.Schema{Columns: slices.Repeat([]table.Column{{Name: "c"}}, len(carried))}
	for _, format := range []matio.Format{matio.ArrowStream, matio.ArrowFile} {
		var out bytes.Buffer
		encoder := ours.NewEncoder(&out, format, schema)
		must(t, encoder.Write(&table.Batch{Carried: carried}))
		must(t, encoder.Close())
		checkColumns(t, pipe(out.Bytes()), want)
		for j, f := range libraryRecords(t, out.Bytes())[0].Schema().Fields() {
			if before := ours.FieldOf(carried[j]); !arrow.TypeEqual(f.Type, before.Type) || !f.Metadata.Equal(before.Metadata) {
				t.Errorf("%s %v came back as %v", before.Type, before.Metadata, f)
			}
		}
	}
}

func readFile(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	return data
}

func TestOtherWriters(t *testing.T) {
	load := func(name string) []byte { return readFile(t, testkit.Shared(t, "data/formats/"+name)) }
	wantCSV(t, load("pyarrow/v0.17.0.version.2-compression.lz4.feather"), matio.Options{}, "a\n0\n1\n2\n3\n4\n")
	wantCSV(t, load("polars/foods1.ipc"), matio.Options{}, string(convert(t, load("polars/foods1.csv"), matio.Options{}, matio.CSV)))

	// The library is the reference here.
	lineitem := load("polars/lineitem.feather")
	ours := libraryRecords(t, convert(t, lineitem, matio.Options{}, matio.ArrowFile))[0]
	for j, want := range libraryRecords(t, lineitem)[0].Columns() {
		for i := range want.Len() {
			if got := ours.Column(j).ValueStr(i); got != want.ValueStr(i) {
				t.Errorf("%s, row %d: got %s, want %s", ours.ColumnName(j), i, got, want.ValueStr(i))
			}
		}
	}

	for _, version := range []string{"0.17.0", "1.0.1", "2.0.0"} {
		for _, codec := range []string{"lz4", "zstd", "uncompressed"} {
			data := load("r-arrow/data-arrow_" + version + "_" + codec + ".feather")
			_, err := matio.NewReader(pipe(data), matio.Options{})
			wantError(t, err, "column c", "struct", "--fields")
			wantCSV(t, data, matio.Options{Fields: []string{"b"}}, "a,b,d\none,2,four\n")
		}
	}
}
