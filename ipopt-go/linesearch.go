package ipopt

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/acscuc/acscuc/internal/sparse"
)

// More constants of Wächter and Biegler.
const (
	barrierTolerance   = 10   // κε
	barrierShrink      = 0.2  // κμ
	barrierPower       = 1.5  // θμ
	multiplierRange    = 1e10 // κΣ
	corrections        = 4    // pmax
	correctionProgress = 0.99 // κsoc
)

// lineSearch is the state of the safe path.
type lineSearch struct {
	mu      float64
	filter  filter
	current merit
	slope   float64

	x, s        []float64 // the trial point
	trial       Vector    // the objective's gradient, and c and h at the trial point
	objective   float64   // at the trial point
	corrected   Vector    // the residuals of a second-order correction
	zero        Vector
	tinyStep    bool
	wanted      float64 // the violation at which restoration may end
	freshStarts int
}

func (s *Solver) resetLineSearch() {
	l, at := &s.search, s.at
	l.x, l.s = sparse.Zeroed(l.x, len(at.X)), sparse.Zeroed(l.s, len(at.S))
	l.trial.resetLike(&at.Vector)
	l.corrected.resetLike(&at.Vector)
	l.zero.resetLike(&at.Vector)
	l.mu = max(floats.Dot(at.S, at.Z)/float64(max(1, len(at.S))), s.settings.Tolerance/10)
	l.tinyStep, l.wanted, l.freshStarts = false, math.Inf(1), 0
	l.filter.reset(l.meritOf(s.objective, &s.values, at.S).violation)
}

func (l *lineSearch) meritOf(objective float64, values *Vector, slacks []float64) merit {
	m := merit{violation: normsOf(values.Y).sum, barrier: objective}
	for i, slack := range slacks {
		m.violation += math.Abs(values.Z[i] + slack)
		m.barrier -= l.mu * math.Log(slack)
	}
	return m
}

// searchLine takes one step of Algorithm A of Wächter and Biegler.
func (s *Solver) searchLine(ctx context.Context) Status {
	l := &s.search
	s.lowerBarrier()
	l.current = l.meritOf(s.objective, &s.values, s.at.S)
	if !s.isCrawling() && s.factor() {
		s.centerAt(&s.step, l.mu)
		s.solve(&s.step, s.values.Y, s.values.Z, boundaryFraction(l.mu))
		l.slope = s.barrierSlope()
		if s.backtrack() {
			s.acceptTrial()
			return running
		}
		s.evaluate()
	}
	if s.acceptable > 0 {
		return Acceptable
	}
	return s.restore(ctx)
}

// isCrawling reports that restoration will do better than more steps. The filter
// accepts tiny ones for hundreds of iterations on an infeasible problem.
func (s *Solver) isCrawling() bool {
	const crawlStep = 0.01
	s.tinySteps = streak(s.tinySteps, s.step.primal < crawlStep && s.primalError > s.settings.Tolerance)
	return s.outer == nil && s.tinySteps > stallSteps
}

// lowerBarrier lowers mu for as long as the iterate solves its barrier problem.
func (s *Solver) lowerBarrier() {
	l := &s.search
	for floor := s.settings.Tolerance / 10; l.mu > floor; l.tinyStep = false {
		worst := max(s.primalError, s.dualError)
		for i, slack := range s.at.S {
			worst = larger(worst, math.Abs(slack*s.at.Z[i]-l.mu)/s.dualScale)
		}
		if worst > barrierTolerance*l.mu && !l.tinyStep {
			return
		}
		l.mu = max(floor, min(barrierShrink*l.mu, math.Pow(l.mu, barrierPower)))
		l.filter.entries, l.wanted = l.filter.entries[:0], math.Inf(1)
	}
}

func (s *Solver) barrierSlope() float64 {
	l := &s.search
	s.system.Gradient(l.trial.X, 1, l.zero.Y, l.zero.Z)
	slope := floats.Dot(l.trial.X, s.step.X)
	for i, slack := range s.at.S {
		slope -= l.mu * s.step.S[i] / slack
	}
	return slope
}

// backtrack halves the step until the filter accepts the trial point.
func (s *Solver) backtrack() bool {
	l, d := &s.search, &s.step
	// Rounding hides the effect of so small a step from the filter.
	l.tinyStep = normsOf(d.X).largestOrNaN() <= 10*rounding*(1+normsOf(s.at.X).largest) &&
		l.current.violation <= l.filter.small
	shortest := l.filter.shortestStep(l.current, l.slope)
	for first := true; first || d.primal >= shortest; first = false {
		trial := s.try(d)
		if l.tinyStep || l.filter.accept(trial, l.current, d.primal, l.slope) {
			return true
		}
		if first && trial.violation >= l.current.violation && s.correctCurvature(trial) {
			return true
		}
		d.primal /= 2
	}
	return false
}

// try evaluates the trial point. Raising a slack to its true value improves
// both measures of merit.
func (s *Solver) try(d *direction) merit {
	l := &s.search
	addScaled(l.x, s.at.X, d.primal, d.X)
	addScaled(l.s, s.at.S, d.primal, d.S)
	l.objective = s.system.Evaluate(l.x, l.trial.Y, l.trial.Z)
	for i := range l.s {
		l.s[i] = larger(l.s[i], -l.trial.Z[i])
	}
	return l.meritOf(l.objective, &l.trial, l.s)
}

// correctCurvature tries second-order corrections of a rejected first trial.
func (s *Solver) correctCurvature(trial merit) bool {
	l, c, h := &s.search, s.search.corrected.Y, s.search.corrected.Z
	copy(c, s.values.Y)
	copy(h, s.values.Z)
	step := s.step.primal
	for range corrections {
		if !isFinite(trial.violation) {
			return false
		}
		addScaled(c, l.trial.Y, step, c)
		for i, slack := range s.at.S {
			h[i] = step*(h[i]+slack) + (l.trial.Z[i] + l.s[i]) - slack
		}
		s.centerAt(&s.spare, l.mu)
		s.solve(&s.spare, c, h, boundaryFraction(l.mu))
		corrected := s.try(&s.spare)
		if l.filter.accept(corrected, l.current, s.step.primal, l.slope) {
			s.preferSpare()
			return true
		}
		if corrected.violation > correctionProgress*trial.violation {
			return false
		}
		trial, step = corrected, s.spare.primal
	}
	return false
}

func (s *Solver) acceptTrial() {
	at, d, mu := s.at, &s.step, s.search.mu
	s.moveToTrial()
	addScaled(at.Y, at.Y, d.primal, d.Y)
	for i, slack := range at.S {
		at.Z[i] = min(max(at.Z[i]+d.dual*d.Z[i], mu/slack/multiplierRange), mu/slack*multiplierRange)
	}
}

// moveToTrial takes over the primal part of the trial point, which is the point
// that was evaluated last.
func (s *Solver) moveToTrial() {
	l := &s.search
	copy(s.at.X, l.x)
	copy(s.at.S, l.s)
	copy(s.values.Y, l.trial.Y)
	copy(s.values.Z, l.trial.Z)
	s.objective = l.objective
}
