// Package test runs the commands as users do: built once, then in scripts and
// in real pipes.
package test

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/tylerkit/tylerkit/internal/testkit"
)

// binDir holds the commands, and is first on PATH.
var binDir string

func TestMain(m *testing.M) {
	code, err := buildAndRun(m)
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		code = 1
	}
	os.Exit(code)
}

func buildAndRun(m *testing.M) (code int, err error) {
	if binDir, err = os.MkdirTemp("", "tylerkit-test-"); err != nil {
		return 0, err
	}
	defer func() { _ = os.RemoveAll(binDir) }()
	build := exec.Command("go", "build", "-o", binDir+string(filepath.Separator), "./cmd/...")
	build.Dir = testkit.Root()
	if output, err := build.CombinedOutput(); err != nil {
		return 0, fmt.Errorf("building the commands: %w\n%s", err, output)
	}
	if err := os.Setenv("PATH", binDir+string(os.PathListSeparator)+os.Getenv("PATH")); err != nil {
		return 0, err
	}
	return m.Run(), nil
}

// A shell runs lines of bash in a folder of its own.
type shell struct {
	*testing.T
	dir string
}

func newShell(t *testing.T) shell {
	t.Helper()
	testkit.Program(t, "bash")
	dependOnSources(t)
	return shell{t, t.TempDir()}
}

// dependOnSources tells go test's cache, which cannot see through a binary, to run
// the tests again when a command's source changes. The cache notes each folder that a
// test lists, with the sizes and times of its files, so listing them all is enough.
func dependOnSources(t *testing.T) {
	if err := listSources(); err != nil {
		t.Fatal(err)
	}
}

var listSources = sync.OnceValue(func() error {
	var failures []error
	for _, top := range []string{"cmd", "internal", "pkg", "scripts", "examples", "go.mod"} {
		top = filepath.Join(testkit.Root(), top)
		failures = append(failures, filepath.WalkDir(top, func(_ string, entry fs.DirEntry, err error) error {
			if err == nil && entry.Name() == "testdata" {
				return filepath.SkipDir
			}
			return err
		}))
	}
	return errors.Join(failures...)
})

// command prepares a script, whose arguments are $1 and on.
func (s shell) command(script string, args ...string) *exec.Cmd {
	cmd := exec.Command("bash", append([]string{"-e", "-o", "pipefail", "-c", script, "bash"}, args...)...)
	cmd.Dir = s.dir
	return cmd
}

type outcome struct {
	stdout, stderr string
	code           int
}

// try runs a script that may fail.
func (s shell) try(script string, args ...string) outcome {
	s.Helper()
	var stdout, stderr bytes.Buffer
	cmd := s.command(script, args...)
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	if err := cmd.Run(); err != nil && !errors.As(err, new(*exec.ExitError)) {
		s.Fatal(err)
	}
	return outcome{stdout.String(), stderr.String(), cmd.ProcessState.ExitCode()}
}

// run returns the output of a script that must succeed.
func (s shell) run(script string, args ...string) string {
	s.Helper()
	result := s.try(script, args...)
	if result.code != 0 {
		s.Fatalf("%s\nexit %d: %s", script, result.code, result.stderr)
	}
	return result.stdout
}

// fails checks that a script ends with this code, no output and one line that has every phrase.
func (s shell) fails(code int, script string, phrases ...string) {
	s.Helper()
	result := s.try(script)
	if result.code != code || result.stdout != "" || strings.Count(result.stderr, "\n") != 1 ||
		slices.ContainsFunc(phrases, func(phrase string) bool { return !strings.Contains(result.stderr, phrase) }) {
		s.Errorf("%s\nwant exit %d and one line with %q\ngot exit %d, stdout %.80q, stderr %q", script, code, phrases, result.code, result.stdout, result.stderr)
	}
}

func (s shell) write(name, content string) {
	s.Helper()
	if err := os.WriteFile(filepath.Join(s.dir, name), []byte(content), 0o666); err != nil {
		s.Fatal(err)
	}
}

// table runs a script that prints CSV with a header.
func (s shell) table(script string, args ...string) table {
	s.Helper()
	rows, err := csv.NewReader(strings.NewReader(s.run(script, args...))).ReadAll()
	if err != nil || len(rows) == 0 {
		s.Fatalf("%s\nprinted no table: %v", script, err)
	}
	return table{s.T, rows[0], rows[1:]}
}

// number runs a script that prints one number.
func (s shell) number(script string, args ...string) float64 {
	s.Helper()
	return parseNumber(s.T, strings.TrimSpace(s.run(script, args...)))
}

type table struct {
	t      *testing.T
	header []string
	rows   [][]string
}

func (tb table) text(name string) (cells []string) {
	tb.t.Helper()
	j := slices.Index(tb.header, name)
	if j < 0 {
		tb.t.Fatalf("no column %s in %q", name, tb.header)
	}
	for _, row := range tb.rows {
		cells = append(cells, row[j])
	}
	return cells
}

func (tb table) column(name string) (values []float64) {
	tb.t.Helper()
	for _, cell := range tb.text(name) {
		values = append(values, parseNumber(tb.t, cell))
	}
	return values
}

// values returns every cell, row by row.
func (tb table) values() (values []float64) {
	tb.t.Helper()
	for _, cell := range slices.Concat(tb.rows...) {
		values = append(values, parseNumber(tb.t, cell))
	}
	return values
}

func parseNumber(t *testing.T, text string) float64 {
	t.Helper()
	x, err := strconv.ParseFloat(text, 64)
	if err != nil {
		t.Fatal(err)
	}
	return x
}

// wantNear checks each value to an absolute tolerance.
func wantNear(t *testing.T, what string, got []float64, tolerance float64, want ...float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s: %d values, want %d", what, len(got), len(want))
	}
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= tolerance) {
			t.Errorf("%s: value %d is %.12g, want %.12g within %g", what, i+1, got[i], want[i], tolerance)
			return
		}
	}
}

// wantAgreement checks two matrices in relative Frobenius norm.
func wantAgreement(t *testing.T, what string, got, want table, tolerance float64) {
	t.Helper()
	a, b := got.values(), want.values()
	if len(a) != len(b) || len(a) == 0 {
		t.Fatalf("%s: %d values, want %d", what, len(a), len(b))
	}
	var difference, size float64
	for i := range a {
		difference, size = difference+(a[i]-b[i])*(a[i]-b[i]), size+b[i]*b[i]
	}
	if distance := math.Sqrt(difference / size); !(distance <= tolerance) {
		t.Errorf("%s: the relative distance is %.3g, want %g at most", what, distance, tolerance)
	}
}
