package text_test

import (
	"io"
	"strings"
	"testing"

	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/matiotest"
)

func TestBadCells(t *testing.T) {
	cases := []matiotest.Case{
		{Name: "no header, first row", Text: "1,oops\n2,3\n4,5\n", Err: `line 1, column x2: "oops"…--header`},
		{Name: "no header, first cell", Text: "oops,1\n2,3\n4,5\n", Err: `line 1, column x1: "oops"`},
		{Name: "one column", Text: "a\noops\n1\n2\n", Err: `line 2, column a: "oops"`},
		{Name: "beside a date", Text: "time,a\n2024-01-01,oops\n2024-01-02,2\n", Err: `line 2, column a: "oops"`},
		{Name: "beside a name", Text: "site,a\nnorth,oops\nsouth,2\n", Err: `line 2, column a: "oops"`},
		{Name: "a dash beside a name", Text: "site,a\nnorth,-\nsouth,2\n", Err: `line 2, column a: "-"`},
		{Name: "two beside a name", Text: "site,a,b\nnorth,err,bad\nsouth,1,2\n", Err: `line 2, column a: "err"`},
		{Name: "beside a name, no header", Text: "x,1\nfoo,bar\ny,4\nz,6\n", Err: `line 2, column x1: "bar"`},
		{Name: "a whole last row", Text: "a,b\n1,2\nx,y\n", Err: `line 3, column a: "x"`},
		{Name: "a whole row", Text: "a,b\nERR,ERR\n1,2\n3,4\n", Err: `line 2, column a: "ERR"`},
		{Name: "only Inf", Text: "a,b\n1,Inf\n", Err: "line 2, column b…not a finite number"},
		{Name: "far down", Text: "a,b\n" + strings.Repeat("1.5,2\n", 50_000) + "1,x\n", Err: `line 50002, column b: "x"`},
		{Name: "after quoted lines", Text: "s,a\r\n\"x\r\ny\rz\",1\r\n\r\nw,2\r\nv,?\r\n", Err: `line 7, column a: "?"`},
		{Name: "repeated header", Text: "a,b\n1,2\na,b\n3,4\n", Err: "line 3…repeats the header"},
		{Name: "short row", Text: "a,b,c\n1,2,3\n1,2\n", Err: "line 3: the row has 2 fields, but the table has 3"},
		{Name: "short first row", Text: "a,b,c\n1,2\n1,2,3\n4,5,6\n", Err: "line 2: the row has 2 fields"},
		{Name: "short first row, no header", Text: "1,2\n1,2,3\n4,5,6\n", Err: "line 1: the row has 2 fields"},
		{Name: "long row", Text: "a,b\n1,2\n1,2,3\n", Err: "line 3: the row has 3 fields"},
		{Name: "long first row", Text: "a,b\n1,2,3\n1,2\n3,4\n", Err: "line 2: the row has 3 fields"},
		{Name: "long first row, one of each", Text: "a,b\n1,2,3\n1,2\n", Err: "line 2: the row has 3 fields"},
		{Name: "ragged before bad", Text: "s,a\nx,1\nBern, CH,1\ny,2\n", Err: "line 3: the row has 3 fields"},
		{Name: "short row of blanks", Text: "1 2 3\n4 5 6\n1 2\n", Err: "line 3: the row has 2 fields"},
		{Name: "open quote", Text: "s,a\nx,1\n\"y,2\nz,3\n", Err: "line 3: a quote is never closed"},
		{Name: "open quote in the header", Text: "\"s,a\nx,1\n", Err: "line 1: a quote is never closed"},
		{Name: "stray quote", Text: "s,a\nx,1\n\"y,2\n\"z\",3\n", Err: "line 3: a quote is not closed"},
		{Name: "words and numbers", Text: "s,a\nx,1\ny,2\n3,3\n", Names: "<s> a", Rows: "x 1|y 2|3 3", Note: "column s is carried as text…--keep"},
		{Name: "units in cells", Text: "w,a\n5 kg,1\n6 kg,2\n", Names: "<w> a", Rows: "5 kg 1|6 kg 2", Note: `column w…"5 kg"`},
		{Name: "text after many gaps", Text: "a,s\n" + strings.Repeat("7,\n", 300) + "7,x\n", Names: "a <s>", Rows: strings.Repeat(" 7|", 300) + "x 7"},
		{Name: "bad separator", Text: "a\n1\n", Options: matio.Options{Delimiter: '.'}, Err: "-d"},
		{Name: "bad mark", Text: "a\n1\n", Options: matio.Options{Decimal: ';'}, Err: "--decimal"},
		{Name: "bad encoding", Text: "a\n1\n", Options: matio.Options{Encoding: "klingon"}, Err: "--encoding"},
	}
	for _, bad := range []string{"oops", "about 3", "#DIV/0!", "Inf", "-inf", "1e999", "0x10", "1_000", "1.2.3", "-", "1e", "m"} {
		cases = append(cases,
			matiotest.Case{Name: bad + " first", Text: "a,b\n" + bad + ",1\n2,3\n", Err: `line 2, column a: "` + bad + `" is not a`},
			matiotest.Case{Name: bad + " last", Text: "a,b\n2,3\n1," + bad + "\n", Err: `line 3, column b: "` + bad + `" is not a`})
	}
	matiotest.Check(t, cases)
}

func TestLimits(t *testing.T) {
	const maxCellSize = 1 << 20
	for name, c := range map[string]struct{ text, err string }{
		"columns":  {strings.Repeat(",", 1_000_000+5) + "1\n", "line 1: the row has more than 1000000 fields"},
		"preamble": {strings.Repeat("#\n", 30_000) + "a\n1\n", "the first 25600 lines…--skip"},
		"field":    {"s,a\nx,1\n" + strings.Repeat("x", maxCellSize+1) + ",1\n", "line 3: a field is longer than 1 MiB"},
		"quote":    {"s,a\nx,1\n\"" + strings.Repeat("x,1\n", maxCellSize/2), "line 3: a field is longer than 1 MiB"},
	} {
		if got := matiotest.ReadFrom(strings.NewReader(c.text), matio.Options{}); !matiotest.Contains(got.Message(), c.err) {
			t.Errorf("%s: got %v", name, got.Err)
		}
	}
	endless := io.MultiReader(strings.NewReader("a\n1\n"), endlessReader('1'))
	if got := matiotest.ReadFrom(endless, matio.Options{}); !matiotest.Contains(got.Message(), "line 3: the row is longer than 64 MiB") {
		t.Errorf("an endless line: got %v", got.Err)
	}
	const wide = 200_000
	got := matiotest.ReadFrom(strings.NewReader(strings.Repeat(strings.Repeat("2.5,", wide-1)+"7\n", 2)), matio.Options{})
	if got.Err != nil || len(got.Values) != 2 || len(got.Values[1]) != wide || got.Values[1][wide-1] != 7 {
		t.Errorf("a wide table: got %d rows and %v", len(got.Values), got.Err)
	}
}

type endlessReader byte

func (e endlessReader) Read(p []byte) (int, error) {
	for i := range p {
		p[i] = byte(e)
	}
	return len(p), nil
}
