// Package schedule holds the result of a run, and reads and writes its files.
//
// It stands at the boundary, so everything is in the user's terms: MW, MVAr and
// degrees, the case's bus numbers, and rows and periods that count from 1.
package schedule

import (
	"cmp"
	"math"
)

// format is the version of result.json.
const format = 1

// Status is the verdict on a day.
type Status string

// The verdicts. Only package verify gives Secure.
const (
	// Unchecked is a schedule that has not been verified yet.
	Unchecked Status = "unchecked"
	// Secure is a schedule that passed the full AC check.
	Secure Status = "secure"
	// Optimal is a solved model that claims no AC security.
	Optimal Status = "optimal"
	// Insecure is within limits while intact, but not after every outage.
	Insecure Status = "insecure"
	// Infeasible is a day whose intact grid is not served within limits.
	Infeasible Status = "infeasible"
	// Stopped is a run that ended before it had any schedule.
	Stopped Status = "stopped"
)

// The reasons for which a search ends, as in Result.Stop.
const (
	StopGap        = "gap"
	StopNoProgress = "no_progress"
	StopTime       = "time"
	StopInterrupt  = "interrupt"
)

// Result is the contents of result.json.
type Result struct {
	Format int    `json:"format"`
	Study  string `json:"study"`
	Status Status `json:"status"`
	Stop   string `json:"stop,omitempty"`
	Method string `json:"method,omitempty"`
	// Network is "ac", "dc" or "none".
	Network string `json:"network"`
	// Cost is in dollars, starts and stops included. It is written as null if
	// there is no schedule.
	Cost float64 `json:"cost"`
	// Estimate is the master's value. AC flow is not convex, so it is no proof
	// of how cheap a schedule can be. Gap is the cost's relative distance from it.
	Estimate *float64 `json:"estimate"`
	Gap      *float64 `json:"gap"`
	// Bound is a proved lower bound on the cost of any schedule that secures the outages which
	// this one secures, and ProvedGap the cost's relative distance from it. See SetBound.
	Bound     *float64 `json:"bound"`
	ProvedGap *float64 `json:"proved_gap"`
	// Proved is set only for an Infeasible day. If false, that is only the search's verdict.
	Proved *bool `json:"proved,omitempty"`

	Periods       int `json:"periods"`
	PeriodMinutes int `json:"period_minutes"`

	Assumptions []string `json:"assumptions"`
	Warnings    []string `json:"warnings"`

	Units    []Unit   `json:"units"`
	Buses    []Bus    `json:"buses"`
	Shunts   []Shunt  `json:"shunts"`
	Taps     []Tap    `json:"taps"`
	Branches []Branch `json:"branches"`
	Resources

	Violations []Violation `json:"violations"`
	LostLoad   []LostLoad  `json:"lost_load"`
	Shortfalls []Shortfall `json:"shortfalls"`
	Reasons

	Rounds  []Round `json:"rounds"`
	Timings Timings `json:"timings"`
	// Versions has the keys "acscuc" and "go", and "highs" if that was used.
	Versions map[string]string `json:"versions"`
}

// HasSchedule tells whether the result has the tables of a day.
func (r *Result) HasSchedule() bool { return len(r.Buses) > 0 }

// SetBound states a proved bound, and the gap that it leaves. A bound above the cost is
// a fault, and shows as a negative gap.
func (r *Result) SetBound(bound float64) {
	r.Bound, r.ProvedGap = ifFinite(&bound), nil
	if r.Bound != nil && r.HasSchedule() {
		r.ProvedGap = new(GapTo(bound, r.Cost))
	}
}

// GapTo returns how far a cost lies above a bound, as a share of the cost, or of one dollar if that is more.
func GapTo(bound, cost float64) float64 { return (cost - bound) / max(math.Abs(cost), 1) }

// Hours returns the length of a period.
func (r *Result) Hours() float64 { return float64(cmp.Or(r.PeriodMinutes, 60)) / 60 }

// Unit is the day of one row of the case's gen table.
type Unit struct {
	Gen  int    `json:"gen"`
	ID   string `json:"id,omitempty" csv:"optional"`
	Name string `json:"name,omitempty"`
	Bus  int    `json:"bus,omitempty"`
	On   Series `json:"on"`
	P    Series `json:"p_mw"`
	Q    Series `json:"q_mvar"`
	// Available is set for a renewable, whose curtailment is the rest of it.
	Available Series `json:"available_mw,omitempty"`
	// FinalHours is how long it has been on (+) or off (-) when the day ends.
	FinalHours float64 `json:"final_hours" csv:"-"`
	// Always means that it entered the day free and never switched, so FinalHours leaves out an endless past.
	Always bool `json:"always,omitempty" csv:"-"`
}

