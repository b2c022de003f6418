package master

import (
	"math"
	"slices"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/cut"
	"github.com/acscuc/acscuc/internal/highs"
)

const (
	// guidePrice is the $/MW at which a guide gives way.
	guidePrice = 1e3
	// A cautious master also pays cautionPrice for a guide's Doubt, and for the last
	// cautionMW before the limit.
	cautionPrice, cautionMW = 50.0, 2.0
	// A guide is replaced once it errs by guideErrorMW, and leaves out the terms
	// that cannot move it by guideFaintMW.
	guideErrorMW, guideFaintMW = 0.5, 0.5
	// mostGuides is for one period.
	mostGuides = 24
)

// guideRow is the place of one limit, which holds its latest guide or none.
type guideRow struct {
	limit [3]int
	// leeway is the MW of caution that are used up, and excess those beyond them.
	leeway, excess highs.Var
	guide          *cut.Guide
	row            highs.Row
	// used counts the LPs up to the last in which it had a price, or before which it came.
	used int
}

// Guide takes a slave's guides for a period, and the point at which it ran.
func (m *Master) Guide(t int, guides []cut.Guide, at *grid.Point) {
	p, base := &m.periods[t], m.study.Network.BaseMVA
	for _, guide := range guides {
		i := slices.IndexFunc(p.guides, func(old *guideRow) bool { return old.limit == guide.Limit })
		if i < 0 {
			i = len(p.guides)
			p.guides = append(p.guides, &guideRow{
				limit: guide.Limit, leeway: m.model.AddVar(m.leewayPrice, 0, 0), excess: m.model.AddVar(guidePrice, 0, math.Inf(1)),
			})
		}
		place := p.guides[i]
		place.used = m.relaxations
		if place.guide != nil {
			if math.Abs(m.lackMW(&place.guide.Cut, at)-m.lackMW(&guide.Cut, at)) <= guideErrorMW {
				continue
			}
			m.retire(place.row)
		}
		place.guide = centred(guide, at)
		cautious := place.guide.Cut
		cautious.Level += cautionMW / base
		m.model.SetBounds(place.leeway, 0, cautionMW+guide.Doubt*base)
		place.row = m.addRow(t, &cautious, at, guideFaintMW, term(-1/base, place.leeway), term(-1/base, place.excess))
	}
	m.dropIdleGuides(t)
}

// dropIdleGuides keeps the mostGuides that were of use last. Each is a dense row.
func (m *Master) dropIdleGuides(t int) {
	held := slices.DeleteFunc(slices.Clone(m.periods[t].guides), func(place *guideRow) bool { return place.guide == nil })
	slices.SortStableFunc(held, func(a, b *guideRow) int { return b.used - a.used })
	for _, place := range held[min(len(held), mostGuides):] {
		m.retire(place.row)
		place.guide = nil
	}
}

// noteUse marks the guides that have a price in an LP, and deletes the rows that were retired before it.
func (m *Master) noteUse(solution *highs.Solution) {
	m.relaxations++
	for _, p := range m.periods {
		for _, place := range p.guides {
			if place.guide != nil && solution.Dual(place.row) != 0 {
				place.used = m.relaxations + 1
			}
		}
	}
	m.model.DeleteRows(m.retired)
	m.retired = nil
}

// retire frees a row, and leaves it until the next LP has made it slack. To delete one that binds would lose the basis.
func (m *Master) retire(row highs.Row) {
	m.model.SetRowBounds(row, math.Inf(-1), math.Inf(1))
	m.retired = append(m.retired, row)
}

// SetCautious says whether the master keeps a margin from its guides. Without
// one, its commitments stand at the very edge, where the slaves find them insecure.
func (m *Master) SetCautious(cautious bool) {
	m.leewayPrice = 0
	if cautious {
		m.leewayPrice = cautionPrice
	}
	for _, p := range m.periods {
		for _, place := range p.guides {
			m.model.SetCost(place.leeway, m.leewayPrice)
		}
	}
}

// centred takes the median slope off every unit's, which makes most of them
// faint. The total output hardly moves, so the guide stays about the same.
func centred(guide cut.Guide, at *grid.Point) *cut.Guide {
	median := slices.Sorted(slices.Values(guide.P))[len(guide.P)/2]
	guide.P = slices.Clone(guide.P)
	for g := range guide.P {
		guide.P[g] -= median
		guide.Level += median * at.P[g]
	}
	return &guide
}

func (m *Master) dropGuides(t int, drop func(*cut.Guide) bool) {
	for _, place := range m.periods[t].guides {
		if place.guide != nil && drop(place.guide) {
			m.retire(place.row)
			place.guide = nil
		}
	}
}
