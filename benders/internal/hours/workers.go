package hours

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/acscuc/acscuc/internal/remote"
	"github.com/acscuc/acscuc/slave"
)

// Each does the jobs from 0 up to count, in that order, on this process's slaves. It stops
// at the first error. A slave that finds no job left helps the others to screen.
func (p *Pool) Each(ctx context.Context, count int, do func(worker *slave.Slave, job int) error) error {
	if count == 0 {
		return ctx.Err()
	}
	var next, finished atomic.Int64
	working, end := context.WithCancel(ctx)
	defer end()
	group, running := errgroup.WithContext(working)
	for _, worker := range p.workers {
		group.Go(func() error {
			for job := int(next.Add(1) - 1); job < count && running.Err() == nil; job = int(next.Add(1) - 1) {
				if err := do(worker, job); err != nil {
					return err
				}
				if int(finished.Add(1)) == count {
					end()
				}
			}
			p.spare.lend(running, worker)
			return ctx.Err()
		})
	}
	return group.Wait()
}

// solver is a slave, here or elsewhere.
type solver interface {
	Solve(context.Context, *slave.Task) (*slave.Answer, error)
}

// spread is Each for jobs that may be done elsewhere. Those are all sent at once.
func (p *Pool) spread(ctx context.Context, count int, do func(worker solver, job int) error) error {
	if p.Remote == nil {
		return p.Each(ctx, count, func(worker *slave.Slave, job int) error { return do(worker, job) })
	}
	var group errgroup.Group
	for job := range count {
		group.Go(func() error { return do(p.Remote, job) })
	}
	return cmp.Or(group.Wait(), ctx.Err())
}

// answer returns nil for a task that has no answer. The error is only ever that of ctx, or of the way to the workers.
func (p *Pool) answer(ctx context.Context, tasks []slave.Task, finished func(count int)) ([]*slave.Answer, error) {
	replies, fresh := p.cache.lookUp(tasks, p.Twin)
	// The longest go first, so that no worker is left alone with one at the end.
	slices.SortStableFunc(fresh, func(a, b int) int { return len(tasks[b].Hours) - len(tasks[a].Hours) })

	began := time.Now()
	var count atomic.Int64
	err := p.spread(ctx, len(fresh), func(worker solver, job int) error {
		r := replies[fresh[job]]
		r.answer, r.err = worker.Solve(ctx, &tasks[fresh[job]])
		finished(len(tasks) - len(fresh) + int(count.Add(1)))
		if p.Remote != nil && !errors.Is(r.err, remote.ErrFailed) {
			return r.err
		}
		return nil
	})
	var solving, screening time.Duration
	for _, i := range fresh {
		switch r := replies[i]; {
		case r.answer != nil:
			solving, screening, p.Work = solving+r.answer.Solving, screening+r.answer.Screening, p.Work+r.answer.Work
		case err != nil:
			p.cache.forget(r)
		default:
			p.Failure = r.err
		}
	}
	wall := time.Since(began)
	share := time.Duration(float64(wall) * float64(solving+1) / float64(solving+screening+1))
	p.Solving, p.Screening = p.Solving+share, p.Screening+wall-share

	answers := make([]*slave.Answer, len(tasks))
	for i, r := range replies {
		answers[i] = r.answer
	}
	return answers, err
}
