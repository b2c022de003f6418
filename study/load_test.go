package study

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/casefile"
)

const (
	trianglePath = "../testdata/cases/triangle.m" // on a base of 50 MVA
	header       = "version: 1\ncase: triangle.m\n"
)

var (
	inf    = math.Inf(1)
	approx = cmp.Options{cmpopts.EquateApprox(1e-12, 1e-12), cmpopts.EquateEmpty(), cmpopts.IgnoreUnexported(Study{})}
)

// loadTriangle reads a study of triangle.m, after adding code to that case. The
// keys start on line 3.
func loadTriangle(t *testing.T, code, keys string) (*Study, error) {
	t.Helper()
	source, err := os.ReadFile(trianglePath)
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	for name, text := range map[string]string{
		"triangle.m": string(source) + "define_constants; " + code, "triangle.yaml": header + keys,
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return Load(filepath.Join(dir, "triangle.yaml"))
}

func mustLoad(t *testing.T, code, keys string) *Study {
	t.Helper()
	s, err := loadTriangle(t, code, keys)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func checkEqual(t *testing.T, want, got any, options ...cmp.Option) {
	t.Helper()
	if diff := cmp.Diff(want, got, append(options, approx)...); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestDefaults(t *testing.T) {
	s, err := FromCase(trianglePath)
	if err != nil {
		t.Fatal(err)
	}
	checkEqual(t, s, mustLoad(t, "", ""), cmpopts.IgnoreFields(Notes{}, "Fault"))
	checkEqual(t, 24, len(s.Periods))
	checkEqual(t, Period{Pd: []float64{0, 0.24, 1.2}, Qd: []float64{0, 0.06, 0.3}}, s.Periods[2])
	checkEqual(t, Unit{
		Number: 1, MinUp: 1, MinDown: 1, RampUp: inf, RampDown: inf, StartupRamp: inf, ShutdownRamp: inf,
		StartupCost: 300, ShutdownCost: 50,
	}, s.Units[0])
	checkEqual(t, []grid.Shunt{{Bus: 2, B: 0.2}}, s.Shunts)
	checkEqual(t, 0.0, s.Network.Buses[2].Bs)
	checkEqual(t, []grid.Tap{{Branch: 1, Min: 0.9, Max: 1.1}}, s.Taps)
	checkEqual(t, Security{
		Outages: []Outage{
			{Branches: []int{0}}, {Branches: []int{1}}, {Branches: []int{2}}, {Units: []int{0}}, {Units: []int{1}},
		},
		Vmin: []float64{0.85, 0.85, 0.9}, Vmax: []float64{1.15, 1.15, 1.1},
		Rating: []float64{2.4, 3.5, 0}, EasingPrice: 5000,
	}, s.Security)
	for _, topic := range []string{
		"load:", "reserve:", "units:", "shunts:", "taps:", "outages:", "after an outage:", "$100",
	} {
		if !strings.Contains(strings.Join(s.Assumptions, "\n"), topic) {
			t.Errorf("no assumption on %q in %q", topic, s.Assumptions)
		}
	}
}

func TestDefaultsThatComeFromTheCase(t *testing.T) {
	s := mustLoad(t, "mpc.gen(1, RAMP_30) = 10; mpc.gen(2, GEN_STATUS) = 0; mpc.branch(1, [TAP BR_STATUS]) = [1.05 0]; mpc.branch(2, TAP) = 0.85;", "")
	checkEqual(t, []float64{0.4, 0.4, 0.5, 0.5},
		[]float64{s.Units[0].RampUp, s.Units[0].RampDown, s.Units[0].StartupRamp, s.Units[0].ShutdownRamp})
	checkEqual(t, []grid.Tap{{Branch: 1, Min: 0.85, Max: 1.1}}, s.Taps)
	checkEqual(t, []Outage{{Branches: []int{1}}, {Branches: []int{2}}, {Units: []int{0}}}, s.Security.Outages)
}

const everyKey = `load: {profile: [0.5, 1]}
reserve: {mw: 10, percent: 10}
units:
  - &both {gen: [1, 2], min_up: 3, min_down: 2, ramp_up: 50, ramp_down: .inf, initial_hours: -4}
  - <<: *both
    gen: 2
    name: peaker
    min_up: 0
    startup_ramp: 20
    shutdown_ramp: 15
    initial_hours: 6
    initial_mw: 25
    must_run: yes
    startup_cost: 7
    shutdown_cost: 8
    bids: [[10, 90], [50, 10], [100, 20]]
shunts: [{bus: 30, mvar: -25}, {bus: 30, mvar: 5}]
taps: [{branch: [3, 2], min: 0.9, max: 1.1}, {branch: 3, min: 1, max: 1.05}]
security:
  contingencies: [{branch: [1, 3], gen: 2, periods: 2, islands: keep}]
  voltage: [0.9, 1.2]
  rating: b
  rating_factor: 2
  voltage_control: hold
  easing_price: 3
`

func TestEveryKey(t *testing.T) {
	s := mustLoad(t, "", everyKey)
	checkEqual(t, []Period{
		{Pd: []float64{0, 0.2, 1}, Qd: []float64{0, 0.05, 0.25}, Reserve: 0.32},
		{Pd: []float64{0, 0.4, 2}, Qd: []float64{0, 0.1, 0.5}, Reserve: 0.44},
	}, s.Periods)
	checkEqual(t, []int{3, -4}, []int{s.Units[0].MinUp, s.Units[0].InitialPeriods})
	checkEqual(t, Unit{
		Number: 2, MinUp: 1, MinDown: 2, RampUp: 1, RampDown: inf, StartupRamp: 0.4, ShutdownRamp: 0.3,
		InitialPeriods: 6, InitialP: new(0.5), MustRun: true, StartupCost: 7, ShutdownCost: 8,
	}, s.Units[1])
	checkEqual(t, "peaker", s.Network.Units[1].Name)
	checkEqual(t, []grid.Knot{{Power: 0.2, Cost: 900}, {Power: 1, Cost: 1300}, {Power: 2, Cost: 2300}},
		s.Network.Units[1].Cost.Knots)
	checkEqual(t, []grid.Shunt{{Bus: 1, B: -0.5}, {Bus: 1, B: 0.1}}, s.Shunts)
	checkEqual(t, 0.2, s.Network.Buses[2].Bs)
	checkEqual(t, []grid.Tap{{Branch: 2, Min: 1, Max: 1.05}, {Branch: 1, Min: 0.9, Max: 1.1}}, s.Taps)
	checkEqual(t, Security{
		Outages: []Outage{{Branches: []int{0, 2}, Units: []int{1}, Periods: []int{1}, KeepIslands: true}},
		Vmin:    []float64{0.9, 0.9, 0.9}, Vmax: []float64{1.2, 1.2, 1.2},
		Rating: []float64{4.4, 7, 0}, VoltageControl: Hold, EasingPrice: 150,
	}, s.Security)
	checkEqual(t, []string{}, append(s.Assumptions, s.Warnings...))
}

func TestEmptyListsAndExceptions(t *testing.T) {
	s := mustLoad(t, "", "shunts: []\ntaps: []\nunits:\nsecurity: {except: {branch: [3, 1], gen: 2}}")
	checkEqual(t, 0, len(s.Shunts)+len(s.Taps))
	checkEqual(t, 0.2, s.Network.Buses[2].Bs)
	checkEqual(t, []Outage{{Branches: []int{1}}, {Units: []int{0}}}, s.Security.Outages)
	checkEqual(t, 0, len(mustLoad(t, "", "security: {contingencies: none}").Security.Outages))
}

func TestBidsStandInForMissingCosts(t *testing.T) {
	s := mustLoad(t, "mpc.gencost = []; mpc.gen(1, PMIN) = -50;", `"units": [{"gen": [1, 2], "bids": [[150, 2]]}]`)
	checkEqual(t, []float64{0, 200}, []float64{s.Network.Units[0].Cost.At(-1), s.Network.Units[0].Cost.At(2)})
}

func TestJSON(t *testing.T) {
	const source = "{\n\t" + `"case": "..\/testdata\\cases\/triangle.m", "units": [{"gen": 1, "name": "\u00d6 \ud83d\udca1"}]}`
	s, err := parse("s.json", source, casefile.Read)
	if err != nil {
		t.Fatal(err)
	}
	checkEqual(t, "Ö \U0001F4A1", s.Network.Units[0].Name)
}

func TestWarnings(t *testing.T) {
	for _, test := range []struct{ code, keys, want string }{
		{"mpc.softlims = 1;", "", "mpc.softlims"},
		{"mpc.bus_name = {'\xd6'; ''; ''};", "", `triangle.m is not UTF-8, so names such as "Ö"`},
		{"", "units: [{gen: 1, name: \xd6}]", "triangle.yaml is not UTF-8"},
		{"mpc.bus(:, BS) = 1;", "", `"shunts: []"`},
		{"mpc.gencost = [mpc.gencost; mpc.gencost];", "", "gen 1, 2: the reactive costs"},
		{"", "units: [{gen: 1, startup_ramp: 24}]", "gen 1 can never start"},
		{"", "units: [{gen: 2, shutdown_ramp: 9}]", "gen 2 can never stop"},
		{"", "security: {contingencies: none, except: {gen: 1}}", "except has no effect"},
		{"mpc.gen(2, GEN_STATUS) = 0;", "security: {contingencies: [{gen: 2}]}", "gen 2 cannot be lost"},
	} {
		if got := mustLoad(t, test.code, test.keys).Warnings; len(got) != 1 || !strings.Contains(got[0], test.want) {
			t.Errorf("got %q, want %q", got, test.want)
		}
	}
}

var faults = []struct{ code, keys, want string }{
	{"", "reserv: {mw: 1}", `yaml:3: reserv: unknown key; did you mean "reserve"?`},
	{"", "units:\n- gen: 1\n  MinUp: 2", `yaml:5: units[1].MinUp: unknown key; did you mean "min_up"?`},
	{"", "weather: fine", "yaml:3: weather: unknown key"},
	{"", "case: other.m", "yaml:3: case: the key is already set on line 2"},
	{"", "load:\n\tprofile: [1]", "yaml:4: not valid YAML"},
	{"", "---\ntaps: []", "yaml:3: a second document"},
	{"", "load: &a {<<: *a}", "nested deeper"},
	{"", "load: [1]", `yaml:3: load: expected "key: value"`},
	{"", "load: {profile: []}", "it has 0 periods"},
	{"", "load: {profile: [1, .nan]}", "load.profile[2]: expected a finite number"},
	{"", "load: {profile: [0,67]}", "decimal point"},
	{"", "reserve: {mw: 40 MW}", `not "40 MW"`},
	{"", "reserve: {percent: -1}", "negative"},
	{"", "units: [{min_up: 2}]", "units[1].gen: this key is required"},
	{"", "units: [{gen: 3}]", "there is no gen 3"},
	{"", "units: [{gen: [1, 1]}]", "listed twice"},
	{"", "units: [{gen: 1, min_up: 1.5}]", "not a whole number"},
	{"", "units: [{gen: 1, must_run: maybe}]", "true or false"},
	{"", "units: [{gen: 1, initial_hours: 0}]", "neither on nor off"},
	{"", "units: [{gen: 1, initial_mw: 30}]", "positive initial_hours"},
	{"", "units: [{gen: 1, initial_hours: 1, initial_mw: 151}]", "from 25 to 150 MW"},
	{"", "units: [{gen: 1, initial_hours: -1, min_down: 2, must_run: true}]", "cannot run in period 1"},
	{"", "units: [{gen: 1, initial_hours: -1, startup_ramp: 1, must_run: true}]", "can never start"},
	{"mpc.gen(1, GEN_STATUS) = 0;", "units: [{gen: 1, must_run: true}]", "out of service"},
	{"mpc.gen(1, GEN_STATUS) = 0;", "units: [{gen: 1, initial_hours: 2}]", "out of service"},
	{"", "units: [{gen: 1, bids: [[100, 5]]}]", "gen 1 reaches 150 MW"},
	{"", "units: [{gen: 1, bids: [[100, 5], [50, 6]]}]", "not its width"},
	{"", "units: [{gen: 1, bids: [[26, 5], [150, 4]]}]", "bids[2]: the price of gen 1 falls"},
	{"", "units: [{gen: 1, bids: [150, 4]}]", "[up to MW, $/MWh]"},
	{"mpc.gencost(1, COST) = -1;", "", "triangle.m:27: mpc.gencost row 1, COST: the cost of gen 1 is not convex"},
	{"mpc.gencost = [];", "units: [{gen: 1, bids: [[150, 2]]}]", "the case has no costs"},
	{"", "shunts:", "there is no value"},
	{"", "shunts: [{bus: 1, mvar: 5}]", "no bus 1"},
	{"mpc.bus(3, BUS_TYPE) = NONE;", "shunts: [{bus: 20, mvar: 5}]", "isolated"},
	{"", "taps: [{branch: 2, min: 1.1, max: 0.9}]", "swap them"},
	{"mpc.branch(2, BR_STATUS) = 0;", "taps: [{branch: 2, min: 1, max: 1}]", "out of service"},
	{"", "security: {voltage: [90, 110]}", "per unit"},
	{"", "security: {rating: D}", "one of A, B, C"},
	{"", "security: {contingencies: some}", "one of all, none"},
	{"", "security: {contingencies: [{periods: 1}]}", "loses nothing"},
	{"", "security: {contingencies: [{gen: 1, periods: 25}]}", "there is no period 25"},
	{"", "security: {contingencies: [{gen: 1, periods: []}]}", "the list is empty"},
}

func TestFaults(t *testing.T) {
	for _, test := range faults {
		_, err := loadTriangle(t, test.code, test.keys)
		if fault := new(InputError); !errors.As(err, &fault) || fault.Line < 1 || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%q: got %v, want %q", test.keys, err, test.want)
		}
	}
}

func TestFaultsOfTheHeader(t *testing.T) {
	for source, want := range map[string]string{
		"# nothing":                  "s.yaml:1: the file is empty",
		"version: 2\ncase: a.m":      "s.yaml:1: version: this program reads version 1",
		"version: 1":                 "s.yaml:1: case: this key is required",
		"version: 1\ncase: absent.m": "s.yaml:2: case: there is no file absent.m",
	} {
		if _, err := parse("s.yaml", source, casefile.Read); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", source, err, want)
		}
	}
}

func TestAliasesCannotMultiplyWithoutEnd(t *testing.T) {
	nested := "&a {profile: [1]}"
	for name := 'b'; name <= 'j'; name++ {
		nested = "&" + string(name) + " {<<: [" + nested + strings.Repeat(", *"+string(name-1), 9) + "]}"
	}
	if _, err := loadTriangle(t, "", "load: "+nested); err == nil || !strings.Contains(err.Error(), "aliases") {
		t.Errorf("got %v", err)
	}
}

func FuzzParse(f *testing.F) {
	f.Add(header + everyKey)
	for _, test := range faults {
		f.Add(header + test.keys)
	}
	f.Fuzz(func(t *testing.T, source string) {
		s, err := parse("s.yaml", source, func(string) (*casefile.Case, error) { return casefile.Read(trianglePath) })
		if fault := new(InputError); err != nil && !errors.As(err, &fault) {
			t.Fatalf("not an input error: %v", err)
		}
		if err == nil && (len(s.Periods) == 0 || len(s.Units) != len(s.Network.Units)) {
			t.Errorf("an incomplete study was let through: %+v", s)
		}
	})
}
