package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/acscuc/acscuc/cmd/acscuc/internal/summary"
	"github.com/acscuc/acscuc/market/congestion"
	"github.com/acscuc/acscuc/market/multiarea"
	"github.com/acscuc/acscuc/market/producer"
	"github.com/acscuc/acscuc/market/stochastic"
)

// Clear is the report of a market with stochastic security.
func Clear(r *stochastic.Result) *Market {
	m := &Market{Head: &r.Head, Summary: summary.Clear(r)}
	units := m.heatMap("Schedule", "Each unit's output if nothing fails.", "MW", 1)
	for _, u := range r.Units {
		units.add(genLabel(u.Gen, u.Name), "", u.P)
	}
	for _, c := range r.Criteria {
		held := m.plot("Reserve, "+c.Name, "The most that any scenario uses, by kind.", "MW", 1)
		prices := m.plot("Reserve prices, "+c.Name, "The worth of one more MW, where any is held.", "$/MWh", 2)
		for _, own := range only(r.Reserves, func(own stochastic.Reserve) bool {
			return own.Criterion == c.Name && slices.Max(own.MW) > 0
		}) {
			held.add(strings.ReplaceAll(own.Kind, "_", " "), "bars", own.MW)
			prices.add(strings.ReplaceAll(own.Kind, "_", " "), "dots", own.Price)
		}
		unserved := m.heatMap("Expected load not served, "+c.Name, "By bus and period.", "MW", 4)
		for _, own := range only(r.ELNS, func(own stochastic.ELNS) bool { return own.Criterion == c.Name }) {
			unserved.add(fmt.Sprint("bus ", own.Bus), "", own.MW)
		}
	}
	prices := m.heatMap("Energy prices", "From the LP at the final commitment.", "$/MWh", 2)
	for _, bus := range r.Buses {
		prices.add(fmt.Sprint("bus ", bus.Bus), "", bus.Price)
	}
	m.plot("Convergence", "The best schedule, and the bound that none can beat.", "$", 0).by("round").
		add("best", "line", each(r.Rounds, func(round stochastic.Round) float64 { return orNaN(round.Best) })).
		add("bound", "dashes", each(r.Rounds, func(round stochastic.Round) float64 { return round.Bound }))
	return m
}

// Areas is the report of a market of several areas.
func Areas(r *multiarea.Result) *Market {
	m := &Market{Head: &r.Head, Summary: summary.Areas(r)}
	energy, reserve := m.plot("Energy by area", "As the market schedules it.", "MW", 1),
		m.plot("Up reserve by area", "It may serve any area.", "MW", 1)
	for _, a := range r.Areas {
		energy.add(fmt.Sprint("area ", a.Area), "bars", a.P)
		reserve.add(fmt.Sprint("area ", a.Area), "bars", a.Up)
	}
	wind := m.plot("Wind days", "The total of each day that is kept.", "MW", 0)
	for _, day := range r.Days {
		wind.add(fmt.Sprint("day ", day.Day), "line", day.MW)
	}
	flows := m.plot("Flows on the ties", "As the market schedules them.", "MW", 1)
	for _, tie := range only(r.Ties, func(tie multiarea.Tie) bool { return tie.Scenario == 0 }) {
		flows.add(fmt.Sprintf("bus %d to %d", tie.FromBus, tie.ToBus), "line", tie.FromMW)
	}
	m.plot("Border prices by round", "At the ends of the first tie, at the peak.", "$/MWh", 2).by("round").
		add("from end", "line", each(r.Trace, func(t multiarea.Trace) float64 { return t.FromPrice })).
		add("to end", "dashes", each(r.Trace, func(t multiarea.Trace) float64 { return t.ToPrice }))
	m.plot("Tie flow by round", "The first tie at the peak, as each area has it.", "MW", 2).by("round").
		add("from end", "line", each(r.Trace, func(t multiarea.Trace) float64 { return t.FromMW })).
		add("to end", "dashes", each(r.Trace, func(t multiarea.Trace) float64 { return t.ToMW }))
	m.addSweep(r.Sweep)
	return m
}

