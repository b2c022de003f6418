package study

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/acscuc/acscuc/grid"
)

const maxHours = 1_000_000

// setCaseRamps also gives a generator the minimum times of an hour.
func (b *builder) setCaseRamps(g int) {
	unit := &b.Units[g]
	unit.MinUp, unit.MinDown = 60/b.PeriodMinutes, 60/b.PeriodMinutes
	if ramp := b.Network.Units[g].Ramp30; ramp > 0 {
		unit.RampUp, unit.RampDown = 2*ramp*b.Hours(), 2*ramp*b.Hours()
	}
}

// periodsOf reads hours that make a whole number of periods.
func (b *builder) periodsOf(hours value) int {
	periods := hours.Number() / b.Hours()
	if math.Abs(hours.Number()) > maxHours {
		hours.Fail("it is past the limit of %d hours", maxHours)
	} else if periods != math.Trunc(periods) {
		hours.Fail("%g hours is not a whole number of periods of %d minutes", hours.Number(), b.PeriodMinutes)
	}
	return int(periods)
}

// leastPeriods reads a minimum time. One from a table, which was not written for this study's periods, is rounded up.
func (b *builder) leastPeriods(hours value) int {
	const note = "units: the minimum times of unit_table are rounded up to whole periods"
	periods := hours.NonNegative() / b.Hours()
	if hours.File() == b.doc.Path || periods == math.Trunc(periods) || hours.Number() > maxHours {
		return b.periodsOf(hours)
	}
	if !slices.Contains(b.Assumptions, note) {
		b.assume(note)
	}
	return int(math.Ceil(periods))
}

func (b *builder) setRules(g int, set settings) {
	unit := &b.Units[g]
	for i, least := range []*int{&unit.MinUp, &unit.MinDown} {
		if v := set[[]string{"min_up", "min_down"}[i]]; v.Given() {
			*least = max(1, b.leastPeriods(v))
		}
	}
	b.setRamps(g, set)
	b.setInitialState(g, set)
	b.setMustRun(g, set)
}

func (b *builder) setRamps(g int, set settings) {
	ramp := func(key string, hours, otherwise float64) float64 {
		if v := set[key]; v.Given() {
			return b.perUnit(v.Limit()) * hours
		}
		return otherwise
	}
	unit, machine := &b.Units[g], &b.Network.Units[g]
	unit.RampUp, unit.RampDown = ramp("ramp_up", b.Hours(), unit.RampUp), ramp("ramp_down", b.Hours(), unit.RampDown)
	unit.StartupRamp = ramp("startup_ramp", 1, max(unit.RampUp, machine.Pmin))
	unit.ShutdownRamp = ramp("shutdown_ramp", 1, max(unit.RampDown, machine.Pmin))
	quick := machine.Ramp10
	if quick > 0 || set["ramp_10"].Given() {
		b.statedRamp10 = append(b.statedRamp10, g)
	}
	if quick == 0 {
		quick = min(unit.RampUp, unit.RampDown) * 10 / float64(b.PeriodMinutes)
	}
	quick = ramp("ramp_10", 1, quick)
	b.editUnit(g, func(u *grid.Unit) { u.Ramp10 = quick })
}

func (b *builder) setInitialState(g int, set settings) {
	unit, machine := &b.Units[g], &b.Network.Units[g]
	if hours := set["initial_hours"]; hours.Given() {
		switch unit.InitialPeriods, unit.InitialP = b.periodsOf(hours), nil; {
		case unit.InitialPeriods == 0:
			hours.Fail("0 is neither on nor off; write hours on (+) or off (-), or leave the key out for a free start")
		case unit.InitialPeriods > 0 && !machine.InService:
			hours.Fail("gen %d is out of service in the case, so it cannot enter the day running; leave it out of this entry", g+1)
		}
	}
	output := set["initial_mw"]
	if !output.Given() {
		return
	}
	mw, low, high := output.Number(), b.mw(machine.Pmin), b.mw(machine.Pmax)
	switch {
	case unit.InitialPeriods <= 0:
		output.Fail("gen %d is not running before period 1; give it positive initial_hours, or remove initial_mw", g+1)
	case mw < low-roundingMW || mw > high+roundingMW:
		output.Fail("%g MW is outside the limits of gen %d; write from %.6g to %.6g MW", mw, g+1, low, high)
	}
	unit.InitialP = new(min(max(b.perUnit(mw), machine.Pmin), machine.Pmax))
}

