package benders_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/acscuc/acscuc/benders"
	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/schedule"
)

// smallDay has 100 MW of load behind a line with losses. Each unit is Pmin, Pmax and a price.
func smallDay(t *testing.T, units ...[3]float64) string {
	var gens, costs string
	for _, u := range units {
		gens += fmt.Sprintf("1 0 0 80 -80 1 100 1 %g %g;", u[1], u[0])
		costs += fmt.Sprintf("2 0 0 2 %g 0;", u[2])
	}
	return testenv.Write(t, "two.m", `mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0 0 1 1 0 138 1 1.1 0.9; 2 1 100 0 0 0 1 1 0 138 1 1.1 0.9];
mpc.branch = [1 2 0.002 0.02 0 0 0 0 0 0 1 0 0];
mpc.gen = [`+gens+"];\nmpc.gencost = ["+costs+"];\n")
}

// Losses add under 0.3% to these days, so the day with no network is their oracle.
func TestUncongestedDaysCostWhatTheirMILPDoes(t *testing.T) {
	for name, c := range map[string]struct {
		units [][3]float64
		keys  string
	}{
		"a dear unit of fixed output":   {[][3]float64{{25, 25, 90}, {5, 70, 15}}, "load: {profile: [0.6, 0.45, 0.3]}"},
		"a needed unit of fixed output": {[][3]float64{{45, 45, 30}, {10, 55, 20}}, "load: {profile: [0.9, 0.5, 0.35]}"},
		"wind beside a least output": {[][3]float64{{30, 90, 12}, {0, 40, 60}},
			"load: {profile: [0.7, 0.5, 0.6]}\nrenewables: [{bus: 2, available: [20, 45, 55], curtailment_price: 25}]"},
		"a start in place of shedding": {[][3]float64{{10, 90, 14}, {10, 50, 45}},
			"load: {profile: [0.3, 0.2, 0.75]}\nunits: [{gen: 1, ramp_up: 25}]\nshedding: {price: 8000}"},
		"a battery that may stay idle": {[][3]float64{{35, 60, 20}, {20, 50, 35}},
			"load: {profile: [0.4, 0.9, 0.25]}\nstorage: [{bus: 2, mw: 15, mwh: 20, efficiency: 0.7}]"},
		"maintenance within a minimum time": {[][3]float64{{20, 90, 10}, {10, 90, 30}},
			"load: {profile: [0.5, 0.6, 0.7, 0.6]}\nunits: [{gen: 1, min_down: 2}]\nmaintenance: [{gen: 1, periods: 2}]"},
	} {
		path, keys := smallDay(t, c.units...), c.keys+"\nsecurity: {contingencies: none}\n"
		want, got := run(t, load(t, path, keys+"network: none\n"), benders.Options{}),
			run(t, load(t, path, keys), benders.Options{})
		if got.Status != schedule.Secure || math.Abs(got.Cost-want.Cost) > 0.01*math.Abs(want.Cost) || *got.Bound > got.Cost {
			t.Errorf("%s: %s at $%.2f, and with no network $%.2f", name, got.Status, got.Cost, want.Cost)
		}
	}
}

func TestAnOptionNeverHurts(t *testing.T) {
	testenv.Long(t)
	const slow = "security: {contingencies: none}\nload: {profile: [0.55, 0.5, 0.72, 0.78, 0.6]}\n" +
		"units: [{gen: [3, 4, 7, 8, 9, 10, 11, 12, 13, 14, 21, 22, 23, 24, 31, 32, 33], ramp_up: 35, ramp_down: 35}]\n"
	const held = "load: {profile: [0.47, 0.47, 0.45]}\nsecurity: {voltage_control: hold}\nunits: [{gen: 2, min_up: 4, startup_cost: 200}]\n"
	const heavy = "load: {profile: [1.22, 1.3]}\nsecurity: {voltage_control: hold}\nmaintenance: [{gen: 1, periods: 2}]\n" +
		"renewables: [{bus: 2, available: [24, 48], curtailment_price: 36}]\n"
	devices := func(moves int) string {
		return fmt.Sprintf("load: {profile: [0.6, 1.3, 0.55, 1.25]}\nsecurity: {voltage: [0.92, 1.1]}\n"+
			"shunts: [{bus: 9, mvar: 8, steps: 3, max_moves: %d}]\ntaps: [{branch: [8, 9, 10], min: 0.9, max: 1.1, step: 0.025, max_moves: %[1]d}]\n", moves)
	}
	for _, c := range []struct{ file, tight, loose string }{
		{"case24_ieee_rts.m", slow, slow + "shedding: {price: 3000}\n"},
		{"case39.m", "load: {profile: [0.65]}\n", "load: {profile: [0.65]}\nsecurity: {corrective: true}\n"},
		{"case30.m", "load: {profile: [0.55, 0.8]}\n", "load: {profile: [0.55, 0.8]}\nsecurity: {corrective: true}\n"},
		{"case39.m", "load: {profile: [0.47]}\nsecurity: {voltage_control: hold}\n", "load: {profile: [0.47]}\n"},
		{"case14.m", held, held + "storage: [{bus: 9, mw: 13, mwh: 26}]\n"},
		{"case14.m", heavy, heavy + "shedding: {price: 10800}\n"},
		{"case14.m", devices(0), devices(1)},
		{"case14.m", devices(1), devices(2)},
	} {
		path := testenv.Case(t, c.file)
		tight, loose := run(t, load(t, path, c.tight), benders.Options{}), run(t, load(t, path, c.loose), benders.Options{})
		before, after := countInsecure(tight), countInsecure(loose)
		if !loose.HasSchedule() || after > before || after == 0 && before == 0 && loose.Cost > 1.003*tight.Cost {
			t.Errorf("%s with\n%s: $%.2f and %d insecure, from $%.2f and %d", c.file, c.loose, loose.Cost, after,
				tight.Cost, before)
		}
	}
}

