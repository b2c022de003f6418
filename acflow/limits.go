package acflow

import "slices"

const (
	// A bus lets go when it is this far past its reactive limit, and takes hold
	// again when its voltage is this far on the wrong side of its target. A
	// short line turns the latter into some ten thousand times as much power.
	reactiveSlack, voltageSlack = 1e-6, 1e-9

	// In haste, controls switch once the mismatch is below this.
	hastyGate = 1e-3

	// Buses wait while one is past its limit by over 1/worstShare as much, unless
	// in haste and the order cannot matter, since all are within smallExcess.
	worstShare, smallExcess = 0.3, 0.01

	// Haste ends after hastyRounds of switching, and the flow after maxRounds.
	hastyRounds, maxRounds = 16, 60
)

// switching is the course of the controls during a Solve. They switch in haste,
// before the flow has converged, until they come round to where they have been.
// If they do so again without haste, only the first bus switches in each round, which
// ends the cycle of buses that a short line ties. After that they would go round for ever.
type switching struct {
	rounds                   int
	careful, singly, cycling bool
	seen                     []uint64 // a hash of the controls after each round
	// left has, by member of a group, the limits from which it has taken hold again.
	left map[int][]Control
}

func (s *switching) record(controls uint64) {
	s.rounds++
	again := slices.Contains(s.seen, controls)
	s.cycling = again && s.singly || s.rounds >= maxRounds
	if s.careful && again {
		s.singly, s.seen = true, s.seen[:0]
	}
	if !s.careful && (again || s.rounds >= hastyRounds) {
		s.careful, s.seen = true, s.seen[:0]
	}
	s.seen = append(s.seen, controls)
}

func (s *switching) leave(bus int, limit Control) {
	if s.left == nil {
		s.left = map[int][]Control{}
	}
	s.left[bus] = append(s.left[bus], limit)
}

// switchControls lets buses go that are past their reactive limits, and has
// those take hold again that need not have. It tells whether any switched.
func (f *Flow) switchControls(mismatch float64) (switched bool) {
	if mismatch >= hastyGate || f.switching.careful && mismatch >= tolerance {
		return false
	}
	// The voltages are less sure than the mismatch by about a line's reactance.
	least, slack := f.leastExcess(mismatch), max(voltageSlack, mismatch/10)
	var hash uint64
	f.retaken = f.retaken[:0]
	for _, i := range f.regulated {
		switch control := f.Control[i]; {
		case switched && f.switching.singly:
		case control == Holding && f.ReactiveExcess(i) > least:
			f.Control[i], switched = f.passedLimit(i), true
		case control == AtQmax && f.surplus(i) > slack, control == AtQmin && -f.surplus(i) > slack:
			if f.groupOf[i] != nil {
				f.switching.leave(i, control)
			}
			f.hold(i)
			f.retaken = append(f.retaken, i)
			switched = true
		}
		hash = hash*1_000_003 + uint64(f.Control[i])
	}
	f.followRetaken()
	if switched {
		f.switching.record(hash)
	}
	return switched
}

// followRetaken updates the powers after the buses that took hold have gone back to their targets.
func (f *Flow) followRetaken() {
	if slices.ContainsFunc(f.retaken, func(bus int) bool { return f.layout.breakersAt[bus] != nil }) {
		f.closeBreakers()
		f.updatePower()
		return
	}
	for _, bus := range f.retaken {
		f.updatePowerAround(bus)
	}
}

// leastExcess returns how far past its limit a bus must be to let go now.
func (f *Flow) leastExcess(mismatch float64) float64 {
	worst := 0.0
	for _, i := range f.regulated {
		if excess := f.ReactiveExcess(i); excess > worst && f.Control[i] == Holding {
			worst = excess
		}
	}
	if f.switching.careful || worst > smallExcess {
		return max(reactiveSlack, mismatch, worstShare*worst)
	}
	return max(reactiveSlack, mismatch)
}

func (f *Flow) hold(bus int) {
	f.Control[bus] = Holding
	if !f.pins(bus) {
		return
	}
	f.V[bus] *= complex(f.Buses[bus].Target/f.Vm[bus], 0)
	f.Vm[bus] = f.Buses[bus].Target
}

// ReactiveExcess returns how far the units at a bus are past their summed
// reactive limits; it is negative within them.
func (f *Flow) ReactiveExcess(bus int) float64 {
	q := f.UnitsQ(bus)
	low, high := f.ReactiveRange(bus)
	return max(q-high, low-q)
}

// passedLimit tells which limit a bus has gone past.
func (f *Flow) passedLimit(bus int) Control {
	if _, high := f.ReactiveRange(bus); f.UnitsQ(bus) > high {
		return AtQmax
	}
	return AtQmin
}
