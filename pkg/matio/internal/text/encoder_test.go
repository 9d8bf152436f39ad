package text_test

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
	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/matiotest"
)

func TestEncoderBytes(t *testing.T) {
	nan := math.NaN()
	bare := func(s matio.Schema) matio.Schema { return matio.Schema{Columns: s.Columns, NoHeader: true} }
	row := func(values ...float64) *matio.Batch {
		return &matio.Batch{Features: mat.NewDense(1, len(values), values)}
	}
	strided := &matio.Batch{Features: mat.NewDense(2, 3, []float64{1, 2, 3, 4, 5, 6}).Slice(0, 2, 1, 3).(*mat.Dense)}
	mixed := &matio.Batch{Features: mat.NewDense(1, 2, []float64{0.1, nan}), Carried: []matio.Vector{matio.Strings([]string{`a,"b"`}), matio.Ints([]int64{7})}}
	for _, c := range []struct {
		format matio.Format
		schema matio.Schema
		batch  *matio.Batch
		want   string
	}{
		{matio.CSV, matiotest.Schema("a", "b"), strided, "a,b\n2,3\n5,6\n"},
		{matio.CSV, matiotest.Schema("a", "_s", "b", "_n"), mixed, "a,_s,b,_n\n0.1,\"a,\"\"b\"\"\",,7\n"},
		{matio.TSV, matiotest.Schema("a", "b c"), strided, "a\tb c\n2\t3\n5\t6\n"},
		{matio.CSV, matiotest.Schema("a", "b"), &matio.Batch{}, ""},
		{matio.CSV, bare(matiotest.Schema("x1", "x2")), strided, "2,3\n5,6\n"},
		{matio.CSV, bare(matiotest.Schema("x1", "_s", "x2", "_n")), mixed, "x1,_s,x2,_n\n0.1,\"a,\"\"b\"\"\",,7\n"},
		{matio.CSV, bare(matiotest.Schema("x1", "x2")), row(0, 1), "0.0,1\n"},
		{matio.CSV, bare(matiotest.Schema("x1")), row(0), "0\n"},
		{matio.CSV, matiotest.Schema("0", "1.5"), row(1, 2), "\"0\",\"1.5\"\n1,2\n"},
		{matio.CSV, matiotest.Schema("a"), row(nan), "a\n\"\"\n"},
		{matio.CSV, matiotest.Schema("a", "b"), row(nan, nan), "a,b\n\"\",\n"},
		{matio.CSV, bare(matiotest.Schema("a", "b", "c", "d", "e")), row(1e6, 1e-5, 1e21, math.Copysign(0, -1), 1.0/3), "1000000,1e-05,1e+21,-0,0.3333333333333333\n"},
	} {
		batches, want := []*matio.Batch{c.batch}, c.want
		if want == "" {
			batches, want = nil, "a,b\n"
		}
		if got := matiotest.Write(t, c.format, c.schema, batches...); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, os.ErrPermission }

func TestEncoderHandsOn(t *testing.T) {
	var out bytes.Buffer
	batch := &matio.Batch{Features: mat.NewDense(1, 1, []float64{2})}
	w := matio.NewWriter(&out, matio.CSV, matiotest.Schema("a"))
	if out.Len() > 0 || w.Write(batch) != nil || out.String() != "a\n2\n" {
		t.Errorf("got %q before Close", out.String())
	}
	if err := w.Write(&matio.Batch{Features: mat.NewDense(1, 2, nil)}); err == nil {
		t.Error("a batch of another width was written")
	}
	w = matio.NewWriter(fullDisk{}, matio.CSV, matiotest.Schema("a"))
	if err := w.Write(batch); !errors.Is(err, os.ErrPermission) || !errors.Is(w.Close(), os.ErrPermission) {
		t.Errorf("got %v, want the writer's error twice", err)
	}
}

var oddWords = []string{
	"plain", "two words", " padded ", "a,b", "a;b", "a|b", "a\tb", `say "hi"`, `"`, "line\nbreak", "cr\rlf\r\n", "#1", "# remark", "% x", "Total", `C:\dir\`, "Zürich",
	"0", "1.5", "1,5", "NA", "Inf", "sep=;", `{"a"`, "[1", "<html", "k=v", "kg", "-", "MATLAB 5", byteOrderMark + "x", "2024-01-01",
}

func TestRoundTrip(t *testing.T) {
	for _, format := range []matio.Format{matio.CSV, matio.TSV} {
		for _, word := range oddWords {
			for _, names := range [][]string{{word}, {word, "b"}, {"a", word}, {"", word}} {
				schema := matiotest.Schema(names...)
				p := len(schema.Features())
				batch := &matio.Batch{Features: mat.NewDense(2, p, []float64{1.5, 2, 3, 4}[:2*p])}
				if names[0] == "" {
					batch.Carried = []matio.Vector{matio.Strings([]string{"0", "1"})}
				}
				checkRoundTrip(t, format, schema, batch)
			}
			words := matio.Strings([]string{word, word, "z"})
			checkRoundTrip(t, format, matiotest.Schema("_s"), &matio.Batch{Carried: []matio.Vector{words}})
			for _, names := range [][]string{{"_s", "a"}, {"a", "_s"}} {
				checkRoundTrip(t, format, matiotest.Schema(names...), &matio.Batch{Features: mat.NewDense(3, 1, []float64{1, 2.5, 3}), Carried: []matio.Vector{words}})
			}
		}
		for _, values := range [][]float64{{0, 1, 0.5, 2}, {0, 1, 1, 0}, {1.234, 5, 982, 1.359}} {
			checkRoundTrip(t, format, matio.Schema{Columns: matiotest.Schema("x1", "x2").Columns, NoHeader: true}, &matio.Batch{Features: mat.NewDense(2, 2, values)})
		}
	}
}

func checkRoundTrip(t *testing.T, format matio.Format, schema matio.Schema, batch *matio.Batch) {
	t.Helper()
	text := matiotest.Write(t, format, schema, batch)
	if strings.HasPrefix(strings.ToLower(text), `"sep=`) && len(schema.Columns) == 1 {
		return // in any spelling, that lone name is Excel's line
	}
	want := matiotest.Result{Schema: schema}
	want.Add(batch)
	got := matiotest.ReadFrom(strings.NewReader(text), matio.Options{})
	if got.Err != nil || got.Names() != want.Names() || got.Rows() != want.Rows() || got.Schema.NoHeader != schema.NoHeader {
		t.Errorf("%q: got %q / %q / %v", text, got.Names(), got.Rows(), got.Err)
	}
}

func TestFloatsSurvive(t *testing.T) {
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
	schema, batch := matiotest.Schema("a", "b", "c"), &matio.Batch{Features: mat.NewDense(len(values)/3, 3, values)}
	text := matiotest.Write(t, matio.CSV, schema, batch)
	if got := matiotest.Read(t, text, matio.Options{}); got.Err != nil || !matiotest.SameBits(slices.Concat(got.Values...), values) {
		t.Errorf("the values changed: %v", got.Err)
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(5))
	if matiotest.Write(t, matio.CSV, schema, batch.Slice(0, 17), batch.Slice(17, batch.Len())) != text {
		t.Error("the bytes depend on the threads or the batches")
	}
}

func TestIsReadByOthers(t *testing.T) {
	schema := matiotest.Schema("_s", "flow, raw", "1")
	batch := &matio.Batch{
		Features: mat.NewDense(4, 2, []float64{0.5, 1e-7, math.NaN(), -2, 1e22, 3, math.NaN(), math.NaN()}),
		Carried:  []matio.Vector{matio.Strings([]string{`a,"b"`, "two\nlines", "#é", ""})},
	}
	path := filepath.Join(t.TempDir(), "out.csv")
	if err := os.WriteFile(path, []byte(matiotest.Write(t, matio.CSV, schema, batch)), 0o600); err != nil {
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
		check(t, `{'_s': ['a,"b"', 'two\nlines', '#\xe9', nan], 'flow, raw': [0.5, nan, 1e+22, nan], '1': [1e-07, -2.0, 3.0, nan]}`,
			testkit.Python(t, "pandas"), "-c", `import sys, pandas; print(ascii(pandas.read_csv(sys.argv[1]).to_dict("list")))`)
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
