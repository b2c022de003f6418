package stochastic

import (
	"math"
	"slices"

	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/internal/unitrows"
	"github.com/acscuc/acscuc/study"
)

// plan is a schedule as the master has it. Its variables are the same in every master of a study.
type plan struct {
	rows  []*unitrows.Rows
	hours []*hour
	x     []float64
	// allowance is by failure, first period and period the most load that may be shed, or nil.
	allowance func(k, first, t int) float64
}

// master is the schedule, the scenarios that have joined it, and cuts for the others.
type master struct {
	*clearing
	*criterion
	model *highs.Model
	plan
	// states holds the schedule's, by period, and then those of the scenarios.
	states []*state
	// moreLoad is as in an hour, for the schedule itself, and offered holds by period and unit
	// the rows whose duals are what reserve is worth.
	moreLoad [][]highs.Var
	offered  [][][study.ReserveKinds]highs.Row
	switches []highs.Var

	scenarios [][]scenario // by failure and first period
	merged    [][]merged   // by period and failure
}

// scenario is its first states, as far as they have joined the master.
type scenario struct {
	states     []*state
	allowances []highs.Var
}

func (m *clearing) newMaster(c *criterion, depths [][]int) (*master, error) {
	model, err := m.library.NewModel()
	if err != nil {
		return nil, err
	}
	x := &master{clearing: m, criterion: c, model: model}
	for i := range m.units {
		x.addUnit(i)
	}
	for t := range m.periods {
		x.addHour(t)
	}
	for t := range m.periods {
		x.merged = append(x.merged, nil)
		for range m.Failures {
			x.merged[t] = append(x.merged[t], merged{cost: model.AddVar(0, 0, 0), allowance: model.AddVar(0, 0, math.Inf(1))})
		}
	}
	for t := range m.periods {
		s := m.newState(model, noFailure, t, m.emergencyPrice())
		for i := range m.units {
			s.outputs[i] = x.hours[t].units[i].output(&m.units[i].offers[t])
		}
		s.addBalance(x.moreLoad[t])
		x.states = append(x.states, s)
	}
	x.addScenarios(depths)
	return x, nil
}

func (x *master) addUnit(i int) {
	u := &x.units[i]
	rules := u.rules
	standing, calm := x.weights(x.criterion, u)
	if rules.Weights = standing; u.quick {
		rules.Weights = calm
	}
	rows := unitrows.AddCommitment(x.model, rules, x.periods)
	rows.AddDispatch(nil)
	x.rows, x.switches = append(x.rows, rows), append(x.switches, rows.On...)
	for t, on := range rows.On {
		o, own := &u.offers[t], unitHour{on: on}
		x.model.SetCost(on, standing[t]*o.least)
		filled := one(-1, rows.Above[t])
		for b, width := range o.widths {
			block := x.model.AddVar(standing[t]*o.prices[b], 0, width)
			x.model.AddRow(math.Inf(-1), 0, term(1, block), term(-width, on))
			own.blocks, filled = append(own.blocks, block), append(filled, term(1, block))
		}
		x.model.AddRow(0, 0, filled...)
		if i == 0 {
			x.hours, x.offered = append(x.hours, new(hour)), append(x.offered, nil)
		}
		x.offered[t] = append(x.offered[t], x.addReserves(u, t, &own, rows.Above[t]))
		x.hours[t].units = append(x.hours[t].units, own)
	}
}

// addReserves also bounds each by what the unit could use, which tightens the relaxation.
func (x *master) addReserves(u *unit, t int, own *unitHour, above highs.Var) (offered [study.ReserveKinds]highs.Row) {
	o := &u.offers[t]
	for kind, offer := range u.reserve {
		most := min(offer.Most, max(o.pmax, o.pmax-o.pmin))
		bought := x.model.AddVar(x.calm*offer.Price, 0, most)
		own.reserve[kind] = x.model.AddVar(0, math.Inf(-1), math.Inf(1))
		offered[kind] = x.model.AddRow(0, 0, term(1, own.reserve[kind]), term(-1, bought))
		atMost := func(bound float64, terms ...highs.Term) {
			x.model.AddRow(math.Inf(-1), bound, append(terms, term(1, bought))...)
		}
		if most == 0 {
			continue
		}
		switch study.ReserveKind(kind) {
		case study.NonSpinningUp:
			atMost(most, term(most, own.on))
			continue
		case study.SpinningUp:
			atMost(0, term(1, above), term(o.pmin-o.pmax, own.on))
		case study.SpinningDown:
			atMost(0, term(-1, above))
		}
		atMost(0, term(-most, own.on))
	}
	return offered
}

