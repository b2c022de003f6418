package slave

import (
	"github.com/acscuc/acscuc/internal/cut"
	"github.com/acscuc/acscuc/internal/opf"
	"github.com/acscuc/acscuc/internal/rules"
)

const (
	// linkBandMW gives the two rows of an equality an interior.
	linkBandMW = 0.001
	// reserveSlackMW is for rounding. More would be worth dollars where load is shed.
	reserveSlackMW = 1e-5
	// A rule gives way only at firmness times the price of anything that strains it.
	firmness = 10
)

// ruleRow is a linear limit of the intact grid, beyond the NLP's own.
type ruleRow struct {
	opf.Row
	element string
	// reserve marks those of products, zones and the system, and capacity the last.
	reserve, capacity bool
	// edgeOf is the unit whose capability it bounds, or -1.
	edgeOf int
}

// Shortage is the power by which an hour misses a reserve, a link's balance or a unit's
// capability.
type Shortage struct {
	Element string
	Power   float64
}

func (h *hour) addRules() {
	units, band := h.study.UnitsIn(h.task.Period), linkBandMW/h.study.Network.BaseMVA
	add := func(r ruleRow) {
		r.ID = -1 - len(h.rules)
		h.rules = append(h.rules, r)
	}
	for _, rule := range rules.In(h.study, h.task.Period) {
		switch {
		case rule.Kind == rules.Link:
			add(ruleRow{h.rowOf(rule, 1, band), rule.Name, false, false, -1})
			add(ruleRow{h.rowOf(rule, -1, band), rule.Name, false, false, -1})
		case rule.Kind == rules.Zone || h.study.Periods[h.task.Period].Reserve > 0 && h.study.Gens() < len(units):
			add(ruleRow{h.rowOf(rule, -1, h.perUnit(reserveSlackMW)), rule.Name, true, rule.Kind == rules.Capacity, -1})
		}
	}
	for g := range units {
		for _, edge := range h.ranges[g].Capability {
			if on := h.task.On[g]; on > 0 {
				add(ruleRow{opf.EdgeRow(len(units), g, edge, on), h.study.Units[g].String(), false, false, g})
			}
		}
	}
}

// rowOf asks that sign times the rule's sum be at most sign times its level, and some slack.
func (h *hour) rowOf(rule rules.Rule, sign, slack float64) opf.Row {
	row := opf.Row{P: make([]float64, len(h.task.On)), Bound: sign*rule.Level + slack}
	for _, term := range rule.Terms {
		row.P[term.Unit] = sign * term.P
		row.Bound -= sign * term.On * h.task.On[term.Unit]
	}
	return row
}

// poseRules lets a reserve give way before fictitious power makes up for it, so that an
// hour which lacks it says so.
func (h *hour) poseRules(p *opf.Problem) {
	for _, r := range h.rules {
		r.Price = firmness * max(p.FictitiousPrice, h.penalty(tuning.rowPrice*tuning.restoringPrice))
		if r.reserve && p.FictitiousPrice > 0 {
			r.Price = p.FictitiousPrice / 2
		}
		p.Rows = append(p.Rows, r.Row)
	}
	h.poseProducts(p)
}

// ofRules returns the rules' part of something by row.
func (h *hour) ofRules(byRow []float64) []float64 { return byRow[len(byRow)-len(h.rules):] }

func (h *hour) shortages() (list []Shortage) {
	for i, excess := range h.ofRules(h.solution.RowExcess) {
		if excess > negligibleMW/h.study.Network.BaseMVA {
			list = append(list, Shortage{h.rules[i].element, excess})
		}
	}
	for _, product := range h.study.Products {
		if need := product.Need[h.task.Period]; need > 0 && h.point.Awards == nil { // the solve that was to hold them has failed
			list = append(list, Shortage{"product " + product.Name, need})
		}
	}
	return list
}

// addEdgeSlopes tells a cut that more output costs a unit reactive range. The master has the
// other rules itself.
func (h *hour) addEdgeSlopes(c *cut.Cut) {
	for i, price := range h.ofRules(h.solution.RowPrice) {
		if g := h.rules[i].edgeOf; g >= 0 {
			slope := price * h.rules[i].P[g]
			c.P[g], c.On[g] = c.P[g]+slope, c.On[g]-slope*h.point.P[g]/h.task.On[g]
		}
	}
}
