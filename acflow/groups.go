package acflow

import (
	"cmp"
	"math"
	"slices"

	"github.com/acscuc/acscuc/grid"
)

// A group is some buses whose units hold one voltage, other than a single bus that holds its own. Buses that closed
// switches join have one voltage. Each member that is within its limits gives its Extra's Q plus its share of one
// level, which is whatever holds the voltage.
//
// The level is no unknown of the Jacobian. Instead a step raises it by groupGain times the error in the voltage that
// the step leaves, which makes the step Newton's to one part in that gain, and needs no pivoting across buses.
type group struct {
	held    int
	members []remote
	// level is for each unit of share, and shares is the sum over the members that are Holding.
	level, shares float64
}

const (
	groupGain = 1e8
	// A group's error in voltage counts as so much mismatch of power.
	groupWeight = 100
)

// remote is a bus whose units may be in a group. They are to hold the voltage of the bus named.
type remote struct {
	bus, named int
	share      float64
}

// listRemotes leaves out the buses that hold their own voltage alone. It returns the pairs of a
// remote and a bus that its group may come to hold.
func (l *Layout) listRemotes() (pairs [][2]int) {
	net := l.net
	if !slices.ContainsFunc(net.Buses, func(b grid.Bus) bool { return b.Regulates != 0 }) &&
		!slices.ContainsFunc(net.Branches, func(b grid.Branch) bool { return b.Joins() }) {
		return nil
	}
	l.node = l.nodes(nil)
	all, heldIn := regulators(net), map[int][]int{} // by node
	for _, r := range all {
		heldIn[l.node[r.bus]] = append(heldIn[l.node[r.bus]], r.bus)
		if r.named != r.bus {
			heldIn[l.node[r.named]] = append(heldIn[l.node[r.named]], r.named)
		}
	}
	for _, r := range all {
		if r.named == r.bus && len(heldIn[l.node[r.bus]]) == 1 {
			continue
		}
		l.remotes = append(l.remotes, r)
		for _, held := range slices.Concat(heldIn[l.node[r.bus]], heldIn[l.node[r.named]]) {
			pairs = append(pairs, [2]int{r.bus, held})
		}
	}
	return pairs
}

// regulators lists the buses that have a unit which can hold a voltage.
func regulators(net *grid.Network) (all []remote) {
	index, hasUnits := map[int]int{}, make([]bool, len(net.Buses))
	for i := range net.Buses {
		index[net.Buses[i].Number] = i
	}
	for g := range net.Units {
		if unit := &net.Units[g]; unit.InService && !unit.Passive {
			hasUnits[unit.Bus] = true
		}
	}
	for i := range net.Buses {
		named, known := index[net.Buses[i].Regulates]
		if !known || net.Buses[i].Regulates == 0 {
			named = i
		}
		if hasUnits[i] {
			all = append(all, remote{i, named, cmp.Or(net.Buses[i].Share, 1)})
		}
	}
	return all
}

// nodes labels the buses alike that closed switches join, once some branches are gone.
func (l *Layout) nodes(removed []removal) []int {
	switches := grid.Network{Buses: l.net.Buses}
	for k := range l.net.Branches {
		gone := slices.ContainsFunc(removed, func(r removal) bool { return r.branch == k })
		if branch := &l.net.Branches[k]; branch.Joins() && !gone {
			switches.Branches = append(switches.Branches, *branch)
		}
	}
	label, _ := switches.Islands()
	return label
}

