package congestion

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/internal/unitrows"
	"github.com/acscuc/acscuc/study"
)

const (
	// A curved cost is taken as so many chords.
	chords = 8
	// A share counts as met within this much overload.
	shareRounding = 1e-6
	mostNodes     = 5000
)

var errUnserved = errors.New("no commitment serves the load")

// genco is one producer's price-based commitment, with the shares of cuts that it has been sent.
type genco struct {
	*study.Genco
	study *study.Study
	model *highs.Model
	rows  []*unitrows.Rows // by unit of its own
	// These go by period, and spinning first by unit.
	spinning [][]highs.Var
	purchase []highs.Var
	balance  []highs.Row
	// shares are those that it has not answered yet.
	shares []*share
	// x is its last answer, and marginal what a per unit more of load would then cost it, by period.
	x, marginal []float64
}

// share is a producer's part of a cut. Its terms must fall to level, and short is how far they could not.
type share struct {
	terms        []highs.Term
	level, short float64
	// need is its part of the overload of a period.
	need, overload float64
	period         int
}

func unitOf(s *study.Study, g int) unitrows.Unit {
	unit := unitrows.Unit{Unit: s.Units[g]}
	for t := range s.Periods {
		data := &s.UnitsIn(t)[g]
		offer := unitrows.Offer{Out: !data.InService}
		if corners := data.Cost.Corners(data.Pmin, data.Pmax, chords); data.InService && len(corners) > 1 {
			offer = unitrows.Offer{Pmin: data.Pmin, Pmax: data.Pmax, Cost: grid.Cost{Knots: corners}}
		} else if data.InService {
			offer = unitrows.Offer{Pmin: data.Pmin, Pmax: data.Pmin, Cost: grid.Cost{Polynomial: []float64{corners[0].Cost}}}
		}
		unit.Offers = append(unit.Offers, offer)
	}
	return unit
}

func newGenco(s *study.Study, data *study.Genco, library *highs.Library) (*genco, error) {
	model, err := library.NewModel()
	if err != nil {
		return nil, err
	}
	g := &genco{Genco: data, study: s, model: model}
	for _, unit := range g.Units {
		rows := unitrows.AddCommitment(model, unitOf(s, unit), len(s.Periods))
		var spinning []highs.Var
		for t, on := range rows.On {
			spinning = append(spinning, model.AddVar(-g.SpinningPrice[t], 0, g.mostSpinning(unit, t)))
			model.SetCost(on, model.Cost(on)+g.NonSpinningPrice[t]*g.mostNonSpinning(unit, t))
		}
		rows.AddDispatch(spinning)
		g.rows, g.spinning = append(g.rows, rows), append(g.spinning, spinning)
	}
	for t, load := range g.Load {
		g.purchase = append(g.purchase, model.AddVar(g.purchasePenalty(t), 0, g.allowedPurchase(t)))
		terms := []highs.Term{{Var: g.purchase[t], Coefficient: 1}}
		for _, rows := range g.rows {
			output := rows.Output(t, 1)
			terms = append(terms, output[:]...)
		}
		g.balance = append(g.balance, model.AddRow(load, load, terms...))
	}
	return g, nil
}

// mostSpinning is ten minutes of the unit's ramp.
func (g *genco) mostSpinning(unit, t int) float64 {
	data := &g.study.UnitsIn(t)[unit]
	if !data.InService || data.Pmax <= 0 {
		return 0
	}
	if data.Ramp10 > 0 {
		return min(data.Ramp10, data.Pmax-data.Pmin)
	}
	return min(g.study.Units[unit].RampUp/g.study.Hours()/6, data.Pmax-data.Pmin)
}

func (g *genco) mostNonSpinning(unit, t int) float64 {
	if data := &g.study.UnitsIn(t)[unit]; data.InService && g.study.Markets.Coordinate.QuickStart[unit] {
		return max(0, data.Pmax)
	}
	return 0
}

// purchasePenalty is what a purchase counts for in its commitment.
func (g *genco) purchasePenalty(t int) float64 {
	if !g.LastResort {
		return g.Price[t]
	}
	const farAbove = 10
	return farAbove * max(g.Price[t], slices.Max(g.study.Markets.Coordinate.LostLoad[t]))
}

// mostPurchase is, in the last resort, no more than its first answer needed.
func (g *genco) mostPurchase(t int) float64 {
	_, most := g.model.Bounds(g.purchase[t])
	return most
}

// allowedPurchase leaves the contracts to its own units.
func (g *genco) allowedPurchase(t int) float64 {
	free := g.Load[t]
	for _, contract := range g.Contracts {
		free -= contract.Power[t]
	}
	return max(0, min(free, g.MostPurchase[t]))
}

func (g *genco) on(i, t int) float64 { return math.Round(g.x[g.rows[i].On[t]]) }

