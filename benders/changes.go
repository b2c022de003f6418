package benders

import (
	"context"
	"slices"
)

// tryChanges is try for a commitment near the best one. Hours that it does not
// change keep their outcomes, and those that turn out badly go back.
func (x *trial) tryChanges(ctx context.Context, phase string) error {
	if x.best.apart == nil {
		_, err := x.try(ctx, phase)
		return err
	}
	if err := x.solveChanges(ctx, x.assess(x.best.on, x.best.apart)); err != nil {
		x.salvage(phase)
		return err
	}
	return x.completeChanges(ctx, phase)
}

// solveChanges solves the hours that are not as in another candidate.
func (x *trial) solveChanges(ctx context.Context, old *candidate) error {
	low, high := x.master.Reach(old.on)
	for t, o := range old.hours {
		if !x.concede[t] && slices.Equal(old.on[t], x.On[t]) && slices.Equal(o.Conceded, x.periods[t].conceded) &&
			slices.Equal(low[t], x.low[t]) && slices.Equal(high[t], x.high[t]) {
			x.hours[t], x.screened[t] = o, o == x.best.apart[t]
		}
	}
	return x.solveApart(ctx)
}

func (x *trial) completeChanges(ctx context.Context, phase string) error {
	x.retreat()
	if err := x.screenEverything(ctx); err != nil {
		x.salvage(phase)
		return err
	}
	x.retreat()
	_, err := x.complete(ctx, phase)
	return err
}

// retreat gives up the changes that do not beat the best schedule's hours.
func (x *trial) retreat() {
	mixed := x.blend(x.assess(x.best.on, x.best.apart), x.candidate())
	for t, o := range mixed.hours {
		x.screened[t] = x.screened[t] || o == x.best.apart[t]
	}
	x.On, x.hours = mixed.on, slices.Clone(mixed.hours)
	x.low, x.high = x.master.Reach(x.On)
}

// salvage keeps what was finished when time ran out.
func (x *trial) salvage(phase string) {
	for t, screened := range x.screened {
		if !screened {
			x.hours[t] = nil
		}
	}
	x.retreat()
	if c := x.candidate(); c.beats(x.best) {
		x.keep(phase, c)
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
	if !r.master.Allows(c.on) {
		return false
	}
	slack := negligibleMW / r.study.Network.BaseMVA
	low, high := r.master.Reach(c.on)
	for t, o := range c.hours {
		for g, p := range o.Point.P {
			if p < low[t][g]-slack || p > high[t][g]+slack {
				return false
			}
		}
	}
	return true
}