// formGroups has a bus hold its own voltage if the one that it should hold is not in its island.
func (f *Flow) formGroups() {
	l := f.layout
	f.groups = f.groups[:0]
	if len(l.remotes) == 0 {
		return
	}
	node := l.node
	if slices.ContainsFunc(f.removed, func(r removal) bool { return l.net.Branches[r.branch].Joins() }) {
		node = l.nodes(f.removed)
	}
	byNode := map[int]*group{}
	for _, r := range l.remotes {
		island, held := f.Buses[r.bus].Island, r.named
		f.groupOf[r.bus] = nil
		if island == Dead || !f.regulates(r.bus) {
			continue
		}
		if f.Buses[held].Island != island {
			held = r.bus
		}
		g := byNode[node[held]]
		if g == nil {
			g = &group{held: held}
			byNode[node[held]], f.groups = g, append(f.groups, g)
		}
		g.members = append(g.members, r)
	}
	plain := func(g *group) bool { return len(g.members) == 1 && g.members[0].bus == g.held }
	f.groups = slices.DeleteFunc(f.groups, plain)
	for _, g := range f.groups {
		for _, m := range g.members {
			f.groupOf[m.bus] = g
		}
	}
}

// pins tells whether a bus holds its own voltage alone, so that its magnitude is known.
func (f *Flow) pins(bus int) bool { return f.Control[bus] == Holding && f.groupOf[bus] == nil }

// holders yields the members that are within their limits.
func (f *Flow) holders(g *group) func(yield func(remote) bool) {
	return func(yield func(remote) bool) {
		for _, m := range g.members {
			if f.Control[m.bus] == Holding && !yield(m) {
				return
			}
		}
	}
}

// groupMismatch puts the holders' reactive shortfalls in steps, and returns the largest mismatch of a group.
func (f *Flow) groupMismatch() (worst float64) {
	for _, g := range f.groups {
		g.level, g.shares = 0, 0
		for m := range f.holders(g) {
			g.level, g.shares = g.level+f.UnitsQ(m.bus)-f.Extras[m.bus].Q, g.shares+m.share
		}
		if g.shares == 0 {
			continue
		}
		g.level /= g.shares
		below := f.Buses[g.held].Target - f.Vm[g.held]
		for m := range f.holders(g) {
			gap := f.asked(g, m) - f.UnitsQ(m.bus)
			f.steps[f.layout.pattern.Position[m.bus]][0].B = gap + groupGain*m.share/g.shares*below
			worst = larger(worst, math.Abs(gap)+groupWeight*math.Abs(below)-f.rounding[m.bus])
		}
	}
	return worst
}

// asked is the output that a member would have with no limits.
func (f *Flow) asked(g *group, m remote) float64 { return f.Extras[m.bus].Q + m.share*g.level }

// assembleGroups adds to the holders' Q rows how the level follows the held voltage.
func (f *Flow) assembleGroups() {
	l := f.layout
	for _, g := range f.groups {
		for m := range f.holders(g) {
			at := l.entries[l.find(m.bus, g.held)].block
			f.factors.Blocks[at].QM += groupGain * m.share / g.shares * f.Vm[g.held]
		}
	}
}

// surplus is positive if a bus that has let go would give less with no limits, and negative if more.
// It is a voltage, or a power scaled so that the same slack serves.
func (f *Flow) surplus(bus int) float64 {
	g := f.groupOf[bus]
	switch {
	case g == nil:
		return f.Vm[bus] - f.Buses[bus].Target
	case g.shares == 0:
		return f.Vm[g.held] - f.Buses[g.held].Target
	}
	m := g.members[slices.IndexFunc(g.members, func(m remote) bool { return m.bus == bus })]
	return (f.UnitsQ(bus) - f.asked(g, m)) * (voltageSlack / reactiveSlack)
}

// readGroups completes a Sensitivity in which Q has the multiplier of each holder's row.
func (f *Flow) readGroups(s *Sensitivity) {
	clear(s.SharedQ)
	for _, g := range f.groups {
		for m := range f.holders(g) {
			s.Target[g.held] += groupGain * m.share / g.shares * s.Q[m.bus]
			if m.share < g.shares {
				s.SharedQ[m.bus] = s.Q[m.bus]
			} else {
				s.Q[m.bus] = 0 // alone, it makes up for any injection
			}
		}
	}
}
