package matio_test

import (
	"errors"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tylerkit/tylerkit/internal/base/diag"

	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/matiotest"
)

func list(items ...string) []string { return items }

func TestRoles(t *testing.T) {
	matiotest.Check(t, []matiotest.Case{
		{Name: "by name", Text: "ID,Time,_x,a,Is_Anomaly,_trial\n1,2,3,4,0,1\n", Names: "<ID> <Time> <_x> a <Is_Anomaly> {_trial}", Rows: "1 2 3 0 1 4"},
		{Name: "carried text is untouched", Text: "id,_x,a\n007, 1.50,1\n", Names: "<id> <_x> a", Rows: "007  1.50 1"},
		{Name: "an index read twice", Text: ",Unnamed: 0,a\n0,0,5\n", Names: "<> <Unnamed: 0> a", Rows: "0 0 5"},
		{Name: "two index columns", Text: ",,a\n0,0,5\n", Names: "<> <_index2> a", Rows: "0 0 5"},
		{Name: "a name is missing", Text: "a,,c\n1,2,3\n", Names: "a x2 c", Rows: "1 2 3"},
		{Name: "the last name is missing", Text: "a,b,\n1,2,3\n", Names: "a b x3", Rows: "1 2 3"},
		{Name: "names repeat", Text: "a,a,a.1\n1,2,3\n", Names: "a a.2 a.1", Rows: "1 2 3", Note: "several columns are named a"},
		{Name: "keep", Text: "a,b\n1,2\n", Options: matio.Options{Keep: list("b")}, Names: "a <_b>", Rows: "2 1"},
		{Name: "keep again", Text: "a,_b\n1,2\n", Options: matio.Options{Keep: list("b")}, Names: "a <_b>", Rows: "2 1"},
		{Name: "keep makes no group", Text: "a,n\n1,2\n", Options: matio.Options{Keep: list("n")}, Names: "a <__n>", Rows: "2 1"},
		{Name: "keep settles a doubt", Text: "w,a\n5 kg,1\n", Options: matio.Options{Keep: list("w")}, Names: "<_w> a", Rows: "5 kg 1"},
		{Name: "label", Text: "y,label,a\n1,x,2\n", Options: matio.Options{Label: "y"}, Names: "<label> <_label> a", Rows: "1 x 2"},
		{Name: "two labels", Text: "y,z,a\n1,0,2\n", Options: matio.Options{Label: "1-2"}, Err: "--label…2 columns"},
		{Name: "no header", Text: "1,2,3\n", Options: matio.Options{Keep: list("2")}, Names: "x1 <_x2> x2", Rows: "2 1 3"},
		{Name: "a line end in a name", Text: "\"a\nb\",c\nx,1\n2,3\n4,5\n", Err: `line 3, column a\nb`},
	})
}

func TestSelectors(t *testing.T) {
	const text = "time,a1,a2,s,b (m/s),\"c,d\"\n0,1,2,x,3,4\n"
	fields := func(list ...string) matio.Options { return matio.Options{Fields: list} }
	cases := []matiotest.Case{
		{Name: "names, in order", Options: fields("a2,a1"), Names: "<time> a2 a1 <s>", Rows: "0 x 2 1"},
		{Name: "numbers", Options: fields("2", "5"), Names: "<time> a1 <s> b (m/s)", Rows: "0 x 1 3"},
		{Name: "range over text", Options: fields("3-5"), Names: "<time> a2 <s> b (m/s)", Rows: "0 x 2 3"},
		{Name: "open range", Options: fields("5-"), Names: "<time> <s> b (m/s) c,d", Rows: "0 x 3 4"},
		{Name: "range of names", Options: fields("a1:a2"), Names: "<time> a1 a2 <s>", Rows: "0 x 1 2"},
		{Name: "globs", Options: fields("a[!1],b*"), Names: "<time> a2 <s> b (m/s)", Rows: "0 x 2 3"},
		{Name: "a comma in a name", Options: fields("c,d"), Names: "<time> <s> c,d", Rows: "0 x 4"},
		{Name: "twice", Options: fields("a1,2"), Names: "<time> a1 <s>", Rows: "0 x 1"},
		{Name: "a carried name", Options: fields("time"), Names: "time <s>", Rows: "x 0"},
		{Name: "text", Options: fields("s"), Err: `line 2, column s: "x" is not a number`},
		{Name: "unknown", Options: fields("z"), Err: `--fields: no column matches "z"…time, a1`},
		{Name: "past the end", Options: fields("7"), Err: "no column matches"},
		{Name: "claimed twice", Options: matio.Options{Fields: list("a1"), Keep: list("a1")}, Err: "both --fields and --keep"},
	}
	for i := range cases {
		cases[i].Text = text
	}
	matiotest.Check(t, append(cases,
		matiotest.Case{Name: "numbers as names", Text: "\"0\",\"1\"\n5,6\n", Options: fields("1"), Names: "1", Rows: "6", Note: "taken as a name"},
		matiotest.Case{Name: "a dropped column is not parsed", Text: "a,b\n1,2\n3,oops\n", Options: fields("a"), Names: "a", Rows: "1|3"}))
}

