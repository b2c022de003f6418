package search

import (
	"cmp"
	"slices"

	"github.com/acscuc/acscuc/benders/internal/dispatch"
)

// Cutback switches a unit off from period First up to End.
type Cutback struct {
	Unit, First, End int
}

// Trim proposes to spare units that lose money, at the ends of their runs, and in each hour only one. It goes by the
// slaves' prices alone, since a cut that is wrong away from its origin can hide such a saving from the master.
// It leaves out the cutbacks that have been tried, and adds its own to them.
func (p *Planner) Trim(best *dispatch.Candidate, tried map[Cutback]bool) (found Finding) {
	savings := p.savings(best)
	var list []Cutback
	for k := range savings {
		if !tried[k] {
			list = append(list, k)
		}
	}
	slices.SortFunc(list, func(a, b Cutback) int {
		return cmp.Or(cmp.Compare(savings[b], savings[a]), a.Unit-b.Unit, a.First-b.First, a.End-b.End)
	})
	on, busy := best.On, make([]bool, len(best.On))
	for _, k := range list {
		margin := 0
		if p.Master.TiesPeriods() {
			margin = 1
		}
		if slices.Contains(busy[max(0, k.First-margin):min(len(busy), k.End+margin)], true) || !p.possible(k.ApplyTo(on), k) {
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
func (p *Planner) savings(c *dispatch.Candidate) map[Cutback]float64 {
	savings, switching := map[Cutback]float64{}, p.Master.SwitchingCost(c.On)
	for g := range p.Study.Gens() {
		for first, end := 0, 0; first < len(c.On); first = end {
			for end < len(c.On) && c.On[end][g] == c.On[first][g] && (end == first || p.Master.TiesPeriods()) {
				end++
			}
			if c.On[first][g] == 0 {
				continue
			}
			for _, k := range []Cutback{{g, first, first + 1}, {g, end - 1, end}, {g, first, end}} {
				saving := switching - p.Master.SwitchingCost(k.ApplyTo(c.On))
				for t := k.First; t < k.End; t++ {
					saving += p.Loss(t, g, c.Hours[t])
				}
				if low, _ := p.Master.Choice(k.First, g); saving > p.Precision*c.Cost/float64(len(c.On)) && low == 0 {
					savings[k] = saving
				}
			}
		}
	}
	return savings
}

// ApplyTo returns a commitment that shares the periods that it does not change.
func (k Cutback) ApplyTo(on [][]float64) [][]float64 {
	shorter := slices.Clone(on)
	for t := k.First; t < k.End; t++ {
		shorter[t] = slices.Clone(on[t])
		shorter[t][k.Unit] = 0
	}
	return shorter
}

// possible tells whether a commitment keeps the units' rules, and the reserve where a cutback has changed it.
func (p *Planner) possible(on [][]float64, k Cutback) bool {
	for t := k.First; t < k.End; t++ {
		if p.MissingReserve(t, on[t]) > 0 {
			return false
		}
	}
	return p.Master.Breaker(on) < 0
}
