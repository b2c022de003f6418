package dcday

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/acscuc/acscuc/contingency"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

func (d *day) result(stop string) *schedule.Result {
	switch {
	case d.best != nil && d.serves(d.best):
		return d.scheduleOf(d.best)
	case d.best == nil || stop == "" && !d.unservable:
		return schedule.Empty(d.Study, schedule.Stopped)
	}
	result := schedule.Empty(d.Study, schedule.Infeasible)
	result.Shortfalls, result.Proved = d.shortfalls(d.best), new(d.unservable)
	return result
}

func (d *day) scheduleOf(x *dispatch) *schedule.Result {
	flows := d.setAngles(x)
	intactPrices, prices := d.prices(x, true), d.prices(x, false)
	result := schedule.New(d.Study, x.points, prices)
	result.PriceReserves(d.Study, d.productPrices(x))
	for k := range result.Branches {
		b := &result.Branches[k]
		b.PFrom, b.PTo = flows[k], floats.ScaleTo(b.PTo, -1, flows[k])
		clear(b.QFrom)
		clear(b.QTo)
	}
	result.SumInterfaces(d.Study)
	for t := range prices {
		d.splitPrices(result, t, intactPrices[t], prices[t])
	}
	estimate, gap := d.standing()
	result.Status, result.Estimate, result.Gap = schedule.Stopped, &estimate, &gap
	if d.withinGap() {
		result.Status = schedule.Optimal
	}
	result.SetBound(d.bound())
	result.Binding, result.Violations = d.binding(x), d.violations(x)
	if d.Security.Corrective || slices.ContainsFunc(d.Security.Outages, func(o study.Outage) bool {
		return o.MoreLoad > 0
	}) {
		result.Warnings = append(result.Warnings,
			"security.corrective and security.load_margin need the AC network, and are left out")
	}
	if slices.ContainsFunc(d.Taps, func(tap grid.Tap) bool { return tap.Shifts }) {
		result.Warnings = append(result.Warnings, "phase_shifters move only on the AC network; here they stay as in the case")
	}
	return result
}

func (d *day) serves(x *dispatch) bool { return d.shortfalls(x) == nil }

func (d *day) shortfalls(x *dispatch) (list []schedule.Shortfall) {
	for t, lack := range d.vars.Reserve {
		if mw := x.Values[lack]; mw > marginMW {
			cause := "the units that can run do not cover load and reserve"
			list = append(list, schedule.Shortfall{Period: t + 1, MW: mw, Element: d.lackingProduct(x, t), Cause: cause})
		}
	}
	for _, r := range x.rows {
		if mw := x.excess(&r); r.Outage == intact && mw > marginMW {
			short := schedule.Shortfall{
				Period: r.period + 1, MW: mw, Element: r.DescribeIn(d.Study), Cause: "the intact grid cannot keep this limit",
			}
			short.Kind, _ = r.Kind.Name()
			if r.Kind == contingency.Footroom {
				short.MW = -mw
			}
			list = append(list, short)
		}
	}
	slices.SortStableFunc(list, func(a, b schedule.Shortfall) int { return cmp.Compare(a.Period, b.Period) })
	return list
}

// setAngles returns the MW by branch and period, which with no network are unknown.
func (d *day) setAngles(x *dispatch) []schedule.Series {
	flows := make([]schedule.Series, len(d.Network.Branches))
	for t := range x.points {
		d.apply(t, intact)
		d.solve(t, &x.points[t])
		if d.Model == study.DC {
			x.points[t].Va = d.angles
		}
		for k := range flows {
			flow := math.NaN()
			if d.Model == study.DC {
				flow = d.dc.Flow(k, d.angles) * d.Network.BaseMVA
			}
			flows[k] = append(flows[k], flow)
		}
	}
	return flows
}

func (d *day) prices(x *dispatch, intactOnly bool) [][]float64 {
	prices := make([][]float64, len(x.points))
	for t := range prices {
		prices[t] = make([]float64, len(d.Network.Buses))
	}
	for _, r := range x.rows {
		if r.Outage == intact || !intactOnly {
			floats.AddScaled(prices[r.period], x.price(&r), r.byLoad)
		}
	}
	return prices
}

// splitPrices takes for the energy the mean intact price of the load.
func (d *day) splitPrices(result *schedule.Result, t int, intactPrices, prices []float64) {
	const evenShare = 1e-9
	base, paid, load := d.Network.BaseMVA*d.Hours(), 0.0, 0.0
	for bus, pd := range d.Periods[t].Pd {
		weight := max(pd, 0) + evenShare
		paid, load = paid+weight*intactPrices[bus], load+weight
	}
	for bus, price := range intactPrices {
		b := &result.Buses[bus]
		b.Energy[t], b.Losses[t] = paid/load/base, 0
		b.Congestion[t], b.Security[t] = price/base-b.Energy[t], (prices[bus]-price)/base
	}
}

func (d *day) nameOf(outage int) *string {
	if outage == intact {
		return nil
	}
	return new(d.Security.Outages[outage].String())
}

func (d *day) binding(x *dispatch) (list []schedule.Binding) {
	const leastPrice = 1e-3
	for _, r := range x.rows {
		price := x.price(&r) / d.Network.BaseMVA / d.Hours()
		if !r.isBalance() && price > leastPrice && x.excess(&r) <= marginMW {
			kind, _ := r.Kind.Name()
			list = append(list, schedule.Binding{
				Period: r.period + 1, Outage: d.nameOf(r.Outage), Element: r.DescribeIn(d.Study), Kind: kind,
				Price: price, Unit: "MW",
			})
		}
	}
	slices.SortStableFunc(list, func(a, b schedule.Binding) int { return cmp.Compare(a.Period, b.Period) })
	return list
}

func (d *day) violations(x *dispatch) (list []schedule.Violation) {
	for _, b := range x.broken {
		if mw := b.Excess * d.Network.BaseMVA; mw > toleranceMW {
			kind, _ := b.Kind.Name()
			list = append(list, schedule.Violation{
				Period: b.period + 1, Outage: d.nameOf(b.Outage), Element: b.DescribeIn(d.Study), Kind: kind,
				Amount: mw, Unit: "MW",
			})
		}
	}
	slices.SortStableFunc(list, func(a, b schedule.Violation) int { return cmp.Compare(a.Period, b.Period) })
	return list
}
