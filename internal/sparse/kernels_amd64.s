//go:build !purego

// AVX2 twins of the kernels in kernels.go. A Vec is one register.

#include "go_asm.h"
#include "textflag.h"

#define VEC(name, at, a, b, c, d) \
	DATA name<>+(at+0)(SB)/8, $a  \
	DATA name<>+(at+8)(SB)/8, $b  \
	DATA name<>+(at+16)(SB)/8, $c \
	DATA name<>+(at+24)(SB)/8, $d

VEC(identity, 0, 1.0, 0.0, 0.0, 0.0)
VEC(identity, 32, 0.0, 1.0, 0.0, 0.0)
VEC(identity, 64, 0.0, 0.0, 1.0, 0.0)
VEC(identity, 96, 0.0, 0.0, 0.0, 1.0)
GLOBL identity<>(SB), RODATA|NOPTR, $128

// allBut[p] masks lane p out.
VEC(allBut, 0, 0, -1, -1, -1)
VEC(allBut, 32, -1, 0, -1, -1)
VEC(allBut, 64, -1, -1, 0, -1)
VEC(allBut, 96, -1, -1, -1, 0)
GLOBL allBut<>(SB), RODATA|NOPTR, $128

// Added to the bits of a magnitude, tags put 4p + q in the lowest four and
// double the diagonal against the rest. One maximum then finds the pivot.
VEC(tags, 0, 0x0020000000000000, 0x0010000000000001, 0x0010000000000002, 0x0010000000000003)
VEC(tags, 32, 0x0010000000000004, 0x0020000000000005, 0x0010000000000006, 0x0010000000000007)
VEC(tags, 64, 0x0010000000000008, 0x0010000000000009, 0x002000000000000a, 0x001000000000000b)
VEC(tags, 96, 0x001000000000000c, 0x001000000000000d, 0x001000000000000e, 0x002000000000000f)
GLOBL tags<>(SB), RODATA|NOPTR, $128

VEC(scalars, 0, 0x7ffffffffffffff0, 0x8000000000000000, 1.0, 0)
GLOBL scalars<>(SB), RODATA|NOPTR, $32

#define LOAD(from, a, b, c, d) \
	VMOVUPD 0(from), a  \
	VMOVUPD 32(from), b \
	VMOVUPD 64(from), c \
	VMOVUPD 96(from), d

#define STORE(a, b, c, d, to) \
	VMOVUPD a, 0(to)  \
	VMOVUPD b, 32(to) \
	VMOVUPD c, 64(to) \
	VMOVUPD d, 96(to)

// SUMS leaves the sums of the lanes of a, b, c and d in the lanes of a.
#define SUMS(a, b, c, d) \
	VHADDPD    b, a, a        \
	VHADDPD    d, c, c        \
	VPERM2F128 $0x21, c, a, b \
	VBLENDPD   $12, c, a, a   \
	VADDPD     b, a, a

#define TAGGED(column, at, out) \
	VANDPD Y15, column, out \
	VPADDQ tags<>+at(SB), out, out

// REDUCE takes the pivot's row Y4 and direction Y5 out of column i of the block
// and of the basis. The multipliers are on the stack.
#define REDUCE(i, column) \
	VBROADCASTSD (8*i)(SP), Y8  \
	VFNMADD231PD Y8, Y4, column \
	VANDPD       Y7, column, column \
	VFNMADD213PD (32*i)(DX), Y5, Y8 \
	VMOVUPD      Y8, (32*i)(DX)

// func factorPivotsAVX2(pivots []pivot, diagonal []Block, bases *[batchSize]Block)
TEXT ·factorPivotsAVX2(SB), NOSPLIT, $32-56
	MOVQ bases+48(FP), DX
	MOVQ pivots_len+8(FP), CX
	LEAQ identity<>(SB), AX
	MOVQ diagonal_base+24(FP), SI
	LOAD(AX, Y12, Y13, Y14, Y15)

	// Each basis starts as the identity, and each block gets its upper triangle.
reset:
	STORE(Y12, Y13, Y14, Y15, DX)
	LOAD(SI, Y0, Y1, Y2, Y3)
	VUNPCKHPD  Y1, Y0, Y4
	VUNPCKLPD  Y1, Y0, Y5
	VUNPCKHPD  Y3, Y2, Y6
	VBLENDPD   $1, Y4, Y1, Y1
	VPERM2F128 $0x31, Y2, Y5, Y2
	VPERM2F128 $0x31, Y6, Y4, Y3
	STORE(Y0, Y1, Y2, Y3, SI)
	ADDQ       $128, SI
	ADDQ       $128, DX
	DECQ       CX
	JG         reset

	VBROADCASTSD scalars<>+0(SB), Y15  // magnitude without the tag's bits
	VBROADCASTSD scalars<>+8(SB), Y14  // sign
	VBROADCASTSD scalars<>+16(SB), Y13 // one
	VXORPD       Y12, Y12, Y12
	LEAQ         allBut<>(SB), R11
	XORQ         R8, R8                // 8 times the step

