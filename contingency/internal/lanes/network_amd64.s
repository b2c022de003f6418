//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// A Complex is 128 bytes, so its index is shifted by 7. Each half of its lanes
// fills a register: the real parts lie at 0 and 32, and the imaginary at 64 and 96.

// ADDTERM adds Y4 + i Y5 times the conjugate of a half of w to re + i im.
#define ADDTERM(half, at, re, im) \
	VMOVUPD      half(at), Y6; \
	VMOVUPD      (64+half)(at), Y7; \
	VFMADD231PD  Y4, Y6, re; \
	VFMADD231PD  Y5, Y6, im; \
	VFMADD231PD  Y5, Y7, re; \
	VFNMADD231PD Y4, Y7, im

// RESIDUAL stores a half of the node's residual, and adds it to a half of the balance.
#define RESIDUAL(half, re, im, balance) \
	VBROADCASTSD Node_Scheduled(R8), Y4; \
	VBROADCASTSD (Node_Scheduled+8)(R8), Y5; \
	VMOVUPD      half(DX), Y6; \
	VMOVUPD      (64+half)(DX), Y7; \
	VFNMADD231PD Y6, re, Y4; \
	VFNMADD231PD Y6, im, Y5; \
	VFMADD231PD  Y7, im, Y4; \
	VFNMADD231PD Y7, re, Y5; \
	VMOVUPD      Y4, half(DI); \
	VMOVUPD      Y5, (64+half)(DI); \
	VMULPD       Y4, Y12, Y4; \
	VFMADD231PD  Y5, Y13, Y4; \
	VADDPD       Y4, balance, balance

// func mismatchAVX2(balance *Wide, residual, w []Complex, nodes []Node, terms []Term)
TEXT ·mismatchAVX2(SB), NOSPLIT, $0-104
	MOVQ   residual_base+8(FP), DI
	MOVQ   w_base+32(FP), SI
	MOVQ   nodes_base+56(FP), R8
	MOVQ   nodes_len+64(FP), R9
	MOVQ   terms_base+80(FP), BX
	MOVQ   SI, DX                     // the node's own w
	VXORPD Y14, Y14, Y14
	VXORPD Y15, Y15, Y15
	JMP    next

node:
	VXORPD       Y0, Y0, Y0
	VXORPD       Y1, Y1, Y1
	VXORPD       Y2, Y2, Y2
	VXORPD       Y3, Y3, Y3
	VBROADCASTSD Node_Own(R8), Y4
	VBROADCASTSD Node_Own+8(R8), Y5
	ADDTERM(0, DX, Y0, Y1)
	ADDTERM(32, DX, Y2, Y3)
	MOVL         Node_Terms(R8), CX
	TESTL        CX, CX
	JZ           sum

term:
	MOVL         Term_At(BX), AX
	SHLQ         $7, AX
	ADDQ         SI, AX
	VBROADCASTSD Term_Power(BX), Y4
	VBROADCASTSD Term_Power+8(BX), Y5
	ADDTERM(0, AX, Y0, Y1)
	ADDTERM(32, AX, Y2, Y3)
	ADDQ         $Term__size, BX
	DECL         CX
	JNZ          term

sum:
	VBROADCASTSD Node_WeightP(R8), Y12
	VBROADCASTSD Node_WeightQ(R8), Y13
	RESIDUAL(0, Y0, Y1, Y14)
	RESIDUAL(32, Y2, Y3, Y15)
	ADDQ         $Complex__size, DI
	ADDQ         $Complex__size, DX
	ADDQ         $Node__size, R8

next:
	DECQ    R9
	JGE     node
	MOVQ    balance+0(FP), AX
	VMOVUPD Y14, (AX)
	VMOVUPD Y15, 32(AX)
	VZEROUPPER
	RET

// func roundAVX2(sum *Vec, gap []Pair, residual []Complex)
TEXT ·roundAVX2(SB), NOSPLIT, $0-56
	MOVQ   gap_base+8(FP), DI
	MOVQ   gap_len+16(FP), CX
	MOVQ   residual_base+32(FP), SI
	VXORPS Y15, Y15, Y15
	JMP    next

