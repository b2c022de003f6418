package opf

import (
	"math"

	"github.com/acscuc/acscuc/acflow"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/sparse"
)

// The variables of an equipped branch.
const (
	byAngle = iota
	byFrom
	byTo
	byTap
	branchVariables
)

// equipped is a branch that the quick formulas of a plain one do not cover. It is never turned round.
type equipped struct {
	from, to   int32
	tap, limit int32 // or none
	tapIndex   int
	data       *grid.Branch
	// crossings are the nodes of the transfers and meters that count its flow.
	crossings []crossing
}

type crossing struct {
	node   int32
	slot   int // of the balance
	weight acflow.Powers
}

func (c *crossing) balance() int { return 2*int(c.node) + c.slot - activeSlot }

// equippedState is an equipped branch at the point that was evaluated last.
type equippedState struct {
	// by has the flows at the admittance, and at its first and second derivative by the tap.
	by      [3]acflow.BranchState
	slopes  [branchVariables]acflow.Powers
	limited [2][branchVariables]float64 // the gradient of each end's limit
}

func isEquipped(data *grid.Branch, tap *grid.Tap) bool {
	unevenLimit := !data.HasPlainRatings() && data.Ratings[0] > 0
	return unevenLimit || tap != nil && (data.EndShunts[0] != 0 || tap.Corrects(data))
}

// ends returns the weights that pick each end's power out of f, and divide it by the end's squared leeway.
func (b *equipped) ends(f acflow.Powers) [2]acflow.Powers {
	from, to := 1/(1+b.data.Leeway[0]), 1/(1+b.data.Leeway[1])
	return [2]acflow.Powers{
		acflow.Powers{PFrom: f.PFrom, QFrom: f.QFrom}.Scale(from * from),
		acflow.Powers{PTo: f.PTo, QTo: f.QTo}.Scale(to * to),
	}
}

func (s *system) evaluateEquipped(c, h []float64) {
	for i := range s.equipped {
		b, state := &s.equipped[i], &s.equippedStates[i]
		sin, cos := math.Sincos(s.x[2*b.from+angleSlot] - s.x[2*b.to+angleSlot])
		vm := [2]float64{s.x[2*b.from+magnitudeSlot], s.x[2*b.to+magnitudeSlot]}
		for order, y := range s.admittances(b) {
			state.by[order].Set(&y, sin, cos, vm[0], vm[1])
		}
		at := &state.by[0]
		state.slopes = [...]acflow.Powers{at.ByAngle, at.ByFrom, at.ByTo, state.by[1].Powers}
		c[2*b.from] += at.Powers.PFrom
		c[2*b.from+1] += at.Powers.QFrom
		c[2*b.to] += at.Powers.PTo
		c[2*b.to+1] += at.Powers.QTo
		for _, over := range b.crossings {
			c[over.balance()] += at.Powers.Dot(over.weight)
		}
		if b.limit != none {
			s.evaluateLimit(b, state, vm, h[2*b.limit:])
		}
	}
}

// evaluateLimit is (S² - r²) / 2r at each end, with S less its leeway.
// For a current, r² is times the squared voltage.
func (s *system) evaluateLimit(b *equipped, state *equippedState, vm [2]float64, h []float64) {
	limit, slopes, f := &s.flowLimits[b.limit], &s.flowSlopes[b.limit], state.by[0].Powers
	for end, own := range b.ends(f.Scale(limit.inverseRating)) {
		g, allowed := &state.limited[end], limit.rating
		for u := range g {
			g[u] = own.Dot(state.slopes[u])
		}
		if b.data.ByCurrent {
			allowed *= vm[end] * vm[end]
			g[byFrom+end] -= limit.rating * vm[end]
		}
		h[end] = (own.Dot(f) - allowed) / 2
		slopes.angle[end], slopes.from[end], slopes.to[end], slopes.tap[end] = g[byAngle], g[byFrom], g[byTo], g[byTap]
	}
}

// prices returns the multipliers of the equations that a branch's powers are in.
func (b *equipped) prices(y []float64) acflow.Powers {
	w := acflow.Powers{PFrom: y[2*b.from], QFrom: y[2*b.from+1], PTo: y[2*b.to], QTo: y[2*b.to+1]}
	for _, over := range b.crossings {
		w = plus(w, over.weight.Scale(y[over.balance()]))
	}
	return w
}

func plus(a, b acflow.Powers) acflow.Powers {
	return acflow.Powers{PFrom: a.PFrom + b.PFrom, QFrom: a.QFrom + b.QFrom, PTo: a.PTo + b.PTo, QTo: a.QTo + b.QTo}
}

// place is a slot of a node, which has a part in one variable of a branch.
type place struct {
	node           int32
	slot, variable int
	sign           float64
}

