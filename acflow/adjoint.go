package acflow

import (
	"math/cmplx"

	"github.com/acscuc/acscuc/grid"
)

// Sensitivity is how a quantity of a solved power flow moves with its inputs,
// while each bus's Control and share of the imbalance stay as they are.
type Sensitivity struct {
	P, Q   []float64 // by bus, to more injection
	Target []float64 // by bus; 0 unless it holds its voltage

	// The branch whose own flow is the quantity also feels its tap directly.
	branch         int
	byTap, byShift float64
}

// NewSensitivity returns room for a Sensitivity on the flow's network.
func (f *Flow) NewSensitivity() *Sensitivity {
	n := len(f.Buses)
	return &Sensitivity{P: make([]float64, n), Q: make([]float64, n), Target: make([]float64, n)}
}

// Linearise prepares a solved flow for the Differentiate methods. It fails
// where the Jacobian is singular.
func (f *Flow) Linearise() bool {
	if !f.factorise() {
		return false
	}
	f.mismatch()
	f.solveSteps() // for each island's response
	clear(f.byReference)
	for _, island := range f.Islands {
		if island.reference != Dead {
			f.addPowerGradient(f.byReference, island.reference, pair{A: 1})
		}
	}
	f.factors.SolveTransposed(f.byReference)
	return true
}

// DifferentiateVoltage sets s for the voltage magnitude of a bus.
func (f *Flow) DifferentiateVoltage(bus int, s *Sensitivity) {
	clear(f.gradient)
	f.gradient[f.layout.pattern.Position[bus]].B = f.Vm[bus]
	f.adjoint(Dead, s)
}

// DifferentiateUnitsQ sets s for the reactive output at a bus that holds its voltage.
func (f *Flow) DifferentiateUnitsQ(bus int, s *Sensitivity) {
	clear(f.gradient)
	f.addPowerGradient(f.gradient, bus, pair{B: 1})
	f.adjoint(Dead, s)
	s.Q[bus] = -1
}

// DifferentiateImbalance sets s for the imbalance of an island.
func (f *Flow) DifferentiateImbalance(island int, s *Sensitivity) {
	clear(f.gradient)
	f.adjoint(island, s)
}

// DifferentiateLoading sets s for the apparent power at one end of branch k.
func (f *Flow) DifferentiateLoading(k int, atFrom bool, s *Sensitivity) {
	f.differentiatePower(k, atFrom, 1, s)
}

// DifferentiateSway sets s for the part of that end's power that is at right
// angles to what flows now. The apparent power rises with its square.
func (f *Flow) DifferentiateSway(k int, atFrom bool, s *Sensitivity) {
	f.differentiatePower(k, atFrom, 1i, s)
}

func (f *Flow) differentiatePower(k int, atFrom bool, turn complex128, s *Sensitivity) {
	branch := &f.layout.net.Branches[k]
	end, other := f.branchEnds(k)
	near, far := branch.From, branch.To
	if !atFrom {
		end, near, far = other, far, near
	}
	power := turn * (end.own + end.mutual)
	along := func(change complex128) float64 {
		return real(change*cmplx.Conj(power)) / max(cmplx.Abs(power), tolerance)
	}
	byAngle, byNear, byFar := along(1i*end.mutual), along(2*end.own+end.mutual), along(end.mutual)
	position := f.layout.pattern.Position
	clear(f.gradient)
	f.gradient[position[near]] = pair{A: byAngle, B: byNear}
	f.gradient[position[far]].Subtract(pair{A: byAngle, B: -byFar})
	f.adjoint(Dead, s)
	s.branch, s.byTap, s.byShift = k, byFar, byAngle
	if atFrom {
		s.byTap, s.byShift = byNear, -byAngle
	}
}

// ByTap returns the change of s's quantity with the Control of a tap that is at some
// setting. The branch feels it as a rise of its From voltage, or a fall of its angle.
func (f *Flow) ByTap(tap *grid.Tap, setting float64, s *Sensitivity) float64 {
	branch := &f.layout.net.Branches[tap.Branch]
	if !branch.InService {
		return 0
	}
	var byTap, byShift float64
	if tap.Branch == s.branch {
		byTap, byShift = s.byTap, s.byShift
	}
	from, to := f.branchEnds(tap.Branch)
	drawn := func(bus int, power complex128) float64 {
		return s.P[bus]*real(power) + s.Q[bus]*imag(power)
	}
	if tap.Shifts {
		return byShift - drawn(branch.From, -1i*from.mutual) - drawn(branch.To, 1i*to.mutual)
	}
	return setting * (byTap - drawn(branch.From, 2*from.own+from.mutual) - drawn(branch.To, to.mutual))
}

// endPower is the power into one end of a branch: the part that goes with the
// square of its own voltage, and the part that goes with both voltages.
type endPower struct {
	own, mutual complex128
}

func (f *Flow) branchEnds(k int) (from, to endPower) {
	y, branch := &f.branches[k], &f.layout.net.Branches[k]
	a, b := f.V[branch.From], f.V[branch.To]
	return endPower{a * cmplx.Conj(y.FF*a), a * cmplx.Conj(y.FT*b)},
		endPower{b * cmplx.Conj(y.TT*b), b * cmplx.Conj(y.TF*a)}
}

// addPowerGradient adds the gradient of a weighted sum of a bus's P and Q.
func (f *Flow) addPowerGradient(gradient []pair, bus int, weight pair) {
	l, minus := f.layout, pair{A: -weight.A, B: -weight.B}
	gradient[l.pattern.Position[bus]].Subtract(f.ownDerivative(bus).TransposedTimes(minus))
	for e := l.rowStart[bus]; e < l.rowStart[bus+1]; e++ {
		gradient[l.pattern.Position[l.entries[e].bus]].Subtract(f.derivative(bus, e).TransposedTimes(minus))
	}
}

// adjoint fills s for the quantity whose gradient by the voltages is set,
// plus the imbalance of the given island unless that is Dead.
func (f *Flow) adjoint(imbalanceOf int, s *Sensitivity) {
	position := f.layout.pattern.Position
	f.factors.SolveTransposed(f.gradient)
	for i := range f.Islands {
		f.Islands[i].step = 0
	}
	if imbalanceOf != Dead {
		f.Islands[imbalanceOf].step = 1
	}
	for i, k := range position {
		if island := f.Buses[i].Island; island != Dead && f.Islands[island].reference != i {
			f.Islands[island].step += f.shares[i] * f.gradient[k].A
		}
	}
	s.branch = -1
	for i, k := range position {
		s.P[i], s.Q[i], s.Target[i] = 0, 0, 0
		if f.Buses[i].Island == Dead {
			continue
		}
		island := &f.Islands[f.Buses[i].Island]
		atReference := island.step / island.response
		s.P[i] = f.gradient[k].A - atReference*f.byReference[k].A
		if island.reference == i {
			s.P[i] = atReference
		}
		if second := f.gradient[k].B - atReference*f.byReference[k].B; f.Control[i] == Holding {
			s.Target[i] = second / f.Vm[i]
		} else {
			s.Q[i] = second
		}
	}
}
