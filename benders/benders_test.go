package benders_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/floats"

	"github.com/acscuc/acscuc/benders"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/slave"
	"github.com/acscuc/acscuc/study"
	"github.com/acscuc/acscuc/verify"
)

func load(t testing.TB, casePath, keys string) *study.Study {
	t.Helper()
	return testenv.Must(study.Load(testenv.Study(t, casePath, keys)))(t)
}

func run(t testing.TB, s *study.Study, options benders.Options) *schedule.Result {
	t.Helper()
	return testenv.Must(benders.Schedule(t.Context(), s, options))(t)
}

func randomTinyDay(t *testing.T, rng *rand.Rand) *study.Study {
	var keys strings.Builder
	factor := func() float64 { return 0.2 + rng.Float64() }
	fmt.Fprintf(&keys, "load: {profile: [%.2f, %.2f, %.2f]}\nsecurity: {rating_factor: 0.8}\nunits:\n", factor(),
		factor(), factor())
	for gen := 1; gen <= 3; gen++ {
		fmt.Fprintf(&keys, "  - {gen: %d, min_up: %d, min_down: %d, initial_hours: %d, startup_cost: %d, bids: [[5, %d], [200, %d]]}\n",
			gen, 1+rng.IntN(3), 1+rng.IntN(2), []int{-2, 1, 3}[rng.IntN(3)], rng.IntN(300), 30+rng.IntN(120), 15+rng.IntN(15))
	}
	return load(t, testenv.Ring(t), keys.String())
}

// securePoints returns a period's cheapest secure point under each commitment that has one.
func securePoints(t *testing.T, s *study.Study, period int) (points []grid.Point) {
	worker := slave.NewModel(s).NewSlave()
	for switches := range 1 << 4 {
		bit := func(i int) float64 { return float64(switches >> i & 1) }
		hour := slave.Hour{Period: period, On: []float64{bit(0), bit(1), bit(2), 0}, ShuntOn: []float64{bit(3)}}
		for g, unit := range s.Network.Units {
			hour.Low, hour.High = append(hour.Low, hour.On[g]*unit.Pmin), append(hour.High, hour.On[g]*unit.Pmax)
		}
		task := &slave.Task{Hours: []slave.Hour{hour}, Goal: slave.Goal{ScreenAll: true}}
		if o := testenv.Must(worker.Solve(t.Context(), task))(t).Hours[0]; o.Sound() {
			points = append(points, o.Point)
		}
	}
	return points
}

// enumerate leaves the units' rules and the cost of each day to verify.
func enumerate(t *testing.T, s *study.Study) float64 {
	least, seconds, thirds := math.Inf(1), securePoints(t, s, 1), securePoints(t, s, 2)
	for _, first := range securePoints(t, s, 0) {
		for _, second := range seconds {
			for _, third := range thirds {
				day := schedule.New(s, []grid.Point{first, second, third}, nil)
				if report := testenv.Must(verify.Check(t.Context(), s, day, 1))(t); report.Status == schedule.Secure {
					least = min(least, report.Cost)
				}
			}
		}
	}
	return least
}

func TestTinyDaysMatchAnEnumeration(t *testing.T) {
	for seed := range uint64(15) {
		s := randomTinyDay(t, rand.New(rand.NewPCG(seed, 1)))
		want := enumerate(t, s)
		if r := run(t, s, benders.Options{Gap: 1e-5}); r.Status != schedule.Secure || math.Abs(r.Cost/want-1) > 1e-4 {
			t.Errorf("seed %d: got %s at %.2f, want %.2f", seed, r.Status, r.Cost, want)
		}
	}
}

func TestThreadsDoNotChangeTheSchedule(t *testing.T) {
	for _, s := range []*study.Study{testenv.Must(study.Example("rts24"))(t), load(t, testenv.Case(t, "case30.m"), "")} {
		one, three := run(t, s, benders.Options{Threads: 1}), run(t, s, benders.Options{Threads: 3})
		if diff := cmp.Diff(one.Units, three.Units); diff != "" || one.Cost != three.Cost {
			t.Errorf("%s costs %f on one thread and %f on three:\n%s", s.Name, one.Cost, three.Cost, diff)
		}
	}
}

func TestADayThatCannotBeServedSaysWhere(t *testing.T) {
	// The units have 440 MW, but the spur to bus 50 and the ring cannot carry 2.6 times the load.
	r := run(t, load(t, testenv.Ring(t), "load: {profile: [1, 2.6, 1]}\n"), benders.Options{})
	if r.Status != schedule.Infeasible || len(r.Shortfalls) == 0 || r.HasSchedule() {
		t.Fatalf("got %s with %d shortfalls", r.Status, len(r.Shortfalls))
	}
	for _, lack := range r.Shortfalls {
		if lack.Period != 2 || lack.Bus == nil || math.Hypot(lack.MW, lack.MVAr) < 0.001 {
			t.Errorf("want a bus and an amount in period 2, got %+v", lack)
		}
	}
}

