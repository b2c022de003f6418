package stochastic

import (
	"slices"

	"github.com/acscuc/acscuc/study"
)

// position is a unit's place in the schedule of one period, or the slopes of a cut by that.
type position struct {
	on, p float64
	// standby is how far it may be started after a failure, and stoppable how far stopped.
	standby, stoppable float64
	blocks             []float64
	reserve            [study.ReserveKinds]float64
}

// mode is what a unit's switch does after a failure.
type mode int8

const (
	stays mode = iota
	switches
	// undecided is a relaxation of both. A part of the unit may start, or may give up its Pmin while its blocks run on.
	undecided
)

// falls is how far the blocks may go down.
func (at *position) falls(o *offer, m mode) float64 {
	if m != undecided {
		return at.reserve[study.SpinningDown]
	}
	return at.reserve[study.SpinningDown] + max(0, at.reserve[study.NonSpinningDown]-o.pmin*at.stoppable)
}

// addMoves adds a unit's columns, (17) to (28). They start from its lowest output, which it returns with the change
// of cost there.
func (r *relief) addMoves(i int) (lowest, change float64) {
	u, at, own := &r.units[i], &r.schedule[i], r.modes[i]
	o, first := &u.offers[r.period], len(r.columns)
	// add takes as much of a width as some reserve still covers.
	add := func(price, width float64, reserve *float64) float64 {
		width = min(width, *reserve)
		if width <= 0 {
			return 0
		}
		r.columns, *reserve = append(r.columns, column{i, u.bus, price, width}), *reserve-width
		return width
	}
	switch {
	case r.fails(r.k, u):
		return 0, 0
	case own == switches && at.on > 0:
		return 0, -o.cost(at.on, at.p)
	case own == switches:
		lowest, change = o.pmin, o.least
		reserve := at.reserve[study.NonSpinningUp] - o.pmin + r.spare
		for b, width := range o.widths {
			add(o.prices[b], width, &reserve)
		}
	default:
		lowest = at.p
		down, up := at.falls(o, own)+r.spare, at.reserve[study.SpinningUp]+r.spare
		for b, level := range slices.Backward(at.blocks) {
			width := add(o.prices[b], level, &down)
			lowest, change = lowest-width, change-o.prices[b]*width
		}
		slices.Reverse(r.columns[first:])
		for b, level := range at.blocks {
			add(o.prices[b], at.on*o.widths[b]-level, &up)
		}
	}
	if own == undecided {
		reserve, least := at.reserve[study.NonSpinningUp], at.stoppable*o.pmin
		for _, block := range o.fromOff {
			add(block.price, at.standby*block.width, &reserve)
		}
		if o.pmin == 0 {
			return lowest, change + min(0, at.standby*o.least, -at.stoppable*o.least)
		}
		lowest, change = lowest-least, change-at.stoppable*o.least
		add(o.least/o.pmin, least, &least)
	}
	if r.windows != nil {
		return clip(r.columns[first:], r.windows[i], lowest, change)
	}
	return lowest, change
}

// clip cuts a unit's columns, which are in the order of output, to a window.
func clip(columns []column, to window, lowest, change float64) (float64, float64) {
	end := lowest
	for j := range columns {
		c := &columns[j]
		below, above := min(max(to.low-end, 0), c.width), min(max(end+c.width-to.high, 0), c.width)
		end += c.width
		lowest, change, c.width = lowest+below, change+c.price*below, max(0, c.width-below-above)
	}
	return lowest, change
}
