package cone

import (
	"context"
	"math"
	"slices"
)

const (
	maxIterations = 80
	// A step goes this share of the way to the boundary, and the solve ends at one under leastStep.
	toBoundary, leastStep = 0.99, 1e-4
	// Slacks start at least startSlack inside, with startGap as their product with the multiplier.
	startSlack, startGap = 0.1, 0.1
)

// Solver is Mehrotra's predictor-corrector method with the scaling of Nesterov and Todd. It holds the
// last point, and its memory serves the next solve. The zero value is ready to use.
type Solver struct {
	// Iterations counts those of the last solve.
	Iterations int

	program *Program
	system  system
	// These go by place. point has the variables, and the equations' multipliers.
	point, residual, step []float64
	rows                  []rowState
	cones                 []coneState
	scaled                []vector // by column
}

// rowState has a row's slack s and multiplier z, their steps, and by how much the row exceeds s.
type rowState struct {
	s, z, ds, dz, excess float64
	inverse, aim         float64 // 1/s, and what dz would be if ds were 0
}

// coneState is like rowState, but ds, dz and aim are scaled, as s and z are to lambda.
type coneState struct {
	s, z, ds, dz, excess vector
	lambda, aim          vector
	scaling, toAxis      boost
}

// Solve tells whether it reached the tolerance, which is relative to the worth of the equations'
// constants. If not, the multipliers are those of the last iteration.
func (s *Solver) Solve(ctx context.Context, p *Program, tolerance float64) (converged bool) {
	s.start(p)
	for s.Iterations = 0; s.Iterations < maxIterations && ctx.Err() == nil; s.Iterations++ {
		gap, infeasibility := s.measure()
		if max(gap/s.worth(), infeasibility) <= tolerance {
			return true
		}
		if !s.iterate(gap) {
			break
		}
	}
	return false
}

func (s *Solver) iterate(gap float64) (moved bool) {
	s.scale()
	if !s.system.factor(s.rows, s.scaled) {
		return false
	}
	s.aimAtOptimum()
	left := 1 - min(1, s.direction())
	s.aimAtCentre(left * left * left * gap / float64(max(1, len(s.rows)+len(s.cones))))
	length := min(1, toBoundary*s.direction())
	if !(length >= leastStep) {
		return false
	}
	s.advance(length)
	return true
}

func resize[T any](list []T, n int) []T { return slices.Grow(list[:0], n)[:n] }

func (s *Solver) start(p *Program) {
	s.program = p
	s.system.analyse(p)
	n := len(p.places)
	s.point, s.residual, s.step = resize(s.point, n), resize(s.residual, n), resize(s.step, n)
	s.rows, s.cones, s.scaled = resize(s.rows, len(p.rows)), resize(s.cones, len(p.cones)),
		resize(s.scaled, len(p.columns))
	for i, own := range p.places {
		s.point[i] = own.start
	}
	for i, r := range p.rows {
		slack := max(startSlack, r.constant+sum(p.terms[r.first:r.end], s.point))
		s.rows[i] = rowState{s: slack, z: startGap / slack}
	}
	for i, c := range p.cones {
		slack := c.constant.plus(1, combine(p.columns[c.first:c.end], s.point))
		slack.t = max(slack.t, slack.radius()+startSlack)
		s.cones[i] = coneState{s: slack, z: slack.mirrored().times(startGap / slack.determinant())}
	}
}

func sum(terms []Term, x []float64) (total float64) {
	for _, t := range terms {
		total += t.Coefficient * x[t.Var]
	}
	return total
}

func combine(columns []column, x []float64) (total vector) {
	for _, c := range columns {
		total = total.plus(x[c.variable], c.vector)
	}
	return total
}

// measure sets the residuals. Those of the multipliers count relative to the largest one.
func (s *Solver) measure() (gap, infeasibility float64) {
	p, x, residual := s.program, s.point, s.residual
	largest := s.measureEquations()
	for i, r := range p.rows {
		state, terms := &s.rows[i], p.terms[r.first:r.end]
		state.excess = r.constant + sum(terms, x) - state.s
		for _, t := range terms {
			residual[t.Var] -= t.Coefficient * state.z
		}
		gap += state.s * state.z
		infeasibility = larger(infeasibility, math.Abs(state.excess))
	}
	for i, c := range p.cones {
		state, columns := &s.cones[i], p.columns[c.first:c.end]
		state.excess = c.constant.plus(1, combine(columns, x)).plus(-1, state.s)
		for _, own := range columns {
			residual[own.variable] -= own.dot(state.z)
		}
		gap += state.s.dot(state.z)
		infeasibility = larger(infeasibility, math.Abs(state.excess.t))
	}
	worst := 0.0
	for _, r := range residual {
		worst = larger(worst, math.Abs(r))
	}
	return gap, max(infeasibility, worst/largest)
}

// larger is several times quicker than max, which minds NaN.
func larger(a, b float64) float64 {
	if b > a {
		return b
	}
	return a
}

func (s *Solver) measureEquations() (largestMultiplier float64) {
	p, x, residual := s.program, s.point, s.residual
	largestMultiplier = 1
	for i := range p.places {
		if own := &p.places[i]; own.equation {
			residual[i] = -own.linear - p.Softness*x[i]
			largestMultiplier = larger(largestMultiplier, math.Abs(x[i]))
		} else {
			residual[i] = own.linear + own.curvature*x[i]
		}
	}
	for _, e := range p.entries {
		residual[e.equation] -= e.Coefficient * x[e.Var]
		residual[e.Var] -= e.Coefficient * x[e.equation]
	}
	return largestMultiplier
}

func (s *Solver) worth() float64 {
	total := 1.0
	for i := range s.program.places {
		if own := &s.program.places[i]; own.equation {
			total += math.Abs(own.linear * s.point[i])
		}
	}
	return total
}
