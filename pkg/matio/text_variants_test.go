package matio

import (
	"bytes"
	"io"
	"strings"
	"testing"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const textLog = `time,site,temp,flow,label
2024-03-01T00:30,Zürich,-8.16,972.5,0
2024-03-01T01:30,Genève,0.39,1248.25,1
2024-03-02T02:30,Zürich,12,861,0
`

func textEncode(t testing.TB, charset encoding.Encoding, text string) string {
	t.Helper()
	encoded, err := charset.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return encoded
}

func textPack(t testing.TB, name, text string) string {
	t.Helper()
	var out bytes.Buffer
	var w io.WriteCloser = gzip.NewWriter(&out)
	var err error
	if name == "zstd" {
		w, err = zstd.NewWriter(&out, zstd.WithEncoderConcurrency(1), zstd.WithEncoderLevel(zstd.SpeedFastest))
	}
	if err == nil {
		_, err = io.WriteString(w, text)
	}
	if err != nil || w.Close() != nil {
		t.Fatal("cannot compress:", err)
	}
	return out.String()
}

// textVariants are textLog as people save it.
func textVariants(t testing.TB) []textCase {
	swap := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(textLog) }
	header, body, _ := strings.Cut(textLog, "\n")
	german := swap(",", ";", ".", ",")
	cases := []textCase{
		{name: "clean", text: textLog},
		{name: "BOM", text: byteOrderMark + textLog},
		{name: "UTF-16LE", text: textEncode(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), textLog)},
		{name: "UTF-16BE", text: textEncode(t, unicode.UTF16(unicode.BigEndian, unicode.UseBOM), textLog)},
		{name: "UTF-16LE, no BOM", text: textEncode(t, unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), textLog)},
		{name: "UTF-16BE, no BOM", text: textEncode(t, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), textLog)},
		{name: "UTF-32", text: textEncode(t, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), textLog)},
		{name: "Excel's Unicode text", text: textEncode(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), swap(",", "\t", "\n", "\r\n"))},
		{name: "Windows-1252", text: textEncode(t, charmap.Windows1252, textLog), note: "line 2 is not UTF-8…--encoding"},
		{name: "named encoding", text: textEncode(t, charmap.Macintosh, textLog), opts: Options{Encoding: "macintosh"}},
		{name: "stray byte", text: swap("è", "\xe8"), note: "line 3 is not UTF-8"},
		{name: "CRLF", text: swap("\n", "\r\n")},
		{name: "CR", text: swap("\n", "\r")},
		{name: "CRCRLF", text: swap("\n", "\r\r\n")},
		{name: "mixed line ends", text: swap("0\n", "0\r\n", "1\n", "1\r")},
		{name: "no last line end", text: strings.TrimSpace(textLog)},
		{name: "DOS end mark", text: textLog + "\x1a"},
		{name: "blank lines", text: "\n\n" + swap("\n", "\n  \n\n")},
		{name: "semicolons", text: swap(",", ";")},
		{name: "tabs", text: swap(",", "\t")},
		{name: "pipes", text: swap(",", "|")},
		{name: "spaces", text: swap(",", " ")},
		{name: "runs of blanks", text: "  " + swap(",", "  \t ", "\n", " \n   ")},
		{name: "runs of tabs", text: swap(",Z", "\t\tZ", ",G", "\t\tG", ",", "\t"), opts: Options{Delimiter: ' '}},
		{name: "named separator", text: swap(",", "~"), opts: Options{Delimiter: '~'}},
		{name: "space after separator", text: swap(",", ", ")},
		{name: "spaces around separator", text: swap(",", " | ")},
		{name: "sep line", text: "sep=;\r\n" + german},
		{name: "quoted sep line", text: "\"sep=^\"\n" + swap(",", "^")},
		{name: "decimal commas", text: german},
		{name: "decimal commas and tabs", text: swap(",", "\t", ".", ",")},
		{name: "decimal commas and spaces", text: swap(",", " ", ".", ",")},
		{name: "quoted decimal commas", text: swap("-8.16", `"-8,16"`, "972.5", `"972,5"`, "0.39", `"0,39"`, "1248.25", `"1248,25"`)},
		{name: "thousands commas", text: swap("1248.25", `"1,248.25"`)},
		{name: "thousands points", text: strings.Replace(german, "1248", "1.248", 1)},
		{name: "thousands spaces", text: strings.Replace(german, "1248", "1\u202f248", 1)},
		{name: "all quoted", text: strings.TrimSuffix(`"`+swap(",", `","`, "\n", "\"\n\""), `"`)},
		{name: "trailing separators", text: swap("\n", ",\n")},
		{name: "trailing separators in rows", text: header + "\n" + strings.ReplaceAll(body, "\n", ",\n")},
		{name: "trailing separator in header", text: header + ",\n" + body},
		{name: "two trailing separators", text: swap("\n", ",,\n")},
		{name: "separator rows at the end", text: textLog + ",,,,\n,,,,\n"},
		{name: "separator row within", text: swap("1\n", "1\n,,,,\n"), note: "line 4 has only separators"},
		{name: "title", text: "Plant report, March\n\n" + textLog},
		{name: "title with a quote", text: "\"Big\" pump, 5\" pipe\n" + textLog},
		{name: "padded title", text: "Plant report,,,,\n,,,,\n" + textLog},
		{name: "settings", text: "Rate,100\nOperator,Kim\n" + textLog, note: "line 1 holds a number"},
		{name: "padded settings", text: "Rate,100,,,\nOperator,Kim,,,\n,,,,\n" + textLog, note: "line 1 holds a number"},
		{name: "comments", text: "# Exported: 2016-10-28\n# it's \"raw\n" + swap("1\n", "1\n# restart\n") + "# end\n"},
		{name: "many comments", text: strings.Repeat("# calibrated\n", 500) + textLog},
		{name: "commented row", text: swap("1\n", "1\n#2024-03-01T02:00,Bern,1,2,0\n"), note: "line 4 holds numbers but is skipped"},
		{name: "header in a comment", text: "# made today\n# " + textLog},
		{name: "code fence", text: "```csv\n" + textLog + "```\n"},
		{name: "units", text: header + "\n,,°C,m³/h,\n" + body, note: "line 2 is skipped, as it holds units"},
		{name: "dashes as units", text: header + "\n,,-,-,-\n" + body, note: "line 2 is skipped"},
		{name: "rule", text: header + "\n----,----,----,----,-----\n" + body},
		{name: "group names", text: "Details,,Values,,\n" + textLog},
		{name: "totals", text: textLog + "Total,,4.23,3081.75,1\n", note: "line 5 is skipped as a row of totals"},
		{name: "skip", text: "1,2,3,4,5\n\"\n" + textLog, opts: Options{Skip: 2}},
		{name: "gzip", text: textPack(t, "gzip", textLog)},
		{name: "gzip members", text: textPack(t, "gzip", textLog[:40]) + textPack(t, "gzip", textLog[40:])},
		{name: "zstd", text: textPack(t, "zstd", byteOrderMark+german)},
		{name: "zstd around gzip", text: textPack(t, "zstd", textPack(t, "gzip", textLog))},
	}
	for i := range cases {
		cases[i].names = "<time> <site> temp flow <label>"
		cases[i].rows = "2024-03-01T00:30 Zürich 0 -8.16 972.5|2024-03-01T01:30 Genève 1 0.39 1248.25|2024-03-02T02:30 Zürich 0 12 861"
	}
	return cases
}

