package benders

import (
	"context"
	"math"

	"github.com/acscuc/acscuc/master"
	"github.com/acscuc/acscuc/schedule"
)

const (
	// A step of the search counts only if it gains leastGain of the gap.
	leastGain = 0.25
	// The search ends after idleWindows that have not even promised as much. If they
	// promise but fail, it goes on for idleSweeps; but within nearGaps of the
	// estimate, only for as many as stay under idleSwitches in all.
	idleWindows, idleSweeps, nearGaps, idleSwitches = 4, 4, 3, 2400
)

// decompose is the default method.
func (r *run) decompose(ctx context.Context) (stop string, err error) {
	if err := r.firstOrRescue(ctx); err != nil {
		return "", err
	}
	if err := r.reclaim(ctx); err != nil {
		return "", err
	}
	if r.verdict.Status == schedule.Unchecked { // the given commitment needs no change
		return schedule.StopGap, nil
	}
	return r.improve(ctx)
}

// reclaim tries the conceded outages again, now that the commitment is known.
func (r *run) reclaim(ctx context.Context) error {
	if !r.best.served() || r.best.unsecured == 0 {
		return nil
	}
	x := r.newTrial(*r.best.switches())
	for t, o := range r.best.hours {
		x.reclaim[t] = len(o.Unsecured)+len(o.Insecure) > 0
	}
	return x.tryChanges(ctx, "reclaim")
}

// improve searches near the best schedule until the gap closes or it has stopped
// gaining.
func (r *run) improve(ctx context.Context) (stop string, err error) {
	var since stagnation
	for sweep := 0; r.best.served(); sweep++ {
		relaxed, start, err := r.reckon(ctx)
		if err != nil || r.gapClosed() {
			return schedule.StopGap, err
		}
		before, windows := r.best, r.windows(sweep)
		// A day window whose promise failed has taught the master why, so it goes again.
		if (since.sweeps == 1 || since.sweeps > 1 && since.quiet == 0) && len(windows) > 1 && r.master.TiesPeriods() {
			windows = []window{r.dayWindow(relaxed)}
		}
		promised, err := r.sweep(ctx, relaxed, start, windows)
		since.count(len(windows), promised)
		if err == nil && !r.gapClosed() && !r.gainedOn(before) && since.sweeps == 1 {
			err = r.trim(ctx)
		}
		switch _, gap := r.standing(); {
		case err != nil || r.gapClosed():
			return schedule.StopGap, err
		case r.gainedOn(before):
			since = stagnation{}
		case since.quiet >= idleWindows || since.sweeps >= r.patience(*gap):
			return schedule.StopNoProgress, nil
		}
	}
	return schedule.StopNoProgress, nil
}

// stagnation counts the sweeps since the last gain, and quiet the windows since
// the last promise of one.
type stagnation struct {
	sweeps, quiet int
}

func (s *stagnation) count(windows int, promised bool) {
	if s.sweeps, s.quiet = s.sweeps+1, s.quiet+windows; promised {
		s.quiet = 0
	}
}

func (r *run) patience(gap float64) (sweeps int) {
	if gap > nearGaps*r.Gap {
		return idleSweeps
	}
	return min(idleSweeps, idleSwitches/max(1, r.choices()*len(r.periods)))
}

func (r *run) gainedOn(old *candidate) bool {
	return r.best.unsound < old.unsound || r.best.unsecured < old.unsecured || old.merit()-r.best.merit() > r.worthwhile()
}

// worthwhile is the least gain that counts, in dollars.
func (r *run) worthwhile() float64 {
	return leastGain * r.Gap * math.Abs(r.best.cost)
}

// reckon solves the relaxation, and the master at the best commitment, and sets
// the estimate from them.
func (r *run) reckon(ctx context.Context) (relaxed, best *master.Plan, err error) {
	if best, err = r.evaluate(ctx, *r.best.switches()); err != nil {
		return nil, nil, err
	}
	if relaxed, err = r.plan(ctx, master.Request{Relax: true}); err != nil {
		return nil, nil, err
	}
	r.estimate = relaxed.Cost
	if r.best.easing > 0 {
		// Cuts know the price of easing only roughly, and it may dwarf the cost. So
		// only the gain that the master expects is believed.
		r.estimate = r.best.cost - (best.Objective - relaxed.Objective)
	}
	return relaxed, best, nil
}
