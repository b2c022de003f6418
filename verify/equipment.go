package verify

import (
	"math"

	"github.com/acscuc/acscuc/grid"
	"github.com/acscuc/acscuc/study"
)

var (
	transfer    = kind{"interface", "MW"}
	voltageDrop = kind{"voltage_drop", "p.u."}
	voltageRise = kind{"voltage_rise", "p.u."}
)

// loadAt returns what a bus's load draws at a voltage, given what it draws at 1 p.u.
func loadAt(bus *grid.Bus, pd, qd, vm float64) complex128 {
	mix, linear, square := &bus.Mix, vm-1, vm*vm-1
	return complex(pd*(1+mix.CurrentP*linear+mix.AdmittanceP*square), qd*(1+mix.CurrentQ*linear+mix.AdmittanceQ*square))
}

func reactiveLimits(unit *grid.Unit, vm float64) (low, high float64) {
	if unit.Compensator {
		return unit.Qmin * vm * vm, unit.Qmax * vm * vm
	}
	return unit.Qmin, unit.Qmax
}

// susceptance returns that of a shunt with a whole number of steps on.
func susceptance(shunt *grid.Shunt, on float64) float64 {
	if shunt.Ladder != nil {
		return shunt.Ladder.Levels[int(on)] * shunt.B
	}
	return on * shunt.B
}

// squaredLoading returns the square of what counts against a branch's rating, given the squares of
// the apparent power and of the voltage at each end.
func squaredLoading(b *grid.Branch, power, voltage [2]float64) (most float64) {
	for end, square := range power {
		if b.ByCurrent && square > 0 {
			square /= voltage[end]
		}
		most = math.Max(most, square/((1+b.Leeway[end])*(1+b.Leeway[end])))
	}
	return most
}

// flowsOver returns each interface's flow, given the power that enters the two ends of a branch.
func flowsOver(interfaces []study.Interface, into func(branch int) (from, to complex128)) (sums []float64) {
	for _, tie := range interfaces {
		sum := 0.0
		for _, member := range tie.Members {
			from, to := into(member.Branch)
			if member.Reversed {
				from = to
			}
			sum += real(from)
		}
		sums = append(sums, sum)
	}
	return sums
}

func checkTransfer(f *findings, name string, flow float64, limits [2]float64, tolerance float64) {
	f.overPower(element{noun: "interface " + name}, transfer, math.Max(flow-limits[1], limits[0]-flow), tolerance)
}

// checkChanges holds the live buses to the limits on how far an outage moves their voltages.
func (d *day) checkChanges(f *findings, before, after []float64) {
	for b, most := range d.Security.MaxDrop {
		if most > 0 && after[b] != 0 {
			f.over(d.bus(b), voltageDrop, before[b]-after[b]-most, voltagePU)
		}
	}
	for b, most := range d.Security.MaxRise {
		if most > 0 && after[b] != 0 {
			f.over(d.bus(b), voltageRise, after[b]-before[b]-most, voltagePU)
		}
	}
}
