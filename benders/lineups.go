package benders

import (
	"context"

	"github.com/acscuc/acscuc/benders/internal/lineup"
	"github.com/acscuc/acscuc/benders/internal/search"
)

// cutsSayLittle tells whether a small day is insecure or far from its bound. It waits for that bound.
func (r *run) cutsSayLittle() bool {
	if !r.best.Sound() || r.Commitment != nil || !r.planner.IsSmall() {
		return false
	}
	r.prover.wait()
	return r.best.Insecure > 0 || r.best.Cost-r.prover.proof.Bound > search.Tuning.FarGaps*r.allowance()
}

// tryLineups improves such a day by the slaves alone, unless they have already ended at its best schedule.
func (r *run) tryLineups(ctx context.Context, s *improvement) error {
	if s.linedUp == r.best || !r.cutsSayLittle() {
		return nil
	}
	if s.linedUp == nil {
		s.lineups = lineup.New(r.planner.Dispatcher, search.Tuning.LineupWork)
	}
	for s.linedUp = r.best; s.lineups != nil; s.linedUp = r.best {
		r.journal.begin("exchange")
		better, err := s.lineups.Improve(ctx, r.best)
		r.hours.Lessons()
		if better == nil {
			return err
		}
		r.offer("exchange", better)
		r.admitBest()
	}
	return nil
}
