package xlsx_test

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/tylerkit/tylerkit/internal/testkit"
	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/matiotest"
)

var awkwardTexts = []string{
	"=1+1", "@SUM(A1)", "+x", " padded ", "a\nb", "a\r\nb", "<&>\"';", "_x0041_", "é😀␊", "# x", "007", "1.50",
	"12345678901234567890", "#DIV/0!", "TRUE", "2024-03-01",
}

func TestWrittenTablesReadBack(t *testing.T) {
	testkit.Property(t, func(r *rapid.T) {
		n, p := rapid.IntRange(1, 12).Draw(r, "n"), rapid.IntRange(1, 4).Draw(r, "p")
		number := rapid.OneOf(rapid.Float64(), rapid.Just(math.NaN()))
		values := rapid.SliceOfN(number, n*p, n*p).Draw(r, "values")
		values[rapid.IntRange(0, n*p-1).Draw(r, "at")] = 0.5 // A table with no number at all may have no header either.
		names, batch := []string{"a", "400", "c\nd", "=e"}[:p], &matio.Batch{Features: mat.NewDense(n, p, values)}
		if rapid.Bool().Draw(r, "carries") {
			text := rapid.SampledFrom(append([]string{"\x01_x0001\x02", "12", "-0.5", "north"}, awkwardTexts...))
			names = append(names, "_s")
			batch.Carried = []matio.Vector{matio.Strings(rapid.SliceOfN(text, n, n).Draw(r, "texts"))}
		}
		data := matiotest.Write(t, matio.XLSX, matiotest.Schema(names...), batch)
		if data != matiotest.Write(t, matio.XLSX, matiotest.Schema(names...), batch) {
			r.Fatal("the bytes vary")
		}
		got := matiotest.ReadFrom(strings.NewReader(data), partial)
		want := matiotest.Result{Schema: matiotest.Schema(names...)}
		want.Add(batch)
		if got.Err != nil || got.Names() != want.Names() || got.Rows() != want.Rows() {
			r.Fatalf("got  %q / %q / %v\nwant %q / %q", got.Names(), got.Rows(), got.Err, want.Names(), want.Rows())
		}
	})
}

func TestStringsFromTypedFormatsStayText(t *testing.T) {
	reader, err := matio.NewReader(strings.NewReader(`{"_code":"12","_n":3}`), matio.Options{})
	must(t, err)
	batch, err := reader.Read()
	must(t, errors.Join(err, reader.Close()))
	data := matiotest.Write(t, matio.XLSX, reader.Schema(), batch)
	archive, err := zip.NewReader(strings.NewReader(data), int64(len(data)))
	must(t, err)
	sheet, err := fs.ReadFile(archive, "xl/worksheets/sheet1.xml")
	must(t, err)
	if !matiotest.Contains(string(sheet), `<c r="A2" t="inlineStr">…>12</t>…<c r="B2"><v>3</v>`) {
		t.Errorf("got %s", sheet)
	}
}

func TestExcelLimits(t *testing.T) {
	zeros := func(n, p int) *matio.Batch { return &matio.Batch{Features: mat.NewDense(n, p, nil)} }
	text := func(s string) *matio.Batch { return &matio.Batch{Carried: []matio.Vector{matio.Strings([]string{s})}} }
	var wide []string
	for j := range 16385 {
		wide = append(wide, fmt.Sprint("v", j))
	}
	for _, c := range []struct {
		names []string
		batch *matio.Batch
		want  string
	}{
		{wide[:1], zeros(1<<20-1, 1), ""},
		{wide[:1], zeros(1<<20, 1), "1,048,576 rows…CSV"},
		{wide[1:], zeros(1, 16384), ""},
		{wide, zeros(1, 16385), "16385 columns…16,384…CSV"},
		{[]string{"_s"}, text(strings.Repeat("é", 32767)), ""},
		{[]string{"_s"}, text(strings.Repeat("😀", 16384)), "A2…32768 characters…CSV"},
	} {
		w := matio.NewWriter(io.Discard, matio.XLSX, matiotest.Schema(c.names...))
		got := matiotest.Result{Err: w.Write(c.batch)}
		if (got.Err == nil) != (c.want == "") || !matiotest.Contains(got.Message(), c.want) {
			t.Errorf("got %v, want %q", got.Err, c.want)
		}
	}
}

func randomSheet(b *testing.B) (matio.Schema, *matio.Batch) {
	got := matiotest.ReadFrom(strings.NewReader(string(matiotest.RandomTable(20_000, 20, -1, false))), matio.Options{})
	must(b, got.Err)
	return got.Schema, &matio.Batch{Features: mat.NewDense(20_000, 20, slices.Concat(got.Values...))}
}

func BenchmarkWrite(b *testing.B) {
	schema, batch := randomSheet(b)
	for b.Loop() {
		matiotest.Write(b, matio.XLSX, schema, batch)
	}
}

func BenchmarkRead(b *testing.B) {
	schema, batch := randomSheet(b)
	data := matiotest.Write(b, matio.XLSX, schema, batch)
	for b.Loop() {
		must(b, matiotest.ReadFrom(strings.NewReader(data), matio.Options{}).Err)
	}
}
