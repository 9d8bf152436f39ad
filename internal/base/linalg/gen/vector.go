package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func load(name string) reg.Register { return build.Load(build.Param(name), build.GP64()) }

func zeros() reg.VecVirtual {
	v := build.YMM()
	build.VXORPD(v, v, v)
	return v
}

func broadcast(from operand.Op) reg.VecVirtual {
	v := build.YMM()
	build.VBROADCASTSD(from, v)
	return v
}

// whileBelow repeats body and adds step to j, as long as j < end.
func whileBelow(label string, j, end reg.Register, step uint8, body func()) {
	build.JMP(operand.LabelRef(label + "Test"))
	build.Label(label)
	body()
	build.ADDQ(operand.U8(step), j)
	build.Label(label + "Test")
	build.CMPQ(j, end)
	build.JL(operand.LabelRef(label))
}

func sweep() {
	build.TEXT("sweepAVX2", build.NOSPLIT, "func(n int, a *float64, stride int, x, y, scales, dots *float64)")
	build.Pragma("noescape")
	n, stride, x, y, scalesAt := load("n"), double.stride("stride"), load("x"), load("y"), load("scales")
	var rows [4]reg.Register
	var scales, dots [4]reg.VecVirtual
	for i := range rows {
		if i == 0 {
			rows[i] = load("a")
		} else {
			rows[i] = build.GP64()
			build.LEAQ(operand.Mem{Base: rows[i-1], Index: stride, Scale: 1}, rows[i])
		}
		scales[i], dots[i] = broadcast(operand.Mem{Base: scalesAt, Disp: 8 * i}), zeros()
	}
	j := build.GP64()
	build.XORQ(j, j)
	whileBelow("step", j, n, 4, func() {
		xs, ys := build.YMM(), build.YMM()
		build.VMOVUPD(double.element(x, j), xs)
		build.VMOVUPD(double.element(y, j), ys)
		for i, row := range rows {
			as := build.YMM()
			build.VMOVUPD(double.element(row, j), as)
			build.VFMADD231PD(as, xs, dots[i])
			build.VFMADD231PD(as, scales[i], ys)
		}
		build.VMOVUPD(ys, double.element(y, j))
	})
	// Lane i of the result is the sum of the lanes of dots[i].
	build.VHADDPD(dots[1], dots[0], dots[0])
	build.VHADDPD(dots[3], dots[2], dots[2])
	build.VPERM2F128(operand.U8(0x21), dots[2], dots[0], dots[1])
	build.VBLENDPD(operand.U8(0b1100), dots[2], dots[0], dots[0])
	build.VADDPD(dots[1], dots[0], dots[0])
	build.VMOVUPD(dots[0], operand.Mem{Base: load("dots")})
	build.VZEROUPPER()
	build.RET()
}

func poleSums() {
	build.TEXT("poleSumsAVX2", build.NOSPLIT,
		"func(poles, weights []float64, origin, offset float64) (sum, slope float64)")
	build.Pragma("noescape")
	poles := build.Load(build.Param("poles").Base(), build.GP64())
	weights := build.Load(build.Param("weights").Base(), build.GP64())
	n := build.Load(build.Param("poles").Len(), build.GP64())
	origin := build.Load(build.Param("origin"), build.XMM())
	offset := build.Load(build.Param("offset"), build.XMM())
	j, whole, one := build.GP64(), build.GP64(), build.XMM()
	build.MOVQ(operand.U64(0x3ff<<52), j)
	build.VMOVQ(j, one)
	origins, offsets, ones := broadcast(origin), broadcast(offset), broadcast(one)
	sum, slope, inverse, term := zeros(), zeros(), build.YMM(), build.YMM()
	build.XORQ(j, j)
	build.MOVQ(n, whole)
	build.ANDQ(operand.I8(-4), whole)
	whileBelow("four", j, whole, 4, func() {
		build.VMOVUPD(double.element(poles, j), inverse)
		build.VSUBPD(origins, inverse, inverse)
		build.VSUBPD(offsets, inverse, inverse)
		build.VDIVPD(inverse, ones, inverse)
		build.VMULPD(double.element(weights, j), inverse, term)
		build.VADDPD(term, sum, sum)
		build.VFMADD231PD(term, inverse, slope)
	})
	for _, v := range []reg.VecVirtual{sum, slope} {
		build.VEXTRACTF128(operand.U8(1), v, term.AsX())
		build.VADDPD(term.AsX(), v.AsX(), v.AsX())
		build.VHADDPD(v.AsX(), v.AsX(), v.AsX())
	}
	whileBelow("one", j, n, 1, func() {
		inverse, term := inverse.AsX(), term.AsX()
		build.VMOVSD(double.element(poles, j), inverse)
		build.VSUBSD(origins.AsX(), inverse, inverse)
		build.VSUBSD(offsets.AsX(), inverse, inverse)
		build.VDIVSD(inverse, ones.AsX(), inverse)
		build.VMULSD(double.element(weights, j), inverse, term)
		build.VADDSD(term, sum.AsX(), sum.AsX())
		build.VFMADD231SD(term, inverse, slope.AsX())
	})
	build.VZEROUPPER()
	build.Store(sum.AsX(), build.Return("sum"))
	build.Store(slope.AsX(), build.Return("slope"))
	build.RET()
}

func rootRatios() {
	build.TEXT("rootRatiosAVX2", build.NOSPLIT, "func(dst, a, b []float64)")
	build.Pragma("noescape")
	base := func(name string) reg.Register { return build.Load(build.Param(name).Base(), build.GP64()) }
	dst, a, b, n := base("dst"), base("a"), base("b"), build.Load(build.Param("dst").Len(), build.GP64())
	j, whole, v := build.GP64(), build.GP64(), build.YMM()
	build.XORQ(j, j)
	build.MOVQ(n, whole)
	build.ANDQ(operand.I8(-4), whole)
	whileBelow("four", j, whole, 4, func() {
		build.VMOVUPD(double.element(a, j), v)
		build.VDIVPD(double.element(b, j), v, v)
		build.VSQRTPD(v, v)
		build.VMOVUPD(v, double.element(dst, j))
	})
	whileBelow("one", j, n, 1, func() {
		build.VMOVSD(double.element(a, j), v.AsX())
		build.VDIVSD(double.element(b, j), v.AsX(), v.AsX())
		build.VSQRTSD(v.AsX(), v.AsX(), v.AsX())
		build.VMOVSD(v.AsX(), double.element(dst, j))
	})
	build.VZEROUPPER()
	build.RET()
}
