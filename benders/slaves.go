package benders

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"slices"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/acscuc/acscuc/slave"
	"github.com/acscuc/acscuc/study"
)

// slaves solves tasks in parallel, and each only once.
type slaves struct {
	workers []*slave.Slave
	// twin is, by period, the first one with the same load and outages.
	twin   []int
	solved map[fingerprint]*reply

	// The wall time of all batches, split by where the workers spent theirs.
	solving, screening time.Duration
	count              int
}

type fingerprint [sha256.Size]byte

// reply is a task's answer, or why it has none.
type reply struct {
	*slave.Answer
	err error
}

func newSlaves(s *study.Study, threads int) *slaves {
	p := &slaves{solved: map[fingerprint]*reply{}}
	model := slave.NewModel(s)
	for range min(threads, len(s.Periods)) {
		p.workers = append(p.workers, model.NewSlave())
	}
	for t := range s.Periods {
		first := 0
		for !s.SameNetwork(first, t) {
			first++
		}
		p.twin = append(p.twin, first)
	}
	return p
}

// solve returns a reply for each task. The error is only ever that of ctx.
func (p *slaves) solve(ctx context.Context, tasks []slave.Task) ([]*reply, error) {
	replies := make([]*reply, len(tasks))
	var fresh []int
	for i := range tasks {
		key := p.fingerprint(&tasks[i])
		if p.solved[key] == nil {
			p.solved[key], fresh = &reply{}, append(fresh, i)
		}
		replies[i] = p.solved[key]
	}
	// The longest go first, so that no worker is left alone with one at the end.
	slices.SortStableFunc(fresh, func(a, b int) int { return len(tasks[b].Hours) - len(tasks[a].Hours) })

	began := time.Now()
	var next atomic.Int64
	var group errgroup.Group
	for _, worker := range p.workers {
		group.Go(func() error {
			for i := next.Add(1) - 1; i < int64(len(fresh)) && ctx.Err() == nil; i = next.Add(1) - 1 {
				r := replies[fresh[i]]
				r.Answer, r.err = worker.Solve(ctx, &tasks[fresh[i]])
			}
			return ctx.Err()
		})
	}
	err := group.Wait()
	var solving, screening time.Duration
	for _, i := range fresh {
		if answer := replies[i].Answer; answer != nil {
			solving, screening = solving+answer.Solving, screening+answer.Screening
		}
	}
	p.count += len(fresh)
	if wall := time.Since(began); solving > 0 {
		share := time.Duration(float64(wall) * float64(solving) / float64(solving+screening))
		p.solving, p.screening = p.solving+share, p.screening+wall-share
	}
	return replies, err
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
		write(int64(p.twin[hour.Period]), hour.On, hour.Low, hour.High, hour.Optional, hour.ShuntOn, int64(len(hour.Conceded)))
		for _, outage := range hour.Conceded {
			write(int64(outage))
		}
	}
	hash.Sum(key[:0])
	return key
}
