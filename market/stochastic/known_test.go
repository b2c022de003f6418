package stochastic_test

import (
	"math"
	"testing"

	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/market/stochastic"
)

// twoUnits has 50 MW of load, and units of 100 MW at $10 and $40. Reserve costs a quarter of that.
func twoUnits(t *testing.T) string {
	g := &testenv.Grid{
		BaseMVA:  100,
		Buses:    [][]float64{{1, 3, 0, 0, 0, 0, 1, 1, 0, 230, 1, 1.1, 0.9}, {2, 1, 50, 0, 0, 0, 1, 1, 0, 230, 1, 1.1, 0.9}},
		Gens:     [][]float64{{1, 0, 0, 100, -100, 1, 100, 1, 100, 0}, {1, 0, 0, 100, -100, 1, 100, 1, 100, 0}},
		Branches: [][]float64{{1, 2, 0, 0.1, 0, 0, 0, 0, 0, 0, 1}},
		Costs:    [][]float64{{2, 0, 0, 2, 10, 0}, {2, 0, 0, 2, 40, 0}},
	}
	return g.Write(t)
}

// Gen 2 must give 10 MW in period 1, to reach 50 if gen 1 fails in period 2.
func TestRampsHoldWhereOnlyTheCapStopsShedding(t *testing.T) {
	s := load(t, twoUnits(t), `load: {profile: [0.6, 1]}
units: [{gen: 2, ramp_up: 40}]
clear: {failures: [{gen: 1, rate: 0.001}], lost_load: 20, max_elns: 0}`)
	if r := solve(t, s, stochastic.Options{}); math.Abs(*r.Cost-1802.20) > cent || math.Abs(r.Units[1].P[0]-10) > 1e-4 {
		t.Errorf("it costs $%.2f, with gen 2 at %v MW", *r.Cost, r.Units[1].P)
	}
}

func TestTheDeterministicScheduleShedsNothingThoughThatIsCheaper(t *testing.T) {
	s := load(t, twoUnits(t), "load: {profile: [1]}\nclear: {failures: [{gen: 1, rate: 0.001}], lost_load: 20}")
	r := solve(t, s, stochastic.Options{Deterministic: true})
	if r.Scenarios[0].Shed != 0 || math.Abs(*r.Criteria[0].ReserveCost-500) > cent {
		t.Errorf("it sheds %g MWh, and its reserve costs $%.2f", r.Scenarios[0].Shed, *r.Criteria[0].ReserveCost)
	}
}

// The cost is that of a MILP that shares no code with this package. HiGHS's presolve ends $113 above it.
func TestAnOptimumThatPresolveCutsOff(t *testing.T) {
	g := &testenv.Grid{
		BaseMVA: 100,
		Gens: [][]float64{
			{1, 0, 0, 100, -100, 1, 100, 1, 120, 0}, {3, 0, 0, 100, -100, 1, 100, 1, 50, 0},
			{3, 0, 0, 100, -100, 1, 100, 1, 60, 0},
		},
		Branches: [][]float64{{1, 2, 0, 0.2, 0, 0, 0, 0, 0, 0, 1}, {2, 3, 0, 0.1, 0, 0, 0, 0, 0, 0, 1}},
		Costs:    [][]float64{{2, 100, 50, 2, -8, 0}, {2, 400, 0, 2, 20, 0}, {2, 0, 0, 2, 0, 0}},
	}
	for i, mw := range []float64{30, 45, 25} {
		g.Buses = append(g.Buses, []float64{float64(i + 1), float64(3 - 2*min(i, 1)), mw, 0, 0, 0, 1, 1, 0, 230, 1, 1.1, 0.9})
	}
	s := load(t, g.Write(t), `load: {profile: [1, 1.2, 1.2]}
demands: [{bus: 2, bids: [[10, 30], [25, 5]]}, {bus: 2, bids: [[10, 60], [25, 25]]}]
maintenance: [{gen: 2, periods: [2]}]
renewables: [{gen: 3, available: [0, 0, 40]}]
clear:
  failures: [{branch: 2, gen: 3, rate: 0.01}]
  lost_load: 1000
  quick_start: [3]
  reserve:
    - {gen: 1, up: [200, 3], down: [0, 3], non_spinning_up: [200, 0], non_spinning_down: [200, 3]}
    - {gen: 2, up: [0, 8], down: [200, 0], non_spinning_up: [15, 0], non_spinning_down: [200, 0]}
    - {gen: 3, up: [200, 1], down: [200, 2], non_spinning_up: [0, 0], non_spinning_down: [0, 0]}
    - {demand: 1, up: [8, 0], down: [8, 2]}
    - {demand: 2, up: [0, 6], down: [30, 6]}`)
	if cost := *solve(t, s, stochastic.Options{}).Cost; math.Abs(cost+3413.67) > cent {
		t.Errorf("it costs $%.2f", cost)
	}
}
