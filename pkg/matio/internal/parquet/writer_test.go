package parquet_test

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/tylerkit/tylerkit/internal/base/arrowipc"
	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/matiotest"
)

// severalRowGroups is CSV that fills a row group, and starts a second.
func severalRowGroups() string { return string(matiotest.RandomTable(140_000, 2, 3, true)) }

func TestRoundTrip(t *testing.T) {
	for name, data := range map[string]string{
		"log": matiotest.PlantLog, "no header": "1.5,2\n3,4\n", "gaps": "a,b,c\n1,,\n,,x\n",
		"own columns": "_trial,_rho,a\n1,0.5,1\n2,0.25,2\n", "types": readFile(t, "testdata/types.arrow"),
		"row groups": severalRowGroups(), "wide": string(matiotest.RandomTable(3, 100, -1, false)),
		"pages in slabs": string(matiotest.RandomTable(4000, 400, -1, false)),
		"long text":      "a,text\n" + strings.Repeat("1,"+strings.Repeat("x", 700_000)+"\n", 5),
	} {
		t.Run(name, func(t *testing.T) { wantSameTable(t, convert(t, data, matio.Parquet), data) })
	}
}

func TestCarriedColumnsKeepTheirTypes(t *testing.T) {
	twin := readFile(t, "testdata/types.arrow")
	schemaOf := func(data string) *arrow.Schema {
		r, err := arrowipc.NewReader(strings.NewReader(convert(t, data, matio.ArrowStream)))
		must(t, err)
		return r.Schema()
	}
	for _, data := range []string{convert(t, twin, matio.Parquet), readFile(t, "testdata/types.integers.parquet")} {
		if got, want := schemaOf(data), schemaOf(twin); !got.Equal(want) {
			t.Errorf("got %v\nwant %v", got, want)
		}
	}
}

func TestBytesDoNotDependOnThreads(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	text := severalRowGroups()
	alone := convert(t, text, matio.Parquet)
	if runtime.GOMAXPROCS(3); convert(t, text, matio.Parquet) != alone {
		t.Error("three threads write other bytes than one")
	}
}

func TestPythonReadsWhatWeWrite(t *testing.T) {
	folder := t.TempDir()
	python(t, ".", "testdata/make.py", folder, "20000")
	python(t, folder, "-c", `
import decimal, pandas as pd, pyarrow as pa, pyarrow.feather
pyarrow.feather.write_feather(pa.table({
    "x": [1.0, 2.0], "second": pa.array([-1, None], pa.timestamp("s", "UTC")), "clock": pa.array([1, 86399], pa.time32("s")),
    "day": pa.array([-86400000, 0], pa.date64()), "view": pa.array(["more than twelve bytes", None], pa.string_view()),
    "bin": pa.array(pd.arrays.IntervalArray.from_breaks([0, 1, 2])), "_big": pa.array([1, -2], pa.decimal256(9, 2)),
    "null": pa.DictionaryArray.from_arrays([0, 1], [None, "a"]), "flag": pa.DictionaryArray.from_arrays([1, 0], [True, False]),
}), "odd.arrow")
batch = lambda k: pa.record_batch({"x": [1.0] * 100, "code": pa.DictionaryArray.from_arrays(
    pa.array(range(100), pa.int8()), [f"c{k + i}" for i in range(100)])})
with pa.ipc.new_stream("codes.arrow", batch(0).schema) as stream:
    stream.write_batch(batch(0)); stream.write_batch(batch(100))`)
	must(t, os.WriteFile(filepath.Join(folder, "text.arrow"), []byte(severalRowGroups()), 0o600))
	for _, name := range []string{"types", "pandas", "polars", "odd", "codes", "text"} {
		data := readFile(t, filepath.Join(folder, name+".arrow"))
		ours := convert(t, data, matio.Parquet)
		wantSameTable(t, ours, data)
		must(t, os.WriteFile(filepath.Join(folder, name+".ours"), []byte(ours), 0o600))
	}
	empty := matiotest.Write(t, matio.Parquet, matiotest.Schema("a", "id"))
	must(t, os.WriteFile(filepath.Join(folder, "empty.ours"), []byte(empty), 0o600))
	python(t, folder, "-c", `
import pandas as pd, polars as pl, pyarrow as pa, pyarrow.feather, pyarrow.parquet as pq
read = lambda name: pq.read_table(name + ".ours", page_checksum_verification=True)
for name in ["types", "pandas", "polars", "odd"]:
    ours, source = read(name), pyarrow.feather.read_table(name + ".arrow")
    assert ours.column_names == source.column_names, name
    for column in source.column_names:
        got, want = ours[column], source[column]
        if column == "bin":
            assert got.to_pylist() == ["(0, 1]", "(1, 2]"]
        elif got.type == pa.float64():
            assert got.to_pylist() == [x if x is None else float(x) for x in want.to_pylist()], (name, column)
        else:
            assert got.to_pylist() == want.to_pylist(), (name, column)
            assert got.type == want.type or name != "types", (column, got.type)
assert read("empty").shape == (0, 2)
assert read("codes")["code"].to_pylist() == [f"c{i}" for i in range(200)]
text = pd.read_csv("text.arrow", float_precision="round_trip")
assert pd.read_parquet("text.ours").equals(text)
assert pl.read_parquet("text.ours").to_pandas().equals(text)
assert pl.read_parquet("polars.ours")["kind", "x", "ok"].equals(pl.read_ipc("polars.arrow")["kind", "x", "ok"])
assert str(pd.read_parquet("pandas.ours")["month"].dtype) == "period[M]"`)
}

func BenchmarkRead(b *testing.B) {
	data := convert(b, string(matiotest.RandomTable(50_000, 100, -1, false)), matio.Parquet)
	b.SetBytes(int64(len(data)))
	for b.Loop() {
		r, err := matio.NewReader(strings.NewReader(data), matio.Options{})
		must(b, err)
		_, err = r.ReadGroup(0)
		must(b, err)
	}
}
