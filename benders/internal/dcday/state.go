package dcday

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/acscuc/acscuc/acflow"
	"github.com/acscuc/acscuc/contingency"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/cut"
	"github.com/acscuc/acscuc/study"
)

// intact stands for the outage of nothing.
const intact = -1

// state is the DC grid after one outage, in one period at a time.
type state struct {
	*study.Study
	sets     []*contingency.Set // by period
	dc       *acflow.DC
	rangesIn [][]contingency.Range

	// set is that of the periods which the applied outage serves.
	set      *contingency.Set
	outage   int
	lost     []int // units
	island   []int // by bus
	solvable bool
	// responds tells whether the outage leaves an imbalance for the units to make up. Each one's
	// share depends on the room of all, so the flows are then not linear in the schedule.
	responds bool

	ranges  []contingency.Range
	point   *grid.Point
	islands []island
	angles  []float64
}

// island is the balance of one part of the grid.
type island struct {
	bus int // its first
	// deficit is what its units must add to their schedule.
	deficit, headroom, footroom float64
}

func newState(s *study.Study) *state {
	made := &state{Study: s, sets: contingency.NewSets(s), dc: acflow.NewDC(s.Network)}
	for t := range s.Periods {
		made.rangesIn = append(made.rangesIn, contingency.Ranges(s.UnitsIn(t)))
	}
	return made
}

// apply fails if the grid that the outage leaves in a period has no DC solution.
func (s *state) apply(t, outage int) bool {
	if s.set != s.sets[t] || s.outage != outage {
		s.solvable = s.factor(t, outage)
	}
	return s.solvable
}

func (s *state) factor(t, outage int) bool {
	branches := s.Periods[t].Out
	s.set, s.outage, s.lost, s.island = s.sets[t], outage, nil, make([]int, len(s.Network.Buses))
	s.responds = false
	switch {
	case s.Model == study.NoNetwork:
		return true
	case outage == intact:
		s.island, _ = s.Network.Islands(branches...)
	default:
		branches, s.lost = slices.Concat(branches, s.Security.Outages[outage].Branches), s.set.Lost(outage)
		_, before := s.Network.Islands(s.Periods[t].Out...)
		_, after := s.Network.Islands(branches...)
		s.responds = after > before || len(s.lost) > 0 || len(s.Security.Outages[outage].Loads) > 0
		for bus := range s.island {
			s.island[bus] = s.set.IslandOf(outage, bus)
		}
	}
	return s.dc.Factor(branches, s.island)
}

// eachUnit visits the units that the outage leaves, on or off.
func (s *state) eachUnit(visit func(g, bus int, in *island)) {
	for g, unit := range s.Network.Units {
		if unit.InService && s.island[unit.Bus] != acflow.Dead && !slices.Contains(s.lost, g) {
			visit(g, unit.Bus, &s.islands[s.island[unit.Bus]])
		}
	}
}

// solve shares each island's deficit among its units, as after an outage in AC.
func (s *state) solve(t int, at *grid.Point) {
	s.ranges, s.point, s.islands = s.rangesIn[t], at, make([]island, slices.Max(s.island)+1)
	injection := make([]float64, len(s.island))
	for bus := len(s.island) - 1; bus >= 0; bus-- {
		if label := s.island[bus]; label != acflow.Dead {
			injection[bus] = -s.loadAt(t, bus)
			if s.Model == study.DC {
				injection[bus] -= s.Network.Buses[bus].Gs
			}
			s.islands[label].bus, s.islands[label].deficit = bus, s.islands[label].deficit-injection[bus]
		}
	}
	s.eachUnit(func(g, _ int, in *island) {
		in.deficit -= at.P[g]
		if s.ranges[g].Steady {
			return
		}
		in.headroom += max(0, at.On[g]*s.ranges[g].Pmax-at.P[g])
		in.footroom += max(0, at.P[g]-at.On[g]*s.ranges[g].Pmin)
	})
	s.eachUnit(func(g, bus int, in *island) {
		injection[bus] += at.P[g] + in.deficit*s.share(g, in)
	})
	if s.Model == study.DC {
		s.angles = s.dc.Angles(injection)
	}
}

func (s *state) loadAt(t, bus int) float64 {
	if s.outage == intact {
		return s.Periods[t].Pd[bus]
	}
	pd, _ := s.Security.Outages[s.outage].LoadAt(bus, &s.Periods[t])
	return pd
}

// share is the part of its island's deficit that a unit makes up.
func (s *state) share(g int, in *island) float64 {
	bound, room := in.toward(&s.ranges[g])
	if !s.responds || room == 0 || s.ranges[g].Steady {
		return 0
	}
	return math.Abs(s.point.On[g]*bound-s.point.P[g]) / room
}

// toward returns the limit to which a unit moves, and the island's room that way.
func (in *island) toward(r *contingency.Range) (bound, room float64) {
	if in.deficit >= 0 {
		return r.Pmax, in.headroom
	}
	return r.Pmin, in.footroom
}

