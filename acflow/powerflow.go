package acflow

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/acscuc/acscuc/grid"
)

// Solution is a power flow of a case at its own set points.
type Solution struct {
	Converged bool
	Vm, Va    []float64    // by bus; 0 in an island with no unit
	P, Q      []float64    // by unit
	From, To  []complex128 // by branch, the power that enters each end
	Losses    float64      // active, in the branches
	// Unserved is the load of islands with no unit in service.
	Unserved float64
}

// PowerFlow solves a case as MATPOWER's runpf does: units at voltage and reference buses hold
// their Vm, there or at the bus that it Regulates, and each island's reference bus takes up its
// imbalance. With reactiveLimits, any other bus lets go at its units' limit.
func PowerFlow(net *grid.Network, reactiveLimits bool) *Solution {
	f := NewLayout(net).NewFlow()
	bs := make([]float64, len(net.Buses))
	for i := range net.Buses {
		bs[i] = net.Buses[i].Bs
	}
	f.SetNetwork(net.Branches, bs)

	unitsAt := make([][]int, len(net.Buses))
	for g := range net.Units {
		if unit := &net.Units[g]; unit.InService {
			unitsAt[unit.Bus] = append(unitsAt[unit.Bus], g)
		}
	}
	island, count := net.Islands()
	slack := slackBuses(net, unitsAt, island, count)
	for i := range net.Buses {
		f.connectCaseBus(i, unitsAt[i], island[i], slack[island[i]], reactiveLimits)
	}
	f.setRemoteTargets()
	solution := &Solution{Converged: f.Solve(WorstFirst)}
	solution.readVoltages(f, slack)
	solution.readUnits(f, unitsAt)
	return solution
}

// slackBuses picks in each island the first bus of the highest kind that has a
// unit in service, or Dead.
func slackBuses(net *grid.Network, unitsAt [][]int, island []int, count int) []int {
	slack := slices.Repeat([]int{Dead}, count)
	for i := range net.Buses {
		chosen := &slack[island[i]]
		if len(unitsAt[i]) > 0 && (*chosen == Dead || net.Buses[i].Kind > net.Buses[*chosen].Kind) {
			*chosen = i
		}
	}
	return slack
}

func (f *Flow) connectCaseBus(i int, units []int, island, slack int, reactiveLimits bool) {
	net := f.layout.net
	data := &net.Buses[i]
	var extra Extra
	var load complex128
	load, extra.Current, extra.Admittance = data.Mix.Parts(data.Pd, data.Qd)
	bus := Bus{Island: island, P: -real(load), Qd: imag(load)}
	for _, g := range units {
		unit := &net.Units[g]
		low, high := unit.Qmin, unit.Qmax
		switch {
		case i != slack && data.Kind == grid.LoadBus:
			low, high = unit.Q, unit.Q
		case i == slack || !reactiveLimits:
			low, high = math.Inf(-1), math.Inf(1)
		case unit.Compensator:
			extra.Bmin, extra.Bmax, low, high = extra.Bmin+low, extra.Bmax+high, 0, 0
		}
		bus.P, bus.Qmin, bus.Qmax, bus.Target = bus.P+unit.P, bus.Qmin+low, bus.Qmax+high, unit.Vm
	}
	switch slack {
	case i:
		bus.Headroom, bus.Footroom = 1, 1
	case Dead:
		bus.Island = Dead
	}
	f.Buses[i] = bus
	if f.Extras != nil {
		f.Extras[i] = extra
	}
	if data.Vm > 0 {
		f.SetVoltage(i, data.Vm, data.Va)
	} else {
		f.SetVoltage(i, 1, data.Va)
	}
}

// setRemoteTargets passes the units' set points on to the buses that they hold.
func (f *Flow) setRemoteTargets() {
	own := slices.Clone(f.Buses)
	for _, r := range f.layout.remotes {
		if island := own[r.bus].Island; f.regulates(r.bus) && own[r.named].Island == island {
			f.Buses[r.named].Target = own[r.bus].Target
		}
	}
}

func (s *Solution) readVoltages(f *Flow, slack []int) {
	net := f.layout.net
	s.Vm, s.Va = make([]float64, len(net.Buses)), make([]float64, len(net.Buses))
	for i, bus := range f.Buses {
		if bus.Island == Dead {
			s.Unserved += net.Buses[i].Pd
			continue
		}
		reference := slack[bus.Island]
		s.Vm[i], s.Va[i] = f.Vm[i], net.Buses[reference].Va+cmplx.Phase(f.V[i]*cmplx.Conj(f.V[reference]))
	}
	s.From, s.To = make([]complex128, len(net.Branches)), make([]complex128, len(net.Branches))
	for k := range net.Branches {
		s.From[k], s.To[k] = f.BranchPower(k)
		s.Losses += real(s.From[k] + s.To[k])
	}
}

// readUnits gives a slack bus's imbalance to its first unit, and has the units
// at a bus stand at one fraction of their reactive ranges.
func (s *Solution) readUnits(f *Flow, unitsAt [][]int) {
	net := f.layout.net
	s.P, s.Q = make([]float64, len(net.Units)), make([]float64, len(net.Units))
	for i, units := range unitsAt {
		if len(units) == 0 {
			continue
		}
		ranges, low, span := reactiveRanges(net, units, f.UnitsQ(i), f.Vm[i]), 0.0, 0.0
		for _, own := range ranges {
			low, span = low+own[0], span+own[1]-own[0]
		}
		for k, g := range units {
			unit := &net.Units[g]
			s.P[g], s.Q[g] = unit.P, ranges[k][0]+(f.UnitsQ(i)-low)/float64(len(units))
			if net.Buses[i].Kind == grid.LoadBus && f.Control[i] == Unregulated {
				s.Q[g] = unit.Q
			} else if span > 0 {
				s.Q[g] = ranges[k][0] + (ranges[k][1]-ranges[k][0])*(f.UnitsQ(i)-low)/span
			}
		}
		s.P[units[0]] += real(f.Power[i]) - f.Buses[i].P
	}
}

// reactiveRanges has, as in MATPOWER, a finite stand-in for each infinite limit: the size of the
// output and of all finite limits together.
func reactiveRanges(net *grid.Network, units []int, output, vm float64) (ranges [][2]float64) {
	ample := math.Abs(output)
	for _, g := range units {
		for _, limit := range []float64{net.Units[g].Qmin, net.Units[g].Qmax} {
			if !math.IsInf(limit, 0) {
				ample += math.Abs(limit)
			}
		}
	}
	for _, g := range units {
		unit := &net.Units[g]
		scale := unit.ReactiveScale(vm)
		ranges = append(ranges, [2]float64{scale * max(unit.Qmin, -ample), scale * min(unit.Qmax, ample)})
	}
	return ranges
}
