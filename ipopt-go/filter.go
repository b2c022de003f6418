package ipopt

import "math"

// The constants of the line search, with their names in Wächter and Biegler.
const (
	violationMargin = 1e-5 // γθ
	barrierMargin   = 1e-8 // γφ
	armijoShare     = 1e-8 // ηφ
	violationPower  = 1.1  // sθ
	slopePower      = 2.3  // sφ
	stepSafety      = 0.05 // γα
	violationRange  = 1e4  // of θmin and θmax around the first violation
	rounding        = 2e-15
)

// merit is what the line search wants low: the 1-norm of the constraints'
// violation, and the barrier objective.
type merit struct {
	violation, barrier float64
}

// improves reports whether m is enough better than other in either measure.
func (m merit) improves(other merit) bool {
	return m.violation < (1-violationMargin)*other.violation ||
		m.barrier <= other.barrier-barrierMargin*other.violation+rounding*math.Abs(other.barrier)
}

// filter remembers the merits that later iterates must improve on.
type filter struct {
	entries      []merit
	small, large float64 // violations
}

func (f *filter) reset(violation float64) {
	f.entries = f.entries[:0]
	f.small, f.large = max(1, violation)/violationRange, max(1, violation)*violationRange
}

func (f *filter) admits(m merit) bool {
	for _, entry := range f.entries {
		if !m.improves(entry) {
			return false
		}
	}
	return m.violation <= f.large && isFinite(m.barrier)
}

// accept judges a trial point, a step from the current one along a direction in
// which the barrier objective has the given slope. It updates the filter.
func (f *filter) accept(trial, current merit, step, slope float64) bool {
	if !f.admits(trial) {
		return false
	}
	descends := slope < 0 && step*math.Pow(-slope, slopePower) > math.Pow(current.violation, violationPower)
	armijo := trial.barrier <= current.barrier+armijoShare*step*slope+rounding*math.Abs(current.barrier)
	if descends && current.violation <= f.small {
		return armijo
	}
	if !trial.improves(current) {
		return false
	}
	if !descends || !armijo {
		f.entries = append(f.entries, current)
	}
	return true
}

// shortestStep is the step below which the linear model promises no acceptance.
func (f *filter) shortestStep(current merit, slope float64) float64 {
	step := violationMargin
	if slope < 0 {
		step = min(step, barrierMargin*current.violation/-slope)
		if current.violation <= f.small {
			step = min(step, math.Pow(current.violation, violationPower)/math.Pow(-slope, slopePower))
		}
	}
	return max(stepSafety*step, rounding)
}