// Bus is the day of one bus. An isolated bus has no voltage and no price.
type Bus struct {
	Bus   int    `json:"bus"`
	ID    string `json:"id,omitempty" csv:"optional"`
	Name  string `json:"name,omitempty"`
	Vm    Series `json:"vm"`
	Va    Series `json:"va_deg"`
	Price Series `json:"price"` // $/MWh; NaN if unknown
	// The parts of Price. Congestion is that of the intact grid, voltages included.
	Energy     Series `json:"price_energy"`
	Losses     Series `json:"price_losses"`
	Congestion Series `json:"price_congestion"`
	Security   Series `json:"price_security"`
}

// Shunt is the day of one switched reactor or capacitor. On counts steps of MVAr each.
type Shunt struct {
	Bus  int     `json:"bus"`
	MVAr float64 `json:"mvar"`
	On   Series  `json:"on"`
	// OnMVAr is what is on, at 1 p.u. It is set only if the steps differ in size, and MVAr is then the first.
	OnMVAr Series `json:"on_mvar,omitempty" csv:"optional"`
}

// Tap is the day of one adjustable transformer.
type Tap struct {
	Branch int    `json:"branch"`
	ID     string `json:"id,omitempty" csv:"optional"`
	Ratio  Series `json:"ratio"`
}

// Branch holds the power that enters a branch at each end.
type Branch struct {
	Branch  int    `json:"branch"`
	ID      string `json:"id,omitempty" csv:"optional"`
	Name    string `json:"name,omitempty"`
	FromBus int    `json:"from_bus,omitempty"`
	ToBus   int    `json:"to_bus,omitempty"`
	PFrom   Series `json:"p_from_mw"`
	QFrom   Series `json:"q_from_mvar"`
	PTo     Series `json:"p_to_mw"`
	QTo     Series `json:"q_to_mvar"`
	// Worst is nil if the schedule was checked against no outage.
	Worst *WorstFlow `json:"worst" csv:"-"`
}

// WorstFlow is a branch's highest loading of the day after an outage.
type WorstFlow struct {
	Period int     `json:"period"`
	Outage string  `json:"outage"`
	MVA    float64 `json:"mva"`
}

// Violation is a limit that is broken.
type Violation struct {
	Period  int     `json:"period"` // 0 for the day as a whole
	Outage  *string `json:"outage"` // nil in the intact grid
	Element string  `json:"element"`
	Kind    string  `json:"kind"`
	// Amount is how far the limit is passed, in Unit.
	Amount float64 `json:"amount"`
	Unit   string  `json:"unit"`
}

// Severity ranks unlike violations, with 0.001 p.u. of voltage as bad as 1 MVA.
func (v Violation) Severity() float64 {
	if v.Unit == "p.u." {
		return 1000 * v.Amount
	}
	return v.Amount
}

// LostLoad is the load that an outage cuts off.
type LostLoad struct {
	Period int     `json:"period"`
	Outage string  `json:"outage"`
	MW     float64 `json:"mw"`
}

// Shortfall says where, when and by how much a day cannot be served. A negative
// amount is a surplus.
type Shortfall struct {
	Period int     `json:"period"`
	Bus    *int    `json:"bus"` // nil for the system as a whole
	MW     float64 `json:"mw"`
	MVAr   float64 `json:"mvar"`
	Cause  string  `json:"cause"`
	// Element and Kind name the limit that stands most in the way, if one is known.
	Element string `json:"element,omitempty"`
	Kind    string `json:"kind,omitempty"`
	// Gen is the unit whose own rules conflict, if that is the cause.
	Gen *int `json:"gen,omitempty"`
}

// Round is one pass through the master and the slaves. A figure that it does
// not have is nil.
type Round struct {
	Number   int      `json:"number"`
	Phase    string   `json:"phase"`
	Estimate *float64 `json:"estimate"`
	Cost     *float64 `json:"cost"`
	Best     *float64 `json:"best"`
	Gap      *float64 `json:"gap"`
	// CC is the criterion of the paper's loop.
	CC              *float64 `json:"cc,omitempty" csv:"-"`
	FictitiousMW    float64  `json:"fictitious_mw"`
	InsecureOutages int      `json:"insecure_outages"`
	Seconds         float64  `json:"seconds"`
	// Bound is the best that is proved so far.
	Bound *float64 `json:"bound,omitempty"`
}

// Timings are in seconds.
type Timings struct {
	Master    float64 `json:"master"`
	Slaves    float64 `json:"slaves"`
	Screening float64 `json:"screening"`
	Verify    float64 `json:"verify"`
	Reasons   float64 `json:"reasons"`
	Diagnosis float64 `json:"diagnosis"`
	Total     float64 `json:"total"`
}
