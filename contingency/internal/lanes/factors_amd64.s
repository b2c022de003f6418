//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// A Pair is 64 bytes, so its index is shifted by 6.

#define BROADCASTBLOCK(at) \
	VBROADCASTSS 0(at), Y4; \
	VBROADCASTSS 4(at), Y5; \
	VBROADCASTSS 8(at), Y6; \
	VBROADCASTSS 12(at), Y7

// ENTRIES sets BX and CX around the entries of pivot DX, given them in SI and
// their starts in R8.
#define ENTRIES \
	MOVL (R8)(DX*4), BX; \
	MOVL 4(R8)(DX*4), CX; \
	LEAQ (BX)(BX*4), BX; \
	LEAQ (CX)(CX*4), CX; \
	LEAQ (SI)(BX*4), BX; \
	LEAQ (SI)(CX*4), CX

// func forwardAVX2(x []Pair, lower []Entry, start, pivots []int32)
TEXT ·forwardAVX2(SB), NOSPLIT, $0-96
	MOVQ x_base+0(FP), DI
	MOVQ lower_base+24(FP), SI
	MOVQ start_base+48(FP), R8
	MOVQ pivots_base+72(FP), R9
	MOVQ pivots_len+80(FP), R10
	JMP  next

pivot:
	MOVL    (R9), DX
	ADDQ    $4, R9
	ENTRIES
	SHLQ    $6, DX
	VMOVUPS (DI)(DX*1), Y0
	VMOVUPS 32(DI)(DX*1), Y1
	CMPQ    BX, CX
	JAE     next

entry:
	MOVL         Entry_At(BX), AX
	SHLQ         $6, AX
	BROADCASTBLOCK(BX)
	VFNMADD213PS (DI)(AX*1), Y0, Y4
	VFNMADD213PS 32(DI)(AX*1), Y0, Y6
	VFNMADD231PS Y5, Y1, Y4
	VFNMADD231PS Y7, Y1, Y6
	VMOVUPS      Y4, (DI)(AX*1)
	VMOVUPS      Y6, 32(DI)(AX*1)
	ADDQ         $Entry__size, BX
	CMPQ         BX, CX
	JB           entry

next:
	DECQ R10
	JGE  pivot
	VZEROUPPER
	RET

// func backwardAVX2(x []Pair, upper []Entry, start, pivots []int32, inverses []Block)
TEXT ·backwardAVX2(SB), NOSPLIT, $0-120
	MOVQ x_base+0(FP), DI
	MOVQ upper_base+24(FP), SI
	MOVQ start_base+48(FP), R8
	MOVQ pivots_base+72(FP), R9
	MOVQ pivots_len+80(FP), R10
	MOVQ inverses_base+96(FP), R11
	JMP  next

pivot:
	MOVL    (R9)(R10*4), DX
	ENTRIES
	SHLQ    $4, DX
	VMOVUPS (DI)(DX*4), Y0
	VMOVUPS 32(DI)(DX*4), Y1
	VXORPS  Y2, Y2, Y2
	VXORPS  Y3, Y3, Y3
	CMPQ    BX, CX
	JAE     divide

	// The last entry comes first, since its unknown was found longest ago.
entry:
	SUBQ         $Entry__size, CX
	MOVL         Entry_At(CX), AX
	SHLQ         $6, AX
	BROADCASTBLOCK(CX)
	VMOVUPS      (DI)(AX*1), Y8
	VMOVUPS      32(DI)(AX*1), Y9
	VFNMADD231PS Y4, Y8, Y0
	VFNMADD231PS Y5, Y9, Y2
	VFNMADD231PS Y6, Y8, Y1
	VFNMADD231PS Y7, Y9, Y3
	CMPQ         BX, CX
	JB           entry

divide:
	VADDPS      Y2, Y0, Y0
	VADDPS      Y3, Y1, Y1
	LEAQ        (R11)(DX*1), AX
	BROADCASTBLOCK(AX)
	VMULPS      Y0, Y4, Y4
	VMULPS      Y0, Y6, Y6
	VFMADD231PS Y1, Y5, Y4
	VFMADD231PS Y1, Y7, Y6
	VMOVUPS     Y4, (DI)(DX*4)
	VMOVUPS     Y6, 32(DI)(DX*4)

next:
	DECQ R10
	JGE  pivot
	VZEROUPPER
	RET

// func addAVX2(x, y []Pair, at []int32)
TEXT ·addAVX2(SB), NOSPLIT, $0-72
	MOVQ x_base+0(FP), DI
	MOVQ y_base+24(FP), SI
	MOVQ at_base+48(FP), BX
	MOVQ at_len+56(FP), CX
	JMP  next

pair:
	MOVL    (BX)(CX*4), AX
	SHLQ    $6, AX
	VMOVUPS (SI)(AX*1), Y0
	VMOVUPS 32(SI)(AX*1), Y1
	VADDPS  (DI)(AX*1), Y0, Y0
	VADDPS  32(DI)(AX*1), Y1, Y1
	VMOVUPS Y0, (DI)(AX*1)
	VMOVUPS Y1, 32(DI)(AX*1)

next:
	DECQ CX
	JGE  pair
	VZEROUPPER
	RET
