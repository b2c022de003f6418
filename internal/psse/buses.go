package psse

import (
	"cmp"
	"math"
	"math/cmplx"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/input"
)

const (
	isolatedBus = 4
	// PSS/E's own defaults.
	defaultVmin, defaultVmax = 0.9, 1.1
	noLimitMW                = 9999
)

func (r *reader) readBuses() {
	lines, unlimited := map[int]int{}, 0
	r.each("bus", func(row *record) {
		bus := grid.Bus{
			Number: row.code("ibus", 0, 1, maxBusNumber), Name: row.name("name"), BaseKV: row.number("baskv", 0),
			Kind: grid.BusKind(row.code("ide", 1, 1, isolatedBus)), Area: row.whole("area", 1),
			Zone: row.whole("zone", 1),
			Vm:   row.number("vm", 1), Va: row.number("va", 0) * radiansPerDegree,
			Gs: row.number("gl", 0) / r.net.BaseMVA, Bs: row.number("bl", 0) / r.net.BaseMVA,
		}
		if line, taken := lines[bus.Number]; taken {
			row.fail("ibus", "bus %d is already defined on line %d; give each bus its own number", bus.Number, line)
		}
		lines[bus.Number] = row.line
		if bus.Kind == isolatedBus {
			r.buses[bus.Number], r.net.Isolated = grid.NoBus, append(r.net.Isolated, bus.Number)
			return
		}
		if row.text("nvhi") == "" {
			unlimited++
		}
		bus.Vmin, bus.Vmax = voltageRange(row, "nvlo", "nvhi", defaultVmin, defaultVmax)
		if row.number("evhi", 0) != 0 {
			bus.OutageVmin, bus.OutageVmax = voltageRange(row, "evlo", "evhi", bus.Vmin, bus.Vmax)
		}
		r.owners[len(r.net.Buses)] = row.whole("owner", 1)
		r.buses[bus.Number], r.net.Buses = len(r.net.Buses), append(r.net.Buses, bus)
	})
	if len(r.net.Buses) == 0 {
		r.fail(0, "bus", "there is no bus of type 1, 2 or 3")
	}
	if unlimited == len(r.net.Buses) {
		r.warn(0, "the buses have no voltage limits, so PSS/E's %g to %g p.u. apply", defaultVmin, defaultVmax)
	}
	if r.net.Isolated != nil {
		r.warn(lines[r.net.Isolated[0]], "%s: isolated (type 4), so left out with their equipment",
			input.List("bus", r.net.Isolated))
	}
}

func voltageRange(row *record, lowField, highField string, low, high float64) (float64, float64) {
	// Some programs write zeros for no limits.
	low, high = cmp.Or(row.number(lowField, 0), low), cmp.Or(row.number(highField, 0), high)
	if low > high || low < 0 {
		row.fail(lowField, "%g to %g is not a range of voltages; the higher limit comes first", low, high)
	}
	return low, high
}

func (r *reader) readLoads() {
	parts := make([][3]complex128, len(r.net.Buses))
	r.each("load", func(row *record) {
		key := device{r.numberAt(row, "ibus"), row.label("loadid")}
		// YQ is a susceptance, and so negative for a load that draws reactive power.
		own := [3]complex128{r.power(row, "pl", "ql"), r.power(row, "ip", "iq"), cmplx.Conj(r.power(row, "yp", "yq"))}
		if row.whole("dgenm", 0) == 1 {
			own[0] -= r.power(row, "dgenp", "dgenq")
		}
		drawn := load{label: key.label}
		if i := r.indexOf(key.bus); row.isOn("stat") && i != grid.NoBus {
			for kind, part := range own {
				parts[i][kind] += part
			}
			drawn.parts = own
		}
		r.loads[key.bus] = append(r.loads[key.bus], drawn)
	})
	for i, own := range parts {
		if bus := &r.net.Buses[i]; !bus.SetLoad(own[0], own[1], own[2]) {
			r.warn(0, "the parts of the load at bus %d cancel at 1 p.u., and are left out", bus.Number)
		}
	}
}

