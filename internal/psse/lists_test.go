package psse

import (
	"io"
	"math"
	"strings"
	"testing"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/input"
	"github.com/acscuc/acscuc/internal/testenv"
)

func valleyCatalogue(t testing.TB) *Catalogue {
	c := testenv.Must(parse(valley(t, "raw")))(t).Catalogue
	testenv.Must(c.ReadSubsystems(testenv.Write(t, "x.sub", valley(t, "sub"))))(t)
	return c
}

// readList reads a file of any of the four kinds.
func readList(c *Catalogue, kind, path string) (err error) {
	switch kind {
	case "con":
		_, _, err = c.ReadContingencies(path, 100)
	case "mon":
		_, err = c.ReadMonitor(path)
	case "sub":
		_, err = c.ReadSubsystems(path)
	default:
		_, _, err = c.ReadCosts(path)
	}
	return err
}

func TestContingencies(t *testing.T) {
	c := valleyCatalogue(t)
	one := func(events string) string { return "CONTINGENCY A\n" + events + "\nEND\nEND" }
	for text, want := range map[string][]Contingency{
		valley(t, "con"): {
			{Name: "DOUBLE CIRCUIT", Branches: []int{2, 3}}, {Name: "DAM", Units: []int{0}},
			{Name: "MILL", Branches: []int{7, 8, 9}},
			{Name: "SURGE", Loads: []LoadChange{{4, 1.2, 1.2, 0, 0}}}, {Branches: []int{0}}, {Branches: []int{1}},
		},
		one("open line from bus 'north 220.0' to 202 / why"): {{Name: "A", Branches: []int{0}}},
		one("DISCONNECT BUS 101"): {{Name: "A", Branches: []int{5},
			Units: []int{0}}},
		one("SET BUS 301 LOAD TO 30 MW\nDECREASE BUS 301 LOAD BY 50%"): {
			{Name: "A", Loads: []LoadChange{{5, 0, 0, 0.15, 0.0375}}},
		},
		one("REMOVE LOAD X FROM BUS 301\nREMOVE LOAD 1 FROM BUS 301"): {
			{Name: "A", Loads: []LoadChange{{5, 0, 0, 0, 0}}},
		},
		"SKIP\n202 TO 203 CKT B\nEND\nSINGLE LINE IN ZONE 2 IN KVRANGE 100 300\n": {{Branches: []int{2}}},
		"SINGLE BRANCH IN ZONE 3 3WLOWVOLTAGE\nDOUBLE UNIT IN AREA 2\nEND": {
			{Branches: []int{7, 8, 9}}, {Units: []int{1, 2}},
		},
	} {
		got, _, err := c.ReadContingencies(testenv.Write(t, "x.con", text), 100)
		equal(t, text, []any{got, err}, []any{want, nil})
	}
}

func TestAnotherKindOfCaseCountsItsCircuits(t *testing.T) {
	net := testenv.Must(parse(valley(t, "raw")))(t).Network
	path := testenv.Write(t, "x.con", "CONTINGENCY A\nOPEN LINE FROM BUS 203 TO BUS 202 CKT 2\nREMOVE UNIT 1 "+
		"FROM BUS 101\nEND\nEND")
	got, _, err := CatalogueOf(net).ReadContingencies(path, 1)
	equal(t, "the outage", []any{got, err}, []any{[]Contingency{{Name: "A", Branches: []int{3}, Units: []int{0}}}, nil})
}

func TestSubsystems(t *testing.T) {
	c := valleyCatalogue(t)
	for body, want := range map[string][]int{
		"AREA 2 ZONE 3 KV 110":                         {301},
		"OWNER 2\nBUS 101":                             {101, 102, 202},
		"JOIN A\nAREA 1\nKV 15\nEND\nJOIN KV 110\nEND": {101, 301},
		"BUSES 200 299":                                {201, 202, 203},
	} {
		testenv.Must(c.ReadSubsystems(testenv.Write(t, "x.sub", "SYSTEM s\n"+body+"\nEND\nEND")))(t)
		var got []int
		for i, in := range c.subsystems["S"] {
			if in {
				got = append(got, c.net.Buses[i].Number)
			}
		}
		equal(t, body, got, want)
	}
}

func TestMonitor(t *testing.T) {
	text := changed(t, valley(t, "mon"), "201 203 1", "203 201 1")
	m, none := testenv.Must(valleyCatalogue(t).ReadMonitor(testenv.Write(t, "x.mon", text)))(t), math.Inf(1)
	equal(t, "branches", m.Branches, []bool{true, true, true, true, false, false, false, false, false, false})
	equal(t, "interfaces", m.Interfaces, []Interface{{"EXPORT", []int{0, 1}, []bool{false, true}, [3]float64{1.4}}})
	equal(t, "buses", m.Buses[4:7], []Watch{{false, 0.92, 1.09, none, none}, {false, -none, none, 0.08, 0.06},
		{false, -none, none, none, none}})
}

