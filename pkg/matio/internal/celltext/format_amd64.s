//go:build !noasm

#include "go_asm.h"
#include "textflag.h"

DATA spellConstants<>+0(SB)/8, $0x3f1a36e2eb1c432d  // the bits of 1e-4
DATA spellConstants<>+8(SB)/8, $0x03f235123b17bcd3  // those of 1e15, less those of 1e-4
DATA spellConstants<>+16(SB)/8, $0x000fffffffffffff // a float's fraction
DATA spellConstants<>+24(SB)/8, $0x7fffffffffffffff // just below a half
DATA spellConstants<>+32(SB)/8, $1000000000000000
DATA spellConstants<>+40(SB)/8, $0xabcc77118461cefd // 2^90/1e8
DATA spellConstants<>+48(SB)/4, $109951163          // 2^40/1e4
DATA spellConstants<>+52(SB)/4, $10000
DATA spellConstants<>+56(SB)/2, $5243               // 2^19/100
DATA spellConstants<>+58(SB)/2, $100
DATA spellConstants<>+60(SB)/2, $6554               // 2^16/10
DATA spellConstants<>+62(SB)/2, $2559               // 256·10 - 1
GLOBL spellConstants<>(SB), RODATA|NOPTR, $64

// The frame holds four arrays, with an element for each of longestRun values.
#define digitsAt 0     // 16 bytes: the first 16 digits, as two numbers of eight and later one to a byte
#define nonZeroAt 1024 // 2 bytes: a bit for each of those that is not 0
#define layoutAt 1152  // 2 bytes: the offset in layouts
#define lastAt 1280    // 1 byte: the 17th digit

#define i CX
#define total R8
#define digits DI
#define last R9
#define shape R10

// There are three short loops rather than one long one, since the processor can overlap more of their turns.
// They have no branch on a sign or a length, which change at random from value to value.
//
// func spellVectors(room []byte, values []float64, separator byte) (count, size int)
TEXT ·spellVectors(SB), 0, $1344-72
	MOVQ values_base+24(FP), SI
	MOVQ values_len+32(FP), total
	LEAQ ·spacings(SB), R14
	LEAQ digitsAt(SP), digits
	XORL i, i

findDigits:
	// This is shortestDecimal. BX gets the first 16 digits, and AX the fraction after them.
	MOVQ  (SI)(i*8), R13
	MOVQ  R13, AX
	BTRQ  $63, AX
	SUBQ  spellConstants<>+0(SB), AX
	CMPQ  AX, spellConstants<>+8(SB)
	JCC   found
	RORXQ $52, R13, shape
	ANDL  $63, shape
	MOVQ  (R14)(shape*8), R12
	MOVQ  R13, DX
	ANDQ  spellConstants<>+16(SB), DX
	BTSQ  $52, DX
	MULXQ R12, AX, BX

	// The last digit is the nearest one, and a tie goes to the even one.
	MOVL  $10, DX
	MULXQ AX, DX, last
	BTL   $0, last
	ADCQ  spellConstants<>+24(SB), DX
	ADCL  $0, last

	// But it is 0 if a multiple of ten lies within half a spacing.
	RORXQ   $1, R12, DX
	ADDQ    DX, AX
	ADCQ    $0, BX
	XORL    DX, DX
	CMPQ    AX, R12
	CMOVLCS DX, last
	MOVB    last, lastAt(SP)(i*1)

	// Each ADC appends a carry to the layout's index: first that of a leading 0, and then the sign.
	LEAQ    ·decimalCounts(SB), AX
	MOVBLZX (AX)(shape*1), shape
	CMPQ    BX, spellConstants<>+32(SB)
	ADCL    shape, shape
	ADDQ    R13, R13
	ADCL    shape, shape
	IMUL3L  $layout__size, shape, shape
	MOVW    shape, layoutAt(SP)(i*2)

	MOVQ   BX, DX
	MULXQ  spellConstants<>+40(SB), DX, AX
	SHRQ   $26, AX
	MOVQ   AX, (digits)
	IMUL3Q $100000000, AX, AX
	SUBQ   AX, BX
	MOVQ   BX, 8(digits)
	ADDQ   $16, digits
	INCQ   i
	CMPQ   i, total
	JLT    findDigits

