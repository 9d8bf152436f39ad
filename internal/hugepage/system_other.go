//go:build !linux

package hugepage

func advise([]float64) {}

func release([]float64) bool { return false }
