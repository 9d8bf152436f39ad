package matio_test

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/pkg/matio"
)

func readComplex(text string, opts matio.Options) (schema matio.Schema, rows *matio.Batch, notes string, err error) {
	r, err := matio.NewReader(strings.NewReader(text), opts)
	if err != nil {
		return schema, nil, "", err
	}
	defer func() { _ = r.Close() }()
	rows, err = r.ReadGroup(0)
	return r.Schema(), rows, strings.Join(r.Notes(), "\n"), err
}

func TestComplexNumbersAsProgramsWriteThem(t *testing.T) {
	want := mat.NewDense(2, 4, []float64{0, 2, 1.5, -2e-3, -3, 0, 4, 5})
	for name, text := range map[string]string{
		"pandas":          ",a,b\n0,2j,(1.5-0.002j)\n1,(-3+0j),(4+5j)\n",
		"savetxt":         " (0.0e+00+2.0e+00j)  (1.5e+00-2.0e-03j)\n (-3.0e+00+0.0e+00j)  (4.0e+00+5.0e+00j)\n",
		"a format string": "0+2j,1.5+-0.002j\n-3+0j,+4+5j\n",
		"writematrix":     "0+2i,1.5-0.002i\r\n-3+0i,4+5i\r\n",
		"MATLAB's screen": "   0.0 + 2.0i   1.5 - 0.002i\n  -3.0 + 0.0i   4.0 + 5.0i\n",
		"write.csv":       "\"\",\"a\",\"b\"\n\"1\",0+2i,1.5-2e-03i\n\"2\",-3+0i,4+5i\n",
		"write.csv2":      "\"a\";\"b\"\n0+2i;1,5-0,002i\n-3+0i;4+5i\n",
		"Julia":           "0.0 + 2.0im\t1.5 - 0.002im\n-3.0 + 0.0im\t4.0 + 5.0im\n",
		"by hand":         "a,b\n2i,1.5 - 0.002i\n-3,4 + 5i\n",
	} {
		schema, rows, notes, err := readComplex(text, matio.Options{})
		if err != nil || schema.Complex != matio.ComplexCells || !mat.Equal(rows.Features, want) || notes != "" {
			t.Errorf("%s: %+v, %+v, %q, %v", name, schema, rows, notes, err)
		}
	}
	for _, text := range []string{"b_re,time,a_re,b_im,a_im\n0,1,1.5,2,-0.002\n-3,2,4,0,5\n", "0 2 1.5 -0.002\n-3 0 4 5\n"} {
		schema, rows, _, err := readComplex(text, matio.Options{Complex: true})
		if err != nil || schema.Complex != matio.ComplexPairs || !mat.Equal(rows.Features, want) {
			t.Errorf("%q: %+v, %+v, %v", text, schema, rows, err)
		}
	}
}

func TestNamesThatEndInIStayText(t *testing.T) {
	for _, text := range []string{
		"seat,x\n3i,1\n12j,2\n", "bin,x\n1-2h,1\n1-2i,2\n1-2k,3\n", "bin,seat,x\n1-2i,12j,1\n1-2k,3i,2\nyard,4j,3\n",
	} {
		schema, _, notes, err := readComplex(text, matio.Options{})
		if err != nil || !slices.Equal(schema.Features(), []string{"x"}) || notes != "" {
			t.Errorf("%q: %+v, %q, %v", text, schema, notes, err)
		}
	}
}

func TestCodesForMissingComplexCells(t *testing.T) {
	for code, wantRows := range map[string]int{"0+0j": 3, "(-9-9i)": 3, "-9": 2} {
		for _, text := range []string{"a\n0j\n1+0j\n-9.0-9.0j\n2-9j\n", "a_re,a_im\n0,0\n1,0\n-9,-9\n2,-9\n"} {
			_, rows, _, err := readComplex(text, matio.Options{Complex: true, NAValues: []string{code}, Missing: matio.MissingDrop})
			if err != nil || rows.Len() != wantRows {
				t.Errorf("%s in %q: %+v, %v", code, text, rows, err)
			}
		}
	}
	_, _, _, err := readComplex("a\n1+0j\n", matio.Options{NAValues: []string{"0"}, Missing: matio.MissingDrop})
	if err == nil || !strings.Contains(err.Error(), "--na-values 0+0j") {
		t.Errorf("the code 0 gave %v", err)
	}
}

