//go:build !amd64 || purego

package ipopt

func addScaled(out, x []float64, k float64, y []float64) { addScaledGo(out, x, k, y) }

func normsOf(x []float64) norms {
	sum, largest := normsGo(x)
	return norms{sum, largest}
}

func summarizeGaps(out *gapSummary, ratio, inverseZ, s, z, h []float64) {
	summarizeGapsGo(out, ratio, inverseZ, s, z, h)
}

func slackStep(ds, dz, centering, s, ratio, inverseZ []float64) (primal, dual float64) {
	return slackStepGo(ds, dz, centering, s, ratio, inverseZ)
}

func gapAfter(s, ds, z, dz []float64, primal, dual float64) float64 {
	return gapAfterGo(s, ds, z, dz, primal, dual)
}

func correctGaps(centering, ds, dz, inverseZ []float64, mu float64) {
	correctGapsGo(centering, ds, dz, inverseZ, mu)
}

func pullGaps(change, s, ds, z, dz, inverseZ []float64, limits *gapLimits) {
	pullGapsGo(change, s, ds, z, dz, inverseZ, limits)
}

func resetSlacks(s, h []float64) { resetSlacksGo(s, h) }
