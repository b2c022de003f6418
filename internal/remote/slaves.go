package remote

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/acscuc/acscuc/contingency"
	"github.com/acscuc/acscuc/internal/wire"
	"github.com/acscuc/acscuc/slave"
	"github.com/acscuc/acscuc/study"
	"github.com/acscuc/acscuc/verify"
)

// SlaveQueue is that of the slaves.
const SlaveQueue = "slaves"

// Slaves are as a slave.Slave, but elsewhere and for any number of goroutines.
type Slaves struct{ handle Handler }

// request has one of its fields, and its reply the same one.
type request struct {
	Task      *slave.Task
	Screening *slave.Screening
	Check     []byte
}

type reply struct {
	Task      slave.Answer
	Screening []contingency.Breach
	Check     []byte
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
	answer, err := call[reply](ctx, s.handle, request{Task: task})
	if errors.Is(err, ErrLost) {
		return nil, fmt.Errorf("the task of %s: %w", periodsOf(task), err)
	} else if err != nil {
		return nil, err
	}
	if len(answer.Task.Hours) != len(task.Hours) {
		return nil, fmt.Errorf("a worker's answer for period %d does not fit its task", task.Hours[0].Period+1)
	}
	return &answer.Task, nil
}

func periodsOf(task *slave.Task) string {
	first, last := task.Hours[0].Period+1, task.Hours[len(task.Hours)-1].Period+1
	if first == last {
		return fmt.Sprint("period ", first)
	}
	return fmt.Sprintf("periods %d to %d", first, last)
}

// Check is a verify.Delegate.
func (s *Slaves) Check(ctx context.Context, batch []byte) ([]byte, error) {
	answer, err := call[reply](ctx, s.handle, request{Check: batch})
	return answer.Check, err
}

// helpers are the peers as a slave knows them.
type helpers struct{ peers Peers }

func (h helpers) Idle(ctx context.Context) bool { return h.peers.Idle(ctx) }

func (h helpers) Screen(ctx context.Context, share *slave.Screening) ([]contingency.Breach, error) {
	answer, err := call[reply](ctx, h.peers.Ask, request{Screening: share})
	return answer.Screening, err
}

// ServeSlaves is the Loader of OpenSlaves.
func ServeSlaves(setup []byte, peers Peers) (Handler, error) {
	s, err := wire.Decode[study.Study](setup)
	if err != nil {
		return nil, err
	}
	model, check := slave.NewModel(&s), verify.NewDelegate(&s)
	idle := sync.Pool{New: func() any { return model.NewSlaveAmong(helpers{peers}) }}
	return handlerOf(func(ctx context.Context, r request) (answer reply, err error) {
		if r.Check != nil {
			answer.Check, err = check(ctx, r.Check)
			return answer, err
		}
		worker := idle.Get().(*slave.Slave)
		defer idle.Put(worker)
		if r.Screening != nil {
			return reply{Screening: worker.Screen(r.Screening)}, nil
		}
		solved, err := worker.Solve(ctx, r.Task)
		if err == nil {
			answer.Task = *solved
		}
		return answer, err
	}), nil
}
