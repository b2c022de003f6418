package master

import (
	"math"
	"slices"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/rules"
	"github.com/acscuc/acscuc/internal/unitrows"
	"github.com/acscuc/acscuc/study"
)

// unitsOf gives each unit a finite range, and may keep on those that lose
// nothing by it: where units may let go of a voltage, one more can only help.
func unitsOf(s *study.Study, keepOn bool) []unitrows.Unit {
	most, periods := 0.0, 1
	for t := range s.Periods {
		if most = max(most, rules.Ample(s, t)); s.Periods[t].Units != nil {
			periods = len(s.Periods)
		}
	}
	units := make([]unitrows.Unit, len(s.Units))
	for g := range units {
		u, canIdle := &units[g], true
		u.Unit = s.Units[g]
		for t := range periods {
			data := &s.UnitsIn(t)[g]
			offer := unitrows.Offer{Out: true}
			if data.InService {
				offer = finite(unitrows.Offer{Pmin: data.Pmin, Pmax: data.Pmax, Cost: data.Cost}, most)
			}
			u.Offers = append(u.Offers, offer)
			canIdle = canIdle && !offer.Out && offer.Pmin <= 0 && 0 <= offer.Pmax && data.Qmin <= 0 && 0 <= data.Qmax &&
				offer.Cost.At(0) <= 0 && !slices.ContainsFunc(data.Capability, func(e grid.Edge) bool { return e.Bound < 0 })
		}
		asNimble := u.StartupRamp <= u.RampUp && u.ShutdownRamp <= u.RampDown
		if keepOn && canIdle && asNimble && u.InitialPeriods >= 0 && s.Security.VoltageControl == study.Limit {
			u.MustRun = true
		}
	}
	return units
}

func finite(o unitrows.Offer, most float64) unitrows.Offer {
	if math.IsInf(o.Pmin, 0) {
		o.Pmin = min(-most, o.Pmax)
	}
	if math.IsInf(o.Pmax, 0) {
		o.Pmax = max(most, o.Pmin)
	}
	return o
}
