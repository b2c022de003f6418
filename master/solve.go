package master

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/acscuc/acscuc/internal/dayrows"
	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/internal/unitrows"
)

// ErrNoPlan means that nothing meets the units' own rules and the Fixed
// switches, or that the search ended before it found anything.
var ErrNoPlan = errors.New("no commitment meets the units' rules")

// wholeTolerance is how near a switch must be to 0 or 1 to count as that.
const wholeTolerance = dayrows.WholeTolerance

// resolving is for an LP that starts from the last basis. Steepest-edge weights
// would be worked out anew for the few iterations that it needs.
var resolving = map[string]any{"simplex_dual_edge_weight_strategy": 1}

// Switches holds a value for each unit and shunt, by period.
type Switches struct {
	On, ShuntOn [][]float64
	// Storage is the output of each storage unit, which the master decides as it does a
	// switch. Where a period's is nil, it is free.
	Storage [][]float64
}

// Equal tells whether all three tables are the same.
func (s *Switches) Equal(other *Switches) bool {
	same := func(a, b [][]float64) bool { return slices.EqualFunc(a, b, slices.Equal) }
	return same(s.On, other.On) && same(s.ShuntOn, other.ShuntOn) && same(s.Storage, other.Storage)
}

func (s *Switches) storageIn(period int) []float64 {
	if s.Storage == nil {
		return nil
	}
	return s.Storage[period]
}

// Free in Request.Fixed leaves a switch to the master.
const Free = -1

// Request says how the master is solved.
type Request struct {
	// Relax lets switches take fractions.
	Relax bool
	// Fixed holds switches at given values. Any table may be nil.
	Fixed Switches
	// Loath makes the units that Fixed has on dear to switch off, but not impossible.
	Loath bool
	// Gap is the relative distance from its bound at which a MILP ends, and
	// NodeLimit, if positive, bounds its tree.
	Gap       float64
	NodeLimit int
}

// Plan is a solution of the master.
type Plan struct {
	Switches
	// Cost is what the master expects the day to cost, easing included.
	// Objective adds the penalties for Lacks, and Bound is its least value.
	Cost, Objective, Bound float64
	// Operating is the part of Cost that cuts bound.
	Operating float64
	Lacks     []Lack // by period
	// Regret is the reduced cost: for a relaxation, what the objective rises by at least if a
	// unit's switch leaves the bound at which it stands.
	Regret [][]float64

	// P is the output by period and unit, unless the master is CommitmentOnly.
	P [][]float64
	// Iterations counts those of the simplex method.
	Iterations int

	solution *highs.Solution
}

// Lack is the MW by which a period misses each kind of requirement.
type Lack struct {
	Reserve, Intact, Security, Guides float64
}

// Total sums what is lacking.
func (l Lack) Total() float64 {
	return l.Reserve + l.Intact + l.Security + l.Guides
}

// Solve returns the best plan that it finds before ctx ends.
func (m *Master) Solve(ctx context.Context, request Request) (*Plan, error) {
	if !m.fix(request.Fixed) {
		return nil, ErrNoPlan
	}
	if request.Loath {
		defer m.loosen(request.Fixed.On)()
	}
	settings := highs.Settings{Relax: request.Relax, Gap: request.Gap, NodeLimit: request.NodeLimit}
	if request.Relax {
		settings.Options = resolving
	}
	plan, err := m.solve(ctx, m.model.Solve, settings)
	if err == nil && request.Relax {
		m.noteUse(plan.solution)
	}
	return plan, err
}

// solver is a way to solve the master's model.
type solver func(context.Context, highs.Settings) (highs.Solution, error)

func (m *Master) solve(ctx context.Context, solve solver, settings highs.Settings) (*Plan, error) {
	solution, err := solve(ctx, settings)
	for err == nil && ctx.Err() == nil && settings.Relax && solution.Values != nil && m.forbidBurning(solution.Values) {
		solution, err = solve(ctx, settings)
	}
	switch {
	case err != nil:
		return nil, fmt.Errorf("master: %w", err)
	case ctx.Err() != nil && (solution.Values == nil || settings.Relax):
		return nil, ctx.Err()
	case solution.Status == highs.Unbounded:
		return nil, errors.New("master: the cost has no lower bound")
	case solution.Values == nil:
		return nil, ErrNoPlan
	}
	return m.read(&solution), nil
}

