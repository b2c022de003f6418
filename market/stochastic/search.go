package stochastic

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/schedule"
)

// found is how a search ended.
type found struct {
	best *outcome
	// priced is the best under objective (11).
	priced      *outcome
	bound       float64
	stop, cause string
	rounds      []Round
}

// search looks for the commitment. Once its ctx has ended it takes the shortest way to a schedule.
type search struct {
	*decomposition
	found
}

// search clears by a criterion. rival, unless nil, is a schedule to beat.
func (m *clearing) search(ctx context.Context, c *criterion, rival *outcome) (*found, error) {
	d, err := m.decompose(c, nil, m.gap())
	if err != nil {
		return nil, err
	}
	defer d.close()
	s := &search{d, found{bound: math.Inf(-1)}}
	if rival != nil && rival.excess <= m.tolerance() && m.elns(rival) <= c.maxELNS+m.tolerance()*1e-3 {
		s.best = rival
	}
	if err = s.run(ctx); err == nil && s.best != nil && s.best.prices == nil {
		err = s.settle(ctx, s.best)
	}
	switch {
	case errors.Is(err, errNoSolution):
		s.cause, err = err.Error(), nil
	case ctx.Err() != nil && s.stop != schedule.StopGap, m.grace.Err() != nil:
		s.stop, err = schedule.StopTime, nil
	case s.reached() <= s.gap:
		s.stop = schedule.StopGap
	}
	return &s.found, err
}

func (s *search) reached() float64 {
	if s.best == nil {
		return math.Inf(1)
	}
	return (s.best.cost - s.bound) / max(1, math.Abs(s.best.cost+s.best.benefit))
}

func (s *search) run(ctx context.Context) error {
	s.stop = schedule.StopNoProgress
	for round, stalls := 0, 0; round < mostRounds && stalls < 2; round++ {
		bound, reached := s.bound, s.reached()
		switches, err := s.commit(ctx, round == 0 && !s.options.Plain)
		if err != nil {
			return err
		}
		deepened := false
		if s.reached() > s.gap {
			if deepened, err = s.try(ctx, switches); err != nil || s.cause != "" {
				return err
			}
		}
		if s.record(); s.reached() <= s.gap {
			s.stop = schedule.StopGap
			return nil
		}
		if ctx.Err() != nil || s.best != nil && !s.affordsRound() {
			return nil
		}
		if stalls++; deepened || s.bound > bound+s.worthwhile() || s.reached() < reached-cutShare*s.gap {
			stalls = 0
		}
		if deepened {
			if err := s.rebuild(); err != nil {
				return err
			}
		}
	}
	return nil
}

// commit raises the bound, and returns a point whose switches are whole. A dive is quicker than
// the MILP, but leaves the bound that of the relaxation.
func (s *search) commit(ctx context.Context, dive bool) ([]float64, error) {
	relaxed, err := s.gather(ctx)
	if err != nil {
		return nil, err
	}
	if s.bound = max(s.bound, relaxed.Objective); dive || ctx.Err() != nil {
		if x, err := s.dive(ctx, relaxed.Values); !errors.Is(err, errNoSolution) {
			return x, err
		}
	}
	// A penalty or a benefit in the objective must not make the gap look closed.
	const none = 1e-12
	settings := highs.Settings{Gap: none, AbsoluteGap: 0.6 * s.gap * s.size, NodeLimit: mostNodes}
	solution, err := solveWithin(ctx, s.model, s.states, settings)
	s.bound = max(s.bound, solution.Bound)
	if err != nil && ctx.Err() != nil && s.best == nil {
		return s.dive(ctx, relaxed.Values)
	}
	return solution.Values, err
}

