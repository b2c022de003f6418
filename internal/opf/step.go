package opf

import (
	"github.com/acscuc/acscuc/internal/sparse"
	ipopt "github.com/acscuc/acscuc/ipopt-go"
)

// Solve condenses the residuals as Factor did the matrix, solves for the nodes,
// and recovers the rest of the step from them.
func (s *system) Solve(step, residual *ipopt.Vector) {
	given, found := s.inequalities(residual.Z), s.inequalities(step.Z)
	_, injectionResidual, _ := s.variables(residual.X)
	_, injectionStep, _ := s.variables(step.X)

	s.reduceNodes(residual)
	s.reduceBranchLimits(&given)
	s.injections.reduce(s.work, injectionStep, injectionResidual, given.bounds)
	if len(s.problem.Rows) == 0 {
		s.matrix.Solve(s.work)
	} else {
		s.solveWithRows(step, residual)
	}
	s.injections.expand(s.work, injectionStep, found.bounds, given.bounds)
	if len(s.problem.Rows) > 0 {
		s.expandRows(step, residual)
	}
	s.expandNodes(step, residual)
	s.expandBranchLimits(&found, &given)
}

func (s *system) reduceNodes(residual *ipopt.Vector) {
	work := s.work
	x, y, z, weights := residual.X[:2*len(work)], residual.Y[:2*len(work)], residual.Z[:2*len(work)],
		s.weights[:2*len(work)]
	for k := range work {
		low, high := 2*k, 2*k+1
		work[k] = sparse.Vec{-x[low], weights[low]*z[low] - weights[high]*z[high] - x[high], -y[low], -y[high]}
	}
}

func (s *system) expandNodes(step, residual *ipopt.Vector) {
	work := s.work
	x, y, z := step.X[:2*len(work)], step.Y[:2*len(work)], step.Z[:2*len(work)]
	given, weights := residual.Z[:2*len(work)], s.weights[:2*len(work)]
	for k := range work {
		low, high, w := 2*k, 2*k+1, &work[k]
		x[low], x[high], y[low], y[high] = w[angleSlot], w[magnitudeSlot], w[activeSlot], w[reactiveSlot]
		z[low], z[high] = weights[low]*(given[low]-w[magnitudeSlot]), weights[high]*(given[high]+w[magnitudeSlot])
	}
}

func (s *system) reduceBranchLimits(given *limitParts) {
	work, weights := s.work, s.inequalities(s.weights)
	for i, a := range s.angleLimits {
		push := weights.angles[2*i+1]*given.angles[2*i+1] - weights.angles[2*i]*given.angles[2*i]
		work[a.from][angleSlot] -= push
		work[a.to][angleSlot] += push
	}
	for i := range s.flowLimits {
		limit, g := &s.flowLimits[i], &s.flowSlopes[i]
		p0, p1 := weights.flows[2*i]*given.flows[2*i], weights.flows[2*i+1]*given.flows[2*i+1]
		byAngle, byFrom := p0*g.angle[0]+p1*g.angle[1], p0*g.from[0]+p1*g.from[1]
		from, to := &work[limit.from], &work[limit.to]
		from[angleSlot] -= byAngle
		from[magnitudeSlot] -= byFrom
		to[angleSlot] += byAngle
		to[magnitudeSlot] -= p0*g.to[0] + p1*g.to[1]
		if limit.tap != none {
			work[limit.tap][magnitudeSlot] -= g.tapFactor*byFrom + limit.tapTurn*byAngle + p0*g.tap[0] + p1*g.tap[1]
		}
	}
	s.reduceMeters(given.flows, weights.flows)
}

func (s *system) expandBranchLimits(found, given *limitParts) {
	work, weights := s.work, s.inequalities(s.weights)
	for i, a := range s.angleLimits {
		angle := work[a.from][angleSlot] - work[a.to][angleSlot]
		found.angles[2*i] = weights.angles[2*i] * (given.angles[2*i] - angle)
		found.angles[2*i+1] = weights.angles[2*i+1] * (given.angles[2*i+1] + angle)
	}
	for i := range s.flowLimits {
		limit, g := &s.flowLimits[i], &s.flowSlopes[i]
		from, to := &work[limit.from], &work[limit.to]
		angle, vFrom, vTo := from[angleSlot]-to[angleSlot], from[magnitudeSlot], to[magnitudeSlot]
		residual := [2]float64(given.flows[2*i:])
		if limit.tap != none {
			step := work[limit.tap][magnitudeSlot]
			residual[0], residual[1] = residual[0]+g.tap[0]*step, residual[1]+g.tap[1]*step
			vFrom, angle = vFrom+g.tapFactor*step, angle+limit.tapTurn*step
		}
		found.flows[2*i] = weights.flows[2*i] * (residual[0] + angle*g.angle[0] + vFrom*g.from[0] + vTo*g.to[0])
		found.flows[2*i+1] = weights.flows[2*i+1] * (residual[1] + angle*g.angle[1] + vFrom*g.from[1] + vTo*g.to[1])
	}
	s.expandMeters(found.flows, given.flows, weights.flows)
}
