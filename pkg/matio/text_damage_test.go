package matio

import (
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"gonum.org/v1/gonum/mat"
)

func TestTextBadCells(t *testing.T) {
	cases := []textCase{
		{name: "no header, first row", text: "1,oops\n2,3\n4,5\n", err: `line 1, column x2: "oops"…--header`},
		{name: "no header, first cell", text: "oops,1\n2,3\n4,5\n", err: `line 1, column x1: "oops"`},
		{name: "one column", text: "a\noops\n1\n2\n", err: `line 2, column a: "oops"`},
		{name: "beside a date", text: "time,a\n2024-01-01,oops\n2024-01-02,2\n", err: `line 2, column a: "oops"`},
		{name: "beside a name", text: "site,a\nnorth,oops\nsouth,2\n", err: `line 2, column a: "oops"`},
		{name: "a dash beside a name", text: "site,a\nnorth,-\nsouth,2\n", err: `line 2, column a: "-"`},
		{name: "two beside a name", text: "site,a,b\nnorth,err,bad\nsouth,1,2\n", err: `line 2, column a: "err"`},
		{name: "beside a name, no header", text: "x,1\nfoo,bar\ny,4\nz,6\n", err: `line 2, column x1: "bar"`},
		{name: "a whole last row", text: "a,b\n1,2\nx,y\n", err: `line 3, column a: "x"`},
		{name: "a whole row", text: "a,b\nERR,ERR\n1,2\n3,4\n", err: `line 2, column a: "ERR"`},
		{name: "only Inf", text: "a,b\n1,Inf\n", err: "line 2, column b…not a finite number"},
		{name: "far down", text: "a,b\n" + strings.Repeat("1.5,2\n", 50_000) + "1,x\n", err: `line 50002, column b: "x"`},
		{name: "after quoted lines", text: "s,a\r\n\"x\r\ny\rz\",1\r\n\r\nw,2\r\nv,?\r\n", err: `line 7, column a: "?"`},
		{name: "repeated header", text: "a,b\n1,2\na,b\n3,4\n", err: "line 3…repeats the header"},
		{name: "short row", text: "a,b,c\n1,2,3\n1,2\n", err: "line 3: the row has 2 fields, but the table has 3"},
		{name: "short first row", text: "a,b,c\n1,2\n1,2,3\n4,5,6\n", err: "line 2: the row has 2 fields"},
		{name: "short first row, no header", text: "1,2\n1,2,3\n4,5,6\n", err: "line 1: the row has 2 fields"},
		{name: "long row", text: "a,b\n1,2\n1,2,3\n", err: "line 3: the row has 3 fields"},
		{name: "long first row", text: "a,b\n1,2,3\n1,2\n3,4\n", err: "line 2: the row has 3 fields"},
		{name: "long first row, one of each", text: "a,b\n1,2,3\n1,2\n", err: "line 2: the row has 3 fields"},
		{name: "ragged before bad", text: "s,a\nx,1\nBern, CH,1\ny,2\n", err: "line 3: the row has 3 fields"},
		{name: "short row of blanks", text: "1 2 3\n4 5 6\n1 2\n", err: "line 3: the row has 2 fields"},
		{name: "open quote", text: "s,a\nx,1\n\"y,2\nz,3\n", err: "line 3: a quote is never closed"},
		{name: "open quote in the header", text: "\"s,a\nx,1\n", err: "line 1: a quote is never closed"},
		{name: "stray quote", text: "s,a\nx,1\n\"y,2\n\"z\",3\n", err: "line 3: a quote is not closed"},
		{name: "words and numbers", text: "s,a\nx,1\ny,2\n3,3\n", names: "<s> a", rows: "x 1|y 2|3 3", note: "column s is carried as text…--keep"},
		{name: "units in cells", text: "w,a\n5 kg,1\n6 kg,2\n", names: "<w> a", rows: "5 kg 1|6 kg 2", note: `column w…"5 kg"`},
		{name: "text after many gaps", text: "a,s\n" + strings.Repeat("7,\n", 300) + "7,x\n", names: "a <s>", rows: strings.Repeat(" 7|", 300) + "x 7"},
		{name: "bad separator", text: "a\n1\n", opts: Options{Delimiter: '.'}, err: "-d"},
		{name: "bad mark", text: "a\n1\n", opts: Options{Decimal: ';'}, err: "--decimal"},
		{name: "bad encoding", text: "a\n1\n", opts: Options{Encoding: "klingon"}, err: "--encoding"},
	}
	for _, bad := range []string{"oops", "about 3", "#DIV/0!", "Inf", "-inf", "1e999", "0x10", "1_000", "1.2.3", "-", "1e", "m"} {
		cases = append(cases,
			textCase{name: bad + " first", text: "a,b\n" + bad + ",1\n2,3\n", err: `line 2, column a: "` + bad + `" is not a`},
			textCase{name: bad + " last", text: "a,b\n2,3\n1," + bad + "\n", err: `line 3, column b: "` + bad + `" is not a`})
	}
	textCheck(t, cases)
}

