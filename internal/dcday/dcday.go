// Package dcday schedules a day on the DC network, or on none. The master holds
// all of it, and takes each limit as a row once a plan breaks it.
package dcday

import (
	"context"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/acscuc/acscuc/contingency"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/dcgrid"
	"github.com/acscuc/acscuc/internal/rules"
	"github.com/acscuc/acscuc/master"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
)

const (
	// The prices, in $/MWh, put the balance first, then the intact flows.
	balancePrice, intactPrice, outagePrice = 1e6, 1e5, 1e4
	marginMW                               = 0.005

	// These bound the passes over an LP, the MILPs, and a MILP's tree.
	mostPasses, mostMILPs, mostNodes = 60, 10, 2000
	// A MILP of fewSwitches takes no longer to solve exactly.
	fewSwitches = 200
)

// row is a limit that the master has.
type row struct {
	contingency.Limit
	handle master.Limit
	period int
	price  float64
	byLoad []float64
}

// dispatch is the plan of a whole commitment, with nothing left to add.
type dispatch struct {
	*master.Plan
	points []grid.Point
	rows   []row
}

type day struct {
	*state
	master   *master.Master
	dearness float64
	rows     []row
	rounds   []schedule.Round
	began    time.Time
}

// Schedule solves a study whose Model is not AC, on a new master of it. If ctx
// ends first, the result has the best schedule so far, and no Stop.
func Schedule(ctx context.Context, s *study.Study, m *master.Master, gap float64, progress func(schedule.Round)) (*schedule.Result, error) {
	d := &day{state: newState(s), master: m, dearness: rules.Dearness(s), began: time.Now()}
	if err := d.addBalances(); err != nil {
		return nil, err
	}
	best, bound, stop, err := d.search(ctx, gap, progress)
	if err != nil && ctx.Err() == nil {
		return nil, err
	}
	result := schedule.Empty(s, schedule.Stopped)
	if best != nil {
		result = d.result(best, bound)
	}
	result.Stop, result.Rounds = stop, d.rounds
	result.Timings.Master, result.Timings.Total = time.Since(d.began).Seconds(), time.Since(d.began).Seconds()
	return result, nil
}

func (d *day) search(ctx context.Context, gap float64, progress func(schedule.Round)) (best *dispatch, bound float64, stop string, err error) {
	relaxed, err := d.settle(ctx, master.Switches{})
	if err != nil {
		return nil, 0, "", err
	}
	for i := range d.rows {
		if r := &d.rows[i]; r.Outage != intact && relaxed.Excess(r.handle) > marginMW {
			r.price = min(r.price, d.Security.EasingPrice/d.Network.BaseMVA) // no commitment can meet it
			d.master.SetPrice(r.handle, r.price)
		}
	}
	for range mostMILPs {
		known := len(d.rows)
		// A penalty that nothing avoids must not make the gap look closed.
		share := min(1, math.Abs(d.costOf(relaxed))/max(1, math.Abs(relaxed.Objective)))
		if d.Gens()*len(d.Periods) <= fewSwitches {
			share = 0
		}
		plan, err := d.master.Solve(ctx, master.Request{Gap: max(0.9*gap*share, 1e-9), NodeLimit: mostNodes})
		if err != nil {
			return best, bound, "", err
		}
		found, err := d.settle(context.WithoutCancel(ctx), master.Switches{On: plan.On})
		if err != nil {
			return best, bound, "", err
		}
		if bound = plan.Bound; best == nil || found.Objective < best.Objective {
			best = found
		}
		estimate, reached := d.standing(best, bound)
		d.rounds = append(d.rounds, schedule.Round{
			Number: len(d.rounds) + 1, Phase: "milp", Seconds: time.Since(d.began).Seconds(),
			Estimate: &estimate, Cost: new(d.costOf(found)), Best: new(d.costOf(best)), Gap: &reached,
		})
		progress(d.rounds[len(d.rounds)-1])
		switch {
		case reached <= gap:
			return best, bound, schedule.StopGap, nil
		case ctx.Err() != nil:
			return best, bound, "", ctx.Err()
		case len(d.rows) == known && found.Objective <= plan.Objective+gap/10*math.Abs(plan.Objective):
			return best, bound, schedule.StopNoProgress, nil
		}
	}
	return best, bound, schedule.StopNoProgress, nil
}

// costOf leaves out the penalties.
func (d *day) costOf(x *dispatch) float64 {
	cost := x.Cost
	for _, r := range x.rows {
		cost -= r.price * x.Excess(r.handle)
	}
	return cost
}

