//go:build !noasm

#include "textflag.h"

// HALF sets first to value AX of four lines, and second to the value after it.
#define HALF(a, b, c, d, first, second) \
	VMOVUPD     (a)(AX*8), X8         \
	VMOVUPD     (b)(AX*8), X9         \
	VINSERTF128 $1, (c)(AX*8), Y8, Y8 \
	VINSERTF128 $1, (d)(AX*8), Y9, Y9 \
	VUNPCKLPD   Y9, Y8, first         \
	VUNPCKHPD   Y9, Y8, second

// func transposePairs(dst []float64, stride int, lines *[8][]float64, count int) (sum float64)
TEXT ·transposePairs(SB), NOSPLIT, $0-56
	MOVQ   dst_base+0(FP), DI
	MOVQ   stride+24(FP), DX
	SHLQ   $3, DX
	MOVQ   lines+32(FP), AX
	MOVQ   count+40(FP), CX
	MOVQ   0(AX), R8 // A slice takes 24 bytes, and starts with its address.
	MOVQ   24(AX), R9
	MOVQ   48(AX), R10
	MOVQ   72(AX), R11
	MOVQ   96(AX), R12
	MOVQ   120(AX), R13
	MOVQ   144(AX), SI
	MOVQ   168(AX), BX
	VXORPD Y7, Y7, Y7
	XORL   AX, AX

next:
	HALF(R8, R9, R10, R11, Y0, Y1)
	HALF(R12, R13, SI, BX, Y2, Y3)
	VMOVUPD Y0, (DI)
	VMOVUPD Y2, 32(DI)
	VMOVUPD Y1, (DI)(DX*1)
	VMOVUPD Y3, 32(DI)(DX*1)
	VADDPD  Y0, Y1, Y0
	VADDPD  Y2, Y3, Y2
	VADDPD  Y0, Y2, Y0
	VADDPD  Y0, Y7, Y7
	LEAQ    (DI)(DX*2), DI
	ADDQ    $2, AX
	CMPQ    AX, CX
	JLT     next

	VEXTRACTF128 $1, Y7, X0
	VADDPD       X0, X7, X0
	VHADDPD      X0, X0, X0
	VMOVSD       X0, sum+48(FP)
	VZEROUPPER
	RET
