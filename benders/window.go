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

// window is the periods from first up to end. If units is not nil, its MILP may
// change just those.
type window struct {
	first, end int
	units      []int
}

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
		return []window{{end: periods}}
	}
	const golden = 0.618 // spreads the offsets evenly
	_, offset := math.Modf(golden * float64(sweep))
	for first := -int(offset * float64(width)); first < periods; first += width {
		tiles = append(tiles, window{first: max(0, first), end: min(periods, first+width)})
	}
	return tiles
}

// dayWindow frees all day the few units on which the best schedule and the
// relaxation differ most. Long minimum times can need such units to trade places.
func (r *run) dayWindow(relaxed *master.Plan) window {
	const few = 6
	units := []int{}
	differ := make([]float64, len(r.study.Units))
	for g := range differ {
		for t, on := range r.best.on {
			_, size := r.master.Range(t, g)
			differ[g] += size * math.Abs(on[g]-relaxed.On[t][g])
		}
		if differ[g] > 0 {
			units = append(units, g)
		}
	}
	slices.SortStableFunc(units, func(a, b int) int { return cmp.Compare(differ[b], differ[a]) })
	return window{end: len(r.periods), units: units[:min(len(units), few)]}
}

// sweep searches windows around the best schedule and tries what they find. It
// tells whether the master promised a gain worth having.
func (r *run) sweep(ctx context.Context, relaxed, start *master.Plan, windows []window) (promised bool, err error) {
	found, err := r.searchWindows(ctx, r.best, relaxed, start, windows)
	if err != nil {
		return false, err
	}
	if w := windows[0]; w.units == nil && (len(windows) == 1 || !r.master.TiesPeriods()) && w.end*r.choices() <= freeSwitches {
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
		if w := windows[i]; w.end == w.first+1 && r.original(w.first) != w.first {
			return nil
		}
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
	var order []int
	for i, plan := range plans {
		if plan != nil {
			order = append(order, i)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(plans[a].Objective, plans[b].Objective) })
	found.Switches = *c.switches()
	for _, i := range order {
		w, plan, joined := windows[i], plans[i], master.Switches{On: slices.Clone(found.On), ShuntOn: found.ShuntOn, Storage: slices.Clone(found.Storage)}
		copies := r.copiesOf(w)
		found.mostGain += copies * (start.Objective - plan.Bound)
		if copy(joined.On[w.first:w.end], plan.On[w.first:]); joined.Storage != nil {
			copy(joined.Storage[w.first:w.end], plan.Storage[w.first:])
		}
		if plan.Objective < start.Objective && r.master.Allows(joined) {
			found.Switches, found.gain = joined, found.gain+copies*(start.Objective-plan.Objective)
			copy(found.ShuntOn[w.first:w.end], plan.ShuntOn[w.first:])
		}
	}
	r.mirror(found.On)
	r.mirror(found.ShuntOn)
	return found, nil
}

// copiesOf counts the windows that one stands for.
func (r *run) copiesOf(w window) (copies float64) {
	for t := range r.periods {
		if t == w.first || w.end == w.first+1 && r.original(t) == w.first {
			copies++
		}
	}
	return copies
}

// neighbourhood frees, in a window, the switches on which a candidate and the
// relaxation differ, and then those that the relaxation would change cheapest.
func (r *run) neighbourhood(c *candidate, relaxed *master.Plan, w window) master.Switches {
	type cell struct {
		t, g int
		rank float64
	}
	start := c.switches()
	fixed := master.Switches{On: cloneTable(start.On), ShuntOn: start.ShuntOn, Storage: start.Storage}
	if fixed.Storage != nil {
		clear(fixed.Storage[w.first:w.end])
	}
	var cells []cell
	for t := w.first; t < w.end; t++ {
		if o := c.hours[t]; !o.Sound() || r.roundedBadly(o) {
			fixed.ShuntOn[t] = slices.Repeat([]float64{master.Free}, len(fixed.ShuntOn[t]))
		}
		for g, on := range c.on[t] {
			if slices.Contains(w.units, g) {
				fixed.On[t][g] = master.Free
			} else if low, high := r.master.Choice(t, g); low < high && w.units == nil {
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
