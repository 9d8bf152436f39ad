package matio_test

import (
	"os"
	"testing"

	"github.com/tylerkit/tylerkit/pkg/matio"
)

// BenchmarkReadFile reads a whole table into memory. scripts/bench sets it beside pyarrow.
func BenchmarkReadFile(b *testing.B) {
	name := os.Getenv("TYLERKIT_BENCH_FILE")
	if name == "" {
		b.Skip("TYLERKIT_BENCH_FILE names no file")
	}
	for b.Loop() {
		file, err := os.Open(name)
		if err != nil {
			b.Fatal(err)
		}
		r, err := matio.NewReader(file, matio.Options{})
		if err == nil {
			_, err = r.ReadGroup(0)
		}
		if err != nil {
			b.Fatal(err)
		}
		_, _ = r.Close(), file.Close()
	}
}
