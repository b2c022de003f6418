package stochastic

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/acscuc/acscuc/internal/dayrows"
	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/internal/unitrows"
	"github.com/acscuc/acscuc/study"
)

// outcome is a plan with a course for every scenario.
type outcome struct {
	*plan
	schedule [][]position // by period and unit
	freedoms [][]freedom  // by first period and unit
	courses  [][]course   // by failure and first period
	// reserve is by period and unit the most that any scenario uses.
	reserve [][][study.ReserveKinds]float64

	// cost is the criterion's objective, and benefit the part of it that demands take off.
	cost, benefit float64
	// calmCost is that of the day with no failure, without reserveCost.
	calmCost, reserveCost float64
	// excess is the most by which any state misses its balance or a limit.
	excess float64
	prices *prices
}

// on is a unit's switch in a course, even if it has failed.
func (o *outcome) on(c *course, t, i int) float64 {
	if t >= c.first && slices.Contains(c.states[t-c.first].switched, i) {
		return 1 - o.schedule[t][i].on
	}
	return o.schedule[t][i].on
}

// evaluate finds each scenario a course that keeps the units' rules, with the switches of fixed unless that
// is nil. Then it solves the most doubtful ones whole, until better courses could save under some dollars,
// the work is spent or ctx ends.
func (m *clearing) evaluate(
	ctx context.Context, c *criterion, p *plan, fixed *outcome, dollars float64,
) (*outcome, error) {
	o := &outcome{plan: p, courses: make([][]course, len(m.Failures))}
	for t, h := range p.hours {
		o.schedule = append(o.schedule, h.positions(m, t, p.x))
		for i := range m.units {
			m.decide(&m.units[i], t, &o.schedule[t][i])
		}
	}
	o.freedoms = freedomsOf(o.schedule)
	byState := dollars / float64(4*m.periods)
	if c.deterministic {
		byState = m.emergencyPrice() * m.tolerance() / 10
	}
	var work errgroup.Group
	work.SetLimit(m.options.Threads)
	for k := range m.Failures {
		work.Go(func() (err error) {
			var kept []course
			if fixed != nil {
				kept = fixed.courses[k]
			}
			f := &follower{clearing: m, criterion: c, outcome: o, k: k}
			o.courses[k], err = f.courses(kept, byState)
			return err
		})
	}
	if err := work.Wait(); err != nil {
		return nil, err
	}
	for _, own := range m.mostDoubtful(c, o, fixed != nil, dollars) {
		work.Go(func() error { return m.solveWhole(ctx, c, o, own, fixed != nil) })
	}
	if err := work.Wait(); err != nil && ctx.Err() == nil {
		return nil, err
	}
	m.account(c, o)
	return o, nil
}

// doubt is the most that another course of a scenario could save, in the objective.
func (m *clearing) doubt(c *criterion, own *course, fixed bool) float64 {
	switch chance := c.chance[own.k][own.first]; {
	case own.excess > m.tolerance():
		return math.Inf(1)
	case chance == 0:
		return 0
	case fixed:
		return chance * own.ramping
	default:
		return chance * (m.worth(own) - own.floor)
	}
}

func (m *clearing) mostDoubtful(c *criterion, o *outcome, fixed bool, dollars float64) []*course {
	var doubtful []*course
	for k := range o.courses {
		for first := range o.courses[k] {
			if own := &o.courses[k][first]; m.doubt(c, own, fixed) > 0 && !math.IsInf(own.excess, 1) {
				doubtful = append(doubtful, own)
			}
		}
	}
	slices.SortStableFunc(doubtful, func(a, b *course) int {
		return cmp.Compare(m.doubt(c, b, fixed), m.doubt(c, a, fixed))
	})
	for left := 0.0; len(doubtful) > 0; doubtful = doubtful[:len(doubtful)-1] {
		left += m.doubt(c, doubtful[len(doubtful)-1], fixed)
		if left > dollars {
			break
		}
	}
	work := m.patience() * wholeWork
	for i, own := range doubtful {
		size := float64(len(own.states) * len(m.units))
		if !fixed && slices.ContainsFunc(o.freedoms[own.first], func(may freedom) bool { return may.switches }) {
			size *= milpWork
		}
		work -= size
		if work < 0 {
			return doubtful[:i]
		}
	}
	return doubtful
}

