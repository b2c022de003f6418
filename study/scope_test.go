package study

import (
	"strings"
	"testing"
)

// The triangle's buses are 10 and 30, at 230 kV in area 1, and 20, at 138 kV in area 2 and zone 7.
// Its branches are 10-30, 10-20 and 30-20.
const rateAll = "mpc.branch(:, RATE_A) = 100;"

func TestMonitorKeepsOnlySomeLimits(t *testing.T) {
	all := mustLoad(t, rateAll, "").Security
	for keys, want := range map[string][2]string{
		"min_kv: 200":                        {"110", "100"},
		"area: 2":                            {"001", "011"},
		"area: [1, 2], zone: 1":              {"110", "111"},
		"area: 1, min_kv: 230, branch: 3":    {"110", "101"},
		"bus: 20, branch: [10-30]":           {"001", "100"},
		"zone: 7, bus: [10], min_kv: 137.99": {"101", "011"},
	} {
		got := mustLoad(t, rateAll, "security: {monitor: {"+keys+"}}").Security
		for i := range 3 {
			limits := []float64{0, openVmax, 0}
			if want[0][i] == '1' {
				limits[0], limits[1] = all.Vmin[i], all.Vmax[i]
			}
			if want[1][i] == '1' {
				limits[2] = all.Rating[i]
			}
			t.Run(keys, func(t *testing.T) { checkEqual(t, limits, []float64{got.Vmin[i], got.Vmax[i], got.Rating[i]}) })
		}
	}
}

func TestOnlyAndIslandsShapeTheOutages(t *testing.T) {
	for keys, want := range map[string]string{
		"only: {min_kv: 200}":                  "branch 1, gen 1, gen 2",
		"only: {area: 2}":                      "branch 2, branch 3",
		"only: {zone: 1}, except: {branch: 2}": "branch 1, branch 3, gen 1, gen 2",
		"only: {zone: 7}, islands: keep":       "branch 2!, branch 3!",
		"islands: drop, contingencies: [{gen: 1}, {gen: 2, islands: keep}]": "gen 1, gen 2!",
		"islands: keep, contingencies: [{gen: 1}, {gen: 2, islands: drop}]": "gen 1!, gen 2",
	} {
		var got []string
		for _, o := range mustLoad(t, "", "security: {"+keys+"}").Security.Outages {
			got = append(got, o.String()+map[bool]string{true: "!"}[o.KeepIslands])
		}
		if strings.Join(got, ", ") != want {
			t.Errorf("%s gives %v, want %s", keys, got, want)
		}
	}
}

func TestAScopeThatCannotBeMeantIsRefused(t *testing.T) {
	for keys, want := range map[string]string{
		"monitor: {}":                              "security.monitor: this monitors no bus",
		"monitor: {min_kv: 400}":                   "security.monitor.min_kv: no bus has",
		"monitor: {area: [1, 3]}":                  "no bus is in area 3",
		"monitor: {area: 1, zone: 7, min_kv: 200}": "this monitors no bus",
		"only: {zone: []}":                         "security.only.zone: the list is empty",
		"only: {zone: 7, min_kv: 200}":             "security.only: this leaves no outage",
		"islands: all":                             "security.islands",
	} {
		_, err := loadTriangle(t, "", "security: {"+keys+"}")
		if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "triangle.yaml:3") {
			t.Errorf("%s gives %v, want %q on line 3", keys, err, want)
		}
	}
}

func TestWarningsOfWhatIsNotChecked(t *testing.T) {
	const unrated = "mpc.branch(:, [RATE_A RATE_B RATE_C]) = 0;"
	for _, c := range []struct{ code, keys, want string }{
		{unrated, "", "no branch has a rating"},
		{unrated, "network: none", ""},
		{"", "security: {monitor: {branch: 3}}", "no monitored branch has a rating"},
		{"", "security: {monitor: {branch: 2}}", ""},
		{"", "security: {contingencies: [{gen: 1}], only: {area: 1}}", "security.only has no effect"},
	} {
		got := strings.Join(mustLoad(t, c.code, c.keys).Warnings, "\n")
		if !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%s %s warns %q, want %q", c.code, c.keys, got, c.want)
		}
	}
}
