package matio

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime/debug"
	"testing"
)

var arrowBenchShapes = [][2]int{{200, 182}, {500, 2000}, {2000, 1000}, {100_000, 200}, {1_000_000, 20}, {200, 50_000}}

// arrowBenchFiles runs read on each shape, in our record batches and in a single one.
func arrowBenchFiles(b *testing.B, read func(*testing.B, *Reader)) {
	for _, shape := range arrowBenchShapes {
		for _, writer := range []string{"ours", "one"} {
			b.Run(fmt.Sprintf("%dx%d/%s", shape[0], shape[1], writer), func(b *testing.B) {
				schema, m := arrowNumbered(shape[0], shape[1])
				path := filepath.Join(b.TempDir(), "table.arrow")
				if writer == "ours" {
					arrowMust(b, os.WriteFile(path, arrowWrite(b, ArrowFile, schema, &Batch{Features: m}), 0o600))
				} else {
					arrowMust(b, os.WriteFile(path, arrowOneRecord(b, schema, m), 0o600))
				}
				file, err := os.Open(path)
				arrowMust(b, err)
				defer func() { _ = file.Close() }()
				b.SetBytes(int64(8 * shape[0] * shape[1]))
				b.ReportAllocs()
				for b.Loop() {
					b.StopTimer()
					debug.FreeOSMemory() // a command starts with no memory resident
					b.StartTimer()
					r, err := NewReader(file, Options{})
					arrowMust(b, err)
					read(b, r)
				}
			})
		}
	}
}

func BenchmarkArrowReadGroup(b *testing.B) {
	arrowBenchFiles(b, func(b *testing.B, r *Reader) {
		_, err := r.ReadGroup(0)
		arrowMust(b, err)
	})
}

func BenchmarkArrowRead(b *testing.B) {
	arrowBenchFiles(b, func(b *testing.B, r *Reader) {
		for _, err := r.Read(); !errors.Is(err, io.EOF); _, err = r.Read() {
			arrowMust(b, err)
		}
	})
}

func BenchmarkArrowWrite(b *testing.B) {
	for _, shape := range append([][2]int{{2000, 2000}}, arrowBenchShapes...) {
		b.Run(fmt.Sprintf("%dx%d", shape[0], shape[1]), func(b *testing.B) {
			schema, m := arrowNumbered(shape[0], shape[1])
			b.SetBytes(int64(8 * shape[0] * shape[1]))
			b.ReportAllocs()
			for b.Loop() {
				w := NewWriter(io.Discard, ArrowStream, schema)
				arrowMust(b, errors.Join(w.Write(&Batch{Features: m}), w.Close()))
			}
		})
	}
}
