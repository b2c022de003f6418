package benders

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/master"
)

const (
	// A dive switches on every unit of which the relaxation has this much.
	surelyOn, leastDiveShare = 0.6, 0.25
	// It asks the slaves in its first consultedSteps. After openSteps, only the
	// fractions may still move, or ever new slivers of units would appear.
	consultedSteps, openSteps = 5, 8
)

// dive fixes switches of the relaxation, an hour's largest first, until the
// units' are whole. It gathers cuts in so many first steps.
func (r *run) dive(ctx context.Context, plan *master.Plan, fixed master.Switches, consults int) (*master.Plan, error) {
	for step := 0; fractional(plan); step++ {
		if step == openSteps {
			fixed = withWholeFixed(fixed, plan)
		}
		var err error
		if plan, err = r.fixSome(ctx, plan, fixed); err != nil {
			return nil, err
		}
		if step >= consults || r.clock.past(diveShare) && !r.rescuing {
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

// withWholeFixed returns a copy of fixed that also holds a plan's whole units.
func withWholeFixed(fixed master.Switches, plan *master.Plan) master.Switches {
	fixed.On = cloneTable(fixed.On)
	for t, on := range plan.On {
		for g, value := range on {
			if value == 0 || value == 1 {
				fixed.On[t][g] = value
			}
		}
	}
	return fixed
}

func fractional(plan *master.Plan) bool {
	return slices.ContainsFunc(plan.On, func(on []float64) bool { return !grid.Whole(on) })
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

func (r *run) allFree() (free master.Switches) {
	for range r.periods {
		free.On = append(free.On, slices.Repeat([]float64{master.Free}, len(r.study.Units)))
		free.ShuntOn = append(free.ShuntOn, slices.Repeat([]float64{master.Free}, len(r.study.Shunts)))
	}
	return free
}
