package ipopt

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"strings"
	"testing"
)

func TestPredictorCorrector(t *testing.T) {
	checkOptimum(t, minimize(t, hock71.problem(), hock71.start, &Settings{Method: PredictorCorrector}), hock71.optimum)
}

func TestInfeasibleProblemsAreRecognised(t *testing.T) {
	for _, f := range []formula{
		{name: "disc and far line", start: []float64{0, 0}, functions: func(x point) (complex128, point, point) {
			return x[1], point{x[1] + x[2] - 3}, point{1 - sq(x[1]) - sq(x[2])}
		}},
		{name: "no real root", start: []float64{3}, functions: func(x point) (complex128, point, point) {
			return x[1], point{sq(x[1]) + 1}, nil
		}},
		{name: "beyond a bound", start: []float64{0.5, 0.5}, upper: all(2, 1),
			functions: func(x point) (complex128, point, point) {
				return sq(x[1]), nil, point{x[1] + x[2] - 2.001}
			}},
	} {
		if result := minimize(t, f.problem(), f.start, nil); result.Status != Infeasible {
			t.Errorf("%s: %v at %v", f.name, result.Status, result.X)
		}
	}
}

// Newton steps that keep to the bounds never reach this problem's feasible set
// (Wächter and Biegler, "Failure of global convergence for a class of interior
// point methods for nonlinear programming").
func TestRestorationEscapesAJam(t *testing.T) {
	f := formula{start: []float64{-2, 1, 1}, lower: []float64{-inf, 0, 0},
		functions: func(x point) (complex128, point, point) {
			return x[1], point{sq(x[1]) - x[2] + 1, x[1] - x[3] - 1}, nil
		}}
	var log strings.Builder
	checkOptimum(t, minimize(t, f.problem(), f.start, &Settings{Log: &log}), 1)
	if !strings.Contains(log.String(), "r ") {
		t.Errorf("no restoration in\n%s", log.String())
	}
}

func TestAwkwardProblems(t *testing.T) {
	for _, f := range []formula{
		{name: "repeated equality", start: []float64{3, -1}, optimum: 0.5,
			functions: func(x point) (complex128, point, point) {
				return sq(x[1]) + sq(x[2]), point{x[1] + x[2] - 1, 2*x[1] + 2*x[2] - 2}, nil
			}},
		{name: "fixed variable", start: []float64{0, 0}, lower: []float64{2, -inf}, upper: []float64{2, inf}, optimum: 13,
			functions: func(x point) (complex128, point, point) {
				return sq(x[1]) + sq(x[2]), nil, point{x[1] + x[2] - 5}
			}},
		{name: "undefined beyond the first step", start: []float64{10}, optimum: 1,
			functions: func(x point) (complex128, point, point) {
				if real(x[1]) <= 0 {
					return cmplx.NaN(), nil, nil
				}
				return x[1] - cmplx.Log(x[1]), nil, nil
			}},
		{name: "Maratos effect", start: []float64{math.Cos(0.5), math.Sin(0.5)}, optimum: -1,
			functions: func(x point) (complex128, point, point) {
				return 2*(sq(x[1])+sq(x[2])-1) - x[1], point{sq(x[1]) + sq(x[2]) - 1}, nil
			}},
	} {
		t.Run(f.name, func(t *testing.T) { checkOptimum(t, minimize(t, f.problem(), f.start, nil), f.optimum) })
	}
}

func TestUnboundedProblemDiverges(t *testing.T) {
	f := formula{start: []float64{1}, functions: func(x point) (complex128, point, point) { return -sq(x[1]), nil, nil }}
	if result := minimize(t, f.problem(), f.start, nil); result.Status != Diverged {
		t.Errorf("%v at %v", result.Status, result.X)
	}
}

func TestMultipliersAreSensitivities(t *testing.T) {
	const step = 1e-4
	base := minimize(t, hock71.problem(), hock71.start, nil)
	for name, c := range map[string]struct {
		move       func(p *Problem)
		multiplier float64
	}{
		"equality":   {func(p *Problem) { p.ConstraintLower[0], p.ConstraintUpper[0] = step, step }, base.Multipliers[0]},
		"inequality": {func(p *Problem) { p.ConstraintLower[1] = step }, base.Multipliers[1]},
		"bound":      {func(p *Problem) { p.Lower = []float64{1 + step, 1, 1, 1} }, base.BoundMultipliers[0]},
	} {
		p := hock71.problem()
		c.move(&p)
		if slope := (minimize(t, p, hock71.start, nil).F - base.F) / step; math.Abs(slope+c.multiplier) > 1e-3 {
			t.Errorf("%s: the optimum rises by %g, but the multiplier is %g", name, slope, c.multiplier)
		}
	}
}

