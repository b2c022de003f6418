package bound

import (
	"cmp"
	"math"
	"slices"

	"github.com/acscuc/acscuc/benders/internal/bound/internal/relax"
	"github.com/acscuc/acscuc/internal/highs"
)

// row is a cut in the master.
type row struct {
	relax.Cut
	handle highs.Row
	outage int
}

// add leaves out a cut that says nothing. It also leaves out that of an outage if nothing can meet it,
// since the search will give that outage up.
func (p *part) add(h *hour, cut relax.Cut, outage int) (added bool) {
	if !cut.Finite() {
		return false
	}
	cut.Tighten(h.units, negligible)
	if least, most := cut.Reach(h.units); most <= 0 || outage != intact && least > 0 {
		return false
	}
	slack := h.slack
	if outage != intact {
		slack = p.model.AddVar(outagePrice*p.dearness, 0, math.Inf(1))
	}
	terms := []highs.Term{{Var: slack, Coefficient: 1 / p.study.Network.BaseMVA}}
	level := cut.Level
	for g, unit := range p.day.Units {
		if unit == nil {
			continue
		}
		byOn := cut.On[g] + cut.P[g]*unit.At(h.index).Pmin
		if math.Abs(byOn) < negligible { // HiGHS would drop it unpaid
			byOn, level = 0, level-max(0, byOn)
		}
		terms = append(terms,
			highs.Term{Var: unit.Above[h.index], Coefficient: cut.P[g]},
			highs.Term{Var: unit.On[h.index], Coefficient: byOn})
	}
	h.rows = append(h.rows, &row{cut, p.model.AddRow(level, math.Inf(1), terms...), outage})
	return true
}

func (p *part) drop(h *hour, unwanted func(*row) bool) {
	var handles []highs.Row
	for _, r := range h.rows {
		if unwanted(r) {
			handles = append(handles, r.handle)
		}
	}
	p.model.DeleteRows(handles)
	h.rows = slices.DeleteFunc(h.rows, unwanted)
}

// tolerance is the miss of a row that is not worth mending.
func (p *part) tolerance(h *hour, outage int) float64 {
	const rounding = 1e-6
	if outage != intact { // any miss may take another unit
		return 10 * rounding
	}
	return rounding + p.precision*math.Abs(p.study.Periods[h.period()].Load())/2
}

// excess returns by how much more a dispatch misses a cut than the rows that it has of the same grid.
// An outage's cut counts from where it is kept by reach, in per unit.
func (p *part) excess(h *hour, cut *relax.Cut, outage int, at *dispatch, reach float64) float64 {
	if !cut.Finite() {
		return math.Inf(-1)
	}
	cut.Tighten(h.units, negligible)
	on, output, known := at.on[h.index], at.p[h.index], 0.0
	if outage != intact {
		known = -reach
	}
	miss := cut.Miss(on, output) - p.tolerance(h, outage)
	for _, r := range h.rows {
		if r.outage == outage && miss > known {
			known = max(known, r.Miss(on, output))
		}
	}
	return miss - known
}

// offer adds a cut if it tells something new of a dispatch.
func (p *part) offer(h *hour, cut relax.Cut, outage int, at *dispatch, reach float64) (added bool) {
	return p.excess(h, &cut, outage, at, reach) > 0 && p.add(h, cut, outage)
}

// addRooms adds the rows for room that a dispatch misses most.
func (p *part) addRooms(h *hour, at *dispatch, reach float64) (added bool) {
	outages, count := p.outagesIn(h.period()), 0
	margins := outages.Margins(h.period(), at.on[h.index], at.p[h.index])
	margins = slices.DeleteFunc(margins, func(m relax.Margin) bool {
		return m.By >= reach || m.Kind == relax.Running && m.By >= 0 || h.waives(m.Outage)
	})
	slices.SortStableFunc(margins, func(a, b relax.Margin) int { return cmp.Compare(a.By, b.By) })
	for _, m := range margins {
		if count < roomsPerRound && p.offer(h, outages.Cut(h.period(), m.Room), m.Outage, at, reach) {
			count++
		}
	}
	return count > 0
}

// addLessons adds, for each grid, the cut of the pool that a dispatch misses most.
func (p *part) addLessons(h *hour, at *dispatch, reach float64) (added bool) {
	type candidate struct {
		cut    relax.Cut
		outage int
		excess float64
	}
	var best []candidate
	for _, l := range p.lessonsFor(h) {
		c := candidate{cut: l.Cut(h.period()), outage: l.outage}
		c.excess = p.excess(h, &c.cut, l.outage, at, reach)
		switch i := slices.IndexFunc(best, func(old candidate) bool { return old.outage == l.outage }); {
		case c.excess <= 0:
		case i < 0:
			best = append(best, c)
		case c.excess > best[i].excess:
			best[i] = c
		}
	}
	for _, c := range best {
		added = p.add(h, c.cut, c.outage) || added
	}
	return added
}

func (p *part) lessonsFor(h *hour) []lesson {
	var ofIntact, ofOutages []lesson
	load := p.study.Periods[h.period()].Load()
	for _, l := range slices.Backward(p.pool) {
		list := &ofOutages
		if l.outage == intact {
			list = &ofIntact
		}
		wanted := len(*list) < sharedCuts && math.Abs(l.load-load) <= sharedLoad*math.Abs(load)
		if wanted && !h.waives(l.outage) && l.Network().Serves(h.period()) {
			*list = append(*list, l)
		}
	}
	return append(ofIntact, ofOutages...)
}
