package uc

import (
	"fmt"
	"math"
)

// Check follows a schedule hour by hour through the instance's rules, with none
// of the MILP's rows, and returns its cost or the first rule that it breaks.
func Check(in *Instance, r *Result) (cost float64, err error) {
	for g := range in.Thermal {
		own, err := checkUnit(&in.Thermal[g], &r.Units[g])
		if err != nil {
			return 0, fmt.Errorf("%s: %w", in.Thermal[g].Name, err)
		}
		cost += own
	}
	for t, demand := range in.Demand {
		supply, reserve := r.Renewable[t], 0.0
		for _, unit := range r.Units {
			supply, reserve = supply+unit.P[t], reserve+unit.Reserve[t]
		}
		low, high := in.renewableRange(t)
		if err := firstBroken(t,
			rule{"the balance", math.Abs(supply - demand)},
			rule{"the reserve", in.Reserve[t] - reserve},
			rule{"the range of the renewables", max(low-r.Renewable[t], r.Renewable[t]-high)},
		); err != nil {
			return 0, err
		}
	}
	return cost, nil
}

type rule struct {
	name   string
	excess float64
}

func firstBroken(t int, rules ...rule) error {
	for _, r := range rules {
		if !(r.excess <= toleranceMW) {
			return fmt.Errorf("period %d breaks %s by %.3g", t+1, r.name, r.excess)
		}
	}
	return nil
}

func checkUnit(u *Thermal, day *Unit) (cost float64, err error) {
	wasOn, hours := u.InitialPeriods > 0, math.Abs(float64(u.InitialPeriods))
	var was, wasTop float64
	if wasOn {
		was, wasTop = *u.InitialP, *u.InitialP
	}
	for t, on := range day.On {
		p, top, isOn := day.P[t], day.P[t]+day.Reserve[t], on == 1
		rules := []rule{{"the minimum output", on*u.Pmin - p}, {"the maximum output", top - on*u.Pmax}}
		switch {
		case isOn && wasOn:
			rules = append(rules, rule{"the ramp up", top - was - u.RampUp}, rule{"the ramp down", was - p - u.RampDown})
		case isOn:
			rules = append(rules, rule{"the start-up ramp", top - u.StartupRamp},
				rule{"the minimum down time", float64(u.MinDown) - hours})
			cost += u.StartCost(hours)
		case wasOn:
			rules = append(rules, rule{"the shut-down ramp", wasTop - u.ShutdownRamp},
				rule{"the minimum up time", float64(u.MinUp) - hours})
		}
		if u.MustRun {
			rules = append(rules, rule{"must_run", 1 - on})
		}
		if err := firstBroken(t, rules...); err != nil {
			return 0, err
		}
		cost += on * u.Cost.At(p)
		if isOn != wasOn {
			hours = 0
		}
		wasOn, was, wasTop, hours = isOn, p, top, hours+1
	}
	return cost, nil
}
