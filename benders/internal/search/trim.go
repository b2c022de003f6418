package search

import (
	"cmp"
	"slices"

	"github.com/acscuc/acscuc/benders/internal/dispatch"
)

// Spell is a unit's periods from first up to end.
type Spell struct{ unit, first, end int }

// Trim proposes to spare units that lose money, at the ends of their runs, and in each hour only one. It goes by the
// slaves' prices alone, since a cut that is wrong away from its origin can hide such a saving from the master.
// It leaves out the spells that have been tried, and adds its own to them.
func (p *Planner) Trim(best *dispatch.Candidate, tried map[Spell]bool) (found Finding) {
	savings := p.savings(best)
	var list []Spell
	for k := range savings {
		if !tried[k] {
			list = append(list, k)
		}
	}
	slices.SortFunc(list, func(a, b Spell) int {
		return cmp.Or(cmp.Compare(savings[b], savings[a]), a.unit-b.unit, a.first-b.first, a.end-b.end)
	})
	on, busy := best.On, make([]bool, len(best.On))
	for _, k := range list {
		margin := 0
		if p.Master.TiesPeriods() {
			margin = 1
		}
		if slices.Contains(busy[max(0, k.first-margin):min(len(busy), k.end+margin)], true) ||
			!p.possible(k.offIn(on), k.first, k.end) {
			continue
		}
		on, tried[k] = k.offIn(on), true
		found.On, found.Gain = on, found.Gain+savings[k]
		copy(busy[k.first:k.end], slices.Repeat([]bool{true}, k.end-k.first))
	}
	p.mirror(found.On)
	return found
}

// savings lists the first hour, the last hour and the whole of each run, where the unit loses money in them.
func (p *Planner) savings(c *dispatch.Candidate) map[Spell]float64 {
	savings, switching := map[Spell]float64{}, p.Master.SwitchingCost(c.On)
	for g := range p.Study.Gens() {
		for first, end := 0, 0; first < len(c.On); first = end {
			for end < len(c.On) && c.On[end][g] == c.On[first][g] && (end == first || p.Master.TiesPeriods()) {
				end++
			}
			if c.On[first][g] == 0 {
				continue
			}
			for _, k := range []Spell{{g, first, first + 1}, {g, end - 1, end}, {g, first, end}} {
				saving := switching - p.Master.SwitchingCost(k.offIn(c.On)) + p.loss(c, k)
				if low, _ := p.Master.Choice(k.first, g); saving > p.Precision*c.Cost/float64(len(c.On)) && low == 0 {
					savings[k] = saving
				}
			}
		}
	}
	return savings
}

// loss is what a unit loses in a spell at the nodal prices.
func (p *Planner) loss(c *dispatch.Candidate, s Spell) (dollars float64) {
	for t := s.first; t < s.end; t++ {
		dollars += p.Loss(t, s.unit, c.Hours[t])
	}
	return dollars
}

// offIn returns a commitment without the spell, which shares the other periods.
func (s Spell) offIn(on [][]float64) [][]float64 {
	changed := slices.Clone(on)
	for t := s.first; t < s.end; t++ {
		changed[t] = slices.Clone(on[t])
		changed[t][s.unit] = 0
	}
	return changed
}

// possible tells whether a commitment keeps the units' rules, and the reserve in the periods that have changed.
func (p *Planner) possible(on [][]float64, first, end int) bool {
	for t := first; t < end; t++ {
		if p.MissingReserve(t, on[t]) > 0 {
			return false
		}
	}
	return p.Master.Breaker(on) < 0
}
