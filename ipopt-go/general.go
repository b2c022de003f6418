package ipopt

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// side is one equality or inequality of a System: factor·(quantity - limit). The
// quantities are the variables and then the constraints of a Problem.
type side struct {
	quantity      int
	factor, limit float64
}

// general is a Problem as a System.
type general struct {
	*Problem
	n     int
	scale float64 // of the objective
	// sides holds the equalities and then the inequalities.
	sides      []side
	equalities int
	fixed      []side // variables with no range, which are held where they are

	quantities  []float64 // at the point that was evaluated last
	multipliers []float64 // by quantity
	// The first derivatives, and whether they are those of the last point.
	gradient, jacobian []float64
	derived            bool
	hessian            []float64

	kkt *kkt
	// links holds the entries of the sides' Jacobian, in the order that kkt has them.
	links []link
}

// link is an entry of a side's gradient.
type link struct {
	side  int
	entry int // in the Jacobian, or -1 for a bound
}

func newGeneral(p *Problem, n int) *general {
	total := n + len(p.ConstraintLower)
	g := &general{
		Problem: p, n: n, scale: 1,
		quantities: make([]float64, total), multipliers: make([]float64, total),
		gradient: make([]float64, n), jacobian: make([]float64, len(p.JacobianPattern)),
		hessian: make([]float64, len(p.HessianPattern)),
	}
	var inequalities []side
	for i := range total {
		low, high := p.limits(i, n)
		switch {
		case low < high:
			inequalities = appendFinite(inequalities, side{i, -1, low}, side{i, 1, high})
		case i < n:
			g.fixed = append(g.fixed, side{i, 1, low})
		default:
			g.sides = append(g.sides, side{i, 1, low})
		}
	}
	g.equalities, g.sides = len(g.sides), append(g.sides, inequalities...)
	g.kkt = newKKT(n, n+len(g.sides), g.pattern())
	return g
}

func appendFinite(sides []side, more ...side) []side {
	for _, s := range more {
		if !math.IsInf(s.limit, 0) {
			sides = append(sides, s)
		}
	}
	return sides
}

// pattern lists the entries of the Hessian and then those of the sides.
func (g *general) pattern() []Entry {
	entries := append([]Entry(nil), g.HessianPattern...)
	byConstraint := make([][]int, len(g.ConstraintLower))
	for e, entry := range g.JacobianPattern {
		byConstraint[entry.Row] = append(byConstraint[entry.Row], e)
	}
	for i, s := range g.sides {
		if s.quantity < g.n {
			entries, g.links = append(entries, Entry{g.n + i, s.quantity}), append(g.links, link{i, -1})
			continue
		}
		for _, e := range byConstraint[s.quantity-g.n] {
			entries, g.links = append(entries, Entry{g.n + i, g.JacobianPattern[e].Column}), append(g.links, link{i, e})
		}
	}
	return entries
}

func (g *general) x() []float64 { return g.quantities[:g.n] }

func (g *general) IsBound(inequality int) bool {
	return g.sides[g.equalities+inequality].quantity < g.n
}

func (g *general) Evaluate(x, c, h []float64) float64 {
	copy(g.quantities, x)
	for _, s := range g.fixed {
		g.quantities[s.quantity] = s.limit
	}
	g.derived = false
	if g.Constraints != nil {
		g.Constraints(g.quantities[g.n:], g.x())
	}
	for i, s := range g.sides {
		*g.ofSide(i, c, h) = s.factor * (g.quantities[s.quantity] - s.limit)
	}
	return g.scale * g.Func(g.x())
}

func (g *general) ofSide(i int, y, z []float64) *float64 {
	if i < g.equalities {
		return &y[i]
	}
	return &z[i-g.equalities]
}

func (g *general) derive() {
	if g.derived {
		return
	}
	g.Grad(g.gradient, g.x())
	if g.Jacobian != nil {
		g.Jacobian(g.jacobian, g.x())
	}
	g.derived = true
}

func (g *general) gatherMultipliers(y, z []float64) {
	clear(g.multipliers)
	for i, s := range g.sides {
		g.multipliers[s.quantity] += s.factor * *g.ofSide(i, y, z)
	}
}

// Gradient leaves what it takes to hold a fixed variable in its multiplier.
func (g *general) Gradient(gradient []float64, weight float64, y, z []float64) {
	g.derive()
	g.gatherMultipliers(y, z)
	floats.AddScaledTo(gradient, g.multipliers[:g.n], weight*g.scale, g.gradient)
	for e, entry := range g.JacobianPattern {
		gradient[entry.Column] += g.multipliers[g.n+entry.Row] * g.jacobian[e]
	}
	for _, s := range g.fixed {
		g.multipliers[s.quantity], gradient[s.quantity] = -gradient[s.quantity], 0
	}
}

func (g *general) Factor(weight float64, y, z []float64, d *Vector) Inertia {
	const pinWeight = 1e60
	g.derive()
	g.gatherMultipliers(y, z)
	if g.Hessian != nil {
		g.Hessian(g.hessian, g.x(), weight*g.scale, g.multipliers[g.n:])
	}
	values := g.kkt.values[copy(g.kkt.values, g.hessian):]
	for i, l := range g.links {
		values[i] = g.sides[l.side].factor
		if l.entry >= 0 {
			values[i] *= g.jacobian[l.entry]
		}
	}
	copy(g.kkt.diagonal, d.X)
	for _, s := range g.fixed {
		g.kkt.diagonal[s.quantity] = pinWeight
	}
	for i := range g.sides {
		g.kkt.diagonal[g.n+i] = -*g.ofSide(i, d.Y, d.Z)
	}
	return g.kkt.factor()
}

func (g *general) Solve(step, residual *Vector) {
	rhs := g.kkt.rhs
	floats.ScaleTo(rhs[:g.n], -1, residual.X)
	floats.ScaleTo(rhs[g.n:][:g.equalities], -1, residual.Y)
	floats.ScaleTo(rhs[g.n+g.equalities:], -1, residual.Z)
	solution := g.kkt.solve()
	copy(step.X, solution)
	copy(step.Y, solution[g.n:])
	copy(step.Z, solution[g.n+g.equalities:])
}

func (g *general) result(at *Iterate) *Result {
	var scratch Vector
	scratch.resetLike(&at.Vector)
	objective := g.Evaluate(at.X, scratch.Y, scratch.Z)
	g.Gradient(scratch.X, 1, at.Y, at.Z)
	floats.Scale(1/g.scale, g.multipliers)
	return &Result{
		X: g.x()[:g.n:g.n], F: objective / g.scale, BoundMultipliers: g.multipliers[:g.n:g.n],
		Multipliers: g.multipliers[g.n:],
	}
}
