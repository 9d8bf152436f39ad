package test

import (
	"runtime"
	"strings"
	"testing"

	"github.com/tylerkit/tylerkit/internal/testkit"
)

// parquetFrame makes a table with an index in a time zone, categories, gaps and decimals.
const parquetFrame = `
import decimal, numpy, pandas, polars, pyarrow.parquet
x = numpy.random.default_rng(1).standard_t(3, (300, 3))
x[::7, 1] = numpy.nan
time = pandas.date_range("2024-03-30", periods=300, freq="h", tz="Europe/Zurich", name="time")
frame = pandas.DataFrame(x, time, ["a", "b", "é"])
frame["price"] = [decimal.Decimal(f"{v:.2f}") for v in x[::-1, 0]]
frame["count"] = pandas.array([None if i % 11 == 3 else i % 5 - 2 for i in range(300)], "Int16")
frame["site"] = pandas.Categorical(["Zürich", 'a,"b"', "=1"] * 100)
`

func TestParquetFromPythonGivesTheResultOfCSV(t *testing.T) {
	s := newShell(t)
	s.run(`"$1" -X utf8 -c "$2"`, testkit.Python(t, "pandas", "polars", "pyarrow"), parquetFrame+`
frame.assign(time=time.tz_convert("UTC").strftime("%Y-%m-%dT%H:%M:%SZ")).to_csv("rows.csv", index=False)
for codec in "none", "snappy", "gzip", "zstd", "lz4", "brotli":
    for version in "1.0", "2.0":
        frame.to_parquet(f"{codec}{version}.parquet", compression=codec, data_page_version=version, row_group_size=128)
polars.read_parquet("none1.0.parquet").write_parquet("polars.parquet", row_group_size=100)`)
	const score = `score --na partial --append --to csv`
	want := s.run(score + ` rows.csv`)
	for _, file := range strings.Fields(s.run(`ls *.parquet`)) {
		for _, script := range []string{score + ` $1`, `cat $1 | ` + score} {
			if got := s.run(script, file); got != want {
				t.Errorf("%s with %s: got\n%.300s\nwant\n%.300s", script, file, got, want)
			}
		}
	}
}

func TestPythonReadsOurParquet(t *testing.T) {
	s := newShell(t)
	python := testkit.Python(t, "pandas", "polars", "pyarrow")
	s.run(`"$1" -X utf8 -c "$2"`, python, parquetFrame+`frame.to_parquet("rows.parquet")`)
	s.run(`for to in csv parquet; do
		score --na partial --append --alpha 0.1 rows.parquet -o scores.$to
		simulate -p 3 --complex | tyler --to $to | cat > complex.$to
	done`)
	s.run(`"$1" -X utf8 -c "$2"`, python, parquetFrame+`
got, want = pandas.read_parquet("scores.parquet"), pandas.read_csv("scores.csv", float_precision="round_trip")
numbers = list(want.columns.drop(["time", "site"]))
assert list(got.columns) == list(want.columns)
assert got[numbers].astype(float).equals(want[numbers].astype(float))
assert list(got.time) == list(time) and str(got.time.dt.tz) == "Europe/Zurich"
assert list(got.site) == list(frame.site) and got.site.dtype == "category"
assert pyarrow.parquet.read_table("scores.parquet")["b"].null_count == frame.b.isna().sum()
other = polars.read_parquet("scores.parquet")
assert other[numbers].to_pandas().equals(got[numbers])
assert other["site"].to_list() == list(frame.site) and other["time"].to_list() == list(time)
pairs = pandas.read_parquet("complex.parquet").to_numpy()
cells = pandas.read_csv("complex.csv", dtype=str).map(complex).to_numpy()
assert numpy.array_equal(pairs[:, ::2] + 1j * pairs[:, 1::2], cells)`)
}

