//go:build !purego

package ipopt

import "golang.org/x/sys/cpu"

var useAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// vectorPart returns how many leading entries of x go to the assembly, which
// takes its length from the first slice. The portable twin does the rest.
func vectorPart(x []float64) int {
	if !useAVX2 {
		return 0
	}
	return len(x) &^ 3
}

func addScaled(out, x []float64, k float64, y []float64) {
	n := vectorPart(out)
	if n > 0 {
		addScaledAVX2(out[:n], x[:n], k, y[:n])
	}
	addScaledGo(out[n:], x[n:], k, y[n:])
}

func normsOf(x []float64) (result norms) {
	n := vectorPart(x)
	if n > 0 {
		result.sum, result.largest = normsAVX2(x[:n])
	}
	sum, largest := normsGo(x[n:])
	return norms{result.sum + sum, larger(result.largest, largest)}
}

func summarizeGaps(out *gapSummary, ratio, inverseZ, s, z, h []float64) {
	n := vectorPart(ratio)
	if n > 0 {
		summarizeGapsAVX2(out, ratio[:n], inverseZ[:n], s[:n], z[:n], h[:n])
	}
	summarizeGapsGo(out, ratio[n:], inverseZ[n:], s[n:], z[n:], h[n:])
}

func slackStep(ds, dz, centering, s, ratio, inverseZ []float64) (primal, dual float64) {
	n := vectorPart(ds)
	if n > 0 {
		primal, dual = slackStepAVX2(ds[:n], dz[:n], centering[:n], s[:n], ratio[:n], inverseZ[:n])
	}
	restPrimal, restDual := slackStepGo(ds[n:], dz[n:], centering[n:], s[n:], ratio[n:], inverseZ[n:])
	return larger(primal, restPrimal), larger(dual, restDual)
}

func gapAfter(s, ds, z, dz []float64, primal, dual float64) (sum float64) {
	n := vectorPart(s)
	if n > 0 {
		sum = gapAfterAVX2(s[:n], ds[:n], z[:n], dz[:n], primal, dual)
	}
	return sum + gapAfterGo(s[n:], ds[n:], z[n:], dz[n:], primal, dual)
}

func correctGaps(centering, ds, dz, inverseZ []float64, mu float64) {
	n := vectorPart(centering)
	if n > 0 {
		correctGapsAVX2(centering[:n], ds[:n], dz[:n], inverseZ[:n], mu)
	}
	correctGapsGo(centering[n:], ds[n:], dz[n:], inverseZ[n:], mu)
}

func pullGaps(change, s, ds, z, dz, inverseZ []float64, limits *gapLimits) {
	n := vectorPart(change)
	if n > 0 {
		pullGapsAVX2(change[:n], s[:n], ds[:n], z[:n], dz[:n], inverseZ[:n], limits)
	}
	pullGapsGo(change[n:], s[n:], ds[n:], z[n:], dz[n:], inverseZ[n:], limits)
}

func resetSlacks(s, h []float64) {
	n := vectorPart(s)
	if n > 0 {
		resetSlacksAVX2(s[:n], h[:n])
	}
	resetSlacksGo(s[n:], h[n:])
}

//go:noescape
func addScaledAVX2(out, x []float64, k float64, y []float64)

//go:noescape
func normsAVX2(x []float64) (sum, largest float64)

//go:noescape
func summarizeGapsAVX2(out *gapSummary, ratio, inverseZ, s, z, h []float64)

//go:noescape
func slackStepAVX2(ds, dz, centering, s, ratio, inverseZ []float64) (primal, dual float64)

//go:noescape
func gapAfterAVX2(s, ds, z, dz []float64, primal, dual float64) (sum float64)

//go:noescape
func correctGapsAVX2(centering, ds, dz, inverseZ []float64, mu float64)

//go:noescape
func pullGapsAVX2(change, s, ds, z, dz, inverseZ []float64, limits *gapLimits)

//go:noescape
func resetSlacksAVX2(s, h []float64)
