//go:build !purego

package blocklu

import "testing"

// The other tests take the assembly where the processor has it.
func TestThePortableKernelsMeetTheSameTests(t *testing.T) {
	defer func(was bool) { useAVX2 = was }(useAVX2)
	useAVX2 = false
	t.Run("solve", TestSolutionsSatisfyTheDenseMatrix)
	t.Run("update", TestUpdatedFactorsSolveTheChangedMatrix)
	t.Run("singular", TestASingularPivotIsReported)
}
