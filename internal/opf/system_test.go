package opf

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"

	"github.com/acscuc/acscuc/acflow"
	"github.com/acscuc/acscuc/grid"
	ipopt "github.com/acscuc/acscuc/ipopt-go"
)

func randomVector(rng *rand.Rand, system startable, low, high float64) *ipopt.Vector {
	v := new(ipopt.Vector)
	v.Reset(system.sizes())
	for _, part := range [][]float64{v.X, v.Y, v.Z} {
		for i := range part {
			part[i] = low + (high-low)*rng.Float64()
		}
	}
	return v
}

// checkDerivatives compares the gradient with differences of the Lagrangian, and
// checks that Solve inverts the differences of the gradient and the constraints.
func checkDerivatives(t *testing.T, system startable, parts []part) {
	const weight = 0.7
	rng := rand.New(rand.NewPCG(1, 2))
	var at ipopt.Iterate
	at.Reset(system.sizes())
	values := randomVector(rng, system, 0, 0)
	system.startCold(&at, values)
	floats.Add(at.X, randomVector(rng, system, -0.05, 0.05).X)
	at.Y, at.Z = randomVector(rng, system, -1, 1).Y, randomVector(rng, system, 0.1, 1).Z

	want := fd.Gradient(nil, func(x []float64) float64 {
		return weight*system.Evaluate(x, values.Y, values.Z) + floats.Dot(at.Y, values.Y) + floats.Dot(at.Z, values.Z)
	}, at.X, &fd.Settings{Formula: fd.Central, Step: 1e-4})
	system.Evaluate(at.X, values.Y, values.Z)
	system.Gradient(values.X, weight, at.Y, at.Z)
	diagonal, step := randomVector(rng, system, 0.5, 2), randomVector(rng, system, -1, 1)
	floats.AddConst(1000, diagonal.X)
	for _, p := range parts {
		for _, variable := range p.pinned {
			p.ofX(want)[variable], p.ofX(step.X)[variable] = 0, 0
		}
	}
	if !floats.EqualApprox(values.X, want, 1e-3) {
		t.Errorf("the gradient is off by %g", floats.Distance(values.X, want, 2))
	}

	residual := newtonResidual(system, weight, &at, diagonal, step)
	for _, p := range parts {
		_, shifts, _ := p.variables(p.ofX(diagonal.X))
		floats.Scale(1/injectionShift, shifts)
	}
	system.Evaluate(at.X, values.Y, values.Z)
	if inertia := system.Factor(weight, at.Y, at.Z, diagonal); inertia != ipopt.CorrectInertia {
		t.Fatalf("the inertia is %v", inertia)
	}
	system.Solve(values, residual)
	if !floats.EqualApprox(values.X, step.X, 1e-5) || !floats.EqualApprox(values.Z, step.Z, 1e-5) {
		t.Errorf("the step is off by %g in X and %g in Z", floats.Distance(values.X, step.X, 2),
			floats.Distance(values.Z, step.Z, 2))
	}
}

// newtonResidual returns minus the Newton matrix times step, by central differences.
func newtonResidual(system startable, weight float64, at *ipopt.Iterate, diagonal, step *ipopt.Vector) *ipopt.Vector {
	const length = 1e-5
	var residual, values ipopt.Vector
	residual.Reset(system.sizes())
	values.Reset(system.sizes())
	for _, signed := range []float64{length, -length} {
		moved := func(from, by []float64) []float64 {
			return floats.AddScaledTo(make([]float64, len(from)), from, signed, by)
		}
		system.Evaluate(moved(at.X, step.X), values.Y, values.Z)
		system.Gradient(values.X, weight, moved(at.Y, step.Y), moved(at.Z, step.Z))
		floats.AddScaled(residual.X, -1/(2*signed), values.X)
		floats.AddScaled(residual.Y, -1/(2*signed), values.Y)
		floats.AddScaled(residual.Z, -1/(2*signed), values.Z)
	}
	floats.Sub(residual.X, floats.MulTo(values.X, diagonal.X, step.X))
	floats.Add(residual.Y, floats.MulTo(values.Y, diagonal.Y, step.Y))
	floats.Add(residual.Z, floats.MulTo(values.Z, diagonal.Z, step.Z))
	return &residual
}

