package text_test

import (
	"bytes"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	delimited "github.com/tylerkit/tylerkit/pkg/matio/internal/text"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/arrowipc"
	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/celltext"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/input"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/matiotest"
)

// FuzzReadText checks that any bytes give a table or a placed error of one line,
// the same through a pipe, and that a table is read back as it is written.
func FuzzReadText(f *testing.F) {
	for _, c := range variants(f) {
		f.Add([]byte(c.Text), uint8(0))
	}
	for i, seed := range []string{
		"0,1,2\n1.5,2,3\n", ",0\n0,1\n", "\"a\" \"b\"\n\"1\" \"x\\\"\" 2\n", "# a,b\n1 2\n", "a;b\n1.234;(5%)\n982;NA\n",
		"s,a\n\"x\r\n\"\"y\",1e-5\n#1,$2\n", "_n,a\n1,\n1,2\n2,3\n", "a\n\n1D+2\n0.1-100\n", "| a |\n|---|\n| 1 |\n",
	} {
		f.Add([]byte(seed), uint8(0))
		f.Add([]byte(seed), uint8(37*i+1))
	}
	f.Fuzz(func(t *testing.T, data []byte, flags uint8) {
		head := data[:min(len(data), input.HeadSize)]
		if arrowipc.Recognize(head) {
			t.Skip("Arrow has a target of its own")
		}
		opts := matio.Options{
			Header: matio.Header(flags % 3), Missing: matio.Missing(flags / 3 % 3), Decimal: []rune{0, '.', ','}[flags/9%3],
			Delimiter: []rune{0, ',', ' ', '\t'}[flags/27%4], Skip: int(flags / 108),
		}
		got := matiotest.ReadFrom(bytes.NewReader(data), opts)
		piped := matiotest.ReadFrom(matiotest.Pipe(bytes.NewReader(data), 1+len(data)/5), opts)
		if !piped.Same(got) && (got.Err == nil || piped.Err == nil) {
			t.Fatalf("a file gives %q / %q / %q / %v, a pipe %q / %q / %q / %v", got.Names(), got.Rows(), got.Notes, got.Err, piped.Names(), piped.Rows(), piped.Notes, piped.Err)
		}
		if got.Err != nil {
			if !errors.As(got.Err, new(*matio.Error)) || errors.Is(got.Err, delimited.ErrRagged) || errors.Is(got.Err, delimited.ErrNoMark) || strings.ContainsAny(got.Message(), "\r\n") {
				t.Fatalf("a bad error: %q", got.Err)
			}
			return
		}
		values := slices.Concat(got.Values...)
		if slices.ContainsFunc(values, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }) || !utf8.ValidString(got.Names()+got.Rows()) {
			t.Fatalf("got %q / %q", got.Names(), got.Rows())
		}
		checkRewritten(t, got)
	})
}

// checkRewritten gives every carried column a name that keeps it carried.
func checkRewritten(t *testing.T, got matiotest.Result) {
	schema, batch := matio.Schema{Columns: slices.Clone(got.Schema.Columns), NoHeader: got.Schema.NoHeader}, &matio.Batch{}
	for j, column := range schema.Columns {
		if strings.ContainsFunc(column.Name, func(char rune) bool { return char < '\t' }) {
			return // such a first line is taken for binary data
		}
		if _, isNumber := celltext.ParseFloat([]byte(column.Name), false); isNumber && strings.Contains(column.Name, ",") {
			return // its quotes do not show that it is a name
		}
		if column.Role != matio.Feature {
			schema.Columns[j] = matio.Column{Name: strings.Repeat("_", j+1) + "carried", Role: matio.Carried}
			var cells []string
			for _, row := range got.Carried {
				cells = append(cells, row[len(batch.Carried)])
			}
			batch.Carried = append(batch.Carried, matio.Strings(cells))
		}
	}
	schema.NoHeader = schema.NoHeader && len(batch.Carried) == 0
	if p := len(schema.Features()); p > 0 {
		batch.Features = mat.NewDense(len(got.Values), p, slices.Concat(got.Values...))
		checkRoundTrip(t, matio.CSV, schema, batch)
	}
}
