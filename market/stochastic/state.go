package stochastic

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/study"
)

const (
	// A balance or a flow gives way at so many $/MWh, so that every LP has an answer. One that
	// gives way by more than toleranceMW is not met.
	emergencyPrice, toleranceMW = 1e6, 1e-3
	// The schedule's own gives way at so many times that, so that a failure which cannot be met is not blamed on it.
	scheduleFirst = 100
)

// hour is the variables of one period of the schedule.
type hour struct {
	units []unitHour
	// moreLoad is 0 at each bus, or nil. It is there for its reduced cost, which is the part of the price
	// of energy that is due to the scenarios that are written out.
	moreLoad []highs.Var
}

type unitHour struct {
	// above is the sum of the blocks. The rest is as in a position.
	on, above, standby, stoppable highs.Var
	blocks                        []highs.Var
	reserve                       [study.ReserveKinds]highs.Var
}

// positions returns the values of a point.
func (h *hour) positions(m *clearing, t int, x []float64) []position {
	all := make([]position, len(h.units))
	for i, own := range h.units {
		at := position{
			on: x[own.on], standby: x[own.standby], stoppable: x[own.stoppable],
			p: highs.Sum(own.output(&m.units[i].offers[t]), x),
		}
		for _, block := range own.blocks {
			at.blocks = append(at.blocks, x[block])
		}
		for kind, v := range own.reserve {
			at.reserve[kind] = max(0, x[v])
		}
		all[i] = at
	}
	return all
}

// heldIn returns a copy in another model, held at some values.
func (u unitHour) heldIn(model *highs.Model, x []float64) unitHour {
	hold := func(v *highs.Var) { *v = model.AddVar(0, x[*v], x[*v]) }
	u.blocks = slices.Clone(u.blocks)
	for b := range u.blocks {
		hold(&u.blocks[b])
	}
	for kind := range u.reserve {
		hold(&u.reserve[kind])
	}
	return u
}

func (u *unitHour) output(o *offer) []highs.Term {
	return []highs.Term{term(o.pmin, u.on), term(1, u.above)}
}

// span is the periods of a failure from first up to end.
type span struct{ k, first, end int }

// freedom is what a unit may do in a scenario.
type freedom struct{ moves, switches bool }

// addScenario adds the states of a span. All before is shared with the schedule, which is (13) to (16). It returns them
// with their own switches. freedoms, unless nil, spares the rows of what the units' reserves rule out.
func (m *clearing) addScenario(
	model *highs.Model, c *criterion, p *plan, in span, weight float64, freedoms []freedom,
) (states []*state, switches []highs.Var) {
	for t := in.first; t < in.end; t++ {
		states = append(states, m.newState(model, in.k, t, m.emergencyPrice()))
	}
	for i := 0; i < len(m.units) && states != nil; i++ {
		u, may := &m.units[i], freedom{true, m.units[i].quick}
		if freedoms != nil {
			may = freedoms[i]
		}
		if m.fails(in.k, u) {
			continue
		}
		if !may.moves {
			for _, s := range states {
				base := &p.hours[s.period].units[i]
				s.switches[i], s.outputs[i] = base.on, base.output(&u.offers[s.period])
			}
			continue
		}
		fork := p.rows[i].Fork(in.first, in.end, may.switches, weight)
		if may.switches {
			switches = append(switches, fork.On[in.first:]...)
		}
		for _, s := range states {
			s.addResponse(i, &p.hours[s.period].units[i], fork.On[s.period])
			output := fork.Output(s.period, -1)
			model.AddRow(0, 0, append(output[:], s.outputs[i]...)...)
		}
	}
	for _, s := range states {
		if c.sheds {
			s.addShedding(p.hours[s.period].moreLoad)
		}
		s.addBalance(p.hours[s.period].moreLoad)
		s.charge(weight)
	}
	return states, switches
}

// fixScenario holds the switches of some states as in a course.
func (m *clearing) fixScenario(states []*state, o *outcome, c *course) {
	for _, s := range states {
		for i, v := range s.switches {
			if !m.fails(c.k, &m.units[i]) {
				on := o.on(c, s.period, i)
				s.model.SetBounds(v, on, on)
			}
		}
	}
}

