package verify_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

func TestEachIslandBalancesItsOwnCorrection(t *testing.T) {
	// The outage leaves gen 1 in one island, and gens 2 and 3 in the other.
	for partner, refused := range map[int]bool{1: true, 3: false} {
		s, r := ring(t)
		outage := study.Outage{Branches: []int{0, 2}, KeepIslands: true, Periods: []int{1}}
		s.Security.Outages, s.Security.Corrective = []study.Outage{outage}, true
		for g := range s.Network.Units {
			s.Network.Units[g].Ramp10 = 0.1
		}
		r.Corrections = []schedule.Correction{
			{Period: 2, Outage: outage.String(), Gen: 2, MW: -5}, {Period: 2, Outage: outage.String(), Gen: partner, MW: 5},
		}
		lines := describe(check(t, s, r).Violations)
		if slices.ContainsFunc(lines, func(line string) bool { return strings.Contains(line, "correction") }) != refused {
			t.Errorf("with gen %d moving against gen 2, the violations are %v", partner, lines)
		}
	}
}
