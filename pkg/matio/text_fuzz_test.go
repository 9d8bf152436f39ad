package matio

import (
	"bytes"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/arrowipc"
)

// FuzzReadText checks that any bytes give a table or a placed error of one line,
// the same through a pipe, and that a table is read back as it is written.
func FuzzReadText(f *testing.F) {
	for _, c := range textVariants(f) {
		f.Add([]byte(c.text), uint8(0))
	}
	for i, seed := range []string{
		"0,1,2\n1.5,2,3\n", ",0\n0,1\n", "\"a\" \"b\"\n\"1\" \"x\\\"\" 2\n", "# a,b\n1 2\n", "a;b\n1.234;(5%)\n982;NA\n",
		"s,a\n\"x\r\n\"\"y\",1e-5\n#1,$2\n", "_n,a\n1,\n1,2\n2,3\n", "a\n\n1D+2\n0.1-100\n", "| a |\n|---|\n| 1 |\n",
	} {
		f.Add([]byte(seed), uint8(0))
		f.Add([]byte(seed), uint8(37*i+1))
	}
	f.Fuzz(func(t *testing.T, data []byte, flags uint8) {
		head := data[:min(len(data), headSize)]
		if arrowipc.Recognize(head) {
			t.Skip("Arrow has a target of its own")
		}
		opts := Options{
			Header: Header(flags % 3), Missing: Missing(flags / 3 % 3), Decimal: []rune{0, '.', ','}[flags/9%3],
			Delimiter: []rune{0, ',', ' ', '\t'}[flags/27%4], Skip: int(flags / 108),
		}
		got := textReadFrom(bytes.NewReader(data), opts)
		piped := textReadFrom(textPipe{bytes.NewReader(data), 1 + len(data)/5}, opts)
		if !piped.same(got) && (got.err == nil || piped.err == nil) {
			t.Fatalf("a file gives %q / %q / %q / %v, a pipe %q / %q / %q / %v", got.names(), got.rows(), got.notes, got.err, piped.names(), piped.rows(), piped.notes, piped.err)
		}
		if got.err != nil {
			if !errors.As(got.err, new(*Error)) || errors.Is(got.err, errRagged) || errors.Is(got.err, errNoMark) || strings.ContainsAny(got.message(), "\r\n") {
				t.Fatalf("a bad error: %q", got.err)
			}
			return
		}
		values := slices.Concat(got.values...)
		if slices.ContainsFunc(values, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }) || !utf8.ValidString(got.names()+got.rows()) {
			t.Fatalf("got %q / %q", got.names(), got.rows())
		}
		textCheckRewritten(t, got)
	})
}

// textCheckRewritten gives every carried column a name that keeps it carried.
func textCheckRewritten(t *testing.T, got textResult) {
	schema, batch := Schema{Columns: slices.Clone(got.schema.Columns), NoHeader: got.schema.NoHeader}, &Batch{}
	for j, column := range schema.Columns {
		if strings.ContainsFunc(column.Name, func(char rune) bool { return char < '\t' }) {
			return // such a first line is taken for binary data
		}
		if _, isNumber := parseFloat([]byte(column.Name), false); isNumber && strings.Contains(column.Name, ",") {
			return // its quotes do not show that it is a name
		}
		if column.Role != Feature {
			schema.Columns[j] = Column{strings.Repeat("_", j+1) + "carried", Carried}
			var cells []string
			for _, row := range got.carried {
				cells = append(cells, row[len(batch.Carried)])
			}
			batch.Carried = append(batch.Carried, Strings(cells))
		}
	}
	schema.NoHeader = !schema.writesHeader()
	if p := len(schema.Features()); p > 0 {
		batch.Features = mat.NewDense(len(got.values), p, slices.Concat(got.values...))
		textCheckRoundTrip(t, CSV, schema, batch)
	}
}
