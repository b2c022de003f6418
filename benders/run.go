package benders

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/acscuc/acscuc/internal/checkpoint"
	"github.com/acscuc/acscuc/master"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/slave"
	"github.com/acscuc/acscuc/study"
)

// slavePrecision is the share of the gap that a slave may leave.
const slavePrecision = 0.03

// run is the state of one call of Schedule.
type run struct {
	Options
	study  *study.Study
	master *master.Master
	slaves *slaves
	clock  clock

	periods []memory
	best    *candidate
	// estimate is the master's value for the cost of the day.
	// wholeEstimate is that of a MILP with every unit free, if there has been one.
	estimate, wholeEstimate float64
	rounds                  []schedule.Round

	// verdict is on the commitment of the Options.
	verdict schedule.Commitment

	// saved is the last checkpoint, or nil if none is kept.
	saved  *checkpoint.State
	writer writer

	// rescuing has the slaves look at the intact grid alone when they are consulted.
	rescuing bool

	inMaster time.Duration
	// failure is the last error of a slave, and unitsConflict means that no
	// commitment meets the units' own rules.
	failure       error
	unitsConflict bool
}

// memory is what the slaves of a period pass on to the next ones.
type memory struct {
	offenders, conceded []int
	start               *slave.Start
	// suspects are the outages that the last slave could not secure.
	suspects []int
	// scouted tells whether every outage has been screened at start.
	scouted bool
	// failures counts the whole commitments in a row under which it was insecure.
	failures int
}

func newRun(s *study.Study, m *master.Master, options Options, began time.Time) *run {
	return &run{
		Options: options, study: s, master: m, slaves: newSlaves(s, options.Threads),
		clock: clock{began: began, limit: options.TimeLimit}, periods: make([]memory, len(s.Periods)),
		estimate: math.Inf(-1), wholeEstimate: math.Inf(-1), writer: writer{warn: options.Notify},
	}
}

func (r *run) plan(ctx context.Context, request master.Request) (*master.Plan, error) {
	defer func(began time.Time) { r.inMaster += time.Since(began) }(time.Now())
	plan, err := r.master.Solve(ctx, request)
	if err == nil && r.Method == Default {
		r.mirror(plan.On)
		r.mirror(plan.ShuntOn)
	}
	return plan, err
}

// mirror gives periods that are alike in everything the switches of the first, so
// that one slave serves them all.
func (r *run) mirror(switches [][]float64) {
	for t := range switches {
		switches[t] = slices.Clone(switches[r.original(t)])
	}
}

// original returns the first period that is like t, if no unit's rules tie
// periods together, or else t.
func (r *run) original(t int) int {
	if !r.master.TiesPeriods() {
		return r.slaves.twin[t]
	}
	return t
}

func (r *run) evaluate(ctx context.Context, switches master.Switches) (*master.Plan, error) {
	defer func(began time.Time) { r.inMaster += time.Since(began) }(time.Now())
	return r.master.Evaluate(ctx, switches)
}

// hour returns a period's part of a task, with the hints from earlier slaves.
func (r *run) hour(t int, on, low, high []float64) slave.Hour {
	known := &r.periods[t]
	return slave.Hour{
		Period: t, On: on, Low: low, High: high,
		Offenders: known.offenders, Conceded: known.conceded, Start: known.start,
	}
}

// hourOn is hour with each unit's whole range, whatever its ramps.
func (r *run) hourOn(t int, on []float64) slave.Hour {
	hour := r.hour(t, on, make([]float64, len(on)), make([]float64, len(on)))
	for g := range on {
		low, high := r.master.Range(t, g)
		hour.Low[g], hour.High[g] = on[g]*low, on[g]*high
	}
	return hour
}

// hourAt is hourOn with the storage as in an outcome.
func (r *run) hourAt(t int, on []float64, o *slave.Outcome) slave.Hour {
	hour := r.hourOn(t, on)
	r.holdStorage(&hour, o.Point.P)
	return hour
}

func (r *run) holdStorage(hour *slave.Hour, p []float64) {
	for _, store := range r.study.Storage {
		hour.Low[store.Unit], hour.High[store.Unit] = p[store.Unit], p[store.Unit]
	}
}

// openHour has every unit free to be anywhere between off and on.
func (r *run) openHour(t int) slave.Hour {
	on, optional := make([]float64, len(r.study.Units)), make([]bool, len(r.study.Units))
	for g := range on {
		least, most := r.master.Choice(t, g)
		on[g], optional[g] = most, least < most
	}
	hour := r.hourOn(t, on)
	for g := range on {
		if optional[g] {
			hour.Low[g], hour.High[g] = min(0, hour.Low[g]), max(0, hour.High[g])
		}
	}
	hour.Optional = optional
	return hour
}

