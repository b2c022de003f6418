package highs

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"
)

// Settings apply to one Solve.
type Settings struct {
	// Relax drops integrality, and starts from the basis of the last LP.
	Relax bool
	// Gap and AbsoluteGap end a MILP's search. At 0 they are HiGHS's defaults,
	// 1e-4 and 1e-6.
	Gap, AbsoluteGap float64
	// NodeLimit, if positive, bounds a MILP's tree.
	NodeLimit int
	// Start is a point for a MILP to begin with, with a value for each variable.
	Start []float64
	// Lean is for a small MILP, or one with a good start. HiGHS's heuristics, restarts and strong branching would
	// take nine tenths of its time.
	Lean bool
	// Options are HiGHS's own, by name.
	Options map[string]any

	line *lifeline
}

var leanOptions = map[string]any{
	"mip_heuristic_run_feasibility_jump":  false,
	"mip_heuristic_run_root_reduced_cost": false,
	"mip_heuristic_run_rins":              false,
	"mip_heuristic_run_rens":              false,
	"mip_heuristic_effort":                0.0,
	"mip_allow_restart":                   false,
	"mip_allow_cut_separation_at_nodes":   false,
	"mip_pscost_minreliable":              0,
}

func (s *Settings) options() map[string]any {
	options := map[string]any{"threads": 1}
	if s.Lean {
		maps.Copy(options, leanOptions)
	}
	if s.Gap != 0 {
		options["mip_rel_gap"] = s.Gap
	}
	if s.AbsoluteGap != 0 {
		options["mip_abs_gap"] = s.AbsoluteGap
	}
	if s.NodeLimit > 0 {
		options["mip_max_nodes"] = s.NodeLimit
	}
	return options
}

// The options of each attempt, until one decides the model. Every retry has a
// new solver object, since a long-lived one can fail, even when cleared, on an LP that a new one solves.
var (
	lpAttempts   = []map[string]any{nil, nil, {"presolve": "off"}, {"solver": "ipm"}}
	milpAttempts = []map[string]any{nil, {"presolve": "off"}}
)

var errUnboundedOrInfeasible = errors.New("the model is unbounded or infeasible")

// Solve minimises. When ctx ends, the status is Limit, with the best point if
// there is one. A failure of HiGHS is an error, never a status.
func (m *Model) Solve(ctx context.Context, settings Settings) (Solution, error) {
	if err := m.checkSolvable(&settings); err != nil {
		return Solution{}, err
	}
	if ctx.Err() != nil {
		return noSolution(Limit), nil
	}
	milp := !settings.Relax && slices.ContainsFunc(m.vars, func(v variable) bool { return v.integer })
	solution, err := m.guarded(ctx, 1, m.jobOf(settings, milp))
	if errors.Is(err, errStuck) {
		// Another way through the same model seldom meets the same loop.
		other := map[string]any{}
		maps.Copy(other, settings.Options)
		other["presolve"], other["random_seed"], settings.Options = "off", 1, other
		return m.guarded(ctx, lastPatience, m.jobOf(settings, milp))
	}
	return solution, err
}

func (m *Model) jobOf(settings Settings, milp bool) job {
	return func(ctx context.Context, line *lifeline) (solution Solution, err error) {
		settings.line = line
		if milp {
			solution, err = m.solveMILP(ctx, &settings, m.vars)
		} else {
			solution, err = m.solveLP(ctx, &settings)
		}
		if errors.Is(err, errUnboundedOrInfeasible) {
			return m.unboundedOrInfeasible(ctx, &settings)
		}
		return solution, err
	}
}

