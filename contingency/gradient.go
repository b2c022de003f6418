package contingency

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/acscuc/acscuc/acflow"
)

// Gradient is a limit's excess, as in a Breach, and its derivatives by the
// operating point before the outage. It covers units that are off too.
type Gradient struct {
	Excess float64
	// Reactive is the part of a rating's Excess that is due to reactive flow.
	Reactive float64

	P, On []float64 // by unit
	// Q is by unit, and for a compensator by its susceptance. It is nil unless several buses may hold one voltage.
	Q      []float64
	Vm, Pd []float64 // by bus
	// Qd, by bus, serves only to tell where a mend would help, and may be nil.
	Qd      []float32
	Tap     []float64 // by the Control of each tap
	ShuntOn []float64 // by the Level of each shunt

	// Leverage is the most that one per unit of power at one bus moves the excess.
	Leverage float64
	// Regime differs between states in which different buses hold their voltage.
	Regime uint64
}

// NewGradient returns a Gradient of zeros.
func (s *Set) NewGradient() *Gradient {
	units, buses := len(s.study.Network.Units), len(s.study.Network.Buses)
	rest := make([]float64, 2*units+2*buses+len(s.study.Taps)+len(s.study.Shunts))
	take := func(n int) (part []float64) {
		part, rest = rest[:n:n], rest[n:]
		return part
	}
	g := &Gradient{
		P: take(units), On: take(units), Vm: take(buses), Pd: take(buses),
		Tap: take(len(s.study.Taps)), ShuntOn: take(len(s.study.Shunts)),
	}
	if s.layout.HasGroups() {
		g.Q = make([]float64, units)
	}
	return g
}

// Add adds weight times another gradient, with its excess.
func (g *Gradient) Add(weight float64, other *Gradient) {
	g.Excess += weight * other.Excess
	g.Leverage += weight * other.Leverage
	from := other.parts()
	for i, part := range g.parts() {
		for j, value := range from[i] {
			part[j] += weight * value
		}
	}
}

func (g *Gradient) parts() [7][]float64 {
	return [7][]float64{g.P, g.Q, g.On, g.Vm, g.Pd, g.Tap, g.ShuntOn}
}

// Differentiate returns the gradient of a limit of the outage last examined,
// or nil if the limit has no meaning in that state.
//
// Where the study allows corrections, the limits that set the least worst excess which a correction
// can reach share the gradient of that. If the corrected state passes, the Excess of any other limit
// is the least that a correction can give it while it breaks no other.
func (s *Simulator) Differentiate(limit Limit) *Gradient {
	g := s.differentiateAtMoves(limit)
	if g == nil || !s.set.study.Security.Corrective || limit.Kind == Collapse || limit.Kind.isRoom() {
		return g
	}
	return s.differentiateCorrected(limit, g)
}

// differentiateAtMoves holds the moves as they are.
func (s *Simulator) differentiateAtMoves(limit Limit) *Gradient {
	if limit.Kind.isRoom() {
		return s.differentiateRoom(limit)
	}
	return s.differentiateFlow(limit)
}

func (s *Simulator) differentiateFlow(limit Limit) *Gradient {
	if s.state.supported != (limit.Kind == Collapse) || !s.linearise() {
		return nil
	}
	at, weight := limit.Element, 1.0
	switch limit.Kind {
	case RatingAtFrom, RatingAtTo:
		s.flow.DifferentiateLoading(at, limit.Kind == RatingAtFrom, s.sensitivity)
	case InterfaceMax, InterfaceMin:
		s.flow.DifferentiateTransfer(s.set.transfers[at].Ends, s.sensitivity)
	case Vmax, Vmin, VoltageRise, VoltageDrop:
		if !s.state.Live(at) {
			return nil
		}
		s.flow.DifferentiateVoltage(at, s.sensitivity)
		weight = s.set.voltageWeight()
	case Qmax, Qmin:
		if s.flow.Control[at] != acflow.Holding {
			return nil
		}
		s.flow.DifferentiateBeyondLimit(at, limit.Kind == Qmax, s.sensitivity)
	default:
		s.flow.DifferentiateSupport(s.sensitivity)
	}
	if slices.Contains([]Kind{Vmin, VoltageDrop, Qmin, InterfaceMin}, limit.Kind) {
		weight = -weight
	}
	g := s.chain(limit, weight)
	if limit.Kind == Collapse {
		s.addMovingBands(g)
	}
	if limit.Kind == VoltageRise || limit.Kind == VoltageDrop {
		g.Vm[at] -= weight
	}
	if limit.Kind.isRating() {
		power, atTo := s.flow.BranchPower(at)
		if limit.Kind == RatingAtTo {
			power = atTo
		}
		g.Reactive = cmplx.Abs(power) - math.Abs(real(power))
	}
	return g
}

// Sway returns the main curvature of a rating that Differentiate has just had:
// after a step, the excess is higher than its gradient says by about the square
// of sway's change over twice the loading. It is nil for other limits.
func (s *Simulator) Sway(limit Limit) (sway *Gradient, loading float64) {
	if !limit.Kind.isRating() {
		return nil, 0
	}
	s.flow.DifferentiateSway(limit.Element, limit.Kind == RatingAtFrom, s.sensitivity)
	sway = s.chain(limit, 1)
	loading, sway.Excess = sway.Excess+s.set.study.Security.Rating[limit.Element], 0
	return sway, loading
}

