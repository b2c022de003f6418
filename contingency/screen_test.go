package contingency

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/acscuc/acscuc/contingency/internal/screen"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/study"
)

// perturb returns a point near another, which solves no power flow. Some of its
// units are partly on, and up to one is off.
func perturb(rng *rand.Rand, from *grid.Point, size float64) *grid.Point {
	noisy := func(values []float64, scale float64) []float64 {
		values = slices.Clone(values)
		for i := range values {
			values[i] *= 1 + size*scale*rng.NormFloat64()
		}
		return values
	}
	point := *from
	point.P, point.Vm, point.Tap = noisy(from.P, 1), noisy(from.Vm, 0.01), noisy(from.Tap, 0.01)
	point.On = slices.Clone(from.On)
	for range 3 {
		point.On[rng.IntN(len(point.On))] *= 1 - size*rng.Float64()
	}
	if rng.IntN(3) == 0 {
		point.On[rng.IntN(len(point.On))] = 0
	}
	return &point
}

// addCompoundOutages adds outages of several elements, some with islands kept.
func addCompoundOutages(rng *rand.Rand, day *study.Study) {
	singles := day.Security.Outages
	for range len(singles) / 4 {
		compound := study.Outage{KeepIslands: rng.IntN(3) == 0}
		for range 1 + rng.IntN(3) {
			single := singles[rng.IntN(len(singles))]
			compound.Branches, compound.Units = append(compound.Branches, single.Branches...),
				append(compound.Units, single.Units...)
		}
		day.Security.Outages = append(day.Security.Outages, compound)
	}
}

// tighten moves the limits to within a few margins of the worst that a share of
// the outages cause, on either side, where a wrong bound would show.
func tighten(rng *rand.Rand, s *Simulator, outages []int) {
	security := &s.set.study.Security
	worst := make([]float64, len(security.Rating))
	lowest, highest := slices.Clone(s.point.Vm), slices.Clone(s.point.Vm)
	for _, outage := range outages {
		if state := s.Run(outage); state.Solved && rng.IntN(8) > 0 {
			for k := range worst {
				worst[k] = max(worst[k], state.Loading(k))
			}
			for bus := range lowest {
				if state.Live(bus) {
					lowest[bus], highest[bus] = min(lowest[bus], state.Vm(bus)), max(highest[bus], state.Vm(bus))
				}
			}
		}
	}
	// A few limits are broken by a hair, and the others are met by one.
	broken := rng.IntN(4)
	hair := func() float64 {
		if rng.IntN(len(worst)) < broken {
			return -s.set.Margin() * (1 + rng.Float64()/2)
		}
		return -s.set.Margin() * (0.8 - 2*rng.Float64())
	}
	for k := range worst {
		security.Rating[k] = max(0, worst[k]+hair())
	}
	for bus := range lowest {
		security.Vmin[bus] = lowest[bus] - hair()/s.set.voltageWeight()
		security.Vmax[bus] = highest[bus] + hair()/s.set.voltageWeight()
	}
}

func examineEach(s *Simulator, outages []int) (found []Breach) {
	for _, outage := range outages {
		found = s.Examine(outage, found)
	}
	return found
}

// compareWithExamine holds Screen and Estimate to their promises.
func compareWithExamine(t *testing.T, name string, s *Simulator, outages []int) {
	t.Helper()
	exact := examineEach(s, outages)
	if diff := cmp.Diff(exact, s.Screen(outages, nil)); diff != "" {
		t.Fatalf("%s (-Examine +Screen):\n%s", name, diff)
	}
	want, got := byOutage(exact), byOutage(s.Estimate(outages, nil))
	if len(got) != len(want) {
		t.Fatalf("%s: estimated %+v, want %+v", name, got, want)
	}
	for i := range want {
		allowed := max(s.set.Margin()/2, 0.05*WorstExcess(want[i]))
		if got[i][0].Outage != want[i][0].Outage ||
			max(distance(s, got[i], want[i]), distance(s, want[i], got[i])) > allowed {
			t.Fatalf("%s: estimated %+v, want %+v", name, got[i], want[i])
		}
	}
}

func byOutage(breaches []Breach) (groups [][]Breach) {
	for i, b := range breaches {
		if i == 0 || b.Outage != breaches[i-1].Outage {
			groups = append(groups, nil)
		}
		groups[len(groups)-1] = append(groups[len(groups)-1], b)
	}
	return groups
}

