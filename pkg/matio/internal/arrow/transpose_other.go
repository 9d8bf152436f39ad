//go:build noasm || !amd64

package arrow

const hasVectors = false

func transposePairs([]float64, int, *[8][]float64, int) float64 { panic("unreachable") }
