package contingency

import (
	"slices"

	"github.com/acscuc/acscuc/acflow"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/study"
)

// unbounded stands for an infinite limit, so that shares of it are numbers.
const unbounded = 1e7

// Simulator applies outages to an operating point. It serves one goroutine.
type Simulator struct {
	set  *Set
	flow *acflow.Flow

	period int
	point  *grid.Point
	ranges []Range

	// The intact grid, from which every outage starts.
	buses     []acflow.Bus
	v         []complex128
	ratio, bs []float64

	state       State
	sensitivity *acflow.Sensitivity
	sieve       sieve
}

// Range is the finite limits of a unit when it is fully on.
type Range struct {
	Pmin, Pmax, Qmin, Qmax float64
}

// Ranges returns the limits of a network's units, with a large number for an
// infinite one.
func Ranges(net *grid.Network) []Range {
	finite := func(limit float64) float64 { return max(-unbounded, min(limit, unbounded)) }
	ranges := make([]Range, len(net.Units))
	for g, unit := range net.Units {
		if unit.InService {
			ranges[g] = Range{finite(unit.Pmin), finite(unit.Pmax), finite(unit.Qmin), finite(unit.Qmax)}
		}
	}
	return ranges
}

// NewSimulator returns a Simulator, which needs a Load before its first Run.
func (s *Set) NewSimulator() *Simulator {
	net, flow := s.study.Network, s.layout.NewFlow()
	return &Simulator{
		set: s, flow: flow, sensitivity: flow.NewSensitivity(),
		buses: make([]acflow.Bus, len(net.Buses)), v: make([]complex128, len(net.Buses)),
		ratio: make([]float64, len(net.Branches)), bs: make([]float64, len(net.Buses)),
		state: State{flow: flow},
	}
}

// Load sets the point that outages start from. A unit's limits are its Range,
// as from Ranges, times its On. Both must stay unchanged while they are in use.
func (s *Simulator) Load(period int, point *grid.Point, ranges []Range) {
	s.period, s.point, s.ranges = period, point, ranges
	s.sieve.loaded = false
	day := s.set.study
	for k := range day.Network.Branches {
		s.ratio[k] = day.Network.Branches[k].Ratio
	}
	for i, tap := range day.Taps {
		s.ratio[tap.Branch] = point.Ratio[i]
	}
	for bus := range s.buses {
		s.bs[bus] = day.Network.Buses[bus].Bs
		s.buses[bus] = s.connect(bus, nil)
		s.flow.SetVoltage(bus, point.Vm[bus], point.Va[bus])
	}
	for i, shunt := range day.Shunts {
		s.bs[shunt.Bus] += shunt.B * point.ShuntOn[i]
	}
	copy(s.v, s.flow.V)
	s.flow.SetNetwork(s.ratio, s.bs)
}

// connect sums what stands at a bus, without the lost units.
func (s *Simulator) connect(bus int, lost []int) acflow.Bus {
	load := &s.set.study.Periods[s.period]
	sum := acflow.Bus{P: -load.Pd[bus], Qd: load.Qd[bus], Target: s.point.Vm[bus]}
	for _, g := range s.set.unitsAt[bus] {
		if on := s.point.On[g]; on > 0 && !slices.Contains(lost, g) {
			p, r := s.point.P[g], &s.ranges[g]
			sum.P += p
			sum.Headroom += max(0, on*r.Pmax-p)
			sum.Footroom += max(0, p-on*r.Pmin)
			sum.Qmin += on * r.Qmin
			sum.Qmax += on * r.Qmax
		}
	}
	return sum
}

// Run solves the power flow after an outage, along the path that the grid
// would take from the loaded point. The State is valid until the next Run.
func (s *Simulator) Run(outage int) *State {
	s.apply(outage)
	s.solve(acflow.WorstFirst)
	return &s.state
}

// apply removes an outage's elements and the islands that cannot stand.
func (s *Simulator) apply(outage int) {
	o, flow := &s.set.study.Security.Outages[outage], s.flow
	s.state.outage, s.state.supported, s.state.linear = outage, false, false
	flow.RestoreBranches()
	for _, k := range o.Branches {
		flow.RemoveBranch(k)
	}
	copy(flow.Buses, s.buses)
	for _, g := range o.Units {
		if unit := &s.set.study.Network.Units[g]; unit.InService {
			flow.Buses[unit.Bus] = s.connect(unit.Bus, o.Units)
		}
	}
	count := 1
	for _, p := range s.set.apart[outage] {
		flow.Buses[p.bus].Island = p.island
		count = max(count, p.island+1)
	}
	s.surveyIslands(count, o.Units)
}

func (s *Simulator) surveyIslands(count int, lost []int) {
	islands := slices.Grow(s.state.Islands[:0], count)[:count]
	clear(islands)
	s.state.Islands = islands
	pd := s.set.study.Periods[s.period].Pd
	for bus := len(pd) - 1; bus >= 0; bus-- {
		if at := s.flow.Buses[bus].Island; at != acflow.Dead {
			islands[at].Bus = bus
			islands[at].Load += pd[bus]
			islands[at].Running = islands[at].Running || s.runsAt(bus, lost)
		}
	}
	for bus := range s.flow.Buses {
		if at := &s.flow.Buses[bus].Island; *at != acflow.Dead && !islands[*at].Running {
			*at = acflow.Dead
		}
	}
}

func (s *Simulator) runsAt(bus int, lost []int) bool {
	for _, g := range s.set.unitsAt[bus] {
		if s.point.On[g] > 0 && !slices.Contains(lost, g) {
			return true
		}
	}
	return false
}

func (s *Simulator) solve(limits acflow.Limits) {
	if s.set.study.Security.VoltageControl == study.Hold {
		limits = acflow.IgnoreLimits
	}
	copy(s.flow.V, s.v)
	copy(s.flow.Vm, s.point.Vm)
	s.state.Solved = s.flow.Solve(limits)
	for i, island := range s.flow.Islands {
		s.state.Islands[i].Imbalance, s.state.Islands[i].Room = island.Imbalance, island.Room
	}
}