// distance is the most by which some breaches differ from others, or from the margin if those lack them.
func distance(s *Simulator, some, others []Breach) (most float64) {
	for _, b := range some {
		excess := s.set.Margin()
		for _, other := range others {
			if other.Limit == b.Limit || other.SameElement(b.Limit) {
				excess = other.Excess
			}
		}
		most = max(most, math.Abs(b.Excess-excess))
	}
	return most
}

func TestScreenEqualsExamine(t *testing.T) {
	for _, c := range []struct {
		name            string
		points, outages int
	}{
		{"case9", 40, 20}, {"case24_ieee_rts", 40, 90}, {"case30", 20, 60}, {"case39", 20, 70}, {"case57", 20, 110},
		{"case89pegase", 8, 150}, {"case118", 8, 300}, {"pglib_opf_case118_ieee", 8, 300}, {"case_ACTIVSg200", 4, 300},
		{"case300", 4, 200}, {"case_ACTIVSg500", 4, 200}, {"case1354pegase", 3, 60}, {"case_ACTIVSg2000", 2, 50},
	} {
		t.Run(c.name, func(t *testing.T) {
			rng, day := rand.New(rand.NewPCG(3, 4)), publicStudy(t, c.name)
			best := optimum(t, day, peak)
			addCompoundOutages(rng, day)
			set, ranges, total := NewSet(day), Ranges(day.Network.Units), 0
			if *thorough {
				c.points *= 20
			}
			for i := range c.points {
				outages := rng.Perm(len(day.Security.Outages))
				outages = outages[:min(len(outages), c.outages)]
				day.Security.VoltageControl = study.Limit
				if i%5 == 3 {
					day.Security.VoltageControl = study.Hold
				}
				s := set.NewSimulator()
				s.Load(peak, best, ranges)
				cleared(s, outages) // which must leave no trace
				if i > 0 {
					s.Load(peak, perturb(rng, best, 0.05*float64(i%3)*rng.Float64()), ranges)
					tighten(rng, s, outages)
				}
				compareWithExamine(t, fmt.Sprint("point ", i), s, outages)
				total += cleared(s, outages)
			}
			if total == 0 {
				t.Error("the fast path cleared nothing")
			}
		})
	}
}

// With no other limit in sight, the fast path decides as early as its bounds let it.
func TestALimitBrokenByAHairIsNeverCleared(t *testing.T) {
	for name, trials := range map[string]int{
		"case39": 600, "case57": 600, "case118": 600, "case300": 600, "case2383wp": 40,
	} {
		rng, day := rand.New(rand.NewPCG(5, 6)), publicStudy(t, name)
		s, security := loaded(day, peak, optimum(t, day, peak)), &day.Security
		if *thorough {
			trials *= 20
		}
		for range trials {
			outage := rng.IntN(len(security.Outages))
			if state := s.Run(outage); state.Solved {
				breakOneLimit(rng, s, state)
				s.Load(peak, s.point, s.ranges)
				if cleared(s, slices.Repeat([]int{outage}, fewOutages+1)) > 0 {
					t.Errorf("%s: cleared %s with %+v", name, &security.Outages[outage], s.Examine(outage, nil))
				}
			}
		}
	}
}

// breakOneLimit lifts every limit but one, which the state then just breaks.
func breakOneLimit(rng *rand.Rand, s *Simulator, state *State) {
	security, hair := &s.set.study.Security, 1.001*s.set.Margin()
	clear(security.Rating)
	for bus := range security.Vmin {
		security.Vmin[bus], security.Vmax[bus] = 0.1, 2
	}
	moved := func(bus int) float64 { return math.Abs(state.Vm(bus) - s.point.Vm[bus]) }
	for {
		// Of a few branches, take the one whose voltage the outage moves most.
		branches := s.set.study.Network.Branches
		k := rng.IntN(len(branches))
		for range rng.IntN(len(branches)) {
			if other := rng.IntN(len(branches)); moved(branches[other].To) > moved(branches[k].To) {
				k = other
			}
		}
		if bus := branches[k].To; state.Loading(k) > 2*hair {
			switch rng.IntN(3) {
			case 0:
				security.Vmin[bus] = state.Vm(bus) + hair/s.set.voltageWeight()
			case 1:
				security.Vmax[bus] = state.Vm(bus) - hair/s.set.voltageWeight()
			default:
				security.Rating[k] = state.Loading(k) - hair
			}
			return
		}
	}
}

// cleared counts the outages that the fast path proves harmless.
func cleared(s *Simulator, outages []int) (n int) {
	for _, answer := range s.sift(outages, (*screen.Screen).Clear) {
		if answer.Harmless {
			n++
		}
	}
	return n
}

