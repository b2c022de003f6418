package opf

import (
	"github.com/acscuc/acscuc/acflow"
	"github.com/acscuc/acscuc/internal/sparse"
	ipopt "github.com/acscuc/acscuc/ipopt-go"
)

const (
	// pinWeight on the diagonal holds a variable still.
	pinWeight = 1e60
	// stiffest caps what an active flow limit adds to the Hessian. Beyond it,
	// rounding would hide the rest of the block and falsify the inertia.
	stiffest = 1e15
	// softest is added to the curvature of each variable that is eliminated on
	// its own. It slows no convergence that the tolerance could see, and bounds
	// the cancellation that a linear cost would cause.
	softest = 1e-8
)

func (s *system) Factor(weight float64, y, z []float64, d *ipopt.Vector) ipopt.Inertia {
	return ipopt.InertiaOf(s.factor(weight, y, z, d))
}

// factor condenses the inequalities and the injections into the nodes' blocks,
// factors those, and then the rows as a border. It returns how many negative
// eigenvalues are too many, and false if the matrix is singular.
func (s *system) factor(weight float64, y, z []float64, d *ipopt.Vector) (surplus int, ok bool) {
	diagonal, weights := s.inequalities(d.Z), s.inequalities(s.weights)
	_, injectionShifts, excessShifts := s.variables(d.X)
	clear(s.matrix.Lower)
	s.setNodes(y, d, weights.magnitudes)
	for _, a := range s.anchors {
		s.matrix.Diagonal[a.variable/2][magnitudeSlot][magnitudeSlot] += weight * a.weight
	}
	s.addBranches(y, s.inequalities(z).flows, diagonal.flows, weights.flows)
	s.addEquipped(y, s.inequalities(z).flows, diagonal.flows, weights.flows)
	s.addMeters(s.inequalities(z).flows, diagonal.flows, weights.flows)
	s.addAngleLimits(diagonal.angles, weights.angles)
	s.injections.condense(s.matrix.Diagonal, weight, y, injectionShifts, diagonal.bounds)

	negative, ok := s.matrix.Factor()
	if ok && len(s.problem.Rows) > 0 {
		var more int
		more, ok = s.factorRows(weight, meanGap(z, d.Z), excessShifts, diagonal.rows)
		negative += more
	}
	return negative - 2*len(s.nodes), ok
}

func (s *system) setNodes(y []float64, d *ipopt.Vector, weights []float64) {
	blocks := s.matrix.Diagonal
	for k := range s.nodes {
		block, gs, bs, v := &blocks[k], s.loads[k].gs, s.loads[k].bs, s.x[2*k+magnitudeSlot]
		weights[2*k], weights[2*k+1] = 1/d.Z[2*k], 1/d.Z[2*k+1]
		*block = sparse.Block{}
		block[angleSlot][angleSlot] = d.X[2*k+angleSlot]
		block[magnitudeSlot][magnitudeSlot] = d.X[2*k+magnitudeSlot] + weights[2*k] + weights[2*k+1] +
			2*(y[2*k]*gs-y[2*k+1]*bs)
		block[magnitudeSlot][activeSlot], block[magnitudeSlot][reactiveSlot] = s.loads[k].ip+2*gs*v, s.loads[k].iq-2*bs*v
		block[activeSlot][activeSlot], block[reactiveSlot][reactiveSlot] = -d.Y[2*k], -d.Y[2*k+1]
	}
	for _, k := range s.tapNode {
		blocks[k][activeSlot][activeSlot], blocks[k][reactiveSlot][reactiveSlot] = -1, -1
	}
	for _, k := range s.transferNode {
		blocks[k][reactiveSlot][reactiveSlot] = -1
	}
	for _, variable := range s.pinned {
		blocks[variable/2][variable%2][variable%2] = pinWeight
	}
}

func (s *system) addAngleLimits(diagonal, weights []float64) {
	for i, a := range s.angleLimits {
		weights[2*i], weights[2*i+1] = 1/diagonal[2*i], 1/diagonal[2*i+1]
		weight := weights[2*i] + weights[2*i+1]
		s.matrix.Diagonal[a.from][angleSlot][angleSlot] += weight
		s.matrix.Diagonal[a.to][angleSlot][angleSlot] += weight
		s.matrix.Lower[a.entry][angleSlot][angleSlot] -= weight
	}
}

func (s *system) addBranches(y, z, diagonal, weights []float64) {
	for i := range s.branches {
		b, state := &s.branches[i], &s.states[i]
		w := acflow.Powers{PFrom: y[2*b.from], QFrom: y[2*b.from+1], PTo: y[2*b.to], QTo: y[2*b.to+1]}
		var h acflow.BranchHessian
		if b.limit == none {
			state.Hessian(&h, w)
		} else {
			at, perRating := 2*b.limit, s.flowLimits[b.limit].inverseRating
			from, to := z[at]*perRating, z[at+1]*perRating
			w = withLimits(w, &state.Powers, from, to)
			state.Hessian(&h, w)
			weights[at], weights[at+1] = addLimits(&h, state, &s.flowSlopes[b.limit], from, to, diagonal[at], diagonal[at+1])
		}
		addEnds(&s.matrix.Diagonal[b.from], &s.matrix.Diagonal[b.to], state, &h)
		if b.from < b.to {
			addAcross(&s.matrix.Lower[b.entry], state, &h)
		} else {
			var across sparse.Block
			addAcross(&across, state, &h)
			s.matrix.Add(b.to, b.from, &across)
		}
		if b.tap != none {
			s.addTap(b, state, &h, w)
		}
	}
}

