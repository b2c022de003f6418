// Package study reads what is to be scheduled: a case, its load over the day,
// the units' rules and the outages to withstand.
package study

import (
	"cmp"
	"slices"
	"sort"
	"strconv"
	"strings"

	"github.com/acscuc/acscuc/grid"
)

// Study is a checked input with every default filled in. Powers are in per
// unit and indices count from 0. Running costs are in dollars a period, and convex from Pmin to Pmax.
// A program may change it; Checked says what follows from that.
type Study struct {
	Name string
	// Network has only the fixed susceptance in its Bs, and none of that of the Shunts.
	Network *grid.Network
	Periods []Period
	// PeriodMinutes is 15, 30 or 60; 0 stands for 60.
	PeriodMinutes int
	// Midnights are the periods that begin a new day, in rising order. If there are none, each day has 24 hours.
	Midnights  []int
	Units      []Unit // one for each of Network.Units
	Storage    []Storage
	Links      []Link
	Zones      []Zone
	Products   []Product
	Shunts     []grid.Shunt
	Taps       []grid.Tap
	Interfaces []Interface
	Security   Security
	Model      Model
	Markets    Markets

	// Assumptions states each default that shapes the answer.
	Assumptions []string
	// Warnings names what the files hold that is left out or looks wrong.
	Warnings []string

	// origin is nil in a study that a program has put together by hand.
	origin *origin
}

// Hours returns the length of a period.
func (s *Study) Hours() float64 { return float64(cmp.Or(s.PeriodMinutes, 60)) / 60 }

// Gens counts the units that have a row in the gen table. They come first.
func (s *Study) Gens() int {
	return sort.Search(len(s.Units), func(g int) bool { return !s.Units[g].Role.IsGen() })
}

// Zone is some units that must together keep room to rise.
type Zone struct {
	Name    string
	Units   []int
	Reserve []float64 // by period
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
	Vmin, Vmax     []float64 // by bus; 0 and 2 where it is not monitored
	Rating         []float64 // by branch; 0 means no limit
	VoltageControl VoltageControl
	// EasingPrice is the dollars a period worth paying to take one per unit of
	// power off a violation that cannot be avoided.
	EasingPrice float64
	// Corrective lets units move within their Ramp10 after an outage.
	Corrective bool
	// MaxDrop and MaxRise, by bus, bound how far an outage may move a voltage; 0 means no limit. Either may be nil.
	MaxDrop, MaxRise []float64
}

// Outage is the loss of one or more elements at once.
type Outage struct {
	Branches, Units []int
	Periods         []int // empty means every period
	// KeepIslands makes each island stand on its own units. Otherwise each island
	// of the intact grid keeps only its part with the most buses.
	KeepIslands bool
	// MoreLoad, if positive, raises every load by that share. The power flow then need only
	// have a solution.
	MoreLoad float64
	// Name, unless empty, is what String returns.
	Name string
	// Loads change with the outage, in this order.
	Loads []LoadChange
}

// LoadChange makes a bus's active load FactorP times what it was, plus P, and its reactive load likewise.
type LoadChange struct {
	Bus              int
	FactorP, FactorQ float64
	P, Q             float64
}

// LoadAt returns the load of a bus in a period after the outage, at 1 p.u. and before any MoreLoad.
func (o *Outage) LoadAt(bus int, period *Period) (pd, qd float64) {
	pd, qd = period.Pd[bus], period.Qd[bus]
	for _, c := range o.Loads {
		if c.Bus == bus {
			pd, qd = c.FactorP*pd+c.P, c.FactorQ*qd+c.Q
		}
	}
	return pd, qd
}

// AppliesIn tells whether the schedule must withstand the outage in a period.
func (o *Outage) AppliesIn(period int) bool {
	return len(o.Periods) == 0 || slices.Contains(o.Periods, period)
}

// String names the outage by the rows of the case, as in "branch 3+gen 5".
func (o *Outage) String() string {
	if o.Name != "" {
		return o.Name
	}
	parts := make([]string, 0, len(o.Branches)+len(o.Units))
	for _, k := range o.Branches {
		parts = append(parts, "branch "+strconv.Itoa(k+1))
	}
	for _, g := range o.Units {
		parts = append(parts, "gen "+strconv.Itoa(g+1))
	}
	return strings.Join(parts, "+")
}
