package text_test

import (
	"io"
	"os/exec"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/testkit"
	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/matiotest"
)

// textBatch has the cells, and a feature of zeros.
func textBatch(cells ...string) *matio.Batch {
	return &matio.Batch{Features: mat.NewDense(len(cells), 1, nil), Carried: []matio.Vector{matio.Strings(cells)}}
}

func TestTSVWithOtherSeparators(t *testing.T) {
	for _, cell := range []string{"b;a", "1;2;3", "a,1", "1,5", "x;", ";1", ",", "a|1|b", "a, b; c"} {
		for _, names := range [][]string{{"_s", "a"}, {"a", "_s"}, {"_s;t,u", "a;1"}} {
			checkRoundTrip(t, matio.TSV, matiotest.Schema(names...), textBatch(cell, cell))
		}
	}
}

func TestTSVIsReadByOthers(t *testing.T) {
	plain := []string{"b;a", "x, y", "p|q", `C:\data`, "it's"}
	quoted := append([]string{`say "hi"`, "a\tb", "two\nlines", `C:\temp`}, plain...)
	check := func(t *testing.T, cells []string, program string, args ...string) {
		path := testkit.File(t, matiotest.Write(t, matio.TSV, matiotest.Schema("_s", "a"), textBatch(cells...)))
		out, err := exec.Command(program, append(args, path)...).CombinedOutput()
		if want := strings.Join(cells, "\n") + "\n"; err != nil || string(out) != want {
			t.Errorf("got %v:\n%s\nwant\n%s", err, out, want)
		}
	}
	t.Run("Miller", func(t *testing.T) {
		check(t, plain, testkit.Program(t, "mlr"), "--tsv", "put", "-q", "print $_s")
		check(t, quoted, testkit.Program(t, "mlr"), "--csv", "--fs", "tab", "put", "-q", "print $_s")
	})
	t.Run("R", func(t *testing.T) {
		check(t, quoted, testkit.Program(t, "Rscript"), "-e", "writeLines(read.delim(commandArgs(TRUE)[1])[[1]])")
	})
	t.Run("pandas", func(t *testing.T) {
		python := testkit.Python(t, "pandas")
		check(t, quoted, python, "-c", `import sys, pandas; print(*pandas.read_table(sys.argv[1])["_s"], sep="\n")`)
	})
}

func TestFormulasGetOneWarning(t *testing.T) {
	count := func(name string, cells ...string) int {
		w := matio.NewWriter(io.Discard, matio.CSV, matio.Schema{Columns: []matio.Column{{Name: "s", Role: matio.Carried}, {Name: name}}})
		if err := w.Write(textBatch(cells...)); err != nil {
			t.Fatal(err)
		}
		return len(w.Warnings())
	}
	for want, cells := range [][]string{
		{"", "-", "--", "+", "=", "-1.5", "+3", "-1,5", "-1e-3", "-12%", "-Inf", "a=b", "me@x.org"},
		{"=1+1", "@SUM(1)", "+A1", "-2+3", "\t=1", "\r=1", `="12"`},
	} {
		for _, cell := range cells {
			if inCells, inName := count("a", "x", cell, cell), count(cell, "x"); inCells != want || inName != want {
				t.Errorf("%q: %d warnings as a cell and %d as a name, want %d", cell, inCells, inName, want)
			}
		}
	}
}
