//go:build !race && !purego

#include "textflag.h"

// Registers of mixAVX2:
//   DI dst    SI own    DX slab    R8 from    R9 weights    R10 count
//   BX bytes in a row   CX k       AX, R11 row offsets      Y15 ownWeight
//   R12 the byte offset of the block's first column, R13 of its last vector,
//   R14 and R15 the slab moved along by those offsets
//
// A block of columns is summed in registers during one walk over the rows. No
// load or store passes the end of a row: the last vector, or the last block,
// is moved back to overlap its predecessor instead.

// PAIR sums a block of one full vector at R12 and one more at R13, whose
// registers say whether it is full or half. It takes two rows at a time, into
// separate sums, to hide the latency of the fused multiply-add.
#define PAIR(LOW0, LOW1, W0, W1, OWN, twos, odd, done) \
	VMULPD (SI)(R12*1), Y15, Y0          \
	VMULPD (SI)(R13*1), OWN, LOW0        \
	VXORPD X2, X2, X2                    \
	VXORPD X3, X3, X3                    \
	LEAQ   (DX)(R12*1), R14              \
	LEAQ   (DX)(R13*1), R15              \
	MOVQ   $1, CX                        \
	CMPQ   CX, R10                       \
	JGE    odd                           \
twos:                                        \
	MOVL         -4(R8)(CX*4), AX        \
	MOVL         (R8)(CX*4), R11         \
	IMULQ        BX, AX                  \
	IMULQ        BX, R11                 \
	VBROADCASTSD -8(R9)(CX*8), Y4        \
	VBROADCASTSD (R9)(CX*8), Y5          \
	VFMADD231PD  (R14)(AX*1), Y4, Y0     \
	VFMADD231PD  (R15)(AX*1), W0, LOW0   \
	VFMADD231PD  (R14)(R11*1), Y5, Y2    \
	VFMADD231PD  (R15)(R11*1), W1, LOW1  \
	ADDQ         $2, CX                  \
	CMPQ         CX, R10                 \
	JLT          twos                    \
odd:                                         \
	JNE          done                    \
	MOVL         -4(R8)(CX*4), AX        \
	IMULQ        BX, AX                  \
	VBROADCASTSD -8(R9)(CX*8), Y4        \
	VFMADD231PD  (R14)(AX*1), Y4, Y0     \
	VFMADD231PD  (R15)(AX*1), W0, LOW0   \
done:                                        \
	VADDPD  Y2, Y0, Y0                   \
	VADDPD  LOW1, LOW0, LOW0             \
	VMOVUPD Y0, (DI)(R12*1)              \
	VMOVUPD LOW0, (DI)(R13*1)

// FETCH asks for a later block of a long row. Such rows come from main memory,
// and the processor's own prefetcher stops at the end of every page.
#define FETCH(AT, after) \
	CMPQ       BX, $32768 \
	JLT        after      \
	PREFETCHT0 2048 AT    \
	PREFETCHT0 2112 AT    \
after:

TEXT ·mixAVX2(SB), NOSPLIT, $0-64
	MOVQ         dst+0(FP), DI
	MOVQ         width+8(FP), BX
	MOVQ         own+16(FP), SI
	VBROADCASTSD ownWeight+24(FP), Y15
	MOVQ         slab+32(FP), DX
	MOVQ         from+40(FP), R8
	MOVQ         weights+48(FP), R9
	MOVQ         count+56(FP), R10
	SHLQ         $3, BX
	XORL         R12, R12
	CMPQ         BX, $128
	JGE          wide
	CMPQ         BX, $48
	JGT          medium

	// 4 to 6 columns.
	LEAQ -16(BX), R13
	PAIR(X1, X3, X4, X5, X15, narrowTwos, narrowOdd, narrowDone)
	VZEROUPPER
	RET

medium:
	// 7 to 15 columns: vectors from both ends, working inwards.
	LEAQ -32(BX), R13

inwards:
	PAIR(Y1, Y3, Y4, Y5, Y15, mediumTwos, mediumOdd, mediumDone)
	ADDQ $32, R12
	CMPQ R12, R13
	LEAQ -32(R13), R13
	JLT  inwards
	VZEROUPPER
	RET

wide:
	// 16 columns at a time; R13 is where the last block starts.
	LEAQ -128(BX), R13

block:
	FETCH((SI)(R12*1), result)
	FETCH((DI)(R12*1), own)
	VMULPD (SI)(R12*1), Y15, Y0
	VMULPD 32(SI)(R12*1), Y15, Y1
	VMULPD 64(SI)(R12*1), Y15, Y2
	VMULPD 96(SI)(R12*1), Y15, Y3
	LEAQ   (DX)(R12*1), R14
	XORL   CX, CX
	JMP    more

row:
	MOVL         (R8)(CX*4), AX
	IMULQ        BX, AX
	VBROADCASTSD (R9)(CX*8), Y4
	FETCH((R14)(AX*1), add)
	VFMADD231PD  (R14)(AX*1), Y4, Y0
	VFMADD231PD  32(R14)(AX*1), Y4, Y1
	VFMADD231PD  64(R14)(AX*1), Y4, Y2
	VFMADD231PD  96(R14)(AX*1), Y4, Y3
	INCQ         CX

more:
	CMPQ    CX, R10
	JLT     row
	VMOVUPD Y0, (DI)(R12*1)
	VMOVUPD Y1, 32(DI)(R12*1)
	VMOVUPD Y2, 64(DI)(R12*1)
	VMOVUPD Y3, 96(DI)(R12*1)
	CMPQ    R12, R13
	JEQ     finish
	ADDQ    $128, R12
	CMPQ    R12, R13
	CMOVQGT R13, R12
	JMP     block

finish:
	VZEROUPPER
	RET

