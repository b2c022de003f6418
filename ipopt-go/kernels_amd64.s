//go:build !purego

// AVX2 twins of the kernels in kernels.go. The length, in CX, is a positive
// multiple of 4, and AX is the index.

#include "go_asm.h"
#include "textflag.h"

DATA constants<>+0(SB)/8, $0x7fffffffffffffff
DATA constants<>+8(SB)/8, $1.0
DATA constants<>+16(SB)/8, $0.5
GLOBL constants<>(SB), RODATA|NOPTR, $24

#define MAGNITUDE constants<>+0(SB)
#define ONE constants<>+8(SB)
#define HALF constants<>+16(SB)

#define ZERO(y) VXORPD y, y, y

#define REPEAT(label) \
	ADDQ $4, AX \
	CMPQ AX, CX \
	JL   label

// FOLD combines the lanes of y by op, into the lowest lane of its half x.
#define FOLD(op, y, x) \
	VEXTRACTF128 $1, y, X14 \
	op           X14, x, x  \
	VPERMILPD    $1, x, X14 \
	op           X14, x, x

// func addScaledAVX2(out, x []float64, k float64, y []float64)
TEXT ·addScaledAVX2(SB), NOSPLIT, $0-80
	MOVQ         out_base+0(FP), DI
	MOVQ         out_len+8(FP), CX
	MOVQ         x_base+24(FP), R8
	VBROADCASTSD k+48(FP), Y0
	MOVQ         y_base+56(FP), R9
	XORQ         AX, AX

loop:
	VMOVUPD     (R8)(AX*8), Y1
	VFMADD231PD (R9)(AX*8), Y0, Y1
	VMOVUPD     Y1, (DI)(AX*8)
	REPEAT(loop)
	VZEROUPPER
	RET

// func normsAVX2(x []float64) (sum, largest float64)
TEXT ·normsAVX2(SB), NOSPLIT, $0-40
	MOVQ         x_base+0(FP), SI
	MOVQ         x_len+8(FP), CX
	VBROADCASTSD MAGNITUDE, Y3
	ZERO(Y0)
	ZERO(Y1)
	XORQ         AX, AX

loop:
	VANDPD (SI)(AX*8), Y3, Y2
	VADDPD Y2, Y0, Y0
	VMAXPD Y1, Y2, Y1
	REPEAT(loop)
	FOLD(VADDPD, Y0, X0)
	FOLD(VMAXPD, Y1, X1)
	VMOVSD X0, sum+24(FP)
	VMOVSD X1, largest+32(FP)
	VZEROUPPER
	RET

// func summarizeGapsAVX2(out *gapSummary, ratio, inverseZ, s, z, h []float64)
TEXT ·summarizeGapsAVX2(SB), NOSPLIT, $0-128
	MOVQ         out+0(FP), DI
	MOVQ         ratio_base+8(FP), R8
	MOVQ         ratio_len+16(FP), CX
	MOVQ         inverseZ_base+32(FP), R9
	MOVQ         s_base+56(FP), R10
	MOVQ         z_base+80(FP), R11
	MOVQ         h_base+104(FP), R12
	VMOVSD       gapSummary_sum(DI), X0
	VMOVSD       gapSummary_largest(DI), X1
	VMOVSD       gapSummary_violation(DI), X2
	VBROADCASTSD MAGNITUDE, Y3
	VBROADCASTSD ONE, Y4
	XORQ         AX, AX

loop:
	VMOVUPD (R10)(AX*8), Y5
	VMOVUPD (R11)(AX*8), Y6
	VDIVPD  Y6, Y4, Y7
	VMOVUPD Y7, (R9)(AX*8)
	VMULPD  Y5, Y7, Y7
	VMOVUPD Y7, (R8)(AX*8)
	VMULPD  Y5, Y6, Y6
	VADDPD  Y6, Y0, Y0
	VMAXPD  Y1, Y6, Y1
	VADDPD  (R12)(AX*8), Y5, Y5
	VANDPD  Y3, Y5, Y5
	VMAXPD  Y2, Y5, Y2
	REPEAT(loop)
	FOLD(VADDPD, Y0, X0)
	FOLD(VMAXPD, Y1, X1)
	FOLD(VMAXPD, Y2, X2)
	VMOVSD  X0, gapSummary_sum(DI)
	VMOVSD  X1, gapSummary_largest(DI)
	VMOVSD  X2, gapSummary_violation(DI)
	VZEROUPPER
	RET

// func slackStepAVX2(ds, dz, centering, s, ratio, inverseZ []float64) (primal, dual float64)
TEXT ·slackStepAVX2(SB), NOSPLIT, $0-160
	MOVQ ds_base+0(FP), DI
	MOVQ ds_len+8(FP), CX
	MOVQ dz_base+24(FP), R8
	MOVQ centering_base+48(FP), R9
	MOVQ s_base+72(FP), R10
	MOVQ ratio_base+96(FP), R11
	MOVQ inverseZ_base+120(FP), R12
	ZERO(Y0)
	ZERO(Y1)
	XORQ AX, AX