func TestTextVariants(t *testing.T) { textCheck(t, textVariants(t)) }

func TestTextExports(t *testing.T) {
	const rows = "1.5 2|-3 4.25"
	textCheck(t, []textCase{
		{name: "pandas", text: ",a,b\n0,1.5,2.0\n1,-3.0,4.25\n", names: "<> a b", rows: "0 1.5 2|1 -3 4.25"},
		{name: "pandas, no names", text: ",0,1\n0,1.5,2.0\n1,-3.0,4.25\n", names: "<> 0 1", rows: "0 1.5 2|1 -3 4.25"},
		{name: "pandas, no names, whole", text: ",0,1\n0,5,2\n1,3,4\n", names: "<> 0 1", rows: "0 5 2|1 3 4"},
		{name: "pandas, no names or index", text: "0,1\n1.5,2.0\n-3.0,4.25\n", names: "0 1", rows: rows, note: "line 1 is 0, 1,…--no-header"},
		{name: "pandas series", text: ",0\n0,1.5\n1,2.5\n", names: "<> 0", rows: "0 1.5|1 2.5"},
		{name: "pandas, years", text: ",2019,2020\nBern,1.5,2\nRome,-3,4.25\n", names: "<> 2019 2020", rows: "Bern 1.5 2|Rome -3 4.25"},
		{name: "NumPy", text: "1.500000000000000000e+00 2.000000000000000000e+00\n-3.000000000000000000e+00 4.250000000000000000e+00\n", names: "x1 x2", rows: rows},
		{name: "NumPy header", text: "# a,b\n1.5e+00,2\n-3,4.25\n", names: "a b", rows: rows},
		{name: "NumPy header, spaces", text: "# a b\n1.5 2\n-3 4.25\n", names: "a b", rows: rows},
		{name: "NumPy header, other separator", text: "# a,b\n1.5 2\n-3 4.25\n", names: "a b", rows: rows},
		{name: "NumPy comment", text: "# made by the simulator\n1.5,2\n-3,4.25\n", names: "x1 x2", rows: rows},
		{name: "R write.csv", text: "\"\",\"a\",\"b\"\n\"1\",1.5,2\n\"2\",-3,4.25\n", names: "<> a b", rows: "1 1.5 2|2 -3 4.25"},
		{name: "R write.csv2", text: "\"\";\"a\";\"b\"\n\"1\";1,5;2\n\"2\";-3;4,25\n", names: "<> a b", rows: "1 1.5 2|2 -3 4.25"},
		{name: "R write.table", text: "\"a\" \"b\"\n\"1\" 1.5 2\n\"2\" -3 4.25\n", names: "<> a b", rows: "1 1.5 2|2 -3 4.25"},
		{name: "R, one column", text: "\"x\"\n\"1\" 1.5\n\"2\" -3\n", names: "<> x", rows: "1 1.5|2 -3"},
		{name: "R, numbers as names", text: "\"10\" \"20\"\n\"1\" 1.5 2\n\"2\" -3 4.25\n", names: "<> 10 20", rows: "1 1.5 2|2 -3 4.25"},
		{name: "R, no quotes", text: "a\tb\n1\t1.5\t2\n2\t-3\t4.25\n", names: "<> a b", rows: "1 1.5 2|2 -3 4.25", note: "one name short"},
		{name: "R, escaped quotes", text: "\"s\" \"a\"\n\"1\" \"a \\\"b\\\"\" 2\n", names: "<> <s> a", rows: `1 a "b" 2`},
		{name: "MATLAB save", text: "   1.5000000e+00   2.0000000e+00\r\n  -3.0000000e+00   4.2500000e+00\r\n", names: "x1 x2", rows: rows},
		{name: "MATLAB tabs", text: "   1.5000000e+00\t   2.0000000e+00\t\n  -3.0000000e+00\t   4.2500000e+00\t\n", names: "x1 x2", rows: rows},
		{name: "MATLAB comment", text: "% a b\n1.5 2\n-3 4.25\n", names: "a b", rows: rows},
		{name: "Octave", text: "# Created by Octave 7.3.0\n# name: X\n# type: matrix\n# rows: 2\n# columns: 2\n 1.5 2\n -3 4.25\n\n\n", names: "x1 x2", rows: rows},
		{name: "Miller pprint", text: "a   b\n1.5 2\n-3  4.25\n", names: "a b", rows: rows},
		{name: "Markdown", text: "| a | b |\n| --- | --- |\n| 1.5 | 2 |\n| -3 | 4.25 |\n", names: "<> a b", rows: " 1.5 2| -3 4.25"},
		{name: "Shift JIS", text: textEncode(t, japanese.ShiftJIS, "温度,表\n1.5,2\n-3,4.25\n"), opts: Options{Encoding: "cp932"}, names: "温度 表", rows: rows},
	})
}

