package bound

import (
	"context"
	"math"
	"slices"

	"github.com/acscuc/acscuc/internal/highs"
)

// milpOptions do without presolve, which has been seen to cut an optimum off.
var milpOptions = map[string]any{"mip_detect_symmetry": false, "presolve": "off"}

func (p *part) branch(ctx context.Context) error {
	if p.milps == 0 {
		return nil
	}
	if len(p.facts) == 0 {
		if err := p.relax(ctx); err != nil {
			return err
		}
	}
	if err := p.visitAdvised(ctx); err != nil {
		return err
	}
	nodes := p.nodes
	for round := 0; round < p.milps && nodes > 0 && !p.closed(); round++ {
		found, err := p.solveMILP(ctx, nodes)
		if found == nil || err != nil {
			return err
		}
		nodes -= found.Nodes
		if err := p.visit(ctx, held, found.on, found.Values); err != nil {
			return err
		}
	}
	return nil
}

// closed tells whether more rounds would gain too little.
func (p *part) closed() bool {
	bound := p.bound()
	if p.unservable || bound >= p.enough {
		return true
	}
	return p.best != nil && !math.IsInf(bound, 0) && p.best.cost-bound <= (2*p.gap+solverShare)*math.Abs(bound)
}

// solveMILP returns nil if it finds no commitment that is worth a visit.
func (p *part) solveMILP(ctx context.Context, nodes int) (*dispatch, error) {
	start, err := p.start(ctx)
	if err != nil {
		return nil, err
	}
	solution, err := p.model.SolveReduced(ctx, highs.Settings{
		Gap: p.gap, NodeLimit: nodes, Start: start, Lean: true, Options: milpOptions,
	})
	if err != nil {
		return nil, err
	}
	p.record(&solution)
	if solution.Values == nil {
		return nil, nil
	}
	found := p.read(solution)
	err = p.tryUnservable(ctx, found, highs.Settings{NodeLimit: nodes, Lean: true, Options: milpOptions})
	if found.cost-solution.Bound > hopeless*math.Abs(solution.Bound)+1 {
		return nil, err
	}
	return found, err
}

// start returns the best commitment as a point of the present rows, or nil. It first adds the rows
// of outages that nearly bind there, since a MILP that lacks one is a dear way to find that out.
func (p *part) start(ctx context.Context) ([]float64, error) {
	if p.best == nil {
		return nil, nil
	}
	for _, h := range p.hours {
		p.addRooms(h, p.best, h.reach)
		p.addLessons(h, p.best, h.reach)
	}
	release := p.hold(p.best.on, p.best.Values)
	defer release()
	at, err := p.solveLP(ctx, held)
	if at == nil {
		return nil, err
	}
	p.best.cost = max(p.best.cost, at.cost)
	return at.Values, nil
}

func (p *part) visitAdvised(ctx context.Context) error {
	var on [][]float64
	for _, h := range p.hours {
		if h.advised == nil {
			return nil
		}
		on = append(on, h.advised.On)
	}
	return p.visit(ctx, secure, on, nil)
}

// visit brings the cuts to a whole commitment, and keeps it if it is the best.
func (p *part) visit(ctx context.Context, switches stance, on [][]float64, values []float64) error {
	release := p.hold(on, values)
	defer release()
	at, err := p.converge(ctx, switches, p.visits)
	if at != nil && (p.best == nil || at.cost < p.best.cost || slices.EqualFunc(at.on, p.best.on, slices.Equal)) {
		p.best = at
	}
	return err
}

// hold fixes the switches and the modes of storage until release is called. The modes are
// those in the values of a solution, or if that is nil those of the advised outputs.
func (p *part) hold(on [][]float64, values []float64) (release func()) {
	type saved struct {
		v         highs.Var
		low, high float64
	}
	var before []saved
	fix := func(v highs.Var, value float64) {
		low, high := p.model.Bounds(v)
		before = append(before, saved{v, low, high})
		p.model.SetBounds(v, max(low, value), min(high, value))
	}
	for _, h := range p.hours {
		for g, unit := range p.day.Units {
			if unit != nil {
				fix(unit.On[h.index], math.Round(on[h.index][g]))
			}
		}
		for i, store := range p.day.Stores[h.index] {
			switch {
			case values != nil:
				fix(store.Mode, math.Round(values[store.Mode]))
			case h.advised.P[p.study.Storage[i].Unit] > 0:
				fix(store.Mode, 1)
			default:
				fix(store.Mode, 0)
			}
		}
	}
	return func() {
		for _, s := range before {
			p.model.SetBounds(s.v, s.low, s.high)
		}
	}
}
