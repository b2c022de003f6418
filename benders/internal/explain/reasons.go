// Package explain says why a finished schedule is as it is: its prices and binding limits, the units that run
// for security, why outages are insecure, and what power at which buses would mend them.
package explain

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/acscuc/acscuc/benders/internal/dispatch"
	"github.com/acscuc/acscuc/contingency"
	"github.com/acscuc/acscuc/internal/opf"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/slave"
)

const (
	// Trials without a unit may take trialShare of the work of the search, or
	// leastTrialWork. They run trialBatch at a time.
	trialShare, leastTrialWork, trialBatch = 0.04, 100_000, 4
	// A unit loses money if that is this share of its cost.
	leastLoss = 1e-3
)

// Day is a served schedule, with the slaves that made it.
type Day struct {
	*dispatch.Dispatcher
	// Best has its hours from a pricing solve.
	Best *dispatch.Candidate
	// Gap is that of the search, and Work what its slaves did.
	Gap  float64
	Work int
}

// Reasons adds the parts of the prices, the binding limits and the units that run for security to a result.
func (d *Day) Reasons(ctx context.Context, result *schedule.Result) {
	c, base, hours, worker := d.Best, d.Study.Network.BaseMVA, d.Study.Hours(), d.Hours.Local()
	parts := map[*slave.Outcome]*slave.PriceParts{}
	for t, o := range c.Hours {
		if o.Prices == nil {
			continue
		}
		if parts[o] == nil {
			parts[o] = worker.SplitPrices(t, o)
		}
		for bus := range o.Prices {
			if b, p := &result.Buses[bus], parts[o]; p != nil {
				b.Energy[t], b.Losses[t] = p.Energy[bus]/base/hours, p.Losses[bus]/base/hours
				b.Congestion[t], b.Security[t] = p.Congestion[bus]/base/hours, p.Security[bus]/base/hours
			}
		}
		for _, b := range o.Binding {
			binding := d.describe(t, b.Limit)
			binding.Price = b.Price * contingency.ExcessPer(b.Kind, base) / hours
			result.Binding = append(result.Binding, binding)
		}
		result.Binding = append(result.Binding, d.intactLimits(t, o)...)
	}
	result.SecurityUnits = d.securityUnits(ctx, c)
}

func (d *Day) describe(t int, limit contingency.Limit) schedule.Binding {
	b := schedule.Binding{
		Period: t + 1, Outage: new(d.Study.Security.Outages[limit.Outage].String()), Element: limit.DescribeIn(d.Study),
	}
	b.Kind, b.Unit = limit.Kind.Name()
	return b
}

func (d *Day) intactLimits(t int, o *slave.Outcome) (list []schedule.Binding) {
	net := d.Study.Network
	for _, limit := range d.Hours.Local().IntactLimits(t, o) {
		b := schedule.Binding{
			Period: t + 1, Element: fmt.Sprint("branch ", limit.Element+1), Price: limit.Price / d.Study.Hours(),
		}
		switch limit.Kind {
		case opf.Rating:
			b.Kind, b.Unit, b.Price = "rating", "MVA", b.Price/net.BaseMVA
		case opf.Interface:
			b.Kind, b.Unit, b.Price = "interface", "MW", b.Price/net.BaseMVA
			b.Element = "interface " + d.Study.Interfaces[limit.Element].Name
		case opf.Angle:
			b.Kind, b.Unit, b.Price = "angle", "deg", b.Price*math.Pi/180
		case opf.LowVoltage:
			b.Kind, b.Unit, b.Element = "voltage_low", "p.u.", fmt.Sprint("bus ", net.Buses[limit.Element].Number)
		case opf.HighVoltage:
			b.Kind, b.Unit, b.Element = "voltage_high", "p.u.", fmt.Sprint("bus ", net.Buses[limit.Element].Number)
		}
		list = append(list, b)
	}
	return list
}

// loser is a unit that loses money in a period.
type loser struct {
	period, unit int
	loss         float64
	// rank counts the unit's periods that lose more.
	rank int
}