func TestWarmStartSavesIterations(t *testing.T) {
	p := hock71.problem()
	first := minimize(t, p, hock71.start, nil)
	p.ConstraintLower[1] = 0.1
	cold := minimize(t, p, hock71.start, nil)
	warm, err := Resume(t.Context(), p, first, nil)
	if err != nil {
		t.Fatal(err)
	}
	checkOptimum(t, warm, cold.F)
	if warm.Iterations >= cold.Iterations {
		t.Errorf("%d iterations warm, %d cold", warm.Iterations, cold.Iterations)
	}
}

// chain asks for the shortest path from 0 to 1 in n steps: min Σ (x[i+1] - x[i])².
func chain(n int) Problem {
	p := Problem{
		Func: func(x []float64) (sum float64) {
			for i := range n {
				sum += (x[i+1] - x[i]) * (x[i+1] - x[i])
			}
			return float64(n) * sum
		},
		Grad: func(gradient, x []float64) {
			clear(gradient)
			for i := range n {
				gradient[i] -= 2 * float64(n) * (x[i+1] - x[i])
				gradient[i+1] += 2 * float64(n) * (x[i+1] - x[i])
			}
		},
		Upper:           all(n+1, 2),
		Constraints:     func(g, x []float64) { g[0], g[1] = x[0], x[n] },
		ConstraintLower: []float64{0, 1}, ConstraintUpper: []float64{0, 1},
		JacobianPattern: []Entry{{0, 0}, {1, n}},
		Jacobian:        func(values, _ []float64) { values[0], values[1] = 1, 1 },
		Hessian: func(values, _ []float64, weight float64, _ []float64) {
			for i := range values {
				values[i] = weight * float64(n) * [...]float64{2, 2, -2}[i%3]
			}
		},
	}
	for i := range n {
		p.HessianPattern = append(p.HessianPattern, Entry{i, i}, Entry{i + 1, i + 1}, Entry{i + 1, i})
	}
	return p
}

func TestLargeSparseProblem(t *testing.T) {
	const n = 20_000
	checkOptimum(t, minimize(t, chain(n), all(n+1, 0), nil), 1)
}

func TestAnIterationAllocatesNothing(t *testing.T) {
	p := chain(50)
	system := newGeneral(&p, 51)
	start := system.start(&Result{X: all(51, 0)})
	var solver Solver
	var at Iterate
	for _, method := range []Method{FilterLineSearch, PredictorCorrector} {
		allocations := testing.AllocsPerRun(3, func() {
			at.X, at.Y = append(at.X[:0], start.X...), append(at.Y[:0], start.Y...)
			at.Z, at.S = append(at.Z[:0], start.Z...), append(at.S[:0], start.S...)
			if status, _ := solver.Solve(t.Context(), system, &at, Settings{Method: method}); status != Solved {
				t.Error(status)
			}
		})
		if allocations > 0 {
			t.Errorf("method %d allocates %g times a solve", method, allocations)
		}
	}
}

func TestLimitsOnWork(t *testing.T) {
	if result := minimize(t, hock71.problem(), hock71.start,
		&Settings{MaxIterations: 2}); result.Status != IterationLimit || result.Iterations != 2 {
		t.Errorf("%v after %d iterations", result.Status, result.Iterations)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Minimize(ctx, hock71.problem(), hock71.start, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v after cancellation", err)
	}
}

func TestMalformedProblemsAreRefused(t *testing.T) {
	for want, spoil := range map[string]func(p *Problem){
		"gradient is missing":  func(p *Problem) { p.Grad = nil },
		"Jacobian is missing":  func(p *Problem) { p.Jacobian = nil },
		"limits do not match":  func(p *Problem) { p.ConstraintUpper = nil },
		"bounds do not match":  func(p *Problem) { p.Lower = all(3, 1) },
		"leave no range":       func(p *Problem) { p.Lower = all(4, 6) },
		"outside the Hessian":  func(p *Problem) { p.HessianPattern[0].Row = 4 },
		"outside the Jacobian": func(p *Problem) { p.JacobianPattern[0].Row = -1 },
	} {
		p := hock71.problem()
		spoil(&p)
		if _, err := Minimize(t.Context(), p, hock71.start, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
