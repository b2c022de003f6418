//go:build !purego

#include "textflag.h"

// A Block is one register, row by row, and so is a Twin.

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

// TIMES sets y to the block at address m times both pairs in y.
#define TIMES(m, y) \
	VBROADCASTF128 (m), Y14; \
	VBROADCASTF128 16(m), Y15; \
	VMULPD         y, Y14, Y14; \
	VMULPD         y, Y15, Y15; \
	SUMPAIRS(Y14, Y15, y)

// SUMPAIRS sets each pair in y to the sums of the matching pairs of a and of b.
#define SUMPAIRS(a, b, y) \
	VUNPCKLPD b, a, Y13; \
	VUNPCKHPD b, a, y; \
	VADDPD    Y13, y, y

// func substituteAVX2(x []Twin, blocks []Block, start, below []int32)
TEXT ·substituteAVX2(SB), NOSPLIT, $0-96
	MOVQ x_base+0(FP), DI
	MOVQ x_len+8(FP), R9
	MOVQ blocks_base+24(FP), SI
	MOVQ start_base+48(FP), R8
	MOVQ below_base+72(FP), R10
	SHLQ $5, R9
	ADDQ DI, R9                         // the end of x
	MOVQ DI, DX                         // x[k]
	JMP  nextForward

forward:
	MOVL      4(R8), CX
	SUBL      (R8), CX
	ADDQ      $4, R8
	LEAQ      1(CX), AX
	SHLQ      $5, AX
	ADDQ      AX, SI                    // past the pivot and the blocks to its right
	VMOVDDUP  (DX), Y0
	VPERMILPD $15, (DX), Y1
	ADDQ      $32, DX
	TESTQ     CX, CX
	JZ        nextForward

scatter:
	MOVL           (R10), AX
	SHLQ           $5, AX
	VBROADCASTF128 (SI), Y2
	VBROADCASTF128 16(SI), Y3
	VUNPCKLPD      Y3, Y2, Y4           // each column of the block, twice
	VUNPCKHPD      Y3, Y2, Y5
	VFNMADD213PD   (DI)(AX*1), Y0, Y4
	VFNMADD231PD   Y1, Y5, Y4
	VMOVUPD        Y4, (DI)(AX*1)
	ADDQ           $4, R10
	ADDQ           $32, SI
	DECQ           CX
	JNZ            scatter

nextForward:
	CMPQ DX, R9
	JB   forward
	JMP  nextBackward

backward:
	SUBQ   $32, DX
	MOVL   (R8), CX
	SUBQ   $4, R8
	SUBL   (R8), CX
	MOVQ   CX, AX
	SHLQ   $5, AX
	SUBQ   AX, SI                       // before the blocks beneath
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	TESTQ  CX, CX
	JZ     divide

gather:
	SUBQ           $4, R10
	SUBQ           $32, SI
	MOVL           (R10), AX
	SHLQ           $5, AX
	VMOVUPD        (DI)(AX*1), Y2
	VBROADCASTF128 (SI), Y3
	VBROADCASTF128 16(SI), Y4
	VFNMADD231PD   Y2, Y3, Y0
	VFNMADD231PD   Y2, Y4, Y1
	DECQ           CX
	JNZ            gather

divide:
	SUBQ    $32, SI
	SUMPAIRS(Y0, Y1, Y2)
	VADDPD  (DX), Y2, Y2
	TIMES(SI, Y2)
	VMOVUPD Y2, (DX)

nextBackward:
	CMPQ DX, DI
	JA   backward
	VZEROUPPER
	RET

// func updateCrossAVX2(right, beneath []Block, below []int32, uv []Twin, uw *Twin)
TEXT ·updateCrossAVX2(SB), NOSPLIT, $0-104
	MOVQ           right_base+0(FP), R8
	MOVQ           beneath_base+24(FP), R9
	MOVQ           below_base+48(FP), R10
	MOVQ           below_len+56(FP), CX
	MOVQ           uv_base+72(FP), DI
	MOVQ           uw+96(FP), AX
	VBROADCASTF128 (AX), Y8             // u of the pivot, twice
	VBROADCASTF128 16(AX), Y9           // w, twice
	VPERMILPD      $12, Y8, Y10         // the same with their entries doubled
	VPERMILPD      $12, Y9, Y11
	JMP            next

entry:
	MOVL           (R10), AX
	SHLQ           $5, AX
	VBROADCASTF128 (DI)(AX*1), Y0
	VPERMILPD      $12, Y0, Y0          // u, with its entries doubled
	VMULPD         (R9), Y8, Y1
	VPERMILPD      $5, Y1, Y2
	VADDPD         Y2, Y1, Y1
	VSUBPD         Y1, Y0, Y0
	VEXTRACTF128   $1, Y0, X1
	VUNPCKLPD      X1, X0, X1
	VMOVUPD        X1, (DI)(AX*1)
	VFMADD213PD    (R9), Y9, Y0
	VMOVUPD        Y0, (R9)

	VBROADCASTF128 16(DI)(AX*1), Y3     // v, twice
	VMOVUPD        (R8), Y4
	VFMADD231PD    Y3, Y10, Y4
	VMOVUPD        Y4, (R8)
	VMULPD         Y4, Y11, Y4
	VEXTRACTF128   $1, Y4, X5
	VSUBPD         X4, X3, X3
	VSUBPD         X5, X3, X3
	VMOVUPD        X3, 16(DI)(AX*1)
	ADDQ           $32, R8
	ADDQ           $32, R9
	ADDQ           $4, R10

next:
	DECQ CX
	JGE  entry
	VZEROUPPER
	RET
