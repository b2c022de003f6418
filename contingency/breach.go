package contingency

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/acscuc/acscuc/acflow"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/study"
)

// Kind is a kind of limit after an outage.
type Kind int8

// The kinds of limit. The element of the first two is a branch, that of an interface its index,
// and that of the others a bus: for the room of an island, its first.
const (
	RatingAtFrom Kind = iota
	RatingAtTo
	Vmax
	Vmin
	Qmax // only where units must hold their voltage
	Qmin
	Headroom
	Footroom
	// Collapse is a power flow with no solution. Its excess is the reactive
	// power, given or absorbed, that would give it one, and it has no element.
	Collapse
	VoltageRise // from before the outage
	VoltageDrop
	InterfaceMax
	InterfaceMin
)

// Name returns the kind as a result names it, and the unit of its amounts.
func (k Kind) Name() (name, unit string) {
	names := [...][2]string{
		RatingAtFrom: {"rating", "MVA"}, RatingAtTo: {"rating", "MVA"},
		Vmax: {"voltage_high", "p.u."}, Vmin: {"voltage_low", "p.u."},
		Qmax: {"reactive_limit", "MVAr"}, Qmin: {"reactive_limit", "MVAr"},
		Headroom: {"headroom", "MW"}, Footroom: {"footroom", "MW"}, Collapse: {"collapse", "MVAr"},
		VoltageRise: {"voltage_rise", "p.u."}, VoltageDrop: {"voltage_drop", "p.u."},
		InterfaceMax: {"interface", "MW"}, InterfaceMin: {"interface", "MW"},
	}
	return names[k][0], names[k][1]
}

// OfActivePower tells whether the units' P is what mostly moves such a limit.
func (k Kind) OfActivePower() bool {
	return k.isRating() || k.isRoom() || k == InterfaceMax || k == InterfaceMin
}

// OfVoltage tells whether such a limit is on a voltage or on its change.
func (k Kind) OfVoltage() bool {
	return k == Vmax || k == Vmin || k == VoltageRise || k == VoltageDrop
}

func (k Kind) isRoom() bool {
	return k == Headroom || k == Footroom
}

func (k Kind) isRating() bool {
	return k == RatingAtFrom || k == RatingAtTo
}

// Limit is one limit after one outage.
type Limit struct {
	Outage  int
	Kind    Kind
	Element int
}

// SameElement tells whether two limits differ at most in their outage, or in
// the end of a branch.
func (l Limit) SameElement(other Limit) bool {
	return l.Element == other.Element && l.Kind != Collapse &&
		(l.Kind == other.Kind || l.Kind.isRating() && other.Kind.isRating())
}

// Describe names what the limit is on, by the case's own numbers.
func (l Limit) Describe(net *grid.Network) string {
	switch l.Kind {
	case RatingAtFrom, RatingAtTo:
		return fmt.Sprintf("branch %d", l.Element+1)
	case InterfaceMax, InterfaceMin:
		return fmt.Sprintf("interface %d", l.Element+1)
	case Vmax, Vmin, VoltageRise, VoltageDrop, Qmax, Qmin:
		return fmt.Sprintf("bus %d", net.Buses[l.Element].Number)
	case Headroom, Footroom:
		return fmt.Sprintf("island of bus %d", net.Buses[l.Element].Number)
	default:
		return "system"
	}
}

// DescribeIn is Describe with an interface's name for its number.
func (l Limit) DescribeIn(s *study.Study) string {
	if l.Kind == InterfaceMax || l.Kind == InterfaceMin {
		return "interface " + s.Interfaces[l.Element].Name
	}
	return l.Describe(s.Network)
}

// Breach is a limit that is broken.
type Breach struct {
	Limit
	// Excess is per unit of power; a voltage counts mvaPerVoltage for each p.u.
	Excess float64
}

// WorstFirst sorts breaches in place.
func WorstFirst(breaches []Breach) []Breach {
	slices.SortStableFunc(breaches, func(a, b Breach) int { return cmp.Compare(b.Excess, a.Excess) })
	return breaches
}

// WorstExcess is 0 if there is no breach.
func WorstExcess(breaches []Breach) (worst float64) {
	for _, b := range breaches {
		worst = max(worst, b.Excess)
	}
	return worst
}

const (
	// mvaPerVoltage makes the tolerances of voltage and power one and the same.
	mvaPerVoltage = 1000.0

	// marginMVA is the excess that passes. It lies well within the tolerances
	// of the final check, so that rounding cannot fail a point that passed here.
	marginMVA = 0.04

	// hopelessMVA is the excess of a collapse that no support can mend.
	hopelessMVA = 1000.0
)

// Margin returns the largest excess that is not a Breach.
func (s *Set) Margin() float64 {
	return marginMVA / s.study.Network.BaseMVA
}

// Hopeless tells whether a breach is a collapse that no reactive support mends.
// It has no gradient.
func (s *Set) Hopeless(b Breach) bool {
	return b.Kind == Collapse && b.Excess == hopelessMVA/s.study.Network.BaseMVA
}

