package acflow

// Sensitivity is how a quantity of a solved power flow moves with its inputs,
// while each bus's Control and share of the imbalance stay as they are.
type Sensitivity struct {
	P, Q   []float64 // by bus, to more injection
	Target []float64 // by bus; 0 unless its voltage is held
	// SharedQ, by bus, is to the Q of its Extra, and nil on a network with no groups. The rest of the
	// sensitivity to its injection is that to its reactive limits.
	SharedQ []float64

	// The branches whose own flows are in the quantity also feel their taps directly.
	terms []flowTerm
}

// NewSensitivity returns room for a Sensitivity on the flow's network.
func (f *Flow) NewSensitivity() *Sensitivity {
	n := len(f.Buses)
	s := &Sensitivity{P: make([]float64, n), Q: make([]float64, n), Target: make([]float64, n)}
	if f.layout.HasGroups() {
		s.SharedQ = make([]float64, n)
	}
	return s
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
	s.Q[bus]--
}

// DifferentiateBeyondLimit is DifferentiateUnitsQ for the output less its upper or its lower limit.
func (f *Flow) DifferentiateBeyondLimit(bus int, upper bool, s *Sensitivity) {
	clear(f.gradient)
	f.addPowerGradient(f.gradient, bus, pair{B: 1})
	f.gradient[f.layout.pattern.Position[bus]].B -= f.limitSlope(bus, upper)
	f.adjoint(Dead, s)
	s.Q[bus]--
}

// DifferentiateImbalance sets s for the imbalance of an island.
func (f *Flow) DifferentiateImbalance(island int, s *Sensitivity) {
	clear(f.gradient)
	f.adjoint(island, s)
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
	s.terms = s.terms[:0]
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
		if second := f.gradient[k].B - atReference*f.byReference[k].B; f.pins(i) {
			s.Target[i] = second / f.Vm[i]
		} else {
			s.Q[i] = second
		}
	}
	f.readGroups(s)
}
