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
}

// Whole tells whether every unit and shunt is fully on or off.
func (p *Point) Whole() bool {
	return Whole(p.On) && Whole(p.ShuntOn)
}

// Whole tells whether every switch is a whole number.
func Whole(switches []float64) bool {
	return !slices.ContainsFunc(switches, func(on float64) bool { return on != math.Round(on) })
}
