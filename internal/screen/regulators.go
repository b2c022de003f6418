package screen

import (
	"math"
	"slices"

	"github.com/acscuc/acscuc/acflow"
	"github.com/acscuc/acscuc/internal/blocklu"
	"github.com/acscuc/acscuc/internal/lanes"
)

// A bus that lets go of its voltage stays pinned in the factors, and its
// magnitude is moved instead, to where its output is at its limit. The moves
// solve a complementarity problem on the intact slopes of Q by V.

const (
	// weakest is the least slope that is kept, as a part of the Stiffness.
	// Dropping one slows the iteration, and leaves its answer as it is.
	weakest = 0.004

	// Sweeps end when they change the outputs by sweepRate of what the first did.
	sweepRate, maxSweeps = 0.2, 6
)

func (in *intact) listRegulators() {
	in.regulators, in.reactiveRows = in.regulators[:0], in.reactiveRows[:0]
	for k, i := range in.pattern.Order {
		in.regulator[k] = -1
		if bus := &in.Buses[i]; bus.Qmax > bus.Qmin {
			in.regulator[k] = len(in.regulators)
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
		_, far := end{mutual: complex128(term.Power)}.derivatives()
		add(term.At, far)
	}
}

// setRange gives a bus the reactive range of what is left at it, in one lane.
func (in *intact) setRange(bus, l int, left *acflow.Bus) {
	at := in.pattern.Position[bus]
	if in.regulator[at] < 0 {
		return
	}
	low, high := in.reactiveRange(at, left)
	if left.Island == acflow.Dead || in.Hold && left.Qmax > left.Qmin {
		low, high = -math.MaxFloat32, math.MaxFloat32
	}
	r := &in.regulators[in.regulator[at]]
	r.Low[l], r.High[l] = float32(low), float32(high)
}

// reactiveRange counts from the intact output.
func (in *intact) reactiveRange(at int32, left *acflow.Bus) (low, high float64) {
	output := imag(in.power[at]) + left.Qd
	return min(left.Qmin, left.Qmax) - output, left.Qmax - output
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
	r.Compliance = 1 / r.Stiffness
	least := weakest * r.Stiffness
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
	first := lanes.Regulate(s.gap, s.polar, s.regulators, s.couplings)
	last := first
	for sweeps := 1; sweeps < maxSweeps && s.unsettled(&first, &last); sweeps++ {
		s.slide()
		last = lanes.Regulate(s.gap, s.polar, s.regulators, s.couplings)
	}
	lanes.Commit(s.gap, s.regulators)
	return first
}

func (s *Screen) unsettled(first, last *lanes.Vec) bool {
	negligible := float32(s.rounding() * s.rounding())
	for l := range s.busy {
		if last[l] > sweepRate*sweepRate*first[l]+negligible {
			return true
		}
	}
	return false
}
