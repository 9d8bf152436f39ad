package matio

import (
	"errors"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
)

func coreList(items ...string) []string { return items }

func TestRoles(t *testing.T) {
	textCheck(t, []textCase{
		{name: "by name", text: "ID,Time,_x,a,Is_Anomaly,_trial\n1,2,3,4,0,1\n", names: "<ID> <Time> <_x> a <Is_Anomaly> {_trial}", rows: "1 2 3 0 1 4"},
		{name: "carried text is untouched", text: "id,_x,a\n007, 1.50,1\n", names: "<id> <_x> a", rows: "007  1.50 1"},
		{name: "an index read twice", text: ",Unnamed: 0,a\n0,0,5\n", names: "<> <Unnamed: 0> a", rows: "0 0 5"},
		{name: "two index columns", text: ",,a\n0,0,5\n", names: "<> <_index2> a", rows: "0 0 5"},
		{name: "a name is missing", text: "a,,c\n1,2,3\n", names: "a x2 c", rows: "1 2 3"},
		{name: "the last name is missing", text: "a,b,\n1,2,3\n", names: "a b x3", rows: "1 2 3"},
		{name: "names repeat", text: "a,a,a.1\n1,2,3\n", names: "a a.2 a.1", rows: "1 2 3", note: "several columns are named a"},
		{name: "keep", text: "a,b\n1,2\n", opts: Options{Keep: coreList("b")}, names: "a <_b>", rows: "2 1"},
		{name: "keep again", text: "a,_b\n1,2\n", opts: Options{Keep: coreList("b")}, names: "a <_b>", rows: "2 1"},
		{name: "keep makes no group", text: "a,n\n1,2\n", opts: Options{Keep: coreList("n")}, names: "a <__n>", rows: "2 1"},
		{name: "keep settles a doubt", text: "w,a\n5 kg,1\n", opts: Options{Keep: coreList("w")}, names: "<_w> a", rows: "5 kg 1"},
		{name: "label", text: "y,label,a\n1,x,2\n", opts: Options{Label: "y"}, names: "<label> <_label> a", rows: "1 x 2"},
		{name: "two labels", text: "y,z,a\n1,0,2\n", opts: Options{Label: "1-2"}, err: "--label…2 columns"},
		{name: "no header", text: "1,2,3\n", opts: Options{Keep: coreList("2")}, names: "x1 <_x2> x2", rows: "2 1 3"},
		{name: "a line end in a name", text: "\"a\nb\",c\nx,1\n2,3\n4,5\n", err: `line 3, column a\nb`},
	})
}

func TestSelectors(t *testing.T) {
	const text = "time,a1,a2,s,b (m/s),\"c,d\"\n0,1,2,x,3,4\n"
	fields := func(list ...string) Options { return Options{Fields: list} }
	cases := []textCase{
		{name: "names, in order", opts: fields("a2,a1"), names: "<time> a2 a1 <s>", rows: "0 x 2 1"},
		{name: "numbers", opts: fields("2", "5"), names: "<time> a1 <s> b (m/s)", rows: "0 x 1 3"},
		{name: "range over text", opts: fields("3-5"), names: "<time> a2 <s> b (m/s)", rows: "0 x 2 3"},
		{name: "open range", opts: fields("5-"), names: "<time> <s> b (m/s) c,d", rows: "0 x 3 4"},
		{name: "range of names", opts: fields("a1:a2"), names: "<time> a1 a2 <s>", rows: "0 x 1 2"},
		{name: "globs", opts: fields("a[!1],b*"), names: "<time> a2 <s> b (m/s)", rows: "0 x 2 3"},
		{name: "a comma in a name", opts: fields("c,d"), names: "<time> <s> c,d", rows: "0 x 4"},
		{name: "twice", opts: fields("a1,2"), names: "<time> a1 <s>", rows: "0 x 1"},
		{name: "a carried name", opts: fields("time"), names: "time <s>", rows: "x 0"},
		{name: "text", opts: fields("s"), err: `line 2, column s: "x" is not a number`},
		{name: "unknown", opts: fields("z"), err: `--fields: no column matches "z"…time, a1`},
		{name: "past the end", opts: fields("7"), err: "no column matches"},
		{name: "claimed twice", opts: Options{Fields: coreList("a1"), Keep: coreList("a1")}, err: "both --fields and --keep"},
	}
	for i := range cases {
		cases[i].text = text
	}
	textCheck(t, append(cases,
		textCase{name: "numbers as names", text: "\"0\",\"1\"\n5,6\n", opts: fields("1"), names: "1", rows: "6", note: "taken as a name"},
		textCase{name: "a dropped column is not parsed", text: "a,b\n1,2\n3,oops\n", opts: fields("a"), names: "a", rows: "1|3"}))
}