func (x *master) addHour(t int) {
	if len(x.units) == 0 {
		x.hours, x.offered = append(x.hours, new(hour)), append(x.offered, nil)
	}
	x.moreLoad = append(x.moreLoad, nil)
	for range x.study.Network.Buses {
		x.hours[t].moreLoad = append(x.hours[t].moreLoad, x.model.AddVar(0, 0, 0))
		x.moreLoad[t] = append(x.moreLoad[t], x.model.AddVar(0, 0, 0))
	}
}

// addScenarios writes out the first periods of each, so many as its depth, and merges the rest.
func (x *master) addScenarios(depths [][]int) {
	var elns []highs.Term
	for k := range x.Failures {
		x.scenarios = append(x.scenarios, make([]scenario, x.periods))
		for first, depth := range depths[k] {
			own, chance := &x.scenarios[k][first], x.chance[k][first]
			var switches []highs.Var
			own.states, switches = x.addScenario(x.model, x.criterion, &x.plan, k, first, first+depth, chance)
			x.states, x.switches = append(x.states, own.states...), append(x.switches, switches...)
			for _, s := range own.states {
				allowance := x.model.AddVar(0, 0, math.Inf(1))
				s.atMost(0, s.shed, one(-1, allowance))
				own.allowances, elns = append(own.allowances, allowance), append(elns, term(chance, allowance))
			}
			for t := first + depth; t < x.periods; t++ {
				x.merged[t][k].weight += chance
				x.merged[t][k].used = true
			}
		}
	}
	for _, byFailure := range x.merged {
		for _, own := range byFailure {
			x.model.SetCost(own.cost, own.weight)
			elns = append(elns, term(own.weight, own.allowance))
		}
	}
	if x.capped() {
		// Small probabilities would fall under the solver's tolerances.
		const magnify = 1e4
		x.model.AddRow(math.Inf(-1), magnify*x.maxELNS/x.study.Hours(), highs.Scaled(magnify, elns)...)
	}
}

// addScenario adds the states of a failure from period first up to end. All before is shared
// with the schedule, which is (13) to (16). It returns them with their own switches.
func (m *clearing) addScenario(model *highs.Model, c *criterion, p *plan, k, first, end int, weight float64) (states []*state, switches []highs.Var) {
	if first == end {
		return nil, nil
	}
	for t := first; t < end; t++ {
		states = append(states, m.newState(model, k, t, m.emergencyPrice()))
	}
	for i := range m.units {
		u := &m.units[i]
		if m.fails(k, u) {
			continue
		}
		fork := p.rows[i].Fork(first, end, u.quick, weight)
		if u.quick {
			switches = append(switches, fork.On[first:]...)
		}
		for _, s := range states {
			s.addResponse(i, &p.hours[s.period].units[i], fork.On[s.period])
			output := fork.Output(s.period, -1)
			model.AddRow(0, 0, append(output[:], s.outputs[i]...)...)
		}
	}
	for _, s := range states {
		if !c.deterministic {
			s.addShedding()
		}
		s.addBalance(p.hours[s.period].moreLoad)
		s.charge(weight)
	}
	return states, switches
}

// planAt returns the schedule of a solution.
func (x *master) planAt(values []float64) *plan {
	p := &plan{rows: x.rows, hours: x.hours, x: slices.Clone(values)}
	for _, rows := range x.rows {
		for _, v := range slices.Concat(rows.On, rows.Start, rows.Stop) {
			p.x[v] = math.Round(p.x[v])
		}
	}
	if x.capped() {
		p.allowance = func(k, first, t int) float64 {
			if own := x.scenarios[k][first].allowances; t-first < len(own) {
				return p.x[own[t-first]]
			}
			return p.x[x.merged[t][k].allowance]
		}
	}
	return p
}
