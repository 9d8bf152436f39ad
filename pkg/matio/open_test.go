package matio_test

import (
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/tylerkit/tylerkit/internal/base/formats"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/matiotest"
)

func TestDamagedCompression(t *testing.T) {
	schema := matio.Schema{Columns: []matio.Column{{Name: "a"}, {Name: "b"}}}
	batch := &matio.Batch{Features: mat.NewDense(2, 2, []float64{1, 2, 3, 4})}
	for _, format := range []matio.Format{matio.CSV, matio.ArrowStream, matio.ArrowFile} {
		for _, name := range []string{"gzip", "zstd"} {
			packed := matiotest.Compress(t, name, matiotest.Write(t, format, schema, batch))
			if got := matiotest.Read(t, packed, matio.Options{}); got.Err != nil || got.Rows() != "1 2|3 4" {
				t.Errorf("%s around format %d: got %s, %v", name, format, got.Rows(), got.Err)
			}
			for size := 4; size < len(packed); size++ {
				if got := matiotest.ReadFrom(strings.NewReader(packed[:size]), matio.Options{}); !matiotest.Contains(got.Message(), name+" data are cut short") {
					t.Errorf("%s around format %d, %d of %d bytes: got %v", name, format, size, len(packed), got.Err)
				}
			}
			flipped := []byte(packed)
			flipped[len(flipped)-2] ^= 1
			if got := matiotest.Read(t, string(flipped), matio.Options{}); !matiotest.Contains(got.Message(), name+" data are damaged") {
				t.Errorf("%s around format %d, bad checksum: got %v", name, format, got.Err)
			}
		}
	}
	thrice := matiotest.Compress(t, "gzip", matiotest.Compress(t, "gzip", matiotest.Compress(t, "gzip", matiotest.PlantLog)))
	matiotest.Check(t, []matiotest.Case{{Name: "three layers", Text: thrice, Err: "gzip -d"}})
}

func TestReadFailure(t *testing.T) {
	failure := errors.New("the disk is gone")
	for _, start := range []string{"", "a,b\n", "a,b\n1,2\n3,4", matiotest.Compress(t, "gzip", matiotest.PlantLog)[:30]} {
		got := matiotest.ReadFrom(io.MultiReader(strings.NewReader(start), iotest.ErrReader(failure)), matio.Options{})
		if !errors.Is(got.Err, failure) || len(got.Values) > 1 {
			t.Errorf("after %q: got %s and %v", start, got.Rows(), got.Err)
		}
	}
}

func TestUnsupportedFormatsAreNamed(t *testing.T) {
	var cases []matiotest.Case
	for text, want := range map[string]string{
		"PAR1\x15\x04\x15\x10":                                       "Parquet…cut short",
		"FEA1\x00\x00\x00\x00":                                       "Feather version 1…read_feather",
		"PK\x03\x04\x14\x00\x06\x00":                                 "xlsx…CSV",
		"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1":                           "xls…CSV",
		"MATLAB 7.3 MAT-file, Platform":                              "-v7.3…save",
		"\x89HDF\r\n\x1a\n\x00":                                      "HDF5…read_hdf",
		"\xfd7zXZ\x00\x00\x04":                                       "xz -dc",
		"[1, 2]\n[3, 4]\n":                                           "JSON…records",
		"\n[\n  [1, 2]\n]\n":                                         "JSON",
		"<!DOCTYPE html>\n<html>":                                    "HTML",
		"a=1,b=2\na=3,b=4\n":                                         "key=value…mlr --ocsv",
		"\x7fELF\x02\x01\x01\x00\x00":                                "binary data…--encoding",
		matiotest.Compress(t, "gzip", "X\n\x00\x00\x00\x03\x00\x04"): "RDS…write.csv",
		"a.csv" + strings.Repeat("\x00", 252) + "ustar":              "tar -xf",
	} {
		cases = append(cases, matiotest.Case{Name: want, Text: text, Err: want})
	}
	for _, name := range []string{"PAR1", "PK", "ORC", "[m]", "<5", "k=1"} {
		cases = append(cases, matiotest.Case{Name: name, Text: name + ",b\n1,2\n", Names: name + " b", Rows: "1 2"})
	}
	matiotest.Check(t, cases)
}

// This fails if a format is listed in internal/base/formats, but has no codec.
func TestEveryListedFormatIsWrittenAndRecognised(t *testing.T) {
	batch := &matio.Batch{Features: mat.NewDense(1, 2, []float64{1.5, 2})}
	for _, extension := range formats.Extensions() {
		format, _ := formats.ByExtension(extension)
		data := matiotest.Write(t, format, matiotest.Schema("MATLAB 5", "b"), batch)
		if got := matiotest.Read(t, data, matio.Options{}); got.Err != nil || got.Rows() != "1.5 2" {
			t.Fatalf("%s: got %s, %v", extension, got.Rows(), got.Err)
		}
		if reader, _ := matio.NewReader(strings.NewReader(data), matio.Options{}); reader.Format() != format {
			t.Errorf("%s is recognised as format %d", extension, reader.Format())
		}
	}
}

func TestBytesAfterGzip(t *testing.T) {
	first, second := matiotest.Compress(t, "gzip", "a,b\n1,2\n"), matiotest.Compress(t, "gzip", "3,4\n")
	zeros := strings.Repeat("\x00", 10240)
	matiotest.Check(t, []matiotest.Case{
		{Name: "one zero", Text: first + "\x00", Names: "a b", Rows: "1 2"},
		{Name: "two members and zeros", Text: first + second + zeros, Names: "a b", Rows: "1 2|3 4"},
		{Name: "text", Text: first + "3,4\n", Err: "gzip data are damaged…other bytes follow"},
		{Name: "a member after zeros", Text: first + zeros + second, Err: "other bytes follow"},
		{Name: "a cut member", Text: first + second[:1], Err: "cut short"},
	})
}
