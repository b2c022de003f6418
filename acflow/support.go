package acflow

import "math"

// SupportGain is the reactive power injected for each p.u. below a bus's Floor, and absorbed for
// each above its Ceiling.
const SupportGain = 10.0

// Support returns the fictitious reactive power that a bus gets from its Floor, or the
// negative of what its Ceiling takes.
func (f *Flow) Support(bus int) float64 {
	at, vm := &f.Buses[bus], f.Vm[bus]
	switch {
	case vm < at.Floor && f.Control[bus] != Holding:
		return SupportGain * (at.Floor - vm)
	case at.Ceiling > 0 && vm > at.Ceiling && f.Control[bus] != Holding:
		return SupportGain * (at.Ceiling - vm)
	default:
		return 0
	}
}

// supportSlope is the fall in a bus's Support with its relative magnitude. It counts on the
// edge too, where a bus that has just let go may stand.
func (f *Flow) supportSlope(bus int) float64 {
	at, vm := &f.Buses[bus], f.Vm[bus]
	if (vm <= at.Floor || at.Ceiling > 0 && vm >= at.Ceiling) && f.Control[bus] != Holding {
		return SupportGain * vm
	}
	return 0
}

// fictitious is the reactive power at a bus that nothing real gives: its Support, or
// what its units give past their limits to hold its voltage.
func (f *Flow) fictitious(bus int) float64 {
	switch {
	case f.Buses[bus].Island == Dead:
		return 0
	case f.Control[bus] != Holding:
		return f.Support(bus)
	case f.ReactiveExcess(bus) <= reactiveSlack:
		return 0
	default:
		q := f.UnitsQ(bus)
		low, high := f.ReactiveRange(bus)
		return q - min(max(q, low), high)
	}
}

// TotalSupport returns the fictitious reactive power of all buses, given or taken: their Support,
// and what units that hold a voltage give past their limits.
func (f *Flow) TotalSupport() (total float64) {
	for bus := range f.Buses {
		total += math.Abs(f.fictitious(bus))
	}
	return total
}

// DifferentiateSupport sets s for the TotalSupport.
func (f *Flow) DifferentiateSupport(s *Sensitivity) {
	clear(f.gradient)
	for bus, k := range f.layout.pattern.Position {
		switch q := f.fictitious(bus); {
		case q == 0:
		case f.Control[bus] == Holding:
			f.addPowerGradient(f.gradient, bus, pair{B: math.Copysign(1, q)})
			f.gradient[k].B -= math.Copysign(1, q) * f.limitSlope(bus, q > 0)
		default:
			f.gradient[k].B -= math.Copysign(SupportGain*f.Vm[bus], q)
		}
	}
	f.adjoint(Dead, s)
	for _, bus := range f.regulated {
		if q := f.fictitious(bus); q != 0 && f.Control[bus] == Holding {
			s.Q[bus] -= math.Copysign(1, q)
		}
	}
}