func TestDerivativesMatchFiniteDifferences(t *testing.T) {
	s := newScenario(t, readNetwork(t, "pglib_opf_case24_ieee_rts__sad.m"), 2)
	p := s.constrained()
	s.system.load(p, objectiveScale(p))
	checkDerivatives(t, &s.system, []part{{system: &s.system, span: new(span).next(s.system.sizes())}})
}

func TestDerivativesWithReserveMatchFiniteDifferences(t *testing.T) {
	s := newScenario(t, readNetwork(t, "case24_ieee_rts.m"), 2)
	p := s.constrained()
	for range 3 {
		p.ProductRows, p.Rows = append(p.ProductRows, len(p.Rows)), append(p.Rows, Row{Bound: -0.3, Price: 1000})
	}
	for g := range p.Units {
		unit := &p.Units[g]
		unit.Cost.Knots = []grid.Knot{
			{Power: unit.Pmin - 1}, {Power: (unit.Pmin + unit.Pmax) / 2}, {Power: unit.Pmax + 1, Cost: 500},
		}
		if g%4 == 0 {
			unit.Pmin = unit.Pmax
		}
		up := []Award{{Product: g % 2, Price: 200, Most: 0.1, Reach: 0.2}, {Product: 1 - g%2, Most: math.Inf(1), Reach: 0.3}}
		p.Holdings = append(p.Holdings,
			Holding{Unit: g, Sign: 1, Room: unit.Pmax + 0.1, Awards: up},
			Holding{Unit: g, Sign: -1, Room: -unit.Pmin, Awards: []Award{{Product: 2, Price: 100, Most: 0.2, Reach: 0.1}}})
	}
	s.system.load(p, objectiveScale(p))
	checkDerivatives(t, &s.system, []part{{system: &s.system, span: new(span).next(s.system.sizes())}})
}

func TestLinkedDerivativesMatchFiniteDifferences(t *testing.T) {
	s := newScenario(t, readNetwork(t, "case24_ieee_rts.m"), 2)
	var l linked
	for _, solver := range s.solvers(3) {
		p := s.constrained()
		solver.system.load(p, objectiveScale(p))
		l.addPart(solver)
	}
	l.setLinks(ramps(3, len(s.net.Units), 0.05))
	floats.Scale(1/linkPrice, l.prices) // so that rounding spares the differences
	checkDerivatives(t, &l, l.parts)
}

func TestDerivativesWithEquipmentMatchFiniteDifferences(t *testing.T) {
	s := newScenario(t, readNetwork(t, "case24_ieee_rts.m"), 2)
	net := s.net
	s.taps[1] = grid.Tap{Branch: s.taps[1].Branch, Shifts: true, Min: -0.2, Max: 0.2}
	for i := range s.taps[:3] {
		tap := &s.taps[i]
		b := &net.Branches[tap.Branch]
		tap.Step, b.Correction = 0.1, &grid.Correction{Shifts: tap.Shifts}
		for k, factor := range []float64{1.3, 1, 1.2} {
			at := grid.ImpedanceAt{Setting: tap.Min + float64(k)*(tap.Max-tap.Min)/2, R: b.R / factor, X: b.X * factor}
			b.Correction.Points = append(b.Correction.Points, at)
		}
	}
	for k := range net.Branches {
		b := &net.Branches[k]
		b.ByCurrent, b.EndShunts = k%2 == 0, [2]complex128{0.01 - 0.1i, 0.02 + 0.05i}
		b.Leeway[k%2] = []float64{0, 0.2, math.Inf(1)}[k%3]
	}
	for i := range net.Buses {
		net.Buses[i].Mix = grid.LoadMix{CurrentP: 0.3, CurrentQ: 0.1, AdmittanceP: 0.2, AdmittanceQ: 0.7}
	}
	net.Units[14].Compensator = true
	ends := []acflow.BranchEnd{{Branch: s.taps[0].Branch}, {Branch: s.taps[4].Branch, AtFrom: true}, {Branch: 3}}
	s.Solver = NewModel(net, s.taps, Transfer{ends, -9, 9}, Transfer{ends[1:], math.Inf(-1), 8}).NewSolver()
	p := s.constrained()
	s.system.load(p, objectiveScale(p))
	checkDerivatives(t, &s.system, []part{{system: &s.system, span: new(span).next(s.system.sizes())}})
}
