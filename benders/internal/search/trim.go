package search

import (
	"cmp"
	"slices"

	"github.com/acscuc/acscuc/benders/internal/dispatch"
)

// Trim proposes to spare units that lose money, at the ends of their runs, and in each hour only one. It goes by the
// slaves' prices alone, since a cut that is wrong away from its origin can hide such a saving from the master.
// It leaves out the exchanges that have been tried, and adds its own to them.
func (p *Planner) Trim(best *dispatch.Candidate, tried map[Exchange]bool) (found Finding) {
	savings := p.savings(best)
	var list []Exchange
	for k := range savings {
		if !tried[k] {
			list = append(list, k)
		}
	}
	slices.SortFunc(list, func(a, b Exchange) int {
		return cmp.Or(cmp.Compare(savings[b], savings[a]), a.Off-b.Off, a.First-b.First, a.End-b.End)
	})
	on, busy := best.On, make([]bool, len(best.On))
	for _, k := range list {
		margin := 0
		if p.Master.TiesPeriods() {
			margin = 1
		}
		if slices.Contains(busy[max(0, k.First-margin):min(len(busy), k.End+margin)], true) || !p.possible(k.ApplyTo(on), k.First, k.End) {
			continue
		}
		on, tried[k] = k.ApplyTo(on), true
		found.On, found.Gain = on, found.Gain+savings[k]
		copy(busy[k.First:k.End], slices.Repeat([]bool{true}, k.End-k.First))
	}
	p.mirror(found.On)
	return found
}

// savings lists the first hour, the last hour and the whole of each run, where the unit loses money in them.
func (p *Planner) savings(c *dispatch.Candidate) map[Exchange]float64 {
	savings, switching := map[Exchange]float64{}, p.Master.SwitchingCost(c.On)
	for g := range p.Study.Gens() {
		for first, end := 0, 0; first < len(c.On); first = end {
			for end < len(c.On) && c.On[end][g] == c.On[first][g] && (end == first || p.Master.TiesPeriods()) {
				end++
			}
			if c.On[first][g] == 0 {
				continue
			}
			for _, k := range []Exchange{{g, nobody, first, first + 1}, {g, nobody, end - 1, end}, {g, nobody, first, end}} {
				saving := switching - p.Master.SwitchingCost(k.ApplyTo(c.On)) + p.gain(c, k)
				if low, _ := p.Master.Choice(k.First, g); saving > p.Precision*c.Cost/float64(len(c.On)) && low == 0 {
					savings[k] = saving
				}
			}
		}
	}
	return savings
}
