package contingency

import (
	"math"
	"slices"
	"testing"

	"github.com/acscuc/acscuc/study"
)

// lightLoad is the 39-bus grid at half its load, where the cheapest point leaves units at Qmin.
func lightLoad(t *testing.T) *Simulator {
	day := publicStudy(t, "case39")
	for bus, data := range day.Network.Buses {
		day.Periods[0].Pd[bus], day.Periods[0].Qd[bus] = data.Pd/2, data.Qd/2
	}
	point := optimum(t, day, 0, 1, 4, 7)
	for g, unit := range day.Network.Units {
		point.P[g] += point.On[g] * 0.002 * ((unit.Pmin+unit.Pmax)/2 - point.P[g])
	}
	return loaded(day, 0, point)
}

func TestACollapseAtLightLoadHasAGradientThatMendsIt(t *testing.T) {
	s := lightLoad(t)
	start, rising := *s.point, 0
	for outage := range s.set.study.Security.Outages {
		point := start
		point.Vm = slices.Clone(point.Vm)
		s.Load(0, &point, s.ranges)
		if s.Run(outage).Solved || s.sagged() {
			continue
		}
		rising++
		found := s.Examine(outage, nil)
		if len(found) != 1 || found[0].Kind != Collapse || s.set.Hopeless(found[0]) {
			t.Fatalf("outage %d: found %+v, want a collapse with a measure", outage, found)
		}
		if rising <= 3 {
			differences{t, s, found[0].Limit}.compareAll()
		}
		if !descend(s, found[0].Limit) {
			t.Errorf("outage %d still collapses after its gradient is followed", outage)
		}
	}
	if rising < 3 {
		t.Errorf("only %d outages collapse upward", rising)
	}
}

// descend moves the voltages down the gradient of a collapse, and tells whether that ends it.
func descend(s *Simulator, collapse Limit) bool {
	for range 2000 {
		s.Load(s.period, s.point, s.ranges)
		if s.Run(collapse.Outage).Solved {
			return true
		}
		s.Examine(collapse.Outage, nil)
		g := s.Differentiate(collapse)
		if g == nil {
			return false
		}
		steepest := max(slices.Max(g.Vm), -slices.Min(g.Vm))
		for bus, slope := range g.Vm {
			s.point.Vm[bus] -= 0.001 * slope / steepest
		}
	}
	return false
}

func TestEveryPropHasItsGradient(t *testing.T) {
	s := offLimits(t, study.Limit, study.Outage{Branches: []int{9}})
	load := &s.set.study.Periods[s.period]
	load.Qd[5]++
	load.Qd[23] -= 4 // so that there is something to absorb
	for _, p := range props {
		support := func() float64 {
			s.Load(s.period, s.point, s.ranges)
			s.apply(0, nil)
			s.state.supported = true
			if !s.solveWith(p) {
				t.Fatalf("%+v gives no solution", p)
			}
			return s.support()
		}
		support()
		if s.flow.Support(5) <= 0 || s.flow.Support(23) >= 0 {
			t.Fatalf("%+v gives %g and %g, want support and absorption", p, s.flow.Support(5), s.flow.Support(23))
		}
		g := s.Differentiate(Limit{0, Collapse, 0})
		for bus := range g.Vm {
			for x, got := range map[*float64]float64{&s.point.Vm[bus]: g.Vm[bus], &load.Pd[bus]: g.Pd[bus]} {
				const step = 1e-6
				*x += step
				high := support()
				*x -= 2 * step
				want := (high - support()) / (2 * step)
				*x += step
				if math.Abs(got-want) > 0.01*(1+math.Abs(want)) {
					t.Errorf("%+v: a slope at bus %d is %.4f, want %.4f", p, bus, got, want)
				}
			}
		}
	}
}
