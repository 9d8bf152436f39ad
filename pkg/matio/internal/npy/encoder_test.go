package npy_test

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/matiotest"
)

func TestRowsBeyondMemoryComeBackInOrder(t *testing.T) {
	const n = 300_000
	x := mat.NewDense(n, 2, nil)
	x.Apply(func(i, j int, _ float64) float64 { return math.Tan(float64(2*i + j)) }, x)
	x.Set(n-1, 0, math.NaN())
	all := &matio.Batch{Features: x}
	data := matiotest.Write(t, matio.NPY, matiotest.Schema("a", "b"), all.Slice(0, 7), all.Slice(7, n))
	got := matiotest.ReadFrom(strings.NewReader(data), matio.Options{Missing: matio.MissingKeep})
	if got.Err != nil || len(data) != 128+16*n || !matiotest.SameBits(slices.Concat(got.Values...), x.RawMatrix().Data) {
		t.Errorf("%d bytes give %d rows, %v", len(data), len(got.Values), got.Err)
	}
}

func TestResultsKeepTheirNumbers(t *testing.T) {
	var schema matio.Schema
	for _, name := range []string{"_trial", "site", "score", "time"} {
		schema.Columns = append(schema.Columns, matio.Column{Name: name, Role: matio.Carried})
	}
	numbers, text := matio.Floats([]float64{1.5, math.NaN()}), matio.Strings([]string{"7", "north"})
	var out bytes.Buffer
	w := matio.NewWriter(&out, matio.NPY, schema)
	if err := w.Write(&matio.Batch{Carried: []matio.Vector{numbers, text, numbers, numbers}}); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	if got := matiotest.Read(t, out.String(), matio.Options{Missing: matio.MissingKeep}); got.Rows() != "1.5|" {
		t.Errorf("got %s, %v", got.Rows(), got.Err)
	}
	if notes := w.Warnings(); len(notes) != 1 || !strings.Contains(notes[0].Error(), "holds score, without _trial, site, time;") {
		t.Errorf("got the notes %v", notes)
	}
	w = matio.NewWriter(&out, matio.NPY, schema)
	if err := w.Write(&matio.Batch{Carried: []matio.Vector{numbers, text, text, numbers}}); err == nil ||
		!strings.Contains(err.Error(), "numbers only") {
		t.Errorf("a table without numbers gives %v", err)
	}
}