loop:
	VMOVUPD      (R8)(AX*8), Y2
	VMOVUPD      (R10)(AX*8), Y3
	VMOVUPD      (R9)(AX*8), Y4
	VSUBPD       Y3, Y4, Y4
	VFNMADD231PD (R11)(AX*8), Y2, Y4
	VMOVUPD      Y4, (DI)(AX*8)
	VDIVPD       Y3, Y4, Y4
	VMINPD       Y0, Y4, Y0
	VMULPD       (R12)(AX*8), Y2, Y2
	VMINPD       Y1, Y2, Y1
	REPEAT(loop)
	FOLD(VMINPD, Y0, X0)
	FOLD(VMINPD, Y1, X1)
	VMOVSD       MAGNITUDE, X2
	VANDPD       X2, X0, X0
	VANDPD       X2, X1, X1
	VMOVSD       X0, primal+144(FP)
	VMOVSD       X1, dual+152(FP)
	VZEROUPPER
	RET

// STEPPED sets Y2 and Y3 to the slacks at R8 and the multipliers at R10, after
// the steps at R9 and R11 with the lengths in Y0 and Y1.
#define STEPPED \
	VMOVUPD     (R8)(AX*8), Y2     \
	VMOVUPD     (R10)(AX*8), Y3    \
	VFMADD231PD (R9)(AX*8), Y0, Y2 \
	VFMADD231PD (R11)(AX*8), Y1, Y3

// func gapAfterAVX2(s, ds, z, dz []float64, primal, dual float64) (sum float64)
TEXT ·gapAfterAVX2(SB), NOSPLIT, $0-120
	MOVQ         s_base+0(FP), R8
	MOVQ         s_len+8(FP), CX
	MOVQ         ds_base+24(FP), R9
	MOVQ         z_base+48(FP), R10
	MOVQ         dz_base+72(FP), R11
	VBROADCASTSD primal+96(FP), Y0
	VBROADCASTSD dual+104(FP), Y1
	ZERO(Y4)
	XORQ         AX, AX

loop:
	STEPPED
	VFMADD231PD Y2, Y3, Y4
	REPEAT(loop)
	FOLD(VADDPD, Y4, X4)
	VMOVSD      X4, sum+112(FP)
	VZEROUPPER
	RET

// func correctGapsAVX2(centering, ds, dz, inverseZ []float64, mu float64)
TEXT ·correctGapsAVX2(SB), NOSPLIT, $0-104
	MOVQ         centering_base+0(FP), DI
	MOVQ         centering_len+8(FP), CX
	MOVQ         ds_base+24(FP), R8
	MOVQ         dz_base+48(FP), R9
	MOVQ         inverseZ_base+72(FP), R10
	VBROADCASTSD mu+96(FP), Y0
	XORQ         AX, AX

loop:
	VMOVUPD      (R8)(AX*8), Y1
	VFNMADD132PD (R9)(AX*8), Y0, Y1
	VMULPD       (R10)(AX*8), Y1, Y1
	VMOVUPD      Y1, (DI)(AX*8)
	REPEAT(loop)
	VZEROUPPER
	RET

// func pullGapsAVX2(change, s, ds, z, dz, inverseZ []float64, limits *gapLimits)
TEXT ·pullGapsAVX2(SB), NOSPLIT, $0-152
	MOVQ         change_base+0(FP), DI
	MOVQ         change_len+8(FP), CX
	MOVQ         s_base+24(FP), R8
	MOVQ         ds_base+48(FP), R9
	MOVQ         z_base+72(FP), R10
	MOVQ         dz_base+96(FP), R11
	MOVQ         inverseZ_base+120(FP), R12
	MOVQ         limits+144(FP), SI
	VBROADCASTSD gapLimits_primal(SI), Y0
	VBROADCASTSD gapLimits_dual(SI), Y1
	VBROADCASTSD gapLimits_low(SI), Y4
	VBROADCASTSD gapLimits_high(SI), Y5
	ZERO(Y6)
	VSUBPD       Y5, Y6, Y6
	XORQ         AX, AX

loop:
	STEPPED
	VMULPD  Y2, Y3, Y2
	VMAXPD  Y4, Y2, Y3
	VMINPD  Y5, Y3, Y3
	VSUBPD  Y2, Y3, Y3
	VMAXPD  Y6, Y3, Y3
	VMULPD  (R12)(AX*8), Y3, Y3
	VMOVUPD Y3, (DI)(AX*8)
	REPEAT(loop)
	VZEROUPPER
	RET

// func resetSlacksAVX2(s, h []float64)
TEXT ·resetSlacksAVX2(SB), NOSPLIT, $0-48
	MOVQ         s_base+0(FP), DI
	MOVQ         s_len+8(FP), CX
	MOVQ         h_base+24(FP), SI
	VBROADCASTSD HALF, Y0
	ZERO(Y1)
	XORQ         AX, AX

loop:
	VMOVUPD   (DI)(AX*8), Y2
	VSUBPD    (SI)(AX*8), Y1, Y3
	VMULPD    Y0, Y2, Y4
	VCMPPD    $1, Y3, Y4, Y4 // less than
	VBLENDVPD Y4, Y3, Y2, Y2
	VMOVUPD   Y2, (DI)(AX*8)
	REPEAT(loop)
	VZEROUPPER
	RET
