package study

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/acscuc/acscuc/internal/testenv"
)

// withFile loads a study of the triangle, whose buses 30 and 20 have 20 and 100 MW in areas 1
// and 2, beside a file named data.
func withFile(t *testing.T, keys, data string) (*Study, error) {
	t.Helper()
	path := testenv.Study(t, filepath.Join(testenv.Root(t), "testdata", "cases", "triangle.m"), keys)
	if err := os.WriteFile(filepath.Join(filepath.Dir(path), "data"), []byte(data), 0o600); err != nil {
		t.Fatal(err)
	}
	return Load(path)
}

func TestLoadColumnsCombine(t *testing.T) {
	for data, want := range map[string]Period{
		"total\n60":               {Pd: []float64{0, 0.2, 1}, Qd: []float64{0, 0.05, 0.25}},
		"area 2\n50":              {Pd: []float64{0, 0.4, 1}, Qd: []float64{0, 0.1, 0.25}},
		"Total,Bus 30\n60,40":     {Pd: []float64{0, 0.8, 0.4}, Qd: []float64{0, 0.2, 0.1}},
		"period,10,zone 7\n1,5,0": {Pd: []float64{0.1, 0.4, 0}, Qd: []float64{0, 0.1, 0}},
	} {
		checkEqual(t, []Period{want}, testenv.Must(withFile(t, "load: {file: data}", data))(t).Periods)
	}
}

func TestSeriesFitThePeriods(t *testing.T) {
	const data = "time,total,wind,note\n00:00,60,10,a\n00:30,120,30,b\n01:00,60,50,c\n01:30,60,70,d"
	const wind = "\nload: {file: data}\nreserve: {mw: [5, 10]}\nunits: [{gen: 1, available: {file: data, column: Wind}}]"
	for minutes, want := range map[string][][3]float64{
		"60": {{90, 20, 5}, {60, 60, 10}},
		"30": {{60, 10, 5}, {120, 30, 5}, {60, 50, 10}, {60, 70, 10}},
		"15": {{60, 10, 5}, {60, 10, 5}, {120, 30, 5}, {120, 30, 5}, {60, 50, 10}, {60, 50, 10}, {60, 70, 10}, {60, 70, 10}},
	} {
		s := testenv.Must(withFile(t, "period_minutes: "+minutes+wind, data))(t)
		var got [][3]float64
		for period, p := range s.Periods {
			got = append(got, [3]float64{50 * p.Load(), 50 * s.UnitsIn(period)[0].Pmax, 50 * p.Reserve})
		}
		checkEqual(t, want, got)
		checkEqual(t, []string{"data:1: these columns are not used: note"}, s.Warnings)
	}
}

func TestDaysMakeThePeriods(t *testing.T) {
	for keys, want := range map[string]int{
		"days: 7\nperiod_minutes: 15":                                   672,
		"date: 2026-03-29\ntime_zone: Europe/Madrid":                    23,
		"date: 10/25/2026\ntime_zone: Europe/Madrid":                    25,
		"days: 2\nload: {profile: [" + strings.Repeat("1, ", 24) + "]}": 48,
	} {
		checkEqual(t, want, len(testenv.Must(withFile(t, keys, ""))(t).Periods))
	}
}

func TestElementsByNameAndByBuses(t *testing.T) {
	s := testenv.Must(withFile(t, `
units: [{gen: {bus: 30}, name: Peaker}]
branches: [{branch: 20-10, name: North}]
security: {contingencies: [{gen: PEAKER, branch: [north, {from: 30, to: 20}]}]}`, ""))(t)
	checkEqual(t, "branch 2+branch 3+gen 2", s.Security.Outages[0].String())
}

func TestFaultsInSeriesAndResources(t *testing.T) {
	const change = "function t = f\ndefine_constants;\nt = "
	for _, test := range []struct{ keys, data, want string }{
		{"load: {file: data}", "period,99\n1,5", "data:1: 99: the case has no bus 99"},
		{"load: {file: data}", "total,30,20\n50,40,40", "data:2: total: 50 MW cannot be met"},
		{"load: {file: data}", "total\n-5", "data:2: total: -5 is negative"},
		{"load: {file: data}", "time,total\n0:00,5\n0:05,5", "5 minutes apart"},
		{"load: {file: nothing}", "", "day.yaml:3: load.file: there is no file"},
		{"units: [{gen: 1, available: {file: data, column: wind}}]", "wind\n5\n6",
			"data:3: wind: it has 2 values of 60 minutes, and the study has 24 periods"},
		{"units: [{gen: 1, available: {file: data, column: sun}}]", "wind\n5", `no column "sun"; it has "wind"`},
		{"units: [{gen: 1, output: 5000}]", "", "outside the limits of gen 1"},
		{"date: 1/3/2026", "", "expected a date such as"},
		{"units: [{gen: North}]", "", `there is no gen named "North"`},
		{"period_minutes: 30\nunits: [{gen: 1, min_up: 0.2}]", "", "not a whole number of periods"},
		{"bids: {file: data}", "period,gen,mw,price\n1,1,500,9", "gen 1 has no bid for period 2"},
		{"storage: [{bus: 10, mw: 1, mwh: 100, final_mwh: 100}]", "", "cannot reach its final level"},
		{"storage: [{bus: 10, mw: 1, mwh: 9, efficiency: 85}]", "", "write a fraction"},
		{"demands: [{bus: 10, bids: [[5, 10], [9, 20]]}]", "", "the price rises"},
		{"maintenance: [{branch: 1, periods: 20-25}]", "", "not a range of periods within 1-24"},
		{"taps: [{branch: 2, min: 0.9, max: 1.1, step: 1.25}]", "", "0.0125 for 1.25%"},
		{"load: {scenarios: data}", change + "[1 0 CT_TLOAD 0 1 CT_REL 1];", "no change has the label 2"},
		{"load: {scenarios: data}", change + "[1 0 CT_TAREALOAD 7 1 CT_REL 1];",
			`data:3: nothing is in area 7; if the file means the case's ZONE`},
		{"security: {contingencies: {file: data}}", change + "[1 0 CT_TBRCH 1 RATE_A CT_REP 0];",
			"data:3: t row 1, CT_TABLE: only loads"},
		{"security: {contingencies: {file: data}}", change + "[1 0 CT_TGEN 9 GEN_STATUS CT_REP 0];",
			"data:3: there is no row 9"},
	} {
		if _, err := withFile(t, test.keys, test.data); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%s: got %v, want %s", test.keys, err, test.want)
		}
	}
}

func TestMOSTsStorageAndContingencies(t *testing.T) {
	file := func(name string) string { return "'" + testenv.Shared(t, "public/most/"+name+".m") + "'" }
	keys := "most: {storage: " + file("ex_storage") + ", contab: " + file("ex_contab") + "}"
	s := testenv.Must(Load(testenv.Study(t, testenv.Shared(t, "public/most/ex_case3b.m"), keys)))(t)
	checkEqual(t, []Storage{{Unit: 4, Max: 2, FinalFollows: true, InEfficiency: 1, OutEfficiency: 1}}, s.Storage)
	checkEqual(t, []float64{-0.8, 0.8}, []float64{s.Network.Units[4].Pmin, s.Network.Units[4].Pmax})
	checkEqual(t, []Outage{{Units: []int{1}}, {Branches: []int{1}}}, s.Security.Outages)
	checkEqual(t, true, strings.Contains(strings.Join(s.Warnings, ""), "TerminalStoragePrice"))
}
