package benders

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/acscuc/acscuc/benders/internal/dispatch"
	"github.com/acscuc/acscuc/benders/internal/hours"
	"github.com/acscuc/acscuc/internal/input"
	"github.com/acscuc/acscuc/master"
	"github.com/acscuc/acscuc/schedule"
)

// tryKnown dispatches the commitment of the Options, of a checkpoint, or of the schedule without corrections.
// It tells whether the given one needs no change.
func (r *run) tryKnown(ctx context.Context) (done bool, err error) {
	if r.Commitment != nil {
		r.verdict, err = r.tryGiven(ctx)
		if err != nil || r.verdict.Status == schedule.Unchecked {
			return err == nil, err
		}
	}
	if on := r.checkpoints.commitment(); on != nil && r.planner.Master.Breaker(on) < 0 {
		err = r.tryAndRepair(ctx, "resume", master.Switches{On: on})
	} else if r.seed != nil {
		_, _, err = r.try(ctx, "dive", master.Switches{On: r.seed})
	}
	return false, err
}

// given returns the commitment of the Options, with all that is no generator on where it can be.
func (r *run) given() (on [][]float64) {
	for t, units := range r.Commitment {
		on = append(on, make([]float64, len(r.study.Units)))
		for g := range on[t] {
			if g >= len(units) {
				_, on[t][g] = r.planner.Master.Choice(t, g)
			} else if units[g] {
				on[t][g] = 1
			}
		}
	}
	return on
}

// tryGiven dispatches it as it is, and says what stands in its way.
func (r *run) tryGiven(ctx context.Context) (schedule.Commitment, error) {
	infeasible := func(cause string) schedule.Commitment {
		return schedule.Commitment{Status: schedule.Infeasible, Cause: cause}
	}
	on := r.given()
	if g := r.planner.Master.Breaker(on); g >= 0 {
		return infeasible(fmt.Sprintf("gen %d is out of service, or breaks its minimum times, its initial state, must_run or max_mwh", g+1)), nil
	}
	known := r.best
	r.best = nil // so that no hour goes back to another commitment
	_, failures, err := r.try(ctx, "given", master.Switches{On: on})
	sound := r.best.Sound()
	if known != nil && (r.best == nil || known.Beats(r.best) && (!sound || len(failures) > 0)) {
		r.best = known
	}
	if err != nil {
		return schedule.Commitment{}, err
	}
	var unserved, insecure []int
	var worst string
	for _, f := range failures {
		switch o := f.Outcome; {
		case o == nil:
			return schedule.Commitment{}, r.hours.Failure
		case dispatch.Fictitious(o) > 0 || r.planner.MissingReserve(f.Period, on[f.Period]) > 0:
			unserved = append(unserved, f.Period+1)
		default:
			insecure = append(insecure, f.Period+1)
			outage := hours.Without(dispatch.Failing(o), r.hours.Periods[f.Period].Waived)[0]
			worst = cmp.Or(worst, ", as after losing "+r.study.Security.Outages[outage].String())
		}
	}
	switch {
	case unserved != nil:
		return infeasible("it cannot serve load and reserve in " + input.List("period", unserved)), nil
	case insecure != nil:
		return schedule.Commitment{
			Status: schedule.Insecure, Cause: "outages break limits in " + input.List("period", insecure) + worst,
		}, nil
	case sound:
		return schedule.Commitment{Status: schedule.Unchecked}, nil
	}
	return infeasible("its units cannot follow the load within their ramps"), nil
}

// judgeGiven completes the verdict. A commitment that needed no change has that of
// the final check.
func (r *run) judgeGiven(result *schedule.Result) {
	verdict := r.verdict
	verdict.Changes = []schedule.Change{}
	for t, units := range r.Commitment {
		for g, unit := range result.Units {
			if on := unit.On[t]; units[g] != (on == 1) {
				verdict.Changes = append(verdict.Changes, schedule.Change{Period: t + 1, Gen: g + 1, On: int(on)})
			}
		}
	}
	if result.HasSchedule() && len(verdict.Changes) == 0 {
		verdict.Status, verdict.Cause = result.Status, ""
		if result.Status == schedule.Insecure {
			verdict.Cause = "no change was found that secures the outages listed"
		}
	}
	if slices.Contains([]schedule.Status{"", schedule.Unchecked}, verdict.Status) {
		verdict.Status = schedule.Stopped
	}
	result.Commitment = &verdict
}
