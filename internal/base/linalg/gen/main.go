// Command gen writes the amd64 micro-kernels of package linalg. It is a module
// of its own, so that the commands do not depend on avo.
package main

import (
	"fmt"
	"math/bits"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// An extension is a vector instruction set. A tile has as many rows as a
// vector holds float64s.
type extension struct {
	name   string
	bytes  int // of a vector
	vector func() reg.VecVirtual
	xor    func(...operand.Op)
}

// A precision is a type of element, and the instructions for it.
type precision struct {
	name, goType        string
	bytes               int
	broadcast, fma, add func(...operand.Op)
}

var (
	double = precision{"Double", "float64", 8, build.VBROADCASTSD, build.VFMADD231PD, build.VADDPD}
	single = precision{"Single", "float32", 4, build.VBROADCASTSS, build.VFMADD231PS, build.VADDPS}
)

func main() {
	build.ConstraintExpr("!noasm")
	for _, p := range []precision{double, single} {
		for _, ext := range []extension{
			{"AVX512", 64, build.ZMM, build.VPXORQ},
			{"AVX2", 32, build.YMM, build.VXORPD},
		} {
			for vectors := 1; vectors <= 3; vectors++ {
				ext.tile(p, vectors)
			}
		}
	}
	mask := tailMask()
	for _, p := range []precision{double, single} {
		p.scaleRows(mask)
		p.squareRows(mask)
	}
	sweep()
	poleSums()
	rootRatios()
	build.Generate()
}

// stride loads a stride that is counted in elements, and converts it to bytes.
func (p precision) stride(name string) reg.Register {
	stride := build.Load(build.Param(name), build.GP64())
	build.SHLQ(operand.U8(bits.TrailingZeros(uint(p.bytes))), stride)
	return stride
}

func (ext extension) tile(p precision, vectors int) {
	build.TEXT(fmt.Sprintf("tile%s%sx%d", p.name, ext.name, vectors), build.NOSPLIT,
		fmt.Sprintf("func(k int, a *%[1]s, aRow, aStep int, b *%[1]s, bStep int, c *%[1]s, cRow int, add bool)", p.goType))
	build.Pragma("noescape")
	k := build.Load(build.Param("k"), build.GP64())
	a := build.Load(build.Param("a"), build.GP64())
	b := build.Load(build.Param("b"), build.GP64())
	c := build.Load(build.Param("c"), build.GP64())
	aRow, aStep, bStep, cRow := p.stride("aRow"), p.stride("aStep"), p.stride("bStep"), p.stride("cRow")
	vectorAt := func(base reg.Register, v int) operand.Mem { return operand.Mem{Base: base, Disp: ext.bytes * v} }

	// eachOfC visits the tile of C and its accumulators.
	sums := make([][]reg.VecVirtual, ext.bytes/8)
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
	if len(sums) > 4 {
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
		p.broadcast(rowOfA(i), element)
		for v, sum := range rowSums {
			p.fma(rowOfB[v], element, sum)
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
	eachOfC(func(sum reg.VecVirtual, at operand.Mem) { p.add(at, sum, sum) })
	build.Label("store")
	eachOfC(func(sum reg.VecVirtual, at operand.Mem) { build.VMOVUPD(sum, at) })
	build.VZEROUPPER()
	build.RET()
}