step:
	MOVQ pivots_base+0(FP), DI
	MOVQ pivots_len+8(FP), CX
	MOVQ diagonal_base+24(FP), SI
	MOVQ bases+48(FP), DX

block:
	LOAD(SI, Y0, Y1, Y2, Y3)
	TAGGED(Y0, 0, Y4)
	TAGGED(Y1, 32, Y5)
	TAGGED(Y2, 64, Y6)
	TAGGED(Y3, 96, Y7)
	VMAXPD       Y5, Y4, Y4
	VMAXPD       Y7, Y6, Y6
	VMAXPD       Y6, Y4, Y4
	VEXTRACTF128 $1, Y4, X5
	VMAXPD       X5, X4, X4
	VPERMILPD    $1, X4, X5
	VMAXSD       X5, X4, X4
	VMOVQ        X4, AX
	MOVQ         AX, BX
	ANDQ         $12, AX       // 4p
	ANDQ         $3, BX
	SHLQ         $2, BX        // 4q
	LEAQ         (SI)(AX*8), R9
	LEAQ         (SI)(BX*8), R10

	VBROADCASTSD (R9)(AX*2), Y6
	VBROADCASTSD (R10)(BX*2), Y7
	VBROADCASTSD (R9)(BX*2), Y8
	VADDPD       Y7, Y6, Y6
	VXORPD       Y8, Y6, Y9
	VANDPD       Y14, Y9, Y9   // the sign of q in the direction
	VADDPD       Y8, Y8, Y8
	VXORPD       Y9, Y8, Y8
	VADDPD       Y8, Y6, Y6
	VDIVPD       Y6, Y13, Y6
	VXORPD       (R10), Y9, Y4
	VADDPD       (R9), Y4, Y4
	VXORPD       (DX)(BX*8), Y9, Y5
	VADDPD       (DX)(AX*8), Y5, Y5
	VMOVUPD      Y5, pivot_rows(DI)(R8*4)
	VMOVSD       X6, pivot_inverse(DI)(R8*1)
	CMPQ         R8, $24
	JE           next

	VMULPD  Y6, Y4, Y6
	VMOVUPD Y6, (SP)
	VMOVUPD (R11)(AX*8), Y7
	REDUCE(0, Y0)
	REDUCE(1, Y1)
	REDUCE(2, Y2)
	REDUCE(3, Y3)
	STORE(Y0, Y1, Y2, Y3, SI)
	VMOVUPD Y12, (R9)

next:
	ADDQ $128, SI
	ADDQ $128, DX
	ADDQ $pivot__size, DI
	DECQ CX
	JG   block
	ADDQ $8, R8
	CMPQ R8, $32
	JL   step
	VZEROUPPER
	RET

// TRANSFORM sets out to the block in Y0 to Y3 times row t of the pivot at DI.
#define TRANSFORM(t, out) \
	VBROADCASTSD (32*t+0)(DI), Y8   \
	VBROADCASTSD (32*t+8)(DI), Y9   \
	VBROADCASTSD (32*t+16)(DI), Y10 \
	VBROADCASTSD (32*t+24)(DI), Y11 \
	VMULPD       Y8, Y0, out        \
	VFMADD231PD  Y9, Y1, out        \
	VFMADD231PD  Y10, Y2, out       \
	VFMADD231PD  Y11, Y3, out

// UPDATE takes the outer product of column and column t of the block at BX from
// the block in Y0 to Y3.
#define UPDATE(t, column) \
	VBROADCASTSD (32*t+0)(BX), Y8   \
	VBROADCASTSD (32*t+8)(BX), Y9   \
	VBROADCASTSD (32*t+16)(BX), Y10 \
	VBROADCASTSD (32*t+24)(BX), Y11 \
	VFNMADD231PD Y8, column, Y0     \
	VFNMADD231PD Y9, column, Y1     \
	VFNMADD231PD Y10, column, Y2    \
	VFNMADD231PD Y11, column, Y3

// func eliminateAVX2(blocks []Block, pivots []pivot, start, targets []int32)
TEXT ·eliminateAVX2(SB), NOSPLIT, $0-96
	MOVQ blocks_base+0(FP), R8
	MOVQ pivots_base+24(FP), DI
	MOVQ pivots_len+32(FP), CX
	MOVQ start_base+48(FP), R9
	MOVQ targets_base+72(FP), R10

