package search

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/acscuc/acscuc/benders/internal/dispatch"
	"github.com/acscuc/acscuc/benders/internal/hours"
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

// repairByCuts first changes as little as it can. If that is not enough, it solves a MILP around those hours, and then
// the free one. It returns nil if the master sees no better way.
func (p *Planner) repairByCuts(ctx context.Context, on [][]float64, failures []Failure) ([][]float64, error) {
	for _, f := range failures {
		p.insist(f)
	}
	start, err := p.Evaluate(ctx, on)
	if errors.Is(err, master.ErrNoPlan) {
		return p.Free(ctx)
	} else if err != nil {
		return nil, err
	}
	var best [][]float64
	least := lackOf(start)
	take := func(found [][]float64, err error) error {
		if errors.Is(err, master.ErrNoPlan) || err == nil && (found == nil || Same(found, on)) {
			return nil
		} else if err != nil {
			return err
		}
		plan, err := p.Evaluate(ctx, found)
		if err == nil && lackOf(plan) < least+LackMW {
			best, on, least, start = found, found, lackOf(plan), plan
		}
		return err
	}
	if err := take(p.nudge(ctx, on, start, failures)); err != nil || best != nil && least < LackMW {
		return best, err
	}
	relaxed, err := p.Relax(ctx, nil)
	enough := func() bool { return err != nil || best != nil && least < lackOf(relaxed)+LackMW }
	if !enough() {
		err = take(p.searchAround(ctx, on, relaxed, start, failures))
	}
	if !enough() {
		err = take(p.freeIfUnserved(ctx, relaxed, start))
	}
	return best, err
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
func (p *Planner) nudge(
	ctx context.Context, on [][]float64, start *master.Plan, failures []Failure,
) ([][]float64, error) {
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
	o, count, waived := f.Outcome, float64(f.Count), p.Hours.Periods[f.Period].Waived
	denial := Denial(o)
	var stricter cut.Cut
	switch {
	case denial != nil:
		stricter = *denial
		stricter.Level += (count - 1) * Tuning.Overshoot * denial.At(o.Point.P, o.Point.On, o.Point.ShuntOn)
	case len(waived) > 0 && o != nil && len(o.Cuts) > 0 && o.Cuts[len(o.Cuts)-1].Kind != cut.Intact:
		// It failed in its last steps, and its last cut shows what strained it.
		stricter = o.Cuts[len(o.Cuts)-1]
		stricter.Kind, stricter.Level = cut.Security, stricter.Level-stricter.At(o.Point.P, o.Point.On, o.Point.ShuntOn)
	default:
		return
	}
	margin := count * stricter.Steepest * Tuning.MarginMW / p.Study.Network.BaseMVA
	if len(waived) == 0 {
		stricter.Level += margin
	} else {
		failing := float64(max(1, len(hours.Without(dispatch.Failing(o), waived))))
		stricter.Level += margin * failing
		stricter = p.onSwitches(f, &stricter, math.Sqrt(count*failing))
	}
	p.Master.Learn(f.Period, []cut.Cut{stricter}, &o.Point)
}

// onSwitches returns a cut that only so many switches together can meet. On a hard grid, other outputs or a single
// switch would take away the few limits that the cut knows, and leave their like.
func (p *Planner) onSwitches(f Failure, c *cut.Cut, switches float64) cut.Cut {
	at := &f.Outcome.Point
	own := cut.Cut{
		Kind: cut.Security, Level: c.At(at.P, at.On, at.ShuntOn), Steepest: c.Steepest,
		P: make([]float64, len(c.P)), On: make([]float64, len(c.On)), ShuntOn: make([]float64, len(c.ShuntOn)),
	}
	most := own.Level / switches
	for g, on := range at.On {
		// A unit's cost counts too, or each would seem to help by the mere price of power.
		slope := func(mw float64) float64 { return c.On[g] + c.P[g]*mw + p.Study.UnitsIn(f.Period)[g].Cost.At(mw) }
		if low, high := p.Master.Range(f.Period, g); on > 0 {
			own.On[g] = min(slope(at.P[g]), most)
		} else {
			own.On[g] = max(min(slope(low), slope(high)), -most)
		}
		own.Level -= own.On[g] * on
	}
	return own
}

// searchAround solves a MILP around each stretch of failing hours, the wider the more often they have failed.
func (p *Planner) searchAround(
	ctx context.Context, on [][]float64, relaxed, start *master.Plan, failures []Failure,
) ([][]float64, error) {
	var windows []window
	for _, f := range failures {
		margin := f.Count / 2
		if !p.Master.TiesPeriods() {
			margin = 0
		}
		w := window{max(0, f.Period-margin), min(len(on), f.Period+margin+1)}
		if last := len(windows) - 1; last >= 0 && w.first <= windows[last].end &&
			w.end-windows[last].first <= p.windowWidth() {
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