// loosen frees the units that are fixed on, at a reward for staying on that only
// a lack outweighs. It returns the function that takes the rewards away.
func (m *Master) loosen(on [][]float64) (undo func()) {
	const rewardPerMW = 100
	each := func(visit func(unit *unitrows.Rows, t, g int)) {
		for t := range on {
			for g, unit := range m.units {
				if unit != nil && on[t][g] == 1 {
					visit(unit, t, g)
				}
			}
		}
	}
	each(func(unit *unitrows.Rows, t, g int) {
		low, high := unit.Forced(t)
		m.model.SetBounds(unit.On[t], low, high)
		m.model.SetCost(unit.On[t], min(0, m.onCost(t, g))-rewardPerMW*math.Abs(unit.At(t).Pmin)*m.study.Network.BaseMVA-1)
	})
	return func() {
		each(func(unit *unitrows.Rows, t, g int) { m.model.SetCost(unit.On[t], m.onCost(t, g)) })
	}
}

// fix sets the bounds of the switches, and tells whether the units' rules allow them.
func (m *Master) fix(fixed Switches) (allowed bool) {
	allowed = true
	bound := func(v highs.Var, values [][]float64, t, i int, low, high float64) {
		if values != nil && values[t][i] != Free {
			value := values[t][i]
			allowed = allowed && low <= value && value <= high
			low, high = value, value
		}
		m.setBounds(v, low, high)
	}
	for t := range m.periods {
		for g, unit := range m.units {
			if unit != nil {
				low, high := unit.Forced(t)
				bound(unit.On[t], fixed.On, t, g, low, high)
			}
		}
		for i, shunt := range m.periods[t].shunts {
			if m.switched[i] {
				bound(shunt, fixed.ShuntOn, t, i, 0, m.study.Shunts[i].Most())
			}
		}
		m.fixStorage(t, fixed.storageIn(t))
	}
	return allowed
}

func (m *Master) setBounds(v highs.Var, low, high float64) {
	if oldLow, oldHigh := m.model.Bounds(v); oldLow != low || oldHigh != high {
		m.model.SetBounds(v, low, high)
	}
}

func (m *Master) read(solution *highs.Solution) *Plan {
	x, periods := solution.Values, len(m.periods)
	plan := &Plan{
		Switches: Switches{On: table(periods, len(m.units)), ShuntOn: table(periods, len(m.study.Shunts))},
		Cost:     solution.Objective, Objective: solution.Objective, Bound: solution.Bound,
		Regret: table(periods, len(m.units)), P: table(periods, len(m.units)), solution: solution,
		Iterations: solution.Iterations,
	}
	for t, p := range m.periods {
		plan.On[t], plan.P[t] = m.day.Dispatch(t, x)
		for g, unit := range m.units {
			if unit != nil && solution.ReducedCosts != nil {
				plan.Regret[t][g] = math.Abs(solution.ReducedCosts[unit.On[t]])
			}
		}
		for i, shunt := range p.shunts {
			plan.ShuntOn[t][i] = dayrows.Snap(x[shunt])
		}
		if len(p.stores) > 0 {
			plan.Storage = append(plan.Storage, m.storageOf(plan.P[t]))
		}
		lack := Lack{Reserve: x[p.reserve], Intact: x[p.intact], Security: x[p.security]}
		for _, guide := range p.guides {
			lack.Guides += x[guide.excess]
			plan.Cost -= m.leewayPrice * x[guide.leeway]
		}
		plan.Lacks = append(plan.Lacks, lack)
		plan.Cost -= dayrows.ReservePrice*lack.Reserve + intactPrice*lack.Intact + m.securityPrice*lack.Security +
			guidePrice*lack.Guides
		plan.Operating += x[p.operating]
	}
	plan.Cost -= m.changeTerms(plan.On)
	return plan
}
