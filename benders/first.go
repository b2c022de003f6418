package benders

import (
	"context"
	"slices"

	"github.com/acscuc/acscuc/master"
)

const (
	// An hour concedes outages once so many whole commitments have failed in it,
	// or sooner if the master sees no way either.
	patientFailures, hopelessFailures = 6, 3
	mostRepairs                       = 12
	// The relaxation serves for the first relaxedRepairs. Every roundingRepairs,
	// the slaves round the shunts anew.
	relaxedRepairs, roundingRepairs = 3, 4
)

// firstSchedule gathers cuts on the relaxation, dives from it to a whole
// commitment, and repairs that until it is sound.
func (r *run) firstSchedule(ctx context.Context) error {
	if err := r.probe(ctx); err != nil {
		return err
	}
	plan, err := r.relax(ctx)
	if err != nil {
		return err
	}
	fixed := r.allFree()
	if plan, err = r.dive(ctx, plan, fixed, consultedSteps); err != nil {
		return err
	}
	var failed *candidate
	for repair := 0; ; repair++ {
		x := r.newTrial(plan.Switches)
		for t := range x.concede {
			x.concede[t] = repair == mostRepairs || r.outOfPatience(t, plan)
		}
		if failed != nil {
			x.resume(failed, plan, repair%roundingRepairs == 0)
		}
		if failed, err = x.try(ctx, "dive"); err != nil || failed.sound() || repair == mostRepairs {
			return err
		}
		r.countFailures(failed)
		if plan, err = r.repair(ctx, failed, fixed, repair); err != nil {
			return err
		}
	}
}

// resume takes over the sound hours of a failed candidate whose commitment has
// not changed. The others keep its shunts, unless they are to be rounded anew or
// the master sees no way with them.
func (x *trial) resume(failed *candidate, plan *master.Plan, roundAnew bool) {
	x.takeOver(failed)
	for t, o := range x.hours {
		if o != nil && !o.Sound() {
			x.hours[t] = nil
		}
		if !roundAnew && plan.Lacks[t].Security <= lackMW {
			x.holdShunts(failed, t)
		}
	}
}

// repair plans again with the cuts of an unsound candidate. Its sound hours
// keep their units on, and so do the others, unless that leaves them lacking. The
// relaxation serves at first, and then a MILP on the hours that failed, which can
// also set their shunts.
func (r *run) repair(ctx context.Context, c *candidate, fixed master.Switches, round int) (*master.Plan, error) {
	for t, on := range c.on {
		for g := range on {
			if on[g] == 1 || scoreOf(c.hours[t]).sound() && !r.master.TiesPeriods() {
				fixed.On[t][g] = on[g]
			} else {
				fixed.On[t][g] = master.Free
			}
		}
	}
	relaxed, err := r.plan(ctx, master.Request{Relax: true, Fixed: fixed})
	if err != nil {
		return nil, err
	}
	for t, lack := range relaxed.Lacks {
		if lack.Total() > lackMW && !scoreOf(c.hours[t]).sound() {
			fixed.On[t] = slices.Repeat([]float64{master.Free}, len(fixed.On[t]))
		}
	}
	if relaxed, err = r.plan(ctx, master.Request{Relax: true, Fixed: fixed}); err != nil {
		return nil, err
	}
	moved := !slices.EqualFunc(relaxed.On, c.on, slices.Equal)
	if (round >= relaxedRepairs || !moved) && !slices.Contains(c.hours, nil) {
		if plan, err := r.searchFailed(ctx, c, round/2); err != nil || !c.has(plan.Switches) {
			return plan, err
		}
	}
	return r.dive(ctx, relaxed, fixed, 1)
}

func (r *run) countFailures(c *candidate) {
	for t, o := range c.hours {
		if o != nil && len(o.Insecure) > 0 {
			r.periods[t].failures++
		}
	}
}

// searchFailed solves a MILP around each stretch of unsound hours, and margin
// hours beyond it.
func (r *run) searchFailed(ctx context.Context, c *candidate, margin int) (*master.Plan, error) {
	var windows []window
	for t, o := range c.hours {
		if o.Sound() {
			continue
		}
		w := window{max(0, t-margin), min(len(c.hours), t+margin+1)}
		if last := len(windows) - 1; last >= 0 && w.first <= windows[last].end && w.end-windows[last].first <= r.windowWidth() {
			windows[last].end = w.end
		} else {
			windows = append(windows, w)
		}
	}
	start, err := r.evaluate(ctx, *c.switches())
	if err != nil {
		return nil, err
	}
	relaxed, err := r.plan(ctx, master.Request{Relax: true})
	if err != nil {
		return nil, err
	}
	found, err := r.searchWindows(ctx, c, relaxed, start, windows)
	if err != nil {
		return nil, err
	}
	return r.evaluate(ctx, found.Switches)
}

// outOfPatience tells whether an hour may concede outages. One that is insecure
// in any case gets a single repair.
func (r *run) outOfPatience(t int, plan *master.Plan) bool {
	known := &r.periods[t]
	return r.clock.past(concedeShare) || known.failures >= patientFailures ||
		known.failures >= hopelessFailures && plan.Lacks[t].Security > lackMW ||
		known.failures > 0 && len(known.conceded) > 0
}