// addLimits adds to h the curvature of |S|² at each end, times from/2 and to/2,
// and the two condensed limits. It returns their weights.
func addLimits(
	h *acflow.BranchHessian, state *acflow.BranchState, g *flowSlopes, from, to, diagonalFrom, diagonalTo float64,
) (w0, w1 float64) {
	w0 = 1 / (diagonalFrom + (g.angle[0]*g.angle[0]+g.from[0]*g.from[0]+g.to[0]*g.to[0])*(1/stiffest))
	w1 = 1 / (diagonalTo + (g.angle[1]*g.angle[1]+g.from[1]*g.from[1]+g.to[1]*g.to[1])*(1/stiffest))

	a, g0, g1 := scaleEnds(&state.ByAngle, from, to), w0*g.angle[0], w1*g.angle[1]
	h.AngleAngle += a.Dot(state.ByAngle) + (g0*g.angle[0] + g1*g.angle[1])
	h.AngleFrom += a.Dot(state.ByFrom) + (g0*g.from[0] + g1*g.from[1])
	h.AngleTo += a.Dot(state.ByTo) + (g0*g.to[0] + g1*g.to[1])
	a, g0, g1 = scaleEnds(&state.ByFrom, from, to), w0*g.from[0], w1*g.from[1]
	h.FromFrom += a.Dot(state.ByFrom) + (g0*g.from[0] + g1*g.from[1])
	h.FromTo += a.Dot(state.ByTo) + (g0*g.to[0] + g1*g.to[1])
	a, g0, g1 = scaleEnds(&state.ByTo, from, to), w0*g.to[0], w1*g.to[1]
	h.ToTo += a.Dot(state.ByTo) + (g0*g.to[0] + g1*g.to[1])
	return w0, w1
}

func scaleEnds(f *acflow.Powers, from, to float64) acflow.Powers {
	return acflow.Powers{PFrom: from * f.PFrom, QFrom: from * f.QFrom, PTo: to * f.PTo, QTo: to * f.QTo}
}

// addEnds adds a branch to the lower triangles of its two buses' blocks.
func addEnds(from, to *sparse.Block, state *acflow.BranchState, h *acflow.BranchHessian) {
	from[angleSlot].Add(h.AngleAngle, h.AngleFrom, state.ByAngle.PFrom, state.ByAngle.QFrom)
	from[magnitudeSlot].Add(0, h.FromFrom, state.ByFrom.PFrom, state.ByFrom.QFrom)
	to[angleSlot].Add(h.AngleAngle, -h.AngleTo, -state.ByAngle.PTo, -state.ByAngle.QTo)
	to[magnitudeSlot].Add(0, h.ToTo, state.ByTo.PTo, state.ByTo.QTo)
}

// addAcross adds a branch to the block with the columns of from and the rows of to.
func addAcross(block *sparse.Block, state *acflow.BranchState, h *acflow.BranchHessian) {
	block[angleSlot].Add(-h.AngleAngle, h.AngleTo, state.ByAngle.PTo, state.ByAngle.QTo)
	block[magnitudeSlot].Add(-h.AngleFrom, h.FromTo, state.ByFrom.PTo, state.ByFrom.QTo)
	block[activeSlot][angleSlot] -= state.ByAngle.PFrom
	block[activeSlot][magnitudeSlot] += state.ByTo.PFrom
	block[reactiveSlot][angleSlot] -= state.ByAngle.QFrom
	block[reactiveSlot][magnitudeSlot] += state.ByTo.QFrom
}

func (s *system) addTap(b *branch, state *acflow.BranchState, h *acflow.BranchHessian, w acflow.Powers) {
	second, first := h.ShiftHessian(), state.ByAngle.Scale(-1)
	if inverseRatio := s.x[2*b.tap+magnitudeSlot]; !b.shifts {
		second, first = state.TapHessian(h, w, inverseRatio), state.ByTap(inverseRatio)
	}
	s.matrix.Diagonal[b.tap][magnitudeSlot][magnitudeSlot] += second.Tap + softest
	s.matrix.Add(b.from, b.tap, &sparse.Block{magnitudeSlot: {second.Angle, second.From, first.PFrom, first.QFrom}})
	s.matrix.Add(b.to, b.tap, &sparse.Block{magnitudeSlot: {-second.Angle, second.To, first.PTo, first.QTo}})
}

// meanGap is that of slacks times multipliers. The diagonal holds their ratios.
func meanGap(z, diagonal []float64) (mean float64) {
	for i, price := range z {
		mean += diagonal[i] * price * price
	}
	return mean / float64(len(z))
}
