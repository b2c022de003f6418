package highs

import (
	"cmp"
	"fmt"
	"math"
	"runtime"
	"slices"
)

// Var is a variable of a Model. They count from 0 in the order of adding, and
// index Solution.Values.
type Var int32

// Row is a constraint of a Model. It stays valid when other rows are deleted.
type Row int32

// Term is one product in a row.
type Term struct {
	Var         Var
	Coefficient float64
}

// Model is a minimisation that can be changed and solved again. One goroutine
// at a time may use it, and different models may solve at once.
//
// Changes reach HiGHS at the next Solve. The first bad one, such as a NaN or an
// unknown variable, is the error of every later Solve. A missing bound is math.Inf.
type Model struct {
	api  *api
	vars []variable
	rows []constraint // by Row, the deleted ones too
	err  error

	// relaxation lives from solve to solve and so keeps its basis. Each MILP
	// gets an instance of its own, as HiGHS starts a new tree in any case.
	relaxation *instance
	jobs       chan func() // nil once closed
}

type bounds struct{ low, high float64 }

type variable struct {
	bounds
	cost    float64
	integer bool
}

type constraint struct {
	bounds
	terms   []Term
	deleted bool
}

// NewModel returns an empty model, which must be closed.
func (l *Library) NewModel() (*Model, error) {
	return emptyModel(l.api)
}

func emptyModel(a *api) (*Model, error) {
	m := &Model{api: a}
	m.startThread()
	if m.err != nil {
		return nil, m.err
	}
	return m, nil
}

func (m *Model) startThread() {
	m.jobs = make(chan func())
	go serve(m.jobs)
	m.onThread(func() { m.relaxation, m.err = newInstance(m.api) })
	if m.err != nil {
		close(m.jobs)
		m.jobs = nil
	}
}

// Clone returns a copy, with no basis, that may be changed and solved while
// the model is. It must be closed.
func (m *Model) Clone() (*Model, error) {
	clone, err := emptyModel(m.api)
	if err == nil {
		clone.vars, clone.rows, clone.err = slices.Clone(m.vars), slices.Clone(m.rows), m.err
	}
	return clone, err
}

// serve runs jobs on one thread, because HiGHS's scheduler is thread-local.
// The thread is never unlocked, so it ends with the goroutine, and that frees its scheduler.
// Highs_resetGlobalScheduler may not be called while any other model is in use.
func serve(jobs <-chan func()) {
	runtime.LockOSThread()
	for job := range jobs {
		job()
	}
}

func (m *Model) post(job func()) (done chan struct{}) {
	done = make(chan struct{})
	m.jobs <- func() {
		defer close(done)
		job()
	}
	return done
}

func (m *Model) onThread(job func()) { <-m.post(job) }

// Close frees the model. A second call does nothing.
func (m *Model) Close() {
	if m.jobs == nil {
		return
	}
	m.onThread(m.relaxation.close)
	close(m.jobs)
	m.jobs = nil
	m.fail("the model is closed")
}

// AddVar adds a continuous variable.
func (m *Model) AddVar(cost, low, high float64) Var {
	v := Var(len(m.vars))
	m.vars = append(m.vars, variable{})
	m.SetCost(v, cost)
	m.SetBounds(v, low, high)
	return v
}

// AddInteger adds a variable that takes whole values.
func (m *Model) AddInteger(cost, low, high float64) Var {
	v := m.AddVar(cost, low, high)
	m.vars[v].integer = true
	return v
}

// SetCost changes a variable's coefficient in the objective.
func (m *Model) SetCost(v Var, cost float64) {
	if !finite(cost) {
		m.fail("variable %d has the cost %g", v, cost)
	}
	if m.hasVar(v) {
		m.vars[v].cost = cost
	}
}

// Cost returns a variable's coefficient in the objective.
func (m *Model) Cost(v Var) float64 {
	if !m.hasVar(v) {
		return math.NaN()
	}
	return m.vars[v].cost
}

// SetBounds changes a variable's bounds.
func (m *Model) SetBounds(v Var, low, high float64) {
	if m.hasVar(v) {
		m.vars[v].bounds = m.checkBounds("variable", int32(v), low, high)
	}
}

// Bounds returns a variable's bounds.
func (m *Model) Bounds(v Var) (low, high float64) {
	if !m.hasVar(v) {
		return math.NaN(), math.NaN()
	}
	return m.vars[v].low, m.vars[v].high
}

// AddRow adds low <= sum of terms <= high. A variable may occur more than once.
// The caller may reuse terms.
func (m *Model) AddRow(low, high float64, terms ...Term) Row {
	r := Row(len(m.rows))
	for _, term := range terms {
		if m.hasVar(term.Var) && !finite(term.Coefficient) {
			m.fail("row %d has the coefficient %g for variable %d", r, term.Coefficient, term.Var)
		}
	}
	m.rows = append(m.rows, constraint{terms: merge(terms)})
	m.SetRowBounds(r, low, high)
	return r
}

// merge returns a copy with each variable once and no zeros.
func merge(terms []Term) []Term {
	sorted := slices.Clone(terms)
	slices.SortStableFunc(sorted, func(a, b Term) int { return cmp.Compare(a.Var, b.Var) })
	merged := sorted[:0]
	for _, term := range sorted {
		if last := len(merged) - 1; last >= 0 && merged[last].Var == term.Var {
			merged[last].Coefficient += term.Coefficient
		} else {
			merged = append(merged, term)
		}
	}
	return slices.DeleteFunc(merged, func(term Term) bool { return term.Coefficient == 0 })
}

// SetRowBounds changes a row's bounds.
func (m *Model) SetRowBounds(r Row, low, high float64) {
	if m.hasRow(r) {
		m.rows[r].bounds = m.checkBounds("row", int32(r), low, high)
	}
}

// DeleteRows removes rows. The basis survives if none of them binds.
func (m *Model) DeleteRows(rows []Row) {
	for _, r := range rows {
		if m.hasRow(r) {
			m.rows[r] = constraint{deleted: true}
		}
	}
}

func (m *Model) hasVar(v Var) bool {
	ok := v >= 0 && int(v) < len(m.vars)
	if !ok {
		m.fail("there is no variable %d", v)
	}
	return ok
}

func (m *Model) hasRow(r Row) bool {
	ok := r >= 0 && int(r) < len(m.rows) && !m.rows[r].deleted
	if !ok {
		m.fail("there is no row %d", r)
	}
	return ok
}

// checkBounds lets crossed bounds pass: they make a model infeasible, not wrong.
func (m *Model) checkBounds(kind string, index int32, low, high float64) bounds {
	if math.IsNaN(low) || math.IsNaN(high) || math.IsInf(low, 1) || math.IsInf(high, -1) {
		m.fail("%s %d has the bounds %g and %g", kind, index, low, high)
	}
	return bounds{low, high}
}

func (m *Model) fail(format string, args ...any) {
	if m.err == nil {
		m.err = fmt.Errorf("highs: "+format, args...)
	}
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
