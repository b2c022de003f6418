package contingency

import (
	"cmp"
	"slices"
)

const (
	// A correction aims clearanceMVA within the limits.
	clearanceMVA = 1.0
	// The margin that a correction could give a limit is sought up to deepMVA, or half a rating.
	deepMVA = 50.0
	// A limit with leastWeight in the worst excess is one of those that set it.
	leastWeight = 0.05
)

// Move is a change of a unit's set point after an outage.
type Move struct {
	Unit int
	By   float64
}

// correction is some moves, with what bounds them.
type correction struct {
	moves []Move
	// planes are the linearised limits, with their multipliers. There are none if the units could have done more.
	planes []plane
}

// Correction returns the moves of the outage last examined.
func (s *Simulator) Correction() []Move { return s.correction.moves }

// correct moves the units, within their 10-minute ramps and by nothing in all in each island, so that
// the worst breach is least. It returns the breaches that remain, and leaves their state.
func (s *Simulator) correct(found []Breach) []Breach {
	if slices.ContainsFunc(found, func(b Breach) bool { return b.Kind.isRoom() }) {
		return found // moves that add up to nothing make no room
	}
	search := redispatch{Simulator: s, floor: -clearanceMVA / s.set.study.Network.BaseMVA}
	search.run()
	return s.breaches(nil)
}

// differentiateCorrected takes the gradient of a limit at the moves as they stand, and lets the moves follow the point.
func (s *Simulator) differentiateCorrected(limit Limit, own *Gradient) *Gradient {
	worst, weight := WorstExcess(s.breaches(nil)), 0.0
	for _, p := range s.correction.planes {
		if p.limit == limit {
			weight += p.weight
		}
	}
	amongWorst := worst > 0 && own.Excess > worst-s.set.Margin()
	switch {
	case len(s.correction.planes) > 0 && (weight >= leastWeight || amongWorst):
		return s.envelope(own, own.Excess)
	case worst > 0:
		return own // the units are spent on a worse limit
	default:
		return s.differentiateMargin(limit)
	}
}

// differentiateMargin gives a limit of a state that passes the least excess that a correction
// can reach while it breaks no other. It leaves the state as it was.
func (s *Simulator) differentiateMargin(limit Limit) *Gradient {
	examined, depth := s.correction, deepMVA/s.set.study.Network.BaseMVA
	if limit.Kind.isRating() {
		depth = min(depth, s.set.study.Security.Rating[limit.Element]/2)
	}
	search := redispatch{Simulator: s, floor: -depth, focus: &limit, watched: []Limit{limit}}
	least := search.run()
	g := s.differentiateFlow(limit)
	if g != nil && len(s.correction.planes) > 0 {
		g = s.envelope(g, least)
	}
	s.adopt(examined)
	s.linearise() // for Sway
	return g
}

// adopt leaves the state of a correction.
func (s *Simulator) adopt(c correction) {
	if !slices.Equal(c.moves, s.correction.moves) {
		s.Run(s.state.outage, c.moves...)
	}
	s.correction = c
}

// envelope returns the gradient of the optimum of a correction's linear program, which is that of its
// Lagrangian: the limits that bind, by their multipliers, and the bounds on the moves.
func (s *Simulator) envelope(own *Gradient, excess float64) *Gradient {
	g := s.set.NewGradient()
	g.Qd = make([]float32, len(own.Qd))
	for _, p := range s.correction.planes {
		g.Add(p.weight, p.Gradient)
		g.Reactive += p.weight * p.Reactive
		for bus, slope := range p.Qd {
			g.Qd[bus] += float32(p.weight) * slope
		}
	}
	g.Excess, g.Regime = excess, own.Regime
	for _, movers := range s.movers() {
		s.addBounds(g, movers)
	}
	return g
}

// mover is a unit that a correction may move, from low to high.
type mover struct {
	unit      int
	low, high float64
}

// movers lists the units of each live island, on or off.
func (s *Simulator) movers() [][]mover {
	byIsland := make([][]mover, len(s.state.Islands))
	s.eachSurvivor(func(unit, bus int) {
		on, p, r := s.point.On[unit], s.point.P[unit], &s.ranges[unit]
		if s.state.Live(bus) && r.Ramp10 > 0 {
			fall, rise := min(on*r.Ramp10, max(0, p-on*r.Pmin)), min(on*r.Ramp10, max(0, on*r.Pmax-p))
			island := s.flow.Buses[bus].Island
			byIsland[island] = append(byIsland[island], mover{unit, -usable(fall), usable(rise)})
		}
	})
	return byIsland
}

// usable is 0 for a hair of room, on which the linear program would stall.
func usable(room float64) float64 {
	if room < leastMove {
		return 0
	}
	return room
}

// addBounds adds to a gradient at fixed moves how the bounds on one island's moves follow the point.
func (s *Simulator) addBounds(g *Gradient, movers []mover) {
	marginal := marginalSlope(g, movers)
	for _, m := range movers {
		on, r, worth := s.point.On[m.unit], &s.ranges[m.unit], g.P[m.unit]-marginal
		reach, end, ramp := m.high, r.Pmax, r.Ramp10
		if worth > 0 {
			reach, end, ramp = -m.low, r.Pmin, -r.Ramp10
		}
		if on > 0 && reach < on*r.Ramp10 || on == 0 && r.Ramp10 > r.Pmax-r.Pmin {
			g.P[m.unit], g.On[m.unit] = marginal, g.On[m.unit]+worth*end // it goes to its limit from anywhere
		} else {
			g.On[m.unit] += worth * ramp
		}
	}
}

// marginalSlope returns the multiplier of an island's balance. All units go down, and then those that
// help most go up in turn, until the sum is 0; the last of them is marginal.
func marginalSlope(g *Gradient, movers []mover) (slope float64) {
	slices.SortStableFunc(movers, func(a, b mover) int { return cmp.Compare(g.P[a.unit], g.P[b.unit]) })
	owed := 0.0
	for _, m := range movers {
		owed -= m.low
	}
	for i, m := range movers {
		rise := min(owed, m.high-m.low)
		if i == 0 || rise > 0 {
			slope = g.P[m.unit]
		}
		owed -= rise
	}
	return slope
}