func TestScreenEqualsExamineOnOddGrids(t *testing.T) {
	for name, spoil := range map[string]func(*Simulator){
		"as it is":           func(*Simulator) {},
		"no unit runs":       func(s *Simulator) { clear(s.point.On) },
		"no reactive range":  func(s *Simulator) { s.ranges = slices.Repeat([]Range{{Pmax: 1, Qmin: 0.1, Qmax: 0.1}}, 3) },
		"no room":            func(s *Simulator) { s.ranges = []Range{fixed(0.4), fixed(0.7), fixed(0.4)} },
		"two islands":        func(s *Simulator) { s.set.study.Network.Branches[3].InService = false },
		"a loop":             func(s *Simulator) { s.set.study.Network.Branches[2].To = 1 },
		"no highest voltage": func(s *Simulator) { s.set.study.Security.Vmax = slices.Repeat([]float64{math.Inf(1)}, 4) },
		"no voltage":         func(s *Simulator) { s.point.Vm[2] = 0 },
	} {
		s := chain(study.Outage{Units: []int{0}}, study.Limit)
		security := &s.set.study.Security
		security.Rating = []float64{0.5, 0.7, 0.7, 0.4}
		for k := range 4 {
			security.Outages = append(security.Outages, study.Outage{Branches: []int{k}},
				study.Outage{Branches: []int{k}, Units: []int{k % 3}})
		}
		spoil(s)
		fresh, outages := NewSet(s.set.study).NewSimulator(), everyNth(s.set.study, 1)
		fresh.Load(0, s.point, s.ranges)
		compareWithExamine(t, name, fresh, outages)
	}
}

// apartFrom opens the branches between some buses, by their numbers, and the rest.
func apartFrom(net *grid.Network, inside func(number int) bool) {
	for k := range net.Branches {
		if b := &net.Branches[k]; inside(net.Buses[b.From].Number) != inside(net.Buses[b.To].Number) {
			b.InService = false
		}
	}
}

// taper gives every unit a reactive range that narrows as its output rises, for some to nothing.
func taper(net *grid.Network) {
	for g := range net.Units {
		if u := &net.Units[g]; u.Pmax > u.Pmin {
			left := 0.25 * float64(g%4)
			u.Capability = []grid.Edge{
				grid.EdgeThrough(1, u.Pmin, u.Qmax, u.Pmax, left*u.Qmax), grid.EdgeThrough(-1, u.Pmin, u.Qmin, u.Pmax, left*u.Qmin),
			}
		}
	}
}

func TestTheFastPathTakesIslandsAndCapabilityCurves(t *testing.T) {
	split := func(net *grid.Network) {
		apartFrom(net, func(number int) bool { return number > 300 })
		apartFrom(net, func(number int) bool { return number == 207 })
		apartFrom(net, func(number int) bool { return number == 307 })
	}
	for name, shapes := range map[string][]func(*grid.Network){
		"islands": {split}, "curves": {taper}, "both": {split, taper},
	} {
		rng, day := rand.New(rand.NewPCG(7, 8)), publicStudy(t, "pglib_opf_case73_ieee_rts")
		for _, shape := range shapes {
			shape(day.Network)
		}
		best, outages := optimum(t, day, peak), everyNth(day, 1)
		for g, unit := range day.Network.Units {
			if name != "curves" && day.Network.Buses[unit.Bus].Number == 307 {
				best.On[g] = 0 // which leaves its island dead
			}
		}
		s := loaded(day, peak, best)
		harmless := harmlessOutages(s, 1)
		if n := cleared(s, harmless); len(harmless) < 100 || n < len(harmless)*85/100 {
			t.Errorf("%s: cleared %d of %d harmless outages", name, n, len(harmless))
		}
		for i := range 12 {
			day.Security.VoltageControl = []study.VoltageControl{study.Limit, study.Limit, study.Hold}[i%3]
			s = loaded(day, peak, perturb(rng, best, 0.03*rng.Float64()))
			tighten(rng, s, outages)
			compareWithExamine(t, fmt.Sprint(name, ", point ", i), s, outages)
		}
	}
}

// Short lines and limits that bind in the intact grid must not send outages to the exact flow.
func TestFewOutagesOfARealGridNeedTheExactFlow(t *testing.T) {
	for _, name := range []string{"case2383wp", "pglib_opf_case1888_rte"} {
		day := publicStudy(t, name)
		s, outages, exact := loaded(day, peak, optimum(t, day, peak)), everyNth(day, 11), 0
		for _, answer := range s.sift(outages, (*screen.Screen).Estimate) {
			if !answer.Harmless && len(answer.Breaches) == 0 {
				exact++
			}
		}
		if exact > len(outages)/20 {
			t.Errorf("%s: %d of %d outages have no answer", name, exact, len(outages))
		}
		compareWithExamine(t, name, s, outages)
	}
}

