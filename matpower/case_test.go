package matpower

import (
	"errors"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/input"
)

var (
	inf    = math.Inf(1)
	approx = cmp.Options{cmpopts.EquateApprox(1e-12, 0), cmpopts.EquateEmpty()}
)

func fixture(t testing.TB, name string) string {
	t.Helper()
	source, err := os.ReadFile("../testdata/cases/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(source)
}

func parseSource(source string) (*Case, error) {
	return parse(input.Text{Path: "triangle.m", Content: source})
}

// edited reads triangle.m with code added on line 27.
func edited(t *testing.T, code string) (*Case, error) {
	t.Helper()
	return parseSource(fixture(t, "triangle.m") + "define_constants; " + code)
}

// triangle is triangle.m, converted to its base of 50 MVA apart from the reader.
func triangle() *grid.Network {
	return &grid.Network{
		Name: "triangle", BaseMVA: 50,
		Buses: []grid.Bus{
			{Number: 10, Kind: grid.ReferenceBus, Area: 1, Zone: 1, BaseKV: 230, Vm: 1.02, Vmin: 0.9, Vmax: 1.1},
			{Number: 30, Kind: grid.VoltageBus, Area: 1, Zone: 1, BaseKV: 230, Pd: 0.4, Qd: 0.1, Vm: 1, Vmin: 0.9, Vmax: 1.1},
			{Number: 20, Kind: grid.LoadBus, Area: 2, Zone: 7, BaseKV: 138, Pd: 2, Qd: 0.5, Gs: 0.02, Bs: 0.2,
				Vm: 0.98, Va: -math.Pi / 20, Vmin: 0.95, Vmax: 1.05},
		},
		Branches: []grid.Branch{
			{From: 0, To: 1, InService: true, R: 0.01, X: 0.1, B: 0.02, Ratio: 1, Ratings: [3]float64{2, 2.2, 2.4},
				AngleMin: -inf, AngleMax: inf},
			{From: 0, To: 2, InService: true, R: 0.005, X: 0.08, Ratio: 0.95, Ratings: [3]float64{3, 3.5, 0},
				AngleMin: -math.Pi / 6, AngleMax: math.Pi / 4},
			{From: 1, To: 2, InService: true, R: 0.02, X: 0.2, B: 0.04, Ratio: 1, AngleMin: -inf, AngleMax: inf},
		},
		Units: []grid.Unit{
			{Bus: 0, InService: true, P: 1.6, Q: 0.1, Vm: 1.02, Pmin: 0.5, Pmax: 3, Qmin: -0.8, Qmax: 1.2,
				StartupCost: 300, ShutdownCost: 50, Cost: grid.Cost{Polynomial: []float64{100, 1000, 50}}},
			{Bus: 1, InService: true, P: 0.8, Vm: 1, Pmin: 0.2, Pmax: 2, Qmin: -0.6, Qmax: 0.6,
				StartupCost: 200, Cost: grid.Cost{Knots: []grid.Knot{{}, {Power: 1, Cost: 1500}, {Power: 2, Cost: 3500}}}},
		},
	}
}

func TestEachStyleOfFile(t *testing.T) {
	for _, name := range []string{"triangle", "triangle_script", "triangle_v1"} {
		c, err := Read("../testdata/cases/" + name + ".m")
		if err != nil {
			t.Fatal(err)
		}
		want := triangle()
		want.Name = name
		if name == "triangle_v1" {
			want.Branches[1].AngleMin, want.Branches[1].AngleMax = -inf, inf
		}
		if diff := cmp.Diff(want, c.Network, approx); diff != "" {
			t.Errorf("%s (-want +got):\n%s", name, diff)
		}
		if err := c.CheckCosts(); err != nil || !c.HasCosts || len(c.Warnings) > 0 {
			t.Errorf("%s: costs %v, %v; warnings %q", name, c.HasCosts, err, c.Warnings)
		}
	}
}

type network = grid.Network

var quirks = []struct {
	code    string
	change  func(n *network)
	warning string
}{
	{"mpc.bus(1, BASE_KV) = 0; mpc.bus(:, 17) = NaN;", func(n *network) { n.Buses[0].BaseKV = 0 }, ""},
	{"mpc.bus(2, BUS_TYPE) = REF;", func(n *network) {
		n.Buses[1].Kind = grid.ReferenceBus
	}, "are reference buses of one island"},
	{"mpc.bus_name = {'O''Hare '; ''; ''};", func(n *network) { n.Buses[0].Name = "O'Hare" }, ""},
	{"mpc.bus(3, BUS_TYPE) = NONE;", func(n *network) {
		n.Buses, n.Isolated = n.Buses[:2], []int{20}
		for k := 1; k <= 2; k++ {
			n.Branches[k].To, n.Branches[k].InService = grid.NoBus, false
		}
	}, "bus 20: isolated (type 4), so left out with their equipment and 100 MW"},
	{"mpc.branch(2:3, BR_STATUS) = 0; mpc.branch(3, [BR_R BR_X]) = 0;", func(n *network) {
		n.Branches[1].InService, n.Branches[2].InService, n.Branches[2].R, n.Branches[2].X = false, false, 0, 0
	}, "2 islands"},
	{"mpc.branch(:, 12:13) = [];", func(n *network) { n.Branches[1].AngleMin, n.Branches[1].AngleMax = -inf, inf }, ""},
	{"mpc.branch(2, ANGMIN) = 0;", func(n *network) { n.Branches[1].AngleMin = 0 }, ""},
	{"mpc.branch(1, SHIFT) = 90;", func(n *network) { n.Branches[0].Shift = math.Pi / 2 }, ""},
	{"mpc.branch(1, [BR_R BR_X]) = [-1 0];", func(n *network) { n.Branches[0].R, n.Branches[0].X = -1, 0 }, ""},
	{"mpc.branch(2:3, RATE_C) = Inf;", func(n *network) { n.Branches[1].Ratings[2] = 1e10 / 50 }, ""},
	{"mpc.gen(1, [PMIN PMAX QMAX]) = [-50 Inf Inf];", func(n *network) {
		n.Units[0].Pmin, n.Units[0].Pmax, n.Units[0].Qmax = -1, inf, inf
	}, ""},
	{"mpc.gen(1, [GEN_STATUS PMIN]) = [0 500];", func(n *network) {
		n.Units[0].InService, n.Units[0].Pmin = false, 10
	}, ""},
	{"mpc.gen(1, RAMP_30) = 25;", func(n *network) { n.Units[0].Ramp30 = 0.5 }, ""},
	{"mpc.gen(1, RAMP_AGC:RAMP_30) = 2;", func(n *network) {
		n.Units[0].Ramp10, n.Units[0].Ramp30 = 0.4, 1.2
	}, "gen 1: RAMP_AGC"},
	{"mpc.gen(2, PC1:QC2MAX) = [0 100 -30 30 -30 10];", func(n *network) {
		n.Units[1].Capability = []grid.Edge{{Sign: 1, Slope: 0.2, Bound: 0.6}}
	}, ""},
	{"mpc.gencost(1, COST) = 0;", func(n *network) { n.Units[0].Cost.Polynomial = []float64{100, 1000} }, ""},
	{"mpc.gencost(2, 10) = 2999.99;", func(n *network) { n.Units[1].Cost.Knots[2].Cost = 2999.99 }, ""},
	{"mpc.gen(2, [PMIN PMAX]) = 0; mpc.gencost(2, 5:10) = [0 7 0 7 0 7];", func(n *network) {
		n.Units[1].Pmin, n.Units[1].Pmax, n.Units[1].Cost = 0, 0, grid.Cost{Polynomial: []float64{7}}
	}, ""},
	{"mpc.gencost(2, [NCOST 11 12]) = [4 100 3500];", func(*network) {}, ""},
	{"mpc.gencost(3:4, 1:6) = [2 0 0 2 0 0; 2 0 0 2 3 0];", func(n *network) {
		n.Units[1].ReactiveCost.Polynomial = []float64{0, 150}
	}, ""},
	{"mpc.dcline = []; mpc.gentype = {'ST'; 'CT'};", func(*network) {}, ""},
	{"mpc.dcline = [10 20 1 0 0 0 0 1 1 -50 100 -5 10 -15 20 1 0.01];", func(n *network) {
		ends := [2]grid.LinkEnd{{Bus: 0, Qmin: -0.1, Qmax: 0.2}, {Bus: 2, Qmin: -0.3, Qmax: 0.4}}
		n.Links = []grid.Link{{Ends: ends, InService: true, Pmin: -1, Pmax: 2, FixedLoss: 0.02, LossRate: 0.01}}
	}, ""},
	{"mpc.gen_name = {'A', 'CT'; 'B', 'ST'};", func(n *network) { n.Units[0].Name, n.Units[1].Name = "A", "B" }, ""},
	{"mpc.if.map = [1 1];", func(*network) {}, "interface limits"},
	{"mpc.reserves.req = 5;", func(*network) {}, "zonal reserves"},
	{"mpc.gencosts = 5;", func(*network) {}, "mpc.gencosts"},
}

func TestOddButValidData(t *testing.T) {
	for _, quirk := range quirks {
		t.Run(quirk.code, func(t *testing.T) {
			c, err := edited(t, quirk.code)
			if err != nil {
				t.Fatal(err)
			}
			want := triangle()
			quirk.change(want)
			if diff := cmp.Diff(want, c.Network, approx); diff != "" {
				t.Errorf("(-want +got):\n%s", diff)
			}
			if got := strings.Join(c.Warnings, "\n"); !strings.Contains(got, quirk.warning) ||
				(got == "") != (quirk.warning == "") {
				t.Errorf("got warnings %q, want %q", got, quirk.warning)
			}
			if err := c.CheckCosts(); err != nil {
				t.Error(err)
			}
		})
	}
}

func checkFault(t *testing.T, err error, want string) {
	t.Helper()
	var fault *InputError
	if !errors.As(err, &fault) || !strings.HasPrefix(err.Error(), "triangle.m:"+want) {
		t.Errorf("got %v, want triangle.m:%s", err, want)
	}
}

func TestBadData(t *testing.T) {
	for _, test := range []struct{ old, spoilt, want string }{
		{"'2'", "'3'", `4: mpc.version: "3" is not`},
		{"= 50;", "= 0;", "5: mpc.baseMVA: must be"},
		{"30 2 20", "10 2 20", "9: mpc.bus row 2, BUS_I: bus 10 is already defined on line 8"},
		{"30 2 20", "30.5 2 20", "9: mpc.bus row 2, BUS_I: 30.5 is not a whole"},
		{"30 2 20", "30 5 20", "9: mpc.bus row 2, BUS_TYPE"},
		{"30 2 20", "30 2 NaN", "9: mpc.bus row 2, PD: NaN"},
		{"30 2 20", "30 2 Inf", "9: mpc.bus row 2, PD: +Inf"},
		{"30 2 20", "30 2 20,5", "9: this row has 14 values"},
		{"1.05 0.95", "0.95 1.05", "10: mpc.bus row 3, VMIN: 1.05 is above VMAX"},
		{"30 40 0", "31 40 0", "15: mpc.gen row 2, GEN_BUS: there is no bus 31"},
		{"150 25;", "150 250;", "14: mpc.gen row 1, PMIN: 250 is above PMAX, 150"},
		{"60 -40", "Inf Inf", "14: mpc.gen row 1, QMIN: the range"},
		{"30 20 0.02", "30 99 0.02", "21: mpc.branch row 3, T_BUS: there is no bus 99"},
		{"30 20 0.02", "30 30 0.02", "21: mpc.branch row 3, T_BUS: both ends"},
		{"0.01 0.1", "0 0", "19: mpc.branch row 1, BR_X: BR_R and BR_X are both 0"},
		{"100 110", "100 -110", "19: mpc.branch row 1, RATE_B"},
		{"-30 45", "45 -30", "20: mpc.branch row 2, ANGMIN"},
		{"mpc.branch", "mpc.branches", "26: mpc.branch: the file ends without"},
		{"mpc.gencost", "mpc.gen(:, 10) = []; mpc.gencost", "13: mpc.gen: its rows have 9 columns, but need 10"},
		{"mpc.gencost", "mpc.gen(2, 9) = NaN; mpc.gencost", "23: mpc.gen row 2, PMAX: NaN"},
	} {
		_, err := parseSource(strings.Replace(fixture(t, "triangle.m"), test.old, test.spoilt, 1))
		checkFault(t, err, test.want)
	}
}

func TestCostFaultsWaitUntilAskedFor(t *testing.T) {
	for code, want := range map[string]string{
		"mpc.gencost = [];":             "27: mpc.gencost: the case has no costs",
		"mpc.gencost(2, :) = [];":       "23: mpc.gencost: it has 1 rows for the 2",
		"mpc.gencost(1, MODEL) = 3;":    "27: mpc.gencost row 1, MODEL",
		"mpc.gencost(2, NCOST) = 4;":    "27: mpc.gencost row 2, NCOST: it is 4, but the row has room for 3",
		"mpc.gencost(1, 6) = NaN;":      "27: mpc.gencost row 1, COST: NaN",
		"mpc.gencost(2, 9) = 50;":       "27: mpc.gencost row 2, COST: point 3",
		"mpc.gencost(2, 10) = 2900;":    "25: mpc.gencost row 2, COST: the cost of gen 2 is not convex",
		"mpc.gencost(1, COST) = -0.01;": "27: mpc.gencost row 1, COST: the cost of gen 1 is not convex",

		"mpc.gencost(3:4, 1:5) = [2 0 0 1 0; 7 0 0 1 0];": "27: mpc.gencost row 4, MODEL",
	} {
		c, err := edited(t, code)
		if err != nil {
			t.Fatalf("%s: %v", code, err)
		}
		checkFault(t, c.CheckCosts(), want)
	}
}

func TestNoCutOffFileIsFitToOptimise(t *testing.T) {
	source := fixture(t, "triangle.m")
	for length := range strings.LastIndex(source, "]") + 1 {
		c, err := parseSource(source[:length])
		if err == nil {
			err = c.CheckCosts()
		}
		var fault *InputError
		if !errors.As(err, &fault) || fault.Line < 1 {
			t.Errorf("cut after %d bytes: got %v", length, err)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, name := range []string{"triangle.m", "triangle_script.m", "triangle_v1.m"} {
		f.Add(fixture(f, name))
	}
	for _, quirk := range quirks {
		f.Add(fixture(f, "triangle.m") + "define_constants; " + quirk.code)
	}
	f.Fuzz(func(t *testing.T, source string) {
		c, err := parseSource(source)
		if err != nil {
			if fault := new(InputError); !errors.As(err, &fault) || fault.Line < 1 {
				t.Fatalf("the error names no line: %v", err)
			}
			return
		}
		for g, unit := range c.Network.Units {
			if unit.InService && (unit.Bus < 0 || unit.Bus >= len(c.Network.Buses) || !(unit.Pmin <= unit.Pmax)) {
				t.Errorf("gen %d was let through: %+v", g+1, unit)
			}
		}
	})
}
