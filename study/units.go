package study

import (
	"fmt"
	"maps"
	"math"
	"strings"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/input"
)

const (
	maxHours = 1_000_000
	// roundingMW is how far a written output may miss the unit's limit that it stands for.
	roundingMW = 0.005
)

var unitKeys = []string{
	"gen", "name", "min_up", "min_down", "ramp_up", "ramp_down", "startup_ramp", "shutdown_ramp",
	"initial_hours", "initial_mw", "must_run", "startup_cost", "shutdown_cost", "bids",
}

// settings holds, for each key, the last value that the entries gave a unit.
type settings map[string]value

func (b *builder) readUnits(v value) {
	byUnit := make([]settings, len(b.Network.Units))
	for _, entry := range v.UnlessBlank().Items("a list of entries such as {gen: 1, min_up: 4}") {
		keys := entry.Mapping(unitKeys...)
		rows := b.unitRows(keys.Need("gen"))
		if len(rows) == 0 {
			keys.Get("gen").Fail("the list is empty; name the rows that the entry sets")
		}
		for _, g := range rows {
			if byUnit[g] == nil {
				byUnit[g] = settings{}
			}
			maps.Copy(byUnit[g], keys.Entries)
		}
	}
	b.Units = make([]Unit, len(byUnit))
	for g, set := range byUnit {
		b.setTimes(g, set)
		b.setRamps(g, set)
		b.setInitialState(g, set)
		b.setMustRun(g, set)
		b.setCosts(g, set)
		if name := set["name"].UnlessBlank(); name.Given() {
			b.Units[g].Name = input.CleanName(name.Text())
		}
	}
	b.assumeUnitDefaults(byUnit)
	b.warnOfUnits()
	b.dropReactiveCosts()
}

func (b *builder) setTimes(g int, set settings) {
	hours := func(key string) int {
		v := set[key]
		if !v.Given() {
			return 1
		}
		if v.NonNegative() > maxHours {
			v.Fail("it is past the limit of %d hours", maxHours)
		}
		return max(v.Whole(), 1)
	}
	b.Units[g].MinUp, b.Units[g].MinDown = hours("min_up"), hours("min_down")
}

func (b *builder) setRamps(g int, set settings) {
	ramp := func(key string, otherwise float64) float64 {
		if v := set[key]; v.Given() {
			return b.perUnit(v.Limit())
		}
		return otherwise
	}
	unit, machine := &b.Units[g], &b.Network.Units[g]
	hourly := math.Inf(1)
	if machine.Ramp30 > 0 {
		hourly = 2 * machine.Ramp30
	}
	unit.RampUp, unit.RampDown = ramp("ramp_up", hourly), ramp("ramp_down", hourly)
	unit.StartupRamp = ramp("startup_ramp", max(unit.RampUp, machine.Pmin))
	unit.ShutdownRamp = ramp("shutdown_ramp", max(unit.RampDown, machine.Pmin))
}

func (b *builder) setInitialState(g int, set settings) {
	unit, machine := &b.Units[g], &b.Network.Units[g]
	if hours := set["initial_hours"]; hours.Given() {
		switch unit.InitialHours = hours.Whole(); {
		case unit.InitialHours == 0:
			hours.Fail("0 is neither on nor off; write hours on (+) or off (-), or leave the key out for a free start")
		case max(unit.InitialHours, -unit.InitialHours) > maxHours:
			hours.Fail("it is past the limit of %d hours", maxHours)
		case unit.InitialHours > 0 && !machine.InService:
			hours.Fail("gen %d is out of service in the case, so it cannot enter the day running; leave it out of this entry", g+1)
		}
	}
	output := set["initial_mw"]
	if !output.Given() {
		return
	}
	mw, low, high := output.Number(), b.mw(machine.Pmin), b.mw(machine.Pmax)
	switch {
	case unit.InitialHours <= 0:
		output.Fail("gen %d is not running before period 1; give it positive initial_hours, or remove initial_mw", g+1)
	case mw < low-roundingMW || mw > high+roundingMW:
		output.Fail("%g MW is outside the limits of gen %d; write from %.6g to %.6g MW", mw, g+1, low, high)
	}
	p := min(max(b.perUnit(mw), machine.Pmin), machine.Pmax)
	unit.InitialP = &p
}

