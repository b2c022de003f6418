package oracle

import (
	"context"
	"slices"
	"testing"

	"github.com/acscuc/acscuc/benders"
	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

// Easing an outage that stays insecure costs money, which a bound must not count.
func TestTheBoundOfAnInsecureDCDayHoldsWithoutItsInsecureOutages(t *testing.T) {
	compared := 0
	eachSeed(t, 10, func(t *testing.T, seed uint64) {
		g := testenv.RandomGrid(seed, 6)
		g.Gens, g.Costs = g.Gens[:4], g.Costs[:4]
		file := keys{
			"case": g.Write(t), "network": "dc", "load": keys{"profile": []float64{0.7, 1}},
			"security": keys{"rating_factor": 0.5},
		}
		s := load(t, file)
		r := solve(t, s)
		if len(r.Violations) == 0 {
			return
		}
		for _, v := range r.Violations {
			s.Security.Outages = slices.DeleteFunc(s.Security.Outages, func(o study.Outage) bool {
				return o.String() == *v.Outage
			})
		}
		if rest := solve(t, s); security(rest) == 2 {
			compared++
			if *r.Bound > rest.Cost+0.01 {
				t.Errorf("the bound is $%.2f, and $%.2f secures the same outages", *r.Bound, rest.Cost)
			}
		}
	})
	if compared < 3 {
		t.Errorf("only %d days were compared", compared)
	}
}

func TestALinearDayIsOptimalOnlyWithinItsGap(t *testing.T) {
	const gap = 1e-7 // the first tangents of curved costs are not so near
	s := load(t, keys{
		"case": testenv.RandomGrid(3, 8).Write(t), "network": "none", "load": keys{"profile": []float64{0.6, 0.9, 1.2}},
	})
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	early := testenv.Must(benders.Schedule(ctx, s, benders.Options{Gap: gap, Progress: func(schedule.Round) {
		interrupt()
	}}))(t)
	if early.Status != schedule.Stopped || !early.HasSchedule() || *early.ProvedGap <= gap {
		t.Errorf("after one round it is %s, at a proved gap of %g", early.Status, *early.ProvedGap)
	}
	whole := testenv.Must(benders.Schedule(t.Context(), s, benders.Options{Gap: gap}))(t)
	if whole.Status != schedule.Optimal || *whole.ProvedGap > gap || whole.Cost < *early.Bound {
		t.Errorf("in the end it is %s at $%g and a proved gap of %g, after a bound of $%g", whole.Status, whole.Cost,
			*whole.ProvedGap, *early.Bound)
	}
}
