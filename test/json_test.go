package test

import (
	"testing"

	"github.com/tylerkit/tylerkit/internal/testkit"
)

// pythonFrame makes a table with gaps and awkward text. Its floats are exact in the ten
// decimals that pandas writes, and its first fraction comes after the rows from which polars takes the types.
const pythonFrame = `
import json, numpy, pandas, polars
x = numpy.random.default_rng(1).integers(-999, 999, (300, 3)) / 8
x[:200, 0], x[::7, 1] = x[:200, 0].round(), numpy.nan
frame = pandas.DataFrame(x, columns=["a", "b/c", "é"])
frame.insert(0, "id", 2**53 + numpy.arange(300))
frame.insert(1, "site", ["Zürich/2", 'a"b\\', "😀\n<x>"] * 100)
frame.to_csv("rows.csv", index=False)
`

func TestJSONFromPandasAndPolarsGivesTheResultOfCSV(t *testing.T) {
	s := newShell(t)
	s.run(`"$1" -X utf8 -c "$2"`, testkit.Python(t, "pandas", "polars"), pythonFrame+`
frame.to_json("pandas.jsonl", orient="records", lines=True)
frame.to_json("pandas.json", orient="records")
frame.to_json("indented.json", orient="records", indent=2)
polars.read_csv("rows.csv").write_ndjson("polars.jsonl")
polars.read_csv("rows.csv").write_json("polars.json")
with open("python.json", "w") as out:
    json.dump(frame.to_dict("records"), out)`)
	want := s.run(`score --na partial --append rows.csv`)
	for _, file := range []string{"pandas.jsonl", "pandas.json", "indented.json", "polars.jsonl", "polars.json", "python.json"} {
		for _, script := range []string{`score --na partial --append $1`, `gzip < $1 | score --na partial --append`} {
			if got := s.run(script, file); got != want {
				t.Errorf("%s with %s: got\n%.300s\nwant\n%.300s", script, file, got, want)
			}
		}
	}
}

func TestPandasAndPolarsReadOurJSONLines(t *testing.T) {
	s := newShell(t)
	python := testkit.Python(t, "pandas", "polars")
	s.run(`"$1" -X utf8 -c "$2"`, python, pythonFrame)
	s.run(`for out in out.csv out.jsonl; do score --na partial --append --alpha 0.1 rows.csv -o $out; done`)
	s.run(`"$1" -X utf8 -c "$2"`, python, `
import pandas, polars
got = pandas.read_json("out.jsonl", lines=True, precise_float=True, dtype=False)
pandas.testing.assert_frame_equal(got, pandas.read_csv("out.csv", float_precision="round_trip"), check_exact=True)
assert polars.read_ndjson("out.jsonl").equals(polars.read_csv("out.csv", infer_schema_length=None))`)
}

func TestJSONLinesServeWhereverATableDoes(t *testing.T) {
	s := newShell(t)
	for _, script := range []string{
		`simulate -p 4 --truth -o m.$1; simulate -p 4 --trials 3 --to $1 | tyler -o t.$1; mse --truth m.$1 t.$1`,
		`simulate -p 4 --truth -o m.$1.gz; simulate -p 4 --to $1 | score --model m.$1.gz`,
		`simulate -n 400 -p 4 --anomalies 0.1 -o l.$1; score l.$1 | cut -d, -f3 | roc --labels l.$1 --auc`,
		`simulate -p 4 --trials 2 | sed 1s/_trial/site/ | normalize --by site --to $1 | tyler --by site`,
		`simulate -p 4 --nu --to $1 | normalize --keep x2 -f x4,x1 --header --to $1 | rho --to $1 | score --append`,
	} {
		if got, want := s.run(script, "jsonl"), s.run(script, "csv"); got != want || got == "" {
			t.Errorf("%s: got\n%.300s\nwant\n%.300s", script, got, want)
		}
	}
	for _, flag := range []string{"--no-header", "--table", "-d"} {
		value := map[string]string{"--table": " x", "-d": " ,"}[flag]
		s.fails(1, `echo '{"a":1}' | normalize `+flag+value, flag, "JSON", "drop the flag")
	}
}