// securityUnits finds the limits that need the units which lose money. A limit
// with a price shows what each unit does for it. One that a whole unit leaves slack
// has none, and shows only when the hour is tried without that unit.
func (d *Day) securityUnits(ctx context.Context, c *dispatch.Candidate) (list []schedule.SecurityUnit) {
	add := func(l loser, b schedule.Binding) {
		list = append(list, schedule.SecurityUnit{
			Period: l.period + 1, Gen: l.unit + 1, Outage: b.Outage, Element: b.Element, Kind: b.Kind,
		})
	}
	untried := d.losers(c)
	budget := d.Hours.Work + max(leastTrialWork, int(trialShare*float64(d.Work)))
	for len(untried) > 0 && d.Hours.Work < budget {
		batch := untried[:min(len(untried), trialBatch)]
		var tasks []slave.Task
		for _, l := range batch {
			tasks = append(tasks, d.trialWithout(c, l))
		}
		answers, err := d.Hours.Ask(ctx, tasks)
		if err != nil {
			break
		}
		for i, answer := range answers {
			if b, needed := d.needOf(batch[i].period, answer); needed {
				add(batch[i], b)
			}
		}
		untried = untried[len(batch):]
	}
	for _, l := range untried {
		if binding := c.Hours[l.period].Binding; len(binding) > 0 {
			most := slices.MaxFunc(binding, func(a, b slave.Binding) int {
				return cmp.Compare(a.Relief[l.unit], b.Relief[l.unit])
			})
			if most.Relief[l.unit] > l.loss/2 {
				add(l, d.describe(l.period, most.Limit))
			}
		}
	}
	slices.SortFunc(list, func(a, b schedule.SecurityUnit) int { return cmp.Or(a.Period-b.Period, a.Gen-b.Gen) })
	return list
}

// losers lists every unit's worst period first, then every unit's next, and so
// on. It leaves out what must run, and what load and reserve need in any case.
func (d *Day) losers(c *dispatch.Candidate) (list []loser) {
	for g := range d.Study.Units {
		var own []loser
		for t, o := range c.Hours {
			if least, _ := d.Master.Choice(t, g); least == 1 || c.On[t][g] == 0 || o.Prices == nil {
				continue
			}
			fewer := without(c.On[t], g)
			if loss := d.Loss(t, g, o); loss > leastLoss*math.Abs(d.Study.UnitsIn(t)[g].Cost.At(o.Point.P[g])) &&
				d.MissingReserve(t, fewer) == 0 {
				own = append(own, loser{period: t, unit: g, loss: loss})
			}
		}
		slices.SortStableFunc(own, func(a, b loser) int { return cmp.Compare(b.loss, a.loss) })
		for rank, l := range own {
			l.rank = rank
			list = append(list, l)
		}
	}
	slices.SortStableFunc(list, func(a, b loser) int { return cmp.Or(a.rank-b.rank, cmp.Compare(b.loss, a.loss)) })
	return list
}

func (d *Day) trialWithout(c *dispatch.Candidate, l loser) slave.Task {
	o := c.Hours[l.period]
	hour := d.HourOn(l.period, without(c.On[l.period], l.unit), o.Point.P)
	hour.Conceded, hour.Start = o.Conceded, o.Start
	return slave.Task{Hours: []slave.Hour{hour}, Goal: slave.Goal{Precision: d.Gap, Unpriced: true}}
}

// needOf returns the limit at which an hour fails, if it does.
func (d *Day) needOf(t int, answer *slave.Answer) (schedule.Binding, bool) {
	if answer == nil {
		return schedule.Binding{}, false
	}
	if o := &answer.Hours[0]; o.Distress != nil {
		return d.describe(t, o.Distress.Worst.Limit), true
	} else if o.Fictitious != nil {
		return d.obstacle(t, o)
	} else if o.Shortages != nil {
		return schedule.Binding{Element: o.Shortages[0].Element, Kind: "reserve"}, true
	}
	return schedule.Binding{}, false
}

// obstacle returns the limit that stands most in the way of an hour that needs
// fictitious power. There is none if the hour just lacks capacity.
func (d *Day) obstacle(t int, o *slave.Outcome) (schedule.Binding, bool) {
	// At its price, each MVA of a limit must be worth this much of a fictitious MW.
	const leastPrice, mvaPerVoltage = 1000, 1000
	worth := func(b schedule.Binding) float64 {
		if b.Unit == "p.u." {
			return b.Price / mvaPerVoltage
		}
		return b.Price
	}
	limits := slices.DeleteFunc(d.intactLimits(t, o), func(b schedule.Binding) bool { return worth(b) < leastPrice })
	if len(limits) == 0 {
		return schedule.Binding{}, false
	}
	return slices.MaxFunc(limits, func(a, b schedule.Binding) int { return cmp.Compare(worth(a), worth(b)) }), true
}

func without(on []float64, unit int) []float64 {
	fewer := slices.Clone(on)
	fewer[unit] = 0
	return fewer
}
