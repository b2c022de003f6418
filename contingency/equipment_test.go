package contingency

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/study"
)

// equipped returns a public study with every kind of equipment that the fast screen takes.
func equipped(t *testing.T, name string) *study.Study {
	day, rng := publicStudy(t, name), rand.New(rand.NewPCG(7, 8))
	net := day.Network
	for i := range net.Buses {
		net.Buses[i].Mix = grid.LoadMix{
			CurrentP: rng.Float64() / 2, AdmittanceP: 0.3, CurrentQ: 0.2, AdmittanceQ: rng.Float64() / 2,
		}
		if i%7 == 3 {
			day.Security.Outages = append(day.Security.Outages, study.Outage{Units: []int{len(net.Units)}})
			net.Units = append(net.Units, grid.Unit{
				Bus: i, InService: true, Qmin: -0.1, Qmax: 0.2, Compensator: true, Steady: true,
			})
			day.Units = append(day.Units, day.Units[0])
		}
	}
	for k := range net.Branches {
		b := &net.Branches[k]
		b.ByCurrent, b.Leeway[k%2] = k%3 > 0, []float64{0, 0.1, math.Inf(1)}[rng.IntN(3)]
		b.EndShunts[k%3%2] = 0.0002 - 0.002i
		b.Ratings[0] *= 1.5
	}
	members := []study.Crossing{{Branch: 6}, {Branch: 2, Reversed: true}, {Branch: 13}}
	day.Interfaces = []study.Interface{{Members: members, AfterOutage: [2]float64{-99, 99}}}
	day.Security.MaxDrop = slices.Repeat([]float64{0.03}, len(net.Buses))
	day.Security.MaxRise = slices.Repeat([]float64{0.01}, len(net.Buses))
	return day
}

func TestScreenEqualsExamineWithEquipment(t *testing.T) {
	for _, name := range []string{"case24_ieee_rts", "case118", "case_ACTIVSg200"} {
		rng, day := rand.New(rand.NewPCG(3, 4)), equipped(t, name)
		best, ranges := optimum(t, day, peak), Ranges(day.Network.Units)
		points, total, kinds := 6, 0, map[Kind]bool{}
		if *thorough {
			points *= 20
		}
		for i := range points {
			outages := rng.Perm(len(day.Security.Outages))[:70]
			day.Security.VoltageControl = []study.VoltageControl{study.Limit, study.Limit, study.Hold}[i%3]
			s := NewSet(day).NewSimulator()
			point := perturb(rng, best, 0.05*float64(i%4)*rng.Float64())
			s.Load(peak, point, ranges)
			tighten(rng, s, outages)
			flows := []float64{s.Run(outages[0]).transfer(0), s.Run(outages[1]).transfer(0)}
			s.set.transfers[0].Min, s.set.transfers[0].Max = slices.Min(flows)-0.1, slices.Max(flows)-1.1*s.set.Margin()
			s.Load(peak, point, ranges)
			compareWithExamine(t, fmt.Sprint(name, ", point ", i), s, outages)
			total += cleared(s, outages)
			for _, b := range examineEach(s, outages) {
				kinds[b.Kind] = true
			}
		}
		if total == 0 || !kinds[InterfaceMax] || !kinds[VoltageDrop] && !kinds[VoltageRise] {
			t.Errorf("%s: the fast path cleared %d outages, and the limits broken were %v", name, total, kinds)
		}
	}
}

// regulatedFromAfar is the RTS-24 with buses 1 and 2 holding bus 4, bus 7 holding bus 8,
// and buses 18 and 21 holding bus 18.
func regulatedFromAfar(t *testing.T, control study.VoltageControl, outages []study.Outage) *Simulator {
	day := equipped(t, "case24_ieee_rts")
	net := day.Network
	for number, held := range map[int]int{1: 4, 2: 4, 7: 8, 21: 18} {
		net.Buses[number-1].Regulates, net.Buses[number-1].Share = held, float64(1+number%3)
	}
	for i := range day.Taps[:2] {
		b := &net.Branches[day.Taps[i].Branch]
		day.Taps[i].Step, b.Correction = 0.01, &grid.Correction{Points: []grid.ImpedanceAt{
			{Setting: 0.8, R: b.R, X: 0.8 * b.X}, {Setting: 1.2, R: 2 * b.R, X: 1.3 * b.X},
		}}
	}
	day.Security.VoltageControl, day.Security.Outages = control, outages
	point := optimum(t, day, 6)
	for g, unit := range net.Units {
		point.P[g] += 0.02 * ((unit.Pmin+unit.Pmax)/2 - point.P[g])
	}
	return loaded(day, 6, point)
}

func TestGradientsWithEquipmentMatchFiniteDifferences(t *testing.T) {
	outages := []study.Outage{
		{Branches: []int{6}}, {Units: []int{22}}, {Branches: []int{23}},
		{Branches: []int{10}, KeepIslands: true}, // parts bus 7 from the bus that it holds
		{Loads: []study.LoadChange{{Bus: 5, FactorP: 1.3, FactorQ: 1.5, P: 0.1}}},
	}
	for _, control := range []study.VoltageControl{study.Limit, study.Hold} {
		s := regulatedFromAfar(t, control, outages)
		for outage := range outages {
			limits := []Limit{
				{outage, RatingAtFrom, 13}, {outage, RatingAtTo, 13}, {outage, RatingAtTo, 4},
				{outage, Vmax, 0}, {outage, Headroom, 0},
				{outage, VoltageDrop, 5}, {outage, VoltageRise, 2},
				{outage, InterfaceMax, 0}, {outage, InterfaceMin, 0},
			}
			if control == study.Hold {
				limits = append(limits, Limit{outage, Qmax, 3}, Limit{outage, Qmin, 1}, Limit{outage, Qmax, 10})
			}
			for _, limit := range limits {
				differences{t, s, limit}.compareControls()
			}
		}
	}
}

// compareControls moves a compensator's susceptance and its voltage each with the other held.
func (d differences) compareControls() {
	point, units := d.s.point, d.s.set.study.Network.Units
	d.excess()
	g := d.s.Differentiate(d.limit)
	for bus := range point.Vm {
		d.compare("Vm", bus, g.Vm[bus], d.slope(func(step float64) {
			for i, unit := range units {
				if unit.Bus == bus {
					point.Q[i] *= unit.ReactiveScale(1 + step/point.Vm[bus])
				}
			}
			point.Vm[bus] += step
		}, false))
	}
	for i, unit := range units {
		d.compare("Q", i, g.Q[i], unit.ReactiveScale(point.Vm[unit.Bus])*d.by(&point.Q[i]))
		d.compare("On", i, g.On[i], d.by(&point.On[i]))
		if unit.Pmax > 0 {
			d.compare("P", i, g.P[i], d.by(&point.P[i]))
		}
	}
	for i := range point.Tap {
		invert := func(step float64) { point.Tap[i] = 1 / (1/point.Tap[i] + step) }
		d.compare("Tap", i, g.Tap[i], d.slope(invert, false))
	}
}
