package xlsx_test

import (
	"strings"
	"testing"

	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/matiotest"
)

func sheetMaker(t *testing.T) func(rows string, merged ...string) string {
	return func(rows string, merged ...string) string { return newBook(grid(rows, merged...)).zip(t) }
}

var (
	partial = matio.Options{Missing: matio.MissingKeep}
	onlyA   = matio.Options{Fields: []string{"a"}}
)

func TestLayouts(t *testing.T) {
	sheet := sheetMaker(t)
	matiotest.Check(t, []matiotest.Case{
		{Name: "away from A1", Text: sheet("||,,a,b|,,1,2|,,3,4"), Names: "a b", Rows: "1 2|3 4"},
		{Name: "no header", Text: sheet("|,1,2|,3,4"), Names: "x1 x2", Rows: "1 2|3 4"},
		{Name: "title and footer", Text: sheet("Plant report||,a,b|,1,2|,3,4||,Source: the plant"),
			Names: "a b", Rows: "1 2|3 4", Note: "row 7…footer"},
		{Name: "title and footer with gaps kept", Text: sheet("Plant report||a,b|1,2||3,4||Source: the plant"),
			Options: partial, Names: "a b", Rows: "1 2| |3 4", Note: "row 8…footer"},
		{Name: "footer without a gap", Text: sheet("a,b,c|1,2,3|,checked by us"), Names: "a b c", Rows: "1 2 3", Note: "row 3…footer"},
		{Name: "a last row that lacks its numbers", Text: sheet("s,a,b|n,1,2|w"), Err: "row 3, column a…missing"},
		{Name: "a last row with a word among codes", Text: sheet("_s,a|12,1|north"), Options: partial, Names: "<_s> a", Rows: "12 1|north "},
		{Name: "words between rows", Text: sheet("a,b|1,2|Bad|3,4"), Err: `row 3, column a…"Bad"`},
		{Name: "settings", Text: sheet("Rate,100||time,a,b|1,2,3"), Names: "<time> a b", Rows: "1 2 3", Note: "row 1 holds a number"},
		{Name: "units", Text: sheet("a,b|kW,bar|1,2"), Names: "a b", Rows: "1 2", Note: "row 2…units"},
		{Name: "empty row", Text: sheet("a,b|1,2||3,4"), Names: "a b", Rows: "1 2|3 4", Note: "row 3 is empty"},
		{Name: "note beside", Text: sheet("a,b|1,2,,check|3,4"), Names: "a b", Rows: "1 2|3 4", Note: `D2 ("check")`},
		{Name: "number beside", Text: sheet("a,b|1,2,,7|3,4"), Names: "a b", Rows: "1 2|3 4", Note: "D2 holds a number"},
		{Name: "empty column", Text: sheet("a,,b,,c|1,,2,,3"), Names: "a b c", Rows: "1 2 3", Note: "column B is empty"},
		{Name: "late number in an empty column", Text: sheet("a,,b" + strings.Repeat("|1,,2", 100) + "|1,7,2"),
			Names: "a b", Rows: strings.Repeat("1 2|", 100) + "1 2", Note: "B102 holds a number"},
		{Name: "empty column without names", Text: sheet("1,,2|3,,4"), Options: partial, Names: "x1 x2 x3", Rows: "1  2|3  4"},
		{Name: "late rows and a later column", Text: sheet("time,a,b" + strings.Repeat("|@1", 9) + "|@1,2"), Options: partial,
			Names: "<time> a b", Rows: strings.Repeat("1900-01-01  |", 9) + "1900-01-01 2 "},
		{Name: "second table", Text: sheet("a,b|1,2||c,d|3,4"), Err: "second table starts at row 4…--skip 3"},
		{Name: "skip", Text: sheet("a,b|1,2||c,d|3,4"), Options: matio.Options{Skip: 3}, Names: "c d", Rows: "3 4"},
		{Name: "skip all", Text: sheet("a,b|1,2"), Options: matio.Options{Skip: 2}, Err: "--skip 2 leaves nothing"},
		{Name: "numbers as text are names", Text: sheet("'400,'410|1,2"), Names: "400 410", Rows: "1 2"},
		{Name: "numbers as text are names over gaps", Text: sheet("'400,'410|#N/A,#N/A|1,2"), Options: partial,
			Names: "400 410", Rows: " |1 2"},
		{Name: "several rows of numbers as text", Text: sheet("'1.5,'2|'3,'4|5,6"), Names: "x1 x2", Rows: "1.5 2|3 4|5 6"},
		{Name: "footer under one column", Text: sheet("a|1|2||Source: us"), Names: "a", Rows: "1|2", Note: "row 5…footer"},
		{Name: "a word that ends one column", Text: sheet("a|1|2|Bad"), Err: `row 4, column a…"Bad"`},
		{Name: "transposed under a title", Text: sheet("Report|a,1,3|b,2,4"), Options: matio.Options{Transpose: true},
			Names: "a b", Rows: "1 2|3 4", Note: "row 1 has a name and no values"},
		{Name: "header flag", Text: sheet("7,5|1,2"), Options: matio.Options{Header: matio.HeaderPresent}, Names: "7 5", Rows: "1 2"},
		{Name: "years", Text: sheet("Sales||s,2019,2020|n,1,2"), Names: "<s> 2019 2020", Rows: "n 1 2", Note: "row 3 counts years"},
		{Name: "years as data", Text: sheet("from,to|2019,2020|1,2"), Names: "from to", Rows: "2019 2020|1 2"},
		{Name: "years with no header", Text: sheet("2019,2020|1,2"), Options: matio.Options{Header: matio.HeaderAbsent},
			Names: "x1 x2", Rows: "2019 2020|1 2"},
		{Name: "transposed", Text: sheet("Report||,time,@61,@62|,a,1,3|,b,2,4||,Source: us"), Options: matio.Options{Transpose: true},
			Names: "<time> a b", Rows: "1900-03-01 1 2|1900-03-02 3 4", Note: "row 7…footer"},
		{Name: "transposed numbers", Text: sheet("1,3,5|2,4,6"), Options: matio.Options{Transpose: true}, Names: "x1 x2", Rows: "1 2|3 4|5 6"},
		{Name: "complex text", Text: sheet("Report||,a,b|,1+2i,3|,4,5-6i"), Names: "a_re a_im b_re b_im", Rows: "1 2 3 0|4 0 5 -6"},
		{Name: "delimiter", Text: sheet("a,b|1,2"), Options: matio.Options{Delimiter: '\t'}, Names: "a b", Rows: "1 2", Note: "no effect"},
	})
}

