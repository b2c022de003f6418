package stochastic

import (
	"math"
	"slices"

	"github.com/acscuc/acscuc/study"
)

// response is how one period runs after a failure. Scenarios share it.
type response struct {
	// switched lists the units that are not as the schedule has them.
	switched []int
	// shed is by bus, or nil.
	p, shed []float64
	// change is its cost beyond the schedule's, and excess what it misses of a balance or a limit.
	change, excess float64
}

func (m *clearing) value(r *response) float64 { return r.change + m.emergencyPrice()*r.excess }

// decide makes a position whole: a unit may switch exactly if its reserve covers that.
func (m *clearing) decide(u *unit, t int, at *position) {
	low, high := u.rules.Forced(t)
	up, down := &at.reserve[study.NonSpinningUp], &at.reserve[study.NonSpinningDown]
	at.standby = flag(u.quick && at.on < high && *up >= u.offers[t].pmin-m.tolerance()/10)
	at.stoppable = flag(u.quick && at.on > low && *down >= at.p-m.tolerance()/10)
	*up, *down = at.standby*max(*up, u.offers[t].pmin), at.stoppable*at.p
}

func (at *position) maySwitch() bool { return at.standby+at.stoppable > 0 }

// reach returns the outputs that a unit's reserves allow.
func (at *position) reach(o *offer, switched bool) window {
	switch {
	case switched && at.on > 0:
		return window{}
	case switched:
		return window{o.pmin, min(o.pmax, at.reserve[study.NonSpinningUp])}
	}
	return window{
		max(at.on*o.pmin, at.p-at.reserve[study.SpinningDown]), min(at.on*o.pmax, at.p+at.reserve[study.SpinningUp]),
	}
}

func (w window) holds(p float64) bool {
	const rounding = 1e-7
	return w.low-rounding <= p && p <= w.high+rounding
}

// respond solves a relief with the switches given.
func (r *relief) respond(switched []int) (*response, error) {
	r.modes = r.modesOf(switched)
	if err := r.solve(); err != nil {
		return nil, err
	}
	return &response{switched, r.outputs, r.shed, r.change(), r.excess}, nil
}

// choice is a branch and bound on the switches of one relief.
type choice struct {
	*relief
	best *response
	// floor is the least value of the branches that were left, and dollars what is not worth one.
	floor, dollars float64
	nodes          int
}

// choose returns the best response that it finds, and a value that none is below.
func (r *relief) choose(dollars float64) (best *response, floor float64, err error) {
	r.modes = make([]mode, len(r.units))
	for i := range r.modes {
		if r.schedule[i].maySwitch() && !r.fails(r.k, &r.units[i]) {
			r.modes[i] = undecided
		}
	}
	c := &choice{relief: r, floor: math.Inf(1), dollars: dollars}
	err = c.branch(math.Inf(-1))
	return c.best, c.floor, err
}

// branch searches below the present modes, whose value is at least some bound.
func (c *choice) branch(bound float64) error {
	const usualNodes, mostNodes = 12, 200
	isDone := func() bool {
		return c.best != nil && (bound >= c.value(c.best)-c.dollars || c.nodes >= mostNodes ||
			c.nodes >= usualNodes && c.best.excess <= c.tolerance())
	}
	if !isDone() {
		if err := c.solve(); err != nil {
			return err
		}
		bound = c.change() + c.emergency*c.excess
	}
	if isDone() {
		c.floor = min(c.floor, bound)
		return nil
	}
	c.nodes++
	whole, doubtful, likely := c.makeWhole()
	if doubtful < 0 {
		c.floor = min(c.floor, bound)
		if c.best == nil || c.value(whole) < c.value(c.best) {
			c.best = whole
		}
		return nil
	}
	defer func() { c.modes[doubtful] = undecided }()
	for _, own := range []mode{likely, stays + switches - likely} {
		c.modes[doubtful] = own
		if err := c.branch(bound); err != nil {
			return err
		}
	}
	return nil
}

// makeWhole gives each undecided unit the mode in which its output costs least. It returns the unit for which that is
// farthest from the relaxation, with its likelier mode; or -1, and the response.
func (c *choice) makeWhole() (whole *response, doubtful int, likely mode) {
	whole, doubtful = &response{p: c.outputs, shed: c.shed, change: c.change(), excess: c.excess}, -1
	most := min(c.dollars, 1) / float64(len(c.units))
	for i, own := range c.modes {
		o, at, p := &c.units[i].offers[c.period], &c.schedule[i], c.outputs[i]
		if own == undecided {
			costs, misses := [2]float64{}, [2]float64{}
			for way, on := range []float64{at.on, 1 - at.on} {
				reach := at.reach(o, way == 1)
				costs[way] = o.cost(on, p) - o.cost(at.on, at.p) - c.changes[i]
				if !reach.holds(p) {
					misses[way] = max(reach.low-p, p-reach.high)
					costs[way] = c.emergency * (misses[way] + c.tolerance())
				}
			}
			own = stays
			if costs[switches] < costs[stays]-most || misses[stays] > misses[switches] ||
				at.on == 0 && p > hair && misses[stays] > 0 {
				own = switches
			}
			whole.change += costs[own]
			if costs[own] > most {
				doubtful, likely, most = i, own, costs[own]
			}
		}
		if own == switches {
			whole.switched = append(whole.switched, i)
		}
	}
	whole.switched = slices.Clip(whole.switched)
	return whole, doubtful, likely
}
