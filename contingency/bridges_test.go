package contingency

import (
	"math/rand/v2"
	"testing"

	"github.com/acscuc/acscuc/grid"
)

func TestBridgesAreTheBranchesThatAddAnIsland(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 10))
	for n := 1; n < 60; n++ {
		net := &grid.Network{Buses: make([]grid.Bus, n)}
		for range n + rng.IntN(n) {
			net.Branches = append(net.Branches, grid.Branch{From: rng.IntN(n), To: rng.IntN(n), InService: rng.IntN(9) > 0})
		}
		_, before := net.Islands()
		for k, got := range bridges(net) {
			if _, after := net.Islands(k); got != (after > before) {
				t.Fatalf("%d buses: branch %d is a bridge: %t", n, k, got)
			}
		}
	}
}
