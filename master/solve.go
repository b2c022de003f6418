package master

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/internal/unitrows"
)

// ErrNoPlan means that nothing meets the units' own rules and the Fixed
// switches, or that the search ended before it found anything.
var ErrNoPlan = errors.New("no commitment meets the units' rules")

// wholeTolerance is how near a switch must be to 0 or 1 to count as that.
const wholeTolerance = 1e-5

// nearSearch is for a small MILP with a good start. HiGHS's heuristics and
// restarts would take nine tenths of its time.
var nearSearch = map[string]any{
	"mip_heuristic_run_feasibility_jump":  false,
	"mip_heuristic_run_root_reduced_cost": false,
	"mip_heuristic_run_rins":              false,
	"mip_heuristic_run_rens":              false,
	"mip_heuristic_effort":                0.0,
	"mip_allow_restart":                   false,
	"mip_allow_cut_separation_at_nodes":   false,
	"mip_pscost_minreliable":              0,
}

// Switches holds a value for each unit and shunt, by period.
type Switches struct {
	On, ShuntOn [][]float64
}

// Free in Request.Fixed leaves a switch to the master.
const Free = -1

// Request says how the master is solved.
type Request struct {
	// Relax lets switches take fractions, and RelaxShunts only the shunts'.
	Relax bool
	// Fixed holds switches at given values. Either table may be nil.
	Fixed Switches
	// Start is a commitment to improve on, or nil.
	Start *Switches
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
	// Regret is, for a relaxation, what the objective rises by at least if a
	// unit's switch leaves the bound at which it stands.
	Regret [][]float64
}

// Lack is the MW by which a period misses each kind of requirement.
type Lack struct {
	Reserve, Intact, Security float64
}

// Total sums what is lacking.
func (l Lack) Total() float64 {
	return l.Reserve + l.Intact + l.Security
}

// Solve returns the best plan that it finds before ctx ends.
func (m *Master) Solve(ctx context.Context, request Request) (*Plan, error) {
	if !m.fix(request.Fixed) {
		return nil, ErrNoPlan
	}
	settings := highs.Settings{Relax: request.Relax, Gap: request.Gap, NodeLimit: request.NodeLimit}
	if request.Start != nil {
		settings.Options = nearSearch
		m.fix(*request.Start)
		completed, err := m.model.Solve(ctx, highs.Settings{Relax: true})
		if err != nil {
			return nil, fmt.Errorf("master: %w", err)
		}
		m.fix(request.Fixed)
		if settings.Start = completed.Values; settings.Start != nil {
			defer m.freeze(request.Fixed, settings.Start)()
		}
	}
	solution, err := m.model.Solve(ctx, settings)
	switch {
	case err != nil:
		return nil, fmt.Errorf("master: %w", err)
	case ctx.Err() != nil && (solution.Values == nil || request.Relax):
		return nil, ctx.Err()
	case solution.Status == highs.Unbounded:
		return nil, errors.New("master: the cost has no lower bound")
	case solution.Values == nil:
		return nil, ErrNoPlan
	}
	return m.read(&solution), nil
}

// freeze holds the outputs of the periods with no free switch, so that presolve
// can remove them, and returns the function that lets them go again.
func (m *Master) freeze(fixed Switches, values []float64) (thaw func()) {
	open := func(t int) bool {
		return fixed.On == nil || fixed.ShuntOn == nil || slices.Contains(fixed.On[t], Free) || slices.Contains(fixed.ShuntOn[t], Free)
	}
	each := func(bounds func(unit *unitrows.Rows, v highs.Var) (low, high float64)) {
		for t := range m.periods {
			for _, unit := range m.units {
				if unit != nil && unit.Above != nil && !open(t) {
					low, high := bounds(unit, unit.Above[t])
					m.model.SetBounds(unit.Above[t], low, high)
				}
			}
		}
	}
	each(func(_ *unitrows.Rows, v highs.Var) (low, high float64) { return values[v], values[v] })
	return func() {
		each(func(unit *unitrows.Rows, _ highs.Var) (low, high float64) { return 0, unit.Pmax - unit.Pmin })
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
		if oldLow, oldHigh := m.model.Bounds(v); oldLow != low || oldHigh != high {
			m.model.SetBounds(v, low, high)
		}
	}
	for t := range m.periods {
		for g, unit := range m.units {
			if unit != nil {
				low, high := unit.Forced(t)
				bound(unit.On[t], fixed.On, t, g, low, high)
			}
		}
		for i, shunt := range m.periods[t].shunts {
			bound(shunt, fixed.ShuntOn, t, i, 0, 1)
		}
	}
	return allowed
}

func (m *Master) read(solution *highs.Solution) *Plan {
	x, periods := solution.Values, len(m.periods)
	plan := &Plan{
		Switches: Switches{On: table(periods, len(m.units)), ShuntOn: table(periods, len(m.study.Shunts))},
		Cost:     solution.Objective, Objective: solution.Objective, Bound: solution.Bound,
		Regret: table(periods, len(m.units)),
	}
	for t, p := range m.periods {
		for g, unit := range m.units {
			if unit == nil {
				continue
			}
			plan.On[t][g] = snap(x[unit.On[t]])
			if solution.ReducedCosts != nil {
				plan.Regret[t][g] = math.Abs(solution.ReducedCosts[unit.On[t]])
			}
		}
		for i, shunt := range p.shunts {
			plan.ShuntOn[t][i] = snap(x[shunt])
		}
		lack := Lack{x[p.reserve], x[p.intact], x[p.security]}
		plan.Lacks = append(plan.Lacks, lack)
		plan.Cost -= reservePrice*lack.Reserve + intactPrice*lack.Intact + securityPrice*lack.Security
		plan.Operating += x[p.operating]
	}
	return plan
}

func snap(value float64) float64 {
	if whole := math.Round(value); math.Abs(value-whole) < wholeTolerance {
		return math.Abs(whole)
	}
	return value
}