func TestTextDatesAreCarried(t *testing.T) {
	for _, date := range []string{
		"2024-01-31", "31/01/2024", "1/31/24", "31.01.2024", "31.1.24", "2024/01/31 10:00", "31 Jan 2024", "31-Jan-2024 10:00:00", "Jan 31 2024",
		"10:00:00.123", "2024-01", "1-2", "2024-01-31T10:00:00+01:00", "2024-W05", "2024Q1", "2024年1月31日", "1 days 00:00:01",
	} {
		for _, sep := range []string{",", ";", "\t"} {
			body := date + sep + "1.5" + sep + "2\n" + date + sep + "3" + sep + "4\n"
			rows := date + " 1.5 2|" + date + " 3 4"
			textCheck(t, []textCase{
				{name: date, text: "when" + sep + "a" + sep + "b\n" + body, names: "<when> a b", rows: rows},
				{name: date + " bare", text: body, names: "<column1> x1 x2", rows: rows},
			})
		}
	}
}

func TestTextHeaders(t *testing.T) {
	present, absent := Options{Header: HeaderPresent}, Options{Header: HeaderAbsent}
	textCheck(t, []textCase{
		{name: "none, BOM, CRLF", text: byteOrderMark + "1,2\r\n2,1\r\n-1,1\r\n", names: "x1 x2", rows: "1 2|2 1|-1 1"},
		{name: "one row", text: "1,2", names: "x1 x2", rows: "1 2"},
		{name: "one cell", text: "1", names: "x1", rows: "1"},
		{name: "one column", text: "flow rate\n1\n2\n", names: "flow rate", rows: "1|2"},
		{name: "one column from 0", text: "0\n1\n2\n", names: "x1", rows: "0|1|2"},
		{name: "one column named as a unit", text: "m\n1\n2\n", names: "m", rows: "1|2"},
		{name: "none, text first", text: "north,1,2\nsouth,3,4\n", names: "<column1> x1 x2", rows: "north 1 2|south 3 4"},
		{name: "none, label words", text: "1,2,anomaly\n3,4,normal\n", names: "x1 x2 <column3>", rows: "anomaly 1 2|normal 3 4"},
		{name: "none, all quoted", text: "\"1\",\"2\"\n\"3\",\"4\"\n", names: "x1 x2", rows: "1 2|3 4"},
		{name: "none, under a title", text: "Run\n1,2,3\n4,5,6\n", names: "x1 x2 x3", rows: "1 2 3|4 5 6", note: "line 1 is skipped as a title"},
		{name: "none, missing first", text: "NA,NA\n1,2\n", opts: Options{Missing: MissingDrop}, names: "x1 x2", rows: "1 2", note: "dropped 1 row"},
		{name: "0,1,2 over whole numbers", text: "0,1,2\n5,3,4\n", err: "line 1…--header or --no-header"},
		{name: "0,1,2 as names", text: "0,1,2\n5,3,4\n", opts: present, names: "0 1 2", rows: "5 3 4"},
		{name: "0,1,2 as data", text: "0,1,2\n5.5,3,4\n", opts: absent, names: "x1 x2 x3", rows: "0 1 2|5.5 3 4"},
		{name: "wavelengths", text: "400,410,420\n0.1,0.2,0.3\n0.2,0.3,0.4\n", names: "x1 x2 x3", rows: "400 410 420|0.1 0.2 0.3|0.2 0.3 0.4", note: "line 1 is read as data…--header"},
		{name: "wavelengths as names", text: "400,410\n0.1,0.2\n", opts: present, names: "400 410", rows: "0.1 0.2"},
		{name: "quoted numbers", text: "\"400\",\"410\"\n1,2\n", names: "400 410", rows: "1 2"},
		{name: "quotes that a comma needs", text: "\"1,5\"\n2\n", names: "x1", rows: "1.5|2", note: "only it has quotes…--header"},
		{name: "time and numbers", text: "time,400,410\n1,2,3\n", names: "<time> 400 410", rows: "1 2 3"},
		{name: "word over dates", text: "day,400,410\n2024-01-01,2,3\n", names: "<day> 400 410", rows: "2024-01-01 2 3"},
		{name: "mostly words", text: "a,b,2020\n1,2,3\n", names: "a b 2020", rows: "1 2 3", note: "--no-header"},
		{name: "a name like NA", text: "NA,EU\n1,2\n", names: "NA EU", rows: "1 2"},
		{name: "only text", text: "a,b\nx,y\n", names: "<a> <b>", rows: "x y"},
		{name: "commas in names", text: "T, °C;p, bar\n1,5;2,5\n", names: "T, °C p, bar", rows: "1.5 2.5"},
		{name: "number sign as a name", text: "#,a\n1,5\n2,3\n", names: "<> a", rows: "1 5|2 3"},
		{name: "names with a number sign", text: "tag,a\n#12,5\n#13,3\n", names: "<tag> a", rows: "#12 5|#13 3"},
		{name: "one name with a number sign", text: "tag,a\nA,5\n#13,3\n", names: "<tag> a", rows: "A 5|#13 3"},
		{name: "total as a name", text: "tag,a\nA,5\nTotal,3\n", names: "<tag> a", rows: "A 5|Total 3", note: "line 3 looks like a row of totals"},
		{name: "quoted total", text: "id,a\n1,5\n\"Total\",3\n", names: "<id> a", rows: "1 5|Total 3", note: "line 3 looks like a row of totals"},
		{name: "second row of names", text: "a,b\nfirst,second\n1,2\n", names: "a b", rows: "1 2", note: "line 2 is skipped"},
		{name: "names denied", text: "a,b\n1,2\n", opts: absent, err: `line 1, column x1: "a" is not a number…--header`},
		{name: "too few names", text: "a,b\n1,2,3,4\n5,6,7,8\n", err: "line 2…--skip 1"},
		{name: "too many names", text: "a,b,c\n1,2\n5,6\n", err: "line 2: the row has 2 fields…header has 3"},
		{name: "short, without row names", text: "a,b\n1.5,2,3\n5,6,7\n", err: "line 2: the row has 3 fields…header has 2"},
		{name: "short, whole numbers first", text: "a,b\n1,2,3\n4,5,6\n", err: "line 2: the row has 3 fields"},
		{name: "title as wide as the table", text: "Sensor log\n\na b\n1 2\n", names: "a b", rows: "1 2"},
		{name: "title with a number", text: "Run 7\n\na b\n1 2\n3 4\n", names: "a b", rows: "1 2|3 4", note: "line 1 holds a number"},
		{name: "setting as wide as the table", text: "Rate,100\ntime,a\n1,2\n", names: "<time> a", rows: "1 2", note: "line 1 holds a number"},
		{
			name: "data logger", text: "TOA5,st,CR1000,1234,x\nTIMESTAMP,RECORD,T\nTS,RN,Deg C\n,,Avg\n2024-01-01 00:00,1,2.5\n",
			names: "<TIMESTAMP> RECORD T", rows: "2024-01-01 00:00 1 2.5", note: "line 3 is skipped…line 4 is skipped",
		},
		{name: "two tables", text: "a,b\n1,2\n\nx,y,z\n1,2,3\n4,5,6\n", err: "line 2…--skip 3"},
		{name: "blank in one column", text: "a\n1\n\n2\n\n", names: "a", rows: "1|2", note: "line 3 is blank"},
		{name: "header only", text: "a,b\n", err: "no rows"},
		{name: "empty", err: "empty"},
		{name: "only a BOM", text: byteOrderMark, err: "empty"},
		{name: "only comments", text: "# a\n\n", err: "empty"},
		{name: "all skipped", text: "a\n1\n", opts: Options{Skip: 5}, err: "--skip 5 leaves nothing"},
	})
}

