package hours

import (
	"context"
	"sync/atomic"

	"github.com/acscuc/acscuc/contingency"
	"github.com/acscuc/acscuc/slave"
)

// spare is the slaves that have no job, as helpers of those that do.
type spare struct {
	count  atomic.Int64
	wanted chan func(*slave.Slave)
}

// lend has a slave help until ctx ends.
func (s *spare) lend(ctx context.Context, helper *slave.Slave) {
	s.count.Add(1)
	defer s.count.Add(-1)
	for {
		select {
		case help := <-s.wanted:
			help(helper)
		case <-ctx.Done():
			return
		}
	}
}

func (s *spare) Idle(context.Context) bool { return s.count.Load() > 0 }

func (s *spare) Screen(ctx context.Context, share *slave.Screening) ([]contingency.Breach, error) {
	found := make(chan []contingency.Breach, 1)
	select {
	case s.wanted <- func(helper *slave.Slave) { found <- helper.Screen(share) }:
		return <-found, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}
