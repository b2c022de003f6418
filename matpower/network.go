package matpower

import (
	"math"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/input"
	"github.com/acscuc/acscuc/internal/matlab"
)

const radiansPerDegree = math.Pi / 180

func (r *reader) readBase() error {
	const least, most = 1e-9, 1e9
	values, err := r.fields.matrix("baseMVA")
	if err != nil {
		return err
	}
	if values.Len() == 1 {
		if base := values.At(0, 0, 0); least <= base && base <= most {
			r.Network.BaseMVA = base
			return nil
		}
	}
	return r.fields.fault("baseMVA", "must be one positive number, such as 100")
}

func (r *reader) readBuses() error {
	t, err := r.fields.table("bus", busColumns, busVmin)
	if err != nil {
		return err
	}
	n, names, droppedLoad := r.Network, r.busNames(t.values.Rows), 0.0
	n.Buses = make([]grid.Bus, 0, t.values.Rows)
	r.busIndex = make(map[int]int, t.values.Rows)
	for row := range t.rows {
		bus := r.bus(row)
		if row.err != nil {
			return row.err
		}
		if bus.Kind == isolatedBusType {
			r.busIndex[bus.Number] = grid.NoBus
			n.Isolated = append(n.Isolated, bus.Number)
			droppedLoad += bus.Pd * n.BaseMVA
			continue
		}
		bus.Name = names[row.index]
		r.busIndex[bus.Number] = len(n.Buses)
		n.Buses, r.BusLines = append(n.Buses, bus), append(r.BusLines, row.lineOf(busNumber))
	}
	if len(n.Buses) == 0 {
		return r.fields.fault("bus", "there is no bus of type 1, 2 or 3; add one")
	}
	if len(n.Isolated) > 0 {
		r.warn(t.line, "%s: isolated (type 4), so left out with their equipment and %.6g MW of load",
			input.List("bus", n.Isolated), droppedLoad)
	}
	return nil
}

func (r *reader) bus(row *row) grid.Bus {
	base := r.Network.BaseMVA
	bus := grid.Bus{
		Number: row.whole(busNumber), Kind: grid.BusKind(row.whole(busType)),
		Pd: row.number(busPd) / base, Qd: row.number(busQd) / base,
		Gs: row.number(busGs) / base, Bs: row.number(busBs) / base,
		Area: row.whole(busArea), Zone: row.whole(busZone), BaseKV: row.number(busBaseKV),
		Vm: row.number(busVm), Va: row.number(busVa) * radiansPerDegree,
	}
	if bus.Number < 1 {
		row.fail(busNumber, "%d is not a bus number; number buses from 1", bus.Number)
	}
	if _, taken := r.busIndex[bus.Number]; taken {
		row.fail(busNumber, "bus %d is already defined on line %d; give each bus its own number", bus.Number, firstLineOf(row.table, bus.Number))
	}
	if bus.Kind < grid.LoadBus || bus.Kind > isolatedBusType {
		row.fail(busType, "%d is not a type of bus; write 1 (PQ), 2 (PV), 3 (reference) or 4 (isolated)", bus.Kind)
	}
	inUse := bus.Kind != isolatedBusType
	if bus.Vmin, bus.Vmax = row.bounds(busVmin, busVmax, inUse); inUse && bus.Vmax <= 0 {
		row.fail(busVmax, "%g allows no voltage; write the limit in per unit, such as 1.1", bus.Vmax)
	}
	return bus
}

func firstLineOf(buses *table, number int) int {
	for row := range buses.rows {
		if row.whole(busNumber) == number {
			return row.lineOf(busNumber)
		}
	}
	return 0
}

// busNames returns a name for each row, which is empty if the case gives none.
func (r *reader) busNames(rows int) []string {
	names := make([]string, rows)
	value := r.fields.value("bus_name")
	if cell, isCell := value.(*matlab.Cell); isCell && len(cell.Items) == rows {
		for i, item := range cell.Items {
			text, _ := item.(matlab.Text)
			names[i] = input.CleanName(string(text))
		}
	} else if value != nil {
		r.warn(r.fields.line("bus_name"), "%s is left out: it is not a cell array with one name for each bus", r.fields.label("bus_name"))
	}
	return names
}

// busAt returns the index of the bus that a column names.
func (r *reader) busAt(row *row, col int) int {
	number := row.whole(col)
	index, known := r.busIndex[number]
	if !known {
		row.fail(col, "there is no bus %d; correct the number, or add the bus to %s", number, r.fields.label("bus"))
	}
	return index
}

