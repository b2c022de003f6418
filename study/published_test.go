package study_test

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/study"
)

func withFile(t *testing.T, text, keys string) (*study.Study, error) {
	path := testenv.Write(t, "f.csv", strings.ReplaceAll(text, "//", "\n"))
	return study.Load(testenv.Study(t, testenv.RandomGrid(1, 4).Write(t), strings.ReplaceAll(keys, "FILE", "'"+path+"'")))
}

func loadsOf(s *study.Study) (mw []float64) {
	for _, period := range s.Periods {
		mw = append(mw, math.Round(100*period.Load()*s.Network.BaseMVA)/100)
	}
	return mw
}

func TestLoadFilesWithOtherHeadings(t *testing.T) {
	const long = "time,zone,MW//00:00,North,10//00:00,South,20//01:00,North,11//01:00,South,21"
	for _, c := range []struct{ text, keys, want string }{
		{"Forecast for Tuesday//Stunde;Last//00:00;10,5//01:00;11", "", "[10.5 11]"},
		{"time,Forecast [MW] - X,Actual [MW] - X//00:00,10,N/A//01:00,11,N/A", "column: forecast, scale: 3", "[30 33]"},
		{"time,Forecast,Actual//00:00,10,12", "", `which has the total: "Forecast", "Actual"`},
		{"time,Load A,Load B//00:00,10,12", "column: load", `choose one of "Load A", "Load B"`},
		{"time,Forecast//00:00,10", "column: actual", `no column "actual"; it has "time", "Forecast"`},
		{"time,N,E,S//00:00,10,20,40", "columns: {N: area 1, E: Area 1, S: area 2}", "[70]"},
		{"time,N//00:00,10", "columns: {N: north}", "expected a place"},
		{long, "where: {Zone: south}", "[20 21]"},
		{long, "", `pick the rows of one "zone" with the key where`},
		{long, "where: {zone: East}", `some have "North", "South"`},
		{"time,Load (GW)//00:00,0.1", "", "in GW; give scale: 1000"},
		{"time,Load [kW]//00:00,9000", "scale: 0.001", "[9]"},
		{"time,Load [MWh]//00:00,10//00:15,10//00:30,10//00:45,10", "", "in MWh; give scale: 4"},
		{"time,Load [MWh]//00:00,10//01:00,11", "", "[10 11]"},
		{"time,total//00:00-01:00,10//01:00-01:30,11//01:30-02:00,12", "", "[10 10 11 12]"},
		{"time,total//00:00-00:30,10//01:00-01:30,11//01:30-02:00,12", "", "there is a gap"},
		{"time,Load [MWh]//00:00-01:00,10//01:00-01:30,11//01:30-02:00,12", "scale: 2", "there is a gap"},
		{"time,Coast//00:00,10", "columns: {Coast: total, Co: total}", "named twice"},
		{"total//10//#REF!//12", "", "f.csv:3"},
		{"total//10//# a note//12", "", "f.csv:3: this line is empty or a comment"},
		{"time,total//00:00,10", "}\ndate: 2026-01-01\nsecurity: {", "date: it picks nothing"},
		{"time,total//2026-01-01 00:00,10//2026-01-01 01:00,10", "}\ndate: 2026-01-01\nsecurity: {",
			"only 2 hours of the 1 day"},
	} {
		s, err := withFile(t, c.text, "load: {file: FILE, "+c.keys+"}")
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprint(loadsOf(s), s.Warnings)
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("%q with %s: got %s, want %s", c.text, c.keys, got, c.want)
		}
	}
}

func TestTheZoneAndTheEndThatAHeadingNames(t *testing.T) {
	// Row n has n MW, and the clock of n hours after 2024-01-14 00:00.
	for heading, want := range map[string]string{
		"Time (UTC)": "[23 ", "HourUTC": "[23 ", "Time (UTC+1)": "[24 ", "Time (UTC-05:00)": "[18 ",
		"Date (UTC),time":     "[23 ",
		"INTERVALENDTIME_GMT": "[24 ", "Time (CET)": "[24 ", "Time (EST)": "EST is no time of Europe/Paris",
		"date,Hour (UTC)": "numbered in UTC", "date,Hour (CET)": "[24 ",
	} {
		layout := "//2024-01-%d %02d:00,%d"
		if strings.Contains(heading, ",Hour") {
			layout = "//2024-01-%d,%d,%d"
		} else if strings.Contains(heading, ",") {
			layout = "//2024-01-%d,%02d:00,%d"
		}
		text := heading + ",MW"
		for n := range 72 {
			text += fmt.Sprintf(layout, 14+n/24, n%24, n)
		}
		s, err := withFile(t, text, "load: {file: FILE}\ndate: 2024-01-15\ntime_zone: Europe/Paris")
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprint(loadsOf(s))
		}
		if !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", heading, got, want)
		}
	}
}

