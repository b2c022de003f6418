package contingency

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/acscuc/acscuc/acflow"
	"github.com/acscuc/acscuc/study"
)

// differences compares the gradient of one limit with central differences.
type differences struct {
	t     *testing.T
	s     *Simulator
	limit Limit
}

func (d differences) excess() float64 {
	d.s.Load(d.s.period, d.s.point, d.s.ranges)
	d.s.Examine(d.limit.Outage, nil)
	return d.s.Differentiate(d.limit).Excess
}

// slope moves an input to each side of its value, or upward alone.
func (d differences) slope(move func(step float64), oneSided bool) float64 {
	const step = 2e-5
	down := -step
	if oneSided {
		down = 0
	}
	move(step)
	high := d.excess()
	move(down - step)
	low := d.excess()
	move(-down)
	return (high - low) / (step - down)
}

func (d differences) by(x *float64) float64 {
	return d.slope(func(step float64) { *x += step }, false)
}

func (d differences) compare(name string, i int, got, want float64) {
	if !(math.Abs(got-want) <= 2e-3*(1+math.Abs(want))) {
		d.t.Errorf("%+v: %s[%d] is %.5f, want %.5f", d.limit, name, i, got, want)
	}
}

func (d differences) compareAll() {
	load, point := &d.s.set.study.Periods[d.s.period], d.s.point
	d.s.Examine(d.limit.Outage, nil)
	g := d.s.Differentiate(d.limit)
	if g == nil {
		d.t.Fatalf("%+v has no gradient", d.limit)
	}
	d.compareUnits(g, slices.Clone(d.s.flow.Control))
	leverage := 0.0
	for bus := range point.Vm {
		d.compare("Vm", bus, g.Vm[bus], d.by(&point.Vm[bus]))
		d.compare("Pd", bus, g.Pd[bus], d.by(&load.Pd[bus]))
		leverage = max(leverage, math.Abs(g.Pd[bus]), math.Abs(d.by(&load.Qd[bus])))
	}
	d.compare("Leverage", 0, g.Leverage, leverage)
	for i := range point.Tap {
		invert := func(step float64) { point.Tap[i] = 1 / (1/point.Tap[i] + step) }
		d.compare("Tap", i, g.Tap[i], d.slope(invert, false))
	}
	for i := range point.ShuntOn {
		d.compare("ShuntOn", i, g.ShuntOn[i], d.by(&point.ShuntOn[i]))
	}
}

func (d differences) compareUnits(g *Gradient, control []acflow.Control) {
	point := d.s.point
	for unit, r := range d.s.ranges {
		if p := point.P[unit]; point.On[unit] > 0 {
			if p > r.Pmin+1e-3 && p < r.Pmax-1e-3 {
				d.compare("P", unit, g.P[unit], d.by(&point.P[unit]))
				d.compare("On", unit, g.On[unit], d.by(&point.On[unit]))
			}
			continue
		}
		// Its output must stay within its range as it comes on.
		middle := (r.Pmin + r.Pmax) / 2
		got, want := g.On[unit]+middle*g.P[unit], d.slope(func(step float64) {
			point.On[unit] += step
			point.P[unit] = middle * point.On[unit]
		}, true)
		if control[d.s.set.study.Network.Units[unit].Bus] != acflow.Unregulated {
			d.compare("On from 0", unit, got, want)
		} else if d.s.set.study.Security.VoltageControl == study.Limit {
			// Alone at its bus it could choose its voltage, so it is credited with
			// the more helpful end of its reactive range.
			d.compare("On from 0, at most", unit, max(got, want), want)
		}
	}
}

// offLimits returns a point of the RTS-24 with four units off, and with the
// others moved inside their ranges, where the response has no kink.
func offLimits(t *testing.T, control study.VoltageControl, outages ...study.Outage) *Simulator {
	day := publicStudy(t, "case24_ieee_rts")
	day.Security.VoltageControl, day.Security.Outages = control, outages
	point := optimum(t, day, 6, 0, 8, 14, 15)
	for g, unit := range day.Network.Units {
		point.P[g] += point.On[g] * 0.02 * ((unit.Pmin+unit.Pmax)/2 - point.P[g])
	}
	return loaded(day, 6, point)
}

func TestGradientsMatchFiniteDifferences(t *testing.T) {
	outages := []study.Outage{
		{Branches: []int{6}},
		{Units: []int{22}},
		{Branches: []int{10}}, // cuts bus 7 off
		{Branches: []int{10}, KeepIslands: true},
		{Branches: []int{24, 4}, Units: []int{2}},
	}
	for _, control := range []study.VoltageControl{study.Limit, study.Hold} {
		s := offLimits(t, control, outages...)
		for outage := range outages {
			limits := []Limit{
				{outage, RatingAtFrom, 13}, {outage, RatingAtTo, 13}, {outage, RatingAtTo, 22},
				{outage, Vmax, 2}, {outage, Vmin, 7}, {outage, Vmax, 0}, {outage, Headroom, 0}, {outage, Footroom, 0},
			}
			if control == study.Hold {
				limits = append(limits, Limit{outage, Qmax, 12}, Limit{outage, Qmin, 1})
			}
			if outages[outage].KeepIslands {
				limits = append(limits, Limit{outage, Headroom, 6}, Limit{outage, Footroom, 6})
			}
			t.Run(fmt.Sprint(control, outages[outage].String()), func(t *testing.T) {
				for _, limit := range limits {
					differences{t, s, limit}.compareAll()
				}
			})
		}
	}
}

func TestRegimeTellsWhetherTheSameBusesHold(t *testing.T) {
	s := chain(study.Outage{Branches: []int{1}}, study.Limit)
	regime := func(qmax float64) uint64 {
		s.ranges[0].Qmax = qmax
		s.Load(0, s.point, s.ranges)
		s.Examine(0, nil)
		return s.Differentiate(Limit{0, Vmin, 2}).Regime
	}
	if regime(1) != regime(0.5) || regime(1) == regime(0) {
		t.Error("the regime must change when bus 0 lets go, and only then")
	}
}

func TestGradientOfACollapseMatchesFiniteDifferences(t *testing.T) {
	s := offLimits(t, study.Limit, study.Outage{Branches: []int{9}})
	s.set.study.Periods[s.period].Qd[5]++
	s.Load(s.period, s.point, s.ranges)
	found := s.Examine(0, nil)
	if len(found) != 1 || found[0].Kind != Collapse {
		t.Fatalf("found %+v, want a collapse", found)
	}
	differences{t, s, found[0].Limit}.compareAll()
}