// breaches appends the limits that the solved state passes by more than a margin.
// A rating is AtFrom if the flow leaves the From bus.
func (s *state) breaches(found []contingency.Breach, margin float64) []contingency.Breach {
	before := len(found)
	add := func(kind contingency.Kind, element int, excess float64) {
		if excess > margin {
			found = append(found, contingency.Breach{
				Limit: contingency.Limit{Outage: s.outage, Kind: kind, Element: element}, Excess: excess,
			})
		}
	}
	for _, in := range s.islands {
		if s.outage != intact {
			add(contingency.Headroom, in.bus, in.deficit-in.headroom)
			add(contingency.Footroom, in.bus, -in.deficit-in.footroom)
		}
	}
	if len(found) > before || s.Model == study.NoNetwork {
		return found
	}
	for k := range s.Network.Branches {
		if rating := s.rating(k); rating > 0 {
			flow := s.dc.Flow(k, s.angles)
			add(contingency.RatingAtFrom, k, flow-rating)
			add(contingency.RatingAtTo, k, -flow-rating)
		}
	}
	for i, tie := range s.Interfaces {
		flow, limits := 0.0, tie.AfterOutage
		for _, member := range tie.Members {
			flow += signOf(member) * s.dc.Flow(member.Branch, s.angles)
		}
		if s.outage == intact {
			limits = tie.Intact
		}
		add(contingency.InterfaceMax, i, flow-limits[1])
		add(contingency.InterfaceMin, i, limits[0]-flow)
	}
	return found
}

func signOf(member study.Crossing) float64 {
	if member.Reversed {
		return -1
	}
	return 1
}

func (s *state) rating(k int) float64 {
	if s.outage == intact {
		return s.Network.Branches[k].Ratings[0]
	}
	return s.Security.Rating[k]
}

// linearise returns a breach of the solved state as a cut, and its slope by each
// bus's load. For the intact grid, the room of an island is its balance.
func (s *state) linearise(b contingency.Breach) (c *cut.Cut, byLoad []float64) {
	units := len(s.Units)
	c = &cut.Cut{
		P: make([]float64, units), On: make([]float64, units), ShuntOn: make([]float64, len(s.Shunts)), Steepest: 1,
	}
	sign := 1.0
	if b.Kind == contingency.RatingAtTo || b.Kind == contingency.Footroom || b.Kind == contingency.InterfaceMin {
		sign = -1
	}
	switch b.Kind {
	case contingency.Headroom, contingency.Footroom:
		byLoad = s.lineariseRoom(c, s.island[b.Element], sign)
	case contingency.InterfaceMax, contingency.InterfaceMin:
		byLoad = make([]float64, len(s.island))
		for _, member := range s.Interfaces[b.Element].Members {
			if s.dc.Susceptance(member.Branch) != 0 {
				floats.Add(byLoad, s.lineariseFlow(c, member.Branch, sign*signOf(member)))
			}
		}
	default:
		byLoad = s.lineariseFlow(c, b.Element, sign)
	}
	if s.outage != intact {
		for _, change := range s.Security.Outages[s.outage].Loads {
			byLoad[change.Bus] *= change.FactorP
		}
	}
	c.Level = b.Excess - c.At(s.point.P, s.point.On, s.point.ShuntOn)
	return c, byLoad
}

func (s *state) lineariseRoom(c *cut.Cut, label int, sign float64) []float64 {
	s.eachUnit(func(g, bus int, _ *island) {
		switch {
		case s.island[bus] != label:
		case s.outage == intact || s.ranges[g].Steady:
			c.P[g] = -sign
		case sign > 0:
			c.On[g] = -s.ranges[g].Pmax
		default:
			c.On[g] = s.ranges[g].Pmin
		}
	})
	byLoad := make([]float64, len(s.island))
	for bus := range byLoad {
		if s.island[bus] == label {
			byLoad[bus] = sign
		}
	}
	return byLoad
}

// lineariseFlow adds to the cut.
func (s *state) lineariseFlow(c *cut.Cut, k int, sign float64) []float64 {
	byLoad, label := s.dc.Sensitivity(k), s.island[s.Network.Branches[k].From]
	response := 0.0
	s.eachUnit(func(g, bus int, in *island) { response += byLoad[bus] * s.share(g, in) })
	for bus := range byLoad {
		if s.island[bus] == label {
			byLoad[bus] = sign * (response - byLoad[bus])
		}
	}
	s.eachUnit(func(g, bus int, in *island) {
		bound, room := in.toward(&s.ranges[g])
		used := 0.0
		if s.responds && room > 0 && !s.ranges[g].Steady {
			used = math.Abs(in.deficit) / room
		}
		c.P[g], c.On[g] = c.P[g]-byLoad[bus]*(1-used), c.On[g]-byLoad[bus]*used*bound
	})
	return byLoad
}
