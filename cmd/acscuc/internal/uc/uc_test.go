package uc_test

import (
	"math"
	"strings"
	"testing"

	"github.com/acscuc/acscuc/cmd/acscuc/internal/uc"
	"github.com/acscuc/acscuc/internal/testenv"
	"github.com/acscuc/acscuc/schedule"
)

// The peaker is needed for reserve in hour 1 and for load in hour 4. Staying on
// between them costs 2 x (300 - 100), a warm start 350 and a cold one 900.
const instance = `{"time_periods": 4, "demand": [95, 60, 60, 130], "reserves": [20, 0, 0, 0],
"thermal_generators": {
 "base": {"must_run": 1, "power_output_minimum": 20, "power_output_maximum": 100,
  "ramp_up_limit": 100, "ramp_down_limit": 100, "ramp_startup_limit": 100, "ramp_shutdown_limit": 100,
  "time_up_minimum": 1, "time_down_minimum": 1, "power_output_t0": 50, "unit_on_t0": 1, "time_up_t0": 9, "time_down_t0": 0,
  "startup": [{"lag": 1, "cost": 0}], "piecewise_production": [{"mw": 20, "cost": 200}, {"mw": 100, "cost": 1000}]},
 "peaker": {"must_run": 0, "power_output_minimum": 10, "power_output_maximum": 50,
  "ramp_up_limit": 50, "ramp_down_limit": 50, "ramp_startup_limit": 50, "ramp_shutdown_limit": 50,
  "time_up_minimum": 1, "time_down_minimum": 1, "power_output_t0": 0, "unit_on_t0": 0, "time_up_t0": 0, "time_down_t0": 5,
  "startup": [{"lag": 1, "cost": 350}, {"lag": 3, "cost": 900}], "piecewise_production": [{"mw": 10, "cost": 300}, {"mw": 50, "cost": 1500}]}},
"renewable_generators": {"wind": {"power_output_minimum": [0, 0, 0, 0], "power_output_maximum": [5, 5, 5, 5]}}}`

func solve(t *testing.T, text string) (*uc.Instance, *uc.Result) {
	t.Helper()
	in := testenv.Must(uc.Read(testenv.Write(t, "day.json", text)))(t)
	return in, testenv.Must(uc.Solve(t.Context(), testenv.HiGHS(t), in, 1e-9))(t)
}

func TestAnInstanceWorkedByHand(t *testing.T) {
	const want = 10*(80+55+55+100) + 300 + 750 + 900 + 350
	if _, r := solve(t, instance); r.Status != schedule.Optimal || math.Abs(*r.Cost-want) > 1e-6 || *r.Gap > 1e-6 {
		t.Errorf("got %s at %g with a gap of %g, want %d", r.Status, *r.Cost, *r.Gap, want)
	}
	if _, r := solve(t, strings.Replace(instance, "130", "160", 1)); r.Status != schedule.Infeasible {
		t.Errorf("160 MW from 155 is %s", r.Status)
	}
}

func TestCheckRejectsSpoiltSchedules(t *testing.T) {
	for want, spoil := range map[string]func(*uc.Instance, *uc.Result){
		"the balance":             func(_ *uc.Instance, r *uc.Result) { r.Units[0].P[1]-- },
		"the reserve":             func(_ *uc.Instance, r *uc.Result) { r.Units[0].Reserve[0], r.Units[1].Reserve[0] = 0, 0 },
		"the maximum output":      func(_ *uc.Instance, r *uc.Result) { r.Units[1].On[3] = 0 },
		"the minimum output":      func(_ *uc.Instance, r *uc.Result) { r.Units[1].On[1] = 1 },
		"the minimum down time":   func(in *uc.Instance, _ *uc.Result) { in.Thermal[1].MinDown = 3 },
		"the minimum up time":     func(in *uc.Instance, _ *uc.Result) { in.Thermal[1].MinUp = 2 },
		"the ramp up":             func(in *uc.Instance, _ *uc.Result) { in.Thermal[0].RampUp = 20 },
		"the ramp down":           func(in *uc.Instance, _ *uc.Result) { in.Thermal[0].RampDown = 20 },
		"the start-up ramp":       func(in *uc.Instance, _ *uc.Result) { in.Thermal[1].StartupRamp = 20 },
		"the shut-down ramp":      func(in *uc.Instance, _ *uc.Result) { in.Thermal[1].ShutdownRamp = 5 },
		"must_run":                func(in *uc.Instance, _ *uc.Result) { in.Thermal[1].MustRun = true },
		"range of the renewables": func(in *uc.Instance, _ *uc.Result) { in.Renewable[0].High[2] = 1 },
	} {
		in, r := solve(t, instance)
		spoil(in, r)
		if _, err := uc.Check(in, r); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want a breach of %s, got %v", want, err)
		}
	}
}

func TestFaultsNameTheirPlace(t *testing.T) {
	for _, c := range [][3]string{
		{"60, 130]", "60]", "day.json:1: demand: it has 3 values for 4 periods"},
		{`"power_output_minimum": 10`, `"power_output_minimum": 70`,
			"day.json:7: thermal_generators.peaker.power_output_minimum"},
		{`"reserves"`, `"reserve"`, `did you mean "reserves"`},
		{`"peaker"`, `"base"`, "used twice"},
		{`{"mw": 50, "cost": 1500}`, `{"mw": 30, "cost": 1400}, {"mw": 50, "cost": 1500}`, "not convex"},
		{`"cost": 900`, `"cost": NaN`, "day.json:10: thermal_generators.peaker.startup[2].cost"},
		{"5]}}}", "5]}", "not valid"},
	} {
		_, err := uc.Read(testenv.Write(t, "day.json", strings.Replace(instance, c[0], c[1], 1)))
		if err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("with %s: got %v, want %q", c[1], err, c[2])
		}
	}
}
