package study

import (
	"fmt"
	"regexp"
	"testing"

	"github.com/acscuc/acscuc/internal/casefile"
	"github.com/acscuc/acscuc/internal/input"
	"github.com/acscuc/acscuc/internal/testenv"
)

// namesFile keeps the fuzzer to its own files.
var namesFile = regexp.MustCompile(`(?i)file|scenarios|most|costs|subsystems|changes|\\|!`)

func parseOnSixBus(t testing.TB, source string) error {
	_, err := parse("day.yaml", source, func(string) (*casefile.Case, error) {
		return parseCase("sixbus.m", string(testenv.Must(exampleFiles.ReadFile("examples/sixbus.m"))(t)))
	})
	return err
}

const everyKindOfKey = `
case: c
periods: 2
reserve: {mw: 5, percent: [1, 2]}
units: [&a {gen: 1, name: A, min_up: 2, ramp_up: 9, initial_hours: 2, initial_mw: 5, bids: [[50, 1], [200, 2]]}, {<<: *a, gen: {bus: 1}}]
renewables: [{bus: 2, available: 9}]
storage: [{bus: 3, mw: 5, mwh: 9}]
shedding: {price: 900}
maintenance: [{branch: 1-2, periods: 1-2}]
shunts: [{bus: 1, mvar: 5, steps: 2, max_moves: 1}]
taps: [{branch: 2, min: 0.9, max: 1.1, step: 0.05}]
security: {contingencies: [{branch: [1, 2], gen: 3, islands: keep}], voltage: [0.9, 1.1], rating: B, corrective: true, load_margin: 5,
  islands: drop, only: {area: [1]}, monitor: {min_kv: 0, zone: 1, bus: [1], branch: 2}}
`

func FuzzStudy(f *testing.F) {
	testenv.FuzzFile(f, func(t *testing.T, path string) error {
		text, err := input.ReadText(path, maxFileBytes)
		if err != nil || namesFile.MatchString(text.Content) {
			return err
		}
		return parseOnSixBus(t, text.Content)
	}, append(testenv.Texts(f, "study/examples/*.yaml"),
		`{"case": "c", "periods": 3, "period_minutes": 30, "date": "2026-03-29", "time_zone": "Europe/Madrid"}`,
		everyKindOfKey)...)
}

func FuzzSeries(f *testing.F) {
	testenv.FuzzFile(f, func(t *testing.T, path string) (last error) {
		for _, keys := range []string{
			"areas: {file: '%s', wind: [{bus: 1, column: total}]}", "offer: {gen: 1, prices: {file: '%s', column: total}}",
			"load: {file: '%s'}",
		} {
			last = parseOnSixBus(t, "case: c\ntime_zone: Europe/Madrid\n"+fmt.Sprintf(keys, path))
		}
		return last
	},
		"period,total\n1,100\n2,120.5\n",
		"Forecast\n\nTime;Area 1 (MW);5\n29.03.2026 01:00;1.200,5;3\n29.03.2026 03:00;90;4\n",
		"date\thour\ttotal\tscenario\n3/4/26\t1\t\"1,000\"\ta\n3/4/26\t2\t9e1\ta\n",
		"sep=|\nutc|total\n2026-03-29T00:00+01:00|1\n2026-03-29T00:15+01:00|2\n",
		"year,month,day,period,total\n2020,1,2,1,5\n", "time,total\n46000.5,1\n46000.541667,2\n",
		"time,total\n1 Mar 2026 11:00 PM,1\n2 Mar 2026 12:00 AM,1\n",
	)
}
