package remote

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/acscuc/acscuc/internal/wire"
	"github.com/acscuc/acscuc/slave"
	"github.com/acscuc/acscuc/study"
)

// SlaveQueue is that of the slaves.
const SlaveQueue = "slaves"

// Slaves are as a slave.Slave, but elsewhere and for any number of goroutines.
type Slaves struct{ handle Handler }

// OpenSlaves sends the study.
func OpenSlaves(ctx context.Context, pool Pool, s *study.Study) (*Slaves, error) {
	plain := *s
	plain.Markets = study.Markets{}
	handle, err := open(ctx, pool, SlaveQueue, &plain)
	return &Slaves{handle}, err
}

// Solve is slave.Slave's.
func (s *Slaves) Solve(ctx context.Context, task *slave.Task) (*slave.Answer, error) {
	answer, err := call[slave.Answer](ctx, s.handle, task)
	if errors.Is(err, ErrLost) {
		return nil, fmt.Errorf("the task of %s: %w", periodsOf(task), err)
	} else if err != nil {
		return nil, err
	}
	if len(answer.Hours) != len(task.Hours) {
		return nil, fmt.Errorf("a worker's answer for period %d does not fit its task", task.Hours[0].Period+1)
	}
	return &answer, nil
}

func periodsOf(task *slave.Task) string {
	first, last := task.Hours[0].Period+1, task.Hours[len(task.Hours)-1].Period+1
	if first == last {
		return fmt.Sprint("period ", first)
	}
	return fmt.Sprintf("periods %d to %d", first, last)
}

// ServeSlaves is the worker's side of OpenSlaves.
func ServeSlaves(setup []byte) (Handler, error) {
	s, err := wire.Decode[study.Study](setup)
	if err != nil {
		return nil, err
	}
	model := slave.NewModel(&s)
	idle := sync.Pool{New: func() any { return model.NewSlave() }}
	return handlerOf(func(ctx context.Context, task slave.Task) (*slave.Answer, error) {
		worker := idle.Get().(*slave.Slave)
		defer idle.Put(worker)
		return worker.Solve(ctx, &task)
	}), nil
}
