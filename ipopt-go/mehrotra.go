package ipopt

const (
	smallestCentering = 0.01
	// A corrected step below this is compared with the plain Newton step.
	poorStep = 0.1
	// A step below this is worth one more solve, for Gondzio's corrector.
	goodStep = 0.8
	// A step below jamStep is short. After jamSteps of them in a row, the gaps
	// are widened by jamGrowth, up to widenings times in a solve.
	jamStep   = 0.2
	jamSteps  = 2
	jamGrowth = 10
	widenings = 3
	// This many steps in a row below tinyStep are a stall.
	tinyStep, stallSteps = 1e-3, 8
)

// predictAndCorrect takes one step of Mehrotra's method.
func (s *Solver) predictAndCorrect() Status {
	if !s.factor() {
		return s.stall()
	}
	c, h, affine := s.values.Y, s.values.Z, &s.spare
	clear(affine.centering)
	s.solve(affine, c, h, 1)
	mu := s.barrierTarget(affine)
	fraction := boundaryFraction(mu)

	correctGaps(s.step.centering, affine.S, affine.Z, s.inverseZ, mu)
	s.solve(&s.step, c, h, fraction)
	if s.step.length() < max(poorStep, fraction*affine.length()) {
		s.centerAt(&s.spare, mu)
		s.trySpare(fraction)
	}
	if s.step.length() < goodStep {
		s.centerOutliers(mu)
		s.trySpare(fraction)
	}
	return s.advance()
}

// barrierTarget lowers the gap the more, the better the affine step does.
func (s *Solver) barrierTarget(affine *direction) float64 {
	floor := s.settings.Tolerance / 10
	if s.meanGap == 0 {
		return floor
	}
	gap := gapAfter(s.at.S, affine.S, s.at.Z, affine.Z, affine.primal, affine.dual)
	ratio := gap / float64(len(s.at.S)) / s.meanGap
	return max(floor, s.meanGap*min(1, max(smallestCentering, ratio*ratio*ratio)))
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
func (s *Solver) advance() Status {
	at, d := s.at, &s.step
	addScaled(at.X, at.X, d.primal, d.X)
	addScaled(at.S, at.S, d.primal, d.S)
	addScaled(at.Y, at.Y, d.primal, d.Y)
	addScaled(at.Z, at.Z, d.dual, d.Z)
	s.evaluate()
	resetSlacks(at.S, s.values.Z)

	s.shortSteps = streak(s.shortSteps, d.length() < jamStep)
	s.tinySteps = streak(s.tinySteps, d.primal < tinyStep)
	switch {
	case s.shortSteps >= jamSteps && s.widened < widenings && s.acceptable == 0:
		// The gaps have closed too early for the way that is still to go.
		at.Widen(jamGrowth * s.meanGap)
		s.shortSteps = 0
		s.widened++
	case s.tinySteps >= stallSteps:
		return s.stall()
	}
	return running
}
