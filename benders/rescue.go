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

// rescueRounds bounds the commitments that a rescue tries.
const rescueRounds = 12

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
	fixed := r.allFree()
	for range rescueRounds {
		plan, err := r.plan(ctx, master.Request{Relax: true, Fixed: fixed})
		if err == nil {
			plan, err = r.dive(ctx, plan, fixed, 0)
		}
		if err != nil {
			return err
		}
		x := r.newTrial(plan.Switches)
		x.intactOnly = true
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
