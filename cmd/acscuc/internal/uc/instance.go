// Package uc commits the units of a PGLib-UC instance, which has no network. It
// uses the master's unit rows, and so measures them against published figures.
package uc

import (
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/input"
	"github.com/acscuc/acscuc/internal/unitrows"
	"github.com/acscuc/acscuc/internal/yamldoc"
	"github.com/acscuc/acscuc/study"
)

const (
	maxFileBytes = 32 << 20
	maxPeriods   = 31 * 24
	// toleranceMW is how far a power may miss a limit, or the one that it stands for.
	toleranceMW = 0.01
)

// Instance is a day in MW and dollars.
type Instance struct {
	Name            string
	Demand, Reserve []float64 // by period
	Thermal         []Thermal
	Renewable       []Renewable
}

// Thermal is a unit as the file has it. Its ramps bound the output above Pmin, in
// the hours of a start and a stop too.
type Thermal struct {
	Name string
	study.Unit
	unitrows.Offer
}

// Renewable is a source that costs nothing between its limits.
type Renewable struct {
	Name      string
	Low, High []float64 // by period
}

// Read reads an instance's JSON. A fault in it is an *input.Error.
func Read(path string) (*Instance, error) {
	text, err := input.ReadText(path, maxFileBytes)
	if err != nil {
		return nil, err
	}
	root, err := yamldoc.Parse(path, text.Content)
	if err != nil {
		return nil, err
	}
	top := root.Mapping("time_periods", "demand", "reserves", "thermal_generators", "renewable_generators")
	periods := top.Need("time_periods").Whole()
	if periods < 1 || periods > maxPeriods {
		top.Get("time_periods").Fail("give from 1 to %d periods", maxPeriods)
		return nil, root.Document().Err()
	}
	in := &Instance{Name: input.Stem(path), Demand: series(top.Need("demand"), periods), Reserve: make([]float64, periods)}
	if reserves := top.Get("reserves"); reserves.Given() {
		in.Reserve = series(reserves, periods)
	}
	names, values := top.Need("thermal_generators").Named("units by name")
	if len(names) == 0 {
		top.Get("thermal_generators").Fail("there is no unit to commit")
	}
	for i, v := range values {
		in.Thermal = append(in.Thermal, readThermal(input.CleanName(names[i]), v))
	}
	names, values = top.Get("renewable_generators").Named("units by name")
	for i, v := range values {
		in.Renewable = append(in.Renewable, readRenewable(input.CleanName(names[i]), v, periods))
	}
	if err := root.Document().Err(); err != nil {
		return nil, err
	}
	return in, nil
}

func series(v yamldoc.Value, periods int) []float64 {
	values := make([]float64, periods)
	items := v.Items("a list with one number a period")
	if len(items) != periods {
		v.Fail("it has %d values for %d periods", len(items), periods)
		return values
	}
	for t, item := range items {
		values[t] = item.NonNegative()
	}
	return values
}

func readRenewable(name string, v yamldoc.Value, periods int) Renewable {
	keys := v.Mapping("name", "power_output_minimum", "power_output_maximum")
	r := Renewable{
		name, series(keys.Need("power_output_minimum"), periods), series(keys.Need("power_output_maximum"), periods),
	}
	for t := range r.Low {
		if r.Low[t] > r.High[t] {
			v.Fail("in period %d the minimum, %g MW, is above the maximum, %g MW", t+1, r.Low[t], r.High[t])
		}
	}
	return r
}

func readThermal(name string, v yamldoc.Value) (u Thermal) {
	keys := v.Mapping("name", "must_run", "power_output_minimum", "power_output_maximum",
		"ramp_up_limit", "ramp_down_limit", "ramp_startup_limit", "ramp_shutdown_limit", "time_up_minimum",
		"time_down_minimum",
		"power_output_t0", "unit_on_t0", "time_up_t0", "time_down_t0", "startup", "piecewise_production")
	number := func(key string) float64 { return keys.Need(key).NonNegative() }
	hours := func(key string) int {
		number(key)
		return max(1, keys.Get(key).Whole())
	}
	u.Name, u.MustRun = name, keys.Need("must_run").Flag()
	u.Pmin, u.Pmax = number("power_output_minimum"), number("power_output_maximum")
	if u.Pmin > u.Pmax {
		keys.Get("power_output_minimum").Fail("%g MW is above the maximum, %g MW", u.Pmin, u.Pmax)
	}
	u.RampUp, u.RampDown = number("ramp_up_limit"), number("ramp_down_limit")
	u.StartupRamp = min(number("ramp_startup_limit"), u.Pmin+u.RampUp)
	u.ShutdownRamp = min(number("ramp_shutdown_limit"), u.Pmin+u.RampDown)
	u.MinUp, u.MinDown = hours("time_up_minimum"), hours("time_down_minimum")
	u.InitialPeriods = -hours("time_down_t0")
	if keys.Need("unit_on_t0").Flag() {
		u.InitialPeriods, u.InitialP = hours("time_up_t0"), new(number("power_output_t0"))
	}
	readStartup(&u, keys.Need("startup"))
	readProduction(&u, keys.Need("piecewise_production"))
	return u
}

func readStartup(u *Thermal, v yamldoc.Value) {
	var last study.ColdStart
	for i, item := range v.Items(`a list such as [{"lag": 4, "cost": 700}]`) {
		keys := item.Mapping("lag", "cost")
		next := study.ColdStart{After: keys.Need("lag").Whole(), Cost: keys.Need("cost").NonNegative()}
		switch {
		case i == 0:
			u.StartupCost = next.Cost
		case next.After <= last.After || next.Cost < last.Cost:
			item.Fail("lags must rise, and costs may not fall")
		default:
			u.ColdStarts = append(u.ColdStarts, next)
		}
		last = next
	}
}

func readProduction(u *Thermal, v yamldoc.Value) {
	var knots []grid.Knot
	for i, item := range v.Items(`a list such as [{"mw": 30, "cost": 750}]`) {
		keys := item.Mapping("mw", "cost")
		knots = append(knots, grid.Knot{Power: keys.Need("mw").Number(), Cost: keys.Need("cost").Number()})
		if i > 0 && knots[i].Power <= knots[i-1].Power {
			item.Fail("the points must rise in MW")
		}
	}
	if len(knots) == 0 || knots[0].Power > u.Pmin+toleranceMW || knots[len(knots)-1].Power < u.Pmax-toleranceMW {
		v.Fail("the points must reach from the minimum, %g MW, to the maximum, %g MW", u.Pmin, u.Pmax)
		return
	}
	if len(knots) == 1 {
		u.Cost.Polynomial = []float64{knots[0].Cost}
		return
	}
	var convex bool
	u.Cost, convex = (grid.Cost{Knots: knots}).ConvexBetween(u.Pmin, u.Pmax)
	if !convex {
		v.Fail("the cost is not convex: its slope falls")
	}
}
