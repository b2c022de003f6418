package contingency

import (
	"math"
	"slices"

	"github.com/acscuc/acscuc/acflow"
)

// State is the grid after an outage, in per unit.
type State struct {
	// Solved is false if the power flow has no solution; then only each
	// island's Bus, Load and Running mean anything.
	Solved bool
	// Islands are those that must stand, by their numbers in Set.IslandOf.
	Islands []Island

	simulator *Simulator
	flow      *acflow.Flow
	outage    int
	supported bool // by fictitious reactive power
	linear    bool // ready to be differentiated
}

// Island is a connected part of the grid after an outage.
type Island struct {
	Bus  int     // its first
	Load float64 // active, with the demands that are served and without what is shed
	// Running tells whether any unit that responds runs in it. If none does, its buses are left out of
	// the power flow: they are dead, or as before if the outage takes nothing from the island.
	Running bool
	// Imbalance is what its units must give beyond their schedule, and Room how
	// far they can move in that direction.
	Imbalance, Room float64
}

// Unserved returns what an island fails to supply for want of a running unit: its load or, if it has
// none, what its links were to carry.
func (s *State) Unserved(island int) (power float64) {
	if s.Islands[island].Running || !s.touches(island) {
		return 0
	}
	if load := withoutNoise(s.Islands[island].Load); load != 0 {
		return math.Abs(load)
	}
	for _, g := range s.converters(island) {
		power += math.Abs(s.simulator.point.P[g])
	}
	return withoutNoise(power)
}

// converters lists the ends in an island of the links that still run.
func (s *State) converters(island int) (units []int) {
	set := s.simulator.set
	for _, link := range set.study.Links {
		for _, g := range link.Units {
			if set.IslandOf(s.outage, set.study.Network.Units[g].Bus) == island && !slices.Contains(set.lost[s.outage], g) {
				units = append(units, g)
			}
		}
	}
	return units
}

func (s *State) touches(island int) bool {
	return s.simulator.set.touches(s.outage, island, s.simulator.point.On)
}

// LoadAtRisk returns the load of the islands that the outage disturbs.
func (s *State) LoadAtRisk() (load float64) {
	stressed := s.simulator.set.study.Security.Outages[s.outage].MoreLoad > 0
	for i, island := range s.Islands {
		if stressed || s.touches(i) {
			load += island.Load
		}
	}
	return load
}

// LostLoad returns the load that was served at the buses that the outage cuts off.
func (s *State) LostLoad() float64 {
	set := s.simulator.set
	load := set.LostLoad(s.outage, s.simulator.period)
	for _, g := range set.loads {
		if set.IslandOf(s.outage, set.study.Network.Units[g].Bus) == acflow.Dead {
			load -= s.simulator.point.P[g]
		}
	}
	return withoutNoise(load)
}

// withoutNoise drops what a solver leaves of a load that is wholly shed, or of a demand that is not served.
func withoutNoise(power float64) float64 {
	const noise = 1e-6
	if math.Abs(power) < noise {
		return 0
	}
	return power
}

// Live tells whether a bus takes part in the power flow.
func (s *State) Live(bus int) bool {
	return s.flow.Buses[bus].Island != acflow.Dead
}

// Vm returns the voltage magnitude of a live bus.
func (s *State) Vm(bus int) float64 {
	return s.flow.Vm[bus]
}

// Voltages appends those of all buses, with 0 at one that is not live.
func (s *State) Voltages(v []complex128) []complex128 {
	for bus, voltage := range s.flow.V {
		if !s.Live(bus) {
			voltage = 0
		}
		v = append(v, voltage)
	}
	return v
}

// Loading returns the larger apparent power at the two ends of a branch, each over its Allowance.
// It is 0 if it is out or dead.
func (s *State) Loading(branch int) float64 {
	from, to := s.simulator.loadings(branch)
	return math.Sqrt(max(from, to))
}

// ReactiveExcess returns how far the units at a live bus are past their summed
// reactive limits; it is not positive within them.
func (s *State) ReactiveExcess(bus int) float64 {
	return s.flow.ReactiveExcess(bus)
}

func squared(power complex128) float64 {
	return real(power)*real(power) + imag(power)*imag(power)
}
