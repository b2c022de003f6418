package ipopt

import (
	"gonum.org/v1/gonum/floats"

	"github.com/acscuc/acscuc/internal/sparse"
)

// The inertia correction is Algorithm IC of Wächter and Biegler.
const (
	firstShift       = 1e-4
	smallestShift    = 1e-20
	largestShift     = 1e30
	firstShiftGrowth = 100
	shiftGrowth      = 8
	shiftDecay       = 3
	constraintShift  = 1e-9
)

// direction is a solution of the Newton equations.
type direction struct {
	Vector
	S []float64
	// centering is each gap's target divided by its multiplier.
	centering []float64
	// primal and dual are the step lengths that keep S and Z positive.
	primal, dual float64
}

func (d *direction) reset(at *Iterate) {
	d.resetLike(&at.Vector)
	d.S = sparse.Zeroed(d.S, len(at.S))
	d.centering = sparse.Zeroed(d.centering, len(at.S))
	d.primal, d.dual = 0, 0
}

func (d *direction) length() float64 { return min(d.primal, d.dual) }

// factor shifts the Hessian until the inertia is correct, and reports whether
// that could be done.
func (s *Solver) factor() bool {
	s.shift = 0
	fill(s.diagonal.X, s.damping)
	clear(s.diagonal.Y)
	for s.shift <= largestShift {
		inertia := s.system.Factor(1, s.at.Y, s.at.Z, &s.diagonal)
		if inertia == CorrectInertia || inertia == Nonconvex && s.creepingSteps >= stallSteps {
			if s.shift > 0 {
				s.lastShift = s.shift
			}
			return true
		}
		if inertia == Singular {
			fill(s.diagonal.Y, constraintShift)
		}
		s.shift = s.nextShift()
		fill(s.diagonal.X, s.damping+s.shift)
	}
	return false
}

func (s *Solver) nextShift() float64 {
	switch {
	case s.shift == 0 && s.lastShift == 0:
		return firstShift
	case s.shift == 0:
		return max(smallestShift, s.lastShift/shiftDecay)
	case s.lastShift == 0:
		return s.shift * firstShiftGrowth
	}
	return s.shift * shiftGrowth
}

// solve finds the direction that removes the residuals c and h and meets
// d.centering. Its steps go at most a fraction of the way to the boundary.
func (s *Solver) solve(d *direction, c, h []float64, fraction float64) {
	addScaled(s.residual, h, 1, d.centering)
	s.rightSide = Vector{X: s.values.X, Y: c, Z: s.residual}
	s.system.Solve(&d.Vector, &s.rightSide)
	primal, dual := slackStep(d.S, d.Z, d.centering, s.at.S, s.diagonal.Z, s.inverseZ)
	d.primal, d.dual = fraction/max(fraction, primal), fraction/max(fraction, dual)
}

// centerAt aims every gap at mu.
func (s *Solver) centerAt(d *direction, mu float64) {
	floats.ScaleTo(d.centering, mu, s.inverseZ)
}

// preferSpare swaps the two directions.
func (s *Solver) preferSpare() { s.step, s.spare = s.spare, s.step }

func boundaryFraction(mu float64) float64 { return max(0.99, 1-mu) }

func fill(x []float64, value float64) {
	for i := range x {
		x[i] = value
	}
}
