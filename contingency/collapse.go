package contingency

import (
	"math"

	"github.com/acscuc/acscuc/acflow"
)

// prop is a way to give a collapsed grid a solution to measure it by. A bus gets fictitious reactive
// power outside its voltage limits, and where it is further than reach from its intact voltage.
type prop struct {
	reach  float64
	limits acflow.Limits
}

// wideReach, in p.u., props up only the buses that have no voltage limits of their own.
const wideReach = 0.25

// props go from the closest measure to the surest. The first forSag suit only voltages that fall.
// Where they rise, or the controls go round, the cause is units that let go at their reactive
// limits. The other props have these hold on, and count what that takes.
var props = [...]prop{
	{wideReach, acflow.WorstFirst}, {0.04, acflow.WorstFirst},
	{wideReach, acflow.IgnoreLimits}, {0, acflow.IgnoreLimits},
}

const forSag = 2

// propUp solves, with the first prop that serves, an outage whose flow has just failed.
func (s *Simulator) propUp() bool {
	ladder := props[forSag:]
	if s.sagged() {
		ladder = props[:]
	}
	s.state.supported = true
	if s.set.study.Security.Outages[s.state.outage].MoreLoad > 0 && s.propUpAtNose() {
		return true
	}
	if s.solveWith(ladder[0]) {
		return true
	}
	// A failed flow is dear, and where the surest prop fails the others would too.
	surest, between := ladder[len(ladder)-1], ladder[1:len(ladder)-1]
	if !s.solveWith(surest) || len(between) == 0 {
		return s.state.Solved
	}
	for _, p := range between {
		if s.solveWith(p) {
			return true
		}
	}
	return s.solveWith(surest)
}

// sagged tells whether the failed flow ended with a voltage that the first prop would lift.
func (s *Simulator) sagged() bool {
	for bus, vm := range s.flow.Vm {
		if floor, _ := s.band(bus, wideReach); vm < floor && s.state.Live(bus) {
			return true
		}
	}
	return false
}

func (s *Simulator) band(bus int, reach float64) (floor, ceiling float64) {
	security, vm := &s.set.study.Security, s.point.Vm[bus]
	return max(security.Vmin[bus], vm-reach), min(security.Vmax[bus], vm+reach)
}

func (s *Simulator) solveWith(p prop) bool {
	for bus := range s.flow.Buses {
		at := &s.flow.Buses[bus]
		at.Floor, at.Ceiling = s.band(bus, p.reach)
	}
	s.solve(p.limits)
	return s.state.Solved
}

// propUpAtNose finds the floor that takes the least support, for a state that has no
// voltage limits to keep.
func (s *Simulator) propUpAtNose() bool {
	solveAbove := func(floor float64) bool {
		for bus := range s.flow.Buses {
			s.flow.Buses[bus].Floor = floor
		}
		s.solve(acflow.WorstFirst)
		return s.state.Solved
	}
	best, least := 0.0, math.Inf(1)
	for _, floor := range [...]float64{0.85, 0.75, 0.65} {
		if solveAbove(floor) && s.support() < least {
			best, least = floor, s.support()
		}
	}
	return best > 0 && solveAbove(best)
}

// support is at least a step's worth, since no smaller step was seen to avert
// a collapse.
func (s *Simulator) support() float64 {
	const leastMVAr = 2
	return max(s.flow.TotalSupport(), leastMVAr/s.set.study.Network.BaseMVA)
}

// addMovingBands completes the gradient of the support where a floor or a ceiling follows the intact voltage.
func (s *Simulator) addMovingBands(g *Gradient) {
	security := &s.set.study.Security
	for bus, at := range s.flow.Buses {
		if at.Island == acflow.Dead || at.Ceiling == 0 { // the floors at the nose are fixed
			continue
		}
		if q := s.flow.Support(bus); q > 0 && at.Floor > security.Vmin[bus] || q < 0 && at.Ceiling < security.Vmax[bus] {
			g.Vm[bus] += acflow.SupportGain * (math.Copysign(1, q) + s.sensitivity.Q[bus])
		}
	}
}
