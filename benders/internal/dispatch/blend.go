package dispatch

import (
	"context"
	"slices"

	"github.com/acscuc/acscuc/master"
	"github.com/acscuc/acscuc/slave"
)

// blend takes over into the best candidate's hours, as they were apart, each stretch of another's that is
// better, the shortest first, if the units can still follow. Where it was dear to tie the hours,
// they say little apart, and the other is taken whole.
func (d *Dispatcher) blend(best, other *Candidate) *Candidate {
	const dear = 5 // times the tolerance
	c := best.apart
	if c.WellBelow(best.Score, dear*d.tolerance(c)) {
		return other
	}
	for length := 1; length <= len(c.On); length++ {
		for first, end := 0, length; end <= len(c.On); first, end = first+1, end+1 {
			if c.Hours[first] == other.Hours[first] || c.Hours[end-1] == other.Hours[end-1] ||
				slices.Contains(other.Hours[first:end], nil) {
				continue
			}
			on, outcomes := slices.Clone(c.On), slices.Clone(c.Hours)
			copy(on[first:end], other.On[first:end])
			copy(outcomes[first:end], other.Hours[first:end])
			mixed := d.Assess(on, outcomes)
			if mixed.Below(c.Score) && d.withinReach(mixed) {
				c = mixed
			}
		}
	}
	return c
}

// withinReach tells whether a candidate keeps the units' rules, and the limits
// that starts and stops put on their outputs.
func (d *Dispatcher) withinReach(c *Candidate) bool {
	if d.Master.Breaker(c.On) >= 0 {
		return false
	}
	low, high := d.Master.Reach(master.Switches{On: c.On})
	for t, o := range c.Hours {
		if o != nil && !d.within(o.Point.P, low[t], high[t]) {
			return false
		}
	}
	return true
}

// widen solves again the hours of a blend in which a start or a stop held a unit back that is no longer there.
func (d *Dispatcher) widen(ctx context.Context, blend *Candidate, sources ...*Candidate) (*Candidate, error) {
	low, high := d.Master.Reach(master.Switches{On: blend.On})
	near, held := negligibleMW/d.Study.Network.BaseMVA, make([]bool, len(blend.On))
	for _, source := range sources {
		oldLow, oldHigh := d.Master.Reach(master.Switches{On: source.On})
		for t, o := range blend.Hours {
			for g := 0; o != nil && o == source.Hours[t] && g < len(o.Point.P); g++ {
				p := o.Point.P[g]
				held[t] = held[t] || low[t][g] < oldLow[t][g] && p < oldLow[t][g]+near ||
					high[t][g] > oldHigh[t][g] && p > oldHigh[t][g]-near
			}
		}
	}
	var tasks []slave.Task
	for t := range held {
		if held[t] {
			tasks = append(tasks, d.Task(d.sequel(blend, t, low[t], high[t])))
		}
	}
	if tasks == nil {
		return blend, nil
	}
	solved, err := d.solve(ctx, blend, tasks)
	return d.betterHours(blend, solved), err
}
