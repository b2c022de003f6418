package benders

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/acscuc/acscuc/master"
	"github.com/acscuc/acscuc/schedule"
)

const (
	// The search ends after idleWindows that gain less than leastGain of the gap.
	idleWindows, leastGain = 4, 0.1
	// A window spans about windowSwitches, of which its MILP may change
	// freeSwitches, in a tree of searchNodes.
	windowSwitches, freeSwitches, searchNodes = 400, 80, 100
)

// decompose is the default method.
func (r *run) decompose(ctx context.Context) (stop string, err error) {
	if _, err := r.probe(ctx); err != nil {
		return "", err
	}
	relaxed, err := r.relax(ctx)
	if err != nil {
		return "", err
	}
	if err := r.firstSchedule(ctx, relaxed); err != nil {
		return "", err
	}
	return r.improve(ctx)
}

// improve searches near the best schedule until the gap closes or it has not
// gained for a number of rounds.
func (r *run) improve(ctx context.Context) (stop string, err error) {
	var trimmed *candidate
	for round, idle := 0, 0; r.best.served() && idle < idleWindows; round++ {
		relaxed, err := r.plan(ctx, master.Request{Relax: true})
		if err != nil {
			return "", err
		}
		if r.estimate = relaxed.Cost; r.gapClosed() {
			return schedule.StopGap, nil
		}
		before := r.best
		if trimmed != r.best {
			err = r.trim(ctx)
			trimmed = r.best
		} else {
			err = r.searchWindow(ctx, relaxed, round)
			idle++
		}
		if err != nil {
			return "", err
		}
		if r.best.unsecured < before.unsecured || r.best.unsound < before.unsound || before.merit()-r.best.merit() > leastGain*r.Gap*math.Abs(before.cost) {
			idle = 0
		}
	}
	return schedule.StopNoProgress, nil
}

func (r *run) searchWindow(ctx context.Context, relaxed *master.Plan, round int) error {
	choices := 0
	for g := range r.study.Units {
		if low, high := r.master.Choice(len(r.periods)-1, g); low < high {
			choices++
		}
	}
	width := max(3, windowSwitches/max(1, choices))
	open := make([]bool, len(r.periods))
	if width >= len(open) {
		width = len(open)
	}
	// the window where the best schedule is furthest above the relaxation
	bestAt, bestScore := 0, -1.0
	for first := 0; first+width <= len(open); first++ {
		sum := 0.0
		for t := first; t < first+width; t++ {
			for g, on := range r.best.on[t] {
				sum += math.Abs(on-relaxed.On[t][g]) * math.Abs(r.fixedCost(g)) * math.Pow(0.3, float64(r.periods[t].visits))
			}
		}
		if sum > bestScore {
			bestAt, bestScore = first, sum
		}
	}
	for t := bestAt; t < bestAt+width; t++ {
		open[t] = true
		r.periods[t].visits++
	}
	best := r.best
	plan, err := r.searchNear(ctx, best, r.neighbourhood(best, relaxed, open, 1))
	if err != nil {
		return err
	}
	c, err := r.try(ctx, "improve", plan.Switches, nil)
	if err != nil || r.best != best {
		return err
	}
	return r.adoptParts(ctx, c)
}

func (r *run) fixedCost(g int) float64 {
	low, _ := r.master.Range(g)
	return r.study.Units[g].Cost.At(low)
}

func (r *run) searchNear(ctx context.Context, c *candidate, fixed master.Switches) (*master.Plan, error) {
	return r.plan(ctx, master.Request{
		Fixed: fixed, Start: c.switches(), Gap: r.Gap * leastGain, NodeLimit: searchNodes,
	})
}

// neighbourhood frees, in the open periods, the switches on which a candidate and
// the relaxation differ, and then those that the relaxation would change cheapest.
func (r *run) neighbourhood(c *candidate, relaxed *master.Plan, open []bool, size int) master.Switches {
	type cell struct {
		t, g int
		rank float64
	}
	start := c.switches()
	fixed := master.Switches{On: cloneTable(start.On), ShuntOn: cloneTable(start.ShuntOn)}
	var cells []cell
	for t := range open {
		if !open[t] {
			continue
		}
		if o := c.hours[t]; !o.Sound() || o.RoundingLoss > roundingShare*math.Abs(o.Cost) {
			fixed.ShuntOn[t] = slices.Repeat([]float64{master.Free}, len(fixed.ShuntOn[t]))
		}
		for g, on := range c.on[t] {
			if low, high := r.master.Choice(t, g); low < high {
				rank := relaxed.Regret[t][g]
				if differ := math.Abs(on - relaxed.On[t][g]); differ > 0 {
					rank = -2 - differ
				} else if t > 0 && c.on[t-1][g] != on || t+1 < len(open) && c.on[t+1][g] != on {
					rank = -1
				}
				cells = append(cells, cell{t, g, rank})
			}
		}
	}
	slices.SortStableFunc(cells, func(a, b cell) int { return cmp.Compare(a.rank, b.rank) })
	for _, cell := range cells[:min(len(cells), size*freeSwitches)] {
		fixed.On[cell.t][cell.g] = master.Free
	}
	return fixed
}

func cloneTable(rows [][]float64) [][]float64 {
	clone := make([][]float64, len(rows))
	for t, row := range rows {
		clone[t] = slices.Clone(row)
	}
	return clone
}
