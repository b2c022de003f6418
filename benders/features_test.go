package benders_test

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/acscuc/acscuc/benders"
	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
	"github.com/acscuc/acscuc/verify"
)

// twoBuses has a unit at $10 at bus 1, and one at $50 beside 100 MW of load at bus 2. Its two
// lines have no losses and next to no reactance, so that costs can be worked out by hand.
const twoBuses = `function mpc = two
define_constants;
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0 0 1 1 0 100 1 1 1; 2 2 100 0 0 0 2 1 0 100 1 1.05 0.95];
mpc.gen = [1 0 0 100 -100 1 100 1 200 0 zeros(1, 11); 2 0 0 100 -100 1 100 1 200 0 zeros(1, 11); 2 0 0 0 0 1 100 0 200 0 zeros(1, 11)];
mpc.branch = [1 2 0 1e-4 0 0 0 0 0 0 1 -360 360; 1 2 0 1e-4 0 0 0 0 0 0 1 -360 360];
mpc.gencost = [2 0 0 2 10 0; 2 0 0 2 50 0; 2 0 0 2 500 0];
`

const (
	noLocalQ = "mpc.gen(2, [QMAX QMIN]) = 0;"
	oneLine  = "mpc.branch(2, BR_STATUS) = 0;"
	// curve lets gen 1 give 100 MVAr less half its MW.
	curve = "mpc.gen(1, [PC1 PC2 QC1MIN QC1MAX QC2MIN QC2MAX]) = [0 200 -100 100 -100 0];"
)

var wholeDay = "{profile: [" + strings.Repeat("1, ", 24) + "]}"

// feature is a tiny day in which one thing binds.
type feature struct {
	name, edits, keys string
	// load and security default to one period and no outage.
	load, security string
	file           string // data.csv, or data.m if it is a function
	cost, slack    float64
	// spoil makes the schedule break the feature's rule, as verify must then say.
	spoil  func(*schedule.Result)
	broken string
}

// imported is the cost of a load with some MW of it from bus 1.
func imported(mw, load float64) float64 { return 10*mw + 50*(load-mw) }

// shifted is what the first line of 0.1 p.u. carries at 40 MVA, and the second a degree ahead.
func shifted() float64 {
	angle := 2 * math.Asin(0.4*0.1/2)
	return 100 * (math.Sin(angle) + math.Sin(angle+math.Pi/180)) / 0.1
}

