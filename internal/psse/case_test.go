package psse

import (
	"bytes"
	"math"
	"math/cmplx"
	"reflect"
	"strings"
	"testing"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/input"
	"github.com/acscuc/acscuc/internal/testenv"
)

func valley(t testing.TB, extension string) string {
	return testenv.Texts(t, "testdata/cases/valley."+extension)[0]
}

func parse(text string) (*Case, error) { return Parse(input.Text{Path: "x.raw", Content: text}) }

func changed(t *testing.T, text, old, now string) string {
	t.Helper()
	if !strings.Contains(text, old) {
		t.Fatalf("the text has no %q", old)
	}
	return strings.Replace(text, old, now, 1)
}

func near(t *testing.T, what string, got, want complex128) {
	t.Helper()
	if !(cmplx.Abs(got-want) <= 1e-9*max(1, cmplx.Abs(want))) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func equal(t *testing.T, what string, got, want any) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s:\n got %+v\nwant %+v", what, got, want)
	}
}

func TestEachKindOfEquipment(t *testing.T) {
	net := testenv.Must(parse(valley(t, "raw")))(t).Network
	var ids []string
	for _, b := range net.Branches {
		ids = append(ids, b.ID)
	}
	equal(t, "branches", strings.Join(ids, " "),
		"201-202(1) 201-203(1) 202-203(1) 202-203(B) 203-999(1) 201-101(T1) 202-102(T2) "+
			"203-301-302(T3)/1 203-301-302(T3)/2 203-301-302(T3)/3")
	equal(t, "marks", []any{net.Units[0].ID, net.Buses[0].Regulates, net.Isolated, net.Buses[7].Star,
		net.Buses[0].OutageVmin},
		[]any{"101(H1)", 201, []int{999}, true, 0.88})
	equal(t, "ratings by current", []bool{net.Branches[0].ByCurrent, net.Branches[5].ByCurrent}, []bool{true, false})

	town := net.Buses[4]
	near(t, "the load at 0.9 p.u.", town.Mix.At(town.Pd, town.Qd, 0.9),
		complex(1+0.1*0.9+0.1*0.81, 0.2+0.02*0.9+0.03*0.81))
	near(t, "the line's reactor", net.Branches[0].EndShunts[0], -0.02i)
	for i, want := range []complex128{0.001 + 0.06i, 0.001 + 0.02i, 0.003 + 0.14i} {
		near(t, "a winding", complex(net.Branches[7+i].R, net.Branches[7+i].X), want)
	}
	tap := net.Taps[0]
	near(t, "the tap's range", complex(tap.Min, tap.Max), 0.9+1.1i)
	near(t, "its step and ratio", complex(tap.Step, net.Branches[tap.Branch].Ratio), 0.0125+1.025i)
	reactor, bank := net.Shunts[0], net.Shunts[1]
	near(t, "the banks when fully on", complex(reactor.B*reactor.Level(1), bank.B*bank.Level(3)), -0.08+0.22i)
	near(t, "their setting", complex(net.Buses[5].Bs, net.Buses[5].SwitchedBs), 0.1+0.1i)
}

// One transformer of 200 MVA, with 0.4% and 12% between taps at 231 and 15.3 kV, and 100 kW and 0.25% at no load.
func TestEveryUnitGivesTheSameTransformer(t *testing.T) {
	const buses = "0,100,33\n\n\n1,'A',220,3\n2,'B',15,1\n0\n0\n0\n0\n0\n"
	for name, record := range map[string]string{
		"per unit":   "1,2,0,'1',1,1,1,0.001,-0.004898979486\n0.002,0.06\n1.05\n1.02",
		"kV":         "1,2,0,'1',2,2,1,0.001,-0.004898979486\n0.004,0.12,200\n231\n15.3",
		"of nominal": "1,2,0,'1',3,2,2,1.1025E5,0.00275625\n0.004,0.12,200\n1,231\n1.02,0",
		"by losses":  "1,2,0,'1',1,3,2,1D5,0.0025\n8E5,0.120066648158,200\n1.05\n1.02",
	} {
		b := testenv.Must(parse(buses + record + "\n0\nQ\n"))(t).Network.Branches[0]
		near(t, name+": the impedance", complex(b.R, b.X), (0.002+0.06i)*1.02*1.02)
		near(t, name+": the ratio", complex(b.Ratio, 0), 1.05/1.02)
		near(t, name+": magnetising", b.EndShunts[0], complex(0.001, -math.Sqrt(0.005*0.005-0.001*0.001)))
	}
}

