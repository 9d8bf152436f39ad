//go:build !linux

package hugepage

func advise(uintptr, int) {}

func release([]float64) bool { return false }

func remap(_, _ []float64) bool { return false }
