package slave

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/acscuc/acscuc/internal/opf"
)

// job is a task under way. Its hours go through the rounds together.
type job struct {
	Goal
	ctx     context.Context
	hours   []*hour
	solvers []*opf.Solver // by hour
	// links are the storage's levels, and those ramps that a solution has broken.
	links []opf.Link
	// stuck means that an outage is beyond reach, and may not be relaxed.
	stuck bool
	// deviceTrials counts the times that rounded devices were tried on other steps.
	deviceTrials int
	// reopenings counts the times that restoration was broken off.
	reopenings int
	solving    time.Duration
}

func (s *Slave) newJob(ctx context.Context, task *Task) *job {
	j := &job{Goal: task.Goal, ctx: ctx}
	used := map[*workspace]int{}
	for i := range task.Hours {
		w := s.workspace(task.Hours[i].Period)
		j.hours = append(j.hours, w.newHour(&task.Hours[i], task.Goal))
		j.hours[i].helpers = s.helpers
		j.solvers = append(j.solvers, w.solver(used[w]))
		used[w]++
	}
	j.linkTightRamps()
	if task.Levels {
		j.linkLevels()
		j.linkBudgets()
	}
	return j
}

// optimise solves the hours with their present rows.
func (j *job) optimise() error {
	defer func(began time.Time) { j.solving += time.Since(began) }(time.Now())
	for first := true; first || j.awardSpareRoom() || j.linkBrokenRamps(); first = false {
		solutions, err := j.solvePosed()
		if err != nil && j.ctx.Err() == nil && j.hours[0].problem.FictitiousPrice == 0 {
			solutions, err = j.solveCautiously()
		}
		if err != nil {
			return err
		}
		for i, h := range j.hours {
			h.adopt(solutions[i])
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

// solveCautiously is for an NLP that failed. Fictitious power gives it an interior, and a short
// step keeps it convex.
func (j *job) solveCautiously() ([]*opf.Solution, error) {
	const dearer, shorter = 100, 100
	j.allowFictitious(dearer * tuning.fictitiousPrice)
	defer j.allowFictitious(0)
	undo := j.snapshot()
	for _, h := range j.hours {
		h.weight = max(h.weight, tuning.firstWeight*h.turnover()) * shorter
	}
	solutions, err := j.solvePosed()
	if err != nil {
		undo()
	}
	return solutions, err
}

func (j *job) allowFictitious(price float64) {
	for _, h := range j.hours {
		h.problem.FictitiousPrice, h.problem.Impatient = h.penalty(price), price == 0
	}
}

func (j *job) review(screenAll bool) error {
	for _, h := range j.hours {
		if err := h.review(j.ctx, screenAll); err != nil {
			return err
		}
	}
	return nil
}

// screenRest looks at the outages that the last review left out.
func (j *job) screenRest() error {
	for _, h := range j.hours {
		if h.screened {
			continue
		}
		if h.reviewed.Vm == nil || h.moved {
			if err := h.review(j.ctx, true); err != nil {
				return err
			}
		}
		if h.screened {
			continue
		}
		h.load()
		if err := h.screenRest(j.ctx); err != nil {
			return err
		}
		h.addRows()
	}
	return nil
}

func (j *job) any(test func(*hour) bool) bool {
	return slices.ContainsFunc(j.hours, test)
}

func (j *job) all(test func(*hour) bool) bool {
	return !j.any(func(h *hour) bool { return !test(h) })
}

// snapshot returns a function that puts the hours back as they are now.
func (j *job) snapshot() (undo func()) {
	saved := make([]hour, len(j.hours))
	for i, h := range j.hours {
		saved[i] = *h
		saved[i].rows, saved[i].eased = slices.Clone(h.rows), slices.Clone(h.eased)
		saved[i].standing = maps.Clone(h.standing)
		saved[i].problem.Shunts = slices.Clone(h.problem.Shunts)
		saved[i].problem.HeldTaps = slices.Clone(h.problem.HeldTaps)
	}
	return func() {
		for i, h := range j.hours {
			saved[i].work, saved[i].cuts = h.work, h.cuts
			*h = saved[i]
		}
	}
}
