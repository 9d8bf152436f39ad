package arrow_test

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime/debug"
	"testing"

	"github.com/tylerkit/tylerkit/pkg/matio"
)

var benchShapes = [][2]int{{200, 182}, {500, 2000}, {2000, 1000}, {100_000, 200}, {1_000_000, 20}, {200, 50_000}}

// benchFiles runs read on each shape, in our record batches and in a single one.
func benchFiles(b *testing.B, read func(*testing.B, *matio.Reader)) {
	for _, shape := range benchShapes {
		for _, writer := range []string{"ours", "one"} {
			b.Run(fmt.Sprintf("%dx%d/%s", shape[0], shape[1], writer), func(b *testing.B) {
				schema, m := numberedTable(shape[0], shape[1])
				path := filepath.Join(b.TempDir(), "table.arrow")
				if writer == "ours" {
					must(b, os.WriteFile(path, writeTable(b, matio.ArrowFile, schema, &matio.Batch{Features: m}), 0o600))
				} else {
					must(b, os.WriteFile(path, oneRecord(b, schema, m), 0o600))
				}
				file, err := os.Open(path)
				must(b, err)
				defer func() { _ = file.Close() }()
				b.SetBytes(int64(8 * shape[0] * shape[1]))
				b.ReportAllocs()
				for b.Loop() {
					b.StopTimer()
					debug.FreeOSMemory() // a command starts with no memory resident
					b.StartTimer()
					r, err := matio.NewReader(file, matio.Options{})
					must(b, err)
					read(b, r)
				}
			})
		}
	}
}

func BenchmarkArrowReadGroup(b *testing.B) {
	benchFiles(b, func(b *testing.B, r *matio.Reader) {
		_, err := r.ReadGroup(0)
		must(b, err)
	})
}

func BenchmarkArrowRead(b *testing.B) {
	benchFiles(b, func(b *testing.B, r *matio.Reader) {
		for _, err := r.Read(); !errors.Is(err, io.EOF); _, err = r.Read() {
			must(b, err)
		}
	})
}

func BenchmarkArrowWrite(b *testing.B) {
	for _, shape := range append([][2]int{{2000, 2000}}, benchShapes...) {
		b.Run(fmt.Sprintf("%dx%d", shape[0], shape[1]), func(b *testing.B) {
			schema, m := numberedTable(shape[0], shape[1])
			b.SetBytes(int64(8 * shape[0] * shape[1]))
			b.ReportAllocs()
			for b.Loop() {
				w := matio.NewWriter(io.Discard, matio.ArrowStream, schema)
				must(b, errors.Join(w.Write(&matio.Batch{Features: m}), w.Close()))
			}
		})
	}
}
