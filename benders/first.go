package benders

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/acscuc/acscuc/benders/internal/bound"
	"github.com/acscuc/acscuc/benders/internal/dispatch"
	"github.com/acscuc/acscuc/benders/internal/hours"
	"github.com/acscuc/acscuc/benders/internal/search"
	"github.com/acscuc/acscuc/master"
	"github.com/acscuc/acscuc/slave"
)

// serveIntact finds a schedule whose intact grid holds, with no look at the outages. That takes a small
// part of the run, and leaves the master with the losses and the intact limits.
func (r *run) serveIntact(ctx context.Context) error {
	r.planner.IntactOnly = true
	defer func() { r.planner.IntactOnly = false }()
	r.journal.begin("intact")
	plan, err := r.planner.Relax(ctx, nil)
	if err == nil {
		_, err = r.consult(ctx, plan, search.Tuning.FirstStep)
	}
	if err == nil {
		plan, err = r.planner.Relax(ctx, nil)
	}
	if err != nil {
		return err
	}
	on, err := r.planner.Dive(ctx, plan, 0, nil)
	if err != nil {
		return err
	}
	if err := r.tryAndRepair(ctx, "intact", master.Switches{On: on}); err != nil || r.best.Served() {
		return err
	}
	// Outages only add to what must hold, so all else is tried without them.
	on, err = r.firstCommitment(ctx)
	if err != nil {
		return err
	}
	if err := r.tryAndRepair(ctx, "intact", master.Switches{On: on}); err != nil || r.best.Served() {
		return err
	}
	r.prover.start(ctx, (*bound.Prover).Branch, r.advice())
	if _, err := r.tryProved(ctx); err != nil || r.best.Served() {
		return err
	}
	return errUnserved
}

// errUnserved ends a search that cannot serve the day even without outages.
var errUnserved = errors.New("no schedule serves the intact grid")

// probe solves each hour with every unit free to be anywhere between off and on. What it has to give up, no
// commitment can secure, so that is waived. A light and a heavy hour go first, and the others inherit from them.
// If those two show that the day will take long, the intact grid is served before the rest.
func (r *run) probe(ctx context.Context) error {
	periods := make([]int, len(r.study.Periods))
	for t := range periods {
		periods[t] = t
	}
	slices.SortStableFunc(periods, func(a, b int) int {
		return cmp.Compare(r.study.Periods[a].Load(), r.study.Periods[b].Load())
	})
	pioneers := slices.Compact([]int{periods[0], periods[2*len(periods)/3]})
	before := r.hours.Work
	if _, err := r.probeHours(ctx, pioneers); err != nil {
		return err
	}
	r.hours.Lessons() // they come again with the rest
	sweep := float64((r.hours.Work - before) * len(periods) / len(pioneers))
	if sweep > search.Tuning.LeastWork && len(r.study.Security.Outages) > 0 && r.Method == Default && !r.best.Served() {
		if err := r.serveIntact(ctx); err != nil {
			return err
		}
	}
	outcomes, err := r.probeHours(ctx, periods)
	if err != nil {
		return err
	}
	for t, o := range outcomes {
		if o != nil {
			r.hours.Periods[t].Waived = o.Conceded
		}
	}
	if lessons := r.hours.Lessons(); r.Method == Default {
		r.planner.Learn(lessons)
	}
	r.record("probe", outcomes, nil)
	return nil
}

func (r *run) probeHours(ctx context.Context, periods []int) ([]*slave.Outcome, error) {
	r.journal.begin("probe")
	goal := slave.Goal{ScreenAll: true, Concede: true, Rough: true, Ease: true, Unpriced: true, Precision: r.Gap}
	var tasks []slave.Task
	for _, t := range slices.Backward(periods) { // the heavy ones take longest
		tasks = append(tasks, slave.Task{Hours: []slave.Hour{r.planner.OpenHour(t)}, Goal: goal})
	}
	return r.hours.Solve(ctx, tasks)
}

// firstCommitment gathers cuts on the master's LP until its value settles, and dives from there. On a day that is
// insecure in any case, cuts are worth less the more effort they take.
func (r *run) firstCommitment(ctx context.Context) ([][]float64, error) {
	step, previous, change, effort := search.Tuning.FirstStep, math.Inf(-1), math.Inf(1), 1.0
	for {
		plan, err := r.planner.Relax(ctx, nil)
		if err != nil {
			return nil, err
		}
		r.estimate = plan.Cost - plan.Operating
		rise, allowance := math.Abs(plan.Objective-previous), r.Gap*math.Abs(plan.Cost)
		settled := rise < effort*search.Tuning.Settled*allowance
		// Cuts that go on moving the LP as much contradict each other, and more of them will not help.
		erratic := rise > max(change/2, allowance)
		if (settled || erratic) && step < 2*math.Sqrt(r.Gap) || step < search.Tuning.LastStep {
			sweeps := search.Tuning.DiveCuts
			if erratic || plan.Operating > search.Tuning.MuchEasing*math.Abs(plan.Cost) {
				sweeps = 0
			}
			r.planner.Master.SetCautious(true)
			defer r.planner.Master.SetCautious(false)
			return r.planner.Dive(ctx, plan, sweeps, func(plan *master.Plan) error { return r.gather(ctx, "dive", plan, 0) })
		}
		before := r.hours.Work
		if err := r.gather(ctx, "relax", plan, step); err != nil {
			return nil, err
		}
		if !r.mayBeSecure() {
			effort = r.effort(before)
		}
		step, previous, change = step*search.Tuning.StepDecay, plan.Objective, rise
	}
}

