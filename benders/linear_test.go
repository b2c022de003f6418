package benders_test

import (
	"math"
	"testing"

	"github.com/acscuc/acscuc/benders"
	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/schedule"
)

// Three equal lines, and a spur with no reactance. Of what bus 1 sends to bus 3, two
// thirds take branch 3, and all of it once branch 1 is lost.
const triangle = `mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0 0 1 1 0 138 1 1.1 0.9; 2 1 0 0 0 0 1 1 0 138 1 1.1 0.9; 3 2 140 0 0 0 1 1 0 138 1 1.1 0.9; 4 1 10 0 0 0 1 1 0 138 1 1.1 0.9];
mpc.gen = [1 0 0 99 -99 1 100 1 200 0; 3 0 0 99 -99 1 100 1 200 0];
mpc.branch = [1 2 0 0.1 0 0 0 0 0 0 1 0 0; 2 3 0 0.1 0 0 0 0 0 0 1 0 0; 1 3 0 0.1 0 80 0 90 0 0 1 0 0; 3 4 0.001 0 0 0 0 0 0 0 1 0 0];
mpc.gencost = [2 0 0 2 10 0; 2 0 0 2 30 0];
`

func TestLinearDaysWorkedByHand(t *testing.T) {
	path := testenv.Write(t, "triangle.m", triangle)
	for keys, want := range map[string]struct{ cheapMW, flowMW, priceAtTwo float64 }{
		"network: none\n": {150, math.NaN(), 10},
		"network: dc\nsecurity: {contingencies: none}\n":          {120, 80, 20},
		"network: dc\nsecurity: {contingencies: [{branch: 1}]}\n": {90, 60, 30},
	} {
		r := run(t, load(t, path, keys+"load: {profile: [1]}\n"), benders.Options{})
		cost, flow := 10*want.cheapMW+30*(150-want.cheapMW), r.Branches[2].PFrom[0]
		if r.Status != schedule.Optimal || math.Abs(r.Cost-cost) > 0.01 || math.IsNaN(flow) != math.IsNaN(want.flowMW) ||
			math.Abs(flow-want.flowMW) > 0.001 {
			t.Errorf("%q: got %s at %g with a flow of %g, want %g and %g", keys, r.Status, r.Cost, flow, cost, want.flowMW)
		}
		if got := r.Buses[1].Price[0]; math.Abs(got-want.priceAtTwo) > 1e-3 {
			t.Errorf("%q: the price at bus 2 is %g, want %g", keys, got, want.priceAtTwo)
		}
	}
}

func TestALinearDayThatCannotBeServed(t *testing.T) {
	r := run(t, load(t, testenv.Write(t, "triangle.m", triangle), "network: dc\nload: {profile: [1, 2.4]}\n"),
		benders.Options{})
	// Bus 3 needs 160 MW beyond its own 200, and branch 3 takes two thirds of that.
	if r.Status != schedule.Infeasible || len(r.Shortfalls) != 1 || r.Shortfalls[0].Period != 2 ||
		math.Abs(r.Shortfalls[0].MW-(160*2/3.0-80)) > 0.01 {
		t.Errorf("got %s with %+v", r.Status, r.Shortfalls)
	}
}
