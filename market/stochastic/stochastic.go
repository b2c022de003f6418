// Package stochastic clears energy and reserve with stochastic security, as Bouffard, Galiana
// and Conejo, "Market-clearing with stochastic security, part I: formulation". Numbers in
// brackets are their equations.
//
// A scenario is a failure and the period in which it happens. The master holds the day with no
// failure. In each period it merges the scenarios of one failure into one state, which it knows
// by cuts. That leaves out what ties a scenario's periods together, and so gives a bound. Each
// scenario is then followed through the day, and those that the bound misjudged join the master.
// In the end the same is done with every switch fixed, which gives the dispatch and its prices.
package stochastic

import (
	"cmp"
	"context"
	"math"
	"runtime"
	"time"

	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/internal/jsontext"
	"github.com/acscuc/acscuc/market"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

// DefaultGap is the Gap of Options that set none.
const DefaultGap = 0.01

// Options steer a run. The zero value is ready to use.
type Options struct {
	market.Options
	// Gap is the distance from the bound at which the search ends, over the expected cost
	// without the demands' benefit.
	Gap float64
	// Deterministic clears by objective (1), with no load shed after any failure.
	Deterministic bool
	// FixedCommitment keeps every unit's commitment the same in all scenarios.
	FixedCommitment bool
	// Plain writes every scenario and every flow limit into one MILP.
	Plain bool
}

// Clear returns the best schedule that it finds, beside the deterministic one. If ctx ends first,
// that is the best so far. A fault in the study is a *study.InputError.
func Clear(ctx context.Context, s *study.Study, options Options) (*Result, error) {
	s, err := s.Checked()
	if err != nil {
		return nil, err
	}
	if fault := s.Markets.Clear.Fault; fault != nil {
		return nil, fault
	}
	options.Gap, options.Threads = cmp.Or(options.Gap, DefaultGap), cmp.Or(options.Threads, runtime.GOMAXPROCS(0))
	library, err := options.Library(ctx)
	if err != nil {
		return nil, err
	}
	m, err := newMarket(s, &options, library)
	if err != nil {
		return nil, err
	}
	limited, cancel := options.Limit(ctx)
	defer cancel()
	grace, end := graceAfter(limited)
	defer end()
	m.grace = grace
	result := &Result{Head: market.NewHead(s, "clear", s.Markets.Clear.Notes), Deterministic: options.Deterministic}
	sure, likely, err := m.clearBoth(limited)
	if err != nil {
		return nil, err
	}
	chosen := likely
	if options.Deterministic {
		chosen = sure
	}
	m.describe(result, chosen, sure)
	if chosen.stop == schedule.StopTime {
		result.Stop = market.StopOf(ctx)
	}
	result.Seconds = time.Since(m.began).Seconds()
	jsontext.FillLists(result)
	return result, nil
}

// graceAfter returns a context that ends a while after another.
func graceAfter(ctx context.Context) (context.Context, context.CancelFunc) {
	const while = 20 * time.Second
	grace, cancel := context.WithCancel(context.WithoutCancel(ctx))
	context.AfterFunc(ctx, func() { time.AfterFunc(while, cancel) })
	return grace, cancel
}

// clearBoth gives the deterministic criterion a third of any time limit, unless it is all that is
// asked. Its schedule is the first that the stochastic one must beat.
func (m *clearing) clearBoth(ctx context.Context) (sure, likely *found, err error) {
	first := ctx
	if deadline, limited := ctx.Deadline(); limited && !m.options.Deterministic {
		var cancel context.CancelFunc
		first, cancel = context.WithTimeout(ctx, time.Until(deadline)/3)
		defer cancel()
	}
	sure, err = m.search(first, m.newCriterion(true), nil)
	if err != nil {
		return nil, nil, err
	}
	expected := m.newCriterion(false)
	if sure.best != nil {
		dollars := courseShare * m.gap() * expected.total * math.Abs(sure.best.cost+sure.best.benefit)
		firm := *expected
		firm.sheds = false // even where lost load costs less than the reserve that was bought
		sure.priced, err = m.evaluate(first, &firm, sure.best.plan, nil, dollars)
		if err != nil {
			return nil, nil, err
		}
	}
	if !m.options.Deterministic {
		likely, err = m.search(ctx, expected, sure.priced)
		if err == nil {
			likely.priced = likely.best
		}
	}
	return sure, likely, err
}

func term(coefficient float64, v highs.Var) highs.Term {
	return highs.Term{Var: v, Coefficient: coefficient}
}
