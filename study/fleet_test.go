package study_test

import (
	"compress/gzip"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/study"
)

const namedUnits = "load: {profile: [1, 1]}\nunits: [{gen: 1, name: A_WIND_1}, {gen: 2, name: B_wind_12}, {gen: 3, name: COAL}"

func TestAPatternNamesAFleetAndEachUnitTakesItsColumn(t *testing.T) {
	const series = "period,B_WIND_12,COAL,A_WIND_1//1,4,0,1//2,5,0,2"
	s := testenv.Must(withFile(t, series, namedUnits+`, {gen: "*_wind_*", available: {file: FILE}}]`))(t)
	for g, want := range []float64{2, 5} {
		if got := s.UnitsIn(1)[g].Pmax * s.Network.BaseMVA; got != want {
			t.Errorf("gen %d has %g MW, want %g", g+1, got, want)
		}
	}
	if s.UnitsIn(1)[2].Pmax != s.Network.Units[2].Pmax {
		t.Error("the pattern took in a unit of another name")
	}
	_, err := withFile(t, strings.Replace(series, "A_WIND_1", "A_WIND_10", 1),
		namedUnits+`, {gen: "*_wind_*", available: {file: FILE}}]`)
	if !strings.Contains(fmt.Sprint(err), "say with the key column") {
		t.Errorf("a unit with no column gives %v", err)
	}
}

func TestAUnitTableAsItIsPublished(t *testing.T) {
	const keys = "unit_table: {file: FILE, columns: {Row: gen, Rate MW/Min: [ramp_up, ramp_down, ramp_10]}}"
	s := testenv.Must(withFile(t, "Row,min_up,Rate MW/Min//1,2.2,0.5", keys))(t)
	unit, base := s.Units[0], s.Network.BaseMVA
	got := fmt.Sprintf("%d %.0f %.0f %.0f", unit.MinUp, unit.RampUp*base, unit.RampDown*base,
		s.Network.Units[0].Ramp10*base)
	if got != "3 30 30 5" || !strings.Contains(fmt.Sprint(s.Assumptions), "rounded up") {
		t.Errorf("got %s, assuming %v", got, s.Assumptions)
	}
}

func TestAPackedFileStandsInForAMissingOne(t *testing.T) {
	path := testenv.Study(t, testenv.Ring(t), "load: {file: day.csv}")
	var packed strings.Builder
	w := gzip.NewWriter(&packed)
	testenv.Must(w.Write([]byte("total\n70\n")))(t)
	testenv.Must(0, w.Close())(t)
	testenv.Must(0, os.WriteFile(strings.Replace(path, "day.yaml", "day.csv.gz", 1), []byte(packed.String()), 0o600))(t)
	if got := fmt.Sprint(loadsOf(testenv.Must(study.Load(path))(t))); got != "[70]" {
		t.Errorf("the load is %s", got)
	}
}

func TestEnergyGoesByTheDaysOfTheTimeZone(t *testing.T) {
	const keys = "date: 2026-10-24\ndays: 3\ntime_zone: Europe/Madrid\nunits: [{gen: 1, max_mwh: 500}]"
	s := testenv.Must(study.Load(testenv.Study(t, testenv.Ring(t), keys)))(t)
	later := s.Between(24, 55)
	got := fmt.Sprint(s.DayOf(23), s.DayOf(24), s.DayOf(48), s.DayOf(49), s.DayOf(72), later.DayOf(24), later.DayOf(25))
	if got != "0 1 1 2 2 0 1" {
		t.Errorf("the days are %s", got)
	}
}

func TestFaultsInProducts(t *testing.T) {
	for keys, want := range map[string]string{
		"{name: a}":                                       "give the reserve as mw or percent",
		"{name: a, mw: 1}, {name: A, mw: 1}":              "two products have the name",
		"{mw: 1, direction: sideways}":                    "direction",
		"{mw: 1, minutes: 0}":                             "minutes",
		"{mw: [1, 2, 3]}":                                 "it has 3 values",
		"{mw: 1, gen: []}":                                "no unit in service may hold it",
		"{mw: 1, area: 1, zone: 1}":                       "not both",
		"{mw: 1, offers: [{gen: 1}]}":                     "give the offer's price",
		"{mw: 1, offers: [{price: -1}]}":                  "negative",
		"{mw: 1, gen: 1, offers: [{gen: [2], price: 1}]}": "none of these units",
		strings.Repeat("{mw: 1}, ", 101):                  "past the limit of 100",
	} {
		_, err := withFile(t, "", "load: {profile: [1, 1]}\nreserve: {products: ["+keys+"]}")
		if !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%.60s: got %v, want %s", keys, err, want)
		}
	}
}

func TestTheMarketsSayWhatTheyLeaveOut(t *testing.T) {
	keys := "units: [{gen: 1, max_mwh: 900}]\nreserve: {products: [{mw: 1}]}\n" +
		"offer: {gen: 1, model: {persistence: 0.7, volatility: 0.1, mean: [" + strings.Repeat("20, ", 24) + "]}}"
	m := testenv.Must(study.Load(testenv.Study(t, testenv.Ring(t), keys)))(t).Markets
	for i, notes := range []study.Notes{m.Clear.Notes, m.Areas.Notes, m.Coordinate.Notes, m.Offer.Notes} {
		if said := fmt.Sprint(notes.Warnings); !strings.Contains(said, "reserve.products") ||
			!strings.Contains(said, "max_mwh") {
			t.Errorf("model %d warns of %s, with the fault %v", i+1, said, notes.Fault)
		}
	}
}
