// Package linalg has the few dense kernels that the estimators spend their time
// in: SYRK, Cholesky factorisation, triangular solve, a plain product and the
// symmetric eigenproblem.
//
// All machine-specific code is one micro-kernel and a few vector loops, in a
// version for each tier of CPU. Work is divided by its size alone, so results do
// not depend on the number of threads. Their last digits do depend on the tier.
package linalg

import (
	"os"
	"unsafe"
)

//go:generate go run -C gen . -out ../tile_amd64.s -stubs ../tile_amd64.go -pkg linalg

// A tileFunc is the micro-kernel. It sets a tile of C to A·B, or adds that to
// it, where A(i,l) = a[i*aRow+l*aStep], B(l,j) = b[l*bStep+j], C(i,j) =
// c[i*cRow+j] and 0 ≤ l < k, k ≥ 1. It writes C last, so C may overlap A.
type tileFunc func(k int, a *float64, aRow, aStep int, b *float64, bStep int, c *float64, cRow int, add bool)

// A tier is the micro-kernel for one kind of CPU. Its tiles are unit rows high,
// and one, two or three times unit columns wide.
type tier struct {
	name  string
	unit  int
	tiles [3]tileFunc
	vectorKernels
}

const (
	// padding is a multiple of every tier's unit.
	padding = 8
	// BlockRows is the most rows that a kernel takes at a time, and the depth
	// of a product: that much of a panel stays in the first-level cache. It is
	// a multiple of every tier's panel width.
	BlockRows = 192
)

// active is the fastest tier that the CPU runs, or the one that
// TYLERKIT_KERNEL names, if the CPU supports it.
var active = func() tier {
	all := tiers()
	for _, t := range all {
		if t.name == os.Getenv("TYLERKIT_KERNEL") {
			return t
		}
	}
	return all[0]
}()

// tiers returns the tiers that the CPU supports, fastest first.
func tiers() []tier {
	return append(assemblyTiers(), tier{"go", 4, [3]tileFunc{plainTile(4), plainTile(8), plainTile(12)}, plainVectors})
}

// panelWidth is the number of columns in a full tile.
func panelWidth() int { return 3 * active.unit }

// panelAt returns the padded width of the panel that starts at column j of
// cols, and its micro-kernel.
func panelAt(j, cols int) (width int, tile tileFunc) {
	width = min(panelWidth(), roundUp(cols-j, active.unit))
	return width, active.tiles[width/active.unit-1]
}

func roundUp(n, multiple int) int { return (n + multiple - 1) / multiple * multiple }

// plainTile is the portable equivalent of the assembly kernels. It works on four
// rows by two columns at a time, which fit the registers of any machine.
func plainTile(width int) tileFunc {
	return func(k int, pa *float64, aRow, aStep int, pb *float64, bStep int, pc *float64, cRow int, add bool) {
		a := unsafe.Slice(pa, 3*aRow+(k-1)*aStep+1)
		b := unsafe.Slice(pb, (k-1)*bStep+width)
		c := unsafe.Slice(pc, 3*cRow+width)
		a0 := a[:(k-1)*aStep+1]
		a1, a2, a3 := a[aRow:][:len(a0)], a[2*aRow:][:len(a0)], a[3*aRow:][:len(a0)]
		var sums [4][12]float64
		for j := 0; j < width; j += 2 {
			var s00, s01, s10, s11, s20, s21, s30, s31 float64
			for i, l := uint(0), j; i < uint(len(a0)); i, l = i+uint(aStep), l+bStep {
				b1, b0 := b[l+1], b[l]
				s00, s01 = s00+a0[i]*b0, s01+a0[i]*b1
				s10, s11 = s10+a1[i]*b0, s11+a1[i]*b1
				s20, s21 = s20+a2[i]*b0, s21+a2[i]*b1
				s30, s31 = s30+a3[i]*b0, s31+a3[i]*b1
			}
			sums[0][j], sums[1][j], sums[2][j], sums[3][j] = s00, s10, s20, s30
			sums[0][j+1], sums[1][j+1], sums[2][j+1], sums[3][j+1] = s01, s11, s21, s31
		}
		for i := range sums {
			row := c[i*cRow:][:width]
			for j, sum := range sums[i][:width] {
				if add {
					sum += row[j]
				}
				row[j] = sum
			}
		}
	}
}
