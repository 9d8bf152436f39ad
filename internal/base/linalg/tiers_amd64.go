//go:build !noasm

package linalg

import "golang.org/x/sys/cpu"

func assemblyTiers() (all []tier) {
	// Every CPU with AVX-512 has AVX2 and FMA.
	vectors := vectorKernels{sweepAVX2, poleSumsAVX2, rootRatiosAVX2}
	doubleRows := rowKernels[float64]{scaleDoubleAVX2, squaresDoubleAVX2}
	singleRows := rowKernels[float32]{scaleSingleAVX2, squaresSingleAVX2}
	if cpu.X86.HasAVX512F {
		double := [3]tileFunc[float64]{tileDoubleAVX512x1, tileDoubleAVX512x2, tileDoubleAVX512x3}
		single := [3]tileFunc[float32]{tileSingleAVX512x1, tileSingleAVX512x2, tileSingleAVX512x3}
		all = append(all, tier{
			"avx512", &kernel[float64]{8, 8, double, doubleRows}, &kernel[float32]{8, 16, single, singleRows}, vectors,
		})
	}
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		double := [3]tileFunc[float64]{tileDoubleAVX2x1, tileDoubleAVX2x2, tileDoubleAVX2x3}
		single := [3]tileFunc[float32]{tileSingleAVX2x1, tileSingleAVX2x2, tileSingleAVX2x3}
		all = append(all, tier{
			"avx2", &kernel[float64]{4, 4, double, doubleRows}, &kernel[float32]{4, 8, single, singleRows}, vectors,
		})
	}
	return all
}
