package contingency

import (
	"slices"

	"github.com/acscuc/acscuc/acflow"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/study"
)

// Simulator applies outages to an operating point. It serves one goroutine.
type Simulator struct {
	set  *Set
	flow *acflow.Flow

	period int
	point  *grid.Point
	ranges []Range

	// The intact grid, from which every outage starts.
	buses    []acflow.Bus
	extras   []acflow.Extra // nil if the flow has none
	v        []complex128
	branches []grid.Branch
	bs       []float64
	// vmin and vmax, by bus, are the tighter of the limits on a voltage and on its change.
	vmin, vmax []float64

	// output is the units' set points after the outage last applied: the point's, but
	// for a correction.
	output      []float64
	correction  correction
	state       State
	sensitivity *acflow.Sensitivity
	sieve       sieve
	foreseen    foreseen
}

// NewSimulator returns a Simulator, which needs a Load before its first Run.
func (s *Set) NewSimulator() *Simulator {
	net, flow := s.study.Network, s.layout.NewFlow()
	made := &Simulator{
		set: s, flow: flow, sensitivity: flow.NewSensitivity(),
		buses: make([]acflow.Bus, len(net.Buses)), v: make([]complex128, len(net.Buses)),
		branches: slices.Clone(net.Branches), bs: make([]float64, len(net.Buses)), extras: slices.Clone(flow.Extras),
	}
	made.state = State{flow: flow, simulator: made}
	return made
}

// Load sets the point that outages start from. A unit's limits are its Range,
// as from Ranges, times its On. Both must stay unchanged while they are in use.
func (s *Simulator) Load(period int, point *grid.Point, ranges []Range) {
	s.period, s.point, s.ranges = period, point, ranges
	s.sieve.loaded, s.foreseen.outages = false, s.foreseen.outages[:0]
	day := s.set.study
	for i, tap := range day.Taps {
		tap.Apply(&s.branches[tap.Branch], point.Tap[i])
	}
	for bus := range s.buses {
		s.bs[bus] = day.Network.Buses[bus].Bs
		s.buses[bus] = s.connect(bus, nil, point.P)
		s.flow.SetVoltage(bus, point.Vm[bus], point.Va[bus])
	}
	for bus := range s.extras {
		s.extras[bus] = s.extraAt(bus, nil)
	}
	for i, shunt := range day.Shunts {
		s.bs[shunt.Bus] += shunt.B * shunt.Level(point.ShuntOn[i])
	}
	s.narrowBands()
	copy(s.v, s.flow.V)
	s.flow.SetNetwork(s.branches, s.bs)
}

// connect sums what stands at a bus, without the lost units.
func (s *Simulator) connect(bus int, lost []int, output []float64) acflow.Bus {
	period := &s.set.study.Periods[s.period]
	load, _, _ := s.set.study.Network.Buses[bus].Mix.Parts(period.Pd[bus], period.Qd[bus])
	sum := acflow.Bus{Island: s.set.intactIsland[bus], P: -real(load), Qd: imag(load), Target: s.point.Vm[bus]}
	for _, g := range s.set.unitsAt[bus] {
		if on := s.point.On[g]; on > 0 && !slices.Contains(lost, g) {
			p, r := output[g], &s.ranges[g]
			headroom, footroom := r.rooms(on, p)
			low, high := r.reactive(on, p)
			sum.P, sum.Qd = sum.P+p, sum.Qd-r.QPerP*p
			sum.Headroom, sum.Footroom = sum.Headroom+headroom, sum.Footroom+footroom
			sum.Qmin, sum.Qmax = sum.Qmin+low, sum.Qmax+high
		}
	}
	return sum
}

// Run solves the power flow after an outage, along the path that the grid
// would take from the loaded point. The State is valid until the next Run.
// The units' set points first change by the moves, if there are any.
func (s *Simulator) Run(outage int, moves ...Move) *State {
	s.apply(outage, moves)
	if len(moves) > 0 || !s.resume() {
		s.solve(acflow.WorstFirst)
	}
	return &s.state
}

// apply removes an outage's elements and the islands that cannot stand.
func (s *Simulator) apply(outage int, moves []Move) {
	o, flow, lost := &s.set.study.Security.Outages[outage], s.flow, s.set.lost[outage]
	s.correction = correction{moves: moves}
	s.state.outage, s.state.supported, s.state.linear = outage, false, false
	flow.RestoreBranches()
	for _, k := range o.Branches {
		flow.RemoveBranch(k)
	}
	copy(flow.Buses, s.buses)
	copy(flow.Extras, s.extras)
	changed := lost
	s.output = s.point.P
	if len(moves) > 0 {
		s.output, changed = slices.Clone(s.output), slices.Clone(lost)
	}
	for _, move := range moves {
		s.output[move.Unit] += move.By
		changed = append(changed, move.Unit)
	}
	for _, g := range changed {
		if unit := &s.set.study.Network.Units[g]; unit.InService {
			flow.Buses[unit.Bus] = s.connect(unit.Bus, lost, s.output)
			if flow.Extras != nil {
				flow.Extras[unit.Bus] = s.extraAt(unit.Bus, lost)
			}
		}
	}
	s.changeLoads(o)
	count := s.set.intactIslands
	for _, p := range s.set.apart[outage] {
		flow.Buses[p.bus].Island = p.island
		count = max(count, p.island+1)
	}
	s.surveyIslands(count, lost)
}

func (s *Simulator) surveyIslands(count int, lost []int) {
	islands := slices.Grow(s.state.Islands[:0], count)[:count]
	clear(islands)
	s.state.Islands = islands
	o, period := &s.set.study.Security.Outages[s.state.outage], &s.set.study.Periods[s.period]
	for bus := len(period.Pd) - 1; bus >= 0; bus-- {
		if at := s.flow.Buses[bus].Island; at != acflow.Dead {
			pd, _ := o.LoadAt(bus, period)
			islands[at].Bus = bus
			islands[at].Load += pd
			islands[at].Running = islands[at].Running || s.runsAt(bus, lost)
		}
	}
	for _, g := range s.set.loads {
		if at := s.flow.Buses[s.set.study.Network.Units[g].Bus].Island; at != acflow.Dead && !slices.Contains(lost, g) {
			islands[at].Load -= s.point.P[g]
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
		if s.point.On[g] > 0 && !s.ranges[g].Steady && !slices.Contains(lost, g) {
			return true
		}
	}
	return false
}

func (s *Simulator) solve(limits acflow.Limits) {
	const curvePasses = 6
	for pass := 0; pass == 0 || pass < curvePasses && s.state.Solved && s.followCurves(); pass++ {
		s.state.Solved = s.solveFromPoint(s.unlessHeld(limits))
	}
	s.readIslands()
}

func (s *Simulator) unlessHeld(limits acflow.Limits) acflow.Limits {
	if s.set.study.Security.VoltageControl == study.Hold {
		return acflow.IgnoreLimits
	}
	return limits
}

func (s *Simulator) readIslands() {
	for i, island := range s.flow.Islands {
		s.state.Islands[i].Imbalance, s.state.Islands[i].Room = island.Imbalance, island.Room
	}
}

func (s *Simulator) solveFromPoint(limits acflow.Limits) bool {
	copy(s.flow.V, s.v)
	copy(s.flow.Vm, s.point.Vm)
	return s.flow.Solve(limits)
}
