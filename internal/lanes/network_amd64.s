//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// func mismatchAVX2(balance *Vec, gap, u []Pair, nodes []Node, terms []Term)
TEXT ·mismatchAVX2(SB), NOSPLIT, $0-104
	MOVQ   gap_base+8(FP), DI
	MOVQ   u_base+32(FP), SI
	MOVQ   nodes_base+56(FP), R8
	MOVQ   nodes_len+64(FP), R9
	MOVQ   terms_base+80(FP), BX
	MOVQ   SI, DX                       // the node's own u
	VXORPS Y15, Y15, Y15
	JMP    next

node:
	VMOVUPS      (DX), Y10
	VMOVUPS      32(DX), Y11
	VBROADCASTSS Node_Own(R8), Y4
	VBROADCASTSS Node_Own+4(R8), Y5
	VMULPS       Y4, Y10, Y0            // w is Y0 + Y2 + i (Y1 - Y3)
	VMULPS       Y5, Y10, Y1
	VMULPS       Y5, Y11, Y2
	VMULPS       Y4, Y11, Y3
	MOVL         Node_Terms(R8), CX
	TESTL        CX, CX
	JZ           sum

term:
	MOVL         Term_At(BX), AX
	SHLQ         $6, AX
	VBROADCASTSS Term_Power(BX), Y4
	VBROADCASTSS Term_Power+4(BX), Y5
	VMOVUPS      (SI)(AX*1), Y6
	VMOVUPS      32(SI)(AX*1), Y7
	VFMADD231PS  Y4, Y6, Y0
	VFMADD231PS  Y5, Y6, Y1
	VFMADD231PS  Y5, Y7, Y2
	VFMADD231PS  Y4, Y7, Y3
	ADDQ         $Term__size, BX
	DECL         CX
	JNZ          term

sum:
	VADDPS       Y2, Y0, Y0
	VSUBPS       Y3, Y1, Y1
	VBROADCASTSS Node_Power(R8), Y2
	VBROADCASTSS Node_Power+4(R8), Y3
	VBROADCASTSS Node_Gap(R8), Y4
	VBROADCASTSS Node_Gap+4(R8), Y5
	VADDPS       Y0, Y2, Y2
	VADDPS       Y1, Y3, Y3
	VSUBPS       Y0, Y4, Y4
	VSUBPS       Y1, Y5, Y5
	VFNMADD231PS Y10, Y2, Y4
	VFNMADD231PS Y10, Y3, Y5
	VFMADD231PS  Y11, Y3, Y4
	VFNMADD231PS Y11, Y2, Y5
	VMOVUPS      Y4, (DI)
	VMOVUPS      Y5, 32(DI)
	VBROADCASTSS Node_WeightP(R8), Y6
	VBROADCASTSS Node_WeightQ(R8), Y7
	VMULPS       Y4, Y6, Y6
	VFMADD231PS  Y5, Y7, Y6
	VADDPS       Y6, Y15, Y15
	ADDQ         $Pair__size, DI
	ADDQ         $Pair__size, DX
	ADDQ         $Node__size, R8

next:
	DECQ    R9
	JGE     node
	MOVQ    balance+0(FP), AX
	VMOVUPS Y15, (AX)
	VZEROUPPER
	RET

#define CONSTANT(bits, x, y) \
	MOVL         bits, AX; \
	VMOVD        AX, x; \
	VBROADCASTSS x, y

// func advanceAVX2(slack, longest *Vec, polar, u, step []Pair, bands []Band)
TEXT ·advanceAVX2(SB), NOSPLIT, $0-112
	MOVQ    slack+0(FP), R8
	MOVQ    longest+8(FP), R9
	MOVQ    polar_base+16(FP), DI
	MOVQ    u_base+40(FP), DX
	MOVQ    step_base+64(FP), SI
	MOVQ    bands_base+88(FP), BX
	MOVQ    bands_len+96(FP), CX
	VMOVUPS (R8), Y14
	VMOVUPS (R9), Y15
	CONSTANT($0x3f000000, X11, Y11)     // 1/2
	CONSTANT($0x3f800000, X12, Y12)     // 1
	CONSTANT($0x7fffffff, X13, Y13)     // all but the sign
	JMP     next

bus:
	VMOVUPS      (SI), Y0
	VMOVUPS      32(SI), Y2
	VADDPS       (DI), Y0, Y0           // angle
	VADDPS       32(DI), Y2, Y1         // growth
	VMOVUPS      Y0, (DI)
	VMOVUPS      Y1, 32(DI)
	VBROADCASTSS Band_Low(BX), Y3
	VBROADCASTSS Band_High(BX), Y4
	VBROADCASTSS Band_Vm(BX), Y5
	VSUBPS       Y3, Y1, Y3
	VSUBPS       Y1, Y4, Y4
	VMINPS       Y3, Y4, Y4
	VMULPS       Y5, Y4, Y4
	VMINPS       Y4, Y14, Y14
	VANDPS       Y13, Y2, Y2
	VMULPS       Y5, Y2, Y2
	VMAXPS       Y2, Y15, Y15
	VMULPS       Y11, Y0, Y2            // half
	VMOVAPS      Y12, Y3
	VFMADD231PS  Y2, Y2, Y3
	VFMADD231PS  Y0, Y1, Y0
	VDIVPS       Y3, Y0, Y0             // across
	VFNMADD231PS Y0, Y2, Y1
	VMOVUPS      Y1, (DX)
	VMOVUPS      Y0, 32(DX)
	ADDQ         $Pair__size, SI
	ADDQ         $Pair__size, DI
	ADDQ         $Pair__size, DX
	ADDQ         $Band__size, BX

next:
	DECQ    CX
	JGE     bus
	VMOVUPS Y14, (R8)
	VMOVUPS Y15, (R9)
	VZEROUPPER
	RET

// func suspectsAVX2(room []Suspect, u []Pair, spans []Span) int
TEXT ·suspectsAVX2(SB), NOSPLIT, $0-80
	MOVQ room_base+0(FP), DI
	MOVQ u_base+24(FP), SI
	MOVQ spans_base+48(FP), BX
	MOVQ spans_len+56(FP), CX
	XORQ R8, R8                         // spans seen
	XORQ R9, R9                         // suspects
	JMP  next

span:
	MOVL         Span_From(BX), AX
	MOVL         Span_To(BX), DX
	SHLQ         $6, AX
	SHLQ         $6, DX
	VMOVUPS      (SI)(AX*1), Y0
	VMOVUPS      32(SI)(AX*1), Y1
	VSUBPS       (SI)(DX*1), Y0, Y0
	VSUBPS       32(SI)(DX*1), Y1, Y1
	VBROADCASTSS Span_Reach(BX), Y2
	VFNMADD231PS Y0, Y0, Y2
	VFNMADD231PS Y1, Y1, Y2
	VMOVMSKPS    Y2, AX

	// Every span is written, and only a suspect is kept: that needs no branch.
	MOVL R8, Suspect_Span(DI)(R9*8)
	MOVL AX, Suspect_Lanes(DI)(R9*8)
	NEGL AX
	ADCQ $0, R9
	INCQ R8
	ADDQ $Span__size, BX

next:
	CMPQ R8, CX
	JL   span
	MOVQ R9, ret+72(FP)
	VZEROUPPER
	RET
