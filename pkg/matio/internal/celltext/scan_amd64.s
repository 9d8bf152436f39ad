//go:build !noasm

#include "go_asm.h"
#include "textflag.h"

// The 32 bytes at offset n are a mask of the last n.
DATA lastBytes<>+32(SB)/8, $-1
DATA lastBytes<>+40(SB)/8, $-1
DATA lastBytes<>+48(SB)/8, $-1
DATA lastBytes<>+56(SB)/8, $-1
GLOBL lastBytes<>(SB), RODATA|NOPTR, $64

// These are the largest digits allowed in 32 places. Only the last 19 fit a word.
DATA largestDigits<>+8(SB)/8, $0x0909090000000000
DATA largestDigits<>+16(SB)/8, $0x0909090909090909
DATA largestDigits<>+24(SB)/8, $0x0909090909090909
GLOBL largestDigits<>(SB), RODATA|NOPTR, $32

DATA scanConstants<>+0(SB)/4, $0x30303030  // '0'
DATA scanConstants<>+4(SB)/4, $0x010a010a  // 10 and 1
DATA scanConstants<>+8(SB)/4, $0x00010064  // 100 and 1
DATA scanConstants<>+12(SB)/4, $0x00012710 // 10000 and 1
DATA scanConstants<>+16(SB)/8, $10000000000000000
GLOBL scanConstants<>(SB), RODATA|NOPTR, $24

#define cell SI
#define lastCell DI // the last start from which a whole margin can be read
#define value R8
#define valuesEnd R9
#define masks R10
#define powers R11
#define length R12
#define sign R13
#define decimals R14
#define digits BX

// func scanVectors(values []float64, text []byte, start int, mark, separator byte) (count, next int)
TEXT ·scanVectors(SB), NOSPLIT, $0-80
	MOVQ values_base+0(FP), value
	MOVQ values_len+8(FP), AX
	LEAQ (value)(AX*8), valuesEnd
	MOVQ text_base+24(FP), cell
	MOVQ text_len+32(FP), AX
	LEAQ -const_scanMargin(cell)(AX*1), lastCell
	ADDQ start+48(FP), cell
	LEAQ lastBytes<>(SB), masks
	LEAQ ·binaryPowers+(const_maxPower*binaryPower__size)(SB), powers

	MOVBLZX      mark+56(FP), AX
	VMOVD        AX, X7
	VPBROADCASTB X7, Y7
	MOVBLZX      separator+57(FP), AX
	VMOVD        AX, X8
	VPBROADCASTB X8, Y8
	VPBROADCASTD scanConstants<>+0(SB), Y9
	VPBROADCASTD scanConstants<>+4(SB), Y10
	VPBROADCASTD scanConstants<>+8(SB), Y11
	VPBROADCASTD scanConstants<>+12(SB), Y12
	VMOVDQU      largestDigits<>(SB), Y13

nextCell:
	CMPQ cell, lastCell
	JHI  done

	// Find the separator, the mark and the sign.
	VMOVDQU   (cell), Y0
	VPCMPEQB  Y0, Y8, Y1
	VPMOVMSKB Y1, AX
	TZCNTL    AX, length
	JCS       done
	CMPB      1(cell)(length*1), $0x20 // a blank
	JLS       done
	VPCMPEQB  Y0, Y7, Y1
	VPMOVMSKB Y1, AX
	TZCNTL    AX, AX
	XORL      sign, sign
	CMPB      (cell), $0x2d // a minus
	SETEQ     sign

	// Load the 32 bytes that end with the cell, and move the whole part over the mark.
	VMOVDQU   -32(cell)(length*1), Y0
	LEAQ      -1(length), digits
	MOVQ      digits, decimals
	SUBQ      AX, decimals
	JLE       noFraction
	VMOVDQU   -33(cell)(length*1), Y1
	VMOVDQU   (masks)(decimals*1), Y2
	VPBLENDVB Y2, Y0, Y1, Y0

join:
	// Whatever follows the sign must now be digits.
	SUBQ     sign, digits
	JLE      done
	VPXOR    Y9, Y0, Y0
	VPAND    (masks)(digits*1), Y0, Y0
	VPSUBUSB Y13, Y0, Y1
	VPTEST   Y1, Y1
	JNE      done

	// Join them in twos, fours and eights, and then into the mantissa in DX.
	VPMADDUBSW   Y10, Y0, Y0
	VPMADDWD     Y11, Y0, Y0
	VPACKUSDW    Y0, Y0, Y0
	VPMADDWD     Y12, Y0, Y0
	VEXTRACTI128 $1, Y0, X1
	VMOVQ        X0, DX
	VMOVQ        X1, AX
	SHRQ         $32, DX
	IMULQ        scanConstants<>+16(SB), DX
	MOVL         AX, CX
	IMUL3Q       $100000000, CX, CX
	SHRQ         $32, AX
	ADDQ         CX, AX
	ADDQ         AX, DX
	JEQ          store

	// Multiply by the power of ten, as scale does. Half the true product lies between AX and
	// AX+2, so if those round to one float, that is the right one.
	LZCNTQ     DX, CX
	SHLXQ      CX, DX, DX
	IMUL3Q     $-binaryPower__size, decimals, decimals
	MULXQ      binaryPower_bits(powers)(decimals*1), DX, AX
	SHRQ       $1, AX
	VCVTSI2SDQ AX, X9, X0
	ADDQ       $2, AX
	VCVTSI2SDQ AX, X9, X1
	VUCOMISD   X0, X1
	JNE        done
	VMOVQ      X0, DX
	SUBQ       binaryPower_exponent(powers)(decimals*1), CX
	SUBQ       $65, CX
	SHLQ       $52, CX
	SUBQ       CX, DX

store:
	SHLQ $63, sign
	ORQ  sign, DX
	MOVQ DX, (value)
	LEAQ 1(cell)(length*1), cell
	ADDQ $8, value
	CMPQ value, valuesEnd
	JCS  nextCell

done:
	SUBQ values_base+0(FP), value
	SHRQ $3, value
	MOVQ value, count+64(FP)
	SUBQ text_base+24(FP), cell
	MOVQ cell, next+72(FP)
	VZEROUPPER
	RET

noFraction:
	// A mark that ends the cell stays in it, and fails the test for digits.
	MOVQ length, digits
	XORL decimals, decimals
	JMP  join
