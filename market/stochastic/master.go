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
	// allowance is the most load that a scenario may shed in a period, or nil. It also tells whether that is
	// what the failure's other scenarios may.
	allowance func(k, first, t int) (most float64, shared bool)
}

// master is the schedule, the scenarios that have joined it, and cuts for the others.
type master struct {
	*clearing
	*criterion
	model *highs.Model
	plan
	// fixed, unless nil, has the switches of the schedule and of every scenario.
	fixed *outcome
	// states holds the schedule's, by period, and then those of the scenarios.
	states []*state
	// moreLoad is as in an hour, for the schedule itself.
	moreLoad [][]highs.Var
	// switches are those of the schedule and the scenarios, and standbys tell which units may switch after a failure.
	switches, standbys []highs.Var
	// sureStarts are, by period, the starts that no scenario can avoid.
	sureStarts [][]sureStart

	scenarios [][]scenario // by failure and first period
	merged    map[mergeKey]*merged
	groups    [][]*group // by period
}

type sureStart struct {
	unit *unit
	highs.Var
}

// scenario is its first states, as far as they have joined the master.
type scenario struct {
	states     []*state
	allowances []highs.Var
}

func (m *clearing) newMaster(c *criterion, depths [][]int, fixed *outcome) (*master, error) {
	model, err := m.library.NewModel()
	if err != nil {
		return nil, err
	}
	x := &master{clearing: m, criterion: c, model: model, fixed: fixed, sureStarts: make([][]sureStart, m.periods)}
	for t := range m.periods {
		x.hours, x.moreLoad = append(x.hours, new(hour)), append(x.moreLoad, nil)
		for range m.study.Network.Buses {
			x.hours[t].moreLoad = append(x.hours[t].moreLoad, model.AddVar(0, 0, 0))
			x.moreLoad[t] = append(x.moreLoad[t], model.AddVar(0, 0, 0))
		}
	}
	for i := range m.units {
		x.addUnit(i)
	}
	x.merge(depths)
	for t := range m.periods {
		s := m.newState(model, noFailure, t, scheduleFirst*m.emergencyPrice())
		for i := range m.units {
			s.outputs[i] = x.hours[t].units[i].output(&m.units[i].offers[t])
		}
		s.addBalance(x.moreLoad[t])
		x.states = append(x.states, s)
	}
	x.addScenarios(depths)
	if fixed != nil {
		x.fixSchedule()
	} else {
		x.addSureStarts()
	}
	return x, nil
}

func (x *master) addUnit(i int) {
	u := &x.units[i]
	rules := u.rules
	standing, calm := x.weights(x.criterion, u)
	rules.Weights = standing
	if u.quick {
		rules.Weights = calm
	}
	rows := unitrows.AddCommitment(x.model, rules, x.periods)
	rows.AddDispatch(nil)
	x.rows, x.switches = append(x.rows, rows), append(x.switches, rows.On...)
	for t, on := range rows.On {
		o, own := &u.offers[t], unitHour{on: on, above: rows.Above[t]}
		x.model.SetCost(on, standing[t]*o.least)
		filled := one(-1, own.above)
		for b, width := range o.widths {
			block := x.model.AddVar(standing[t]*o.prices[b], 0, width)
			x.model.AddRow(math.Inf(-1), 0, term(1, block), term(-width, on))
			own.blocks, filled = append(own.blocks, block), append(filled, term(1, block))
		}
		x.model.AddRow(0, 0, filled...)
		x.addReserves(u, t, &own)
		x.hours[t].units = append(x.hours[t].units, own)
	}
}

