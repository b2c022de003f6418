package unitrows

import (
	"math"
	"slices"
)

// rounding is how far an output may miss a limit, in per unit. It is the LP solver's own tolerance.
const rounding = 1e-7

// span is a range of outputs.
type span struct{ low, high float64 }

func (s span) within(other span) span { return span{max(s.low, other.low), min(s.high, other.high)} }

func (s span) meets(other span) bool {
	both := s.within(other)
	return both.low <= both.high+rounding
}

func (u *Unit) limits(period int) span { return span{u.At(period).Pmin, u.At(period).Pmax} }

// afterStart and beforeStop are what the ramps allow in the first and the last period of a run.
// A load that starts goes down from 0, and one that stops goes up.
func (u *Unit) afterStart() span { return span{-u.RampDown, u.StartupRamp} }
func (u *Unit) beforeStop() span { return span{-u.RampUp, u.ShutdownRamp} }

// after and before are what the ramps allow next to some outputs, within a run.
func (u *Unit) after(s span) span  { return span{s.low - u.RampDown, s.high + u.RampUp} }
func (u *Unit) before(s span) span { return span{s.low - u.RampUp, s.high + u.RampDown} }

// course is where one series of switches has led: so many periods on or off, with the outputs
// that the unit can then have.
type course struct {
	on     bool
	spell  float64
	output span
}

// freeCourses are those of a unit with no known past, which has always been as it starts.
func freeCourses() []course {
	return []course{{on: true, spell: math.Inf(1), output: span{math.Inf(-1), math.Inf(1)}}, {spell: math.Inf(1)}}
}

// initialCourse is the unit's past, given whether it is on in the first period.
func (u *Unit) initialCourse(on bool) course {
	c := course{on: u.InitialPeriods > 0, spell: float64(u.InitialSpell()), output: span{math.Inf(-1), math.Inf(1)}}
	if u.InitialPeriods == 0 {
		c.on, c.spell = on, math.Inf(1)
	}
	if u.InitialP != nil {
		c.output = span{*u.InitialP, *u.InitialP}
	}
	return c
}

// Obstacle is a rule that keeps a unit from being on, or off, in a period.
type Obstacle struct {
	// Rule is named as a kind of violation, and empty if nothing is in the way.
	Rule string
	// Miss is the power that a ramp lacks.
	Miss float64
}

// step takes a course through one more period. It goes on past an obstacle as well as it can.
func (u *Unit) step(c course, period int, on bool) (course, Obstacle) {
	next := course{on: on, spell: 1}
	if on == c.on {
		next.spell = c.spell + 1
	}
	if !on {
		return next, u.againstOff(c, period)
	}
	ramps, riseRule := u.afterStart(), "startup_ramp"
	if c.on {
		ramps, riseRule = u.after(c.output), "ramp_up"
	}
	next.output = u.limits(period).within(ramps)
	switch {
	case u.At(period).Out:
		return next, Obstacle{Rule: "out_of_service"}
	case !c.on && c.spell < float64(u.MinDown):
		return next, Obstacle{Rule: "min_down"}
	}
	return next, apart(ramps, u.limits(period), riseRule, "ramp_down")
}

func (u *Unit) againstOff(c course, period int) Obstacle {
	switch {
	case u.MustRun && !u.At(period).Out:
		return Obstacle{Rule: "must_run"}
	case !c.on:
		return Obstacle{}
	case c.spell < float64(u.MinUp):
		return Obstacle{Rule: "min_up"}
	}
	return apart(c.output, u.beforeStop(), "ramp_up", "shutdown_ramp")
}

// apart names the rule that leaves the outputs within reach all below, or all above, those that are needed.
func apart(reach, needed span, below, above string) Obstacle {
	switch {
	case reach.high < needed.low-rounding:
		return Obstacle{below, needed.low - reach.high}
	case reach.low > needed.high+rounding:
		return Obstacle{above, reach.low - needed.high}
	}
	return Obstacle{}
}

