package multiarea

import (
	"fmt"
	"math"
	"slices"

	"github.com/acscuc/acscuc/internal/area"
	"github.com/acscuc/acscuc/internal/input"
	"github.com/acscuc/acscuc/internal/unitrows"
	"github.com/acscuc/acscuc/study"
)

// leastPremium, in $/MWh, is what deploying a unit's whole range adds to its price at the least.
const leastPremium = 2

func (m *model) takesPart(g int) bool {
	return m.Network.Units[g].InService && m.Units[g].Role == study.Generator
}

// newUnit has the quadratic nearest to its cost. The model has no commitment, so the unit runs from 0 MW
// unless its rules keep it on.
func (m *model) newUnit(g, bus int) area.Unit {
	rules := unitrows.Unit{Unit: m.Units[g]}
	u := area.Unit{Bus: bus, RampUp: rules.RampUp, RampDown: rules.RampDown}
	for kind := range u.Reserve {
		u.Reserve[kind] = area.Offer(m.Offers[g][kind])
	}
	for t := range m.Periods {
		data := &m.UnitsIn(t)[g]
		rules.Offers = append(rules.Offers, unitrows.Offer{
			Pmin: max(0, data.Pmin), Pmax: max(0, data.Pmax), Out: !data.InService,
		})
	}
	runs := make([]bool, len(m.Periods))
	for t, offer := range rules.Offers {
		on, mayRun := rules.Forced(t)
		a, b, _ := m.UnitsIn(t)[g].Cost.Quadratic(offer.Pmin, offer.Pmax)
		u.Pmin, u.Pmax, u.A, u.B = append(u.Pmin, on*mayRun*offer.Pmin), append(u.Pmax, mayRun*offer.Pmax),
			append(u.A, max(0, a)), append(u.B, b)
		runs[t] = mayRun > 0
	}
	u.Low, u.High = knownRamps(&rules.Unit, runs)
	if most := slices.Max(u.Pmax); most > 0 && !m.NoPremium {
		u.Premium = max(slices.Max(u.A), leastPremium*m.Network.BaseMVA*m.Hours()/most/2)
	}
	return u
}

// knownRamps bounds the outputs next to the initial state, and next to the periods in which the unit cannot run.
func knownRamps(rules *study.Unit, runs []bool) (low, high []float64) {
	low, high = make([]float64, len(runs)), slices.Repeat([]float64{math.Inf(1)}, len(runs))
	if p := rules.InitialP; p != nil && rules.InitialPeriods >= 0 && runs[0] {
		low[0], high[0] = *p-rules.RampDown, *p+rules.RampUp
	}
	for t := range runs {
		if t == 0 && rules.InitialPeriods < 0 || t > 0 && !runs[t-1] {
			high[t] = rules.StartupRamp
		}
		if t+1 < len(runs) && !runs[t+1] {
			high[t] = min(high[t], rules.ShutdownRamp)
		}
	}
	return low, high
}

// conflict names the first unit that cannot keep its own limits and ramps, if there is one.
func (m *model) conflict() string {
	const rounding = 1e-7
	for g := range m.Gens() {
		if !m.takesPart(g) {
			continue
		}
		u, low, high := m.newUnit(g, 0), math.Inf(-1), math.Inf(1)
		for t := range m.Periods {
			if u.Pmax[t] == 0 {
				low, high = math.Inf(-1), math.Inf(1)
				continue
			}
			low, high = max(low-u.RampDown, u.Pmin[t], u.Low[t]), min(high+u.RampUp, u.Pmax[t], u.High[t])
			if low > high+rounding {
				base := m.Network.BaseMVA
				return fmt.Sprintf("in period %d the limits and ramps of gen %d ask for at least %.2f MW and at most %.2f MW",
					t+1, g+1, low*base, high*base)
			}
		}
	}
	return ""
}

// noLoadCost is the constant of each unit's quadratic, in every period in which it may run.
func (m *model) noLoadCost() (cost float64) {
	for g := range m.Gens() {
		if !m.takesPart(g) {
			continue
		}
		for t, most := range m.newUnit(g, 0).Pmax {
			if data := &m.UnitsIn(t)[g]; most > 0 {
				_, _, constant := data.Cost.Quadratic(max(0, data.Pmin), most)
				cost += constant
			}
		}
	}
	return cost
}

// leftOut warns of each rule that would need a commitment.
func (m *model) leftOut() (warnings []string) {
	for _, rule := range []struct {
		name    string
		applies func(g int, rules *study.Unit) bool
	}{
		{"Pmin, but where a unit must run", func(g int, r *study.Unit) bool {
			return m.Network.Units[g].Pmin > 0 && !r.MustRun
		}},
		{"a Pmin below 0", func(g int, _ *study.Unit) bool { return m.Network.Units[g].Pmin < 0 }},
		{"min_up and min_down, but for what is left of the initial ones", func(_ int, r *study.Unit) bool {
			return max(r.MinUp, r.MinDown) > 1 && !r.MustRun
		}},
		{"startup_cost, cold_starts and shutdown_cost", func(_ int, r *study.Unit) bool {
			return r.StartCost(math.Inf(1))+r.ShutdownCost > 0
		}},
		{"startup_ramp and shutdown_ramp, but at the start of the day and around maintenance",
			func(g int, r *study.Unit) bool {
				least := max(0, m.Network.Units[g].Pmin)
				return !r.MustRun && (r.StartupRamp != max(r.RampUp, least) || r.ShutdownRamp != max(r.RampDown, least)) &&
					min(r.StartupRamp, r.ShutdownRamp) < m.Network.Units[g].Pmax
			}},
	} {
		var gens []int
		for g := range m.Gens() {
			if m.takesPart(g) && rule.applies(g, &m.Units[g]) {
				gens = append(gens, g+1)
			}
		}
		if gens != nil {
			warnings = append(warnings, fmt.Sprintf("areas has no commitment, and leaves out %s: %s", rule.name,
				input.List("gen", gens)))
		}
	}
	return warnings
}
