package benders

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/acscuc/acscuc/master"
	"github.com/acscuc/acscuc/slave"
)

const (
	// A wave tries one cutback in each hour.
	trimWaves = 4
	// leastSaving is the share of the gap for which a cutback is worth a trial.
	leastSaving = 0.01
)

// cutback switches a unit off from period first up to end.
type cutback struct {
	unit, first, end int
	saving           float64 // at the best schedule's prices
}

// trim asks the slaves directly whether units that lose money can be spared at
// the ends of their runs. A dive leaves such units on, and a cut that is wrong
// away from its origin can hide that from the master.
func (r *run) trim(ctx context.Context) error {
	c := r.best
	if !c.sound() {
		return nil
	}
	x := r.newTrial(*c.switches(), nil)
	if err := x.solveApart(ctx); err != nil {
		return err
	}
	c = r.assess(c.on, x.hours)
	start, waiting := c, r.cutbacks(r.best)
	for wave := 0; wave < trimWaves && len(waiting) > 0; wave++ {
		on, busy := cloneTable(c.on), make([]bool, len(c.on))
		waiting = slices.DeleteFunc(waiting, func(k cutback) bool {
			if slices.Contains(busy[max(0, k.first-1):min(len(busy), k.end+1)], true) {
				return false
			}
			if shorter := k.applyTo(on); r.possible(shorter) {
				on = shorter
				for t := k.first; t < k.end; t++ {
					busy[t] = true
				}
			}
			return true
		})
		x := r.newTrial(master.Switches{On: on, ShuntOn: c.switches().ShuntOn}, nil)
		if err := x.solveApart(ctx); err != nil {
			return err
		}
		c = r.blend(c, r.assess(on, x.hours))
	}
	if c == start {
		return nil
	}
	_, err := r.try(ctx, "trim", *c.switches(), nil)
	return err
}

// cutbacks lists the first hour, the last hour and the whole of each run, where
// the unit loses money in them, the greatest loss first.
func (r *run) cutbacks(c *candidate) (list []cutback) {
	least := leastSaving * r.Gap * math.Abs(c.cost)
	for g := range r.study.Units {
		for first, end := 0, 0; first < len(c.on); first = end {
			for end < len(c.on) && c.on[end][g] == c.on[first][g] {
				end++
			}
			if c.on[first][g] == 0 {
				continue
			}
			for _, span := range slices.Compact([][2]int{{first, first + 1}, {end - 1, end}, {first, end}}) {
				k := cutback{unit: g, first: span[0], end: span[1]}
				shorter := k.applyTo(c.on)
				k.saving = r.master.SwitchingCost(c.on) - r.master.SwitchingCost(shorter)
				for t := k.first; t < k.end; t++ {
					k.saving += r.loss(g, c.hours[t])
				}
				if k.saving > least && r.possible(shorter) {
					list = append(list, k)
				}
			}
		}
	}
	slices.SortStableFunc(list, func(a, b cutback) int { return cmp.Compare(b.saving, a.saving) })
	return list
}

// loss is a unit's cost less its income at the nodal price.
func (r *run) loss(g int, o *slave.Outcome) float64 {
	p := o.Point.P[g]
	return r.study.Units[g].Cost.At(p) - o.Prices[r.study.Network.Units[g].Bus]*p
}

// applyTo returns a commitment that shares the periods that it does not change.
func (k cutback) applyTo(on [][]float64) [][]float64 {
	shorter := slices.Clone(on)
	for t := k.first; t < k.end; t++ {
		shorter[t] = slices.Clone(on[t])
		shorter[t][k.unit] = 0
	}
	return shorter
}

// possible tells whether a commitment keeps the units' rules and the reserve.
func (r *run) possible(on [][]float64) bool {
	for t := range on {
		if r.missingReserve(t, on[t]) > 0 {
			return false
		}
	}
	return r.master.Allows(on)
}

// blend takes over from another candidate each run of differing hours that is
// better and that the units' rules allow on its own.
func (r *run) blend(c, other *candidate) *candidate {
	differs := func(t int) bool { return t < len(c.on) && !slices.Equal(c.on[t], other.on[t]) }
	for first, end := 0, 0; first < len(c.on); first = end + 1 {
		for end = first; differs(end); {
			end++
		}
		if end == first {
			continue
		}
		on, hours := slices.Clone(c.on), slices.Clone(c.hours)
		copy(on[first:end], other.on[first:end])
		copy(hours[first:end], other.hours[first:end])
		if mixed := r.assess(on, hours); mixed.beats(c) && r.master.Allows(on) {
			c = mixed
		}
	}
	return c
}

// adoptParts tries the best schedule with the good parts of a worse one.
func (r *run) adoptParts(ctx context.Context, other *candidate) error {
	mixed := r.blend(r.best, other)
	if mixed == r.best || slices.EqualFunc(mixed.on, other.on, slices.Equal) {
		return nil
	}
	_, err := r.try(ctx, "improve", *mixed.switches(), nil)
	return err
}
