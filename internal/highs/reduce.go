package highs

import (
	"context"
	"math"
	"slices"
)

// slackest is how far a reduction lets bounds cross, which is the feasibility tolerance of HiGHS.
const slackest = 1e-7

// SolveReduced is Solve for a model whose variables are mostly fixed. HiGHS gets only what is left of it, since its own
// presolve would take longer to find that than to solve it. The Solution has no duals and no activities.
func (m *Model) SolveReduced(ctx context.Context, settings Settings) (Solution, error) {
	if err := m.checkSolvable(&settings); err != nil {
		return Solution{}, err
	}
	r := newReduction(m, settings.Relax)
	if ctx.Err() != nil || !r.run() { // HiGHS judges infeasibility, by its own tolerances
		return m.Solve(ctx, settings)
	}
	vars, rows := r.remainder()
	settings.Start = r.shorten(settings.Start)
	found, done := solveTiny(vars, rows, &settings)
	var err error
	if !done {
		found, err = m.solveOther(ctx, vars, rows, settings)
	}
	found.Values, found.ReducedCosts, found.duals, found.activities = r.lengthen(found.Values), nil, nil, nil
	return found, err
}

func (m *Model) solveOther(
	ctx context.Context, vars []variable, rows []constraint, settings Settings,
) (Solution, error) {
	other, err := emptyModel(m.api)
	if err != nil {
		return Solution{}, err
	}
	defer other.Close()
	other.vars, other.rows = vars, rows
	return other.Solve(ctx, settings)
}

// reduction turns rows of one free variable into bounds, and drops the rows that bounds imply.
type reduction struct {
	vars []variable
	rows []constraint
	// place is, by variable, its number in the remainder or -1.
	place []Var
}

func newReduction(m *Model, relax bool) *reduction {
	r := &reduction{vars: slices.Clone(m.vars), rows: slices.Clone(m.rows)}
	for i := range r.vars {
		r.vars[i].integer = r.vars[i].integer && !relax
	}
	return r
}

// run tells whether the model may have a solution.
func (r *reduction) run() (feasible bool) {
	for before, left := math.MaxInt, len(r.rows); left < before; {
		before = left
		r.rows = slices.DeleteFunc(r.rows, r.absorb)
		left = len(r.rows)
	}
	return !slices.ContainsFunc(r.vars, func(v variable) bool { return v.low > v.high })
}

// absorb tells whether a row can go, and moves what it says into the bounds.
func (r *reduction) absorb(row constraint) (gone bool) {
	var reach bounds
	var last Term
	fixed, free := 0.0, 0
	for _, term := range row.terms {
		v := &r.vars[term.Var]
		a, b := term.Coefficient*v.low, term.Coefficient*v.high
		if v.low == v.high {
			fixed += a
			continue
		}
		reach.low, reach.high = reach.low+min(a, b), reach.high+max(a, b)
		last, free = term, free+1
	}
	if row.deleted || fixed+reach.low >= row.low-slackest && fixed+reach.high <= row.high+slackest {
		return true
	}
	if free != 1 {
		return false
	}
	a, b := (row.low-fixed)/last.Coefficient, (row.high-fixed)/last.Coefficient
	r.vars[last.Var].narrow(bounds{min(a, b), max(a, b)})
	return true
}

func (v *variable) narrow(to bounds) {
	if v.integer {
		to = bounds{math.Ceil(to.low - slackest), math.Floor(to.high + slackest)}
	}
	low, high := max(v.low, to.low), min(v.high, to.high)
	if math.Abs(low-high) <= slackest {
		low = min(low, v.high)
		high = low
	}
	v.bounds = bounds{low, high}
}

// remainder returns the smaller model. Its last variable is fixed at 1, and costs what those that have gone do.
func (r *reduction) remainder() (vars []variable, rows []constraint) {
	r.fixUnused()
	constant := variable{bounds: bounds{1, 1}}
	r.place = slices.Repeat([]Var{-1}, len(r.vars))
	for i, v := range r.vars {
		if v.low == v.high {
			constant.cost += v.cost * v.low
			continue
		}
		r.place[i], vars = Var(len(vars)), append(vars, v)
	}
	for _, row := range r.rows {
		left := constraint{bounds: row.bounds}
		for _, term := range row.terms {
			if place := r.place[term.Var]; place >= 0 {
				left.terms = append(left.terms, Term{place, term.Coefficient})
				continue
			}
			fixed := term.Coefficient * r.vars[term.Var].low
			left.low, left.high = left.low-fixed, left.high-fixed
		}
		rows = append(rows, left)
	}
	return append(vars, constant), rows
}

// fixUnused puts each variable that is in no row at its cheaper bound, if that is finite.
func (r *reduction) fixUnused() {
	used := make([]bool, len(r.vars))
	for _, row := range r.rows {
		for _, term := range row.terms {
			used[term.Var] = true
		}
	}
	for i := range r.vars {
		v := &r.vars[i]
		best := v.low
		if v.cost < 0 {
			best = v.high
		}
		if !used[i] && finite(best) && (!v.integer || best == math.Round(best)) {
			v.bounds = bounds{best, best}
		}
	}
}

// shorten takes a point of the whole model, or nil, to the remainder.
func (r *reduction) shorten(whole []float64) (short []float64) {
	if whole == nil {
		return nil
	}
	for i, place := range r.place {
		if place >= 0 {
			short = append(short, whole[i])
		}
	}
	return append(short, 1)
}

// lengthen is the way back.
func (r *reduction) lengthen(short []float64) []float64 {
	if short == nil {
		return nil
	}
	whole := make([]float64, len(r.vars))
	for i, place := range r.place {
		whole[i] = r.vars[i].low
		if place >= 0 {
			whole[i] = short[place]
		}
	}
	return whole
}
