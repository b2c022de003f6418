package benders

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/acscuc/acscuc/benders/internal/search"
	"github.com/acscuc/acscuc/master"
)

// exchange is for a small day that is insecure or far from its bound. Cuts say little there, and slaves are
// cheap, so it has them try one exchange of units after another. It tells whether it gained.
func (r *run) exchange(ctx context.Context, s *improvement) (gained bool, err error) {
	if !r.isWorthExchanging() || s.exchanged >= search.Tuning.ExchangeHours || s.unchanged == r.best {
		return false, nil
	}
	defer func() { s.unchanged = r.best }()
	r.journal.begin("exchange")
	tried, enough := map[search.Exchange]bool{}, r.hours.Work+int(search.Tuning.LeastWork)
	for list := r.planner.Exchanges(r.best); len(list) > 0 && s.exchanged < search.Tuning.ExchangeHours; {
		e := list[0]
		list, tried[e] = list[1:], true
		switches, err := r.planner.Complete(ctx, master.Switches{On: e.ApplyTo(r.best.On)})
		if errors.Is(err, master.ErrNoPlan) {
			continue
		} else if err != nil {
			return gained, err
		}
		c, err := r.planner.Dispatch(ctx, switches, r.best)
		if err != nil {
			return gained, err
		}
		r.hours.Lessons()
		s.exchanged += e.End - e.First
		if c.Sound() && c.WellBelow(r.best.Score, search.Tuning.SlavePrecision*r.Gap*math.Abs(r.best.Cost)) {
			r.offer("exchange", c)
			r.admitBest()
			s.exchanged = 0
			// What failed before may work now, but comes last.
			gained, list = true, r.planner.Exchanges(r.best)
			slices.SortStableFunc(list, func(a, b search.Exchange) int { return count(tried[a]) - count(tried[b]) })
		}
		if r.hours.Work > enough {
			s.exchanged = search.Tuning.ExchangeHours
		}
	}
	return gained, nil
}

// isWorthExchanging is false for a day with corrections, whose slaves are dear. Its seed has had its exchanges.
func (r *run) isWorthExchanging() bool {
	if !r.best.Sound() || r.Commitment != nil || r.seed != nil || !r.planner.IsSmall() {
		return false
	}
	return r.best.Insecure > 0 || r.best.Cost-r.prover.proof.Bound > search.Tuning.FarGaps*r.allowance()
}

func count(is bool) int {
	if is {
		return 1
	}
	return 0
}
