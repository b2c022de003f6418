package oracle

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

// strictStudy has a rule of every kind that loosenings can take away.
func strictStudy(t *testing.T, seed uint64, network string) keys {
	t.Helper()
	d := dice{rand.New(rand.NewPCG(seed, 29))}
	path := testenv.Case(t, []string{"case9.m", "case14.m", "case6ww.m", "case30.m"}[seed%4])
	net, level := testenv.Must(study.FromCase(path))(t).Network, 0.55+0.2*d.Float64()
	var units []keys
	for g, unit := range net.Units {
		ramp := math.Round(unit.Pmax * net.BaseMVA * d.steps(0.1, 2, 5))
		units = append(units, keys{
			"gen": g + 1, "min_up": 1 + d.IntN(3), "min_down": 1 + d.IntN(3), "ramp_up": ramp, "ramp_down": ramp,
			"startup_cost": d.steps(60, 0, 5),
		})
	}
	var outages []keys
	for _, k := range d.Perm(len(net.Branches))[:4] {
		outages = append(outages, keys{"branch": k + 1})
	}
	reserve := keys{"percent": 10}
	if seed%3 == 1 {
		reserve["products"] = []keys{
			{"minutes": 10, "percent": 4, "offers": []keys{{"price": 3}, {"gen": 1, "price": 1}}},
			{"minutes": 20, "percent": 5, "direction": "down"},
		}
		units[0]["max_mwh"] = 2 * net.Units[0].Pmax * net.BaseMVA
	}
	return keys{
		"case": path, "network": network, "units": units, "reserve": reserve,
		"load":     keys{"profile": d.series(4, func() float64 { return level + d.steps(0.03, -4, 4) })},
		"security": keys{"contingencies": append(outages, keys{"gen": 2 + d.IntN(len(units)-1)})},
	}
}

func withoutUnitKeys(names ...string) func(keys) {
	return func(file keys) {
		for _, unit := range file["units"].([]keys) {
			maps.DeleteFunc(unit, func(key string, _ any) bool { return slices.Contains(names, key) })
		}
	}
}

func withSecurity(key string, value any) func(keys) {
	return func(file keys) { file["security"].(keys)[key] = value }
}

// loosenings keep every schedule of a study, at no more than its cost.
var loosenings = []struct {
	name  string
	apply func(file keys)
}{
	{"no ramps", withoutUnitKeys("ramp_up", "ramp_down")},
	{"no minimum times", withoutUnitKeys("min_up", "min_down")},
	{"free starts", withoutUnitKeys("startup_cost")},
	{"higher ratings", withSecurity("rating_factor", 1.3)},
	{"corrections", withSecurity("corrective", true)},
	{"no outages", withSecurity("contingencies", "none")},
	{"no reserve", func(file keys) { delete(file, "reserve") }},
	{"no limit on energy", withoutUnitKeys("max_mwh")},
	{"shedding", func(file keys) { file["shedding"] = keys{"price": 2000} }},
	{"a battery", func(file keys) { file["storage"] = []keys{{"bus": 4, "mw": 10, "mwh": 20, "efficiency": 0.85}} }},
}

// security is 0 for no schedule, 1 for one that some outage breaks, and 2 for one that none does.
func security(r *schedule.Result) int {
	switch {
	case !r.HasSchedule():
		return 0
	case len(r.Violations) > 0:
		return 1
	}
	return 2
}

func loadPlain(t *testing.T, file keys, _ uint64) *study.Study { return load(t, file) }

func testLoosening(t *testing.T, network string, seeds uint64, read func(*testing.T, keys, uint64) *study.Study) {
	const dearer, rounding = 0.003, 1e-5
	compared := 0
	eachSeed(t, seeds, func(t *testing.T, seed uint64) {
		strict := solve(t, read(t, strictStudy(t, seed, network), seed))
		for i := range uint64(3) {
			file, loosening := strictStudy(t, seed, network), loosenings[(seed+3*i)%uint64(len(loosenings))]
			loosening.apply(file)
			loose := solve(t, read(t, file, seed))
			if security(loose) < security(strict) {
				t.Errorf("%s: it is %s with %d violations, and was %s", loosening.name, loose.Status, len(loose.Violations),
					strict.Status)
			}
			if loose.HasSchedule() && (loose.Bound == nil || *loose.Bound > loose.Cost*(1+rounding)) {
				t.Errorf("%s: it costs $%.2f, and its bound is missing or above that", loosening.name, loose.Cost)
			}
			if security(strict) < 2 || security(loose) < 2 || loose.Bound == nil {
				continue
			}
			compared++
			if loose.Cost > strict.Cost*(1+dearer) || *loose.Bound > strict.Cost*(1+rounding) {
				t.Errorf("%s: it costs $%.2f with a bound of $%.2f, and cost $%.2f", loosening.name, loose.Cost,
					*loose.Bound, strict.Cost)
			}
		}
	})
	if compared < int(seeds) {
		t.Errorf("only %d pairs were both secure", compared)
	}
}

func TestALooserDCDayIsNoWorse(t *testing.T) { testLoosening(t, "dc", 12, loadPlain) }
