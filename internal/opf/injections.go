package opf

import (
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/sparse"
)

// injectionShift is the share of the Hessian's shift that an injection takes.
// Powers move much further than voltages, and would be held back by all of it.
const injectionShift = 0.01

// injection is a variable that belongs to one node and is condensed into its
// block: a stretch of a unit's P or Q, a shunt, or fictitious power.
type injection struct {
	node int32
	// p and q are its derivatives in the node's balances, and v the Lagrangian's
	// second derivative by it and the magnitude. For a shunt, q and v vary.
	p, q, v   float64
	low, high float64
	// The quantity is offset + x while the stretches before this one are full.
	// Its cost is linear·x + quadratic·x²/2, plus a curve.
	offset, linear, quadratic float64
}

// bound is sign·x <= value on an injection.
type bound struct {
	injection   int32
	sign, value float64
}

// curve is the part of an injection's cost above the second degree.
type curve struct {
	injection int32
	cost      grid.Cost
	scale     float64
}

// control is a quantity of the Problem: fixed, plus the sum of some injections.
type control struct {
	first, end int32
	fixed      float64
}

func (c control) value(x []float64) float64 {
	sum := c.fixed
	for _, part := range x[c.first:c.end] {
		sum += part
	}
	return sum
}

// freeShunt is an injection that multiplies a susceptance.
type freeShunt struct {
	injection int32
	b         float64
}

// injections holds those of one Problem.
type injections struct {
	list   []injection
	bounds []bound
	curves []curve
	shunts []freeShunt

	holdings []holding
	links    []chainLink // of all holdings
	// inequalities counts the bounds and the holdings' limits.
	inequalities int

	unitP, unitQ, shuntOn []control
	firstFictitious       int // from there on, each bus has +P, -P, +Q and -Q

	// The point that was evaluated last.
	voltages, x []float64
	// Of the last factorisation: each bound's weight, and the inverse of each
	// injection's curvature.
	weights, compliance []float64
}

// evaluate adds to the balances, sets the bounds and returns the cost.
func (in *injections) evaluate(voltages, x, c, h []float64) (cost float64) {
	in.voltages, in.x = voltages, x
	for _, shunt := range in.shunts {
		j := &in.list[shunt.injection]
		v := voltages[2*j.node+magnitudeSlot]
		j.q = -shunt.b * v * v
	}
	for i, value := range x {
		j := &in.list[i]
		c[2*j.node] += j.p * value
		c[2*j.node+1] += j.q * value
		cost += (j.linear + j.quadratic/2*value) * value
	}
	for _, curve := range in.curves {
		cost += curve.scale * curve.cost.At(in.quantity(curve.injection))
	}
	for i, b := range in.bounds {
		h[i] = b.sign*x[b.injection] - b.value
	}
	for i := range in.holdings {
		in.holdings[i].evaluate(x, h)
	}
	return cost
}

func (in *injections) quantity(i int32) float64 { return in.list[i].offset + in.x[i] }

// gradient sets the injections' part of the gradient and adds to the voltages'.
func (in *injections) gradient(voltages, gradient []float64, weight float64, y, z []float64) {
	for i, value := range in.x {
		j := &in.list[i]
		gradient[i] = weight*(j.linear+j.quadratic*value) + j.p*y[2*j.node] + j.q*y[2*j.node+1]
	}
	for _, curve := range in.curves {
		gradient[curve.injection] += weight * curve.scale * curve.cost.Slope(in.quantity(curve.injection))
	}
	for i, b := range in.bounds {
		gradient[b.injection] += b.sign * z[i]
	}
	for i := range in.holdings {
		in.holdings[i].gradient(gradient, z)
	}
	for _, shunt := range in.shunts {
		k := in.list[shunt.injection].node
		voltages[2*k+magnitudeSlot] -= 2 * shunt.b * in.x[shunt.injection] * in.voltages[2*k+magnitudeSlot] * y[2*k+1]
	}
}

// condense eliminates the bounds and then the injections into the lower
// triangles of the nodes' blocks.
func (in *injections) condense(blocks []sparse.Block, weight float64, y, shifts, diagonal []float64) {
	curvature := in.compliance // until it is inverted below
	for i := range in.list {
		curvature[i] = injectionShift*shifts[i] + weight*in.list[i].quadratic + softest
	}
	for _, curve := range in.curves {
		curvature[curve.injection] += weight * curve.scale * max(0, curve.cost.Curvature(in.quantity(curve.injection)))
	}
	for i, b := range in.bounds {
		in.weights[i] = 1 / diagonal[i]
		curvature[b.injection] += in.weights[i]
	}
	for i := range in.holdings {
		in.holdings[i].condense(curvature, diagonal)
	}
	for i := range in.list {
		j, compliance := &in.list[i], 1/curvature[i]
		in.compliance[i] = compliance
		block := &blocks[j.node]
		block[activeSlot][activeSlot] -= compliance * j.p * j.p
		block[activeSlot][reactiveSlot] -= compliance * j.p * j.q
		block[reactiveSlot][reactiveSlot] -= compliance * j.q * j.q
	}
	for _, shunt := range in.shunts {
		j, on, compliance := &in.list[shunt.injection], in.x[shunt.injection], in.compliance[shunt.injection]
		v, price := in.voltages[2*j.node+magnitudeSlot], y[2*j.node+1]
		j.v = -2 * shunt.b * v * price
		blocks[j.node][magnitudeSlot].Add(0, -2*shunt.b*on*price-compliance*j.v*j.v, 0, -2*shunt.b*on*v-compliance*j.v*j.q)
	}
}

// reduce sets step to what the injections would do if nothing else moved, and
// takes the effect of that from the nodes' right-hand side.
func (in *injections) reduce(nodes []sparse.Vec, step, residual, boundResidual []float64) {
	copy(step, residual)
	for i, b := range in.bounds {
		step[b.injection] += b.sign * in.weights[i] * boundResidual[i]
	}
	for i := range in.holdings {
		in.holdings[i].reduce(step, boundResidual)
		in.holdings[i].freeExchange(step, in.compliance)
	}
	for i := range step {
		j, free := &in.list[i], -step[i]*in.compliance[i]
		step[i] = free
		node := &nodes[j.node]
		node[magnitudeSlot] -= j.v * free
		node[activeSlot] -= j.p * free
		node[reactiveSlot] -= j.q * free
	}
}

// expand completes the step, given that of the nodes.
func (in *injections) expand(nodes []sparse.Vec, step, boundStep, boundResidual []float64) {
	for i := range step {
		j := &in.list[i]
		node := &nodes[j.node]
		step[i] -= in.compliance[i] * (j.v*node[magnitudeSlot] + j.p*node[activeSlot] + j.q*node[reactiveSlot])
	}
	for i := range in.holdings {
		in.holdings[i].expand(step, boundStep)
	}
	for i, b := range in.bounds {
		boundStep[i] = in.weights[i] * (boundResidual[i] + b.sign*step[b.injection])
	}
}
