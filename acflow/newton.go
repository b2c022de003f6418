package acflow

import (
	"math"
	"math/cmplx"
)

// Limits is how a power flow treats the units' reactive limits.
type Limits int

const (
	// IgnoreLimits holds every regulated voltage, whatever it takes.
	IgnoreLimits Limits = iota
	// WorstFirst lets the buses furthest past their limits go first. That
	// follows the grid from its starting state where there are several solutions.
	WorstFirst
	// AllAtOnce lets every such bus go early, which takes fewer iterations.
	AllAtOnce
)

const (
	tolerance = 1e-8

	// Steps are cut to these sizes to stay on the high-voltage solution.
	maxAngleStep, maxMagnitudeStep = 0.3, 0.05

	maxSteps, maxSwitches = 30, 60

	// Old factors serve while each step cuts the mismatch by this much.
	chordRate = 0.03

	// A part of the share goes to every regulated bus, so that an island with
	// no room left still has a solution, which shows what it lacks.
	lastResortShare = 1e-11
)

// Solve runs Newton's method from V and Vm, and tells whether it converged.
// Each island's units share its imbalance, and its first bus keeps its angle.
func (f *Flow) Solve(limits Limits) bool {
	f.start()
	previous, stale := math.Inf(1), true
	for steps, switches := 0, 0; steps < maxSteps && switches < maxSwitches; steps++ {
		f.updatePower()
		mismatch := f.mismatch()
		if limits != IgnoreLimits && f.switchControls(limits, mismatch, switches) {
			f.updatePower()
			mismatch, stale, steps = f.mismatch(), true, 0
			switches++
		} else if mismatch < tolerance {
			return true
		}
		if stale || mismatch > chordRate*previous || mismatch > chordRate {
			if !f.factorise() {
				return false
			}
		}
		previous = mismatch
		turned, ok := f.advance()
		if !ok {
			return false
		}
		stale = turned
	}
	return false
}

func (f *Flow) start() {
	f.Islands = f.Islands[:0]
	for i := range f.Buses {
		bus := &f.Buses[i]
		f.Control[i] = Unregulated
		if bus.Island == Dead {
			continue
		}
		for len(f.Islands) <= bus.Island {
			f.Islands = append(f.Islands, Island{reference: Dead})
		}
		island := &f.Islands[bus.Island]
		if island.reference == Dead {
			island.reference = i
		}
		island.headroom += bus.Headroom
		island.footroom += bus.Footroom
		if bus.Qmax > bus.Qmin {
			island.regulated++
			f.hold(i)
		}
	}
	for i := range f.Islands {
		f.Islands[i].shift(0)
	}
}

func (f *Flow) hold(bus int) {
	f.Control[bus] = Holding
	f.V[bus] *= complex(f.Buses[bus].Target/f.Vm[bus], 0)
	f.Vm[bus] = f.Buses[bus].Target
}

// shift adds to the imbalance and tells whether its sign turned.
func (island *Island) shift(step float64) (turned bool) {
	wasDeficit := island.Imbalance >= 0
	island.Imbalance += step
	island.Room = island.footroom
	if island.Imbalance >= 0 {
		island.Room = island.headroom
	}
	return wasDeficit != (island.Imbalance >= 0)
}

// share is the part of its island's imbalance that a live bus gives.
func (f *Flow) share(i int) float64 {
	bus := &f.Buses[i]
	island := &f.Islands[bus.Island]
	room := bus.Footroom
	if island.Imbalance >= 0 {
		room = bus.Headroom
	}
	if f.Control[i] != Unregulated {
		room += lastResortShare
	}
	if room == 0 {
		return 0
	}
	return room / (island.Room + lastResortShare*island.regulated)
}

// shortfall is what a live bus is scheduled to inject beyond what it does.
func (f *Flow) shortfall(i int) pair {
	bus := &f.Buses[i]
	gap := pair{A: bus.P + f.Islands[bus.Island].Imbalance*f.share(i) - real(f.Power[i])}
	switch f.Control[i] {
	case AtQmin:
		gap.B = bus.Qmin - f.UnitsQ(i)
	case AtQmax, Unregulated:
		gap.B = bus.Qmax - f.UnitsQ(i)
	case Holding:
	}
	return gap
}

// mismatch leaves the shortfalls in step, and returns the largest.
func (f *Flow) mismatch() (worst float64) {
	for i, k := range f.layout.pattern.Position {
		f.step[k] = pair{}
		if f.Buses[i].Island != Dead {
			gap := f.shortfall(i)
			f.step[k] = gap
			worst = max(worst, math.Abs(gap.A)+math.Abs(gap.B))
		}
	}
	return worst
}

// advance takes a Newton step. The reference bus's P row is not in the
// factors: it is solved apart, for the imbalance.
func (f *Flow) advance() (turned, ok bool) {
	position := f.layout.pattern.Position
	for i := range f.Islands {
		if island := &f.Islands[i]; island.reference != Dead {
			gap := &f.step[position[island.reference]].A
			island.step, *gap = *gap, 0
		}
	}
	f.factors.Solve(f.step)
	for i := range f.Islands {
		if island := &f.Islands[i]; island.reference != Dead {
			island.step = (island.step - f.changeOfP(island.reference, f.step)) / island.response
		}
	}
	length := f.combineSteps()
	if !(length > 0) {
		return false, false
	}
	for i, k := range position {
		f.move(i, length*f.step[k].A, length*f.step[k].B)
	}
	for i := range f.Islands {
		turned = f.Islands[i].shift(length*f.Islands[i].step) || turned
	}
	return turned, true
}

// combineSteps adds the voltages' response to the change in imbalance, and
// returns how much of the step may be taken.
func (f *Flow) combineSteps() (length float64) {
	excess := 1.0
	for i, k := range f.layout.pattern.Position {
		if island := f.Buses[i].Island; island != Dead {
			step, by := &f.step[k], f.Islands[island].step
			step.A += by * f.response[k].A
			step.B += by * f.response[k].B
			if f.Control[i] == Holding {
				step.B = 0
			}
			excess = max(excess, math.Abs(step.A)*(1/maxAngleStep), math.Abs(step.B)*f.Vm[i]*(1/maxMagnitudeStep))
		}
	}
	return 1 / excess
}

// move turns a voltage by a Cayley rotation, which needs no sine and differs
// from the angle only in the third order.
func (f *Flow) move(bus int, angle, growth float64) {
	half := angle / 2
	scale := (1 + growth) / (1 + half*half)
	f.V[bus] *= complex(scale*(1-half*half), scale*angle)
	f.Vm[bus] *= 1 + growth
}

// SetVoltage gives a bus the voltage that Solve starts from.
func (f *Flow) SetVoltage(bus int, vm, va float64) {
	f.V[bus], f.Vm[bus] = cmplx.Rect(vm, va), vm
}
