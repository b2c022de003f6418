// Package unitrows writes the rules of a generating unit as rows of a MILP:
// on/off logic, minimum times, output limits, ramps and costs.
//
// The rows are the tight ones surveyed by Knueven, Ostrowski and Watson, "On
// mixed-integer programming formulations for the unit commitment problem".
package unitrows

import (
	"math"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/study"
)

// Unit is a unit's rules with what it offers: the same all day, or by period.
type Unit struct {
	study.Unit
	Offers []Offer
	// Weights, unless nil, multiply the costs of starts and stops, by period.
	Weights []float64
}

// Offer is a finite range of output and its cost.
type Offer struct {
	Pmin, Pmax float64
	Cost       grid.Cost
	// Out means that the unit cannot run.
	Out bool
}

// At returns the offer of a period.
func (u *Unit) At(period int) *Offer { return &u.Offers[min(max(period, 0), len(u.Offers)-1)] }

// Rows holds a unit's variables, by period.
type Rows struct {
	Unit
	On []highs.Var
	// Start and Stop are nil if no rule or cost depends on them.
	Start, Stop []highs.Var
	// Above is the output beyond Pmin, once AddDispatch has been called.
	Above []highs.Var

	model  *highs.Model
	curves []*curve // nil where the cost is a straight line
}

// AddCommitment adds a unit's switch in each period, with its minimum times and
// the cost of running at Pmin, of starting and of stopping.
func AddCommitment(model *highs.Model, unit Unit, periods int) *Rows {
	r := &Rows{Unit: unit, model: model}
	r.addCommitment(periods)
	return r
}

// addCommitment adds the periods that the rows do not have yet, up to end.
func (r *Rows) addCommitment(end int) {
	first := len(r.On)
	for t := first; t < end; t++ {
		low, high := r.Forced(t)
		r.On = append(r.On, r.model.AddInteger(r.At(t).Cost.At(r.At(t).Pmin), low, high))
	}
	if r.TiesPeriods() {
		for t := first; t < end; t++ {
			r.addTransition(t)
			r.addMinimumTimes(t)
		}
		r.addWarmStarts(first)
	}
}

func (u *Unit) weight(period int) float64 {
	if u.Weights == nil {
		return 1
	}
	return u.Weights[period]
}

// Forced returns the bounds that the initial state, must-run and maintenance put on the
// switch in a period. They cross if those rules conflict.
func (u *Unit) Forced(period int) (low, high float64) {
	stillUp := u.InitialPeriods > 0 && period < u.MinUp-u.InitialSpell()
	out := u.At(period).Out
	if u.MustRun && !out || stillUp || !u.canRampToStop(period) {
		low = 1
	}
	if !out && (u.InitialPeriods >= 0 || period >= u.MinDown-u.InitialSpell()) {
		high = 1
	}
	return low, high
}

// canRampToStop tells whether the ramps can take the unit from its initial output to off by a period.
func (u *Unit) canRampToStop(period int) bool {
	if u.InitialP == nil {
		return true
	}
	last := span{*u.InitialP, *u.InitialP}
	if period > 0 {
		last = span{last.low - float64(period)*u.RampDown, last.high + float64(period)*u.RampUp}
	}
	return last.meets(u.beforeStop())
}

// TiesPeriods tells whether any rule or cost of the unit spans two periods.
func (u *Unit) TiesPeriods() bool {
	var all span // of every output that it can have, 0 included
	if u.InitialP != nil {
		all = span{min(0, *u.InitialP), max(0, *u.InitialP)}
	}
	for _, o := range u.Offers {
		all = span{min(all.low, o.Pmin), max(all.high, o.Pmax)}
	}
	slowest := min(u.RampUp, u.RampDown, u.StartupRamp, u.ShutdownRamp)
	return u.MinUp > 1 || u.MinDown > 1 || u.StartCost(math.Inf(1)) != 0 || u.ShutdownCost != 0 ||
		slowest < all.high-all.low
}

func (r *Rows) addTransition(t int) {
	on := r.On[t]
	mayStart, mayStop := flag(r.limits(t).meets(r.afterStart())), flag(r.limits(t-1).meets(r.beforeStop()))
	if t == 0 {
		mayStart, mayStop = mayStart*flag(r.InitialPeriods < 0), flag(r.InitialPeriods > 0)
	}
	start, stop := r.model.AddVar(r.weight(t)*r.StartCost(math.Inf(1)), 0, mayStart),
		r.model.AddVar(r.weight(t)*r.ShutdownCost, 0, mayStop)
	r.Start, r.Stop = append(r.Start, start), append(r.Stop, stop)
	switch {
	case t > 0:
		r.model.AddRow(0, 0, term(1, on), term(-1, r.On[t-1]), term(-1, start), term(1, stop))
	case r.InitialPeriods != 0:
		was := flag(r.InitialPeriods > 0)
		r.model.AddRow(was, was, term(1, on), term(-1, start), term(1, stop))
	}
}

// addMinimumTimes uses the facets of Rajan and Takriti, "Minimum up/down
// polytopes of the unit commitment problem with start-up costs".
func (r *Rows) addMinimumTimes(t int) {
	on := r.On[t]
	r.atMost(0, append(sum(r.Start[max(0, t+1-r.MinUp):t+1]), term(-1, on))...)
	r.atMost(1, append(sum(r.Stop[max(0, t+1-r.MinDown):t+1]), term(1, on))...)
}

// addWarmStarts pairs a start with the stop before it, and gives back what it
// costs less than the coldest. That is the matching of Knueven, Ostrowski and
// Watson, "A novel matching formulation for startup costs in unit commitment".
func (r *Rows) addWarmStarts(first int) {
	byStart := make([][]highs.Term, len(r.On))
	pair := func(stop int) (pairs []highs.Term) {
		for t := max(first, stop+r.MinDown); t < len(r.On); t++ {
			if saving := r.StartCost(math.Inf(1)) - r.StartCost(float64(t-stop)); saving > 0 {
				both := term(1, r.model.AddVar(-r.weight(t)*saving, 0, 1))
				pairs, byStart[t] = append(pairs, both), append(byStart[t], both)
			}
		}
		return pairs
	}
	if r.InitialPeriods < 0 {
		if pairs := pair(-r.InitialSpell()); pairs != nil {
			r.atMost(1, pairs...)
		}
	}
	for t, stop := range r.Stop {
		if pairs := pair(t); pairs != nil {
			r.atMost(0, append(pairs, term(-1, stop))...)
		}
	}
	for t, pairs := range byStart {
		if pairs != nil {
			r.atMost(0, append(pairs, term(-1, r.Start[t]))...)
		}
	}
}

func (r *Rows) atMost(bound float64, terms ...highs.Term) {
	r.model.AddRow(math.Inf(-1), bound, terms...)
}

func term(coefficient float64, v highs.Var) highs.Term {
	return highs.Term{Var: v, Coefficient: coefficient}
}

func sum(vars []highs.Var) []highs.Term {
	terms := make([]highs.Term, len(vars), len(vars)+1)
	for i, v := range vars {
		terms[i] = term(1, v)
	}
	return terms
}

func flag(set bool) float64 {
	if set {
		return 1
	}
	return 0
}
