package opf

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"

	ipopt "github.com/acscuc/acscuc/ipopt-go"
)

// ErrInfeasible means that the violation of the limits reached a positive local
// minimum.
var ErrInfeasible = errors.New("the optimal power flow is locally infeasible")

const (
	defaultTolerance = 1e-6
	// The objective is scaled so that the dearest unit has this marginal cost,
	// unless a penalty would then pass the second figure.
	largestMarginalCost, largestPenalty = 100, 1e6
)

// attempts are the ways to solve a problem, from the fastest to the safest.
var attempts = [...]struct {
	warm       bool
	method     ipopt.Method
	iterations int
}{
	{true, ipopt.PredictorCorrector, 70},
	{false, ipopt.PredictorCorrector, 150},
	{false, ipopt.FilterLineSearch, 1000},
}

// Solver is the workspace in which one goroutine solves problems on a Model.
// The result of a solve depends only on its Problem.
type Solver struct {
	// Log, if not nil, gets a line for each iteration.
	Log io.Writer

	system  system
	core    ipopt.Solver
	at      ipopt.Iterate
	scratch ipopt.Vector
}

// NewSolver returns a workspace for m.
func (m *Model) NewSolver() *Solver {
	return &Solver{system: m.newSystem()}
}

// startable is a System that can choose its own starting points. Both methods
// get a zero iterate, and a vector of the same sizes to work in.
type startable interface {
	ipopt.System
	sizes() (variables, equalities, inequalities int)
	startCold(at *ipopt.Iterate, scratch *ipopt.Vector)
	startWarm(at *ipopt.Iterate, scratch *ipopt.Vector)
}

// Solve finds a local optimum. If it fails from p.Start it starts cold, and then
// tries a line search. The error is ErrInfeasible, that of ctx, or another for a
// malformed problem or a failure of the solver, which proves nothing.
func (s *Solver) Solve(ctx context.Context, p *Problem) (*Solution, error) {
	if err := s.system.check(p); err != nil {
		return nil, err
	}
	s.system.load(p, objectiveScale(p))
	iterations, err := s.converge(ctx, &s.system, p.Start != nil, p)
	if err != nil {
		return nil, err
	}
	solution := s.system.solution(&s.at)
	solution.Iterations = iterations
	return solution, nil
}

// converge leaves an optimum in s.at, and counts the iterations of all attempts.
// Of p, only the settings count.
func (s *Solver) converge(ctx context.Context, system startable, warm bool, p *Problem) (total int, err error) {
	var status ipopt.Status
	for _, attempt := range attempts {
		if attempt.warm && !warm || attempt.method == ipopt.FilterLineSearch && p.Impatient {
			continue
		}
		s.at.Reset(system.sizes())
		s.scratch.Reset(system.sizes())
		if attempt.warm {
			system.startWarm(&s.at, &s.scratch)
		} else {
			system.startCold(&s.at, &s.scratch)
		}
		var iterations int
		settings := ipopt.Settings{
			Method: attempt.method, MaxIterations: attempt.iterations,
			Tolerance: cmp.Or(p.Tolerance, defaultTolerance), Settle: p.Settle, Log: s.Log,
		}
		status, iterations = s.core.Solve(ctx, system, &s.at, settings)
		total += iterations
		switch {
		case ctx.Err() != nil:
			return total, ctx.Err()
		case status.Converged():
			return total, nil
		case status == ipopt.Infeasible:
			return total, ErrInfeasible
		}
	}
	return total, fmt.Errorf("the optimal power flow did not converge (%v after %d iterations)", status, total)
}

func objectiveScale(p *Problem) float64 {
	marginal, penalty := 0.0, p.FictitiousPrice
	for i := range p.Units {
		u := &p.Units[i]
		if u.Pmax-u.Pmin >= pointRange {
			marginal = max(marginal, math.Abs(u.Cost.Slope(within(u.Pmin, u.Pmax))))
		}
		if u.Qmax-u.Qmin >= pointRange {
			marginal = max(marginal, math.Abs(u.ReactiveCost.Slope(within(u.Qmin, u.Qmax))))
		}
	}
	for i := range p.Rows {
		penalty = max(penalty, p.Rows[i].Price)
	}
	return 1 / max(marginal/largestMarginalCost, penalty/largestPenalty, 1.0/largestMarginalCost)
}
