package stochastic

import (
	"context"
	"math"

	"golang.org/x/sync/errgroup"

	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/internal/unitrows"
	"github.com/acscuc/acscuc/study"
)

// outcome is a plan with every scenario solved whole.
type outcome struct {
	*plan
	on, p   [][]float64 // by period and unit
	courses [][]course  // by failure and first period
	// reserve is by period and unit the most that any scenario uses.
	reserve [][][study.ReserveKinds]float64

	// cost is the criterion's objective, and benefit the part of it that demands take off.
	cost, benefit float64
	// calmCost is that of the day with no failure, without reserveCost.
	calmCost, reserveCost float64
	// excess is the most by which any state misses its balance or a limit.
	excess float64
	worst  *course
	prices *prices
}

// course is how a scenario runs, from its first period on.
type course struct {
	k, first    int
	on, p, shed [][]float64
	// change is its cost beyond the schedule's, as the master counts it.
	change, excess float64
	// unmet is the first period with an excess.
	unmet int
}

func (m *clearing) evaluate(ctx context.Context, c *criterion, p *plan) (*outcome, error) {
	o := &outcome{plan: p, courses: make([][]course, len(m.Failures))}
	for t, h := range p.hours {
		o.on, o.p = append(o.on, nil), append(o.p, nil)
		for i, own := range h.units {
			o.on[t], o.p[t] = append(o.on[t], p.x[own.on]), append(o.p[t], highs.Sum(own.output(&m.units[i].offers[t]), p.x))
		}
	}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(m.options.Threads)
	for k := range m.Failures {
		o.courses[k] = make([]course, m.periods)
		for first := range m.periods {
			group.Go(func() (err error) {
				o.courses[k][first], err = m.follow(ctx, c, p, k, first)
				return err
			})
		}
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	m.account(c, o)
	return o, nil
}

// follow solves one scenario, with the schedule and its reserves held.
func (m *clearing) follow(ctx context.Context, c *criterion, p *plan, k, first int) (course, error) {
	model, err := m.library.NewModel()
	if err != nil {
		return course{}, err
	}
	defer model.Close()
	held := &plan{hours: make([]*hour, m.periods), rows: make([]*unitrows.Rows, len(m.units))}
	for i, rows := range p.rows {
		held.rows[i] = rows.Fixed(model, p.x)
	}
	for t := first; t < m.periods; t++ {
		held.hours[t] = p.hours[t].heldIn(model, p.x)
		for i, rows := range held.rows {
			held.hours[t].units[i].on = rows.On[t]
		}
	}
	weight := 1.0
	if c.deterministic {
		weight = 0
	}
	states, switches := m.addScenario(model, c, held, k, first, m.periods, weight)
	for _, s := range states {
		if c.capped() && p.allowance != nil {
			s.atMost(p.allowance(k, first, s.period), s.shed)
		}
	}
	solution, err := solveWithin(ctx, model, states, highs.Settings{Relax: true})
	if err == nil && !whole(switches, solution.Values) {
		const gap, dollars = 1e-9, 1e-3
		solution, err = solveWithin(ctx, model, states, highs.Settings{Gap: gap, AbsoluteGap: dollars, NodeLimit: mostNodes, Options: smallSearch})
	}
	if err != nil {
		return course{}, err
	}
	return m.readCourse(states, &solution), nil
}

// smallSearch is for MILPs on which HiGHS's heuristics would take most of the time.
var smallSearch = map[string]any{
	"mip_heuristic_run_feasibility_jump": false, "mip_heuristic_run_root_reduced_cost": false,
	"mip_heuristic_run_rins": false, "mip_heuristic_run_rens": false, "mip_allow_restart": false,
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

func (m *clearing) readCourse(states []*state, solution *highs.Solution) course {
	x := solution.Values
	c := course{k: states[0].k, first: states[0].period, change: solution.Objective, unmet: -1}
	for _, s := range states {
		on, p := make([]float64, len(m.units)), make([]float64, len(m.units))
		for i, output := range s.outputs {
			if output != nil {
				on[i], p[i] = math.Round(x[s.switches[i]]), highs.Sum(output, x)
			}
		}
		c.on, c.p, c.shed = append(c.on, on), append(c.p, p), append(c.shed, s.shedAt(x))
		if c.excess = max(c.excess, highs.Sum(s.emergency, x)); c.excess > m.tolerance() && c.unmet < 0 {
			c.unmet = s.period
		}
	}
	return c
}

// account works out objective (11), or (1), from the outputs alone.
func (m *clearing) account(c *criterion, o *outcome) {
	o.reserve = make([][][study.ReserveKinds]float64, m.periods)
	for t := range o.reserve {
		o.reserve[t] = make([][study.ReserveKinds]float64, len(m.units))
	}
	cost, benefit := m.costOf(o, &course{k: noFailure, first: m.periods})
	o.calmCost, o.cost, o.benefit = cost, c.calm*cost, c.calm*benefit
	for k := range o.courses {
		for first := range o.courses[k] {
			own := &o.courses[k][first]
			cost, benefit := m.costOf(o, own)
			o.cost, o.benefit = o.cost+c.chance[k][first]*cost, o.benefit+c.chance[k][first]*benefit
			if m.holdReserve(o, own); own.excess > o.excess {
				o.excess, o.worst = own.excess, own
			}
		}
	}
	for t := range o.reserve {
		for i, held := range o.reserve[t] {
			for kind, amount := range held {
				o.reserveCost += amount * m.units[i].reserve[kind].Price
			}
		}
	}
	o.cost += c.calm * o.reserveCost
}

func (m *clearing) costOf(o *outcome, c *course) (cost, benefit float64) {
	for i := range m.units {
		u, on := &m.units[i], make([]float64, 0, m.periods)
		for t := range m.periods {
			running, p := o.on[t][i], o.p[t][i]
			if t >= c.first && m.fails(c.k, u) {
				break
			} else if t >= c.first {
				running, p = c.on[t-c.first][i], c.p[t-c.first][i]
			}
			own := u.offers[t].cost(running, p)
			if on, cost = append(on, running), cost+own; u.offers[t].pmax <= 0 && u.offers[t].pmin < 0 {
				benefit -= own
			}
		}
		if len(on) > 0 {
			cost += u.rules.SwitchingCost(on)
		}
	}
	for i, shed := range c.shed {
		for bus, amount := range shed {
			cost += m.LostLoad[c.first+i][bus] * amount
		}
	}
	return cost, benefit
}

func (m *clearing) holdReserve(o *outcome, c *course) {
	for step := range c.p {
		t := c.first + step
		for i := range m.units {
			rise, up, down := c.p[step][i]-o.p[t][i], study.SpinningUp, study.SpinningDown
			if c.on[step][i] != o.on[t][i] {
				up, down = study.NonSpinningUp, study.NonSpinningDown
			}
			if held := &o.reserve[t][i]; !m.fails(c.k, &m.units[i]) {
				held[up], held[down] = max(held[up], rise), max(held[down], -rise)
			}
		}
	}
}
