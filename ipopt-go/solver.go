package ipopt

import (
	"context"
	"math"

	"github.com/acscuc/acscuc/internal/sparse"
)

const (
	// An iterate is nearly solved within these multiples of the tolerance.
	acceptableError, acceptableViolation = 100, 10
	acceptableIterations                 = 8
	divergence                           = 1e20
	// Multipliers that are larger than this on average loosen the dual tests.
	multiplierScale = 100
)

// Solver is the workspace of the iteration. The zero value is ready. It may be
// reused for systems of any size, by one goroutine at a time; it allocates only
// when it grows, and no solve depends on an earlier one.
type Solver struct {
	progress

	// values holds the Lagrangian's gradient, c and h at the iterate.
	values      Vector
	diagonal    Vector
	rightSide   Vector    // a view, kept here so that it is not allocated
	residual    []float64 // of the inequalities
	inverseZ    []float64
	step, spare direction

	search      lineSearch
	restoration *restoration
	outer       *Solver // whose feasibility this solver restores, or nil
}

// progress is the state that a solve starts afresh.
type progress struct {
	system   System
	at       *Iterate
	settings Settings

	iterations int
	objective  float64
	// The parts of the KKT error. A gap is a slack times its multiplier.
	primalError, dualError, meanGap, dualScale float64
	kktError, lastError                        float64

	shift, lastShift, damping float64 // of the Hessian
	widened, shiftedSteps     int     // times in this solve
	settling                  bool
	// How many iterations in a row were nearly solved, or had such steps.
	acceptable, shortSteps, tinySteps, creepingSteps int
}

// Solve iterates from start, and leaves the last iterate there.
func (s *Solver) Solve(
	ctx context.Context, system System, start *Iterate, settings Settings,
) (status Status, iterations int) {
	s.reset(system, start, settings.withDefaults())
	return s.run(ctx), s.iterations
}

func (s *Solver) reset(system System, start *Iterate, settings Settings) {
	s.progress = progress{system: system, at: start, settings: settings}
	s.values.resetLike(&start.Vector)
	s.diagonal.resetLike(&start.Vector)
	s.residual = sparse.Zeroed(s.residual, len(start.Z))
	s.inverseZ = sparse.Zeroed(s.inverseZ, len(start.Z))
	s.step.reset(start)
	s.spare.reset(start)
	s.evaluate()
	if settings.Method == FilterLineSearch {
		s.resetLineSearch()
	}
}

// run is the one loop of both methods and of restoration.
func (s *Solver) run(ctx context.Context) Status {
	for {
		s.measure()
		s.logIteration()
		status := s.verdict(ctx)
		if status != running {
			return status
		}
		s.iterations++
		if s.settings.Method == PredictorCorrector {
			status = s.predictAndCorrect()
		} else {
			status = s.searchLine(ctx)
		}
		if status != running {
			return status
		}
	}
}

func (s *Solver) evaluate() {
	s.objective = s.system.Evaluate(s.at.X, s.values.Y, s.values.Z)
}

// measure finds the KKT error of an iterate that has been evaluated.
func (s *Solver) measure() {
	at := s.at
	s.system.Gradient(s.values.X, 1, at.Y, at.Z)
	var gaps gapSummary
	summarizeGaps(&gaps, s.diagonal.Z, s.inverseZ, at.S, at.Z, s.values.Z)
	s.meanGap = gaps.sum / float64(max(1, len(at.Z)))
	s.dualScale = max(1, normsOf(at.Y).sum/float64(max(1, len(at.Y)))/multiplierScale)
	s.primalError = max(normsOf(s.values.Y).largestOrNaN(), gaps.violation)
	s.dualError = normsOf(s.values.X).largestOrNaN() / s.dualScale
	s.kktError = max(s.primalError, s.dualError, gaps.largest/s.dualScale)
}

func (s *Solver) verdict(ctx context.Context) Status {
	tolerance := s.settings.Tolerance
	s.acceptable = streak(s.acceptable, s.kktError <= acceptableError*tolerance &&
		s.primalError <= acceptableViolation*tolerance)
	switch {
	case !isFinite(s.kktError+s.objective+s.meanGap) || normsOf(s.at.X).largest > divergence:
		return Diverged
	case s.outer != nil && s.outer.tryRestored():
		return restored
	case s.kktError <= tolerance:
		return Solved
	case s.acceptable >= acceptableIterations || s.settling && s.primalError <= tolerance:
		return Acceptable
	case s.iterations >= s.settings.MaxIterations:
		return IterationLimit
	case ctx.Err() != nil:
		return Canceled
	}
	return running
}

// stall is the status of a solve that can make no further step.
func (s *Solver) stall() Status {
	if s.acceptable > 0 {
		return Acceptable
	}
	return Stalled
}

func streak(count int, goesOn bool) int {
	if goesOn {
		return count + 1
	}
	return 0
}

func isFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