func TestMissingCells(t *testing.T) {
	drop, fill := matio.Options{Missing: matio.MissingDrop}, matio.Options{Missing: matio.MissingFill}
	cases := []matiotest.Case{
		{Name: "fill", Text: "a,b\n,1\n2,\n,\"\"\n3,4\n", Options: fill, Names: "a b", Rows: "2 1|2 1|3 4", Note: "filled 3 missing cells…dropped 1 row"},
		{Name: "fill stays in its group", Text: "_n,a\n1,5\n2,NA\n2,6\n", Options: fill, Names: "{_n} a", Rows: "1 5|2 6", Note: "no value before it"},
		{Name: "an empty column", Text: "a,notes\n1,\n2,\n", Err: "line 2, column notes: the value is missing…--keep…--na"},
		{Name: "nothing left", Text: "a,b\n1,\n2,\n", Options: drop, Err: "every row…column b"},
		{Name: "carried gaps are no fault", Text: "time,a\n,1\nNA,2\n", Names: "<time> a", Rows: " 1|NA 2"},
		{Name: "own words", Text: "a,b\n?,1\n2,Inf\n3,4\n", Options: matio.Options{Missing: matio.MissingDrop, NAValues: list("?", "Inf")}, Names: "a b", Rows: "3 4", Note: "dropped 2 rows"},
		{Name: "own numbers", Text: "a,b\n127.0,1\n2,1.27e2\n3,4\n", Options: matio.Options{Missing: matio.MissingDrop, NAValues: list("127")}, Names: "a b", Rows: "3 4", Note: "dropped 2 rows"},
		{Name: "Inf is not missing", Text: "a,b\n1,2\nInf,3\n", Options: drop, Err: "line 3, column a"},
	}
	for _, gap := range []string{"", " ", `""`, "NA", "NaN", "nan", "-nan", "n/a", "NULL", "None", "#N/A", "<NA>"} {
		for _, text := range []string{"a,b\n" + gap + ",1\n2,3\n", "a,b\n2,3\n" + gap + ",1\n"} {
			cases = append(cases,
				matiotest.Case{Name: gap, Text: text, Err: ", column a: the value is missing…--na"},
				matiotest.Case{Name: gap + " dropped", Text: text, Options: drop, Names: "a b", Rows: "2 3", Note: "dropped 1 row…column a"})
		}
	}
	matiotest.Check(t, cases)
}

func TestSuspects(t *testing.T) {
	const text = "n,a,y\n1,5,0\n2,3,0\n3,8,1\n4,2,0\n5,7,0\n6,1,1\n"
	if got := matiotest.Read(t, text, matio.Options{Name: "log.csv"}); len(got.Notes) != 1 || !matiotest.Contains(got.Notes[0], "log.csv: …counter in n…0 and 1 in y…--keep n") {
		t.Errorf("got %q", got.Notes)
	}
	if got := matiotest.Read(t, text, matio.Options{Keep: list("n,y")}); got.Err != nil || got.Notes != nil {
		t.Errorf("with --keep: got %q, %v", got.Notes, got.Err)
	}
}

func TestGroups(t *testing.T) {
	const text = "site,_trial,a\nx,1,1\nx,1,2\nx,2,NA\nx,2,4\ny,2,5\n"
	opts := matio.Options{By: list("site"), Missing: matio.MissingDrop}
	if got := matiotest.Read(t, text, opts); !slices.Equal(got.Starts, []int{0, 2, 3}) || !slices.Equal(got.Lines, []int{2, 3, 5, 6}) {
		t.Errorf("groups start at rows %v, of lines %v; %v", got.Starts, got.Lines, got.Err)
	}
	matiotest.Check(t, []matiotest.Case{{Name: "again", Text: text + "x,1,6\n", Options: opts, Err: "line 7…starts again"}})

	reader, err := matio.NewReader(matiotest.Pipe(strings.NewReader(text), 3), opts)
	var groups []string
	for err == nil {
		var b *matio.Batch
		if b, err = reader.ReadGroup(0); err == nil {
			var group matiotest.Result
			group.Add(b)
			groups = append(groups, group.Rows())
		}
	}
	if want := list("x 1 1|x 1 2", "x 2 4", "y 2 5"); !errors.Is(err, io.EOF) || !slices.Equal(groups, want) {
		t.Errorf("got %q and %v, want %q", groups, err, want)
	}
}

func TestReadGroupOfManyBatches(t *testing.T) {
	text := string(matiotest.RandomTable(30_000, 10, -1, true))
	want := matiotest.ReadFrom(strings.NewReader(text), matio.Options{})
	for _, r := range []io.Reader{strings.NewReader(text), matiotest.Pipe(strings.NewReader(text), 50_000)} {
		reader, err := matio.NewReader(r, matio.Options{})
		if err != nil {
			t.Fatal(err)
		}
		b, err := reader.ReadGroup(0)
		if err != nil {
			t.Fatal(err)
		}
		got := matiotest.Result{Schema: reader.Schema()}
		if got.Add(b); !got.Same(want) {
			t.Error("the group differs from its batches")
		}
	}
}

