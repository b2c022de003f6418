package slave

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/acscuc/acscuc/internal/cut"
)

// Solve answers a task. An error means that the NLP could not be solved in any
// way, or that ctx ended; it says nothing about the hour.
func (s *Slave) Solve(ctx context.Context, task *Task) (*Answer, error) {
	began := time.Now()
	j := s.newJob(ctx, task)
	run := j.run
	if task.PricesOnly {
		run = j.priceStarts
	}
	if err := run(); err != nil {
		return nil, fmt.Errorf("optimal power flow of period %d: %w", task.Hours[0].Period+1, err)
	}
	if !task.Unpriced && !task.PricesOnly {
		j.price()
	}
	answer := &Answer{Solving: j.solving, Screening: time.Since(began) - j.solving}
	for _, h := range j.hours {
		answer.Hours, answer.Work = append(answer.Hours, h.outcome()), answer.Work+h.work
	}
	return answer, nil
}

// run is the whole of a slave.
func (j *job) run() error {
	served, err := j.serveIntact()
	if err != nil || !served {
		return err
	}
	if err := j.inheritRows(); err != nil {
		return err
	}
	if err := j.converge(j.mostRounds()); err != nil {
		return err
	}
	if j.RoundDevices && !j.Rough && !j.stuck && j.any((*hour).hasFreeDevices) {
		j.addCuts()
		return j.finishOnSteps()
	}
	return j.finish()
}

func (j *job) finish() error {
	j.addCuts()
	if j.Rough || j.stuck {
		return nil
	}
	return j.restore()
}

// serveIntact solves the intact grid alone, with fictitious power, and tells whether it needs
// none. It then takes that power away, so that no outage can borrow it.
func (j *job) serveIntact() (served bool, err error) {
	// True power may be dearer than fictitious, where a limit is nearly out of reach.
	const doubtfulMW, doubtFactor = 1.0, 100
	for _, price := range []float64{tuning.fictitiousPrice, tuning.fictitiousPrice * doubtFactor} {
		j.allowFictitious(price)
		if err := j.optimise(); err != nil {
			return false, err
		}
		served = !j.any((*hour).isUnserved)
		if served || j.any(func(h *hour) bool { return h.totalFictitious() > h.perUnit(doubtfulMW) }) {
			break
		}
	}
	for _, h := range j.hours {
		h.addCut(cut.Intact)
		h.intact, h.priced = h.solution, duals{solution: h.solution}
	}
	j.allowFictitious(0)
	return served, nil
}

// converge is the elastic problem: it linearises the worst limits at the present point and solves
// the NLP with them, until that gains no more. An outage whose row stays unmet is relaxed to the
// easing price. If the goal forbids that, the job is stuck.
func (j *job) converge(rounds int) error {
	for round := 0; !j.IntactOnly; round++ {
		if err := j.review(j.ScreenAll && round%tuning.screenRounds == 0); err != nil {
			return err
		}
		if err := j.resolveUnmet(); err != nil || j.stuck {
			return err
		}
		if err := j.retry(); err != nil {
			return err
		}
		if j.ScreenAll && !j.Rough && j.all((*hour).hasConverged) {
			if err := j.screenRest(); err != nil {
				return err
			}
		}
		if j.all((*hour).hasConverged) {
			break
		}
		if j.optimise() != nil {
			return j.stay()
		}
		if !j.all((*hour).isCheap) && (round+1 >= rounds && !j.any((*hour).isDisputed) || round+1 >= 2*rounds) {
			break
		}
	}
	return nil
}

// restore takes the shortest steps that mend what the last linearisation missed, until every
// outage passes that is not relaxed. Its multipliers mean nothing, so it makes no cut.
func (j *job) restore() error {
	for _, h := range j.hours {
		h.beginRestoration()
	}
	for round := 0; !j.IntactOnly; round++ {
		if err := j.review(false); err != nil {
			return err
		}
		if j.ScreenAll && j.all((*hour).passes) {
			if err := j.screenRest(); err != nil {
				return err
			}
			if j.reopenings < tuning.reopenings && !j.Hasty && j.any((*hour).isFarOut) {
				return j.reopen()
			}
			for _, h := range j.hours {
				h.confirm()
			}
		}
		if j.all((*hour).passes) || round == tuning.restoringRounds {
			break
		}
		if err := j.resolveUnmet(); err != nil || j.stuck {
			return err
		}
		if j.optimise() != nil {
			if err := j.stay(); err != nil {
				return err
			}
			break
		}
	}
	if j.ScreenAll && !j.IntactOnly {
		if err := j.screenRest(); err != nil {
			return err
		}
	}
	for _, h := range j.hours {
		h.finish()
	}
	return nil
}

// reopen goes back to the elastic problem, since short steps would give up a limit that is far away.
func (j *job) reopen() error {
	j.reopenings++
	for _, h := range j.hours {
		h.restoring, h.weight = false, h.settledWeight
		h.weight = h.lighterWeight()
	}
	if j.optimise() == nil {
		if err := j.converge(tuning.roundedRounds); err != nil {
			return err
		}
	}
	return j.finish()
}

// stay ends the rounds after an NLP has failed. The last point serves the intact grid, and is better than none.
func (j *job) stay() error {
	if err := j.ctx.Err(); err != nil {
		return err
	}
	return j.review(false)
}

func (j *job) mostRounds() int {
	switch {
	case j.Hasty || j.Rough && !j.Concede:
		return tuning.roughRounds
	case j.all(func(h *hour) bool { return len(h.rows) > 0 }):
		return tuning.warmRounds
	}
	return tuning.rounds
}

// Scout screens every other outage at the point of an hour's Start, and returns
// the hour's Offenders with those that it finds. Solve does not need that.
func (s *Slave) Scout(ctx context.Context, task *Hour) ([]int, error) {
	start := task.Start
	if start == nil {
		return task.Offenders, nil
	}
	h := &hour{
		workspace: s.workspace(task.Period), task: &Hour{Period: task.Period, On: start.point.On}, point: start.point,
		ranges:  start.ranges,
		watched: slices.Clone(task.Offenders), relaxed: task.Conceded,
	}
	h.load()
	err := h.screenRest(ctx)
	return union(task.Offenders, outagesOf(h.breaches)), err
}
