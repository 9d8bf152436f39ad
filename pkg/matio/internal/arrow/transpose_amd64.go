//go:build !noasm

package arrow

import "golang.org/x/sys/cpu"

var hasVectors = cpu.X86.HasAVX

// transposePairs is transposeEight for the first count values of each line. count is even, and not 0.
//
//go:noescape
func transposePairs(dst []float64, stride int, lines *[8][]float64, count int) (sum float64)