// countInsecure counts each outage once for each period.
func countInsecure(r *schedule.Result) int {
	seen := map[string]bool{}
	for _, v := range r.Violations {
		seen[fmt.Sprint(v.Period, *v.Outage)] = true
	}
	return len(seen)
}

func TestARunsOwnCommitmentCostsTheSame(t *testing.T) {
	testenv.Long(t)
	for file, keys := range map[string]string{
		"case24_ieee_rts.m": "load: {profile: [0.6, 0.8, 0.9, 0.7]}\nsecurity: {except: {branch: 10}}\nunits: [{gen: [23, 24, 33], ramp_up: 30, ramp_down: 30}]\n",
		"case14.m":          "load: {profile: [0.6, 1.2, 0.7]}\nstorage: [{bus: 9, mw: 20, mwh: 30, efficiency: 0.85}]\n",
	} {
		s := load(t, testenv.Case(t, file), keys)
		own := run(t, s, benders.Options{})
		again := run(t, s, benders.Options{Commitment: commitmentOf(own)})
		if again.Status != own.Status || len(again.Commitment.Changes) > 0 || math.Abs(again.Cost/own.Cost-1) > 1e-4 {
			t.Errorf("%s: %s at $%.2f, and given back %s at $%.2f", file, own.Status, own.Cost, again.Status, again.Cost)
		}
	}
}

func TestPricesOfStorageAndShedding(t *testing.T) {
	// In the second hour the only unit is at its limit. One more MW comes from the battery, which
	// must then take 1 / 0.8 MW more in the first.
	path := smallDay(t, [3]float64{0, 60, 20})
	stored := run(t, load(t, path, "load: {profile: [0.3, 0.7]}\nsecurity: {contingencies: none}\n"+
		"storage: [{bus: 1, mw: 25, mwh: 40, initial_mwh: 0, efficiency: 0.8}]\n"), benders.Options{})
	if price := stored.Buses[0].Price[1]; math.Abs(price-25) > 0.01 {
		t.Errorf("with the battery at the margin the price is %.3f, want 25", price)
	}
	shed := run(t, load(t, path, "load: {profile: [0.3, 0.3]}\nsecurity: {contingencies: none}\n"+
		"maintenance: [{gen: 1, periods: 2}]\nshedding: {price: 400}\n"), benders.Options{})
	if price := shed.Buses[1].Price[1]; math.Abs(price-400) > 0.01 {
		t.Errorf("with all load shed the price is %.3f, want 400", price)
	}
}

// Bus 3 has 90 MW behind two lines of 60 MVA. No control relieves either after the loss of the other.
const weakSpur = `mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0 0 1 1 0 138 1 1.05 0.95; 2 2 50 0 0 0 1 1 0 138 1 1.05 0.95; 3 1 90 0 0 0 1 1 0 138 1 1.05 0.95];
mpc.gen = [1 0 0 99 -99 1 100 1 200 0; 2 0 0 99 -99 1 100 1 200 0];
mpc.branch = [1 2 0 0.05 0 0 0 0 0 0 1 0 0; 1 2 0 0.05 0 0 0 0 0 0 1 0 0; 2 3 0 0.05 0 60 0 0 0 0 1 0 0; 2 3 0 0.05 0 60 0 0 0 0 1 0 0];
mpc.gencost = [2 0 0 2 10 0; 2 0 0 2 30 0];
`

func TestAStructuralLimitIsNamedAndInNoPrice(t *testing.T) {
	r := run(t, load(t, testenv.Write(t, "spur.m", weakSpur), "load: {profile: [1, 0.6]}\n"), benders.Options{})
	if r.Status != schedule.Insecure || len(r.Diagnosis) != 2 {
		t.Fatalf("got %s with %+v", r.Status, r.Diagnosis)
	}
	for _, d := range r.Diagnosis {
		if d.Cause != schedule.CauseStructural || !d.Proved || !slices.Equal(d.Periods, []int{1}) {
			t.Errorf("got %+v", d)
		}
	}
	for _, bus := range r.Buses {
		if math.Abs(bus.Price[0]-10) > 0.5 {
			t.Errorf("bus %d has the price %.2f, though the marginal unit bids 10 and nothing is lost", bus.Bus, bus.Price[0])
		}
	}
	if math.Abs(*r.ProvedGap) > 1e-3 {
		t.Errorf("the proved gap is %g", *r.ProvedGap)
	}
}

func TestADayThatNoScheduleServesIsProvedSo(t *testing.T) {
	r := run(t, load(t, testenv.Write(t, "spur.m", weakSpur), "load: {profile: [1, 1.5]}\n"), benders.Options{})
	if r.Status != schedule.Infeasible || !*r.Proved || r.Shortfalls[0].Period != 2 {
		t.Errorf("135 MW over 120 MVA of lines: %s, with %+v", r.Status, r.Shortfalls)
	}
}
