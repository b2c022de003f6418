// Package grid describes a power network in per unit and radians.
//
// Branches and units keep the order of their rows in the case, in service or
// not, so an index plus one is the number that a user knows them by.
package grid

import "slices"

// Network is a power system on one MVA base.
type Network struct {
	Name     string
	BaseMVA  float64
	Buses    []Bus
	Branches []Branch
	Units    []Unit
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
	Bus        int // index into Buses, or NoBus if out of service
	InService  bool
	P, Q, Vm   float64 // the case's own set points
	Pmin, Pmax float64
	Qmin, Qmax float64
	Ramp30     float64 // change of output within 30 minutes; 0 if not given

	Cost, ReactiveCost        Cost
	StartupCost, ShutdownCost float64
}

// FixedPowerFactor gives Q/P for a dispatchable load, which MATPOWER writes as
// a unit with Pmin < 0 = Pmax and one reactive limit at 0.
func (u *Unit) FixedPowerFactor() (qPerP float64, fixed bool) {
	if u.Pmin >= 0 || u.Pmax != 0 || (u.Qmin == 0) == (u.Qmax == 0) {
		return 0, false
	}
	return (u.Qmin + u.Qmax) / u.Pmin, true
}

// Shunt is a reactor (B < 0) or a capacitor (B > 0) that can be switched.
type Shunt struct {
	Bus int
	B   float64
}

// Tap is the range of a transformer's adjustable ratio.
type Tap struct {
	Branch   int
	Min, Max float64
}

// Point is how a network is run in one period.
type Point struct {
	On      []float64 // by unit; between 0 and 1 only in a relaxation
	P, Q    []float64 // by unit
	ShuntOn []float64 // by Shunt, like On
	Ratio   []float64 // by Tap
	Vm, Va  []float64 // by bus
}

// Whole tells whether every unit and shunt is fully on or off.
func (p *Point) Whole() bool {
	return Whole(p.On) && Whole(p.ShuntOn)
}

// Whole tells whether every switch is 0 or 1.
func Whole(switches []float64) bool {
	return !slices.ContainsFunc(switches, func(on float64) bool { return on != 0 && on != 1 })
}
