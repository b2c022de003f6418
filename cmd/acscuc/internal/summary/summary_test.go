package summary

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/acscuc/acscuc/schedule"
)

func TestViolationsAreGrouped(t *testing.T) {
	all := []schedule.Violation{{Period: 2, Element: "gen 3", Kind: "min_up", Amount: 2, Unit: "h"}}
	for _, period := range []int{1, 2, 3, 7} {
		all = append(all,
			schedule.Violation{
				Period: period, Outage: new("branch 10"), Element: "branch 5", Kind: "rating", Amount: 9, Unit: "MVA",
			},
			schedule.Violation{
				Period: period, Outage: new("branch 10"), Element: "bus 6", Kind: "voltage_low", Amount: 0.01 * float64(period),
				Unit: "p.u.",
			},
		)
	}
	s := New("day", schedule.Infeasible)
	s.Violations(all)
	want := `day: infeasible

Limits are broken before any outage. At worst:
  period 2: gen 3 breaks its min_up limit by 2 h

1 outage is not secure. At worst:
  branch 10, periods 1-3, 7: bus 6 is 0.0700 p.u. too low, and 1 other limit`
	if diff := cmp.Diff(want, s.String()); diff != "" {
		t.Errorf("summary (-want +got):\n%s", diff)
	}
}

func TestLongListsAreCut(t *testing.T) {
	var all []schedule.Violation
	for k := range 1000 {
		all = append(all, schedule.Violation{Period: 1, Outage: new(fmt.Sprint("branch ", k+1)), Kind: "collapse"})
	}
	s := New("day", schedule.Insecure)
	s.Violations(all)
	if text := s.String(); strings.Count(text, "\n") > 30 || !strings.Contains(text, "1,000 outages") ||
		!strings.Contains(text, "975 more") {
		t.Errorf("got:\n%s", text)
	}
}

// troubled is a day on which each outage overloads branch 900 by its own number of MVA, and the first two
// also sink a voltage. The odd ones are structural, and proved so.
func troubled(outages, periods int) *schedule.Result {
	r := &schedule.Result{Study: "day", Status: schedule.Insecure, Network: "ac", Periods: periods}
	for k := 1; k <= outages; k++ {
		v := schedule.Violation{
			Outage: new(fmt.Sprint("branch ", k)), Element: "branch 900", Kind: "rating", Amount: float64(k), Unit: "MVA",
		}
		d := schedule.Diagnosis{
			Violation: v, Cause: []string{schedule.CauseConflict, schedule.CauseStructural}[k%2], Proved: k%2 == 1,
		}
		for v.Period = 1; v.Period <= periods; v.Period++ {
			r.Violations, d.Periods = append(r.Violations, v), append(d.Periods, v.Period)
			r.Mends = append(r.Mends, schedule.Mend{Period: v.Period, Outage: v.Outage, Bus: 7, MW: 1})
		}
		r.Diagnosis = append(r.Diagnosis, d)
		if k <= 2 {
			r.Violations = append(r.Violations, schedule.Violation{
				Period: k, Outage: v.Outage, Element: "bus 6", Kind: "voltage_low", Amount: 0.02, Unit: "p.u.",
			})
		}
	}
	return r
}

func TestManyOutagesAreGroupedByLimitAndCause(t *testing.T) {
	text := Day(troubled(11, 3)).String()
	for _, want := range []string{
		"11 outages (6 structural, 5 conflict); 6 proved, and the rest only the search's verdict",
		`11 outages are not secure, and break 2 limits. By limit and cause, the worst first:
  bus 6 is 0.0200 p.u. too low after losing branch 1, in period 1 (structural, proved)
  bus 6 is 0.0200 p.u. too low after losing branch 2, in period 2 (in conflict with other outages)
  branch 900 is 11.00 MVA over its rating after losing branch 11, the worst of 6 outages, in periods 1-3 (structural, proved)
  branch 900 is 10.00 MVA over its rating after losing branch 10, the worst of 5 outages, in periods 1-3 (in conflict with other outages)
`,
		"Check the data of the rating of branch 900:",
		"the rating of branch 900 (11), the lowest voltage at bus 6 (2)",
		"overloads after branch 10, branch 8, branch 6, and 2 more",
		"at bus 7 (11)",
		"branch 11: in periods 1-3 it breaks a limit that no control can move enough (proved)",
	} {
		if !strings.Contains(text, want) {
			t.Errorf("%q is not in:\n%s", want, text)
		}
	}
	if strings.Contains(text, "minimum times") {
		t.Errorf("advice that does not fit:\n%s", text)
	}
}

// manyLimits has some 50,000 violations, of 2,000 limits.
func manyLimits() *schedule.Result {
	r := troubled(2100, 24)
	for i := range r.Violations {
		r.Violations[i].Element = fmt.Sprint("branch ", i%2000)
	}
	return r
}

func TestTheSummaryOfManyViolationsIsShort(t *testing.T) {
	if text := Day(manyLimits()).String(); strings.Count(text, "\n") > 50 || len(text) > 8000 {
		t.Errorf("got:\n%s", text)
	}
}

func BenchmarkManyViolations(b *testing.B) {
	r := manyLimits()
	for b.Loop() {
		Day(r)
	}
}

func TestBoundsAndProofsAreSaid(t *testing.T) {
	day := func(bound float64) *schedule.Result {
		r := &schedule.Result{Status: schedule.Secure, Cost: 1000, Periods: 1, Buses: make([]schedule.Bus, 1)}
		r.SetBound(bound)
		return r
	}
	for want, r := range map[string]*schedule.Result{
		"$990.00, so the proved gap is 1.000%":                    day(990),
		"$1,000.00, so the proved gap is 0.000%":                  day(1000 + 1e-9),
		"$1,002.00 is above the cost, by 0.200%. That is a fault": day(1002),
		"none is proved":      day(math.Inf(-1)),
		"proved: no schedule": {Status: schedule.Infeasible, Proved: new(true)},
		"only the search's":   {Status: schedule.Infeasible, Proved: new(false)},
	} {
		if text := Day(r).String(); !strings.Contains(text, want) {
			t.Errorf("%q is not in:\n%s", want, text)
		}
	}
}
