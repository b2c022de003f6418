package sparse

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestAGivenOrderHasTheSameFill(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for range 200 {
		n := 1 + rng.IntN(40)
		edges := randomEdges(rng, n)
		want := Analyze(n, edges)
		if got := InOrder(want.Order, edges); !slices.Equal(got.Start, want.Start) || !slices.Equal(got.Below, want.Below) {
			t.Fatalf("the pattern is %v, want %v", got, want)
		}
	}
}
