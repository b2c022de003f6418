package benders

import (
	"context"

	"github.com/acscuc/acscuc/benders/internal/hours"
)

// startWithoutCorrections makes the schedule that needs no corrections the first to beat, so that allowing them never
// gives a worse one.
func (r *run) startWithoutCorrections(ctx context.Context) error {
	if !r.study.Security.Corrective || r.checkpoints.probed() || r.Commitment != nil {
		return nil
	}
	stricter := *r.study
	stricter.Security.Corrective = false
	plain, err := newRun(ctx, &stricter, r.Options, r.planner.HiGHS, r.journal)
	if err != nil {
		return err
	}
	defer plain.close()
	_, err = plain.decompose(ctx)
	plain.bookTimings()
	if plain.best.Served() {
		r.best, r.seed = plain.best.Seed(), plain.best.On
	}
	for t, known := range plain.hours.Periods {
		r.hours.Periods[t].Watched = hours.Union(known.Watched)
	}
	return err
}
