package benders

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/acscuc/acscuc/master"
)

const (
	// A dive switches on every unit of which the relaxation has this much.
	surelyOn, leastDiveShare = 0.6, 0.25

	// An hour concedes outages once so many whole commitments have failed in it,
	// or sooner if the master sees no way either.
	patientFailures, hopelessFailures = 5, 2
	mostRepairs                       = 12
)

// firstSchedule gathers cuts on the relaxation, dives from it to a whole
// commitment, and repairs that until it is sound.
func (r *run) firstSchedule(ctx context.Context) error {
	if err := r.probe(ctx); err != nil {
		return err
	}
	plan, err := r.relax(ctx)
	fixed := r.allFree()
	for repair := 0; err == nil; repair++ {
		if plan, err = r.dive(ctx, plan, fixed, true); err != nil {
			break
		}
		x := r.newTrial(plan.Switches)
		for t := range x.concede {
			x.concede[t] = repair == mostRepairs || r.outOfPatience(t, plan)
		}
		c, err := x.try(ctx, "dive")
		if err != nil || c.sound() || repair == mostRepairs {
			return err
		}
		r.countFailures(c)
		if plan, err = r.repair(ctx, c, fixed, repair); err != nil {
			return err
		}
	}
	return err
}

// dive fixes switches of the relaxation, an hour's largest first, until the
// units' are whole. If asked, it gathers cuts on the way.
func (r *run) dive(ctx context.Context, plan *master.Plan, fixed master.Switches, consult bool) (*master.Plan, error) {
	for fractional(plan) {
		var err error
		if plan, err = r.fixSome(ctx, plan, fixed); err != nil {
			return nil, err
		}
		if !consult || r.clock.past(diveShare) {
			continue
		}
		outcomes, err := r.consult(ctx, plan, 0, false)
		if err != nil {
			return nil, err
		}
		r.record("dive", outcomes, nil)
		if plan, err = r.planAndScout(ctx, master.Request{Relax: true, Fixed: fixed}); err != nil {
			return nil, err
		}
	}
	return plan, nil
}

func fractional(plan *master.Plan) bool {
	return slices.ContainsFunc(plan.On, func(on []float64) bool { return !whole(on) })
}

// fixSome switches units on in each hour that has fractions. If an hour then
// lacks more than it did, as when its units cannot all run at so low a load,
// they are tried off.
func (r *run) fixSome(ctx context.Context, plan *master.Plan, fixed master.Switches) (*master.Plan, error) {
	chosen := make([][]int, len(plan.On))
	set := func(t int, value float64) {
		for _, g := range chosen[t] {
			fixed.On[t][g] = value
		}
	}
	for t, on := range plan.On {
		chosen[t] = mostlyOn(on)
		set(t, 1)
	}
	up, err := r.plan(ctx, master.Request{Relax: true, Fixed: fixed})
	if err != nil {
		return r.unfixAndSearch(ctx, fixed, err)
	}
	var worse []int
	for t, lack := range up.Lacks {
		if len(chosen[t]) > 0 && lack.Total() > plan.Lacks[t].Total()+lackMW {
			worse = append(worse, t)
			set(t, master.Free)
			fixed.On[t][chosen[t][len(chosen[t])-1]] = 0
		}
	}
	if len(worse) == 0 {
		return up, nil
	}
	down, err := r.plan(ctx, master.Request{Relax: true, Fixed: fixed})
	if err == nil && down.Objective < up.Objective {
		return down, nil
	}
	if err != nil && !errors.Is(err, master.ErrNoPlan) {
		return nil, err
	}
	for _, t := range worse {
		set(t, 1)
	}
	return up, nil
}

// unfixAndSearch leaves a dive that has run into the units' rules to the MILP.
func (r *run) unfixAndSearch(ctx context.Context, fixed master.Switches, cause error) (*master.Plan, error) {
	if !errors.Is(cause, master.ErrNoPlan) {
		return nil, cause
	}
	for t := range fixed.On {
		for g, value := range fixed.On[t] {
			if value == 0 {
				fixed.On[t][g] = master.Free
			}
		}
	}
	return r.plan(ctx, master.Request{Relax: true, Fixed: fixed})
}

// mostlyOn returns the units whose fraction is surelyOn or more, and at least
// the largest leastDiveShare of all that have one.
func mostlyOn(on []float64) (units []int) {
	sure := 0
	for g, value := range on {
		if value != 0 && value != 1 {
			if units = append(units, g); value >= surelyOn {
				sure++
			}
		}
	}
	slices.SortStableFunc(units, func(a, b int) int { return cmp.Compare(on[b], on[a]) })
	return units[:max(sure, int(math.Ceil(leastDiveShare*float64(len(units)))))]
}

// repair plans again with the cuts of an unsound candidate. Its sound hours
// keep their units on. The relaxation serves at first, and then a MILP on the
// hours that failed, which can also set their shunts.
func (r *run) repair(ctx context.Context, c *candidate, fixed master.Switches, round int) (*master.Plan, error) {
	for t, on := range c.on {
		failed := !scoreOf(c.hours[t]).sound()
		for g := range on {
			if !failed && on[g] == 1 && round > 0 {
				fixed.On[t][g] = 1
			}
		}
	}
	relaxed, err := r.plan(ctx, master.Request{Relax: true, Fixed: fixed})
	if err != nil || slices.Contains(c.hours, nil) {
		return relaxed, err
	}
	moved := !slices.EqualFunc(relaxed.On, c.on, slices.Equal)
	if round < 2 && moved {
		return relaxed, nil
	}
	plan, err := r.searchFailed(ctx, c, round/2)
	if err != nil {
		return nil, err
	}
	for t := range fixed.On {
		for g, value := range fixed.On[t] {
			if value != plan.On[t][g] {
				fixed.On[t][g] = master.Free
			}
		}
	}
	return plan, nil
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
	start, err := r.plan(ctx, master.Request{Relax: true, Fixed: *c.switches()})
	if err != nil {
		return nil, err
	}
	relaxed, err := r.plan(ctx, master.Request{Relax: true})
	if err != nil {
		return nil, err
	}
	found, _, err := r.searchWindows(ctx, c, relaxed, start, windows)
	if err != nil {
		return nil, err
	}
	return r.plan(ctx, master.Request{Relax: true, Fixed: found})
}

// outOfPatience tells whether an hour may concede outages. One that is insecure
// in any case gets a single repair.
func (r *run) outOfPatience(t int, plan *master.Plan) bool {
	known := &r.periods[t]
	return r.clock.past(concedeShare) || known.failures >= patientFailures ||
		known.failures >= hopelessFailures && plan.Lacks[t].Security > lackMW ||
		known.failures > 0 && len(known.conceded) > 0
}

func (r *run) allFree() (free master.Switches) {
	for range r.periods {
		free.On = append(free.On, slices.Repeat([]float64{master.Free}, len(r.study.Units)))
		free.ShuntOn = append(free.ShuntOn, slices.Repeat([]float64{master.Free}, len(r.study.Shunts)))
	}
	return free
}
