package dispatch

import (
	"context"

	"github.com/acscuc/acscuc/slave"
)

// Priced returns a served candidate with the prices and binding limits of a pricing solve. Hours that a ramp
// holds back are linked in it, and all are if there is storage or a limit on energy. If that fails or ctx ends, an hour
// is priced alone within the ramps of its neighbours, and failing that it has no prices.
func (d *Dispatcher) Priced(ctx context.Context, c *Candidate) *Candidate {
	priced := *c
	priced.Hours = make([]*slave.Outcome, len(c.Hours))
	low, high := d.reach(c)
	d.price(ctx, c, d.runs(d.tightRamps(c)), low, high, priced.Hours)

	var alone [][]int
	course := make([][]float64, len(c.Hours))
	for t, o := range c.Hours {
		course[t] = o.Point.P
		if t > 0 {
			d.shareRamps(c.On, course, t, make([]bool, len(c.Hours)), low, high)
		}
		d.holdStorage(course[t], low[t], high[t])
		if priced.Hours[t] == nil {
			alone = append(alone, []int{t})
			priced.Hours[t] = withPrices(o, &slave.Outcome{Start: o.Start})
		}
	}
	d.price(context.WithoutCancel(ctx), c, alone, low, high, priced.Hours)
	return &priced
}

// price puts the hours of each run that it can price into priced.
func (d *Dispatcher) price(
	ctx context.Context, c *Candidate, runs [][]int, low, high [][]float64, priced []*slave.Outcome,
) {
	var tasks []slave.Task
	for _, run := range runs {
		task := slave.Task{Goal: slave.Goal{PricesOnly: true, Levels: d.spansDay() && len(run) == len(c.Hours)}}
		for _, t := range run {
			hour := d.sequel(c, t, low[t], high[t])
			hour.Conceded = Failing(c.Hours[t])
			task.Hours = append(task.Hours, hour)
		}
		tasks = append(tasks, task)
	}
	answers, _ := d.Hours.Ask(ctx, tasks) // what is cut short has no answer
	for i, answer := range answers {
		for k := 0; answer != nil && k < len(runs[i]); k++ {
			priced[runs[i][k]] = withPrices(c.Hours[runs[i][k]], &answer.Hours[k])
		}
	}
}

func withPrices(o, priced *slave.Outcome) *slave.Outcome {
	own := *o
	own.Prices, own.ProductPrices, own.Binding, own.Start = priced.Prices, priced.ProductPrices,
		priced.Binding, priced.Start
	return &own
}

// tightRamps tells, by period, whether a unit gets there from the one before only just, or would not if left alone.
func (d *Dispatcher) tightRamps(c *Candidate) []bool {
	const nearMW = 0.01
	tight := make([]bool, len(c.Hours))
	if c.apart != nil {
		tight = d.brokenRamps(c.apart.Hours)
	}
	for t := 1; t < len(tight); t++ {
		for g, unit := range d.Study.Units {
			rise := c.Hours[t].Point.P[g] - c.Hours[t-1].Point.P[g]
			slack := min(unit.RampUp-rise, unit.RampDown+rise) * d.Study.Network.BaseMVA
			tight[t] = tight[t] || c.On[t-1][g] == 1 && c.On[t][g] == 1 && slack < nearMW
		}
	}
	return tight
}