func TestSelect(t *testing.T) {
	open := func() *matio.Reader {
		reader, err := matio.NewReader(strings.NewReader("a,time,b,c\n1,2,3,4\n"), matio.Options{})
		if err != nil {
			t.Fatal(err)
		}
		return reader
	}
	if err := open().Select(list("a", "z")); err == nil || !matiotest.Contains(err.Error(), "no column z") {
		t.Errorf("got %v", err)
	}
	reader := open()
	if err := reader.Select(list("c", "a")); err != nil {
		t.Fatal(err)
	}
	b, err := reader.Read()
	if err != nil || !slices.Equal(b.Features.RawRowView(0), []float64{4, 1}) || !slices.Equal(reader.Schema().Features(), list("c", "a")) {
		t.Errorf("got %v, %v", b, err)
	}
	if reader.Select(list("a")) == nil {
		t.Error("Select worked after Read")
	}
}

func TestErrorsKeepTheirPlace(t *testing.T) {
	reader, err := matio.NewReader(strings.NewReader("a,b\n1,2\n\n3,4\n5,6\n7,x\n"), matio.Options{Name: "t.csv"})
	if err != nil {
		t.Fatal(err)
	}
	b, err := reader.Read()
	if err != nil {
		t.Fatal(err)
	}
	if got := b.Slice(1, 3).Take([]int{1, 0}).ErrorAt(1, "a", io.ErrNoProgress); !errors.Is(got, io.ErrNoProgress) || !strings.HasPrefix(got.Error(), "t.csv, line 4, column a: ") {
		t.Errorf("got %v", got)
	}
	for range 2 {
		var placed *matio.Error
		if _, err = reader.Read(); !errors.As(err, &placed) || placed.Name != "t.csv" || placed.Line != 6 || placed.Column != "b" {
			t.Errorf("got %v", err)
		}
	}
}

func TestSchemaLookups(t *testing.T) {
	schema := matiotest.Schema("_site", "a", "Outlier", "ANOMALY")
	if got := []int{schema.FindCarried("site"), schema.FindCarried("_Outlier"), schema.FindCarried("a"), schema.FindLabel()}; !slices.Equal(got, []int{0, 1, -1, 2}) {
		t.Errorf("got %v", got)
	}
}

func TestVectors(t *testing.T) {
	all := matio.Concat(matio.Floats([]float64{0.5, math.NaN()}), matio.Ints([]int64{7}), matio.Strings(list("x", "1,5")))
	var texts []string
	var numbers []float64
	for v, i := all.Slice(1, 5).Take([]int{3, 0, 1, 2, 1}), 0; i < v.Len(); i++ {
		texts = append(texts, v.Text(i))
		if x, ok := v.Float(i); ok {
			numbers = append(numbers, x)
		}
	}
	if !slices.Equal(texts, list("1,5", "", "7", "x", "7")) || !slices.Equal(numbers, []float64{1.5, 7, 7}) {
		t.Errorf("got %q and %v", texts, numbers)
	}
}

func TestNotesHaveKinds(t *testing.T) {
	for text, want := range map[string]diag.Kind{
		"n,a\n1,.5\n2,.1\n3,.7\n4,.2\n5,.9\n6,.3\n": diag.ColumnRole,
		"w,a\n5 kg,1.5\n6 kg,2\n":                   "",
		"--keep,--keep\n1.5,2\n":                    "",
	} {
		reader, err := matio.NewReader(strings.NewReader(text), matio.Options{Name: "t.csv"})
		if err == nil {
			_, err = reader.ReadGroup(0)
		}
		if err != nil {
			t.Fatal(err)
		}
		var note diag.Note
		warnings := reader.Warnings()
		if len(warnings) != 1 || !errors.As(warnings[0], &note) || note.Kind != want || !strings.HasPrefix(note.Text, "t.csv: ") {
			t.Errorf("%q: got %#v, want one note of the kind %q", text, warnings, want)
		}
		if again := reader.Notes(); again != nil {
			t.Errorf("%q: the notes came again: %q", text, again)
		}
	}
}

func TestLabelErrorsHaveAKind(t *testing.T) {
	for _, c := range []struct {
		opts matio.Options
		want bool
	}{
		{matio.Options{Label: "z"}, true},
		{matio.Options{Label: "a,b"}, true},
		{matio.Options{Label: "a", Fields: list("a")}, true},
		{matio.Options{Label: "a", Keep: list("--label")}, false},
		{matio.Options{Keep: list("a"), Fields: list("a")}, false},
	} {
		_, err := matio.NewReader(strings.NewReader("a,b\n1,2\n"), c.opts)
		if !errors.As(err, new(*matio.Error)) || errors.Is(err, diag.LabelColumn) != c.want {
			t.Errorf("%+v: got %v", c.opts, err)
		}
	}
}
