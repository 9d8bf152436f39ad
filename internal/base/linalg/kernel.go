// Package linalg has the few dense kernels that the estimators spend their time
// in: SYRK, Cholesky factorisation, triangular solve, a plain product and the
// symmetric eigenproblem.
//
// All machine-specific code is one micro-kernel and a few vector loops, in a
// version for each tier of CPU. Work is divided by its size alone, so results do
// not depend on the number of threads. Their last digits do depend on the tier.
//
// [Syrk.RoughSum] and [RoughFactor] run the same code in float32, at twice the speed.
package linalg

import (
	"os"
	"unsafe"
)

//go:generate go run -C gen . -out ../tile_amd64.s -stubs ../tile_amd64.go -pkg linalg

type float interface{ float32 | float64 }

// A tileFunc is the micro-kernel. It sets a tile of C to A·B, or adds that to
// it, where A(i,l) = a[i*aRow+l*aStep], B(l,j) = b[l*bStep+j], C(i,j) =
// c[i*cRow+j] and 0 ≤ l < k, k ≥ 1. It writes C last, so C may overlap A.
type tileFunc[T float] func(k int, a *T, aRow, aStep int, b *T, bStep int, c *T, cRow int, add bool)

// A kernel is the code for one type of element. Its tiles are height rows high,
// and one, two or three times lanes columns wide.
type kernel[T float] struct {
	height, lanes int
	tiles         [3]tileFunc[T]
	rowKernels[T]
}

// A tier is the code for one kind of CPU.
type tier struct {
	name   string
	double *kernel[float64]
	single *kernel[float32] // nil where float32 is no faster
	vectorKernels
}

const (
	// padding is a multiple of every kernel's height, and the number of float64s in a cache line.
	padding = 8
	// BlockRows is the most rows that a kernel takes at a time, and the depth
	// of a product: that much of a panel stays in the first-level cache. It is
	// a multiple of every kernel's panel width.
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
	return append(assemblyTiers(), tier{"go", plainKernel[float64](4, 4), nil, plainVectors})
}

// activeKernel returns the active tier's kernel for T.
func activeKernel[T float]() *kernel[T] {
	if double, ok := any(active.double).(*kernel[T]); ok {
		return double
	}
	return any(active.single).(*kernel[T])
}

// panelWidth is the number of columns in a full tile.
func (k *kernel[T]) panelWidth() int { return 3 * k.lanes }

// panelAt returns the padded width of the panel that starts at column j of
// cols, and its micro-kernel.
func (k *kernel[T]) panelAt(j, cols int) (width int, tile tileFunc[T]) {
	for vectors := 3; vectors > 1; vectors-- {
		if cols-j > (vectors-1)*k.lanes {
			return vectors * k.lanes, k.tiles[vectors-1]
		}
	}
	return k.lanes, k.tiles[0]
}

func roundUp(n, multiple int) int { return (n + multiple - 1) / multiple * multiple }

// plainKernel is the portable equivalent of the assembly kernels.
func plainKernel[T float](height, lanes int) *kernel[T] {
	k := &kernel[T]{height: height, lanes: lanes, rowKernels: plainRows[T]()}
	for i := range k.tiles {
		k.tiles[i] = func(depth int, a *T, aRow, aStep int, b *T, bStep int, c *T, cRow int, add bool) {
			plainTile(height, (i+1)*lanes, depth, a, aRow, aStep, b, bStep, c, cRow, add)
		}
	}
	return k
}

// plainTile works on four rows by two columns at a time, which fit the registers of any machine.
func plainTile[T float](height, width, k int, pa *T, aRow, aStep int, pb *T, bStep int, pc *T, cRow int, add bool) {
	a := unsafe.Slice(pa, (height-1)*aRow+(k-1)*aStep+1)
	b := unsafe.Slice(pb, (k-1)*bStep+width)
	c := unsafe.Slice(pc, (height-1)*cRow+width)
	var sums [4][BlockRows / 4]T
	for top := 0; top < height; top += 4 {
		a0 := a[top*aRow:][:(k-1)*aStep+1]
		a1, a2, a3 := a[(top+1)*aRow:][:len(a0)], a[(top+2)*aRow:][:len(a0)], a[(top+3)*aRow:][:len(a0)]
		for j := 0; j < width; j += 2 {
			var s00, s01, s10, s11, s20, s21, s30, s31 T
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
			row := c[(top+i)*cRow:][:width]
			for j, sum := range sums[i][:width] {
				if add {
					sum += row[j]
				}
				row[j] = sum
			}
		}
	}
}
