package dispatch

import (
	"context"
	"math"
	"slices"

	"github.com/acscuc/acscuc/master"
	"github.com/acscuc/acscuc/slave"
)

// keepRamps makes the hours follow each other, by the first of three ways that loses no more than
// the tolerance. It returns nil if there is no schedule to show.
//
//  1. The outputs are clipped to the ramps. Each hour is then secured alone, in a box that keeps
//     the ramps whatever its neighbours do in theirs. This is no way for storage, or to save energy.
//  2. The tied hours are solved roughly as one NLP, and then secured in such boxes.
//  3. They are solved and secured together, with their devices free. That takes longest, on one core, so
//     a day that is insecure in any case goes without it once the other ways have taken long.
func (d *Dispatcher) keepRamps(ctx context.Context, apart *Candidate) (best *Candidate, err error) {
	stores, before := len(d.Study.Storage) > 0, d.Hours.Work
	if !stores && d.holdsTogether(apart) {
		return apart, nil
	}
	nearEnough := func(ideal *Candidate) bool {
		score := Score{Unchecked: apart.Unchecked, Insecure: apart.Insecure, Cost: ideal.Cost, Easing: ideal.Easing}
		return best.Served() && !score.WellBelow(best.Score, d.tolerance(apart))
	}
	if !stores && !d.overspends(apart) {
		best, err = d.solveBoxed(ctx, apart)
		if err != nil || nearEnough(apart) {
			return best, err
		}
	}
	if apart.Served() {
		linked, err := d.solveLinked(ctx, apart, true)
		if err == nil && linked.Served() {
			var boxed *Candidate
			boxed, err = d.solveBoxed(ctx, linked)
			best = cheaper(best, boxed)
		}
		if err != nil || linked.Served() && nearEnough(linked) {
			return best, err
		}
	}
	if best.Served() && apart.Insecure > 0 && float64(d.Hours.Work-before) > d.MuchWork {
		return best, nil
	}
	together, err := d.solveLinked(ctx, apart, false)
	if err != nil {
		return best, err
	}
	return cheaper(best, together), nil
}

func (d *Dispatcher) tolerance(c *Candidate) float64 {
	return d.Tolerance * (math.Abs(c.Cost) + c.Easing)
}

func cheaper(best, other *Candidate) *Candidate {
	if other.Beats(best) {
		return other
	}
	return best
}

// solveLinked solves each run of tied hours as one task, and joins runs until no ramp between them is broken.
func (d *Dispatcher) solveLinked(ctx context.Context, apart *Candidate, rough bool) (c *Candidate, err error) {
	low, high := d.reach(apart)
	tied := make([]bool, len(apart.On)) // to the hour before
	for c = apart; err == nil && (c == apart || c.Served()); {
		fresh := d.joinBroken(c, tied)
		var tasks []slave.Task
		for _, run := range d.runs(tied) {
			if d.spansDay() && c == apart || slices.ContainsFunc(run, func(t int) bool { return fresh[t] }) {
				tasks = append(tasks, d.linkedTask(apart, run, low, high, rough))
			}
		}
		if tasks == nil {
			break
		}
		c, err = d.solve(ctx, c, tasks)
	}
	return d.withinBudgets(c), err
}

// joinBroken ties the hours into which a ramp is broken, and marks those that were not tied yet.
func (d *Dispatcher) joinBroken(c *Candidate, tied []bool) (fresh []bool) {
	fresh = d.brokenRamps(c.Hours)
	for t := range fresh {
		fresh[t], tied[t] = fresh[t] && !tied[t], fresh[t] || tied[t]
	}
	return fresh
}

func (d *Dispatcher) linkedTask(apart *Candidate, run []int, low, high [][]float64, rough bool) slave.Task {
	task := d.Task()
	task.Levels = d.spansDay()
	if rough {
		task.Rough, task.Concede, task.ScreenAll = true, false, false
	}
	for _, t := range run {
		hour := d.sequel(apart, t, low[t], high[t])
		if !rough {
			d.HoldLimited(&hour, apart)
		}
		task.Hours = append(task.Hours, hour)
	}
	return task
}

