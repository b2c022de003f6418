package ipopt

import (
	"context"
	"math"
)

const (
	violationPrice = 1000 // ρ
	// Restoration ends when the violation has fallen to the first share. If it is
	// needed again at one mu, it must also reach the second share of its last
	// result: an infeasible problem would otherwise go back and forth for long.
	restorationProgress, repeatedProgress = 0.9, 0.01
	// The times that a search may go on from a feasible point that its filter
	// rejects, and that restoration may start afresh.
	freshStarts = 5
)

// restoration minimises the 1-norm of the violation of another System. It is a
// System itself, which adds elastic variables e >= 0 to the constraints and
// eliminates them again, so that the other's factorisation serves.
//
// Its variables are x and then e. Its inequalities are h and then the bounds on e.
type restoration struct {
	inner    System
	n, p     int // the inner numbers of variables and inequalities
	elastics []elastic

	solver         Solver
	at             Iterate
	objective      float64 // the inner one
	values         Vector  // the inner c and h
	diagonal       Vector
	residual, step Vector
}

// elastic is a variable that is added to one constraint, times a sign.
type elastic struct {
	row        int
	inequality bool
	sign       float64
	// The weight of its bound, and the inverse of its whole curvature.
	weight, compliance float64
}

// entry returns the place of the elastic's constraint in a vector.
func (e *elastic) entry(y, z []float64) *float64 {
	if e.inequality {
		return &z[e.row]
	}
	return &y[e.row]
}

// restore looks for a less infeasible point that the filter admits.
func (s *Solver) restore(ctx context.Context) Status {
	l := &s.search
	if s.outer != nil {
		return s.outer.restoration.restart()
	}
	if s.restoration == nil {
		s.restoration = new(restoration)
	}
	l.filter.entries = append(l.filter.entries, l.current)
	l.wanted = min(l.wanted, restorationProgress*l.current.violation)
	r := s.restoration
	r.reset(s)
	status := r.solver.run(ctx)
	s.iterations = r.solver.iterations
	r.setTrial(s)
	s.moveToTrial()
	if status.Converged() {
		// Within its own error, restoration cannot tell a violation from none.
		if r.violation() > s.settings.Tolerance+r.solver.kktError {
			return Infeasible
		}
		l.freshStarts++
		if l.freshStarts > freshStarts {
			return Stalled
		}
		l.filter.entries = l.filter.entries[:0]
	} else if status != restored {
		return status
	}
	l.wanted *= repeatedProgress
	s.tinySteps = 0
	clear(s.at.Y)
	for i, slack := range s.at.S {
		s.at.Z[i] = min(l.mu/slack, violationPrice)
	}
	return running
}

// tryRestored reports whether the restoration's iterate is good enough to go on from.
func (s *Solver) tryRestored() bool {
	l := &s.search
	s.restoration.setTrial(s)
	trial := l.meritOf(l.objective, &l.trial, l.s)
	return trial.violation < l.wanted && l.filter.admits(trial)
}

// setTrial makes the restoration's iterate the trial point of the outer search.
func (r *restoration) setTrial(outer *Solver) {
	l := &outer.search
	copy(l.x, r.at.X)
	copy(l.s, r.at.S)
	copy(l.trial.Y, r.values.Y)
	copy(l.trial.Z, r.values.Z)
	l.objective = r.objective
}

func (r *restoration) violation() float64 {
	worst := normsOf(r.values.Y).largest
	for _, h := range r.values.Z {
		worst = max(worst, h)
	}
	return worst
}

func (r *restoration) reset(outer *Solver) {
	from := outer.at
	r.inner, r.n, r.p = outer.system, len(from.X), len(from.Z)
	r.elastics = r.elastics[:0]
	for row := range from.Y {
		r.elastics = append(r.elastics, elastic{row: row, sign: -1}, elastic{row: row, sign: 1})
	}
	for row := range from.Z {
		if !r.inner.IsBound(row) {
			r.elastics = append(r.elastics, elastic{row: row, inequality: true, sign: -1})
		}
	}
	r.diagonal.resetLike(&from.Vector)
	r.residual.resetLike(&from.Vector)
	r.values.Y = append(r.values.Y[:0], outer.values.Y...)
	r.values.Z = append(r.values.Z[:0], outer.values.Z...)

	r.at.Reset(r.n+len(r.elastics), len(from.Y), r.p+len(r.elastics))
	copy(r.at.X, from.X)
	copy(r.at.S, from.S)
	r.center(max(outer.search.mu, outer.primalError))
	r.solver.outer = outer
	r.solver.reset(r, &r.at, outer.settings)
	r.solver.iterations = outer.iterations
}

