package ipopt

import "math"

const (
	// The functions are scaled so that no first derivative at the start is larger.
	largestDerivative = 100
	// How far inside its limits a start is put, relative to their size and range.
	coldMargin, warmMargin = 1e-2, 1e-4
	// The gap, slack times multiplier, that a start has at least.
	coldGap, warmGap = 0.1, 1e-5
)

// start scales the problem and returns its first iterate.
func (g *general) start(from *Result) *Iterate {
	warm := from.BoundMultipliers != nil
	margin, gap := coldMargin, coldGap
	if warm {
		margin, gap = warmMargin, warmGap
	}
	at := new(Iterate)
	at.Reset(g.n, g.equalities, len(g.sides)-g.equalities)
	for i, x := range from.X {
		low, high := g.limits(i, g.n)
		at.X[i] = min(max(x, low+inset(low, high-low, margin)), high-inset(high, high-low, margin))
	}
	c, h := make([]float64, len(at.Y)), make([]float64, len(at.Z))
	g.Evaluate(at.X, c, h)
	g.chooseScales()
	g.Evaluate(at.X, c, h)
	if warm {
		g.recallMultipliers(at, from)
	}
	for i := range at.S {
		at.S[i] = -h[i]
		if !g.IsBound(i) {
			at.S[i] = max(math.Abs(h[i]), margin)
		}
		at.Z[i] = max(at.Z[i], gap/at.S[i])
	}
	return at
}

func inset(limit, width, margin float64) float64 {
	if math.IsInf(limit, 0) {
		return 0
	}
	return margin * min(max(1, math.Abs(limit)), width)
}

func (g *general) chooseScales() {
	g.derive()
	g.scale = scaleFor(normsOf(g.gradient).largest)
	largest := make([]float64, len(g.quantities))
	for e, entry := range g.JacobianPattern {
		largest[g.n+entry.Row] = max(largest[g.n+entry.Row], math.Abs(g.jacobian[e]))
	}
	for i := range g.sides {
		g.sides[i].factor *= scaleFor(largest[g.sides[i].quantity])
	}
}

func scaleFor(derivative float64) float64 {
	const smallest = 1e-8
	return max(smallest, largestDerivative/max(derivative, largestDerivative))
}

// recallMultipliers leaves a negative value at the side that was not active.
func (g *general) recallMultipliers(at *Iterate, from *Result) {
	copy(g.multipliers, from.BoundMultipliers)
	copy(g.multipliers[g.n:], from.Multipliers)
	for i, s := range g.sides {
		*g.ofSide(i, at.Y, at.Z) = g.scale * g.multipliers[s.quantity] / s.factor
	}
}
