package master

import (
	"iter"
	"math"
	"slices"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/cut"
	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/internal/unitrows"
)

const (
	// A cut whose prices are all below faintPrice, in $/MWh, holds only rounding.
	faintPrice = 1e-3
	// A term that can move a scaled cut by less than faintMW is left out.
	faintMW = 2e-3
	// tangentShare of a period's cost may be missing for want of tangents.
	tangentShare = 2e-5
	// HiGHS drops a coefficient of 1e-9 or less. A cut that lost its slack so could deny every plan.
	leastCoefficient = 1e-8
)

type cutRow struct {
	row  highs.Row
	kind cut.Kind
	cut  *cut.Cut
	// source is the slave's own cut, before Admit bent it, and origin its point.
	source *cut.Cut
	origin *grid.Point
}

// Learn takes a slave's cuts for a period, and the point at which it ran.
func (m *Master) Learn(t int, cuts []cut.Cut, at *grid.Point) {
	if m.form == CommitmentOnly {
		m.addCostCut(t, &cuts[len(cuts)-1])
		return
	}
	for i := range cuts {
		c := &cuts[i]
		known := slices.ContainsFunc(m.periods[t].cuts, func(old cutRow) bool { return old.source == c })
		if !known && c.Steepest >= faintPrice*m.study.Network.BaseMVA {
			m.addNetworkCut(t, cutRow{kind: c.Kind, cut: c, source: c, origin: at})
		}
	}
	m.day.Touch(t, at.On, at.P, tangentShare)
}

// Cuts yields those that a period holds now, each with the point at which it was made.
func (m *Master) Cuts(t int) iter.Seq2[*cut.Cut, *grid.Point] {
	return func(yield func(*cut.Cut, *grid.Point) bool) {
		for _, row := range m.periods[t].cuts {
			if !yield(row.cut, row.origin) {
				return
			}
		}
	}
}

// Reject asks for at least one of some units that were off at a point which proved
// insecure. The cut of a slave that stalled may be too weak to say so.
func (m *Master) Reject(t int, at *grid.Point, units []int) {
	const lackMW = 1.0
	lack := lackMW / m.study.Network.BaseMVA
	c := &cut.Cut{
		Kind: cut.Security, Level: lack, Steepest: 1,
		P: make([]float64, len(at.P)), On: make([]float64, len(at.On)), ShuntOn: make([]float64, len(at.ShuntOn)),
	}
	for _, g := range units {
		c.On[g] = -lack
	}
	m.addNetworkCut(t, cutRow{kind: c.Kind, cut: c, source: c, origin: at})
}

// addNetworkCut divides a cut by its steepest slope. A cut on what must hold
// then lacks MW, at a price that no saving on fuel can match.
func (m *Master) addNetworkCut(t int, row cutRow) {
	p, base := &m.periods[t], m.study.Network.BaseMVA
	slack := term(-1/base, p.intact)
	switch row.kind {
	case cut.Security:
		slack.Var = p.security
	case cut.Easing:
		slack = term(-max(1/row.cut.Steepest, leastCoefficient), p.operating)
	}
	if at := row.origin; row.kind != cut.Easing && at.Whole() && m.lackMW(row.cut, at) > faintMW {
		row.cut = m.holdingShunts(row.cut, at)
	}
	row.row = m.addRow(t, row.cut, row.origin, faintMW, slack)
	p.cuts = append(p.cuts, row)
}

// lackMW is how far a cut denies a point.
func (m *Master) lackMW(c *cut.Cut, at *grid.Point) float64 {
	return c.At(at.P, at.On, at.ShuntOn) / c.Steepest * m.study.Network.BaseMVA
}

// holdingShunts returns a cut in which the shunts that the slaves round stay as
// they were. The master would mend a failure that rounding caused with fractions.
func (m *Master) holdingShunts(c *cut.Cut, at *grid.Point) *cut.Cut {
	held := *c
	held.ShuntOn = slices.Clone(c.ShuntOn)
	for i, switched := range m.switched {
		if !switched {
			held.Level, held.ShuntOn[i] = held.Level+c.ShuntOn[i]*at.ShuntOn[i], 0
		}
	}
	return &held
}

