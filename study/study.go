// Package study reads what is to be scheduled: a case, its load over the day,
// the units' rules and the outages to withstand.
package study

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/acscuc/acscuc/grid"
)

// Study is a checked input with every default filled in. Powers are in per
// unit and indices count from 0.
type Study struct {
	Name string
	// Network has no fixed susceptance at the buses that have Shunts.
	Network  *grid.Network
	Periods  []Period
	Units    []Unit // one for each of Network.Units
	Shunts   []grid.Shunt
	Taps     []grid.Tap
	Security Security
	Model    Model

	// Assumptions states each default that shapes the answer.
	Assumptions []string
	// Warnings names what the files hold that is left out or looks wrong.
	Warnings []string
}

// Model is how much of the network a day is scheduled on.
type Model int

// The models. Only AC can give a secure schedule.
const (
	AC Model = iota
	// DC has active flows alone, with no losses, intact and after each outage.
	DC
	// NoNetwork has only the balance of the whole system.
	NoNetwork
)

var modelNames = []string{"ac", "dc", "none"}

// String returns the model's name in a study file.
func (m Model) String() string { return modelNames[m] }

// Period is one hour of the day.
type Period struct {
	Pd, Qd []float64 // by bus
	// Reserve is the committed capacity that is needed beyond the load.
	Reserve float64
}

// Load returns the total active load.
func (p *Period) Load() float64 {
	total := 0.0
	for _, pd := range p.Pd {
		total += pd
	}
	return total
}

// Unit holds the rules by which a unit is committed, and what it costs.
type Unit struct {
	Name           string
	MinUp, MinDown int // periods, at least 1
	// Ramps are infinite where there is no limit.
	RampUp, RampDown          float64
	StartupRamp, ShutdownRamp float64
	// InitialHours counts the hours on (+) or off (-) before the first period.
	// At 0 the unit enters the day free of cost and limits.
	InitialHours int
	InitialP     *float64 // nil if unknown
	MustRun      bool

	// Cost is the bids or else the case's curve, and is convex from Pmin to Pmax.
	Cost                      grid.Cost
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

// SwitchingCost returns what the starts and stops in a series of whole switches cost.
func (u *Unit) SwitchingCost(on []float64) (cost float64) {
	was, since := float64(min(1, max(0, u.InitialHours))), -math.Abs(float64(u.InitialHours))
	if u.InitialHours == 0 {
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

// VoltageControl is what units do about their bus's voltage after an outage.
type VoltageControl int

const (
	// Limit holds the voltage until the units reach their reactive limit.
	Limit VoltageControl = iota
	// Hold always holds it, and passing the reactive limit is a violation.
	Hold
)

// Security holds the outages and the limits that apply after them.
type Security struct {
	Outages        []Outage
	Vmin, Vmax     []float64 // by bus
	Rating         []float64 // by branch; 0 means no limit
	VoltageControl VoltageControl
	// EasingPrice is the dollars an hour worth paying to take one per unit of
	// power off a violation that cannot be avoided.
	EasingPrice float64
}

// Outage is the loss of one or more elements at once.
type Outage struct {
	Branches, Units []int
	Periods         []int // empty means every period
	// KeepIslands makes each island stand on its own units. Otherwise only the
	// island with the most buses is kept.
	KeepIslands bool
}

// AppliesIn tells whether the schedule must withstand the outage in a period.
func (o *Outage) AppliesIn(period int) bool {
	return len(o.Periods) == 0 || slices.Contains(o.Periods, period)
}

// String names the outage by the rows of the case, as in "branch 3+gen 5".
func (o *Outage) String() string {
	parts := make([]string, 0, len(o.Branches)+len(o.Units))
	for _, k := range o.Branches {
		parts = append(parts, "branch "+strconv.Itoa(k+1))
	}
	for _, g := range o.Units {
		parts = append(parts, "gen "+strconv.Itoa(g+1))
	}
	return strings.Join(parts, "+")
}
