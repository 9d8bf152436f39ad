package test

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/tylerkit/tylerkit/internal/testkit"
)

// transposeCSV swaps the rows and columns of CSV that has no quotes or blanks.
func transposeCSV(table string) string {
	var columns [][]string
	for _, line := range strings.Fields(table) {
		for j, cell := range strings.Split(line, ",") {
			if j == len(columns) {
				columns = append(columns, nil)
			}
			columns[j] = append(columns[j], cell)
		}
	}
	var text strings.Builder
	for _, cells := range columns {
		text.WriteString(strings.Join(cells, ",") + "\n")
	}
	return text.String()
}

// archiveOf returns an NPZ archive with an array of records for each CSV table of numbers.
func archiveOf(t testing.TB, tables map[string]string) string {
	t.Helper()
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for name, table := range tables {
		lines := strings.Fields(table)
		header := fmt.Sprintf("{'descr': [('%s', '<f8')], 'fortran_order': False, 'shape': (%d,)}\n",
			strings.ReplaceAll(lines[0], ",", "', '<f8'), ('"), len(lines)-1)
		data := append(binary.LittleEndian.AppendUint16([]byte("\x93NUMPY\x01\x00"), uint16(len(header))), header...)
		for cell := range strings.SplitSeq(strings.Join(lines[1:], ","), ",") {
			x, err := strconv.ParseFloat(cell, 64)
			if err != nil {
				t.Fatal(err)
			}
			data, _ = binary.Append(data, binary.LittleEndian, x) // It takes any float64.
		}
		member, err := archive.Create(name + ".npy")
		if err == nil {
			_, err = member.Write(data)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func wantSameOutput(s shell, line, equivalent string) {
	s.Helper()
	if got, want := s.run(line), s.run(equivalent); got != want || got == "" {
		s.Errorf("%s printed\n%.300s\nwant\n%.300s", line, got, want)
	}
}

func TestTableAndTransposeLeaveSideFilesAlone(t *testing.T) {
	s := newShell(t)
	const scores, matrix = "score\n1\n4\n3\n2\n", "a,b\n2,1\n1,3\n"
	s.write("x.csv", plainTable)
	s.write("turned.csv", transposeCSV(plainTable))
	s.write("x.npz", archiveOf(t, map[string]string{"x": plainTable, "m": matrix}))
	s.write("m.csv", matrix)
	s.write("scores.csv", scores)
	s.write("labels.csv", "time,label\n1,0\n2,1\n3,0\n4,1\n")
	s.write("labels.npz", archiveOf(t, map[string]string{"x": plainTable, "y": "flag\n0\n1\n0\n1\n"}))
	s.write("two.npz", archiveOf(t, map[string]string{"y": "flag\n0\n1\n0\n1\n", "z": "flag\n1\n1\n0\n0\n"}))
	wantSameOutput(s, `score --transpose --model m.csv turned.csv`, `score --model m.csv x.csv`)
	wantSameOutput(s, `score --table x --model m.csv x.npz`, `score --model m.csv x.csv`)
	wantSameOutput(s, `mse --table m --truth m.csv x.npz`, `mse --truth m.csv m.csv`)
	for _, line := range []string{
		`echo score,1,4,3,2 | roc --transpose --labels labels.csv`,
		`roc --labels labels.npz --label y scores.csv`,
		`roc --labels two.npz --label y scores.csv`,
	} {
		wantSameOutput(s, line, `roc --labels labels.csv scores.csv`)
	}
	for line, want := range map[string]string{
		`score x.npz`:                               "; name one with --table\n",
		`score --model x.npz x.csv`:                 "file of its own, since --table applies to the input only\n",
		`score --table x --model x.npz x.npz`:       "file of its own, since --table applies to the input only\n",
		`score --steering labels.npz x.csv`:         "file of its own, since --table applies to the input only\n",
		`tyler --weights labels.npz x.csv`:          "file of its own, since --table applies to the input only\n",
		`roc --labels two.npz scores.csv`:           "; name the labels with --label\n",
		`roc --labels two.npz --label w scores.csv`: "no such array",
	} {
		if got := s.try(line); got.code != 1 || !strings.Contains(got.stderr, want) || !strings.Contains(got.stderr, ".npz: ") {
			t.Errorf("%s: exit %d, %s", line, got.code, got.stderr)
		}
	}
}

func TestASheetOfASideFileIsNotGuessedInSilence(t *testing.T) {
	python, s := testkit.Python(t, "pandas", "openpyxl"), newShell(t)
	s.write("x.csv", plainTable)
	s.run(`"$1" -c "$2"`, python, `import pandas as pd
with pd.ExcelWriter('m.xlsx') as book:
    for name in 'corr', 'cov': pd.DataFrame({'a': [2, 1], 'b': [1, 3]}).to_excel(book, sheet_name=name, index=False)`)
	if got := s.try(`score --model m.xlsx x.csv`); got.code != 0 || !strings.Contains(got.stderr, `the sheet "corr" is read`) {
		t.Errorf("--model: exit %d, %s", got.code, got.stderr)
	}
	if got := s.try(`score --steering m.xlsx x.csv`); got.code != 1 || !strings.Contains(got.stderr, "several tables") {
		t.Errorf("--steering: exit %d, %s", got.code, got.stderr)
	}
}

func TestFilesOfNumPyAndSciPyGiveTheResultOfCSV(t *testing.T) {
	python := testkit.Python(t, "numpy", "scipy")
	s := newShell(t)
	s.write("write.py", `
import numpy as np, scipy.io
x = np.random.default_rng(1).standard_t(3, (60, 4))
y = np.arange(60) % 7 == 0
np.savetxt("x.csv", x, delimiter=",")
np.savetxt("y.csv", y, "%d")
np.save("x.npy", x)
np.savez_compressed("x.npz", x=np.asfortranarray(x), y=y)
scipy.io.savemat("x.mat", {"X": x.T, "y": y, "rate": 50, "site": "north"}, do_compression=True)
`)
	s.write("read.py", `
import numpy as np
for name in "scores", "matrix":
    assert np.array_equal(np.load(name + ".npy"), np.loadtxt(name + ".csv", delimiter=",", skiprows=int(name == "scores")))
print("equal")
`)
	s.run(python + ` write.py`)
	for _, line := range []string{`tyler x.npy`, `tyler x.npz`, `tyler --transpose x.mat`, `gzip < x.mat | tyler --transpose`} {
		wantSameOutput(s, line, `tyler x.csv`)
	}
	wantSameOutput(s, `score --transpose x.mat | roc --labels x.mat --label y`, `score x.csv | roc --labels y.csv`)
	s.run(`for to in npy csv; do tyler x.csv -o matrix.$to; score --alpha 0.1 x.csv --to $to > scores.$to; done`)
	wantSameOutput(s, python+` read.py`, `echo equal`)
}

func TestTheTrainingRunOfTennesseeEastmanIsTransposed(t *testing.T) {
	s, file := newShell(t), testkit.Shared(t, "logs/tep/d00.dat.gz")
	var stored strings.Builder
	for line := range strings.Lines(s.run(`gzip -dc ` + file)) {
		stored.WriteString(strings.Join(strings.Fields(line), ",") + "\n")
	}
	s.write("turned.csv", transposeCSV(stored.String()))
	wantSameOutput(s, `score --standardize --transpose `+file, `score --standardize turned.csv`)
}
