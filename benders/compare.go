package benders

import (
	"context"
	"slices"
	"strings"

	"github.com/acscuc/acscuc/contingency"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
	"github.com/acscuc/acscuc/verify"
)

// compare schedules the day on the simpler networks, each within the time limit
// anew, and runs the DC schedule on the AC grid.
func (r *run) compare(ctx context.Context) (*schedule.Comparison, error) {
	comparison := &schedule.Comparison{DCViolations: []schedule.Violation{}}
	options := Options{Gap: r.Gap, TimeLimit: r.TimeLimit, HiGHS: r.HiGHS}
	options.fillDefaults()
	for _, model := range []study.Model{study.NoNetwork, study.DC} {
		simpler := *r.study
		simpler.Model = model
		r.Notify("Comparing with --network " + model.String())
		result, err := scheduleLinear(ctx, &simpler, options, r.planner.HiGHS)
		switch {
		case err != nil:
			return nil, err
		case !result.HasSchedule():
		case model == study.NoNetwork:
			comparison.NoneCost = &result.Cost
		default:
			comparison.DCCost = &result.Cost
			comparison.DCViolations, err = r.brokenInAC(context.WithoutCancel(ctx), result)
			if err != nil {
				return nil, err
			}
		}
	}
	return comparison, nil
}

// brokenInAC gives a DC dispatch the voltages, taps and shunts of the AC schedule,
// so that it is not blamed for set points which it does not choose. Its units make
// up the losses as they would after an outage.
func (r *run) brokenInAC(ctx context.Context, dc *schedule.Result) ([]schedule.Violation, error) {
	s, points := r.study, r.best.Points()
	sets, planned := contingency.NewSets(s), dc.Points(s)
	var collapsed []int
	for t := range points {
		at := &points[t]
		at.On, at.P = planned[t].On, planned[t].P
		simulator := sets[t].NewSimulator()
		simulator.Load(t, at, contingency.Ranges(s.UnitsIn(t)))
		if settled := simulator.Settle(); settled != nil {
			*at = *settled
		} else {
			*at, collapsed = r.best.Hours[t].Point, append(collapsed, t+1)
		}
	}
	return r.networkViolations(ctx, points, collapsed)
}

func (r *run) networkViolations(
	ctx context.Context, points []grid.Point, collapsed []int,
) ([]schedule.Violation, error) {
	report, err := verify.Check(ctx, r.study, schedule.New(r.study, points, nil), r.Threads)
	if err != nil {
		return nil, err
	}
	broken := slices.DeleteFunc(report.Violations, func(v schedule.Violation) bool {
		return slices.Contains(collapsed, v.Period) ||
			strings.HasPrefix(v.Element, "gen") && v.Kind != "p_max" && v.Kind != "q_max" && v.Kind != "q_min"
	})
	for _, period := range collapsed {
		mw := r.study.Periods[period-1].Load() * r.study.Network.BaseMVA
		broken = append(broken, schedule.Violation{
			Period: period, Element: "system", Kind: "collapse", Amount: mw, Unit: "MW",
		})
	}
	slices.SortStableFunc(broken, func(a, b schedule.Violation) int { return a.Period - b.Period })
	return broken, nil
}
