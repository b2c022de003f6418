package relax

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/dayrows"
	"github.com/acscuc/acscuc/study"
)

// Cut says that a period's outputs times P, plus its switches times On, sum to at least Level.
// Both go by unit. A miss of 1 takes at least one per unit of power to make up.
type Cut struct {
	P, On []float64
	Level float64
}

func newCut(units int, level float64) Cut {
	return Cut{make([]float64, units), make([]float64, units), level}
}

func (c *Cut) scale(factor float64) {
	floats.Scale(factor, c.P)
	floats.Scale(factor, c.On)
	c.Level *= factor
}

// Finite is false for a cut that says nothing, as when a unit has no limit.
func (c *Cut) Finite() bool {
	odd := func(x float64) bool { return !finite(x) }
	return finite(c.Level) && !slices.ContainsFunc(c.P, odd) && !slices.ContainsFunc(c.On, odd)
}

// Miss returns by how much a dispatch falls short. It is negative where the cut holds.
func (c *Cut) Miss(on, p []float64) float64 {
	return c.Level - floats.Dot(c.On, on) - floats.Dot(c.P, p)
}

// Balances returns cuts that need no solve: each island's outputs lie between its load
// plus the least and plus the most that it can lose. Some may not be Finite.
func Balances(s *study.Study, period int) (cuts []Cut) {
	net, units := s.WithTopology(period).Network, s.UnitsIn(period)
	island, count := net.Islands()
	for range 2 * count {
		cuts = append(cuts, newCut(len(units), 0))
	}
	least, most := dayrows.Losses(net, s.Taps)
	for bus, pd := range s.Periods[period].Pd {
		low, high := dayrows.Load(&net.Buses[bus], pd)
		cuts[2*island[bus]].Level += low + least[bus]
		cuts[2*island[bus]+1].Level -= high + most[bus]
	}
	for g := range units {
		if unit := &units[g]; unit.InService {
			cuts[2*island[unit.Bus]].P[g], cuts[2*island[unit.Bus]+1].P[g] = 1, -1
		}
	}
	return cuts
}

// part returns the least and the most that a unit adds to the sum while it is on.
func (c *Cut) part(g int, unit *grid.Unit) span {
	output := span{unit.Pmin, unit.Pmax}
	return span{c.On[g] - output.most(-c.P[g]), c.On[g] + output.most(c.P[g])}
}

// Reach returns the least and the most miss within the units' limits, with each on or off.
func (c *Cut) Reach(units []grid.Unit) (least, most float64) {
	least, most = c.Level, c.Level
	for g := range units {
		if units[g].InService {
			part := c.part(g, &units[g])
			least, most = least-max(0, part.high), most-min(0, part.low)
		}
	}
	return least, most
}

// Tighten keeps a cut true of whole switches, and makes it better for a solver. A unit that meets it
// alone counts for no more than that. Terms under negligible are taken into the level at their most.
func (c *Cut) Tighten(units []grid.Unit, negligible float64) {
	_, worst := c.Reach(units)
	for g := range units {
		unit := &units[g]
		if part := c.part(g, unit); worst > 0 && part.low > worst {
			c.On[g] -= part.low - worst
		}
		if most := (span{min(0, unit.Pmin), max(0, unit.Pmax)}).most(c.P[g]); math.Abs(c.P[g]) < negligible && finite(most) {
			c.P[g], c.Level = 0, c.Level-most
		}
		if math.Abs(c.On[g]) < negligible {
			c.On[g], c.Level = 0, c.Level-max(0, c.On[g])
		}
	}
}

// LeastMiss returns the least miss within the units' limits, with the switches in the ranges of some offers.
func (c *Cut) LeastMiss(units []grid.Unit, offers []Offer) float64 {
	miss := c.Level
	for g := range units {
		if offers[g].High > 0 {
			miss -= span{offers[g].Low, offers[g].High}.most(c.part(g, &units[g]).high)
		}
	}
	return miss
}
