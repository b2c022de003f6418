package market_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/market/multiarea"
	"github.com/acscuc/acscuc/schedule"
)

// plainAreas has wind at the second bus, and an outage of the first unit with the second line.
type plainAreas struct {
	*program
	*plainDay
	wind                   [2][periods]float64
	lostLoad, reservePrice float64
	premium                bool
}

const outageChance = 0.1

func (a *plainAreas) cost() float64 {
	var scheduled, up, down [periods][]highs.Var
	for t := range periods {
		var injected []sum
		for i, u := range a.units {
			p, before := a.AddVar(0, 0, u.pmax), a.constant(0)
			if t > 0 {
				before = scheduled[t-1][i]
			} else if u.initialHours > 0 {
				before = a.constant(u.initialMW)
			}
			a.AddRow(-u.ramp, u.ramp, of(p).plus(-1, before)...)
			scheduled[t], up[t], down[t] = append(scheduled[t], p), append(up[t], a.AddVar(a.reservePrice, 0, 30)),
				append(down[t], a.AddVar(a.reservePrice, 0, 30))
			a.atMost(of(p, up[t][i]), u.pmax)
			a.atMost(of(down[t][i]).plus(-1, p), 0)
			if t == 0 && u.initialHours > 0 && u.initialMW > u.ramp { // it cannot have stopped
				a.atMost(of(down[t][i]).plus(-1, p), -u.pmin)
			}
			a.charge(u.noLoad, a.constant(1))
			injected = append(injected, of(p).plus(-1, a.constant(a.load[t][i])))
		}
		injected[1] = injected[1].plus(1, a.AddVar(0, 0, (a.wind[0][t]+a.wind[1][t])/2))
		a.network(a.lines, -1, injected)
		for _, wind := range a.wind {
			a.addScenario(t, wind[t], false, scheduled[t], up[t], down[t])
			a.addScenario(t, wind[t], true, scheduled[t], up[t], down[t])
		}
	}
	return a.solve(true).Objective
}

func (a *plainAreas) addScenario(t int, wind float64, fails bool, scheduled, up, down []highs.Var) {
	chance, out := (1-outageChance)/2, -1
	if fails {
		chance, out = outageChance/2, 1
	}
	var injected []sum
	for i, u := range a.units {
		injected = append(injected, of(a.AddVar(chance*a.lostLoad, 0, a.load[t][i])).plus(-1, a.constant(a.load[t][i])))
		if fails && i == 0 {
			continue
		}
		p := a.AddVar(chance*u.price, 0, inf)
		a.atMost(of(p).plus(-1, scheduled[i], up[i]), 0)
		a.atMost(of(scheduled[i]).plus(-1, p, down[i]), 0)
		a.chargeSquare(chance*u.curve, of(p))
		if a.premium {
			a.chargeSquare(chance*max(u.curve, 1/u.pmax), of(p).plus(-1, scheduled[i]))
		}
		injected[i] = injected[i].plus(1, p)
	}
	injected[1] = injected[1].plus(1, a.AddVar(0, 0, wind))
	a.network(a.lines, out, injected)
}

func TestAreasHasThePlainModelsCost(t *testing.T) {
	eachSeed(t, 12, func(t *testing.T, d *plainDay) {
		a := &plainAreas{
			program: newProgram(t), plainDay: d, lostLoad: d.within(100, 900), reservePrice: d.within(1, 6),
			premium: d.IntN(2) == 0,
		}
		for i := range d.units {
			d.units[i].curve = d.within(0.002, 0.1)
		}
		for period := range periods {
			a.wind[0][period], a.wind[1][period] = d.within(0, 20), d.within(10, 60)
		}
		s, want := d.study(t, fmt.Sprintf(`areas:
  areas: [{bus: [1, 4]}]
  premium: %v
  lost_load: %g
  reserve: [{gen: [1, 2, 3, 4], up: [30, %g], down: [30, %[3]g]}]
  wind: [{bus: 2, days: [[%g, %g, %g], [%g, %g, %g]]}]
  outages: [{probability: %g}, {gen: 1, branch: 2, probability: %g}]`, a.premium, a.lostLoad, a.reservePrice,
			a.wind[0][0], a.wind[0][1], a.wind[0][2], a.wind[1][0], a.wind[1][1], a.wind[1][2], 1-outageChance,
			outageChance)), a.cost()
		for _, c := range []struct {
			multiarea.Options
			share float64
		}{{multiarea.Options{Central: true}, 2e-6}, {multiarea.Options{}, 3e-4}, {multiarea.Options{Parallel: true}, 3e-4}} {
			if r := testenv.Must(multiarea.Clear(t.Context(), s, c.Options))(t); r.Status != schedule.Optimal ||
				math.Abs(*r.Cost/want-1) > c.share {
				t.Errorf("%s is %s at $%.3f, want $%.3f: %s", r.Method, r.Status, *r.Cost, want, r.Cause)
			}
		}
	})
}
