package acflow

import (
	"math"
	"math/cmplx"
)

// A breaker is a branch of less than breakerImpedance, in per unit. Newton's method needs two
// things for it: a start with no voltage across it, and an allowance for rounding at its ends.
const breakerImpedance = 5e-5

// Past absurdCurrent, in per unit, a breaker's ends are not at voltages that belong together.
const absurdCurrent = 50

func (l *Layout) listBreakers() {
	l.breakersAt = map[int][]int{}
	for k := range l.net.Branches {
		b := &l.net.Branches[k]
		if !b.InService || b.From == b.To || math.Hypot(b.R, b.X) >= breakerImpedance {
			continue
		}
		for _, bus := range [...]int{b.From, b.To} {
			if l.breakersAt[bus] == nil {
				l.breakerEnds = append(l.breakerEnds, bus)
			}
			l.breakersAt[bus] = append(l.breakersAt[bus], k)
		}
	}
}

// measureRounding finds the mismatch, beyond the tolerance, that the last bits of the voltages can leave.
func (f *Flow) measureRounding() {
	const lastBits = 4 * 0x1p-52
	for _, bus := range f.layout.breakerEnds {
		sum := 0.0
		for _, y := range f.y[f.layout.rowStart[bus]:f.layout.rowStart[bus+1]] {
			sum += cmplx.Abs(y)
		}
		f.rounding[bus] = max(0, lastBits*sum-tolerance)
	}
}

// closeBreakers gives the buses that breakers join one voltage, which is that of a bus that holds
// its own, if there is one.
func (f *Flow) closeBreakers() {
	ends := f.layout.breakerEnds
	for _, bus := range ends {
		f.joined[bus] = false
	}
	for _, bus := range ends {
		if f.pins(bus) {
			f.spread(bus)
		}
	}
	for _, bus := range ends {
		f.spread(bus)
	}
}

func (f *Flow) spread(bus int) {
	if f.joined[bus] || f.Buses[bus].Island == Dead {
		return
	}
	f.joined[bus] = true
	for _, k := range f.layout.breakersAt[bus] {
		y, branch := &f.branches[k], &f.layout.net.Branches[k]
		far, mutual, own := branch.To, y.TF, y.TT
		if far == bus {
			far, mutual, own = branch.From, y.FT, y.FF
		}
		if own == 0 || f.joined[far] { // it is open, or closes a loop
			continue
		}
		if cmplx.Abs(mutual*f.V[bus]+own*f.V[far]) > absurdCurrent {
			f.bringTo(far, -mutual/own*f.V[bus])
		}
		f.spread(far)
	}
}

// bringTo sets a bus's voltage, or only its angle if it holds its magnitude.
func (f *Flow) bringTo(bus int, v complex128) {
	if !f.pins(bus) {
		f.Vm[bus] = cmplx.Abs(v)
	}
	f.V[bus] = v * complex(f.Vm[bus]/cmplx.Abs(v), 0)
}
