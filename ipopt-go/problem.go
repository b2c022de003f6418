package ipopt

import (
	"context"
	"errors"
	"fmt"
	"math"
)

// Problem is
//
//	minimise f(x) subject to Lower <= x <= Upper and ConstraintLower <= g(x) <= ConstraintUpper.
//
// A limit may be infinite, and equal limits make an equality. The functions
// must not keep or change x. They are called within the bounds only, but for
// rounding, and may return NaN to ask for a shorter step.
type Problem struct {
	// Func returns f(x), and Grad sets its gradient.
	Func func(x []float64) float64
	Grad func(gradient, x []float64)
	// Lower and Upper may be nil for no bounds.
	Lower, Upper []float64

	// Constraints sets g(x). It may be nil if there are none.
	Constraints                      func(g, x []float64)
	ConstraintLower, ConstraintUpper []float64

	// Jacobian sets the derivatives of g, in the order of JacobianPattern.
	Jacobian        func(values, x []float64)
	JacobianPattern []Entry

	// Hessian sets the second derivatives of weight·f + multipliers·g, in the
	// order of HessianPattern. Of two mirrored entries, give only one. It may be
	// nil if the problem is linear.
	Hessian        func(values, x []float64, weight float64, multipliers []float64)
	HessianPattern []Entry
}

// Entry is a place in a sparse matrix. The values of repeated entries are added.
type Entry struct {
	Row, Column int
}

// Result is the last iterate of a solve, which is an optimum if Status.Converged.
type Result struct {
	Status     Status
	Iterations int

	X []float64
	F float64
	// At an optimum ∇f + Multipliers·∇g + BoundMultipliers = 0, so a multiplier
	// is positive at an upper limit and negative at a lower one.
	Multipliers, BoundMultipliers []float64
}

// Minimize finds a local optimum, starting from x, which need not be feasible.
// Settings may be nil. The error is for a malformed problem or is that of ctx.
func Minimize(ctx context.Context, p Problem, x []float64, settings *Settings) (*Result, error) {
	return Resume(ctx, p, &Result{X: x}, settings)
}

// Resume is Minimize with a warm start: the result of a similar problem, whose
// multipliers are used if it has them.
func Resume(ctx context.Context, p Problem, from *Result, settings *Settings) (*Result, error) {
	if err := p.check(from); err != nil {
		return nil, fmt.Errorf("ipopt: %w", err)
	}
	if settings == nil {
		settings = new(Settings)
	}
	system := newGeneral(&p, len(from.X))
	at := system.start(from)
	var solver Solver
	status, iterations := solver.Solve(ctx, system, at, *settings)
	result := system.result(at)
	result.Status, result.Iterations = status, iterations
	if status == Canceled {
		return result, ctx.Err()
	}
	return result, nil
}

func (p *Problem) check(from *Result) error {
	n, m := len(from.X), len(p.ConstraintLower)
	switch {
	case p.Func == nil || p.Grad == nil:
		return errors.New("the objective or its gradient is missing")
	case len(p.ConstraintUpper) != m || (p.Constraints != nil) != (m > 0):
		return errors.New("the constraints and their limits do not match")
	case m > 0 && p.Jacobian == nil:
		return errors.New("the Jacobian is missing")
	case len(p.HessianPattern) > 0 && p.Hessian == nil:
		return errors.New("the Hessian is missing")
	case p.Lower != nil && len(p.Lower) != n || p.Upper != nil && len(p.Upper) != n:
		return fmt.Errorf("the bounds do not match the %d variables", n)
	case from.BoundMultipliers != nil && (len(from.BoundMultipliers) != n || len(from.Multipliers) != m):
		return errors.New("the multipliers of the start do not match the problem")
	}
	for i := range n + m {
		if low, high := p.limits(i, n); !(low <= high) || math.IsInf(low, 1) || math.IsInf(high, -1) {
			return fmt.Errorf("the limits %g and %g leave no range", low, high)
		}
	}
	return errors.Join(checkPattern("Jacobian", p.JacobianPattern, m, n), checkPattern("Hessian", p.HessianPattern, n, n))
}

func checkPattern(name string, pattern []Entry, rows, columns int) error {
	for _, e := range pattern {
		if e.Row < 0 || e.Row >= rows || e.Column < 0 || e.Column >= columns {
			return fmt.Errorf("entry %v is outside the %s", e, name)
		}
	}
	return nil
}

// limits returns the range of quantity i, counting the n variables and then the
// constraints.
func (p *Problem) limits(i, n int) (low, high float64) {
	if i >= n {
		return p.ConstraintLower[i-n], p.ConstraintUpper[i-n]
	}
	low, high = math.Inf(-1), math.Inf(1)
	if p.Lower != nil {
		low = p.Lower[i]
	}
	if p.Upper != nil {
		high = p.Upper[i]
	}
	return low, high
}
