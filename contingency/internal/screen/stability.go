package screen

import (
	"slices"

	"github.com/acscuc/acscuc/internal/blocklu"
)

// stable tells whether the grid would stand if all regulators near their upper
// limits let go, and likewise all near their lower ones. If not, the least
// mismatch can hide a collapse, and no bound on the error holds.
func (in *intact) stable() bool {
	return in.Hold || in.standsWithout(true) && in.standsWithout(false)
}

// standsWithout lets those near one limit go, and asks that more reactive power
// at them all would raise the voltage of each.
func (in *intact) standsWithout(upper bool) bool {
	defer clear(in.loose)
	clear(in.probe)
	for i := range in.regulators {
		r := &in.regulators[i]
		reserve := imag(in.power[r.At]) - r.Min[0]
		if upper {
			reserve = r.Max[0] - imag(in.power[r.At])
		}
		if reserve < in.widestError() {
			in.loose[r.At], in.probe[r.At][0] = true, blocklu.Pair{B: 1}
		}
	}
	if !slices.Contains(in.loose, true) {
		return true
	}
	in.assemble()
	in.freeCompensators(upper)
	if !in.exact.Factorise() {
		return false
	}
	in.exact.Solve(in.probe)
	for k, loose := range in.loose {
		if loose && !(in.probe[k][0].B > 0) {
			return false
		}
	}
	return true
}

// freeCompensators makes those that have let go shunts in the Jacobian.
func (in *intact) freeCompensators(upper bool) {
	for bus, extra := range in.Extras {
		k, vm, b := in.pattern.Position[bus], in.Buses[bus].Target, extra.Bmin
		if upper {
			b = extra.Bmax
		}
		if in.loose[k] {
			pivot, _, _ := in.exact.Cross(int(k))
			pivot.QM -= 2 * b * vm * vm
		}
	}
}

// anchored tells whether the voltages stand firm in each island that a lane's outage disturbs.
func (s *Screen) anchored(l int, outage *Outage) bool {
	if k := outage.Branch; k != NoBranch && !s.holdsUp(s.islandOf(s.net.Branches[k].From), l, outage) {
		return false
	}
	for i := range outage.Changes {
		if !s.holdsUp(s.islandOf(outage.Changes[i].Bus), l, outage) {
			return false
		}
	}
	return true
}

// holdsUp tells whether a few buses of an island, or a third of a few, still hold
// their voltage with reserve both ways. On fewer the voltages nearly float, and
// the next bus to let go may bring them down.
func (s *Screen) holdsUp(is *island, l int, outage *Outage) bool {
	const few = 3
	wanted := min(few, 1+len(is.regulators)/few)
	for i := 0; i < len(is.regulators) && wanted > 0; i++ {
		r := &s.regulators[is.regulators[i]]
		output := float64(r.Output[l])
		if min(r.Max[l]-output, output-r.Min[l]) > s.widestError() && !s.cutsOff(outage, r.At) {
			wanted--
		}
	}
	return wanted == 0
}
