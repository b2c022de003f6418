package lineup

import (
	"math"
	"math/bits"
	"reflect"
	"slices"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/master"
	"github.com/acscuc/acscuc/study"
)

// lineup says how many units of each group run in a period. A group has a bit for each of its units, and sets its
// lowest ones. So one lineup is within another exactly if its bits are.
type lineup uint64

// mostUnits is how many a lineup has bits for.
const mostUnits = 64

func (l lineup) within(other lineup) bool { return l&^other == 0 }

// group is units that the network cannot tell apart. Their minimum times, ramps and costs of starting may differ.
type group struct {
	units []int
	// first is the group's lowest bit.
	first int
}

func (g *group) lineupOf(count int) lineup { return lineup(1<<count-1) << g.first }

func (g *group) count(l lineup) int { return bits.OnesCount64(uint64(l & g.lineupOf(len(g.units)))) }

// fleet is the units that may be on or off, in groups.
type fleet struct {
	*master.Master
	study  *study.Study
	groups []group
	// The least that it costs, by bit, to start a unit and to stop one, and to have one on or off in the first period.
	start, stop, firstOn, firstOff [mostUnits]float64
}

// newFleet returns nil if there are too many units.
func newFleet(s *study.Study, m *master.Master) *fleet {
	f := &fleet{Master: m, study: s}
	for unit := range s.Units {
		if !f.hasChoice(unit) {
			continue
		}
		i := slices.IndexFunc(f.groups, func(g group) bool { return alike(s, g.units[0], unit) })
		if i < 0 {
			i, f.groups = len(f.groups), append(f.groups, group{})
		}
		f.groups[i].units = append(f.groups[i].units, unit)
	}
	first := 0
	for i := range f.groups {
		g := &f.groups[i]
		g.first, first = first, first+len(g.units)
		if first > mostUnits {
			return nil
		}
		f.priceSwitching(g)
	}
	return f
}

func (f *fleet) hasChoice(unit int) bool {
	for t := range f.study.Periods {
		if least, most := f.Choice(t, unit); least < most {
			return true
		}
	}
	return false
}

func alike(s *study.Study, a, b int) bool {
	essence := func(u grid.Unit) grid.Unit {
		u.Name, u.P, u.Q, u.Vm, u.StartupCost, u.ShutdownCost, u.Ramp10, u.Ramp30 = "", 0, 0, 0, 0, 0, 0, 0
		return u
	}
	for t := range s.Periods {
		one, other := s.UnitsIn(t)[a], s.UnitsIn(t)[b]
		if one.InService && other.InService && !reflect.DeepEqual(essence(one), essence(other)) {
			return false
		}
	}
	return reflect.DeepEqual(essence(s.Network.Units[a]), essence(s.Network.Units[b]))
}

// priceSwitching errs on the cheap side: each start is that of the group's cheapest unit.
func (f *fleet) priceSwitching(g *group) {
	start, stop := math.Inf(1), math.Inf(1)
	var firstOn, firstOff []float64
	for _, unit := range g.units {
		u := &f.study.Units[unit]
		start, stop = min(start, u.StartCost(0)), min(stop, u.ShutdownCost)
		firstOn, firstOff = append(firstOn, 0), append(firstOff, 0)
		if last := len(firstOn) - 1; u.InitialPeriods < 0 {
			firstOn[last] = u.StartCost(float64(u.InitialSpell()))
		} else if u.InitialPeriods > 0 {
			firstOff[last] = u.ShutdownCost
		}
	}
	slices.Sort(firstOn)
	slices.Sort(firstOff)
	slices.Reverse(firstOff)
	for k := range g.units {
		bit := g.first + k
		f.start[bit], f.stop[bit], f.firstOn[bit], f.firstOff[bit] = start, stop, firstOn[k], firstOff[k]
	}
}

func sumOver(l lineup, costs *[mostUnits]float64) (sum float64) {
	for ; l != 0; l &= l - 1 {
		sum += costs[bits.TrailingZeros64(uint64(l))]
	}
	return sum
}

// switching is the least that it costs to go from one lineup to another.
func (f *fleet) switching(from, to lineup) float64 {
	return sumOver(to&^from, &f.start) + sumOver(from&^to, &f.stop)
}

// entering is the least that it costs to begin the day with a lineup.
func (f *fleet) entering(l lineup) float64 { return sumOver(l, &f.firstOn) + sumOver(^l, &f.firstOff) }

// lineupOf counts a period's switches.
func (f *fleet) lineupOf(on []float64) (l lineup) {
	for _, g := range f.groups {
		count := 0
		for _, unit := range g.units {
			count += int(on[unit])
		}
		l |= g.lineupOf(count)
	}
	return l
}

// switches returns those of a period that make a lineup, and differ least from some others.
func (f *fleet) switches(t int, l lineup, near []float64) []float64 {
	on := slices.Clone(near)
	for _, g := range f.groups {
		missing := g.count(l)
		for _, unit := range g.units {
			missing -= int(on[unit])
		}
		for _, unit := range g.units {
			switch least, most := f.Choice(t, unit); {
			case missing > 0 && on[unit] < most:
				on[unit], missing = 1, missing-1
			case missing < 0 && on[unit] > least:
				on[unit], missing = 0, missing+1
			}
		}
	}
	return on
}

// around visits the lineups that a period allows in a ring around one.
func (f *fleet) around(t int, centre lineup, r ring, visit func(lineup)) {
	least, most := make([]int, len(f.groups)), make([]int, len(f.groups))
	for i, g := range f.groups {
		for _, unit := range g.units {
			low, high := f.Choice(t, unit)
			least[i], most[i] = least[i]+int(low), most[i]+int(high)
		}
	}
	var change func(l lineup, from int, left ring)
	change = func(l lineup, from int, left ring) {
		visit(l)
		for i := from; i < len(f.groups) && left.groups > 0; i++ {
			g := &f.groups[i]
			now := g.count(l)
			for count := max(least[i], now-left.units); count <= min(most[i], now+left.units); count++ {
				if changed := max(count-now, now-count); changed > 0 {
					change(l&^g.lineupOf(now)|g.lineupOf(count), i+1, ring{groups: left.groups - 1, units: left.units - changed})
				}
			}
		}
	}
	change(centre, 0, r)
}
