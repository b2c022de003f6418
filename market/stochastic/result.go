package stochastic

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/acscuc/acscuc/market"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

// Result is a cleared market. docs/clear.md explains its keys.
type Result struct {
	market.Head
	// Cost is the criterion's objective: (11), or if Deterministic (1).
	Cost  *float64 `json:"cost"`
	Bound *float64 `json:"bound"`
	Gap   *float64 `json:"gap"`
	// ResponseGap is the most dollars that better responses to the failures could take off the Cost of this schedule.
	ResponseGap *float64 `json:"response_gap"`
	// PriceGap is the dollars by which the LP that gave the prices is below the Cost. At 0 they are exact.
	PriceGap      *float64 `json:"price_gap"`
	Deterministic bool     `json:"deterministic"`
	// Calm is the probability that nothing fails.
	Calm float64 `json:"calm_probability"`

	// Criteria has this schedule first, and then the deterministic one if that is another.
	Criteria  []Criterion   `json:"criteria"`
	Reserves  []Reserve     `json:"reserves"`
	ELNS      []ELNS        `json:"elns"`
	Units     []Unit        `json:"units"`
	Demands   []Demand      `json:"demands"`
	Buses     []Bus         `json:"buses"`
	Branches  []market.Flow `json:"branches"`
	Scenarios []Scenario    `json:"scenarios"`
	Rounds    []Round       `json:"rounds"`
}

// Criterion sums up one schedule, priced by objective (11).
type Criterion struct {
	Name string `json:"criterion"`
	// Cause says why there is no such schedule. The figures are then nil.
	Cause        string   `json:"cause,omitempty"`
	ExpectedCost *float64 `json:"expected_cost"`
	// Benefit is what demands take off the ExpectedCost.
	Benefit *float64 `json:"expected_benefit"`
	// CalmCost is that of energy if nothing fails.
	CalmCost    *float64 `json:"calm_cost"`
	ReserveCost *float64 `json:"reserve_cost"`
	ELNS        *float64 `json:"elns_mwh"`
}

// Reserve is one schedule's total of one kind, with its price where any is held.
type Reserve struct {
	Criterion string          `json:"criterion"`
	Kind      string          `json:"kind"`
	MW        schedule.Series `json:"mw"`
	Price     schedule.Series `json:"price"`
}

// ELNS is one schedule's expected load not served at a bus that has any, (10).
type ELNS struct {
	Criterion string          `json:"criterion"`
	Bus       int             `json:"bus"`
	MW        schedule.Series `json:"mw"`
}

// Unit is the day of a row of the gen table.
type Unit struct {
	Gen             int             `json:"gen"`
	Name            string          `json:"name,omitempty"`
	On              schedule.Series `json:"on"`
	P               schedule.Series `json:"p_mw"`
	Up              schedule.Series `json:"up_mw"`
	Down            schedule.Series `json:"down_mw"`
	NonSpinningUp   schedule.Series `json:"non_spinning_up_mw"`
	NonSpinningDown schedule.Series `json:"non_spinning_down_mw"`
}

// Demand is what a price-responsive load draws, and how far it would cut (Up) or raise that.
type Demand struct {
	Demand int             `json:"demand"`
	Name   string          `json:"name,omitempty"`
	P      schedule.Series `json:"p_mw"`
	Up     schedule.Series `json:"up_mw"`
	Down   schedule.Series `json:"down_mw"`
}

// Bus has the price of energy, and the part of it that is due to the states after failures.
type Bus struct {
	Bus      int             `json:"bus"`
	Price    schedule.Series `json:"price"`
	Security schedule.Series `json:"price_security"`
}

// Scenario is a failure that happens in one period.
type Scenario struct {
	Failure     string  `json:"failure"`
	Period      int     `json:"period"`
	Probability float64 `json:"probability"`
	// Cost is the whole day's, with the value of the load that is shed and without reserve.
	Cost float64 `json:"cost"`
	Shed float64 `json:"shed_mwh"`
}

// Round is one pass from the master through all scenarios.
type Round struct {
	Number int      `json:"number"`
	Bound  float64  `json:"bound"`
	Best   *float64 `json:"best"`
	Gap    *float64 `json:"gap"`
	Cuts   int      `json:"cuts"`
	// States counts those of scenarios that the master has written out.
	States  int     `json:"states"`
	Seconds float64 `json:"seconds"`
}

