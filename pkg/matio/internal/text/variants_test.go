package text_test

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/matiotest"
)

func encode(t testing.TB, charset encoding.Encoding, text string) string {
	t.Helper()
	encoded, err := charset.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return encoded
}

// variants are matiotest.PlantLog as people save it.
func variants(t testing.TB) []matiotest.Case {
	swap := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(matiotest.PlantLog) }
	header, body, _ := strings.Cut(matiotest.PlantLog, "\n")
	german := swap(",", ";", ".", ",")
	cases := []matiotest.Case{
		{Name: "clean", Text: matiotest.PlantLog},
		{Name: "BOM", Text: byteOrderMark + matiotest.PlantLog},
		{Name: "UTF-16LE", Text: encode(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), matiotest.PlantLog)},
		{Name: "UTF-16BE", Text: encode(t, unicode.UTF16(unicode.BigEndian, unicode.UseBOM), matiotest.PlantLog)},
		{Name: "UTF-16LE, no BOM", Text: encode(t, unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), matiotest.PlantLog)},
		{Name: "UTF-16BE, no BOM", Text: encode(t, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), matiotest.PlantLog)},
		{Name: "UTF-32", Text: encode(t, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), matiotest.PlantLog)},
		{Name: "Excel's Unicode text", Text: encode(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), swap(",", "\t", "\n", "\r\n"))},
		{Name: "Windows-1252", Text: encode(t, charmap.Windows1252, matiotest.PlantLog), Note: "line 2 is not UTF-8…--encoding"},
		{Name: "named encoding", Text: encode(t, charmap.Macintosh, matiotest.PlantLog), Options: matio.Options{Encoding: "macintosh"}},
		{Name: "stray byte", Text: swap("è", "\xe8"), Note: "line 3 is not UTF-8"},
		{Name: "CRLF", Text: swap("\n", "\r\n")},
		{Name: "CR", Text: swap("\n", "\r")},
		{Name: "CRCRLF", Text: swap("\n", "\r\r\n")},
		{Name: "mixed line ends", Text: swap("0\n", "0\r\n", "1\n", "1\r")},
		{Name: "no last line end", Text: strings.TrimSpace(matiotest.PlantLog)},
		{Name: "DOS end mark", Text: matiotest.PlantLog + "\x1a"},
		{Name: "blank lines", Text: "\n\n" + swap("\n", "\n  \n\n")},
		{Name: "semicolons", Text: swap(",", ";")},
		{Name: "tabs", Text: swap(",", "\t")},
		{Name: "pipes", Text: swap(",", "|")},
		{Name: "spaces", Text: swap(",", " ")},
		{Name: "runs of blanks", Text: "  " + swap(",", "  \t ", "\n", " \n   ")},
		{Name: "runs of tabs", Text: swap(",Z", "\t\tZ", ",G", "\t\tG", ",", "\t"), Options: matio.Options{Delimiter: ' '}},
		{Name: "named separator", Text: swap(",", "~"), Options: matio.Options{Delimiter: '~'}},
		{Name: "space after separator", Text: swap(",", ", ")},
		{Name: "spaces around separator", Text: swap(",", " | ")},
		{Name: "sep line", Text: "sep=;\r\n" + german},
		{Name: "quoted sep line", Text: "\"sep=^\"\n" + swap(",", "^")},
		{Name: "decimal commas", Text: german},
		{Name: "decimal commas and tabs", Text: swap(",", "\t", ".", ",")},
		{Name: "decimal commas and spaces", Text: swap(",", " ", ".", ",")},
		{Name: "quoted decimal commas", Text: swap("-8.16", `"-8,16"`, "972.5", `"972,5"`, "0.39", `"0,39"`, "1248.25", `"1248,25"`)},
		{Name: "thousands commas", Text: swap("1248.25", `"1,248.25"`)},
		{Name: "thousands points", Text: strings.Replace(german, "1248", "1.248", 1)},
		{Name: "thousands spaces", Text: strings.Replace(german, "1248", "1\u202f248", 1)},
		{Name: "all quoted", Text: strings.TrimSuffix(`"`+swap(",", `","`, "\n", "\"\n\""), `"`)},
		{Name: "trailing separators", Text: swap("\n", ",\n")},
		{Name: "trailing separators in rows", Text: header + "\n" + strings.ReplaceAll(body, "\n", ",\n")},
		{Name: "trailing separator in header", Text: header + ",\n" + body},
		{Name: "two trailing separators", Text: swap("\n", ",,\n")},
		{Name: "separator rows at the end", Text: matiotest.PlantLog + ",,,,\n,,,,\n"},
		{Name: "separator row within", Text: swap("1\n", "1\n,,,,\n"), Note: "line 4 has only separators"},
		{Name: "title", Text: "Plant report, March\n\n" + matiotest.PlantLog},
		{Name: "title with a quote", Text: "\"Big\" pump, 5\" pipe\n" + matiotest.PlantLog},
		{Name: "padded title", Text: "Plant report,,,,\n,,,,\n" + matiotest.PlantLog},
		{Name: "settings", Text: "Rate,100\nOperator,Kim\n" + matiotest.PlantLog, Note: "line 1 holds a number"},
		{Name: "padded settings", Text: "Rate,100,,,\nOperator,Kim,,,\n,,,,\n" + matiotest.PlantLog, Note: "line 1 holds a number"},
		{Name: "comments", Text: "# Exported: 2016-10-28\n# it's \"raw\n" + swap("1\n", "1\n# restart\n") + "# end\n"},
		{Name: "many comments", Text: strings.Repeat("# calibrated\n", 500) + matiotest.PlantLog},
		{Name: "commented row", Text: swap("1\n", "1\n#2024-03-01T02:00,Bern,1,2,0\n"), Note: "line 4 holds numbers but is skipped"},
		{Name: "header in a comment", Text: "# made today\n# " + matiotest.PlantLog},
		{Name: "code fence", Text: "```csv\n" + matiotest.PlantLog + "```\n"},
		{Name: "units", Text: header + "\n,,°C,m³/h,\n" + body, Note: "line 2 is skipped, as it holds units"},
		{Name: "dashes as units", Text: header + "\n,,-,-,-\n" + body, Note: "line 2 is skipped"},
		{Name: "rule", Text: header + "\n----,----,----,----,-----\n" + body},
		{Name: "group names", Text: "Details,,Values,,\n" + matiotest.PlantLog},
		{Name: "totals", Text: matiotest.PlantLog + "Total,,4.23,3081.75,1\n", Note: "line 5 is skipped as a row of totals"},
		{Name: "skip", Text: "1,2,3,4,5\n\"\n" + matiotest.PlantLog, Options: matio.Options{Skip: 2}},
		{Name: "gzip", Text: matiotest.Compress(t, "gzip", matiotest.PlantLog)},
		{Name: "gzip members", Text: matiotest.Compress(t, "gzip", matiotest.PlantLog[:40]) + matiotest.Compress(t, "gzip", matiotest.PlantLog[40:])},
		{Name: "zstd", Text: matiotest.Compress(t, "zstd", byteOrderMark+german)},
		{Name: "zstd around gzip", Text: matiotest.Compress(t, "zstd", matiotest.Compress(t, "gzip", matiotest.PlantLog))},
	}
	for i := range cases {
		cases[i].Names = "<time> <site> temp flow <label>"
		cases[i].Rows = "2024-03-01T00:30 Zürich 0 -8.16 972.5|2024-03-01T01:30 Genève 1 0.39 1248.25|2024-03-02T02:30 Zürich 0 12 861"
	}
	return cases
}

