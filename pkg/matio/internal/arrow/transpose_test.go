package arrow

import (
	"math"
	"slices"
	"testing"
)

func TestTransposeLines(t *testing.T) {
	for count := 1; count <= 21; count++ {
		for length := 1; length <= 7; length++ {
			stride, lines := count+1, make([][]float64, count)
			want := slices.Repeat([]float64{-1}, (length+1)*stride) // The spare row and column must stay as they are.
			got := slices.Clone(want)
			for j := range lines {
				for i := range length {
					lines[j], want[i*stride+j] = append(lines[j], float64(10*j+i)), float64(10*j+i)
				}
			}
			if finite := transposeLines(got, stride, lines); !finite || !slices.Equal(got, want) {
				t.Fatalf("%d lines of %d: got %v, finite %t", count, length, got, finite)
			}
			for at := range count * length {
				cell := &lines[at/length][at%length]
				if *cell = math.Inf(1); transposeLines(got, stride, lines) {
					t.Fatalf("%d lines of %d: the infinity at %d was missed", count, length, at)
				}
				*cell = 0
			}
		}
	}
}
