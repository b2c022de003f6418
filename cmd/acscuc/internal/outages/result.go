package outages

import (
	"cmp"
	"math"
	"slices"

	"github.com/acscuc/acscuc/internal/jsontext"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
	"github.com/acscuc/acscuc/verify"
)

// Result is the contents of result.json.
type Result struct {
	Study string `json:"study"`
	// Status is secure only if no limit is broken, before or after any outage.
	Status      schedule.Status `json:"status"`
	Assumptions []string        `json:"assumptions"`
	Warnings    []string        `json:"warnings"`

	// Limits and Outages have the worst first, and Violations the order of the outages.
	Limits     []Limit     `json:"limits"`
	Outages    []Outage    `json:"outages"`
	Violations []Violation `json:"violations"`
	Branches   []Branch    `json:"branches"`
	Buses      []Bus       `json:"buses"`

	Versions map[string]string `json:"versions"`
}

// Violation is a limit that is broken. The kinds are those of a schedule.
type Violation struct {
	Outage  *string `json:"outage"` // nil in the intact grid
	Element string  `json:"element"`
	Kind    string  `json:"kind"`
	Amount  float64 `json:"amount"`
	Unit    string  `json:"unit"`
}

// Limit is the worst violation of one limit.
type Limit struct {
	Violation
	// Outages counts those that break it, and Intact tells whether it is broken before any.
	Outages int  `json:"outages"`
	Intact  bool `json:"intact"`
}

// Outage is what one outage does. Of its Violations, New counts those of limits that hold before it. It shows
// the worst of those, or if there are none the worst of all.
type Outage struct {
	Outage     string  `json:"outage"`
	Secure     bool    `json:"secure"`
	Violations int     `json:"violations"`
	New        int     `json:"new_violations"`
	Element    string  `json:"element,omitempty"`
	Kind       string  `json:"kind,omitempty"`
	Amount     float64 `json:"amount,omitempty"`
	Unit       string  `json:"unit,omitempty"`
	LostMW     float64 `json:"lost_mw"`
}

// Branch is the flow of a branch in service, intact and after its worst outage. A loading is nil if no rating applies.
type Branch struct {
	Branch       int      `json:"branch"`
	ID           string   `json:"id,omitempty"`
	Name         string   `json:"name,omitempty"`
	FromBus      int      `json:"from_bus"`
	ToBus        int      `json:"to_bus"`
	MVA          float64  `json:"mva"`
	Loading      *float64 `json:"loading_percent"`
	WorstMVA     *float64 `json:"worst_mva"`
	WorstLoading *float64 `json:"worst_loading_percent"`
	WorstOutage  *string  `json:"worst_outage"`
	Label        string   `json:"-"`
}

// Bus is the voltage of a live bus, intact and at its extremes after an outage. Vmin and Vmax are the limits then.
type Bus struct {
	Bus           int      `json:"bus"`
	ID            string   `json:"id,omitempty"`
	Name          string   `json:"name,omitempty"`
	Vm            float64  `json:"vm"`
	Vmin          float64  `json:"vmin"`
	Lowest        *float64 `json:"lowest_vm"`
	LowestOutage  *string  `json:"lowest_outage"`
	Vmax          float64  `json:"vmax"`
	Highest       *float64 `json:"highest_vm"`
	HighestOutage *string  `json:"highest_outage"`
	Label         string   `json:"-"`
}

// Severity ranks unlike violations.
func (v Violation) Severity() float64 {
	if v.Kind == "collapse" {
		return math.MaxFloat64
	}
	return schedule.Violation{Amount: v.Amount, Unit: v.Unit}.Severity()
}

// Empty returns a result with no tables.
func Empty(s *study.Study, status schedule.Status) *Result {
	head := schedule.Empty(s, status)
	r := &Result{Study: head.Study, Status: status, Assumptions: head.Assumptions, Warnings: head.Warnings}
	r.Versions = head.Versions
	jsontext.FillLists(r)
	return r
}

