package xlsx_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/matiotest"
)

var smallSheet = grid(`,P,| t="s"><v>0</v>,in,out|@45000,1.5,=B3*2>3|@45001,2,4`, "B1:C1")

func checkError(t *testing.T, err error) {
	t.Helper()
	if !errors.As(err, new(*matio.Error)) || strings.ContainsAny(err.Error(), "\r\n") {
		t.Fatalf("got %q, want an error of one line", err)
	}
}

func TestEveryCutAndFlipIsCaught(t *testing.T) {
	whole := newBook(smallSheet).zip(t)
	read := func(data string) matiotest.Result {
		return matiotest.ReadFrom(strings.NewReader(data), matio.Options{})
	}
	want := read(whole)
	must(t, want.Err)
	const signature = 4
	for i := signature; i < len(whole); i++ {
		checkError(t, read(whole[:i]).Err)
		flipped := []byte(whole)
		flipped[i] ^= 1 << (i % 8)
		if got := read(string(flipped)); got.Err != nil {
			checkError(t, got.Err)
		} else if !got.Same(want) {
			t.Fatalf("byte %d: got %s / %s", i, got.Names(), got.Rows())
		}
	}
}

func TestMalformedSheets(t *testing.T) {
	changed := func(old, replacement string) string { return newBook(smallSheet).with(old, replacement).zip(t) }
	matiotest.Check(t, []matiotest.Case{
		{Name: "cut XML", Text: changed("</worksheet>", ""), Err: "damaged…cut short"},
		{Name: "rows out of order", Text: changed(`row r="4"`, `row r="2"`), Err: "damaged…after row 3"},
		{Name: "a row past the last", Text: changed(`row r="4"`, `row r="1048577"`), Err: "damaged…after row 3"},
		{Name: "a column past the last", Text: changed(`"C4"`, `"XFE4"`), Err: "damaged…row 4"},
		{Name: "no such string", Text: changed("<v>0</v>", "<v>2</v>"), Err: "damaged…A2"},
		{Name: "a huge cell", Text: changed(">out<", ">"+strings.Repeat("x", 17<<20)+"<"), Err: "8 MiB, which is the limit"},
	})
}

func TestSmallWorkbooksThatClaimMuchAreRefused(t *testing.T) {
	const shared = ` t="s"><v>0</v>`
	long := func(sheet string) string {
		return newBook(sheet).with(">site<", ">"+strings.Repeat("x", 900_000)+"<").zip(t)
	}
	repeated := func(before, tag string) string {
		return newBook(smallSheet).with(before, strings.Repeat(tag, 10_001)+before).zip(t)
	}
	fill := func(cell string, n int) string { return strings.Repeat(","+cell, n) }
	var down []string
	for column := 'B'; column <= 'F'; column++ {
		down = append(down, fmt.Sprintf("%c1:%[1]c2", column))
	}
	matiotest.Check(t, []matiotest.Case{
		{Name: "sheets", Text: repeated("</sheets>", `<sheet name="S" r:id="S1"/>`), Err: "10,000 sheets…limit"},
		{Name: "links", Text: repeated(`<Relationship Id="b"`, `<Relationship Target="a"/>`), Err: "10,000 sheets…limit"},
		{Name: "shared text", Text: long(grid("1" + fill(shared, 10))), Err: "row 1…8 MiB…limit"},
		{Name: "a merged name", Text: long(grid("a,"+shared+"|"+fill("b", 20)+"|1"+fill("1", 20), "B1:U1")), Err: "row 1…8 MiB…limit"},
		{Name: "merged text", Text: long(grid("1"+fill(shared, 5)+fill("1", 5)+"|2"+fill("", 5)+fill(shared, 5), down...)),
			Options: matio.Options{Header: matio.HeaderAbsent, Fields: []string{"1"}}, Err: "row 2…8 MiB…limit"},
	})
}

// FuzzReadSheet changes the XML, since the archive's checksums would stop changes to a whole file.
func FuzzReadSheet(f *testing.F) {
	f.Add(smallSheet, styles, uint8(0))
	f.Add(grid("Title||s,2019,,2020|n,1,,#N/A|,2,,'1‚234|,=SUM(B4:B5)||Source", "A4:A5"), "<a><!-- --></a>", uint8(9))
	f.Add(grid(`a,b| t="b"><v>1</v>, t="str"><f/><v>_x000A_&#65;<![CDATA[x]]></v>`), styles, uint8(13))
	f.Fuzz(func(t *testing.T, sheet, styles string, flags uint8) {
		b := newBook(sheet)
		b["xl/styles.xml"] = styles
		opts := matio.Options{Header: matio.Header(flags % 3), Missing: matio.Missing(flags / 3 % 4), Skip: int(flags / 12 % 3)}
		opts.Transpose = flags/36%2 == 1
		if got := matiotest.ReadFrom(strings.NewReader(b.zip(t)), opts); got.Err != nil {
			checkError(t, got.Err)
		}
	})
}
