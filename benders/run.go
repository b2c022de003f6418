package benders

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/acscuc/acscuc/master"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/slave"
	"github.com/acscuc/acscuc/study"
)

// slavePrecision is the share of the gap that a slave may leave.
const slavePrecision = 0.02

// run is the state of one call of Schedule.
type run struct {
	Options
	study  *study.Study
	master *master.Master
	slaves *slaves
	clock  clock

	periods []memory
	best    *candidate
	// estimate is the master's value for the whole day, easing included.
	estimate float64
	rounds   []schedule.Round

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
	// failures counts the whole commitments in a row under which it was insecure.
	failures int
	visits   int
}

func newRun(s *study.Study, m *master.Master, options Options, began time.Time) *run {
	return &run{
		Options: options, study: s, master: m, slaves: newSlaves(s, options.Threads),
		clock: clock{began: began, limit: options.TimeLimit}, periods: make([]memory, len(s.Periods)),
		estimate: math.Inf(-1),
	}
}

func (r *run) plan(ctx context.Context, request master.Request) (*master.Plan, error) {
	defer func(began time.Time) { r.inMaster += time.Since(began) }(time.Now())
	return r.master.Solve(ctx, request)
}

// hour returns a period's part of a task, with the hints from earlier slaves.
func (r *run) hour(t int, on, low, high []float64) slave.Hour {
	known := &r.periods[t]
	return slave.Hour{
		Period: t, On: on, Low: low, High: high,
		Offenders: known.offenders, Conceded: known.conceded, Start: known.start,
	}
}

// solve runs tasks, none of which share a period, and learns from them. It
// returns an outcome by period: nil where there was no task or the slave failed.
func (r *run) solve(ctx context.Context, tasks []slave.Task) ([]*slave.Outcome, error) {
	for i := range tasks {
		tasks[i].Precision = r.Gap * slavePrecision
	}
	replies, err := r.slaves.solve(ctx, tasks)
	if err != nil {
		return nil, err
	}
	outcomes := make([]*slave.Outcome, len(r.periods))
	for i, reply := range replies {
		if reply.err != nil {
			r.failure = reply.err
			continue
		}
		for k, hour := range tasks[i].Hours {
			outcomes[hour.Period] = &reply.Hours[k]
			r.learn(&hour, &reply.Hours[k])
		}
	}
	return outcomes, nil
}

func (r *run) learn(hour *slave.Hour, outcome *slave.Outcome) {
	known := &r.periods[hour.Period]
	known.offenders, known.start = union(known.offenders, outcome.Offenders), outcome.Start
	if !slices.Equal(known.conceded, outcome.Conceded) && len(outcome.Conceded) > len(known.conceded) {
		r.concede(hour.Period, outcome.Conceded)
	}
	if r.Method == Default || hour.Optional == nil {
		r.master.Learn(hour.Period, outcome.Cuts, &outcome.Point)
	}
	if at := &outcome.Point; outcome.Sound() && hour.Optional == nil && whole(at.On) && whole(at.ShuntOn) {
		r.master.Admit(hour.Period, at, outcome.Easing)
	}
}

func (r *run) concede(t int, outages []int) {
	r.periods[t].conceded = outages
	r.master.Forget(t)
	r.estimate = math.Inf(-1)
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
	value := min(r.estimate-r.best.easing, r.best.cost)
	return &value, new((r.best.cost - value) / max(math.Abs(r.best.cost), 1))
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
	return total
}