func TestAnHour25InTheNightStaysThere(t *testing.T) {
	text := "Date,HE,MW//2024-11-03,1,1//2024-11-03,2,2//2024-11-03,25,3"
	for hour := 3; hour <= 24; hour++ {
		text += fmt.Sprintf("//2024-11-03,%d,%d", hour, hour+1)
	}
	mw := loadsOf(testenv.Must(withFile(t, text, "load: {file: FILE}\ntime_zone: America/Los_Angeles"))(t))
	if len(mw) != 25 || !slices.IsSorted(mw) {
		t.Errorf("got %v", mw)
	}
}

func TestARampForAMinuteIsMadeOneForAnHour(t *testing.T) {
	s := testenv.Must(withFile(t, "gen,Ramp Rate MW/Min//1,0.5", "unit_table: {file: FILE, columns: {Ramp: ramp_up}}"))(t)
	if mw := s.Units[0].RampUp * s.Network.BaseMVA; mw != 30 {
		t.Errorf("got %g MW an hour", mw)
	}
}

func TestOperatorsOwnExports(t *testing.T) {
	for _, c := range []struct {
		file, day, load string
		periods         int
		third, last     float64
	}{
		{"entsoe_fr_2024.csv", "date: 2024-03-31\ntime_zone: Europe/Paris", "column: Day-ahead", 23, 46072.0, 48787.0},
		{"entsoe_fr_2024.csv", "date: 2024-10-27\ntime_zone: Europe/Paris", "column: Day-ahead", 25, 36600.0, 44350.0},
		{"entsoe_fr_2024.csv", "date: 2024-02-03\ntime_zone: Europe/Paris", "column: Day-ahead", 24, 53200.0, 55950.0},
		{"entsoe_fr_2025.csv.gz", "date: 2025-03-30\ntime_zone: Europe/Paris", "column: Day-ahead", 92, 49000.0, 48800.0},
		{"ercot_2023.csv", "date: 2023-03-12\ntime_zone: America/Chicago", "column: ERCOT", 23, 37024.49, 39049.58},
		{"ercot_2023.csv", "date: 2023-11-05\ntime_zone: America/Chicago", "column: ERCOT", 25, 35937.48, 40403.16},
		{"ercot_2023.csv", "date: 2023-07-04", "column: ERCOT", 24, 49102.0, 59004.12},
		{"nyiso_isolf.csv", "date: 2017-11-23", "column: NYISO", 24, 13613.0, 14582.0},
		{"pjm.csv", "date: 2023-09-24", "where: {load_area: AEPAPT}", 24, 3071.3, 3337.06},
	} {
		keys := fmt.Sprintf("%s\nload: {file: '%s', %s}", c.day, testenv.Shared(t, "public/exports/"+c.file), c.load)
		mw := loadsOf(testenv.Must(study.Load(testenv.Study(t, testenv.RandomGrid(1, 4).Write(t), keys)))(t))
		if len(mw) != c.periods || mw[2] != c.third || mw[len(mw)-1] != c.last {
			t.Errorf("%s: got %v", keys, mw)
		}
	}
}

func TestASeriesMayHaveARowForEachDay(t *testing.T) {
	text := "Year,Month,Day"
	for hour := range 24 {
		text += fmt.Sprint(",", hour+1)
	}
	text += "//2020,7,5" + strings.Repeat(",10", 24) + "//2020,7,6" + strings.Repeat(",20", 23) + ",30"
	s := testenv.Must(withFile(t, text, "date: 2020-07-06\nreserve: {mw: {file: FILE}}"))(t)
	if len(s.Periods) != 24 || s.Periods[0].Reserve != 0.2 || s.Periods[23].Reserve != 0.3 {
		t.Errorf("the reserve runs from %g to %g", s.Periods[0].Reserve, s.Periods[len(s.Periods)-1].Reserve)
	}
}

