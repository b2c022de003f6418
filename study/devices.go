package study

import (
	"math"
	"slices"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/input"
)

const (
	defaultTapMin, defaultTapMax = 0.9, 1.1
	// maxPerUnit tells ratios and voltages in per unit from percent and kV.
	maxPerUnit      = 3
	maxShiftDegrees = 90
	maxSteps        = 1000
)

func (b *builder) readShunts(v value) {
	switch {
	case v.Given():
		b.listShunts(v)
	case b.Network.ListsDevices:
		b.Shunts = slices.Clone(b.Network.Shunts)
	default:
		b.defaultShunts()
	}
	for _, shunt := range b.Shunts {
		bus := &b.Network.Buses[shunt.Bus]
		if b.Network.ListsDevices {
			bus.Bs, bus.SwitchedBs = bus.Bs-bus.SwitchedBs, 0
		} else {
			bus.Bs = 0
		}
	}
}

func (b *builder) listShunts(v value) {
	for _, entry := range v.Items("a list of entries such as {bus: 6, mvar: -100}, or [] to fix every shunt") {
		keys := entry.Mapping("bus", "mvar", "steps", "max_moves")
		bus, mvar := b.bus(keys.Need("bus")), keys.Need("mvar").Number()
		if mvar == 0 {
			keys.Get("mvar").Fail("0 switches nothing; write MVAr at 1 p.u., above 0 for a capacitor and below for a reactor")
		}
		shunt := grid.Shunt{Bus: bus, B: b.perUnit(mvar), MaxMoves: maxMoves(keys)}
		if steps := keys.Get("steps"); steps.Given() {
			shunt.Steps = steps.Whole()
			if shunt.Steps < 1 || shunt.Steps > maxSteps {
				steps.Fail("a bank has from 1 to %d steps", maxSteps)
			}
		}
		b.Shunts = append(b.Shunts, shunt)
	}
}

func (b *builder) defaultShunts() {
	buses := b.Network.Buses
	for i := range buses {
		if buses[i].Bs != 0 {
			b.Shunts = append(b.Shunts, grid.Shunt{Bus: i, B: buses[i].Bs})
		}
	}
	if len(b.Shunts) > 0 {
		b.assume("shunts: the Bs at %s can be switched on and off", input.Count(len(b.Shunts), "bus"))
	}
	if 2*len(b.Shunts) > len(buses) {
		b.warn(`%d of %d buses have a Bs, so these are likely equivalents and not devices; fix them with "shunts: []" in a study`,
			len(b.Shunts), len(buses))
	}
}

// maxMoves is nil if the keys set no limit.
func maxMoves(keys mapping) *int {
	v := keys.Get("max_moves")
	if !v.Given() {
		return nil
	}
	v.NonNegative()
	return new(v.Whole())
}

// readTaps puts the phase shifters after the ratios.
func (b *builder) readTaps(ratios, shifters value) {
	shifts := b.listTaps(shifters, true)
	if !shifters.Given() {
		shifts = b.tapsOfCase(true, b.listTaps(ratios, false))
	}
	shifted := func(tap grid.Tap) bool {
		return slices.ContainsFunc(shifts, func(shift grid.Tap) bool { return shift.Branch == tap.Branch })
	}
	b.Taps = b.listTaps(ratios, false)
	if slices.ContainsFunc(b.Taps, shifted) {
		shifters.Fail("a branch can have an adjustable ratio or an adjustable shift, but not both; take it out of taps")
	}
	switch {
	case ratios.Given():
	case b.Network.ListsDevices:
		b.Taps = b.tapsOfCase(false, shifts)
	default:
		b.defaultTaps(shifted)
	}
	b.Taps = append(b.Taps, shifts...)
}

// tapsOfCase returns the case's own taps of one kind, on the branches in service that have no other.
func (b *builder) tapsOfCase(shifts bool, others []grid.Tap) (taps []grid.Tap) {
	for _, tap := range b.Network.Taps {
		taken := slices.ContainsFunc(others, func(other grid.Tap) bool { return other.Branch == tap.Branch })
		if tap.Shifts == shifts && b.Network.Branches[tap.Branch].InService && !taken {
			taps = append(taps, tap)
		}
	}
	return taps
}

// listTaps lets a later entry replace an earlier one.
func (b *builder) listTaps(v value, shifts bool) (taps []grid.Tap) {
	position := map[int]int{} // by branch
	for _, entry := range v.Items("a list of entries such as {branch: 7, min: 0.9, max: 1.1}, or [] to fix them all") {
		keys := entry.Mapping("branch", "min", "max", "step", "max_moves")
		rows, tap := keys.Need("branch"), readTap(keys, shifts)
		for _, tap.Branch = range b.branchRows(rows) {
			if !b.Network.Branches[tap.Branch].InService {
				rows.Fail("branch %d is out of service in the case; leave it out of this entry", tap.Branch+1)
			}
			if _, listed := position[tap.Branch]; !listed {
				position[tap.Branch], taps = len(taps), append(taps, tap)
			}
			taps[position[tap.Branch]] = tap
		}
	}
	return taps
}

func readTap(keys mapping, shifts bool) grid.Tap {
	tap := grid.Tap{Shifts: shifts, Step: optional(keys.Get("step"), value.Positive, 0), MaxMoves: maxMoves(keys)}
	if !shifts {
		tap.Min, tap.Max = perUnitRange(keys.Need("min"), keys.Need("max"))
	} else if tap.Min, tap.Max = keys.Need("min").Number(), keys.Need("max").Number(); tap.Min > tap.Max ||
		max(-tap.Min, tap.Max) > maxShiftDegrees {
		keys.Get("min").Fail("%g to %g is not a range of degrees within %d either way", tap.Min, tap.Max, maxShiftDegrees)
	}
	if tap.Step > 0 {
		if steps := tap.Steps(); steps == 0 && tap.Min < tap.Max || steps > maxSteps {
			keys.Get("step").Fail("%g does not give from 1 to %d steps between min and max; write it in their unit, such as 0.0125 for 1.25%%", tap.Step, maxSteps)
		}
		tap.Max = min(tap.Max, tap.Min+tap.Steps()*tap.Step)
	}
	if shifts {
		const radians = math.Pi / 180
		tap.Min, tap.Max, tap.Step = tap.Min*radians, tap.Max*radians, tap.Step*radians
	}
	return tap
}

func (b *builder) defaultTaps(except func(grid.Tap) bool) {
	for k, branch := range b.Network.Branches {
		tap := grid.Tap{Branch: k, Min: min(defaultTapMin, branch.Ratio), Max: max(defaultTapMax, branch.Ratio)}
		if branch.InService && branch.Ratio != 1 && !except(tap) {
			b.Taps = append(b.Taps, tap)
		}
	}
	if len(b.Taps) > 0 {
		b.assume("taps: %s off nominal ratio can move from %g to %g, widened to hold the case's ratio",
			input.Count(len(b.Taps), "transformer"), defaultTapMin, defaultTapMax)
	}
}

// perUnitRange reads the ends of a range of ratios or voltages.
func perUnitRange(lowValue, highValue value) (low, high float64) {
	low, high = lowValue.Positive(), highValue.Positive()
	if low > high {
		lowValue.Fail("%g is above the upper end, %g; swap them", low, high)
	}
	if high > maxPerUnit {
		highValue.Fail("%g is too high; write it in per unit, such as 1.1", high)
	}
	return low, high
}
