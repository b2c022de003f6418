// Package search proposes commitments. Each move is a function of the master and of what has been
// tried, and none dispatches anything: the loop does that, and tells the master what it learns.
package search

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/acscuc/acscuc/benders/internal/dispatch"
	"github.com/acscuc/acscuc/master"
)

// Planner is the master as the moves use it.
type Planner struct {
	*dispatch.Dispatcher
	// Gap is the share of the cost at which the search ends.
	Gap float64
	// Spent is the time in the master.
	Spent time.Duration
	// Effort grows with the MILPs' switches and iterations. 1 is about a second.
	Effort float64

	freedInVain bool
	// switched has the units that were tried for each outcome that has failed.
	switched map[failedHour][]int
}

func (p *Planner) clock() (stop func()) {
	began := time.Now()
	return func() { p.Spent += time.Since(began) }
}

// Solve solves the master.
func (p *Planner) Solve(ctx context.Context, request master.Request) (*master.Plan, error) {
	defer p.clock()()
	plan, err := p.Master.Solve(ctx, request)
	if err == nil && !request.Relax {
		p.Effort += float64(plan.Iterations) / Tuning.EffortIterations
	}
	return plan, err
}

// Plan is Solve, with the same switches in periods that are alike.
func (p *Planner) Plan(ctx context.Context, request master.Request) (*master.Plan, error) {
	plan, err := p.Solve(ctx, request)
	if err == nil {
		p.mirror(plan.On)
	}
	return plan, err
}

// Relax solves its LP with some switches fixed, which may be nil.
func (p *Planner) Relax(ctx context.Context, fixed [][]float64) (*master.Plan, error) {
	return p.Plan(ctx, master.Request{Relax: true, Fixed: master.Switches{On: fixed}})
}

// Evaluate returns what the master expects of a whole commitment.
func (p *Planner) Evaluate(ctx context.Context, on [][]float64) (*master.Plan, error) {
	defer p.clock()()
	return p.Master.Evaluate(ctx, master.Switches{On: on})
}

// Adopt takes over another master's commitment and outputs. That one may have units off which
// this one keeps on, as they cost nothing.
func (p *Planner) Adopt(on, outputs [][]float64) master.Switches {
	switches := master.Switches{On: cloneTable(on)}
	for t := range on {
		for g := range on[t] {
			least, _ := p.Master.Choice(t, g)
			switches.On[t][g] = max(least, on[t][g])
		}
		var stores []float64
		for _, store := range p.Study.Storage {
			stores = append(stores, outputs[t][store.Unit])
		}
		if stores != nil {
			switches.Storage = append(switches.Storage, stores)
		}
	}
	return switches
}

// Complete adds the master's plan for the storage to a whole commitment that has none.
func (p *Planner) Complete(ctx context.Context, switches master.Switches) (master.Switches, error) {
	if len(p.Study.Storage) == 0 || switches.Storage != nil {
		return switches, nil
	}
	plan, err := p.Plan(ctx, master.Request{Fixed: switches, Gap: Tuning.WindowGap * p.Gap, NodeLimit: Tuning.Nodes})
	if err == nil {
		switches.Storage = plan.Storage
	}
	return switches, err
}

// Fullest returns every unit on wherever it may be, as far as the intact grid allows, with the master's plan for
// the storage. Its On is nil if there is none. The master first forgets the outages, as repairs
// have inflated those cuts.
func (p *Planner) Fullest(ctx context.Context) (master.Switches, error) {
	on := p.filled(0)
	for t := range on {
		p.Master.Forget(t)
		for g := range on[t] {
			_, on[t][g] = p.Master.Choice(t, g)
		}
	}
	plan, err := p.Plan(ctx, master.Request{
		Fixed: master.Switches{On: on}, Loath: true, Gap: looser * p.Gap, NodeLimit: Tuning.Nodes,
	})
	if errors.Is(err, master.ErrNoPlan) {
		return master.Switches{}, nil
	} else if err != nil {
		return master.Switches{}, err
	}
	return master.Switches{On: plan.On, Storage: plan.Storage}, nil
}

// mirror gives periods that are alike in everything the switches of the first, so
// that one slave serves them all.
func (p *Planner) mirror(on [][]float64) {
	for t := range on {
		on[t] = slices.Clone(on[p.original(t)])
	}
}

// original returns the first period that is like t, if no unit's rules tie
// periods together, or else t.
func (p *Planner) original(t int) int {
	if p.Master.TiesPeriods() {
		return t
	}
	return p.Hours.Twin[t]
}

// IsSmall tells whether a day has so few switches that the slaves can try its lineups.
func (p *Planner) IsSmall() bool {
	return p.choices()*len(p.Study.Periods) <= Tuning.WindowSwitches
}

// choices counts the units that may be on or off.
func (p *Planner) choices() (count int) {
	for g := range p.Study.Units {
		for t := range p.Study.Periods {
			if low, high := p.Master.Choice(t, g); low < high {
				count++
				break
			}
		}
	}
	return count
}

// filled returns a table of switches that are all the same.
func (p *Planner) filled(value float64) (switches [][]float64) {
	for range p.Study.Periods {
		switches = append(switches, slices.Repeat([]float64{value}, len(p.Study.Units)))
	}
	return switches
}

// Same tells whether two commitments are.
func Same(a, b [][]float64) bool { return slices.EqualFunc(a, b, slices.Equal) }

func cloneTable(rows [][]float64) [][]float64 {
	clone := make([][]float64, len(rows))
	for t, row := range rows {
		clone[t] = slices.Clone(row)
	}
	return clone
}
