package text_test

import (
	"bytes"
	"compress/gzip"
	"encoding/csv"
	"encoding/json"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/tylerkit/tylerkit/internal/testkit"
	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/matiotest"
)

func readFile(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// readRecords cuts a file with the standard library, told what is odd in it.
func readRecords(t *testing.T, path string) [][]string {
	var r io.Reader = bytes.NewReader(readFile(t, path))
	var err error
	if strings.HasSuffix(path, ".gz") {
		if r, err = gzip.NewReader(r); err != nil {
			t.Fatal(err)
		}
	}
	reader := csv.NewReader(r)
	reader.FieldsPerRecord = -1
	if strings.Contains(path, "skab") {
		reader.Comma = ';'
	} else if strings.HasSuffix(path, "rti.txt") {
		reader.Comma = ' '
	}
	records, err := reader.ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	if len(records[0]) < len(records[1]) {
		records[0] = append([]string{""}, records[0]...)
	}
	return records
}

func TestSharedFiles(t *testing.T) {
	root := testkit.Shared(t, "data")
	carried := map[string][]string{
		"occupancy.txt": {"", "date"}, "interpolated.csv": {"time", "label"}, "detrended.csv": {"time", "label"},
		"0.csv": {"datetime", "anomaly"}, "1.csv": {"datetime", "anomaly"}, "2.csv": {"datetime", "anomaly"}, "3.csv": {"datetime", "anomaly"},
		"arrhythmia.csv": {"label"}, "ionosphere.csv": {"label"}, "ftse100_dataset.csv.gz": {"Date"}, "sp500_471_prices.csv": {"Date"},
		"asah.csv": {"outcome"}, "foods1.csv": {"category"},
	}
	files := 0
	err := filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || strings.Contains(path, "csv-spectrum") || strings.Contains(path, "LICENSE") || !strings.Contains(entry.Name(), ".csv") && filepath.Ext(path) != ".txt" {
			return err
		}
		files++
		t.Run(entry.Name(), func(t *testing.T) { checkFile(t, path, carried[entry.Name()]) })
		return nil
	})
	if err != nil || files < 16 {
		t.Errorf("found %d files and %v", files, err)
	}
}

func checkFile(t *testing.T, path string, carried []string) {
	got, records := matiotest.ReadFrom(bytes.NewReader(readFile(t, path)), matio.Options{Missing: matio.MissingDrop}), readRecords(t, path)
	if got.Err != nil || got.Schema.NoHeader != strings.HasSuffix(path, "rti.txt") || len(got.Schema.Columns) != len(records[0]) {
		t.Fatalf("got %.200s and %v", got.Names(), got.Err)
	}
	for j, column := range got.Schema.Columns {
		if !got.Schema.NoHeader && column.Name != records[0][j] || (column.Role == matio.Carried) != slices.Contains(carried, column.Name) {
			t.Errorf("column %d is %v", j+1, column)
		}
	}
	if !got.Schema.NoHeader {
		records = records[1:]
	}
	records = slices.DeleteFunc(records, func(record []string) bool { return slices.Contains(record, "") })
	if len(got.Values) != len(records) {
		t.Fatalf("got %d rows, want %d", len(got.Values), len(records))
	}
	for i, record := range records {
		var values []float64
		var cells []string
		for j, text := range record {
			if got.Schema.Columns[j].Role != matio.Feature {
				cells = append(cells, text)
			} else if x, err := strconv.ParseFloat(text, 64); err == nil {
				values = append(values, x)
			}
		}
		if !matiotest.SameBits(got.Values[i], values) || !slices.Equal(got.Carried[i], cells) {
			t.Fatalf("line %d differs", got.Lines[i])
		}
	}
}

func TestSpectrum(t *testing.T) {
	root := testkit.Shared(t, "data/formats/csv-spectrum")
	paths, _ := filepath.Glob(filepath.Join(root, "csvs", "*.csv"))
	if len(paths) == 0 {
		t.Fatal("no files")
	}
	for _, path := range paths {
		var want []map[string]string
		if err := json.Unmarshal(readFile(t, filepath.Join(root, "json", strings.TrimSuffix(filepath.Base(path), "csv")+"json")), &want); err != nil {
			t.Fatal(err)
		}
		text := string(readFile(t, path))
		if strings.Contains(path, "_crlf") && !strings.Contains(text, "\r") {
			text = strings.ReplaceAll(text, "\n", "\r\n") // a checkout may have changed the line ends
		}
		got := matiotest.Read(t, text, matio.Options{Keep: []string{"*"}})
		if got.Err != nil || len(got.Carried) != len(want) || len(got.Schema.Columns) != len(want[0]) {
			t.Errorf("%s: got %s / %q / %v", path, got.Names(), got.Rows(), got.Err)
			continue
		}
		for i, row := range want {
			for j, column := range got.Schema.Columns {
				if cell, ok := row[column.Name[1:]]; !ok || cell != got.Carried[i][j] {
					t.Errorf("%s, row %d, %s: got %q, want %q", path, i+1, column.Name, got.Carried[i][j], cell)
				}
			}
		}
	}
}