TEXT ·axpyAVX2(SB), NOSPLIT, $0-32
	MOVQ         y+0(FP), DI
	VBROADCASTSD a+8(FP), Y0
	MOVQ         x+16(FP), SI
	MOVQ         n+24(FP), CX
	JMP          moreEights

eights:
	VMOVUPD     (DI), Y1
	VMOVUPD     32(DI), Y2
	VFMADD231PD (SI), Y0, Y1
	VFMADD231PD 32(SI), Y0, Y2
	VMOVUPD     Y1, (DI)
	VMOVUPD     Y2, 32(DI)
	ADDQ        $64, SI
	ADDQ        $64, DI

moreEights:
	SUBQ $8, CX
	JGE  eights
	ADDQ $8, CX
	JEQ  finish

ones:
	VMOVSD      -8(DI)(CX*8), X1
	VFMADD231SD -8(SI)(CX*8), X0, X1
	VMOVSD      X1, -8(DI)(CX*8)
	DECQ        CX
	JNE         ones

finish:
	VZEROUPPER
	RET

// The products are rounded before they are added, as in Go.
TEXT ·combineAVX2(SB), NOSPLIT, $0-48
	MOVQ         dst+0(FP), DI
	VBROADCASTSD a+8(FP), Y0
	MOVQ         u+16(FP), SI
	VBROADCASTSD b+24(FP), Y1
	MOVQ         v+32(FP), DX
	MOVQ         n+40(FP), BX
	XORL         CX, CX

eights:
	VMULPD  (SI)(CX*8), Y0, Y2
	VMULPD  32(SI)(CX*8), Y0, Y3
	VMULPD  (DX)(CX*8), Y1, Y4
	VMULPD  32(DX)(CX*8), Y1, Y5
	VADDPD  Y4, Y2, Y2
	VADDPD  Y5, Y3, Y3
	VMOVUPD Y2, (DI)(CX*8)
	VMOVUPD Y3, 32(DI)(CX*8)
	ADDQ    $8, CX
	CMPQ    CX, BX
	JLT     eights
	VZEROUPPER
	RET

TEXT ·gateAVX2(SB), NOSPLIT, $0-24
	MOVQ   x+0(FP), DI
	MOVQ   by+8(FP), SI
	MOVQ   n+16(FP), BX
	VXORPD X0, X0, X0
	XORL   CX, CX

fours:
	VCMPPD  $0x11, (SI)(CX*8), Y0, Y1 // 0 < by
	VANDPD  (DI)(CX*8), Y1, Y1
	VMOVUPD Y1, (DI)(CX*8)
	ADDQ    $4, CX
	CMPQ    CX, BX
	JLT     fours
	VZEROUPPER
	RET

TEXT ·dotAVX2(SB), NOSPLIT, $0-32
	MOVQ   x+0(FP), SI
	MOVQ   y+8(FP), DI
	MOVQ   n+16(FP), CX
	VXORPD X0, X0, X0
	VXORPD X1, X1, X1
	VXORPD X2, X2, X2
	VXORPD X3, X3, X3
	JMP    moreBlocks

block:
	VMOVUPD     (SI), Y4
	VMOVUPD     32(SI), Y5
	VMOVUPD     64(SI), Y6
	VMOVUPD     96(SI), Y7
	VFMADD231PD (DI), Y4, Y0
	VFMADD231PD 32(DI), Y5, Y1
	VFMADD231PD 64(DI), Y6, Y2
	VFMADD231PD 96(DI), Y7, Y3
	ADDQ        $128, SI
	ADDQ        $128, DI

moreBlocks:
	SUBQ         $16, CX
	JGE          block
	VADDPD       Y1, Y0, Y0
	VADDPD       Y3, Y2, Y2
	VADDPD       Y2, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VHADDPD      X0, X0, X0
	ADDQ         $16, CX
	JEQ          finish

ones:
	VMOVSD      -8(SI)(CX*8), X1
	VFMADD231SD -8(DI)(CX*8), X1, X0
	DECQ        CX
	JNE         ones

finish:
	VZEROUPPER
	MOVSD X0, ret+24(FP)
	RET

TEXT ·prefetchLine(SB), NOSPLIT, $0-8
	MOVQ       address+0(FP), DX
	PREFETCHT0 (DX)
	RET

TEXT ·prefetchBlock(SB), NOSPLIT, $0-8
	MOVQ       address+0(FP), DX
	PREFETCHT0 (DX)
	PREFETCHT0 64(DX)
	PREFETCHT0 128(DX)
	PREFETCHT0 192(DX)
	PREFETCHT0 256(DX)
	PREFETCHT0 320(DX)
	PREFETCHT0 384(DX)
	PREFETCHT0 448(DX)
	RET

TEXT ·goroutine(SB), NOSPLIT, $0-8
	MOVQ (TLS), AX
	MOVQ AX, ret+0(FP)
	RET

// ROW adds x[K] times the K-th row. The products are rounded first, as in Go.
#define ROW(K) \
	VBROADCASTSD (8*K)(SI), Y2         \
	VMULPD       (40+40*K)(DX), Y2, Y3 \
	VMULSD       (72+40*K)(DX), X2, X2 \
	VADDPD       Y3, Y0, Y0            \
	VADDSD       X2, X1, X1

TEXT ·affine5AVX2(SB), NOSPLIT, $0-24
	MOVQ    dst+0(FP), DI
	MOVQ    terms+8(FP), DX
	MOVQ    x+16(FP), SI
	VMOVUPD (DX), Y0
	VMOVSD  32(DX), X1
	ROW(0)
	ROW(1)
	ROW(2)
	ROW(3)
	ROW(4)
	VMOVUPD Y0, (DI)
	VMOVSD  X1, 32(DI)
	VZEROUPPER
	RET
