package stochastic

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/study"
)

// prices are from the LP at a fixed commitment, in dollars for a per unit and a period.
type prices struct {
	energy, security [][]float64 // by period and bus
	// worth is that of more reserve, by period and unit.
	worth [][][study.ReserveKinds]float64
	// bound is the optimum of the part of the LP that they are the duals of.
	bound float64
}

// settle solves the LP of the schedule and all scenarios, with every switch as in an outcome. It returns the best
// dispatch with that LP's prices, or nil if it finds none. The merged states are exact there but for the ramps, so only
// the scenarios that these hold back are written out.
func (m *clearing) settle(ctx context.Context, c *criterion, fixed *outcome) (best *outcome, err error) {
	d, err := m.decompose(c, fixed, priceGap)
	if err != nil {
		return nil, err
	}
	defer d.close()
	if fixed.excess <= m.tolerance() {
		best = new(*fixed)
	}
	for round := 0; ; round++ {
		solution, err := d.gather(ctx)
		if errors.Is(err, errNoSolution) || err == nil && d.unmet(solution.Values) != "" {
			return best, nil
		} else if err != nil {
			return best, err
		}
		o, err := d.evaluateAt(ctx, solution.Values)
		if err != nil {
			return best, err
		}
		if o.excess <= m.tolerance() && (best == nil || o.cost < best.cost+priceGap*d.size) {
			best = o
		}
		offset := d.switchingLeftOut()
		done := best != nil && (best.cost-solution.Objective-offset <= priceGap*d.size || !d.affordsRound())
		if done || ctx.Err() != nil || round == mostRounds || !d.deepen(o, solution.Values) {
			if best != nil {
				best.prices, err = d.pricesAt(solution, offset)
			}
			return best, err
		}
		if err := d.rebuild(); err != nil {
			return best, err
		}
	}
}

// switchingLeftOut is the expected cost of the starts and stops that are not written out.
func (x *master) switchingLeftOut() (cost float64) {
	for k, courses := range x.fixed.courses {
		for first, c := range courses {
			if chance := x.chance[k][first]; chance > 0 {
				cost += chance * x.switchingCost(x.fixed, &c, first+len(x.scenarios[k][first].states), func(int) bool {
					return true
				})
			}
		}
	}
	return cost
}

// pricesAt divides each dual by the probability with which its cost is paid. It spoils the master.
func (d *decomposition) pricesAt(solution highs.Solution, offset float64) (*prices, error) {
	// What gives way may be basic at 0, and would then set a price.
	shut := func(v highs.Var) {
		value := 0.0
		if int(v) < len(solution.Values) {
			value = max(0, solution.Values[v])
		}
		d.model.SetCost(v, 0)
		d.model.SetBounds(v, 0, value)
	}
	for _, s := range d.states {
		for _, t := range s.emergency {
			shut(t.Var)
		}
	}
	for _, g := range slices.Concat(d.groups...) {
		for _, row := range g.rows {
			if row.denies {
				shut(row.excess)
			}
		}
	}
	if firm, err := d.relax(); err == nil {
		solution = firm
	} else if !errors.Is(err, errNoSolution) {
		return nil, err
	}
	p := &prices{bound: solution.Objective + offset}
	for t := range d.hours {
		energy, security := d.energyPrices(t, &solution)
		p.energy, p.security, p.worth = append(p.energy, energy), append(p.security, security),
			append(p.worth, d.reservePrices(t, &solution))
	}
	return p, nil
}

func (x *master) energyPrices(t int, solution *highs.Solution) (energy, security []float64) {
	for bus, v := range x.hours[t].moreLoad {
		energy, security = append(energy, solution.ReducedCosts[x.moreLoad[t][bus]]),
			append(security, solution.ReducedCosts[v])
	}
	for _, g := range x.groups[t] {
		for _, row := range g.rows {
			weight := -row.scale * solution.Dual(row.row)
			floats.AddScaled(security, weight, row.byLoad)
			floats.AddScaled(energy, -weight, row.byBalance)
		}
	}
	floats.Add(energy, security)
	floats.Scale(1/x.total, energy)
	floats.Scale(1/x.total, security)
	return energy, security
}

// reservePrices are the units' offers, and more where all that is on offer is taken.
func (x *master) reservePrices(t int, solution *highs.Solution) [][study.ReserveKinds]float64 {
	worth := make([][study.ReserveKinds]float64, len(x.units))
	for i, own := range x.hours[t].units {
		for kind, v := range own.reserve {
			worth[i][kind] = x.units[i].reserve[kind].Price
			if x.calm > 0 {
				worth[i][kind] -= solution.ReducedCosts[v] / x.calm
			}
		}
	}
	return worth
}

// reservePrice is the greatest worth among the units that hold a kind, or NaN if none does.
func (m *clearing) reservePrice(o *outcome, t int, kind study.ReserveKind) float64 {
	price := math.NaN()
	for i := 0; o.prices != nil && i < len(m.units); i++ {
		if worth := o.prices.worth[t][i][kind]; o.reserve[t][i][kind] > m.tolerance() && !(worth < price) {
			price = worth
		}
	}
	return price
}
