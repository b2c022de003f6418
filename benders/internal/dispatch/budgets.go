package dispatch

import (
	"slices"

	"github.com/acscuc/acscuc/internal/rules"
)

// spansDay tells whether hours that are tied at all must be tied from the first to the last.
func (d *Dispatcher) spansDay() bool { return len(d.Study.Storage) > 0 || d.Study.LimitsEnergy() }

// overspends tells whether a unit gives more energy in a day than it may. The candidate must be served.
func (d *Dispatcher) overspends(c *Candidate) bool {
	const slackMWh = 5 * negligibleMW
	return slices.ContainsFunc(rules.Budgets(d.Study), func(budget rules.Budget) bool {
		spare := budget.Spare(func(t int) float64 { return c.Hours[t].Point.P[budget.Unit] })
		return spare*d.Study.Hours()*d.Study.Network.BaseMVA < -slackMWh
	})
}

// withinBudgets makes a candidate that overspends no schedule at all.
func (d *Dispatcher) withinBudgets(c *Candidate) *Candidate {
	if c.Served() && d.overspends(c) {
		return untied(c)
	}
	return c
}

// shareBudgets gives each period an equal part of the energy that a course leaves over.
func (d *Dispatcher) shareBudgets(course, low, high [][]float64) {
	leeway := negligibleMW / 20 / d.Study.Network.BaseMVA
	for _, budget := range rules.Budgets(d.Study) {
		g := budget.Unit
		share := max(0, budget.Spare(func(t int) float64 { return course[t][g] })) / float64(budget.End-budget.First)
		for t := budget.First; t < budget.End; t++ {
			high[t][g] = max(low[t][g], min(high[t][g], course[t][g]+share+leeway))
		}
	}
}
