package benders

import (
	"context"
	"math"
	"slices"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/master"
	"github.com/acscuc/acscuc/slave"
)

// trial is the dispatch of one whole commitment.
type trial struct {
	*run
	master.Switches
	low, high [][]float64
	// These mark the periods whose slaves may give up outages, and are to try
	// again those given up before.
	concede, reclaim []bool
	// held are, by period, shunts that the slaves are not to round anew, or nil.
	held [][]float64
	// These are as in a slave's Goal.
	hasty, intactOnly bool

	hours []*slave.Outcome
}

func (r *run) newTrial(switches master.Switches) *trial {
	low, high := r.master.Reach(switches)
	return &trial{
		run: r, Switches: switches, low: low, high: high,
		held:  make([][]float64, len(r.periods)),
		hours: make([]*slave.Outcome, len(r.periods)), concede: make([]bool, len(r.periods)), reclaim: make([]bool, len(r.periods)),
	}
}

// try dispatches the commitment, and keeps it if it is the best so far.
func (x *trial) try(ctx context.Context, phase string) (*candidate, error) {
	if err := x.solveApart(ctx); err != nil {
		return nil, err
	}
	return x.complete(ctx, phase)
}

// complete keeps the limits on moves and ramps, if the day looks the best so far.
func (x *trial) complete(ctx context.Context, phase string) (*candidate, error) {
	c := x.candidate()
	if c.sound() && c.beats(x.best) {
		if err := x.limitMoves(ctx); err != nil {
			return nil, err
		}
		if err := x.tieRamps(ctx); err != nil {
			return nil, err
		}
		apart := c.hours
		if c = x.candidate(); c.sound() && !x.intactOnly {
			c.apart = apart
		}
	}
	x.keep(phase, c)
	return c, nil
}

func (x *trial) candidate() *candidate {
	c := x.assess(x.On, slices.Clone(x.hours))
	if x.intactOnly {
		c.unsecured = len(x.periods)*len(x.study.Security.Outages) + 1
	}
	return c
}

// keep makes a candidate the best if it is, and ends the round.
func (r *run) keep(phase string, c *candidate) {
	ranked := *c
	if c.served() && !r.runnable(c) {
		ranked.lack = math.Inf(1)
	}
	if ranked.beats(r.best) {
		r.best = &ranked
	}
	var cost *float64
	if !math.IsInf(c.lack, 0) {
		cost = &c.cost
	}
	r.record(phase, c.hours, cost)
}

// runnable tells whether the devices are on their steps, and the limits on moves and ramps kept.
func (r *run) runnable(c *candidate) bool {
	return !slices.ContainsFunc(c.hours, func(o *slave.Outcome) bool { return !r.onSteps(&o.Point) }) &&
		!slices.Contains(r.brokenRamps(c.hours), true) && !r.movesTooOften(c.hours)
}

func (r *run) onSteps(at *grid.Point) bool {
	for i, tap := range r.study.Taps {
		if tap.Step > 0 && math.Abs(math.Remainder(at.Tap[i]-tap.Min, tap.Step)) > leastMove {
			return false
		}
	}
	return at.Whole()
}

// task returns the task of the periods from first up to end.
func (x *trial) task(first, end int) slave.Task {
	reclaim := x.reclaim[first] && x.hours[first] == nil
	concede := reclaim || slices.Contains(x.concede[first:end], true)
	task := slave.Task{Goal: slave.Goal{
		Ease: true, RoundDevices: true, ScreenAll: true,
		Concede: concede, Reclaim: reclaim, Hasty: x.hasty, IntactOnly: x.intactOnly,
	}}
	for t := first; t < end; t++ {
		hour := x.hour(t, x.On[t], x.low[t], x.high[t])
		hour.ShuntOn = x.held[t]
		task.Hours = append(task.Hours, hour)
	}
	return task
}

// sequel is task for hours that have been solved, and keep their devices.
func (x *trial) sequel(first, end int) slave.Task {
	task := x.task(first, end)
	for i := range task.Hours {
		alone := x.hours[first+i]
		task.Hours[i].ShuntOn, task.Hours[i].Taps, task.Hours[i].Start = alone.Point.ShuntOn, x.heldTaps(alone), alone.Start
	}
	return task
}

// replace solves tasks and takes their outcomes, failures too.
func (x *trial) replace(ctx context.Context, tasks []slave.Task) error {
	outcomes, err := x.solve(ctx, tasks)
	for _, task := range tasks {
		for _, hour := range task.Hours {
			x.hours[hour.Period] = outcomes[hour.Period]
		}
	}
	return err
}

// solveApart solves the hours that have no outcome yet, with no regard to the
// others' outputs.
func (x *trial) solveApart(ctx context.Context) error {
	var tasks []slave.Task
	for t, o := range x.hours {
		if o == nil {
			tasks = append(tasks, x.task(t, t+1))
		}
	}
	if err := x.replace(ctx, tasks); err != nil {
		return err
	}
	return x.tryOtherShunts(ctx)
}

// tieRamps solves each run of hours that ramps tie together as one task, and
// joins runs until no ramp between them is broken.
func (x *trial) tieRamps(ctx context.Context) error {
	tied := make([]bool, len(x.hours)) // to the hour before
	for x.candidate().sound() {
		broken := x.brokenRamps(x.hours)
		var tasks []slave.Task
		for first, end := 0, 1; first < len(tied); first, end = end, end+1 {
			grown := false
			for ; end < len(tied) && (tied[end] || broken[end]); end++ {
				grown, tied[end] = grown || !tied[end], true
			}
			if grown {
				tasks = append(tasks, x.sequel(first, end))
			}
		}
		if len(tasks) == 0 {
			break
		}
		if err := x.replace(ctx, tasks); err != nil {
			return err
		}
	}
	return nil
}

// brokenRamps tells, by period, whether a unit cannot get there from the one before.
func (r *run) brokenRamps(hours []*slave.Outcome) []bool {
	broken := make([]bool, len(hours))
	for t := 1; t < len(hours); t++ {
		for g := range r.study.Units {
			broken[t] = broken[t] || slave.BreaksRamp(r.study, g, &hours[t-1].Point, &hours[t].Point)
		}
	}
	return broken
}
