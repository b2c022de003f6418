package psse

import (
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"github.com/acscuc/acscuc/grid"
)

// LoadChange makes a bus's active load FactorP times what it was, plus P, in per unit, and its reactive load likewise.
type LoadChange struct {
	Bus              int
	FactorP, FactorQ float64
	P, Q             float64
}

// load is a record's constant power, current and admittance at 1 p.u. They are 0 if it is out of service.
type load struct {
	label string
	parts [3]complex128
}

func sumOfLoads(loads []load) (total complex128) {
	for _, own := range loads {
		total += own.parts[0] + own.parts[1] + own.parts[2]
	}
	return total
}

// busChange is what a contingency's statements so far have done to a bus: the loads that are left
// draw factor times as much, and added more at their own power factor.
type busChange struct {
	bus           int
	left          []load
	power         complex128 // of those that are left, in the case
	factor, added float64
}

// changeAt keeps one change for each bus. That of an isolated bus goes nowhere.
func (r *contingencyReader) changeAt(bus int) *busChange {
	if bus == grid.NoBus {
		return new(busChange)
	}
	i := slices.IndexFunc(r.changes, func(c busChange) bool { return c.bus == bus })
	if i < 0 {
		data := &r.net.Buses[bus]
		fresh := busChange{bus: bus, left: slices.Clone(r.loads[data.Number]), power: complex(data.Pd, data.Qd), factor: 1}
		i, r.changes = len(r.changes), append(r.changes, fresh)
	}
	return &r.changes[i]
}

func (c *busChange) scale(factor, added float64) {
	c.factor, c.added = factor*c.factor, factor*c.added+added
}

// remove takes out a load, with its share of what has been added.
func (c *busChange) remove(isLost func(load) bool) {
	before := real(c.power)
	c.left = slices.DeleteFunc(c.left, isLost)
	c.power = sumOfLoads(c.left)
	if before != 0 {
		c.added *= real(c.power) / before
	} else if len(c.left) == 0 {
		c.added = 0
	}
}

func (r *contingencyReader) readLostLoad() {
	if r.take("FROM", "AT") {
		r.changeAt(r.buses[r.bus()]).scale(0, 0)
		return
	}
	key := r.device()
	isLost := func(own load) bool { return own.label == key.label }
	if !slices.ContainsFunc(r.loads[key.bus], isLost) {
		r.fault("bus %d has no load %.20q", key.bus, key.label)
		return
	}
	r.changeAt(r.buses[key.bus]).remove(isLost)
}

// readLoadChange reads such as "BUS 154 LOAD BY 50 PERCENT". A sign of 0 sets the load.
func (r *contingencyReader) readLoadChange(sign float64) {
	change := r.changeAt(r.buses[r.bus()])
	r.expect("LOAD")
	if sign == 0 {
		r.expect("TO")
	} else {
		r.expect("BY")
	}
	if len(r.words) == 1 && strings.HasSuffix(r.words[0], "%") {
		r.words = []string{strings.TrimSuffix(r.words[0], "%"), "PERCENT"}
	}
	amount, kept := r.amount("the amount"), 1.0
	if sign == 0 {
		sign, kept = 1, 0
	}
	if r.take("MW") {
		change.scale(kept, sign*amount/r.net.BaseMVA)
		return
	}
	r.expect("PERCENT", "%")
	change.scale(max(0, kept+sign*amount/100), 0)
}

// loadChanges ends the contingency that began on a line. It states the loads that are left as shares of their
// bus's, so that they follow it through the day.
func (r *contingencyReader) loadChanges(line int) (list []LoadChange) {
	for _, c := range r.changes {
		bus, change := &r.net.Buses[c.bus], LoadChange{Bus: c.bus}
		change.FactorP, change.P = shareOf(c.factor, real(c.power), bus.Pd)
		change.FactorQ, change.Q = shareOf(c.factor, imag(c.power), bus.Qd)
		if change.P != 0 || change.Q != 0 {
			r.warn(line, "the MW or MVAr of the loads at bus %d cancel, so what is left of them stays as in the case all day", bus.Number)
		} else if c.factor != 0 && !hasMix(c.left, &bus.Mix) {
			r.warn(line, "the loads that are left at bus %d follow the voltage as its whole load does, not as their own records say", bus.Number)
		}
		change.P += c.added
		if real(c.power) != 0 {
			change.Q += c.added * imag(c.power) / real(c.power)
		}
		list = append(list, change)
	}
	r.changes = nil
	return list
}

// negligible is what rounding may leave, in per unit, of loads that cancel.
const negligible = 1e-12

// shareOf states factor times a part as a share of the whole, or as a constant if the whole is nothing.
func shareOf(factor, part, whole float64) (share, constant float64) {
	switch {
	case math.Abs(part-whole) < negligible:
		return factor, 0
	case math.Abs(whole) < negligible:
		return factor, factor * part
	}
	return factor * part / whole, 0
}

// hasMix tells whether some loads together have these shares of constant current and admittance.
func hasMix(loads []load, mix *grid.LoadMix) bool {
	total := sumOfLoads(loads)
	_, current, admittance := mix.Parts(real(total), imag(total))
	for _, own := range loads {
		current, admittance = current-own.parts[1], admittance-own.parts[2]
	}
	return cmplx.Abs(current)+cmplx.Abs(admittance) < negligible
}
