package screen

import (
	"slices"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/blocklu"
)

// Layout is the sparsity of a network. It may be shared by goroutines.
//
// Within the package a bus is known by its position in the order of
// elimination. The last of each island is the reference of its angles.
type Layout struct {
	net     *grid.Network
	pattern *blocklu.Layout

	all        []int32   // every position
	neighbours [][]int32 // by position
	firstTerm  []int32   // by position, how many neighbours those before it have
	links      [][2]link // by branch
	references []int32
}

// link places one end of a branch that is in service.
type link struct {
	at     int32
	term   int32 // among the neighbours of all positions
	mutual int32 // the block of its power by the voltage at the other end
}

// NewLayout analyses the branches that are in service.
func NewLayout(net *grid.Network) *Layout {
	var edges [][2]int32
	for k := range net.Branches {
		if b := &net.Branches[k]; b.InService {
			edges = append(edges, [2]int32{int32(b.From), int32(b.To)})
		}
	}
	n := len(net.Buses)
	l := &Layout{net: net, pattern: blocklu.NewLayout(n, edges), neighbours: make([][]int32, n)}
	for _, edge := range edges {
		from, to := l.pattern.Position[edge[0]], l.pattern.Position[edge[1]]
		l.neighbours[from], l.neighbours[to] = append(l.neighbours[from], to), append(l.neighbours[to], from)
	}
	l.firstTerm = make([]int32, n+1)
	for k := range l.neighbours {
		slices.Sort(l.neighbours[k])
		l.neighbours[k] = slices.Compact(l.neighbours[k])
		l.firstTerm[k+1] = l.firstTerm[k] + int32(len(l.neighbours[k]))
		l.all = append(l.all, int32(k))
		if l.isReference(int32(k)) {
			l.references = append(l.references, int32(k))
		}
	}
	l.linkBranches()
	return l
}

func (l *Layout) linkBranches() {
	end := func(near, far int32) link {
		term := l.firstTerm[near] + int32(slices.Index(l.neighbours[near], far))
		return link{near, term, l.pattern.Index(near, far)}
	}
	l.links = make([][2]link, len(l.net.Branches))
	for k := range l.net.Branches {
		if b := &l.net.Branches[k]; b.InService {
			from, to := l.pattern.Position[b.From], l.pattern.Position[b.To]
			l.links[k] = [2]link{end(from, to), end(to, from)}
		}
	}
}

func (l *Layout) isReference(k int32) bool {
	return l.pattern.Start[k] == l.pattern.Start[k+1]
}
