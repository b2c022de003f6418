package benders

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/acscuc/acscuc/benders/internal/explain"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/slave"
	"github.com/acscuc/acscuc/verify"
)

// result checks the best schedule, or says why there is none.
func (r *run) result(ctx context.Context, stop string) (result *schedule.Result, err error) {
	r.bookTimings()
	switch cutShort := stop == schedule.StopTime || stop == schedule.StopInterrupt; {
	case r.best.Served() && r.draft:
		result = schedule.New(r.study, r.best.Points(), make([][]float64, len(r.study.Periods)))
	case r.best.Served():
		result, err = r.checked(ctx)
	case cutShort:
		result = schedule.Empty(r.study, schedule.Stopped)
	default:
		result, err = r.infeasible()
	}
	if err != nil {
		return nil, err
	}
	result.Stop, result.Method, result.Rounds = stop, r.Method.String(), r.journal.rounds
	if r.Commitment != nil {
		r.judgeGiven(result)
	}
	result.Timings = r.journal.timings
	result.Timings.Total = r.journal.clock.seconds()
	return result, nil
}

// checked always finishes the check. The reasons get only the time that is left.
func (r *run) checked(ctx context.Context) (*schedule.Result, error) {
	timings, last := &r.journal.timings, time.Now()
	lap := func(next string) (seconds float64) {
		r.journal.begin(next)
		seconds, last = time.Since(last).Seconds(), time.Now()
		return seconds
	}
	if r.TimeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithDeadline(ctx, r.journal.clock.began.Add(r.TimeLimit))
		defer cancel()
	}
	lap("prices")
	day := &explain.Day{Dispatcher: r.planner.Dispatcher, Gap: r.Gap, Work: r.hours.Work}
	day.Best = r.planner.Priced(ctx, r.best)
	var prices, productPrices [][]float64
	for _, hour := range day.Best.Hours {
		prices, productPrices = append(prices, hour.Prices), append(productPrices, hour.ProductPrices)
	}
	result := schedule.New(r.study, r.best.Points(), prices)
	result.PriceReserves(r.study, productPrices)
	timings.Reasons = lap("final check")

	if err := r.check(ctx, result); err != nil {
		return nil, err
	}
	timings.Verify = lap("reasons")
	r.addBound(ctx, result)
	day.Reasons(ctx, result)
	timings.Reasons += lap("diagnosis")
	if result.Status == schedule.Insecure {
		day.Diagnose(ctx, result, r.FullDiagnosis, r.Threads)
		timings.Diagnosis = lap("result")
	}
	return result, nil
}

// check gives a result the verdict of package verify.
func (r *run) check(ctx context.Context, result *schedule.Result) error {
	if r.study.Security.Corrective {
		result.Corrections = r.corrections()
	}
	report, err := r.report(ctx, result)
	if err != nil {
		return err
	}
	if report.Status == schedule.Infeasible {
		v := report.Violations[slices.IndexFunc(report.Violations, func(v schedule.Violation) bool {
			return v.Outage == nil
		})]
		return errors.New("the solvers' schedule fails the check of the intact grid, at " + v.Element + ": " + v.Kind)
	}
	report.Apply(result)
	return nil
}

// report falls back on this machine if trusted workers fail, or have not finished when ctx ends.
func (r *run) report(ctx context.Context, result *schedule.Result) (*verify.Report, error) {
	if r.TrustWorkers && r.hours.Remote != nil && ctx.Err() == nil {
		report, err := verify.CheckThrough(ctx, r.study, result, r.hours.Remote.Check)
		if err == nil {
			return report, nil
		}
		r.Notify(fmt.Sprintf("the workers did not finish the final check, so this machine does it: %v", err))
	}
	return verify.Check(context.WithoutCancel(ctx), r.study, result, r.Threads)
}

func (r *run) corrections() []schedule.Correction {
	byPeriod := make([][]schedule.Correction, len(r.best.Hours))
	_ = r.hours.Each(context.Background(), len(byPeriod), func(worker *slave.Slave, t int) error {
		for outage, moves := range worker.Corrections(t, r.best.Hours[t]) {
			for _, move := range moves {
				byPeriod[t] = append(byPeriod[t], schedule.Correction{
					Period: t + 1, Outage: r.study.Security.Outages[outage].String(), Gen: move.Unit + 1,
					MW: move.By * r.study.Network.BaseMVA,
				})
			}
		}
		return nil
	})
	return slices.Concat(byPeriod...)
}

// infeasible reports what the nearest schedule lacks.
func (r *run) infeasible() (*schedule.Result, error) {
	whole, proved := r.best != nil && !math.IsInf(r.best.Lack, 0), r.prover.proof.Unservable
	if !whole && !proved {
		return nil, cmp.Or(r.hours.Failure, errors.New("the search found no whole schedule, and no cause"))
	}
	result := schedule.Empty(r.study, schedule.Infeasible)
	result.Proved = &proved
	if whole {
		day := &explain.Day{Dispatcher: r.planner.Dispatcher, Best: r.best}
		day.Shortfalls(result)
	}
	return result, nil
}
