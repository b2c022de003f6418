package sparse

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func randomEdges(rng *rand.Rand, n int) [][2]int32 {
	edges := make([][2]int32, rng.IntN(3*n))
	for i := range edges {
		edges[i] = [2]int32{rng.Int32N(int32(n)), rng.Int32N(int32(n))}
	}
	return edges
}

func TestFillMatchesDenseElimination(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		n := 1 + rng.IntN(40)
		edges := randomEdges(rng, n)
		p := Analyze(n, edges)
		filled := make([]bool, n*n)
		for _, edge := range edges {
			i, j := int(p.Position[edge[0]]), int(p.Position[edge[1]])
			filled[i*n+j], filled[j*n+i] = true, true
		}
		for k := range n {
			if p.Position[p.Order[k]] != int32(k) {
				t.Fatalf("Position does not invert Order at %d", k)
			}
			var want []int32
			for i := k + 1; i < n; i++ {
				if filled[i*n+k] {
					want = append(want, int32(i))
				}
			}
			if !slices.Equal(p.Column(k), want) {
				t.Fatalf("column %d is %v, want %v", k, p.Column(k), want)
			}
			for _, i := range want {
				for _, j := range want {
					filled[int(i)*n+int(j)] = true
				}
			}
		}
	}
}

func TestTreeHasNoFill(t *testing.T) {
	const n = 500
	rng := rand.New(rand.NewPCG(3, 4))
	var edges [][2]int32
	for node := int32(1); node < n; node++ {
		edges = append(edges, [2]int32{node, rng.Int32N(node)})
	}
	if got := len(Analyze(n, edges).Below); got != n-1 {
		t.Errorf("the factor has %d entries, want %d", got, n-1)
	}
}

func TestEmptyGraph(t *testing.T) {
	if p := Analyze(0, nil); len(p.Order) != 0 || len(p.Start) != 1 {
		t.Errorf("got %+v", p)
	}
}
