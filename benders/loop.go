package benders

import (
	"context"

	"github.com/acscuc/acscuc/benders/internal/bound"
	"github.com/acscuc/acscuc/benders/internal/search"
	"github.com/acscuc/acscuc/master"
	"github.com/acscuc/acscuc/schedule"
)

// decompose is the default method. The master proposes commitments, the hours dispatch them and
// return cuts, and the best schedule is kept. Beside that, the prover works on a bound.
func (r *run) decompose(ctx context.Context) (stop string, err error) {
	if err := r.startWithoutCorrections(ctx); err != nil {
		return "", err
	}
	if !r.checkpoints.probed() {
		if err := r.probe(ctx); err != nil { // waives what no commitment secures
			return "", err
		}
	}
	r.prover.start(ctx, (*bound.Prover).Relax, r.advice())
	if done, err := r.tryKnown(ctx); err != nil || done {
		r.prover.wait()
		return schedule.StopGap, err
	}
	if !r.best.Sound() || r.Commitment != nil || r.seed != nil {
		on, err := r.firstCommitment(ctx) // cuts on the LP, and a dive
		if err != nil {
			return "", err
		}
		if err := r.tryAndRepair(ctx, "dive", master.Switches{On: on}); err != nil {
			return "", err
		}
	}
	r.prover.start(ctx, (*bound.Prover).Branch, r.advice())
	stop, err = r.improve(ctx)
	if err == nil && !r.best.Served() && r.hours.Failure != nil {
		err = r.serveIntact(ctx) // a slave that fails with the outages is no reason to have no schedule
	}
	return stop, err
}

// try dispatches a commitment, gives the master its cuts, and keeps it if it is the best so far. It returns
// the commitment that came of it, as hours go back where they turn out worse, and the hours that fail.
func (r *run) try(ctx context.Context, phase string, proposed master.Switches) ([][]float64, []search.Failure, error) {
	r.journal.begin(phase)
	switches, err := r.planner.Complete(ctx, proposed)
	if err != nil {
		return nil, nil, err
	}
	c, err := r.planner.Dispatch(ctx, switches, r.best)
	lessons := r.hours.Lessons()
	r.planner.Learn(lessons)
	if err == nil || c.Served() {
		r.offer(phase, c)
	}
	failures := r.planner.Failures(c, lessons)
	r.admitBest()
	return c.On, failures, err
}

// admitBest sees to it that no cut denies the best schedule.
func (r *run) admitBest() {
	for t := 0; r.best.Sound() && t < len(r.best.Hours); t++ {
		r.planner.Admit(t, r.best.Hours[t])
	}
}
