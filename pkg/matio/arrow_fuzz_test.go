package matio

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
)

func arrowSeeds(t testing.TB) (seeds [][]byte) {
	paths, _ := filepath.Glob("testdata/five/*")
	for _, path := range paths {
		seeds = append(seeds, arrowLoad(t, path))
	}
	views := arrowArray(t, arrow.BinaryTypes.StringView, `["more than twelve bytes", null]`)
	flat := arrowRecord("a _d _t ok v", arrowArray(t, arrowF64, "[1.5, null]"), arrowRaw[int64](&arrow.Decimal128Type{Precision: 9, Scale: 2}, 2, 1, 0, -1, -1),
		arrowRaw[int64](arrow.FixedWidthTypes.Timestamp_us, 2, 0, 1e15), arrowArray(t, arrow.FixedWidthTypes.Boolean, "[true, false]"), views)
	nested := arrowRecord("a v l", arrowRaw[uint16](arrow.FixedWidthTypes.Float16, 2, 0x3c00, 1),
		arrowArray(t, arrow.FixedSizeListOf(2, arrow.PrimitiveTypes.Float32), "[[1, 2], null]"), arrowArray(t, arrow.ListOf(arrowStr), `[["a"], []]`))
	codes := func(json string) arrow.Record {
		return arrowRecord("_trial", arrowArray(t, &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int8, ValueType: arrowStr}, json))
	}
	block := arrowRecord("v", nested.Column(1))
	return append(seeds, arrowForeign(t, nil, flat), arrowForeign(t, []ipc.Option{ipc.WithZstd()}, flat), arrowForeign(t, nil, nested), arrowForeign(t, nil, block),
		arrowForeign(t, []ipc.Option{ipc.WithDictionaryDeltas(true)}, codes(`["a"]`), codes(`[null, "a", "b"]`)),
		arrowConvert(t, arrowForeign(t, nil, flat), Options{Missing: MissingDrop}, ArrowFile))
}

// arrowCheckAnyInput wants one line of error, or else a table that is the same
// from a file, from a pipe, and after being written again.
func arrowCheckAnyInput(t *testing.T, data []byte) {
	if !arrowipc.Recognize(data[:min(8, len(data))]) {
		return
	}
	_, _, _ = arrowReadAll(bytes.NewReader(data), Options{Fields: []string{"1"}, NAValues: []string{"1"}})
	opts := Options{Missing: MissingDrop, Name: "input"}
	want, err := arrowCopy(bytes.NewReader(data), opts, CSV)
	piped, pipeErr := arrowCopy(arrowPipe(data), opts, CSV)
	if (err == nil) != (pipeErr == nil) || !bytes.Equal(piped, want) {
		t.Fatalf("a file gives %q, %v; a pipe %q, %v", want, err, piped, pipeErr)
	}
	if err != nil {
		if text := err.Error(); !strings.HasPrefix(text, "input") || !strings.Contains(text, "; ") {
			t.Fatalf("the error %q lacks a place or a remedy", text)
		}
		return
	}
	ours, err := arrowCopy(bytes.NewReader(data), opts, ArrowFile)
	if err != nil {
		arrowWantError(t, err, "dictionaries together")
		return
	}
	arrowWantCSV(t, ours, opts, string(want))
}

func FuzzReadArrow(f *testing.F) {
	for _, seed := range arrowSeeds(f) {
		f.Add(seed)
	}
	f.Fuzz(arrowCheckAnyInput)
}

func arrowAllocated() uint64 {
	sample := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}

// Every length in a file is in turn made large, but not so large as to be absurd.
func TestArrowLengthsAreNotBelieved(t *testing.T) {
	for k, seed := range arrowSeeds(t) {
		for at := 8; at+4 <= len(seed); at += 4 {
			for _, length := range []uint32{900_000, 200 << 20} {
				data, before := bytes.Clone(seed), arrowAllocated()
				binary.LittleEndian.PutUint32(data[at:], length)
				_, _, _ = arrowReadAll(bytes.NewReader(data), Options{Missing: MissingDrop})
				_, _, _ = arrowReadAll(arrowPipe(data), Options{Missing: MissingDrop})
				if size := arrowAllocated() - before; size > 32<<20 {
					t.Errorf("seed %d with %d at byte %d allocates %d MB", k, length, at, size/1e6)
				}
			}
		}
	}
}
