package formats_test

import (
	"strings"
	"testing"

	"github.com/tylerkit/tylerkit/internal/base/formats"
)

func TestWordAndExtensionChooseTheFormat(t *testing.T) {
	for _, c := range []struct {
		word, extension string
		want            formats.Format
	}{
		{"csv", "", formats.CSV}, {"csv", ".arrow", formats.CSV}, {"tsv", ".csv", formats.TSV},
		{"arrow", "", formats.ArrowStream}, {"arrow", ".csv", formats.ArrowStream},
		{"arrow", ".arrows", formats.ArrowStream}, {"arrow", ".arrow", formats.ArrowFile},
		{"arrow", ".ipc", formats.ArrowFile},
	} {
		if got := formats.ByWord(c.word, c.extension); got != c.want {
			t.Errorf("--to %s with %q gives format %d, want %d", c.word, c.extension, got, c.want)
		}
	}
	if got, ok := formats.ByExtension(".tab"); !ok || got != formats.TSV {
		t.Errorf(".tab gives format %d, %t", got, ok)
	}
	if _, ok := formats.ByExtension(".dat"); ok || formats.IsUnwritable(".dat") || !formats.IsUnwritable(".xls") {
		t.Error("an unknown extension must be left to the default, and a foreign one refused")
	}
}

func TestListsForMessages(t *testing.T) {
	if got := strings.Join(formats.Words(), " "); got != "csv tsv arrow parquet npy jsonl" {
		t.Errorf("words: %s", got)
	}
	if got := strings.Join(formats.Extensions(), " "); got != ".csv .tsv .arrow .feather .arrows .parquet .npy .xlsx .jsonl" {
		t.Errorf("extensions: %s", got)
	}
}

func TestOutputFollowsInput(t *testing.T) {
	for input, want := range map[formats.Format]formats.Format{
		formats.CSV: formats.CSV, formats.TSV: formats.CSV,
		formats.ArrowFile: formats.ArrowStream, formats.ArrowStream: formats.ArrowStream,
	} {
		if got := formats.OutputFor(input); got != want || formats.IsBinary(input) != (want == formats.ArrowStream) {
			t.Errorf("%s input: output %d, binary %t", formats.Name(input), got, formats.IsBinary(input))
		}
	}
}

func TestSplitName(t *testing.T) {
	for name, want := range map[string][2]string{
		"a.CSV.gz": {".csv", formats.Gzip}, "a.b/c.arrows.zst": {".arrows", formats.Zstd}, "a.tsv": {".tsv"}, "a.b/c": {},
	} {
		if extension, compression := formats.SplitName(name); [2]string{extension, compression} != want {
			t.Errorf("%s: %q and %q, want %q", name, extension, compression, want)
		}
	}
}
