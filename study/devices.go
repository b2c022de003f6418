package study

import (
	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/input"
)

const (
	defaultTapMin, defaultTapMax = 0.9, 1.1
	// maxPerUnit tells ratios and voltages in per unit from percent and kV.
	maxPerUnit = 3
)

func (b *builder) readShunts(v value) {
	if v.Given() {
		b.listShunts(v)
	} else {
		b.defaultShunts()
	}
	for _, shunt := range b.Shunts {
		b.Network.Buses[shunt.Bus].Bs = 0
	}
}

func (b *builder) listShunts(v value) {
	byNumber := map[int]int{}
	for i, bus := range b.Network.Buses {
		byNumber[bus.Number] = i
	}
	for _, entry := range v.Items("a list of entries such as {bus: 6, mvar: -100}, or [] to fix every shunt") {
		keys := entry.Mapping("bus", "mvar")
		bus, mvar := b.busIndex(keys.Need("bus"), byNumber), keys.Need("mvar").Number()
		if mvar == 0 {
			keys.Get("mvar").Fail("0 switches nothing; write MVAr at 1 p.u., above 0 for a capacitor and below for a reactor")
		}
		if bus != grid.NoBus {
			b.Shunts = append(b.Shunts, grid.Shunt{Bus: bus, B: b.perUnit(mvar)})
		}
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

func (b *builder) readTaps(v value) {
	if !v.Given() {
		b.defaultTaps()
		return
	}
	position := map[int]int{} // in Taps, by branch: a later entry replaces an earlier one
	for _, entry := range v.Items("a list of entries such as {branch: 7, min: 0.9, max: 1.1}, or [] to fix every tap") {
		keys := entry.Mapping("branch", "min", "max")
		rows := keys.Need("branch")
		low, high := perUnitRange(keys.Need("min"), keys.Need("max"))
		for _, k := range b.branchRows(rows) {
			if !b.Network.Branches[k].InService {
				rows.Fail("branch %d is out of service in the case; leave it out of this entry", k+1)
			}
			if _, listed := position[k]; !listed {
				position[k] = len(b.Taps)
				b.Taps = append(b.Taps, grid.Tap{})
			}
			b.Taps[position[k]] = grid.Tap{Branch: k, Min: low, Max: high}
		}
	}
}

func (b *builder) defaultTaps() {
	for k, branch := range b.Network.Branches {
		if branch.InService && branch.Ratio != 1 {
			b.Taps = append(b.Taps, grid.Tap{Branch: k, Min: min(defaultTapMin, branch.Ratio), Max: max(defaultTapMax, branch.Ratio)})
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