// addRow writes a cut over its steepest slope, with more terms. One of its own that cannot move it by
// faint MW is held at the cut's origin.
func (m *Master) addRow(t int, c *cut.Cut, at *grid.Point, faint float64, terms ...highs.Term) highs.Row {
	scale := 1 / c.Steepest
	level := scale * c.Level
	add := func(slope float64, v highs.Var, span, value float64) {
		if math.Abs(slope)*span*m.study.Network.BaseMVA < faint {
			level += slope * value
		} else {
			terms = append(terms, term(slope, v))
		}
	}
	for g, unit := range m.units {
		if unit != nil {
			o := unit.At(t)
			above := max(0, min(at.P[g]-o.Pmin*at.On[g], o.Pmax-o.Pmin)) // a slave may have run it below Pmin
			add(scale*c.P[g], unit.Above[t], o.Pmax-o.Pmin, above)
			low, high := unit.Forced(t)
			add(scale*(c.On[g]+c.P[g]*o.Pmin), unit.On[t], high-low, max(low, min(at.On[g], high)))
		}
	}
	for i, shunt := range m.periods[t].shunts {
		add(scale*c.ShuntOn[i], shunt, m.study.Shunts[i].Most(), at.ShuntOn[i])
	}
	return m.model.AddRow(math.Inf(-1), -level, terms...)
}

// Admit bends the cuts that deny a point which a slave has found sound, at the
// given price of easing. AC flow is not convex, so a cut can be wrong away from
// its origin. It is turned about that origin, so as to stay right there.
func (m *Master) Admit(t int, at *grid.Point, easing float64) {
	const toleranceMW = 0.01
	m.dropGuides(t, func(g *cut.Guide) bool { return m.lackMW(&g.Cut, at) > guideErrorMW+g.Doubt*m.study.Network.BaseMVA })
	var bent []cutRow
	m.dropCuts(t, func(row cutRow) bool {
		denial := row.cut.At(at.P, at.On, at.ShuntOn)
		if row.kind == cut.Easing {
			denial -= easing
		}
		wrong := denial/row.cut.Steepest*m.study.Network.BaseMVA > toleranceMW
		if wrong && m.bend(&row, at, denial) {
			bent = append(bent, row)
		}
		return wrong
	})
	for _, row := range bent {
		m.addNetworkCut(t, row)
	}
}

// bend lowers a cut by denial at a point, through the slopes of the switches
// that stand opposite to its origin's. It fails if there are none.
func (m *Master) bend(row *cutRow, at *grid.Point, denial float64) bool {
	c := *row.cut
	c.On, c.ShuntOn = slices.Clone(c.On), slices.Clone(c.ShuntOn)
	eachOpposite := func(visit func(slope *float64, origin float64)) {
		for g, origin := range row.origin.On {
			if math.Abs(origin-at.On[g]) > 1-wholeTolerance {
				visit(&c.On[g], math.Round(origin))
			}
		}
		for i, origin := range row.origin.ShuntOn {
			if m.switched[i] && m.study.Shunts[i].Most() == 1 && math.Abs(origin-at.ShuntOn[i]) > 1-wholeTolerance {
				visit(&c.ShuntOn[i], math.Round(origin))
			}
		}
	}
	count := 0.0
	eachOpposite(func(*float64, float64) { count++ })
	eachOpposite(func(slope *float64, origin float64) {
		*slope += (2*origin - 1) * denial / count
		c.Level -= origin * denial / count
	})
	row.cut = &c
	return count > 0
}

// addCostCut is equation (27). A unit's slope is what it gains at the cut's
// prices by its best output, which is the dual of fixing its switch.
func (m *Master) addCostCut(t int, c *cut.Cut) {
	const fuelPrice = 100 // $/MWh; steeper cuts are scaled down to it
	p := &m.periods[t]
	scale := 1 / max(1, c.Steepest/m.study.Network.BaseMVA/fuelPrice)
	terms := []highs.Term{term(-scale, p.operating)}
	for g, unit := range m.units {
		if unit != nil {
			terms = append(terms, term(scale*(c.On[g]+bestResponse(unit.At(t), -c.P[g])), unit.On[t]))
		}
	}
	for i, shunt := range p.shunts {
		terms = append(terms, term(scale*c.ShuntOn[i], shunt))
	}
	p.cuts = append(p.cuts, cutRow{row: m.model.AddRow(math.Inf(-1), -scale*c.Level, terms...), kind: c.Kind})
}

// bestResponse is the least that a running unit's cost above Pmin, less its
// income at a price, can be.
func bestResponse(unit *unitrows.Offer, price float64) float64 {
	low, high := unit.Pmin, unit.Pmax
	for range 60 {
		if middle := (low + high) / 2; unit.Cost.Slope(middle) < price {
			low = middle
		} else {
			high = middle
		}
	}
	return unit.Cost.At(low) - unit.Cost.At(unit.Pmin) - price*low
}
