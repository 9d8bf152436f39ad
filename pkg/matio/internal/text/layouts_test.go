package text_test

import (
	"io"
	"strings"
	"testing"

	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/matiotest"
	delimited "github.com/tylerkit/tylerkit/pkg/matio/internal/text"
)

func TestLevelsOfNames(t *testing.T) {
	const body, rows = "2024-01-02,100,50\n2024-01-03,101,49\n", "2024-01-02 100 50|2024-01-03 101 49"
	var cases []matiotest.Case
	for header, names := range map[string]string{
		"Price,Close,Close\nTicker,7203,6758\nDate,,\n":       "<Date> Close_7203 Close_6758",
		"Price,Close,Close\nTicker,F,NA\nDatetime,,\n":        "<Datetime> Close_F Close_NA",
		"Price,Close,Open\nTicker,7203,7203\nDate,,\n":        "<Date> Close_7203 Open_7203",
		"Ticker,7203,7203\nPrice,Close,Open\nDate,,\n":        "<Date> 7203_Close 7203_Open",
		"Price,Close,Close\nTicker,7203,6758\n":               "<> Close_7203 Close_6758",
		"Price,Close,Open\nTicker,AAPL,AAPL\n":                "<> Close_AAPL Open_AAPL",
		",Close,Close\n,AAPL,MSFT\n":                          "<> Close_AAPL Close_MSFT",
		",Close,Close\n,F,C\n":                                "<> Close_F Close_C",
		"field,Close,Close\nsymbol,AAPL,MSFT\n":               "<> Close_AAPL Close_MSFT",
		"Date,Close,Close\n,AAPL,MSFT\n":                      "<Date> Close_AAPL Close_MSFT",
		",x,x\n,1,1\n,0.25,0.75\nwhen,,\n":                    "<when> x_1_0.25 x_1_0.75",
		"site,n,n\nkind,flow,flow\nunit,in,out\nday,,\n":      "<day> n_flow_in n_flow_out",
		"Prices\n\nPrice,Close,sum\nTicker,AAPL,\nDate,,\n":   "<Date> Close_AAPL sum",
		"Attributes,Close,Close\nSymbols,7203,6758\nDate,,\n": "<Date> Close_7203 Close_6758",
	} {
		for _, sep := range []string{",", ";", "\t"} {
			text := strings.ReplaceAll(header+body, ",", sep)
			cases = append(cases, matiotest.Case{Name: header + sep, Text: text, Names: names, Rows: rows})
		}
	}
	matiotest.Check(t, append(cases, []matiotest.Case{
		{Name: "one column", Text: "Price,Close\nTicker,7203\nDate,\n2024-01-02,100\n", Names: "<Date> Close_7203", Rows: "2024-01-02 100"},
		{Name: "numbers, no names", Text: ",Close,Close\n,7203,6758\n" + body, Names: "<> Close_7203 Close_6758", Rows: rows, Note: "line 2 is read as a further row of names"},
		{Name: "two indices", Text: "Price,,Close\nTicker,,A\nDate,venue,\n2024-01-02,X,1\n", Names: "<Date> <venue> Close_A", Rows: "2024-01-02 X 1"},
		{Name: "words as index", Text: ",a,a\n,min,max\nsite,,\nnorth,1,2\n", Names: "<site> a_min a_max", Rows: "north 1 2"},
		{Name: "a row of gaps", Text: "site,a,b\nnorth,1,2\nsouth,,\neast,3,4\n", Err: "line 3, column a: the value is missing"},
		{Name: "a missing date", Text: "date,a,b\n,1,2\n2024-01-02,3,4\n", Names: "<date> a b", Rows: " 1 2|2024-01-02 3 4"},
		{Name: "units", Text: ",a,b\n,kg,mm\n0,1,2\n", Names: "<> a b", Rows: "0 1 2", Note: "line 2 is skipped"},
	}...))
}

const (
	labviewFile    = "LabVIEW Measurement\t\nWriter_Version\t2\nSeparator\tTab\nDecimal_Separator\t.\nDate\t2024/01/02\n***End_of_Header***\t\n\t\n"
	labviewSegment = "Channels\t2\t\t\nSamples\t3\t3\t\nY_Unit_Label\tVolts\tVolts\t\nX0\t0.0E+0\t0.0E+0\t\nDelta_X\t0.1\t0.1\t\n***End_of_Header***\t\t\t\n"
	labviewTable   = "X_Value\tV1\tV2\tComment\n0.0\t1.500\t2.500\n0.100\t1.700\t2.100\n0.200\t1.100\t2.200\n"
)

