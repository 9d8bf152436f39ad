package jsonl_test

import (
	"errors"
	"io"
	"math"
	"strings"
	"testing"

	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/matiotest"
)

// convert returns a table as JSON Lines, with the writer's notes.
func convert(t testing.TB, text string) (string, []error) {
	t.Helper()
	reader, err := matio.NewReader(strings.NewReader(text), matio.Options{Missing: matio.MissingKeep})
	if err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	w := matio.NewWriter(&out, matio.JSONLines, reader.Schema())
	for {
		b, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return out.String(), w.Warnings()
		}
		if err != nil || w.Write(b) != nil {
			t.Fatal(err, w.Close())
		}
	}
}

func TestAColumnKeepsOneType(t *testing.T) {
	for cells, want := range map[string]string{
		"1 -2": "1 -2", "1 2.50": "1.0 2.50", "1 NA": "1 null", "NA DE": `"NA" "DE"`, "7 007": `"7" "007"`,
		"true false": "true false", "1 true": `"1" "true"`, "1. 2": `"1." "2"`,
		"1 99999999999999999999": `"1" "99999999999999999999"`, "0.5 9007199254740993": `"0.5" "9007199254740993"`,
	} {
		got, notes := convert(t, "id,a\n"+strings.ReplaceAll(cells, " ", ",3\n")+",3\n")
		if want = `{"id":` + strings.ReplaceAll(want, " ", `,"a":3.0}`+"\n"+`{"id":`) + `,"a":3.0}` + "\n"; got != want || notes != nil {
			t.Errorf("%s: got %s%v", cells, got, notes)
		}
	}
	const typed = `{"_s":"12","_k":12,"_b":true,"a":null}` + "\n"
	if got, _ := convert(t, typed); got != typed {
		t.Errorf("got %s", got)
	}
}

func TestMisfitsGetNotes(t *testing.T) {
	var out strings.Builder
	w := matio.NewWriter(&out, matio.JSONLines, matiotest.Schema("id", "_x"))
	for _, id := range []string{"1", "\xe9\x01\"\\"} {
		carried := []matio.Vector{matio.Strings([]string{id}), matio.Floats([]float64{math.Inf(1)})}
		if err := w.Write(&matio.Batch{Carried: carried}); err != nil {
			t.Fatal(err)
		}
	}
	if want := `{"id":1,"_x":null}` + "\n" + `{"id":"é\u0001\"\\","_x":null}` + "\n"; out.String() != want || len(w.Warnings()) != 2 {
		t.Errorf("got %s%v", &out, w.Warnings())
	}
}
