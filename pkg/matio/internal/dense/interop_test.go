package dense_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"github.com/tylerkit/tylerkit/internal/testkit"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/input"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/matfile"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/matiotest"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/npy"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

// An expectation is what NumPy or SciPy reads. It has no rows if the array is not a table of numbers.
type expectation struct {
	File, Table      string
	Complex          bool
	Rows, Transposed [][]float64
}

func askPython(t *testing.T, matFiles ...string) (all []expectation) {
	t.Helper()
	args := append([]string{"-B", "testdata/arrays.py", t.TempDir()}, matFiles...)
	command := exec.Command(testkit.Python(t, "numpy", "scipy"), args...)
	command.Stderr = os.Stderr
	out, err := command.Output()
	if err == nil {
		err = json.Unmarshal(out, &all)
	}
	if err != nil {
		t.Fatal(err)
	}
	return all
}

// readSource reads below matio.Reader, where a complex number is two fields.
func readSource(r io.Reader, extension string, opts table.Options) (rows [][]float64, isComplex bool, err error) {
	in, err := input.Open(r, func([]byte) bool { return true })
	if err != nil {
		return nil, false, err
	}
	defer func() { _ = in.Close() }()
	source, err := map[string]func(*input.Input, table.Options) (table.Source, error){
		".npy": npy.Open, ".npz": npy.OpenArchive, ".mat": matfile.Open,
	}[extension](in, opts)
	if err != nil {
		return nil, false, err
	}
	defer func() { _ = source.Close() }()
	fields, _ := source.Fields()
	plan := &table.Plan{Names: make([]string, len(fields))}
	for j := range fields {
		plan.Features = append(plan.Features, j)
	}
	for {
		batch, _, err := source.Next(plan)
		if errors.Is(err, io.EOF) {
			return rows, source.(table.PartsSource).ComplexForm() != table.NotComplex, nil
		} else if err != nil {
			return nil, false, err
		}
		for i := range batch.Len() {
			rows = append(rows, batch.Features.RawRowView(i))
		}
	}
}

func (e expectation) check(t *testing.T) {
	t.Helper()
	data, err := os.ReadFile(e.File)
	if err != nil {
		t.Fatal(err)
	}
	for transpose, want := range map[bool][][]float64{false: e.Rows, true: e.Transposed} {
		for _, r := range []io.Reader{bytes.NewReader(data), matiotest.Pipe(bytes.NewReader(data), 101)} {
			got, isComplex, err := readSource(r, filepath.Ext(e.File), table.Options{Table: e.Table, Transpose: transpose})
			if want == nil && err != nil && matiotest.Contains(err.Error(), e.Table+": …; ") {
				continue
			}
			if err != nil || isComplex != e.Complex || !slices.EqualFunc(got, want, matiotest.SameBits) {
				t.Errorf("%s %s, transposed %t: got %v, complex %t, %v\nwant %v",
					e.File, e.Table, transpose, got[:min(3, len(got))], isComplex, err, want[:min(3, len(want))])
			}
		}
	}
}

func TestEveryTypeOrderAndLayoutAsInNumPyAndSciPy(t *testing.T) {
	all := askPython(t)
	if len(all) < 500 {
		t.Errorf("there are only %d arrays", len(all))
	}
	for _, e := range all {
		e.check(t)
	}
}

func TestFilesFromMATLABAsInSciPy(t *testing.T) {
	files, _ := filepath.Glob(filepath.Join(testkit.Shared(t, "samples/matlab"), "v[67]-*.mat"))
	seen := map[string]bool{}
	for _, e := range askPython(t, files...) {
		if slices.Contains(files, e.File) {
			e.check(t)
			seen[e.File] = true
		}
	}
	if len(files) == 0 || len(seen) != len(files) {
		t.Errorf("%d of %d files were compared", len(seen), len(files))
	}
}
