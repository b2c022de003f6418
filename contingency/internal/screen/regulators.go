package screen

import (
	"math"
	"slices"

	"github.com/acscuc/acscuc/acflow"
	"github.com/acscuc/acscuc/contingency/internal/lanes"
	"github.com/acscuc/acscuc/internal/blocklu"
)

// A bus that lets go of its voltage stays pinned in the factors, and its
// magnitude is moved instead, to where its output is at its limit. The moves
// solve a complementarity problem on the intact slopes of Q by V.

const (
	// weakest is the least slope that is kept, as a part of the Stiffness that no strong
	// bond accounts for. Dropping one slows the iteration, and leaves its answer as it is.
	weakest = 0.006

	// Sweeps end when they change the outputs by sweepRate of what the first did.
	sweepRate, maxSweeps = 0.2, 20

	// A change of output below this share of the precision is not worth passing on.
	idleShare = 0.01
)

func (in *intact) listRegulators() {
	in.regulators, in.reactiveRows, in.curved = in.regulators[:0], in.reactiveRows[:0], in.curved[:0]
	for k, i := range in.pattern.Order {
		in.regulator[k] = -1
		bus := &in.Buses[i]
		curved := in.Curves != nil && in.Curves.At(int(i))
		if bus.Island != acflow.Dead && (bus.Qmax > bus.Qmin || curved) {
			in.regulator[k] = len(in.regulators)
			if curved {
				in.curved = append(in.curved, in.regulator[k])
			}
			in.regulators = append(in.regulators, lanes.Regulator{At: int32(k), Slopes: 1 + int32(len(in.neighbours[k]))})
			in.listReactiveRow(int32(k))
			for l := range lanes.Width {
				in.setRange(int(i), l, bus)
			}
		}
	}
}

// listReactiveRow keeps the row of the Jacobian that pinning a bus replaces.
func (in *intact) listReactiveRow(k int32) {
	add := func(at int32, b blocklu.Block) {
		in.reactiveRows = append(in.reactiveRows, lanes.Slope{ByAngle: float32(b.QA), ByMagnitude: float32(b.QM), At: at})
	}
	add(k, in.diagonal(k))
	for _, term := range in.terms[in.firstTerm[k]:in.firstTerm[k+1]] {
		_, far := end{mutual: term.Power}.derivatives()
		add(term.At, far)
	}
}

// setRange gives a bus the reactive range of what is left at it, in one lane.
func (in *intact) setRange(bus, l int, left *acflow.Bus) {
	at := in.pattern.Position[bus]
	if in.regulator[at] < 0 {
		return
	}
	r := &in.regulators[in.regulator[at]]
	r.Min[l], r.Max[l] = reactiveRange(left)
	if left.Island == acflow.Dead || in.Hold && left.Qmax > left.Qmin {
		r.Min[l], r.Max[l] = math.Inf(-1), math.Inf(1)
	}
}

// reactiveRange is that of a bus's injection.
func reactiveRange(left *acflow.Bus) (low, high float64) {
	return min(left.Qmin, left.Qmax) - left.Qd, left.Qmax - left.Qd
}

// reached returns what is left at a live bus in a lane, with the reactive limits at its units' outputs.
func (s *Screen) reached(bus, l int) acflow.Bus {
	outage := s.lanes[l].outage
	left := *s.leftAt(bus, outage)
	if left.Island != acflow.Dead && s.Curves != nil && s.Curves.At(bus) {
		is := s.islandOf(bus)
		left.Qmin, left.Qmax = s.Curves.Limits(outage.ID, bus, is.up[l]-is.down[l], s.magnitude(bus, l))
	}
	return left
}

func (s *Screen) followCurves() {
	for _, i := range s.curved {
		bus := int(s.pattern.Order[s.regulators[i].At])
		for l := range s.busy {
			left := s.reached(bus, l)
			s.setRange(bus, l, &left)
		}
	}
}

// couple finds the slopes by raising one regulator's voltage in each lane.
func (s *Screen) couple() bool {
	s.couplings = s.couplings[:0]
	for raised := range slices.Chunk(s.regulators, lanes.Width) {
		s.respondTo(raised)
		for l := range raised {
			if !s.listCouplings(&raised[l], l) {
				return false
			}
		}
	}
	s.findTies()
	return true
}

// respondTo leaves in each regulator's Output its slopes by the raised ones.
func (s *Screen) respondTo(raised []lanes.Regulator) {
	clear(s.scratch)
	for l := range raised {
		s.scratch[raised[l].At].B[l] = 1
		s.paths.add(raised[l].At)
	}
	s.factors.Forward(s.scratch, s.paths.take())
	s.factors.Backward(s.scratch, s.all)
	lanes.Respond(s.regulators, s.scratch, s.reactiveRows)
}

func (s *Screen) listCouplings(r *lanes.Regulator, l int) bool {
	r.Stiffness, r.First = r.Output[l], int32(len(s.couplings))
	if r.Stiffness <= 0 {
		// So it is with the only regulator of a lightly loaded island. Any Stiffness serves while
		// it holds, and a lane in which it lets go diverges.
		r.Stiffness = 1 - r.Stiffness
	}
	r.Compliance = 1 / r.Stiffness
	untied := r.Stiffness
	for i := range s.regulators {
		if slope := s.regulators[i].Output[l]; -slope > strongBond*r.Stiffness {
			untied += slope
		}
	}
	least := weakest * max(0, untied)
	for i := range s.regulators {
		other := &s.regulators[i]
		if slope := other.Output[l]; slope*slope > least*least {
			s.couplings = append(s.couplings, lanes.Coupling{At: other.At, Slope: slope})
		}
	}
	r.End = int32(len(s.couplings))
	return r.Stiffness > 0
}

// regulate replaces the regulators' reactive gaps with the moves of their
// voltages, and returns their squared mismatch.
func (s *Screen) regulate() lanes.Vec {
	idle := float32(idleShare * s.precision * idleShare * s.precision)
	first := lanes.Regulate(s.gap, s.regulators, s.couplings, idle)
	last := first
	for sweeps := 1; sweeps < maxSweeps && s.unsettled(&first, &last); sweeps++ {
		s.slide()
		last = lanes.Regulate(s.gap, s.regulators, s.couplings, idle)
	}
	lanes.Commit(s.gap, s.regulators)
	return first
}

func (s *Screen) unsettled(first, last *lanes.Vec) bool {
	negligible := float32(s.precision * s.precision)
	for l := range s.busy {
		if last[l] > sweepRate*sweepRate*first[l]+negligible {
			return true
		}
	}
	return false
}
