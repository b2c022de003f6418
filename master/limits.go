package master

import (
	"math"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/cut"
	"github.com/acscuc/acscuc/internal/highs"
)

// Limit is a linear limit on a period's dispatch, which gives way at a price.
type Limit struct {
	row    highs.Row
	excess highs.Var // in MW
}

// AddLimit asks that a cut, made at a point, be 0 or less in per unit. It may be
// passed at a price in $/MWh.
func (m *Master) AddLimit(t int, c *cut.Cut, at *grid.Point, price float64) Limit {
	excess := m.model.AddVar(price, 0, math.Inf(1))
	return Limit{m.addRow(t, c, at, faintMW/100, term(-1/m.study.Network.BaseMVA, excess)), excess}
}

// SetPrice changes the price at which a limit gives way.
func (m *Master) SetPrice(l Limit, price float64) {
	m.model.SetCost(l.excess, price)
}

// Refine makes the costs exact at a plan's outputs, and tells whether any was not.
func (m *Master) Refine(plan *Plan) (changed bool) {
	for t := range m.periods {
		changed = m.day.Touch(t, plan.On[t], plan.P[t], tangentShare) || changed
	}
	return changed
}

// Excess returns the MW by which a plan passes a limit, or 0 if the limit is newer.
func (p *Plan) Excess(l Limit) float64 {
	if int(l.excess) >= len(p.solution.Values) {
		return 0
	}
	return p.solution.Values[l.excess]
}

// Price returns what a relaxation would save for each per unit that a limit were eased.
func (p *Plan) Price(l Limit) float64 {
	return -p.solution.Dual(l.row)
}
