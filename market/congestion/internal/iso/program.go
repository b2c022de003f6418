package iso

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/acscuc/acscuc/internal/highs"
)

const (
	// Turning a device costs so many dollars a radian or a ratio, which is far less than any bid.
	turnPrice = 1
	// Each move costs this share of the going price at the least, so that none is made for nothing.
	leastShare = 0.01
	faint      = 1e-9
)

// task is one step's scope: the branches that it watches, those whose devices it turns, the buses
// whose bids it moves, and the ties whose flows it holds.
type task struct {
	step                  Step
	watches, turns, moves func(int) bool
	holds                 []int
}

// program is a task's LP, (5) to (14), about the operator's present point.
type program struct {
	*operator
	task
	model *highs.Model
	// base is the injections with the bids that may move at their preferred power.
	base []float64
	// moved goes by bid, and turned by tap.
	moved, turned [][]highs.Term
	// probes are, by bid, an injection of 0 that is there for its reduced cost.
	probes []highs.Var
	// gains are, by state and tap, the flow that turning it forces through its branch.
	gains         [][]float64
	costs, excess []highs.Term
	limited       map[Limit]bool
}

func (o *operator) newProgram(t task) (*program, error) {
	model, err := o.library.NewModel()
	if err != nil {
		return nil, err
	}
	p := &program{operator: o, task: t, model: model, base: o.injections(), limited: map[Limit]bool{}}
	p.addDevices()
	p.addBids()
	return p, nil
}

func (p *program) add(sign, most, price float64) highs.Term {
	v := p.model.AddVar(0, 0, max(0, most))
	p.costs = append(p.costs, highs.Term{Var: v, Coefficient: price})
	return highs.Term{Var: v, Coefficient: sign}
}

// addDevices prices a turn by how far it takes the device from its rest.
func (p *program) addDevices() {
	for i, tap := range p.Taps {
		var terms []highs.Term
		if b := &p.Branches[tap.Branch]; b.InService && p.turns(tap.Branch) {
			rest, low, high := tap.Control(restOf(&tap, b)), tap.Control(tap.Min), tap.Control(tap.Max)
			back := rest - tap.Control(p.Settings[i])
			terms = []highs.Term{
				p.add(1, max(low, high)-rest, turnPrice), p.add(-1, rest-min(low, high), turnPrice),
				{Var: p.model.AddVar(0, back, back), Coefficient: 1},
			}
		}
		p.turned = append(p.turned, terms)
	}
	for _, g := range p.States.grids {
		var gains []float64
		flows := g.Flows(p.base)
		for i, tap := range p.Taps {
			gain := -g.Susceptance(tap.Branch)
			if !tap.Shifts {
				gain = flows[tap.Branch] * p.Settings[i]
			}
			gains = append(gains, gain)
		}
		p.gains = append(p.gains, gains)
	}
}

func (p *program) addBids() {
	p.moved, p.probes = make([][]highs.Term, len(p.bids)), make([]highs.Var, len(p.bids))
	if p.Trading {
		p.addPortfolio(func(*Bid) bool { return true })
		return
	}
	for portfolio := range p.Serves {
		p.addPortfolio(func(bid *Bid) bool { return bid.Portfolio == portfolio })
	}
}

// addPortfolio keeps some bids in balance. It prices a block by its distance from their going price. As rises and falls
// balance, that is what they cost, but two bids that cross are not traded for the gain alone.
func (p *program) addPortfolio(has func(*Bid) bool) {
	going := p.goingPrice(has)
	least := leastShare * max(math.Abs(going), 1/leastShare)
	var all []highs.Term
	total := 0.0
	for i, bid := range p.bids {
		if !has(&bid) {
			continue
		}
		if p.moves(bid.Bus) {
			for _, block := range bid.Up {
				p.moved[i] = append(p.moved[i], p.add(1, block.Width, least+max(0, block.Price-going)))
			}
			for _, block := range bid.Down {
				p.moved[i] = append(p.moved[i], p.add(-1, block.Width, least+max(0, going-block.Price)))
			}
			p.base[bid.Bus], total = p.base[bid.Bus]-p.Moves[i], total+p.Moves[i]
		}
		p.probes[i] = p.model.AddVar(0, 0, 0)
		all = append(append(all, p.moved[i]...), highs.Term{Var: p.probes[i], Coefficient: 1})
	}
	p.model.AddRow(total, total, all...)
}

func (o *operator) goingPrice(has func(*Bid) bool) float64 {
	rise, fall := math.Inf(1), math.Inf(-1)
	for _, bid := range o.bids {
		if has(&bid) && len(bid.Up) > 0 {
			rise = min(rise, bid.Up[0].Price)
		}
		if has(&bid) && len(bid.Down) > 0 {
			fall = max(fall, bid.Down[0].Price)
		}
	}
	if math.IsInf(rise-fall, 0) {
		return 0
	}
	return (rise + fall) / 2
}

