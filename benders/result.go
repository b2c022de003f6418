package benders

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/acscuc/acscuc/contingency"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/verify"
)

// result checks the best schedule, or says why there is none.
func (r *run) result(ctx context.Context, stop string) (*schedule.Result, error) {
	began := time.Now()
	var result *schedule.Result
	var err error
	switch cutShort := stop == schedule.StopTime || stop == schedule.StopInterrupt; {
	case r.best.served():
		result, err = r.checked(ctx, r.best)
	case cutShort:
		result = schedule.Empty(r.study, schedule.Stopped)
	default:
		result, err = r.infeasible()
	}
	if err != nil {
		return nil, err
	}
	result.Stop, result.Method, result.Rounds = stop, r.Method.String(), r.rounds
	result.Timings = schedule.Timings{
		Master: r.inMaster.Seconds(), Slaves: r.slaves.solving.Seconds(), Screening: r.slaves.screening.Seconds(),
		Verify: time.Since(began).Seconds(), Total: r.clock.seconds(),
	}
	return result, nil
}

func (r *run) checked(ctx context.Context, c *candidate) (*schedule.Result, error) {
	prices := make([][]float64, len(c.hours))
	for t, hour := range c.hours {
		prices[t] = hour.Prices
	}
	result := schedule.New(r.study, c.points(), prices)
	report, err := verify.Check(ctx, r.study, result, r.Threads)
	if err != nil {
		return nil, err
	}
	if report.Status == schedule.Infeasible {
		v := report.Violations[0]
		return nil, errors.New("the solvers' schedule fails the check of the intact grid, at " + v.Element + ": " + v.Kind)
	}
	report.Apply(result)
	result.Estimate, result.Gap = r.standing()
	result.Binding = r.binding(c)
	return result, nil
}

func (r *run) binding(c *candidate) (list []schedule.Binding) {
	net := r.study.Network
	for t, hour := range c.hours {
		for _, b := range hour.Binding {
			list = append(list, schedule.Binding{
				Period: t + 1, Outage: new(r.study.Security.Outages[b.Outage].String()),
				Element: b.Describe(net), Price: b.Price * contingency.ExcessPer(b.Kind, net.BaseMVA),
			})
		}
	}
	return list
}

// infeasible reports what the nearest schedule lacks.
func (r *run) infeasible() (*schedule.Result, error) {
	result := schedule.Empty(r.study, schedule.Infeasible)
	if r.unitsConflict {
		result.Shortfalls = []schedule.Shortfall{{
			Period: 1, Cause: "a unit cannot keep its own rules: check its initial state, ramps and must_run",
		}}
		return result, nil
	}
	if r.best == nil || math.IsInf(r.best.lack, 0) {
		return nil, cmp.Or(r.failure, errors.New("the search found no whole schedule, and no cause"))
	}
	net := r.study.Network
	for t, hour := range r.best.hours {
		if missing := r.missingReserve(t, hour.Point.On); missing > 0 {
			result.Shortfalls = append(result.Shortfalls, schedule.Shortfall{
				Period: t + 1, MW: missing * net.BaseMVA, Cause: "the units that can run do not cover load and reserve",
			})
		}
		var atBuses []schedule.Shortfall
		for bus, lack := range hour.Fictitious {
			if lack != 0 {
				atBuses = append(atBuses, schedule.Shortfall{
					Period: t + 1, Bus: &net.Buses[bus].Number, MW: real(lack) * net.BaseMVA, MVAr: imag(lack) * net.BaseMVA,
					Cause: "the intact grid cannot balance this bus within its limits",
				})
			}
		}
		slices.SortStableFunc(atBuses, func(a, b schedule.Shortfall) int {
			return cmp.Compare(math.Hypot(b.MW, b.MVAr), math.Hypot(a.MW, a.MVAr))
		})
		result.Shortfalls = append(result.Shortfalls, atBuses...)
	}
	return result, nil
}