column:
	MOVL         (R9), R11
	MOVL         4(R9), R12
	SHLQ         $7, R11
	SHLQ         $7, R12
	ADDQ         R8, R11  // the column's first block
	ADDQ         R8, R12  // and its end
	MOVQ         R11, SI
	VBROADCASTSD (pivot_inverse+0)(DI), Y12
	VBROADCASTSD (pivot_inverse+8)(DI), Y13
	VBROADCASTSD (pivot_inverse+16)(DI), Y14
	VBROADCASTSD (pivot_inverse+24)(DI), Y15
	CMPQ         SI, R12
	JE           next

entry:
	LOAD(SI, Y0, Y1, Y2, Y3)
	TRANSFORM(0, Y4)
	TRANSFORM(1, Y5)
	TRANSFORM(2, Y6)
	TRANSFORM(3, Y7)
	STORE(Y4, Y5, Y6, Y7, SI)
	VMULPD Y12, Y4, Y4
	VMULPD Y13, Y5, Y5
	VMULPD Y14, Y6, Y6
	VMULPD Y15, Y7, Y7
	ADDQ   $128, SI
	MOVQ   R11, BX

product:
	MOVL (R10), AX
	SHLQ $7, AX
	ADDQ R8, AX
	LOAD(AX, Y0, Y1, Y2, Y3)
	UPDATE(0, Y4)
	UPDATE(1, Y5)
	UPDATE(2, Y6)
	UPDATE(3, Y7)
	STORE(Y0, Y1, Y2, Y3, AX)
	ADDQ $4, R10
	ADDQ $128, BX
	CMPQ BX, SI
	JB   product
	CMPQ SI, R12
	JB   entry

next:
	ADDQ $4, R9
	ADDQ $pivot__size, DI
	DECQ CX
	JG   column
	VZEROUPPER
	RET

// COLUMN finds column AX in the arguments at R8 to R11. It sets DI to the
// pivot, DX to the node's part of x, BX and R13 to the range of entries, and SI
// to the first block.
#define COLUMN \
	IMUL3Q $pivot__size, AX, DI \
	ADDQ   R10, DI              \
	MOVL   (R11)(AX*4), BX      \
	MOVL   4(R11)(AX*4), R13    \
	SHLQ   $5, AX               \
	LEAQ   (R8)(AX*1), DX       \
	MOVQ   BX, SI               \
	SHLQ   $7, SI               \
	ADDQ   R9, SI

#define SPREAD(from, a, b, c, d) \
	VBROADCASTSD 0(from), a  \
	VBROADCASTSD 8(from), b  \
	VBROADCASTSD 16(from), c \
	VBROADCASTSD 24(from), d

// func forwardAVX2(x []Vec, lower []Block, pivots []pivot, start, below, columns []int32)
TEXT ·forwardAVX2(SB), NOSPLIT, $0-144
	MOVQ x_base+0(FP), R8
	MOVQ lower_base+24(FP), R9
	MOVQ pivots_base+48(FP), R10
	MOVQ start_base+72(FP), R11
	MOVQ below_base+96(FP), R12
	MOVQ columns_base+120(FP), R14
	MOVQ columns_len+128(FP), CX

column:
	DECQ CX
	JL   done
	MOVL (R14), AX
	ADDQ $4, R14
	COLUMN
	VMOVUPD (DX), Y4
	VMULPD  0(DI), Y4, Y0
	VMULPD  32(DI), Y4, Y1
	VMULPD  64(DI), Y4, Y2
	VMULPD  96(DI), Y4, Y3
	SUMS(Y0, Y1, Y2, Y3)
	VMULPD  pivot_inverse(DI), Y0, Y0
	VMOVUPD Y0, (DX)
	SPREAD(DX, Y0, Y1, Y2, Y3)
	CMPQ    BX, R13
	JE      column

entry:
	MOVL        (R12)(BX*4), AX
	SHLQ        $5, AX
	VMULPD      0(SI), Y0, Y4
	VFMADD231PD 32(SI), Y1, Y4
	VFMADD231PD 64(SI), Y2, Y4
	VFMADD231PD 96(SI), Y3, Y4
	VMOVUPD     (R8)(AX*1), Y5
	VSUBPD      Y4, Y5, Y5
	VMOVUPD     Y5, (R8)(AX*1)
	ADDQ        $128, SI
	INCQ        BX
	CMPQ        BX, R13
	JB          entry
	JMP         column

done:
	VZEROUPPER
	RET

// func backwardAVX2(x []Vec, lower []Block, pivots []pivot, start, below []int32)
TEXT ·backwardAVX2(SB), NOSPLIT, $0-120
	MOVQ x_base+0(FP), R8
	MOVQ lower_base+24(FP), R9
	MOVQ pivots_base+48(FP), R10
	MOVQ pivots_len+56(FP), CX
	MOVQ start_base+72(FP), R11
	MOVQ below_base+96(FP), R12

column:
	DECQ CX
	JL   done
	MOVQ CX, AX
	COLUMN
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	CMPQ   BX, R13
	JE     finish

