package stochastic

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/study"
)

// dive switches on the units of which the relaxation has most, until it is whole. It then settles what stands by.
func (s *search) dive(ctx context.Context, x []float64) ([]float64, error) {
	const share, sure, stepsToCuts = 0.2, 0.8, 3
	defer s.hold(nil)()
	// The relaxation takes the reserve for a stop as if it could be used in part, so at one price it
	// must prefer the other.
	const surcharge = 1.001
	s.scaleStopping(surcharge)
	defer s.scaleStopping(1 / surcharge)
	for step := 1; !whole(s.switches, x); step++ {
		open := slices.DeleteFunc(slices.Clone(s.switches), func(v highs.Var) bool { return whole([]highs.Var{v}, x) })
		slices.SortStableFunc(open, func(a, b highs.Var) int { return cmp.Compare(x[b], x[a]) })
		for i, v := range open {
			if float64(i) < share*float64(len(open)) || x[v] > sure || ctx.Err() != nil {
				s.model.SetBounds(v, 1, 1)
			}
		}
		solution, err := s.relax()
		if err == nil && step%stepsToCuts == 0 && ctx.Err() == nil {
			_, _, err = s.separate(solution.Values, solution.Values, s.worthwhile())
		}
		if err != nil {
			return nil, err
		}
		x = solution.Values
	}
	for _, v := range s.switches {
		s.model.SetBounds(v, math.Round(x[v]), math.Round(x[v]))
	}
	return s.chooseStandbys(ctx)
}

func (s *search) scaleStopping(by float64) {
	for _, h := range s.hours {
		for _, own := range h.units {
			v := own.reserve[study.NonSpinningDown]
			s.model.SetCost(v, by*s.model.Cost(v))
		}
	}
}

// chooseStandbys lets a unit switch after a failure only if the relaxation buys much of what that takes. In a period
// that cannot then be met, each may switch of which it wants anything.
func (s *search) chooseStandbys(ctx context.Context) ([]float64, error) {
	const much = 0.5
	least := slices.Repeat([]float64{much}, s.periods)
	for {
		relaxed, err := s.gather(ctx)
		if err != nil {
			return nil, err
		}
		x := slices.Clone(relaxed.Values)
		for t, h := range s.hours {
			for i, at := range h.positions(s.clearing, t, x) {
				starts := at.standby > wholeTolerance && at.reserve[study.NonSpinningUp] >= least[t]*s.units[i].offers[t].pmin
				stops := at.stoppable > 1-wholeTolerance ||
					at.stoppable > wholeTolerance && at.reserve[study.NonSpinningDown] >= least[t]*at.p
				x[h.units[i].standby], x[h.units[i].stoppable] = flag(starts), flag(stops)
			}
		}
		release := s.hold(x)
		held, err := s.gather(ctx)
		release()
		if err != nil {
			return nil, err
		}
		again := false
		for t := range least {
			if least[t] > 0 && s.unmetIn(t, held.Values) != "" {
				least[t], again = 0, true
			}
		}
		if !again {
			return held.Values, nil
		}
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
