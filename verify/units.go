package verify

import "math"

func (d *day) isOn(g, t int) bool { return d.points[t].On[g] > 0 }

func (d *day) checkUnit(f *findings, g int) {
	for t := range d.points {
		f.period = t + 1
		d.checkOutput(f, g, t)
		d.checkRamps(f, g, t)
	}
	d.checkMinimumTimes(f, g)
	d.checkEnergy(f, g)
}

func (d *day) checkOutput(f *findings, g, t int) {
	unit, p, q := &d.UnitsIn(t)[g], d.points[t].P[g], d.points[t].Q[g]
	var pmin, pmax, qmin, qmax float64
	if d.isOn(g, t) {
		pmin, pmax, qmin, qmax = unit.Pmin, unit.Pmax, unit.Qmin, unit.Qmax
		if unit.InService {
			qmin, qmax = reactiveLimits(unit, d.points[t].Vm[unit.Bus])
		} else {
			f.add(d.unit(g), outOfService, d.Hours())
		}
	} else if d.Units[g].MustRun && unit.InService {
		f.add(d.unit(g), mustRun, d.Hours())
	}
	f.overPower(d.unit(g), aboveP, p-pmax, intactPower)
	f.overPower(d.unit(g), belowP, pmin-p, intactPower)
	if !unit.Passive {
		f.overPower(d.unit(g), aboveQ, q-qmax, intactPower)
		f.overPower(d.unit(g), belowQ, qmin-q, intactPower)
	}
	for _, edge := range unit.Capability {
		if d.isOn(g, t) {
			f.overPower(d.unit(g), capability, edge.Sign*q+edge.Slope*p-edge.Bound, intactPower)
		}
	}
	if qPerP, fixed := unit.FixedPowerFactor(); fixed && finite(qPerP) {
		f.overPower(d.unit(g), powerFactor, math.Abs(q-qPerP*p), intactPower)
	}
}

// before returns a unit's state before period t, if its output
// then is known.
func (d *day) before(g, t int) (wasOn bool, p float64, known bool) {
	switch unit := &d.Units[g]; {
	case t > 0:
		return d.isOn(g, t-1), d.points[t-1].P[g], true
	case unit.InitialP != nil:
		return unit.InitialPeriods > 0, *unit.InitialP, true
	default:
		return false, 0, unit.InitialPeriods < 0
	}
}

func (d *day) checkRamps(f *findings, g, t int) {
	wasOn, was, known := d.before(g, t)
	if !known {
		return
	}
	unit, rise := &d.Units[g], d.points[t].P[g]-was
	if wasOn {
		f.overPower(d.unit(g), rampUp, rise-unit.RampUp, intactPower)
	} else {
		f.overPower(d.unit(g), startupRamp, rise-unit.StartupRamp, intactPower)
	}
	if d.isOn(g, t) {
		f.overPower(d.unit(g), rampDown, -rise-unit.RampDown, intactPower)
	} else {
		f.overPower(d.unit(g), shutdownRamp, -rise-unit.ShutdownRamp, intactPower)
	}
}

// initialState returns whether a unit enters the day on, and for how long it
// has been so. A unit with no initial state has always been as it starts.
func (d *day) initialState(g int) (on bool, periods float64) {
	initial := d.Units[g].InitialPeriods
	if initial == 0 {
		return d.isOn(g, 0), math.Inf(1)
	}
	return initial > 0, float64(d.Units[g].InitialSpell())
}

// checkMinimumTimes reports a short spell in the period that cuts it short.
func (d *day) checkMinimumTimes(f *findings, g int) {
	on, spell := d.initialState(g)
	for t := range d.points {
		if d.isOn(g, t) != on {
			f.period = t + 1
			if on {
				f.over(d.unit(g), minUp, (float64(d.Units[g].MinUp)-spell)*d.Hours(), 0)
			} else {
				f.over(d.unit(g), minDown, (float64(d.Units[g].MinDown)-spell)*d.Hours(), 0)
			}
			on, spell = !on, 0
		}
		spell++
	}
}

func (d *day) cost() (total float64) {
	for g, unit := range d.Units {
		wasOn, spell := d.initialState(g)
		for t := range d.points {
			on := d.isOn(g, t)
			if on {
				total += d.UnitsIn(t)[g].Cost.At(d.points[t].P[g])
			}
			if on && !wasOn {
				total += unit.StartCost(spell)
			}
			if wasOn && !on {
				total += unit.ShutdownCost
			}
			if on != wasOn {
				wasOn, spell = on, 0
			}
			spell++
		}
	}
	return total + d.awardCost()
}
