package oracle

import (
	"testing"

	"github.com/acscuc/acscuc/benders"
	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

// Repairs that fail leave cuts which deny the cheap schedules of this day. They made $19,115 seem within the gap,
// though a start with every unit on leads to a secure day of $12,514.
func TestADayWhoseCutsMisleadIsSearchedAgain(t *testing.T) {
	grid := smallGrid([]complex128{25 + 7i, 21 + 6i, 23 + 7i, 17 + 5i},
		[]smallUnit{{2, 20, 60, 60, 35, 50}, {1, 30, 60, 30, 43, 0}, {2, 30, 120, 60, 32, 200}},
		[]smallLine{{1, 2, 0.02, 0.15, 100}, {2, 3, 0.02, 0.1, 70}, {3, 4, 0.02, 0.1, 0}, {4, 1, 0.005, 0.15, 0}})
	grid.Buses[0][1], grid.Buses[1][1] = 2, 3
	grid.Branches[0][8], grid.Branches[3][4], grid.Costs[0][1] = 1, 0.05, 400
	s := testenv.Must(study.Load(testenv.Study(t, grid.Write(t), `
load: {profile: [0.94, 0.69, 0.92, 0.61]}
units:
  - {gen: 1, min_up: 3}
  - {gen: 2, min_down: 2, initial_hours: 1, initial_mw: 45}
  - {gen: 3, ramp_up: 25, ramp_down: 40, min_down: 2}
storage: [{bus: 2, mw: 20, mwh: 15, efficiency: 0.81}]
shedding: {price: 300}
taps: [{branch: 1, min: 0.96, max: 1.04, step: 0.04, max_moves: 1}]
shunts: [{bus: 4, mvar: 15, steps: 2, max_moves: 1}]`)))(t)
	r := testenv.Must(benders.Schedule(t.Context(), s, benders.Options{}))(t)
	if r.Status != schedule.Secure || r.Cost > 12_514 {
		t.Fatalf("got %s at %.0f", r.Status, r.Cost)
	}
	if r.Stop == schedule.StopGap || *r.Gap < *r.ProvedGap {
		t.Errorf("stopped for %q at a gap of %g, with only %g proved", r.Stop, *r.Gap, *r.ProvedGap)
	}
}
