package bound

import (
	"math"
	"slices"

	"github.com/acscuc/acscuc/benders/internal/bound/internal/relax"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/dayrows"
	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/internal/rules"
)

// solverShare of a bound is set aside for the tolerances of HiGHS.
const solverShare = 1e-6

// part is the master of some hours that nothing ties to the others.
type part struct {
	*grids
	effort
	model *highs.Model
	day   *dayrows.Day
	hours []*hour
	// dearness multiplies the prices of a missed row.
	dearness float64

	facts      []fact
	unservable bool
	// best is the cheapest whole commitment that the cuts have been brought to, or nil.
	best *dispatch
	// enough is the bound at which no more effort is wanted.
	enough float64
}

// hour is a period of a part.
type hour struct {
	index int
	// periods are those of the study that it stands for, which are alike.
	periods []int
	units   []grid.Unit
	price   float64
	// reach is the per unit within which a row of an outage is near to binding.
	reach float64
	rows  []*row
	// slack is the MW by which the intact grid's rows are missed.
	slack highs.Var

	insecure, binding []int
	advised           *grid.Point
	// last is the latest solve of the intact grid, unless it missed a balance.
	last *relax.Answer
}

func (h *hour) period() int { return h.periods[0] }

// fact is a bound, with the outages that it rests on, by hour.
type fact struct {
	bound float64
	rests [][]int
}

func newPart(library *highs.Library, g *grids, periods [][]int) (*part, error) {
	model, err := library.NewModel()
	if err != nil {
		return nil, err
	}
	s, own := g.study, g.study
	if len(periods) < len(s.Periods) {
		own = dayrows.Alone(s, periods[0][0])
	}
	day := dayrows.Add(model, own, dayrows.Options{FreeMW: passedMW})
	p := &part{grids: g, model: model, day: day, dearness: rules.Dearness(s)}
	p.effort = effortFor(s.Gens()*len(periods), s.Gens()*len(s.Periods), len(s.Network.Buses))
	for i, alike := range periods {
		t := alike[0]
		h := &hour{index: i, periods: alike, units: s.UnitsIn(t), price: usualPrice(s, t)}
		h.reach = nearLoad * math.Abs(s.Periods[t].Load())
		h.slack = model.AddVar(intactPrice*p.dearness, 0, math.Inf(1))
		p.hours = append(p.hours, h)
		for _, cut := range relax.Balances(s, t) {
			p.add(h, cut, intact)
		}
	}
	return p, nil
}

// weight is how many times the part counts in the day.
func (p *part) weight() float64 { return float64(len(p.hours[0].periods)) }

// heed takes advice, and drops the rows that rest on an insecure outage.
func (p *part) heed(advice *Advice) {
	for _, h := range p.hours {
		insecure, binding := union(advice.Insecure, h.periods), union(advice.Binding, h.periods)
		if p.best != nil && (!slices.Equal(insecure, h.insecure) || !slices.Equal(binding, h.binding)) {
			p.best.cost = math.Inf(1) // until it is visited again
		}
		h.insecure, h.binding, h.advised = insecure, binding, nil
		if advice.Best != nil {
			h.advised = &advice.Best[h.period()]
		}
		p.drop(h, func(r *row) bool { return h.waives(r.outage) })
	}
}

func union(byPeriod [][]int, periods []int) (all []int) {
	for _, t := range periods {
		if t < len(byPeriod) {
			all = append(all, byPeriod[t]...)
		}
	}
	slices.Sort(all)
	return slices.Compact(all)
}

func (h *hour) waives(outage int) bool {
	_, found := slices.BinarySearch(h.insecure, outage)
	return found
}

// record keeps the bound of a solve with free switches. That of an LP needs only the rows that have a dual.
func (p *part) record(solution *highs.Solution) {
	p.unservable = p.unservable || solution.Status == highs.Infeasible // only the units' own rows are hard
	if math.IsInf(solution.Bound, 0) {
		return
	}
	f := fact{bound: solution.Bound - solverShare*math.Abs(solution.Bound), rests: make([][]int, len(p.hours))}
	for i, h := range p.hours {
		for _, r := range h.rows {
			if r.outage != intact && (solution.ReducedCosts == nil || solution.Dual(r.handle) != 0) {
				f.rests[i] = append(f.rests[i], r.outage)
			}
		}
	}
	p.facts = append(p.facts, f)
}

func (p *part) holds(f *fact) bool {
	return !slices.ContainsFunc(p.hours, func(h *hour) bool { return slices.ContainsFunc(f.rests[h.index], h.waives) })
}

// bound returns the best that rests on no insecure outage.
func (p *part) bound() float64 {
	best := math.Inf(-1)
	for i := range p.facts {
		if f := &p.facts[i]; f.bound > best && p.holds(f) {
			best = f.bound
		}
	}
	return best
}
