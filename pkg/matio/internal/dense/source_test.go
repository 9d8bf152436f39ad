package dense_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tylerkit/tylerkit/internal/base/seekable"
	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/matiotest"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

type options = matio.Options

const threeNames, byRow, byColumn = "x1 x2 x3", "1 2 3|4 5 6", "1 3 5|2 4 6"

func TestNPY(t *testing.T) {
	gaps := npyFile("'<f4'", "4,", false, []float32{1, float32(math.NaN()), -999.9, float32(math.Inf(-1))})
	nested := npyFile("[('a', '<f8'), ('v', '<f8', (2,))]", "2,", false, six)
	matiotest.Check(t, []matiotest.Case{
		{Name: "C", Text: plain, Names: threeNames, Rows: byRow},
		{Name: "Fortran", Text: npyFile("'<f8'", "2L, 3L", true, six), Names: threeNames, Rows: byColumn},
		{Name: "transposed", Text: plain, Options: options{Transpose: true}, Names: "x1 x2", Rows: "1 4|2 5|3 6"},
		{Name: "transposed fields", Text: plain, Options: options{Transpose: true, Fields: []string{"2"}, Label: "1"},
			Names: "<label> x1", Rows: "1 4|2 5|3 6"},
		{Name: "fields reversed", Text: plain, Options: options{Fields: []string{"3,2,1"}}, Names: threeNames, Rows: "3 2 1|6 5 4"},
		{Name: "flags for text", Text: plain, Options: options{Skip: 1, Delimiter: ';', Header: matio.HeaderPresent},
			Names: threeNames, Rows: byRow},
		{Name: "gzip", Text: matiotest.Compress(t, "gzip", plain), Names: threeNames, Rows: byRow},
		{Name: "large integers", Text: npyFile("'<i8'", "1, 2", false, []int64{1<<53 + 1, 2}), Options: options{By: []string{"1"}},
			Names: "{_x1} x1", Rows: "9007199254740993 2"},
		{Name: "records", Text: record, Names: "<day> <site> <ok> a <id>",
			Rows: "2024-03-01 é true 18446744073709551615 0.5| ab false 7 -2"},
		{Name: "records transposed", Text: npyFile("[('name', '|S1'), ('u', '<f8'), ('v', '|i1')]", "2,", false, "a", 1.5, int8(-2), "b", 3.0, int8(4)),
			Options: options{Transpose: true}, Names: "<name> a b", Rows: "u 1.5 3|v -2 4"},
		{Name: "times", Text: npyFile("[('t', '<M8[ms]'), ('m', '<M8[M]'), ('d', '<m8[ms]')]", "1,", false, []int64{-1, -1, 90_500}),
			Names: "<t> <m> <d>", Rows: "1969-12-31T23:59:59.999 1969-12-01 PT90.5S"},
		{Name: "nested", Text: nested, Err: "column v…nested…--fields"},
		{Name: "nested and left out", Text: nested, Options: options{Fields: []string{"a"}}, Names: "a", Rows: "1|4"},
		{Name: "NaN", Text: gaps, Options: options{NAValues: []string{"-inf"}}, Err: "row 2, column x1…missing"},
		{Name: "infinity", Text: gaps, Options: options{Missing: matio.MissingDrop}, Err: "row 4, column x1…--na-values=-Inf"},
		{Name: "codes", Text: gaps, Options: options{Missing: matio.MissingDrop, NAValues: []string{"-999.9", "-Inf"}},
			Names: "x1", Rows: "1", Note: "3 "},
		{Name: "objects", Text: npyFile("'|O'", "2,", false, "\x80\x04pickle"), Err: "pickled…astype"},
		{Name: "objects in records", Text: npyFile("[('a', '<f8'), ('b', '|O')]", "2,", false), Err: "pickled"},
		{Name: "long double", Text: npyFile("'<f16'", "3,", false, six), Err: "long double…astype"},
		{Name: "cube", Text: npyFile("'|u1'", "2, 2, 2", false, "12345678"), Err: "2×2×2…reshape"},
		{Name: "empty", Text: npyFile("'<f8'", "0, 3", false), Err: "empty"},
		{Name: "text of no length", Text: npyFile("'|S0'", "1000000000000, 3", true), Options: options{Fields: []string{"1"}}, Err: "empty"},
		{Name: "two arrays", Text: plain + plain, Err: "more data follow"},
	})
}