// center gives the elastics, and the slacks of their rows, the values that
// solve the barrier problem for a fixed x: equation (33) of Wächter and Biegler.
func (r *restoration) center(mu float64) {
	for j := range r.elastics {
		e := &r.elastics[j]
		need, unit := -e.sign**e.entry(r.values.Y, r.values.Z), mu/violationPrice
		var value float64
		if e.inequality {
			value = positiveRoot(need+2*unit, -unit*need)
			r.at.S[e.row] = max(value-need, unit)
		} else {
			value = positiveRoot(need+unit, -unit*need/2)
		}
		r.at.X[r.n+j], r.at.S[r.p+j] = value, value
	}
	clear(r.at.Y)
	for i, slack := range r.at.S {
		r.at.Z[i] = mu / slack
		if i < r.p && r.inner.IsBound(i) {
			r.at.Z[i] = min(r.at.Z[i], violationPrice)
		}
	}
}

// positiveRoot returns the larger root of x² - b x - c, without cancellation.
func positiveRoot(b, c float64) float64 {
	root := math.Sqrt(b*b + 4*c)
	if b >= 0 {
		return (b + root) / 2
	}
	return 2 * c / (root - b)
}

// restart is what restoration does when its own line search fails.
func (r *restoration) restart() Status {
	l := &r.solver.search
	l.freshStarts++
	if l.freshStarts > freshStarts {
		return Stalled
	}
	r.center(l.mu)
	l.filter.entries = l.filter.entries[:0]
	r.solver.evaluate()
	return running
}

func (r *restoration) IsBound(inequality int) bool {
	return inequality >= r.p || r.inner.IsBound(inequality)
}

func (r *restoration) Evaluate(x, c, h []float64) float64 {
	r.objective = r.inner.Evaluate(x[:r.n], r.values.Y, r.values.Z)
	copy(c, r.values.Y)
	copy(h, r.values.Z)
	sum := 0.0
	for j, value := range x[r.n:] {
		e := &r.elastics[j]
		*e.entry(c, h) += e.sign * value
		h[r.p+j] = -value
		sum += value
	}
	return violationPrice * sum
}

func (r *restoration) Gradient(gradient []float64, weight float64, y, z []float64) {
	r.inner.Gradient(gradient[:r.n], 0, y, z[:r.p])
	for j := range r.elastics {
		e := &r.elastics[j]
		gradient[r.n+j] = weight*violationPrice + e.sign**e.entry(y, z) - z[r.p+j]
	}
}

// Factor damps the step in x by √μ. Ipopt has that term in the objective; here
// it is in the matrix alone, so that the minimum found is the violation's own.
func (r *restoration) Factor(_ float64, y, z []float64, d *Vector) Inertia {
	damping := math.Sqrt(r.solver.search.mu)
	for i, x := range r.at.X[:r.n] {
		r.diagonal.X[i] = d.X[i] + damping/max(1, x*x)
	}
	copy(r.diagonal.Y, d.Y)
	copy(r.diagonal.Z, d.Z)
	for j := range r.elastics {
		e := &r.elastics[j]
		e.weight = 1 / d.Z[r.p+j]
		e.compliance = 1 / (d.X[r.n+j] + e.weight)
		*e.entry(r.diagonal.Y, r.diagonal.Z) += e.compliance
	}
	return r.inner.Factor(0, y, z[:r.p], &r.diagonal)
}

func (r *restoration) Solve(step, residual *Vector) {
	copy(r.residual.X, residual.X)
	copy(r.residual.Y, residual.Y)
	copy(r.residual.Z, residual.Z)
	for j := range r.elastics {
		e := &r.elastics[j]
		step.X[r.n+j] = (e.weight*residual.Z[r.p+j] - residual.X[r.n+j]) * e.compliance
		*e.entry(r.residual.Y, r.residual.Z) += e.sign * step.X[r.n+j]
	}
	r.step = Vector{X: step.X[:r.n], Y: step.Y, Z: step.Z[:r.p]}
	r.inner.Solve(&r.step, &r.residual)
	for j := range r.elastics {
		e := &r.elastics[j]
		step.X[r.n+j] -= e.sign * *e.entry(step.Y, step.Z) * e.compliance
		step.Z[r.p+j] = e.weight * (residual.Z[r.p+j] - step.X[r.n+j])
	}
}