func TestAnInterruptReturnsTheBestSchedule(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	var best float64
	s := load(t, testenv.Case(t, "case_ACTIVSg200.m"), "load: {profile: [0.7, 1]}\n")
	r := testenv.Must(benders.Schedule(ctx, s, benders.Options{Progress: func(round schedule.Round) {
		if round.Best != nil && round.InsecureOutages == 0 {
			best = *round.Best
			interrupt()
		}
	}}))(t)
	if r.Stop != schedule.StopInterrupt || r.Status != schedule.Secure || math.Abs(r.Cost-best) > 0.01 {
		t.Errorf("got %s at %.2f after %q, want the secure %.2f", r.Status, r.Cost, r.Stop, best)
	}
}

func TestALongDayHasAScheduleBeforeItsOutagesAreSecured(t *testing.T) {
	testenv.Long(t)
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	s := load(t, testenv.Case(t, "pglib_opf_case300_ieee.m"), "")
	r := testenv.Must(benders.Schedule(ctx, s, benders.Options{Progress: func(round schedule.Round) {
		if round.Cost != nil && round.FictitiousMW == 0 {
			interrupt()
		}
	}}))(t)
	if last := r.Rounds[len(r.Rounds)-1]; last.Phase != "intact" || r.Status != schedule.Insecure ||
		r.Stop != schedule.StopInterrupt {
		t.Errorf("got %s after %q in the phase %s", r.Status, r.Stop, last.Phase)
	}
}

func BenchmarkDay(b *testing.B) {
	days := map[string]*study.Study{
		"rts24":      testenv.Must(study.Example("rts24"))(b),
		"case118":    load(b, testenv.Case(b, "case118.m"), ""),
		"ACTIVSg200": load(b, testenv.Case(b, "case_ACTIVSg200.m"), ""),
	}
	for _, name := range []string{"rts24", "case118", "ACTIVSg200"} {
		for _, threads := range []int{1, 2} {
			b.Run(fmt.Sprintf("%s/threads=%d", name, threads), func(b *testing.B) {
				parts := map[string]float64{}
				for b.Loop() {
					t := run(b, days[name], benders.Options{Threads: threads}).Timings
					for part, seconds := range map[string]float64{
						"master": t.Master, "slaves": t.Slaves, "screening": t.Screening, "verify": t.Verify, "reasons": t.Reasons,
					} {
						parts[part] += seconds
					}
				}
				for part, seconds := range parts {
					b.ReportMetric(1000*seconds/float64(b.N), part+"-ms")
				}
			})
		}
	}
}

// BenchmarkWeek reports a week's time over a day's, for the RTS-24 with tap steps and all
// outages but those of branches 5 and 10: that day seven times, and the RTS's own week,
// whose light days are harder than its peak day.
func BenchmarkWeek(b *testing.B) {
	day := testenv.Must(study.Example("rts24"))(b)
	for i := range day.Taps {
		day.Taps[i].Step = 0.0125
	}
	all := load(b, testenv.Case(b, "case24_ieee_rts.m"), "security: {except: {branch: 10}}")
	day.Security = all.Security
	seconds := func(b *testing.B, shares ...float64) float64 {
		days := *day
		days.Periods = nil
		for _, share := range shares {
			for _, period := range day.Periods {
				period.Pd, period.Qd = slices.Clone(period.Pd), slices.Clone(period.Qd)
				floats.Scale(share, period.Pd)
				floats.Scale(share, period.Qd)
				days.Periods = append(days.Periods, period)
			}
		}
		return run(b, &days, benders.Options{}).Timings.Total
	}
	for name, shares := range map[string][]float64{
		"repeated": {1, 1, 1, 1, 1, 1, 1}, "varied": {0.93, 1, 0.98, 0.96, 0.94, 0.77, 0.75},
	} {
		b.Run(name, func(b *testing.B) {
			var week, peakDay, meanDay float64
			for b.Loop() {
				week, peakDay = week+seconds(b, shares...), peakDay+seconds(b, 1)
				for _, share := range shares {
					meanDay += seconds(b, share) / float64(len(shares))
				}
			}
			b.ReportMetric(week/peakDay, "week/peak-day")
			b.ReportMetric(week/meanDay, "week/mean-day")
		})
	}
}

// The first commitment fails one outage, and the master sees no need to change it.
func TestADayOfSlowUnitsIsSecured(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	s := testenv.Must(study.Example("rts24"))(t)
	base := s.Network.BaseMVA
	slower := func(ramp float64) float64 { return math.Round(18*ramp*base) / 100 / base }
	for g := range s.Units {
		unit, pmin := &s.Units[g], s.Network.Units[g].Pmin
		unit.RampUp, unit.RampDown = slower(unit.RampUp), slower(unit.RampDown)
		unit.StartupRamp, unit.ShutdownRamp = max(unit.RampUp, pmin), max(unit.RampDown, pmin)
	}
	if r := run(t, s, benders.Options{}); r.Status != schedule.Secure || *r.ProvedGap > 0.003 {
		t.Errorf("it is %s at $%.0f, with a bound of $%.0f", r.Status, r.Cost, *r.Bound)
	}
}
