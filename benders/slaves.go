package benders

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"slices"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/acscuc/acscuc/internal/remote"
	"github.com/acscuc/acscuc/slave"
	"github.com/acscuc/acscuc/study"
)

// slaves solves tasks in parallel, and each only once.
type slaves struct {
	workers []*slave.Slave
	// remote, unless nil, takes the tasks in their place.
	remote *remote.Slaves
	// twin is, by period, the first one that is alike.
	twin   []int
	solved map[fingerprint]*reply
	// batches holds the keys of solved by when they were last asked for.
	batches [][]fingerprint

	// The wall time of all batches, split by where the workers spent theirs.
	solving, screening time.Duration
	work               int
}

// rememberedBatches bounds the memory that old answers take.
const rememberedBatches = 6

type fingerprint [sha256.Size]byte

// reply is a task's answer, or why it has none.
type reply struct {
	*slave.Answer
	err   error
	batch int
}

func newSlaves(s *study.Study, threads int) *slaves {
	p := &slaves{solved: map[fingerprint]*reply{}}
	model := slave.NewModel(s)
	for range min(threads, len(s.Periods)+1) {
		p.workers = append(p.workers, model.NewSlave())
	}
	for t := range s.Periods {
		first := 0
		for !s.Alike(first, t) {
			first++
		}
		p.twin = append(p.twin, first)
	}
	return p
}

// each does the jobs from 0 up to count, in that order, on all workers. It stops
// at the first error.
func (p *slaves) each(ctx context.Context, count int, do func(worker *slave.Slave, job int) error) error {
	var next atomic.Int64
	group, running := errgroup.WithContext(ctx)
	for _, worker := range p.workers {
		group.Go(func() error {
			for job := int(next.Add(1) - 1); job < count && running.Err() == nil; job = int(next.Add(1) - 1) {
				if err := do(worker, job); err != nil {
					return err
				}
			}
			return ctx.Err()
		})
	}
	return group.Wait()
}

// solver is a slave, here or elsewhere.
type solver interface {
	Solve(context.Context, *slave.Task) (*slave.Answer, error)
	Scout(context.Context, *slave.Hour) ([]int, error)
}

// spread is each for jobs that may be done elsewhere. Those are all sent at once.
func (p *slaves) spread(ctx context.Context, count int, do func(worker solver, job int) error) error {
	if p.remote == nil {
		return p.each(ctx, count, func(worker *slave.Slave, job int) error { return do(worker, job) })
	}
	var group errgroup.Group
	for job := range count {
		group.Go(func() error { return do(p.remote, job) })
	}
	return cmp.Or(group.Wait(), ctx.Err())
}

// solve returns a reply for each task. The error is only ever that of ctx, or of the way to the workers.
func (p *slaves) solve(ctx context.Context, tasks []slave.Task) ([]*reply, error) {
	replies, keys := make([]*reply, len(tasks)), make([]fingerprint, len(tasks))
	var fresh []int
	for i := range tasks {
		if keys[i] = p.fingerprint(&tasks[i]); p.solved[keys[i]] == nil {
			p.solved[keys[i]], fresh = &reply{}, append(fresh, i)
		}
		replies[i] = p.solved[keys[i]]
		replies[i].batch = len(p.batches)
	}
	// The longest go first, so that no worker is left alone with one at the end.
	slices.SortStableFunc(fresh, func(a, b int) int { return len(tasks[b].Hours) - len(tasks[a].Hours) })

	began := time.Now()
	err := p.spread(ctx, len(fresh), func(worker solver, job int) error {
		r := replies[fresh[job]]
		if r.Answer, r.err = worker.Solve(ctx, &tasks[fresh[job]]); p.remote != nil && !errors.Is(r.err, remote.ErrFailed) {
			return r.err
		}
		return nil
	})
	var solving, screening time.Duration
	for _, i := range fresh {
		if answer := replies[i].Answer; answer != nil {
			solving, screening = solving+answer.Solving, screening+answer.Screening
			p.work += answer.Work
		} else if err != nil {
			delete(p.solved, keys[i])
		}
	}
	wall := time.Since(began)
	share := time.Duration(float64(wall) * float64(solving+1) / float64(solving+screening+1))
	p.solving, p.screening = p.solving+share, p.screening+wall-share
	if len(tasks) > 0 {
		p.remember(keys)
	}
	return replies, err
}

func (p *slaves) remember(keys []fingerprint) {
	p.batches = append(p.batches, keys)
	if old := len(p.batches) - 1 - rememberedBatches; old >= 0 {
		for _, key := range p.batches[old] {
			if r := p.solved[key]; r != nil && r.batch == old {
				delete(p.solved, key)
			}
		}
		p.batches[old] = nil
	}
}

// fingerprint covers what a task asks, and not the hints that it carries.
func (p *slaves) fingerprint(task *slave.Task) (key fingerprint) {
	hash := sha256.New()
	write := func(parts ...any) {
		for _, part := range parts {
			_ = binary.Write(hash, binary.LittleEndian, part) // a hash takes any bytes
		}
	}
	write(task.Goal)
	for _, hour := range task.Hours {
		write(int64(p.twin[hour.Period]), hour.On, hour.Low, hour.High, hour.Optional, hour.ShuntOn, hour.Taps, hour.Suspects == nil)
		for _, outages := range [][]int{hour.Conceded, hour.Suspects} {
			write(int64(len(outages)))
			for _, outage := range outages {
				write(int64(outage))
			}
		}
	}
	hash.Sum(key[:0])
	return key
}