// addRow keeps a flow within a range, or counts by how much it is not.
func (p *program) addRow(l Limit, low, high float64) {
	flow, factors := p.States.Linear(l, p.base)
	var terms []highs.Term
	include := func(factor float64, more ...highs.Term) {
		for _, t := range more {
			if math.Abs(factor) > faint {
				terms = append(terms, highs.Term{Var: t.Var, Coefficient: factor * t.Coefficient})
			}
		}
	}
	for i, bid := range p.bids {
		include(factors[bid.Bus], p.moved[i]...)
		include(factors[bid.Bus], highs.Term{Var: p.probes[i], Coefficient: 1})
	}
	for i, tap := range p.Taps {
		if b := &p.Branches[tap.Branch]; p.turned[i] != nil {
			own := map[bool]float64{true: 1}[tap.Branch == l.Branch]
			include(p.gains[l.State][i]*(own-factors[b.From]+factors[b.To]), p.turned[i]...)
		}
	}
	for _, sign := range []float64{1, -1} {
		excess := highs.Term{Var: p.model.AddVar(1, 0, math.Inf(1)), Coefficient: 1}
		p.excess = append(p.excess, excess)
		include(sign, excess)
	}
	p.model.AddRow(low-flow, high-flow, terms...)
}

// enforce adds the limits that a solution breaks, and tells whether there were any.
func (p *program) enforce(x []float64) (added bool) {
	moved := slices.Clone(p.base)
	for i, bid := range p.bids {
		moved[bid.Bus] += highs.Sum(p.moved[i], x)
	}
	for state, g := range p.States.grids {
		injections, forced := slices.Clone(moved), map[int]float64{}
		for i, tap := range p.Taps {
			if b, flow := &p.Branches[tap.Branch], p.gains[state][i]*highs.Sum(p.turned[i], x); flow != 0 {
				injections[b.From], injections[b.To], forced[tap.Branch] = injections[b.From]-flow, injections[b.To]+flow, flow
			}
		}
		flows := g.Flows(injections)
		for branch, flow := range forced {
			flows[branch] += flow
		}
		for _, over := range p.States.overloadsIn(state, flows) {
			if rating := p.States.Rating(over.Limit); p.watches(over.Branch) && !p.limited[over.Limit] {
				p.addRow(over.Limit, -rating, rating)
				p.limited[over.Limit], added = true, true
			}
		}
	}
	return added
}

func (p *program) solve(ctx context.Context, costs, others []highs.Term) (highs.Solution, error) {
	for _, t := range others {
		p.model.SetCost(t.Var, 0)
	}
	for _, t := range costs {
		p.model.SetCost(t.Var, t.Coefficient)
	}
	solution, err := p.model.Solve(ctx, highs.Settings{Relax: true})
	if err == nil && solution.Status != highs.Optimal {
		if err = ctx.Err(); err == nil {
			err = errors.New("the operator's LP is " + solution.Status.String())
		}
	}
	return solution, err
}

// adjust finds the least overload, and then the cheapest way to it.
func (o *operator) adjust(ctx context.Context, t task, held []float64) error {
	p, err := o.newProgram(t)
	if err != nil {
		return err
	}
	defer p.model.Close()
	for _, tie := range t.holds {
		p.addRow(Limit{0, tie}, held[tie], held[tie])
	}
	for {
		solution, err := p.solve(ctx, p.excess, p.costs)
		if err != nil {
			return err
		}
		row := p.model.AddRow(math.Inf(-1), solution.Objective+tolerance/10, p.excess...)
		solution, err = p.solve(ctx, p.costs, p.excess)
		if err != nil {
			return err
		}
		p.model.DeleteRows([]highs.Row{row})
		if !p.enforce(solution.Values) {
			p.apply(solution.Values)
			return nil
		}
	}
}

func (p *program) apply(x []float64) {
	for i, terms := range p.moved {
		if terms != nil {
			p.Moves[i] = highs.Sum(terms, x)
		}
	}
	for i, tap := range p.Taps {
		if turn := highs.Sum(p.turned[i], x); math.Abs(turn) > faint {
			p.Settings[i] = nearest(&tap, tap.Control(tap.Control(p.Settings[i])+turn))
		}
	}
}

// cut values a unit at the end of its range that helps most.
func (o *operator) cut(ctx context.Context, t task) (*Cut, error) {
	p, err := o.newProgram(t)
	if err != nil {
		return nil, err
	}
	defer p.model.Close()
	var solution highs.Solution
	for again := true; again; again = p.enforce(solution.Values) {
		solution, err = p.solve(ctx, p.excess, p.costs)
		if err != nil {
			return nil, err
		}
	}
	c := &Cut{Overload: max(solution.Objective, tolerance)}
	for i, bid := range o.bids {
		slope := solution.ReducedCosts[p.probes[i]]
		c.Slopes = append(c.Slopes, min(slope*bid.Low, slope*bid.High))
	}
	return c, nil
}
