//go:build !noasm

#include "textflag.h"

// The micro-kernel for NEON, in the three widths; see tileFunc. A unit of four
// columns is a pair of registers.
//
//	R0 k   R1 a   R2 aRow   R3 aStep   R4 b   R5 bStep   R6 c   R7 cRow   R8 add
//	V0-V23   the tile, six registers to a row
//	V24-V29  a row of B, then of C
//	V30-V31  elements of A, in both lanes

// Each macro acts on the first one, two or three units of a row.
#define ZERO1(s0, s1, s2, s3, s4, s5) VEOR s0.B16, s0.B16, s0.B16; VEOR s1.B16, s1.B16, s1.B16
#define ZERO2(s0, s1, s2, s3, s4, s5) ZERO1(s0, s1, s2, s3, s4, s5); ZERO1(s2, s3, s4, s5, s0, s1)
#define ZERO3(s0, s1, s2, s3, s4, s5) ZERO2(s0, s1, s2, s3, s4, s5); ZERO1(s4, s5, s0, s1, s2, s3)

#define FMA1(x, s0, s1, s2, s3, s4, s5) VFMLA x.D2, V24.D2, s0.D2; VFMLA x.D2, V25.D2, s1.D2
#define FMA2(x, s0, s1, s2, s3, s4, s5) FMA1(x, s0, s1, s2, s3, s4, s5); VFMLA x.D2, V26.D2, s2.D2; VFMLA x.D2, V27.D2, s3.D2
#define FMA3(x, s0, s1, s2, s3, s4, s5) FMA2(x, s0, s1, s2, s3, s4, s5); VFMLA x.D2, V28.D2, s4.D2; VFMLA x.D2, V29.D2, s5.D2

#define LOAD1(from) FLDPQ (from), (F24, F25)
#define LOAD2(from) LOAD1(from); FLDPQ 32(from), (F26, F27)
#define LOAD3(from) LOAD2(from); FLDPQ 64(from), (F28, F29)

#define STORE1(s0, s1, s2, s3, s4, s5) VST1 [s0.D2, s1.D2], (R6)
#define STORE2(s0, s1, s2, s3, s4, s5) VST1 [s0.D2, s1.D2, s2.D2, s3.D2], (R6)
#define STORE3(s0, s1, s2, s3, s4, s5) STORE2(s0, s1, s2, s3, s4, s5); ADD $64, R6, R9; VST1 [s4.D2, s5.D2], (R9)

// C is added as 1·C, which is exact: the assembler has no vector FADD.
#define TILE(ZERO, LOAD, FMA, STORE) \
	MOVD k+0(FP), R0; \
	MOVD a+8(FP), R1; \
	MOVD aRow+16(FP), R2; \
	MOVD aStep+24(FP), R3; \
	MOVD b+32(FP), R4; \
	MOVD bStep+40(FP), R5; \
	MOVD c+48(FP), R6; \
	MOVD cRow+56(FP), R7; \
	MOVBU add+64(FP), R8; \
	LSL $3, R2; \
	LSL $3, R3; \
	LSL $3, R5; \
	LSL $3, R7; \
	ADD R2, R1, R10; \
	ADD R2, R10, R11; \
	ADD R2, R11, R12; \
	ZERO(V0, V1, V2, V3, V4, V5); \
	ZERO(V6, V7, V8, V9, V10, V11); \
	ZERO(V12, V13, V14, V15, V16, V17); \
	ZERO(V18, V19, V20, V21, V22, V23); \
step: \
	LOAD(R4); \
	ADD R5, R4; \
	VLD1R (R1), [V30.D2]; \
	ADD R3, R1; \
	FMA(V30, V0, V1, V2, V3, V4, V5); \
	VLD1R (R10), [V31.D2]; \
	ADD R3, R10; \
	FMA(V31, V6, V7, V8, V9, V10, V11); \
	VLD1R (R11), [V30.D2]; \
	ADD R3, R11; \
	FMA(V30, V12, V13, V14, V15, V16, V17); \
	VLD1R (R12), [V31.D2]; \
	ADD R3, R12; \
	FMA(V31, V18, V19, V20, V21, V22, V23); \
	SUB $1, R0; \
	CBNZ R0, step; \
	CBZ R8, store; \
	FMOVD $1.0, F30; \
	VDUP V30.D[0], V30.D2; \
	MOVD R6, R9; \
	LOAD(R9); \
	ADD R7, R9; \
	FMA(V30, V0, V1, V2, V3, V4, V5); \
	LOAD(R9); \
	ADD R7, R9; \
	FMA(V30, V6, V7, V8, V9, V10, V11); \
	LOAD(R9); \
	ADD R7, R9; \
	FMA(V30, V12, V13, V14, V15, V16, V17); \
	LOAD(R9); \
	ADD R7, R9; \
	FMA(V30, V18, V19, V20, V21, V22, V23); \
store: \
	STORE(V0, V1, V2, V3, V4, V5); \
	ADD R7, R6; \
	STORE(V6, V7, V8, V9, V10, V11); \
	ADD R7, R6; \
	STORE(V12, V13, V14, V15, V16, V17); \
	ADD R7, R6; \
	STORE(V18, V19, V20, V21, V22, V23); \
	ADD R7, R6; \
	RET

TEXT ·tileNEONx1(SB), NOSPLIT, $0-65
	TILE(ZERO1, LOAD1, FMA1, STORE1)

TEXT ·tileNEONx2(SB), NOSPLIT, $0-65
	TILE(ZERO2, LOAD2, FMA2, STORE2)

TEXT ·tileNEONx3(SB), NOSPLIT, $0-65
	TILE(ZERO3, LOAD3, FMA3, STORE3)
