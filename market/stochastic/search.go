package stochastic

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/acscuc/acscuc/internal/dayrows"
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
		if err != nil || s.cause != "" {
			return err
		}
		deepened := false
		if s.reached() > s.gap {
			deepened, err = s.try(ctx, switches)
			if err != nil || s.cause != "" {
				return err
			}
		}
		s.record()
		if s.reached() <= s.gap {
			s.stop = schedule.StopGap
			return nil
		}
		owed := s.best == nil && s.deterministic == s.options.Deterministic // so it goes on into the grace
		if ctx.Err() != nil && !owed || s.best != nil && !s.affordsRound() {
			return nil
		}
		stalls++
		if deepened || s.bound > bound+s.worthwhile() || s.reached() < reached-cutShare*s.gap {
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
// the MILP, but leaves the bound that of the relaxation. If even that cannot be met, it sets the cause.
func (s *search) commit(ctx context.Context, dive bool) ([]float64, error) {
	relaxed, err := s.gather(ctx)
	if err != nil {
		return nil, err
	}
	if cause := s.unmet(relaxed.Values); cause != "" && s.best == nil {
		s.cause = cause
		return nil, nil
	}
	s.bound = max(s.bound, relaxed.Objective)
	if dive || ctx.Err() != nil {
		if x, err := s.dive(ctx, relaxed.Values); !errors.Is(err, errNoSolution) {
			return x, err
		}
	}
	// A penalty or a benefit in the objective must not make the gap look closed.
	const none = 1e-12
	nodes := 1 + int(s.patience()*nodeWork)/s.variables
	solution, err := s.solve(ctx, highs.Settings{
		Gap: none, AbsoluteGap: 0.6 * s.gap * s.size, NodeLimit: nodes, Options: dayrows.ProofOptions(),
	})
	s.bound = max(s.bound, solution.Bound)
	if err != nil && ctx.Err() != nil && s.best == nil {
		return s.dive(ctx, relaxed.Values)
	}
	return solution.Values, err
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
	s.options.Tell(fmt.Sprintf("following the %d scenarios of a schedule, at %.1f s", len(s.Failures)*s.periods,
		time.Since(s.began).Seconds()))
	o, err := s.evaluateAt(ctx, solution.Values)
	if err != nil {
		return false, err
	}
	s.offer(o)
	if s.reached() > s.gap && (s.best == nil || s.best == o) {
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

// describeBest drops the sign of a gap that rounds to nothing.
func describeBest(cost, gap float64) string {
	return strings.Replace(fmt.Sprintf("best $%.0f, gap %.3f%%", cost, 100*gap), "-0.000%", "0.000%", 1)
}

func (s *search) record() {
	round := Round{
		Number: len(s.rounds) + 1, Bound: s.bound, Cuts: s.countCuts(), States: len(s.states) - s.periods,
		Seconds: time.Since(s.began).Seconds(),
	}
	line := "no schedule yet"
	if s.best != nil {
		round.Best, round.Gap = &s.best.cost, new(s.reached())
		line = describeBest(s.best.cost, s.reached())
	}
	s.rounds = append(s.rounds, round)
	name := map[bool]string{true: "deterministic", false: "stochastic"}[s.deterministic]
	s.options.Tell(fmt.Sprintf("%s round %d: %s, %d cuts, %d states written out, %.1f s", name, round.Number, line,
		round.Cuts, round.States, round.Seconds))
}
