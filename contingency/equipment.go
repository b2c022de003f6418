package contingency

import (
	"math"
	"slices"

	"github.com/acscuc/acscuc/acflow"
	"github.com/acscuc/acscuc/contingency/internal/screen"
	"github.com/acscuc/acscuc/study"
)

// extraAt sums what follows the voltage at a bus, without the lost units. Their output still counts in its Q:
// it is the plant that has a share in holding a voltage.
func (s *Simulator) extraAt(bus int, lost []int) (extra acflow.Extra) {
	net, load := s.set.study.Network, &s.set.study.Periods[s.period]
	_, extra.Current, extra.Admittance = net.Buses[bus].Mix.Parts(load.Pd[bus], load.Qd[bus])
	for _, g := range s.set.unitsAt[bus] {
		on, r := s.point.On[g], &s.ranges[g]
		if on > 0 && !net.Units[g].Passive && s.set.layout.HasGroups() {
			extra.Q += s.point.Q[g]
		}
		if r.Compensator && !slices.Contains(lost, g) {
			extra.Bmin, extra.Bmax = extra.Bmin+on*r.Qmin, extra.Bmax+on*r.Qmax
		}
	}
	return extra
}

// changeLoads applies an outage's own changes, and then its margin.
func (s *Simulator) changeLoads(o *study.Outage) {
	period := &s.set.study.Periods[s.period]
	for i, change := range o.Loads {
		if !slices.ContainsFunc(o.Loads[:i], func(c study.LoadChange) bool { return c.Bus == change.Bus }) {
			pd, qd := o.LoadAt(change.Bus, period)
			s.addLoad(change.Bus, pd-period.Pd[change.Bus], qd-period.Qd[change.Bus])
		}
	}
	if o.MoreLoad > 0 {
		for bus := range s.flow.Buses {
			pd, qd := o.LoadAt(bus, period)
			s.addLoad(bus, o.MoreLoad*pd, o.MoreLoad*qd)
		}
	}
}

func (s *Simulator) addLoad(bus int, pd, qd float64) {
	power, current, admittance := s.set.study.Network.Buses[bus].Mix.Parts(pd, qd)
	s.flow.Buses[bus].P -= real(power)
	s.flow.Buses[bus].Qd += imag(power)
	if s.flow.Extras != nil {
		s.flow.Extras[bus].Current += current
		s.flow.Extras[bus].Admittance += admittance
	}
}

// loadings returns the squares of what counts against a branch's rating at its two ends.
func (s *Simulator) loadings(k int) (from, to float64) {
	atFrom, atTo := s.flow.BranchPower(k)
	from, to = squared(atFrom), squared(atTo)
	if b := &s.branches[k]; !b.HasPlainRatings() && from+to > 0 {
		a, z := b.Allowance(0, s.flow.Vm[b.From]), b.Allowance(1, s.flow.Vm[b.To])
		return from / (a * a), to / (z * z)
	}
	return from, to
}

// transfersOf states the interfaces, with their limits after an outage.
func transfersOf(interfaces []study.Interface) (transfers []screen.Transfer) {
	for _, tie := range interfaces {
		limits := tie.AfterOutage
		transfers = append(transfers, screen.Transfer{Ends: tie.Ends(), Min: limits[0], Max: limits[1]})
	}
	return transfers
}

// transfer returns the active power over one of the study's interfaces.
func (s *State) transfer(index int) (sum float64) {
	for _, end := range s.simulator.set.transfers[index].Ends {
		power, atTo := s.flow.BranchPower(end.Branch)
		if !end.AtFrom {
			power = atTo
		}
		sum += real(power)
	}
	return sum
}

// narrowBands sets the voltages that the loaded point may reach, by the limits and by the largest change.
func (s *Simulator) narrowBands() {
	security := &s.set.study.Security
	if len(security.MaxDrop)+len(security.MaxRise) == 0 {
		s.vmin, s.vmax = security.Vmin, security.Vmax
		return
	}
	s.vmin, s.vmax = append(s.vmin[:0], security.Vmin...), append(s.vmax[:0], security.Vmax...)
	for bus, most := range security.MaxDrop {
		if most > 0 {
			s.vmin[bus] = math.Max(s.vmin[bus], s.point.Vm[bus]-most)
		}
	}
	for bus, most := range security.MaxRise {
		if most > 0 {
			s.vmax[bus] = math.Min(s.vmax[bus], s.point.Vm[bus]+most)
		}
	}
}

// tighter turns a limit on a voltage into that on its change, where that one comes first.
func (s *Simulator) tighter(kind Kind, element int) Kind {
	switch security := &s.set.study.Security; {
	case kind == Vmin && s.vmin[element] > security.Vmin[element]:
		return VoltageDrop
	case kind == Vmax && s.vmax[element] < security.Vmax[element]:
		return VoltageRise
	}
	return kind
}

// addSharedOutputs completes a gradient where the units' reactive outputs before the outage set their parts after it.
func (s *Simulator) addSharedOutputs(g *Gradient, weight float64) {
	for bus, slope := range s.sensitivity.SharedQ {
		for _, unit := range s.set.unitsAt[bus] {
			data, vm := &s.set.study.Network.Units[unit], s.point.Vm[bus]
			if data.Passive {
				continue
			}
			g.Q[unit] = weight * slope * data.ReactiveScale(vm)
			if data.Compensator {
				g.Vm[bus] += weight * slope * 2 * s.point.Q[unit] / vm
			}
		}
	}
}
