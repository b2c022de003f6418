package dispatch

import (
	"math"
	"slices"

	"github.com/acscuc/acscuc/study"
)

// smoothSettings is how many a tap with no steps has for its first path.
const smoothSettings = 48

// choices returns the settings that a path may take.
func (d *device) choices(wanted []float64) []float64 {
	low, high := slices.Min(wanted), slices.Max(wanted)
	step := d.step
	if step == 0 {
		if distinct := slices.Compact(slices.Sorted(slices.Values(wanted))); len(distinct) <= smoothSettings {
			return distinct
		}
		step = (high - low) / smoothSettings
	}
	choices := make([]float64, 1+int(math.Round((high-low)/step)))
	for i := range choices {
		choices[i] = min(low+float64(i)*step, high)
	}
	return choices
}

// path returns the settings within the device's moves that are nearest to the wanted ones,
// in squares, by dynamic programming.
func (d *device) path(s *study.Study, wanted []float64) []float64 {
	type node struct {
		cost, setting float64
		before        *node
	}
	cheaper := func(a, b *node) *node {
		if a == nil || b != nil && b.cost < a.cost {
			return b
		}
		return a
	}
	cheapest := func(nodes []*node) (best *node) {
		for _, n := range nodes {
			best = cheaper(best, n)
		}
		return best
	}
	const periodsInDay = 100
	choices, budget := d.choices(wanted), min(d.maxMoves, periodsInDay)
	starts := slices.Repeat([]*node{{}}, len(choices))
	if d.initial != nil {
		choices, starts = append(choices, *d.initial),
			append(slices.Repeat([]*node{{cost: math.Inf(1)}}, len(choices)), &node{})
	}
	// reached holds, by moves and setting, the best way there with at most so many moves today.
	reached := slices.Repeat([][]*node{starts}, budget+1)
	for t, want := range wanted {
		if t > 0 && s.DayOf(t) != s.DayOf(t-1) {
			reached = slices.Repeat([][]*node{reached[budget]}, budget+1)
		}
		next := make([][]*node, budget+1)
		for moves := range next {
			var moved *node
			if moves > 0 {
				moved = cheapest(reached[moves-1])
			}
			for i, setting := range choices {
				from := cheaper(reached[moves][i], moved)
				next[moves] = append(next[moves], &node{from.cost + (setting-want)*(setting-want), setting, from})
			}
		}
		reached = next
	}
	path, at := make([]float64, len(wanted)), cheapest(reached[budget])
	for t := len(path) - 1; t >= 0; t, at = t-1, at.before {
		path[t] = at.setting
	}
	return path
}
