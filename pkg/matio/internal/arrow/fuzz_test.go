package arrow_test

import (
	"bytes"
	"encoding/binary"
	"path/filepath"
	"runtime/metrics"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/ipc"

	"github.com/tylerkit/tylerkit/internal/base/arrowipc"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

func fuzzSeeds(t testing.TB) (seeds [][]byte) {
	paths, _ := filepath.Glob("../../testdata/five/*")
	for _, path := range paths {
		seeds = append(seeds, readFile(t, path))
	}
	views := arrayOf(t, arrow.BinaryTypes.StringView, `["more than twelve bytes", null]`)
	flat := recordOf("a _d _t ok v", arrayOf(t, arrowF64, "[1.5, null]"), rawArray[int64](&arrow.Decimal128Type{Precision: 9, Scale: 2}, 2, 1, 0, -1, -1),
		rawArray[int64](arrow.FixedWidthTypes.Timestamp_us, 2, 0, 1e15), arrayOf(t, arrow.FixedWidthTypes.Boolean, "[true, false]"), views)
	nested := recordOf("a v l", rawArray[uint16](arrow.FixedWidthTypes.Float16, 2, 0x3c00, 1),
		arrayOf(t, arrow.FixedSizeListOf(2, arrow.PrimitiveTypes.Float32), "[[1, 2], null]"), arrayOf(t, arrow.ListOf(arrowStr), `[["a"], []]`))
	codes := func(json string) arrow.Record {
		return recordOf("_trial", arrayOf(t, &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int8, ValueType: arrowStr}, json))
	}
	block := recordOf("v", nested.Column(1))
	return append(seeds, libraryStream(t, nil, flat), libraryStream(t, []ipc.Option{ipc.WithZstd()}, flat), libraryStream(t, nil, nested), libraryStream(t, nil, block),
		libraryStream(t, []ipc.Option{ipc.WithDictionaryDeltas(true)}, codes(`["a"]`), codes(`[null, "a", "b"]`)),
		convert(t, libraryStream(t, nil, flat), matio.Options{Missing: matio.MissingDrop}, matio.ArrowFile))
}

// checkAnyInput wants one line of error, or else a table that is the same
// from a file, from a pipe, and after being written again.
func checkAnyInput(t *testing.T, data []byte) {
	if !arrowipc.Recognize(data[:min(8, len(data))]) {
		return
	}
	_, _, _ = readAll(bytes.NewReader(data), matio.Options{Fields: []string{"1"}, NAValues: []string{"1"}})
	opts := matio.Options{Missing: matio.MissingDrop, Name: "input"}
	want, err := copyTable(bytes.NewReader(data), opts, matio.CSV)
	piped, pipeErr := copyTable(pipe(data), opts, matio.CSV)
	if (err == nil) != (pipeErr == nil) || !bytes.Equal(piped, want) {
		t.Fatalf("a file gives %q, %v; a pipe %q, %v", want, err, piped, pipeErr)
	}
	if err != nil {
		if text := err.Error(); !strings.HasPrefix(text, "input") || !strings.Contains(text, "; ") {
			t.Fatalf("the error %q lacks a place or a remedy", text)
		}
		return
	}
	ours, err := copyTable(bytes.NewReader(data), opts, matio.ArrowFile)
	if err != nil {
		wantError(t, err, "dictionaries together")
		return
	}
	wantCSV(t, ours, opts, string(want))
}

func FuzzReadArrow(f *testing.F) {
	for _, seed := range fuzzSeeds(f) {
		f.Add(seed)
	}
	f.Fuzz(checkAnyInput)
}

func allocatedBytes() uint64 {
	sample := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}

// Every length in a file is in turn made large, but not so large as to be absurd.
func TestLengthsAreNotBelieved(t *testing.T) {
	for k, seed := range fuzzSeeds(t) {
		for at := 8; at+4 <= len(seed); at += 4 {
			for _, length := range []uint32{900_000, 200 << 20} {
				data, before := bytes.Clone(seed), allocatedBytes()
				binary.LittleEndian.PutUint32(data[at:], length)
				_, _, _ = readAll(bytes.NewReader(data), matio.Options{Missing: matio.MissingDrop})
				_, _, _ = readAll(pipe(data), matio.Options{Missing: matio.MissingDrop})
				if size := allocatedBytes() - before; size > 32<<20 {
					t.Errorf("seed %d with %d at byte %d allocates %d MB", k, length, at, size/1e6)
				}
			}
		}
	}
}