// state is the grid in one period, as scheduled or after a failure.
type state struct {
	*clearing
	model     *highs.Model
	k, period int

	// outputs go by unit, and injections and shed by bus.
	outputs, injections [][]highs.Term
	shed                []highs.Term
	switches            []highs.Var // by unit
	// costs is the change from the schedule's cost, and emergency what gives way.
	costs, emergency []highs.Term
	// price is that of an emergency in the objective.
	price   float64
	limited []int // branches
}

func (m *clearing) newState(model *highs.Model, k, t int, price float64) *state {
	return &state{
		clearing: m, model: model, k: k, period: t, price: price,
		switches: make([]highs.Var, len(m.units)), outputs: make([][]highs.Term, len(m.units)),
		injections: make([][]highs.Term, len(m.study.Network.Buses)),
	}
}

func (s *state) atMost(bound float64, terms ...[]highs.Term) {
	s.model.AddRow(math.Inf(-1), bound, slices.Concat(terms...)...)
}

func one(coefficient float64, v highs.Var) []highs.Term { return []highs.Term{term(coefficient, v)} }

// addResponse lets a unit move from its schedule within its reserves, (17) to (28), with on as
// its switch in this state. It moves block by block, so that its cost is that of the moves alone.
func (s *state) addResponse(i int, base *unitHour, on highs.Var) {
	u := &s.units[i]
	o, switches := &u.offers[s.period], on != base.on
	var moves [2][]highs.Term // up and down
	for b, block := range base.blocks {
		level := one(1, block)
		for way, sign := range [...]float64{1, -1} {
			if switches || u.reserve[way].Most > 0 {
				move := s.model.AddVar(0, 0, o.widths[b])
				moves[way], level = append(moves[way], term(1, move)), append(level, term(sign, move))
				s.costs = append(s.costs, term(sign*o.prices[b], move))
			}
		}
		if len(level) > 1 {
			s.atMost(0, level, one(-o.widths[b], on))
			s.atMost(0, highs.Scaled(-1, level))
		}
	}
	rise := slices.Concat(moves[0], highs.Scaled(-1, moves[1]))
	if switches {
		rise = append(rise, term(o.pmin, on), term(-o.pmin, base.on))
		s.costs = append(s.costs, term(o.least, on), term(-o.least, base.on))
		s.limitSwitching(base, o, on, rise)
	}
	for way, all := range moves {
		if !switches && all != nil {
			s.atMost(0, all, one(-1, base.reserve[way]))
		}
	}
	s.switches[i], s.outputs[i] = on, append(base.output(o), rise...)
}

func (s *state) limitSwitching(base *unitHour, o *offer, on highs.Var, rise []highs.Term) {
	r := &base.reserve
	s.atMost(0, rise, one(-1, r[study.SpinningUp]), one(-1, r[study.NonSpinningUp]))
	s.atMost(0, highs.Scaled(-1, rise), one(-1, r[study.SpinningDown]), one(-1, r[study.NonSpinningDown]))
	s.atMost(o.pmax, highs.Scaled(-1, rise), one(-1, r[study.SpinningDown]), one(o.pmax, on))
	s.atMost(0, base.output(o), one(-o.pmax, on), one(-1, r[study.NonSpinningDown]))
}

// addShedding is (9).
func (s *state) addShedding(moreLoad []highs.Var) {
	for bus, load := range s.load(s.k, s.period) {
		var drawn []highs.Term
		for _, i := range s.demandsAt[bus] {
			drawn = append(drawn, s.outputs[i]...)
		}
		if load <= 0 && drawn == nil {
			continue
		}
		if moreLoad != nil && load >= 0 {
			drawn = append(drawn, term(-1, moreLoad[bus]))
		}
		shed := s.model.AddVar(0, 0, math.Inf(1))
		s.atMost(max(load, 0), one(1, shed), drawn)
		s.shed, s.injections[bus] = append(s.shed, term(1, shed)), append(s.injections[bus], term(1, shed))
		s.costs = append(s.costs, term(s.LostLoad[s.period][bus], shed))
	}
}

