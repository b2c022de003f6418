package study

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/input"
)

// roundingMW is how far a written output may miss the unit's limit that it stands for.
const roundingMW = 0.005

var unitKeys = []string{
	"gen", "name", "in_service", "min_up", "min_down", "ramp_up", "ramp_down", "startup_ramp", "shutdown_ramp", "ramp_10",
	"initial_hours", "initial_mw", "must_run", "startup_cost", "cold_starts", "shutdown_cost", "bids",
	"available", "output",
	"max_mwh", "price",
}

// settings holds, for each key, the last value that the entries gave a unit.
type settings map[string]value

// collectSettings sets names and statuses at once, as later entries and keys go by them.
func (b *builder) collectSettings(v, unitTable value) []settings {
	byUnit := make([]settings, len(b.Network.Units))
	for _, entry := range slices.Concat(b.readUnitTable(unitTable),
		v.UnlessBlank().Items("a list of entries such as {gen: 1, min_up: 4}")) {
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
			if keys.Get("name").Given() {
				b.Network.Units[g].Name = nameOf(keys)
			}
			if v := keys.Get("in_service"); v.Given() {
				b.setStatus(v, g, v.Flag())
			}
		}
	}
	return byUnit
}

func (b *builder) setStatus(v value, g int, inService bool) {
	u := &b.Network.Units[g]
	if inService && (u.Bus == grid.NoBus || u.Pmin > u.Pmax || u.Qmin > u.Qmax ||
		math.IsInf(max(u.Pmin, u.Qmin, -u.Pmax, -u.Qmax), 1)) {
		v.Fail("gen %d is at an isolated bus, or its limits leave no range; mend it in the case", g+1)
		return
	}
	u.InService = inService
}

func (b *builder) setUnits(byUnit []settings, renewables map[int]mapping, bidFile value) {
	for g := range byUnit {
		b.Units = append(b.Units, freeUnit(Generator, g+1))
	}
	bids := b.readBidFile(bidFile)
	for g, set := range byUnit {
		keys, renewable := renewables[g]
		if renewable || slices.Contains(b.most.wind, g) {
			b.Units[g].Role = Renewable
		}
		if !renewable {
			b.setCaseRamps(g)
		}
		b.Units[g].MustRun = renewable && b.Network.Units[g].InService
		b.followRules(g)
		b.setRules(g, set)
		b.setOutput(g, set)
		b.setEnergyLimit(g, set["max_mwh"])
		if renewable {
			b.setRenewable(g, keys)
		}
		b.setCosts(g, set, bids[g])
	}
	b.dropCrossedLimits()
	b.assumeUnitDefaults(byUnit)
	b.warnOfUnits()
	b.dropReactiveCosts()
}

// setAvailable lowers Pmax by period. What is above the unit's own Pmax is not taken.
func (b *builder) setAvailable(g int, v value) {
	var above []int
	for t, mw := range b.seriesOf(b.Network.Units[g].Name, v, notNegative) {
		unit := b.unitIn(t, g)
		if mw > b.mw(unit.Pmax)+roundingMW {
			above = append(above, t+1)
		}
		unit.Pmax = min(unit.Pmax, b.perUnit(mw))
	}
	if above != nil {
		b.warn("%s: it is above the Pmax of gen %d in %s, and is cut to that", v.Field(), g+1, input.List("period", above))
	}
}

// setOutput frees a unit whose output is fixed from its ramps and minimum times.
func (b *builder) setOutput(g int, set settings) {
	if v := set["available"]; v.Given() {
		b.setAvailable(g, v)
	}
	v := set["output"]
	if !v.Given() {
		return
	}
	machine := b.Network.Units[g]
	if !machine.InService {
		v.Fail("gen %d is out of service in the case; add in_service: true", g+1)
	}
	within := func(mw float64) string {
		if mw != 0 && (mw < b.mw(machine.Pmin)-roundingMW || mw > b.mw(machine.Pmax)+roundingMW) {
			return fmt.Sprintf("%g MW is outside the limits of gen %d; write 0 for off, or from %.6g to %.6g MW", mw, g+1,
				b.mw(machine.Pmin), b.mw(machine.Pmax))
		}
		return ""
	}
	for t, mw := range b.seriesOf(machine.Name, v, within) {
		unit := b.unitIn(t, g)
		unit.Pmin, unit.Pmax, unit.InService = b.perUnit(mw), b.perUnit(mw), unit.InService && mw != 0
	}
	free := freeUnit(b.Units[g].Role, g+1)
	free.MustRun, free.InitialPeriods = true, b.Units[g].InitialPeriods
	b.Units[g] = free
}

// dropCrossedLimits keeps a unit off while less than its Pmin is available.
func (b *builder) dropCrossedLimits() {
	for _, period := range b.Periods {
		for g := range period.Units {
			if unit := &period.Units[g]; !(unit.Pmin <= unit.Pmax) {
				unit.InService = false
			}
		}
	}
}

