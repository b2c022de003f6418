package benders

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/acscuc/acscuc/master"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/slave"
)

const (
	// An hour concedes outages once so many whole commitments have failed in it,
	// or sooner if the master sees no way either.
	patientFailures, hopelessFailures = 6, 3
	mostRepairs                       = 12
	// The relaxation serves for the first relaxedRepairs. Every roundingRepairs,
	// the slaves round the shunts anew.
	relaxedRepairs, roundingRepairs = 3, 4
	// reinforcingShare of the units are added to an hour at its first failure.
	reinforcingShare = 0.005
)

// firstSchedule gathers cuts on the relaxation, dives from it to a whole
// commitment, and repairs that until it is sound.
func (r *run) firstSchedule(ctx context.Context) error {
	if len(r.rounds) == 0 {
		if err := r.probe(ctx); err != nil {
			return err
		}
	}
	if r.Commitment != nil {
		if err := r.tryGiven(ctx); err != nil || r.verdict.Status == schedule.Unchecked {
			return err
		}
	}
	if sound, err := r.trySaved(ctx); err != nil || sound {
		return err
	}
	plan, err := r.relax(ctx)
	if err != nil {
		return err
	}
	r.master.SetCautious(true)
	defer r.master.SetCautious(false)
	fixed := r.allFree()
	if plan, err = r.dive(ctx, plan, fixed, consultedSteps); err != nil {
		return err
	}
	var failed *candidate
	for repair := 0; ; repair++ {
		x := r.newTrial(plan.Switches)
		for t := range x.concede {
			x.concede[t] = repair == mostRepairs || r.outOfPatience(t, plan)
		}
		if failed != nil {
			x.resume(failed, plan, repair%roundingRepairs == 0)
		}
		if failed, err = x.try(ctx, "dive"); err != nil || failed.sound() || repair == mostRepairs {
			return err
		}
		r.countFailures(failed)
		if plan, err = r.repair(ctx, failed, fixed, repair); err != nil {
			return err
		}
	}
}

// resume takes over the sound hours of a failed candidate whose commitment has
// not changed. The others keep its shunts, unless they are to be rounded anew or
// the master sees no way with them.
func (x *trial) resume(failed *candidate, plan *master.Plan, roundAnew bool) {
	x.takeOver(failed)
	for t, o := range x.hours {
		if o != nil && !o.Sound() {
			x.hours[t] = nil
		}
		if !roundAnew && plan.Lacks[t].Security <= lackMW {
			x.holdShunts(failed, t)
		}
	}
}

// repair plans again with the cuts of an unsound candidate. Its sound hours
// keep their units on, and so do the others, but for any culprits. The
// relaxation serves at first, and then a MILP on the hours that failed, which can
// also set their shunts.
func (r *run) repair(ctx context.Context, c *candidate, fixed master.Switches, round int) (*master.Plan, error) {
	for t, on := range c.on {
		for g := range on {
			if on[g] == 1 || scoreOf(c.hours[t]).sound() && !r.master.TiesPeriods() {
				fixed.On[t][g] = on[g]
			} else {
				fixed.On[t][g] = master.Free
			}
		}
	}
	for t, o := range c.hours {
		for _, g := range r.reinforcements(t, o) {
			fixed.On[t][g] = 1
		}
	}
	relaxed, err := r.plan(ctx, master.Request{Relax: true, Fixed: fixed})
	if err == nil && slices.ContainsFunc(relaxed.Lacks, func(lack master.Lack) bool { return lack.Total() > lackMW }) {
		relaxed, err = r.dropCulprits(ctx, c, fixed)
	}
	if err != nil {
		return nil, err
	}
	moved := !slices.EqualFunc(relaxed.On, c.on, slices.Equal) || !slices.EqualFunc(relaxed.Storage, c.storage, slices.Equal)
	if (round >= relaxedRepairs || !moved) && !slices.Contains(c.hours, nil) {
		if plan, err := r.searchFailed(ctx, c, round/2); err != nil || !c.switches().Equal(&plan.Switches) {
			return plan, err
		}
	}
	return r.dive(ctx, relaxed, fixed, 0)
}

