package lineup

import (
	"context"
	"slices"

	"github.com/acscuc/acscuc/benders/internal/dispatch"
	"github.com/acscuc/acscuc/benders/internal/hours"
	"github.com/acscuc/acscuc/slave"
)

// try takes each period's option, unless that is nil, to its next stage. It tells whether there was any.
func (s *Search) try(ctx context.Context, options []*option) (tried bool, err error) {
	var tasks []slave.Task
	var stages []stage
	for t, o := range options {
		if o == nil {
			continue
		}
		p, next := s.periods[t], max(o.stage+1, s.firstStage)
		if known := p.find(o.lineup); known != nil && known != o {
			p.open = append(slices.DeleteFunc(p.open, func(other *option) bool { return other.lineup == o.lineup }), known)
			options[t], next = known, confirmed
		}
		tasks, stages = append(tasks, s.task(t, options[t], next)), append(stages, next)
	}
	answers, err := s.dispatcher.Hours.AskAnew(ctx, tasks)
	if err != nil {
		return false, err
	}
	for i, answer := range answers {
		var outcome *slave.Outcome
		if answer != nil {
			outcome = &answer.Hours[0]
		}
		t := tasks[i].Hours[0].Period
		s.record(s.periods[t], options[t], stages[i], outcome)
	}
	return tasks != nil, nil
}

// task gives each unit its whole range, whatever its ramps. Devices whose moves are limited stay as the best schedule
// has them: free ones would make a lineup seem cheaper than any day can be.
func (s *Search) task(t int, o *option, next stage) slave.Task {
	d, p := s.dispatcher, s.periods[t]
	own := p.own.outcome
	hour := d.HourOn(t, s.switches(t, o.lineup, own.Point.On), p.storage)
	hour.Start, hour.Offenders = own.Start, hours.Union(hour.Offenders, own.Offenders)
	switch {
	case next == confirmed:
		hour.Start = s.secondStart(o)
	case o.outcome != nil:
		hour.Start, hour.Offenders = o.outcome.Start, o.outcome.Offenders
	}
	d.HoldLimited(&hour, s.best)
	task := d.Task(hour)
	task.RoundDevices, task.SearchSteps = next >= rounded, next >= rounded
	task.Concede = len(hours.Without(dispatch.Failing(own), hour.Conceded)) > 0
	return task
}

// secondStart is that of the period in which a lineup has done best, if that is another, and else a cold one.
func (s *Search) secondStart(o *option) (start *slave.Start) {
	least := o.value - o.merit
	for _, p := range s.periods {
		if other := p.find(o.lineup); other != nil && other.value-other.merit < least {
			start, least = other.outcome.Start, other.value-other.merit
		}
	}
	return start
}
