package screen

import (
	"math"

	"github.com/acscuc/acscuc/acflow"
	"github.com/acscuc/acscuc/contingency/internal/lanes"
)

// lastResort is the room of a regulator beyond that of its units. As in the exact
// flow, it gives an island with none left a solution.
const lastResort = 1e-11

// island is a live part of the intact grid, whose units share its imbalance.
type island struct {
	buses      []int32 // their positions, in the order of the network
	regulators []int
	sharers    []lanes.Sharer
	intact     room

	// These are by lane. The units give a fraction up of their headroom, or down of their footroom.
	room     [lanes.Width]room
	surplus  lanes.Wide // the weighted sum of the residuals
	up, down lanes.Wide
}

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

// imbalance is what the units give beyond their schedule.
func (is *island) imbalance(l int) float64 {
	return is.up[l]*is.room[l].head - is.down[l]*is.room[l].foot
}

// slacks returns the headroom and the footroom that are left.
func (is *island) slacks(l int) (head, foot float64) {
	return is.room[l].head - is.imbalance(l), is.room[l].foot + is.imbalance(l)
}

func (in *intact) listIslands() {
	for i := range in.islands {
		is := &in.islands[i]
		*is = island{buses: is.buses[:0], regulators: is.regulators[:0], sharers: is.sharers[:0]}
	}
	for bus, at := range in.pattern.Position {
		if !in.dead(at) {
			in.join(in.islandOf(bus), at, &in.Buses[bus])
		}
	}
	in.live = in.live[:0]
	for i := range in.islands {
		if len(in.islands[i].buses) > 0 {
			in.live = append(in.live, &in.islands[i])
		}
	}
}

func (in *intact) islandOf(bus int) *island {
	return &in.islands[in.Buses[bus].Island]
}

func (in *intact) join(is *island, at int32, bus *acflow.Bus) {
	is.buses = append(is.buses, at)
	if in.regulator[at] >= 0 {
		is.regulators = append(is.regulators, in.regulator[at])
	}
	if head, foot := rooms(bus); head > 0 || foot > 0 {
		is.sharers = append(is.sharers, lanes.Sharer{At: at, Headroom: head, Footroom: foot})
		is.intact.add(head, foot, in.weights[at].A)
	}
}

func rooms(bus *acflow.Bus) (head, foot float64) {
	switch {
	case bus.Island == acflow.Dead:
		return 0, 0
	case bus.Qmax > bus.Qmin:
		return bus.Headroom + lastResort, bus.Footroom + lastResort
	default:
		return bus.Headroom, bus.Footroom
	}
}

// lostRoom returns the headroom and the footroom that a change takes away.
func (in *intact) lostRoom(c *Change) (head, foot float64) {
	head, foot = rooms(&in.Buses[c.Bus])
	leftHead, leftFoot := rooms(&c.Left)
	return head - leftHead, foot - leftFoot
}

// setRooms gives a lane the rooms that its outage leaves.
func (in *intact) setRooms(l int, outage *Outage) {
	for _, is := range in.live {
		is.room[l] = is.intact
	}
	for i := range outage.Changes {
		change := &outage.Changes[i]
		head, foot := in.lostRoom(change)
		in.islandOf(change.Bus).room[l].add(-head, -foot, in.weights[in.pattern.Position[change.Bus]].A)
	}
}

// balance sets the residuals to the mismatches of each lane's outage, with the
// units of each island sharing its imbalance.
func (s *Screen) balance() {
	total := lanes.Mismatch(s.residual, s.w, s.nodes, s.terms)
	s.drawCurrents(&total)
	s.splitSurplus(total)
	for l, lane := range s.busy {
		s.removeElements(l, lane)
	}
	for _, is := range s.live {
		is.up, is.down = lanes.Wide{}, lanes.Wide{}
		for l := range s.busy {
			if surplus := is.surplus[l]; surplus < 0 {
				is.up[l] = -surplus / is.room[l].weightedHead
			} else if surplus > 0 {
				is.down[l] = surplus / is.room[l].weightedFoot
			}
		}
		lanes.Share(s.residual, is.sharers, &is.up, &is.down)
	}
	for l, lane := range s.busy {
		for i := range lane.outage.Changes {
			change := &lane.outage.Changes[i]
			is := s.islandOf(change.Bus)
			head, foot := s.lostRoom(change)
			s.residual[s.pattern.Position[change.Bus]].Re[l] -= is.up[l]*head - is.down[l]*foot
		}
	}
}

// drawCurrents takes the loads of constant current from the residuals, and from their weighted total.
func (s *Screen) drawCurrents(total *lanes.Wide) {
	for k, load := range s.current {
		if load == 0 {
			continue
		}
		w, residual := &s.w[k], &s.residual[k]
		weighted := s.weights[k].A*real(load) + s.weights[k].B*imag(load)
		for l := range lanes.Width {
			growth := math.Sqrt(w.Re[l]*w.Re[l] + w.Im[l]*w.Im[l])
			residual.Re[l] -= growth * real(load)
			residual.Im[l] -= growth * imag(load)
			total[l] -= growth * weighted
		}
	}
}

// splitSurplus gives the first island what the others, which have fewer buses, leave of the total.
func (s *Screen) splitSurplus(total lanes.Wide) {
	for _, is := range s.live[1:] {
		is.surplus = lanes.Wide{}
		for _, at := range is.buses {
			residual, weight := &s.residual[at], s.weights[at]
			for l := range lanes.Width {
				is.surplus[l] += weight.A*residual.Re[l] + weight.B*residual.Im[l]
			}
		}
		for l := range total {
			total[l] -= is.surplus[l]
		}
	}
	s.live[0].surplus = total
}

// removeElements turns a lane's residuals from those of the intact grid to those of its outage.
func (s *Screen) removeElements(l int, lane *lane) {
	if k := lane.outage.Branch; k != NoBranch {
		from, to := s.branchPower(k, l)
		s.inject(lane.ports[0], l, from)
		s.inject(lane.ports[1], l, to)
	}
	for i := range lane.outage.Changes {
		change := &lane.outage.Changes[i]
		at := s.pattern.Position[change.Bus]
		if change.Left.Island == acflow.Dead {
			s.inject(at, l, -s.residual[at].Get(l))
		} else {
			s.inject(at, l, s.scheduled(at, &change.Left)-s.nodes[at].Scheduled)
		}
	}
}

func (s *Screen) inject(at int32, l int, power complex128) {
	s.residual[at].Set(l, s.residual[at].Get(l)+power)
	s.islandOf(int(s.pattern.Order[at])).surplus[l] += s.weights[at].A*real(power) + s.weights[at].B*imag(power)
}

func (s *Screen) branchPower(k, l int) (from, to complex128) {
	a, b := s.w[s.links[k][0].at].Get(l), s.w[s.links[k][1].at].Get(l)
	return s.ends[k][0].at(a, b), s.ends[k][1].at(b, a)
}
