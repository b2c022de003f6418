package main

import (
	"math"

	"github.com/acscuc/acscuc/cmd/acscuc/internal/summary"
	"github.com/acscuc/acscuc/grid"
)

// The tables that pf and opf print: one state of a network, in the user's terms.

type busState struct {
	Bus   int      `json:"bus"`
	Vm    float64  `json:"vm"`
	Va    float64  `json:"va_deg"`
	Price *float64 `json:"price,omitempty"`
}

type unitState struct {
	Gen int     `json:"gen"`
	P   float64 `json:"p_mw"`
	Q   float64 `json:"q_mvar"`
}

type branchState struct {
	Branch int     `json:"branch"`
	PFrom  float64 `json:"p_from_mw"`
	QFrom  float64 `json:"q_from_mvar"`
	PTo    float64 `json:"p_to_mw"`
	QTo    float64 `json:"q_to_mvar"`
}

// busStates lists the isolated buses last, with no voltage. prices may be nil.
func busStates(net *grid.Network, vm, va, prices []float64) (buses []busState) {
	for b, bus := range net.Buses {
		buses = append(buses, busState{Bus: bus.Number, Vm: vm[b], Va: va[b] * 180 / math.Pi})
		if prices != nil {
			buses[b].Price = new(prices[b] / net.BaseMVA)
		}
	}
	for _, number := range net.Isolated {
		buses = append(buses, busState{Bus: number})
	}
	return buses
}

func unitStates(net *grid.Network, p, q []float64) (units []unitState) {
	for g := range net.Units {
		units = append(units, unitState{g + 1, p[g] * net.BaseMVA, q[g] * net.BaseMVA})
	}
	return units
}

func branchStates(net *grid.Network, from, to []complex128) (branches []branchState) {
	base := net.BaseMVA
	for k := range net.Branches {
		branches = append(branches, branchState{k + 1, real(from[k]) * base, imag(from[k]) * base, real(to[k]) * base, imag(to[k]) * base})
	}
	return branches
}

func addVoltages(s *summary.Summary, buses []busState) {
	low, high := busState{Vm: math.Inf(1)}, busState{}
	for _, bus := range buses {
		if bus.Vm > 0 && bus.Vm < low.Vm {
			low = bus
		}
		if bus.Vm > high.Vm {
			high = bus
		}
	}
	if high.Vm > 0 {
		s.Field("Voltages", "%.4f p.u. at bus %d to %.4f p.u. at bus %d", low.Vm, low.Bus, high.Vm, high.Bus)
	}
}