func TestMissingCells(t *testing.T) {
	drop, fill := Options{Missing: MissingDrop}, Options{Missing: MissingFill}
	cases := []textCase{
		{name: "fill", text: "a,b\n,1\n2,\n,\"\"\n3,4\n", opts: fill, names: "a b", rows: "2 1|2 1|3 4", note: "filled 3 missing cells…dropped 1 row"},
		{name: "fill stays in its group", text: "_n,a\n1,5\n2,NA\n2,6\n", opts: fill, names: "{_n} a", rows: "1 5|2 6", note: "no value before it"},
		{name: "an empty column", text: "a,notes\n1,\n2,\n", err: "line 2, column notes: the value is missing…--keep…--na"},
		{name: "nothing left", text: "a,b\n1,\n2,\n", opts: drop, err: "every row…column b"},
		{name: "carried gaps are no fault", text: "time,a\n,1\nNA,2\n", names: "<time> a", rows: " 1|NA 2"},
		{name: "own words", text: "a,b\n?,1\n2,Inf\n3,4\n", opts: Options{Missing: MissingDrop, NAValues: coreList("?", "Inf")}, names: "a b", rows: "3 4", note: "dropped 2 rows"},
		{name: "own numbers", text: "a,b\n127.0,1\n2,1.27e2\n3,4\n", opts: Options{Missing: MissingDrop, NAValues: coreList("127")}, names: "a b", rows: "3 4", note: "dropped 2 rows"},
		{name: "Inf is not missing", text: "a,b\n1,2\nInf,3\n", opts: drop, err: "line 3, column a"},
	}
	for _, gap := range []string{"", " ", `""`, "NA", "NaN", "nan", "-nan", "n/a", "NULL", "None", "#N/A", "<NA>"} {
		for _, text := range []string{"a,b\n" + gap + ",1\n2,3\n", "a,b\n2,3\n" + gap + ",1\n"} {
			cases = append(cases,
				textCase{name: gap, text: text, err: ", column a: the value is missing…--na"},
				textCase{name: gap + " dropped", text: text, opts: drop, names: "a b", rows: "2 3", note: "dropped 1 row…column a"})
		}
	}
	textCheck(t, cases)
}

func TestSuspects(t *testing.T) {
	const text = "n,a,y\n1,5,0\n2,3,0\n3,8,1\n4,2,0\n5,7,0\n6,1,1\n"
	if got := textRead(t, text, Options{Name: "log.csv"}); len(got.notes) != 1 || !textHolds(got.notes[0], "log.csv: …counter in n…0 and 1 in y…--keep n") {
		t.Errorf("got %q", got.notes)
	}
	if got := textRead(t, text, Options{Keep: coreList("n,y")}); got.err != nil || got.notes != nil {
		t.Errorf("with --keep: got %q, %v", got.notes, got.err)
	}
}