func TestParquetServesWhereverATableDoes(t *testing.T) {
	s := newShell(t)
	for _, script := range []string{
		`simulate -p 4 --truth -o m.$1; simulate -p 4 --trials 3 --to $1 | tyler -o t.$1; mse --truth m.$1 t.$1`,
		`simulate -p 4 --truth -o m.$1.gz; simulate -p 4 --to $1 | score --model m.$1.gz`,
		`simulate -n 400 -p 4 --anomalies 0.1 -o l.$1; score l.$1 --to csv | cut -d, -f3 | roc --labels l.$1 --auc`,
		`simulate -p 4 --trials 2 | sed 1s/_trial/site/ | normalize --by site --to $1 | tyler --by site`,
		`simulate -p 4 --nu --to $1 | normalize --keep x2 -f x4,x1 --to $1 | rho --to $1 | score --append`,
		`printf 'name,s,t,u\na,3,0,1\nb,4,2,-1\n' | normalize --to $1 | tyler --transpose`,
		`simulate -p 3 --complex --to $1 | normalize --to $1 | tyler`,
		`simulate -p 3 --complex -o z.$1; tyler z.$1 -o m.$1; score --model m.$1 z.$1`,
	} {
		script += ` --to csv`
		if got, want := s.run(script, "parquet"), s.run(script, "csv"); got != want || got == "" {
			t.Errorf("%s: got\n%.300s\nwant\n%.300s", script, got, want)
		}
	}
	s.run(`simulate -n 20000 -p 9 -o rows.parquet`)
	for _, line := range []string{`tyler --to csv rows.parquet`, `cat rows.parquet | tyler --to csv`} {
		wantAgreement(t, line, s.table(line+` --memory 800kB`), s.table(line), 2e-7)
	}
}

// The padding keeps a file within the limit on unpacked size, so only the cap on memory stops it.
func TestParquetBombsAreRefusedUnderACap(t *testing.T) {
	if runtime.GOOS != "linux" {
		testkit.Missing(t, "Linux, to cap memory")
	}
	if testing.Short() {
		t.Skip("skipped: it moves gigabytes, and -short was given")
	}
	s := newShell(t)
	s.run(`"$1" -c "$2"`, testkit.Python(t, "numpy", "pyarrow"), `
import gzip, struct, numpy, pyarrow as pa, pyarrow.parquet as pq
def save(name, column, count, **options):
    table = pa.table({f"c{j}": column for j in range(count)}, metadata={"padding": "x" * 3_000_000})
    pq.write_table(table.append_column("x", pa.array(numpy.ones(len(column), "int8"))), name, compression="zstd",
                   row_group_size=1 << 30, write_statistics=False, **options)
save("pages", numpy.zeros(8_000_000), 30, use_dictionary=False, data_page_size=1 << 30, max_rows_per_page=1 << 30)
save("text", pa.DictionaryArray.from_arrays(numpy.zeros(9000, "int8"), ["x" * 100_000]), 20, store_schema=False)
footer = b"\x15\x02\x19\xfc\x80\x80\x80\x10" + b"\x48\x00\x00" * 2**25 + b"\x00"  # a schema of 2**25 unnamed columns
with gzip.open("footer", "wb", 1) as out:
    out.write(b"PAR1" + footer + struct.pack("<I", len(footer)) + b"PAR1")`)
	for file, cause := range map[string]string{"pages": "page of each column", "text": "page of each column", "footer": "footer"} {
		s.fails(1, `ulimit -v 4000000 -t 30; detrend -j2 -o out.csv `+file, cause, "of memory")
	}
}

func TestDamagedParquetGivesOneLineAndNoOutput(t *testing.T) {
	s := newShell(t)
	s.run(`simulate -n 1000 -p 3 -o x.parquet`)
	for input, cause := range map[string]string{
		`head -c 9000 x.parquet`:  "cut short",
		`cat x.parquet x.parquet`: "several Parquet files",
		`{ head -c 9000 x.parquet; printf 12345678; tail -c +9009 x.parquet; }`: "wrong checksum",
	} {
		s.fails(1, input+` | normalize -o out.parquet`, cause)
		s.run(`test ! -e out.parquet`)
	}
}