found:
	MOVQ         i, total
	VPBROADCASTD spellConstants<>+48(SB), Y8
	VPBROADCASTD spellConstants<>+52(SB), Y9
	VPBROADCASTW spellConstants<>+56(SB), Y10
	VPBROADCASTW spellConstants<>+58(SB), Y11
	VPBROADCASTW spellConstants<>+60(SB), Y12
	VPBROADCASTW spellConstants<>+62(SB), Y13
	VPXOR        Y7, Y7, Y7
	LEAQ         digitsAt(SP), digits
	XORL         i, i

splitDigits:
	// This is eightDigits, for two values at a time. It splits into fours, twos and ones.
	VMOVDQU   (digits), Y0
	VPMULUDQ  Y8, Y0, Y1
	VPSRLQ    $40, Y1, Y1
	VPMULUDQ  Y9, Y1, Y2
	VPSUBD    Y2, Y0, Y0
	VPSLLQ    $32, Y0, Y0
	VPOR      Y1, Y0, Y0
	VPMULHUW  Y10, Y0, Y1
	VPSRLW    $3, Y1, Y1
	VPMULLW   Y11, Y1, Y2
	VPSUBW    Y2, Y0, Y0
	VPSLLD    $16, Y0, Y0
	VPOR      Y1, Y0, Y0
	VPMULHUW  Y12, Y0, Y1
	VPMULLW   Y13, Y1, Y1
	VPSLLW    $8, Y0, Y0
	VPSUBW    Y1, Y0, Y0
	VMOVDQU   Y0, (digits)
	VPCMPGTB  Y7, Y0, Y0
	VPMOVMSKB Y0, AX
	MOVL      AX, nonZeroAt(SP)(i*2)
	ADDQ      $32, digits
	ADDQ      $2, i
	CMPQ      i, total
	JLT       splitDigits

	MOVQ    room_base+0(FP), SI
	MOVBLZX separator+48(FP), R13
	LEAQ    ·layouts(SB), R14
	LEAQ    digitsAt(SP), digits
	XORL    i, i
	JMP     moreText

writeText:
	MOVWLZX        layoutAt(SP)(i*2), shape
	MOVBLZX        lastAt(SP)(i*1), last
	MOVWLZX        nonZeroAt(SP)(i*2), AX
	MOVBLZX        layout_length(R14)(shape*1), BX
	MOVBLZX        layout_point(R14)(shape*1), R12
	VBROADCASTI128 (digits), Y0
	VPSHUFB        layout_pick(R14)(shape*1), Y0, Y0
	VPOR           layout_add(R14)(shape*1), Y0, Y0
	VMOVDQU        Y0, (SI)
	LEAL           0x30(last), DX // '0' + last
	MOVB           DX, -1(SI)(BX*1)

	// Drop the trailing zeros, and the point if nothing follows it. Bit 16 stands for the last digit.
	NEGL    last
	ANDL    $0x10000, last
	ORL     last, AX
	LZCNTL  AX, AX
	ADDL    $15, BX
	SUBL    AX, BX
	LEAL    1(R12), AX
	CMPL    BX, AX
	CMOVLLE R12, BX
	MOVB    R13, (SI)(BX*1)
	LEAQ    1(SI)(BX*1), SI
	ADDQ    $16, digits
	INCQ    i

moreText:
	CMPQ i, total
	JLT  writeText

	MOVQ total, count+56(FP)
	SUBQ room_base+0(FP), SI
	MOVQ SI, size+64(FP)
	VZEROUPPER
	RET
