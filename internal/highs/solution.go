package highs

import (
	"math"
	"slices"
)

// Status is the outcome of a Solve.
type Status int

// The outcomes. The zero Status comes only with an error.
const (
	Optimal Status = iota + 1 // within the gap
	Infeasible
	Unbounded
	Limit // of time or nodes, or an interrupt
)

// String names the status.
func (s Status) String() string {
	return [...]string{"failed", "optimal", "infeasible", "unbounded", "limit"}[s]
}

// Solution is what a Solve found. It does not change with the model.
type Solution struct {
	Status Status
	// Values, by Var, is nil if no feasible point was found.
	Values []float64
	// ReducedCosts, by Var, is set only for an optimal LP.
	ReducedCosts []float64
	// Objective is that of Values, or +Inf. Bound is what no point can beat,
	// or -Inf if nothing is known.
	Objective, Bound  float64
	Nodes, Iterations int

	duals, activities []float64 // by Row
}

// Dual returns the rise of an optimal LP's objective with the bound at which a
// row stands. It is 0 after a MILP and for a row that was not in the model.
func (s Solution) Dual(r Row) float64 {
	if r < 0 || int(r) >= len(s.duals) {
		return 0
	}
	return s.duals[r]
}

// Activity returns the sum of a row's terms at Values. It is NaN if there are
// none, or if the row was not in the model.
func (s Solution) Activity(r Row) float64 {
	if r < 0 || int(r) >= len(s.activities) {
		return math.NaN()
	}
	return s.activities[r]
}

func noSolution(status Status) Solution {
	return Solution{Status: status, Objective: math.Inf(1), Bound: math.Inf(-1)}
}

func (in *instance) readSolution(status Status, milp bool) (Solution, error) {
	s := noSolution(status)
	s.Iterations = in.count("simplex_iteration_count") + in.count("ipm_iteration_count")
	if status == Infeasible || status == Unbounded {
		return s, nil
	}
	if milp {
		var nodes int64
		in.api.int64Info(in.handle, "mip_node_count", &nodes)
		s.Nodes = int(max(nodes, 0))
		in.api.floatInfo(in.handle, "mip_dual_bound", &s.Bound)
	}
	if status == Limit && in.count("primal_solution_status") != solutionFeasible {
		return s, nil
	}
	optimalLP := status == Optimal && !milp
	if err := in.readPoint(&s, optimalLP); err != nil {
		return Solution{}, err
	}
	if optimalLP {
		s.Bound = s.Objective
	}
	return s, nil
}

// count reads a whole number that HiGHS leaves negative or unset if unused.
func (in *instance) count(name string) int {
	var value int32
	in.api.intInfo(in.handle, name, &value)
	return int(max(value, 0))
}

func (in *instance) readPoint(s *Solution, withDuals bool) error {
	s.Values = make([]float64, len(in.vars))
	activities := make([]float64, len(in.rows))
	var duals []float64
	if withDuals {
		s.ReducedCosts, duals = make([]float64, len(in.vars)), make([]float64, len(in.rows))
	}
	status := in.api.solution(in.handle, s.Values, s.ReducedCosts, activities, duals)
	if err := check(status, "to give its solution"); err != nil {
		return err
	}
	s.activities, s.duals = in.byRow(activities, math.NaN()), in.byRow(duals, 0)
	return check(in.api.floatInfo(in.handle, "objective_function_value", &s.Objective), "to give its objective")
}

// byRow moves values from HiGHS's order of rows to that of the handles.
func (in *instance) byRow(values []float64, missing float64) []float64 {
	moved := slices.Repeat([]float64{missing}, in.seen)
	for i, value := range values {
		moved[in.rows[i].row] = value
	}
	return moved
}
