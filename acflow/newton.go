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
)

const (
	tolerance = 1e-8

	// Steps are cut to these sizes to stay on the high-voltage solution.
	maxAngleStep, maxMagnitudeStep = 0.3, 0.05

	// Between switches, a flow has maxSteps to converge. It is given up sooner
	// after idleSteps that do not cut its least mismatch by leastGain.
	maxSteps, idleSteps, leastGain = 30, 6, 0.01

	// Old factors serve below a mismatch of chordReach, while each step leaves
	// no more than chordRate of it.
	chordReach, chordRate = 0.2, 0.05
)

// Solve runs Newton's method from V and Vm, and tells whether it converged.
// Each island's units share its imbalance, and its first bus keeps its angle.
func (f *Flow) Solve(limits Limits) bool {
	f.start()
	if len(f.groups) > 0 {
		return f.solveGroups(limits)
	}
	return f.iterate(limits)
}

// Resume is Solve from voltages that are all but a solution, by bus. A regulated bus that is off its target has let go.
func (f *Flow) Resume(v []complex128, limits Limits) bool {
	const offTarget = 1e-7
	f.start()
	for i, bus := range f.Buses {
		if bus.Island == Dead {
			continue
		}
		f.V[i], f.Vm[i] = v[i], math.Sqrt(real(v[i])*real(v[i])+imag(v[i])*imag(v[i]))
		switch above := f.Vm[i] - bus.Target; {
		case !f.pins(i):
		case limits == IgnoreLimits || math.Abs(above) < offTarget:
			f.hold(i)
		case above < 0:
			f.Control[i] = AtQmax
		default:
			f.Control[i] = AtQmin
		}
	}
	f.closeBreakers()
	f.updatePower()
	for i, bus := range f.Buses {
		if bus.Island != Dead {
			f.Islands[bus.Island].shift(real(f.Power[i]) - bus.P)
		}
	}
	f.share()
	return f.iterate(limits)
}

func (f *Flow) iterate(limits Limits) bool {
	var run progress
	for first := true; !run.failed() && !f.switching.cycling; first = false {
		f.updatePower()
		mismatch := f.mismatch()
		switched := limits != IgnoreLimits && f.switchControls(mismatch)
		if switched {
			mismatch, run = f.mismatch(), progress{}
		} else if mismatch < tolerance {
			return !f.fellToZero()
		}
		slow := run.record(mismatch)
		if first || slow || switched && !f.followControls() {
			if !f.factorise() {
				return false
			}
		}
		if !f.advance() {
			return false
		}
	}
	return false
}

// progress follows the mismatch while the controls stay as they are.
type progress struct {
	steps, idle int
	last, least float64
}

// record counts a step, and tells whether it needs fresh factors.
func (p *progress) record(mismatch float64) (slow bool) {
	slow = mismatch > chordReach || p.steps > 0 && mismatch > chordRate*p.last
	p.idle++
	if p.steps == 0 || mismatch < (1-leastGain)*p.least {
		p.least, p.idle = mismatch, 0
	}
	p.steps, p.last = p.steps+1, mismatch
	return slow
}

func (p *progress) failed() bool {
	return p.steps >= maxSteps || p.idle >= idleSteps
}

func (f *Flow) start() {
	f.switching = switching{seen: f.switching.seen[:0]}
	f.Islands, f.regulated = f.Islands[:0], f.regulated[:0]
	f.formGroups()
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
		if f.regulates(i) {
			island.regulated++
			f.regulated = append(f.regulated, i)
			f.hold(i)
		}
	}
	for i := range f.Islands {
		f.Islands[i].shift(0)
	}
	f.share()
	f.closeBreakers()
	f.measureRounding()
}

// shortfall is what a live bus is scheduled to inject beyond what it does.
func (f *Flow) shortfall(i int) pair {
	bus := &f.Buses[i]
	gap := pair{A: bus.P + f.Islands[bus.Island].Imbalance*f.shares[i] - real(f.Power[i])}
	switch low, high := f.ReactiveRange(i); f.Control[i] {
	case AtQmin:
		gap.B = low - f.UnitsQ(i)
	case AtQmax, Unregulated:
		gap.B = high - f.UnitsQ(i)
	case Holding:
	}
	return gap
}

// mismatch leaves the shortfalls and the shares in steps, and returns the largest
// shortfall, which is infinite if any is not a number.
func (f *Flow) mismatch() (worst float64) {
	for i, k := range f.layout.pattern.Position {
		var gap pair
		if f.Buses[i].Island != Dead {
			gap = f.shortfall(i)
		}
		f.steps[k][0], f.steps[k][1] = gap, pair{A: f.shares[i]}
		worst = larger(worst, math.Abs(gap.A)+math.Abs(gap.B)-f.rounding[i])
	}
	return larger(worst, f.groupMismatch())
}

// larger is max with infinity for an x that is not a number. It is several
// times faster where x is seldom the larger.
func larger(most, x float64) float64 {
	switch {
	case x <= most:
		return most
	case x > most:
		return x
	default:
		return math.Inf(1)
	}
}

// advance takes a Newton step, or as much of it as it may.
func (f *Flow) advance() bool {
	f.solveSteps()
	length := f.combineSteps()
	if !(length > 0) {
		return false
	}
	for i, k := range f.layout.pattern.Position {
		f.move(i, length*f.steps[k][0].A, length*f.steps[k][0].B)
	}
	turned := false
	for i := range f.Islands {
		turned = f.Islands[i].shift(length*f.Islands[i].step) || turned
	}
	if turned {
		f.share()
	}
	return true
}

// solveSteps turns what mismatch left into steps. The P row of a reference bus
// is not in the factors: it is solved apart, for the step in the imbalance.
func (f *Flow) solveSteps() {
	for i := range f.Islands {
		if island := &f.Islands[i]; island.reference != Dead {
			own := &f.steps[f.layout.pattern.Position[island.reference]]
			island.step, own[0].A, own[1].A = own[0].A, 0, 0
		}
	}
	f.factors.Solve(f.steps)
	for i := range f.Islands {
		if island := &f.Islands[i]; island.reference != Dead {
			byMismatch, byImbalance := f.changeOfP(island.reference)
			island.response = byImbalance - f.shares[island.reference]
			island.step = (island.step - byMismatch) / island.response
		}
	}
}

// combineSteps adds the response to the change in imbalance to the first step,
// and returns how much of that may be taken.
func (f *Flow) combineSteps() (length float64) {
	angle, magnitude := maxAngleStep, maxMagnitudeStep
	for i, k := range f.layout.pattern.Position {
		if island := f.Buses[i].Island; island != Dead {
			steps, by := &f.steps[k], f.Islands[island].step
			step := pair{A: steps[0].A + by*steps[1].A, B: steps[0].B + by*steps[1].B}
			if f.pins(i) {
				step.B = 0
			}
			steps[0] = step
			angle, magnitude = larger(angle, math.Abs(step.A)), larger(magnitude, math.Abs(step.B)*f.Vm[i])
		}
	}
	return min(maxAngleStep/angle, maxMagnitudeStep/magnitude)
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
