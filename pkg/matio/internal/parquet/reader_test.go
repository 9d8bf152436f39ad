package parquet_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/tylerkit/tylerkit/internal/testkit"
	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/matiotest"
)

// checkTwins compares each Parquet file that testdata/make.py wrote with the same table in Arrow.
func checkTwins(t *testing.T, folder string) {
	for _, path := range glob(t, folder, "*.parquet") {
		t.Run(filepath.Base(path), func(t *testing.T) {
			name, _, _ := strings.Cut(filepath.Base(path), ".")
			wantSameTable(t, readFile(t, path), readFile(t, filepath.Join(folder, name+".arrow")))
		})
	}
}

func TestFixturesReadAsArrowDoes(t *testing.T) { checkTwins(t, "testdata") }

// With so many rows, the table of all types takes two batches.
func TestPythonFilesReadAsArrowDoes(t *testing.T) {
	folder := t.TempDir()
	python(t, ".", "testdata/make.py", folder, "12345")
	checkTwins(t, folder)
}

func TestSamplesReadAsInPyarrow(t *testing.T) {
	paths := append(glob(t, testkit.Shared(t, "samples/parquet-testing"), "*.parquet"),
		testkit.Shared(t, "data/formats/polars/foods1.parquet"))
	for i := range paths {
		paths[i], _ = filepath.Abs(paths[i])
	}
	folder := t.TempDir()
	python(t, folder, append([]string{"-c", `
import os, sys, pyarrow.feather, pyarrow.parquet
for path in sys.argv[1:]:
    pyarrow.feather.write_feather(pyarrow.parquet.read_table(path), os.path.basename(path))`}, paths...)...)
	nested := map[string]matiotest.Case{
		"nested_lists.snappy.parquet": {Options: matio.Options{Fields: []string{"b"}}, Err: `column a`},
		"datapage_v2.snappy.parquet":  {Options: matio.Options{Fields: []string{"b", "c"}}, Err: `column e`},
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			data, twin := readFile(t, path), readFile(t, filepath.Join(folder, filepath.Base(path)))
			c, isNested := nested[filepath.Base(path)]
			if !isNested {
				wantSameTable(t, data, twin)
				return
			}
			matiotest.Check(t, []matiotest.Case{{Text: data, Err: c.Err + "…Parquet type list is nested…--fields"}})
			if got, want := matiotest.Read(t, data, c.Options), matiotest.Read(t, twin, c.Options); got.Err != nil || !got.Same(want) {
				t.Errorf("got %s, %v; want %s", got.Rows(), got.Err, want.Rows())
			}
		})
	}
}

func TestOddFilesFromPython(t *testing.T) {
	folder := t.TempDir()
	python(t, folder, "-c", `
import datetime, pandas as pd, pyarrow as pa, pyarrow.parquet as pq
pq.write_table(pa.table({"s": [{"a": 1, "b": [2]}], "x": [1.5], "m": pa.array([[("k", 1)]], pa.map_(pa.string(), pa.int8())),
    "v": pa.array([[1, 2]], pa.list_(pa.float32(), 2)), "y": [2.5]}), "nested")
pq.write_table(pa.table({"x": [1], "until": [datetime.datetime(9999, 12, 31)]}), "far", use_deprecated_int96_timestamps=True)
pd.DataFrame({"x": [0.1, 0.2, 0.3]}, index=[7, 3, 9]).to_parquet("index")
pq.write_table(pa.table({"x": pa.array([], pa.float64())}), "empty")
collected = []
pq.write_table(pa.table({"x": [1]}), "part", metadata_collector=collected)
collected[0].set_file_path("part")
pq.write_metadata(pa.schema({"x": pa.int64()}), "summary", metadata_collector=collected)`)
	file := func(name string) string { return readFile(t, filepath.Join(folder, name)) }
	fields := func(names ...string) matio.Options { return matio.Options{Fields: names} }
	matiotest.Check(t, []matiotest.Case{
		{Name: "struct", Text: file("nested"), Err: `column s…Parquet type struct is nested…unnest`},
		{Name: "map", Text: file("nested"), Options: fields("m"), Err: `column m…map is nested`},
		{Name: "list", Text: file("nested"), Options: fields("v"), Err: `column v…list is nested`},
		{Name: "dropped", Text: file("nested"), Options: fields("x", "y"), Names: "x y", Rows: "1.5 2.5"},
		{Name: "INT96 out of range", Text: file("far"), Err: `column until…outside the years`},
		{Name: "index", Text: file("index"), Names: "x <__index_level_0__>", Rows: "7 0.1|3 0.2|9 0.3"},
		{Name: "no rows", Text: file("empty"), Err: "a header but no rows"},
		{Name: "summary of a data set", Text: file("summary"), Err: `another Parquet file, "part"`},
	})
}

func TestOptions(t *testing.T) {
	data := convert(t, "id,a,b,site\n1,1.5,127,x\n2,,4,y\n3,5,6,y\n", matio.Parquet)
	drop := matio.Options{Missing: matio.MissingDrop, NAValues: []string{"127"}}
	matiotest.Check(t, []matiotest.Case{
		{Name: "null", Text: data, Err: `row 2…column a…--na`},
		{Name: "missing values", Text: data, Options: drop, Names: "<id> a b <site>", Rows: "3 y 5 6", Note: "2 rows"},
		{Name: "gzip", Text: matiotest.Compress(t, "gzip", data), Options: matio.Options{Fields: []string{"b"}},
			Names: "<id> b <site>", Rows: "1 x 127|2 y 4|3 y 6"},
		{Name: "text as a feature", Text: data, Options: matio.Options{Fields: []string{"site"}}, Err: `row 1…"x" is not a number`},
		{Name: "table", Text: data, Options: matio.Options{Table: "a"}, Err: "--table…Parquet"},
		{Name: "two files", Text: data + data, Err: "several Parquet files…cat"},
		{Name: "encrypted", Text: "PARE\x15\x00\x00\x00\x00\x00\x00\x00PARE", Err: "encrypted"},
		{Name: "text", Text: "PAR1,PAR2\n1,2\n", Names: "PAR1 PAR2", Rows: "1 2"},
	})
}

// The damage is in the pages of a, so only reading them finds it.
func TestDroppedColumnsAreNotRead(t *testing.T) {
	data := []byte(convert(t, "a,b\n1.1,2\n", matio.Parquet))
	data[strings.Index(string(data), "\x99\x99\x99")] = 0
	matiotest.Check(t, []matiotest.Case{
		{Name: "read", Text: string(data), Err: `column a…wrong checksum`},
		{Name: "dropped", Text: string(data), Options: matio.Options{Fields: []string{"b"}}, Names: "b", Rows: "2"},
	})
}
