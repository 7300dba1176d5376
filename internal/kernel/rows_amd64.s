//go:build !race && !purego

#include "go_asm.h"
#include "textflag.h"

// zeros stands in for a row of the slab.
GLOBL zeros<>(SB), RODATA|NOPTR, $48

// Registers of mixNarrowAVX2:
//   DI dst    SI own    BX bytes in a row    R13 the offset of its last two numbers
//   DX slab   R15 slab + R13                 R8 From    R9 Weight
//   R12 the row's place in Start             R14 its place in Self
//   CX k      R10 where the row ends         Y15 Uniform
//
// A row is one full vector and one half vector, which overlap unless the width
// is 6. Neighbours are taken two at a time, into separate sums.

// BEGIN leaves AX at the first neighbour's row if their number is odd, and
// otherwise at zeros: a branch on that could not be predicted. R11 is 1 or 0 to match.
#define BEGIN(done) \
	MOVL    (R12), CX       \
	MOVL    4(R12), R10     \
	VXORPD  X0, X0, X0      \
	VXORPD  X1, X1, X1      \
	VXORPD  X2, X2, X2      \
	VXORPD  X3, X3, X3      \
	CMPQ    CX, R10         \
	JEQ     done            \
	MOVL    (R8)(CX*4), AX  \
	IMULQ   BX, AX          \
	ADDQ    DX, AX          \
	LEAQ    (CX)(R10*1), R11 \
	ANDL    $1, R11         \
	CMOVQEQ nothing-16(SP), AX

#define TWO \
	MOVL  (R8)(CX*4), AX   \
	MOVL  4(R8)(CX*4), R11 \
	IMULQ BX, AX           \
	IMULQ BX, R11

// END adds the agent's own share to the sums in Y0 and X1, and stores them.
#define END(next) \
	VBROADCASTSD (R14), Y4           \
	VFMADD231PD  (SI), Y4, Y0        \
	VFMADD231PD  (SI)(R13*1), X4, X1 \
	VMOVUPD      Y0, (DI)            \
	VMOVUPD      X1, (DI)(R13*1)     \
	ADDQ         BX, SI              \
	ADDQ         BX, DI              \
	ADDQ         $4, R12             \
	ADDQ         $8, R14             \
	DECQ         left-8(SP)          \
	JNE          next

TEXT ·mixNarrowAVX2(SB), NOSPLIT, $16-40
	MOVQ         dst+0(FP), DI
	MOVQ         own+8(FP), SI
	MOVQ         width+16(FP), BX
	MOVQ         w+24(FP), AX
	MOVQ         slab+32(FP), DX
	MOVQ         Rows_Start(AX), R12
	MOVQ         Rows_From(AX), R8
	MOVQ         Rows_Weight(AX), R9
	MOVQ         Rows_Self(AX), R14
	VBROADCASTSD Rows_Uniform(AX), Y15
	SHLQ         $3, BX
	LEAQ         -16(BX), R13
	LEAQ         (DX)(R13*1), R15
	LEAQ         zeros<>(SB), CX
	MOVQ         CX, nothing-16(SP)
	MOVQ         (Rows_Self+8)(AX), CX
	MOVQ         CX, left-8(SP)
	TESTQ        CX, CX
	JEQ          finish
	CMPQ         Rows_Uniform(AX), $0
	JNE          uniform

weighted:
	BEGIN(weightedDone)
	VBROADCASTSD (R9)(CX*8), Y4
	VMULPD       (AX), Y4, Y0
	VMULPD       (AX)(R13*1), X4, X1
	ADDQ         R11, CX
	CMPQ         CX, R10
	JEQ          weightedDone
	PCALIGN      $32

weightedTwo:
	TWO
	VBROADCASTSD (R9)(CX*8), Y4
	VBROADCASTSD 8(R9)(CX*8), Y5
	VFMADD231PD  (DX)(AX*1), Y4, Y0
	VFMADD231PD  (R15)(AX*1), X4, X1
	VFMADD231PD  (DX)(R11*1), Y5, Y2
	VFMADD231PD  (R15)(R11*1), X5, X3
	ADDQ         $2, CX
	CMPQ         CX, R10
	JLT          weightedTwo

weightedDone:
	VADDPD Y2, Y0, Y0
	VADDPD X3, X1, X1
	END(weighted)
	JMP    finish

uniform:
	BEGIN(uniformDone)
	VMOVUPD (AX), Y0
	VMOVUPD (AX)(R13*1), X1
	ADDQ    R11, CX
	CMPQ    CX, R10
	JEQ     uniformDone
	PCALIGN $32

uniformTwo:
	TWO
	VADDPD (DX)(AX*1), Y0, Y0
	VADDPD (R15)(AX*1), X1, X1
	VADDPD (DX)(R11*1), Y2, Y2
	VADDPD (R15)(R11*1), X3, X3
	ADDQ   $2, CX
	CMPQ   CX, R10
	JLT    uniformTwo

uniformDone:
	VADDPD Y2, Y0, Y0
	VADDPD X3, X1, X1
	VMULPD Y15, Y0, Y0
	VMULPD X15, X1, X1
	END(uniform)

finish:
	VZEROUPPER
	RET