func (b *builder) setMustRun(g int, set settings) {
	unit, machine, v := &b.Units[g], &b.Network.Units[g], set["must_run"]
	if !v.Given() {
		return
	}
	unit.MustRun = v.Flag()
	switch off := -unit.InitialPeriods; {
	case !unit.MustRun:
	case !machine.InService:
		v.Fail("gen %d is out of service in the case; add in_service: true, or remove must_run", g+1)
	case off > 0 && off < unit.MinDown:
		v.Fail("gen %d cannot run in period 1: it has been off for %g of the %g hours of min_down; change one of the three",
			g+1, float64(off)*b.Hours(), float64(unit.MinDown)*b.Hours())
	case off > 0 && unit.StartupRamp < machine.Pmin:
		v.Fail("gen %d is off and can never start, as its startup_ramp is below Pmin; raise the ramp to %.6g MW", g+1,
			b.mw(machine.Pmin))
	}
}

// State is how a day ends, in the user's terms.
type State struct {
	// Hours are by gen how long it has been on (+) or off (-), and MW its last output.
	Hours, MW []float64
	// MWh is the level of each storage.
	MWh []float64
	// Always lists the gens that were as they are since before those hours, with no known switch.
	Always []int
	// Shunts are the steps that are on, by shunt, and count only if the study has as many. Ratios and
	// Degrees are the settings of taps and of phase shifters, by the number of their branch.
	Shunts          []float64
	Ratios, Degrees map[int]float64
}

// StartFrom makes a state the study's initial one, in place of any that it has.
func (s *Study) StartFrom(state State) error {
	if len(state.Hours) != s.Gens() || len(state.MW) != s.Gens() || len(state.MWh) != len(s.Storage) {
		return fmt.Errorf("it has %d gens and %d storage units, and the study has %d and %d", len(state.Hours),
			len(state.MWh), s.Gens(), len(s.Storage))
	}
	base := s.Network.BaseMVA
	for g, hours := range state.Hours {
		unit, machine := &s.Units[g], &s.Network.Units[g]
		periods := int(min(math.Abs(hours), maxHours) / s.Hours())
		if slices.Contains(state.Always, g) {
			periods = max(periods, unit.memory())
		}
		unit.JustSwitched, periods = periods == 0, max(1, periods)
		unit.InitialPeriods, unit.InitialP = -periods, nil
		if hours > 0 && machine.InService {
			unit.InitialPeriods, unit.InitialP = periods, new(min(max(state.MW[g]/base, machine.Pmin), machine.Pmax))
		}
	}
	for i, mwh := range state.MWh {
		store := &s.Storage[i]
		if mwh < store.Min*base-1 || mwh > store.Max*base+1 {
			return fmt.Errorf("storage %d ends at %g MWh, outside its limits in the study", i+1, mwh)
		}
		store.Initial = min(max(mwh/base, store.Min), store.Max)
		if store.FinalFollows {
			store.Final = store.Initial
		}
	}
	if s.unfilledStorage() >= 0 {
		return errors.New("from that level, a storage unit cannot reach its final_mwh")
	}
	s.startDevicesFrom(state)
	s.Assumptions = slices.DeleteFunc(s.Assumptions, func(text string) bool { return strings.HasPrefix(text, freeStart) })
	return nil
}

// startDevicesFrom puts each device whose moves are limited on its setting nearest to the state's. To the
// others it is all the same.
func (s *Study) startDevicesFrom(state State) {
	for i := range s.Shunts {
		if shunt := &s.Shunts[i]; shunt.MaxMoves != nil && len(state.Shunts) == len(s.Shunts) {
			shunt.InitialSetting = new(min(max(math.Round(state.Shunts[i]), 0), shunt.Most()))
		}
	}
	for i := range s.Taps {
		tap := &s.Taps[i]
		setting, known := state.Ratios[tap.Branch+1]
		if tap.Shifts {
			setting, known = state.Degrees[tap.Branch+1]
			setting *= math.Pi / 180
		}
		if !known || tap.MaxMoves == nil {
			continue
		}
		if tap.Step > 0 {
			setting = tap.Min + min(math.Round((setting-tap.Min)/tap.Step), tap.Steps())*tap.Step
		}
		tap.InitialSetting = new(min(max(setting, tap.Min), tap.Max))
	}
}