// Allows tells whether some outputs keep the unit's rules under a series of whole switches.
func (u *Unit) Allows(on []float64) bool {
	c := u.initialCourse(on[0] > 0)
	for t := range on {
		next, obstacle := u.step(c, t, on[t] > 0)
		if obstacle.Rule != "" {
			return false
		}
		c = next
	}
	return true
}

// Reach returns the least and the most output in each period that the ramps
// allow, given when the unit is on.
func (u *Unit) Reach(on []float64) (low, high []float64) {
	outputs, c := make([]span, len(on)), u.initialCourse(on[0] > 0)
	for t := range on {
		c, _ = u.step(c, t, on[t] > 0)
		outputs[t] = c.output
	}
	for t := len(on) - 2; t >= 0; t-- {
		if on[t] > 0 && on[t+1] > 0 {
			outputs[t] = outputs[t].within(u.before(outputs[t+1]))
		} else if on[t] > 0 {
			outputs[t] = outputs[t].within(u.beforeStop())
		}
	}
	low, high = make([]float64, len(on)), make([]float64, len(on))
	for t, output := range outputs {
		low[t], high[t] = min(output.low, output.high), output.high // if Allows passes, they cross only by rounding
	}
	return low, high
}

// Narrow cuts some ranges of output, by period, to those from which the unit can keep its rules and all the other
// ranges, under a series of whole switches. It tells whether any are left.
func (u *Unit) Narrow(on, low, high []float64) bool {
	c := u.initialCourse(on[0] > 0)
	for t := range on {
		next, obstacle := u.step(c, t, on[t] > 0)
		if obstacle.Rule != "" || !next.output.meets(span{low[t], high[t]}) {
			return false
		}
		next.output = next.output.within(span{low[t], high[t]})
		c, low[t], high[t] = next, next.output.low, next.output.high
	}
	for t := len(on) - 2; t >= 0; t-- {
		ramps := u.beforeStop()
		if on[t+1] > 0 {
			ramps = u.before(span{low[t+1], high[t+1]})
		}
		if on[t] > 0 {
			low[t], high[t] = max(low[t], ramps.low), min(high[t], ramps.high)
		}
	}
	return true
}

// Conflict is a period in which a unit can be neither on nor off, whatever it did before.
type Conflict struct {
	Period int
	// On and Off have each rule that stands in the way, at its least miss.
	On, Off []Obstacle
}

// Conflicts is empty exactly if some series of switches keeps the unit's rules. After a conflict
// the unit's past is forgotten, so that each one stands without the others.
func (u *Unit) Conflicts(periods int) (conflicts []Conflict) {
	courses := slices.Compact([]course{u.initialCourse(true), u.initialCourse(false)})
	for t := range periods {
		next, conflict := u.stepAll(courses, t)
		if len(next) == 0 {
			conflicts = append(conflicts, conflict)
			next, _ = u.stepAll(freeCourses(), t)
		}
		courses = next
	}
	return conflicts
}

// stepAll returns the courses that get through a period, and what ends the others.
func (u *Unit) stepAll(courses []course, period int) (next []course, ended Conflict) {
	follow := func(on bool) (obstacles []Obstacle) {
		for _, c := range courses {
			own, obstacle := u.step(c, period, on)
			if obstacle.Rule != "" {
				obstacles = withObstacle(obstacles, obstacle)
			} else if !slices.ContainsFunc(next, own.noFreerThan) {
				next = append(slices.DeleteFunc(next, func(old course) bool { return old.noFreerThan(own) }), own)
			}
		}
		return obstacles
	}
	ended = Conflict{Period: period, On: follow(true), Off: follow(false)}
	return next, ended
}

// noFreerThan tells whether another course can do all that this one can.
func (c course) noFreerThan(other course) bool {
	return c.on == other.on && c.spell <= other.spell && c.output.within(other.output) == c.output
}

func withObstacle(list []Obstacle, o Obstacle) []Obstacle {
	i := slices.IndexFunc(list, func(old Obstacle) bool { return old.Rule == o.Rule })
	if i < 0 {
		return append(list, o)
	}
	list[i].Miss = min(list[i].Miss, o.Miss)
	return list
}
