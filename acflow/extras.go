package acflow

import (
	"slices"

	"github.com/acscuc/acscuc/grid"
)

// Extra is what a Bus has beyond constant power and plain units.
type Extra struct {
	// Current and Admittance are the loads, at 1 p.u., that go with the voltage and with its square.
	// They are not in the Bus's P and Qd, and count in the flow's Power as a shunt does.
	Current, Admittance complex128
	// Bmin and Bmax are the compensators' summed limits, which times the squared voltage add to Qmin and Qmax.
	Bmin, Bmax float64
	// Q is the output from which the bus takes its share, where it holds a voltage together with others.
	Q float64
}

func (l *Layout) needsExtras() bool {
	return len(l.remotes) > 0 ||
		slices.ContainsFunc(l.net.Buses, func(b grid.Bus) bool { return b.Mix != grid.LoadMix{} }) ||
		slices.ContainsFunc(l.net.Units, func(u grid.Unit) bool { return u.Compensator && u.InService })
}

// varyingLoad returns the two parts of a bus's load that follow its voltage.
func (f *Flow) varyingLoad(bus int) (current, admittance complex128) {
	extra, vm := &f.Extras[bus], f.Vm[bus]
	return extra.Current * complex(vm, 0), extra.Admittance * complex(vm*vm, 0)
}

func (f *Flow) addVaryingLoad(bus int) {
	current, admittance := f.varyingLoad(bus)
	f.Power[bus] += current + admittance
}

// fellToZero tells whether some bus has next to no voltage. A load that follows the voltage then
// draws nothing, which balances the power though not the current.
func (f *Flow) fellToZero() bool {
	const nothing = 0.01
	for bus := range f.Extras {
		if f.Vm[bus] < nothing && f.Buses[bus].Island != Dead {
			return true
		}
	}
	return false
}

// withVaryingLoad corrects ownDerivative, which takes all of a bus's Power to enter the network.
func (f *Flow) withVaryingLoad(bus int, own block) block {
	current, admittance := f.varyingLoad(bus)
	load := current + admittance
	return own.Plus(block{PA: imag(load), PM: real(admittance), QA: -real(load), QM: imag(admittance)})
}

// ReactiveRange returns the summed limits of a bus's units at its present voltage.
func (f *Flow) ReactiveRange(bus int) (low, high float64) {
	low, high = f.Buses[bus].Qmin, f.Buses[bus].Qmax
	if f.Extras != nil {
		extra, square := &f.Extras[bus], f.Vm[bus]*f.Vm[bus]
		low, high = low+extra.Bmin*square, high+extra.Bmax*square
	}
	return low, high
}

func (f *Flow) regulates(bus int) bool {
	return f.Buses[bus].Qmax > f.Buses[bus].Qmin || f.Extras != nil && f.Extras[bus].Bmax > f.Extras[bus].Bmin
}

// limitSlope is the rise of a bus's upper or lower reactive limit with its relative magnitude.
func (f *Flow) limitSlope(bus int, upper bool) float64 {
	if f.Extras == nil {
		return 0
	}
	b := f.Extras[bus].Bmin
	if upper {
		b = f.Extras[bus].Bmax
	}
	return 2 * b * f.Vm[bus] * f.Vm[bus]
}

// supplySlope is the fall, with a bus's relative magnitude, in the reactive power that it is scheduled to inject.
func (f *Flow) supplySlope(bus int) float64 {
	if f.Control[bus] == Holding {
		return 0
	}
	return f.supportSlope(bus) - f.limitSlope(bus, f.Control[bus] != AtQmin)
}
