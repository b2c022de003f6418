package ipopt

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	smallestCentering = 0.003
	// A shifted Hessian means that the optimum is still far, so the gap falls slowly.
	shiftedCentering = 0.5
	// The second-order term is trusted in full only after an affine step this long.
	trustedStep = 1.0 / 3
	// A corrected step below this is compared with the plain Newton step.
	poorStep = 0.1
	// A step below this is worth more solves, for Gondzio's correctors, for as
	// long as each lengthens it by correctorGain.
	goodStep      = 0.9
	correctors    = 2
	correctorGain = 1.1
	// Steps are damped too much if the dual error is this many times the primal.
	overdamped = 100
	// The range of the shift that damps a flat valley.
	leastDamping = 1e-4
	mostDamping  = 1.0
)

// Short steps mean that the gaps have closed too early for the way that is still
// to go, as when a warm start meets a dear new constraint. The gaps are then
// widened: the more, the shorter the step.
const (
	// One step below jammedStep calls for that, or two in a row below shortStep.
	jammedStep, shortStep       = 0.03, 0.2
	leastWidening, mostWidening = 10, 1000
	widenings                   = 4 // in one solve
	// After that, this many steps in a row below tinyStep are a stall, as is a
	// mean gap that has grown without bound.
	tinyStep, stallSteps = 1e-3, 8
	hopelessGap          = 1e14
)

// predictAndCorrect takes one step of Mehrotra's method.
func (s *Solver) predictAndCorrect() Status {
	s.dampFlatValley()
	if !s.factor() {
		return s.stall()
	}
	c, h, affine := s.values.Y, s.values.Z, &s.spare
	clear(affine.centering)
	s.solve(affine, c, h, 1)
	mu := s.barrierTarget(affine)
	fraction := boundaryFraction(mu)

	if affine.length() < trustedStep {
		floats.Scale(affine.length()/trustedStep, affine.S)
	}
	correctGaps(s.step.centering, affine.S, affine.Z, s.inverseZ, mu)
	s.solve(&s.step, c, h, fraction)
	if s.step.length() < max(poorStep, fraction*affine.length()) {
		s.centerAt(&s.spare, mu)
		s.trySpare(fraction)
	}
	for k, wanted := 0, 0.0; k < correctors && wanted <= s.step.length() && s.step.length() < goodStep; k++ {
		wanted = correctorGain * s.step.length()
		s.centerOutliers(mu)
		s.trySpare(fraction)
	}
	before := s.objective
	s.advance()
	s.watchCreeping(before)
	if s.settings.Settle {
		s.settle(before)
	}
	return s.unjam()
}

// dampFlatValley shifts the Hessian once whole steps at the smallest gap stop
// lowering the error. In a direction where only the barrier has any curvature,
// they are long enough for the constraints' own curvature to undo them.
func (s *Solver) dampFlatValley() {
	settled := s.meanGap < s.settings.Tolerance/2 && s.step.length() > goodStep
	if settled && !s.settling && s.kktError > s.lastError/2 {
		if s.primalError*overdamped > s.dualError {
			s.damping = min(max(10*s.damping, leastDamping), mostDamping)
		} else {
			s.damping /= 3
		}
	}
	s.lastError = s.kktError
}

// barrierTarget lowers the gap the more, the better the affine step does.
func (s *Solver) barrierTarget(affine *direction) float64 {
	floor := s.settings.Tolerance / 10
	if s.meanGap == 0 {
		return floor
	}
	gap := gapAfter(s.at.S, affine.S, s.at.Z, affine.Z, affine.primal, affine.dual)
	ratio := gap / float64(len(s.at.S)) / s.meanGap
	least := smallestCentering
	if s.shift > 0 {
		least = shiftedCentering
	}
	return max(floor, s.meanGap*min(1, max(least, ratio*ratio*ratio)))
}

// centerOutliers aims the spare direction at Gondzio's corrector: the gaps that
// a longer step would take far from mu are drawn back toward it.
func (s *Solver) centerOutliers(mu float64) {
	d := &s.step
	longer := func(step float64) float64 { return min(1, 1.5*step+0.1) }
	limits := gapLimits{primal: longer(d.primal), dual: longer(d.dual), low: mu / 10, high: mu * 10}
	pullGaps(s.spare.centering, s.at.S, d.S, s.at.Z, d.Z, s.inverseZ, &limits)
	addScaled(s.spare.centering, s.spare.centering, 1, d.centering)
}

// trySpare solves for the spare direction and keeps it if it goes further.
func (s *Solver) trySpare(fraction float64) {
	s.solve(&s.spare, s.values.Y, s.values.Z, fraction)
	if s.spare.length() > s.step.length() {
		s.preferSpare()
	}
}

// advance takes the whole step.
func (s *Solver) advance() {
	at, d := s.at, &s.step
	addScaled(at.X, at.X, d.primal, d.X)
	addScaled(at.S, at.S, d.primal, d.S)
	addScaled(at.Y, at.Y, d.primal, d.Y)
	addScaled(at.Z, at.Z, d.dual, d.Z)
	s.evaluate()
	resetSlacks(at.S, s.values.Z)
}

// watchCreeping counts the shifted steps at the smallest gap that no longer change
// the objective. After stallSteps of them, factor lets the wrong inertia pass: the
// negative curvature is worth nothing, and the shift only slows all else.
func (s *Solver) watchCreeping(objectiveBefore float64) {
	tolerance := s.settings.Tolerance
	flat := s.meanGap < tolerance && math.Abs(s.objective-objectiveBefore) < tolerance*math.Abs(s.objective)/10
	s.creepingSteps = streak(s.creepingSteps, flat && (s.shift > 0 || s.creepingSteps >= stallSteps))
}

// settle damps ever harder once shifted steps gain little, so that they only
// restore feasibility. What counts as little doubles every few such steps.
func (s *Solver) settle(objectiveBefore float64) {
	const stepsToDouble, growth = 3, 10
	if s.shift > 0 {
		s.shiftedSteps++
		little := s.settings.Tolerance * math.Exp2(float64(s.shiftedSteps)/stepsToDouble) * math.Abs(s.objective)
		s.settling = s.settling || max(math.Abs(s.objective-objectiveBefore), s.meanGap*float64(len(s.at.Z))) < little
	}
	if s.settling {
		s.damping = growth * max(s.damping, s.shift)
	}
}

func (s *Solver) unjam() Status {
	step := s.step.length()
	s.shortSteps = streak(s.shortSteps, step < shortStep)
	s.tinySteps = streak(s.tinySteps, s.step.primal < tinyStep)
	switch {
	case (step < jammedStep || s.shortSteps >= 2) && s.widened < widenings && s.acceptable == 0 && !s.settling:
		s.at.Widen(s.meanGap * min(max(3/step, leastWidening), mostWidening))
		s.shortSteps = 0
		s.widened++
	case s.tinySteps >= stallSteps || s.meanGap > hopelessGap:
		return s.stall()
	}
	return running
}
