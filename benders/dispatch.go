package benders

import (
	"context"
	"math"
	"slices"

	"github.com/acscuc/acscuc/master"
	"github.com/acscuc/acscuc/slave"
)

// roundingShare of an hour's cost may be lost by rounding its shunts before the
// master's own setting of them is tried as well.
const roundingShare = 1e-4

// trial is the dispatch of one whole commitment.
type trial struct {
	*run
	master.Switches
	low, high [][]float64
	// concede marks the periods whose slaves may give up outages, or is nil.
	concede   []bool
	screenAll bool
	hours     []*slave.Outcome
}

func (r *run) newTrial(switches master.Switches, concede []bool) *trial {
	low, high := r.master.Reach(switches.On)
	return &trial{run: r, Switches: switches, low: low, high: high, concede: concede}
}

// try dispatches a whole commitment, and keeps it if it is the best so far. The
// dear steps are taken only while it looks so: screening every outage, and
// solving hours together for their ramps.
func (r *run) try(ctx context.Context, phase string, switches master.Switches, concede []bool) (*candidate, error) {
	x := r.newTrial(switches, concede)
	steps := []func(context.Context) error{x.solveApart, x.screenEverything, x.tieRamps}
	var c *candidate
	for _, step := range steps {
		if c != nil && (!c.sound() || !c.beats(r.best)) {
			break
		}
		if err := step(ctx); err != nil {
			return nil, err
		}
		c = r.assess(switches.On, x.hours)
	}
	r.keep(phase, c)
	return c, nil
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

// runnable tells whether the shunts are on or off and the ramps are kept.
func (r *run) runnable(c *candidate) bool {
	return !slices.ContainsFunc(c.hours, func(o *slave.Outcome) bool { return !whole(o.Point.ShuntOn) }) &&
		!slices.Contains(r.brokenRamps(c.hours), true)
}

// task returns the task of the periods from first up to end.
func (x *trial) task(first, end int) slave.Task {
	concede := x.concede != nil && slices.Contains(x.concede[first:end], true)
	task := slave.Task{Goal: slave.Goal{Ease: true, RoundShunts: true, ScreenAll: x.screenAll || concede, Concede: concede}}
	for t := first; t < end; t++ {
		task.Hours = append(task.Hours, x.hour(t, x.On[t], x.low[t], x.high[t]))
	}
	return task
}

// solveApart solves each hour with no regard to the others' outputs.
func (x *trial) solveApart(ctx context.Context) (err error) {
	var tasks []slave.Task
	for t := range x.On {
		tasks = append(tasks, x.task(t, t+1))
	}
	if x.hours, err = x.solve(ctx, tasks); err != nil {
		return err
	}
	return x.tryOtherShunts(ctx)
}

// screenEverything solves the hours again, against every outage.
func (x *trial) screenEverything(ctx context.Context) (err error) {
	x.screenAll = true
	var tasks []slave.Task
	for t, o := range x.hours {
		task := x.task(t, t+1)
		task.Hours[0].ShuntOn, task.Hours[0].Start = o.Point.ShuntOn, o.Start
		tasks = append(tasks, task)
	}
	x.hours, err = x.solve(ctx, tasks)
	return err
}

// tryOtherShunts gives the master's shunts, and those of the best schedule, a
// turn where rounding did badly.
func (x *trial) tryOtherShunts(ctx context.Context) error {
	settings := [][][]float64{x.ShuntOn}
	if x.best.served() {
		settings = append(settings, x.best.switches().ShuntOn)
	}
	poor := make([]bool, len(x.hours))
	for t, o := range x.hours {
		poor[t] = o == nil || o.RoundingLoss > roundingShare*math.Abs(o.Cost)
	}
	for _, setting := range settings {
		var tasks []slave.Task
		for t, o := range x.hours {
			if shunts := rounded(setting[t]); poor[t] && (o == nil || !slices.Equal(shunts, o.Point.ShuntOn)) {
				task := x.task(t, t+1)
				task.Hours[0].ShuntOn, task.Concede = shunts, false
				tasks = append(tasks, task)
			}
		}
		others, err := x.solve(ctx, tasks)
		if err != nil {
			return err
		}
		for t, other := range others {
			if other != nil && scoreOf(other).below(scoreOf(x.hours[t])) {
				x.hours[t] = other
			}
		}
	}
	return nil
}

// tieRamps solves each run of hours that ramps tie together as one task, and
// joins runs until no ramp between them is broken.
func (x *trial) tieRamps(ctx context.Context) error {
	tied := make([]bool, len(x.hours)) // to the hour before
	for {
		broken := x.brokenRamps(x.hours)
		var tasks []slave.Task
		for first, end := 0, 1; first < len(tied); first, end = end, end+1 {
			grown := false
			for ; end < len(tied) && (tied[end] || broken[end]); end++ {
				grown, tied[end] = grown || !tied[end], true
			}
			if grown {
				tasks = append(tasks, x.tiedTask(first, end))
			}
		}
		if len(tasks) == 0 {
			return nil
		}
		again, err := x.solve(ctx, tasks)
		if err != nil {
			return err
		}
		for _, task := range tasks {
			for _, hour := range task.Hours {
				x.hours[hour.Period] = again[hour.Period]
			}
		}
		if !x.assess(x.On, x.hours).sound() {
			return nil
		}
	}
}

func (x *trial) tiedTask(first, end int) slave.Task {
	task := x.task(first, end)
	for i := range task.Hours {
		alone := x.hours[first+i]
		task.Hours[i].ShuntOn, task.Hours[i].Start = alone.Point.ShuntOn, alone.Start
	}
	return task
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
