package benders

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/acscuc/acscuc/contingency"
	"github.com/acscuc/acscuc/internal/opf"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/slave"
)

const (
	// Trials without a unit may take trialShare of the work of the search, or
	// leastTrialWork. They run trialBatch at a time.
	trialShare, leastTrialWork, trialBatch = 0.08, 100_000, 4
	// A unit loses money if that is this share of its cost.
	leastLoss = 1e-3
)

// explain adds the reasons for a candidate to its result.
func (r *run) explain(ctx context.Context, c *candidate, result *schedule.Result) {
	base, hours, worker := r.study.Network.BaseMVA, r.study.Hours(), r.slaves.workers[0]
	parts := map[*slave.Outcome]*slave.PriceParts{}
	for t, o := range c.hours {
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
			binding := r.describe(t, b.Limit)
			binding.Price = b.Price * contingency.ExcessPer(b.Kind, base) / hours
			result.Binding = append(result.Binding, binding)
		}
		result.Binding = append(result.Binding, r.intactLimits(t, o)...)
	}
	result.SecurityUnits = r.securityUnits(ctx, c)
}

func (r *run) describe(t int, limit contingency.Limit) schedule.Binding {
	b := schedule.Binding{Period: t + 1, Outage: new(r.study.Security.Outages[limit.Outage].String()), Element: limit.Describe(r.study.Network)}
	b.Kind, b.Unit = limit.Kind.Name()
	return b
}

func (r *run) intactLimits(t int, o *slave.Outcome) (list []schedule.Binding) {
	net := r.study.Network
	for _, limit := range r.slaves.workers[0].IntactLimits(t, o) {
		b := schedule.Binding{Period: t + 1, Element: fmt.Sprint("branch ", limit.Element+1), Price: limit.Price / r.study.Hours()}
		switch limit.Kind {
		case opf.Rating:
			b.Kind, b.Unit, b.Price = "rating", "MVA", b.Price/net.BaseMVA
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
func (r *run) securityUnits(ctx context.Context, c *candidate) (list []schedule.SecurityUnit) {
	add := func(l loser, b schedule.Binding) {
		list = append(list, schedule.SecurityUnit{Period: l.period + 1, Gen: l.unit + 1, Outage: b.Outage, Element: b.Element, Kind: b.Kind})
	}
	untried := r.losers(c)
	budget := r.slaves.work + max(leastTrialWork, int(trialShare*float64(r.slaves.work)))
	for len(untried) > 0 && r.slaves.work < budget {
		batch := untried[:min(len(untried), trialBatch)]
		var tasks []slave.Task
		for _, l := range batch {
			tasks = append(tasks, r.without(c, l))
		}
		replies, err := r.slaves.solve(ctx, tasks)
		if err != nil {
			break
		}
		for i, reply := range replies {
			if b, needed := r.needOf(batch[i].period, reply); needed {
				add(batch[i], b)
			}
		}
		untried = untried[len(batch):]
	}
	for _, l := range untried {
		if binding := c.hours[l.period].Binding; len(binding) > 0 {
			most := slices.MaxFunc(binding, func(a, b slave.Binding) int { return cmp.Compare(a.Relief[l.unit], b.Relief[l.unit]) })
			if most.Relief[l.unit] > l.loss/2 {
				add(l, r.describe(l.period, most.Limit))
			}
		}
	}
	slices.SortFunc(list, func(a, b schedule.SecurityUnit) int { return cmp.Or(a.Period-b.Period, a.Gen-b.Gen) })
	return list
}

// losers lists every unit's worst period first, then every unit's next, and so
// on. It leaves out what must run, and what load and reserve need in any case.
func (r *run) losers(c *candidate) (list []loser) {
	for g := range r.study.Units {
		var own []loser
		for t, o := range c.hours {
			if least, _ := r.master.Choice(t, g); least == 1 || c.on[t][g] == 0 || o.Prices == nil {
				continue
			}
			fewer := cutback{unit: g, first: t, end: t + 1}.applyTo(c.on)[t]
			if loss := r.loss(t, g, o); loss > leastLoss*math.Abs(r.study.UnitsIn(t)[g].Cost.At(o.Point.P[g])) && r.missingReserve(t, fewer) == 0 {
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

func (r *run) without(c *candidate, l loser) slave.Task {
	o := c.hours[l.period]
	hour := r.hourAt(l.period, cutback{unit: l.unit, first: l.period, end: l.period + 1}.applyTo(c.on)[l.period], o)
	hour.Conceded, hour.Start = o.Conceded, o.Start
	return slave.Task{Hours: []slave.Hour{hour}, Goal: slave.Goal{Precision: r.Gap}}
}

// needOf returns the limit at which an hour fails, if it does.
func (r *run) needOf(t int, reply *reply) (schedule.Binding, bool) {
	if reply.Answer == nil {
		return schedule.Binding{}, false
	}
	if o := &reply.Hours[0]; o.Distress != nil {
		return r.describe(t, o.Distress.Worst.Limit), true
	} else if o.Fictitious != nil {
		return r.obstacle(t, o)
	} else if o.Shortages != nil {
		return schedule.Binding{Element: o.Shortages[0].Element, Kind: "reserve"}, true
	}
	return schedule.Binding{}, false
}

// obstacle returns the limit that stands most in the way of an hour that needs
// fictitious power. There is none if the hour just lacks capacity.
func (r *run) obstacle(t int, o *slave.Outcome) (schedule.Binding, bool) {
	// At its price, each MVA of a limit must be worth this much of a fictitious MW.
	const leastPrice, mvaPerVoltage = 1000, 1000
	worth := func(b schedule.Binding) float64 {
		if b.Unit == "p.u." {
			return b.Price / mvaPerVoltage
		}
		return b.Price
	}
	limits := slices.DeleteFunc(r.intactLimits(t, o), func(b schedule.Binding) bool { return worth(b) < leastPrice })
	if len(limits) == 0 {
		return schedule.Binding{}, false
	}
	return slices.MaxFunc(limits, func(a, b schedule.Binding) int { return cmp.Compare(worth(a), worth(b)) }), true
}