// solveWhole improves a course by one MILP of all its periods, with the schedule and its reserves held.
func (m *clearing) solveWhole(ctx context.Context, c *criterion, o *outcome, own *course, fixed bool) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	model, err := m.library.NewModel()
	if err != nil {
		return err
	}
	defer model.Close()
	freedoms := o.freedoms[own.first]
	states, switches := m.addScenario(model, c, m.held(model, o, own.first), span{own.k, own.first, m.periods},
		flag(!c.deterministic), freedoms)
	for _, s := range states {
		if c.capped() && o.allowance != nil {
			most, _ := o.allowance(own.k, own.first, s.period)
			s.atMost(most, s.shed)
		}
	}
	if fixed {
		m.fixScenario(states, o, own)
	}
	solution, err := solveWithin(ctx, model, states, highs.Settings{Relax: true})
	if err == nil && !whole(switches, solution.Values) {
		const gap, dollars, nodes = 1e-9, 1e-3, 200
		solution, err = solveWithin(ctx, model, states, highs.Settings{
			Gap: gap, AbsoluteGap: dollars, NodeLimit: nodes, Lean: true, Options: dayrows.ProofOptions(),
		})
	}
	if errors.Is(err, errNoSolution) { // by the rounding of what is held
		return nil
	} else if err != nil {
		return err
	}
	found := m.readCourse(o, states, solution.Values)
	found.floor = own.floor
	if solution.Status == highs.Optimal && !c.deterministic && (!fixed || switches == nil) {
		found.floor = m.worth(&found)
	}
	if m.worth(&found) > m.worth(own) {
		own.floor, own.ramping = min(found.floor, m.worth(own)), 0
	} else {
		*own = found
	}
	return nil
}

// held returns the schedule in another model, as far as a scenario needs it.
func (m *clearing) held(model *highs.Model, o *outcome, first int) *plan {
	held := &plan{hours: make([]*hour, m.periods), rows: make([]*unitrows.Rows, len(m.units))}
	for t := first; t < m.periods; t++ {
		held.hours[t] = &hour{units: make([]unitHour, len(m.units))}
	}
	for i, rows := range o.rows {
		held.rows[i] = rows.Fixed(model, o.x)
		for t := first; t < m.periods; t++ {
			own := &held.hours[t].units[i]
			if o.freedoms[first][i].moves {
				*own = o.hours[t].units[i].heldIn(model, o.x)
			}
			own.on, own.above = held.rows[i].On[t], held.rows[i].Above[t]
		}
	}
	return held
}

const wholeTolerance = 1e-6

func whole(switches []highs.Var, x []float64) bool {
	for _, v := range switches {
		if math.Abs(x[v]-math.Round(x[v])) > wholeTolerance {
			return false
		}
	}
	return true
}

func (m *clearing) readCourse(o *outcome, states []*state, x []float64) course {
	c := course{k: states[0].k, first: states[0].period}
	for _, s := range states {
		r := &response{
			p: make([]float64, len(m.units)), shed: s.shedAt(x), change: highs.Sum(s.costs, x),
			excess: highs.Sum(s.emergency, x),
		}
		for i, output := range s.outputs {
			r.p[i] = highs.Sum(output, x)
			if output != nil && math.Round(x[s.switches[i]]) != o.schedule[s.period][i].on {
				r.switched = append(r.switched, i)
			}
		}
		c.states = append(c.states, r)
	}
	m.sum(o, &c)
	return c
}
