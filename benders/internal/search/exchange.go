package search

import (
	"cmp"
	"slices"

	"github.com/acscuc/acscuc/benders/internal/dispatch"
)

// Exchange switches one unit off and another on, from period First up to End. Either may be nobody.
type Exchange struct {
	Off, On, First, End int
}

const nobody = -1

// IsSmall tells whether a day has so few switches that the slaves can try its exchanges.
func (p *Planner) IsSmall() bool {
	return p.choices()*len(p.Study.Periods) <= Tuning.WindowSwitches
}

// Exchanges lists those that the units' rules and the reserve allow, the most promising first. It goes by the
// slaves' prices alone, and so sees what wrong or missing cuts hide from the master.
func (p *Planner) Exchanges(best *dispatch.Candidate) (list []Exchange) {
	gains, switching := map[Exchange]float64{}, p.Master.SwitchingCost(best.On)
	for first := range best.On {
		for end := first + 1; end <= len(best.On) && (end == first+1 || p.Master.TiesPeriods()); end++ {
			for _, off := range p.switchable(best.On, first, end, 0) {
				for _, on := range p.switchable(best.On, first, end, 1) {
					e := Exchange{off, on, first, end}
					changed := e.ApplyTo(best.On)
					if off != on && e.isTight(best.On) && p.possible(changed, first, end) {
						list, gains[e] = append(list, e), switching-p.Master.SwitchingCost(changed)+p.gain(best, e)
					}
				}
			}
		}
	}
	slices.SortStableFunc(list, func(a, b Exchange) int { return cmp.Compare(gains[b], gains[a]) })
	return list
}

// switchable returns nobody, and the units that a value would change in some periods. Of those that are alike, it takes the first.
func (p *Planner) switchable(on [][]float64, first, end int, value float64) []int {
	units := []int{nobody}
	for g := range p.Study.Gens() {
		series := seriesOf(on, g)
		alike := func(other int) bool {
			a, b := &p.Study.UnitsIn(first)[g], &p.Study.UnitsIn(first)[other]
			return a.Bus == b.Bus && a.Pmax == b.Pmax && a.Cost.At(a.Pmax) == b.Cost.At(b.Pmax) &&
				p.Study.Units[g].MinUp == p.Study.Units[other].MinUp && slices.Equal(series, seriesOf(on, other))
		}
		if slices.Contains(series[first:end], 1-value) && !slices.ContainsFunc(units[1:], alike) {
			units = append(units, g)
		}
	}
	return units
}

// isTight tells whether an exchange is the whole day, one period, or just a run of one of its units.
func (e Exchange) isTight(on [][]float64) bool {
	isRun := func(g int, value float64) bool {
		if g == nobody {
			return false
		}
		series := seriesOf(on, g)
		return !slices.Contains(series[e.First:e.End], 1-value) &&
			(e.First == 0 || series[e.First-1] != value) && (e.End == len(on) || series[e.End] != value)
	}
	return e.End == e.First+1 || e.End-e.First == len(on) || isRun(e.Off, 1) || isRun(e.On, 0)
}

// gain is what an exchange saves at the nodal prices, but for starts and stops.
func (p *Planner) gain(c *dispatch.Candidate, e Exchange) (dollars float64) {
	for t := e.First; t < e.End; t++ {
		if e.Off != nobody && c.On[t][e.Off] == 1 {
			dollars += p.Loss(t, e.Off, c.Hours[t])
		}
		if e.On != nobody && c.On[t][e.On] == 0 {
			unit := &p.Study.UnitsIn(t)[e.On]
			profit := func(mw float64) float64 { return c.Hours[t].Prices[unit.Bus]*mw - unit.Cost.At(mw) }
			low, high := p.Master.Range(t, e.On)
			dollars += max(profit(low), profit(high))
		}
	}
	return dollars
}

// ApplyTo returns a commitment that shares the periods that it does not change.
func (e Exchange) ApplyTo(on [][]float64) [][]float64 {
	changed := slices.Clone(on)
	for t := e.First; t < e.End; t++ {
		changed[t] = slices.Clone(on[t])
		for value, g := range []int{e.Off, e.On} {
			if g != nobody {
				changed[t][g] = float64(value)
			}
		}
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
