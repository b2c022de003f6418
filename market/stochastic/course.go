package stochastic

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/acscuc/acscuc/study"
)

// course is how a scenario runs, from its first period on.
type course struct {
	k, first int
	states   []*response
	// running is its cost beyond the schedule's, and switching that of the quick units' starts and stops.
	running, switching float64
	// floor is what their sum cannot be below, and ramping what running owes to the ramps at most.
	floor, ramping float64
	// excess is the most that any state misses. It is infinite if a unit cannot keep its rules.
	excess float64
}

func (m *clearing) worth(c *course) float64 {
	return c.running + c.switching + m.emergencyPrice()*c.excess
}

// follower makes the courses of one failure, period by period.
type follower struct {
	*clearing
	*criterion
	*outcome
	k int
	// apart holds, by period, the responses with no regard to ramps, by the name of their switches.
	apart []map[string]*response
}

func (f *follower) reliefAt(first, t int) *relief {
	r := &relief{
		clearing: f.clearing, k: f.k, period: t, schedule: f.schedule[t], sheds: f.sheds,
		allowance: math.Inf(1), weight: 1, emergency: f.emergencyPrice(),
	}
	if f.capped() && f.allowance != nil {
		r.allowance, _ = f.allowance(f.k, first, t)
	}
	return r
}

// sharesStates is false for a scenario that has an allowance for shedding of its own.
func (f *follower) sharesStates(first int) bool {
	if !f.capped() || f.allowance == nil {
		return true
	}
	_, shared := f.allowance(f.k, first, first)
	return shared
}

// courses returns one for each first period. They have the switches of kept, unless that is nil. dollars is what is
// not worth a search in one state.
func (f *follower) courses(kept []course, dollars float64) ([]course, error) {
	best, floors := make([][]int, f.periods), make([]float64, f.periods)
	for t := range f.periods {
		r := f.reliefAt(0, t)
		if !f.sharesStates(0) || !f.sharesStates(t) {
			r.allowance = math.Inf(1)
		}
		own, floor, err := r.choose(dollars)
		if err != nil {
			return nil, err
		}
		best[t], floors[t] = own.switched, floor
		f.apart = append(f.apart, map[string]*response{nameOf(own.switched): own})
	}
	courses := make([]course, f.periods)
	for first := range courses {
		switched := slices.Clone(best[first:])
		for i := 0; kept != nil && i < len(switched); i++ {
			switched[i] = kept[first].states[i].switched
		}
		c, err := f.follow(first, switched, kept != nil)
		if err != nil {
			return nil, err
		}
		floor := floats.Sum(floors[first:]) + f.switchingCost(f.outcome, &c, first, f.isStuck(first))
		if kept == nil && f.worth(&c) > floor+dollars && slices.Concat(switched...) != nil {
			// The states were chosen with no regard to what a start costs.
			steady, err := f.follow(first, make([][]int, len(switched)), false)
			if err != nil {
				return nil, err
			}
			if f.worth(&steady) < f.worth(&c) {
				c = steady
			}
		}
		c.floor = floor
		if !f.sharesStates(first) {
			c.floor, c.ramping = math.Inf(-1), math.Inf(1)
		}
		courses[first] = c
	}
	return courses, nil
}

// isStuck tells of a unit whether it cannot switch from a period on.
func (f *follower) isStuck(first int) func(unit int) bool {
	return func(i int) bool { return !f.freedoms[first][i].switches }
}

// follow takes each period's best outputs from which the units can go on. A unit whose rules forbid its switches
// stays as scheduled; if they are fixed, the course then fails.
func (f *follower) follow(first int, switched [][]int, fixed bool) (course, error) {
	c := course{k: f.k, first: first}
	paths := map[int][]window{}
	for i := range f.units {
		if u := &f.units[i]; !u.tied || !f.freedoms[first][i].moves || f.fails(f.k, u) {
			continue
		}
		paths[i] = f.path(i, first, switched)
		if paths[i] != nil {
			continue
		}
		for step := range switched {
			switched[step] = slices.DeleteFunc(slices.Clone(switched[step]), func(other int) bool { return other == i })
		}
		if fixed {
			c.excess = math.Inf(1)
		}
		paths[i] = f.path(i, first, switched)
		if paths[i] == nil { // by the LP's rounding
			paths[i] = f.scheduled(i)
		}
	}
	for t := first; t < f.periods; t++ {
		apart, err := f.responseApart(first, t, switched[t-first])
		if err != nil {
			return c, err
		}
		own, r := apart, f.reliefAt(first, t)
		var broken bool
		r.windows, broken = f.windowsAt(&c, t, apart, paths)
		if broken || floats.Sum(apart.shed) > r.allowance+hair {
			own, err = r.respond(apart.switched)
			if err != nil {
				return c, err
			}
		}
		c.states, c.ramping = append(c.states, own), c.ramping+f.value(own)-f.value(apart)
	}
	f.sum(f.outcome, &c)
	return c, nil
}

