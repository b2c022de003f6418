package study

import (
	"math"
	"strconv"
)

// Role is what a unit stands for.
type Role int

// The roles. Units are in this order, but for generators and renewables, which are
// mixed. Those two are the rows of the gen table, with any that the study adds.
const (
	Generator Role = iota
	Renewable
	Store
	// Converter is one end of an HVDC link.
	Converter
	// Demand is load that is served only at a price, and Shed the shedding of a bus's load.
	Demand
	Shed
)

// IsGen tells whether units of the role have a row in the gen table.
func (r Role) IsGen() bool { return r <= Renewable }

// Unit holds the rules by which a unit is committed, and what its starts and stops cost.
// Its limits and its running cost are those of its grid.Unit in each period.
type Unit struct {
	Role Role
	// Number counts from 1 among the gens, the storage, the links or the demands. For Shed it is the bus's.
	Number         int
	MinUp, MinDown int // periods, at least 1
	// Ramps are by period, and infinite where there is no limit.
	RampUp, RampDown          float64
	StartupRamp, ShutdownRamp float64
	// InitialPeriods counts the periods on (+) or off (-) before the first period.
	// At 0 the unit enters the day free of cost and limits.
	InitialPeriods int
	// JustSwitched means that this was for less than a period, though InitialPeriods is 1 or -1.
	JustSwitched bool
	InitialP     *float64 // nil if unknown
	MustRun      bool
	// MaxEnergy, unless nil, is the most that it gives in each day, in per unit times hours.
	MaxEnergy *float64

	StartupCost, ShutdownCost float64
	// ColdStarts, in rising order of hours and cost, replace StartupCost after a
	// long time off. A unit that enters the day free and off counts as coldest.
	ColdStarts []ColdStart
}

// ColdStart is the cost of a start after at least so many periods off.
type ColdStart struct {
	After int
	Cost  float64
}

// InitialSpell counts the whole periods for which the unit has been as it enters the day.
func (u *Unit) InitialSpell() int {
	if u.JustSwitched {
		return 0
	}
	return max(u.InitialPeriods, -u.InitialPeriods)
}

// StartCost returns the cost of a start after some periods off.
func (u *Unit) StartCost(off float64) float64 {
	cost := u.StartupCost
	for _, cold := range u.ColdStarts {
		if off >= float64(cold.After) {
			cost = cold.Cost
		}
	}
	return cost
}

// memory is the periods after a switch at which no rule or cost depends on it any longer.
func (u *Unit) memory() int {
	periods := max(u.MinUp, u.MinDown)
	for _, cold := range u.ColdStarts {
		periods = max(periods, cold.After)
	}
	return periods
}

// SwitchingCost returns what the starts and stops in a series of whole switches cost.
func (u *Unit) SwitchingCost(on []float64) (cost float64) {
	was, since := float64(min(1, max(0, u.InitialPeriods))), -float64(u.InitialSpell())
	if u.InitialPeriods == 0 {
		was, since = on[0], math.Inf(-1)
	}
	for t, is := range on {
		switch {
		case is > was:
			cost += u.StartCost(float64(t) - since)
		case is < was:
			cost += u.ShutdownCost
		default:
			continue
		}
		was, since = is, float64(t)
	}
	return cost
}

// String names the unit as a result does, as in "gen 5" or "storage 1".
func (u *Unit) String() string {
	return [...]string{"gen", "gen", "storage", "link", "demand", "shedding at bus"}[u.Role] + " " + strconv.Itoa(u.Number)
}

// Storage holds energy for a unit, which discharges it at positive output. Energies are in
// per unit times hours.
type Storage struct {
	Unit int
	// The level starts at Initial, stays from Min to Max, and ends at Final or above.
	Min, Max, Initial, Final float64
	// FinalFollows means that Final is whatever Initial is, as the study gave none.
	FinalFollows bool
	// Charging stores InEfficiency of what it draws, and discharging gives OutEfficiency of
	// what it takes out.
	InEfficiency, OutEfficiency float64
}

// Change returns what the level gains by an output over some hours.
func (s *Storage) Change(p, hours float64) float64 {
	if p > 0 {
		return -hours * p / s.OutEfficiency
	}
	return -hours * p * s.InEfficiency
}

// Link is one of the network's HVDC links that is in use, with the units at its two ends.
type Link struct {
	Row   int
	Units [2]int
}
