package benders

import (
	"context"
	"math"
	"slices"

	"github.com/acscuc/acscuc/benders/internal/bound"
	"github.com/acscuc/acscuc/benders/internal/dispatch"
	"github.com/acscuc/acscuc/schedule"
)

// prover works on the bound beside the search. The search sees a step's proof only where it waits
// for it, at fixed places, so the schedule does not depend on which is quicker.
type prover struct {
	*bound.Prover
	// proof is that of the last step that was waited for, and offered tells whether its commitment has been.
	proof   bound.Proof
	offered bool
	// pending yields the proof of the step under way, and is nil if there is none.
	pending chan bound.Proof
	// inline does each step at once, for a run that has one thread.
	inline bool
}

type proverStep func(*bound.Prover, context.Context, bound.Advice) (bound.Proof, error)

// start begins a step, once the one before has ended. A step that fails only leaves the bound lower.
func (p *prover) start(ctx context.Context, step proverStep, advice bound.Advice) {
	if p.Prover == nil {
		return
	}
	before, done := p.pending, make(chan bound.Proof, 1)
	p.pending = done
	work := func() {
		if before != nil {
			<-before
		}
		proof, _ := step(p.Prover, ctx, advice)
		done <- proof
	}
	if p.inline {
		work()
	} else {
		go work()
	}
}

func (p *prover) wait() {
	if p.pending != nil {
		p.proof, p.pending, p.offered = <-p.pending, nil, false
	}
}

func (p *prover) close() {
	p.wait()
	if p.Prover != nil {
		p.Close()
	}
}

// bound is nil if none is known yet.
func (p *prover) bound() *float64 {
	if math.IsInf(p.proof.Bound, 0) || p.proof.Unservable {
		return nil
	}
	return new(p.proof.Bound)
}

// advice tells the prover what the search knows.
func (r *run) advice() bound.Advice {
	advice := bound.Advice{Gap: r.Gap}
	for t, known := range r.hours.Periods {
		insecure, binding := known.Waived, []int(nil)
		if r.best.Sound() {
			insecure = dispatch.Failing(r.best.Hours[t])
			for _, b := range r.best.Hours[t].Binding {
				binding = append(binding, b.Outage)
			}
		}
		advice.Insecure, advice.Binding = append(advice.Insecure, insecure), append(advice.Binding, binding)
	}
	if r.best.Sound() {
		advice.Best, advice.Cost = r.best.Points(), r.best.Cost
	}
	return advice
}

// addBound states the bound that holds for the outages which the final check has found secure.
func (r *run) addBound(ctx context.Context, result *schedule.Result) {
	index := map[string]int{}
	for i := range r.study.Security.Outages {
		index[r.study.Security.Outages[i].String()] = i
	}
	advice := bound.Advice{Insecure: make([][]int, result.Periods)}
	for _, v := range result.Violations {
		advice.Insecure[v.Period-1] = append(advice.Insecure[v.Period-1], index[*v.Outage])
	}
	for t := range advice.Insecure {
		slices.Sort(advice.Insecure[t])
		advice.Insecure[t] = slices.Compact(advice.Insecure[t])
	}
	r.prover.start(ctx, (*bound.Prover).Restrict, advice)
	r.prover.wait()
	result.SetBound(r.prover.proof.Bound)
	result.Estimate, result.Gap = r.standing()
}