// twoBuses is one grid in each version. Their columns and sections differ.
var twoBuses = map[string]string{
	"30": `0 100.0
a
b
1 'A' 110 3 0 0 1 1 1.02 0 1
2 'B' 110 1 1 4 1 1 1 0 1
0
2 '1' 1 1 1 50 10
0
1 '1' 50 0 40 -40 1.02 0 100 0 1 0 0 1 1 100 90 5
0
1 -2 '1' 0.01 0.1 0.02 60 70 80 0 0 0 -0.03 1
0
0
0
0
0
2 1 1.05 0.95 0 100 ' ' 6 2 3
0
Q`,
	"32": "0,100,32\n\n\n1,'A',110,3,1,1,1,1.02,0\n2,'B',110,1\n0\n2,,,,,50,10\n0\n2,'1',1,1,4\n0\n" +
		"1,'1',50,0,40,-40,1.02,0,100,0,1,0,0,1,1,100,90,5\n0\n1,2,'1',0.01,0.1,0.02,60,70,80,0,0,0,-0.03,1\n" +
		strings.Repeat("0\n", 12) + "2,1,0,1,1.05,0.95,0,100,'',6,2,3\n0\n0\n",
	"34": "@!IC\n0,100,34\n\n\nGENERAL, THRSHZ=0.0001\n0\n@! I\n1,\"A\",110,3,1,1,1,1.02,0\n2,'B',110,1\n0\n" +
		"2,'1',1,1,1,58,12,0,0,0,0,1,1,0,8,2,1\n0\n2,'1',1,1,4\n0\n" +
		"1,'1',50,0,40,-40,1.02,0,100,0,1,0,0,1,1,100,90,5\n0\n" +
		"1,2,'1',0.01,0.1,0.02,'',60,70,80,1,2,3,4,5,6,7,8,9,0,0,0,-0.03,1\n" +
		strings.Repeat("0\n", 13) + "2,1,0,1,1.05,0.95,0,100,'',6,2,3\n0\nQ\n",
	"35": "0,100,35\n\n\n1,'A',110,3,1,1,1,1.02,0\n2,'B',110,1\n0\n2,'1',1,1,1,50,10,0,0,0,0,1,1,0,8,2,0\n0\n" +
		"2,'1',1,1,4\n0\n" +
		"1,'1',50,0,40,-40,1.02,0,0,100,0,1,0,0,1,1,100,90,5\n0\n" +
		"1,2,'1',0.01,0.1,0.02,'',60,70,80,,,,,,,,,,0,0,0,-0.03,1\n" +
		strings.Repeat("0\n", 13) + "2,'1',1,0,1,1.05,0.95,0,0,100,'',6,0,1,9,1,2,3\n0\nQ\n",
	"rawx": `{"general": {"version": "35.4"}, "network": {
"caseid": {"fields": ["ic", "sbase", "rev"], "data": [0, 100.0, 35]},
"bus": {"fields": ["ibus", "name", "baskv", "ide", "vm"], "data": [[1, "A", 110, 3, 1.02],
  [2, "B", 110, 1, null]]},
"load": {"data": [[2, 50, 10]], "fields": ["ibus", "pl", "ql"]},
"fixshunt": {"fields": ["ibus", "stat", "gl", "bl"], "data": [[2, 0.1000000E-06, 1, 4]]},
"generator": {"fields": ["ibus", "pg", "qt", "qb", "vs", "pt", "pb"], "data": [[1, 50, 40, -40, 1.02, 90, 5]]},
"acline": {"fields": ["ibus", "jbus", "rpu", "xpu", "bpu", "rate1", "rate2", "rate3", "bj"],
  "data": [[1, 2, 0.01, 0.1, 0.02, 60, 70, 80, -0.03]]},
"swshunt": {"fields": ["ibus", "binit", "n1", "b1"], "data": [[2, 6, 0.2000000E-06, 3]]}}}`,
}

func TestEveryVersionGivesTheSameNetwork(t *testing.T) {
	want := testenv.Must(parse(twoBuses["32"]))(t).Network
	equal(t, "some of it", []any{want.Buses[1].Pd, want.Buses[1].Bs, want.Units[0].Pmin, want.Branches[0].Ratings[2],
		want.Shunts[0].Steps},
		[]any{0.5, 0.1, 0.05, 0.8, 2})
	for version, text := range twoBuses {
		got := testenv.Must(parse(text))(t).Network
		near(t, version, complex(got.Buses[1].Pd, got.Buses[1].Qd), 0.5+0.1i)
		got.Buses[1].Pd, got.Buses[1].Qd = want.Buses[1].Pd, want.Buses[1].Qd
		equal(t, version, got, want)
	}
}

func TestLinksFollowTheirSetPoints(t *testing.T) {
	text := changed(t, valley(t, "raw"), "0 / END OF TWO-TERMINAL DC DATA, BEGIN VSC DC LINE DATA\n",
		`'POLE', 1, 10.0, 102.5, 200.0
201, 1, 18, 18, 0, 0, 220
202, 1, 18, 18, 0, 0, 220
0
'CABLE', 1, 20.0
201, 1, 1, 100.0, 1.02, 500, 0, 0, 100, 0, 1, 60, -60
203, 2, 2, 45.0, 0.8, 0, 0, 0, 0, 0, 1, 0, 0
`)
	c := testenv.Must(parse(text))(t)
	// Both carry 0.5 kA.
	tangent := math.Tan(18 * radiansPerDegree)
	for i, want := range []complex128{complex(-1.025, -1.025*tangent), complex(1, -tangent), -0.505, 0.45 + 0.3375i} {
		near(t, "a converter's power", complex(c.Converters[i].P, c.Converters[i].Q), want)
	}
	pole, cable := c.Network.Links[0], c.Network.Links[1]
	near(t, "the thyristors' range", complex(pole.Pmin, pole.Pmax), 1.025+1.025i)
	near(t, "the cable's reach and loss", complex(cable.Pmax, cable.FixedLoss), 0.8+0.055i)
}

