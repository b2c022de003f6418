//go:build !purego

package sparse

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestPortableKernels(t *testing.T) {
	if !useAVX2 {
		t.Skip("the other tests already run the portable kernels")
	}
	t.Cleanup(func() { useAVX2 = true })
	solve := func() []float64 {
		rng := rand.New(rand.NewPCG(11, 12))
		m, _ := randomBlockMatrix(rng, 60, 0)
		m.Factor()
		x := toVecs(randomVector(rng, 4*60))
		m.Solve(x)
		return flatten(x)
	}
	assembly := solve()
	useAVX2 = false
	if portable := solve(); !floats.EqualApprox(assembly, portable, 1e-8) {
		t.Errorf("the solutions differ by %g", floats.Distance(assembly, portable, 2))
	}
	t.Run("blocks", TestBlockMatrixMatchesDenseAlgebra)
	t.Run("singular", TestSingularBlockIsReported)
	t.Run("border", TestBorderMatchesDenseAlgebra)
}
