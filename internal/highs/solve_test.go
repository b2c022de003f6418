package highs

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

var (
	inf  = math.Inf(1)
	near = cmpopts.EquateApprox(1e-9, 1e-6)
)

// newModel gives the model its own copy of the api, so that a test may wrap it.
func newModel(t *testing.T) *Model {
	t.Helper()
	library, err := Load(t.Context(), Options{})
	if err != nil {
		t.Fatal(err)
	}
	m, err := (&Library{api: new(*library.api)}).NewModel()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(m.Close)
	return m
}

func solve(t *testing.T, m *Model, settings Settings, want Status) Solution {
	t.Helper()
	s, err := m.Solve(t.Context(), settings)
	if err != nil || s.Status != want {
		t.Fatalf("got %v, %v; want %v", s.Status, err, want)
	}
	return s
}

func expect(t *testing.T, what string, got, want any) {
	t.Helper()
	if diff := cmp.Diff(want, got, near); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func TestMeritOrderAndItsChanges(t *testing.T) {
	m := newModel(t)
	cheap, dear := m.AddVar(10, 0, 60), m.AddVar(30, 0, inf)
	idle := m.AddRow(-inf, 500, Term{dear, 1})
	load := m.AddRow(100, 100, Term{dear, 0.5}, Term{cheap, 1}, Term{dear, 0.5})
	s := solve(t, m, Settings{}, Optimal)
	expect(t, "values", s.Values, []float64{60, 40})
	expect(t, "reduced costs", s.ReducedCosts, []float64{-20, 0})
	expect(t, "figures", []float64{s.Objective, s.Bound, s.Dual(load), s.Activity(idle)}, []float64{1800, 1800, 30, 40})

	m.DeleteRows([]Row{idle, m.AddRow(1, 0, Term{cheap, 1})})
	m.SetRowBounds(load, 120, 120)
	m.SetCost(dear, 40)
	m.SetBounds(cheap, 0, 90)
	spill := m.AddVar(5, 0, inf)
	line := m.AddRow(-inf, 70, Term{cheap, 1}, Term{spill, -1})
	s = solve(t, m, Settings{}, Optimal)
	expect(t, "changed values", s.Values, []float64{90, 30, 20})
	expect(t, "changed duals", []float64{s.Dual(load), s.Dual(line), s.Dual(idle)}, []float64{40, -5, 0})

	m.DeleteRows([]Row{load})
	expect(t, "objective without the binding row", solve(t, m, Settings{}, Optimal).Objective, 0.0)
}

// knapsack fills a model with n items and some capacities, and returns the
// items' costs and weights. Each capacity is half the sum of its weights.
func knapsack(m *Model, seed uint64, n, capacities int) (cost []float64, weights [][]float64) {
	random := rand.New(rand.NewPCG(seed, 1))
	for range n {
		cost = append(cost, -float64(500+random.IntN(100)))
		m.AddInteger(cost[len(cost)-1], 0, 1)
	}
	for range capacities {
		weight, terms := make([]float64, n), make([]Term, n)
		for i := range n {
			weight[i] = float64(1 + random.IntN(1000))
			terms[i] = Term{Var(i), weight[i]}
		}
		m.AddRow(-inf, sumOver(weight, -1)/2, terms...)
		weights = append(weights, weight)
	}
	return cost, weights
}

func sumOver(values []float64, subset int) (sum float64) {
	for i, value := range values {
		sum += value * float64(subset>>i&1)
	}
	return sum
}

func TestModelsSolvedAtOnceMatchEnumeration(t *testing.T) {
	const items = 12
	var group sync.WaitGroup
	for seed := range uint64(4) {
		m := newModel(t)
		cost, weights := knapsack(m, seed, items, 3)
		best := 0.0
		for subset := range 1 << items {
			if !slices.ContainsFunc(weights, func(w []float64) bool { return sumOver(w, subset) > sumOver(w, -1)/2 }) {
				best = min(best, sumOver(cost, subset))
			}
		}
		group.Go(func() {
			s, err := m.Solve(t.Context(), Settings{Gap: 1e-9})
			if err != nil {
				t.Error(err)
			}
			expect(t, "objective and bound", []float64{s.Objective, s.Bound}, []float64{best, best})
		})
	}
	group.Wait()
}

func TestRelaxationKeepsItsBasis(t *testing.T) {
	m := newModel(t)
	knapsack(m, 1, 100, 30)
	slack := m.AddRow(-inf, 1000, Term{0, 1}, Term{1, 1})
	cold := solve(t, m, Settings{Relax: true}, Optimal)
	milp := solve(t, m, Settings{Gap: 0.2}, Optimal)
	m.DeleteRows([]Row{slack})
	m.AddRow(-inf, 1000, Term{2, 1}, Term{3, 1})
	warm := solve(t, m, Settings{Relax: true}, Optimal)
	if cold.Iterations == 0 || warm.Iterations != 0 || milp.Objective <= cold.Objective {
		t.Errorf("iterations %d, then %d; MILP %g, LP %g", cold.Iterations, warm.Iterations, milp.Objective, cold.Objective)
	}
	expect(t, "values", warm.Values, cold.Values)
}

func TestInfeasibleAndUnbounded(t *testing.T) {
	m := newModel(t)
	x, y := m.AddInteger(0, 0, 5), m.AddVar(1, 0, inf)
	half := m.AddRow(1, 1, Term{x, 2})
	if s := solve(t, m, Settings{}, Infeasible); s.Values != nil {
		t.Errorf("an infeasible model has the values %v", s.Values)
	}
	solve(t, m, Settings{Relax: true}, Optimal)
	m.SetBounds(x, 3, 2)
	solve(t, m, Settings{Relax: true}, Infeasible)

	m.SetBounds(x, 0, 5)
	m.SetRowBounds(half, 2, 2)
	m.SetCost(y, -1)
	solve(t, m, Settings{}, Unbounded)
	solve(t, m, Settings{Relax: true}, Unbounded)
}

func TestLimitsKeepTheBestPoint(t *testing.T) {
	m := newModel(t)
	knapsack(m, 2, 250, 30) // hours of search
	start := make([]float64, 250)
	start[0] = 1
	for name, limit := range map[string]func() (context.Context, context.CancelFunc){
		"deadline": func() (context.Context, context.CancelFunc) {
			return context.WithTimeout(t.Context(), 300*time.Millisecond)
		},
		"cancellation": func() (context.Context, context.CancelFunc) {
			ctx, cancel := context.WithCancel(t.Context())
			time.AfterFunc(300*time.Millisecond, cancel)
			return ctx, cancel
		},
	} {
		ctx, cancel := limit()
		s, err := m.Solve(ctx, Settings{Gap: 1e-12, Start: start})
		cancel()
		if err != nil || s.Status != Limit || s.Values == nil || s.Objective > -500 || s.Bound > s.Objective {
			t.Errorf("%s: got %v, objective %g, bound %g, %v", name, s.Status, s.Objective, s.Bound, err)
		}
	}
}

func TestNodeLimitIsRepeatable(t *testing.T) {
	m := newModel(t)
	knapsack(m, 2, 40, 10)
	settings := Settings{Gap: 1e-12, NodeLimit: 3}
	first, second := solve(t, m, settings, Limit), solve(t, m, settings, Limit)
	if first.Nodes > 3 || first.Values == nil {
		t.Errorf("got %d nodes and the values %v", first.Nodes, first.Values)
	}
	expect(t, "values", second.Values, first.Values)
}

func TestInterruptedLPGoesOn(t *testing.T) {
	m := newModel(t)
	knapsack(m, 3, 100, 30)
	run := m.api.run
	m.api.run = func(h handle, line *lifeline) int32 {
		line.stop.Store(true)
		return run(h, line)
	}
	for range 100 {
		solve(t, m, Settings{Relax: true}, Limit)
	}
	m.api.run = run
	solve(t, m, Settings{Relax: true}, Optimal)
}

func TestFailureIsRetriedAndThenAnError(t *testing.T) {
	for _, relax := range []bool{true, false} {
		m := newModel(t)
		m.AddRow(1, inf, Term{m.AddInteger(2, 0, 5), 1})
		run, failures := m.api.run, 1
		m.api.run = func(h handle, stop *lifeline) int32 {
			failures--
			if failures >= 0 {
				return callFailed
			}
			return run(h, stop)
		}
		expect(t, "objective", solve(t, m, Settings{Relax: relax}, Optimal).Objective, 2.0)
		failures = 100
		if s, err := m.Solve(t.Context(), Settings{Relax: relax}); err == nil || s.Status == Infeasible {
			t.Errorf("a broken solver gave %v, %v", s.Status, err)
		}
	}
}

func TestRetryLeavesASpoiltSolverObject(t *testing.T) {
	m := newModel(t)
	x := m.AddVar(2, 0, 5)
	gone, row := m.AddRow(3, inf, Term{x, 1}), m.AddRow(1, inf, Term{x, 1})
	expect(t, "objective", solve(t, m, Settings{}, Optimal).Objective, 6.0)
	m.DeleteRows([]Row{gone})
	run, spoilt := m.api.run, m.relaxation.handle
	m.api.run = func(h handle, stop *lifeline) int32 {
		if h == spoilt {
			return callFailed
		}
		return run(h, stop)
	}
	s := solve(t, m, Settings{}, Optimal)
	expect(t, "objective and dual", []float64{s.Objective, s.Dual(row)}, []float64{2, 2})
}

func TestMisuseIsAnError(t *testing.T) {
	for want, misuse := range map[string]func(*Model, *Settings){
		"cost NaN":         func(m *Model, _ *Settings) { m.SetCost(0, math.NaN()) },
		"bounds NaN":       func(m *Model, _ *Settings) { m.AddVar(0, math.NaN(), 1) },
		"bounds +Inf":      func(m *Model, _ *Settings) { m.AddRow(inf, inf) },
		"coefficient +Inf": func(m *Model, _ *Settings) { m.AddRow(0, 1, Term{0, inf}) },
		"1e15":             func(m *Model, _ *Settings) { m.AddRow(0, 1, Term{0, 1e18}) },
		"no variable 7":    func(m *Model, _ *Settings) { m.AddRow(0, 1, Term{7, 1}) },
		"no row 0":         func(m *Model, _ *Settings) { m.DeleteRows([]Row{m.AddRow(0, 1), 0}) },
		"closed":           func(m *Model, _ *Settings) { m.Close() },
		"start has 2":      func(_ *Model, s *Settings) { s.Start = []float64{0, 0} },
		"option presolv":   func(_ *Model, s *Settings) { s.Options = map[string]any{"presolv": "off"} },
	} {
		m, settings := newModel(t), Settings{}
		m.AddVar(1, 0, 1)
		misuse(m, &settings)
		if _, err := m.Solve(t.Context(), settings); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