var features = []feature{
	{name: "half hours from a file", load: "{file: data.csv}", file: "time,2\n00:00,100\n00:30,60\n",
		cost: (1000 + 600) / 2},
	{
		name: "ramps by the quarter hour", load: "{profile: [1, 1.5]}",
		keys: "period_minutes: 15\nunits: [{gen: 1, ramp_up: 80}]",
		cost: (1000 + imported(120, 150)) / 4,
	},
	{
		name: "load scenarios", load: "{scenarios: data.m, first_label: 2}", keys: "periods: 2", cost: 700 + 1500,
		file: "function t = data\ndefine_constants;\nt = [1 0 CT_TLOAD 0 1 CT_REP 9; 2 0 CT_TAREALOAD 2 4 CT_REP 70; 3 0 CT_TLOAD 2 1 CT_REL 1.5];",
	},
	{
		name: "availability", load: "{profile: [1, 1]}", keys: "units: [{gen: 1, available: [80, 200]}]",
		cost:  imported(80, 100) + 1000,
		spoil: func(r *schedule.Result) { r.Units[0].P[0]++ }, broken: "p_max",
	},
	{name: "fixed output", load: "{profile: [1, 1]}", keys: "units: [{gen: 2, output: [30, 0]}]",
		cost: imported(70, 100) + 1000},
	{name: "bids by hour", load: "{profile: [1, 1]}", keys: "units: [{gen: 1, bids: [[200, [10, 70]]]}]",
		cost: 1000 + 5000},
	{
		name: "bids from a file", load: "{profile: [1, 1]}", keys: "bids: {file: data.csv}", cost: 20*100 + (5*40 + 50*60),
		file: "period,gen,mw,price\n1,1,200,20\n2,1,200,60\n2,1,40,5\n",
	},
	{
		name: "curtailment", load: "{profile: [1, 1]}",
		keys: "renewables: [{bus: 2, available: [150, 40], curtailment_price: 5}]",
		cost: 5*50 + 10*60,
	},
	{
		name: "storage", load: "{profile: [1, 2.6]}",
		keys:  "storage: [{bus: 2, mw: 50, mwh: 40, initial_mwh: 0, efficiency: 0.81}]",
		cost:  10*(100+40/0.9) + imported(200, 260-40*0.9),
		spoil: func(r *schedule.Result) { r.Storage[0].P[0]-- }, broken: "level_high",
	},
	{
		name: "storage's final level",
		keys: "storage: [{bus: 2, mw: 50, mwh: 40, initial_mwh: 30, final_mwh: 25}]", cost: 950,
		spoil: func(r *schedule.Result) { r.Storage[0].P[0]++ }, broken: "final_level",
	},
	{
		name: "storage never burns energy", cost: -1000,
		keys: "units: [{gen: 1, bids: [[200, -10]]}]\nstorage: [{bus: 2, mw: 50, mwh: 40, initial_mwh: 40, efficiency: 0.5}]",
	},
	{
		name: "price-responsive load", keys: "demands: [{bus: 2, power_factor: 0.9, bids: [[60, 40], [150, 20], [200, 5]]}]",
		cost:  2000 - 60*40 - 40*20,
		spoil: func(r *schedule.Result) { r.Demands[0].Q[0] = 0 }, broken: "power_factor",
	},
	{name: "shedding", load: "{profile: [4.3]}", keys: "shedding: {price: 20000}", cost: imported(200, 400) + 30*20000},
	{
		name: "shedding for security", keys: "shedding: {price: 20000}\nunits: [{gen: 2, available: 30}]",
		edits:    "mpc.branch(:, RATE_A) = 60;",
		security: "{contingencies: [{branch: 1}]}", cost: imported(60, 90) + 10*20000, slack: 0.05 * 20000,
	},
	{
		name: "a unit's maintenance", load: "{profile: [1, 1]}", keys: "maintenance: [{gen: 1, periods: 2}]",
		cost:  1000 + 5000,
		spoil: func(r *schedule.Result) { r.Units[0].On[1] = 1 }, broken: "out_of_service",
	},
	{
		name: "a branch's maintenance", load: "{profile: [1, 1, 1]}", edits: "mpc.branch(:, RATE_A) = 60;",
		keys: "maintenance: [{branch: {from: 2, to: 1, circuit: 2}, periods: 2-3}]", cost: 1000 + 2*imported(60, 100),
	},
	{name: "maintenance that cuts a unit off", keys: "maintenance: [{branch: [1, 2]}]", cost: 5000},
	{
		name: "a warm start", load: "{profile: [1, 2.5]}", edits: "mpc.gen(2, PMIN) = 10;",
		keys: "units: [{gen: 2, initial_hours: -5, startup_cost: 100, cold_starts: [[6, 900]]}]",
		cost: 100 + imported(90, 100) + imported(200, 250),
	},
	{
		name: "reserve by zone", keys: "reserve: {zones: [{area: 1, mw: 130}]}", cost: imported(70, 100),
		spoil: func(r *schedule.Result) { r.Units[0].P[0]++ }, broken: "reserve",
	},
	{
		name: "a product that takes room from energy", cost: imported(70, 100),
		keys:  "reserve: {products: [{mw: 130, offers: [{gen: 2, price: 100}]}]}",
		spoil: func(r *schedule.Result) { r.Units[0].P[0]++ }, broken: "reserve_room",
	},
	{
		name: "products that share a ramp", cost: 1000 + 3*(8+15-20),
		keys: "units: [{gen: 1, ramp_up: 60}]\n" +
			"reserve: {products: [{mw: 8, offers: &dear [{gen: 2, price: 3}]}, {minutes: 20, mw: 15, offers: *dear}]}",
		spoil: func(r *schedule.Result) {
			r.ReserveAwards[0].MW[0], r.ReserveAwards[2].MW[0] = 8, 15
		}, broken: "reserve_ramp",
	},
	{
		name: "a product downward in an area", keys: "reserve: {products: [{direction: down, area: 2, percent: 20}]}",
		cost:  imported(80, 100),
		spoil: func(r *schedule.Result) { r.ReserveAwards[0].MW[0]-- }, broken: "reserve_product",
	},
	{
		name: "a limited offer", keys: "reserve: {products: [{mw: 20, offers: [{price: 2}, {gen: 1, price: 1, mw: 5}]}]}",
		cost:  1000 + 5 + 2*15,
		spoil: func(r *schedule.Result) { r.ReserveAwards[0].MW[0]++ }, broken: "reserve_offer",
	},
	{
		name: "a product within ramp_10", cost: 1000 + 2*(20-7),
		keys:  "units: [{gen: 1, ramp_10: 7}]\nreserve: {products: [{mw: 20, offers: [{gen: 2, price: 2}]}]}",
		spoil: func(r *schedule.Result) { r.ReserveAwards[1].MW[0]++ }, broken: "cost",
	},
	{
		name: "energy for each day", load: wholeDay, keys: "days: 2\nunits: [{gen: 1, max_mwh: 1500}]",
		cost: 2 * imported(1500, 2400), spoil: func(r *schedule.Result) { r.Units[0].P[30]++ }, broken: "max_mwh",
	},
	{
		name: "tap steps", edits: oneLine + noLocalQ + "mpc.bus(2, [PD GS]) = [0 100];", cost: 1000 / (1.04 * 1.04),
		keys:  "taps: [{branch: 1, min: 0.9, max: 1.1, step: 0.02}]",
		spoil: func(r *schedule.Result) { r.Taps[0].Ratio[0] += 0.005 }, broken: "step",
	},
	{
		name: "a bank", edits: oneLine + noLocalQ + "mpc.bus(2, QD) = 60; mpc.branch(1, RATE_A) = 80;",
		keys: "shunts: [{bus: 2, mvar: 25, steps: 4}]", cost: imported(math.Sqrt(80*80-10*10), 100),
		spoil: func(r *schedule.Result) { r.Shunts[0].On[0] = 5 }, broken: "switch",
	},
	{
		name: "limited moves", load: "{profile: [1, 0.5, 1]}",
		edits: oneLine + noLocalQ + "mpc.bus(2, QD) = 60; mpc.branch(1, RATE_A) = 45;",
		keys:  "shunts: [{bus: 2, mvar: 25, steps: 4, max_moves: 0}]",
		cost:  2*imported(math.Sqrt(45*45-10*10), 100) + imported(math.Sqrt(45*45-20*20), 50),
		spoil: func(r *schedule.Result) { r.Shunts[0].On[1] = 1 }, broken: "moves",
	},
	{
		name: "a phase shifter", edits: "mpc.bus(2, [VMIN VMAX]) = 1; mpc.branch(:, BR_X) = 0.1; mpc.branch(1, RATE_A) = 40;",
		keys: "phase_shifters: [{branch: 2, min: -1, max: 1}]", cost: imported(shifted(), 100),
		spoil: func(r *schedule.Result) { r.Shifters[0].Shift[0] = -2 }, broken: "shift",
	},
	{
		name: "a phase shifter in steps, after an outage", security: "{contingencies: [{branch: 3}]}",
		edits: "mpc.bus(2, [VMIN VMAX]) = 1; mpc.branch(:, BR_X) = 0.1; mpc.branch = mpc.branch([1 2 2], :); mpc.branch(1:2, RATE_C) = [40; 70];",
		keys:  "phase_shifters: [{branch: 2, min: -3, max: 3, step: 2}]", cost: imported(shifted(), 100),
	},
	{
		name: "an HVDC link", edits: "mpc.branch(:, RATE_A) = 20; mpc.dcline = [1 2 1 0 0 0 0 1 1 -30 30 0 0 0 0 1 0.1];",
		cost:  10*(40+30) + 50*(100-40-26),
		spoil: func(r *schedule.Result) { r.Links[0].PTo[0]-- }, broken: "link_balance",
	},
	{
		name: "the loss of an HVDC link", security: "{contingencies: [{link: 1}], responding: {gen: 1}}",
		edits: "mpc.branch(:, RATE_A) = 20; mpc.branch(:, RATE_C) = 25; mpc.dcline = [1 2 1 0 0 0 0 1 1 -30 30 0 0 0 0 0 0];", cost: imported(50, 100),
	},
	{
		name: "a capability curve", edits: noLocalQ + curve + "mpc.bus(2, QD) = 60;", cost: imported(80, 100),
		spoil: func(r *schedule.Result) { r.Units[0].P[0]++ }, broken: "capability",
	},
	{
		// With x MW before, gen 1 goes to x + (150-x)(200-x)/(400-x), which may be 120.
		name:     "a capability curve after an outage",
		edits:    noLocalQ + curve + "mpc.bus(2, [PD QD]) = [150 40]; mpc.gen(3, GEN_STATUS) = 1;",
		security: "{contingencies: [{gen: 2}], voltage_control: hold}", cost: imported(18000.0/170, 150), slack: 10,
	},
	{
		name: "corrective security", edits: "mpc.branch(:, RATE_A) = 60;", keys: "units: [{gen: [1, 2], ramp_10: 15}]",
		security: "{contingencies: [{branch: 1}], corrective: true}", cost: imported(75, 100),
		spoil: func(r *schedule.Result) { r.Corrections[0].MW, r.Corrections[1].MW = -20, 20 }, broken: "correction",
	},
	{
		name: "only some respond", edits: "mpc.gen(3, [GEN_STATUS PMAX]) = [1 70];",
		security: "{contingencies: [{gen: 1}], responding: {gen: 3}}", cost: imported(70, 100),
	},
	{
		// One line of 0.5 p.u. carries at most 100 MW to a load with no reactive support. A collapse gives
		// no sign of how near it is, so the schedule may stay up to 3 MW further off.
		name: "a margin to collapse", edits: noLocalQ + "mpc.branch(:, BR_X) = 0.5; mpc.bus(2, VMIN) = 0.5;",
		security: "{contingencies: [{branch: 1}], responding: {gen: 1}, load_margin: 20}",
		cost:     imported(80, 100) + 60, slack: 60,
	},
	{
		name: "a change table as outages", edits: "mpc.branch(:, RATE_A) = 60;", security: "{contingencies: {file: data.m}}",
		file: "function t = data\ndefine_constants;\nt = [7 0 CT_TBRCH 2 BR_STATUS CT_REP 0];", cost: imported(60, 100),
	},
}

