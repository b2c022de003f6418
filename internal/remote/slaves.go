package remote

import (
	"context"
	"fmt"
	"sync"

	"github.com/acscuc/acscuc/internal/wire"
	"github.com/acscuc/acscuc/slave"
	"github.com/acscuc/acscuc/study"
)

// SlaveQueue is that of slaves and screening.
const SlaveQueue = "slaves"

// Slaves are as a slave.Slave, but elsewhere and for any number of goroutines.
type Slaves struct{ handle Handler }

// slaveRequest has one of the two.
type slaveRequest struct {
	Solve *slave.Task
	Scout *slave.Hour
}

type slaveReply struct {
	Answer    *slave.Answer
	Offenders []int
}

// OpenSlaves sends the study.
func OpenSlaves(ctx context.Context, pool Pool, s *study.Study) (*Slaves, error) {
	plain := *s
	plain.Markets = study.Markets{}
	handle, err := open(ctx, pool, SlaveQueue, &plain)
	return &Slaves{handle}, err
}

// Solve is slave.Slave's.
func (s *Slaves) Solve(ctx context.Context, task *slave.Task) (*slave.Answer, error) {
	reply, err := call[slaveReply](ctx, s.handle, slaveRequest{Solve: task})
	if err == nil && (reply.Answer == nil || len(reply.Answer.Hours) != len(task.Hours)) {
		return nil, fmt.Errorf("a worker's answer for period %d does not fit its task", task.Hours[0].Period+1)
	}
	return reply.Answer, err
}

// Scout is slave.Slave's.
func (s *Slaves) Scout(ctx context.Context, hour *slave.Hour) ([]int, error) {
	reply, err := call[slaveReply](ctx, s.handle, slaveRequest{Scout: hour})
	return reply.Offenders, err
}

// ServeSlaves is the worker's side of OpenSlaves.
func ServeSlaves(setup []byte) (Handler, error) {
	s, err := wire.Decode[study.Study](setup)
	if err != nil {
		return nil, err
	}
	model := slave.NewModel(&s)
	idle := sync.Pool{New: func() any { return model.NewSlave() }}
	return handlerOf(func(ctx context.Context, request slaveRequest) (reply slaveReply, err error) {
		worker := idle.Get().(*slave.Slave)
		if request.Solve != nil {
			reply.Answer, err = worker.Solve(ctx, request.Solve)
		} else {
			reply.Offenders, err = worker.Scout(ctx, request.Scout)
		}
		idle.Put(worker)
		return reply, err
	}), nil
}
