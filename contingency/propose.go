package contingency

import "github.com/acscuc/acscuc/contingency/internal/screen"

// Proposal is a state that the fast path has reached after an outage. Nothing vouches for it.
type Proposal struct {
	Outage int
	// V holds the voltages by bus, with 0 at one that is not live.
	V []complex128
	// LostLoad is that of the outage's State.
	LostLoad float64
}

// Propose offers the states after some outages, in no set order, to a caller that tests
// them itself. They are about as precise as those of Run, at a small part of the cost.
// An outage whose offer is refused may get a better one, and one that the fast path cannot
// solve, or finds near a collapse, gets none. A Proposal is valid during its offer,
// which must not use the Simulator.
func (s *Simulator) Propose(outages []int, offer func(Proposal) (accepted bool)) {
	if !s.sieve.loaded && len(outages) > 0 {
		s.loadSieve()
	}
	s.sift(outages, func(fast *screen.Screen, simple []screen.Outage) {
		fast.Solve(simple, func(outage int, v []complex128) bool {
			state := State{simulator: s, outage: outage}
			return offer(Proposal{outage, v, state.LostLoad()})
		})
	})
}

// Confirm appends the breaches of those outages that Screen has cleared, but that have no solution after all. The fast
// path stops once no limit is in doubt, and at the edge of a collapse that is too soon.
func (s *Simulator) Confirm(cleared []int, found []Breach) []Breach {
	if len(cleared) == 0 || !s.IsFast() {
		return found
	}
	solved := map[int]bool{}
	s.Propose(cleared, func(p Proposal) bool {
		solved[p.Outage] = true
		return true
	})
	for _, outage := range cleared {
		if !solved[outage] && s.isSimple(outage) && !s.Run(outage).Solved {
			found = s.Examine(outage, found)
		}
	}
	return found
}

// IslandsAfter appends the IslandOf every bus.
func (s *Set) IslandsAfter(outage int, islands []int) []int {
	first := len(islands)
	islands = append(islands, s.intactIsland...)
	for _, p := range s.apart[outage] {
		islands[first+p.bus] = p.island
	}
	return islands
}