func TestMergedCells(t *testing.T) {
	sheet := sheetMaker(t)
	const names, rows = "<time> P_in P_out F_in F_out", "1 2 3 4 5"
	matiotest.Check(t, []matiotest.Case{
		{Name: "title", Text: sheet("Report|a,b,c|1,2,3", "A1:C1"), Names: "a b c", Rows: "1 2 3"},
		{Name: "levels", Text: sheet(",P,,F|time,in,out,in,out|1,2,3,4,5", "B1:C1", "D1:E1"), Names: names, Rows: rows},
		{Name: "tall corner", Text: sheet("time,P,,F|,in,out,in,out|1,2,3,4,5", "A1:A2", "B1:C1", "D1:E1"), Names: names, Rows: rows},
		{Name: "pandas", Text: sheet(",P,,F|,in,out,in,out|time|1,2,3,4,5", "B1:C1", "D1:E1"), Names: names, Rows: rows},
		{Name: "one name for two", Text: sheet("a,,b|1,2,3", "A1:B1"), Names: "a a.1 b", Rows: "1 2 3", Note: "a.1"},
		{Name: "down", Text: sheet("s,a|n,1|,2|w,3|,4", "A2:A3"), Names: "<s> a", Rows: "n 1|n 2|w 3| 4"},
		{Name: "a number down", Text: sheet("a,b|7,1|,2", "A2:A3"), Names: "a b", Rows: "7 1|7 2", Note: "merged cell A2 is repeated"},
		{Name: "a number across", Text: sheet("a,b|1,2|7", "A3:B3"), Err: "row 3, column b…missing"},
	})
}