// planAndScout is plan, while the other cores screen every outage at the slaves'
// last points. So the next slaves know their offenders from the start.
func (r *run) planAndScout(ctx context.Context, request master.Request) (plan *master.Plan, err error) {
	var hours []slave.Hour
	for t, known := range r.periods {
		if !known.scouted && !slices.ContainsFunc(hours, func(h slave.Hour) bool { return h.Start == known.start }) {
			hours = append(hours, r.hour(t, nil, nil, nil))
		}
	}
	began, inMaster := time.Now(), r.inMaster
	found := make([][]int, len(hours))
	err = r.slaves.spread(ctx, 1+len(hours), func(worker solver, job int) (err error) {
		if job == 0 {
			plan, err = r.plan(ctx, request)
		} else {
			found[job-1], err = worker.Scout(ctx, &hours[job-1])
		}
		return err
	})
	r.slaves.screening += time.Since(began) - (r.inMaster - inMaster)
	for t := range r.periods {
		known := &r.periods[t]
		if i := slices.IndexFunc(hours, func(h slave.Hour) bool { return h.Start == known.start }); i >= 0 {
			known.offenders, known.scouted = union(known.offenders, found[i]), true
		}
	}
	return plan, err
}

// solve runs tasks, none of which share a period, and learns from them. It
// returns an outcome by period: nil where there was no task, the slave failed, or
// ctx ended first.
func (r *run) solve(ctx context.Context, tasks []slave.Task) ([]*slave.Outcome, error) {
	for i := range tasks {
		tasks[i].Precision = r.Gap * slavePrecision
	}
	replies, err := r.slaves.solve(ctx, tasks)
	outcomes := make([]*slave.Outcome, len(r.periods))
	for i, reply := range replies {
		if reply.Answer == nil {
			if err == nil {
				r.failure = reply.err
			}
			continue
		}
		for k, hour := range tasks[i].Hours {
			outcomes[hour.Period] = &reply.Hours[k]
			r.learn(tasks[i].Goal, &hour, &reply.Hours[k])
		}
	}
	return outcomes, err
}

func (r *run) learn(goal slave.Goal, hour *slave.Hour, o *slave.Outcome) {
	t, known := hour.Period, &r.periods[hour.Period]
	if r.clock.limit > 0 && !r.clock.reserved {
		r.clock.setAside(timeOfCheck(r.study, t, &o.Point, r.Threads))
	}
	known.offenders = union(known.offenders, o.Offenders)
	if goal.Reclaim && (!o.Sound() || len(o.Conceded) >= len(known.conceded)) {
		return
	}
	if !slices.Equal(known.conceded, o.Conceded) {
		known.conceded = o.Conceded
		r.master.Forget(t)
		r.wholeEstimate = math.Inf(-1)
	}
	if r.Method == Paper && hour.Optional != nil {
		return
	}
	r.master.Learn(t, o.Cuts, &o.Point)
	if goal.IntactOnly {
		return
	}
	known.start, known.scouted, known.suspects = o.Start, goal.ScreenAll, o.Insecure
	if r.Method == Default {
		r.master.Guide(t, o.Guides, &o.Point)
		if o.Sound() && o.Point.Whole() {
			r.master.Admit(t, &o.Point, o.Easing)
		}
	}
}

// record ends a round. cost is nil if it had no whole schedule.
func (r *run) record(phase string, outcomes []*slave.Outcome, cost *float64) {
	round := schedule.Round{Number: len(r.rounds) + 1, Phase: phase, Cost: cost, Seconds: r.clock.seconds()}
	var insecure []int
	for _, o := range outcomes {
		if o != nil {
			round.FictitiousMW += fictitious(o) * r.study.Network.BaseMVA
			insecure = union(union(insecure, o.Insecure), o.Unsecured)
		}
	}
	round.InsecureOutages = len(insecure)
	round.Estimate, round.Gap = r.standing()
	if r.best.served() {
		round.Best = &r.best.cost
	}
	r.rounds = append(r.rounds, round)
	r.save()
	r.Progress(round)
}

// standing returns the estimate and the gap, each nil if unknown. Both leave
// out the price of unavoidable violations, which would make any gap look small.
func (r *run) standing() (estimate, gap *float64) {
	if math.IsInf(r.estimate, 0) {
		return nil, nil
	}
	if !r.best.served() {
		return new(r.estimate), nil
	}
	value := min(max(r.estimate, r.wholeEstimate), r.best.cost)
	return &value, new((r.best.cost - value) / max(math.Abs(r.best.cost), math.Abs(value), 1))
}

func (r *run) gapClosed() bool {
	_, gap := r.standing()
	return gap != nil && *gap <= r.Gap && r.best.sound()
}

// union merges two sorted sets into a new one.
func union(a, b []int) []int {
	all := slices.Concat(a, b)
	slices.Sort(all)
	return slices.Compact(all)
}

func fictitious(o *slave.Outcome) (total float64) {
	for _, lack := range o.Fictitious {
		total += math.Abs(real(lack)) + math.Abs(imag(lack))
	}
	for _, shortage := range o.Shortages {
		total += shortage.Power
	}
	return total
}