func TestVariants(t *testing.T) { matiotest.Check(t, variants(t)) }

func TestExports(t *testing.T) {
	const rows = "1.5 2|-3 4.25"
	matiotest.Check(t, []matiotest.Case{
		{Name: "pandas", Text: ",a,b\n0,1.5,2.0\n1,-3.0,4.25\n", Names: "<> a b", Rows: "0 1.5 2|1 -3 4.25"},
		{Name: "pandas, no names", Text: ",0,1\n0,1.5,2.0\n1,-3.0,4.25\n", Names: "<> 0 1", Rows: "0 1.5 2|1 -3 4.25"},
		{Name: "pandas, no names, whole", Text: ",0,1\n0,5,2\n1,3,4\n", Names: "<> 0 1", Rows: "0 5 2|1 3 4"},
		{Name: "pandas, no names or index", Text: "0,1\n1.5,2.0\n-3.0,4.25\n", Names: "0 1", Rows: rows, Note: "line 1 is 0, 1,…--no-header"},
		{Name: "pandas series", Text: ",0\n0,1.5\n1,2.5\n", Names: "<> 0", Rows: "0 1.5|1 2.5"},
		{Name: "pandas, years", Text: ",2019,2020\nBern,1.5,2\nRome,-3,4.25\n", Names: "<> 2019 2020", Rows: "Bern 1.5 2|Rome -3 4.25"},
		{Name: "NumPy", Text: "1.500000000000000000e+00 2.000000000000000000e+00\n-3.000000000000000000e+00 4.250000000000000000e+00\n", Names: "x1 x2", Rows: rows},
		{Name: "NumPy header", Text: "# a,b\n1.5e+00,2\n-3,4.25\n", Names: "a b", Rows: rows},
		{Name: "NumPy header, spaces", Text: "# a b\n1.5 2\n-3 4.25\n", Names: "a b", Rows: rows},
		{Name: "NumPy header, other separator", Text: "# a,b\n1.5 2\n-3 4.25\n", Names: "a b", Rows: rows},
		{Name: "NumPy comment", Text: "# made by the simulator\n1.5,2\n-3,4.25\n", Names: "x1 x2", Rows: rows},
		{Name: "R write.csv", Text: "\"\",\"a\",\"b\"\n\"1\",1.5,2\n\"2\",-3,4.25\n", Names: "<> a b", Rows: "1 1.5 2|2 -3 4.25"},
		{Name: "R write.csv2", Text: "\"\";\"a\";\"b\"\n\"1\";1,5;2\n\"2\";-3;4,25\n", Names: "<> a b", Rows: "1 1.5 2|2 -3 4.25"},
		{Name: "R write.table", Text: "\"a\" \"b\"\n\"1\" 1.5 2\n\"2\" -3 4.25\n", Names: "<> a b", Rows: "1 1.5 2|2 -3 4.25"},
		{Name: "R, one column", Text: "\"x\"\n\"1\" 1.5\n\"2\" -3\n", Names: "<> x", Rows: "1 1.5|2 -3"},
		{Name: "R, numbers as names", Text: "\"10\" \"20\"\n\"1\" 1.5 2\n\"2\" -3 4.25\n", Names: "<> 10 20", Rows: "1 1.5 2|2 -3 4.25"},
		{Name: "R, no quotes", Text: "a\tb\n1\t1.5\t2\n2\t-3\t4.25\n", Names: "<> a b", Rows: "1 1.5 2|2 -3 4.25", Note: "one name short"},
		{Name: "R, escaped quotes", Text: "\"s\" \"a\"\n\"1\" \"a \\\"b\\\"\" 2\n", Names: "<> <s> a", Rows: `1 a "b" 2`},
		{Name: "MATLAB save", Text: "   1.5000000e+00   2.0000000e+00\r\n  -3.0000000e+00   4.2500000e+00\r\n", Names: "x1 x2", Rows: rows},
		{Name: "MATLAB tabs", Text: "   1.5000000e+00\t   2.0000000e+00\t\n  -3.0000000e+00\t   4.2500000e+00\t\n", Names: "x1 x2", Rows: rows},
		{Name: "MATLAB comment", Text: "% a b\n1.5 2\n-3 4.25\n", Names: "a b", Rows: rows},
		{Name: "Octave", Text: "# Created by Octave 7.3.0\n# name: X\n# type: matrix\n# rows: 2\n# columns: 2\n 1.5 2\n -3 4.25\n\n\n", Names: "x1 x2", Rows: rows},
		{Name: "Miller pprint", Text: "a   b\n1.5 2\n-3  4.25\n", Names: "a b", Rows: rows},
		{Name: "Markdown", Text: "| a | b |\n| --- | --- |\n| 1.5 | 2 |\n| -3 | 4.25 |\n", Names: "<> a b", Rows: " 1.5 2| -3 4.25"},
		{Name: "Shift JIS", Text: encode(t, japanese.ShiftJIS, "温度,表\n1.5,2\n-3,4.25\n"), Options: matio.Options{Encoding: "cp932"}, Names: "温度 表", Rows: rows},
	})
}

