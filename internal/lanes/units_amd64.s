//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// func shareAVX2(gap []Pair, sharers []Sharer, up, down *Vec)
TEXT ·shareAVX2(SB), NOSPLIT, $0-64
	MOVQ    gap_base+0(FP), DI
	MOVQ    sharers_base+24(FP), BX
	MOVQ    sharers_len+32(FP), CX
	MOVQ    up+48(FP), AX
	MOVQ    down+56(FP), DX
	VMOVUPS (AX), Y0
	VMOVUPS (DX), Y1
	JMP     next

sharer:
	MOVL         Sharer_At(BX), AX
	SHLQ         $6, AX
	VBROADCASTSS Sharer_Headroom(BX), Y2
	VBROADCASTSS Sharer_Footroom(BX), Y3
	VFMADD213PS  (DI)(AX*1), Y0, Y2
	VFNMADD231PS Y1, Y3, Y2
	VMOVUPS      Y2, (DI)(AX*1)
	ADDQ         $Sharer__size, BX

next:
	DECQ CX
	JGE  sharer
	VZEROUPPER
	RET

// func regulateAVX2(changes *Vec, gap, polar []Pair, regulators []Regulator, couplings []Coupling, idle float32)
TEXT ·regulateAVX2(SB), NOSPLIT, $0-108
	MOVQ         gap_base+8(FP), DI
	MOVQ         polar_base+32(FP), SI
	MOVQ         regulators_base+56(FP), R8
	MOVQ         regulators_len+64(FP), R9
	MOVQ         couplings_base+80(FP), R10
	VBROADCASTSS idle+104(FP), Y13
	VXORPS       Y14, Y14, Y14
	VXORPS       Y15, Y15, Y15
	SUBQ         $Regulator__size, R8
	JMP          next

regulator:
	ADDQ         $Regulator__size, R8
	MOVL         Regulator_At(R8), AX
	SHLQ         $6, AX
	VMOVUPS      Regulator_Move(R8), Y5
	VADDPS       32(SI)(AX*1), Y5, Y0
	VBROADCASTSS Regulator_Stiffness(R8), Y1
	VMULPS       Y1, Y0, Y0             // away
	VSUBPS       Y0, Y14, Y1
	VSUBPS       32(DI)(AX*1), Y1, Y1   // holding
	VMAXPS       Regulator_Low(R8), Y1, Y2
	VMINPS       Regulator_High(R8), Y2, Y2
	VSUBPS       Y1, Y2, Y2
	VSUBPS       Y0, Y2, Y2             // change
	VMULPS       Y2, Y2, Y3
	VCMPPS       $0x1e, Y13, Y3, Y4     // greater than idle
	VTESTPS      Y4, Y4
	JZ           next

	VADDPS       Y3, Y15, Y15
	VBROADCASTSS Regulator_Compliance(R8), Y1
	VMULPS       Y1, Y2, Y2
	VADDPS       Y2, Y5, Y5
	VMOVUPS      Y5, Regulator_Move(R8)
	MOVL         Regulator_First(R8), BX
	MOVL         Regulator_End(R8), CX
	CMPQ         BX, CX
	JAE          next

coupling:
	MOVL         Coupling_At(R10)(BX*8), AX
	SHLQ         $6, AX
	VBROADCASTSS Coupling_Slope(R10)(BX*8), Y0
	VFNMADD213PS 32(DI)(AX*1), Y2, Y0
	VMOVUPS      Y0, 32(DI)(AX*1)
	INCQ         BX
	CMPQ         BX, CX
	JB           coupling

next:
	DECQ    R9
	JGE     regulator
	MOVQ    changes+0(FP), AX
	VMOVUPS Y15, (AX)
	VZEROUPPER
	RET

// func commitAVX2(gap []Pair, regulators []Regulator)
TEXT ·commitAVX2(SB), NOSPLIT, $0-48
	MOVQ   gap_base+0(FP), DI
	MOVQ   regulators_base+24(FP), R8
	MOVQ   regulators_len+32(FP), R9
	VXORPS Y14, Y14, Y14
	JMP    next

regulator:
	MOVL    Regulator_At(R8), AX
	SHLQ    $6, AX
	VSUBPS  32(DI)(AX*1), Y14, Y0
	VMOVUPS Y0, Regulator_Output(R8)
	VMOVUPS Regulator_Move(R8), Y0
	VMOVUPS Y0, 32(DI)(AX*1)
	VMOVUPS Y14, Regulator_Move(R8)
	ADDQ    $Regulator__size, R8

next:
	DECQ R9
	JGE  regulator
	VZEROUPPER
	RET

// func respondAVX2(regulators []Regulator, step []Pair, slopes []Slope)
TEXT ·respondAVX2(SB), NOSPLIT, $0-72
	MOVQ regulators_base+0(FP), R8
	MOVQ regulators_len+8(FP), R9
	MOVQ step_base+24(FP), SI
	MOVQ slopes_base+48(FP), BX
	JMP  next

regulator:
	MOVL   Regulator_Slopes(R8), CX
	VXORPS Y0, Y0, Y0
	JMP    nextSlope

slope:
	MOVL         Slope_At(BX), AX
	SHLQ         $6, AX
	VBROADCASTSS Slope_ByAngle(BX), Y1
	VBROADCASTSS Slope_ByMagnitude(BX), Y2
	VFMADD231PS  (SI)(AX*1), Y1, Y0
	VFMADD231PS  32(SI)(AX*1), Y2, Y0
	ADDQ         $Slope__size, BX

nextSlope:
	DECQ    CX
	JGE     slope
	VMOVUPS Y0, Regulator_Output(R8)
	ADDQ    $Regulator__size, R8

next:
	DECQ R9
	JGE  regulator
	VZEROUPPER
	RET
