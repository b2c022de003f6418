// Package contingency works out what follows an outage, with nothing
// re-optimised: which islands stay, how the running units share the imbalance,
// and where the voltages settle.
//
// A Simulator solves one outage at a time by Newton's method. It gives the
// State that follows, the limits that this breaks, and their sensitivities. Its
// Screen finds the same limits for many outages at a small part of the cost.
package contingency

import (
	"slices"
	"sync"

	"github.com/acscuc/acscuc/acflow"
	"github.com/acscuc/acscuc/internal/screen"
	"github.com/acscuc/acscuc/study"
)

// Set is a study's outages with the islands that each leaves. It may be shared
// by goroutines. An outage is known by its index in the study.
type Set struct {
	study        *study.Study
	layout       *acflow.Layout
	screenLayout func() *screen.Layout
	// apart lists, by outage, the buses outside the island with the most buses.
	apart [][]placement
	// lost lists, by outage, its units and the far ends of the links that it cuts off.
	lost         [][]int
	unitsAt      [][]int // by bus, those in service
	curved       []int   // the buses with a capability curve
	intactIsland []int   // by bus
}

// placement puts a bus in an island from 1 up, or in acflow.Dead.
type placement struct {
	bus, island int
}

// NewSets returns a Set for each period of a study. Periods with the same branches
// in service share one.
func NewSets(s *study.Study) []*Set {
	sets := make([]*Set, len(s.Periods))
	for t := range sets {
		if first := s.FirstWithTopology(t); first < t {
			sets[t] = sets[first]
		} else {
			sets[t] = NewSet(s.WithTopology(t))
		}
	}
	return sets
}

// NewSet analyses the network and the outages of a study, with no regard to maintenance.
func NewSet(s *study.Study) *Set {
	net := s.Network
	set := &Set{study: s, layout: acflow.NewLayout(net), unitsAt: make([][]int, len(net.Buses))}
	set.screenLayout = sync.OnceValue(func() *screen.Layout { return screen.NewLayout(net) })
	for g := range net.Units {
		if unit := &net.Units[g]; unit.InService {
			set.unitsAt[unit.Bus] = append(set.unitsAt[unit.Bus], g)
			if len(unit.Capability) > 0 && !slices.Contains(set.curved, unit.Bus) {
				set.curved = append(set.curved, unit.Bus)
			}
		}
	}
	set.findIslands()
	set.findLost()
	return set
}

// Study returns the study of the set, whose network has the set's branches in service.
func (s *Set) Study() *study.Study { return s.study }

func (s *Set) findLost() {
	for i, outage := range s.study.Security.Outages {
		lost := slices.Clip(outage.Units)
		for _, link := range s.study.Links {
			for end, g := range link.Units {
				if s.cutsOff(i, s.study.Network.Units[g].Bus) {
					lost = append(lost, link.Units[1-end])
				}
			}
		}
		s.lost = append(s.lost, lost)
	}
}

// cutsOff tells whether an outage parts a bus from the main island and drops it.
func (s *Set) cutsOff(outage, bus int) bool {
	main := 0
	for s.IslandOf(outage, main) != 0 {
		main++
	}
	return s.IslandOf(outage, bus) == acflow.Dead && s.intactIsland[bus] == s.intactIsland[main]
}

// Lost returns the units that an outage removes.
func (s *Set) Lost(outage int) []int { return s.lost[outage] }

func (s *Set) findIslands() {
	net := s.study.Network
	bridge := bridges(net)
	intact, parts := net.Islands()
	s.intactIsland = intact
	for _, outage := range s.study.Security.Outages {
		label, count := intact, parts
		if len(outage.Branches) > 1 || len(outage.Branches) == 1 && bridge[outage.Branches[0]] {
			label, count = net.Islands(outage.Branches...)
		}
		s.apart = append(s.apart, minorIslands(label, count, outage.KeepIslands))
	}
}

func minorIslands(label []int, count int, keep bool) (apart []placement) {
	if count == 1 {
		return nil
	}
	size := make([]int, count)
	for _, island := range label {
		size[island]++
	}
	main := slices.Index(size, slices.Max(size))
	for bus, island := range label {
		switch {
		case island == main:
		case !keep:
			apart = append(apart, placement{bus, acflow.Dead})
		case island < main:
			apart = append(apart, placement{bus, island + 1})
		default:
			apart = append(apart, placement{bus, island})
		}
	}
	return apart
}

// Matters tells whether an outage applies in a period and removes anything:
// losing only what is off or out of service changes nothing.
func (s *Set) Matters(outage, period int, on []float64) bool {
	o := &s.study.Security.Outages[outage]
	inService := func(k int) bool { return s.study.Network.Branches[k].InService }
	return o.AppliesIn(period) &&
		(slices.ContainsFunc(o.Branches, inService) || slices.ContainsFunc(o.Units, func(g int) bool { return on[g] > 0 }))
}

// LostLoad returns the active load at the buses that an outage cuts off.
func (s *Set) LostLoad(outage, period int) (load float64) {
	for _, p := range s.apart[outage] {
		if p.island == acflow.Dead {
			load += s.study.Periods[period].Pd[p.bus]
		}
	}
	return load
}

// IslandOf returns the island in which an outage leaves a bus: 0 for the one with
// the most buses, and acflow.Dead if it is dropped.
func (s *Set) IslandOf(outage, bus int) int {
	apart := s.apart[outage]
	if i, found := slices.BinarySearchFunc(apart, bus, func(p placement, bus int) int { return p.bus - bus }); found {
		return apart[i].island
	}
	return 0
}
