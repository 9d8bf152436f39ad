//go:build noasm || !amd64

package celltext

const hasVectors = false

func scanVectors([]float64, []byte, int, byte, byte) (count, next int) { panic("unreachable") }

func spellRun([]byte, []float64, byte) (count, size int) { panic("unreachable") }
