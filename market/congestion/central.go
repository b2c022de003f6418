package congestion

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/internal/unitrows"
	"github.com/acscuc/acscuc/market/congestion/internal/iso"
)

// central is the cheapest day of one who knows all costs, at the devices' final settings.
type central struct {
	*run
	model *highs.Model
	rows  [][]*unitrows.Rows // by producer and unit
	// injections go by period and bus.
	injections [][][]highs.Term
	limited    []map[iso.Limit]bool
}

func (r *run) compare(ctx context.Context) error {
	model, err := r.library.NewModel()
	if err != nil {
		return err
	}
	defer model.Close()
	c := &central{run: r, model: model}
	c.addLoads()
	c.addProducers()
	for t, p := range r.periods {
		model.AddRow(floats.Sum(p.Load), floats.Sum(p.Load), slices.Concat(c.injections[t]...)...)
	}
	// The producers' commitment is open to it, and is where its search starts.
	release := c.holdProducers()
	start, err := c.solve(ctx, highs.Settings{Relax: true})
	release()
	if errors.Is(err, errUnserved) {
		r.result.Warnings = append(r.result.Warnings,
			"the central model cannot run the producers' commitment, so one of the two is wrong")
	} else if err != nil {
		return err
	}
	if _, err := c.solve(ctx, highs.Settings{Relax: true}); err != nil {
		return err
	}
	solution, err := c.solve(ctx, highs.Settings{Gap: r.options.Gap, NodeLimit: mostNodes, Start: start.Values})
	if err != nil {
		return err
	}
	cost := solution.Objective
	r.result.CentralCost, r.result.Distance = &cost, new((*r.result.Cost-cost)/max(1, math.Abs(cost)))
	r.result.WarnIfAbove("the central cost", cost, "the producers' own", *r.result.Cost, cost)
	return nil
}

// solve adds the flow limits as they are broken.
func (c *central) solve(ctx context.Context, settings highs.Settings) (solution highs.Solution, err error) {
	for again := true; again; again = c.enforce(solution.Values) {
		solution, err = solve(ctx, c.model, settings)
		if err != nil {
			break
		}
	}
	return solution, err
}

func (c *central) holdProducers() (release func()) {
	var undo []func()
	for m, g := range c.gencos {
		for i, rows := range c.rows[m] {
			for t, on := range rows.On {
				low, high := c.model.Bounds(on)
				c.model.SetBounds(on, g.on(i, t), g.on(i, t))
				undo = append(undo, func() { c.model.SetBounds(on, low, high) })
			}
		}
	}
	return func() {
		for _, own := range undo {
			own()
		}
	}
}

func (c *central) inject(t, bus int, price, most float64) {
	c.injections[t][bus] = append(c.injections[t][bus], highs.Term{Var: c.model.AddVar(price, 0, most), Coefficient: 1})
}

func (c *central) addLoads() {
	for t, p := range c.periods {
		c.injections, c.limited = append(c.injections, make([][]highs.Term, len(p.Load))),
			append(c.limited, map[iso.Limit]bool{})
		left := slices.Clone(p.Load)
		for _, bid := range c.bids[t][c.firstBid(len(c.gencos)):] {
			c.inject(t, bid.Bus, bid.Up[0].Price, bid.Up[0].Width)
			left[bid.Bus] -= bid.Up[0].Width
		}
		for bus, load := range left {
			c.inject(t, bus, p.LostLoad[bus], max(0, load))
		}
	}
}

func (c *central) addProducers() {
	c.rows = make([][]*unitrows.Rows, len(c.gencos))
	for m, g := range c.gencos {
		for i, unit := range g.Units {
			rows, bus := unitrows.AddCommitment(c.model, g.rows[i].Unit, len(c.periods)), c.study.Network.Units[unit].Bus
			rows.AddDispatch(nil)
			c.rows[m] = append(c.rows[m], rows)
			for t := range c.periods {
				output := rows.Output(t, 1)
				c.injections[t][bus] = append(c.injections[t][bus], output[:]...)
			}
		}
		for t := range c.periods {
			c.inject(t, g.PurchaseBus, g.Price[t], g.mostPurchase(t))
		}
	}
}

func (c *central) enforce(x []float64) (added bool) {
	const faint = 1e-9
	for t, p := range c.periods {
		states, drawn := c.reliefs[t].States, floats.ScaleTo(make([]float64, len(p.Load)), -1, p.Load)
		injections := slices.Clone(drawn)
		for bus, terms := range c.injections[t] {
			injections[bus] += highs.Sum(terms, x)
		}
		for _, over := range states.Overloads(injections) {
			if c.limited[t][over.Limit] {
				continue
			}
			flow, factors := states.Linear(over.Limit, drawn)
			var terms []highs.Term
			for bus, factor := range factors {
				if math.Abs(factor) > faint {
					terms = append(terms, highs.Scaled(factor, c.injections[t][bus])...)
				}
			}
			c.model.AddRow(-states.Rating(over.Limit)-flow, states.Rating(over.Limit)-flow, terms...)
			c.limited[t][over.Limit], added = true, true
		}
	}
	return added
}
