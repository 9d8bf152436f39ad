package dataset

import (
	"cmp"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/fit"
	"github.com/tylerkit/tylerkit/internal/testkit"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// quiet is a Console that only keeps the notes.
type quiet struct{ notes []diag.Note }

func (q *quiet) Note(note diag.Note)                           { q.notes = append(q.notes, note) }
func (*quiet) Verbosef(string, ...any)                         {}
func (*quiet) Busy(string)                                     {}
func (*quiet) Metered(file *os.File, _ *atomic.Bool) io.Reader { return file }
func (*quiet) BeforeOutput(bool)                               {}
func (*quiet) BeforeCreate()                                   {}

func open(t *testing.T, table string, options matio.Options) (*Files, *Input) {
	t.Helper()
	files := &Files{Inputs: []string{testkit.File(t, table)}, Options: options, Console: new(quiet)}
	in, err := files.Open()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(in.Close)
	return files, in
}

func TestGroupsAreDeliveredInOrderAndErrorsNameThem(t *testing.T) {
	_, in := open(t, "site,x\na,1\na,2\nb,3\nc,4\n", matio.Options{By: []string{"site"}})
	var sizes []int
	err := in.EachGroup(func(group *matio.Batch) (func() error, error) {
		if group.Features.At(0, 0) == 4 {
			return nil, errors.New("too few rows")
		}
		return func() error { sizes = append(sizes, group.Len()); return nil }, nil
	})
	if !slices.Equal(sizes, []int{2, 1}) || err == nil || err.Error() != "site=c: too few rows" {
		t.Errorf("groups of %v, and then %v", sizes, err)
	}
}

func TestRowsPastTheLimitCanBeReadAgain(t *testing.T) {
	_, in := open(t, "x,y\n"+strings.Repeat("1.5,2\n", 5000), matio.Options{})
	err := in.EachRows(func() int64 { return 1000 }, func(rows *fit.Rows) (func() error, error) {
		for range 2 {
			if x, err := rows.Columns(0, 1); err != nil || !rows.Stored() || mat.Sum(x) != 7500 {
				t.Errorf("stored %t, sum %g, %v", rows.Stored(), mat.Sum(x), err)
			}
		}
		return func() error { return nil }, nil
	})
	if err != nil {
		t.Error(err)
	}
}

func TestRowsGoToDiskWhenTheLimitFallsAsTheyAreRead(t *testing.T) {
	const n = 1 << 20
	_, in := open(t, "x,y\n"+strings.Repeat("1.5,2\n", n), matio.Options{})
	limits := []int64{1 << 40, 1000}
	err := in.EachRows(func() int64 {
		limit := limits[0]
		limits = limits[len(limits)-1:]
		return limit
	}, func(rows *fit.Rows) (func() error, error) {
		if !rows.Stored() || rows.N != n {
			t.Errorf("stored %t, %d rows", rows.Stored(), rows.N)
		}
		return func() error { return nil }, nil
	})
	if err != nil {
		t.Error(err)
	}
}

func TestMatricesAreMatchedByName(t *testing.T) {
	files, in := open(t, "b,a\n1,2\n", matio.Options{})
	if m, err := files.ReadMatrixFor(testkit.File(t, "a,b\n4,1\n1,9\n"), in.Schema()); err != nil || m.At(0, 0) != 9 {
		t.Errorf("got %v, %v", m, err)
	}
	for matrix, want := range map[string]string{"a,b\n4,1\n0,9\n": "not symmetric", "a,b\n1,2\n2,1\n": "not positive definite", "a,c\n1,0\n0,1\n": "no column b"} {
		if _, err := files.ReadMatrixFor(testkit.File(t, matrix), in.Schema()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want %q", err, want)
		}
	}
}

func TestLabelsFromAFile(t *testing.T) {
	_, in := open(t, "score\n1\n2\n3\n", matio.Options{})
	labels := Labels{File: testkit.File(t, "label\nok\nAttack\nok\n"), Positive: "attack"}
	if err := labels.Open(in); err != nil {
		t.Fatal(err)
	}
	group, _ := in.ReadGroup(0)
	positives, negatives, err := labels.Split(group)
	if err != nil || !slices.Equal(positives, []float64{2}) || !slices.Equal(negatives, []float64{1, 3}) || labels.Finish() != nil {
		t.Errorf("got %v and %v, %v", positives, negatives, err)
	}
}

func TestTheOutputsNameChoosesItsFormat(t *testing.T) {
	for name, want := range map[string]string{"x.tsv": "a\tb\n", "x.feather": "ARROW1", "x.csv.gz": "\x1f\x8b", "x": "a,b\n"} {
		files, in := open(t, "a,b\n1,2\n", matio.Options{})
		files.OutputName = filepath.Join(t.TempDir(), name)
		err := cmp.Or(files.OpenOutput(true), in.EachBatch(files.NewTable(in.Schema()).Write), files.CloseOutput())
		if got, _ := os.ReadFile(files.OutputName); err != nil || !strings.HasPrefix(string(got), want) {
			t.Errorf("%s holds %.10q, %v", name, got, err)
		}
	}
}
