package contingency

import "github.com/acscuc/acscuc/grid"

// bridgeSearch finds the branches whose loss splits their part of a network: a
// depth-first search crosses one if nothing beyond it leads back to this side.
type bridgeSearch struct {
	net        *grid.Network
	branchesAt [][]int // by bus
	depth      []int   // by bus; 0 until it is reached
	bridge     []bool  // by branch
}

func bridges(net *grid.Network) []bool {
	n := len(net.Buses)
	s := bridgeSearch{net, make([][]int, n), make([]int, n), make([]bool, len(net.Branches))}
	for k := range net.Branches {
		if b := &net.Branches[k]; b.InService {
			s.branchesAt[b.From], s.branchesAt[b.To] = append(s.branchesAt[b.From], k), append(s.branchesAt[b.To], k)
		}
	}
	for bus := range n {
		if s.depth[bus] == 0 {
			s.visit(bus, -1, 1)
		}
	}
	return s.bridge
}

// visit enters a bus by a branch, and returns the least depth that can be
// reached from beyond that branch.
func (s *bridgeSearch) visit(bus, by, depth int) (least int) {
	s.depth[bus], least = depth, depth
	for _, k := range s.branchesAt[bus] {
		other := s.net.Branches[k].From + s.net.Branches[k].To - bus
		switch {
		case k == by:
		case s.depth[other] > 0:
			least = min(least, s.depth[other])
		default:
			reached := s.visit(other, k, depth+1)
			s.bridge[k], least = reached > depth, min(least, reached)
		}
	}
	return least
}
