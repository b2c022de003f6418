package screen

import (
	"math"

	"github.com/acscuc/acscuc/acflow"
)

// solved is the mismatch at which an exact flow ends.
const solved = 1e-8

// Solve iterates each outage until its mismatch is that of an exact flow, and offers
// its voltages by bus, which are 0 where a bus is dead. If they are refused, it offers
// better ones while it can. An outage near a collapse gets no offer.
func (s *Screen) Solve(outages []Outage, offer func(id int, v []complex128) (accepted bool)) {
	s.run(outages, solved, func(l int, lane *lane) bool {
		// The last step has cut the mismatch about as much as those before it.
		left := lane.mismatch[0] * min(1, math.Sqrt(lane.mismatch[0]/(lane.mismatch[2]+math.SmallestNonzeroFloat64)))
		if left >= min(solved, lane.needed) {
			return false
		}
		lane.needed = left / 10
		return !s.anchored(l, lane.outage) || offer(lane.outage.ID, s.voltages(l, lane.outage))
	})
}

func (s *Screen) voltages(l int, outage *Outage) []complex128 {
	for k, bus := range s.pattern.Order {
		s.v[bus] = s.liveV[k] * s.w[k].Get(l)
	}
	for _, change := range outage.Changes {
		if change.Left.Island == acflow.Dead {
			s.v[change.Bus] = 0
		}
	}
	return s.v
}
