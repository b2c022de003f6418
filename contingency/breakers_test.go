package contingency

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/acscuc/acscuc/acflow"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/study"
)

// substation is a study with some of its buses made into several, which breakers join.
type substation struct {
	day   study.Study
	net   grid.Network
	point grid.Point
	// spare lists the breakers that have another beside them.
	spare []int
}

func withBreakers(rng *rand.Rand, whole *Simulator, x float64) *substation {
	s := &substation{day: *whole.set.study, net: *whole.set.study.Network, point: *whole.point}
	s.day.Network, s.day.Periods = &s.net, []study.Period{s.day.Periods[whole.period]}
	s.net.Branches, s.net.Units = slices.Clone(s.net.Branches), slices.Clone(s.net.Units)
	for _, bus := range rng.Perm(len(s.net.Buses))[:8] {
		far := bus
		for range 1 + rng.IntN(3) {
			far = s.addSection(far, x*(1+rng.Float64()), rng.IntN(2) == 0)
		}
		for k := range whole.branches {
			if b := &s.net.Branches[k]; b.From == bus && rng.IntN(2) == 0 {
				b.From = far
			}
		}
		for g := range s.net.Units {
			if unit := &s.net.Units[g]; unit.Bus == bus && rng.IntN(2) == 0 {
				unit.Bus = far
			}
		}
	}
	return s
}

func (s *substation) addSection(from int, x float64, doubled bool) int {
	grown := func(values []float64, value float64) []float64 { return append(slices.Clip(values), value) }
	bus, load := len(s.net.Buses), &s.day.Periods[0]
	s.net.Buses = append(slices.Clip(s.net.Buses), grid.Bus{Kind: grid.LoadBus, Vm: 1, Va: s.net.Buses[from].Va})
	load.Pd, load.Qd = grown(load.Pd, 0), grown(load.Qd, 0)
	s.point.Vm, s.point.Va = grown(s.point.Vm, s.point.Vm[from]), grown(s.point.Va, s.point.Va[from])
	s.net.Branches = append(s.net.Branches, grid.Branch{From: from, To: bus, InService: true, X: x, Ratio: 1})
	if doubled {
		s.spare = append(s.spare, len(s.net.Branches))
		s.net.Branches = append(s.net.Branches, grid.Branch{From: bus, To: from, InService: true, R: x, X: 3 * x, Ratio: 1})
	}
	return bus
}

var tinyReactances = []float64{1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-12, 1e-20}

func TestBreakersChangeNoOutage(t *testing.T) {
	for _, name := range []string{"case24_ieee_rts", "case118"} {
		day := publicStudy(t, name)
		whole := loaded(day, peak, optimum(t, day, peak))
		for seed := range uint64(21) {
			x := tinyReactances[int(seed)%len(tinyReactances)]
			split := withBreakers(rand.New(rand.NewPCG(seed, 1)), whole, x)
			// Each outage takes a spare breaker too, if there is one.
			split.day.Security.Outages = slices.Clone(day.Security.Outages)
			for i := range split.spare {
				o := &split.day.Security.Outages[3*i]
				o.Branches = append(slices.Clip(o.Branches), split.spare[i])
			}
			s := loaded(&split.day, 0, &split.point)
			for outage := range day.Security.Outages {
				want, got := whole.Run(outage), s.Run(outage)
				if got.Solved != want.Solved {
					t.Errorf("%s, seed %d, x of %g: outage %d has solved %t", name, seed, x, outage, got.Solved)
				} else if gap := stateGap(want, got); want.Solved && gap > 1e-4+500*x {
					t.Errorf("%s, seed %d, x of %g: outage %d differs by %.2g", name, seed, x, outage, gap)
				}
			}
		}
	}
}

func stateGap(want, got *State) (gap float64) {
	for bus := range want.flow.Buses {
		if want.Live(bus) {
			gap = max(gap, math.Abs(want.Vm(bus)-got.Vm(bus)))
		}
	}
	for k := range want.simulator.branches {
		gap = max(gap, math.Abs(want.Loading(k)-got.Loading(k)))
	}
	return gap
}

func TestBreakersChangeNoPowerFlow(t *testing.T) {
	day := publicStudy(t, "case118")
	whole := loaded(day, peak, optimum(t, day, peak))
	for seed := range uint64(40) {
		x, limits := tinyReactances[int(seed)%len(tinyReactances)], seed%2 == 0
		net := withBreakers(rand.New(rand.NewPCG(seed, 2)), whole, x).net
		net.Units = day.Network.Units
		want, got := acflow.PowerFlow(day.Network, limits), acflow.PowerFlow(&net, limits)
		if !got.Converged || math.Abs(got.Losses-want.Losses) > 1e-4+500*x {
			t.Errorf("seed %d, x of %g: converged is %t with losses of %g, want %g", seed, x, got.Converged,
				got.Losses, want.Losses)
		}
	}
}

func TestTheLossOfABreakerLeavesNoTraceOfIt(t *testing.T) {
	for _, x := range tinyReactances {
		want, s := chain(study.Outage{Branches: []int{1}}, study.Limit).Run(0),
			chain(study.Outage{Branches: []int{1}}, study.Limit)
		s.set.study.Network.Branches[1].X = x
		got := loaded(s.set.study, 0, s.point).Run(0)
		if gap := stateGap(want, got); !got.Solved || gap > 1e-5 {
			t.Errorf("x of %g: solved is %t, and the state differs by %.2g", x, got.Solved, gap)
		}
	}
}