// dropCulprits switches off the units that stand in the way in unsound hours, as
// when their least output overloads a branch.
func (r *run) dropCulprits(ctx context.Context, c *candidate, fixed master.Switches) (*master.Plan, error) {
	loose, err := r.plan(ctx, master.Request{Relax: true, Fixed: fixed, Loath: true})
	if err != nil {
		return nil, err
	}
	for t, on := range loose.On {
		for g := range on {
			if fixed.On[t][g] == 1 && on[g] < 1 && (r.master.TiesPeriods() || !scoreOf(c.hours[t]).sound()) {
				fixed.On[t][g] = 0
			}
		}
	}
	plan, err := r.plan(ctx, master.Request{Relax: true, Fixed: fixed})
	if err != nil {
		return r.unfixAndSearch(ctx, fixed, err)
	}
	return plan, nil
}

// reinforcements picks helpers for an insecure hour, twice as many after each
// failure. The master would add the very least that the cut asks, and so fail again
// and again.
func (r *run) reinforcements(t int, o *slave.Outcome) []int {
	units, _ := r.helpers(t, o)
	count := reinforcingShare * float64(r.choices()) * math.Exp2(float64(r.periods[t].failures-1))
	return units[:min(len(units), int(count))]
}

// helpers returns the units that are off in an insecure hour and that its last cut
// finds worth more than their cost, the best first, and that worth by unit.
func (r *run) helpers(t int, o *slave.Outcome) (units []int, worth []float64) {
	if o == nil || len(o.Insecure) == 0 || len(o.Cuts) == 0 {
		return nil, nil
	}
	c, worth := o.Cuts[len(o.Cuts)-1], make([]float64, len(r.study.Units))
	for g, on := range o.Point.On {
		low, high := r.master.Range(t, g)
		net := func(p float64) float64 { return -c.On[g] - c.P[g]*p - r.study.UnitsIn(t)[g].Cost.At(p) }
		if _, may := r.master.Choice(t, g); on == 0 && may == 1 {
			if worth[g] = max(net(low), net(high)); worth[g] > 0 {
				units = append(units, g)
			}
		}
	}
	slices.SortStableFunc(units, func(a, b int) int { return cmp.Compare(worth[b], worth[a]) })
	return units, worth
}

func (r *run) countFailures(c *candidate) {
	for t, o := range c.hours {
		if o != nil && len(o.Insecure) > 0 {
			r.periods[t].failures++
		}
	}
}

// searchFailed solves a MILP around each stretch of unsound hours, and margin
// hours beyond it.
func (r *run) searchFailed(ctx context.Context, c *candidate, margin int) (*master.Plan, error) {
	var windows []window
	for t, o := range c.hours {
		if o.Sound() {
			continue
		}
		w := window{first: max(0, t-margin), end: min(len(c.hours), t+margin+1)}
		if last := len(windows) - 1; last >= 0 && w.first <= windows[last].end && w.end-windows[last].first <= r.windowWidth() {
			windows[last].end = w.end
		} else {
			windows = append(windows, w)
		}
	}
	start, err := r.evaluate(ctx, *c.switches())
	if err != nil {
		return nil, err
	}
	relaxed, err := r.plan(ctx, master.Request{Relax: true})
	if err != nil {
		return nil, err
	}
	found, err := r.searchWindows(ctx, c, relaxed, start, windows)
	if err != nil {
		return nil, err
	}
	return r.evaluate(ctx, found.Switches)
}

// outOfPatience tells whether an hour may concede outages. One that is insecure
// in any case gets a single repair.
func (r *run) outOfPatience(t int, plan *master.Plan) bool {
	known := &r.periods[t]
	return r.clock.past(concedeShare) || known.failures >= patientFailures ||
		known.failures >= hopelessFailures && plan.Lacks[t].Security > lackMW ||
		known.failures > 0 && len(known.conceded) > 0
}
