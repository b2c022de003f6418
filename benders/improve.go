package benders

import (
	"context"
	"errors"
	"math"

	"github.com/acscuc/acscuc/benders/internal/dispatch"
	"github.com/acscuc/acscuc/benders/internal/search"
	"github.com/acscuc/acscuc/master"
	"github.com/acscuc/acscuc/schedule"
)

// improve takes the moves in turn, and stays with one while it gains. It ends at the gap or when they have stopped
// gaining, but only once the bound master has nothing better to try.
func (r *run) improve(ctx context.Context) (stop string, err error) {
	state := &improvement{trimmed: map[search.Exchange]bool{}, least: math.Inf(-1)}
	for move, idle := 0, 0.0; ; {
		if err := r.reckon(ctx, state); err != nil {
			return "", err
		}
		if stop = r.reasonToStop(idle); stop != "" {
			tried, err := r.tryProved(ctx)
			if err == nil && !tried {
				if tried, err = r.exchange(ctx, state); tried {
					idle = 0
				}
			}
			if err != nil || !tried {
				return stop, err
			}
			continue
		}
		before, work, planned := r.best.Score, r.hours.Work, r.planner.Effort
		phase, found, err := r.propose(ctx, move, state)
		if err == nil && found.On != nil {
			_, _, err = r.try(ctx, phase, master.Switches{On: found.On})
		}
		if err != nil {
			return "", err
		}
		effort := r.effort(work) + r.planner.Effort - planned
		if r.best.WellBelow(before, effort*search.Tuning.LeastGain*r.Gap*(math.Abs(before.Cost)+before.Easing)) {
			idle = 0
			continue
		}
		if phase == "trim" {
			effort-- // it has no MILP, so only its slaves count
		}
		move, idle = move+1, idle+effort
	}
}

// improvement is what the moves go by.
type improvement struct {
	// relaxed is the master's LP, and start what it expects of the best commitment.
	relaxed, start *master.Plan
	sweeps         int
	trimmed        map[search.Exchange]bool
	// exchanged counts the hours that were solved for exchanges, and unchanged is the schedule at which they last ended.
	exchanged int
	unchanged *dispatch.Candidate
	// least is the estimate of a MILP with every unit free, if there has been one.
	least float64
	// round is that after which the plans were made.
	round int
}

func (r *run) propose(ctx context.Context, move int, s *improvement) (phase string, found search.Finding, err error) {
	r.journal.begin("improve")
	switch move % 4 {
	case 1:
		found, err = r.planner.Windows(ctx, r.best.On, s.relaxed, s.start, s.sweeps)
		s.sweeps++
		if found.Complete {
			s.least = r.estimateAfter(s.start, found.MostGain)
		}
		return "improve", found, err
	case 3:
		found, err = r.planner.Units(ctx, r.best.On, s.relaxed, s.start)
		return "improve", found, err
	}
	return "trim", r.planner.Trim(r.best, s.trimmed), nil
}

// reckon solves the LP, and the master at the best commitment, and sets the estimate from them.
func (r *run) reckon(ctx context.Context, s *improvement) (err error) {
	if r.best.Sound() && s.round != len(r.journal.rounds) {
		s.round = len(r.journal.rounds)
		if s.start, err = r.planner.Evaluate(ctx, r.best.On); err != nil {
			return err
		}
		if s.relaxed, err = r.planner.Relax(ctx, nil); err != nil {
			return err
		}
	}
	if s.start != nil {
		r.estimate = max(s.least, r.estimateAfter(s.start, s.start.Objective-s.relaxed.Objective))
	}
	return nil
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
	case idle >= search.Tuning.IdleMoves:
		return schedule.StopNoProgress
	}
	return ""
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
	case r.prover.proof.Bound >= r.best.Cost-r.allowance() || switches.Storage == nil && search.Same(switches.On, r.best.On):
		return false, ctx.Err()
	default:
		_, _, err = r.try(ctx, "bound", switches)
	}
	if errors.Is(err, master.ErrNoPlan) {
		return false, nil
	}
	return true, err
}
