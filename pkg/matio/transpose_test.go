package matio_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/tylerkit/tylerkit/internal/testkit"
	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/matiotest"
)

type options = matio.Options

func checkTransposed(t *testing.T, cases []matiotest.Case) {
	t.Helper()
	for i := range cases {
		cases[i].Options.Transpose = true
	}
	matiotest.Check(t, cases)
}

func TestTransposedText(t *testing.T) {
	const named, rows = "a,1.5,2,3\nb,4,5,6\n", "1.5 4|2 5|3 6"
	checkTransposed(t, []matiotest.Case{
		{Name: "no names", Text: "  1.5  2 3\r\n  4 5   6", Names: "x1 x2", Rows: rows},
		{Name: "names", Text: named, Names: "a b", Rows: rows},
		{Name: "one row", Text: "1.5,2,3\n", Names: "x1", Rows: "1.5|2|3"},
		{Name: "trailing tabs", Text: "1.5\t2\t3\t\n4\t5\t6\t\n", Names: "x1 x2", Rows: rows},
		{Name: "quoted names", Text: "\"a,\n1\",1.5,2,3\n\"2\",4,5,6\n", Names: "a,\n1 2", Rows: rows},
		{Name: "title and comment", Text: "Run seven\n\n# checked\n" + named, Names: "a b", Rows: rows},
		{Name: "padded title", Text: "Run,,,\n" + named, Names: "a b", Rows: rows, Note: "line 1…title"},
		{Name: "Excel's separator", Text: "sep=:\na:1.5:2:3\nb:4:5:6\n", Names: "a b", Rows: rows},
		{Name: "times", Text: "time,0,1,2\n" + named, Names: "<time> a b", Rows: "0 1.5 4|1 2 5|2 3 6"},
		{Name: "pandas", Text: ",0,1,2\n" + named, Names: "<> a b", Rows: "0 1.5 4|1 2 5|2 3 6"},
		{Name: "pandas without an index", Text: "0,1,2\n1.5,2,3\n4,5,6\n", Names: "x1 x2", Rows: rows, Note: "line 1…--no-header"},
		{Name: "R", Text: "\"u\",\"v\",\"w\"\n" + named, Names: "<> a b", Rows: "u 1.5 4|v 2 5|w 3 6"},
		{Name: "captions like comments", Text: "run,#1,#2,#3\n" + named, Names: "<run> a b", Rows: "#1 1.5 4|#2 2 5|#3 3 6"},
		{Name: "units", Text: "a,kg,1.5,2,3\nb,mm,4,5,6\n", Names: "a b", Rows: rows, Note: "columns are made rows, line 2"},
		{Name: "an empty row", Text: "1.5,2,3\n,,\n4,5,6\n,,\n", Names: "x1 x2", Rows: rows, Note: "line 2 is empty"},
		{Name: "a short row", Text: named + "c,7,8\n", Err: "line 3: the row has 3 fields…another has 4"},
		{Name: "mixed line ends", Text: "1 2\r\n\n3\n", Err: "line 3: the row has 1 field"},
		{Name: "a short first row", Text: "NA,NA\n1,2,3,4\n", Err: "line 1: the row has 2 fields"},
		{Name: "a bad cell", Text: "a,1,2,3,4\nb,4,5,x,7\n", Err: `row b, column 4: "x" is not a number`},
		{Name: "an open quote", Text: named + "\"c,7,8,9\n", Err: "line 3…quote"},
		{Name: "nothing", Text: "# a comment\n", Err: "empty"},
		{Name: "gzip", Text: matiotest.Compress(t, "gzip", named), Names: "a b", Rows: rows},
		{Name: "cut gzip", Text: matiotest.Compress(t, "gzip", named)[:30], Err: "cut short"},
	})
}