func (d *day) standing(best *dispatch, bound float64) (estimate, gap float64) {
	cost, above := d.costOf(best), max(0, best.Objective-bound)
	return cost - above, above / max(math.Abs(cost), 1)
}

// settle solves the LP with some switches fixed until it breaks no new limit.
func (d *day) settle(ctx context.Context, fixed master.Switches) (*dispatch, error) {
	for pass := 1; ; pass++ {
		plan, err := d.master.Solve(ctx, master.Request{Relax: true, Fixed: fixed})
		if err != nil {
			return nil, err
		}
		x := &dispatch{Plan: plan, rows: slices.Clone(d.rows)}
		for t := range plan.On {
			x.points = append(x.points, d.pointOf(plan.On[t], plan.P[t]))
		}
		if pass == mostPasses {
			return x, nil
		}
		if refined := d.master.Refine(plan); !d.addBroken(x) && !refined {
			return x, nil
		}
	}
}

// pointOf has the shunts and taps as in the case, and no reactive power.
func (d *day) pointOf(on, p []float64) grid.Point {
	buses := len(d.Network.Buses)
	at := grid.Point{
		On: on, P: p, Q: make([]float64, len(p)),
		Vm: slices.Repeat([]float64{1}, buses), Va: make([]float64, buses),
	}
	for _, shunt := range d.Shunts {
		at.ShuntOn = append(at.ShuntOn, shunt.Most())
	}
	for _, tap := range d.Taps {
		at.Tap = append(at.Tap, tap.Own(&d.Network.Branches[tap.Branch]))
	}
	return at
}

func (d *day) addBalances() error {
	idle := d.pointOf(make([]float64, len(d.Units)), make([]float64, len(d.Units)))
	for t := range d.Periods {
		if !d.apply(t, intact) {
			return dcgrid.ErrSingular
		}
		d.solve(t, &idle)
		for _, in := range d.islands {
			for kind, excess := range []float64{in.deficit, -in.deficit} {
				limit := contingency.Limit{Outage: intact, Kind: contingency.Headroom + contingency.Kind(kind), Element: in.bus}
				d.add(t, contingency.Breach{Limit: limit, Excess: excess}, balancePrice)
			}
		}
	}
	return nil
}

func (d *day) add(t int, b contingency.Breach, price float64) {
	c, byLoad := d.linearise(b)
	d.rows = append(d.rows, row{b.Limit, d.master.AddLimit(t, c, d.point, price), t, price, byLoad})
}

// eachBreach visits the limits that a dispatch breaks, state by state.
func (d *day) eachBreach(x *dispatch, visit func(t int, b contingency.Breach)) {
	for outage := intact; outage < len(d.Security.Outages) && d.Model == study.DC; outage++ {
		for t := range x.points {
			if (outage == intact || d.Security.Outages[outage].MoreLoad == 0 && d.sets[t].Matters(outage, t, x.On[t])) && d.apply(t, outage) {
				d.solve(t, &x.points[t])
				for _, b := range d.breaches(nil, marginMW/d.Network.BaseMVA) {
					visit(t, b)
				}
			}
		}
	}
}

// addBroken gives the master the worst breach of each element in each period, but
// for those that it knows it is passing.
func (d *day) addBroken(x *dispatch) (added bool) {
	type place struct {
		contingency.Limit
		period int
	}
	passed, worst := map[place]bool{}, map[place]contingency.Breach{}
	for _, r := range d.rows {
		passed[place{r.Limit, r.period}] = passed[place{r.Limit, r.period}] || x.Excess(r.handle) > marginMW/2
	}
	d.eachBreach(x, func(t int, b contingency.Breach) {
		element := place{contingency.Limit{Outage: min(b.Outage, 0), Kind: b.Kind, Element: b.Element}, t}
		if !passed[place{b.Limit, t}] && b.Excess > worst[element].Excess {
			worst[element] = b
		}
	})
	order := func(p place) []int { return []int{worst[p].Outage, p.period, int(p.Kind), p.Element} }
	for _, p := range slices.SortedFunc(maps.Keys(worst), func(a, b place) int { return slices.Compare(order(a), order(b)) }) {
		b, price := worst[p], outagePrice*d.dearness
		if b.Outage == intact {
			price = intactPrice * d.dearness
		}
		d.apply(p.period, b.Outage)
		d.solve(p.period, &x.points[p.period])
		d.add(p.period, b, price)
	}
	return len(worst) > 0
}