func TestTextLimits(t *testing.T) {
	for name, c := range map[string]struct{ text, err string }{
		"columns":  {strings.Repeat(",", maxColumns+5) + "1\n", "line 1: the row has more than 1000000 fields"},
		"preamble": {strings.Repeat("#\n", 30_000) + "a\n1\n", "the first 25600 lines…--skip"},
		"field":    {"s,a\nx,1\n" + strings.Repeat("x", maxCellSize+1) + ",1\n", "line 3: a field is longer than 1 MiB"},
		"quote":    {"s,a\nx,1\n\"" + strings.Repeat("x,1\n", maxCellSize/2), "line 3: a field is longer than 1 MiB"},
	} {
		if got := textReadFrom(strings.NewReader(c.text), Options{}); !textHolds(got.message(), c.err) {
			t.Errorf("%s: got %v", name, got.err)
		}
	}
	endless := io.MultiReader(strings.NewReader("a\n1\n"), textEndless('1'))
	if got := textReadFrom(endless, Options{}); !textHolds(got.message(), "line 3: the row is longer than 64 MiB") {
		t.Errorf("an endless line: got %v", got.err)
	}
	packed := &countingReader{size: 1000}
	bomb := &decompressor{name: "zstd", packed: packed, outermost: packed, unpacked: textEndless(0), size: freeExpansion}
	if n, err := io.Copy(io.Discard, bomb); err == nil || n > 1000*maxExpansion || !textHolds(err.Error(), "more than 1 GiB…zstd -dc") {
		t.Errorf("endless unpacking: got %d bytes and %v", n, err)
	}
	const wide = 200_000
	got := textReadFrom(strings.NewReader(strings.Repeat(strings.Repeat("2.5,", wide-1)+"7\n", 2)), Options{})
	if got.err != nil || len(got.values) != 2 || len(got.values[1]) != wide || got.values[1][wide-1] != 7 {
		t.Errorf("a wide table: got %d rows and %v", len(got.values), got.err)
	}
}

type textEndless byte

func (e textEndless) Read(p []byte) (int, error) {
	for i := range p {
		p[i] = byte(e)
	}
	return len(p), nil
}

func TestTextDamagedCompression(t *testing.T) {
	schema := Schema{Columns: []Column{{Name: "a"}, {Name: "b"}}}
	batch := &Batch{Features: mat.NewDense(2, 2, []float64{1, 2, 3, 4})}
	for _, format := range []Format{CSV, ArrowStream, ArrowFile} {
		for _, name := range []string{"gzip", "zstd"} {
			packed := textPack(t, name, textWrite(t, format, schema, batch))
			if got := textRead(t, packed, Options{}); got.err != nil || got.rows() != "1 2|3 4" {
				t.Errorf("%s around format %d: got %s, %v", name, format, got.rows(), got.err)
			}
			for size := 4; size < len(packed); size++ {
				if got := textReadFrom(strings.NewReader(packed[:size]), Options{}); !textHolds(got.message(), name+" data are cut short") {
					t.Errorf("%s around format %d, %d of %d bytes: got %v", name, format, size, len(packed), got.err)
				}
			}
			flipped := []byte(packed)
			flipped[len(flipped)-2] ^= 1
			if got := textRead(t, string(flipped), Options{}); !textHolds(got.message(), name+" data are damaged") {
				t.Errorf("%s around format %d, bad checksum: got %v", name, format, got.err)
			}
		}
	}
	thrice := textPack(t, "gzip", textPack(t, "gzip", textPack(t, "gzip", textLog)))
	textCheck(t, []textCase{{name: "three layers", text: thrice, err: "gzip -d"}})
}

func TestTextReadFailure(t *testing.T) {
	failure := errors.New("the disk is gone")
	for _, start := range []string{"", "a,b\n", "a,b\n1,2\n3,4", textPack(t, "gzip", textLog)[:30]} {
		got := textReadFrom(io.MultiReader(strings.NewReader(start), iotest.ErrReader(failure)), Options{})
		if !errors.Is(got.err, failure) || len(got.values) > 1 {
			t.Errorf("after %q: got %s and %v", start, got.rows(), got.err)
		}
	}
}

func TestTextForeignFormats(t *testing.T) {
	var cases []textCase
	for text, want := range map[string]string{
		"PAR1\x15\x04\x15\x10":                             "Parquet…read_parquet",
		"FEA1\x00\x00\x00\x00":                             "Feather version 1…read_feather",
		"PK\x03\x04\x14\x00\x06\x00":                       "xlsx…CSV",
		"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1":                 "xls…CSV",
		"\x93NUMPY\x01\x00v\x00":                           "NPY…savetxt",
		"MATLAB 5.0 MAT-file, Platform":                    "MAT file…writematrix",
		"\x89HDF\r\n\x1a\n\x00":                            "HDF5…read_hdf",
		"\xfd7zXZ\x00\x00\x04":                             "xz -dc",
		`[{"a":1,"b":2},{"a":3,"b":4}]`:                    "JSON…mlr",
		"{\"a\":1}\n{\"a\":2}\n":                           "JSON",
		"\n[\n  [1, 2]\n]\n":                               "JSON",
		"<!DOCTYPE html>\n<html>":                          "HTML",
		"a=1,b=2\na=3,b=4\n":                               "key=value…mlr --ocsv",
		"\x7fELF\x02\x01\x01\x00\x00":                      "binary data…--encoding",
		textPack(t, "gzip", "X\n\x00\x00\x00\x03\x00\x04"): "RDS…write.csv",
		"a.csv" + strings.Repeat("\x00", 252) + "ustar":    "tar -xf",
	} {
		cases = append(cases, textCase{name: want, text: text, err: want})
	}
	for _, name := range []string{"PAR1", "PK", "ORC", "[m]", "<5", "k=1"} {
		cases = append(cases, textCase{name: name, text: name + ",b\n1,2\n", names: name + " b", rows: "1 2"})
	}
	textCheck(t, cases)
}