// Examine solves an outage like Run and appends the limits that it breaks, after any
// correction that the study allows. A grid that collapses is propped up, so that Differentiate can tell what helps.
func (s *Simulator) Examine(outage int, found []Breach) []Breach {
	before, security := len(found), &s.set.study.Security
	if s.Run(outage).Solved {
		if security.Outages[outage].MoreLoad > 0 {
			return found
		}
		found = s.breaches(found)
		if security.Corrective && len(found) > before {
			return append(found[:before], s.correct(found[before:])...)
		}
		return found
	}
	found = s.starvedIslands(found)
	if len(found) > before {
		s.state.Solved = s.propUp()
		return found
	}
	collapse := Breach{Limit{outage, Collapse, 0}, hopelessMVA / s.set.study.Network.BaseMVA}
	if s.propUp() {
		collapse.Excess = s.excess(collapse.Limit)
	}
	return append(found, collapse)
}

// starvedIslands appends the islands whose units cannot cover the load even
// without losses, which explains a power flow with no solution.
func (s *Simulator) starvedIslands(found []Breach) []Breach {
	for i, island := range s.state.Islands {
		if lack := s.lack(i); lack > s.set.Margin() {
			found = append(found, Breach{Limit{s.state.outage, Headroom, island.Bus}, lack})
		}
	}
	return found
}

// lack is an island's load less the capacity of its running units.
func (s *Simulator) lack(island int) (lack float64) {
	if !s.state.Islands[island].Running {
		return s.state.Unserved(island)
	}
	for _, bus := range s.flow.Buses {
		if bus.Island == island {
			lack -= bus.P + bus.Headroom
		}
	}
	for bus, extra := range s.flow.Extras {
		if s.flow.Buses[bus].Island == island {
			lack += real(extra.Current + extra.Admittance)
		}
	}
	return lack
}

// breaches appends the limits that the solved state breaks.
func (s *Simulator) breaches(found []Breach) []Breach {
	security, margin, before := &s.set.study.Security, s.set.Margin(), len(found)
	test := func(kind Kind, element int) {
		limit := Limit{s.state.outage, kind, element}
		if excess := s.excess(limit); excess > margin {
			found = append(found, Breach{limit, excess})
		}
	}
	overdrawn := false
	for _, island := range s.state.Islands {
		test(Headroom, island.Bus)
		test(Footroom, island.Bus)
		overdrawn = overdrawn || math.Abs(island.Imbalance) > 1.1*island.Room
	}
	if overdrawn && len(found) > before {
		return found // flows from units far past their limits would only mislead
	}
	for bus, vm := range s.flow.Vm {
		if !s.state.Live(bus) {
			continue
		}
		if vm > s.vmax[bus] {
			test(s.tighter(Vmax, bus), bus)
		} else if vm < s.vmin[bus] {
			test(s.tighter(Vmin, bus), bus)
		}
		if security.VoltageControl == study.Hold && s.flow.Control[bus] == acflow.Holding {
			test(Qmax, bus)
			test(Qmin, bus)
		}
	}
	for k, rating := range security.Rating {
		if rating == 0 {
			continue
		}
		if from, to := s.loadings(k); from > rating*rating && from >= to {
			test(RatingAtFrom, k)
		} else if to > rating*rating {
			test(RatingAtTo, k)
		}
	}
	for i := range s.set.transfers {
		test(InterfaceMax, i)
		test(InterfaceMin, i)
	}
	return found
}

// excess returns how far the present state is past a limit.
func (s *Simulator) excess(limit Limit) float64 {
	security, flow, at := &s.set.study.Security, s.flow, limit.Element
	switch limit.Kind {
	case RatingAtFrom:
		from, _ := s.loadings(at)
		return math.Sqrt(from) - security.Rating[at]
	case RatingAtTo:
		_, to := s.loadings(at)
		return math.Sqrt(to) - security.Rating[at]
	case Vmax:
		return (flow.Vm[at] - security.Vmax[at]) * s.set.voltageWeight()
	case Vmin:
		return (security.Vmin[at] - flow.Vm[at]) * s.set.voltageWeight()
	case VoltageRise:
		return (flow.Vm[at] - s.point.Vm[at] - security.MaxRise[at]) * s.set.voltageWeight()
	case VoltageDrop:
		return (s.point.Vm[at] - flow.Vm[at] - security.MaxDrop[at]) * s.set.voltageWeight()
	case Qmax:
		_, high := flow.ReactiveRange(at)
		return flow.UnitsQ(at) - high
	case Qmin:
		low, _ := flow.ReactiveRange(at)
		return low - flow.UnitsQ(at)
	case InterfaceMax:
		return s.state.transfer(at) - s.set.transfers[at].Max
	case InterfaceMin:
		return s.set.transfers[at].Min - s.state.transfer(at)
	case Headroom, Footroom:
		return s.excessOfRoom(limit)
	default:
		return s.support()
	}
}

func (s *Simulator) excessOfRoom(limit Limit) float64 {
	at := s.set.IslandOf(limit.Outage, limit.Element)
	island := &s.state.Islands[at]
	if !island.Running || !s.state.Solved {
		if limit.Kind == Footroom {
			return 0
		}
		return s.lack(at)
	}
	headroom, footroom := s.flow.Islands[at].Rooms()
	if limit.Kind == Headroom {
		return island.Imbalance - headroom
	}
	return -island.Imbalance - footroom
}

func (s *Set) voltageWeight() float64 {
	return mvaPerVoltage / s.study.Network.BaseMVA
}

// ExcessPer returns the Excess of one MW, MVAr or MVA, or of one p.u. of voltage.
func ExcessPer(kind Kind, baseMVA float64) float64 {
	if kind.OfVoltage() {
		return mvaPerVoltage / baseMVA
	}
	return 1 / baseMVA
}
