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

// compare moves x by step on each side of its value, or upward alone from 0.
func (d differences) compare(name string, i int, got float64, move func(step float64), oneSided bool) {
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
	if want := (high - low) / (step - down); !(math.Abs(got-want) <= 2e-3*(1+math.Abs(want))) {
		d.t.Errorf("%+v by %s[%d] is %.5f, want %.5f", d.limit, name, i, got, want)
	}
}

func (d differences) compareAll() {
	day, point := d.s.set.study, d.s.point
	d.s.Examine(d.limit.Outage, nil)
	g, control := d.s.Differentiate(d.limit), slices.Clone(d.s.flow.Control)
	if g == nil {
		d.t.Fatalf("%+v has no gradient", d.limit)
	}
	add := func(x *float64) func(float64) { return func(step float64) { *x += step } }
	for unit, r := range d.s.ranges {
		bus := day.Network.Units[unit].Bus
		switch p := point.P[unit]; {
		case point.On[unit] == 0 && control[bus] != acflow.Unregulated:
			// Its output must stay within its range as it comes on.
			middle := (r.Pmin + r.Pmax) / 2
			d.compare("off", unit, g.On[unit]+middle*g.P[unit], func(step float64) {
				point.On[unit] += step
				point.P[unit] = middle * point.On[unit]
			}, true)
		case p > r.Pmin+1e-3 && p < r.Pmax-1e-3:
			d.compare("P", unit, g.P[unit], add(&point.P[unit]), false)
			d.compare("On", unit, g.On[unit], add(&point.On[unit]), false)
		}
	}
	for bus := range point.Vm {
		d.compare("Vm", bus, g.Vm[bus], add(&point.Vm[bus]), false)
		d.compare("Pd", bus, g.Pd[bus], add(&day.Periods[d.s.period].Pd[bus]), false)
	}
	for i := range point.Ratio {
		d.compare("InverseRatio", i, g.InverseRatio[i], func(step float64) { point.Ratio[i] = 1 / (1/point.Ratio[i] + step) }, false)
	}
	for i := range point.ShuntOn {
		d.compare("ShuntOn", i, g.ShuntOn[i], add(&point.ShuntOn[i]), false)
	}
}

// offLimits returns a point of the RTS-24 with three units off, and with the
// others moved inside their ranges, where the response has no kink.
func offLimits(t *testing.T, control study.VoltageControl, outages ...study.Outage) *Simulator {
	day := publicStudy(t, "case24_ieee_rts")
	day.Security.VoltageControl, day.Security.Outages = control, outages
	point := optimum(t, day, 6, 0, 8, 15)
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

func TestGradientOfACollapseMatchesFiniteDifferences(t *testing.T) {
	s := offLimits(t, study.Limit, study.Outage{Branches: []int{9}})
	s.set.study.Periods[s.period].Qd[5] += 1
	s.Load(s.period, s.point, s.ranges)
	found := s.Examine(0, nil)
	if len(found) != 1 || found[0].Kind != Collapse {
		t.Fatalf("found %+v, want a collapse", found)
	}
	differences{t, s, found[0].Limit}.compareAll()
}
