package verify

import (
	"math"
	"math/cmplx"

	"github.com/acscuc/acscuc/acflow"
	"github.com/acscuc/acscuc/grid"
)

// checkIntact takes the schedule's voltages as they are, and solves nothing.
func (d *day) checkIntact(f *findings, t int) {
	f.period = t + 1
	point := &d.points[t]
	surplus, flows := d.injections(t), make([][2]complex128, len(d.Network.Branches))
	for k, b := range d.BranchesAt(t, point) {
		if b.InService {
			from, to := checkBranch(f, k, &b, point)
			surplus[b.From] -= from
			surplus[b.To] -= to
			flows[k] = [2]complex128{from, to}
		}
	}
	for i, flow := range flowsOver(d.Interfaces, func(k int) (from, to complex128) { return flows[k][0], flows[k][1] }) {
		checkTransfer(f, d.Interfaces[i].Name, flow, d.Interfaces[i].Intact, intactPower)
	}
	for b, bus := range d.Network.Buses {
		f.overPower(d.bus(b), balance, cmplx.Abs(surplus[b]), intactPower)
		f.voltage(d.bus(b), point.Vm[b], bus.Vmin, bus.Vmax)
	}
	d.checkTaps(f, point)
	d.checkLinks(f, t)
	d.checkReserve(f, t)
	d.checkProducts(f, t)
}

// injections returns what the units, loads and shunts of each bus give to its branches.
func (d *day) injections(t int) []complex128 {
	point, load := &d.points[t], &d.Periods[t]
	power := make([]complex128, len(d.Network.Buses))
	for b, bus := range d.Network.Buses {
		squared := point.Vm[b] * point.Vm[b]
		power[b] = complex(-bus.Gs*squared, bus.Bs*squared) - loadAt(&bus, load.Pd[b], load.Qd[b], point.Vm[b])
	}
	for i, shunt := range d.Shunts {
		vm := point.Vm[shunt.Bus]
		power[shunt.Bus] += complex(0, susceptance(&shunt, point.ShuntOn[i])*vm*vm)
	}
	for g, unit := range d.Network.Units {
		if unit.Bus != grid.NoBus {
			power[unit.Bus] += complex(point.P[g], point.Q[g])
		}
	}
	return power
}

// checkBranch returns the power that enters the branch at each end.
func checkBranch(f *findings, k int, b *grid.Branch, point *grid.Point) (from, to complex128) {
	y := acflow.BranchAdmittance(b)
	from, to = y.Power(cmplx.Rect(point.Vm[b.From], point.Va[b.From]), cmplx.Rect(point.Vm[b.To], point.Va[b.To]))
	if limit := b.Ratings[0]; limit > 0 {
		atFrom, atTo := point.Vm[b.From], point.Vm[b.To]
		square := squaredLoading(b, [2]float64{squared(from), squared(to)}, [2]float64{atFrom * atFrom, atTo * atTo})
		f.overPower(branch(k), rating, math.Sqrt(square)-limit, intactPower)
	}
	across := math.Remainder(point.Va[b.From]-point.Va[b.To], 2*math.Pi)
	f.over(branch(k), angle, max(b.AngleMin-across, across-b.AngleMax)*180/math.Pi, angleDegrees)
	return from, to
}

// checkReserve counts generators by their Pmax, and all else by what it injects.
func (d *day) checkReserve(f *findings, t int) {
	lack, units, p := d.Periods[t].Load()+d.Periods[t].Reserve, d.UnitsIn(t), d.points[t].P
	for g, unit := range units {
		if !d.Units[g].Role.IsGen() {
			lack -= p[g]
		} else if d.isOn(g, t) {
			lack -= unit.Pmax
		}
	}
	f.overPower(system, reserve, lack, intactPower)
	for _, zone := range d.Zones {
		lack := zone.Reserve[t]
		for _, g := range zone.Units {
			if d.isOn(g, t) {
				lack -= units[g].Pmax - p[g]
			}
		}
		f.overPower(element{noun: "zone " + zone.Name}, reserve, lack, intactPower)
	}
}