func (s *Simulator) linearise() bool {
	if !s.state.linear {
		s.state.linear = s.state.Solved && s.flow.Linearise()
	}
	return s.state.linear
}

// chain turns the power flow's sensitivity, times weight, into a Gradient.
func (s *Simulator) chain(limit Limit, weight float64) *Gradient {
	day, by, g := s.set.study, s.sensitivity, s.set.NewGradient()
	g.Excess = s.excess(limit)
	g.Qd = make([]float32, len(by.Q))
	byLoad := -weight * (1 + day.Security.Outages[limit.Outage].MoreLoad)
	for bus, control := range s.flow.Control {
		g.Qd[bus] = float32(byLoad * by.Q[bus])
		g.Vm[bus], g.Pd[bus] = weight*by.Target[bus], byLoad*by.P[bus]
		g.Leverage = max(g.Leverage, math.Abs(weight*by.P[bus]), math.Abs(weight*by.Q[bus]))
		g.Regime = g.Regime*31 + uint64(control)
	}
	for _, change := range day.Security.Outages[limit.Outage].Loads {
		g.Pd[change.Bus] *= change.FactorP
		g.Qd[change.Bus] *= float32(change.FactorQ)
	}
	s.addSharedOutputs(g, weight)
	s.eachSurvivor(func(unit, bus int) {
		if !s.state.Live(bus) {
			return
		}
		r, byP, byQ := &s.ranges[unit], weight*by.P[bus], weight*by.Q[bus]
		byLimit := byQ
		if by.SharedQ != nil {
			byLimit -= weight * by.SharedQ[bus]
		}
		used, bound := s.response(unit, bus)
		control := s.flow.Control[bus]
		upper := control == acflow.AtQmax || control != acflow.AtQmin && byLimit < 0
		level, slope := r.side(upper, s.point.On[unit], (1-used)*s.output[unit]+used*s.point.On[unit]*bound)
		level *= day.Network.Units[unit].ReactiveScale(s.flow.Vm[bus])
		g.P[unit] = (byP+byLimit*slope)*(1-used) + byQ*r.QPerP
		g.On[unit] = (byP+byLimit*slope)*used*bound + byLimit*level
	})
	for i := range day.Taps {
		g.Tap[i] = weight * s.flow.ByTap(&day.Taps[i], s.point.Tap[i], by)
	}
	for i, shunt := range day.Shunts {
		vm := s.flow.Vm[shunt.Bus]
		g.ShuntOn[i] = weight * by.Q[shunt.Bus] * shunt.B * vm * vm
	}
	return g
}

// response returns the fraction of their room that the units of a live bus
// use, and the limit toward which this unit moves.
func (s *Simulator) response(unit, bus int) (used, bound float64) {
	island := &s.state.Islands[s.flow.Buses[bus].Island]
	if island.Imbalance != 0 && !s.ranges[unit].Steady {
		used = min(1, math.Abs(island.Imbalance)/island.Room)
	}
	if island.Imbalance >= 0 {
		return used, s.ranges[unit].Pmax
	}
	return used, s.ranges[unit].Pmin
}

// differentiateRoom takes an island's balance as its load and losses against
// the summed limits of its units. Only the losses need the power flow.
func (s *Simulator) differentiateRoom(limit Limit) *Gradient {
	island, sign := s.set.IslandOf(limit.Outage, limit.Element), 1.0
	if limit.Kind == Footroom {
		sign = -1
	}
	var g *Gradient
	solved := s.state.Islands[island].Running && s.linearise()
	if solved {
		s.flow.DifferentiateImbalance(island, s.sensitivity)
		g = s.chain(limit, sign)
		s.eachSurvivor(func(unit, bus int) {
			if s.flow.Buses[bus].Island == island && !s.ranges[unit].Steady {
				used, bound := s.response(unit, bus)
				g.P[unit] += sign * (1 - used)
				g.On[unit] += sign * used * bound
			}
		})
	} else {
		g = s.set.NewGradient()
		g.Excess, g.Leverage = s.excess(limit), 1
	}
	running := s.state.Islands[island].Running
	if !running && withoutNoise(s.state.Islands[island].Load) == 0 {
		for _, unit := range s.state.converters(island) {
			g.P[unit] = math.Copysign(1, s.point.P[unit])
		}
	}
	s.eachSurvivor(func(unit, bus int) {
		switch {
		case s.set.IslandOf(limit.Outage, bus) != island:
		case s.ranges[unit].Steady:
			if !solved && (running || slices.Contains(s.set.loads, unit)) {
				g.P[unit] = -sign
			}
		case limit.Kind == Headroom:
			g.On[unit] -= s.ranges[unit].Pmax
		default:
			g.On[unit] += s.ranges[unit].Pmin
		}
	})
	return g
}

// eachSurvivor visits the units in service that the outage does not remove.
func (s *Simulator) eachSurvivor(visit func(unit, bus int)) {
	lost := s.set.lost[s.state.outage]
	for bus, units := range s.set.unitsAt {
		for _, unit := range units {
			if !slices.Contains(lost, unit) {
				visit(unit, bus)
			}
		}
	}
}