func (m *Model) checkSolvable(s *Settings) error {
	switch {
	case m.err != nil:
		return m.err
	case len(m.vars) == 0:
		return errors.New("highs: the model has no variables")
	case !finite(s.Gap) || !finite(s.AbsoluteGap):
		return fmt.Errorf("highs: the gaps are %g and %g", s.Gap, s.AbsoluteGap)
	case s.Start != nil && len(s.Start) != len(m.vars):
		return fmt.Errorf("highs: the start has %d values for %d variables", len(s.Start), len(m.vars))
	case slices.ContainsFunc(s.Start, func(x float64) bool { return !finite(x) }):
		return errors.New("highs: the start has a value that is not finite")
	}
	return nil
}

func (m *Model) solveLP(ctx context.Context, settings *Settings) (Solution, error) {
	return m.relaxation.solve(ctx, settings, false, func() error {
		m.err = m.relaxation.update(m.vars, m.rows)
		return m.err
	})
}

func (m *Model) solveMILP(ctx context.Context, settings *Settings, vars []variable) (Solution, error) {
	in, err := newInstance(m.api)
	if err != nil {
		return Solution{}, err
	}
	defer in.close()
	return in.solve(ctx, settings, true, func() error {
		return errors.Join(in.update(vars, m.rows), in.markIntegers())
	})
}

// unboundedOrInfeasible tells the two apart by looking for any feasible point.
func (m *Model) unboundedOrInfeasible(ctx context.Context, settings *Settings) (Solution, error) {
	vars := slices.Clone(m.vars)
	for i := range vars {
		vars[i].cost = 0
		vars[i].integer = vars[i].integer && !settings.Relax
	}
	found, err := m.solveMILP(ctx, settings, vars)
	if err != nil {
		return Solution{}, err
	}
	if found.Values != nil {
		return noSolution(Unbounded), nil
	}
	return noSolution(found.Status), nil
}

// solve calls load before each attempt, to bring the instance up to date.
func (in *instance) solve(ctx context.Context, settings *Settings, milp bool, load func() error) (Solution, error) {
	attempts := lpAttempts
	if milp {
		attempts = milpAttempts
	}
	var failure error
	for _, attempt := range attempts {
		if err := load(); err != nil {
			return Solution{}, errors.Join(err, in.api.trap(in.handle))
		}
		if err := in.setOptions(settings.options(), settings.Options, attempt, timeLimit(ctx)); err != nil {
			return Solution{}, err
		}
		if milp && settings.Start != nil {
			if err := check(in.api.setSolution(in.handle, settings.Start, nil, nil, nil), "the start"); err != nil {
				return Solution{}, err
			}
		}
		var status Status
		status, failure = in.run(settings.line)
		if failure == nil {
			return in.readSolution(status, milp)
		}
		if err := in.renew(); err != nil {
			return Solution{}, err
		}
		if ctx.Err() != nil { // the model may have gone on without this job
			return noSolution(Limit), nil
		}
	}
	return Solution{}, fmt.Errorf("highs: HiGHS failed in %d ways: %w", len(attempts), failure)
}

func timeLimit(ctx context.Context) map[string]any {
	deadline, ok := ctx.Deadline()
	if !ok {
		return nil
	}
	return map[string]any{"time_limit": max(time.Until(deadline).Seconds(), 0)}
}

func (in *instance) run(line *lifeline) (Status, error) {
	// time_limit is compared with a clock that adds up over runs.
	in.api.zeroClocks(in.handle)
	outcome := in.api.run(in.handle, line)
	code := in.api.modelStatus(in.handle)
	if outcome != callFailed {
		switch code {
		case modelOptimal:
			return Optimal, nil
		case modelInfeasible:
			return Infeasible, nil
		case modelUnbounded:
			return Unbounded, nil
		case modelUnboundedOrInfeasible:
			return 0, errUnboundedOrInfeasible
		case modelTimeLimit, modelInterrupt, modelSolutionLimit, modelIterationLimit, modelObjectiveBound,
			modelObjectiveTarget:
			return Limit, nil
		}
	}
	if trap := in.api.trap(in.handle); trap != nil {
		return 0, trap
	}
	return 0, fmt.Errorf("the run ended with status %d and model status %d", outcome, code)
}
