package benders

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/acscuc/acscuc/master"
	"github.com/acscuc/acscuc/slave"
)

// A window spans about windowSwitches, of which its MILP may change
// freeSwitches. That ends after searchNodes, or within searchGap of the gap.
const windowSwitches, freeSwitches, searchNodes, searchGap = 400, 80, 100, 0.15

// window is the periods from first up to end.
type window struct{ first, end int }

// choices counts the units that may be on or off.
func (r *run) choices() (count int) {
	for g := range r.study.Units {
		if low, high := r.master.Choice(len(r.periods)-1, g); low < high {
			count++
		}
	}
	return count
}

// windowWidth is 1 if no unit's rules tie the periods together: a MILP of
// several would only multiply their trees.
func (r *run) windowWidth() int {
	periods, choices := len(r.periods), r.choices()
	switch {
	case choices*periods <= freeSwitches:
		return periods
	case !r.master.TiesPeriods():
		return 1
	}
	return max(2, min(windowSwitches/choices, periods/2))
}

// windows tiles the day, and differently in each sweep.
func (r *run) windows(sweep int) (tiles []window) {
	periods, width := len(r.periods), r.windowWidth()
	if width >= periods {
		return []window{{0, periods}}
	}
	const golden = 0.618 // spreads the offsets evenly
	_, offset := math.Modf(golden * float64(sweep))
	for first := -int(offset * float64(width)); first < periods; first += width {
		tiles = append(tiles, window{max(0, first), min(periods, first+width)})
	}
	return tiles
}

// sweep searches windows around the best schedule and tries what they find. It
// tells whether the master promised a gain worth having.
func (r *run) sweep(ctx context.Context, relaxed, start *master.Plan, windows []window) (promised bool, err error) {
	found, err := r.searchWindows(ctx, r.best, relaxed, start, windows)
	if err != nil {
		return false, err
	}
	if width := windows[0].end; (len(windows) == 1 || !r.master.TiesPeriods()) && width*r.choices() <= freeSwitches {
		r.wholeEstimate = r.best.cost - found.mostGain
	}
	if found.gain <= 0 {
		return false, nil
	}
	return found.gain > r.worthwhile(), r.newTrial(found.Switches).tryChanges(ctx, "improve")
}

// finding is what the windows' MILPs found together: what they expect to gain by
// it, and the most that their bounds leave to be gained.
type finding struct {
	master.Switches
	gain, mostGain float64
}

// searchWindows solves a MILP for each window, in parallel, and joins the changes
// that the units' rules allow together, the most promising first.
func (r *run) searchWindows(ctx context.Context, c *candidate, relaxed, start *master.Plan, windows []window) (found finding, err error) {
	defer func(began time.Time) { r.inMaster += time.Since(began) }(time.Now())
	plans := make([]*master.Plan, len(windows))
	err = r.slaves.each(ctx, len(windows), func(_ *slave.Slave, i int) (err error) {
		share := float64(windows[i].end-windows[i].first) / float64(len(r.periods))
		fixed := r.neighbourhood(c, relaxed, windows[i])
		plans[i], err = r.master.Near(ctx, start, master.Request{
			Fixed: fixed, NodeLimit: searchNodes,
			Gap: searchGap * r.Gap * share * max(1, math.Abs(c.cost)) / max(1, math.Abs(start.Objective)),
		})
		return err
	})
	if err != nil {
		return found, err
	}
	order := make([]int, len(windows))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(plans[a].Objective, plans[b].Objective) })
	found.Switches = *c.switches()
	for _, i := range order {
		w, plan, on := windows[i], plans[i], slices.Clone(found.On)
		found.mostGain += start.Objective - plan.Bound
		copy(on[w.first:w.end], plan.On[w.first:])
		if plan.Objective < start.Objective && r.master.Allows(on) {
			found.On, found.gain = on, found.gain+start.Objective-plan.Objective
			copy(found.ShuntOn[w.first:w.end], plan.ShuntOn[w.first:])
		}
	}
	return found, nil
}

// neighbourhood frees, in a window, the switches on which a candidate and the
// relaxation differ, and then those that the relaxation would change cheapest.
func (r *run) neighbourhood(c *candidate, relaxed *master.Plan, w window) master.Switches {
	type cell struct {
		t, g int
		rank float64
	}
	start := c.switches()
	fixed := master.Switches{On: cloneTable(start.On), ShuntOn: start.ShuntOn}
	var cells []cell
	for t := w.first; t < w.end; t++ {
		if o := c.hours[t]; !o.Sound() || r.roundedBadly(o) {
			fixed.ShuntOn[t] = slices.Repeat([]float64{master.Free}, len(fixed.ShuntOn[t]))
		}
		for g, on := range c.on[t] {
			if low, high := r.master.Choice(t, g); low < high {
				rank := relaxed.Regret[t][g]
				if differ := math.Abs(on - relaxed.On[t][g]); differ > 0 {
					rank = -2 - differ
				} else if t > 0 && c.on[t-1][g] != on || t+1 < len(c.on) && c.on[t+1][g] != on {
					rank = -1
				}
				cells = append(cells, cell{t, g, rank})
			}
		}
	}
	slices.SortStableFunc(cells, func(a, b cell) int { return cmp.Compare(a.rank, b.rank) })
	for _, cell := range cells[:min(len(cells), freeSwitches)] {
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
