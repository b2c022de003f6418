package acflow

import (
	"slices"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/blocklu"
)

// Layout is the sparsity of a network's admittance matrix and of the factors
// of its Jacobian. It is analysed once, holds for every outage, and may be
// shared by goroutines.
type Layout struct {
	net     *grid.Network
	pattern *blocklu.Layout

	// The admittance matrix by rows; a row's first entry is its diagonal.
	rowStart []int32
	entries  []entry
	links    []link
	// branchEntries locates each branch's FF, FT, TF and TT among the entries.
	branchEntries [][4]int32

	breakersAt  map[int][]int // by bus
	breakerEnds []int
	remotes     []remote
	node        []int // by bus, alike where closed switches join
}

// entry is a place in the admittance matrix and its block in the Jacobian.
type entry struct {
	bus, block int32
}

// link is a pair of neighbours, with the entry of each in the other's row.
type link struct {
	from, to, forth, back int32
}

// NewLayout analyses the branches that are in service.
func NewLayout(net *grid.Network) *Layout {
	l, neighbours := &Layout{net: net}, make([][]int32, len(net.Buses))
	var edges [][2]int32
	join := func(from, to int) {
		if from != to {
			edges = append(edges, [2]int32{int32(from), int32(to)})
			neighbours[from] = append(neighbours[from], int32(to))
			neighbours[to] = append(neighbours[to], int32(from))
		}
	}
	for k := range net.Branches {
		if b := &net.Branches[k]; b.InService {
			join(b.From, b.To)
		}
	}
	for _, pair := range l.listRemotes() {
		join(pair[0], pair[1]) // with no admittance
	}
	l.pattern = blocklu.NewLayout(len(net.Buses), edges)
	l.listEntries(neighbours)
	l.listLinks()
	l.listBreakers()
	return l
}

// HasGroups tells whether the units of some bus may hold another's voltage, or one voltage together with others.
func (l *Layout) HasGroups() bool { return len(l.remotes) > 0 }

func (l *Layout) listEntries(neighbours [][]int32) {
	position := l.pattern.Position
	for bus, others := range neighbours {
		l.rowStart = append(l.rowStart, int32(len(l.entries)))
		slices.Sort(others)
		for _, other := range slices.Insert(slices.Compact(others), 0, int32(bus)) {
			l.entries = append(l.entries, entry{other, l.pattern.Index(position[bus], position[other])})
		}
	}
	l.rowStart = append(l.rowStart, int32(len(l.entries)))

	l.branchEntries = make([][4]int32, len(l.net.Branches))
	for k := range l.net.Branches {
		if b := &l.net.Branches[k]; b.InService {
			l.branchEntries[k] = [4]int32{
				l.find(b.From, b.From), l.find(b.From, b.To), l.find(b.To, b.From), l.find(b.To, b.To),
			}
		}
	}
}

func (l *Layout) listLinks() {
	for bus := range l.net.Buses {
		for _, entry := range l.row(bus) {
			if other := int(entry.bus); other > bus {
				l.links = append(l.links, link{int32(bus), entry.bus, l.find(bus, other), l.find(other, bus)})
			}
		}
	}
}

func (l *Layout) row(bus int) []entry {
	return l.entries[l.rowStart[bus]:l.rowStart[bus+1]]
}

func (l *Layout) find(row, column int) int32 {
	at := l.rowStart[row]
	for int(l.entries[at].bus) != column {
		at++
	}
	return at
}
