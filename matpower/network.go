package matpower

import (
	"math"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/internal/input"
	"github.com/acscuc/acscuc/matpower/internal/matlab"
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
	n, names, droppedLoad := r.Network, r.names("bus", t.values.Rows), 0.0
	n.Buses = make([]grid.Bus, 0, t.values.Rows)
	r.busIndex = make(map[int]int, t.values.Rows)
	for row := range t.rows {
		bus := r.bus(row)
		if row.err != nil {
			return row.err
		}
		if bus.Kind == isolatedBusType {
			r.busIndex[bus.Number], r.busRows = grid.NoBus, append(r.busRows, grid.NoBus)
			n.Isolated = append(n.Isolated, bus.Number)
			droppedLoad += bus.Pd * n.BaseMVA
			continue
		}
		bus.Name = names[row.index]
		r.busIndex[bus.Number], r.busRows = len(n.Buses), append(r.busRows, len(n.Buses))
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
		row.fail(busNumber, "bus %d is already defined on line %d; give each bus its own number", bus.Number,
			firstLineOf(row.table, bus.Number))
	}
	if bus.Kind < grid.LoadBus || bus.Kind > isolatedBusType {
		row.fail(busType, "%d is not a type of bus; write 1 (PQ), 2 (PV), 3 (reference) or 4 (isolated)", bus.Kind)
	}
	inUse := bus.Kind != isolatedBusType
	bus.Vmin, bus.Vmax = row.bounds(busVmin, busVmax, inUse)
	switch {
	case !inUse || bus.Vmax > 0:
	case r.isBinary && bus.Vmin == 0 && bus.Vmax == 0: // as PowSyBl writes for none
		bus.Vmin, bus.Vmax, r.unlimited = assumedVmin, assumedVmax, append(r.unlimited, bus.Number)
	default:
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

// names returns one for each row of a table, which is empty if the case gives none.
func (r *reader) names(table string, rows int) []string {
	names, field := make([]string, rows), table+"_name"
	value := r.fields.value(field)
	if cell, isCell := value.(*matlab.Cell); isCell && rows > 0 && cell.Rows == rows || isCell && len(cell.Items) == rows {
		for i := range names {
			text, _ := cell.Items[i*len(cell.Items)/rows].(matlab.Text)
			names[i] = input.CleanName(string(text))
		}
	} else if value != nil {
		r.warn(r.fields.line(field), "%s is left out: it is not a cell array with one name for each %s",
			r.fields.label(field), table)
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
	var perMinute []int
	names := r.names("gen", t.values.Rows)
	for row := range t.rows {
		unit := r.unit(row)
		unit.Name = names[row.index]
		if unit.Ramp30 > 0 && rampIsPerMinute(row) {
			unit.Ramp10, unit.Ramp30 = 10*unit.Ramp10, 30*unit.Ramp30
			perMinute = append(perMinute, row.index+1)
		}
		if row.err != nil {
			return row.err
		}
		r.Network.Units, r.UnitLines = append(r.Network.Units, unit), append(r.UnitLines, row.lineOf(genBus))
	}
	if len(perMinute) > 0 {
		r.warn(r.UnitLines[perMinute[0]-1],
			"%s: RAMP_AGC, RAMP_10 and RAMP_30 are equal, so they are read as MW a minute", input.List("gen", perMinute))
	}
	return nil
}

func (r *reader) unit(row *row) grid.Unit {
	base := r.Network.BaseMVA
	unit := grid.Unit{
		Bus: r.busAt(row, genBus), P: row.number(genPg) / base, Q: row.number(genQg) / base, Vm: row.number(genVg),
	}
	unit.InService = row.number(genStatus) > 0 && unit.Bus != grid.NoBus
	pmin, pmax := row.bounds(genPmin, genPmax, unit.InService)
	qmin, qmax := row.bounds(genQmin, genQmax, unit.InService)
	unit.Pmin, unit.Pmax, unit.Qmin, unit.Qmax = pmin/base, pmax/base, qmin/base, qmax/base
	unit.Ramp10, unit.Ramp30 = ramp(row, genRamp10, unit.InService)/base, ramp(row, genRamp30, unit.InService)/base
	if row.limit(genPc1) != row.limit(genPc2) {
		unit.Capability = capability(row, &unit, base)
	}
	return unit
}

func ramp(row *row, col int, inService bool) float64 {
	mw := row.limit(col)
	if mw < 0 && inService {
		row.fail(col, "%g is negative; write MW, or 0 for no limit", mw)
	}
	if mw < 0 || math.IsInf(mw, 1) {
		return 0
	}
	return mw
}

// capability returns the edges that cut into a unit's ranges.
func capability(row *row, unit *grid.Unit, base float64) (edges []grid.Edge) {
	at := func(col int) float64 { return row.number(col) / base }
	p1, p2 := at(genPc1), at(genPc2)
	if e := grid.EdgeThrough(1, p1, at(genQc1Max), p2, at(genQc2Max)); min(e.At(unit.Pmin), e.At(unit.Pmax)) < unit.Qmax {
		edges = append(edges, e)
	}
	if e := grid.EdgeThrough(-1, p1, at(genQc1Min), p2, at(genQc2Min)); max(e.At(unit.Pmin), e.At(unit.Pmax)) > unit.Qmin {
		edges = append(edges, e)
	}
	if unit.InService && at(genQc1Max) < at(genQc1Min) && at(genQc2Max) < at(genQc2Min) {
		row.fail(genQc1Min, "the capability curve leaves no range: its minima are above its maxima; swap them")
	}
	return edges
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
	names := r.names("branch", t.values.Rows)
	for row := range t.rows {
		branch := r.branch(row)
		branch.Name = names[row.index]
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

func (r *reader) readLinks() error {
	if isEmpty(r.fields.value("dcline")) {
		return nil
	}
	t, err := r.fields.table("dcline", linkColumns, linkLossRate)
	if err != nil {
		return err
	}
	base := r.Network.BaseMVA
	for row := range t.rows {
		from, to := r.busAt(row, linkFrom), r.busAt(row, linkTo)
		link := grid.Link{
			InService: row.number(linkStatus) > 0 && from != grid.NoBus && to != grid.NoBus,
			FixedLoss: row.number(linkFixedLoss) / base, LossRate: row.number(linkLossRate),
		}
		low, high := row.bounds(linkPmin, linkPmax, link.InService)
		link.Pmin, link.Pmax = low/base, high/base
		for end, bus := range [...]int{from, to} {
			low, high := row.bounds(linkQmin+2*end, linkQmin+2*end+1, link.InService)
			link.Ends[end] = grid.LinkEnd{Bus: bus, Qmin: low / base, Qmax: high / base}
		}
		if link.InService && math.Abs(link.LossRate) >= 1 {
			row.fail(linkLossRate, "%g would lose all the power; write a fraction, such as 0.01", link.LossRate)
		}
		if row.err != nil {
			return row.err
		}
		r.Network.Links = append(r.Network.Links, link)
	}
	return nil
}
