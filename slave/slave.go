package slave

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/acscuc/acscuc/internal/cut"
	"github.com/acscuc/acscuc/internal/opf"
)

const (
	// fictitiousPrice is in $/MWh. It is raised by doubtFactor for a second
	// solve if under doubtfulMW is used, which dear true power may undercut.
	fictitiousPrice, doubtFactor, doubtfulMW = 1e4, 100, 1.0

	// negligibleMW of fictitious power at a bus is far within the final check.
	negligibleMW = 1e-3

	// A unit that is not fully on has no more reactive range than would move its
	// bus's voltage by usefulVoltageStep, or else usefulQPerP of its Pmax.
	usefulVoltageStep, usefulQPerP = 0.02, 0.6
)

// Solve answers a task. An error means that the NLP could not be solved in any
// way, or that ctx ended; it says nothing about the hour.
func (s *Slave) Solve(ctx context.Context, task *Task) (*Answer, error) {
	began := time.Now()
	j := &job{topology: s.workspace(task.Hours[0].Period).topology, ctx: ctx, Goal: task.Goal}
	used := map[*workspace]int{}
	for i := range task.Hours {
		w := s.workspace(task.Hours[i].Period)
		j.hours, j.solvers = append(j.hours, w.newHour(&task.Hours[i], task.Goal)), append(j.solvers, w.solver(used[w]))
		used[w]++
	}
	if err := j.run(); err != nil {
		return nil, fmt.Errorf("optimal power flow of period %d: %w", task.Hours[0].Period+1, err)
	}
	j.price()
	answer := &Answer{Solving: j.solving, Screening: time.Since(began) - j.solving, Work: j.work}
	for _, h := range j.hours {
		answer.Hours = append(answer.Hours, h.outcome())
	}
	return answer, nil
}

// Scout screens every other outage at the point of an hour's Start, and returns
// the hour's Offenders with those that it finds.
func (s *Slave) Scout(ctx context.Context, task *Hour) ([]int, error) {
	start := task.Start
	if start == nil || !start.settled {
		return task.Offenders, nil
	}
	h := &hour{
		workspace: s.workspace(task.Period), task: &Hour{Period: task.Period, On: start.point.On}, point: start.point, ranges: start.ranges,
		offenders: slices.Clone(task.Offenders), conceded: task.Conceded,
	}
	err := h.screenOthers(ctx)
	return h.offenders, err
}

// job is a task under way.
type job struct {
	*topology // of its first hour
	Goal
	solvers      []*opf.Solver // by hour
	ctx          context.Context
	hours        []*hour
	links        []opf.Link
	rounds, work int
	// provisional means that the point will move again before the task ends.
	provisional bool
	solving     time.Duration
}

func (j *job) run() error {
	if served, err := j.serveIntact(); err != nil || !served {
		return err
	}
	if j.IntactOnly {
		if !j.RoundDevices {
			return nil
		}
		_, err := j.roundDevices()
		return err
	}
	if err := j.resumeRows(); err != nil {
		return err
	}
	ease := j.Ease && j.any(func(h *hour) bool { return j.Concede || len(h.conceded) > 0 })
	round := j.RoundDevices && j.any((*hour).hasFreeDevices)

	j.provisional = round && !j.Concede
	secure, err := j.secureOrConcede(j.ScreenAll)
	j.provisional = false
	if err != nil {
		return err
	}
	if !j.Concede || !j.exhausted() {
		j.addCuts(cut.Security)
	}
	if !secure || !ease && !round {
		return nil
	}
	if ease {
		if err := j.ease(); err != nil {
			return err
		}
	}
	if j.Rough {
		return nil
	}
	if round {
		if served, err := j.roundDevices(); err != nil || !served {
			return err
		}
	}
	if err := j.finish(); err != nil || !round {
		return err
	}
	return j.reconsiderTaps()
}

// finish secures the point that easing and rounding have led to.
func (j *job) finish() error {
	secure, err := j.secureOrMend(j.ScreenAll)
	if err == nil && !secure && j.any((*hour).isEasing) {
		for _, h := range j.hours {
			h.easing = nil
		}
		if err = j.optimise(); err == nil {
			secure, err = j.secure(j.ScreenAll, false)
		}
	}
	if err == nil && !secure && j.Concede {
		secure, err = j.secureOrConcede(j.ScreenAll)
	}
	if err != nil {
		return err
	}
	for _, h := range j.hours {
		if secure && j.Ease {
			h.examineConceded()
		}
		if !h.isEasing() && (!j.Concede || !j.exhausted()) {
			h.addCut(cut.Security)
		}
	}
	return nil
}

