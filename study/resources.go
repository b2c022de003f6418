package study

import (
	"cmp"
	"math"
	"slices"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/input"
)

// addUnit appends a unit that is always on, and follows no ramp and no imbalance.
func (b *builder) addUnit(role Role, number int, machine grid.Unit) int {
	machine.InService, machine.Steady = true, true
	unit := freeUnit(role, number)
	unit.MustRun = true
	b.Units, b.Network.Units = append(b.Units, unit), append(b.Network.Units, machine)
	for t := range b.Periods {
		if period := &b.Periods[t]; period.Units != nil {
			period.Units = append(period.Units, machine)
		}
	}
	return len(b.Units) - 1
}

func freeUnit(role Role, number int) Unit {
	free := math.Inf(1)
	return Unit{
		Role: role, Number: number, MinUp: 1, MinDown: 1, RampUp: free, RampDown: free, StartupRamp: free, ShutdownRamp: free,
	}
}

func optional(v value, read func(value) float64, otherwise float64) float64 {
	if v.Given() {
		return read(v)
	}
	return otherwise
}

// plant reads the place and the reactive range of something that a study adds.
func (b *builder) plant(keys mapping) grid.Unit {
	q := b.perUnit(optional(keys.Get("mvar"), value.NonNegative, 0))
	return grid.Unit{Name: nameOf(keys), Bus: b.bus(keys.Need("bus")), InService: true, Vm: 1, Qmin: -q, Qmax: q}
}

// addRenewables gives each entry a row of the gen table, and returns the entries by row.
func (b *builder) addRenewables(v value) map[int]mapping {
	entries := map[int]mapping{}
	for _, entry := range v.UnlessBlank().Items("a list of entries such as {bus: 5, available: [80, 120]}") {
		keys := entry.Mapping("name", "bus", "gen", "available", "mvar", "curtailment_price")
		if !keys.Get("gen").Given() {
			plant := b.plant(keys)
			plant.Pmax = math.Inf(1)
			entries[len(b.Network.Units)], b.Network.Units = keys, append(b.Network.Units, plant)
			continue
		}
		rows := b.unitRows(keys.Get("gen"))
		if len(rows) == 0 || keys.Get("bus").Given() || keys.Get("mvar").Given() {
			entry.Fail("give a gen of the case, or else a bus and any mvar for a new plant")
			continue
		}
		for _, g := range rows {
			if _, twice := entries[g]; twice {
				entry.Fail("gen %d is listed twice; remove one", g+1)
			}
			entries[g] = keys
			b.Network.Units[g].Pmin = 0
			b.setStatus(keys.Get("gen"), g, true)
			b.Network.Units[g].Name = cmp.Or(nameOf(keys), b.Network.Units[g].Name)
		}
	}
	return entries
}

// setRenewable makes what is not taken cost its price, in place of any other cost.
func (b *builder) setRenewable(g int, keys mapping) {
	b.setAvailable(g, keys.Need("available"))
	most := 0.0
	for t := range b.Periods {
		most = max(most, b.UnitsIn(t)[g].Pmax)
	}
	if machine := &b.Network.Units[g]; math.IsInf(machine.Pmax, 1) {
		machine.Pmax = most
	}
	if v := keys.Get("curtailment_price"); v.Given() {
		for t, price := range b.series(v, notNegative) {
			machine, slope := b.unitIn(t, g), b.mw(price)
			machine.Cost = grid.Cost{Polynomial: []float64{slope * machine.Pmax, -slope}}
		}
	}
}

func (b *builder) addStorage(v value) {
	b.addMOSTStorage()
	for _, entry := range v.UnlessBlank().Items("a list of entries such as {bus: 5, mw: 50, mwh: 200}") {
		keys := entry.Mapping("name", "bus", "mw", "charge_mw", "mwh", "min_mwh", "initial_mwh", "final_mwh",
			"efficiency", "mvar")
		power := func(key string, otherwise float64) float64 {
			return b.perUnit(optional(keys.Get(key), value.NonNegative, b.mw(otherwise)))
		}
		machine, store := b.plant(keys), Storage{Min: power("min_mwh", 0), Max: b.perUnit(keys.Need("mwh").Positive())}
		machine.Pmax = b.perUnit(keys.Need("mw").Positive())
		machine.Pmin = -power("charge_mw", machine.Pmax)
		store.Initial = power("initial_mwh", (store.Min+store.Max)/2)
		store.Final, store.FinalFollows = power("final_mwh", store.Initial), !keys.Get("final_mwh").Given()
		store.InEfficiency = math.Sqrt(optional(keys.Get("efficiency"), value.Positive, 1))
		store.OutEfficiency = store.InEfficiency
		if fault := b.addStore(machine, store); fault != "" {
			entry.Fail("%s", fault)
		}
		if !keys.Get("initial_mwh").Given() {
			b.assume("%sstorage %d is half full", freeStart, len(b.Storage))
		}
		if !keys.Get("final_mwh").Given() {
			b.assume("storage %d ends at least as full as it starts", len(b.Storage))
		}
		if !keys.Get("efficiency").Given() {
			b.assume("storage %d has no losses", len(b.Storage))
		}
	}
	b.checkStorage(v)
}

