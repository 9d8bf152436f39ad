package xlsx_test

import (
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/testkit"
	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/matiotest"
)

// python runs a script, and decodes the JSON that it prints.
func python(t *testing.T, result any, script string, args ...string) {
	t.Helper()
	var stderr strings.Builder
	command := exec.Command(testkit.Python(t, "pandas", "openpyxl"), append([]string{"-c", script}, args...)...)
	command.Stderr = &stderr
	out, err := command.Output()
	if err != nil {
		t.Fatal(err, stderr.String())
	}
	must(t, json.Unmarshal(out, result))
}

func readFile(t *testing.T, path string, opts matio.Options) matiotest.Result {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	return matiotest.Read(t, string(data), opts)
}

// listSheets prints the rows under each sheet's header, without the columns that are empty throughout.
const listSheets = `
import datetime, json, pathlib, sys, openpyxl
def plain(v):
    if isinstance(v, datetime.datetime):
        return v.isoformat().removesuffix("T00:00:00")
    return str(v).lower() if isinstance(v, bool) else None if v == "NA" else v
sheets = []
for path in sorted(pathlib.Path(sys.argv[1]).glob("*.xlsx")):
    for sheet in openpyxl.load_workbook(path, data_only=True):
        rows = [r for r in sheet.values if any(v is not None for v in r)]
        if path.name == "deaths.xlsx":
            rows = rows[4:15]  # Notes stand above and below.
        columns = [c for c in zip(*rows) if any(v is not None for v in c)]
        rows = [[plain(v) for v in r] for r in zip(*columns)]
        names = rows.pop(0) if len(rows) > 1 else None
        sheets.append({"Path": str(path), "Sheet": sheet.title, "Names": names, "Rows": rows})
print(json.dumps(sheets))
`

func TestSamplesGiveTheValuesOfOpenpyxl(t *testing.T) {
	var sheets []struct {
		Path, Sheet string
		Names       []string
		Rows        [][]any
	}
	if python(t, &sheets, listSheets, testkit.Shared(t, "samples/readxl")); len(sheets) == 0 {
		t.Fatal("there are no samples")
	}
	for _, want := range sheets {
		t.Run(filepath.Base(want.Path)+"/"+want.Sheet, func(t *testing.T) {
			opts := matio.Options{Table: want.Sheet, Missing: matio.MissingKeep}
			if want.Names == nil {
				opts.Header = matio.HeaderAbsent
			}
			got := readFile(t, want.Path, opts)
			if got.Err != nil || len(got.Values) != len(want.Rows) || len(got.Schema.Columns) != len(want.Rows[0]) {
				t.Fatalf("got %s, %d rows, %v", got.Names(), len(got.Values), got.Err)
			}
			for i, row := range want.Rows {
				values, carried := got.Values[i], got.Carried[i]
				for j, column := range got.Schema.Columns {
					var cell any
					if column.Role != matio.Feature {
						cell, carried = strings.TrimSuffix(carried[0], "T00:00:00"), carried[1:]
					} else if cell, values = values[0], values[1:]; math.IsNaN(cell.(float64)) {
						cell = nil
					}
					if row[j] == "1." { // Text that spells a number is one, as in CSV.
						row[j] = 1.0
					}
					if cell != row[j] || want.Names != nil && column.Name != want.Names[j] {
						t.Fatalf("row %d, column %s: got %v, want %v", i, column.Name, cell, row[j])
					}
				}
			}
		})
	}
}

// writeFrames saves tables as CSV and as workbooks. openpyxl writes only 16 digits, so the numbers are rounded.
const writeFrames = `
import json, sys, numpy as np, pandas as pd
from openpyxl.utils.datetime import CALENDAR_MAC_1904
x = np.random.default_rng(1).normal(size=(300, 4)).round(9)
x[7, 1] = np.nan
days = pd.Index(pd.date_range("2024-01-01", periods=300).date, name="Date")
frames = {
    "unnamed": pd.DataFrame(x),
    "text": pd.DataFrame(x, columns=list("abcd")).assign(site=["Zürich", "a;b", "x\ny"] * 100),
    "dates": pd.DataFrame(x, days, list("abcd")),
    "1904": pd.DataFrame(x, days, list("abcd")),
    "levels": pd.DataFrame(x, days, pd.MultiIndex.from_product([["Close", "Open"], ["A", "B"]], names=["Price", "Ticker"])),
    "index": pd.DataFrame(x, pd.MultiIndex.from_product([["n", "s", "w"], days], names=["site", "Date"])[:300], list("abcd")),
}
for name, frame in frames.items():
    frame.to_csv(f"{sys.argv[1]}/{name}.csv")
    with pd.ExcelWriter(f"{sys.argv[1]}/{name}.xlsx", engine="openpyxl") as writer:
        if name == "1904":
            writer.book.epoch = CALENDAR_MAC_1904
        frame.to_excel(writer, startrow=2, startcol=1)
print(json.dumps(list(frames)))
`

func TestWorkbooksFromPandasGiveTheResultOfCSV(t *testing.T) {
	var names []string
	folder := t.TempDir()
	python(t, &names, writeFrames, folder)
	for _, name := range names {
		got, want := readFile(t, filepath.Join(folder, name+".xlsx"), partial), readFile(t, filepath.Join(folder, name+".csv"), partial)
		if got.Err != nil || len(got.Values) != 300 || got.Names() != want.Names() || got.Rows() != want.Rows() {
			t.Errorf("%s: got %s / %.99s / %v\nwant %s / %.99s", name, got.Names(), got.Rows(), got.Err, want.Names(), want.Rows())
		}
	}
}

const readFrame = `
import json, sys, openpyxl, pandas as pd
frame = pd.read_excel(sys.argv[1], dtype={"_s": str}, keep_default_na=False)
types = {cell.data_type for cell in openpyxl.load_workbook(sys.argv[1]).active["A"]}
print(json.dumps({"Names": list(frame), "Texts": list(frame["_s"]), "Numbers": list(frame["=a"]), "Types": list(types)}))
`

func TestPandasReadsWhatIsWritten(t *testing.T) {
	numbers := []float64{0.1 + 0.2, math.MaxFloat64, math.SmallestNonzeroFloat64, 1<<53 + 2, -1e-5}
	for len(numbers) < len(awkwardTexts) {
		numbers = append(numbers, math.Tan(float64(len(numbers))))
	}
	batch := &matio.Batch{Features: mat.NewDense(len(numbers), 1, numbers), Carried: []matio.Vector{matio.Strings(awkwardTexts)}}
	path := filepath.Join(t.TempDir(), "out.xlsx")
	must(t, os.WriteFile(path, []byte(matiotest.Write(t, matio.XLSX, matiotest.Schema("_s", "=a"), batch)), 0o600))
	var got struct {
		Names, Texts, Types []string
		Numbers             []float64
	}
	python(t, &got, readFrame, path)
	if !slices.Equal(got.Names, []string{"_s", "=a"}) || !slices.Equal(got.Texts, awkwardTexts) ||
		!matiotest.SameBits(got.Numbers, numbers) || !slices.Equal(got.Types, []string{"s"}) {
		t.Errorf("got %#v", got)
	}
}
