//go:build !race && !purego

#include "textflag.h"

// Registers of both functions:
//   DI the row's own number, in z or u    R8 rows left    R9 the row's start
//   R10 column    R11 value    DX the dense vector, x or dst
//   BX, SI the next window's column and values    CX windows left in the row

// ROW points BX, SI and CX at the row whose start is at R9.
#define ROW \
	MOVQ (R9), SI        \
	MOVQ 8(R9), CX       \
	SUBQ SI, CX          \
	LEAQ (R10)(SI*4), BX \
	SHLQ $5, SI          \
	ADDQ R11, SI

// DOT adds to SUM the product of the k-th next window with x.
#define DOT(k, SUM) \
	MOVL        (4*k)(BX), AX \
	VMOVUPD     (32*k)(SI), Y4 \
	VFMADD231PD (DX)(AX*8), Y4, SUM

// AXPY adds Y0 times the k-th next window to dst.
#define AXPY(k) \
	MOVL        (4*k)(BX), AX      \
	VMOVUPD     (DX)(AX*8), Y1     \
	VFMADD231PD (32*k)(SI), Y0, Y1 \
	VMOVUPD     Y1, (DX)(AX*8)

#define ADVANCE(windows) \
	ADDQ $(4*windows), BX \
	ADDQ $(32*windows), SI

TEXT ·timesQuads(SB), NOSPLIT, $0-48
	MOVQ z+0(FP), DI
	MOVQ rows+8(FP), R8
	MOVQ start+16(FP), R9
	MOVQ column+24(FP), R10
	MOVQ value+32(FP), R11
	MOVQ x+40(FP), DX

row:
	ROW
	VXORPD X0, X0, X0
	VXORPD X1, X1, X1
	JMP    more

twos:
	PREFETCHT0 2048(SI)
	DOT(0, Y0)
	DOT(1, Y1)
	ADVANCE(2)

more:
	SUBQ  $2, CX
	JGE   twos
	TESTQ $1, CX
	JEQ   sum
	DOT(0, Y0)

sum:
	VADDPD       Y1, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VUNPCKHPD    X0, X0, X1
	VADDSD       X1, X0, X0
	VMOVSD       X0, (DI)
	ADDQ         $8, DI
	ADDQ         $8, R9
	DECQ         R8
	JNE          row
	VZEROUPPER
	RET

TEXT ·combineQuads(SB), NOSPLIT, $0-48
	MOVQ u+0(FP), DI
	MOVQ rows+8(FP), R8
	MOVQ start+16(FP), R9
	MOVQ column+24(FP), R10
	MOVQ value+32(FP), R11
	MOVQ dst+40(FP), DX

row:
	// Skip a row whose number is 0, of either sign.
	MOVQ         (DI), AX
	ADDQ         AX, AX
	JEQ          next
	ROW
	VBROADCASTSD (DI), Y0
	JMP          more

twos:
	AXPY(0)
	AXPY(1)
	ADVANCE(2)

more:
	SUBQ  $2, CX
	JGE   twos
	TESTQ $1, CX
	JEQ   next
	AXPY(0)

next:
	ADDQ $8, DI
	ADDQ $8, R9
	DECQ R8
	JNE  row
	VZEROUPPER
	RET
