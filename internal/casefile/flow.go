package casefile

import (
	"cmp"
	"slices"

	"github.com/acscuc/acscuc/acflow"
	"github.com/acscuc/acscuc/grid"
)

// Snapshot returns the network as a power flow takes it: the ends of its links follow its units, as units too.
func (c *Case) Snapshot() *grid.Network {
	net := *c.Network
	net.Buses, net.Units = slices.Clone(net.Buses), slices.Concat(net.Units, c.Converters)
	if !c.Operational {
		return &net
	}
	// The units of a bus have one set point, which is that of the first that has any.
	targets := map[int]float64{}
	for _, unit := range slices.Backward(net.Units) {
		if unit.InService && unit.Vm > 0 {
			targets[unit.Bus] = unit.Vm
		}
	}
	for g := range net.Units {
		unit := &net.Units[g]
		if !unit.InService || staysAtSetting(unit) {
			continue
		}
		if bus := &net.Buses[unit.Bus]; targets[unit.Bus] > 0 {
			unit.Vm, bus.Kind = targets[unit.Bus], max(bus.Kind, grid.VoltageBus)
		} else {
			unit.Vm, bus.Kind = cmp.Or(bus.Vm, 1), grid.LoadBus // Vm counts only if it must feed an island alone
		}
	}
	return &net
}

// staysAtSetting tells a compensator with no set point. Its Q is what it gives at 1 p.u.
func staysAtSetting(u *grid.Unit) bool { return u.InService && u.Compensator && u.Vm == 0 }

// PowerFlow solves a Snapshot. A compensator with no set point stays at its setting, as taps and other shunts do.
func PowerFlow(snapshot *grid.Network, reactiveLimits bool) *acflow.Solution {
	net := *snapshot
	net.Buses, net.Units = slices.Clone(net.Buses), slices.Clone(net.Units)
	for g := range net.Units {
		if unit := &net.Units[g]; staysAtSetting(unit) {
			net.Buses[unit.Bus].Bs += unit.Q
			unit.InService = false
		}
	}
	flow := acflow.PowerFlow(&net, reactiveLimits)
	if !flow.Converged && net.ListsDevices {
		startAcrossShifts(&net)
		flow = acflow.PowerFlow(&net, reactiveLimits)
	}
	for g := range snapshot.Units {
		if unit := &snapshot.Units[g]; staysAtSetting(unit) {
			flow.Q[g] = unit.Q * flow.Vm[unit.Bus] * flow.Vm[unit.Bus]
		}
	}
	return flow
}

// startAcrossShifts gives a flat start, but for the transformers' phase shifts. An operator's file has their vector
// groups among those, and across 150 degrees a start from equal angles fails.
func startAcrossShifts(net *grid.Network) {
	type step struct {
		to    int
		shift float64
	}
	steps := make([][]step, len(net.Buses))
	for _, b := range net.Branches {
		if b.InService {
			steps[b.From] = append(steps[b.From], step{b.To, -b.Shift})
			steps[b.To] = append(steps[b.To], step{b.From, b.Shift})
		}
	}
	seen := make([]bool, len(net.Buses))
	for _, kind := range []grid.BusKind{grid.ReferenceBus, grid.VoltageBus, grid.LoadBus} {
		for root := range net.Buses {
			if seen[root] || net.Buses[root].Kind != kind {
				continue
			}
			seen[root] = true
			for queue := []int{root}; len(queue) > 0; queue = queue[1:] {
				net.Buses[queue[0]].Vm = 1
				for _, s := range steps[queue[0]] {
					if !seen[s.to] {
						seen[s.to], net.Buses[s.to].Va = true, net.Buses[queue[0]].Va+s.shift
						queue = append(queue, s.to)
					}
				}
			}
		}
	}
}