// serveIntact solves the intact grid alone, with fictitious power, and tells
// whether it needs none. It then takes that power away, so that no outage can
// borrow it.
func (j *job) serveIntact() (served bool, err error) {
	base := j.study.Network.BaseMVA
	for _, price := range []float64{fictitiousPrice, fictitiousPrice * doubtFactor} {
		for _, h := range j.hours {
			h.problem.FictitiousPrice = j.penalty(price)
		}
		if err := j.optimise(); err != nil {
			return false, err
		}
		served = !j.any(func(h *hour) bool { return h.fictitious() != nil || h.shortages() != nil })
		if served || j.any(func(h *hour) bool { return h.totalFictitious() > doubtfulMW/base }) {
			break
		}
	}
	for _, h := range j.hours {
		h.addCut(cut.Intact)
		h.intact, h.unfinished = h.solution, !served
		h.problem.FictitiousPrice = 0
	}
	return served, nil
}

// resumeRows solves with the rows of the warm start, which puts the first
// screening near a secure point.
func (j *job) resumeRows() error {
	for _, h := range j.hours {
		h.inheritRows()
	}
	if !j.any(func(h *hour) bool { return len(h.rows) > 0 }) {
		return nil
	}
	return j.optimise()
}

// optimise solves the hours with their present rows, adding each ramp that it breaks.
func (j *job) optimise() error {
	defer func(began time.Time) { j.solving += time.Since(began) }(time.Now())
	for first := true; first || j.linkBrokenRamps(); first = false {
		solutions, err := j.solvePosed()
		if err != nil && j.ctx.Err() == nil && j.steady() {
			solutions, err = j.solvePosed()
		}
		if err != nil {
			return err
		}
		for i, h := range j.hours {
			h.adopt(solutions[i])
			j.work += h.work()
		}
	}
	return nil
}

func (j *job) solvePosed() ([]*opf.Solution, error) {
	problems := make([]*opf.Problem, len(j.hours))
	for i, h := range j.hours {
		problems[i] = h.pose()
	}
	return opf.SolveLinked(j.ctx, j.solvers, problems, j.links)
}

// steady ties the hours to their last points, for a second try at an NLP that
// failed. It tells whether they have such points.
func (j *job) steady() bool {
	const heavyDamping = 1e7
	if j.any(func(h *hour) bool { return h.reviewed.Vm == nil }) {
		return false
	}
	for _, h := range j.hours {
		h.damping = max(h.damping*dampingGrowth, heavyDamping)
	}
	return true
}

func (j *job) linkBrokenRamps() (added bool) {
	for later := 1; later < len(j.hours); later++ {
		before, after := &j.hours[later-1].point, &j.hours[later].point
		for g := range j.study.Units {
			unit := &j.study.Units[g]
			link := opf.Link{Earlier: later - 1, Later: later, Unit: g, Down: unit.RampDown, Up: unit.RampUp}
			if BreaksRamp(j.study, g, before, after) && !slices.Contains(j.links, link) {
				j.links, added = append(j.links, link), true
			}
		}
	}
	return added
}

func (j *job) any(test func(*hour) bool) bool {
	return slices.ContainsFunc(j.hours, test)
}

// snapshot returns a function that puts the hours back as they are now.
func (j *job) snapshot() (restore func()) {
	saved := make([]hour, len(j.hours))
	for i, h := range j.hours {
		saved[i] = *h
		saved[i].rows, saved[i].easing = slices.Clone(h.rows), slices.Clone(h.easing)
		saved[i].conceded, saved[i].breaches = slices.Clone(h.conceded), slices.Clone(h.breaches)
		saved[i].problem.Shunts = slices.Clone(h.problem.Shunts)
		saved[i].problem.HeldTaps = slices.Clone(h.problem.HeldTaps)
	}
	return func() {
		for i, h := range j.hours {
			saved[i].offenders, saved[i].nextID = h.offenders, h.nextID
			*h = saved[i]
		}
	}
}

func (j *job) addCuts(kind cut.Kind) {
	for _, h := range j.hours {
		h.addCut(kind)
	}
}