func (m *clearing) describe(r *Result, chosen, sure *found) {
	r.Calm, r.Stop, r.Rounds = m.Calm, chosen.stop, chosen.rounds
	m.library.Record(r.Versions)
	if chosen.best == nil {
		r.Cause = "no schedule was found in time"
		if chosen.cause != "" {
			r.Status, r.Cause = schedule.Infeasible, chosen.cause
		}
		return
	}
	r.Status, r.Cost = schedule.Optimal, &chosen.best.cost
	m.addGaps(r, chosen)
	if chosen != sure {
		m.addCriterion(r, "stochastic", chosen)
	}
	m.addCriterion(r, "deterministic", sure)
	m.addUnits(r, chosen.best)
	m.addNetwork(r, chosen.best)
	for k, f := range m.Failures {
		for first, c := range chosen.priced.courses[k] {
			cost, _ := m.costOf(chosen.priced, &c)
			shed := 0.0
			for _, state := range c.states {
				shed += floats.Sum(state.shed)
			}
			r.Scenarios = append(r.Scenarios, Scenario{
				f.String(), first + 1, f.Chance[first], cost, shed * m.study.Network.BaseMVA * m.study.Hours(),
			})
		}
	}
}

func (m *clearing) addGaps(r *Result, f *found) {
	o, c, doubt := f.best, m.newCriterion(m.options.Deterministic), 0.0
	for k := range o.courses {
		for first := range o.courses[k] {
			doubt += max(0, m.doubt(c, &o.courses[k][first], false))
		}
	}
	size := max(1, math.Abs(o.cost+o.benefit))
	if !math.IsInf(f.bound, 0) {
		r.Bound, r.Gap = &f.bound, new((o.cost-f.bound)/size)
		r.ResponseGap = new(min(doubt, math.Abs(o.cost-f.bound))) // either bounds it
		r.WarnIfAbove("the bound", f.bound, "the cost", o.cost, size)
	}
	if o.prices != nil {
		r.PriceGap = new(o.cost - o.prices.bound)
	}
}

func (m *clearing) addCriterion(r *Result, name string, f *found) {
	o, base := f.priced, m.study.Network.BaseMVA
	if o == nil {
		r.Criteria = append(r.Criteria, Criterion{Name: name, Cause: cmp.Or(f.cause, "none was found in time")})
		return
	}
	r.Criteria = append(r.Criteria, Criterion{
		name, "", &o.cost, &o.benefit, &o.calmCost, &o.reserveCost, new(m.elns(o) * base),
	})
	for kind := range study.ReserveKinds {
		own := Reserve{name, kind.String(), make(schedule.Series, m.periods), m.unknown()}
		for t := range own.MW {
			for _, held := range o.reserve[t] {
				own.MW[t] += held[kind] * base
			}
			own.Price[t] = m.reservePrice(f.best, t, kind) / base / m.study.Hours()
		}
		r.Reserves = append(r.Reserves, own)
	}
	const traceMW = 1e-9
	shed := m.expectedShed(o)
	for bus, data := range m.study.Network.Buses {
		if mw := market.Column(shed, bus, base); slices.Max(mw) > traceMW {
			r.ELNS = append(r.ELNS, ELNS{name, data.Number, mw})
		}
	}
}

func (m *clearing) unknown() schedule.Series {
	return slices.Repeat(schedule.Series{math.NaN()}, m.periods)
}

func (m *clearing) addUnits(r *Result, o *outcome) {
	net, idle := m.study.Network, make(schedule.Series, m.periods)
	for g := range m.study.Gens() {
		r.Units = append(r.Units, Unit{g + 1, net.Units[g].Name, idle, idle, idle, idle, idle, idle})
	}
	for i, u := range m.units {
		var held [study.ReserveKinds]schedule.Series
		var on, p schedule.Series
		for t := range m.periods {
			on, p = append(on, o.schedule[t][i].on), append(p, o.schedule[t][i].p*net.BaseMVA)
			for kind, amount := range o.reserve[t][i] {
				held[kind] = append(held[kind], amount*net.BaseMVA)
			}
		}
		if name := net.Units[u.index].Name; u.rules.Role == study.Demand {
			floats.Scale(-1, p)
			r.Demands = append(r.Demands, Demand{u.rules.Number, name, p, held[0], held[1]})
		} else {
			r.Units[u.index] = Unit{u.index + 1, name, on, p, held[0], held[1], held[2], held[3]}
		}
	}
}

func (m *clearing) addNetwork(r *Result, o *outcome) {
	perMWh := 1 / m.study.Network.BaseMVA / m.study.Hours()
	for bus, data := range m.study.Network.Buses {
		own := Bus{data.Number, m.unknown(), m.unknown()}
		if o.prices != nil {
			own.Price, own.Security = market.Column(o.prices.energy, bus, perMWh), market.Column(o.prices.security, bus, perMWh)
		}
		r.Buses = append(r.Buses, own)
	}
	var flows [][]float64
	for t := range m.periods {
		injections := m.load(noFailure, t)
		floats.Scale(-1, injections)
		for i, at := range o.schedule[t] {
			injections[m.units[i].bus] += at.p
		}
		flows = append(flows, m.grid(noFailure, t).Flows(injections))
	}
	r.Branches = market.Flows(m.study, flows)
}
