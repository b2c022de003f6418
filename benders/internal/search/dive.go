package search

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/master"
)

// Dive rounds a plan of the LP to a whole commitment: it switches on each hour's largest fractions and solves again.
// consult may add cuts at the first sweeps plans on the way.
func (p *Planner) Dive(
	ctx context.Context, relaxed *master.Plan, sweeps int, consult func(*master.Plan) error,
) ([][]float64, error) {
	d := dive{Planner: p, from: p.filled(0), fixed: p.filled(master.Free)}
	return d.run(ctx, relaxed, sweeps, consult)
}

// dive rounds away from a commitment.
type dive struct {
	*Planner
	from, fixed [][]float64
}

// run leaves the day to the free MILP if it meets rules other than the minimum times.
func (d *dive) run(
	ctx context.Context, plan *master.Plan, sweeps int, consult func(*master.Plan) error,
) ([][]float64, error) {
	var err error
	for step := 0; err == nil && fractional(plan); step++ {
		if step == Tuning.OpenSteps {
			fixWhole(d.fixed, plan)
		}
		plan, err = d.fixSome(ctx, plan)
		if err == nil && step < sweeps {
			if err = consult(plan); err == nil {
				plan, err = d.Relax(ctx, d.fixed)
			}
		}
	}
	switch {
	case errors.Is(err, master.ErrNoPlan):
		return d.Free(ctx)
	case err != nil:
		return nil, err
	}
	return plan.On, nil
}

// looser times the gap ends a free MILP, as the search goes on from there.
const looser = 10

// Free solves the MILP with every switch free, as far as its nodes allow.
func (p *Planner) Free(ctx context.Context) ([][]float64, error) {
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

// fixSome makes fractions whole in each hour that has any. A switch that turns out to do harm, as when its
// unit cannot run so low, is tried the other way as well, and stays so if that does less.
func (d *dive) fixSome(ctx context.Context, plan *master.Plan) (*master.Plan, error) {
	before := cloneTable(d.fixed)
	for t, on := range plan.On {
		for _, g := range farthest(on, d.from[t]) {
			// Each fraction can be made whole, but not always all of a unit's together.
			d.fixed[t][g] = 1 - d.from[t][g]
			if !d.canFollow(g, seriesOf(d.fixed, g)) {
				d.fixed[t][g] = master.Free
			}
		}
	}
	first, err := d.Relax(ctx, d.fixed)
	if err != nil {
		return nil, err
	}
	other, mixed := cloneTable(d.fixed), cloneTable(d.fixed)
	for g := range d.Study.Units {
		setSeries(other, g, d.withoutHarm(g, plan, first, before))
	}
	if Same(other, d.fixed) {
		return first, nil
	}
	second, err := d.Relax(ctx, other)
	if errors.Is(err, master.ErrNoPlan) {
		return first, nil
	} else if err != nil {
		return nil, err
	}
	for g := range d.Study.Units {
		if floats.Sum(harms(g, plan, second, other)) < floats.Sum(harms(g, plan, first, d.fixed)) {
			setSeries(mixed, g, seriesOf(other, g))
		}
	}
	best, choice := first, d.fixed
	if second.Objective < first.Objective {
		best, choice = second, other
	}
	if !Same(mixed, d.fixed) && !Same(mixed, other) {
		if third, err := d.Relax(ctx, mixed); err == nil && third.Objective < best.Objective {
			best, choice = third, mixed
		}
	}
	d.fixed = choice
	return best, nil
}

// harms is, by period, the most that the LP has risen from one plan to another by a unit's fixed switches.
func harms(g int, from, to *master.Plan, fixed [][]float64) []float64 {
	dollars := make([]float64, len(fixed))
	for t := range fixed {
		if fixed[t][g] != master.Free {
			dollars[t] = to.Regret[t][g] * math.Abs(fixed[t][g]-from.On[t][g])
		}
	}
	return dollars
}

// withoutHarm returns a unit's fixed switches, or those from before with the harmful new ones the other way.
func (d *dive) withoutHarm(g int, from, to *master.Plan, before [][]float64) []float64 {
	tooMuch := Tuning.Harm * math.Abs(from.Cost)
	dollars, series, kept := harms(g, from, to, d.fixed), seriesOf(before, g), seriesOf(d.fixed, g)
	for t := floats.MaxIdx(dollars); min(dollars[t], to.Objective-from.Objective) > tooMuch; t = floats.MaxIdx(dollars) {
		dollars[t], series[t] = 0, d.from[t][g]
		if d.canFollow(g, series) {
			kept = series
		} else {
			series[t] = master.Free
		}
	}
	return kept
}

func setSeries(switches [][]float64, g int, series []float64) {
	for t, value := range series {
		switches[t][g] = value
	}
}

func seriesOf(switches [][]float64, g int) []float64 {
	series := make([]float64, len(switches))
	for t := range series {
		series[t] = switches[t][g]
	}
	return series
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

// farthest returns the units whose fractions a dive makes whole next, the farthest from a commitment first.
func farthest(on, from []float64) (units []int) {
	distance := func(g int) float64 { return math.Abs(on[g] - from[g]) }
	sure := 0
	for g, value := range on {
		if value == 0 || value == 1 {
			continue
		}
		units = append(units, g)
		if distance(g) >= Tuning.SurelyOn {
			sure++
		}
	}
	slices.SortStableFunc(units, func(a, b int) int { return cmp.Compare(distance(b), distance(a)) })
	return units[:max(sure, int(math.Ceil(Tuning.DiveShare*float64(len(units)))))]
}
