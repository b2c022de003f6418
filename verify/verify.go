// Package verify checks a schedule against its study, whichever tool made it.
// It alone may call a schedule secure.
//
// It shares no model code with the master or the slaves. From the rest of the
// engine it takes only branch admittances, the islands that an outage leaves, and
// the state after it: from the fast path if it can prove that state by equations
// of its own, and else from the Newton flow.
package verify

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

// ErrMalformed marks a result that does not fit its study, and so has no verdict.
var ErrMalformed = errors.New("the result does not fit the study")

// Tolerances. Those of power are in MW, MVAr or MVA.
const (
	intactPower  = 0.01
	outagePower  = 0.1
	outageRoom   = 0.05
	roomFraction = 1e-4
	voltagePU    = 1e-4
	ratioPU      = 1e-4
	angleDegrees = 0.01
	stepFraction = 1e-3
	costFraction = 1e-5
	costDollars  = 0.01
)

// Report is the verdict on a schedule.
type Report struct {
	// Status is Secure if nothing is broken, Insecure if only outages break
	// limits, and otherwise Infeasible.
	Status schedule.Status `json:"status"`
	// Cost is worked out anew from the schedule.
	Cost float64 `json:"cost"`
	// Violations go by period: the intact grid, then the outages in the study's order.
	Violations []schedule.Violation `json:"violations"`
	LostLoad   []schedule.LostLoad  `json:"lost_load"`

	worst map[int]*schedule.WorstFlow // by row of the case
}

// Apply puts the verdict into the result that it is about.
func (report *Report) Apply(r *schedule.Result) {
	r.Status, r.Violations, r.LostLoad = report.Status, report.Violations, report.LostLoad
	for i := range r.Branches {
		r.Branches[i].Worst = report.worst[r.Branches[i].Branch]
	}
}

// Check tests the unit rules, the cost, the intact grid and every outage in
// every period, on threads goroutines, or on every core if threads is 0. Its
// error is an ErrMalformed or that of ctx.
func Check(ctx context.Context, s *study.Study, r *schedule.Result, threads int) (*Report, error) {
	return check(s, r, func(d *day) ([]*outcome, error) { return d.simulateOutages(ctx, threads) })
}

func check(s *study.Study, r *schedule.Result, simulate func(*day) ([]*outcome, error)) (*Report, error) {
	s, err := s.Checked()
	if err != nil {
		return nil, err
	}
	d, err := readDay(s, r)
	if err != nil {
		return nil, err
	}
	cost := d.cost()
	if !finite(cost) {
		return nil, fmt.Errorf("%w: its outputs are too large to have a cost", ErrMalformed)
	}
	outcomes, err := simulate(d)
	if err != nil {
		return nil, err
	}

	report := &Report{Status: schedule.Secure, Cost: cost, LostLoad: []schedule.LostLoad{}, worst: d.worstFlows(outcomes)}
	f := &findings{base: s.Network.BaseMVA, list: append([]schedule.Violation{}, d.oddities...)}
	f.over(system, statedCost, math.Abs(report.Cost-r.Cost), costFraction*math.Abs(report.Cost)+costDollars)
	for g := range s.Units {
		d.checkUnit(f, g)
	}
	for t := range s.Periods {
		d.checkIntact(f, t)
	}
	d.checkStorage(f)
	d.checkMoves(f)
	intact := len(f.list)
	for t, outcome := range outcomes {
		for _, violation := range slices.Concat(outcome.violations...) {
			violation.Period = t + 1
			f.list = append(f.list, violation)
		}
		for i, lost := range outcome.lostLoad {
			if lost != 0 {
				name := d.Security.Outages[i].String()
				report.LostLoad = append(report.LostLoad, schedule.LostLoad{Period: t + 1, Outage: name, MW: lost * f.base})
			}
		}
	}

	if intact > 0 {
		report.Status = schedule.Infeasible
	} else if len(f.list) > 0 {
		report.Status = schedule.Insecure
	}
	slices.SortStableFunc(f.list, func(a, b schedule.Violation) int { return cmp.Compare(a.Period, b.Period) })
	report.Violations = f.list
	return report, nil
}
