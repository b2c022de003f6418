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
	surplus := d.injections(t)
	for k, ratio := range d.ratios(point) {
		if b := &d.Network.Branches[k]; b.InService {
			from, to := d.checkBranch(f, k, ratio, point)
			surplus[b.From] -= from
			surplus[b.To] -= to
		}
	}
	for b, bus := range d.Network.Buses {
		f.overPower(d.bus(b), balance, cmplx.Abs(surplus[b]), intactPower)
		f.voltage(d.bus(b), point.Vm[b], bus.Vmin, bus.Vmax)
	}
	for i, tap := range d.Taps {
		f.over(branch(tap.Branch), tapRange, max(tap.Min-point.Ratio[i], point.Ratio[i]-tap.Max), ratioPU)
	}
	d.checkReserve(f, t)
}

// injections returns what the units, loads and shunts of each bus give to its branches.
func (d *day) injections(t int) []complex128 {
	point, load := &d.points[t], &d.Periods[t]
	power := make([]complex128, len(d.Network.Buses))
	for b, bus := range d.Network.Buses {
		squared := point.Vm[b] * point.Vm[b]
		power[b] = complex(-load.Pd[b]-bus.Gs*squared, -load.Qd[b]+bus.Bs*squared)
	}
	for i, shunt := range d.Shunts {
		vm := point.Vm[shunt.Bus]
		power[shunt.Bus] += complex(0, point.ShuntOn[i]*shunt.B*vm*vm)
	}
	for g, unit := range d.Network.Units {
		if unit.Bus != grid.NoBus {
			power[unit.Bus] += complex(point.P[g], point.Q[g])
		}
	}
	return power
}

func (d *day) ratios(point *grid.Point) []float64 {
	ratios := make([]float64, len(d.Network.Branches))
	for k := range ratios {
		ratios[k] = d.Network.Branches[k].Ratio
	}
	for i, tap := range d.Taps {
		ratios[tap.Branch] = point.Ratio[i]
	}
	return ratios
}

// checkBranch returns the power that enters the branch at each end.
func (d *day) checkBranch(f *findings, k int, ratio float64, point *grid.Point) (from, to complex128) {
	b := &d.Network.Branches[k]
	y := acflow.BranchAdmittance(b, ratio)
	from, to = y.Power(cmplx.Rect(point.Vm[b.From], point.Va[b.From]), cmplx.Rect(point.Vm[b.To], point.Va[b.To]))
	if limit := b.Ratings[0]; limit > 0 {
		f.overPower(branch(k), rating, max(cmplx.Abs(from), cmplx.Abs(to))-limit, intactPower)
	}
	across := math.Remainder(point.Va[b.From]-point.Va[b.To], 2*math.Pi)
	f.over(branch(k), angle, max(b.AngleMin-across, across-b.AngleMax)*180/math.Pi, angleDegrees)
	return from, to
}

func (d *day) checkReserve(f *findings, t int) {
	lack := d.Periods[t].Load() + d.Periods[t].Reserve
	for g, unit := range d.Network.Units {
		if d.isOn(g, t) {
			lack -= unit.Pmax
		}
	}
	f.overPower(system, reserve, lack, intactPower)
}
