package search

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/acscuc/acscuc/internal/cut"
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
// first changes as little as it can. If that is not enough, it solves a MILP around those hours, and then the free one.
// It returns nil if the master sees no better way.
func (p *Planner) Repair(ctx context.Context, on [][]float64, failures []Failure) ([][]float64, error) {
	for _, f := range failures {
		p.insist(f)
	}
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
		func() ([][]float64, error) { return p.nudge(ctx, on, start, failures) },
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

// nudge changes few switches, since each change may break something else, but it goes beyond what the cuts ask.
func (p *Planner) nudge(ctx context.Context, on [][]float64, start *master.Plan, failures []Failure) ([][]float64, error) {
	d := dive{Planner: p, from: on, fixed: cloneTable(on)}
	for t := range on {
		if p.Master.TiesPeriods() || slices.ContainsFunc(failures, func(f Failure) bool { return f.Period == t }) {
			d.fixed[t] = slices.Repeat([]float64{master.Free}, len(on[t]))
		}
	}
	p.Master.SetInertia(on, Tuning.Inertia*math.Abs(start.Cost-start.Operating)/float64(len(on)))
	defer p.Master.SetInertia(nil, 0)
	relaxed, err := p.Relax(ctx, d.fixed)
	if err != nil {
		return nil, err
	}
	return d.run(ctx, relaxed, 0, nil)
}

// insist adds a stricter copy of the cut that denies a failing hour. The master would do the very least
// that a cut asks, and so fail again and again.
func (p *Planner) insist(f Failure) {
	c := Denial(f.Outcome)
	if c == nil {
		return
	}
	at, stricter := &f.Outcome.Point, *c
	count, margin := float64(f.Count), c.Steepest*Tuning.MarginMW/p.Study.Network.BaseMVA
	stricter.Level += count*margin + (count-1)*Tuning.Overshoot*c.At(at.P, at.On, at.ShuntOn)
	p.Master.Learn(f.Period, []cut.Cut{stricter}, at)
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

// freeIfUnserved is the last resort for the intact grid, until it has once taken long in vain.
func (p *Planner) freeIfUnserved(ctx context.Context, relaxed, start *master.Plan) ([][]float64, error) {
	unserved := func(plan *master.Plan) (mw float64) {
		for _, lack := range plan.Lacks {
			mw += lack.Intact + lack.Reserve
		}
		return mw
	}
	if p.freedInVain || unserved(start) < unserved(relaxed)+LackMW {
		return nil, nil
	}
	defer p.clock()()
	plan, err := p.Master.Near(ctx, start, master.Request{Gap: looser * p.Gap, NodeLimit: Tuning.Nodes})
	if err != nil {
		return nil, err
	}
	effort := float64(plan.Iterations) / Tuning.EffortIterations
	p.Effort, p.freedInVain = p.Effort+effort, effort > 1 && unserved(plan) > unserved(start)-LackMW
	p.mirror(plan.On)
	return plan.On, nil
}
