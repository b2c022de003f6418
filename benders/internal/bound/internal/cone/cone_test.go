package cone

import (
	"math"
	"math/rand/v2"
	"testing"
)

func near(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 1e-4*(1+math.Abs(want))) {
		t.Errorf("%s is %g, want %g", what, got, want)
	}
}

// Sources with the loss p²/w share a load in proportion to w, at the price 2·load/Σw.
func TestSourcesShareALoad(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var solver Solver
	for count := 1; count < 40; count += 3 {
		p := Program{Softness: 1e-7}
		balance, load, total := p.Equation(p.Node(), 0), 1+9*random.Float64(), 0.0
		p.Add(balance, -1, Constant(load))
		outputs, sizes := make([]Affine, count), make([]float64, count)
		for i := range count {
			node := p.Node()
			output, loss, w := p.Variable(node, 0), p.Variable(node, 1), p.Variable(node, 1)
			outputs[i], sizes[i] = output.Times(1), 0.1+random.Float64()
			total += sizes[i]
			p.Between(w, math.Inf(-1), sizes[i])
			p.Product(loss.Times(1), w.Times(1), outputs[i], Affine{})
			p.Pay(1, loss.Times(1))
			p.Add(balance, 1, outputs[i])
		}
		if !solver.Solve(t.Context(), &p, 1e-8) {
			t.Fatalf("%d sources: no convergence", count)
		}
		near(t, "the price", solver.Multiplier(balance), 2*load/total)
		for i, output := range outputs {
			near(t, "an output", solver.Value(output), load*sizes[i]/total)
		}
	}
}

func TestTheNearestPointOfADisc(t *testing.T) {
	var solver Solver
	p := Program{Softness: 1}
	x, y := p.Variable(p.Node(), 0), p.Variable(p.Node(), 0)
	disc := p.Within(2, x.Times(1), y.Times(1))
	p.Pull(x, 1, 3)
	p.Pull(y, 1, -4)
	solver.Solve(t.Context(), &p, 1e-9)
	near(t, "x", solver.Value(x.Times(1)), 1.2)
	near(t, "y", solver.Value(y.Times(1)), -1.6)
	weights, constant := solver.Weigh([]Constraint{disc})
	near(t, "the tangent's distance", constant/math.Hypot(weights[x], weights[y]), 2)
	near(t, "its slope", weights[y]/weights[x], -4.0/3)
}

func TestAnEquationThatCannotHoldHasAPrice(t *testing.T) {
	var solver Solver
	p := Program{Softness: 1e-5}
	node := p.Node()
	x, balance := p.Variable(node, 0), p.Equation(node, 0)
	p.Between(x, 0, 1)
	p.Add(balance, 1, x.Times(1).Plus(-1, Constant(3)))
	if !solver.Solve(t.Context(), &p, 1e-7) {
		t.Fatal("no convergence")
	}
	near(t, "the miss", solver.Multiplier(balance)*p.Softness, 2)
}