func TestCells(t *testing.T) {
	sheet := sheetMaker(t)
	matiotest.Check(t, []matiotest.Case{
		{Name: "shared strings", Text: sheet(` t="s"><v>0</v>,a| t="s"><v>1</v>,1`), Names: "<site> a", Rows: "north 1"},
		{Name: "escapes", Text: sheet(`s,a| t="str"><v>&lt;&#xe9;_x000D__x005F_x0041_<![CDATA[&amp;]]></v>,1`),
			Names: "<s> a", Rows: "<é\r_x0041_&amp; 1"},
		{Name: "line ends", Text: sheet("'a\nb,s|1,'x\n␊;\"y"), Names: "a\nb <s>", Rows: "x\n␊;\"y 1"},
		{Name: "no comments", Text: sheet("s,a|'# x,1"), Names: "<s> a", Rows: "# x 1"},
		{Name: "booleans", Text: sheet(`ok,a| t="b"><v>1</v>,1| t="b"><v>0</v>,2`), Names: "<ok> a", Rows: "true 1|false 2"},
		{Name: "numbers", Text: sheet(`id,a,b|-9007199254740993,1.234,1E-3|5.0999999999999996,5, s="5"><v>0.125</v>`),
			Names: "<id> a b", Rows: "-9007199254740993 1.234 0.001|5.1 5 0.125"},
		{Name: "numbers as text", Text: sheet("a,b|1,2|'3.5,'4%"), Names: "a b", Rows: "1 2|3.5 0.04"},
		{Name: "a comma in text", Text: sheet("a,b|1.5,'1‚234"), Names: "a b", Rows: "1.5 1234", Note: "B2…thousands"},
		{Name: "decimal comma", Text: sheet("a,b|1.125,'1‚234"), Options: matio.Options{Decimal: ','}, Names: "a b", Rows: "1.125 1.234"},
		{Name: "decimal comma and carried numbers", Text: sheet("time,a|0.5,1.5"), Options: matio.Options{Decimal: ','},
			Names: "<time> a", Rows: "0,5 1.5"},
		{Name: "error", Text: sheet("a,b|1,2|3,#DIV/0!"), Err: `row 3, column b…"#DIV/0!"…--na-values`},
		{Name: "errors as missing", Text: sheet("a,b|1,#N/A|3,#DIV/0!"),
			Options: matio.Options{Missing: matio.MissingKeep, NAValues: []string{"#DIV/0!"}}, Names: "a b", Rows: "1 |3 "},
		{Name: "no references", Text: newBook(`<x:sheetData><x:row><x:c><x:v>1</x:v></x:c><x:c><x:v>2</x:v></x:c></x:row></x:sheetData>`).zip(t),
			Names: "x1 x2", Rows: "1 2"},
	})
}

func TestFormulas(t *testing.T) {
	sheet := sheetMaker(t)
	matiotest.Check(t, []matiotest.Case{
		{Name: "stored", Text: sheet("a,b|1,=A2*2>2"), Names: "a b", Rows: "1 2"},
		{Name: "empty text", Text: sheet(`a,b|1,2|3, t="str"><f>""</f><v/>`), Options: partial, Names: "a b", Rows: "1 2|3 "},
		{Name: "not stored", Text: sheet("a,b|1,=A2*2"), Options: partial, Err: "row 2, column b…no stored value…open and save"},
		{Name: "not stored and carried", Text: sheet("a,id|1,7|2,=A3"), Err: "row 3, column id…no stored value"},
		{Name: "not stored in a name", Text: sheet("a,b,=A1|1,2,3"), Err: "name of column 3…no stored value"},
		{Name: "not stored and not read", Text: sheet("a,b|1,=A2*2"), Options: onlyA, Names: "a", Rows: "1"},
		{Name: "placeholder", Text: newBook(grid("a,b|1,=A2>0")).with("<calcPr", `<calcPr fullCalcOnLoad="1"`).zip(t),
			Names: "a b", Rows: "1 0", Note: "B2…placeholder"},
		{Name: "total", Text: sheet("a,b|1,2|3,4|=SUM(A2:A3)>4,=SUM($B$2:B3)"), Options: partial,
			Names: "a b", Rows: "1 2|3 4", Note: "row 4 is skipped…add up"},
		{Name: "a table's total", Text: sheet("s,a|n,2|All,=SUBTOTAL(109‚T[a])>2"), Names: "<s> a", Rows: "n 2", Note: "row 3 is skipped"},
		{Name: "running sums", Text: sheet("a,b|=1>1,=SUM(A$2:A2)>1|=2>2,=SUM(A$2:A3)>3"), Names: "a b", Rows: "1 1|2 3"},
		{Name: "a sum beside data", Text: sheet("a,b|1,2|3,=SUM(B2:B2)>2"), Names: "a b", Rows: "1 2|3 2"},
	})
}