// addReserves also bounds each by what the unit could use, which tightens the relaxation. Non-spinning reserve is of no
// use unless it covers a whole start or stop.
func (x *master) addReserves(u *unit, t int, own *unitHour) {
	o := &u.offers[t]
	var most [study.ReserveKinds]float64
	for kind, offer := range u.reserve {
		most[kind] = min(offer.Most, max(o.pmax, o.pmax-o.pmin))
		own.reserve[kind] = x.model.AddVar(x.calm*offer.Price, 0, most[kind])
	}
	atMost := func(bound float64, terms ...highs.Term) { x.model.AddRow(math.Inf(-1), bound, terms...) }
	if up := term(1, own.reserve[study.SpinningUp]); most[study.SpinningUp] > 0 {
		atMost(0, up, term(1, own.above), term(o.pmin-o.pmax, own.on))
		if most[study.SpinningUp] < o.pmax-o.pmin {
			atMost(0, up, term(-most[study.SpinningUp], own.on))
		}
	}
	if down := term(1, own.reserve[study.SpinningDown]); most[study.SpinningDown] > 0 {
		atMost(0, down, term(-1, own.above))
		if most[study.SpinningDown] < o.pmax-o.pmin {
			atMost(0, down, term(-most[study.SpinningDown], own.on))
		}
	}
	low, high := u.rules.Forced(t)
	own.standby, own.stoppable = x.model.AddInteger(0, 0, flag(u.quick)*high),
		x.model.AddInteger(0, 0, flag(u.quick)*(1-low))
	if !u.quick {
		return
	}
	x.standbys = append(x.standbys, own.standby, own.stoppable)
	up, down := own.reserve[study.NonSpinningUp], own.reserve[study.NonSpinningDown]
	atMost(1, term(1, own.standby), term(1, own.on))
	atMost(0, term(1, up), term(-most[study.NonSpinningUp], own.standby))
	atMost(0, term(-1, up), term(o.pmin, own.standby))
	atMost(0, term(1, own.stoppable), term(-1, own.on))
	atMost(0, term(1, down), term(-most[study.NonSpinningDown], own.stoppable))
	atMost(0, term(-1, down), term(o.pmin, own.stoppable))
	atMost(0, term(-1, down), term(1, own.above), term(o.pmin-o.pmax, own.on), term(o.pmax, own.stoppable))
}

// addSureStarts charges the merged states for the schedule's starts. A scenario avoids one only by leaving the unit
// off, or by running it a period sooner.
func (x *master) addSureStarts() {
	for i, rows := range x.rows {
		u := &x.units[i]
		for t := 0; t < x.periods && u.quick && rows.StartCost(0) > 0; t++ {
			weight := 0.0
			for k := range x.Failures {
				weight += x.merged[mergeKey{k, t, ""}].weight * flag(!x.fails(k, u))
			}
			sure := x.model.AddVar(weight*rows.StartCost(0), 0, 1)
			terms := []highs.Term{term(1, sure), term(-1, rows.Start[t]), term(1, x.hours[t].units[i].stoppable)}
			if t > 0 {
				terms = append(terms, term(1, x.hours[t-1].units[i].standby))
			}
			x.model.AddRow(0, math.Inf(1), terms...)
			x.sureStarts[t] = append(x.sureStarts[t], sureStart{u, sure})
		}
	}
}

// fixSchedule leaves a unit free to switch only where some scenario does.
func (x *master) fixSchedule() {
	fix := func(v highs.Var, value float64) { x.model.SetBounds(v, value, value) }
	for t, h := range x.hours {
		switched := make([]float64, len(x.units))
		for k := range x.Failures {
			for first, c := range x.fixed.courses[k][:t+1] {
				for _, i := range c.states[t-first].switched {
					switched[i] = 1
				}
			}
		}
		for i, own := range h.units {
			on := x.fixed.schedule[t][i].on
			fix(own.on, on)
			fix(own.standby, switched[i]*(1-on))
			fix(own.stoppable, switched[i]*on)
		}
	}
}

// addScenarios writes out the first periods of each, so many as its depth.
func (x *master) addScenarios(depths [][]int) {
	var elns []highs.Term
	for k := range x.Failures {
		x.scenarios = append(x.scenarios, make([]scenario, x.periods))
		for first, depth := range depths[k] {
			own, chance := &x.scenarios[k][first], x.chance[k][first]
			var switches []highs.Var
			own.states, switches = x.addScenario(x.model, x.criterion, &x.plan, span{k, first, first + depth}, chance, nil)
			x.states, x.switches = append(x.states, own.states...), append(x.switches, switches...)
			if x.fixed != nil {
				x.fixScenario(own.states, x.fixed, &x.fixed.courses[k][first])
			}
			for i := 0; i < depth && x.capped(); i++ {
				allowance := x.model.AddVar(0, 0, math.Inf(1))
				own.states[i].atMost(0, own.states[i].shed, one(-1, allowance))
				own.allowances, elns = append(own.allowances, allowance), append(elns, term(chance, allowance))
			}
		}
	}
	if !x.capped() {
		return
	}
	for _, g := range slices.Concat(x.groups...) {
		for _, own := range g.states {
			elns = append(elns, term(own.weight, own.allowance))
		}
	}
	// Small probabilities would fall under the solver's tolerances.
	const magnify = 1e4
	x.model.AddRow(math.Inf(-1), magnify*x.maxELNS/x.study.Hours(), highs.Scaled(magnify, elns)...)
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
		p.allowance = func(k, first, t int) (float64, bool) {
			if own := x.scenarios[k][first].allowances; t-first < len(own) {
				return p.x[own[t-first]], false
			}
			return p.x[x.merged[x.keyOf(k, first, t)].allowance], x.fixed == nil
		}
	}
	return p
}
