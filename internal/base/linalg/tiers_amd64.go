//go:build !noasm

package linalg

import "golang.org/x/sys/cpu"

func assemblyTiers() (all []tier) {
	vectors := vectorKernels{sweepAVX2, poleSumsAVX2} // Every CPU with AVX-512 has AVX2 and FMA.
	if cpu.X86.HasAVX512F {
		all = append(all, tier{"avx512", 8, [3]tileFunc{tileAVX512x1, tileAVX512x2, tileAVX512x3}, vectors})
	}
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		all = append(all, tier{"avx2", 4, [3]tileFunc{tileAVX2x1, tileAVX2x2, tileAVX2x3}, vectors})
	}
	return all
}
