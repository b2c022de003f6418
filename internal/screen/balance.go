package screen

import (
	"github.com/acscuc/acscuc/acflow"
	"github.com/acscuc/acscuc/internal/lanes"
)

// room sums how far units can move up and down: plainly, and by their weights
// in the balance.
type room struct {
	head, foot                 float64
	weightedHead, weightedFoot float64
}

func (r *room) add(head, foot, weight float64) {
	r.head, r.foot = r.head+head, r.foot+foot
	r.weightedHead, r.weightedFoot = r.weightedHead+weight*head, r.weightedFoot+weight*foot
}

func (in *intact) listSharers() {
	in.sharers, in.room = in.sharers[:0], room{}
	for k, i := range in.pattern.Order {
		if bus := &in.Buses[i]; bus.Headroom > 0 || bus.Footroom > 0 {
			in.sharers = append(in.sharers, lanes.Sharer{At: int32(k), Headroom: float32(bus.Headroom), Footroom: float32(bus.Footroom)})
			in.room.add(bus.Headroom, bus.Footroom, in.weights[k].A)
		}
	}
}

// lostRoom returns the headroom and the footroom that a change takes away.
func (in *intact) lostRoom(c *Change) (head, foot float64) {
	before := &in.Buses[c.Bus]
	if c.Left.Island == acflow.Dead {
		return before.Headroom, before.Footroom
	}
	return before.Headroom - c.Left.Headroom, before.Footroom - c.Left.Footroom
}

// balance sets the gaps to the mismatches of each lane's outage, with its units
// sharing the imbalance.
func (s *Screen) balance() {
	sums := lanes.Mismatch(s.gap, s.u, s.nodes, s.terms)
	var up, down lanes.Vec
	for l, lane := range s.busy {
		surplus := float64(sums[l]) + s.removeElements(l, lane)
		if room := &lane.room; surplus < 0 {
			up[l] = float32(-surplus / room.weightedHead)
			lane.imbalance = float64(up[l]) * room.head
		} else if surplus > 0 {
			down[l] = float32(surplus / room.weightedFoot)
			lane.imbalance = -float64(down[l]) * room.foot
		}
	}
	lanes.Share(s.gap, s.sharers, &up, &down)
	for l, lane := range s.busy {
		for i := range lane.outage.Changes {
			change := &lane.outage.Changes[i]
			head, foot := s.lostRoom(change)
			s.gap[s.pattern.Position[change.Bus]].A[l] -= up[l]*float32(head) - down[l]*float32(foot)
		}
	}
}

// removeElements turns a lane's gaps from those of the intact grid to those of
// its outage, and returns the change in their weighted sum.
func (s *Screen) removeElements(l int, lane *lane) (added float64) {
	inject := func(at int32, power complex128) {
		gap := complexAt(s.gap, at, l) + power
		s.gap[at].Set(l, real(gap), imag(gap))
		added += s.weights[at].A*real(power) + s.weights[at].B*imag(power)
	}
	if k := lane.outage.Branch; k != NoBranch {
		from, to := s.branchPower(k, l)
		inject(lane.ports[0], from)
		inject(lane.ports[1], to)
	}
	for i := range lane.outage.Changes {
		change := &lane.outage.Changes[i]
		at := s.pattern.Position[change.Bus]
		if change.Left.Island == acflow.Dead {
			inject(at, -complexAt(s.gap, at, l))
		} else {
			inject(at, s.scheduled(at, &change.Left)-s.scheduled(at, &s.Buses[change.Bus]))
		}
	}
	return added
}

func (s *Screen) branchPower(k, l int) (from, to complex128) {
	a, b := 1+complexAt(s.u, s.links[k][0].at, l), 1+complexAt(s.u, s.links[k][1].at, l)
	return s.ends[k][0].at(a, b), s.ends[k][1].at(b, a)
}