entry:
	MOVL        (R12)(BX*4), AX
	SHLQ        $5, AX
	VMOVUPD     (R8)(AX*1), Y4
	VFMADD231PD 0(SI), Y4, Y0
	VFMADD231PD 32(SI), Y4, Y1
	VFMADD231PD 64(SI), Y4, Y2
	VFMADD231PD 96(SI), Y4, Y3
	ADDQ        $128, SI
	INCQ        BX
	CMPQ        BX, R13
	JB          entry

finish:
	SUMS(Y0, Y1, Y2, Y3)
	VMOVUPD      (DX), Y4
	VFNMADD231PD pivot_inverse(DI), Y0, Y4
	VMOVUPD      Y4, (DX)
	SPREAD(DX, Y0, Y1, Y2, Y3)
	VMULPD       0(DI), Y0, Y0
	VMULPD       32(DI), Y1, Y1
	VFMADD231PD  64(DI), Y2, Y0
	VFMADD231PD  96(DI), Y3, Y1
	VADDPD       Y1, Y0, Y0
	VMOVUPD      Y0, (DX)
	JMP          column

done:
	VZEROUPPER
	RET

// ROWS points R9 to R11 at the three rows after that at R8, given their
// distance in DX.
#define ROWS \
	LEAQ (R8)(DX*8), R9 \
	LEAQ (R9)(DX*8), R10 \
	LEAQ (R10)(DX*8), R11

#define DOT(row, sumA, sumB) \
	VMOVUPD     (row)(AX*8), Y10 \
	VFMADD231PD Y10, Y8, sumA    \
	VFMADD231PD Y10, Y9, sumB

// func dotRowsAVX2(out *[2]Vec, rows []float64, stride int, a, b []float64)
TEXT ·dotRowsAVX2(SB), NOSPLIT, $0-88
	MOVQ   rows_base+8(FP), R8
	MOVQ   stride+32(FP), DX
	MOVQ   a_base+40(FP), SI
	MOVQ   a_len+48(FP), CX
	MOVQ   b_base+64(FP), DI
	ROWS
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	VXORPD Y4, Y4, Y4
	VXORPD Y5, Y5, Y5
	VXORPD Y6, Y6, Y6
	VXORPD Y7, Y7, Y7
	XORQ   AX, AX
	JMP    test

loop:
	VMOVUPD (SI)(AX*8), Y8
	VMOVUPD (DI)(AX*8), Y9
	DOT(R8, Y0, Y4)
	DOT(R9, Y1, Y5)
	DOT(R10, Y2, Y6)
	DOT(R11, Y3, Y7)
	ADDQ    $4, AX

test:
	CMPQ    AX, CX
	JL      loop
	MOVQ    out+0(FP), DI
	SUMS(Y0, Y1, Y2, Y3)
	SUMS(Y4, Y5, Y6, Y7)
	VADDPD  0(DI), Y0, Y0
	VADDPD  32(DI), Y4, Y4
	VMOVUPD Y0, 0(DI)
	VMOVUPD Y4, 32(DI)
	VZEROUPPER
	RET

// func addRowsAVX2(out, rows []float64, stride int, weights *Vec)
TEXT ·addRowsAVX2(SB), NOSPLIT, $0-64
	MOVQ out_base+0(FP), DI
	MOVQ out_len+8(FP), CX
	MOVQ rows_base+24(FP), R8
	MOVQ stride+48(FP), DX
	MOVQ weights+56(FP), SI
	ROWS
	SPREAD(SI, Y0, Y1, Y2, Y3)
	XORQ AX, AX
	JMP  test

loop:
	VMOVUPD     (DI)(AX*8), Y4
	VFMADD231PD (R8)(AX*8), Y0, Y4
	VFMADD231PD (R9)(AX*8), Y1, Y4
	VFMADD231PD (R10)(AX*8), Y2, Y4
	VFMADD231PD (R11)(AX*8), Y3, Y4
	VMOVUPD     Y4, (DI)(AX*8)
	ADDQ        $4, AX

test:
	CMPQ AX, CX
	JL   loop
	VZEROUPPER
	RET

// func multiplyAVX2(out, a, b []float64)
TEXT ·multiplyAVX2(SB), NOSPLIT, $0-72
	MOVQ out_base+0(FP), DI
	MOVQ out_len+8(FP), CX
	MOVQ a_base+24(FP), R8
	MOVQ b_base+48(FP), R9
	XORQ AX, AX
	JMP  test

loop:
	VMOVUPD (R8)(AX*8), Y0
	VMULPD  (R9)(AX*8), Y0, Y0
	VMOVUPD Y0, (DI)(AX*8)
	ADDQ    $4, AX

test:
	CMPQ AX, CX
	JL   loop
	VZEROUPPER
	RET