func TestTransposedTextWithOtherOptions(t *testing.T) {
	const rows = "1.5 4|2 5|3 6"
	checkTransposed(t, []matiotest.Case{
		{Name: "skip", Text: "9,9\na,1.5,2,3\nb,4,5,6\n", Options: options{Skip: 1}, Names: "a b", Rows: rows},
		{Name: "delimiter", Text: "a@1.5@2@3\nb@4@5@6\n", Options: options{Delimiter: '@'}, Names: "a b", Rows: rows},
		{Name: "decimal comma", Text: "a;1,5;2;3\nb;4;5;6\n", Names: "a b", Rows: rows},
		{Name: "decimal", Text: "a\t1,500\t2\t3\nb\t4\t5\t6\n", Options: options{Decimal: ','}, Names: "a b", Rows: rows},
		{Name: "encoding", Text: "\xe1,1.5,2,3\nb,4,5,6\n", Options: options{Encoding: "windows-1251"}, Names: "б b", Rows: rows},
		{Name: "header", Text: "400,1.5,2,3\n410,4,5,6\n", Options: options{Header: matio.HeaderPresent}, Names: "400 410", Rows: rows},
		{Name: "no header", Text: "0,1,2\n1,4,5\n", Options: options{Header: matio.HeaderAbsent}, Names: "x1 x2", Rows: "0 1|1 4|2 5"},
		{Name: "complex cells", Text: "Run\na,1+2j,3-4j\nb,5j,6\n", Names: "a_re a_im b_re b_im", Rows: "1 2 0 5|3 -4 6 0"},
		{Name: "complex pairs", Text: "a_re,1,3\na_im,2,-4\n", Options: options{Complex: true}, Names: "a_re a_im", Rows: "1 2|3 -4"},
		{Name: "table", Text: "1,2\n", Options: options{Table: "x"}, Err: "--table…CSV"},
	})
}

// convert writes the table that some text holds in a format.
func convert(t *testing.T, format matio.Format, text string) string {
	t.Helper()
	reader, err := matio.NewReader(strings.NewReader(text), options{Missing: matio.MissingKeep})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = reader.Close() }()
	batch, err := reader.ReadGroup(0)
	if err != nil {
		t.Fatal(err)
	}
	return matiotest.Write(t, format, reader.Schema(), batch)
}

// namedFormats are those that keep names and text.
var namedFormats = []matio.Format{matio.CSV, matio.ArrowStream, matio.ArrowFile, matio.JSONLines, matio.XLSX}

func TestColumnOptionsApplyToTheTransposedTable(t *testing.T) {
	const stored = "name,u,v,w\na,1.5,2,3\nb,4,NA,6\nc,7,7,-99\n"
	for _, format := range namedFormats {
		text := convert(t, format, stored)
		t.Run(fmt.Sprint(format), func(t *testing.T) {
			checkTransposed(t, []matiotest.Case{
				{Name: "missing", Text: text, Err: "row b, column …missing"},
				{Name: "fields", Text: text, Options: options{Fields: []string{"c,2"}},
					Names: "<name> c a", Rows: "u 7 1.5|v 7 2|w -99 3"},
				{Name: "keep and label", Text: text, Options: options{Keep: []string{"b"}, Label: "c"},
					Names: "<name> a <_b> <label>", Rows: "u 4 7 1.5|v  7 2|w 6 -99 3"},
				{Name: "by", Text: text, Options: options{By: []string{"c"}, Fields: []string{"a"}},
					Names: "<name> a {_c}", Rows: "u 7 1.5|v 7 2|w -99 3"},
				{Name: "drop", Text: text, Options: options{Missing: matio.MissingDrop, NAValues: []string{"-99"}},
					Names: "<name> a b c", Rows: "u 1.5 4 7", Note: "2 "},
				{Name: "fill", Text: text, Options: options{Missing: matio.MissingFill},
					Names: "<name> a b c", Rows: "u 1.5 4 7|v 2 4 7|w 3 6 -99", Note: "1 "},
				{Name: "partial", Text: text, Options: options{Missing: matio.MissingKeep},
					Names: "<name> a b c", Rows: "u 1.5 4 7|v 2  7|w 3 6 -99"},
			})
		})
	}
}

