package dcday

import (
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/acscuc/acscuc/contingency"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/study"
)

func TestAnIslandThatMaintenanceMakesIsChecked(t *testing.T) {
	net := &grid.Network{BaseMVA: 100, Buses: make([]grid.Bus, 5)}
	for _, ends := range [][2]int{{0, 1}, {1, 2}, {2, 3}, {3, 4}, {3, 4}} {
		net.Branches = append(net.Branches, grid.Branch{From: ends[0], To: ends[1], InService: true, X: 0.1, Ratio: 1})
	}
	net.Units = []grid.Unit{{Bus: 0, InService: true, Pmax: 2}, {Bus: 3, InService: true, Pmax: 2}}
	s := newState(&study.Study{
		Network: net, Model: study.DC,
		Periods:  []study.Period{{Pd: []float64{0, 0, 0.5, 0, 1}, Qd: make([]float64, 5), Out: []int{2}}},
		Security: study.Security{Outages: []study.Outage{{Branches: []int{3}}}, Rating: []float64{0, 0, 0, 0.7, 0.7}},
	})
	if !s.apply(0, 0) {
		t.Fatal("the outage has no DC solution")
	}
	s.solve(0, &grid.Point{On: []float64{1, 1}, P: []float64{0.5, 1}})
	want := []contingency.Breach{{Limit: contingency.Limit{Kind: contingency.RatingAtFrom, Element: 4}, Excess: 0.3}}
	if diff := cmp.Diff(want, s.breaches(nil, 1e-6), cmpopts.EquateApprox(0, 1e-9)); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}