func TestDatesAreCarried(t *testing.T) {
	for _, date := range []string{
		"2024-01-31", "31/01/2024", "1/31/24", "31.01.2024", "31.1.24", "2024/01/31 10:00", "31 Jan 2024", "31-Jan-2024 10:00:00", "Jan 31 2024",
		"10:00:00.123", "2024-01", "1-2", "2024-01-31T10:00:00+01:00", "2024-W05", "2024Q1", "2024年1月31日", "1 days 00:00:01",
	} {
		for _, sep := range []string{",", ";", "\t"} {
			body := date + sep + "1.5" + sep + "2\n" + date + sep + "3" + sep + "4\n"
			rows := date + " 1.5 2|" + date + " 3 4"
			matiotest.Check(t, []matiotest.Case{
				{Name: date, Text: "when" + sep + "a" + sep + "b\n" + body, Names: "<when> a b", Rows: rows},
				{Name: date + " bare", Text: body, Names: "<column1> x1 x2", Rows: rows},
			})
		}
	}
}

func TestHeaders(t *testing.T) {
	present, absent := matio.Options{Header: matio.HeaderPresent}, matio.Options{Header: matio.HeaderAbsent}
	matiotest.Check(t, []matiotest.Case{
		{Name: "none, BOM, CRLF", Text: byteOrderMark + "1,2\r\n2,1\r\n-1,1\r\n", Names: "x1 x2", Rows: "1 2|2 1|-1 1"},
		{Name: "one row", Text: "1,2", Names: "x1 x2", Rows: "1 2"},
		{Name: "one cell", Text: "1", Names: "x1", Rows: "1"},
		{Name: "one column", Text: "flow rate\n1\n2\n", Names: "flow rate", Rows: "1|2"},
		{Name: "one column from 0", Text: "0\n1\n2\n", Names: "x1", Rows: "0|1|2"},
		{Name: "one column named as a unit", Text: "m\n1\n2\n", Names: "m", Rows: "1|2"},
		{Name: "none, text first", Text: "north,1,2\nsouth,3,4\n", Names: "<column1> x1 x2", Rows: "north 1 2|south 3 4"},
		{Name: "none, label words", Text: "1,2,anomaly\n3,4,normal\n", Names: "x1 x2 <column3>", Rows: "anomaly 1 2|normal 3 4"},
		{Name: "none, all quoted", Text: "\"1\",\"2\"\n\"3\",\"4\"\n", Names: "x1 x2", Rows: "1 2|3 4"},
		{Name: "none, under a title", Text: "Run\n1,2,3\n4,5,6\n", Names: "x1 x2 x3", Rows: "1 2 3|4 5 6", Note: "line 1 is skipped as a title"},
		{Name: "none, missing first", Text: "NA,NA\n1,2\n", Options: matio.Options{Missing: matio.MissingDrop}, Names: "x1 x2", Rows: "1 2", Note: "dropped 1 row"},
		{Name: "0,1,2 over whole numbers", Text: "0,1,2\n5,3,4\n", Err: "line 1…--header or --no-header"},
		{Name: "0,1,2 as names", Text: "0,1,2\n5,3,4\n", Options: present, Names: "0 1 2", Rows: "5 3 4"},
		{Name: "0,1,2 as data", Text: "0,1,2\n5.5,3,4\n", Options: absent, Names: "x1 x2 x3", Rows: "0 1 2|5.5 3 4"},
		{Name: "wavelengths", Text: "400,410,420\n0.1,0.2,0.3\n0.2,0.3,0.4\n", Names: "x1 x2 x3", Rows: "400 410 420|0.1 0.2 0.3|0.2 0.3 0.4", Note: "line 1 is read as data…--header"},
		{Name: "wavelengths as names", Text: "400,410\n0.1,0.2\n", Options: present, Names: "400 410", Rows: "0.1 0.2"},
		{Name: "quoted numbers", Text: "\"400\",\"410\"\n1,2\n", Names: "400 410", Rows: "1 2"},
		{Name: "quotes that a comma needs", Text: "\"1,5\"\n2\n", Names: "x1", Rows: "1.5|2", Note: "only it has quotes…--header"},
		{Name: "time and numbers", Text: "time,400,410\n1,2,3\n", Names: "<time> 400 410", Rows: "1 2 3"},
		{Name: "word over dates", Text: "day,400,410\n2024-01-01,2,3\n", Names: "<day> 400 410", Rows: "2024-01-01 2 3"},
		{Name: "mostly words", Text: "a,b,2020\n1,2,3\n", Names: "a b 2020", Rows: "1 2 3", Note: "--no-header"},
		{Name: "a name like NA", Text: "NA,EU\n1,2\n", Names: "NA EU", Rows: "1 2"},
		{Name: "only text", Text: "a,b\nx,y\n", Names: "<a> <b>", Rows: "x y"},
		{Name: "commas in names", Text: "T, °C;p, bar\n1,5;2,5\n", Names: "T, °C p, bar", Rows: "1.5 2.5"},
		{Name: "number sign as a name", Text: "#,a\n1,5\n2,3\n", Names: "<> a", Rows: "1 5|2 3"},
		{Name: "names with a number sign", Text: "tag,a\n#12,5\n#13,3\n", Names: "<tag> a", Rows: "#12 5|#13 3"},
		{Name: "one name with a number sign", Text: "tag,a\nA,5\n#13,3\n", Names: "<tag> a", Rows: "A 5|#13 3"},
		{Name: "total as a name", Text: "tag,a\nA,5\nTotal,3\n", Names: "<tag> a", Rows: "A 5|Total 3", Note: "line 3 looks like a row of totals"},
		{Name: "quoted total", Text: "id,a\n1,5\n\"Total\",3\n", Names: "<id> a", Rows: "1 5|Total 3", Note: "line 3 looks like a row of totals"},
		{Name: "second row of names", Text: "a,b\nfirst,second\n1,2\n", Names: "a b", Rows: "1 2", Note: "line 2 is skipped"},
		{Name: "names denied", Text: "a,b\n1,2\n", Options: absent, Err: `line 1, column x1: "a" is not a number…--header`},
		{Name: "too few names", Text: "a,b\n1,2,3,4\n5,6,7,8\n", Err: "line 2…--skip 1"},
		{Name: "too many names", Text: "a,b,c\n1,2\n5,6\n", Err: "line 2: the row has 2 fields…header has 3"},
		{Name: "short, without row names", Text: "a,b\n1.5,2,3\n5,6,7\n", Err: "line 2: the row has 3 fields…header has 2"},
		{Name: "short, whole numbers first", Text: "a,b\n1,2,3\n4,5,6\n", Err: "line 2: the row has 3 fields"},
		{Name: "title as wide as the table", Text: "Sensor log\n\na b\n1 2\n", Names: "a b", Rows: "1 2"},
		{Name: "title with a number", Text: "Run 7\n\na b\n1 2\n3 4\n", Names: "a b", Rows: "1 2|3 4", Note: "line 1 holds a number"},
		{Name: "setting as wide as the table", Text: "Rate,100\ntime,a\n1,2\n", Names: "<time> a", Rows: "1 2", Note: "line 1 holds a number"},
		{
			Name: "data logger", Text: "TOA5,st,CR1000,1234,x\nTIMESTAMP,RECORD,T\nTS,RN,Deg C\n,,Avg\n2024-01-01 00:00,1,2.5\n",
			Names: "<TIMESTAMP> RECORD T", Rows: "2024-01-01 00:00 1 2.5", Note: "line 3 is skipped…line 4 is skipped",
		},
		{Name: "two tables", Text: "a,b\n1,2\n\nx,y,z\n1,2,3\n4,5,6\n", Err: "line 2…--skip 3"},
		{Name: "blank in one column", Text: "a\n1\n\n2\n\n", Names: "a", Rows: "1|2", Note: "line 3 is blank"},
		{Name: "header only", Text: "a,b\n", Err: "no rows"},
		{Name: "empty", Err: "empty"},
		{Name: "only a BOM", Text: byteOrderMark, Err: "empty"},
		{Name: "only comments", Text: "# a\n\n", Err: "empty"},
		{Name: "all skipped", Text: "a\n1\n", Options: matio.Options{Skip: 5}, Err: "--skip 5 leaves nothing"},
	})
}

