package benders

import (
	"context"
	"math"

	"github.com/acscuc/acscuc/master"
	"github.com/acscuc/acscuc/slave"
)

const (
	// Slaves see more of each unit than the relaxation has, and ever less so,
	// since cuts from inside the secure region say more than those from far out.
	firstGenerosity, generosityDecay, lastGenerosity = 0.4, 0.7, 0.05
	// The relaxation has settled once a round moves it by this share of the gap.
	settledShare = 0.2

	mostRelaxRounds = 20
	// lackMW is the least that a master must lack for it to count.
	lackMW = 0.02
)

// probe solves each hour with every unit free to be anywhere between off and
// on. What it has to concede, no commitment can secure.
func (r *run) probe(ctx context.Context) error {
	var tasks []slave.Task
	for t := range r.periods {
		tasks = append(tasks, slave.Task{Hours: []slave.Hour{r.openHour(t)}, Goal: slave.Goal{ScreenAll: true, Concede: true, Rough: true}})
	}
	outcomes, err := r.solve(ctx, tasks)
	if err == nil {
		r.record("probe", outcomes, nil)
	}
	return err
}

// relax gathers cuts on the master's relaxation until its value settles.
func (r *run) relax(ctx context.Context) (*master.Plan, error) {
	generosity, previous := firstGenerosity, math.Inf(-1)
	for _, resumed := range r.rounds {
		if resumed.Phase == "relax" {
			generosity = max(generosity*generosityDecay, lastGenerosity)
		}
	}
	for round := 0; ; round++ {
		plan, err := r.planAndScout(ctx, master.Request{Relax: true})
		if err != nil {
			return nil, err
		}
		r.estimate = plan.Cost - plan.Operating
		settled := math.Abs(plan.Objective-previous) < settledShare*r.Gap*math.Abs(plan.Cost) && generosity < lastGenerosity
		if settled || round == mostRelaxRounds || r.clock.past(relaxShare) {
			return plan, nil
		}
		previous = plan.Objective
		outcomes, err := r.consult(ctx, plan, generosity, round >= 2)
		if err != nil {
			return nil, err
		}
		r.record("relax", outcomes, nil)
		generosity *= generosityDecay
	}
}

// consult gets cuts at a fractional commitment. Where the master has found that
// it cannot secure an hour, the slave may concede the outages that failed last time.
func (r *run) consult(ctx context.Context, plan *master.Plan, generosity float64, concede bool) ([]*slave.Outcome, error) {
	var tasks []slave.Task
	for t, planned := range plan.On {
		hour := r.hour(t, make([]float64, len(planned)), make([]float64, len(planned)), make([]float64, len(planned)))
		for g, on := range planned {
			_, most := r.master.Choice(t, g)
			low, high := r.master.Range(t, g)
			more := on + generosity*(most-on)
			hour.On[g], hour.Low[g], hour.High[g] = more, min(on*low, more*low), max(on*high, more*high)
		}
		r.holdStorage(&hour, plan.P[t])
		goal := slave.Goal{Rough: true, Ease: true, Concede: concede && plan.Lacks[t].Security > lackMW}
		if r.rescuing {
			goal = slave.Goal{Rough: true, IntactOnly: true}
		}
		if goal.Concede {
			hour.Suspects = append([]int{}, r.periods[t].suspects...)
		}
		tasks = append(tasks, slave.Task{Hours: []slave.Hour{hour}, Goal: goal})
	}
	return r.solve(ctx, tasks)
}