func TestTextDecimalMarks(t *testing.T) {
	comma, point := Options{Decimal: ','}, Options{Decimal: '.'}
	wholes := strings.Repeat("7;3\n", 300)
	textCheck(t, []textCase{
		{name: "no header", text: "1,5;2,5\n3,5;4,5\n", names: "x1 x2", rows: "1.5 2.5|3.5 4.5"},
		{name: "no header, spaces", text: "1,5 2,5\n3,5 4,5\n", names: "x1 x2", rows: "1.5 2.5|3.5 4.5"},
		{name: "late", text: "a;b\n" + wholes + "1,5;2\n", names: "a b", rows: strings.Repeat("7 3|", 300) + "1.5 2"},
		{name: "settled by a later row", text: "a;b\n1.234;2\n" + wholes + "1,5;2\n", names: "a b", rows: "1234 2|" + strings.Repeat("7 3|", 300) + "1.5 2"},
		{name: "dates are no evidence", text: "d;a\n1.2.2024;1,5\n", names: "<d> a", rows: "1.2.2024 1.5"},
		{name: "three decimals", text: "a,b\n1.234,2\n5,2.345\n", names: "a b", rows: "1.234 2|5 2.345"},
		{name: "three decimals, semicolons", text: "a;b\n1,234;2,345\n", names: "a b", rows: "1.234 2.345", note: "--decimal ."},
		{name: "points in doubt", text: "a;b\n982;1\n1.359;2\n", err: `line 3, column a…"1.359"…--decimal`},
		{name: "points settled", text: "a;b\n982;1\n1.359;2\n", opts: comma, names: "a b", rows: "982 1|1359 2"},
		{name: "commas in doubt", text: "a,b\n\"1,359\",2\n", err: `line 2, column a…"1,359"…--decimal`},
		{name: "commas settled", text: "a,b\n\"1,359\",2\n", opts: point, names: "a b", rows: "1359 2"},
		{name: "quoted commas settled", text: "a,b\n\"1,359\",2\n", opts: comma, names: "a b", rows: "1.359 2"},
		{name: "mixed", text: "a;b\n1,5;2\n1.5;2\n", err: `line 3, column a: "1.5"…--decimal .`},
		{name: "one column in doubt", text: "a\n1,5\n2,5\n", err: "line 2…--decimal"},
		{name: "one column, later", text: "a\n1\n2\n2,5\n", err: "line 4…--decimal ,"},
		{name: "one column settled", text: "a\n1,5\n2\n", opts: comma, names: "a", rows: "1.5|2"},
		{name: "unquoted between commas", text: "a,b\n1,5,2,5\n3,5,4,5\n", err: "line 2…--decimal"},
	})
}