func (f *feature) study(t *testing.T) *study.Study {
	t.Helper()
	path := testenv.Study(t, "two.m", fmt.Sprintf("load: %s\nsecurity: %s\n%s", cmp.Or(f.load, "{profile: [1]}"),
		cmp.Or(f.security, "{contingencies: none}"), f.keys))
	for name, text := range map[string]string{"two.m": twoBuses + f.edits, "data.csv": f.file, "data.m": f.file} {
		if err := os.WriteFile(filepath.Join(filepath.Dir(path), name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return testenv.Must(study.Load(path))(t)
}

func TestEachFeatureBindsAsWorkedOutByHand(t *testing.T) {
	testenv.HiGHS(t)
	for _, f := range features {
		t.Run(f.name, func(t *testing.T) {
			s := f.study(t)
			r := testenv.Must(benders.Schedule(t.Context(), s, benders.Options{Gap: 1e-5}))(t)
			// An outage may pass a rating by 0.04 MW, which is worth $1.60.
			if r.Status != schedule.Secure || math.Abs(r.Cost-f.cost) > cmp.Or(f.slack, 2) {
				t.Fatalf("%s at $%.2f, want secure at $%.2f; %v %v", r.Status, r.Cost, f.cost, r.Shortfalls, r.Violations)
			}
			if f.spoil == nil {
				return
			}
			f.spoil(r)
			report := testenv.Must(verify.Check(t.Context(), s, r, 1))(t)
			for _, v := range report.Violations {
				if v.Kind == f.broken {
					return
				}
			}
			t.Errorf("spoilt, it breaks %v, want %s", report.Violations, f.broken)
		})
	}
}

func TestFeaturesOfActivePowerCostTheSameInDC(t *testing.T) {
	testenv.HiGHS(t)
	for _, f := range features {
		if f.edits != "" && f.name != "an HVDC link" && f.name != "a branch's maintenance" && f.name != "only some respond" {
			continue
		}
		s := f.study(t)
		s.Model = study.DC
		if r := testenv.Must(benders.Schedule(t.Context(), s, benders.Options{}))(t); r.Status != schedule.Optimal ||
			math.Abs(r.Cost-f.cost) > 0.01 {
			t.Errorf("%s: %s at $%.2f, want $%.2f", f.name, r.Status, r.Cost, f.cost)
		}
	}
}

func TestPricesAreByTheMegawattHourWhateverThePeriod(t *testing.T) {
	testenv.HiGHS(t)
	for _, model := range []study.Model{study.AC, study.DC} {
		s := (&feature{keys: "period_minutes: 15"}).study(t)
		s.Model = model
		r := testenv.Must(benders.Schedule(t.Context(), s, benders.Options{}))(t)
		if bus := r.Buses[1]; math.Abs(bus.Price[0]-10) > 1e-3 || math.Abs(bus.Energy[0]-10) > 1e-3 ||
			math.Abs(r.Settlement[0].MWh-25) > 1e-3 {
			t.Errorf("%s: $%g with $%g for energy, and %g MWh; want $10 and 25 MWh", model, bus.Price[0], bus.Energy[0],
				r.Settlement[0].MWh)
		}
	}
}

func TestProductsAndEnergyHoldThroughALookAhead(t *testing.T) {
	testenv.HiGHS(t)
	// Gen 2 must give 20 MW on the second day, to hold that much downward.
	need := strings.Repeat("0, ", 24) + strings.Repeat("20, ", 24)
	f := feature{
		load: wholeDay, keys: "days: 2\nunits: [{gen: 1, max_mwh: 2100}]\nreserve: {products: [{direction: down, gen: 2, mw: [" + need + "]}]}",
	}
	for _, model := range []study.Model{study.AC, study.DC} {
		s := f.study(t)
		s.Model = model
		r := testenv.Must(benders.Schedule(t.Context(), s, benders.Options{LookAhead: new(6 * time.Hour)}))(t)
		want := imported(2100, 2400) + 24*imported(80, 100)
		if price := r.Reserves[0].Price[30]; math.Abs(r.Cost-want) > 2 || math.Abs(price-40) > 0.01 {
			t.Errorf("%s: $%.2f with the product at $%g, want $%.2f and $40", model, r.Cost, price, want)
		}
	}
}

// The penalty puts huge multipliers on the awards' limits, which a slave's linear algebra must bear.
func TestAProductThatCannotBeHeldIsNamed(t *testing.T) {
	const keys = `
load: {profile: [0.7]}
units: [{gen: [3, 4, 7, 8, 21, 22, 23, 24, 33], ramp_up: 120, ramp_down: 120}]
reserve:
  products:
    - {name: slow, mw: 100, offers: [{price: 2}]}
    - {name: fast, minutes: 5, mw: 100, gen: [3, 4, 7, 8, 21, 22, 23, 24, 33], offers: [{price: 9}]}`
	s := testenv.Must(study.Load(testenv.Study(t, testenv.Case(t, "case24_ieee_rts.m"), keys)))(t)
	for _, s.Model = range []study.Model{study.AC, study.DC} {
		r := testenv.Must(benders.Schedule(t.Context(), s, benders.Options{}))(t)
		if len(r.Shortfalls) != 1 || r.Shortfalls[0].Element != "product fast" ||
			math.Abs(r.Shortfalls[0].MW-(100-9*10)) > 0.01 {
			t.Errorf("%s: it is %s, with the shortfalls %v", s.Model, r.Status, r.Shortfalls)
		}
	}
}

func TestAUnitThatMustOverspendIsNamed(t *testing.T) {
	f := feature{
		load: "{profile: [1, 1]}", edits: "mpc.gen(2, PMIN) = 30;", keys: "units: [{gen: 2, must_run: true, max_mwh: 50}]",
	}
	r := testenv.Must(benders.Schedule(t.Context(), f.study(t), benders.Options{}))(t)
	if r.Status != schedule.Infeasible || !strings.Contains(r.Shortfalls[0].Cause, "10 MWh above its max_mwh") {
		t.Errorf("it is %s, with the shortfalls %v", r.Status, r.Shortfalls)
	}
}

func TestMOSTsOwnExampleCostsWhatItsTestExpects(t *testing.T) {
	testenv.HiGHS(t)
	s := testenv.Must(study.Load(testenv.Shared(t, "studies/most-3bus.yaml")))(t)
	if r := testenv.Must(benders.Schedule(t.Context(), s, benders.Options{}))(t); math.Abs(r.Cost+4_982_308.51) > 0.05 {
		t.Errorf("%s at $%.2f", r.Status, r.Cost)
	}
}
