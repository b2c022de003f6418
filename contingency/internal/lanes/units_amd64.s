//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// func shareAVX2(residual []Complex, sharers []Sharer, up, down *Wide)
TEXT ·shareAVX2(SB), NOSPLIT, $0-64
	MOVQ    residual_base+0(FP), DI
	MOVQ    sharers_base+24(FP), BX
	MOVQ    sharers_len+32(FP), CX
	MOVQ    up+48(FP), AX
	MOVQ    down+56(FP), DX
	VMOVUPD (AX), Y0
	VMOVUPD 32(AX), Y1
	VMOVUPD (DX), Y2
	VMOVUPD 32(DX), Y3
	JMP     next

sharer:
	MOVL         Sharer_At(BX), AX
	SHLQ         $7, AX
	VBROADCASTSD Sharer_Headroom(BX), Y4
	VBROADCASTSD Sharer_Footroom(BX), Y5
	VMOVUPD      (DI)(AX*1), Y6
	VMOVUPD      32(DI)(AX*1), Y7
	VFMADD231PD  Y0, Y4, Y6
	VFMADD231PD  Y1, Y4, Y7
	VFNMADD231PD Y2, Y5, Y6
	VFNMADD231PD Y3, Y5, Y7
	VMOVUPD      Y6, (DI)(AX*1)
	VMOVUPD      Y7, 32(DI)(AX*1)
	ADDQ         $Sharer__size, BX

next:
	DECQ CX
	JGE  sharer
	VZEROUPPER
	RET

// MEASURE does the lanes at offset wide of a Wide, which lie at offset vec of a Vec.
#define MEASURE(wide, vec) \
	VSUBPD      (64+wide)(DI)(AX*1), Y14, Y0; \
	VMOVUPD     Y14, (64+wide)(DI)(AX*1); \
	VMOVUPD     (Regulator_Min+wide)(R8), Y1; \
	VMOVUPD     (Regulator_Max+wide)(R8), Y2; \
	VSUBPD      Y0, Y1, Y1; \
	VSUBPD      Y0, Y2, Y2; \
	VMOVUPD     wide(SI)(AX*1), Y3; \
	VMOVUPD     (64+wide)(SI)(AX*1), Y4; \
	VMULPD      Y3, Y3, Y3; \
	VFMADD231PD Y4, Y4, Y3; \
	VFMSUB213PD Y13, Y13, Y3; \
	VCVTPD2PSY  Y0, X0; \
	VCVTPD2PSY  Y1, X1; \
	VCVTPD2PSY  Y2, X2; \
	VCVTPD2PSY  Y3, X3; \
	VMOVUPS     X0, (Regulator_Output+vec)(R8); \
	VMOVUPS     X1, (Regulator_Low+vec)(R8); \
	VMOVUPS     X2, (Regulator_High+vec)(R8); \
	VMOVUPS     X3, (Regulator_Growth+vec)(R8)

// func measureAVX2(regulators []Regulator, residual, w []Complex, half float64)
TEXT ·measureAVX2(SB), NOSPLIT, $0-80
	MOVQ         regulators_base+0(FP), R8
	MOVQ         regulators_len+8(FP), R9
	MOVQ         residual_base+24(FP), DI
	MOVQ         w_base+48(FP), SI
	VBROADCASTSD half+72(FP), Y13
	VXORPD       Y14, Y14, Y14
	JMP          next

regulator:
	MOVL Regulator_At(R8), AX
	SHLQ $7, AX
	MEASURE(0, 0)
	MEASURE(32, 16)
	ADDQ $Regulator__size, R8

next:
	DECQ R9
	JGE  regulator
	VZEROUPPER
	RET

// PUSH moves the regulator at R8 from Y5 by Y2, given the gaps in DI and the couplings in R10.
#define PUSH \
	VADDPS       Y2, Y5, Y5; \
	VMOVUPS      Y5, Regulator_Move(R8); \
	MOVL         Regulator_First(R8), BX; \
	MOVL         Regulator_End(R8), CX; \
	CMPQ         BX, CX; \
	JAE          next; \
coupling: \
	MOVL         Coupling_At(R10)(BX*8), AX; \
	SHLQ         $6, AX; \
	VBROADCASTSS Coupling_Slope(R10)(BX*8), Y0; \
	VFNMADD213PS 32(DI)(AX*1), Y2, Y0; \
	VMOVUPS      Y0, 32(DI)(AX*1); \
	INCQ         BX; \
	CMPQ         BX, CX; \
	JB           coupling

// func pushAVX2(r *Regulator, move *Vec, gap []Pair, couplings []Coupling)
TEXT ·pushAVX2(SB), NOSPLIT, $0-64
	MOVQ    r+0(FP), R8
	MOVQ    move+8(FP), AX
	MOVQ    gap_base+16(FP), DI
	MOVQ    couplings_base+40(FP), R10
	VMOVUPS (AX), Y2
	VMOVUPS Regulator_Move(R8), Y5
	PUSH

next:
	VZEROUPPER
	RET

// func regulateAVX2(changes *Vec, gap []Pair, regulators []Regulator, couplings []Coupling, idle float32)
TEXT ·regulateAVX2(SB), NOSPLIT, $0-84
	MOVQ         gap_base+8(FP), DI
	MOVQ         regulators_base+32(FP), R8
	MOVQ         regulators_len+40(FP), R9
	MOVQ         couplings_base+56(FP), R10
	VBROADCASTSS idle+80(FP), Y13
	VXORPS       Y14, Y14, Y14
	VXORPS       Y15, Y15, Y15
	SUBQ         $Regulator__size, R8
	JMP          next

regulator:
	ADDQ         $Regulator__size, R8
	MOVL         Regulator_At(R8), AX
	SHLQ         $6, AX
	VMOVUPS      Regulator_Move(R8), Y5
	VADDPS       Regulator_Growth(R8), Y5, Y0
	VBROADCASTSS Regulator_Stiffness(R8), Y1
	VFNMADD213PS Y14, Y1, Y0            // to the target
	VMOVUPS      32(DI)(AX*1), Y2
	VADDPS       Regulator_Low(R8), Y2, Y1
	VADDPS       Regulator_High(R8), Y2, Y2
	VMAXPS       Y1, Y0, Y0
	VMINPS       Y2, Y0, Y2             // change
	VMULPS       Y2, Y2, Y3
	VCMPPS       $0x1e, Y13, Y3, Y4     // greater than idle
	VTESTPS      Y4, Y4
	JZ           next

	VADDPS       Y3, Y15, Y15
	VBROADCASTSS Regulator_Compliance(R8), Y1
	VMULPS       Y1, Y2, Y2
	PUSH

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
	VMOVUPS Regulator_Output(R8), Y0
	VSUBPS  32(DI)(AX*1), Y0, Y0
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
