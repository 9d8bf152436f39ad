//go:build !noasm

package linalg

import "golang.org/x/sys/cpu"

func assemblyTiers() (available []tier) {
	if cpu.X86.HasAVX512F {
		available = append(available, tier{"avx512", 8, [3]tileFunc{tileAVX512x1, tileAVX512x2, tileAVX512x3}})
	}
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		available = append(available, tier{"avx2", 4, [3]tileFunc{tileAVX2x1, tileAVX2x2, tileAVX2x3}})
	}
	return available
}
