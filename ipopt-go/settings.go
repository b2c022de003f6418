package ipopt

import (
	"fmt"
	"io"
)

// Method is a way to choose the barrier parameter and the step.
type Method int

const (
	// FilterLineSearch is the method of Wächter and Biegler. It converges from
	// poor starting points and recognises infeasible problems.
	FilterLineSearch Method = iota
	// PredictorCorrector is Mehrotra's method with no line search. It takes
	// about half the iterations on problems that suit it, and may stall on others.
	PredictorCorrector
)

// Settings control a solve. The zero value gives the defaults.
type Settings struct {
	Method Method
	// Tolerance bounds the scaled KKT error. The default is 1e-8.
	Tolerance float64
	// MaxIterations is 1,000 by default.
	MaxIterations int
	// Settle lets PredictorCorrector end as Acceptable at a feasible point where
	// the problem is not convex and the objective has all but stopped falling.
	// Such a point may be a saddle.
	Settle bool
	// Log, if not nil, gets a line for each iteration.
	Log io.Writer
}

func (s Settings) withDefaults() Settings {
	if s.Tolerance <= 0 {
		s.Tolerance = 1e-8
	}
	if s.MaxIterations <= 0 {
		s.MaxIterations = 1000
	}
	return s
}

// Status tells how a solve ended.
type Status int

const (
	// Stalled means that no step made progress.
	Stalled Status = iota
	// Solved means that the KKT error is within the tolerance.
	Solved
	// Acceptable means that the error settled within 100 times the tolerance,
	// and the violation of the constraints within 10 times; or see Settings.Settle.
	Acceptable
	// Infeasible means that the violation of the constraints is at a positive
	// local minimum.
	Infeasible
	// Diverged means that the variables grow without bound, or that a function
	// is not finite.
	Diverged
	// IterationLimit means that Settings.MaxIterations ran out.
	IterationLimit
	// Canceled means that the context ended.
	Canceled

	running  Status = -1
	restored Status = -2
)

var statusNames = [...]string{
	"stalled", "solved", "acceptable", "locally infeasible", "diverged", "iteration limit", "canceled",
}

func (s Status) String() string {
	if s < 0 || int(s) >= len(statusNames) {
		return fmt.Sprintf("Status(%d)", int(s))
	}
	return statusNames[s]
}

// Converged reports whether the solve ended at a local optimum.
func (s Status) Converged() bool { return s == Solved || s == Acceptable }

// logIteration writes a line in the manner of Ipopt, where "r" marks restoration.
func (s *Solver) logIteration() {
	if s.settings.Log == nil {
		return
	}
	// A log that cannot be written must not stop the solve.
	if s.iterations == 0 {
		_, _ = fmt.Fprintln(s.settings.Log, "iter      objective   inf_pr   inf_du       mu    shift alpha_pr alpha_du")
	}
	mark := ' '
	if s.outer != nil {
		mark = 'r'
	}
	_, _ = fmt.Fprintf(s.settings.Log, "%4d%c %13.7e %8.2e %8.2e %8.2e %8.2e %8.2e %8.2e\n", s.iterations, mark,
		s.objective, s.primalError, s.dualError, s.meanGap, s.shift, s.step.primal, s.step.dual)
}