func (m *Market) addSweep(sweep []multiarea.SweepPoint) {
	cost := m.plot("Cost by tie capacity", "Solved centrally.", "$", 0).by("factor on the ties' ratings")
	shares := m.plot("Reserve by tie capacity", "Up and down, over the day.", "MWh", 0).by(cost.StepName)
	for _, first := range only(sweep, func(p multiarea.SweepPoint) bool { return p.Factor == sweep[0].Factor }) {
		own := only(sweep, func(p multiarea.SweepPoint) bool { return p.Area == first.Area })
		shares.add(fmt.Sprint("area ", first.Area), "line", each(own, func(p multiarea.SweepPoint) float64 {
			return orNaN(p.Reserve)
		}))
		if cost.Steps != nil {
			continue
		}
		cost.add("expected cost", "line", each(own, func(p multiarea.SweepPoint) float64 { return orNaN(p.Cost) }))
		for _, p := range own {
			cost.Steps = append(cost.Steps, fmt.Sprint(p.Factor))
		}
		shares.Steps = cost.Steps
	}
}

// Coordinate is the report of the rounds between producers and the operator.
func Coordinate(r *congestion.Result) *Market {
	m := &Market{Head: &r.Head, Summary: summary.Coordinate(r)}
	before, after := m.plot("Overloads as bid", "Summed over states and branches.", "MW", 1),
		m.plot("Overloads after relief", "What is left becomes a cut.", "MW", 1)
	for _, round := range r.Rounds {
		sums := [2][]float64{make([]float64, r.Periods), make([]float64, r.Periods)}
		for _, over := range only(r.Overloads, func(over congestion.Overload) bool { return over.Round == round.Number }) {
			sums[0][over.Period-1] += over.Before
			sums[1][over.Period-1] += over.After
		}
		before.add(fmt.Sprint("round ", round.Number), "line", sums[0])
		after.add(fmt.Sprint("round ", round.Number), "line", sums[1])
	}
	profits, bought := m.plot("Profits", "From each preferred schedule.", "$", 0).by("round"),
		m.plot("Purchases", "After the operator's moves.", "MW", 1)
	for _, g := range r.Gencos {
		own := only(r.Profits, func(p congestion.Profit) bool { return p.Genco == g.Name })
		profits.add(g.Name, "line", each(own, func(p congestion.Profit) float64 { return p.Profit }))
		bought.add(g.Name, "bars", g.Purchase)
	}
	units := m.heatMap("Final schedule", "Each unit's output after the operator's moves.", "MW", 1)
	for _, u := range r.Units {
		units.add(genLabel(u.Gen, u.Genco), "", u.P)
	}
	return m
}

// Offer is the report of one unit's offer.
func Offer(r *producer.Result) *Market {
	m := &Market{Head: &r.Head, Summary: summary.Offer(r)}
	if r.Profit == nil {
		return m
	}
	day := r.Policy[0]
	m.plot("Policy", "A unit that is free to choose runs if the last hour's price was above its line.", "$/MWh",
		2).by("hour").
		add("start", "line", day.StartThreshold).add("keep running", "line",
		day.StayThreshold).add("median price", "dashes", day.Price)
	m.plot("Sales", "Of a running unit at the median price.", "MW", 1).by("hour").add("spot", "bars",
		day.Spot).add("reserve", "bars", day.Reserve)
	quantities := m.plot("Sales by price", "On average over the reserve price.", "MW", 1).by("spot price, $/MWh")
	for _, p := range r.Payments[:len(r.Payments)-1] {
		own := only(r.Quantities, func(q producer.Quantity) bool { return q.Payment == p.Payment })
		quantities.add("spot, "+p.Payment, "line", each(own, func(q producer.Quantity) float64 { return q.Spot }))
		quantities.add("reserve, "+p.Payment, "dashes", each(own, func(q producer.Quantity) float64 { return q.Reserve }))
		for _, q := range own[len(quantities.Steps):] {
			quantities.Steps = append(quantities.Steps, fmt.Sprintf("%.1f", q.Price))
		}
	}
	m.plot("Pooled against bilateral reserve",
		"The price at which all other units, or the cheapest one, would deliver this one's sales.", "$/MWh", 2).by("hour").
		add("pooled", "line", day.Pooled).add("bilateral", "dots", day.Bilateral)
	m.plot("Price model", "The median price, from midnight on.", "$/MWh", 2).by("hour").add("median", "line", r.Mean)
	if b := r.BackTest; b != nil {
		m.plot("Back-test: prices", "Those that the fit did not see.", "$/MWh", 2).by("hour").add("price", "line",
			each(b.Path, func(h producer.PastHour) float64 { return h.Price }))
		m.plot("Back-test: profit", "So far.", "$", 0).by("hour").add("policy", "line",
			each(b.Path, func(h producer.PastHour) float64 { return h.Profit }))
	}
	return m
}
