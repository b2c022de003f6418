// Package dayrows writes the part of a day that is linear as rows of a MILP: the units' rules and
// costs, reserve, links and storage. With the zero Options, every schedule that keeps the study's
// rules is a point of these rows at no more than its cost, so their optimum is a lower bound.
package dayrows

import (
	"math"

	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/internal/rules"
	"github.com/acscuc/acscuc/internal/unitrows"
	"github.com/acscuc/acscuc/study"
)

// ReservePrice is the dollars a period for each MW of reserve that is lacking.
const ReservePrice = 4e6

// ProofOptions are HiGHS's options for a MILP whose bound or infeasibility is stated as proved.
// The presolve of HiGHS 1.15 has been seen to cut the optimum of these rows off, and call the rest optimal.
func ProofOptions() map[string]any { return map[string]any{"presolve": "off"} }

// Options are for a search. WearPrice and KeepIdleOn can lift the optimum above the true one.
type Options struct {
	// WearPrice, in dollars a period for each MW, keeps storage idle where moving it gains nothing.
	WearPrice float64
	// KeepIdleOn holds on the units that can run at no output and no cost.
	KeepIdleOn bool
	// CommitmentOnly leaves out the outputs, and with them ramps, links, storage, products, limits on
	// energy and all cost above Pmin.
	CommitmentOnly bool
	// FreeMW is by how much a reserve or a link's balance may be missed at no cost.
	FreeMW float64
}

// Day holds the variables. Powers are in per unit unless a field says otherwise.
type Day struct {
	// Units go by the study's, and are nil for those out of service.
	Units []*unitrows.Rows
	// Reserve is, by period, the MW that its reserves lack.
	Reserve []highs.Var
	// Stores go by period and storage unit.
	Stores [][]Store
	// Purchases go by period and product.
	Purchases [][]Purchase

	study   *study.Study
	model   *highs.Model
	options Options
}

// Add writes a study's day into a model. Nothing makes the units serve the load yet: see AddBalance.
func Add(model *highs.Model, s *study.Study, options Options) *Day {
	periods := len(s.Periods)
	d := &Day{
		Units: make([]*unitrows.Rows, len(s.Units)), Stores: make([][]Store, periods), study: s, model: model,
		options: options,
	}
	for g, unit := range unitsOf(s) {
		if !s.Network.Units[g].InService {
			continue
		}
		unit.MustRun = unit.MustRun || options.KeepIdleOn && idlesFreely(s, g)
		d.Units[g] = unitrows.AddCommitment(model, unit, periods)
		if !options.CommitmentOnly {
			d.Units[g].AddDispatch(nil)
		}
	}
	for t := range periods {
		d.Reserve = append(d.Reserve, model.AddVar(ReservePrice, 0, math.Inf(1)))
		for _, rule := range rules.In(s, t) {
			d.addRule(t, rule)
		}
	}
	if !options.CommitmentOnly {
		for i := range s.Storage {
			d.addStorage(&s.Storage[i])
		}
		for t := range periods {
			d.addProducts(t)
		}
		for _, budget := range rules.Budgets(s) {
			d.addBudget(budget)
		}
	}
	return d
}

// termsOf takes each output at its best for the rule, if the rows have none.
func (d *Day) termsOf(t int, rule rules.Rule) (terms []highs.Term) {
	for _, own := range rule.Terms {
		unit := d.Units[own.Unit]
		if offer := unit.At(t); d.options.CommitmentOnly {
			own.On += max(own.P*offer.Pmin, own.P*offer.Pmax)
		} else if own.P != 0 {
			output := unit.Output(t, own.P)
			terms = append(terms, output[:]...)
		}
		terms = append(terms, term(own.On, unit.On[t]))
	}
	return terms
}

// lack is what a period's reserves lack, in per unit.
func (d *Day) lack(t int) highs.Term { return term(1/d.study.Network.BaseMVA, d.Reserve[t]) }

func (d *Day) addRule(t int, rule rules.Rule) {
	terms, free := d.termsOf(t, rule), d.options.FreeMW/d.study.Network.BaseMVA
	if rule.Kind != rules.Link {
		d.model.AddRow(rule.Level-free, math.Inf(1), append(terms, d.lack(t))...)
	} else if !d.options.CommitmentOnly {
		d.model.AddRow(rule.Level-free, rule.Level+free, terms...)
	}
}

// Dispatch reads a period's switches and outputs, by unit, from the values of a solution.
func (d *Day) Dispatch(t int, values []float64) (on, p []float64) {
	on, p = make([]float64, len(d.Units)), make([]float64, len(d.Units))
	for g, unit := range d.Units {
		if unit == nil {
			continue
		}
		on[g] = Snap(values[unit.On[t]])
		if unit.Above != nil {
			p[g] = on[g]*unit.At(t).Pmin + math.Ceil(on[g])*values[unit.Above[t]]
		}
	}
	return on, p
}

// WholeTolerance is how near a switch must be to a whole number to count as that.
const WholeTolerance = 1e-5

// Snap takes a solver's rounding off a switch.
func Snap(value float64) float64 {
	if whole := math.Round(value); math.Abs(value-whole) < WholeTolerance {
		return math.Abs(whole)
	}
	return value
}

// Touch adds tangents of the costs where a period's units run, unless only about a share of the
// period's cost is missing there. The switches may be fractions. It tells whether it added any.
func (d *Day) Touch(t int, on, p []float64, share float64) (added bool) {
	total, running := 0.0, 0.0
	for g, unit := range d.Units {
		if unit != nil && on[g] > 0 {
			total += on[g] * math.Abs(unit.At(t).Cost.At(p[g]/on[g]))
			running += on[g]
		}
	}
	for g, unit := range d.Units {
		if unit != nil && on[g] > 0 {
			output := max(unit.At(t).Pmin, min(p[g]/on[g], unit.At(t).Pmax))
			added = unit.Touch(t, output, share*total/math.Sqrt(running)/on[g]) || added
		}
	}
	return added
}

func term(coefficient float64, v highs.Var) highs.Term {
	return highs.Term{Var: v, Coefficient: coefficient}
}
