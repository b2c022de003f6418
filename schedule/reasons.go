package schedule

// Reasons are the tables of a Result that say why the schedule is as it is.
type Reasons struct {
	Binding       []Binding      `json:"binding"`
	SecurityUnits []SecurityUnit `json:"security_units"`
	Settlement    []Settlement   `json:"settlement"`
	Diagnosis     []Diagnosis    `json:"diagnosis"`
	Mends         []Mend         `json:"mends"`
	// Comparison and Commitment are set only if they were asked for.
	Comparison *Comparison `json:"comparison,omitempty"`
	Commitment *Commitment `json:"commitment,omitempty"`
}

// Binding is a limit that raises the cost.
type Binding struct {
	Period  int     `json:"period"`
	Outage  *string `json:"outage"` // nil in the intact grid
	Element string  `json:"element"`
	Kind    string  `json:"kind"` // as in a Violation
	// Price is the dollars an hour saved by easing the limit by one Unit.
	Price float64 `json:"price"`
	Unit  string  `json:"unit"`
}

// SecurityUnit is a unit that loses money in a period, and runs because a limit
// needs it.
type SecurityUnit struct {
	Period  int     `json:"period"`
	Gen     int     `json:"gen"`
	ID      string  `json:"id,omitempty" csv:"optional"`
	Outage  *string `json:"outage"` // nil in the intact grid
	Element string  `json:"element"`
	Kind    string  `json:"kind"`
}

// Settlement is a unit's day in dollars.
type Settlement struct {
	Gen int     `json:"gen"`
	ID  string  `json:"id,omitempty" csv:"optional"`
	MWh float64 `json:"mwh"`
	// AtBid is what it asks, starts and stops included, and AtPrice what its nodal
	// prices pay. MakeWhole is the rest of AtBid, if there is any. Both are nil if
	// a price is unknown.
	AtBid     float64  `json:"at_bid"`
	AtPrice   *float64 `json:"at_price"`
	MakeWhole *float64 `json:"make_whole"`
}

// The causes of an insecure outage, as in Diagnosis.Cause.
const (
	// CauseStructural means that no control can move the limit that it breaks enough.
	CauseStructural = "structural"
	// CauseAlone means that no commitment secures it, even with no other outage.
	CauseAlone = "alone"
	// CauseConflict means that it can be secured only at the expense of others.
	CauseConflict = "conflict"
	// CauseCommitment means that it takes units which their least outputs or their
	// rules keep from running so, or a commitment that the search did not find.
	CauseCommitment = "commitment"
	// CauseUnknown means that the diagnosis ended before it came to this outage.
	CauseUnknown = "unknown"
)

// Diagnosis is the periods in which an outage is insecure for one Cause, with its
// worst Violation in them.
type Diagnosis struct {
	Violation
	Periods []int  `json:"periods"`
	Cause   string `json:"cause"`
	// ConflictsWith are the outages that would have to give way: for CauseAlone, to
	// the shunts that come nearest to securing it.
	ConflictsWith []string `json:"conflicts_with"`
	// Proved means that no schedule secures it in these periods. If false, that is only the search's verdict.
	Proved bool `json:"proved"`
}

// Mend is power to be injected at a bus, or taken off its load, for an outage to
// be secure or the intact grid to be served. The mends of a period add up.
type Mend struct {
	Period int     `json:"period"`
	Outage *string `json:"outage"` // nil for the intact grid
	Bus    int     `json:"bus"`
	MW     float64 `json:"mw"`
	MVAr   float64 `json:"mvar"`
}

// Comparison sets the day beside those that simpler networks give. A cost is nil
// if that day has no schedule.
type Comparison struct {
	NoneCost *float64 `json:"none_cost"`
	DCCost   *float64 `json:"dc_cost"`
	// DCViolations are the network's limits that the DC schedule breaks in AC.
	DCViolations []Violation `json:"dc_violations"`
}

// Commitment is the verdict on a commitment that was given.
type Commitment struct {
	// Status is Secure, Insecure or Infeasible, or Stopped if it was not tried in time.
	Status Status `json:"status"`
	// Cause says what stands in its way, unless it is Secure.
	Cause string `json:"cause,omitempty"`
	// Changes lead from it to the Result's own.
	Changes []Change `json:"changes"`
}

// Change switches a unit on (1) or off (0) in a period.
type Change struct {
	Period int `json:"period"`
	Gen    int `json:"gen"`
	On     int `json:"on"`
}