func harmlessOutages(s *Simulator, stride int) []int {
	return slices.DeleteFunc(everyNth(s.set.study, stride), func(outage int) bool {
		return len(s.Examine(outage, nil)) > 0
	})
}

// A wrong correction or slope only slows the iteration, so this is what shows it.
func TestTheFastPathClearsNearlyEveryHarmlessOutageWithoutAllocating(t *testing.T) {
	for name, stride := range map[string]int{
		"case24_ieee_rts": 1, "case118": 1, "case300": 3, "case2383wp": 29, "case_ACTIVSg2000": 29,
	} {
		day := publicStudy(t, name)
		s := loaded(day, peak, optimum(t, day, peak))
		outages := harmlessOutages(s, stride)
		if cleared := cleared(s, outages); len(outages) < 20 || cleared < len(outages)*85/100 {
			t.Errorf("%s: cleared %d of %d harmless outages", name, cleared, len(outages))
		}
		if allocations := testing.AllocsPerRun(1, func() {
			s.Load(peak, s.point, s.ranges)
			s.Screen(outages, nil)
		}); allocations > 0 {
			t.Errorf("%s: a screen allocates %g times", name, allocations)
		}
	}
}

// BenchmarkScreen takes the outages that break no limit, as most do in a day,
// and counts the setting up of the fast path.
func BenchmarkScreen(b *testing.B) {
	for _, name := range []string{
		"case24_ieee_rts", "case118", "case300", "case_ACTIVSg500", "case1354pegase", "case_ACTIVSg2000",
	} {
		b.Run(name, func(b *testing.B) {
			day := publicStudy(b, name)
			s := loaded(day, peak, optimum(b, day, peak))
			outages := harmlessOutages(s, 1)
			sample := outages[:0:0]
			for i := 0; i < len(outages); i += 1 + len(outages)/300 {
				sample = append(sample, outages[i])
			}
			start := time.Now()
			examineEach(s, sample)
			examine := float64(time.Since(start).Microseconds()) / float64(len(sample))
			for b.Loop() {
				s.Load(peak, s.point, s.ranges)
				s.Screen(outages, nil)
			}
			screen := float64(b.Elapsed().Microseconds()) / float64(b.N*len(outages))
			b.ReportMetric(examine, "µs/examined")
			b.ReportMetric(screen, "µs/screened")
			b.ReportMetric(examine/screen, "ratio")
		})
	}
}

// BenchmarkEstimate takes every outage of an intact optimum, where most break some limit on a real grid.
func BenchmarkEstimate(b *testing.B) {
	for _, name := range []string{
		"pglib_opf_case1354_pegase", "pglib_opf_case1888_rte", "case_ACTIVSg2000", "case2383wp",
	} {
		b.Run(name, func(b *testing.B) {
			day := publicStudy(b, name)
			s, outages := loaded(day, peak, optimum(b, day, peak)), everyNth(day, 1)
			start := time.Now()
			examineEach(s, outages)
			examine := time.Since(start)
			for b.Loop() {
				s.Load(peak, s.point, s.ranges)
				s.Estimate(outages, nil)
			}
			b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(b.N*len(outages)), "µs/estimated")
			b.ReportMetric(examine.Seconds()*float64(b.N)/b.Elapsed().Seconds(), "ratio")
		})
	}
}

// With most units at a reactive limit, a grid can be past the point where it is
// stable, and then the least outage leaves it no solution.
func TestScreenEqualsExamineWithNoReactiveReserve(t *testing.T) {
	for name, trials := range map[string]int{"case24_ieee_rts": 20, "case39": 20, "case57": 10, "case118": 3} {
		rng, day := rand.New(rand.NewPCG(11, 12)), publicStudy(t, name)
		point, outages := optimum(t, day, peak), everyNth(day, 1)
		clear(day.Security.Rating)
		s := loaded(day, peak, point)
		if *thorough {
			trials *= 8
		}
		for trial := range trials {
			ranges, share := Ranges(day.Network.Units), 0.7+0.4*rng.Float64()
			for g := range ranges {
				if rng.Float64() < share {
					ranges[g].Qmax = max(ranges[g].Qmin, point.Q[g])
				}
			}
			s.Load(peak, point, ranges)
			compareWithExamine(t, fmt.Sprint(name, ", trial ", trial), s, outages)
		}
	}
}

func fixed(p float64) Range { return Range{Pmin: p, Pmax: p, Qmin: -1, Qmax: 1} }