func TestComplexColumnsTakeEveryRole(t *testing.T) {
	for _, text := range []string{"a,b,c\n1+2j,3-4j,5\nnan+1j,1+1j,6\n", "a_re,a_im,b_re,b_im,c\n1,2,3,-4,5\n,1,1,1,6\n"} {
		_, rows, notes, err := readComplex(text, matio.Options{Complex: true, Keep: []string{"b"}, Missing: matio.MissingFill})
		if err != nil || !mat.Equal(rows.Features, mat.NewDense(2, 4, []float64{1, 2, 5, 0, 1, 2, 6, 0})) ||
			rows.Carried[0].Text(0) != "3-4j" || !strings.Contains(notes, "only real numbers in c,") || !strings.Contains(notes, "filled 1 missing cell ") {
			t.Errorf("%q: %+v, %q, %v", text, rows, notes, err)
		}
		schema, rows, _, err := readComplex(text, matio.Options{Complex: true, Fields: []string{"b,a"}, Missing: matio.MissingKeep})
		if err != nil || !slices.Equal(schema.Features(), []string{"b_re", "b_im", "a_re", "a_im"}) || !math.IsNaN(rows.Features.At(1, 3)) {
			t.Errorf("%q: %+v, %v", text, schema, err)
		}
	}
}

func TestBadComplexInputIsNamed(t *testing.T) {
	for _, c := range []struct {
		text, want string
		pairs      bool
	}{
		{"a,b\n1+2j,1+1j\n1+infj,1+1j\n", "line 3, column a: \"1+infj\" is not a finite", false},
		{"a,b\n1+2j,1+1j\n1+1j,1+2k\n", "line 3, column b: \"1+2k\" is not a number", false},
		{"a,b\n1+2j,NA\n1+2j,1+2j\n", "line 2, column b: the value is missing", false},
		{"a\n" + strings.Repeat("1\n", 5000) + "1+2j\n", "the first rows are all real", false},
		{"a\n1\n1j\n-1\n", "write both parts", false},
		{"a_re,a_im,b\n1,2,3+4j\n", "in one of the two ways", true},
		{"a,b\n1,2\n", "--complex needs pairs", true},
		{"a_re,a_im,b_re\n1,2,3\n", "column b_re is one part", true},
		{"1.5,2,3\n", "one is left over", true},
		{"a_re,a_im\n1,x\n2,y\n", "holds text", true},
	} {
		if _, _, _, err := readComplex(c.text, matio.Options{Complex: c.pairs}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.30q: got %v, want %s", c.text, err, c.want)
		}
	}
	if _, _, notes, _ := readComplex("a_re,a_im\n1,2\n", matio.Options{}); !strings.Contains(notes, "add --complex") {
		t.Errorf("pairs without the flag got the notes %q", notes)
	}
}

func TestComplexTablesComeBackAsTheyWereWritten(t *testing.T) {
	for text, pairs := range map[string]bool{
		"time,a,b\n1,0.1-1e-07j,-0+1e+20j\n2,,3+0j\n": false, "1+2j,3-4j\n": false,
		"a_re,a_im,site\n1,2,x\n": true, "1.5,2\n": true,
	} {
		stored := text
		for _, format := range []matio.Format{matio.ArrowStream, matio.ArrowFile, matio.CSV} {
			schema, rows, _, err := readComplex(stored, matio.Options{Complex: pairs && stored == text, Missing: matio.MissingKeep})
			if err != nil {
				t.Fatal(text, err)
			}
			var out bytes.Buffer
			w := matio.NewWriter(&out, format, schema)
			if _ = w.Write(rows); w.Close() != nil { // Close repeats an earlier error.
				t.Fatal(text, w.Close())
			}
			stored = out.String()
		}
		if stored != text {
			t.Errorf("got %q, want %q", stored, text)
		}
	}
	schema := matio.Schema{Columns: []matio.Column{{Name: "a"}}, Complex: matio.ComplexCells}
	if matio.NewWriter(new(bytes.Buffer), matio.CSV, schema).Close() == nil {
		t.Error("half a complex feature was written")
	}
}
