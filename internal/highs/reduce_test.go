package highs

import (
	"math"
	"math/rand/v2"
	"testing"
)

// addRandomUnits adds units with a switch, an output and a start, which serve a load in each
// period. Most switches are fixed.
func addRandomUnits(m *Model, rng *rand.Rand, units, periods int) {
	served := make([][]Term, periods)
	for range units {
		least, most, price := 1+3*rng.Float64(), 5+5*rng.Float64(), 10+20*rng.Float64()
		before := m.AddVar(0, 0, 0)
		for t := range periods {
			on, output, start := m.AddInteger(30*rng.Float64(), 0, 1), m.AddVar(price, 0, inf), m.AddVar(25, 0, 1)
			if state := float64(rng.IntN(2)); rng.Float64() < 0.6 {
				m.SetBounds(on, state, state)
			}
			m.AddRow(0, inf, Term{output, 1}, Term{on, -least})
			m.AddRow(-inf, 0, Term{output, 1}, Term{on, -most})
			m.AddRow(0, inf, Term{start, 1}, Term{on, -1}, Term{before, 1})
			served[t], before = append(served[t], Term{output, 1}), on
		}
	}
	for _, outputs := range served {
		load := float64(units) * (1.5 + 2*rng.Float64())
		m.AddRow(load, load, append(outputs, Term{m.AddVar(1e6, 0, inf), 1})...)
	}
}

func TestSolveReducedAgreesWithHiGHS(t *testing.T) {
	rng, statuses := rand.New(rand.NewPCG(3, 4)), map[Status]int{}
	for draw := range 60 {
		m, units := newModel(t), 3+rng.IntN(5)
		if draw%10 == 0 {
			units = 40 // too many for the dense search
		}
		addRandomUnits(m, rng, units, 4)
		settings := Settings{Relax: draw%4 == 1, Gap: 1e-9, NodeLimit: 1e5, Lean: true}
		want, _ := m.Solve(t.Context(), settings)
		got, err := m.SolveReduced(t.Context(), settings)
		statuses[want.Status]++
		if err != nil || got.Status != want.Status {
			t.Fatalf("draw %d: got %v, %v; want %v", draw, got.Status, err, want.Status)
		}
		if want.Values == nil {
			continue
		}
		cost := 0.0
		for v, value := range got.Values {
			cost += m.Cost(Var(v)) * value
			m.SetBounds(Var(v), value-1e-7, value+1e-7)
		}
		for _, figure := range []float64{got.Objective, got.Bound, cost} {
			if math.Abs(figure-want.Objective) > 1e-6*want.Objective {
				t.Fatalf("draw %d: objective %g, bound %g and cost %g; want %g", draw, got.Objective, got.Bound, cost,
					want.Objective)
			}
		}
		solve(t, m, Settings{Relax: true}, Optimal) // so its values keep every row
	}
	if statuses[Optimal] < 30 || statuses[Infeasible] == 0 {
		t.Errorf("the draws ended as %v", statuses)
	}
}
