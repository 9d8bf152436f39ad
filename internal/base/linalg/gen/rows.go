package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// tailMask returns 32 bytes of ones and 32 of zeros. A window on them selects the last few elements of a row.
func tailMask() operand.Mem {
	mask := build.GLOBL("tailMask", attr.RODATA|attr.NOPTR)
	for i := range 4 {
		build.DATA(8*i, operand.I64(-1))
	}
	for i := range 4 {
		build.DATA(32+8*i, operand.I64(0))
	}
	return mask
}

// A rowLoop walks over rows, four elements at a time, and holds them as float64s.
type rowLoop struct {
	precision
	src, stride, cols reg.Register
	whole             reg.Register // cols, rounded down to a multiple of four
	mask              reg.VecVirtual
}

func (p precision) newRowLoop(strideName string, masks operand.Mem) rowLoop {
	r := rowLoop{p, load("src"), p.stride(strideName), load("cols"), build.GP64(), build.YMM()}
	build.MOVQ(r.cols, r.whole)
	build.ANDQ(operand.I8(-4), r.whole)
	minusRest, table := build.GP64(), build.GP64()
	build.MOVQ(r.whole, minusRest)
	build.SUBQ(r.cols, minusRest)
	build.LEAQ(masks, table)
	build.VMOVUPD(p.element(table, minusRest).Offset(32), r.mask)
	return r
}

func (p precision) element(base, index reg.Register) operand.Mem {
	return operand.Mem{Base: base, Index: index, Scale: uint8(p.bytes)}
}

// four loads the elements from j + skip on.
func (r rowLoop) four(j reg.Register, skip int) reg.VecVirtual {
	v, at := build.YMM(), r.element(r.src, j).Offset(skip*r.bytes)
	if r.bytes == 8 {
		build.VMOVUPD(at, v)
	} else {
		build.VCVTPS2PD(at, v)
	}
	return v
}

// finish calls use on each four elements from j on. The last are filled up with zeros, and nothing past the row is read.
func (r rowLoop) finish(j reg.Register, use func(reg.VecVirtual)) {
	whileBelow("four", j, r.whole, 4, func() { use(r.four(j, 0)) })
	build.CMPQ(j, r.cols)
	build.JGE(operand.LabelRef("finished"))
	v := build.YMM()
	if r.bytes == 8 {
		build.VMASKMOVPD(r.element(r.src, j), r.mask, v)
	} else {
		build.VMASKMOVPS(r.element(r.src, j), r.mask.AsX(), v.AsX())
		build.VCVTPS2PD(v.AsX(), v)
	}
	use(v)
	build.Label("finished")
}

// each runs body for every row with j at zero, and then returns from the function.
func (r rowLoop) each(body func(j reg.Register)) {
	rows, j := load("rows"), build.GP64()
	build.Label("row")
	build.XORQ(j, j)
	body(j)
	build.ADDQ(r.stride, r.src)
	build.DECQ(rows)
	build.JNZ(operand.LabelRef("row"))
	build.VZEROUPPER()
	build.RET()
}

func (p precision) scaleRows(masks operand.Mem) {
	build.TEXT("scale"+p.name+"AVX2", build.NOSPLIT, fmt.Sprintf(
		"func(rows, cols int, dst *%s, dstStride int, src *float64, srcStride int, scales *float64, scaleStep int)", p.goType))
	build.Pragma("noescape")
	r := double.newRowLoop("srcStride", masks)
	dst, dstStride, scales, scaleStep := load("dst"), p.stride("dstStride"), load("scales"), double.stride("scaleStep")
	r.each(func(j reg.Register) {
		scale := broadcast(operand.Mem{Base: scales})
		r.finish(j, func(v reg.VecVirtual) {
			build.VMULPD(scale, v, v)
			if p.bytes == 8 {
				build.VMOVUPD(v, p.element(dst, j))
				return
			}
			build.VCVTPD2PSY(v, v.AsX())
			build.VMOVUPS(v.AsX(), p.element(dst, j))
		})
		build.ADDQ(dstStride, dst)
		build.ADDQ(scaleStep, scales)
	})
}

func (p precision) squareRows(masks operand.Mem) {
	build.TEXT("squares"+p.name+"AVX2", build.NOSPLIT,
		fmt.Sprintf("func(rows, cols int, src *%s, stride int, sums *float64)", p.goType))
	build.Pragma("noescape")
	r, out, sixteens := p.newRowLoop("stride", masks), load("sums"), build.GP64()
	build.MOVQ(r.cols, sixteens)
	build.ANDQ(operand.I8(-16), sixteens)
	r.each(func(j reg.Register) {
		sums := []reg.VecVirtual{zeros(), zeros(), zeros(), zeros()}
		whileBelow("sixteen", j, sixteens, 16, func() {
			for i, sum := range sums {
				v := r.four(j, 4*i)
				build.VFMADD231PD(v, v, sum)
			}
		})
		r.finish(j, func(v reg.VecVirtual) { build.VFMADD231PD(v, v, sums[0]) })
		build.VADDPD(sums[3], sums[2], sums[2])
		build.VADDPD(sums[1], sums[0], sums[0])
		build.VADDPD(sums[2], sums[0], sums[0])
		total, half := sums[0].AsX(), sums[1].AsX()
		build.VEXTRACTF128(operand.U8(1), sums[0], half)
		build.VADDPD(half, total, total)
		build.VUNPCKHPD(total, total, half)
		build.VADDSD(half, total, total)
		build.VMOVSD(total, operand.Mem{Base: out})
		build.ADDQ(operand.U8(8), out)
	})
}