func (r *reader) readUnits() error {
	t, err := r.fields.table("gen", genColumns, genPmin)
	if err != nil {
		return err
	}
	var withCurve, perMinute []int
	for row := range t.rows {
		unit := r.unit(row)
		if unit.Ramp30 > 0 && rampIsPerMinute(row) {
			unit.Ramp30 *= 30
			perMinute = append(perMinute, row.index+1)
		}
		if unit.InService && row.limit(genPc1) != row.limit(genPc2) {
			withCurve = append(withCurve, row.index+1)
		}
		if row.err != nil {
			return row.err
		}
		r.Network.Units, r.UnitLines = append(r.Network.Units, unit), append(r.UnitLines, row.lineOf(genBus))
	}
	if len(perMinute) > 0 {
		r.warn(r.UnitLines[perMinute[0]-1], "%s: RAMP_AGC, RAMP_10 and RAMP_30 are equal, so they are read as MW a minute", input.List("gen", perMinute))
	}
	if len(withCurve) > 0 {
		r.warn(r.UnitLines[withCurve[0]-1], "%s: capability curves (PC1 to QC2MAX) are left out; only QMIN and QMAX apply", input.List("gen", withCurve))
	}
	return nil
}

func (r *reader) unit(row *row) grid.Unit {
	base := r.Network.BaseMVA
	unit := grid.Unit{Bus: r.busAt(row, genBus), P: row.number(genPg) / base, Q: row.number(genQg) / base, Vm: row.number(genVg)}
	unit.InService = row.number(genStatus) > 0 && unit.Bus != grid.NoBus
	pmin, pmax := row.bounds(genPmin, genPmax, unit.InService)
	qmin, qmax := row.bounds(genQmin, genQmax, unit.InService)
	unit.Pmin, unit.Pmax, unit.Qmin, unit.Qmax = pmin/base, pmax/base, qmin/base, qmax/base

	switch ramp := row.limit(genRamp30); {
	case ramp < 0 && unit.InService:
		row.fail(genRamp30, "%g is negative; write MW in 30 minutes, or 0 for no limit", ramp)
	case ramp > 0 && !math.IsInf(ramp, 1):
		unit.Ramp30 = ramp / base
	}
	return unit
}

// rampIsPerMinute spots cases that repeat RAMP_AGC, which is in MW a minute, in
// the columns for 10 and 30 minutes.
func rampIsPerMinute(row *row) bool {
	return row.limit(genRampAGC) == row.limit(genRamp10) && row.limit(genRamp10) == row.limit(genRamp30)
}

func (r *reader) readBranches() error {
	t, err := r.fields.table("branch", branchColumns, branchStatus)
	if err != nil {
		return err
	}
	n := r.Network
	n.Branches = make([]grid.Branch, 0, t.values.Rows)
	for row := range t.rows {
		branch := r.branch(row)
		if row.err != nil {
			return row.err
		}
		n.Branches, r.BranchLines = append(n.Branches, branch), append(r.BranchLines, row.lineOf(branchFrom))
	}
	return nil
}

func (r *reader) branch(row *row) grid.Branch {
	b := grid.Branch{
		From: r.busAt(row, branchFrom), To: r.busAt(row, branchTo),
		R: row.number(branchR), X: row.number(branchX), B: row.number(branchB),
		Ratio: row.number(branchTap), Shift: row.number(branchShift) * radiansPerDegree,
	}
	b.InService = row.number(branchStatus) > 0 && b.From != grid.NoBus && b.To != grid.NoBus
	b.Ratings = r.ratings(row)
	b.AngleMin, b.AngleMax = angleLimits(row, b.InService)
	if b.Ratio == 0 {
		b.Ratio = 1
	}
	switch {
	case !b.InService:
	case b.From == b.To:
		row.fail(branchTo, "both ends are at bus %d; correct one, or set BR_STATUS to 0", row.whole(branchTo))
	case b.R == 0 && b.X == 0:
		row.fail(branchX, "BR_R and BR_X are both 0; give a small reactance such as 0.0001, or merge the two buses")
	case b.Ratio < 0:
		row.fail(branchTap, "%g is negative; write the ratio in per unit, or 0 for a line", b.Ratio)
	}
	return b
}

func (r *reader) ratings(row *row) (ratings [3]float64) {
	const unlimitedMVA = 1e10 // MATPOWER's threshold
	limitedBefore := false
	for i := range ratings {
		mva := row.limit(branchRateA + i)
		if mva < 0 {
			row.fail(branchRateA+i, "%g is negative; write MVA, or 0 for no limit", mva)
		}
		// After a limit, 0 would make a study fall back on that limit.
		if mva < unlimitedMVA || limitedBefore {
			ratings[i] = min(mva, unlimitedMVA) / r.Network.BaseMVA
		}
		limitedBefore = limitedBefore || ratings[i] > 0
	}
	return ratings
}

func angleLimits(row *row, inService bool) (low, high float64) {
	const fullTurn = 360
	if row.width == branchAngleMax {
		row.fail(branchAngleMax, "the column is missing, though ANGMIN is there; add it, with 360 for no limit")
	}
	low, high = row.bounds(branchAngleMin, branchAngleMax, inService)
	unset := low == 0 && high == 0
	if unset || low <= -fullTurn {
		low = math.Inf(-1)
	}
	if unset || high >= fullTurn {
		high = math.Inf(1)
	}
	return low * radiansPerDegree, high * radiansPerDegree
}