func TestLabVIEW(t *testing.T) {
	const names, rows = "X_Value V1 V2 <Comment>", " 0 1.5 2.5| 0.1 1.7 2.1| 0.2 1.1 2.2"
	const note = "as of a time, in X_Value"
	whole := labviewFile + labviewSegment + labviewTable
	swap := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(whole) }
	matiotest.Check(t, []matiotest.Case{
		{Name: "bare", Text: labviewTable, Names: names, Rows: rows, Note: note},
		{Name: "one block", Text: labviewFile + labviewTable, Names: names, Rows: rows, Note: note},
		{Name: "two blocks", Text: whole, Names: names, Rows: rows, Note: note},
		{Name: "CRLF", Text: swap("\n", "\r\n"), Names: names, Rows: rows, Note: note},
		{Name: "commas", Text: swap("\t", ","), Names: names, Rows: rows, Note: note},
		{Name: "decimal commas", Text: swap(".", ","), Names: names, Rows: rows, Note: note},
		{Name: "trailing tabs", Text: swap("00\n", "00\t\n"), Names: names, Rows: rows, Note: note},
		{Name: "no last line end", Text: strings.TrimSuffix(whole, "\n"), Names: names, Rows: rows, Note: note},
		{
			Name: "one comment", Text: swap("2.500\n", "2.500\tvalve open\n"),
			Names: names, Rows: "valve open" + rows, Note: note,
		},
		{
			Name: "no X", Text: swap("\n0.0\t", "\n\t", "\n0.100\t", "\n\t", "\n0.200\t", "\n\t"),
			Names: "<X_Value> V1 V2 <Comment>", Rows: "  1.5 2.5|  1.7 2.1|  1.1 2.2",
		},
		{Name: "a lost number", Text: swap("\t1.700", ""), Err: "line 16: the row has 2 fields"},
		{Name: "two segments", Text: whole + "\t\n" + labviewSegment + labviewTable, Err: "second table starts at line 19"},
	})
}

func TestShortRows(t *testing.T) {
	many := strings.Repeat("1,2\n", 30_000)
	matiotest.Check(t, []matiotest.Case{
		{Name: "some", Text: "a,b,why\n1,2\n3,4,door\n5,6\n", Names: "a b <why>", Rows: " 1 2|door 3 4| 5 6"},
		{Name: "the last", Text: "a,b,why\n1,2,door\n3,4\n", Names: "a b <why>", Rows: "door 1 2| 3 4"},
		{Name: "two columns", Text: "a,who,why\n1\n2,Al\n3,Bo,door\n", Names: "a <who> <why>", Rows: "  1|Al  2|Bo door 3"},
		{Name: "all", Text: "a,b,notes\n1,2\n3,4\n", Names: "a b <notes>", Rows: " 1 2| 3 4"},
		{Name: "cut short", Text: "a,b,why\n1,2.5,door\n3,4", Err: "line 3: the row has 2 fields"},
		{Name: "a label", Text: "a,b,label\n1,2,ok\n3,4\n5,6,ok\n", Err: "line 3: the row has 2 fields"},
		{Name: "text moved left", Text: "a,b,why\n1,2,door\n3,4\n5,door\n6,7\n", Err: `line 4, column b: "door"`},
		{Name: "text moved into the label", Text: "a,label,note\n1,0\n1,door\n2,1\n", Err: "line 3: the row has 2 fields"},
		{Name: "a gap moved left", Text: "a,b,note\n1,2\n3,\n4,5\n", Options: matio.Options{Missing: matio.MissingFill}, Err: "line 3: the row has 2 fields"},
		{Name: "a number moved right", Text: "a,b,note\n1,2\n3,4,5\n6,7\n", Err: "line 2: the row has 2 fields"},
		{Name: "a number moved right, far down", Text: "a,b,note\n" + many + "3,4,5\n", Err: `line 30002, column note: "5" is a number`},
	})
}