func (b *builder) addStore(machine grid.Unit, s Storage) (fault string) {
	switch {
	case machine.Bus == grid.NoBus || !(machine.Pmin <= 0 && 0 <= machine.Pmax) ||
		math.IsInf(machine.Pmax-machine.Pmin, 0):
		return "it needs a bus in use, and finite limits of power on either side of 0"
	case !(0 <= s.Min && s.Min <= min(s.Initial, s.Final) && max(s.Initial, s.Final) <= s.Max) || math.IsInf(s.Max, 0):
		return "the initial and the final level must lie from the least to the most energy"
	case min(s.InEfficiency, s.OutEfficiency) < 0.1 || max(s.InEfficiency, s.OutEfficiency) > 1:
		return "the efficiency is out of range; write a fraction such as 0.85"
	}
	s.Unit = b.addUnit(Store, len(b.Storage)+1, machine)
	b.Storage = append(b.Storage, s)
	return ""
}

func (b *builder) checkStorage(blamed value) {
	if i := b.unfilledStorage(); i >= 0 {
		blamed.Fail("storage %d cannot reach its final level even if it charges whenever it can; lower final_mwh", i+1)
	}
}

// unfilledStorage returns the first that cannot reach its final level, or -1.
func (s *Study) unfilledStorage() int {
	const rounding = 1e-9
	return slices.IndexFunc(s.Storage, func(store Storage) bool {
		level := store.Initial
		for t := range s.Periods {
			if unit := &s.UnitsIn(t)[store.Unit]; unit.InService {
				level += store.Change(unit.Pmin, s.Hours())
			}
		}
		return level < store.Final-rounding
	})
}

func (b *builder) addLinks(v value) {
	rows := where(len(b.Network.Links), func(i int) bool { return b.Network.Links[i].InService })
	if v.Given() && !v.Flag() || rows == nil {
		return
	}
	for _, row := range rows {
		data, link := &b.Network.Links[row], Link{Row: row}
		ranges := [2][2]float64{{-data.Pmax, -data.Pmin}, {data.Pmin, data.Pmax}}
		for i, p := range ranges[1] {
			if !math.IsInf(p, 0) {
				ranges[1][i] = data.Delivered(p)
			}
		}
		for i, end := range data.Ends {
			link.Units[i] = b.addUnit(Converter, row+1,
				grid.Unit{Bus: end.Bus, Pmin: ranges[i][0], Pmax: ranges[i][1], Qmin: end.Qmin, Qmax: end.Qmax})
		}
		b.Links = append(b.Links, link)
	}
	if !v.Given() {
		b.assume("HVDC: the flow of %s is free within its limits, and stays as scheduled after an outage",
			input.Count(len(rows), "link"))
	}
}

func (b *builder) addDemands(v value) {
	for i, entry := range v.UnlessBlank().Items("a list of entries such as {bus: 5, bids: [[30, 45]]}") {
		keys := entry.Mapping("name", "bus", "bids", "power_factor")
		machine := b.plant(keys)
		factor := optional(keys.Get("power_factor"), value.Positive, 1)
		if factor > 1 {
			keys.Get("power_factor").Fail("%g is above 1; write a fraction such as 0.95", factor)
		}
		machine.Passive, machine.QPerP = true, math.Tan(math.Acos(min(factor, 1)))
		g, bids := b.addUnit(Demand, i+1, machine), b.readBlocks(keys.Need("bids"))
		for t, blocks := range bids {
			cost, fault := b.benefitOf(blocks)
			if fault != nil {
				b.doc.Fail(fault)
				return
			}
			unit := b.unitIn(t, g)
			unit.Cost, unit.Pmin = cost, cost.Knots[0].Power
			b.Network.Units[g].Pmin = min(b.Network.Units[g].Pmin, unit.Pmin)
		}
	}
}

// addShedding lets each load be cut, at its own power factor.
func (b *builder) addShedding(v value) {
	if !v.Given() {
		return
	}
	keys := v.Mapping("price", "bus")
	cost := grid.Cost{Polynomial: []float64{0, b.mw(keys.Need("price").Positive())}}
	listed := keys.Get("bus").Indices("the bus in row", func(item value) []int { return []int{b.bus(item)} })
	for i, bus := range b.Network.Buses {
		most := 0.0
		for _, period := range b.Periods {
			most = max(most, period.Pd[i])
		}
		if most == 0 || keys.Get("bus").Given() && !slices.Contains(listed, i) {
			continue
		}
		g := b.addUnit(Shed, bus.Number, grid.Unit{Bus: i, Pmax: most, Cost: cost, Passive: true})
		for t := range b.Periods {
			unit, pd := b.unitIn(t, g), b.Periods[t].Pd[i]
			unit.Pmax = max(pd, 0)
			if pd > 0 {
				unit.QPerP = b.Periods[t].Qd[i] / pd
			}
		}
	}
}
