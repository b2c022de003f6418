package market_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/market/stochastic"
	"github.com/acscuc/acscuc/schedule"
)

// plainFailure has -1 for no unit and no line. Its load comes on at the first bus.
type plainFailure struct {
	unit, line int
	load, rate float64
}

type plainClearing struct {
	*program
	*plainDay
	failures []plainFailure
	lostLoad float64
	offers   [][4][2]float64 // by unit and kind: the most, and the price
	calm     float64
	total    float64
	// loads, by period and bus, and gifts of reserve, by period, unit and kind, are constants to take slopes by.
	loads [periods][]highs.Var
	gifts [periods][][4]highs.Var
	held  [periods][][4]highs.Var
}

func newPlainClearing(t *testing.T, d *plainDay) (c *plainClearing, keys string) {
	c = &plainClearing{program: newProgram(t), plainDay: d, lostLoad: d.within(200, 3000), failures: []plainFailure{
		{d.IntN(2), -1, 0, d.within(0.005, 0.03)}, {2, d.IntN(5), 0, d.within(0.002, 0.01)},
		{-1, -1, d.within(10, 40), d.within(0.005, 0.03)},
	}}
	f := c.failures
	keys = fmt.Sprintf("clear:\n  lost_load: %g\n  failures: [{gen: %d, rate: %g}, {gen: 3, branch: %d, rate: %g}, {load: [{bus: 1, mw: %g}], rate: %g}]\n  reserve:\n",
		c.lostLoad, f[0].unit+1, f[0].rate, f[1].line+1, f[1].rate, f[2].load, f[2].rate)
	for i := range d.units {
		var own [4][2]float64
		keys += fmt.Sprintf("    - {gen: %d", i+1)
		for kind, name := range []string{"up", "down", "non_spinning_up", "non_spinning_down"} {
			own[kind] = [2]float64{d.within(10, 60), d.within(0.5, 6)}
			keys += fmt.Sprintf(", %s: [%g, %g]", name, own[kind][0], own[kind][1])
		}
		c.offers, keys = append(c.offers, own), keys+"}\n"
	}
	c.build()
	return c, keys
}

func (c *plainClearing) build() {
	all := 0.0
	for _, f := range c.failures {
		all += f.rate
	}
	c.calm = math.Exp(-all * periods)
	c.total = c.calm
	var scheduled [][]run
	for _, u := range c.units {
		scheduled = append(scheduled, c.runs(u, nil, periods))
		c.chargeRuns(c.calm, u, scheduled[len(scheduled)-1])
	}
	for t := range periods {
		var injected []sum
		for i, load := range c.load[t] {
			var held, gifts [4]highs.Var
			for kind, offer := range c.offers[i] {
				held[kind], gifts[kind] = c.AddVar(c.calm*offer[1], 0, offer[0]), c.constant(0)
			}
			c.held[t], c.gifts[t], c.loads[t] = append(c.held[t], held), append(c.gifts[t], gifts),
				append(c.loads[t], c.constant(load))
			injected = append(injected, of(scheduled[i][t].p).plus(-1, c.loads[t][i]))
		}
		c.network(c.lines, -1, injected)
	}
	for _, f := range c.failures {
		for first := range periods {
			chance := math.Exp(-f.rate*float64(first)) * (1 - math.Exp(-f.rate)) * math.Exp(-(all-f.rate)*periods)
			c.total += chance
			c.addScenario(f, first, chance, scheduled)
		}
	}
}

func (c *plainClearing) addScenario(f plainFailure, first int, chance float64, scheduled [][]run) {
	const ample = 200
	var injected [periods][]sum
	for i, u := range c.units {
		day := scheduled[i][:first]
		if i != f.unit {
			day = c.runs(u, day, periods)
		}
		c.chargeRuns(chance, u, day)
		for t := first; t < periods; t++ {
			load, shed := of(c.loads[t][i]), c.AddVar(chance*c.lostLoad, 0, inf)
			if i == 0 {
				load = load.plus(1, c.constant(f.load))
			}
			c.atMost(append(of(shed), highs.Scaled(-1, load)...), 0)
			injected[t] = append(injected[t], append(of(shed), highs.Scaled(-1, load)...))
			if i == f.unit {
				continue
			}
			was, now := scheduled[i][t], day[t]
			injected[t][i] = injected[t][i].plus(1, now.p)
			covered := func(kind int, from, to highs.Var) sum {
				return of(to).plus(-1, from, c.held[t][i][kind], c.gifts[t][i][kind])
			}
			c.atMost(covered(0, was.p, now.p).plus(ample, was.on), ample)
			c.atMost(covered(1, now.p, was.p).plus(ample, now.on), ample)
			c.atMost(covered(2, was.p, now.p).plus(-ample, was.on), 0)
			c.atMost(covered(3, now.p, was.p).plus(-ample, now.on), 0)
		}
	}
	for t := first; t < periods; t++ {
		c.network(c.lines, f.line, injected[t])
	}
}

func TestClearHasThePlainModelsCostAndPrices(t *testing.T) {
	const cents = 0.02
	eachSeed(t, 12, func(t *testing.T, d *plainDay) {
		c, keys := newPlainClearing(t, d)
		r, want := testenv.Must(stochastic.Clear(t.Context(), d.study(t, keys), stochastic.Options{}))(t), c.solve(false)
		if r.Status != schedule.Optimal || math.Abs(*r.Cost-want.Objective) > cents || math.Abs(*r.PriceGap) > cents ||
			*r.Bound > want.Objective+cents {
			t.Fatalf("%s at $%.3f over a bound of $%.3f, with prices from $%.3f less; want $%.3f", r.Status, *r.Cost,
				*r.Bound, *r.PriceGap, want.Objective)
		}
		for _, v := range c.binaries {
			c.SetBounds(v, math.Round(want.Values[v]), math.Round(want.Values[v]))
		}
		for period := range periods {
			for bus, v := range c.loads[period] {
				below, above := c.slopes(v)
				if price := r.Buses[bus].Price[period]; price < below/c.total-cents || price > above/c.total+cents {
					t.Errorf("bus %d in period %d: the price is %.3f, and the cost's slopes are %.3f and %.3f", bus+1, period+1,
						price, below/c.total, above/c.total)
				}
			}
			for kind, reserve := range r.Reserves[:4] {
				least, most := math.NaN(), math.NaN()
				for i, u := range r.Units {
					if held := []schedule.Series{u.Up, u.Down, u.NonSpinningUp, u.NonSpinningDown}[kind]; held[period] > 0.002 {
						below, above := c.slopes(c.gifts[period][i][kind])
						least, most = greater(least, -above/c.calm), greater(most, -below/c.calm)
					}
				}
				if price := reserve.Price[period]; math.IsNaN(price) != math.IsNaN(least) || price < least-cents ||
					price > most+cents {
					t.Errorf("%s in period %d: the price is %.3f, and one more MW is worth from %.3f to %.3f", reserve.Kind,
						period+1, price, least, most)
				}
			}
		}
	})
}

func greater(known, other float64) float64 {
	if math.IsNaN(known) {
		return other
	}
	return max(known, other)
}
