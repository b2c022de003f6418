package benders

import (
	"context"

	"github.com/acscuc/acscuc/benders/internal/dispatch"
	"github.com/acscuc/acscuc/benders/internal/lineup"
	"github.com/acscuc/acscuc/benders/internal/search"
	"github.com/acscuc/acscuc/master"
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
func (r *run) tryLineups(ctx context.Context, s *improvement) (err error) {
	if s.linedUp == r.best || !r.cutsSayLittle() {
		return nil
	}
	if s.linedUp == nil {
		s.lineups = lineup.New(r.planner.Dispatcher, search.Tuning.LineupWork)
	}
	if s.lineups != nil {
		err = r.descend(ctx, s.lineups, r.best)
	}
	s.linedUp = r.best
	return err
}

// restart searches such a day again, with the work that it has left: with its storage idle, from the bound's
// commitment, and from the fullest. Lineups are tried with one plan for the storage and one path for each device, and
// those that suit other plans stay hidden.
func (r *run) restart(ctx context.Context, s *improvement) error {
	tied := len(r.study.Storage) > 0 || dispatch.LimitsMoves(r.study)
	if s.restarted || r.seed != nil || !tied || !r.cutsSayLittle() {
		return nil
	}
	s.restarted = true
	if lineups := r.anotherSearch(); lineups != nil && len(r.study.Storage) > 0 {
		if err := r.descend(ctx, lineups.WithIdleStorage(), r.best); err != nil {
			return err
		}
	}
	if proof := &r.prover.proof; proof.On != nil {
		if err := r.descendFrom(ctx, r.planner.Adopt(proof.On, proof.P)); err != nil {
			return err
		}
	}
	fullest, err := r.planner.Fullest(ctx)
	if fullest.On == nil {
		return err
	}
	return r.descendFrom(ctx, fullest)
}

// anotherSearch returns nil if the day has no work left.
func (r *run) anotherSearch() *lineup.Search {
	work := min(search.Tuning.RestartWork, search.Tuning.SmallDayWork-r.hours.Work)
	if work <= 0 {
		return nil
	}
	return lineup.New(r.planner.Dispatcher, work)
}

// descendFrom dispatches a commitment and descends from it.
func (r *run) descendFrom(ctx context.Context, start master.Switches) error {
	lineups := r.anotherSearch()
	if lineups == nil {
		return nil
	}
	r.journal.begin("exchange")
	c, err := r.planner.Dispatch(ctx, start, nil)
	if err != nil {
		return err
	}
	return r.descend(ctx, lineups, c)
}

// descend improves a schedule by its lineups for as long as it can, and keeps what beats the best.
func (r *run) descend(ctx context.Context, lineups *lineup.Search, c *dispatch.Candidate) (err error) {
	for err == nil && c.Sound() {
		if c.Beats(r.best) {
			r.offer("exchange", c)
			r.admitBest()
		}
		r.journal.begin("exchange")
		c, err = lineups.Improve(ctx, c)
		r.hours.Lessons()
	}
	return err
}
