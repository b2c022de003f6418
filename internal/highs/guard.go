package highs

import (
	"context"
	"errors"
	"sync/atomic"
	"time"
)

// HiGHS has been seen to loop for ever in a MILP, with no look at its time limit or its interrupt.
var (
	// grace is how long it may take to heed an interrupt.
	grace = 5 * time.Second
	// A solve is stuck once it has not called back for a tick, and another for so many terms of its rows.
	tick, termsPerTick = 2 * time.Second, 2000
)

// The second try of a stuck solve may be silent lastPatience times as long, as it is the last.
const lastPatience = 30

var errStuck = errors.New("highs: HiGHS is stuck")

// lifeline is what a running solve shares with its caller.
type lifeline struct {
	stop, heard atomic.Bool
}

// job is a solve.
type job func(context.Context, *lifeline) (Solution, error)

// guarded runs a job on the model's thread. It leaves both behind if the job runs on after ctx has
// ended, or if it is stuck, for which patience multiplies the time. The model then goes on without its basis.
func (m *Model) guarded(ctx context.Context, patience int, do job) (Solution, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	line := new(lifeline)
	context.AfterFunc(ctx, func() { line.stop.Store(true) })
	var solution Solution
	var err error
	done := m.post(func() { solution, err = do(ctx, line) })

	var overdue <-chan time.Time
	ticks := time.NewTicker(tick)
	defer ticks.Stop()
	// Ticks are counted, and not the time, so that a process that was suspended is not taken for stuck.
	for ended, silent := ctx.Done(), 0; ; {
		select {
		case <-done:
			return solution, err
		case <-ended:
			ended, overdue = nil, time.After(grace)
		case <-overdue:
			m.abandon()
			return noSolution(Limit), nil
		case <-ticks.C:
			silent++
			if line.heard.Swap(false) {
				silent = 0
			} else if silent >= patience*(1+m.terms()/termsPerTick) {
				m.abandon()
				return Solution{}, errStuck
			}
		}
	}
}

func (m *Model) abandon() {
	close(m.jobs)
	m.startThread()
}

func (m *Model) terms() (count int) {
	for _, row := range m.rows {
		count += len(row.terms)
	}
	return count
}
