// Package grid describes a power network in per unit and radians.
//
// Branches and units keep the order of their rows in the case, in service or
// not, so an index plus one is the number that a user knows them by.
package grid

import (
	"math"
	"slices"
)

// Network is a power system on one MVA base.
type Network struct {
	Name     string
	BaseMVA  float64
	Buses    []Bus
	Branches []Branch
	Units    []Unit
	Links    []Link
	// Isolated holds the numbers of the buses that the case marks as isolated.
	// They are not in Buses, and their equipment is out of service.
	Isolated []int

	// ListsDevices means that the case says which devices can move: the Shunts and the Taps, and no others.
	ListsDevices bool
	Shunts       []Shunt
	Taps         []Tap
}

// BusKind is the role of a bus in a power flow.
type BusKind int

// The kinds of bus, numbered as in MATPOWER.
const (
	LoadBus BusKind = iota + 1
	VoltageBus
	ReferenceBus
)

// NoBus stands for the bus of equipment that went with an isolated bus.
const NoBus = -1

// Bus is a node with its load, fixed shunt and voltage limits.
type Bus struct {
	Number     int // as in the case
	Name       string
	Kind       BusKind
	Area, Zone int
	BaseKV     float64
	Pd, Qd     float64
	Gs, Bs     float64
	Vm, Va     float64 // the case's own state
	Vmin, Vmax float64

	// ID is what the source file knows it by, if that has identifiers. So it is for branches, units and links.
	ID string
	// OutageVmin and OutageVmax, unless 0, are the case's own voltage limits after an outage.
	OutageVmin, OutageVmax float64
	// Mix is how its load, which is Pd and Qd at 1 p.u., varies with the voltage.
	Mix LoadMix
	// SwitchedBs is the part of Bs that the network's Shunts give in the case's own state.
	SwitchedBs float64
	// Regulates, unless 0, is the Number of the bus whose voltage this one's units hold. Their Vm is for that bus.
	Regulates int
	// Share weighs its units' part of the reactive power, where several buses hold one voltage. 0 stands for 1.
	Share float64
	// Star marks the point inside a three-winding transformer. Its branches are the windings, and fail as one.
	Star bool
}

// Branch is a line or a transformer: a pi section behind an ideal transformer
// at the From end.
type Branch struct {
	Name      string
	From, To  int // indices into Buses, or NoBus if out of service
	InService bool
	R, X, B   float64
	Ratio     float64 // 1 for a line
	Shift     float64
	// Ratings are the columns A, B and C; 0 means no limit.
	Ratings [3]float64
	// AngleMin and AngleMax bound the angle of From less that of To. They are
	// infinite where there is no limit.
	AngleMin, AngleMax float64

	ID string
	// Switch marks a breaker or a disconnector, whose loss is an outage only where a study lists it.
	Switch bool
	// EndShunts are the admittances to ground at From and To, such as line reactors and magnetising. They
	// stand at the bus's own voltage, count in the branch's flow, and leave with it.
	EndShunts EndShunts
	// ByCurrent means that the Ratings bound the current. They are then the apparent power at 1 p.u.
	ByCurrent bool
	// Leeway is the share by which From and To may pass the Ratings, which are those of the tighter end.
	// It is infinite at an end with no limit.
	Leeway [2]float64
	// Correction, unless nil, changes R and X when a tap moves. They are those at the branch's own setting.
	Correction *Correction
}

// Unit is a generator, a condenser or a dispatchable load. Its limits may be
// infinite.
type Unit struct {
	Name       string
	Bus        int // index into Buses, or NoBus if out of service
	InService  bool
	P, Q, Vm   float64 // the case's own set points
	Pmin, Pmax float64
	Qmin, Qmax float64
	// Capability narrows the reactive range, by the output.
	Capability []Edge
	// Ramp10 and Ramp30 are the change of output within so many minutes; 0 if not given.
	Ramp10, Ramp30 float64

	// Steady means that it takes no share in an imbalance after an outage.
	Steady bool
	// Passive means that it holds no voltage, and has Q at QPerP times P.
	Passive bool
	QPerP   float64

	Cost, ReactiveCost        Cost
	StartupCost, ShutdownCost float64

	ID string
	// Compensator marks a static var compensator. It has no active power, and its reactive limits are those
	// at 1 p.u.: they go with the square of its bus's voltage.
	Compensator bool
}

// FixedPowerFactor gives Q/P for a Passive unit, and for a dispatchable load, which
// MATPOWER writes as a unit with Pmin < 0 = Pmax and one reactive limit at 0.
func (u *Unit) FixedPowerFactor() (qPerP float64, fixed bool) {
	if u.Passive {
		return u.QPerP, true
	}
	if u.Pmin >= 0 || u.Pmax != 0 || (u.Qmin == 0) == (u.Qmax == 0) {
		return 0, false
	}
	return (u.Qmin + u.Qmax) / u.Pmin, true
}

// Point is how a network is run in one period.
type Point struct {
	On      []float64 // by unit; between 0 and 1 only in a relaxation
	P, Q    []float64 // by unit
	ShuntOn []float64 // by Shunt: the steps that are on, whole like On
	Tap     []float64 // by Tap: its setting
	Vm, Va  []float64 // by bus
	// Awards are the reserve that is held, by product and unit. They are nil in a study with no products.
	Awards [][]float64
}

// Whole tells whether every unit and shunt is fully on or off.
func (p *Point) Whole() bool {
	return Whole(p.On) && Whole(p.ShuntOn)
}

// Whole tells whether every switch is a whole number.
func Whole(switches []float64) bool {
	return !slices.ContainsFunc(switches, func(on float64) bool { return on != math.Round(on) })
}
