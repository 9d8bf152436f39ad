package matio

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// textRandomTable returns rows of normal numbers, with -1 digits for all of them.
func textRandomTable(rows, columns, digits int, dated bool) []byte {
	rng := rand.New(rand.NewPCG(3, 4))
	var text []byte
	for i := -1; i < rows; i++ {
		if dated && i < 0 {
			text = append(text, "time,"...)
		} else if dated {
			text = append(text, "2024-03-01 10:00:00,"...)
		}
		for j := range columns {
			if i < 0 {
				text = append(text, "v"+strconv.Itoa(j)...)
			} else {
				text = strconv.AppendFloat(text, rng.NormFloat64(), 'g', digits, 64)
			}
			text = append(text, ',')
		}
		text[len(text)-1] = '\n'
	}
	return text
}

func textDrain(t testing.TB, r io.Reader) {
	reader, err := NewReader(r, Options{})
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
		text := textRandomTable(2_000_000/c.columns, c.columns, c.digits, c.dated)
		for _, way := range []string{"file", "pipe"} {
			b.Run(c.name+"/"+way, func(b *testing.B) {
				b.SetBytes(int64(len(text)))
				b.ReportAllocs()
				for b.Loop() {
					if way == "file" {
						textDrain(b, bytes.NewReader(text))
					} else {
						textDrain(b, textPipe{bytes.NewReader(text), chunkSize})
					}
				}
			})
		}
	}
}

func BenchmarkOpenText(b *testing.B) {
	for name, text := range map[string]string{"small": textLog, "large": string(textRandomTable(2000, 182, 7, true))} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if r, err := NewReader(strings.NewReader(text), Options{}); err != nil || r.Close() != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func BenchmarkWriteText(b *testing.B) {
	rng := rand.New(rand.NewPCG(5, 6))
	batch := &Batch{Features: mat.NewDense(10_000, 100, nil)}
	batch.Features.Apply(func(int, int, float64) float64 { return rng.NormFloat64() }, batch.Features)
	schema := Schema{Columns: make([]Column, 100), NoHeader: true}
	b.SetBytes(int64(len(textWrite(b, CSV, schema, batch))))
	b.ReportAllocs()
	w := NewWriter(io.Discard, CSV, schema)
	for b.Loop() {
		if err := w.Write(batch); err != nil {
			b.Fatal(err)
		}
	}
}