func TestChoosingAnArray(t *testing.T) {
	vector, scalar := npyFile("'<f8'", "2,", false, six[:2]), npyFile("'<f8'", "", false, 9.0)
	two := zipFile("a.npy", plain, "b.npy", npyFile("'<f8'", "2, 3", true, six), "v.npy", vector)
	matiotest.Check(t, []matiotest.Case{
		{Name: "only matrix", Text: zipFile("n.npy", scalar, "v.npy", vector, "o.npy", npyFile("'|O'", "2, 2", false), "a.npy", plain),
			Names: threeNames, Rows: byRow, Note: "a (2×3) is read, and not v (2), o (objects);"},
		{Name: "only vector", Text: zipFile("n.npy", scalar, "v.npy", vector), Names: "x1", Rows: "1|2"},
		{Name: "labels beside pickled data", Text: zipFile("X.npy", npyFile("'|O'", "2, 2", false), "y.npy", vector),
			Names: "x1", Rows: "1|2", Note: "y (2) is read, and not X (objects);"},
		{Name: "sparse", Text: zipFile("offsets.npy", vector, "format.npy", npyFile("'|S3'", "", false, "dia"),
			"shape.npy", vector, "data.npy", plain), Err: "sparse matrix…toarray"},
		{Name: "two matrices", Text: two, Err: "a (2×3), b (2×3), v (2); name one with --table"},
		{Name: "named", Text: two, Options: options{Table: "b"}, Names: threeNames, Rows: byColumn},
		{Name: "named and transposed", Text: two, Options: options{Table: "v", Transpose: true}, Names: "x1 x2", Rows: "1 2"},
		{Name: "unknown name", Text: two, Options: options{Table: "c"}, Err: "--table c…a (2×3), b"},
		{Name: "another zip", Text: zipFile("a.csv", "1,2\n"), Err: "a zip archive"},
	})
}

func TestMAT(t *testing.T) {
	w := matWriter{big}
	text := mat.variable("unit", mxChar, 1, 2, mat.element(miUint8, "kg"))
	object := mat.element(14, mat.element(miUint32, uint32(mxOpaque), uint32(0)),
		mat.element(miInt8, "T"), mat.element(miInt8, "MCOS"), mat.element(miInt8, "table"))
	matiotest.Check(t, []matiotest.Case{
		{Name: "v6", Text: mat.file(text, matrix, object), Names: threeNames, Rows: byColumn,
			Note: "X (2×3) is read, and not T (table);"},
		{Name: "v7", Text: mat.file(mat.compressed(text), mat.compressed(matrix)), Names: threeNames, Rows: byColumn},
		{Name: "transposed", Text: mat.file(matrix), Options: options{Transpose: true}, Names: "x1 x2", Rows: "1 2|3 4|5 6"},
		{Name: "big-endian doubles in a tag", Text: w.file(w.variable("X", mxDouble, 2, 1, w.element(miInt16, []int16{-300, 2}))),
			Names: "x1", Rows: "-300|2"},
		{Name: "complex", Text: mat.file(waves), Options: options{Transpose: true}, Names: "x1_re x1_im", Rows: "1 4|2 5|3 6"},
		{Name: "table", Text: mat.file(object), Err: `"table"…T.Variables`},
		{Name: "cell", Text: mat.file(mat.variable("C", mxCell, 2, 2), matrix), Options: options{Table: "C"}, Err: "cell2mat(C)"},
		{Name: "sparse", Text: mat.file(mat.variable("S", mxSparse, 2, 2)), Err: "full(S)"},
		{Name: "no variable", Text: mat.file(), Err: "no array"},
		{Name: "too few values", Text: mat.file(mat.variable("X", mxDouble, 2, 4, mat.element(miDouble, six))), Err: "damaged"},
	})
}

func TestComplexPartsOfTwoTypesAreInterleaved(t *testing.T) {
	for transpose, want := range map[bool][][]float64{false: {{1, 4, 2, 5, 3, 6}}, true: {{1, 4}, {2, 5}, {3, 6}}} {
		for _, file := range []string{mat.file(waves), mat.file(mat.compressed(waves))} {
			got, isComplex, err := readSource(strings.NewReader(file), ".mat", table.Options{Transpose: transpose})
			if err != nil || !isComplex || !slices.EqualFunc(got, want, slices.Equal) {
				t.Errorf("transposed %t: got %v, complex %t, %v", transpose, got, isComplex, err)
			}
		}
	}
}

// An array beyond seekable.MaxInMemory is read from a file, a stretch of each column at a time.
func TestLargeArrayByColumn(t *testing.T) {
	const n, p = 66_000, 20
	values := make([]float64, 2*n*p)
	for k := range values {
		values[k] = float64(k)
	}
	if 8*len(values) <= seekable.MaxInMemory {
		t.Fatal("the array is too small")
	}
	for descr, parts := range map[string]int{"'<f8'": 1, "'<c16'": 2} {
		file := npyFile(descr, map[int]string{1: "66000, 40", 2: "66000, 20"}[parts], true, values)
		for _, size := range []int{0, 1 << 16} {
			r := matiotest.Pipe(strings.NewReader(file), size)
			if size == 0 {
				r = strings.NewReader(file)
			}
			rows, _, err := readSource(r, ".npy", table.Options{})
			if err != nil || len(rows) != n {
				t.Fatalf("%s: %d rows, %v", descr, len(rows), err)
			}
			for i, row := range rows {
				for j, x := range row {
					if want := (j/parts*n+i)*parts + j%parts; x != float64(want) {
						t.Fatalf("%s: row %d, field %d is %v, want %d", descr, i, j, x, want)
					}
				}
			}
		}
	}
}