func TestDecimalMarks(t *testing.T) {
	comma, point := matio.Options{Decimal: ','}, matio.Options{Decimal: '.'}
	wholes := strings.Repeat("7;3\n", 300)
	matiotest.Check(t, []matiotest.Case{
		{Name: "no header", Text: "1,5;2,5\n3,5;4,5\n", Names: "x1 x2", Rows: "1.5 2.5|3.5 4.5"},
		{Name: "no header, spaces", Text: "1,5 2,5\n3,5 4,5\n", Names: "x1 x2", Rows: "1.5 2.5|3.5 4.5"},
		{Name: "late", Text: "a;b\n" + wholes + "1,5;2\n", Names: "a b", Rows: strings.Repeat("7 3|", 300) + "1.5 2"},
		{Name: "settled by a later row", Text: "a;b\n1.234;2\n" + wholes + "1,5;2\n", Names: "a b", Rows: "1234 2|" + strings.Repeat("7 3|", 300) + "1.5 2"},
		{Name: "dates are no evidence", Text: "d;a\n1.2.2024;1,5\n", Names: "<d> a", Rows: "1.2.2024 1.5"},
		{Name: "three decimals", Text: "a,b\n1.234,2\n5,2.345\n", Names: "a b", Rows: "1.234 2|5 2.345"},
		{Name: "three decimals, semicolons", Text: "a;b\n1,234;2,345\n", Names: "a b", Rows: "1.234 2.345", Note: "--decimal ."},
		{Name: "points in doubt", Text: "a;b\n982;1\n1.359;2\n", Err: `line 3, column a…"1.359"…--decimal`},
		{Name: "points settled", Text: "a;b\n982;1\n1.359;2\n", Options: comma, Names: "a b", Rows: "982 1|1359 2"},
		{Name: "commas in doubt", Text: "a,b\n\"1,359\",2\n", Err: `line 2, column a…"1,359"…--decimal`},
		{Name: "commas settled", Text: "a,b\n\"1,359\",2\n", Options: point, Names: "a b", Rows: "1359 2"},
		{Name: "quoted commas settled", Text: "a,b\n\"1,359\",2\n", Options: comma, Names: "a b", Rows: "1.359 2"},
		{Name: "mixed", Text: "a;b\n1,5;2\n1.5;2\n", Err: `line 3, column a: "1.5"…--decimal .`},
		{Name: "one column in doubt", Text: "a\n1,5\n2,5\n", Err: "line 2…--decimal"},
		{Name: "one column, later", Text: "a\n1\n2\n2,5\n", Err: "line 4…--decimal ,"},
		{Name: "one column settled", Text: "a\n1,5\n2\n", Options: comma, Names: "a", Rows: "1.5|2"},
		{Name: "unquoted between commas", Text: "a,b\n1,5,2,5\n3,5,4,5\n", Err: "line 2…--decimal"},
	})
}

const byteOrderMark = "\ufeff"