bus:
	VCVTPD2PSY  (SI), X0
	VCVTPD2PSY  32(SI), X1
	VCVTPD2PSY  64(SI), X2
	VCVTPD2PSY  96(SI), X3
	VINSERTF128 $1, X1, Y0, Y0
	VINSERTF128 $1, X3, Y2, Y2
	VMOVUPS     Y0, (DI)
	VMOVUPS     Y2, 32(DI)
	VMULPS      Y0, Y0, Y0
	VFMADD231PS Y2, Y2, Y0
	VADDPS      Y0, Y15, Y15
	ADDQ        $Complex__size, SI
	ADDQ        $Pair__size, DI

next:
	DECQ    CX
	JGE     bus
	MOVQ    sum+0(FP), AX
	VMOVUPS Y15, (AX)
	VZEROUPPER
	RET

#define CONSTANT(bits, x, y) \
	MOVL         bits, AX; \
	VMOVD        AX, x; \
	VBROADCASTSS x, y

// TURN adds to a half of w its product with re + i im, and leaves there the rounded result.
#define TURN(half, re, im) \
	VCVTPS2PD    re, Y4; \
	VCVTPS2PD    im, Y5; \
	VMOVUPD      half(DI), Y6; \
	VMOVUPD      (64+half)(DI), Y7; \
	VMOVAPD      Y6, Y8; \
	VMOVAPD      Y7, Y9; \
	VFMADD231PD  Y4, Y6, Y8; \
	VFMADD231PD  Y4, Y7, Y9; \
	VFNMADD231PD Y5, Y7, Y8; \
	VFMADD231PD  Y5, Y6, Y9; \
	VMOVUPD      Y8, half(DI); \
	VMOVUPD      Y9, (64+half)(DI); \
	VCVTPD2PSY   Y8, re; \
	VCVTPD2PSY   Y9, im

// func advanceAVX2(slack, longest *Vec, w []Complex, step []Pair, bands []Band)
TEXT ·advanceAVX2(SB), NOSPLIT, $0-88
	MOVQ    slack+0(FP), R8
	MOVQ    longest+8(FP), R9
	MOVQ    w_base+16(FP), DI
	MOVQ    step_base+40(FP), SI
	MOVQ    bands_base+64(FP), BX
	MOVQ    bands_len+72(FP), CX
	VMOVUPS (R8), Y14
	VMOVUPS (R9), Y15
	CONSTANT($0x3f000000, X11, Y11)     // 1/2
	CONSTANT($0x3f800000, X12, Y12)     // 1
	CONSTANT($0x7fffffff, X13, Y13)     // all but the sign
	JMP     next

bus:
	VMOVUPS      (SI), Y0               // angle
	VMOVUPS      32(SI), Y1             // growth
	VBROADCASTSS Band_Vm(BX), Y10
	VANDPS       Y13, Y1, Y2
	VMULPS       Y10, Y2, Y2
	VMAXPS       Y2, Y15, Y15
	VMULPS       Y11, Y0, Y2            // half
	VMOVAPS      Y12, Y3
	VFMADD231PS  Y2, Y2, Y3
	VFMADD231PS  Y0, Y1, Y0
	VDIVPS       Y3, Y0, Y0             // across
	VFNMADD231PS Y0, Y2, Y1
	VEXTRACTF128 $1, Y0, X2
	VEXTRACTF128 $1, Y1, X3
	TURN(0, X1, X0)
	TURN(32, X3, X2)
	VINSERTF128  $1, X3, Y1, Y1
	VINSERTF128  $1, X2, Y0, Y0
	VMOVUPS      Y1, (SI)
	VMOVUPS      Y0, 32(SI)
	VMULPS       Y1, Y1, Y1
	VFMADD231PS  Y0, Y0, Y1
	VSQRTPS      Y1, Y1                 // magnitude
	VBROADCASTSS Band_Low(BX), Y3
	VBROADCASTSS Band_High(BX), Y4
	VSUBPS       Y3, Y1, Y3
	VSUBPS       Y1, Y4, Y4
	VMINPS       Y3, Y4, Y4
	VMULPS       Y10, Y4, Y4
	VMINPS       Y4, Y14, Y14
	ADDQ         $Pair__size, SI
	ADDQ         $Complex__size, DI
	ADDQ         $Band__size, BX

next:
	DECQ    CX
	JGE     bus
	VMOVUPS Y14, (R8)
	VMOVUPS Y15, (R9)
	VZEROUPPER
	RET

// func suspectsAVX2(room []Suspect, w []Pair, spans []Span) int
TEXT ·suspectsAVX2(SB), NOSPLIT, $0-80
	MOVQ room_base+0(FP), DI
	MOVQ w_base+24(FP), SI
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