func TestFaultsHaveTheirLineAndCause(t *testing.T) {
	raw := valley(t, "raw")
	for _, c := range []struct{ text, old, now, want string }{
		{raw, "33, 0, 1", "31, 0, 1", "x.raw:1: case identification REV: version 31 is not read"},
		{raw, ", 33, 0, 1, 50.00", "", "x.raw:1: case identification REV: the version is missing"},
		{raw, "33, 0, 1", "35, 0, 1", "x.raw:31: switching device: the record is too short"},
		{raw, "102,'GAS'", "101,'GAS'", "x.raw:5: bus IBUS: bus 101 is already defined on line 4"},
		{raw, "'GAS', ", "'GAS, ", "x.raw:5: a quote is not closed"},
		{raw, "301,'1', 1, 2, 3, 60.0, 15.0,", "301,'1', 1, 2, 3, 60.0 /",
			"x.raw:15: load: the record is too short: the line has 6 of the 7 fields up to QL"},
		{raw, "90.0, 20.0", "NaN, 20.0", `x.raw:13: load PL: expected a number, not "NaN"`},
		{raw, "201, 203,'1'", "201, 204,'1'", "x.raw:25: branch JBUS: there is no bus 204"},
		{raw, "220.0, 10.0, 1", "220.0, 300.0, 1", "x.raw:21: generator PB: 300 is above PT"},
		{raw, "15.0, 15.0\n", "-15.0, 15.0\n", "x.raw:33: transformer WINDV2: -15 must be above 0"},
		{raw, "302,'1',  ", "102,'1',", `x.raw:22: generator MACHID: bus 102 has a machine "1" already`},
		{twoBuses["rawx"], `[2, "B", 110, 1, null]`, `[2, "B"]`,
			"x.raw:4: bus: the record has 2 values for the table's 5 fields"},
		{twoBuses["rawx"], "[[1, 2, 0.01", "[[1, 7, 0.01", "x.raw:9: branch JBUS: there is no bus 7"},
		{twoBuses["rawx"], "100.0, 35]", "100.0, 36]", "x.raw:2: case identification REV: version 36 is not read"},
		{"mpc.baseMVA = 100;", "", "", "x.raw:1: this is not a RAW file"},
	} {
		if _, err := parse(changed(t, c.text, c.old, c.now)); err == nil || !strings.HasPrefix(err.Error(), c.want) {
			t.Errorf("got %v, want %s", err, c.want)
		}
	}
}

func TestAFileCutAnywhereIsRefused(t *testing.T) {
	raw := valley(t, "raw")
	for _, text := range []string{raw[:strings.LastIndex(raw, "0 /")+1], twoBuses["rawx"]} {
		for size := range len(text) {
			if _, err := parse(text[:size]); err == nil {
				t.Fatalf("it is taken when cut after %q", text[max(0, size-40):size])
			}
		}
	}
}

func TestAWrittenNetworkReadsBack(t *testing.T) {
	net := testenv.Must(parse(valley(t, "raw")))(t).Network
	var text bytes.Buffer
	if err := Write(&text, net, "a 'comment'\nof two lines"); err != nil {
		t.Fatal(err)
	}
	again := testenv.Must(parse(text.String()))(t).Network
	var live []grid.Branch
	for _, b := range net.Branches {
		if b.To != grid.NoBus {
			live = append(live, b)
		}
	}
	equal(t, "the count of branches", len(again.Branches), len(live))
	for k, b := range again.Branches {
		want := live[k]
		equal(t, "a branch", []any{b.ID, b.From, b.To, b.Ratings, b.ByCurrent},
			[]any{want.ID, want.From, want.To, want.Ratings, want.ByCurrent})
		near(t, b.ID, complex(b.R+b.B, b.X+b.Ratio)+b.EndShunts[0],
			complex(want.R+want.B, want.X+want.Ratio)+want.EndShunts[0])
	}
	for i, bus := range again.Buses {
		want := net.Buses[i]
		near(t, "a load and a shunt", bus.Mix.At(bus.Pd, bus.Qd+bus.Bs, 1), want.Mix.At(want.Pd, want.Qd+want.Bs, 1))
		near(t, "a load at 0.9 p.u.", bus.Mix.At(bus.Pd, bus.Qd, 0.9), want.Mix.At(want.Pd, want.Qd, 0.9))
	}
}
