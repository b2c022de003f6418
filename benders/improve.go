package benders

import (
	"context"
	"errors"
	"math"

	"github.com/acscuc/acscuc/benders/internal/dispatch"
	"github.com/acscuc/acscuc/benders/internal/lineup"
	"github.com/acscuc/acscuc/benders/internal/search"
	"github.com/acscuc/acscuc/master"
	"github.com/acscuc/acscuc/schedule"
)

// improve takes the moves in turn, and stays with one while it gains. It ends at the gap or when they have stopped
// gaining, but only once the bound master has nothing better to try.
func (r *run) improve(ctx context.Context) (stop string, err error) {
	state := &improvement{trimmed: map[search.Spell]bool{}, least: math.Inf(-1)}
	for move, idle := 0, 0.0; ; {
		if err := r.reckon(ctx, state); err != nil {
			return "", err
		}
		before := r.best
		if state.sweeps > 0 || r.reasonToStop(idle) != "" {
			if err := r.tryLineups(ctx, state); err != nil {
				return "", err
			}
			if r.best != before {
				continue
			}
		}
		stop = r.reasonToStop(idle)
		if stop != "" {
			tried, err := r.tryProved(ctx)
			if err == nil && !tried {
				err = r.restart(ctx, state)
			}
			if err != nil || !tried && r.best == before {
				return stop, err
			}
			if r.gainedOn(before, 1) {
				idle = 0
			}
			continue
		}
		work, planned := r.hours.Work, r.planner.Effort
		phase, found, err := r.propose(ctx, move, state)
		if err == nil && found.On != nil {
			_, _, err = r.try(ctx, phase, master.Switches{On: found.On})
		}
		if err != nil {
			return "", err
		}
		effort := r.effort(work) + r.planner.Effort - planned
		if r.gainedOn(before, effort) {
			idle = 0
			continue
		}
		if phase == "trim" {
			effort-- // it has no MILP, so only its slaves count
		}
		move, idle = move+1, idle+effort
	}
}

// gainedOn tells whether the best schedule is so much better than an earlier one that it was worth an effort.
func (r *run) gainedOn(before *dispatch.Candidate, effort float64) bool {
	return !before.Sound() || r.best.WellBelow(before.Score, effort*search.Tuning.LeastGain*r.Gap*
		(math.Abs(before.Cost)+before.Easing))
}

// improvement is what the moves go by.
type improvement struct {
	// relaxed is the master's LP, and start what it expects of the best commitment.
	relaxed, start *master.Plan
	sweeps         int
	trimmed        map[search.Spell]bool
	// lineups is the search of a small day, and linedUp the schedule at which it last ended.
	lineups *lineup.Search
	linedUp *dispatch.Candidate
	// restarted tells whether that search has had its second start.
	restarted bool
	// least is the estimate of a MILP with every unit free, if there has been one.
	least float64
	// round is that after which the plans were made.
	round int
}

func (r *run) propose(ctx context.Context, move int, s *improvement) (phase string, found search.Finding, err error) {
	r.journal.begin("improve")
	if move%2 == 0 {
		return "trim", r.planner.Trim(r.best, s.trimmed), nil
	}
	if err := r.evaluate(ctx, s); err != nil {
		return "", found, err
	}
	found, err = r.planner.Windows(ctx, r.best.On, s.relaxed, s.start, s.sweeps)
	s.sweeps++
	if found.Complete {
		s.least = r.estimateAfter(s.start, found.MostGain)
	}
	return "improve", found, err
}

// reckon solves the LP, unless it has learnt nothing since, and sets the estimate from it.
func (r *run) reckon(ctx context.Context, s *improvement) (err error) {
	if !r.best.Sound() {
		return nil
	}
	if s.round != len(r.journal.rounds) {
		s.round, s.start = len(r.journal.rounds), nil
		s.relaxed, err = r.planner.Relax(ctx, nil)
		if err != nil {
			return err
		}
	}
	estimate := s.relaxed.Objective
	if r.best.Easing > 0 {
		if err := r.evaluate(ctx, s); err != nil {
			return err
		}
		estimate = r.estimateAfter(s.start, s.start.Objective-estimate)
	}
	if s.least > r.best.Cost { // by cuts that a schedule has since disproved
		s.least = math.Inf(-1)
	}
	r.estimate = max(s.least, estimate)
	if r.best.Insecure == 0 && r.cutsSayLittle() { // they may deny far cheaper schedules, so only the bound counts
		r.estimate = math.Inf(-1)
	}
	return nil
}

// evaluate solves the master at the best commitment, once in a round. That LP starts cold.
func (r *run) evaluate(ctx context.Context, s *improvement) (err error) {
	if s.start == nil {
		s.start, err = r.planner.Evaluate(ctx, r.best.On)
	}
	return err
}

// estimateAfter is the cost of a day that gains so much on the best one, of which the master expects start.
func (r *run) estimateAfter(start *master.Plan, gain float64) float64 {
	if r.best.Easing > 0 {
		// Cuts know the price of easing only roughly, and it may dwarf the cost. So only the gain is believed.
		return r.best.Cost - gain
	}
	return start.Objective - gain
}

func (r *run) reasonToStop(idle float64) string {
	switch estimate, _ := r.standing(); {
	case !r.best.Sound():
		return schedule.StopNoProgress
	case estimate != nil && r.best.Cost-*estimate <= r.allowance():
		return schedule.StopGap
	case idle >= r.patience(estimate):
		return schedule.StopNoProgress
	}
	return ""
}

// patience grows with what there is left to gain. The estimate of an insecure day is too rough for
// that, and where nothing ties the hours, each sweep has the same windows. A seed has had its time.
func (r *run) patience(estimate *float64) (moves float64) {
	if estimate == nil || r.best.Insecure > 0 || r.seed != nil || r.cutsSayLittle() || !r.planner.Master.TiesPeriods() {
		return search.Tuning.IdleMoves
	}
	return min(max(search.Tuning.IdleMoves, (r.best.Cost-*estimate)/r.allowance()), 2*search.Tuning.IdleMoves)
}

// tryProved dispatches the bound master's own commitment, once, if that promises more than the gap allows.
func (r *run) tryProved(ctx context.Context) (tried bool, err error) {
	r.journal.begin("bound")
	r.prover.wait()
	if r.prover.proof.On == nil || r.prover.offered || r.Commitment != nil {
		return false, ctx.Err()
	}
	r.prover.offered = true
	switches := r.planner.Adopt(r.prover.proof.On, r.prover.proof.P)
	switch {
	case !r.best.Sound():
		err = r.tryAndRepair(ctx, "bound", switches)
	case r.prover.proof.Bound >= r.best.Cost-r.allowance() ||
		switches.Storage == nil && search.Same(switches.On, r.best.On):
		return false, ctx.Err()
	default:
		_, _, err = r.try(ctx, "bound", switches)
	}
	if errors.Is(err, master.ErrNoPlan) {
		return false, nil
	}
	return true, err
}