// dive switches on the units of which the relaxation has most, until it is whole. It then does the same for what stands by.
func (s *search) dive(ctx context.Context, x []float64) ([]float64, error) {
	const share, sure = 0.2, 0.8
	defer s.hold(nil)()
	for {
		isWhole := func(v highs.Var) bool { return whole([]highs.Var{v}, x) }
		open := slices.DeleteFunc(slices.Clone(s.switches), isWhole)
		if len(open) == 0 {
			for _, v := range s.switches {
				s.model.SetBounds(v, math.Round(x[v]), math.Round(x[v]))
			}
			if open = slices.DeleteFunc(slices.Clone(s.standbys), isWhole); len(open) == 0 {
				return x, nil
			}
		}
		slices.SortStableFunc(open, func(a, b highs.Var) int { return cmp.Compare(x[b], x[a]) })
		for i, v := range open {
			if float64(i) < share*float64(len(open)) || x[v] > sure || ctx.Err() != nil {
				s.model.SetBounds(v, 1, 1)
			}
		}
		solution, err := s.relax()
		if err == nil && ctx.Err() == nil {
			_, _, err = s.separate(solution.Values, solution.Values, s.worthwhile())
		}
		if err != nil {
			return nil, err
		}
		x = solution.Values
	}
}

// hold fixes the whole variables at a point, unless that is nil. What it returns puts their bounds back.
func (s *search) hold(x []float64) (release func()) {
	model, all := s.model, slices.Concat(s.switches, s.standbys)
	bounds := make([][2]float64, len(all))
	for i, v := range all {
		bounds[i][0], bounds[i][1] = model.Bounds(v)
		if x != nil {
			model.SetBounds(v, math.Round(x[v]), math.Round(x[v]))
		}
	}
	return func() {
		for i, v := range all {
			model.SetBounds(v, bounds[i][0], bounds[i][1])
		}
	}
}

// try dispatches a commitment, follows every scenario of it, and deepens those that the master misjudged.
func (s *search) try(ctx context.Context, x []float64) (deepened bool, err error) {
	defer s.hold(x)()
	solution, err := s.gather(ctx)
	if err != nil {
		return false, err
	}
	s.keepBinding(&solution)
	if cause := s.unmet(solution.Values); cause != "" {
		if s.best == nil && s.bound > solution.Objective/2 { // so no other commitment does without
			s.cause = cause
		}
		return false, nil
	}
	s.options.Tell(fmt.Sprintf("following the %d scenarios of a schedule, at %.1f s", len(s.Failures)*s.periods, time.Since(s.began).Seconds()))
	o, err := s.evaluateAt(ctx, solution.Values)
	if err != nil {
		return false, err
	}
	if s.offer(o); s.reached() > s.gap && (s.best == nil || s.best == o) {
		err = s.settle(ctx, o)
	}
	return s.reached() > s.gap && s.deepen(o, solution.Values), err
}

func (s *search) offer(o *outcome) {
	if o.excess <= s.tolerance() && (s.best == nil || o.cost < s.best.cost) {
		s.best = o
	}
}

// settle solves the whole LP at an outcome's switches.
func (s *search) settle(ctx context.Context, o *outcome) error {
	s.options.Tell(fmt.Sprintf("pricing a schedule, at %.1f s", time.Since(s.began).Seconds()))
	settled, err := s.clearing.settle(ctx, s.criterion, o)
	if settled != nil && s.best == o {
		s.best = settled
	} else if settled != nil {
		s.offer(settled)
	}
	return err
}

func (s *search) record() {
	round := Round{
		Number: len(s.rounds) + 1, Bound: s.bound, Cuts: s.countCuts(), States: len(s.states) - s.periods,
		Seconds: time.Since(s.began).Seconds(),
	}
	line := "no schedule yet"
	if s.best != nil {
		round.Best, round.Gap = &s.best.cost, new(s.reached())
		line = fmt.Sprintf("best $%.0f, gap %.3f%%", s.best.cost, 100*s.reached())
	}
	s.rounds = append(s.rounds, round)
	name := map[bool]string{true: "deterministic", false: "stochastic"}[s.deterministic]
	s.options.Tell(fmt.Sprintf("%s round %d: %s, %d cuts, %d states written out, %.1f s", name, round.Number, line, round.Cuts, round.States, round.Seconds))
}