func (a *analysis) result(state *schedule.Result, survey *verify.Survey) *Result {
	r := Empty(a.Study, survey.Status)
	for _, v := range state.Violations {
		r.Status = schedule.Insecure
		r.Violations = append(r.Violations, Violation{v.Outage, v.Element, v.Kind, v.Amount, v.Unit})
	}
	worstFirst := slices.Clone(r.Violations)
	slices.SortStableFunc(worstFirst, func(x, y Violation) int { return cmp.Compare(y.Severity(), x.Severity()) })
	r.Limits, r.Outages = limitsOf(worstFirst), a.outages(worstFirst, survey.LostLoad)
	r.Branches, r.Buses = a.branches(state), a.buses(survey)
	jsontext.FillLists(r)
	return r
}

func limitsOf(worstFirst []Violation) (limits []Limit) {
	places := map[[2]string]int{}
	for _, v := range worstFirst {
		key := [2]string{v.Element, v.Kind}
		if _, seen := places[key]; !seen {
			places[key], limits = len(limits), append(limits, Limit{Violation: v})
		}
		if limit := &limits[places[key]]; v.Outage == nil {
			limit.Intact = true
		} else {
			limit.Outages++
		}
	}
	return limits
}

func (a *analysis) outages(worstFirst []Violation, lost []schedule.LostLoad) (list []Outage) {
	places := map[string]int{}
	find := func(name string) *Outage {
		if _, seen := places[name]; !seen {
			places[name], list = len(list), append(list, Outage{Outage: name, Secure: true})
		}
		return &list[places[name]]
	}
	before := map[[2]string]bool{}
	for _, v := range worstFirst {
		before[[2]string{v.Element, v.Kind}] = before[[2]string{v.Element, v.Kind}] || v.Outage == nil
	}
	for _, old := range []bool{false, true} {
		for _, v := range worstFirst {
			if v.Outage != nil && before[[2]string{v.Element, v.Kind}] == old {
				find(*v.Outage).add(v, !old)
			}
		}
	}
	for _, o := range a.Security.Outages {
		find(o.String())
	}
	for _, cut := range lost {
		find(cut.Outage).LostMW = cut.MW
	}
	return list
}

func (o *Outage) add(v Violation, isNew bool) {
	if o.Secure {
		o.Secure, o.Element, o.Kind, o.Amount, o.Unit = false, v.Element, v.Kind, v.Amount, v.Unit
	}
	o.Violations++
	if isNew {
		o.New++
	}
}

func (a *analysis) branches(state *schedule.Result) (list []Branch) {
	base := a.Network.BaseMVA
	percent := func(mva, rating float64) *float64 {
		if rating == 0 {
			return nil
		}
		return new(100 * mva / (rating * base))
	}
	for k, b := range a.Network.Branches {
		if !b.InService {
			continue
		}
		flows := &state.Branches[k]
		from, to := math.Hypot(flows.PFrom[0], flows.QFrom[0]), math.Hypot(flows.PTo[0], flows.QTo[0])
		own := Branch{Branch: k + 1, ID: b.ID, Name: b.Name, FromBus: flows.FromBus, ToBus: flows.ToBus}
		own.Label = a.labels.Name("branch", k+1)
		own.MVA = max(from/b.Allowance(0, a.flow.Vm[b.From]), to/b.Allowance(1, a.flow.Vm[b.To]))
		own.Loading = percent(own.MVA, b.Ratings[0])
		if worst := flows.Worst; worst != nil {
			own.WorstMVA, own.WorstOutage = &worst.MVA, &worst.Outage
			own.WorstLoading = percent(worst.MVA, a.Security.Rating[k])
		}
		list = append(list, own)
	}
	return list
}

func (a *analysis) buses(survey *verify.Survey) (list []Bus) {
	describe := func(e verify.Extreme) (*float64, *string) {
		if e.Vm == 0 {
			return nil, nil
		}
		return &e.Vm, new(a.Security.Outages[e.Outage].String())
	}
	for i, bus := range a.Network.Buses {
		if bus.Star || a.flow.Vm[i] == 0 {
			continue
		}
		own := Bus{Bus: bus.Number, ID: bus.ID, Name: bus.Name, Vm: a.flow.Vm[i]}
		own.Label = a.labels.Name("bus", bus.Number)
		own.Vmin, own.Vmax = max(a.Security.Vmin[i], 0), min(a.Security.Vmax[i], math.MaxFloat64)
		own.Lowest, own.LowestOutage = describe(survey.Lowest[i])
		own.Highest, own.HighestOutage = describe(survey.Highest[i])
		list = append(list, own)
	}
	return list
}
