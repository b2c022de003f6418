package verify_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/acscuc/acscuc/acflow"
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/schedule"
	"github.com/acscuc/acscuc/study"
	"github.com/acscuc/acscuc/verify"
)

func load(t testing.TB, path string) *study.Study {
	t.Helper()
	s, err := study.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func check(t testing.TB, s *study.Study, r *schedule.Result) *verify.Report {
	t.Helper()
	report, err := verify.Check(t.Context(), s, r, 2)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

// ring returns a small study and a secure day for it: power flows at the case's
// set points, with the third unit on in the two peak hours.
func ring(t *testing.T) (*study.Study, *schedule.Result) {
	t.Helper()
	s := load(t, "testdata/ring.yaml")
	var points []grid.Point
	for period, peak := range []float64{0, 1, 1, 0} {
		net := *s.Network
		net.Buses, net.Units = slices.Clone(net.Buses), slices.Clone(net.Units)
		for b := range net.Buses {
			net.Buses[b].Pd, net.Buses[b].Qd = s.Periods[period].Pd[b], s.Periods[period].Qd[b]
		}
		net.Buses[s.Shunts[0].Bus].Bs = peak * s.Shunts[0].B
		net.Units[1].P += 0.1 * peak
		net.Units[2].InService = peak > 0
		flow := acflow.PowerFlow(&net, false)
		points = append(points, grid.Point{
			On: []float64{1, 1, peak, 0}, P: flow.P, Q: flow.Q, Vm: flow.Vm, Va: flow.Va,
			ShuntOn: []float64{peak}, Tap: []float64{net.Branches[3].Ratio},
		})
	}
	return s, schedule.New(s, points, nil)
}

func TestSecureDay(t *testing.T) {
	s, r := ring(t)
	slices.Reverse(r.Units)
	slices.Reverse(r.Buses)
	r.Taps = append(r.Taps, schedule.Tap{Branch: 1, Ratio: schedule.Series{1, 1, 1, 1}})
	check(t, s, r).Apply(r)
	if r.Status != schedule.Secure || len(r.Violations) > 0 {
		t.Errorf("got %s with %v", r.Status, describe(r.Violations))
	}
	var spur []schedule.LostLoad
	for period, mw := range []float64{8, 10, 10, 8} {
		spur = append(spur, schedule.LostLoad{Period: period + 1, Outage: "branch 5", MW: mw})
	}
	if diff := cmp.Diff(spur, r.LostLoad, cmpopts.EquateApprox(0, 1e-9)); diff != "" {
		t.Errorf("lost load (-want +got):\n%s", diff)
	}
}

func describe(violations []schedule.Violation) (lines []string) {
	for _, v := range violations {
		outage := "intact"
		if v.Outage != nil {
			outage = *v.Outage
		}
		lines = append(lines, fmt.Sprintf("%d, %s: %s %s by %.4g %s", v.Period, outage, v.Element, v.Kind, v.Amount, v.Unit))
	}
	return lines
}

type (
	stud = *study.Study
	res  = *schedule.Result
)

// A spoiler changes the schedule, or the limits that it must meet. want is the
// start of the violation that must then be listed.
type spoiler struct {
	want  string
	spoil func(stud, res)
}

func expectViolations(t *testing.T, status schedule.Status, spoilers []spoiler) {
	t.Helper()
	for _, c := range spoilers {
		s, r := ring(t)
		c.spoil(s, r)
		report := check(t, s, r)
		found := describe(report.Violations)
		if report.Status != status || !slices.ContainsFunc(found, func(line string) bool {
			return strings.HasPrefix(line, c.want)
		}) {
			t.Errorf("want %s with %q, got %s with %q", status, c.want, report.Status, found)
		}
	}
}

func TestSpoiltIntactGrid(t *testing.T) {
	expectViolations(t, schedule.Infeasible, []spoiler{
		{"0, intact: system cost by 1 $", func(_ stud, r res) { r.Cost++ }},
		{"2, intact: gen 1 switch by 0.25", func(_ stud, r res) { r.Units[0].On[1] = 0.75 }},
		{"2, intact: shunt 1 switch by 1", func(_ stud, r res) { r.Shunts[0].On[1] = 2 }},
		{"1, intact: gen 4 out_of_service", func(_ stud, r res) { r.Units[3].On[0] = 1 }},
		{"4, intact: gen 2 must_run", func(_ stud, r res) { r.Units[1].On[3] = 0 }},
		{"1, intact: gen 1 p_max by 1 MW", func(_ stud, r res) { r.Units[0].P[0] = 201 }},
		{"1, intact: gen 3 p_max by 2 MW", func(_ stud, r res) { r.Units[2].P[0] = 2 }},
		{"1, intact: gen 1 p_min by 3 MW", func(_ stud, r res) { r.Units[0].P[0] = 7 }},
		{"2, intact: gen 3 q_max by 4 MVAr", func(_ stud, r res) { r.Units[2].Q[1] = 44 }},
		{"2, intact: gen 3 q_min by 5 MVAr", func(_ stud, r res) { r.Units[2].Q[1] = -45 }},
		{"2, intact: gen 3 power_factor by 5 MVAr", func(s stud, r res) {
			unit := &s.Network.Units[2]
			unit.Pmin, unit.Pmax, unit.Qmin, unit.Qmax = -0.2, 0, -0.1, 0
			r.Units[2].P[1], r.Units[2].Q[1] = -10, 0
		}},
		{"3, intact: gen 3 min_up by 1 h", func(_ stud, r res) { r.Units[2].On[2] = 0 }},
		{"4, intact: gen 3 min_down by 2 h", func(_ stud, r res) { r.Units[2].On[2], r.Units[2].On[3] = 0, 1 }},
		{"2, intact: gen 3 min_down by 1 h", func(s stud, _ res) { s.Units[2].InitialPeriods = -1 }},
		{"1, intact: gen 2 ramp_up by 1 MW", func(_ stud, r res) { r.Units[1].P[0] = 91 }},
		{"4, intact: gen 2 ramp_down by 2 MW", func(_ stud, r res) { r.Units[1].P[3] = 28 }},
		{"2, intact: gen 3 startup_ramp by 3 MW", func(_ stud, r res) { r.Units[2].P[1] = 33 }},
		{"4, intact: gen 3 shutdown_ramp by 4 MW", func(_ stud, r res) { r.Units[2].P[2] = 34 }},
		{"3, intact: bus 20 balance by 0.02 MVA", func(_ stud, r res) { r.Units[1].Q[2] += 0.02 }},
		{"2, intact: bus 40 balance", func(_ stud, r res) { r.Shunts[0].On[1] = 0 }},
		{"2, intact: bus 40 balance", func(_ stud, r res) { r.Taps[0].Ratio[1] = 1 }},
		{"1, intact: bus 50 voltage_high by 0.01 p.u.", func(_ stud, r res) { r.Buses[4].Vm[0] = 1.07 }},
		{"1, intact: bus 50 voltage_low by 0.02 p.u.", func(_ stud, r res) { r.Buses[4].Vm[0] = 0.92 }},
		{"1, intact: branch 5 rating", func(_ stud, r res) { r.Buses[4].Va[0] -= 3 }},
		{"1, intact: branch 1 angle by 1 deg", func(_ stud, r res) { r.Buses[1].Va[0] = r.Buses[0].Va[0] + 31 }},
		{"1, intact: branch 4 tap by 0.05", func(_ stud, r res) { r.Taps[0].Ratio[0] = 1.15 }},
		{"4, intact: branch 1 tap by 0.01", func(_ stud, r res) {
			r.Taps = append(r.Taps, schedule.Tap{Branch: 1, Ratio: schedule.Series{1, 1, 1, 0.99}})
		}},
		{"3, intact: system reserve by 20 MW", func(s stud, _ res) { s.Periods[2].Reserve = 3 }},
	})
}

func TestSpoiltOutages(t *testing.T) {
	only := func(s stud, o study.Outage) { s.Security.Outages = []study.Outage{o} }
	expectViolations(t, schedule.Insecure, []spoiler{
		{"3, branch 4: branch 3 rating", func(s stud, _ res) { s.Security.Rating[2] = 0.65 }},
		{"3, branch 4: branch 3 rating", func(s stud, _ res) { s.Network.Branches[2].Ratings[2] = 0.65 }},
		{"2, branch 4: bus 50 voltage_low", func(s stud, _ res) { s.Security.Vmin[4] = 1 }},
		{"1, gen 2: bus 10 voltage_high by 0.01", func(s stud, _ res) { s.Security.Vmax[0] = 1.01 }},
		{"1, gen 1: island of bus 10 headroom", func(s stud, _ res) { s.Network.Units[1].Pmax = 1.2 }},
		{"1, branch 5: island of bus 10 footroom", func(s stud, r res) {
			s.Network.Units[0].Pmin, s.Network.Units[1].Pmin = r.Units[0].P[0]/100, 0.6
		}},
		{"1, gen 1: bus 20 reactive_limit", func(s stud, _ res) {
			s.Security.VoltageControl, s.Network.Units[1].Qmax = study.Hold, 0.4
		}},
		{"2, branch 5: island of bus 50 no_unit by 10 MW", func(s stud, _ res) {
			only(s, study.Outage{Branches: []int{4}, KeepIslands: true})
		}},
		{"1, gen 1+gen 2: island of bus 10 no_unit by 128 MW", func(s stud, _ res) {
			only(s, study.Outage{Units: []int{0, 1}})
		}},
		{"2, gen 1+gen 2: system collapse by 160 MW", func(s stud, r res) {
			only(s, study.Outage{Units: []int{0, 1}})
			s.Network.Units[2].Qmax = r.Units[2].Q[1]/100 + 0.001
		}},
	})
}

func TestAlikePeriodsKeepTheirOwnOutages(t *testing.T) {
	s, r := ring(t)
	s.Security.Outages = []study.Outage{{Branches: []int{4}, KeepIslands: true, Periods: []int{0, 2, 3}}}
	var periods []int
	for _, v := range check(t, s, r).Violations {
		periods = append(periods, v.Period)
	}
	if !slices.Equal(periods, []int{1, 3, 4}) {
		t.Errorf("violations in periods %v, want 1, 3 and 4", periods)
	}
}

func TestMalformedResults(t *testing.T) {
	for want, spoil := range map[string]func(res){
		"no schedule":                      func(r res) { r.Buses = nil },
		"has 3 periods":                    func(r res) { r.Periods = 3 },
		"cost is NaN":                      func(r res) { r.Cost = math.NaN() },
		"too large":                        func(r res) { r.Units[0].P[0] = 1e300 },
		"gen 1 is missing":                 func(r res) { r.Units = r.Units[1:] },
		"gen 1 is listed twice":            func(r res) { r.Units[1].Gen = 1 },
		"gen 9 is not in the study":        func(r res) { r.Units[1].Gen = 9 },
		"gen 2: p_mw has 3 values":         func(r res) { r.Units[1].P = r.Units[1].P[:3] },
		"q_mvar has no number in period 2": func(r res) { r.Units[1].Q[1] = math.NaN() },
		"bus 10 is missing":                func(r res) { r.Buses = r.Buses[1:] },
		"bus 20: vm is -1":                 func(r res) { r.Buses[1].Vm[0] = -1 },
		"bus 20: va_deg has no number":     func(r res) { r.Buses[1].Va[0] = math.Inf(1) },
		"has 0 shunts":                     func(r res) { r.Shunts = nil },
		"study's is 14 MVAr at bus 40":     func(r res) { r.Shunts[0].MVAr = 30 },
		"tap of branch 4 is missing":       func(r res) { r.Taps = nil },
		"tap of branch 4 is listed twice":  func(r res) { r.Taps = append(r.Taps, r.Taps[0]) },
		"tap of branch 0 is not in":        func(r res) { r.Taps[0].Branch = 0 },
		"branch 4: ratio is 0":             func(r res) { r.Taps[0].Ratio[0] = 0 },
	} {
		s, r := ring(t)
		spoil(r)
		if _, err := verify.Check(t.Context(), s, r, 1); !errors.Is(err, verify.ErrMalformed) ||
			!strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestCancelledCheckGivesNoVerdict(t *testing.T) {
	s, r := ring(t)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if report, err := verify.Check(ctx, s, r, 0); report != nil || !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, %v", report, err)
	}
}
