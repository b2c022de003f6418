package benders

import (
	"context"
	"math"

	"github.com/acscuc/acscuc/master"
	"github.com/acscuc/acscuc/schedule"
)

const (
	// A step of the search counts only if it gains leastGain of the gap.
	leastGain = 0.1
	// The search ends after idleSweeps that gain less. It ends sooner once
	// quietWindows in a row have not even promised as much.
	idleSweeps, quietWindows = 4, 4
)

// decompose is the default method.
func (r *run) decompose(ctx context.Context) (stop string, err error) {
	if err := r.firstOrRescue(ctx); err != nil {
		return "", err
	}
	if err := r.reclaim(ctx); err != nil {
		return "", err
	}
	return r.improve(ctx)
}

// reclaim tries the conceded outages again, now that the commitment is known.
func (r *run) reclaim(ctx context.Context) error {
	if !r.best.served() || r.best.unsecured == 0 {
		return nil
	}
	x := r.newTrial(*r.best.switches())
	x.reclaim = true
	for t, o := range r.best.hours {
		x.concede[t] = len(o.Unsecured)+len(o.Insecure) > 0
	}
	return x.tryChanges(ctx, "reclaim")
}

// improve searches near the best schedule until the gap closes or it has stopped
// gaining.
func (r *run) improve(ctx context.Context) (stop string, err error) {
	var trimmed *candidate
	for sweeps, idle, quiet := 0, 0, 0; r.best.served(); {
		relaxed, start, err := r.reckon(ctx)
		switch {
		case err != nil:
			return "", err
		case r.gapClosed():
			return schedule.StopGap, nil
		case idle >= idleSweeps || quiet >= quietWindows:
			return schedule.StopNoProgress, nil
		}
		before := r.best
		if trimmed == nil || idle == 1 && trimmed != r.best {
			err = r.trim(ctx)
			trimmed = r.best
		} else {
			var promised bool
			windows := r.windows(sweeps)
			promised, err = r.sweep(ctx, relaxed, start, windows)
			if sweeps, idle, quiet = sweeps+1, idle+1, quiet+len(windows); promised {
				quiet = 0
			}
		}
		if err != nil {
			return "", err
		}
		if r.best.unsecured < before.unsecured || r.best.unsound < before.unsound || before.merit()-r.best.merit() > r.worthwhile() {
			idle, quiet = 0, 0
		}
	}
	return schedule.StopNoProgress, nil
}

// worthwhile is the least gain that counts, in dollars.
func (r *run) worthwhile() float64 {
	return leastGain * r.Gap * math.Abs(r.best.cost)
}

// reckon solves the relaxation, and the master at the best commitment, and sets
// the estimate from them.
func (r *run) reckon(ctx context.Context) (relaxed, best *master.Plan, err error) {
	if best, err = r.plan(ctx, master.Request{Relax: true, Fixed: *r.best.switches()}); err != nil {
		return nil, nil, err
	}
	if relaxed, err = r.plan(ctx, master.Request{Relax: true}); err != nil {
		return nil, nil, err
	}
	r.setEstimate(relaxed.Objective, relaxed, best)
	return relaxed, best, nil
}

// setEstimate takes the bound of a plan for the whole day. Cuts know the price
// of easing only roughly, and it may dwarf the cost. So where there is any, the
// estimate is the best cost less what the master expects to gain on that schedule.
func (r *run) setEstimate(bound float64, plan, best *master.Plan) {
	if r.best.easing > 0 {
		r.estimate = r.best.cost - (best.Objective - bound)
	} else {
		r.estimate = plan.Cost - (plan.Objective - bound)
	}
}
