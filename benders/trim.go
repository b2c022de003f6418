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
	if r.best.apart == nil {
		return nil
	}
	c := r.assess(r.best.on, r.best.apart)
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
		r.mirror(on)
		x := r.newTrial(master.Switches{On: on, ShuntOn: c.switches().ShuntOn, Storage: c.storage})
		if err := x.solveChanges(ctx, c); err != nil {
			return err
		}
		before := c
		if c = r.blend(c, x.candidate()); before.merit()-c.merit() < r.worthwhile()/trimWaves {
			break
		}
	}
	if c == start {
		return nil
	}
	return r.adopt(ctx, "trim", c)
}

// cutbacks lists the first hour, the last hour and the whole of each run, where
// the unit loses money in them, the greatest loss first.
func (r *run) cutbacks(c *candidate) (list []cutback) {
	least := leastSaving * r.Gap * math.Abs(c.cost)
	for g := range r.study.Gens() {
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
					k.saving += r.loss(t, g, c.hours[t])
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
func (r *run) loss(t, g int, o *slave.Outcome) float64 {
	p := o.Point.P[g]
	return r.study.UnitsIn(t)[g].Cost.At(p) - o.Prices[r.study.Network.Units[g].Bus]*p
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
	return r.master.Allows(master.Switches{On: on})
}