func TestTablesAndFooters(t *testing.T) {
	const (
		preamble  = "This file was created using the 202401 CRSP database.\nThe 1-month TBill return is from Ibbotson and Associates, Inc.\n\n"
		monthly   = ",A,B\n202001,   1.5,   2.5\n202002,  -1.0,   0.5\n"
		annual    = ",A,B\n  2020,   3.1,   4.2\n"
		copyright = "\nCopyright 2024 Kenneth R. French\n"
		rows      = "202001 1.5 2.5|202002 -1 0.5"
	)
	blanks := strings.NewReplacer(",A,B", "month A B", ",", " ").Replace
	matiotest.Check(t, []matiotest.Case{
		{Name: "title", Text: monthly + "\n Annual\n" + annual, Err: "second table starts at line 5…head -n 3…--skip 4"},
		{Name: "no title", Text: monthly + "\n" + annual, Err: "second table starts at line 5"},
		{Name: "no blank line", Text: monthly + "Annual\n" + annual, Err: "second table starts at line 4"},
		{Name: "whole", Text: preamble + monthly + "\n Annual Factors: January-December \n" + annual + copyright, Err: "second table starts at line 8…head -n 6…--skip 7"},
		{Name: "far down", Text: monthly + strings.Repeat("202003,1,2\n", 200_000) + "\n Annual\n" + annual, Err: "second table starts at line 200005"},
		{Name: "blanks", Text: blanks(monthly + "\n Annual\n" + annual), Err: "second table starts at line 5"},
		{Name: "narrower", Text: monthly + "\nyear,C\n2020,1\n", Err: "second table starts at line 5"},
		{Name: "wider and longer", Text: "date,a\n2024-01-01,1\n2024-01-02,2\n\ndate,b,c\n" + strings.Repeat("2024-01-01,1,2\n", 5), Err: "second table starts at line 5"},
		{Name: "the second", Text: monthly + "\n Annual\n" + annual + copyright, Options: matio.Options{Skip: 4}, Names: "<> A B", Rows: "2020 3.1 4.2"},
		{Name: "copyright", Text: preamble + monthly + copyright, Names: "<> A B", Rows: rows},
		{Name: "footer", Text: monthly + "\nMade by the plant's historian\nPage one\n", Names: "<> A B", Rows: rows, Note: "line 5…footer"},
		{Name: "from a spreadsheet", Text: monthly + ",,\nAnnual,,\n" + annual, Err: "second table starts at line 5"},
		{Name: "copyright from a spreadsheet", Text: monthly + ",,\nCopyright 2024,,\n", Names: "<> A B", Rows: rows},
		{Name: "a remark between rows", Text: ",A,B\n202001,1.5,2.5\nrestart,,\n202002,-1,0.5\n", Options: matio.Options{Missing: matio.MissingDrop}, Names: "<> A B", Rows: rows, Note: "dropped 1 row"},
		{Name: "rows after it", Text: monthly + copyright + "202003,1,2\n", Err: "line 5: the row has 1 field"},
		{Name: "a bad last row", Text: monthly + "\n202003,x,y\n", Err: `line 5, column A: "x"`},
	})
}

func TestPausesInLongHeadings(t *testing.T) {
	for name, parts := range map[string][2]string{
		"levels":       {"Price,Close,Close\nTicker,7203,6758\n", "Date,,\n2024-01-02,1,2\n"},
		"settings":     {labviewFile[:40], labviewFile[40:] + labviewSegment + labviewTable},
		"segment":      {labviewFile + labviewSegment[:30], labviewSegment[30:] + labviewTable},
		"second table": {",A\n1,2\n\n Annual\n", ",A\n3,4\n"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			want := matiotest.ReadFrom(strings.NewReader(parts[0]+parts[1]), matio.Options{})
			pipe := io.MultiReader(strings.NewReader(parts[0]), pause(2*delimited.ShortWait), strings.NewReader(parts[1]))
			if got := matiotest.ReadFrom(pipe, matio.Options{}); !got.Same(want) {
				t.Errorf("got %s / %s / %v, want %s / %s / %v", got.Names(), got.Rows(), got.Err, want.Names(), want.Rows(), want.Err)
			}
		})
	}
}
