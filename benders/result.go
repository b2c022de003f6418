package benders

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/acscuc/acscuc/internal/diagnose"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/slave"
	"github.com/acscuc/acscuc/study"
	"github.com/acscuc/acscuc/verify"
)

// result checks the best schedule, or says why there is none.
func (r *run) result(ctx context.Context, stop string) (*schedule.Result, error) {
	timings := schedule.Timings{Master: r.inMaster.Seconds(), Slaves: r.slaves.solving.Seconds(), Screening: r.slaves.screening.Seconds()}
	var result *schedule.Result
	var err error
	switch cutShort := stop == schedule.StopTime || stop == schedule.StopInterrupt; {
	case r.best.served():
		result, err = r.checked(ctx, r.best, &timings)
	case cutShort:
		result = schedule.Empty(r.study, schedule.Stopped)
	default:
		result, err = r.infeasible()
	}
	if err != nil {
		return nil, err
	}
	result.Stop, result.Method, result.Rounds = stop, r.Method.String(), r.rounds
	if r.Commitment != nil {
		r.judgeGiven(result)
	}
	timings.Total = r.clock.seconds()
	result.Timings = timings
	return result, nil
}

// checked always finishes the check. The reasons get only the time that is left.
func (r *run) checked(ctx context.Context, c *candidate, timings *schedule.Timings) (*schedule.Result, error) {
	last := time.Now()
	lap := func() (seconds float64) {
		seconds, last = time.Since(last).Seconds(), time.Now()
		return seconds
	}
	prices := make([][]float64, len(c.hours))
	for t, hour := range c.hours {
		prices[t] = hour.Prices
	}
	result := schedule.New(r.study, c.points(), prices)
	if r.study.Security.Corrective {
		result.Corrections = r.corrections(c)
	}
	report, err := verify.Check(context.WithoutCancel(ctx), r.study, result, r.Threads)
	if err != nil {
		return nil, err
	}
	if report.Status == schedule.Infeasible {
		v := report.Violations[0]
		return nil, errors.New("the solvers' schedule fails the check of the intact grid, at " + v.Element + ": " + v.Kind)
	}
	report.Apply(result)
	result.Estimate, result.Gap = r.standing()
	timings.Verify = lap()

	if r.TimeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithDeadline(ctx, r.clock.began.Add(r.TimeLimit))
		defer cancel()
	}
	r.explain(ctx, c, result)
	timings.Reasons = lap()
	if result.Status == schedule.Insecure {
		r.diagnose(ctx, c, result)
		timings.Diagnosis = lap()
	}
	return result, nil
}

func (r *run) corrections(c *candidate) []schedule.Correction {
	byPeriod := make([][]schedule.Correction, len(c.hours))
	_ = r.slaves.each(context.Background(), len(c.hours), func(worker *slave.Slave, t int) error {
		for outage, moves := range worker.Corrections(t, c.hours[t]) {
			for _, move := range moves {
				byPeriod[t] = append(byPeriod[t], schedule.Correction{
					Period: t + 1, Outage: r.study.Security.Outages[outage].String(), Gen: move.Unit + 1, MW: move.By * r.study.Network.BaseMVA,
				})
			}
		}
		return nil
	})
	return slices.Concat(byPeriod...)
}

func unitsConflict(s *study.Study) *schedule.Result {
	result := schedule.Empty(s, schedule.Infeasible)
	result.Shortfalls = []schedule.Shortfall{{
		Period: 1, Cause: "a unit cannot keep its own rules: check its initial state, ramps, must_run and maintenance",
	}}
	return result
}

// infeasible reports what the nearest schedule lacks.
func (r *run) infeasible() (*schedule.Result, error) {
	if r.unitsConflict {
		return unitsConflict(r.study), nil
	}
	if r.best == nil || math.IsInf(r.best.lack, 0) {
		return nil, cmp.Or(r.failure, errors.New("the search found no whole schedule, and no cause"))
	}
	result, net := schedule.Empty(r.study, schedule.Infeasible), r.study.Network
	for t, hour := range r.best.hours {
		if missing := r.missingReserve(t, hour.Point.On); missing > 0 {
			result.Shortfalls = append(result.Shortfalls, schedule.Shortfall{
				Period: t + 1, MW: missing * net.BaseMVA, Cause: "the units that can run do not cover load and reserve",
			})
		}
		for _, short := range hour.Shortages {
			result.Shortfalls = append(result.Shortfalls, schedule.Shortfall{
				Period: t + 1, MW: short.Power * net.BaseMVA, Element: short.Element, Cause: "the units that can run cannot keep the reserve or the limits of " + short.Element,
			})
		}
		var atBuses []schedule.Shortfall
		limit, _ := r.obstacle(t, hour)
		for bus, lack := range hour.Fictitious {
			if lack != 0 {
				atBuses = append(atBuses, schedule.Shortfall{
					Period: t + 1, Bus: &net.Buses[bus].Number, MW: real(lack) * net.BaseMVA, MVAr: imag(lack) * net.BaseMVA,
					Cause: "the intact grid cannot balance this bus within its limits", Element: limit.Element, Kind: limit.Kind,
				})
			}
		}
		slices.SortStableFunc(atBuses, func(a, b schedule.Shortfall) int {
			return cmp.Compare(math.Hypot(b.MW, b.MVAr), math.Hypot(a.MW, a.MVAr))
		})
		result.Shortfalls = append(result.Shortfalls, atBuses...)
		for _, short := range atBuses {
			result.Mends = append(result.Mends, diagnose.MendOf(short))
		}
	}
	return result, nil
}