func (r *reader) readFixedShunts() {
	r.each("fixshunt", func(row *record) {
		if i, y := r.busAt(row, "ibus"), r.power(row, "gl", "bl"); row.isOn("stat") && i != grid.NoBus {
			r.net.Buses[i].Gs += real(y)
			r.net.Buses[i].Bs += imag(y)
		}
	})
}

func (r *reader) readMachines() {
	var atLoadBuses []int
	plants := plants{first: map[int]setPoint{}}
	r.each("generator", func(row *record) {
		key := device{r.numberAt(row, "ibus"), row.label("machid")}
		if _, twice := r.machines[key]; twice {
			row.fail("machid", "bus %d has a machine %q already; give each its own identifier", key.bus, key.label)
		}
		unit := r.machine(row, key)
		if unit.InService && r.net.Buses[unit.Bus].Kind == grid.LoadBus {
			unit.InService, atLoadBuses = false, append(atLoadBuses, key.bus)
		}
		if unit.InService {
			r.joinPlant(&plants, row, &unit)
		}
		r.machines[key], r.net.Units = len(r.net.Units), append(r.net.Units, unit)
	})
	if atLoadBuses != nil {
		r.warn(0, "the machines at %s are out of service, as in PSS/E, since the bus is of type 1",
			input.List("bus", atLoadBuses))
	}
	r.warnOfSetPoints(&plants)
}

func (r *reader) machine(row *record, key device) grid.Unit {
	base := r.net.BaseMVA
	unit := grid.Unit{
		ID: idOf(key.label, key.bus), Bus: r.indexOf(key.bus),
		P: row.number("pg", 0) / base, Q: row.number("qg", 0) / base, Vm: row.number("vs", 1),
		Pmin: row.number("pb", -noLimitMW) / base, Pmax: row.number("pt", noLimitMW) / base,
		Qmin: row.number("qb", -noLimitMW) / base, Qmax: row.number("qt", noLimitMW) / base,
	}
	unit.InService = row.isOn("stat") && unit.Bus != grid.NoBus
	if unit.Pmin <= -noLimitMW/base { // the default, and no sign of a pump
		unit.Pmin = min(0, unit.P)
	}
	const limitsByPowerFactor, fixedPowerFactor = 2, 3
	switch row.whole("wmod", 0) {
	case limitsByPowerFactor:
		unit.Qmax = math.Abs(unit.P * reactiveShare(row, "wpf"))
		unit.Qmin = -unit.Qmax
	case fixedPowerFactor:
		unit.Qmax = unit.P * reactiveShare(row, "wpf")
		unit.Qmin = unit.Qmax
	}
	switch {
	case !unit.InService:
	case unit.Pmin > unit.Pmax:
		row.fail("pb", "%g is above PT; swap them", unit.Pmin*base)
	case unit.Qmin > unit.Qmax:
		row.fail("qb", "%g is above QT; swap them", unit.Qmin*base)
	case unit.Vm <= 0:
		row.fail("vs", "%g is no voltage; write it in per unit, such as 1.02", unit.Vm)
	}
	return unit
}

// reactiveShare returns Q/P at a power factor, with its sign.
func reactiveShare(row *record, field string) float64 {
	factor := row.number(field, 1)
	if size := math.Abs(factor); size < 1e-3 || size > 1 {
		row.fail(field, "%g is not a power factor", factor)
		return 0
	}
	return math.Sqrt(1-factor*factor) / factor
}

// setControl notes whose voltage a bus's units hold. As in PSS/E, a swing bus holds its own, and so does
// one that names a swing bus or an isolated one.
func (r *reader) setControl(row *record, i int, field string) {
	bus := &r.net.Buses[i]
	if share := row.number("rmpct", 100) / 100; share > 0 && share != 1 {
		bus.Share = share
	}
	if row.whole(field, 0) == 0 {
		return
	}
	far := r.busAt(row, field)
	if far != i && far != grid.NoBus && bus.Kind != grid.ReferenceBus && r.net.Buses[far].Kind != grid.ReferenceBus {
		bus.Regulates = r.net.Buses[far].Number
	}
}
