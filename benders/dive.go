package benders

import (
	"context"
	"errors"
	"slices"

	"github.com/acscuc/acscuc/master"
)

const (
	// A dive switches on every unit of which the relaxation has this much.
	surelyOn = 0.6

	// An hour concedes outages once so many whole commitments have failed in it,
	// or sooner if the master sees no way either.
	patientFailures, hopelessFailures = 5, 2
	mostRepairs                       = 12
)

// firstSchedule dives from the relaxation to a whole commitment, and repairs
// that until it is sound.
func (r *run) firstSchedule(ctx context.Context, plan *master.Plan) error {
	fixed := master.Switches{On: allFree(plan.On), ShuntOn: allFree(plan.ShuntOn)}
	for repair := 0; ; repair++ {
		var err error
		if plan, err = r.dive(ctx, plan, fixed); err != nil {
			return err
		}
		c, err := r.try(ctx, "dive", plan.Switches, r.mayConcede(plan, repair == mostRepairs))
		if err != nil || c.sound() || repair == mostRepairs {
			return err
		}
		r.countFailures(c)
		if plan, err = r.repair(ctx, c, fixed, repair); err != nil {
			return err
		}
	}
}

// dive fixes switches of the relaxation, an hour's largest first, and gathers
// cuts on the way, until the units' switches are whole.
func (r *run) dive(ctx context.Context, plan *master.Plan, fixed master.Switches) (*master.Plan, error) {
	for slices.ContainsFunc(plan.On, func(on []float64) bool { return !whole(on) }) {
		next, err := r.fixSome(ctx, plan, fixed)
		if err != nil {
			return nil, err
		}
		if plan = next; r.clock.past(0.4) {
			continue
		}
		outcomes, err := r.consult(ctx, plan, 0, false, false)
		if err != nil {
			return nil, err
		}
		r.record("dive", outcomes, nil)
		if plan, err = r.plan(ctx, master.Request{Relax: true, Fixed: fixed}); err != nil {
			return nil, err
		}
	}
	return plan, nil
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
			fixed.On[t][slices.MinFunc(chosen[t], func(a, b int) int { return sign(plan.On[t][a] - plan.On[t][b]) })] = 0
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

func sign(x float64) int {
	switch {
	case x < 0:
		return -1
	case x > 0:
		return 1
	}
	return 0
}

// mostlyOn returns the units whose fraction is surelyOn or more, or else the largest.
func mostlyOn(on []float64) (units []int) {
	largest := -1
	for g, value := range on {
		switch {
		case value == 0 || value == 1:
		case value >= surelyOn:
			units = append(units, g)
		case largest < 0 || value > on[largest]:
			largest = g
		}
	}
	if len(units) == 0 && largest >= 0 {
		return []int{largest}
	}
	return units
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
	if relaxed, err = r.plan(ctx, master.Request{Relax: true}); err != nil {
		return nil, err
	}
	open := make([]bool, len(c.hours))
	for t, o := range c.hours {
		if !o.Sound() {
			for near := max(0, t-round/2); near <= min(len(open)-1, t+round/2); near++ {
				open[near] = true
			}
		}
	}
	plan, err := r.searchNear(ctx, c, r.neighbourhood(c, relaxed, open, 2))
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

func (r *run) mayConcede(plan *master.Plan, lastChance bool) []bool {
	concede := make([]bool, len(r.periods))
	for t := range concede {
		failures := r.periods[t].failures
		concede[t] = lastChance || r.clock.past(0.5) || failures >= patientFailures ||
			failures >= hopelessFailures && plan.Lacks[t].Security > lackMW
	}
	return concede
}

func allFree(like [][]float64) [][]float64 {
	free := make([][]float64, len(like))
	for t := range like {
		free[t] = slices.Repeat([]float64{master.Free}, len(like[t]))
	}
	return free
}
