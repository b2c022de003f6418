package oracle

import (
	"fmt"
	"math"
	"testing"

	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

type (
	smallUnit struct{ bus, pmin, pmax, qmax, price, noLoad float64 }
	smallLine struct{ from, to, r, x, rating float64 }
)

// smallGrid has a bus for each load, in MW and MVAr.
func smallGrid(loads []complex128, units []smallUnit, lines []smallLine) *testenv.Grid {
	g := &testenv.Grid{BaseMVA: 100}
	for i, load := range loads {
		g.Buses = append(g.Buses, []float64{
			float64(i + 1), float64(3 - 2*min(i, 1)), real(load), imag(load), 0, 0, 1, 1, 0, 230, 1, 1.05, 0.95,
		})
	}
	for _, u := range units {
		g.Gens = append(g.Gens, []float64{u.bus, 0, 0, u.qmax, -u.qmax, 1, 100, 1, u.pmax, u.pmin})
		g.Costs = append(g.Costs, []float64{2, 0, 0, 2, u.price, u.noLoad})
	}
	for _, l := range lines {
		g.Branches = append(g.Branches, []float64{l.from, l.to, l.r, l.x, 0, l.rating, 0, 0, 0, 0, 1})
	}
	return g
}

// The costs are worked by hand, or come from brute force or a MILP that shares no code with the engine.
var knownDays = []struct {
	name string
	grid *testenv.Grid
	keys string
	cost float64
}{
	{
		"a DC row that is made where the relaxation has no room",
		smallGrid([]complex128{0, 10, 30, 40}, []smallUnit{{1, 10, 30, 300, 19, 0}, {4, 0, 80, 300, 31, 50}},
			[]smallLine{{1, 2, 0, 0.04, 20}, {2, 3, 0, 0.02, 45}, {3, 4, 0, 0.04, 20}, {4, 1, 0, 0.04, 30}}), `
network: dc
period_minutes: 30
load: {profile: [0.3, 0.9]}
units:
  - {gen: 1, min_up: 1, min_down: 1, ramp_up: 40, ramp_down: 40, initial_hours: 1.5, initial_mw: 12, must_run: true}
  - {gen: 2, min_up: 1, min_down: 0.5, ramp_down: 80, initial_hours: -0.5, startup_cost: 400}
demands: [{bus: 3, bids: [[10, 70], [25, 29]]}]
shedding: {price: 1000}
security: {contingencies: [{branch: 1}, {branch: 2}, {branch: 3}, {branch: 4}]}`, 9294,
	},
	{
		"a DC excess that costs less than the unit that avoids it",
		smallGrid([]complex128{0, 100}, []smallUnit{{1, 0, 200, 300, 10, 0}, {2, 20, 200, 300, 50, 9000}},
			[]smallLine{{1, 2, 0, 0.1, 99.7}, {1, 2, 0, 0.1, 99.7}}), `
network: dc
load: {profile: [1]}
security: {contingencies: [{branch: 1}]}`, 80*10 + 20*50 + 9000,
	},
	{
		"storage that the master leaves idle, and that should charge at a high price",
		smallGrid([]complex128{20, 0, 20, 40},
			[]smallUnit{{3, 5, 80, 300, 25, 0}, {3, 10, 80, 300, -6, 200}, {1, 10, 50, 300, 47, 0}},
			[]smallLine{{1, 2, 0, 0.04, 0}, {2, 3, 0, 0.04, 0}, {3, 4, 0, 0.02, 0}, {4, 1, 0, 0.04, 0}}), `
load: {profile: [0, 0.7, 0.5, 0.9, 0.3]}
units:
  - {gen: 1, initial_hours: 3, cold_starts: [[2, 50], [4, 700]]}
  - {gen: 2, ramp_up: 40, bids: [[40, [19, -8, 36, -8, 24]], [80, [36, 3, 36, 9, 28]]]}
  - {gen: 3, startup_cost: 20}
storage: [{bus: 1, mw: 40, mwh: 20, efficiency: 0.9}, {bus: 2, mw: 40, mwh: 20, efficiency: 0.9}]
maintenance: [{storage: 2, periods: [4]}]
security: {contingencies: [{gen: 1, periods: [1]}, {storage: 1}]}`, 1519.58,
	},
	{
		"a commitment whose blend with the best one is cheaper, but cannot keep its ramps",
		smallGrid([]complex128{0, 100}, []smallUnit{
			{1, 48, 80, 200, 53, 250}, {2, 32, 80, 200, 58, 250}, {2, 16, 80, 200, 20, 60}, {1, 16, 80, 200, 60, 0},
			{2, 0, 60, 200, 95, 30},
		}, []smallLine{{1, 2, 0, 0.01, 0}}), `
load: {profile: [1.87, 1.34, 1.58, 0.75, 0.46, 0.46, 0.46, 0.46]}
units:
  - {gen: 1, min_down: 2, startup_cost: 900, initial_hours: 8, initial_mw: 80}
  - {gen: 2, ramp_up: 32, ramp_down: 32, initial_hours: 19, initial_mw: 80, must_run: true,
     bids: [[40, [69, 47, 43, 60, 72, 70, 43, 58]], [80, [78, 56, 52, 69, 81, 79, 52, 67]]]}
  - {gen: 3, min_down: 4, ramp_down: 16, startup_ramp: 16, shutdown_ramp: 80, cold_starts: [[3, 1000], [6, 2500]], initial_hours: 16, initial_mw: 80}
  - {gen: 4, ramp_up: 16, startup_cost: 50, initial_hours: 8, initial_mw: 23,
     bids: [[40, [55, 73, 68, 62, 48, 59, 63, 73]], [80, [64, 82, 77, 71, 57, 68, 72, 82]]]}
  - {gen: 5, initial_hours: -6}
security: {contingencies: none}`, 34180,
	},
	{
		"an hour that lacks reserve only while other hours leave the storage empty",
		smallGrid([]complex128{0, 100}, []smallUnit{
			{1, 10, 50, 200, 19, 250}, {2, 50, 50, 200, 31, 250}, {2, 120, 120, 200, 31, 250}, {1, 80, 80, 200, 37, 60},
			{2, -30, -10, 0, 22, 0},
		}, []smallLine{{1, 2, 0, 0.01, 0}}), `
load: {profile: [1.36, 1.96, 1.96, 1.55, 1.64, 2.05, 2.55]}
units:
  - {gen: 1, min_up: 4, shutdown_ramp: 50, cold_starts: [[3, 1000], [4, 2500]]}
  - {gen: 2, ramp_up: 35, ramp_down: 10, startup_cost: 300, initial_hours: 2}
  - {gen: 3, min_up: 6, ramp_up: 48, ramp_down: 84, cold_starts: [[2, 1000], [7, 2500]]}
  - {gen: 4, min_down: 4, initial_hours: 6, initial_mw: 80}
  - {gen: 5, min_up: 2}
maintenance: [{gen: 2, periods: [1]}]
reserve: {percent: 15}
renewables: [{bus: 2, available: [29, 55, 5, 54, 54, 56, 18], curtailment_price: 20}]
storage: [{bus: 2, mw: 30, mwh: 40, initial_mwh: 40}]
security: {contingencies: none}`, 35954,
	},
	{
		"devices with few paths that serve the day",
		smallGrid([]complex128{0, 30 + 15i, 50 + 10i}, []smallUnit{{1, 0, 300, 20, 20, 0}},
			[]smallLine{{1, 2, 0.01, 0.05, 0}, {2, 3, 0.04, 0.15, 0}}), `
period_minutes: 30
load: {profile: [1.1, 1.1, 0.6, 0.1, 1.1, 1.1]}
units: [{gen: 1, bids: [[300, [80, 10, 10, 10, 20, 80]]]}]
shunts: [{bus: 3, mvar: 25, max_moves: 1}, {bus: 2, mvar: 10, steps: 2, max_moves: 0}]
taps: [{branch: 1, min: 0.9, max: 1.1, step: 0.05, max_moves: 1}]
security: {contingencies: none}`, 8829.1,
	},
}

func TestDaysWhoseOptimumIsKnown(t *testing.T) {
	for _, day := range knownDays {
		t.Run(day.name, func(t *testing.T) {
			r := solve(t, testenv.Must(study.Load(testenv.Study(t, day.grid.Write(t), day.keys)))(t))
			if security(r) != 2 || math.Abs(r.Cost/day.cost-1) > 1e-4 || *r.Bound > day.cost*(1+1e-4) {
				t.Errorf("it is %s at $%.2f with %d violations, and the optimum is $%.2f", r.Status, r.Cost,
					len(r.Violations), day.cost)
			}
		})
	}
}

// With storage idle between two directions, the price is that of the better one.
func TestPricesBesideIdleStorageAreTheSlopeOfTheCost(t *testing.T) {
	const load, step = 30, 0.1 // MW
	path := smallGrid([]complex128{0, 10, 20},
		[]smallUnit{{2, 5, 50, 300, 15, 0}, {2, 15, 50, 300, 18, 200}, {1, 5, 120, 300, 60, 50}},
		[]smallLine{{1, 2, 0, 0.02, 0}, {2, 3, 0, 0.04, 0}, {3, 1, 0, 0.04, 0}}).Write(t)
	day := func(third float64) *schedule.Result {
		return solve(t, testenv.Must(study.Load(testenv.Study(t, path, fmt.Sprintf(`
period_minutes: 30
load: {profile: [0.3, 1, %g, 0.9, 1]}
units: [{gen: 1, output: [5, 12, 5, 12, 12]}, {gen: 2, min_up: 0.5, initial_hours: -1}]
storage:
  - {bus: 1, mw: 5, mwh: 5, efficiency: 0.64, initial_mwh: 3.5, mvar: 30}
  - {bus: 1, mw: 5, mwh: 20, efficiency: 0.64, charge_mw: 25, mvar: 30}
renewables: [{bus: 3, available: [70, 10, 70, 10, 10], mvar: 50, curtailment_price: [0, 40, 15, 0, 15]}]
demands: [{bus: 1, bids: [[10, 32], [25, 5]]}]
security: {contingencies: none}`, third))))(t))
	}
	slope := (day(1.5+step/load).Cost - day(1.5-step/load).Cost) / step // twice the step, for half an hour
	if price := day(1.5).Buses[0].Price[2]; math.Abs(price-slope) > 0.1 {
		t.Errorf("the price is $%.2f, and the slope of the cost $%.2f", price, slope)
	}
}
