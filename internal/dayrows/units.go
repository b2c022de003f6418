package dayrows

import (
	"math"
	"slices"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/rules"
	"github.com/acscuc/acscuc/internal/unitrows"
	"github.com/acscuc/acscuc/study"
)

// unitsOf gives each unit a finite range.
func unitsOf(s *study.Study) []unitrows.Unit {
	most, periods := 0.0, 1
	for t := range s.Periods {
		most = max(most, rules.Ample(s, t))
		if s.Periods[t].Units != nil {
			periods = len(s.Periods)
		}
	}
	units := make([]unitrows.Unit, len(s.Units))
	for g := range units {
		units[g].Unit = s.Units[g]
		for t := range periods {
			units[g].Offers = append(units[g].Offers, offerOf(&s.UnitsIn(t)[g], most))
		}
	}
	return units
}

func offerOf(data *grid.Unit, most float64) unitrows.Offer {
	if !data.InService {
		return unitrows.Offer{Out: true}
	}
	o := unitrows.Offer{Pmin: data.Pmin, Pmax: data.Pmax, Cost: data.Cost}
	if math.IsInf(o.Pmin, 0) {
		o.Pmin = min(-most, o.Pmax)
	}
	if math.IsInf(o.Pmax, 0) {
		o.Pmax = max(most, o.Pmin)
	}
	return o
}

// idlesFreely tells whether a unit can do all day, while on and at no cost, what it does while off.
// It then still shares in an imbalance and holds its voltage after an outage, which nearly always helps.
func idlesFreely(s *study.Study, g int) bool {
	u := &s.Units[g]
	if u.StartupRamp > u.RampUp || u.ShutdownRamp > u.RampDown || u.InitialPeriods < 0 ||
		s.Security.VoltageControl != study.Limit {
		return false
	}
	for t := range s.Periods {
		data := &s.UnitsIn(t)[g]
		holdsZero := data.Pmin <= 0 && 0 <= data.Pmax && data.Qmin <= 0 && 0 <= data.Qmax &&
			!slices.ContainsFunc(data.Capability, func(e grid.Edge) bool { return e.Bound < 0 })
		if !data.InService || !holdsZero || data.Cost.At(0) > 0 {
			return false
		}
	}
	return true
}
