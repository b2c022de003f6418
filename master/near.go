package master

import (
	"context"
	"slices"

	"github.com/acscuc/acscuc/internal/highs"
)

// Near solves a request's MILP from a start, which Evaluate gave since the last
// cut. It works on a copy, so calls may overlap each
// other, though no other method.
func (m *Master) Near(ctx context.Context, start *Plan, request Request) (*Plan, error) {
	clone, err := m.clone(request.Fixed)
	if err != nil {
		return nil, err
	}
	defer clone.Close()
	clone.freeze(request.Fixed, start.solution.Values)
	return clone.solve(ctx, clone.model.SolveReduced, highs.Settings{
		Gap: request.Gap, NodeLimit: request.NodeLimit, Start: start.solution.Values, Lean: true,
	})
}

// Evaluate returns the plan of a whole commitment. Unlike Solve, it leaves the
// relaxation's basis as it is.
func (m *Master) Evaluate(ctx context.Context, switches Switches) (*Plan, error) {
	clone, err := m.clone(switches)
	if err != nil {
		return nil, err
	}
	defer clone.Close()
	return clone.solve(ctx, clone.model.SolveReduced, highs.Settings{Relax: true})
}

func (m *Master) clone(fixed Switches) (*Master, error) {
	model, err := m.model.Clone()
	if err != nil {
		return nil, err
	}
	clone := *m
	clone.model = model
	if !clone.fix(fixed) {
		clone.Close()
		return nil, ErrNoPlan
	}
	return &clone, nil
}

// freeze holds the shunts and outputs of the periods with no free switch, so that they
// leave the MILP.
func (m *Master) freeze(fixed Switches, values []float64) {
	for t := range m.periods {
		free := func(switches [][]float64) bool { return switches != nil && slices.Contains(switches[t], Free) }
		if fixed.On == nil || free(fixed.On) || free(fixed.ShuntOn) || len(m.study.Storage) > 0 && fixed.storageIn(t) == nil {
			continue
		}
		for _, shunt := range m.periods[t].shunts {
			m.model.SetBounds(shunt, values[shunt], values[shunt])
		}
		for _, unit := range m.units {
			if unit != nil {
				m.model.SetBounds(unit.Above[t], values[unit.Above[t]], values[unit.Above[t]])
			}
		}
	}
}