func TestTransposedTypedColumns(t *testing.T) {
	arrow := func(text string) string { return convert(t, matio.ArrowStream, text) }
	infinite := &matio.Batch{Features: mat.NewDense(2, 2, []float64{1, 2, math.Inf(1), 4})}
	checkTransposed(t, []matiotest.Case{
		{Name: "no names", Text: arrow("1.5,2\n3,4\n"), Names: "x1 x2", Rows: "1.5 3|2 4"},
		{Name: "only a header", Text: arrow("u,v\n1,2\n3,4\n"), Names: "<column1> x1 x2", Rows: "u 1 3|v 2 4"},
		{Name: "names last", Text: arrow("u,v,id\n1,2,7\n3,4,8\n"), Names: "<id> 7 8", Rows: "u 1 3|v 2 4"},
		{Name: "a header of numbers", Text: arrow("site,\"5\",\"6\"\na,1,2\nb,3,4\n"), Names: "<index> a b", Rows: "5 1 3|6 2 4"},
		{Name: "two carried columns", Text: arrow("site,u,label\na,1,0\nb,3,1\n"), Err: "--transpose…site, label"},
		{Name: "no numbers", Text: arrow("site\na\nb\n"), Err: "--transpose…none"},
		{Name: "complex pairs", Text: arrow("u_re,u_im\n1,2\n"), Err: "--transpose would part u_re from u_im"},
		{Name: "captions as a feature", Text: arrow("site,u\na,1\n"), Options: options{Fields: []string{"site"}}, Err: "no feature"},
		{Name: "infinity", Text: matiotest.Write(t, matio.ArrowFile, matiotest.Schema("u", "v"), infinite), Err: "row 2, column u…not finite"},
	})
}

func TestTransposingKeepsEveryBit(t *testing.T) {
	testkit.Property(t, func(r *rapid.T) {
		n, p := rapid.IntRange(1, 6).Draw(r, "n"), rapid.IntRange(1, 6).Draw(r, "p")
		x := mat.NewDense(n, p, rapid.SliceOfN(rapid.Float64(), n*p, n*p).Draw(r, "x"))
		format := rapid.SampledFrom([]matio.Format{matio.CSV, matio.TSV, matio.ArrowStream, matio.NPY}).Draw(r, "format")
		schema := matiotest.Schema("x1", "x2", "x3", "x4", "x5", "x6")
		schema.Columns, schema.NoHeader = schema.Columns[:p], true
		stored := matiotest.Write(t, format, schema, &matio.Batch{Features: x})
		got := matiotest.ReadFrom(strings.NewReader(stored), options{Transpose: true, Header: matio.HeaderAbsent})
		if got.Err != nil || len(got.Values) != p {
			r.Fatalf("%q gives %s, %v", stored, got.Rows(), got.Err)
		}
		for j, row := range got.Values {
			if !matiotest.SameBits(row, mat.Col(nil, j, x)) {
				r.Fatalf("%q gives %s", stored, got.Rows())
			}
		}
	})
}

func TestTransposingVeryLongLines(t *testing.T) {
	const n = 300_000
	for _, separator := range []string{",", " ", "\t", ";"} {
		text := "a" + strings.Repeat(separator+"1.25", n) + "\nb" + strings.Repeat(separator+"-2.5", n) + "\n"
		got := matiotest.ReadFrom(matiotest.Pipe(strings.NewReader(text), 1<<16), options{Transpose: true})
		if got.Err != nil || got.Names() != "a b" || len(got.Values) != n || got.Values[n-1][1] != -2.5 {
			t.Errorf("%q: got %.100s, %d rows, %v", separator, got.Names(), len(got.Values), got.Err)
		}
	}
}

func FuzzTranspose(f *testing.F) {
	for _, seed := range []string{"a,1,2\nb,3,4\n", "Title\n\"u\" \"v\"\na 1 2\n", ";0;1\r\n\"a\n\";1,5;#N/A\r\n", `{"a":1,"b":"x"}`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if got := matiotest.Read(t, text, options{Transpose: true}); strings.Contains(got.Message(), "\n") {
			t.Errorf("the error has several lines: %v", got.Err)
		}
	})
}
