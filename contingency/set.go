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
	"github.com/acscuc/acscuc/contingency/internal/screen"
	"github.com/acscuc/acscuc/study"
)

// Set is a study's outages with the islands that each leaves. It may be shared
// by goroutines. An outage is known by its index in the study.
type Set struct {
	study        *study.Study
	layout       *acflow.Layout
	screenLayout func() *screen.Layout
	// apart lists, by outage, the buses that leave their intact island, in rising order.
	apart [][]placement
	// lost lists, by outage, its units and the ends of the links that it stops.
	lost      [][]int
	unitsAt   [][]int           // by bus, those in service
	curved    []int             // the buses with a capability curve
	loads     []int             // the units in service that stand for load
	transfers []screen.Transfer // by interface

	intactIsland  []int // by bus
	intactIslands int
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
			if dispatchable := g < s.Gens() && unit.Pmin < 0 && unit.Pmax == 0; dispatchable || unit.Passive {
				set.loads = append(set.loads, g)
			}
			if len(unit.Capability) > 0 && !slices.Contains(set.curved, unit.Bus) {
				set.curved = append(set.curved, unit.Bus)
			}
		}
	}
	set.transfers = transfersOf(s.Interfaces)
	set.findIslands()
	set.findLost()
	return set
}

// Study returns the study of the set, whose network has the set's branches in service.
func (s *Set) Study() *study.Study { return s.study }

// Matters tells whether an outage applies in a period and changes anything:
// losing only what is off or out of service changes nothing.
func (s *Set) Matters(outage, period int, on []float64) bool {
	o := &s.study.Security.Outages[outage]
	inService := func(k int) bool { return s.study.Network.Branches[k].InService }
	runs := func(g int) bool { return on[g] > 0 }
	return o.AppliesIn(period) &&
		(slices.ContainsFunc(o.Branches, inService) || slices.ContainsFunc(o.Units, runs) || len(o.Loads) > 0)
}
