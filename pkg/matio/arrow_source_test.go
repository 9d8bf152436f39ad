package matio

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/apache/arrow/go/v15/arrow/ipc"
	"gonum.org/v1/gonum/mat"
)

func TestArrowFiveRows(t *testing.T) {
	want := mat.NewDense(5, 2, []float64{1, 2, 2, 1, -1, 1, 3, 2, -2, -3})
	paths, _ := filepath.Glob("testdata/five/*")
	if len(paths) != 6 {
		t.Fatalf("found %q", paths)
	}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		arrowMust(t, err)
		ours := arrowConvert(t, data, Options{}, ArrowFile)
		for _, in := range []io.Reader{bytes.NewReader(data), arrowPipe(data), arrowPipe(ours)} {
			_, batch, err := arrowReadAll(in, Options{})
			arrowMust(t, err)
			if !mat.Equal(batch.Features, want) {
				t.Errorf("%s: got %v", path, mat.Formatted(batch.Features))
			}
		}
	}
}

// The shapes straddle the edges of kernels, tiles, batches and the pipe's spool.
func TestArrowShapes(t *testing.T) {
	for _, shape := range [][2]int{{1, 1}, {7, 3}, {9, 13}, {70001, 1}, {140003, 21}, {5003, 49}, {1031, 1003}, {43, 20001}} {
		schema, want := arrowNumbered(shape[0], shape[1])
		inputs := map[string][]byte{
			"stream":     arrowWrite(t, ArrowStream, schema, &Batch{Features: want}),
			"file":       arrowWrite(t, ArrowFile, schema, &Batch{Features: want}),
			"one record": arrowOneRecord(t, schema, want),
		}
		if shape[1] < 100 {
			inputs["lz4"] = arrowOneRecord(t, schema, want, ipc.WithLZ4())
			inputs["zstd"] = arrowOneRecord(t, schema, want, ipc.WithZstd())
		}
		for name, data := range inputs {
			t.Run(fmt.Sprint(shape, name), func(t *testing.T) {
				for _, in := range []io.Reader{bytes.NewReader(data), arrowPipe(data)} {
					_, batch, err := arrowReadAll(in, Options{})
					arrowMust(t, err)
					if !mat.Equal(batch.Features, want) {
						t.Error("ReadGroup gives other values")
					}
				}
				if !bytes.Equal(arrowConvert(t, data, Options{}, ArrowStream), inputs["stream"]) {
					t.Error("Read and Write give other bytes")
				}
			})
		}
	}
}