func TestAUnitTableIsReadAsTheSameEntries(t *testing.T) {
	want := testenv.Must(withFile(t, "", `units:
  - {gen: 1, name: A, min_up: 3, ramp_up: 12.5, initial_hours: 2, initial_mw: 40, bids: [[200, 18]]}
  - {gen: 3, name: "007", min_up: 4, must_run: true}`))(t)
	got := testenv.Must(withFile(t,
		"Our units//Row;NAME;Min Up (h);Rampe;initial_hours;initial_mw;must_run;bids//1;A;3;12,5;2;40;;[[200, 18]]//3;007;2;;;;yes",
		"unit_table: {file: FILE, columns: {row: gen, rampe: ramp_up}}\nunits: [{gen: 3, min_up: 4}]"))(t)
	if !reflect.DeepEqual(got.Units, want.Units) || !reflect.DeepEqual(got.Network.Units, want.Network.Units) {
		t.Errorf("got %+v, want %+v", got.Units, want.Units)
	}
	for text, want := range map[string]string{
		"gen,min_up//1,2//1,3":     "f.csv:3: gen 1 also has line 2",
		"gen,min_up//1,2//9,3":     "f.csv:3: gen:",
		"gen,min_up":               "f.csv:1: there is no row",
		"gen,min_up//1,long":       "f.csv:2: min up: expected a number",
		"gen,initial_hours//1,1.5": "f.csv:2: initial_hours: 1.5 hours is not a whole number",
		"unit,min_up//first,15":    "no column says which unit",
	} {
		if _, err := withFile(t, text, "unit_table: {file: FILE}"); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestChangesAndProfilesFollowMATPOWER(t *testing.T) {
	const profile = "function p = f\ndefine_constants;\np = struct('type', 'mpcData', 'table', CT_TGEN, 'rows', 2, 'col', PMAX, 'chgtype', CT_REP, 'values', 55);"
	const changes = "function c = f\ndefine_constants;\nc = [1 0 CT_TBRCH 0 BR_STATUS CT_REP 0; 1 0 CT_TBRCH 0 BR_STATUS CT_REP 1; 1 0 CT_TBRCH 2 BR_STATUS CT_REP 0;" +
		"1 0 CT_TGEN 0 GEN_STATUS CT_REP 0; 1 0 CT_TGEN 3 GEN_STATUS CT_REP 1];"
	s := testenv.Must(withFile(t, profile, "load: {profile: [1, 1, 1]}\nmost: {profiles: FILE}"))(t)
	if s.UnitsIn(0)[1].Pmax != 0.55 || s.UnitsIn(2)[1].Pmax != 0.55 {
		t.Error("a profile of one period does not hold for all")
	}
	s = testenv.Must(withFile(t, changes, "periods: 1\nload: {scenarios: FILE}"))(t)
	if units := s.UnitsIn(0); !slices.Equal(s.Periods[0].Out, []int{1}) || units[0].InService || !units[2].InService {
		t.Errorf("the changes are not taken in order: branches %v are out", s.Periods[0].Out)
	}
	g := testenv.RandomGrid(1, 2)
	g.Gens = [][]float64{
		append(g.Gens[0], 0, 0, 0, 0, 0, 0, 0, 0, 10, 0, 0), append(g.Gens[1], 0, 0, 0, 0, 0, 0, 0, 0, 90, 0, 0),
	}
	rules := testenv.Write(t, "x.m",
		"function t = f(mpc)\nt.colnames = {'NegativeLoadFollowReserveQuantity'};\nt.data = [50; 50];")
	s = testenv.Must(study.Load(testenv.Study(t, g.Write(t), "most: {xgd: '"+rules+"'}")))(t)
	if s.Units[0].RampDown != 0.2 || s.Units[1].RampDown != 0.5 {
		t.Errorf("the ramps are %g and %g", s.Units[0].RampDown, s.Units[1].RampDown)
	}
}