func (g *genco) output(i, t int) float64 {
	output := g.rows[i].Output(t, 1)
	return g.on(i, t) * highs.Sum(output[:], g.x)
}

// commit meets its new shares as far as it can, and then makes the most profit. What it has met it
// keeps in later rounds, so its profit cannot rise.
func (g *genco) commit(ctx context.Context, gap float64) error {
	var shorts []highs.Term
	for _, s := range g.shares {
		short := g.model.AddVar(0, 0, math.Inf(1))
		shorts = append(shorts, highs.Term{Var: short, Coefficient: 1})
		g.model.AddRow(math.Inf(-1), s.level, append(s.terms, highs.Term{Var: short, Coefficient: -1})...)
	}
	if err := g.limitShorts(ctx, shorts); err != nil {
		return err
	}
	solution, err := solve(ctx, g.model, highs.Settings{Gap: gap, NodeLimit: mostNodes})
	if err == nil {
		if g.LastResort && g.x == nil {
			g.limitPurchases(solution.Values)
		}
		err = g.dispatch(ctx, solution.Values)
	}
	for i := 0; i < len(g.shares) && err == nil; i++ {
		s := g.shares[i]
		s.short = max(0, highs.Sum(s.terms, g.x)-s.level)
		g.model.SetBounds(shorts[i].Var, 0, s.short+shareRounding)
	}
	g.shares = nil
	return err
}

// limitPurchases holds them to what a first answer needs, and from then on they cost only their price.
func (g *genco) limitPurchases(x []float64) {
	for t, v := range g.purchase {
		g.model.SetCost(v, g.Price[t])
		g.model.SetBounds(v, 0, max(0, x[v]))
	}
}

func (g *genco) limitShorts(ctx context.Context, shorts []highs.Term) error {
	if shorts == nil {
		return nil
	}
	trial, err := g.model.Clone()
	if err != nil {
		return err
	}
	defer trial.Close()
	for v := range shorts[0].Var {
		trial.SetCost(v, 0)
	}
	for _, t := range shorts {
		trial.SetCost(t.Var, 1)
	}
	solution, err := solve(ctx, trial, highs.Settings{NodeLimit: mostNodes})
	if err == nil {
		g.model.AddRow(math.Inf(-1), solution.Objective+shareRounding*float64(len(shorts)), shorts...)
	}
	return err
}

// dispatch solves again with the switches held, for the multipliers of the balance.
func (g *genco) dispatch(ctx context.Context, x []float64) error {
	for _, rows := range g.rows {
		for _, on := range rows.On {
			low, high := g.model.Bounds(on)
			defer g.model.SetBounds(on, low, high)
			g.model.SetBounds(on, math.Round(x[on]), math.Round(x[on]))
		}
	}
	solution, err := solve(ctx, g.model, highs.Settings{Relax: true})
	g.x, g.marginal = solution.Values, nil
	for _, row := range g.balance {
		g.marginal = append(g.marginal, solution.Dual(row))
	}
	return err
}

func solve(ctx context.Context, model *highs.Model, settings highs.Settings) (highs.Solution, error) {
	solution, err := model.Solve(ctx, settings)
	switch {
	case err != nil:
	case ctx.Err() != nil:
		err = ctx.Err()
	case solution.Values == nil:
		err = errUnserved
	}
	return solution, err
}

// cost is that of its units and its purchases, with some moves added by period and bid.
func (g *genco) cost(move func(bid, t int) float64) (cost float64) {
	for i, rows := range g.rows {
		var on []float64
		for t := range g.Load {
			on = append(on, g.on(i, t))
			cost += on[t] * rows.At(t).Cost.At(g.output(i, t)+move(i, t))
		}
		cost += rows.SwitchingCost(on)
	}
	for t, purchase := range g.purchase {
		cost += g.Price[t] * (g.x[purchase] + move(len(g.rows), t))
	}
	return cost
}

func (g *genco) reserves(t int) (spinning, nonSpinning float64) {
	for i, unit := range g.Units {
		if g.SpinningPrice[t] > 0 {
			spinning += g.x[g.spinning[i][t]]
		}
		if g.NonSpinningPrice[t] > 0 {
			nonSpinning += (1 - g.on(i, t)) * g.mostNonSpinning(unit, t)
		}
	}
	return spinning, nonSpinning
}

// profit is that of the preferred schedule, at its own forecasts.
func (g *genco) profit() float64 {
	revenue := 0.0
	for t, load := range g.Load {
		spinning, nonSpinning := g.reserves(t)
		revenue += g.Price[t]*load + g.SpinningPrice[t]*spinning + g.NonSpinningPrice[t]*nonSpinning
		for _, contract := range g.Contracts {
			revenue += (contract.Price[t] - g.Price[t]) * contract.Power[t]
		}
	}
	return revenue - g.cost(func(int, int) float64 { return 0 })
}