// shedAt returns the load that is shed by bus.
func (s *state) shedAt(x []float64) []float64 {
	const rounding = 1e-10
	shed := make([]float64, len(s.injections))
	for bus, terms := range s.injections {
		if len(terms) > 0 && slices.Contains(s.shed, terms[0]) && x[terms[0].Var] > rounding {
			shed[bus] = x[terms[0].Var]
		}
	}
	return shed
}

func (s *state) giveWay(sign float64) highs.Term {
	v := s.model.AddVar(s.price, 0, math.Inf(1))
	s.emergency = append(s.emergency, term(1, v))
	return term(sign, v)
}

// addBalance balances each island, once the outputs are set.
func (s *state) addBalance(moreLoad []highs.Var) {
	for i, output := range s.outputs {
		s.injections[s.units[i].bus] = append(s.injections[s.units[i].bus], output...)
	}
	g := s.grid(s.k, s.period)
	terms, loads := make([][]highs.Term, g.Islands), make([]float64, g.Islands)
	for bus, load := range s.load(s.k, s.period) {
		if moreLoad != nil {
			s.injections[bus] = append(s.injections[bus], term(-1, moreLoad[bus]))
		}
		terms[g.Island[bus]], loads[g.Island[bus]] = append(terms[g.Island[bus]], s.injections[bus]...),
			loads[g.Island[bus]]+load
	}
	for island, load := range loads {
		s.model.AddRow(load, load, append(terms[island], s.giveWay(1), s.giveWay(-1))...)
	}
	for branch := range s.study.Network.Branches {
		if s.options.Plain && s.rating(s.k, branch) > 0 && g.Susceptance(branch) != 0 {
			s.addLimit(branch)
		}
	}
}

func (s *state) flows(x []float64) []float64 {
	injections := s.load(s.k, s.period)
	for bus, terms := range s.injections {
		injections[bus] = highs.Sum(terms, x) - injections[bus]
	}
	return s.grid(s.k, s.period).Flows(injections)
}

// enforce adds the flow limits that a solution breaks, (3) and (5), and tells whether there were any.
func (s *state) enforce(x []float64) (added bool) {
	for branch, flow := range s.flows(x) {
		if rating := s.rating(s.k, branch); rating > 0 && math.Abs(flow) > rating+s.tolerance()/10 &&
			!slices.Contains(s.limited, branch) {
			s.addLimit(branch)
			added = true
		}
	}
	return added
}

func (s *state) addLimit(branch int) {
	const faint = 1e-8
	g, loads := s.grid(s.k, s.period), s.load(s.k, s.period)
	terms := []highs.Term{s.giveWay(1), s.giveWay(-1)}
	for bus, factor := range g.Factors(branch) {
		loads[bus] = -loads[bus]
		if math.Abs(factor) > faint {
			terms = append(terms, highs.Scaled(factor, s.injections[bus])...)
		}
	}
	ofLoads, rating := g.Flows(loads)[branch], s.rating(s.k, branch)
	s.model.AddRow(-rating-ofLoads, rating-ofLoads, terms...)
	s.limited = append(s.limited, branch)
}

func (m *clearing) tolerance() float64 { return toleranceMW / m.study.Network.BaseMVA }

func (m *clearing) emergencyPrice() float64 { return emergencyPrice * m.study.Network.BaseMVA }

// charge adds the state's costs to the objective, at a weight.
func (s *state) charge(weight float64) {
	for _, t := range s.costs {
		s.model.SetCost(t.Var, s.model.Cost(t.Var)+weight*t.Coefficient)
	}
}

// solveWithin solves a model until none of its states breaks a flow limit.
func solveWithin(
	ctx context.Context, model *highs.Model, states []*state, settings highs.Settings,
) (highs.Solution, error) {
	for iterations := 0; ; {
		solution, err := model.Solve(ctx, settings)
		iterations += solution.Iterations
		solution.Iterations = iterations
		if err != nil || solution.Values == nil || solution.Status == highs.Limit && settings.Relax {
			return solution, cmp.Or(err, ctx.Err(), errNoSolution)
		}
		added := false
		for _, s := range states {
			added = s.enforce(solution.Values) || added
		}
		if !added {
			return solution, nil
		}
	}
}

var errNoSolution = errors.New("the units cannot keep their own rules")