// The serial numbers follow from 1900-01-01 being 1, Excel's false leap day, and 1970-01-01 being 25569.
func TestDates(t *testing.T) {
	var cases []matiotest.Case
	add := func(b book, want string) {
		cases = append(cases, matiotest.Case{Name: want, Text: b.zip(t), Names: "<when> a", Rows: want + " 1"})
	}
	one := func(cell string) book { return newBook(grid("when,a|" + cell + ",1")) }
	for cell, want := range map[string]string{
		"@1": "1900-01-01", "@59": "1900-02-28", "@60": "1900-02-29", "@61": "1900-03-01", "@25569": "1970-01-01",
		"@25569.5": "1970-01-01T12:00:00", "@25569.9999999999": "1970-01-02", "@2958465": "9999-12-31",
		` s="2"><v>25569</v>`: "1970-01-01T00:00:00", ` s="3"><v>0.75000289351</v>`: "18:00:00.250",
		` s="4"><v>1.5</v>`: "36:00:00", ` t="d"><v>2024-03-01T10:00:00Z</v>`: "2024-03-01T10:00:00Z",
	} {
		add(one(cell), want)
	}
	add(one("@0").with("<workbookPr", `<workbookPr date1904="1"`), "1904-01-01")
	add(one("@24107").with("<workbookPr", `<workbookPr date1904="true"`), "1970-01-01")
	formatted := func(code string) book {
		return one(` s="2"><v>25569</v>`).with(`yyyy\-mm\-dd\ hh:mm`, code)
	}
	for _, code := range []string{"[$-409]d-mmm;@", "mmm", "DD.MM.YYYY"} {
		add(formatted(code), "1970-01-01")
	}
	for _, code := range []string{"General", "0.00E+00", "0 &quot;days&quot;", `0.0\ \h`, "[Red]#,##0", "0.0 m", "Rs. #,##0", "@"} {
		cases = append(cases, matiotest.Case{Name: code, Text: formatted(code).zip(t), Names: "when a", Rows: "25569 1"})
	}
	matiotest.Check(t, cases)
}

func TestChoiceOfSheet(t *testing.T) {
	three := func() book { return newBook(grid(""), grid("a,b|1,2"), grid("|,c|,3|,4")) }
	table := func(name string) matio.Options { return matio.Options{Table: name} }
	matiotest.Check(t, []matiotest.Case{
		{Name: "first with data", Text: three().zip(t), Names: "a b", Rows: "1 2", Note: `"S2" is read; --table…"S3"`},
		{Name: "hidden", Text: three().with(`name="S2"`, `name="S2" state="hidden"`).zip(t), Names: "c", Rows: "3|4", Note: `"S2" (hidden)`},
		{Name: "named", Text: three().zip(t), Options: table("s3"), Names: "c", Rows: "3|4"},
		{Name: "gzip", Text: matiotest.Compress(t, "gzip", three().zip(t)), Options: table("S3"), Names: "c", Rows: "3|4"},
		{Name: "wrong name", Text: three().zip(t), Options: table("S4"),
			Err: `no sheet "S4"…"S1" (empty), "S2" (2 rows by 2 columns), "S3" (3 rows by 1 column)`},
		{Name: "empty", Text: three().zip(t), Options: table("S1"), Err: `"S1" is empty`},
		{Name: "chart", Text: three().with(`worksheet" Target="S1`, `chartsheet" Target="S1`).zip(t), Options: table("S1"), Err: "chart"},
		{Name: "all empty", Text: newBook(grid("")).zip(t), Err: "no sheet…has data"},
	})
}

func TestOtherFilesAreRefusedByName(t *testing.T) {
	matiotest.Check(t, []matiotest.Case{
		{Name: "ods", Text: book{"mimetype": "", "content.xml": ""}.zip(t), Err: "ods…xlsx or CSV"},
		{Name: "xlsb", Text: newBook().with("workbook.xml", "workbook.bin").zip(t), Err: "xlsb…xlsx or CSV"},
		{Name: "xls", Text: "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", Err: "xls file…xlsx or CSV"},
		{Name: "zip", Text: book{"data.csv": "a,b\n1,2\n"}.zip(t), Err: "zip archive…unzip"},
	})
}
