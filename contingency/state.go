package contingency

import (
	"math"

	"github.com/acscuc/acscuc/acflow"
)

// State is the grid after an outage, in per unit.
type State struct {
	// Solved is false if the power flow has no solution; then only each
	// island's Bus, Load and Running mean anything.
	Solved bool
	// Islands are those that must stand, the one with the most buses first.
	Islands []Island

	flow      *acflow.Flow
	outage    int
	supported bool // by fictitious reactive power
	linear    bool // ready to be differentiated
}

// Island is a connected part of the grid after an outage.
type Island struct {
	Bus  int     // its first
	Load float64 // active
	// Running tells whether any unit runs in it. If none does, its buses are dead.
	Running bool
	// Imbalance is what its units must give beyond their schedule, and Room how
	// far they can move in that direction.
	Imbalance, Room float64
}

// Live tells whether a bus is still energised.
func (s *State) Live(bus int) bool {
	return s.flow.Buses[bus].Island != acflow.Dead
}

// Vm returns the voltage magnitude of a live bus.
func (s *State) Vm(bus int) float64 {
	return s.flow.Vm[bus]
}

// Loading returns the larger apparent power at the two ends of a branch, which
// is 0 if it is out or dead.
func (s *State) Loading(branch int) float64 {
	from, to := s.flow.BranchPower(branch)
	return math.Sqrt(max(squared(from), squared(to)))
}

// ReactiveExcess returns how far the units at a live bus are past their summed
// reactive limits; it is not positive within them.
func (s *State) ReactiveExcess(bus int) float64 {
	return s.flow.ReactiveExcess(bus)
}

func squared(power complex128) float64 {
	return real(power)*real(power) + imag(power)*imag(power)
}
