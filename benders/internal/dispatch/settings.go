package dispatch

import (
	"context"
	"math"
	"slices"

	"github.com/acscuc/acscuc/internal/highs"
	"github.com/acscuc/acscuc/slave"
)

// fewSettings lists every way to set the devices together, or returns nil if the hours would take long to try them.
func (d *Dispatcher) fewSettings(devices []device) [][]float64 {
	const mostBusesSolved = 2500
	all := [][]float64{nil}
	for _, limited := range devices {
		steps := int(math.Round(limited.position(limited.high))) + 1
		if limited.step == 0 || len(all)*steps*len(d.Study.Periods)*len(d.Study.Network.Buses) > mostBusesSolved {
			return nil
		}
		var longer [][]float64
		for _, settings := range all {
			for step := range steps {
				longer = append(longer, append(slices.Clone(settings), min(limited.low+float64(step)*limited.step, limited.high)))
			}
		}
		all = longer
	}
	return all
}

// tryAll solves each hour at each of some settings, and has the MILP choose among the outcomes, so that no
// slope can mislead it. It returns nil if no path serves the day.
func (d *Dispatcher) tryAll(ctx context.Context, m *pathModel, all [][]float64) (*Candidate, error) {
	var days []*Candidate
	for _, settings := range all {
		var paths [][]float64
		for _, setting := range settings {
			paths = append(paths, slices.Repeat([]float64{setting}, len(m.free.Hours)))
		}
		c, err := d.solveOnPaths(ctx, m.free, m.devices, paths, true)
		if err != nil {
			return nil, err
		}
		days = append(days, c)
	}
	// One more insecure outage outweighs any cost.
	insecurePrice := 1.0
	for _, c := range days {
		for _, o := range c.Hours {
			if o != nil && o.Sound() {
				insecurePrice += math.Abs(o.Cost) + o.Easing
			}
		}
	}
	choices := make([]map[highs.Var]*slave.Outcome, len(m.free.Hours))
	for t := range choices {
		choices[t] = m.chooseAmong(t, days, all, insecurePrice)
	}
	found, err := m.Solve(ctx, highs.Settings{Gap: 1e-9, AbsoluteGap: d.tolerance(m.free), Lean: true})
	if err != nil || found.Values == nil {
		return nil, err
	}
	outcomes := make([]*slave.Outcome, len(choices))
	for t := range choices {
		for chosen, o := range choices[t] {
			if found.Values[chosen] > 0.5 {
				outcomes[t] = o
			}
		}
	}
	return d.Assess(m.free.On, outcomes), nil
}

// chooseAmong has a period take one of its sound outcomes in some days, each of which has its settings.
func (m *pathModel) chooseAmong(
	t int, days []*Candidate, all [][]float64, insecurePrice float64,
) map[highs.Var]*slave.Outcome {
	choices, positions := map[highs.Var]*slave.Outcome{}, make([][]highs.Term, len(m.devices))
	var one []highs.Term
	for k, c := range days {
		o := c.Hours[t]
		if o == nil || !o.Sound() {
			continue
		}
		chosen := m.AddInteger(o.Cost+o.Easing+insecurePrice*float64(len(Failing(o))), 0, 1)
		choices[chosen], one = o, append(one, term(1, chosen))
		for i, limited := range m.devices {
			positions[i] = append(positions[i], term(math.Round(limited.position(all[k][i])), chosen))
		}
	}
	m.AddRow(1, 1, one...)
	for i, terms := range positions {
		m.AddRow(0, 0, append(terms, term(-1, m.positions[i][t]))...)
	}
	return choices
}
