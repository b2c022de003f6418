package benders

import (
	"context"
	"math"
	"slices"

	"github.com/acscuc/acscuc/slave"
	"github.com/acscuc/acscuc/study"
)

const (
	// An hour that fails with its devices held weighs failureWeight times as much in the
	// next of moveTries.
	moveTries, failureWeight = 4, 100
	// A tap with no steps is held at one of so many settings.
	smoothSettings = 48
	// A device that changes by less than leastMove has stayed.
	leastMove = 1e-7
)

// device is a shunt or a tap whose moves are limited.
type device struct {
	index, maxMoves int
	isTap           bool
	step            float64 // 0 if it has none
}

func limitedDevices(s *study.Study) (list []device) {
	for i, shunt := range s.Shunts {
		if shunt.MaxMoves != nil {
			list = append(list, device{i, *shunt.MaxMoves, false, 1})
		}
	}
	for i, tap := range s.Taps {
		if tap.MaxMoves != nil {
			list = append(list, device{i, *tap.MaxMoves, true, tap.Step})
		}
	}
	return list
}

func (d *device) series(hours []*slave.Outcome) (settings []float64) {
	for _, o := range hours {
		if d.isTap {
			settings = append(settings, o.Point.Tap[d.index])
		} else {
			settings = append(settings, o.Point.ShuntOn[d.index])
		}
	}
	return settings
}

func (r *run) movesTooOften(hours []*slave.Outcome) bool {
	return slices.ContainsFunc(limitedDevices(r.study), func(d device) bool {
		moves, settings := map[int]int{}, d.series(hours)
		for t := 1; t < len(settings); t++ {
			if day := r.study.DayOf(t); math.Abs(settings[t]-settings[t-1]) > leastMove {
				if moves[day]++; moves[day] > d.maxMoves {
					return true
				}
			}
		}
		return false
	})
}

// limitMoves holds each limited device on the path nearest to what the hours chose for
// themselves, and solves them again with the other controls free.
func (x *trial) limitMoves(ctx context.Context) error {
	if !x.movesTooOften(x.hours) {
		return nil
	}
	own, weights := slices.Clone(x.hours), slices.Repeat([]float64{1}, len(x.hours))
	for try := 1; try <= moveTries; try++ {
		copy(x.hours, own)
		if err := x.replace(ctx, x.tasksOnPaths(own, weights, try == moveTries)); err != nil || x.candidate().sound() {
			return err
		}
		for t, o := range x.hours {
			if !scoreOf(o).sound() {
				weights[t] *= failureWeight
			}
		}
	}
	return nil
}

func (x *trial) tasksOnPaths(own []*slave.Outcome, weights []float64, mayConcede bool) (tasks []slave.Task) {
	changed := make([]bool, len(own))
	for t, o := range own {
		task := x.task(t, t+1)
		hour := &task.Hours[0]
		task.Concede, hour.Start = task.Concede && mayConcede, o.Start
		hour.ShuntOn, hour.Taps = slices.Repeat([]float64{slave.FreeShunt}, len(x.study.Shunts)), slices.Repeat([]float64{math.NaN()}, len(x.study.Taps))
		tasks = append(tasks, task)
	}
	for _, d := range limitedDevices(x.study) {
		wanted := d.series(own)
		for t, setting := range d.path(x.study, wanted, weights) {
			if hour := &tasks[t].Hours[0]; d.isTap {
				hour.Taps[d.index] = setting
			} else {
				hour.ShuntOn[d.index] = setting
			}
			changed[t] = changed[t] || math.Abs(setting-wanted[t]) > leastMove/2
		}
	}
	return slices.DeleteFunc(tasks, func(task slave.Task) bool { return !changed[task.Hours[0].Period] })
}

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
// in weighted squares, by dynamic programming.
func (d *device) path(s *study.Study, wanted, weights []float64) []float64 {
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
	// reached holds, by moves and setting, the best way there with at most so many moves today.
	reached := slices.Repeat([][]*node{slices.Repeat([]*node{{}}, len(choices))}, budget+1)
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
				next[moves] = append(next[moves], &node{from.cost + weights[t]*(setting-want)*(setting-want), setting, from})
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

// heldTaps returns an outcome's settings of the taps that have steps or limited moves.
func (r *run) heldTaps(o *slave.Outcome) []float64 {
	held := slices.Clone(o.Point.Tap)
	for i, tap := range r.study.Taps {
		if tap.Step == 0 && tap.MaxMoves == nil {
			held[i] = math.NaN()
		}
	}
	return held
}