func TestCosts(t *testing.T) {
	read := func(text string) map[int]Offer {
		offers, _, err := valleyCatalogue(t).ReadCosts(testenv.Write(t, "x.rop", text))
		return testenv.Must(offers, err)(t)
	}
	at := func(c grid.Cost, mw float64) complex128 { return complex(c.At(mw/100), 0) }
	offers := read(valley(t, "rop"))
	near(t, "the linear cost", at(offers[0].Cost, 150), 1750)
	near(t, "its limit", complex(offers[0].Pmax, 0), 1.8)
	near(t, "the quadratic cost, at twice the fuel's price", at(offers[1].Cost, 110), 2*(200+100*16))
	near(t, "the polynomial", at(offers[2].Cost, 20), 50+1200+40)

	shared := read(changed(t, valley(t, "rop"), "302, '1', 1.0, 3", "302, '1', 0.25, 1"))
	near(t, "a table of two machines", at(shared[0].Cost, 120)+at(shared[2].Cost, 30), 1750)
}

func TestFaultsOfLists(t *testing.T) {
	for _, c := range []struct{ kind, old, now, want string }{
		{"con", "CIRCUIT B", "CIRCUIT C", `:4: the case has no circuit "C" between the buses 203 and 202`},
		{"con", "UNIT H1", "UNIT 1", `:7: bus 101 has no machine "1"`},
		{"con", "BUS 101", "BUS 7", ":7: the case has no bus 7"},
		{"con", "REMOVE UNIT H1 FROM", "ADD UNIT H1 TO", `:7: "ADD UNIT H1 TO BUS 101" is not a statement`},
		{"con", "20 PERCENT", "20 PERCENT DISPATCH",
			`:13: "INCREASE BUS 203 LOAD BY 20 PERCENT DISPATCH" is not a statement`},
		{"con", "101\nEND\n", "101\n", ":8: the contingency on line 6 has no END"},
		{"con", "CONTINGENCY MILL", "CONTINGENCY DAM", `:9: the contingency on line 6 is named "DAM" too`},
		{"con", "END\nSINGLE TIE FROM SUBSYSTEM HILLS\nEND\n", "", ":12: no END closes this"},
		{"con", "HILLS", "DALES", `:15: the .sub file has no subsystem "DALES"`},
		{"con", "SINGLE TIE", strings.Repeat("DOUBLE BRANCH IN AREAS 1 2\n", 5) + "SINGLE TIE",
			":19: there are more outages than the limit of 100"},
		{"mon", "0.92 1.09", "92 109", ":6: the voltages are too high"},
		{"mon", "201 202\n", "201\n", ":3: the statement is too short"},
		{"sub", "200 400", "400 200", ":6: the range runs down"},
		{"rop", "102, '1'", "102, '2'", `:7: generator dispatch GENID: the case has no machine "2" at bus 102`},
		{"rop", "200.0, 2500.0", "200.0, 1500.0", ":10: dispatch table CTBL: the cost is not convex"},
		{"rop", "VALUE, 3", "VALUE, 4", ":21: cost point: the record is too short"},
		{"rop", "0 / END OF POLYNOMIAL TABLES\nQ\n", "", ":26: the file ends within the polynomial data"},
	} {
		path := testenv.Write(t, "x", changed(t, valley(t, c.kind), c.old, c.now))
		if err := readList(valleyCatalogue(t), c.kind, path); err == nil ||
			!strings.HasPrefix(err.Error(), path+c.want) {
			t.Errorf("got %v, want %s", err, c.want)
		}
	}
}

func FuzzLists(f *testing.F) {
	kinds, c := []string{"con", "mon", "rop", "sub"}, valleyCatalogue(f)
	var seeds []string
	for _, kind := range kinds {
		seeds = append(seeds, valley(f, kind))
	}
	testenv.FuzzFile(f, func(_ *testing.T, path string) (err error) {
		own := *c
		for _, kind := range kinds {
			err = readList(&own, kind, path)
		}
		return err
	}, seeds...)
}

func FuzzCase(f *testing.F) {
	seeds := []string{valley(f, "raw")}
	for _, text := range twoBuses {
		seeds = append(seeds, text)
	}
	testenv.FuzzFile(f, func(_ *testing.T, path string) error {
		text, err := input.ReadText(path, 1<<20)
		if err != nil {
			return err
		}
		c, err := Parse(text)
		if err == nil {
			_ = Write(io.Discard, c.Network, "") // it may refuse a bus's number
		}
		return err
	}, seeds...)
}
