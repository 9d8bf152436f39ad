package parquet_test

import (
	"bytes"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tylerkit/tylerkit/internal/testkit"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

var withGaps = matio.Options{Missing: matio.MissingKeep, Name: "input"}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func readFile(t testing.TB, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	return string(data)
}

func glob(t testing.TB, folder, pattern string) []string {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join(folder, pattern))
	if len(paths) == 0 {
		t.Fatalf("%s has no %s", folder, pattern)
	}
	return paths
}

// copyTable reads a table, and writes it in a format.
func copyTable(data string, opts matio.Options, format matio.Format) (string, error) {
	r, err := matio.NewReader(strings.NewReader(data), opts)
	if err != nil {
		return "", err
	}
	defer func() { _ = r.Close() }()
	var out bytes.Buffer
	w := matio.NewWriter(&out, format, r.Schema())
	for {
		batch, err := r.Read()
		if errors.Is(err, io.EOF) {
			err = w.Close()
			return out.String(), err
		} else if err != nil {
			return "", err
		}
		if err := w.Write(batch); err != nil {
			return "", err
		}
	}
}

func convert(t testing.TB, data string, format matio.Format) string {
	t.Helper()
	converted, err := copyTable(data, withGaps, format)
	must(t, err)
	return converted
}

// wantSameTable compares two tables in CSV, and the roles of their columns.
func wantSameTable(t testing.TB, got, want string) {
	t.Helper()
	lines := func(data string) []string {
		r, err := matio.NewReader(strings.NewReader(data), withGaps)
		must(t, err)
		defer func() { _ = r.Close() }()
		return append(r.Schema().Features(), strings.Split(convert(t, data, matio.CSV), "\n")...)
	}
	gotLines, wantLines := lines(got), lines(want)
	for i := range min(len(gotLines), len(wantLines)) {
		if gotLines[i] != wantLines[i] {
			t.Fatalf("got  %s\nwant %s", gotLines[i], wantLines[i])
		}
	}
	if len(gotLines) != len(wantLines) {
		t.Fatalf("got %d features and lines, want %d", len(gotLines), len(wantLines))
	}
}

// python runs Python in a folder.
func python(t testing.TB, folder string, args ...string) {
	t.Helper()
	command := exec.Command(testkit.Python(t, "pyarrow", "pandas", "polars"), args...)
	command.Dir = folder
	if out, err := command.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
}