// gather is a round of consult, unless a time limit is too near.
func (r *run) gather(ctx context.Context, phase string, plan *master.Plan, step float64) error {
	if r.journal.clock.past(search.Tuning.HurryShare) {
		return nil
	}
	r.journal.begin(phase)
	outcomes, err := r.consult(ctx, plan, step)
	if err == nil {
		r.record(phase, outcomes, nil)
	}
	return err
}

// consult gives the master the cuts of a fractional commitment, which is first moved a step toward
// having every unit on.
func (r *run) consult(ctx context.Context, plan *master.Plan, step float64) ([]*slave.Outcome, error) {
	goal := slave.Goal{
		Rough: true, Ease: true, Unpriced: true, ScreenAll: true, IntactOnly: r.planner.IntactOnly,
		Precision: r.planner.Precision,
	}
	var tasks []slave.Task
	for t, planned := range plan.On {
		hour := r.planner.HourOn(t, make([]float64, len(planned)), nil)
		for g, on := range planned {
			_, most := r.planner.Master.Choice(t, g)
			low, high := r.planner.Master.Range(t, g)
			more := on + step*(most-on)
			hour.On[g], hour.Low[g], hour.High[g] = more, min(on*low, more*low), max(on*high, more*high)
		}
		for _, store := range r.study.Storage {
			hour.Low[store.Unit], hour.High[store.Unit] = plan.P[t][store.Unit], plan.P[t][store.Unit]
		}
		tasks = append(tasks, slave.Task{Hours: []slave.Hour{hour}, Goal: goal})
	}
	outcomes, err := r.hours.Solve(ctx, tasks)
	r.planner.Learn(r.hours.Lessons())
	return outcomes, err
}

// tryAndRepair tries a commitment, and then others until no hour fails. The outages of an hour that
// keeps failing are waived.
func (r *run) tryAndRepair(ctx context.Context, phase string, proposed master.Switches) error {
	counts := make([]int, len(r.study.Periods))
	// Much work in the MILPs uses up the repairs too, but only half of them.
	spent := func(from float64) int { return min(int(r.planner.Effort-from), search.Tuning.Repairs/2) }
	for repair, from := 0, r.planner.Effort; proposed.On != nil && repair+spent(from) <= search.Tuning.Repairs; repair++ {
		before := r.hours.Work
		kept, failures, err := r.try(ctx, phase, proposed)
		if err != nil {
			return err
		}
		var open []search.Failure
		for _, f := range failures {
			counts[f.Period]++
			f.Count = counts[f.Period]
			if !r.waiveIfHopeless(f, r.effort(before)) {
				open = append(open, f)
			}
		}
		if len(open) == 0 {
			return nil
		}
		if !r.planner.IntactOnly {
			phase = "repair"
		}
		on, err := r.repair(ctx, kept, open)
		if err != nil {
			return err
		}
		proposed = master.Switches{On: on}
	}
	for t := range counts {
		r.waive(t)
	}
	return nil
}

// repair returns another commitment, or nil. The master may think that the same one will do with other outputs, which
// the slaves have just disproved. So while the day may be secure, it is asked again as if that had failed more often.
func (r *run) repair(ctx context.Context, failed [][]float64, failures []search.Failure) ([][]float64, error) {
	for {
		on, err := r.planner.Repair(ctx, failed, failures)
		if on != nil || err != nil || !r.mayBeSecure() || !r.best.Sound() || 2*failures[0].Count > search.Tuning.Repairs {
			return on, err
		}
		for i := range failures {
			failures[i].Count *= 2
		}
	}
}

// waiveIfHopeless waives nothing while the day may be secure. It counts a try that took much effort as several. An hour
// that fails far more outages than were waived is worth more.
func (r *run) waiveIfHopeless(f search.Failure, effort float64) (waived bool) {
	if r.mayBeSecure() {
		return false
	}
	worth := 1.0
	if f.Outcome != nil {
		failing, waived := float64(len(dispatch.Failing(f.Outcome))), float64(len(r.hours.Periods[f.Period].Waived))
		worth = min((search.Tuning.Few+failing)/(search.Tuning.Few+waived), search.Tuning.MostWorth)
	}
	return float64(f.Count)*effort >= worth*float64(search.Tuning.Patience) && r.waive(f.Period)
}

func (r *run) mayBeSecure() bool {
	return !slices.ContainsFunc(r.hours.Periods, func(known hours.Memory) bool { return len(known.Waived) > 0 })
}

// effort is 1 for a try that began at some work and cost next to nothing, and more the more it cost.
func (r *run) effort(before int) float64 {
	return 1 + float64(r.hours.Work-before)/max(search.Tuning.LeastWork, search.Tuning.WorkShare*float64(r.firstWork))
}

// waive accepts the outages that the best schedule fails in an hour, if there is such a schedule.
func (r *run) waive(t int) (waived bool) {
	if !r.best.Sound() {
		return false
	}
	known, o := &r.hours.Periods[t], r.best.Hours[t]
	known.Waived = hours.Union(known.Waived, dispatch.Failing(o))
	r.planner.Admit(t, o)
	return true
}
