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
	// A guide is replaced once it errs by guideErrorMW, and leaves out the terms
	// that cannot move it by guideFaintMW.
	guideErrorMW, guideFaintMW = 0.5, 0.5
)

// guideRow is the place of one limit, which holds its latest guide or none.
type guideRow struct {
	limit  [3]int
	excess highs.Var // in MW
	guide  *cut.Guide
	row    highs.Row
}

// Guide takes a slave's guides for a period, and the point at which it ran.
func (m *Master) Guide(t int, guides []cut.Guide, at *grid.Point) {
	p := &m.periods[t]
	for _, guide := range guides {
		i := slices.IndexFunc(p.guides, func(old *guideRow) bool { return old.limit == guide.Limit })
		if i < 0 {
			i = len(p.guides)
			p.guides = append(p.guides, &guideRow{limit: guide.Limit, excess: m.model.AddVar(guidePrice, 0, math.Inf(1))})
		}
		place := p.guides[i]
		if place.guide != nil {
			if math.Abs(m.excessMW(place.guide, at)-m.excessMW(&guide, at)) <= guideErrorMW {
				continue
			}
			m.model.DeleteRows([]highs.Row{place.row})
		}
		place.guide = centred(guide, at)
		place.row = m.addRow(t, &place.guide.Cut, at, term(-1/m.study.Network.BaseMVA, place.excess), guideFaintMW)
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

func (m *Master) excessMW(g *cut.Guide, at *grid.Point) float64 {
	return g.At(at.P, at.On, at.ShuntOn) * m.study.Network.BaseMVA
}

func (m *Master) dropGuides(t int, drop func(*cut.Guide) bool) {
	for _, place := range m.periods[t].guides {
		if place.guide != nil && drop(place.guide) {
			m.model.DeleteRows([]highs.Row{place.row})
			place.guide = nil
		}
	}
}
