package benders

import (
	"context"
	"math"

	"github.com/acscuc/acscuc/master"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/slave"
)

const (
	// paperRounds bounds the plain loop, which has no other way to give up.
	paperRounds = 60
	// An early master is solved only to a share of the last CC. With few cuts it
	// is a knapsack of identical units, whose last digits take minutes to prove.
	loosestMasterGap, paperNodes = 0.02, 500
)

// followPaper is the loop of the paper's Figure 1. Only the probe is added, for
// the outages that nothing can secure.
func (r *run) followPaper(ctx context.Context) (stop string, err error) {
	if err := r.probe(ctx); err != nil {
		return "", err
	}
	var previous *master.Plan
	looseness := loosestMasterGap
	for range paperRounds {
		plan, err := r.plan(ctx, master.Request{Gap: max(looseness, r.Gap/4), NodeLimit: paperNodes})
		if err != nil {
			return "", err
		}
		hours, err := r.solveInSequence(ctx, plan)
		if err != nil {
			return "", err
		}
		c := r.assess(plan.On, hours)
		r.estimate = plan.Cost - c.easing
		r.keep("paper", c)
		cc, exact := criterion(plan, c), looseness <= r.Gap
		r.rounds[len(r.rounds)-1].CC = &cc
		if looseness = min(looseness, math.Abs(cc)/5.0); c.sound() && cc <= r.Gap && exact {
			return schedule.StopGap, nil
		}
		if exact && previous != nil && plan.Equal(&previous.Switches) {
			break
		}
		previous = plan
	}
	return schedule.StopNoProgress, nil
}

// criterion is CC, equation (30): the share of the slaves' operating cost that
// the master did not foresee.
func criterion(plan *master.Plan, c *candidate) float64 {
	operating := c.merit() - (plan.Cost - plan.Operating)
	return (operating - plan.Operating) / max(math.Abs(operating), 1)
}

// solveInSequence turns each hour's outputs into the next one's limits.
func (r *run) solveInSequence(ctx context.Context, plan *master.Plan) ([]*slave.Outcome, error) {
	low, high := r.master.Reach(plan.Switches)
	hours := make([]*slave.Outcome, len(r.periods))
	for t := range hours {
		for g, unit := range r.study.Units {
			if t > 0 && plan.On[t-1][g] == 1 && plan.On[t][g] == 1 {
				was := hours[t-1].Point.P[g]
				high[t][g] = min(high[t][g], was+unit.RampUp)
				low[t][g] = min(max(low[t][g], was-unit.RampDown), high[t][g])
			}
		}
		hour := r.hour(t, plan.On[t], low[t], high[t])
		hour.ShuntOn = plan.ShuntOn[t]
		outcomes, err := r.solve(ctx, []slave.Task{{Hours: []slave.Hour{hour}, Goal: slave.Goal{ScreenAll: true, Ease: true}}})
		if err != nil {
			return nil, err
		}
		if hours[t] = outcomes[t]; hours[t] == nil {
			return nil, r.failure
		}
	}
	return hours, nil
}
