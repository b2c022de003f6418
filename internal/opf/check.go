package opf

import (
	"errors"
	"fmt"
	"math"
)

// check reports a problem that does not fit the model.
func (m *Model) check(p *Problem) error {
	buses, units, taps := len(m.busNode), len(m.net.Units), len(m.tapNode)
	if len(p.Pd) != buses || len(p.Qd) != buses || len(p.Bs) != buses || len(p.Units) != units || !fits(p.HeldTaps, taps) {
		return fmt.Errorf("opf: the problem does not have the network's %d buses, %d units and %d taps", buses, units, taps)
	}
	for i := range p.Units {
		if u := &p.Units[i]; !isRange(u.Pmin, u.Pmax) || u.QPerP == 0 && !isRange(u.Qmin, u.Qmax) {
			return fmt.Errorf("opf: unit %d has an empty range", i+1)
		}
	}
	for i, shunt := range p.Shunts {
		if shunt.Bus < 0 || shunt.Bus >= buses || !isRange(shunt.Low, shunt.High) {
			return fmt.Errorf("opf: shunt %d has an unknown bus or an empty range", i+1)
		}
	}
	for _, rows := range [...][]Row{p.Rows, p.Curvatures} {
		for i, r := range rows {
			if !fits(r.P, units) || !fits(r.Q, units) || !fits(r.Vm, buses) || !fits(r.Tap, taps) ||
				!fits(r.ShuntOn, len(p.Shunts)) {
				return fmt.Errorf("opf: curvature term or row %d has the wrong size", i+1)
			}
		}
	}
	if a := p.Anchor; a != nil &&
		(!fits(a.P, units) || !fits(a.Vm, buses) || !fits(a.Tap, taps) || !fits(a.ShuntOn, len(p.Shunts))) {
		return errors.New("opf: the anchor has the wrong size")
	}
	if old := p.Start; old != nil && (len(old.Vm) != buses || len(old.Tap) != taps || len(old.Warm.Limits) != m.limits()) {
		return errors.New("opf: the start is not a solution on this model")
	}
	return nil
}

// isRange forgives ends that rounding has crossed.
func isRange(low, high float64) bool {
	return low <= high+pointRange && !math.IsInf(low, 1) && !math.IsInf(high, -1)
}

func fits(values []float64, n int) bool { return len(values) == 0 || len(values) == n }
