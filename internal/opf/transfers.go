package opf

import (
	"github.com/acscuc/acscuc/acflow"
	"github.com/acscuc/acscuc/grid"
)

// farTransfer stands in for an infinite limit.
const farTransfer = 1e4

// Transfer keeps the sum of the active power that enters some ends of branches from Min to Max.
//
// It is a node. Its magnitude is the sum, which it draws as a load of constant current would, and
// its P balance has the branches' flows.
type Transfer struct {
	Ends     []acflow.BranchEnd
	Min, Max float64
}

// transferCouplings returns the edges from each transfer to the buses and taps of its branches.
// The transfers count on from first.
func transferCouplings(net *grid.Network, tapOf []int, transfers []Transfer, first int) (edges [][2]int32) {
	for i, transfer := range transfers {
		for _, end := range transfer.Ends {
			b, own := &net.Branches[end.Branch], int32(first+i)
			if !b.InService {
				continue
			}
			edges = append(edges, [2]int32{own, int32(b.From)}, [2]int32{own, int32(b.To)})
			if tap := tapOf[end.Branch]; tap != none {
				edges = append(edges, [2]int32{own, int32(len(net.Buses) + tap)})
			}
		}
	}
	return edges
}

// addTransfers sets their nodes, and returns the crossings by branch.
func (m *Model) addTransfers(transfers []Transfer) map[int][]crossing {
	crossings := map[int][]crossing{}
	for i, transfer := range transfers {
		k := m.transferNode[i]
		m.nodes[k] = node{low: max(transfer.Min, -farTransfer), high: min(transfer.Max, farTransfer)}
		for _, end := range transfer.Ends {
			weight := acflow.Powers{PTo: 1}
			if end.AtFrom {
				weight = acflow.Powers{PFrom: 1}
			}
			crossings[end.Branch] = append(crossings[end.Branch], crossing{k, activeSlot, weight})
		}
	}
	return crossings
}