func (b *builder) setCosts(g int, set settings, fromFile [][]block) {
	unit, machine := &b.Units[g], &b.Network.Units[g]
	unit.StartupCost = optional(set["startup_cost"], value.NonNegative, machine.StartupCost)
	unit.ShutdownCost = optional(set["shutdown_cost"], value.NonNegative, machine.ShutdownCost)
	b.editUnit(g, func(u *grid.Unit) { u.StartupCost, u.ShutdownCost = unit.StartupCost, unit.ShutdownCost })
	last := ColdStart{Cost: unit.StartupCost}
	for _, item := range set["cold_starts"].Items("a list such as [[8, 900], [24, 1500]]") {
		hours, cost := item.Pair("[hours off, dollars]")
		next := ColdStart{After: b.periodsOf(hours), Cost: cost.NonNegative()}
		if next.After <= last.After || next.Cost < last.Cost {
			item.Fail("the hours must rise, and the cost may not fall below the %g dollars of a warmer start", last.Cost)
		}
		unit.ColdStarts, last = append(unit.ColdStarts, next), next
	}
	switch v := set["bids"]; {
	case set["price"].Given() && (v.Given() || fromFile != nil):
		set["price"].Fail("gen %d has bids too; keep one", g+1)
	case set["price"].Given():
		b.setPrice(g, set["price"])
	case v.Given() && fromFile != nil:
		v.Fail("gen %d also has bids in %s; keep one", g+1, fromFile[0][0].place.File)
	case v.Given():
		b.setBids(g, b.readBlocks(v))
	case fromFile != nil:
		b.setBids(g, fromFile)
	case g < len(b.source.UnitLines) && !b.priced[g]:
		b.doc.Fail(b.source.CheckCost(g))
	}
}

// unitsWhere returns the numbers, from 1, of the generators in service that pass a test.
func (b *builder) unitsWhere(test func(g int) bool) []int {
	return numbers(where(len(b.Units), func(g int) bool {
		return b.Units[g].Role == Generator && b.Network.Units[g].InService && test(g)
	}))
}

// freeStart is the assumption that StartFrom takes away.
const freeStart = "initial state: "

func (b *builder) assumeUnitDefaults(byUnit []settings) {
	inService := len(b.unitsWhere(func(int) bool { return true }))
	note := func(parts []string, text string, applies func(g int) bool) []string {
		if count := len(b.unitsWhere(applies)); count == inService && count > 0 {
			parts = append(parts, text)
		} else if count > 0 {
			parts = append(parts, fmt.Sprintf("%s (%d of %d)", text, count, inService))
		}
		return parts
	}
	lacks := func(g int, one, other string) bool {
		return b.most.rules[g] == nil && (!byUnit[g][one].Given() || !byUnit[g][other].Given())
	}
	hasRamp := func(g int) bool { return b.Network.Units[g].Ramp30 > 0 }
	parts := note(nil, "minimum times of 1 hour", func(g int) bool { return lacks(g, "min_up", "min_down") })
	parts = note(parts, "no ramp limits", func(g int) bool { return lacks(g, "ramp_up", "ramp_down") && !hasRamp(g) })
	parts = note(parts, "hourly ramps of 2 x RAMP_30", func(g int) bool {
		return lacks(g, "ramp_up", "ramp_down") && hasRamp(g)
	})
	if len(parts) > 0 {
		b.assume("units: %s", strings.Join(parts, "; "))
	}
	for _, text := range note(nil, "units are free to enter the day on or off", func(g int) bool {
		return b.Units[g].InitialPeriods == 0
	}) {
		b.assume("%s", freeStart+text)
	}
}

func (b *builder) warnOfUnits() {
	machines := b.Network.Units
	if stuck := b.unitsWhere(func(g int) bool { return b.Units[g].StartupRamp < machines[g].Pmin }); len(stuck) > 0 {
		b.warn("%s can never start: startup_ramp is below Pmin", input.List("gen", stuck))
	}
	if stuck := b.unitsWhere(func(g int) bool { return b.Units[g].ShutdownRamp < machines[g].Pmin }); len(stuck) > 0 {
		b.warn("%s can never stop: shutdown_ramp is below Pmin", input.List("gen", stuck))
	}
}

func (b *builder) dropReactiveCosts() {
	machines := b.Network.Units
	priced := b.unitsWhere(func(g int) bool {
		return len(machines[g].ReactiveCost.Polynomial)+len(machines[g].ReactiveCost.Knots) > 0
	})
	if len(priced) > 0 {
		b.warn("%s: the reactive costs in gencost are left out of a day", input.List("gen", priced))
	}
	for g := range machines {
		b.editUnit(g, func(u *grid.Unit) { u.ReactiveCost = grid.Cost{} })
	}
}
