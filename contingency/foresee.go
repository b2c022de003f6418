package contingency

import (
	"slices"

	"github.com/acscuc/acscuc/acflow"
)

// foreseen holds the voltages that the fast path has reached after some outages.
type foreseen struct {
	outages []int
	v       [][]complex128 // as outages, and beyond them to be used again
}

// Foresee has the fast path solve some outages side by side, so that each Run of them has little left to do.
// It holds until the next Foresee or Load.
func (s *Simulator) Foresee(outages []int) {
	f := &s.foreseen
	f.outages = f.outages[:0]
	if len(outages) <= fewOutages || len(s.set.curved) > 0 {
		return
	}
	s.Propose(outages, func(p Proposal) bool {
		if len(f.v) == len(f.outages) {
			f.v = append(f.v, make([]complex128, len(p.V)))
		}
		copy(f.v[len(f.outages)], p.V)
		f.outages = append(f.outages, p.Outage)
		return true
	})
}

// resume finishes the flow of the applied outage if that was foreseen, and tells whether it has.
func (s *Simulator) resume() bool {
	i := slices.Index(s.foreseen.outages, s.state.outage)
	if i < 0 {
		return false
	}
	copy(s.flow.V, s.v)
	copy(s.flow.Vm, s.point.Vm)
	s.state.Solved = s.flow.Resume(s.foreseen.v[i], s.unlessHeld(acflow.WorstFirst))
	s.readIslands()
	return s.state.Solved
}

// IsFast tells whether the loaded point suits the fast path. If not, Screen and Estimate take as long as Examine.
func (s *Simulator) IsFast() bool {
	if !s.sieve.loaded {
		s.loadSieve()
	}
	return s.sieve.usable
}