// runs splits the day where an hour is not tied to the one before. Storage or a limit on energy ties them all.
func (d *Dispatcher) runs(tied []bool) (runs [][]int) {
	for t := range tied {
		if t == 0 || !tied[t] && !d.spansDay() {
			runs = append(runs, nil)
		}
		runs[len(runs)-1] = append(runs[len(runs)-1], t)
	}
	return runs
}

// reach is each unit's range under a commitment. Storage with losses only charges or only discharges, as
// in the candidate; where it is idle there, it may do either.
func (d *Dispatcher) reach(c *Candidate) (low, high [][]float64) {
	low, high = d.Master.Reach(master.Switches{On: c.On})
	for _, store := range d.Study.Storage {
		for t, o := range c.Hours {
			switch mw := o.Point.P[store.Unit] * d.Study.Network.BaseMVA; {
			case store.InEfficiency*store.OutEfficiency == 1:
			case mw >= negligibleMW:
				low[t][store.Unit] = 0
			case mw <= -negligibleMW:
				high[t][store.Unit] = 0
			}
		}
	}
	return low, high
}

// solveBoxed secures the hours that are unfinished or break a ramp, each around a course that keeps the ramps.
func (d *Dispatcher) solveBoxed(ctx context.Context, c *Candidate) (*Candidate, error) {
	low, high := d.Master.Reach(master.Switches{On: c.On})
	course := d.clip(c, low, high)
	open := make([]bool, len(c.Hours))
	for t, o := range c.Hours {
		open[t] = !o.Sound() || !d.within(o.Point.P, course[t], course[t])
	}
	for t := 1; t < len(open); t++ {
		d.shareRamps(c.On, course, t, open, low, high)
	}
	d.shareBudgets(course, low, high)
	var tasks []slave.Task
	for t := range open {
		if !open[t] {
			continue
		}
		d.holdStorage(course[t], low[t], high[t])
		task := d.Task(d.sequel(c, t, low[t], high[t]))
		task.Hasty = c.Hours[t].Sound() // it has little to move
		tasks = append(tasks, task)
	}
	boxed, err := d.solve(ctx, c, tasks)
	return d.withinBudgets(boxed), err
}

// clip returns the outputs by period and unit, each moved as little as the ramp from the hour before needs.
func (d *Dispatcher) clip(c *Candidate, low, high [][]float64) (course [][]float64) {
	for t, o := range c.Hours {
		p := slices.Clone(o.Point.P)
		for g, unit := range d.Study.Units {
			if t > 0 && c.On[t-1][g] == 1 && c.On[t][g] == 1 {
				p[g] = min(max(p[g], course[t-1][g]-unit.RampDown), course[t-1][g]+unit.RampUp)
				p[g] = min(max(p[g], low[t][g]), high[t][g])
			}
		}
		if len(d.Study.Storage) == 0 && o.Sound() && d.within(o.Point.P, p, p) {
			p = o.Point.P
		}
		course = append(course, p)
	}
	return course
}

// shareRamps narrows the ranges of an hour and the one before to what is left of each ramp between them. If
// both are open, each gets half.
func (d *Dispatcher) shareRamps(on, course [][]float64, t int, open []bool, low, high [][]float64) {
	// A box with no interior would have any multipliers.
	leeway, share := negligibleMW/20/d.Study.Network.BaseMVA, 1.0
	if open[t-1] && open[t] {
		share = 0.5
	}
	for g, unit := range d.Study.Units {
		if on[t-1][g] == 0 || on[t][g] == 0 {
			continue
		}
		before, after := course[t-1][g], course[t][g]
		up := share*max(0, unit.RampUp-(after-before)) + leeway
		down := share*max(0, unit.RampDown+(after-before)) + leeway
		low[t-1][g], high[t-1][g] = max(low[t-1][g], before-up), min(high[t-1][g], before+down)
		low[t][g], high[t][g] = max(low[t][g], after-down), min(high[t][g], after+up)
	}
}

// brokenRamps tells, by period, whether a unit cannot get there from the one before.
func (d *Dispatcher) brokenRamps(outcomes []*slave.Outcome) []bool {
	broken := make([]bool, len(outcomes))
	for t := 1; t < len(outcomes); t++ {
		for g := range d.Study.Units {
			broken[t] = broken[t] || slave.BreaksRamp(d.Study, g, &outcomes[t-1].Point, &outcomes[t].Point)
		}
	}
	return broken
}
