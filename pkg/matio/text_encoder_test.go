package matio

import (
	"bytes"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/testkit"
)

func textSchema(names ...string) (s Schema) {
	for _, name := range names {
		role := Feature
		if carriedByName(name) {
			role = Carried
		}
		s.Columns = append(s.Columns, Column{name, role})
	}
	return s
}

func TestTextEncoderBytes(t *testing.T) {
	nan := math.NaN()
	bare := func(s Schema) Schema { return Schema{Columns: s.Columns, NoHeader: true} }
	row := func(values ...float64) *Batch { return &Batch{Features: mat.NewDense(1, len(values), values)} }
	strided := &Batch{Features: mat.NewDense(2, 3, []float64{1, 2, 3, 4, 5, 6}).Slice(0, 2, 1, 3).(*mat.Dense)}
	mixed := &Batch{Features: mat.NewDense(1, 2, []float64{0.1, nan}), Carried: []Vector{Strings([]string{`a,"b"`}), Ints([]int64{7})}}
	for _, c := range []struct {
		format Format
		schema Schema
		batch  *Batch
		want   string
	}{
		{CSV, textSchema("a", "b"), strided, "a,b\n2,3\n5,6\n"},
		{CSV, textSchema("a", "_s", "b", "_n"), mixed, "a,_s,b,_n\n0.1,\"a,\"\"b\"\"\",,7\n"},
		{TSV, textSchema("a", "b c"), strided, "a\tb c\n2\t3\n5\t6\n"},
		{CSV, textSchema("a", "b"), &Batch{}, ""},
		{CSV, bare(textSchema("x1", "x2")), strided, "2,3\n5,6\n"},
		{CSV, bare(textSchema("x1", "_s", "x2", "_n")), mixed, "x1,_s,x2,_n\n0.1,\"a,\"\"b\"\"\",,7\n"},
		{CSV, bare(textSchema("x1", "x2")), row(0, 1), "0.0,1\n"},
		{CSV, bare(textSchema("x1")), row(0), "0\n"},
		{CSV, textSchema("0", "1.5"), row(1, 2), "\"0\",\"1.5\"\n1,2\n"},
		{CSV, textSchema("a"), row(nan), "a\n\"\"\n"},
		{CSV, textSchema("a", "b"), row(nan, nan), "a,b\n\"\",\n"},
		{CSV, bare(textSchema("a", "b", "c", "d", "e")), row(1e6, 1e-5, 1e21, math.Copysign(0, -1), 1.0/3), "1000000,1e-05,1e+21,-0,0.3333333333333333\n"},
	} {
		batches, want := []*Batch{c.batch}, c.want
		if want == "" {
			batches, want = nil, "a,b\n"
		}
		if got := textWrite(t, c.format, c.schema, batches...); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

type textFullDisk struct{}

func (textFullDisk) Write([]byte) (int, error) { return 0, os.ErrPermission }

func TestTextEncoderHandsOn(t *testing.T) {
	var out bytes.Buffer
	batch := &Batch{Features: mat.NewDense(1, 1, []float64{2})}
	w := NewWriter(&out, CSV, textSchema("a"))
	if out.Len() > 0 || w.Write(batch) != nil || out.String() != "a\n2\n" {
		t.Errorf("got %q before Close", out.String())
	}
	if err := w.Write(&Batch{Features: mat.NewDense(1, 2, nil)}); err == nil {
		t.Error("a batch of another width was written")
	}
	w = NewWriter(textFullDisk{}, CSV, textSchema("a"))
	if err := w.Write(batch); !errors.Is(err, os.ErrPermission) || !errors.Is(w.Close(), os.ErrPermission) {
		t.Errorf("got %v, want the writer's error twice", err)
	}
}

var textOddWords = []string{
	"plain", "two words", " padded ", "a,b", "a;b", "a|b", "a\tb", `say "hi"`, `"`, "line\nbreak", "cr\rlf\r\n", "#1", "# remark", "% x", "Total", `C:\dir\`, "Zürich",
	"0", "1.5", "1,5", "NA", "Inf", "sep=;", `{"a"`, "[1", "<html", "k=v", "kg", "-", "MATLAB 5", byteOrderMark + "x", "2024-01-01",
}

func TestTextRoundTrip(t *testing.T) {
	for _, format := range []Format{CSV, TSV} {
		for _, word := range textOddWords {
			for _, names := range [][]string{{word}, {word, "b"}, {"a", word}, {"", word}} {
				schema := textSchema(names...)
				p := len(schema.Features())
				batch := &Batch{Features: mat.NewDense(2, p, []float64{1.5, 2, 3, 4}[:2*p])}
				if names[0] == "" {
					batch.Carried = []Vector{Strings([]string{"0", "1"})}
				}
				textCheckRoundTrip(t, format, schema, batch)
			}
			words := Strings([]string{word, word, "z"})
			textCheckRoundTrip(t, format, textSchema("_s"), &Batch{Carried: []Vector{words}})
			for _, names := range [][]string{{"_s", "a"}, {"a", "_s"}} {
				textCheckRoundTrip(t, format, textSchema(names...), &Batch{Features: mat.NewDense(3, 1, []float64{1, 2.5, 3}), Carried: []Vector{words}})
			}
		}
		for _, values := range [][]float64{{0, 1, 0.5, 2}, {0, 1, 1, 0}, {1.234, 5, 982, 1.359}} {
			textCheckRoundTrip(t, format, Schema{Columns: textSchema("x1", "x2").Columns, NoHeader: true}, &Batch{Features: mat.NewDense(2, 2, values)})
		}
	}
}

func textCheckRoundTrip(t *testing.T, format Format, schema Schema, batch *Batch) {
	t.Helper()
	text := textWrite(t, format, schema, batch)
	if strings.HasPrefix(strings.ToLower(text), `"sep=`) && len(schema.Columns) == 1 {
		return // in any spelling, that lone name is Excel's line
	}
	want := textResult{schema: schema}
	want.add(batch)
	got := textReadFrom(strings.NewReader(text), Options{})
	if got.err != nil || got.names() != want.names() || got.rows() != want.rows() || got.schema.NoHeader != schema.NoHeader {
		t.Errorf("%q: got %q / %q / %v", text, got.names(), got.rows(), got.err)
	}
}

func TestTextFloatsSurvive(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	values := make([]float64, 300_000)
	for i := range values {
		switch values[i] = rng.NormFloat64(); i % 4 {
		case 0:
			values[i] = math.Float64frombits(rng.Uint64() &^ (1 << 61))
		case 1:
			values[i] = math.Round(values[i]*1e6) * math.Pow(10, float64(rng.IntN(30)-15))
		}
	}
	schema, batch := textSchema("a", "b", "c"), &Batch{Features: mat.NewDense(len(values)/3, 3, values)}
	text := textWrite(t, CSV, schema, batch)
	if got := textRead(t, text, Options{}); got.err != nil || !textSameBits(slices.Concat(got.values...), values) {
		t.Errorf("the values changed: %v", got.err)
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(5))
	if textWrite(t, CSV, schema, batch.Slice(0, 17), batch.Slice(17, batch.Len())) != text {
		t.Error("the bytes depend on the threads or the batches")
	}
}

func TestTextIsReadByOthers(t *testing.T) {
	schema := textSchema("_s", "flow, raw", "1")
	batch := &Batch{
		Features: mat.NewDense(4, 2, []float64{0.5, 1e-7, math.NaN(), -2, 1e22, 3, math.NaN(), math.NaN()}),
		Carried:  []Vector{Strings([]string{`a,"b"`, "two\nlines", "#é", ""})},
	}
	path := filepath.Join(t.TempDir(), "out.csv")
	if err := os.WriteFile(path, []byte(textWrite(t, CSV, schema, batch)), 0o600); err != nil {
		t.Fatal(err)
	}
	check := func(t *testing.T, want, program string, args ...string) {
		out, err := exec.Command(program, append(args, path)...).CombinedOutput()
		if got := strings.TrimSpace(string(out)); err != nil || got != want {
			t.Errorf("got %v:\n%s\nwant\n%s", err, got, want)
		}
	}
	t.Run("pandas", func(t *testing.T) {
		t.Parallel()
		for _, python := range []string{"python3", "/usr/bin/python3"} {
			if exec.Command(python, "-c", "import pandas").Run() == nil {
				check(t, `{'_s': ['a,"b"', 'two\nlines', '#\xe9', nan], 'flow, raw': [0.5, nan, 1e+22, nan], '1': [1e-07, -2.0, 3.0, nan]}`,
					python, "-c", `import sys, pandas; print(ascii(pandas.read_csv(sys.argv[1]).to_dict("list")))`)
				return
			}
		}
		testkit.Missing(t, "Python with pandas")
	})
	t.Run("Miller", func(t *testing.T) {
		t.Parallel()
		check(t, "5 0.5 1e-07 float\n9  -2 empty\n2 1e+22 3 float\n0   empty", testkit.Program(t, "mlr"), "--csv", "put", "-q",
			`print strlen($_s) . " " . ${flow, raw} . " " . $*["1"] . " " . typeof(${flow, raw})`)
	})
	t.Run("R", func(t *testing.T) {
		t.Parallel()
		check(t, "5 9 3 0 0.5 NA 1e+22 NA 1e-07 -2 3 NA", testkit.Program(t, "Rscript"), "-e",
			`d <- read.csv(commandArgs(TRUE)[1]); cat(nchar(d[[1]], "bytes"), d[[2]], d[[3]])`)
	})
}
