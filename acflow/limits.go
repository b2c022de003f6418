package acflow

const (
	// A bus lets go when it is this far past its reactive limit, and takes hold
	// again when its voltage is this far on the wrong side of its target. A
	// short line turns the latter into some ten thousand times as much power.
	reactiveSlack, voltageSlack = 1e-6, 1e-9

	// Controls switch only once the mismatch is below these.
	worstFirstGate, allAtOnceGate = 1e-3, 0.05

	// Under WorstFirst, buses wait while one is past its limit by over 1/worstShare
	// as much, unless the order cannot matter since all are within smallExcess.
	worstShare, smallExcess = 0.3, 0.01

	// After so many rounds of switching, a cycle is likely, and the worst always go first.
	hastyRounds = 8
)

// switchControls lets buses go that are past their reactive limits, and has
// those take hold again that need not have. It tells whether any switched.
func (f *Flow) switchControls(limits Limits, mismatch float64, round int) (switched bool) {
	hasty := round < hastyRounds
	gate := worstFirstGate
	switch {
	case round >= 2*hastyRounds:
		gate = tolerance
	case limits == AllAtOnce && hasty:
		gate = allAtOnceGate
	}
	if !(mismatch < gate) {
		return false
	}
	worst := 0.0
	for i, control := range f.Control {
		if control == Holding {
			worst = max(worst, f.ReactiveExcess(i))
		}
	}
	least := max(reactiveSlack, mismatch)
	if !hasty || limits == WorstFirst && worst > smallExcess {
		least = max(least, worstShare*worst)
	}
	// The voltages are less sure than the mismatch by about a line's reactance.
	slack := max(voltageSlack, mismatch/10)
	for i, control := range f.Control {
		above := f.Vm[i] - f.Buses[i].Target
		switch {
		case control == Holding && f.ReactiveExcess(i) > least:
			f.Control[i], switched = AtQmin, true
			if f.UnitsQ(i) > f.Buses[i].Qmax {
				f.Control[i] = AtQmax
			}
		case control == AtQmax && above > slack, control == AtQmin && -above > slack:
			f.hold(i)
			switched = true
		}
	}
	return switched
}

// ReactiveExcess returns how far the units at a bus are past their summed
// reactive limits; it is negative within them.
func (f *Flow) ReactiveExcess(bus int) float64 {
	q := f.UnitsQ(bus)
	return max(q-f.Buses[bus].Qmax, f.Buses[bus].Qmin-q)
}
