//go:build !purego

package ipopt

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// runKernels returns all that the kernels compute from random vectors of length n.
func runKernels(n int) []float64 {
	rng := rand.New(rand.NewPCG(uint64(n), 0))
	draw := func(from func() float64) []float64 {
		x := make([]float64, n)
		for i := range x {
			x[i] = from()
		}
		return x
	}
	s, z, h, dz := draw(rng.ExpFloat64), draw(rng.ExpFloat64), draw(rng.NormFloat64), draw(rng.NormFloat64)
	ratio, inverseZ, ds, centering, change := all(n, 0), all(n, 0), all(n, 0), all(n, 0), all(n, 0)

	var gaps gapSummary
	summarizeGaps(&gaps, ratio, inverseZ, s, z, h)
	correctGaps(centering, h, dz, inverseZ, 0.3)
	primal, dual := slackStep(ds, dz, centering, s, ratio, inverseZ)
	gap := gapAfter(s, ds, z, dz, 0.4, 0.7)
	pullGaps(change, s, ds, z, dz, inverseZ, &gapLimits{0.4, 0.7, 0.1, 0.5})
	addScaled(z, z, 0.2, dz)
	resetSlacks(s, h)
	norm := normsOf(h)
	scalars := []float64{gaps.sum, gaps.largest, gaps.violation, primal, dual, gap, norm.sum, norm.largest}
	return slices.Concat(scalars, ratio, inverseZ, centering, ds, change, z, s)
}

func TestAssemblyMatchesPortableKernels(t *testing.T) {
	if !useAVX2 {
		t.Skip("this processor runs only the portable kernels")
	}
	t.Cleanup(func() { useAVX2 = true })
	for n := range 40 {
		useAVX2 = true
		assembly := runKernels(n)
		useAVX2 = false
		if portable := runKernels(n); !floats.EqualApprox(assembly, portable, 1e-12) {
			t.Fatalf("length %d: assembly gives\n%v, and Go\n%v", n, assembly, portable)
		}
	}
}