func (b *equipped) places() (all [5]place, count int) {
	all = [...]place{
		{b.from, angleSlot, byAngle, 1}, {b.to, angleSlot, byAngle, -1},
		{b.from, magnitudeSlot, byFrom, 1}, {b.to, magnitudeSlot, byTo, 1}, {b.tap, magnitudeSlot, byTap, 1},
	}
	if b.tap == none {
		return all, len(all) - 1
	}
	return all, len(all)
}

func (s *system) addEquippedGradients(gradient, y, z []float64) {
	for i := range s.equipped {
		b, state := &s.equipped[i], &s.equippedStates[i]
		w := b.prices(y)
		places, count := b.places()
		for _, p := range places[:count] {
			slope := state.slopes[p.variable].Dot(w)
			if b.limit != none {
				slope += z[2*b.limit]*state.limited[0][p.variable] + z[2*b.limit+1]*state.limited[1][p.variable]
			}
			gradient[2*int(p.node)+p.slot] += p.sign * slope
		}
	}
}

type branchHessian [branchVariables][branchVariables]float64

// hessian returns the second derivatives of the flows weighted by w. They are linear in the admittance.
func (state *equippedState) hessian(w acflow.Powers) branchHessian {
	var h acflow.BranchHessian
	state.by[0].Hessian(&h, w)
	angle, from, to := state.by[1].ByAngle.Dot(w), state.by[1].ByFrom.Dot(w), state.by[1].ByTo.Dot(w)
	return branchHessian{
		{h.AngleAngle, h.AngleFrom, h.AngleTo, angle},
		{h.AngleFrom, h.FromFrom, h.FromTo, from},
		{h.AngleTo, h.FromTo, h.ToTo, to},
		{angle, from, to, state.by[2].Powers.Dot(w) + softest},
	}
}

// limitedHessian is that of the Lagrangian with the two limits condensed. It sets their weights.
func (s *system) limitedHessian(
	b *equipped, state *equippedState, w acflow.Powers, z, diagonal, weights []float64,
) branchHessian {
	limit := &s.flowLimits[b.limit]
	for end, own := range b.ends(state.by[0].Powers) {
		w = plus(w, own.Scale(z[end]*limit.inverseRating))
	}
	h := state.hessian(w)
	for end, g := range state.limited {
		weights[end] = 1 / (diagonal[end] + (g[0]*g[0]+g[1]*g[1]+g[2]*g[2])/stiffest)
		for u := range h {
			own := b.ends(state.slopes[u])[end].Scale(z[end] * limit.inverseRating)
			for v := range h[u] {
				h[u][v] += own.Dot(state.slopes[v]) + weights[end]*g[u]*g[v]
			}
		}
		if b.data.ByCurrent {
			h[byFrom+end][byFrom+end] -= z[end] * limit.rating
		}
	}
	return h
}

func (s *system) addEquipped(y, z, diagonal, weights []float64) {
	for i := range s.equipped {
		b, state := &s.equipped[i], &s.equippedStates[i]
		var h branchHessian
		if at := 2 * b.limit; b.limit == none {
			h = state.hessian(b.prices(y))
		} else {
			h = s.limitedHessian(b, state, b.prices(y), z[at:], diagonal[at:], weights[at:])
		}
		places, count := b.places()
		for k, p := range places[:count] {
			s.addEntry(p, p.node, p.slot, h[p.variable][p.variable]*p.sign/2)
			for _, q := range places[:k] {
				s.addEntry(p, q.node, q.slot, h[p.variable][q.variable]*q.sign)
			}
			slope := state.slopes[p.variable]
			s.addEntry(p, b.from, activeSlot, slope.PFrom)
			s.addEntry(p, b.from, reactiveSlot, slope.QFrom)
			s.addEntry(p, b.to, activeSlot, slope.PTo)
			s.addEntry(p, b.to, reactiveSlot, slope.QTo)
			for _, over := range b.crossings {
				s.addEntry(p, over.node, over.slot, slope.Dot(over.weight))
			}
		}
	}
}

// addEntry adds to the matrix on both sides of its diagonal, and so twice to an entry on it.
func (s *system) addEntry(column place, node int32, slot int, value float64) {
	var block *sparse.Block
	row, first := slot, column.slot
	switch {
	case node == column.node:
		block, row, first = &s.matrix.Diagonal[node], max(row, first), min(row, first)
		if row == first {
			value *= 2
		}
	case node > column.node:
		block = &s.matrix.Lower[s.plan.Entry(node, column.node)]
	default:
		block, row, first = &s.matrix.Lower[s.plan.Entry(node, column.node)], first, row
	}
	block[first][row] += column.sign * value
}
