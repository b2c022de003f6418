package benders

import (
	"context"
	"math"

	"github.com/acscuc/acscuc/benders/internal/bound"
	"github.com/acscuc/acscuc/benders/internal/dispatch"
	"github.com/acscuc/acscuc/internal/cut"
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
	// The cut of an insecure hour asks for paperMarginMW more. Else any slight change would seem to mend it.
	paperMarginMW = 5
)

// followPaper is the loop of the paper's Figure 1. Only the probe is added, for
// the outages that nothing can secure.
func (r *run) followPaper(ctx context.Context) (stop string, err error) {
	if err := r.probe(ctx); err != nil {
		return "", err
	}
	r.prover.start(ctx, (*bound.Prover).Relax, r.advice())
	defer r.prover.wait()
	var previous *master.Plan
	looseness := loosestMasterGap
	for range paperRounds {
		r.journal.begin("paper")
		plan, err := r.planner.Solve(ctx, master.Request{Gap: max(looseness, r.Gap/4), NodeLimit: paperNodes})
		if err != nil {
			return "", err
		}
		outcomes, err := r.solveInSequence(ctx, plan)
		if err != nil {
			return "", err
		}
		c := r.planner.Assess(plan.On, outcomes)
		r.estimate = plan.Cost - c.Easing
		r.offer("paper", c)
		cc, exact := criterion(plan, c), looseness <= r.Gap
		r.journal.rounds[len(r.journal.rounds)-1].CC = &cc
		looseness = min(looseness, math.Abs(cc)/5.0)
		if c.Sound() && cc <= r.Gap && exact {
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
func criterion(plan *master.Plan, c *dispatch.Candidate) float64 {
	operating := c.Merit() - (plan.Cost - plan.Operating)
	return (operating - plan.Operating) / max(math.Abs(operating), 1)
}

// solveInSequence turns each hour's outputs into the next one's limits.
func (r *run) solveInSequence(ctx context.Context, plan *master.Plan) ([]*slave.Outcome, error) {
	low, high := r.planner.Master.Reach(plan.Switches)
	outcomes := make([]*slave.Outcome, len(r.study.Periods))
	for t := range outcomes {
		for g, unit := range r.study.Units {
			if t > 0 && plan.On[t-1][g] == 1 && plan.On[t][g] == 1 {
				was := outcomes[t-1].Point.P[g]
				high[t][g] = min(high[t][g], was+unit.RampUp)
				low[t][g] = min(max(low[t][g], was-unit.RampDown), high[t][g])
			}
		}
		hour := r.hours.Hour(t, plan.On[t], low[t], high[t])
		hour.ShuntOn = plan.ShuntOn[t]
		goal := slave.Goal{ScreenAll: true, Ease: true, Unpriced: true, Precision: r.planner.Precision}
		solved, err := r.hours.Solve(ctx, []slave.Task{{Hours: []slave.Hour{hour}, Goal: goal}})
		if err != nil {
			return nil, err
		}
		outcomes[t] = solved[t]
		if outcomes[t] == nil {
			return nil, r.hours.Failure
		}
	}
	for _, l := range r.hours.Lessons() {
		last := l.Cuts[len(l.Cuts)-1]
		if len(l.Insecure) > 0 {
			last.Level += last.Steepest * paperMarginMW / r.study.Network.BaseMVA
		}
		r.planner.Master.Learn(l.Period, []cut.Cut{last}, &l.Point)
	}
	return outcomes, nil
}
