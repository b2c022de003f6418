package search

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/acscuc/acscuc/master"
	"github.com/acscuc/acscuc/slave"
)

// window is the periods from first up to end.
type window struct{ first, end int }

// Finding is what some windows' MILPs found together.
type Finding struct {
	// On is nil if they found nothing. Gain is what the master expects of it, in dollars.
	On   [][]float64
	Gain float64
	// MostGain is what their bounds leave to be gained. It holds for the whole day if Complete.
	MostGain float64
	Complete bool
}

// Windows tiles the day, differently in each sweep, and searches each tile around a commitment. start is
// what the master expects of that, and relaxed its LP.
func (p *Planner) Windows(
	ctx context.Context, on [][]float64, relaxed, start *master.Plan, sweep int,
) (Finding, error) {
	periods, width := len(on), p.windowWidth()
	const golden = 0.618 // spreads the offsets evenly
	_, offset := math.Modf(golden * float64(sweep))
	if width >= periods {
		offset = 0
	}
	var tiles []window
	for first := -int(offset * float64(width)); first < periods; first += width {
		tiles = append(tiles, window{max(0, first), min(periods, first+width)})
	}
	found, err := p.searchWindows(ctx, on, relaxed, start, tiles)
	found.Complete = (width >= periods || !p.Master.TiesPeriods()) && width*p.choices() <= Tuning.FreeSwitches
	return found, err
}

// windowWidth is 1 if no unit's rules tie the periods together: a MILP of
// several would only multiply their trees.
func (p *Planner) windowWidth() int {
	periods, choices := len(p.Study.Periods), p.choices()
	switch {
	case choices*periods <= Tuning.FreeSwitches:
		return periods
	case !p.Master.TiesPeriods():
		return 1
	}
	return max(2, min(Tuning.WindowSwitches/choices, periods/2))
}

// searchWindows solves a MILP for each window, in parallel, and joins the changes
// that the units' rules allow together, the most promising first.
func (p *Planner) searchWindows(
	ctx context.Context, on [][]float64, relaxed, start *master.Plan, windows []window,
) (found Finding, err error) {
	defer p.clock()()
	plans := make([]*master.Plan, len(windows))
	err = p.Hours.Each(ctx, len(windows), func(_ *slave.Slave, i int) (err error) {
		plans[i], err = p.searchWindow(ctx, on, relaxed, start, windows[i])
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
	for _, i := range order {
		w, plan, joined := windows[i], plans[i], slices.Clone(on)
		copies := p.copiesOf(w)
		switches := min((w.end-w.first)*p.choices(), Tuning.WindowSwitches)
		p.Effort += max(float64(switches)/Tuning.EffortSwitches, float64(plan.Iterations)/Tuning.EffortIterations)
		found.MostGain += copies * (start.Objective - plan.Bound)
		copy(joined[w.first:w.end], plan.On[w.first:])
		if plan.Objective < start.Objective && !Same(joined, on) && p.Master.Breaker(joined) < 0 {
			on, found.On = joined, joined
			found.Gain += copies * (start.Objective - plan.Objective)
		}
	}
	p.mirror(found.On)
	return found, nil
}

// searchWindow returns nil for a window that another stands for, or whose MILP finds nothing.
func (p *Planner) searchWindow(
	ctx context.Context, on [][]float64, relaxed, start *master.Plan, w window,
) (*master.Plan, error) {
	if w.end == w.first+1 && p.original(w.first) != w.first {
		return nil, nil
	}
	share := float64(w.end-w.first) / float64(len(on))
	plan, err := p.Master.Near(ctx, start, master.Request{
		Fixed: p.neighbourhood(on, relaxed, start, w), NodeLimit: Tuning.Nodes,
		Gap: Tuning.WindowGap * p.Gap * share * max(1, math.Abs(start.Cost-start.Operating)) /
			max(1, math.Abs(start.Objective)),
	})
	if errors.Is(err, master.ErrNoPlan) {
		return nil, nil
	}
	return plan, err
}

// copiesOf counts the windows that one stands for.
func (p *Planner) copiesOf(w window) (copies float64) {
	for t := range p.Study.Periods {
		if t == w.first || w.end == w.first+1 && p.original(t) == w.first {
			copies++
		}
	}
	return copies
}

// neighbourhood frees, in a window, the storage and the switches on which a commitment and the
// LP differ, then those next to a start or a stop, and then those that the LP would change cheapest.
func (p *Planner) neighbourhood(on [][]float64, relaxed, start *master.Plan, w window) master.Switches {
	type cell struct {
		t, g int
		rank float64
	}
	fixed := master.Switches{On: cloneTable(on), Storage: slices.Clone(start.Storage)}
	if fixed.Storage != nil {
		clear(fixed.Storage[w.first:w.end])
	}
	var cells []cell
	for t := w.first; t < w.end; t++ {
		for g, is := range on[t] {
			low, high := p.Master.Choice(t, g)
			switch differ := math.Abs(is - relaxed.On[t][g]); {
			case low == high:
			case differ > 0:
				cells = append(cells, cell{t, g, -2 - differ})
			case t > 0 && on[t-1][g] != is || t+1 < len(on) && on[t+1][g] != is:
				cells = append(cells, cell{t, g, -1})
			default:
				cells = append(cells, cell{t, g, relaxed.Regret[t][g]})
			}
		}
	}
	slices.SortStableFunc(cells, func(a, b cell) int { return cmp.Compare(a.rank, b.rank) })
	for _, cell := range cells[:min(len(cells), Tuning.FreeSwitches)] {
		fixed.On[cell.t][cell.g] = master.Free
	}
	return fixed
}
