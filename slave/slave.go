package slave

import (
	"context"
	"fmt"
	"math/cmplx"
	"slices"
	"time"

	"github.com/acscuc/acscuc/contingency"
	"github.com/acscuc/acscuc/internal/cut"
	"github.com/acscuc/acscuc/internal/opf"
	"github.com/acscuc/acscuc/study"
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

// Model is what all slaves of a study share.
type Model struct {
	study  *study.Study
	opf    *opf.Model
	set    *contingency.Set
	ranges []contingency.Range
	// usefulQ is, by bus, about the most reactive power that it can pass on.
	usefulQ []float64
}

// NewModel analyses a study's network and outages.
func NewModel(s *study.Study) *Model {
	net := s.Network
	m := &Model{
		study: s, opf: opf.NewModel(net, s.Taps), set: contingency.NewSet(s),
		ranges: contingency.Ranges(net), usefulQ: make([]float64, len(net.Buses)),
	}
	for _, branch := range net.Branches {
		if branch.InService {
			q := usefulVoltageStep / cmplx.Abs(complex(branch.R, branch.X))
			m.usefulQ[branch.From] += q
			m.usefulQ[branch.To] += q
		}
	}
	return m
}

// Slave is the workspace of one goroutine.
type Slave struct {
	*Model
	simulator *contingency.Simulator
	solvers   []*opf.Solver
}

// NewSlave returns a workspace for solving tasks.
func (m *Model) NewSlave() *Slave {
	return &Slave{Model: m, simulator: m.set.NewSimulator()}
}

// Solve answers a task. An error means that the NLP could not be solved in any
// way, or that ctx ended; it says nothing about the hour.
func (s *Slave) Solve(ctx context.Context, task *Task) (*Answer, error) {
	began := time.Now()
	j := &job{Slave: s, ctx: ctx, Goal: task.Goal}
	for i := range task.Hours {
		if i == len(s.solvers) {
			s.solvers = append(s.solvers, s.opf.NewSolver())
		}
		j.hours = append(j.hours, s.newHour(&task.Hours[i], task.Goal))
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
		Slave: s, task: &Hour{Period: task.Period, On: start.point.On}, point: start.point, ranges: start.ranges,
		offenders: slices.Clone(task.Offenders), conceded: task.Conceded,
	}
	err := h.screenOthers(ctx)
	return h.offenders, err
}

// job is a task under way.
type job struct {
	*Slave
	Goal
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
		_, err := j.roundShunts()
		return err
	}
	if err := j.resumeRows(); err != nil {
		return err
	}
	ease := j.Ease && j.any(func(h *hour) bool { return j.Concede || len(h.conceded) > 0 })
	round := j.RoundShunts && j.any((*hour).hasFreeShunts)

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
		if served, err := j.roundShunts(); err != nil || !served {
			return err
		}
	}
	return j.finish()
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
			h.problem.FictitiousPrice = price * base
		}
		if err := j.optimise(); err != nil {
			return false, err
		}
		served = !j.any(func(h *hour) bool { return h.fictitious() != nil })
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
	return opf.SolveLinked(j.ctx, j.solvers[:len(problems)], problems, j.links)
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
