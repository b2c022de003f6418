package benders

import (
	"context"
	"errors"
	"slices"

	"github.com/acscuc/acscuc/master"
)

// Shares of a time limit. Past the first three, the search for a first schedule
// stops gathering cuts on the relaxation, stops gathering them in its dive, and
// concedes at once. At the last it is given up for a rescue.
const relaxShare, diveShare, concedeShare, rescueShare = 0.25, 0.35, 0.4, 0.65

// A rescue tries rescueRounds commitments, the first divingRescues from dives alone. Before
// and in each dive it consults the slaves rescueConsults times.
const rescueRounds, divingRescues, rescueConsults = 40, 4, 3

// firstOrRescue finds a first schedule with care. If time runs short or a solver
// fails, it finds one in haste.
func (r *run) firstOrRescue(ctx context.Context) error {
	careful, cancel := context.WithCancel(ctx)
	defer cancel()
	defer r.clock.at(rescueShare, cancel)()
	err := r.firstSchedule(careful)
	switch {
	case ctx.Err() != nil || errors.Is(err, master.ErrNoPlan):
		return err
	case err != nil && careful.Err() == nil:
		r.failure = err
	}
	if r.best != nil && r.best.sound() {
		return nil
	}
	return r.rescue(ctx)
}

// rescue first serves the intact grid, with every outage conceded, so that there
// is a schedule to return. Then it secures what a few rounds can.
func (r *run) rescue(ctx context.Context) error {
	r.rescuing = true
	defer func() { r.rescuing = false }()
	var previous *master.Plan
	for round := range rescueRounds {
		plan, err := r.rescuePlan(ctx, round >= divingRescues)
		if err != nil {
			return err
		}
		if previous != nil && plan.Equal(&previous.Switches) && round > divingRescues {
			break
		}
		x := r.newTrial(plan.Switches)
		x.intactOnly, previous = true, plan
		if c, err := x.try(ctx, "rescue"); err != nil {
			return err
		} else if c.served() {
			x = r.newTrial(*c.switches())
			x.concede, x.hasty = slices.Repeat([]bool{true}, len(r.periods)), true
			_, err := x.try(ctx, "rescue")
			return err
		}
	}
	return nil
}

// rescuePlan dives, and if asked searches on where that leaves the intact grid unserved.
func (r *run) rescuePlan(ctx context.Context, search bool) (*master.Plan, error) {
	relaxed, err := r.plan(ctx, master.Request{Relax: true})
	for round := 0; err == nil && round < rescueConsults; round++ {
		if _, err = r.consult(ctx, relaxed, 0, false); err == nil {
			relaxed, err = r.plan(ctx, master.Request{Relax: true})
		}
	}
	if err != nil {
		return nil, err
	}
	plan, err := r.dive(ctx, relaxed, r.allFree(), rescueConsults)
	unserved := func(lack master.Lack) bool { return lack.Intact+lack.Reserve > lackMW }
	if err != nil || !search || !slices.ContainsFunc(plan.Lacks, unserved) {
		return plan, err
	}
	const looseGap = 0.05
	found, err := r.plan(ctx, master.Request{Gap: looseGap, NodeLimit: searchNodes})
	if errors.Is(err, master.ErrNoPlan) {
		return plan, nil
	}
	return found, err
}