func (b *builder) setMustRun(g int, set settings) {
	unit, machine, v := &b.Units[g], &b.Network.Units[g], set["must_run"]
	unit.MustRun = v.Given() && v.Flag()
	switch hoursOff := -unit.InitialHours; {
	case !unit.MustRun:
	case !machine.InService:
		v.Fail("gen %d is out of service in the case; set its status to 1 there, or remove must_run", g+1)
	case hoursOff > 0 && hoursOff < unit.MinDown:
		v.Fail("gen %d cannot run in period 1: it has been off for %d of the %d hours of min_down; change one of the three",
			g+1, hoursOff, unit.MinDown)
	case hoursOff > 0 && unit.StartupRamp < machine.Pmin:
		v.Fail("gen %d is off and can never start, as its startup_ramp is below Pmin; raise the ramp to %.6g MW", g+1, b.mw(machine.Pmin))
	}
}

// setCosts also puts the result in the network, so that the two never differ.
func (b *builder) setCosts(g int, set settings) {
	machine := &b.Network.Units[g]
	if v := set["startup_cost"]; v.Given() {
		machine.StartupCost = v.NonNegative()
	}
	if v := set["shutdown_cost"]; v.Given() {
		machine.ShutdownCost = v.NonNegative()
	}
	if bids := set["bids"]; bids.Given() {
		machine.Cost = b.readBids(bids, g)
	} else {
		b.doc.Fail(b.source.CheckCost(g))
	}
	unit := &b.Units[g]
	unit.Cost, unit.StartupCost, unit.ShutdownCost = machine.Cost, machine.StartupCost, machine.ShutdownCost
}

// unitsWhere returns the numbers, from 1, of the units in service that pass a test.
func (b *builder) unitsWhere(test func(g int) bool) []int {
	var numbers []int
	for g := range b.Units {
		if b.Network.Units[g].InService && test(g) {
			numbers = append(numbers, g+1)
		}
	}
	return numbers
}

func (b *builder) assumeUnitDefaults(byUnit []settings) {
	inService := len(b.unitsWhere(func(int) bool { return true }))
	var parts []string
	note := func(text string, applies func(g int) bool) {
		if count := len(b.unitsWhere(applies)); count == inService && count > 0 {
			parts = append(parts, text)
		} else if count > 0 {
			parts = append(parts, fmt.Sprintf("%s (%d of %d)", text, count, inService))
		}
	}
	lacks := func(g int, one, other string) bool { return !byUnit[g][one].Given() || !byUnit[g][other].Given() }
	hasRamp := func(g int) bool { return b.Network.Units[g].Ramp30 > 0 }
	note("minimum times of 1 hour", func(g int) bool { return lacks(g, "min_up", "min_down") })
	note("no ramp limits", func(g int) bool { return lacks(g, "ramp_up", "ramp_down") && !hasRamp(g) })
	note("hourly ramps of 2 x RAMP_30", func(g int) bool { return lacks(g, "ramp_up", "ramp_down") && hasRamp(g) })
	note("free to enter the day on or off", func(g int) bool { return b.Units[g].InitialHours == 0 })
	if len(parts) > 0 {
		b.assume("units: %s", strings.Join(parts, "; "))
	}
}

func (b *builder) warnOfUnits() {
	machines := b.Network.Units
	if stuck := b.unitsWhere(func(g int) bool { return b.Units[g].StartupRamp < machines[g].Pmin }); stuck != nil {
		b.warn("%s can never start: startup_ramp is below Pmin", input.List("gen", stuck))
	}
	if stuck := b.unitsWhere(func(g int) bool { return b.Units[g].ShutdownRamp < machines[g].Pmin }); stuck != nil {
		b.warn("%s can never stop: shutdown_ramp is below Pmin", input.List("gen", stuck))
	}
}

func (b *builder) dropReactiveCosts() {
	machines := b.Network.Units
	priced := b.unitsWhere(func(g int) bool {
		return len(machines[g].ReactiveCost.Polynomial)+len(machines[g].ReactiveCost.Knots) > 0
	})
	if priced != nil {
		b.warn("%s: the reactive costs in gencost are left out of a day", input.List("gen", priced))
	}
	for g := range machines {
		machines[g].ReactiveCost = grid.Cost{}
	}
}
