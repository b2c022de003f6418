// Package hours solves slaves' tasks, in parallel and each only once, and keeps what each
// period has learnt. It knows no master: what the slaves find is handed out as lessons.
package hours

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/acscuc/acscuc/internal/remote"
	"github.com/acscuc/acscuc/slave"
	"github.com/acscuc/acscuc/study"
)

// Pool is the slaves of a study. It serves one goroutine.
type Pool struct {
	// Remote, unless nil, takes the tasks in place of this process.
	Remote *remote.Slaves
	// Periods is what the slaves of each period pass on to the next ones.
	Periods []Memory
	// Twin is, by period, the first one that is alike.
	Twin []int
	// Failure is the last error of a slave.
	Failure error
	// Solving and Screening split the wall time of all batches by where the workers spent theirs.
	Solving, Screening time.Duration
	// Work grows about as that time does, and is the same on every machine.
	Work int

	study    *study.Study
	workers  []*slave.Slave
	spare    spare
	cache    cache
	lessons  []Lesson
	progress func(string)
}

// Memory is that of one period. Its lists of outages are sorted.
type Memory struct {
	// Watched are the outages that have been among the worst for some limit, and Waived those that
	// the search no longer tries to secure by a change of commitment.
	Watched, Waived []int
	start           *slave.Start
	// secured tells whether the start has seen the outages.
	secured bool
}

// Lesson is the outcome of one hour of a task.
type Lesson struct {
	Period int
	Goal   slave.Goal
	*slave.Outcome
}

// New returns a pool that tells progress how far each batch has come.
func New(s *study.Study, threads int, progress func(string)) *Pool {
	p := &Pool{study: s, Periods: make([]Memory, len(s.Periods)), progress: progress}
	p.spare.wanted = make(chan func(*slave.Slave))
	model := slave.NewModel(s)
	for range threads {
		p.workers = append(p.workers, model.NewSlaveAmong(&p.spare))
	}
	for t := range s.Periods {
		first := 0
		for !s.Alike(first, t) {
			first++
		}
		p.Twin = append(p.Twin, first)
	}
	return p
}

// Local returns a slave of this process, for use between batches.
func (p *Pool) Local() *slave.Slave { return p.workers[0] }

// Hour returns a period's part of a task, with the hints from earlier slaves.
func (p *Pool) Hour(t int, on, low, high []float64) slave.Hour {
	known := &p.Periods[t]
	return slave.Hour{
		Period: t, On: on, Low: low, High: high, Offenders: known.Watched, Conceded: known.Waived, Start: known.start,
	}
}

// Solve runs tasks, none of which share a period, and remembers them. It returns an outcome by
// period: nil where there was no task, the slave failed, or ctx ended first.
func (p *Pool) Solve(ctx context.Context, tasks []slave.Task) ([]*slave.Outcome, error) {
	for i := range tasks {
		p.inherit(&tasks[i])
	}
	answers, err := p.answer(ctx, tasks, func(done int) { p.progress(fmt.Sprintf("%d of %d solved", done, len(tasks))) })
	outcomes := make([]*slave.Outcome, len(p.Periods))
	for i, answer := range answers {
		for k := 0; answer != nil && k < len(answer.Hours); k++ {
			t := tasks[i].Hours[k].Period
			outcomes[t] = &answer.Hours[k]
			p.remember(Lesson{t, tasks[i].Goal, outcomes[t]})
		}
	}
	return outcomes, err
}

// Ask runs tasks and forgets them. An answer is nil where the slave failed or ctx ended first.
func (p *Pool) Ask(ctx context.Context, tasks []slave.Task) ([]*slave.Answer, error) {
	return p.answer(ctx, tasks, func(int) {})
}

// AskAnew is Ask for tasks that may have been solved before, from other starts.
func (p *Pool) AskAnew(ctx context.Context, tasks []slave.Task) ([]*slave.Answer, error) {
	p.cache.replies = nil
	return p.Ask(ctx, tasks)
}

// Lessons returns what the slaves have found since it was last called.
func (p *Pool) Lessons() []Lesson {
	lessons := p.lessons
	p.lessons = nil
	return lessons
}

func (p *Pool) remember(l Lesson) {
	known := &p.Periods[l.Period]
	if !l.Goal.IntactOnly && l.Fictitious == nil {
		known.Watched, known.start, known.secured = Union(known.Watched, l.Offenders), l.Start, true
	} else if !known.secured {
		known.start = l.Start
	}
	p.lessons = append(p.lessons, l)
}

// inherit gives each hour that has not met the outages the start of the nearest in load that has.
func (p *Pool) inherit(task *slave.Task) {
	for i := range task.Hours {
		hour := &task.Hours[i]
		if task.IntactOnly || p.Periods[hour.Period].secured {
			continue
		}
		own, nearest := &p.study.Periods[hour.Period], math.Inf(1)
		for t, other := range p.Periods {
			distance := own.Load() - p.study.Periods[t].Load()
			if distance < 0 {
				distance *= -3 // what fails in a lighter hour says more
			}
			if other.secured && distance < nearest && slices.Equal(p.study.Periods[t].Out, own.Out) {
				nearest, hour.Start, hour.Offenders = distance, other.start, Union(p.Periods[hour.Period].Watched, other.Watched)
			}
		}
	}
}

// Union merges lists of outages into a new sorted one.
func Union(lists ...[]int) []int {
	all := slices.Concat(lists...)
	slices.Sort(all)
	return slices.Compact(all)
}

// Without returns the outages of a list that are not in another, sorted one.
func Without(list, others []int) []int {
	return slices.DeleteFunc(slices.Clone(list), func(outage int) bool {
		_, found := slices.BinarySearch(others, outage)
		return found
	})
}
