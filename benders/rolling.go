package benders

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/acscuc/acscuc/benders/internal/rolling"
	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

// scheduleByDays commits one day after another, and then dispatches and checks them as one. Where the days
// that are committed leave the next with no schedule, it solves the study in one piece.
func scheduleByDays(
	ctx context.Context, s *study.Study, options Options, library *highs.Library,
) (*schedule.Result, error) {
	began, horizon := time.Now(), rolling.New(s, *options.LookAhead)
	// share gives each of some runs the same part of the time that is left.
	share := func(runs int) Options {
		own := options
		own.Checkpoint = ""
		if own.TimeLimit > 0 {
			own.TimeLimit = max(time.Millisecond, (own.TimeLimit-time.Since(began))/time.Duration(runs))
		}
		return own
	}
	stop, days := schedule.StopGap, horizon.Days()
	if days == 1 {
		return scheduleWhole(ctx, s, share(1), library)
	}
	var earlier schedule.Timings
	for day := range days {
		options.Notify(fmt.Sprintf("Day %d of %d", day+1, days))
		own := share(days - day + 1)
		own.draft = true
		result, err := scheduleWhole(ctx, horizon.Window(), own, library)
		if err != nil {
			return nil, err
		}
		if !result.HasSchedule() || horizon.Keep(result) != nil {
			options.Notify(fmt.Sprintf("day %d has no schedule after the days before it, so the study is solved in one piece", day+1))
			return scheduleWhole(ctx, s, share(1), library)
		}
		stop = weakerStop(stop, result.Stop)
		addSearch(&earlier, result.Timings)
	}
	options.Notify("All days, dispatched and checked as one")
	last := share(1)
	last.Commitment = horizon.Commitment
	result, err := scheduleWhole(ctx, s, last, library)
	if err != nil {
		return nil, err
	}
	if !result.HasSchedule() { // which says nothing of other commitments
		return scheduleWhole(ctx, s, share(1), library)
	}
	result.Commitment, result.Estimate, result.Gap = nil, nil, nil
	result.Stop = weakerStop(stop, result.Stop)
	if result.Status == schedule.Optimal && result.Stop != schedule.StopGap {
		result.Status = schedule.Stopped
	}
	result.Assumptions = append(slices.Clip(result.Assumptions),
		fmt.Sprintf("look-ahead: each day is committed with %g more hours in view, and the gap is sought for those alone",
			options.LookAhead.Hours()))
	addSearch(&result.Timings, earlier)
	result.Timings.Total = time.Since(began).Seconds()
	return result, nil
}

// weakerStop returns the reason to stop that claims less.
func weakerStop(a, b string) string {
	order := []string{schedule.StopGap, schedule.StopNoProgress, schedule.StopTime, schedule.StopInterrupt}
	return order[max(slices.Index(order, a), slices.Index(order, b))]
}

func addSearch(to *schedule.Timings, t schedule.Timings) {
	to.Master, to.Slaves, to.Screening = to.Master+t.Master, to.Slaves+t.Slaves, to.Screening+t.Screening
}
