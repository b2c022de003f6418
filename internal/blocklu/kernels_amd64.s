//go:build !purego

#include "textflag.h"

// A Block is one register, row by row, and a Pair is half of one.

// func eliminateAVX2(blocks []Block, start, targets []int32)
TEXT ·eliminateAVX2(SB), NOSPLIT, $0-72
	MOVQ    blocks_base+0(FP), DI
	MOVQ    start_base+24(FP), R8
	MOVQ    start_len+32(FP), R9
	MOVQ    targets_base+48(FP), R10
	MOVQ    DI, SI                      // the pivot
	JMP     nextPivot

pivot:
	VMOVUPD    (SI), Y0
	VPERMPD    $0x1b, Y0, Y1
	VMULPD     Y0, Y1, Y1               // ad bc bc ad
	VPERMILPD  $5, Y1, Y2
	VSUBPD     Y2, Y1, Y1               // the determinant, with the adjugate's signs
	VPERMPD    $0x27, Y0, Y0            // d b c a
	VDIVPD     Y1, Y0, Y0
	VMOVUPD    Y0, (SI)
	VPERM2F128 $0x00, Y0, Y0, Y1        // each row of the inverse, twice
	VPERM2F128 $0x11, Y0, Y0, Y2
	MOVL       4(R8), CX
	SUBL       (R8), CX
	ADDQ       $4, R8
	SHLQ       $5, CX
	LEAQ       32(SI), R11              // the blocks to the right
	LEAQ       (R11)(CX*1), R12         // their end
	MOVQ       R12, SI
	LEAQ       (R12)(CX*1), R13         // the end of those beneath
	JMP        nextRow

row:
	VMOVDDUP    (SI), Y3
	VPERMILPD   $15, (SI), Y4
	VMULPD      Y1, Y3, Y3
	VFMADD231PD Y2, Y4, Y3
	VMOVUPD     Y3, (SI)
	VPERMILPD   $15, Y3, Y4             // each column of L, with its entries doubled
	VMOVDDUP    Y3, Y3
	ADDQ        $32, SI
	MOVQ        R11, BX

update:
	MOVL           (R10), AX
	SHLQ           $5, AX
	VBROADCASTF128 (BX), Y5
	VBROADCASTF128 16(BX), Y6
	VFNMADD213PD   (DI)(AX*1), Y3, Y5
	VFNMADD231PD   Y4, Y6, Y5
	VMOVUPD        Y5, (DI)(AX*1)
	ADDQ           $4, R10
	ADDQ           $32, BX
	CMPQ           BX, R12
	JB             update

nextRow:
	CMPQ SI, R13
	JB   row

nextPivot:
	DECQ R9
	JG   pivot
	VZEROUPPER
	RET

// SUMROWS leaves in the lower half of y, which is x, the sum of each of its rows.
#define SUMROWS(y, x) \
	VEXTRACTF128 $1, y, X14; \
	VUNPCKHPD    X14, x, X13; \
	VUNPCKLPD    X14, x, x; \
	VADDPD       X13, x, x

// func substituteAVX2(x []Pair, blocks []Block, start, below []int32)
TEXT ·substituteAVX2(SB), NOSPLIT, $0-96
	MOVQ x_base+0(FP), DI
	MOVQ x_len+8(FP), R9
	MOVQ blocks_base+24(FP), SI
	MOVQ start_base+48(FP), R8
	MOVQ below_base+72(FP), R10
	SHLQ $4, R9
	ADDQ DI, R9                         // the end of x
	MOVQ DI, DX                         // x[k]
	JMP  nextForward

forward:
	MOVL           4(R8), CX
	SUBL           (R8), CX
	ADDQ           $4, R8
	LEAQ           1(CX), AX
	SHLQ           $5, AX
	ADDQ           AX, SI               // past the pivot and the blocks to its right
	VBROADCASTF128 (DX), Y0
	ADDQ           $16, DX
	TESTQ          CX, CX
	JZ             nextForward

scatter:
	MOVL    (R10), AX
	SHLQ    $4, AX
	VMULPD  (SI), Y0, Y1
	SUMROWS(Y1, X1)
	VMOVUPD (DI)(AX*1), X2
	VSUBPD  X1, X2, X2
	VMOVUPD X2, (DI)(AX*1)
	ADDQ    $4, R10
	ADDQ    $32, SI
	DECQ    CX
	JNZ     scatter

nextForward:
	CMPQ DX, R9
	JB   forward
	JMP  nextBackward

backward:
	SUBQ   $16, DX
	MOVL   (R8), CX
	SUBQ   $4, R8
	SUBL   (R8), CX
	MOVQ   CX, AX
	SHLQ   $5, AX
	SUBQ   AX, SI                       // before the blocks beneath
	VXORPD Y0, Y0, Y0
	TESTQ  CX, CX
	JZ     divide

gather:
	SUBQ           $4, R10
	SUBQ           $32, SI
	MOVL           (R10), AX
	SHLQ           $4, AX
	VBROADCASTF128 (DI)(AX*1), Y1
	VFMADD231PD    (SI), Y1, Y0
	DECQ           CX
	JNZ            gather

divide:
	SUBQ        $32, SI
	SUMROWS(Y0, X0)
	VMOVUPD     (DX), X1
	VSUBPD      X0, X1, X1
	VINSERTF128 $1, X1, Y1, Y1
	VMULPD      (SI), Y1, Y1
	SUMROWS(Y1, X1)
	VMOVUPD     X1, (DX)

nextBackward:
	CMPQ DX, DI
	JA   backward
	VZEROUPPER
	RET
