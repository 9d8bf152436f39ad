// Command gen writes the amd64 micro-kernels of package linalg. It is a module
// of its own, so that the commands do not depend on avo.
package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// An extension is a vector instruction set. A tile has as many rows as a
// vector has lanes.
type extension struct {
	name   string
	lanes  int
	vector func() reg.VecVirtual
	xor    func(...operand.Op)
}

func main() {
	build.ConstraintExpr("!noasm")
	for _, ext := range []extension{
		{"AVX512", 8, build.ZMM, build.VPXORQ},
		{"AVX2", 4, build.YMM, build.VXORPD},
	} {
		for vectors := 1; vectors <= 3; vectors++ {
			ext.tile(vectors)
		}
	}
	sweep()
	poleSums()
	build.Generate()
}

// byteStride loads a stride that is counted in float64s.
func byteStride(name string) reg.Register {
	stride := build.Load(build.Param(name), build.GP64())
	build.SHLQ(operand.U8(3), stride)
	return stride
}

func (ext extension) tile(vectors int) {
	build.TEXT(fmt.Sprintf("tile%sx%d", ext.name, vectors), build.NOSPLIT,
		"func(k int, a *float64, aRow, aStep int, b *float64, bStep int, c *float64, cRow int, add bool)")
	build.Pragma("noescape")
	k := build.Load(build.Param("k"), build.GP64())
	a := build.Load(build.Param("a"), build.GP64())
	b := build.Load(build.Param("b"), build.GP64())
	c := build.Load(build.Param("c"), build.GP64())
	aRow, aStep, bStep, cRow := byteStride("aRow"), byteStride("aStep"), byteStride("bStep"), byteStride("cRow")
	vectorAt := func(base reg.Register, v int) operand.Mem { return operand.Mem{Base: base, Disp: 8 * ext.lanes * v} }

	// eachOfC visits the tile of C and its accumulators.
	sums := make([][]reg.VecVirtual, ext.lanes)
	for i := range sums {
		for range vectors {
			sums[i] = append(sums[i], ext.vector())
		}
	}
	eachOfC := func(visit func(sum reg.VecVirtual, at operand.Mem)) {
		row := build.GP64()
		build.MOVQ(c, row)
		for _, rowSums := range sums {
			for v, sum := range rowSums {
				visit(sum, vectorAt(row, v))
			}
			build.ADDQ(cRow, row)
		}
	}
	eachOfC(func(sum reg.VecVirtual, at operand.Mem) {
		ext.xor(sum, sum, sum)
		build.PREFETCHT0(at)
	})

	// One base register reaches four rows of A.
	aRow3 := build.GP64()
	build.LEAQ(operand.Mem{Base: aRow, Index: aRow, Scale: 2}, aRow3)
	bases := []reg.Register{a}
	if ext.lanes > 4 {
		bases = append(bases, build.GP64())
		build.LEAQ(operand.Mem{Base: a, Index: aRow, Scale: 4}, bases[1])
	}
	rowOfA := func(i int) operand.Mem {
		at := [4]operand.Mem{{}, {Index: aRow, Scale: 1}, {Index: aRow, Scale: 2}, {Index: aRow3, Scale: 1}}[i%4]
		at.Base = bases[i/4]
		return at
	}

	build.Label("step")
	rowOfB := make([]reg.VecVirtual, vectors)
	for v := range rowOfB {
		rowOfB[v] = ext.vector()
		build.VMOVUPD(vectorAt(b, v), rowOfB[v])
	}
	for i, rowSums := range sums {
		element := ext.vector()
		build.VBROADCASTSD(rowOfA(i), element)
		for v, sum := range rowSums {
			build.VFMADD231PD(rowOfB[v], element, sum)
		}
	}
	for _, base := range bases {
		build.ADDQ(aStep, base)
	}
	build.ADDQ(bStep, b)
	build.DECQ(k)
	build.JNZ(operand.LabelRef("step"))

	add := build.Load(build.Param("add"), build.GP8())
	build.TESTB(add, add)
	build.JZ(operand.LabelRef("store"))
	eachOfC(func(sum reg.VecVirtual, at operand.Mem) { build.VADDPD(at, sum, sum) })
	build.Label("store")
	eachOfC(func(sum reg.VecVirtual, at operand.Mem) { build.VMOVUPD(sum, at) })
	build.VZEROUPPER()
	build.RET()
}
