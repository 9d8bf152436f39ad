package text_test

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/matiotest"
)

func drain(t testing.TB, r io.Reader) {
	reader, err := matio.NewReader(r, matio.Options{})
	for err == nil {
		_, err = reader.Read()
	}
	if !errors.Is(err, io.EOF) || reader.Close() != nil {
		t.Fatal(err)
	}
}

func BenchmarkReadText(b *testing.B) {
	for _, c := range []struct {
		name            string
		columns, digits int
		dated           bool
	}{{"17digits", 100, -1, false}, {"7digits", 100, 7, false}, {"log", 5, 7, true}} {
		text := matiotest.RandomTable(2_000_000/c.columns, c.columns, c.digits, c.dated)
		for _, way := range []string{"file", "pipe"} {
			b.Run(c.name+"/"+way, func(b *testing.B) {
				b.SetBytes(int64(len(text)))
				b.ReportAllocs()
				for b.Loop() {
					if way == "file" {
						drain(b, bytes.NewReader(text))
					} else {
						drain(b, matiotest.Pipe(bytes.NewReader(text), 64<<10))
					}
				}
			})
		}
	}
}

func BenchmarkOpenText(b *testing.B) {
	for name, text := range map[string]string{"small": matiotest.PlantLog, "large": string(matiotest.RandomTable(2000, 182, 7, true))} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if r, err := matio.NewReader(strings.NewReader(text), matio.Options{}); err != nil || r.Close() != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func BenchmarkWriteText(b *testing.B) {
	rng := rand.New(rand.NewPCG(5, 6))
	batch := &matio.Batch{Features: mat.NewDense(10_000, 100, nil)}
	batch.Features.Apply(func(int, int, float64) float64 { return rng.NormFloat64() }, batch.Features)
	schema := matio.Schema{Columns: make([]matio.Column, 100), NoHeader: true}
	b.SetBytes(int64(len(matiotest.Write(b, matio.CSV, schema, batch))))
	b.ReportAllocs()
	w := matio.NewWriter(io.Discard, matio.CSV, schema)
	for b.Loop() {
		if err := w.Write(batch); err != nil {
			b.Fatal(err)
		}
	}
}