func (f *follower) responseApart(first, t int, switched []int) (own *response, err error) {
	name := nameOf(switched)
	if f.apart[t][name] == nil {
		r := f.reliefAt(first, t)
		if !f.sharesStates(first) {
			r.allowance = math.Inf(1)
		}
		f.apart[t][name], err = r.respond(switched)
	}
	return f.apart[t][name], err
}

// path returns, by period, a unit's outputs that keep its rules and reserves all day, or nil if there are none.
func (f *follower) path(i, first int, switched [][]int) []window {
	u, series := &f.units[i], make([]float64, 3*f.periods)
	on, low, high := series[:f.periods], series[f.periods:2*f.periods], series[2*f.periods:]
	for t := range on {
		at := &f.schedule[t][i]
		on[t], low[t], high[t] = at.on, at.p, at.p
		if t < first {
			continue
		}
		switches := slices.Contains(switched[t-first], i)
		reach := at.reach(&u.offers[t], switches)
		on[t], low[t], high[t] = math.Abs(at.on-flag(switches)), reach.low, reach.high
	}
	if !u.rules.Narrow(on, low, high) {
		return nil
	}
	path := make([]window, f.periods)
	for t := range path {
		path[t] = window{low[t], high[t]}
	}
	return path
}

func (f *follower) scheduled(i int) (path []window) {
	for _, all := range f.schedule {
		path = append(path, window{all[i].p, all[i].p})
	}
	return path
}

// windowsAt returns the outputs that the paths allow after the course so far, and whether a response is outside them.
func (f *follower) windowsAt(c *course, t int, r *response, paths map[int][]window) (windows []window, broken bool) {
	windows = slices.Repeat([]window{{math.Inf(-1), math.Inf(1)}}, len(f.units))
	for i, path := range paths {
		own, rules := path[t], &f.units[i].rules
		if isOn := f.schedule[t][i].on != flag(slices.Contains(r.switched, i)); t > c.first && isOn && f.on(c, t-1, i) > 0 {
			last := c.states[t-1-c.first].p[i]
			own = window{max(own.low, last-rules.RampDown), min(own.high, last+rules.RampUp)}
		}
		windows[i], broken = own, broken || !own.holds(r.p[i])
	}
	return windows, broken
}

// sum works out a course's costs from its states.
func (m *clearing) sum(o *outcome, c *course) {
	for _, r := range c.states {
		c.running, c.excess = c.running+r.change, max(c.excess, r.excess)
	}
	c.switching = m.switchingCost(o, c, c.first, func(int) bool { return true })
}

// switchingCost is that of some of the quick units, from a period on.
func (m *clearing) switchingCost(o *outcome, c *course, from int, counts func(unit int) bool) (cost float64) {
	on := make([]float64, m.periods)
	for i := range m.units {
		if u := &m.units[i]; u.quick && u.tied && counts(i) && !m.fails(c.k, u) {
			for t := range on {
				on[t] = o.on(c, t, i)
			}
			cost += u.rules.SwitchingCost(on)
			if from > 0 {
				cost -= u.rules.SwitchingCost(on[:from])
			}
		}
	}
	return cost
}

// freedomsOf returns, by period, what each unit's reserves allow from then on.
func freedomsOf(schedule [][]position) [][]freedom {
	freedoms := make([][]freedom, len(schedule))
	for t, all := range slices.Backward(schedule) {
		freedoms[t] = make([]freedom, len(all))
		if t+1 < len(schedule) {
			copy(freedoms[t], freedoms[t+1])
		}
		for i, at := range all {
			may := &freedoms[t][i]
			may.switches = may.switches || at.maySwitch()
			may.moves = may.moves || may.switches || at.reserve[study.SpinningUp]+at.reserve[study.SpinningDown] > 0
		}
	}
	return freedoms
}
