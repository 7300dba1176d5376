//go:build !race && !purego

#include "textflag.h"

// Registers, all in bytes but CX, which counts the tiles:
//   DI dst    R8 its stride    R10 three strides    R12 its step from tile to tile
//   SI src    R9 its stride    R11 three strides    R13 its step
//   DX a row to prefetch    R14 the larger stride

#define ARGUMENTS \
	MOVQ dst+0(FP), DI        \
	MOVQ src+8(FP), SI        \
	MOVQ dstStride+16(FP), R8 \
	MOVQ srcStride+24(FP), R9 \
	MOVQ dstStep+32(FP), R12  \
	MOVQ srcStep+40(FP), R13  \
	MOVQ tiles+48(FP), CX     \
	SHLQ $3, R8               \
	SHLQ $3, R9               \
	SHLQ $3, R12              \
	SHLQ $3, R13              \
	LEAQ (R8)(R8*2), R10      \
	LEAQ (R9)(R9*2), R11

// AHEAD aims at the side with the longer rows, which may have to come from main memory.
#define AHEAD \
	MOVQ    DI, DX \
	MOVQ    R8, R14 \
	CMPQ    R8, R9 \
	CMOVQLT SI, DX \
	CMOVQLT R9, R14

// FETCH asks for a later tile's part of four of those rows.
#define FETCH \
	PREFETCHT0 448(DX)         \
	PREFETCHT0 448(DX)(R14*1)  \
	LEAQ       (DX)(R14*2), DX \
	PREFETCHT0 448(DX)         \
	PREFETCHT0 448(DX)(R14*1)  \
	LEAQ       (DX)(R14*2), DX

#define LOAD(FROM, A, B, C, D) \
	VMOVUPD (FROM), A        \
	VMOVUPD (FROM)(R9*1), B  \
	VMOVUPD (FROM)(R9*2), C  \
	VMOVUPD (FROM)(R11*1), D

#define STORE(TO, A, B, C, D) \
	VMOVUPD A, (TO)        \
	VMOVUPD B, (TO)(R8*1)  \
	VMOVUPD C, (TO)(R8*2)  \
	VMOVUPD D, (TO)(R10*1)

// NUMBERS deals the even and the odd numbers of two vectors, in turn from each.
#define NUMBERS(A, B, EVEN, ODD) \
	VUNPCKLPD B, A, EVEN \
	VUNPCKHPD B, A, ODD

// PAIRS deals the even and the odd pairs of numbers: those of A, and then those of B.
#define PAIRS(A, B, EVEN, ODD) \
	VSHUFF64X2 $0x88, B, A, EVEN \
	VSHUFF64X2 $0xdd, B, A, ODD

#define NEXT(tile) \
	ADDQ R12, DI \
	ADDQ R13, SI \
	DECQ CX      \
	JNZ  tile

TEXT ·transposeAVX2(SB), NOSPLIT, $0-56
	ARGUMENTS

tile:
	AHEAD
	FETCH
	LOAD(SI, Y0, Y1, Y2, Y3)
	NUMBERS(Y0, Y1, Y4, Y5)
	NUMBERS(Y2, Y3, Y6, Y7)
	VPERM2F128 $0x20, Y6, Y4, Y0
	VPERM2F128 $0x20, Y7, Y5, Y1
	VPERM2F128 $0x31, Y6, Y4, Y2
	VPERM2F128 $0x31, Y7, Y5, Y3
	STORE(DI, Y0, Y1, Y2, Y3)
	NEXT(tile)
	VZEROUPPER
	RET

TEXT ·transposeAVX512(SB), NOSPLIT, $0-56
	ARGUMENTS

tile:
	LEAQ (SI)(R9*4), AX
	LEAQ (DI)(R8*4), BX
	AHEAD
	FETCH
	FETCH
	LOAD(SI, Z0, Z1, Z2, Z3)
	LOAD(AX, Z4, Z5, Z6, Z7)
	NUMBERS(Z0, Z1, Z8, Z9)
	NUMBERS(Z2, Z3, Z10, Z11)
	NUMBERS(Z4, Z5, Z12, Z13)
	NUMBERS(Z6, Z7, Z14, Z0)
	PAIRS(Z8, Z10, Z1, Z2)
	PAIRS(Z12, Z14, Z3, Z4)
	PAIRS(Z9, Z11, Z5, Z6)
	PAIRS(Z13, Z0, Z7, Z8)
	PAIRS(Z1, Z3, Z0, Z9)
	PAIRS(Z5, Z7, Z1, Z10)
	PAIRS(Z2, Z4, Z3, Z11)
	PAIRS(Z6, Z8, Z5, Z12)
	STORE(DI, Z0, Z1, Z3, Z5)
	STORE(BX, Z9, Z10, Z11, Z12)
	NEXT(tile)
	VZEROUPPER
	RET
