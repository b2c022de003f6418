package contingency

import (
	"math"
	"slices"

	"github.com/acscuc/acscuc/acflow"
	"github.com/acscuc/acscuc/grid"
)

// unbounded stands for an infinite limit, so that shares of it are numbers.
const unbounded = 1e7

// Range is what a unit can do after an outage when it is fully on. Its limits are finite.
type Range struct {
	Pmin, Pmax, Qmin, Qmax float64
	// These are as in a grid.Unit. QPerP is 0 unless the unit is Passive.
	Capability          []grid.Edge
	Ramp10, QPerP       float64
	Steady, Compensator bool
}

// Ranges returns the ranges of some units, with a large number for an infinite limit.
func Ranges(units []grid.Unit) []Range {
	finite := func(limit float64) float64 { return max(-unbounded, min(limit, unbounded)) }
	ranges := make([]Range, len(units))
	for g := range units {
		unit, r := &units[g], &ranges[g]
		if !unit.InService {
			continue
		}
		*r = Range{Pmin: finite(unit.Pmin), Pmax: finite(unit.Pmax), Ramp10: finite(unit.Ramp10), Steady: unit.Steady}
		r.Compensator = unit.Compensator
		if unit.Passive {
			r.QPerP = unit.QPerP
		} else {
			r.Qmin, r.Qmax, r.Capability = finite(unit.Qmin), finite(unit.Qmax), unit.Capability
		}
	}
	return ranges
}

// rooms returns the weights of a unit at output p in a deficit and in a surplus.
func (r *Range) rooms(on, p float64) (headroom, footroom float64) {
	if r.Steady {
		return 0, 0
	}
	return max(0, on*r.Pmax-p), max(0, p-on*r.Pmin)
}

// reached returns the output of a unit at set point p, with its share of an imbalance.
func (r *Range) reached(on, p float64, island *acflow.Island) float64 {
	room, footroom := r.rooms(on, p)
	if island.Imbalance < 0 {
		room = footroom
	}
	if island.Room > 0 {
		p += island.Imbalance * room / island.Room
	}
	return p
}

// reactive leaves out a compensator, whose limits follow the voltage.
func (r *Range) reactive(on, p float64) (low, high float64) {
	if r.Compensator {
		return 0, 0
	}
	low, high = r.Qmin, r.Qmax
	if on > 0 && r.Capability != nil {
		low, high = grid.Narrow(low, high, r.Capability, min(max(p/on, r.Pmin), r.Pmax))
	}
	return on * low, on * high
}

// side returns the upper or lower reactive limit at output p, as level·on + slope·p.
func (r *Range) side(upper bool, on, p float64) (level, slope float64) {
	sign := -1.0
	level = r.Qmin
	if upper {
		sign, level = 1, r.Qmax
	}
	for _, e := range r.Capability {
		if e.Sign == sign && on > 0 && sign*(e.At(p/on)-level) < 0 {
			return e.At(0), -sign * e.Slope
		}
	}
	return level, 0
}

// followCurves moves the reactive limits to where the units' outputs have gone in the
// solved flow, and tells whether any moved enough to solve again.
func (s *Simulator) followCurves() (moved bool) {
	const tolerance = 1e-5
	for _, bus := range s.set.curved {
		at := &s.flow.Buses[bus]
		if at.Island == acflow.Dead {
			continue
		}
		var qmin, qmax float64
		for _, g := range s.set.unitsAt[bus] {
			if on, r := s.point.On[g], &s.ranges[g]; !slices.Contains(s.set.lost[s.state.outage], g) {
				low, high := r.reactive(on, r.reached(on, s.output[g], &s.flow.Islands[at.Island]))
				qmin, qmax = qmin+low, qmax+high
			}
		}
		if math.Abs(qmin-at.Qmin)+math.Abs(qmax-at.Qmax) > tolerance {
			at.Qmin, at.Qmax, moved = qmin, qmax, true
		}
	}
	return moved
}
