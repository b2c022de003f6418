package search

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/master"
)

// Dive rounds a plan of the LP, made under some fixed switches or none, to a whole commitment: it
// switches on each hour's largest fractions and solves again. consult may add cuts at the first
// sweeps plans on the way. A dive that runs into the units' rules or loses the intact grid is left to the free MILP.
func (p *Planner) Dive(ctx context.Context, relaxed *master.Plan, fixed [][]float64, sweeps int, consult func(*master.Plan) error) ([][]float64, error) {
	if fixed == nil {
		fixed = p.allFree()
	}
	plan := relaxed
	var err error
	for step := 0; err == nil && fractional(plan); step++ {
		if step == Tuning.OpenSteps {
			fixWhole(fixed, plan)
		}
		plan, err = p.fixSome(ctx, plan, fixed)
		if err == nil && step < sweeps {
			if err = consult(plan); err == nil {
				plan, err = p.Relax(ctx, fixed)
			}
		}
	}
	switch {
	case errors.Is(err, master.ErrNoPlan):
		return p.Free(ctx)
	case err != nil:
		return nil, err
	}
	return plan.On, nil
}

// Free solves the MILP with every switch free, as far as its nodes allow.
func (p *Planner) Free(ctx context.Context) ([][]float64, error) {
	const looser = 10 // than the gap, as the search goes on from here
	plan, err := p.Plan(ctx, master.Request{Gap: looser * p.Gap, NodeLimit: Tuning.Nodes})
	if errors.Is(err, master.ErrNoPlan) {
		plan, err = p.Plan(ctx, master.Request{Gap: 1})
	}
	if err != nil {
		return nil, err
	}
	return plan.On, nil
}

func fixWhole(fixed [][]float64, plan *master.Plan) {
	for t, on := range plan.On {
		for g, value := range on {
			if value == 0 || value == 1 {
				fixed[t][g] = value
			}
		}
	}
}

func fractional(plan *master.Plan) bool {
	return slices.ContainsFunc(plan.On, func(on []float64) bool { return !grid.Whole(on) })
}

// fixSome switches units on in each hour that has fractions. If an hour then lacks more than it did,
// as when its units cannot all run at so low a load, the least of them is tried off instead.
func (p *Planner) fixSome(ctx context.Context, plan *master.Plan, fixed [][]float64) (*master.Plan, error) {
	before, chosen := cloneTable(fixed), make([][]int, len(plan.On))
	for t, on := range plan.On {
		chosen[t] = mostlyOn(on)
		for _, g := range chosen[t] {
			fixed[t][g] = 1
		}
	}
	up, err := p.Relax(ctx, fixed)
	if err != nil {
		return nil, err
	}
	other := cloneTable(fixed)
	for t, lack := range up.Lacks {
		if lack.Total() > plan.Lacks[t].Total()+LackMW {
			p.fixOneOff(other, before, t, chosen[t])
		}
	}
	if Same(other, fixed) {
		return up, nil
	}
	down, err := p.Relax(ctx, other)
	switch {
	case errors.Is(err, master.ErrNoPlan):
		return up, nil
	case err != nil:
		return nil, err
	case down.Objective >= up.Objective:
		return up, nil
	}
	copy(fixed, other)
	return down, nil
}

// fixOneOff takes back the units that were just switched on in an hour, and switches off the last of them
// that its minimum times allow. before is the switches as they were.
func (p *Planner) fixOneOff(fixed, before [][]float64, t int, chosen []int) {
	for _, g := range slices.Backward(chosen) {
		series := make([]float64, len(fixed))
		for u := range series {
			series[u] = before[u][g]
			if fixed[u][g] == 0 {
				series[u] = 0
			}
		}
		series[t] = 0
		if !p.canFollow(g, series) {
			continue
		}
		for _, other := range chosen {
			if fixed[t][other] == 1 {
				fixed[t][other] = master.Free
			}
		}
		for u, value := range series {
			fixed[u][g] = value
		}
		return
	}
}

// canFollow tells whether a unit's minimum times allow a series of switches, of which some are free.
func (p *Planner) canFollow(g int, series []float64) bool {
	// ready holds, for off and for on, the earliest period in which a unit that is so may switch.
	const never = math.MaxInt
	ready, least := [2]int{0, 0}, [2]int{p.Study.Units[g].MinDown, p.Study.Units[g].MinUp}
	for t, value := range series {
		low, high := p.Master.Choice(t, g)
		was := ready
		for state := range ready {
			if is := float64(state); is < low || is > high || value != master.Free && value != is {
				ready[state] = never
			} else if was[1-state] <= t {
				ready[state] = min(ready[state], t+least[state])
			}
		}
	}
	return ready != [2]int{never, never}
}

// mostlyOn returns the units that a dive switches on next, the largest fraction first.
func mostlyOn(on []float64) (units []int) {
	sure := 0
	for g, value := range on {
		if value == 0 || value == 1 {
			continue
		}
		units = append(units, g)
		if value >= Tuning.SurelyOn {
			sure++
		}
	}
	slices.SortStableFunc(units, func(a, b int) int { return cmp.Compare(on[b], on[a]) })
	return units[:max(sure, int(math.Ceil(Tuning.DiveShare*float64(len(units)))))]
}
