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

// Failure is how an hour of the last commitment failed.
type Failure struct {
	Period int
	// Count is the commitments in a row that have failed there.
	Count int
	// Outcome is nil if the slave did.
	Outcome *slave.Outcome
}

// Repair proposes a commitment that mends the failing hours of another, whose cuts the master has. It
// first only adds units. If that is not enough, it solves a MILP around those hours, and then the free one.
// It returns nil if the master sees no better way.
func (p *Planner) Repair(ctx context.Context, on [][]float64, failures []Failure) ([][]float64, error) {
	start, err := p.Evaluate(ctx, on)
	if errors.Is(err, master.ErrNoPlan) {
		return p.Free(ctx)
	} else if err != nil {
		return nil, err
	}
	relaxed, err := p.Relax(ctx, nil)
	if err != nil {
		return nil, err
	}
	var best [][]float64
	least := lackOf(start)
	for _, move := range []func() ([][]float64, error){
		func() ([][]float64, error) { return p.addUnits(ctx, on, failures) },
		func() ([][]float64, error) { return p.searchAround(ctx, on, relaxed, start, failures) },
		func() ([][]float64, error) { return p.freeIfUnserved(ctx, relaxed, start) },
	} {
		found, err := move()
		if errors.Is(err, master.ErrNoPlan) || err == nil && (found == nil || Same(found, on)) {
			continue
		} else if err != nil {
			return nil, err
		}
		plan, err := p.Evaluate(ctx, found)
		if err != nil {
			return nil, err
		}
		if lack := lackOf(plan); lack < least+LackMW {
			best, least, start = found, lack, plan
			on = found
		}
		if best != nil && least < lackOf(relaxed)+LackMW {
			break
		}
	}
	return best, nil
}

// lackOf counts the intact grid and the reserve before all else.
func lackOf(plan *master.Plan) (mw float64) {
	const first = 100
	for _, lack := range plan.Lacks {
		mw += first*(lack.Intact+lack.Reserve) + lack.Security
	}
	return mw
}

// addUnits dives with every unit that is on held on.
func (p *Planner) addUnits(ctx context.Context, on [][]float64, failures []Failure) ([][]float64, error) {
	fixed := cloneTable(on)
	for t := range fixed {
		failed := slices.ContainsFunc(failures, func(f Failure) bool { return f.Period == t })
		for g := range fixed[t] {
			if fixed[t][g] == 0 && (failed || p.Master.TiesPeriods()) {
				fixed[t][g] = master.Free
			}
		}
	}
	for _, f := range failures {
		helpers := p.helpers(f)
		count := Tuning.Reinforcing * float64(p.choices()) * math.Exp2(float64(f.Count-1))
		for _, g := range helpers[:min(len(helpers), int(count))] {
			fixed[f.Period][g] = 1
		}
	}
	relaxed, err := p.Relax(ctx, fixed)
	if err != nil {
		return nil, err
	}
	return p.Dive(ctx, relaxed, fixed, 0, nil)
}

// helpers returns the units that are off in a failing hour and that the cut of its failure
// finds worth more than their cost, the best first.
func (p *Planner) helpers(f Failure) (units []int) {
	c := Denial(f.Outcome)
	if c == nil {
		return nil
	}
	worth := make([]float64, len(p.Study.Units))
	for g, on := range f.Outcome.Point.On {
		if _, may := p.Master.Choice(f.Period, g); on > 0 || may == 0 {
			continue
		}
		low, high := p.Master.Range(f.Period, g)
		net := func(mw float64) float64 { return -c.On[g] - c.P[g]*mw - p.Study.UnitsIn(f.Period)[g].Cost.At(mw) }
		worth[g] = max(net(low), net(high))
		if worth[g] > 0 {
			units = append(units, g)
		}
	}
	slices.SortStableFunc(units, func(a, b int) int { return cmp.Compare(worth[b], worth[a]) })
	return units
}

// searchAround solves a MILP around each stretch of failing hours, the wider the more often they have failed.
func (p *Planner) searchAround(ctx context.Context, on [][]float64, relaxed, start *master.Plan, failures []Failure) ([][]float64, error) {
	var windows []window
	for _, f := range failures {
		margin := f.Count / 2
		if !p.Master.TiesPeriods() {
			margin = 0
		}
		w := window{first: max(0, f.Period-margin), end: min(len(on), f.Period+margin+1), nodes: Tuning.Nodes}
		if last := len(windows) - 1; last >= 0 && w.first <= windows[last].end && w.end-windows[last].first <= p.windowWidth() {
			windows[last].end = max(windows[last].end, w.end)
		} else {
			windows = append(windows, w)
		}
	}
	found, err := p.searchWindows(ctx, on, relaxed, start, windows)
	return found.On, err
}

// freeIfUnserved is the last resort for the intact grid.
func (p *Planner) freeIfUnserved(ctx context.Context, relaxed, start *master.Plan) ([][]float64, error) {
	unserved := func(plan *master.Plan) (mw float64) {
		for _, lack := range plan.Lacks {
			mw += lack.Intact + lack.Reserve
		}
		return mw
	}
	if unserved(start) < unserved(relaxed)+LackMW {
		return nil, nil
	}
	return p.Free(ctx)
}
