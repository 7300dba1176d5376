//go:build !race && !purego

#include "go_asm.h"
#include "textflag.h"

// Registers of the products:
//   DI the row of sums    DX table    R11 the band's first column    BX its columns
//   R8 From    R9 Weight    R12 Start    R13 End    R14 the number of rows
//   R15 the row's number    CX k    R10 the row's end    AX a row of the table    X10 zeros

#define ARGUMENTS \
	MOVQ   sums+0(FP), DI           \
	MOVQ   m+8(FP), AX              \
	MOVQ   table+16(FP), DX         \
	MOVQ   first+24(FP), R11        \
	MOVQ   columns+32(FP), BX       \
	MOVQ   Sparse_From(AX), R8      \
	MOVQ   Sparse_Weight(AX), R9    \
	MOVQ   Sparse_Start(AX), R12    \
	MOVQ   Sparse_End(AX), R13      \
	MOVQ   (Sparse_Start+8)(AX), R14 \
	VXORPS X10, X10, X10            \
	XORL   R15, R15

// FETCH asks for the entries of a later row, which may have to come from main memory.
#define FETCH \
	LEAQ       4(R15), AX        \
	CMPQ       AX, R14           \
	CMOVQGE    R15, AX           \
	MOVQ       (R12)(AX*8), AX   \
	PREFETCHT0 (R8)(AX*4)        \
	PREFETCHT0 64(R8)(AX*4)      \
	PREFETCHT0 128(R8)(AX*4)     \
	PREFETCHT0 (R9)(AX*8)        \
	PREFETCHT0 64(R9)(AX*8)      \
	PREFETCHT0 128(R9)(AX*8)     \
	PREFETCHT0 192(R9)(AX*8)     \
	PREFETCHT0 256(R9)(AX*8)

// EIGHT adds a row's terms to eight vectors of the given size, from an offset on, both in bytes.
#define EIGHT(offset, size, S0, S1, S2, S3, S4, S5, S6, S7, W, term, done) \
	VMOVUPS (offset+0*size)(DI), S0        \
	VMOVUPS (offset+1*size)(DI), S1        \
	VMOVUPS (offset+2*size)(DI), S2        \
	VMOVUPS (offset+3*size)(DI), S3        \
	VMOVUPS (offset+4*size)(DI), S4        \
	VMOVUPS (offset+5*size)(DI), S5        \
	VMOVUPS (offset+6*size)(DI), S6        \
	VMOVUPS (offset+7*size)(DI), S7        \
	MOVQ    (R12)(R15*8), CX               \
	MOVQ    (R13)(R15*8), R10              \
	CMPQ    CX, R10                        \
	JGE     done                           \
	PCALIGN $64                            \
term:                                          \
	MOVL         (R8)(CX*4), AX            \
	SUBQ         R11, AX                   \
	CMPQ         AX, BX                    \
	JCC          done                      \
	SHLQ         $9, AX                    \
	ADDQ         DX, AX                    \
	VCVTSD2SS    (R9)(CX*8), X10, X9       \
	VBROADCASTSS X9, W                     \
	VFMADD231PS  (offset+0*size)(AX), W, S0 \
	VFMADD231PS  (offset+1*size)(AX), W, S1 \
	VFMADD231PS  (offset+2*size)(AX), W, S2 \
	VFMADD231PS  (offset+3*size)(AX), W, S3 \
	VFMADD231PS  (offset+4*size)(AX), W, S4 \
	VFMADD231PS  (offset+5*size)(AX), W, S5 \
	VFMADD231PS  (offset+6*size)(AX), W, S6 \
	VFMADD231PS  (offset+7*size)(AX), W, S7 \
	INCQ         CX                        \
	CMPQ         CX, R10                   \
	JLT          term                      \
done:                                          \
	VMOVUPS S0, (offset+0*size)(DI)        \
	VMOVUPS S1, (offset+1*size)(DI)        \
	VMOVUPS S2, (offset+2*size)(DI)        \
	VMOVUPS S3, (offset+3*size)(DI)        \
	VMOVUPS S4, (offset+4*size)(DI)        \
	VMOVUPS S5, (offset+5*size)(DI)        \
	VMOVUPS S6, (offset+6*size)(DI)        \
	VMOVUPS S7, (offset+7*size)(DI)

