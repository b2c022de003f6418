package benders

import (
	"context"
	"math"

	"github.com/acscuc/acscuc/benders/internal/bound"
	"github.com/acscuc/acscuc/benders/internal/dispatch"
	"github.com/acscuc/acscuc/benders/internal/hours"
	"github.com/acscuc/acscuc/benders/internal/search"
	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/internal/remote"
	"github.com/acscuc/acscuc/master"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/slave"
	"github.com/acscuc/acscuc/study"
)

// run is the state of the search for one study's schedule.
type run struct {
	Options
	study   *study.Study
	planner *search.Planner
	hours   *hours.Pool
	prover  *prover
	journal *journal
	// checkpoints is nil if none are kept.
	checkpoints *checkpoints

	// best is the incumbent, and estimate what the master expects the cheapest day to cost.
	best     *dispatch.Candidate
	estimate float64
	// firstWork is what the slaves had done when there first was a sound schedule.
	firstWork int
	// seed is the best commitment without corrections, if the study allows them.
	seed [][]float64
	// verdict is on the commitment of the Options.
	verdict schedule.Commitment
}

// newRun returns a run that must be closed.
func newRun(ctx context.Context, s *study.Study, options Options, library *highs.Library, log *journal) (*run, error) {
	shape := master.Options{Reference: options.Commitment, Decomposed: true, HiGHS: options.HiGHS}
	if options.Method == Paper {
		shape = master.Options{Form: master.CommitmentOnly, HiGHS: options.HiGHS}
	}
	m, err := master.New(ctx, s, shape)
	if err != nil {
		return nil, err
	}
	r := &run{Options: options, study: s, journal: log, estimate: math.Inf(-1)}
	r.prover = &prover{proof: bound.Proof{Bound: math.Inf(-1)}, inline: options.Threads == 1}
	r.hours = hours.New(s, options.Threads, log.detail)
	r.planner = &search.Planner{Gap: options.Gap, Dispatcher: &dispatch.Dispatcher{
		Study: s, Master: m, Hours: r.hours, HiGHS: library, Paths: search.Tuning.Paths, MuchWork: search.Tuning.LeastWork,
		Precision: search.Tuning.SlavePrecision * options.Gap, Tolerance: search.Tuning.TiePrecision * options.Gap,
	}}
	r.prover.Prover, err = bound.New(library, s)
	if err == nil && options.Workers != nil {
		r.hours.Remote, err = remote.OpenSlaves(ctx, options.Workers, s)
	}
	if err != nil {
		r.close()
		return nil, err
	}
	return r, nil
}

func (r *run) close() {
	r.checkpoints.wait()
	r.prover.close()
	r.planner.Master.Close()
}

// bookTimings adds the time of the search to the journal's.
func (r *run) bookTimings() {
	t := &r.journal.timings
	t.Master += r.planner.Spent.Seconds()
	t.Slaves += r.hours.Solving.Seconds()
	t.Screening += r.hours.Screening.Seconds()
}

// offer makes a candidate the best if it is, and ends the round.
func (r *run) offer(phase string, c *dispatch.Candidate) {
	if c.Beats(r.best) {
		r.best = c
	}
	if r.best.Sound() && r.firstWork == 0 {
		r.firstWork = r.hours.Work
	}
	if r.best.Served() {
		r.journal.clock.reserveCheck(r.study, &r.best.Hours[0].Point, r.Threads)
	}
	var cost *float64
	if !math.IsInf(c.Lack, 0) {
		cost = &c.Cost
	}
	r.record(phase, c.Hours, cost)
}

// record ends a round. cost is nil if it had no whole schedule.
func (r *run) record(phase string, outcomes []*slave.Outcome, cost *float64) {
	round := schedule.Round{Phase: phase, Cost: cost, Bound: r.prover.bound()}
	var insecure []int
	for _, o := range outcomes {
		if o != nil {
			round.FictitiousMW += dispatch.Fictitious(o) * r.study.Network.BaseMVA
			insecure = hours.Union(insecure, dispatch.Failing(o))
		}
	}
	round.InsecureOutages = len(insecure)
	round.Estimate, round.Gap = r.standing()
	if r.best.Sound() {
		round.Best = &r.best.Cost
	}
	r.journal.add(round, r.save)
}

// standing returns the estimate and the gap, each nil if unknown. Both leave
// out the price of unavoidable violations, which would make any gap look small.
func (r *run) standing() (estimate, gap *float64) {
	value := r.estimate
	// A given commitment that is kept has had no search, and the bound is no estimate of its cost.
	if bound := r.prover.bound(); bound != nil && r.verdict.Status != schedule.Unchecked {
		value = max(value, *bound)
	}
	if math.IsInf(value, 0) {
		return nil, nil
	}
	if !r.best.Sound() {
		return &value, nil
	}
	return &value, new(math.Abs(r.best.Cost-value) / max(math.Abs(r.best.Cost), math.Abs(value), 1))
}

// allowance is the dollars by which the run may end above its estimate.
func (r *run) allowance() float64 { return r.Gap * max(math.Abs(r.best.Cost), 1) }
