package benders

import (
	"context"
	"slices"

	"github.com/acscuc/acscuc/master"
	"github.com/acscuc/acscuc/slave"
)

// tryChanges is try for a commitment near the best one. Hours that it does not
// change keep their outcomes, and those that turn out badly go back.
func (x *trial) tryChanges(ctx context.Context, phase string) error {
	if x.best.apart == nil {
		_, err := x.try(ctx, phase)
		return err
	}
	old := x.assess(x.best.on, x.best.apart)
	err := x.solveChanges(ctx, old)
	for t, o := range x.hours {
		x.reject(t, o, old.on[t])
	}
	mixed := x.blend(old, x.candidate())
	if err != nil {
		if mixed.beats(x.best) {
			x.keep(phase, mixed) // what was finished when time ran out
		}
		return err
	}
	return x.adopt(ctx, phase, mixed)
}

// reject has the master bring back a unit that an insecure hour has dropped, or one
// that would help about as much.
func (r *run) reject(t int, o *slave.Outcome, before []float64) {
	const nearly = 0.5
	helpers, worth := r.helpers(t, o)
	dropped := slices.IndexFunc(helpers, func(g int) bool { return before[g] == 1 })
	if dropped >= 0 {
		least := nearly * worth[helpers[dropped]]
		r.master.Reject(t, &o.Point, slices.DeleteFunc(helpers, func(g int) bool { return worth[g] < least }))
	}
}

// adopt completes a candidate whose hours were solved apart.
func (r *run) adopt(ctx context.Context, phase string, c *candidate) error {
	x := r.newTrial(*c.switches())
	copy(x.hours, c.hours)
	_, err := x.complete(ctx, phase)
	return err
}

// solveChanges solves the hours that are not as in another candidate.
func (x *trial) solveChanges(ctx context.Context, old *candidate) error {
	x.takeOver(old)
	return x.solveApart(ctx)
}

// takeOver takes another candidate's outcomes of the hours that ask the same.
func (x *trial) takeOver(old *candidate) {
	low, high := x.master.Reach(*old.switches())
	for t, o := range old.hours {
		if o != nil && !x.reclaim[t] && slices.Equal(old.on[t], x.On[t]) && slices.Equal(o.Conceded, x.periods[t].conceded) &&
			slices.Equal(low[t], x.low[t]) && slices.Equal(high[t], x.high[t]) {
			x.hours[t] = o
		}
	}
}

// blend takes over from another candidate each stretch of hours that is better,
// the shortest first, if the units can still follow.
func (r *run) blend(c, other *candidate) *candidate {
	for length := 1; length <= len(c.on); length++ {
		for first, end := 0, length; end <= len(c.on); first, end = first+1, end+1 {
			if c.hours[first] == other.hours[first] || c.hours[end-1] == other.hours[end-1] || slices.Contains(other.hours[first:end], nil) {
				continue
			}
			on, hours := slices.Clone(c.on), slices.Clone(c.hours)
			copy(on[first:end], other.on[first:end])
			copy(hours[first:end], other.hours[first:end])
			if mixed := r.assess(on, hours); mixed.beats(c) && r.withinReach(mixed) {
				c = mixed
			}
		}
	}
	return c
}

// withinReach tells whether a candidate keeps the units' rules, and the limits
// that starts and stops put on their outputs.
func (r *run) withinReach(c *candidate) bool {
	if !r.master.Allows(*c.switches()) {
		return false
	}
	slack := negligibleMW / r.study.Network.BaseMVA
	low, high := r.master.Reach(master.Switches{On: c.on})
	for t, o := range c.hours {
		for g, p := range o.Point.P {
			if p < low[t][g]-slack || p > high[t][g]+slack {
				return false
			}
		}
	}
	return true
}
