package summary

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/acscuc/acscuc/schedule"
)

func TestViolationsAreGrouped(t *testing.T) {
	all := []schedule.Violation{{Period: 2, Element: "gen 3", Kind: "min_up", Amount: 2, Unit: "h"}}
	for _, period := range []int{1, 2, 3, 7} {
		all = append(all,
			schedule.Violation{Period: period, Outage: new("branch 10"), Element: "branch 5", Kind: "rating", Amount: 9, Unit: "MVA"},
			schedule.Violation{Period: period, Outage: new("branch 10"), Element: "bus 6", Kind: "voltage_low", Amount: 0.01 * float64(period), Unit: "p.u."},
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
	if text := s.String(); strings.Count(text, "\n") > 30 || !strings.Contains(text, "1,000 outages") || !strings.Contains(text, "975 more") {
		t.Errorf("got:\n%s", text)
	}
}