func TestGroups(t *testing.T) {
	const text = "site,_trial,a\nx,1,1\nx,1,2\nx,2,NA\nx,2,4\ny,2,5\n"
	opts := Options{By: coreList("site"), Missing: MissingDrop}
	if got := textRead(t, text, opts); !slices.Equal(got.starts, []int{0, 2, 3}) || !slices.Equal(got.lines, []int{2, 3, 5, 6}) {
		t.Errorf("groups start at rows %v, of lines %v; %v", got.starts, got.lines, got.err)
	}
	textCheck(t, []textCase{{name: "again", text: text + "x,1,6\n", opts: opts, err: "line 7…starts again"}})

	reader, err := NewReader(textPipe{strings.NewReader(text), 3}, opts)
	var groups []string
	for err == nil {
		var b *Batch
		if b, err = reader.ReadGroup(0); err == nil {
			var group textResult
			group.add(b)
			groups = append(groups, group.rows())
		}
	}
	if want := coreList("x 1 1|x 1 2", "x 2 4", "y 2 5"); !errors.Is(err, io.EOF) || !slices.Equal(groups, want) {
		t.Errorf("got %q and %v, want %q", groups, err, want)
	}
}

func TestReadGroupOfManyBatches(t *testing.T) {
	text := string(textRandomTable(30_000, 10, -1, true))
	want := textReadFrom(strings.NewReader(text), Options{})
	for _, r := range []io.Reader{strings.NewReader(text), textPipe{strings.NewReader(text), 50_000}} {
		reader, err := NewReader(r, Options{})
		if err != nil {
			t.Fatal(err)
		}
		b, err := reader.ReadGroup(0)
		if err != nil {
			t.Fatal(err)
		}
		got := textResult{schema: reader.Schema()}
		if got.add(b); !got.same(want) {
			t.Error("the group differs from its batches")
		}
	}
}

func TestSelect(t *testing.T) {
	open := func() *Reader {
		reader, err := NewReader(strings.NewReader("a,time,b,c\n1,2,3,4\n"), Options{})
		if err != nil {
			t.Fatal(err)
		}
		return reader
	}
	if err := open().Select(coreList("a", "z")); err == nil || !textHolds(err.Error(), "no column z") {
		t.Errorf("got %v", err)
	}
	reader := open()
	if err := reader.Select(coreList("c", "a")); err != nil {
		t.Fatal(err)
	}
	b, err := reader.Read()
	if err != nil || !slices.Equal(b.Features.RawRowView(0), []float64{4, 1}) || !slices.Equal(reader.Schema().Features(), coreList("c", "a")) {
		t.Errorf("got %v, %v", b, err)
	}
	if reader.Select(coreList("a")) == nil {
		t.Error("Select worked after Read")
	}
}

func TestErrorsKeepTheirPlace(t *testing.T) {
	reader, err := NewReader(strings.NewReader("a,b\n1,2\n\n3,4\n5,6\n7,x\n"), Options{Name: "t.csv"})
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
		var placed *Error
		if _, err = reader.Read(); !errors.As(err, &placed) || placed.Name != "t.csv" || placed.Line != 6 || placed.Column != "b" {
			t.Errorf("got %v", err)
		}
	}
}

func TestSchemaLookups(t *testing.T) {
	schema := textSchema("_site", "a", "Outlier", "ANOMALY")
	if got := []int{schema.FindCarried("site"), schema.FindCarried("_Outlier"), schema.FindCarried("a"), schema.FindLabel()}; !slices.Equal(got, []int{0, 1, -1, 2}) {
		t.Errorf("got %v", got)
	}
}

func TestVectors(t *testing.T) {
	all := Concat(Floats([]float64{0.5, math.NaN()}), Ints([]int64{7}), Strings(coreList("x", "1,5")))
	var texts []string
	var numbers []float64
	for v, i := all.Slice(1, 5).Take([]int{3, 0, 1, 2, 1}), 0; i < v.Len(); i++ {
		texts = append(texts, v.Text(i))
		if x, ok := v.Float(i); ok {
			numbers = append(numbers, x)
		}
	}
	if !slices.Equal(texts, coreList("1,5", "", "7", "x", "7")) || !slices.Equal(numbers, []float64{1.5, 7, 7}) {
		t.Errorf("got %q and %v", texts, numbers)
	}
}
