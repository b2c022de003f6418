package dayrows_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/acscuc/acscuc/internal/dayrows"
	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/study"
)

// pair has a unit of 20 to 100 MW at each of two buses, at $10 and $50, and 70 MW of load at the second.
func pair(t *testing.T, resistance, conductanceMW, ratingMVA float64, keys string) *study.Study {
	t.Helper()
	g := testenv.Grid{
		BaseMVA: 100,
		Buses: [][]float64{
			{1, 3, 0, 0, 0, 0, 1, 1, 0, 138, 1, 1.1, 0.9}, {2, 2, 70, 0, conductanceMW, 0, 1, 1, 0, 138, 1, 1.1, 0.9},
		},
		Gens:  [][]float64{{1, 0, 0, 50, -50, 1, 100, 1, 100, 20}, {2, 0, 0, 50, -50, 1, 100, 1, 100, 20}},
		Costs: [][]float64{{2, 0, 0, 2, 10, 0}, {2, 0, 0, 2, 50, 0}},

		Branches: [][]float64{{1, 2, resistance, 0.1, 0, ratingMVA, 0, 0, 0, 0, 1}},
	}
	return testenv.Must(study.Load(testenv.Study(t, g.Write(t), "security: {contingencies: none}\n"+keys)))(t)
}

func TestTheBalanceIsWorkedByHand(t *testing.T) {
	const once, paid = "load: {profile: [1]}\n", "units: [{gen: 1, bids: [[100, -10]]}]\n"
	for name, c := range map[string]struct {
		study *study.Study
		cost  float64
	}{
		"losses may be nothing":              {pair(t, 0.01, 0, 0, once), 700},
		"a conductance at the least voltage": {pair(t, 0, 10, 0, once), 700 + 10*10*0.81},
		"a lossless grid burns nothing":      {pair(t, 0, 0, 0, once+paid), -700},
		"a rating bounds the losses":         {pair(t, 0.01, 10, 90, once+paid), -10 * (70 + 10*1.21 + 1)},
		"a negative resistance gives power":  {pair(t, -0.01, 0, 90, once), 690},
		"each island stands alone":           {pair(t, 0.01, 0, 0, once+"maintenance: [{branch: 1}]\n"), 3500},
	} {
		model := testenv.Must(testenv.HiGHS(t).NewModel())(t)
		dayrows.Add(model, c.study, dayrows.Options{}).AddBalance(0, model.AddVar(1e6, 0, math.Inf(1)))
		if got := testenv.Must(model.Solve(t.Context(), highs.Settings{}))(t).Objective; math.Abs(got-c.cost) > 1e-3 {
			t.Errorf("%s: got %g, want %g", name, got, c.cost)
		}
		model.Close()
	}
}

func TestConflictsNameTheUnitTheRuleAndThePeriod(t *testing.T) {
	for keys, want := range map[string][]string{
		"units: [{gen: 2, ramp_down: 15, initial_hours: 3, initial_mw: 95, available: [90, 90, 45, 90, 90]}]":          {"gen 2, 3, ramp_down, 5"},
		"units: [{gen: 1, min_up: 4, initial_hours: 1}]\nmaintenance: [{gen: 1, periods: 3}]":                          {"gen 1, 3, min_up, 0"},
		"units: [{gen: 1, must_run: true, min_down: 2}]\nmaintenance: [{gen: 1, periods: [2, 4]}]":                     {"gen 1, 3, min_down, 0", "gen 1, 5, min_down, 0"},
		"units: [{gen: 1, must_run: true, startup_ramp: 12}]\nmaintenance: [{gen: 1, periods: 2}]":                     {"gen 1, 3, startup_ramp, 8"},
		"units: [{gen: 1, ramp_down: 20, initial_hours: 1, initial_mw: 61}]\nmaintenance: [{gen: 1, periods: 3}]":      {"gen 1, 3, shutdown_ramp, 1"},
		"units: [{gen: [1, 2], ramp_down: 30, initial_hours: 1, initial_mw: 90}]\nmaintenance: [{gen: 1, periods: 3}]": nil,
	} {
		var got []string
		for _, short := range dayrows.Conflicts(pair(t, 0, 0, 0, "load: {profile: [1, 1, 1, 1, 1]}\n"+keys+"\n")) {
			got = append(got, fmt.Sprintf("gen %d, %d, %s, %.4g", *short.Gen, short.Period, short.Kind, short.MW))
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%s (-want +got):\n%s", keys, diff)
		}
	}
}

func TestStorageThatCannotFillIsAConflict(t *testing.T) {
	s := pair(t, 0, 0, 0, "load: {profile: [1, 1]}\nstorage: [{bus: 1, mw: 10, mwh: 50, initial_mwh: 10, final_mwh: 30}]\n")
	if got := dayrows.Conflicts(s); got != nil {
		t.Errorf("it can just fill, yet got %+v", got)
	}
	s.Storage[0].Initial = 0.09
	if got := dayrows.Conflicts(s); len(got) != 1 || got[0].Element != "storage 1" || got[0].Period != 2 ||
		got[0].Gen != nil {
		t.Errorf("got %+v", got)
	}
}
