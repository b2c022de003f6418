package market_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/market/congestion"
	"github.com/acscuc/acscuc/schedule"
)

// Producer m owns units m and m+2, serves half of all load, and may buy at bus m.
const mostBought, lostLoad = 25, 2000

func plainProfit(t *testing.T, d *plainDay, m int, price, spinningPrice float64) float64 {
	p := newProgram(t)
	var served [periods]sum
	for _, u := range []plainUnit{d.units[m], d.units[m+2]} {
		day := p.runs(u, nil, periods)
		p.chargeRuns(1, u, day)
		for period, now := range day {
			spinning, before := p.AddVar(-spinningPrice, 0, u.ramp/6),
				p.constant(max(0, math.Copysign(u.initialMW, float64(u.initialHours))))
			if period > 0 {
				before = day[period-1].p
			}
			p.atMost(of(now.p, spinning).plus(-u.pmax, now.on), 0)
			p.atMost(of(now.p, spinning).plus(-1, before), u.ramp)
			if period+1 < periods {
				p.atMost(of(now.p, spinning).plus(u.pmax, day[period+1].stop), u.ramp+u.pmax)
			}
			served[period] = served[period].plus(1, now.p)
		}
	}
	revenue := 0.0
	for period, loads := range d.load {
		load := (loads[0] + loads[1] + loads[2] + loads[3]) / 2
		p.AddRow(load, load, served[period].plus(1, p.AddVar(price, 0, mostBought))...)
		revenue += price * load
	}
	return revenue - p.solve(false).Objective
}

func plainCentralCost(t *testing.T, d *plainDay, price float64) float64 {
	p := newProgram(t)
	var injected [periods][]sum
	for i, u := range d.units {
		day := p.runs(u, nil, periods)
		p.chargeRuns(1, u, day)
		for period, now := range day {
			own := []highs.Var{now.p, p.AddVar(lostLoad, 0, d.load[period][i]), p.constant(-d.load[period][i])}
			if i < 2 {
				own = append(own, p.AddVar(price, 0, mostBought))
			}
			injected[period] = append(injected[period], of(own...))
		}
	}
	for _, own := range injected {
		for out := -1; out < len(d.lines); out++ {
			p.network(d.lines, out, own)
		}
	}
	return p.solve(false).Objective
}

func TestCoordinateHasThePlainModelsProfitsAndCentralCost(t *testing.T) {
	eachSeed(t, 20, func(t *testing.T, d *plainDay) {
		price, spinningPrice := d.within(20, 45), d.within(0, 5)
		s := d.study(t, fmt.Sprintf(`coordinate:
  price: %g
  spinning_price: %g
  lost_load: %d
  gencos: [{gen: [1, 3], share: 0.5, purchase: {bus: 1, mw: %d}}, {gen: [2, 4], share: 0.5, purchase: {bus: 2, mw: %[4]d}}]`, price, spinningPrice, lostLoad, mostBought))
		profits, central := []float64{
			plainProfit(t, d, 0, price, spinningPrice), plainProfit(t, d, 1, price, spinningPrice),
		}, plainCentralCost(t, d, price)
		for _, trading := range []bool{false, true} {
			r := testenv.Must(congestion.Coordinate(t.Context(), s, congestion.Options{Gap: 1e-9, Trading: trading}))(t)
			if math.IsInf(profits[0]+profits[1], 0) != (r.Status == schedule.Infeasible && len(r.Rounds) == 0) {
				t.Fatalf("it is %s, and the plain profits are %.2f: %s", r.Status, profits, r.Cause)
			}
			for m := 0; m < 2 && len(r.Rounds) > 0; m++ {
				if math.Abs(r.Profits[m].Profit-profits[m]) > 0.01 {
					t.Errorf("%+v, want $%.2f", r.Profits[m], profits[m])
				}
			}
			if r.Status != schedule.Optimal {
				continue
			}
			if math.Abs(*r.CentralCost-central) > 0.01 || *r.Cost < central-0.01 {
				t.Errorf("it costs $%.2f, and centrally $%.2f; want $%.2f", *r.Cost, *r.CentralCost, central)
			}
			checkPortfolios(t, r, trading)
		}
	})
}

func checkPortfolios(t *testing.T, r *congestion.Result, trading bool) {
	for m, g := range r.Gencos {
		for period, load := range g.Load {
			surplus := r.Units[m].P[period] + r.Units[m+2].P[period] + g.Purchase[period] + g.Curtailed[period] - load
			if math.Abs(surplus-g.Traded[period]) > 1e-4 || !trading && math.Abs(surplus) > 1e-4 {
				t.Errorf("%s has %.4f MW over in period %d, and trades %.4f", g.Name, surplus, period+1, g.Traded[period])
			}
		}
	}
}