#define NEXT(row) \
	MOVQ CX, (R12)(R15*8) \
	ADDQ $512, DI         \
	INCQ R15              \
	CMPQ R15, R14         \
	JLT  row

TEXT ·addProduct32AVX512(SB), NOSPLIT, $0-40
	ARGUMENTS

row:
	FETCH
	EIGHT(0, 64, Z0, Z1, Z2, Z3, Z4, Z5, Z6, Z7, Z8, term, done)
	NEXT(row)
	VZEROUPPER
	RET

TEXT ·addProduct32AVX2(SB), NOSPLIT, $0-40
	ARGUMENTS

row:
	FETCH
	EIGHT(0, 32, Y0, Y1, Y2, Y3, Y4, Y5, Y6, Y7, Y8, leftTerm, leftDone)
	EIGHT(256, 32, Y0, Y1, Y2, Y3, Y4, Y5, Y6, Y7, Y8, rightTerm, rightDone)
	NEXT(row)
	VZEROUPPER
	RET

// Registers of the transposition, all in bytes but CX, which counts the tiles:
//   DI dst    SI src    AX its row 4    R9 its stride    R11 three strides    DX a row to prefetch

// ROUND puts four numbers of a row in the low half of a vector, and four of a later row in the high half.
#define ROUND(LOW, HIGH, HALF, WHOLE) \
	VCVTPD2PSY  LOW, HALF \
	VCVTPD2PSY  HIGH, X8  \
	VINSERTF128 $1, X8, WHOLE, WHOLE

// COLUMNS turns four columns of the tile's eight rows over.
#define COLUMNS(c) \
	ROUND((8*c)(SI), (8*c)(AX), X0, Y0)               \
	ROUND((8*c)(SI)(R9*1), (8*c)(AX)(R9*1), X1, Y1)   \
	ROUND((8*c)(SI)(R9*2), (8*c)(AX)(R9*2), X2, Y2)   \
	ROUND((8*c)(SI)(R11*1), (8*c)(AX)(R11*1), X3, Y3) \
	VUNPCKLPS Y1, Y0, Y4                              \
	VUNPCKHPS Y1, Y0, Y5                              \
	VUNPCKLPS Y3, Y2, Y6                              \
	VUNPCKHPS Y3, Y2, Y7                              \
	VUNPCKLPD Y6, Y4, Y0                              \
	VUNPCKHPD Y6, Y4, Y1                              \
	VUNPCKLPD Y7, Y5, Y2                              \
	VUNPCKHPD Y7, Y5, Y3                              \
	VMOVUPS   Y0, (512*c)(DI)                         \
	VMOVUPS   Y1, (512*c+512)(DI)                     \
	VMOVUPS   Y2, (512*c+1024)(DI)                    \
	VMOVUPS   Y3, (512*c+1536)(DI)

// BELOW asks for the tile's columns of four rows in the next strip.
#define BELOW \
	LEAQ       (DX)(R9*4), DX \
	PREFETCHT0 (DX)           \
	PREFETCHT0 (DX)(R9*1)     \
	PREFETCHT0 (DX)(R9*2)     \
	PREFETCHT0 (DX)(R11*1)

TEXT ·transpose32AVX2(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ src+8(FP), SI
	MOVQ srcStride+16(FP), R9
	MOVQ tiles+24(FP), CX
	SHLQ $3, R9
	LEAQ (R9)(R9*2), R11

tile:
	LEAQ (SI)(R9*4), AX
	MOVQ AX, DX
	BELOW
	BELOW
	COLUMNS(0)
	COLUMNS(4)
	ADDQ $4096, DI
	ADDQ $64, SI
	DECQ CX
	JNZ  tile
	VZEROUPPER
	RET

TEXT ·widenAVX2(SB), NOSPLIT, $0-24
	MOVQ dst+0(FP), DI
	MOVQ row+8(FP), SI
	MOVQ n+16(FP), BX
	XORL CX, CX

fours:
	VCVTPS2PD (SI)(CX*4), Y0
	VMOVUPD   Y0, (DI)(CX*8)
	ADDQ      $4, CX
	CMPQ      CX, BX
	JLT       fours
	VZEROUPPER
	RET
